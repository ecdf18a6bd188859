{% block export %}
x <- {{ data.matrix(result.axes.variables, incomplete=true) }}
{% if options.steps is none and result["converged"] and result["p"] > 1 %}
{% if result.details.plain < result["iterations"] %}
# EM is slow on these data, and lavaan may stop short of the maximum that reprokit's accelerated steps reach.
{% endif %}
# lavaan wants variances of like size.
z <- scale(x)
colnames(z) <- paste0("z", seq_len(ncol(z)))
{% include "_lavaan.R" %}
fit <- saturated_fit(as.data.frame(z), 1e-10, 5000)
estimates <- lavaan::lavInspect(fit, "sampstat")
unit <- setNames(attr(z, "scaled:scale"), colnames(x))
mu <- attr(z, "scaled:center") + unit * c(estimates$mean)
S <- outer(unit, unit) * unclass(estimates$cov)
{% else %}
{% if result.details.plain < result["iterations"] %}
# These are plain EM steps. reprokit accelerated its own, and so came further.
{% endif %}
mu <- colMeans(x, na.rm = TRUE)
{% if options.start == "filled" %}
S <- crossprod(replace(sweep(x, 2, mu), is.na(x), 0)) / nrow(x)
{% else %}
S <- diag(apply(x, 2, var, na.rm = TRUE), ncol(x))
{% endif %}
for (step in 1:{{ result["iterations"] }}) {
  filled <- x
  extra <- 0 * S
  for (i in which(!complete.cases(x))) {
    m <- is.na(x[i, ])
    B <- if (all(m)) S[, 0, drop = FALSE] else t(solve(S[!m, !m], S[!m, m, drop = FALSE]))
    filled[i, m] <- mu[m] + B %*% (x[i, !m] - mu[!m])
    extra[m, m] <- extra[m, m] + S[m, m] - B %*% S[!m, m, drop = FALSE]
  }
  mu <- colMeans(filled)
  S <- (crossprod(sweep(filled, 2, mu)) + extra) / nrow(x)
}
{% endif %}
print(mu)
print(S)
{% if "mcar.chi2" in result %}

# Little's test compares each pattern's observed means with mu.
parts <- vapply(split(seq_len(nrow(x)), apply(is.na(x), 1, paste, collapse = "")), function(rows) {
  seen <- !is.na(x[rows[1], ])
  if (!any(seen)) return(c(0, 0))
  gap <- (colMeans(x[rows, seen, drop = FALSE]) - mu[seen]) / sqrt(diag(S)[seen])
  c(length(rows) * mahalanobis(gap, FALSE, cov2cor(S[seen, seen, drop = FALSE])), sum(seen))
}, c(0, 0))
chi2 <- sum(parts[1, ])
df <- sum(parts[2, ]) - ncol(x)
print(data.frame(chi2, df, p_value = pchisq(chi2, df, lower.tail = FALSE)))
{% endif %}
{% endblock %}

{% block verify %}
{% include "_incomplete_verify.R" %}
tolerance <- {{ options.tolerance }}
steps <- {{ result["iterations"] }}
fixed <- {{ options.steps is not none }}
start <- {% if options.start == "filled" %}filled_cov{% else %}diag(counts / (counts - 1), p){% endif %}

# One E and M step: the log-likelihood and the filled rows at `at`, and the next estimates.
advance <- function(at) {
  filled <- z
  extra <- 0 * at$cov
  loglik <- 0
  for (rows in patterns) {
    law <- conditional(rows, at$mean, at$cov)
    filled[rows, law$gone] <- law$means
    extra[law$gone, law$gone] <- extra[law$gone, law$gone] + length(rows) * law$cov
    loglik <- loglik + law$loglik
  }
  list(loglik = loglik, filled = filled, mean = colMeans(filled), cov = (crossprod(centred(filled)) + extra) / n)
}
same_fit <- function(at, loglik) {
  same("mean", centre + at$mean * unit, scale = unit)
  same_matrix("cov", at$cov * outer(unit, unit))
  same("loglik", loglik, floor = n)
}
same_little <- function(chi2, df, ...) {
  same("mcar.chi2", chi2, floor = 1, ...)
  same("mcar.df", df)
  same_p("mcar.", log_upper_chi2(chi2, df), ...)
}

{% if result.details.plain < result["iterations"] %}
# The accelerated steps are not repeated. At a maximum, a plain step from our estimates must not move them.
ours <- list(mean = drop({{ data.numbers(result["mean"].reshape(1, -1)) }}), cov = {{ data.numbers(result["cov"]) }})
at <- advance(list(mean = (ours$mean - centre) / unit, cov = ours$cov / outer(unit, unit)))
loglik <- at$loglik
expect_digits(min(digits_after(100 * kappa(at$cov, exact = TRUE) * max(1, abs(centre) / unit)), -log10({{ result["change"] }}) - 1))
how <- "one EM step from our estimates"
by_formula(how, not_checked(c("loglik_path", "change", "converged", "iterations", "rate"), "R does not repeat the accelerated steps."))
remaining <- NA
{% else %}
at <- list(mean = numeric(p), cov = start)
path <- changes <- met <- numeric()
for (step in seq_len(steps)) {
  before <- at
  at <- advance(before)
  path[step] <- at$loglik
  changes[step] <- max(abs(at$mean - before$mean), abs(at$cov - before$cov))
  fall <- abs(determinant(at$cov)$modulus - determinant(before$cov)$modulus)
  met[step] <- max(changes[step] / tolerance, fall / sqrt(tolerance))
}
loglik <- advance(at)$loglik
growth <- kappa(at$cov, exact = TRUE)
noise <- 100 * .Machine$double.eps * growth
expect_digits(digits_after(growth * steps))
how <- "EM, step by step"
by_formula(how, {
  same("loglik_path", c(path, loglik), floor = n)
  same("change", changes[steps], floor = 1e-3, margin = noise)
  # Rounding error decides a change that is within it of the tolerance.
  clear <- abs(changes - tolerance) > noise & tolerance > noise
  same("converged", if (clear[steps]) met[steps] < 1 else NA)
  last <- {{ options.steps or options.max_iterations }}
  same("iterations", if (fixed) last else if (all(clear)) min(which(met < 1), last) else NA)
  seen <- changes[changes > 10 * noise]
  ratios <- pmin(1, c(0, seen[-1] / seen[-length(seen)]))
  same("rate", ratios[length(ratios)], margin = if (length(seen) > 1) noise / seen[length(seen) - 1] else 0)
})
# The packages give the maximum itself, which ours approaches as a geometric series.
remaining <- if (met[steps] < 1) max(changes[steps], 1e-10) / (1 - min(ratios[length(ratios)], 1 - 1e-6)) else NA
{% endif %}

by_formula(how, {
  mean <- centre + at$mean * unit
  cov <- at$cov * outer(unit, unit)
  same("observed.n", counts)
  same("observed.mean", centre, scale = unit)
  same("observed.sd", apply(sample$x, 2, sd, na.rm = TRUE))
  same_matrix("start_cov", start * outer(unit, unit))
  same_fit(at, loglik)
  same("sd", sqrt(diag(cov)))
  same("correlation", cov2cor(cov), scale = 1)
  same("sums", n * mean, floor = n * unit)
  same_matrix("products", n * (cov + tcrossprod(mean)))
  same("deviance", -2 * loglik - sum(counts) * log(2 * pi), floor = n)
{% if "filled" in result %}
  places <- which(t(absent), arr.ind = TRUE)
  same("cells", cbind(sample$rows[places[, 2]], places[, 1]))
  same("filled", (centre + t(at$filled) * unit)[places], scale = unit[places[, 1]])
{% endif %}
})
{% if "mcar.chi2" in result %}
by_formula("mahalanobis, pattern by pattern", {
  parts <- vapply(patterns, function(rows) {
    seen <- !absent[rows[1], ]
    if (!any(seen)) return(c(0, 0))
    c(length(rows) * mahalanobis(colMeans(z[rows, seen, drop = FALSE]), at$mean[seen], at$cov[seen, seen]), sum(seen))
  }, c(0, 0))
  same_little(sum(parts[1, ]), sum(parts[2, ]) - p, digits = current$digits - log10(n))
})
{% endif %}

frame <- setNames(as.data.frame(z[rowSums(!absent) > 0, , drop = FALSE]), paste0("z", 1:p))
determined <- !is.na(remaining) && p > 1 && all(crossprod(!absent) > 0)
{% include "_lavaan.R" %}
if (determined && !fixed) using("lavaan", "lavCor", c("mean", "cov"), {
  fit <- saturated_fit(frame, 1e-11, 10 * steps + 500)
  found <- lavaan::lavInspect(fit, "sampstat")
  expect_digits(min(current$digits, 6, -log10(remaining) - 1.5))
  same_fit(list(mean = c(found$mean), cov = unclass(found$cov)), as.numeric(lavaan::logLik(fit)) - sum(counts * log(unit)))
})
{% if "mcar.chi2" in result %}
using("naniar", "mcar_test", c("mcar.chi2", "mcar.p_value"), {
  if (!determined || p > 30) stop("naniar's EM cannot be relied on for these data.")
  test <- naniar::mcar_test(frame)
  # Its EM stops at a change of 1e-4.
  slack <- 1e-3 * (1 + test$statistic) / (1 - ratios[length(ratios)])
  same("mcar.chi2", test$statistic, margin = slack)
  same("mcar.df", test$df)
  area <- pchisq(test$statistic + c(0, -slack), test$df, lower.tail = FALSE)
  same("mcar.p_value", area[1], margin = diff(area))
})
{% endif %}
{% endblock %}
