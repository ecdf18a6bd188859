{% block export %}
{% set names = result.axes.variables %}
x <- {{ data.matrix(names) }}
n <- nrow(x)
p <- ncol(x)
mu0 <- {{ options.mu0 | in_order(names) }}
alpha <- {{ options.alpha }}

{% if data.has_gaps(names) %}
# A row with missing cells stands at the mean, so that the rows on either side are not paired.
series <- {{ data.matrix(names, incomplete=true) }}
series[!complete.cases(series), ] <- rep(colMeans(x), each = sum(!complete.cases(series)))
fit <- ar(scale(series), aic = FALSE, order.max = 1, method = "yule-walker")
{% else %}
fit <- ar(scale(x), aic = FALSE, order.max = 1, method = "yule-walker")
{% endif %}
# These are in standard deviations, so that no variable's unit can make a matrix seem singular.
s <- apply(x, 2, sd)
R <- cor(x)
A <- solve(diag(p) - matrix(fit$ar, p))
omega <- A %*% R + R %*% t(A) - R
print(list(phi = matrix(fit$ar, p) * outer(s, 1 / s), omega = omega * outer(s, s)))

statistic <- n * mahalanobis((colMeans(x) - mu0) / s, FALSE, omega)
critical <- qchisq(alpha, p, lower.tail = FALSE)
print(data.frame(statistic, df = p, p_value = pchisq(statistic, p, lower.tail = FALSE), critical))
half <- sqrt(critical * diag(omega) / n) * s
print(cbind(chi2.lower = colMeans(x) - half, chi2.upper = colMeans(x) + half))
{% endblock %}

{% block verify %}
sample <- {{ data.matrix(result.axes.variables) }}
mu0 <- {{ options.mu0 | in_order(result.axes.variables) | exact }}
alpha <- {{ options.alpha }}
n <- as.double(sample$n)
p <- ncol(sample$x)
mean <- rowSums(sample$origin) + colMeans(sample$x)
root <- root_of(centred(sample$x)) / sqrt(n - 1)
sd <- lengths_of(root)
departure <- drop(whitened(t(careful_sums(cbind(sample$origin, -mu0)) + colMeans(sample$x)), root))
expect_digits(digits_after(condition_of(root) * sqrt(n)))
to_units <- function(a) t(root) %*% a %*% root

# A row at the mean stands in each gap, so that the rows on either side are not paired.
place <- cumsum(c(1, pmin(diff(sample$rows), 2)))
z <- matrix(0, max(place), p)
z[place, ] <- whitened(centred(sample$x), root)

critical <- qchisq(alpha, p, lower.tail = FALSE)
multipliers <- c(
  chi2 = sqrt(critical),
  bonferroni = qnorm(alpha / (2 * p), lower.tail = FALSE),
  z = qnorm(alpha / 2, lower.tail = FALSE)
)
same_intervals <- function(prefix, se) {
  same(paste0(prefix, "se"), se)
  for (kind in names(multipliers)) {
    half <- multipliers[[kind]] * se
    same(paste0(prefix, "intervals.", kind), cbind(mean - half, mean + half), scale = half)
  }
}
naive_critical <- (n - 1) * p / (n - p) * upper_f(alpha, p, n - p)
by_formula("colMeans, cov, pf, qchisq", {
  same("n", n)
  same("p", p)
  same("df", p)
  same("mean", mean, scale = sd)
  same_matrix("cov", cov(sample$x))
  same("sd", sd)
  same("critical", critical)
  for (kind in names(multipliers)) same(paste0("multiplier.", kind), multipliers[[kind]])
  t2 <- n * sum(departure^2)
  f <- t2 * (n - p) / ((n - 1) * p)
  same("naive.statistic", t2, floor = 1e-4)
  same("naive.f", f, floor = 1e-4)
  same_p("naive.", log_upper_f(f, p, n - p))
  same("naive.critical", naive_critical)
  same("naive.reject", t2 > naive_critical)
  same_intervals("naive.", sd / sqrt(n))
})
using("rrcov", "T2.test", c("naive.statistic", "naive.f"), {
  test <- rrcov::T2.test(z[place, , drop = FALSE], mu = -departure)
  f <- test$statistic[[length(test$statistic)]]
  if (length(test$statistic) == 2) same("naive.statistic", test$statistic[[1]], floor = 1e-4)
  same("naive.f", f, floor = 1e-4)
  same_p("naive.", log_upper_f(f, test$parameter[[1]], test$parameter[[2]]))
})
by_formula("crossprod", {
  lagged <- crossprod(z[-1, , drop = FALSE], z[-nrow(z), , drop = FALSE]) / (n - 1)
  same("lag_cov", to_units(lagged), scale = outer(sd, sd))
})
using("stats", "acf", "autocorrelation", {
  same("autocorrelation", apply(z %*% root, 2, function(column) acf(column, 1, plot = FALSE)$acf[2]), scale = 1)
})
phi <- NULL
using("stats", "ar", "phi", {
  phi <- matrix(ar(z, aic = FALSE, order.max = 1, method = "yule-walker")$ar, p)
  inverse <- backsolve(root, diag(p))
  same("phi", t(root) %*% phi %*% t(inverse), scale = outer(sd, sqrt(rowSums(inverse^2))))
})

no_package("the test of a mean vector under a VAR(1)", "solve, pchisq", note = "From the coefficients of ar.", {
  same("spectral_radius", max(Mod(eigen(phi, only.values = TRUE)$values)), scale = 1)
  forward <- solve(diag(p) - phi)
  omega <- forward + t(forward) - diag(p)
  sigma <- diag(p) - tcrossprod(phi)
  expect_digits(current$digits - log10(1 / min(eigen(sigma, TRUE, TRUE)$values)))
  statistic <- n * mahalanobis(departure, FALSE, omega)
  same_matrix("sigma", to_units(sigma))
  same_matrix("omega", to_units(omega))
  same("effective_n", n * sd^2 / diag(to_units(omega)))
  same("statistic", statistic, floor = 1e-4)
  same_p("", log_upper_chi2(statistic, p))
  same("reject", statistic > critical)
  same_intervals("", sqrt(diag(to_units(omega)) / n))
})
{% if "coverage" in result %}

size <- {{ result.details.length }}
draws <- min(2000, floor(5e6 / (size * p)))
simulated_names <- c(
  "coverage", "naive.coverage", "intervals.bootstrap", paste0("bootstrap.", c("p_value", "log10_p", "reject", "critical"))
)
if (draws < 200) by_formula("", not_checked(simulated_names, "A simulation of R's own would take too long."))
if (draws >= 200) no_package("that test's bootstrap", "rnorm", note = "Simulated, and held to five standard errors.", {
  shocks <- chol(sigma)
  series <- array(rnorm(draws * p * size), c(draws, p, size))
  for (i in 2:size) {
    series[, , i] <- matrix(series[, , i - 1], draws) %*% t(phi) + matrix(series[, , i], draws) %*% shocks
  }
  simulated <- apply(series, 1, function(x) {
    x <- t(matrix(x, p))
    centre <- colMeans(x)
    x <- centred(x)
    gamma <- crossprod(x) / (size - 1)
    slopes <- t(solve(gamma, crossprod(x[-size, , drop = FALSE], x[-1, , drop = FALSE]) / (size - 1)))
    part <- solve(diag(p) - slopes, gamma)
    size * c(mahalanobis(centre, FALSE, gamma), mahalanobis(centre, FALSE, part + t(part) - gamma))
  })
  weight <- 1 / draws + 1 / {{ result["draws"] }}
  reach <- function(share) 5 * sqrt(share * (1 - share) * weight) + 5 * weight
  covered <- rowMeans(simulated <= c((size - 1) * p / (size - p) * upper_f(alpha, p, size - p), critical))
  same("naive.coverage", covered[1], margin = reach(covered[1]))
  same("coverage", covered[2], margin = reach(covered[2]))

  share <- mean(simulated[2, ] >= statistic)
  same("bootstrap.p_value", share, margin = reach(share))
  relative <- reach(share) / share
  same("bootstrap.log10_p", if (relative < 0.5) log10(share) else NA, margin = -log10(1 - relative))
  same("bootstrap.reject", if (abs(share - alpha) > reach(share)) share < alpha else NA)
  # A critical value is right if the share of R's series beyond it is alpha.
  point <- {{ result["bootstrap.critical"] if "bootstrap.critical" in result else 0 }}
  theirs <- quantile(simulated[2, ], 1 - alpha, names = FALSE)
  right <- abs(mean(simulated[2, ] > point) - alpha) <= reach(alpha)
  same("bootstrap.critical", theirs, margin = if (right) 2 * abs(point - theirs) else 0)
  half <- sqrt(point * diag(to_units(omega)) / n)
  same("intervals.bootstrap", cbind(mean - half, mean + half), scale = half, note = "From our critical value.")
})
{% endif %}
{% endblock %}
