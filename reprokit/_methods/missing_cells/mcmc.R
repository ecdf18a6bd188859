{% block export %}
x <- {{ data.matrix(result.axes.variables, incomplete=true) }}
n <- nrow(x)
p <- ncol(x)

# Data augmentation. R's random numbers are not reprokit's, so the two agree within Monte Carlo error.
set.seed({{ options.seed % 2147483647 }})
warmup <- {{ result["warmup"] }}
draws <- {{ options.draws }}
patterns <- split(1:n, apply(is.na(x), 1, paste, collapse = ""))
z <- filled <- scale(x)
mu <- numeric(p)
S <- diag(p)
means <- matrix(0, draws, p, dimnames = list(NULL, colnames(x)))
for (i in (1 - warmup):draws) {
  K <- solve(S)
  for (rows in patterns) {
    m <- is.na(x[rows[1], ])
    if (!any(m)) next
    V <- solve(K[m, m])
    centre <- mu[m] - V %*% K[m, !m, drop = FALSE] %*% (t(z[rows, !m, drop = FALSE]) - mu[!m])
    filled[rows, m] <- t(centre + t(chol(V)) %*% matrix(rnorm(length(centre)), sum(m)))
  }
  S <- solve(rWishart(1, n - 1, solve((n - 1) * cov(filled)))[, , 1])
  mu <- colMeans(filled) + drop(rnorm(p) %*% chol(S / n))
  if (i > 0) means[i, ] <- attr(z, "scaled:center") + attr(z, "scaled:scale") * mu
}
alpha <- {{ options.alpha }}
credible <- t(apply(means, 2, quantile, c(alpha / 2, 1 - alpha / 2)))
print(cbind(mean = colMeans(means), se = apply(means, 2, sd), credible))
{% endblock %}

{% block verify %}
{% include "_incomplete_verify.R" %}
alpha <- {{ options.alpha }}
mu0 <- {{ options.mu0 | in_order(result.axes.variables) | exact }}
m <- {{ options.imputations }}
imputed <- {{ data.numbers(result["imputed"]) }}
cells <- which(t(absent), arr.ind = TRUE)[, 2:1, drop = FALSE]

by_formula("", not_checked(
  c("warmup", "rhat", "ess", "ess_tail", "cov_rhat", "cov_ess", "max_rhat", "min_ess", "imputed"),
  "It describes our own random draws, which R cannot repeat."
))

no_package("D1 on the scale of Hotelling's F", "Rubin's rules, pf", note = "From our imputations.", {
  same("cells", cbind(sample$rows[cells[, 1]], cells[, 2]))
  completed <- lapply(1:m, function(k) replace(z, cells, (imputed[, k] - centre[cells[, 2]]) / unit[cells[, 2]]))
  means <- do.call(rbind, lapply(completed, colMeans))
  within <- Reduce(`+`, lapply(completed, cov)) / (m * n)
  between <- cov(means)
  # An imputed value is a double, which has lost digits to any offset.
  expect_digits(digits_after(kappa(within, exact = TRUE) * sqrt(n) * max(1, abs(centre) / unit)))
  departure <- (careful_sums(cbind(sample$origin, -mu0)) + middle) / unit + colMeans(means)
  se <- sqrt(diag(within + (1 + 1 / m) * between))
  lambda <- (1 + 1 / m) * diag(between) / se^2
  shrunk <- function(df) df * (df + 1) / (df + 3)
  df <- 1 / (lambda^2 / (m - 1) + 1 / (shrunk(n - 1) * (1 - lambda)))
  r <- (1 + 1 / m) * sum(diag(solve(within, between))) / p
  d1 <- mahalanobis(departure, FALSE, within) / (p * (1 + r))
  f <- d1 * (n - p) / (n - 1)
  # Reiter (2007) where his expansion holds, and else Li, Raghunathan and Rubin (1991).
  k <- p * (m - 1)
  v <- shrunk(n - p)
  a <- r * k / (k - 2)
  c1 <- v - 2 * (1 + a)
  c2 <- v - 4 * (1 + a)
  df2 <- if (k > 4 && c2 > 0) {
    series <- c1 / ((1 + a)^2 * c2) + 8 * c1 / ((1 + a) * c2^2) + 4 / ((1 + a) * c2) +
      4 / (c2 * c1) + 16 * c1 / c2^3 + 8 / c2^2
    4 + 1 / (1 / c2 + a^2 * series / (k - 4))
  } else {
    large <- if (k > 4) 4 + (k - 4) * (1 + (1 - 2 / k) / r)^2 else k * (1 + 1 / p) * (1 + 1 / r)^2 / 2
    1 / (1 / large + (1 + r) / v)
  }
  pooled <- centre + unit * colMeans(means)
  same("pooled.mean", pooled, scale = unit + 1e-5 * abs(mu0[, 1]))
  same_matrix("pooled.within", within * outer(unit, unit))
  same_matrix("pooled.between", between * outer(unit, unit), floor = diag(within) * unit^2)
  same("pooled.se", se * unit)
  same("pooled.missing_information", lambda, scale = 1)
  same("pooled.df", df)
  half <- qt(alpha / 2, df, lower.tail = FALSE) * se * unit
  same("intervals.pooled", cbind(pooled - half, pooled + half), scale = half + 1e-5 * abs(mu0[, 1]))
  same("variance_increase", r, floor = 1)
  same("d1", d1, floor = 1e-2)
  same("f", f, floor = 1e-2)
  same("df1", p)
  same("df2", df2)
  same_p("", log_upper_f(f, p, df2))
  same("f_critical", upper_f(alpha, p, df2))
  same("reject", f > upper_f(alpha, p, df2))
})

using("mice", "pool.scalar", c("pooled.mean", "pooled.se", "pooled.df"), note = "From our imputations.", {
  rules <- lapply(1:p, function(j) {
    mice::pool.scalar(means[, j], vapply(completed, function(x) var(x[, j]) / n, 0), n = n, k = 1)
  })
  of <- function(name) vapply(rules, `[[`, 0, name)
  same("pooled.mean", centre + unit * of("qbar"), scale = unit + 1e-5 * abs(mu0[, 1]))
  same("pooled.se", unit * sqrt(of("t")))
  # mice raises a share of missing information below 0.0001 to that value.
  same("pooled.df", ifelse(lambda < 1e-4, NA, of("df")))
})

posterior <- c("mean", "cov", "se", "intervals.credible")
warmup <- {{ result["warmup"] }}
draws <- floor(min(4000, 1e5 / length(patterns) - warmup, 1e9 / (n * p^2) - warmup))
expect_digits(9)
if (draws < max(500, 2 * warmup)) {
  by_formula("", not_checked(posterior, "A chain of R's own would take too long."))
} else by_formula("data augmentation, rWishart", note = "Simulated, and held to five standard errors.", {
  incomplete <- Filter(function(rows) any(absent[rows[1], ]), patterns)
  mean <- numeric(p)
  cov <- filled_cov
  filled <- z
  chain <- matrix(0, draws, p + p^2)
  for (i in (1 - warmup):draws) {
    for (rows in incomplete) {
      law <- conditional(rows, mean, cov)
      filled[rows, law$gone] <- law$means + matrix(rnorm(length(law$means)), length(rows)) %*% chol(law$cov)
    }
    cov <- chol2inv(chol(rWishart(1, n - 1, chol2inv(chol((n - 1) * var(filled))))[, , 1]))
    mean <- colMeans(filled) + drop(rnorm(p) %*% chol(cov / n))
    if (i > 0) chain[i, ] <- c(mean, cov)
  }
  # Five standard errors of the gap between two chains' means, from the spectrum of R's at zero.
  reach <- function(series) {
    fit <- ar(series)
    5 * sqrt(fit$var.pred / (1 - sum(fit$ar))^2 * (1 / draws + 1 / {{ options.draws * options.chains }}))
  }
  mu <- chain[, 1:p, drop = FALSE]
  sigma <- chain[, -(1:p), drop = FALSE]
  same("mean", centre + unit * colMeans(mu), scale = unit, margin = unit * apply(mu, 2, reach))
  # With few rows the posterior's tails are too heavy for a standard error of its second moments.
  sure <- if (min(counts) >= p + 12) 0 else NA
  same("cov", colMeans(sigma) * c(outer(unit, unit)) + sure, margin = apply(sigma, 2, reach) * c(outer(unit, unit)))
  sd <- apply(mu, 2, sd)
  same("se", unit * sd + sure, margin = unit * apply(centred(mu)^2, 2, reach) / (2 * sd))
  ends <- sapply(c(alpha / 2, 1 - alpha / 2), function(level) apply(mu, 2, function(series) {
    point <- quantile(series, level, names = FALSE)
    levels <- level + c(-1, 1) * reach(as.double(series <= point))
    if (levels[1] <= 0 || levels[2] >= 1) return(c(NA, 0))
    c(point, max(abs(quantile(series, levels) - point)))
  }))
  same("intervals.credible", centre + unit * ends[c(TRUE, FALSE)], scale = unit, margin = unit * ends[c(FALSE, TRUE)])
  # Each imputation's mean varies less than the posterior does.
  margin <- unit * (apply(mu, 2, reach) + 5 * sd / sqrt(m))
  same("pooled.mean", centre + unit * colMeans(mu), scale = unit, margin = margin)
})
{% endblock %}
