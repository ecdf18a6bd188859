{% block export %}
x <- {{ data.matrix(result.axes.variables, incomplete=true) }}
{% if options.steps is none and result["converged"] and result["p"] > 1 %}
# lavaan wants variances of like size.
z <- scale(x)
colnames(z) <- paste0("z", seq_len(ncol(z)))
fit <- lavaan::lavCor(as.data.frame(z), missing = "fiml", output = "fit", em.h1.tol = 1e-10, em.h1.iter.max = 5000)
estimates <- lavaan::lavInspect(fit, "sampstat")
unit <- setNames(attr(z, "scaled:scale"), colnames(x))
print(attr(z, "scaled:center") + unit * c(estimates$mean))
print(outer(unit, unit) * unclass(estimates$cov))
{% else %}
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
print(mu)
print(S)
{% endif %}
{% endblock %}

{% block verify %}
{% include "_incomplete_verify.R" %}
tolerance <- {{ options.tolerance }}
steps <- {{ result["iterations"] }}
fixed <- {{ options.steps is not none }}
start <- {% if options.start == "filled" %}filled_cov{% else %}diag(counts / (counts - 1), p){% endif %}

mean <- numeric(p)
cov <- start
path <- changes <- met <- numeric()
for (step in 0:steps) {
  filled <- z
  extra <- 0 * cov
  path[step + 1] <- 0
  for (rows in patterns) {
    law <- conditional(rows, mean, cov)
    filled[rows, law$gone] <- law$means
    extra[law$gone, law$gone] <- extra[law$gone, law$gone] + length(rows) * law$cov
    path[step + 1] <- path[step + 1] + law$loglik
  }
  if (step == steps) break
  before <- list(mean = mean, cov = cov)
  mean <- colMeans(filled)
  cov <- (crossprod(centred(filled)) + extra) / n
  changes[step + 1] <- max(abs(mean - before$mean), abs(cov - before$cov))
  fall <- abs(determinant(cov)$modulus - determinant(before$cov)$modulus)
  met[step + 1] <- max(changes[step + 1] / tolerance, fall / sqrt(tolerance))
}
growth <- kappa(cov, exact = TRUE)
noise <- 100 * .Machine$double.eps * growth
expect_digits(digits_after(growth * steps))

same_estimates <- function(mean, cov, loglik) {
  mean <- centre + mean * unit
  cov <- cov * outer(unit, unit)
  same("mean", mean, scale = unit)
  same_matrix("cov", cov)
  same("sd", sqrt(diag(cov)))
  same("correlation", cov2cor(cov), scale = 1)
  same("sums", n * mean, floor = n * unit)
  same_matrix("products", n * (cov + tcrossprod(mean)))
  same("loglik", loglik, floor = n)
  same("deviance", -2 * loglik - sum(counts) * log(2 * pi), floor = n)
}
by_formula("EM, step by step", {
  same("observed.n", counts)
  same("observed.mean", centre, scale = unit)
  same("observed.sd", apply(sample$x, 2, sd, na.rm = TRUE))
  same_matrix("start_cov", start * outer(unit, unit))
  same_estimates(mean, cov, path[steps + 1])
  same("loglik_path", path, floor = n)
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

# lavaan gives the maximum itself, which ours approaches as a geometric series.
rate <- min(ratios[length(ratios)], 1 - 1e-6)
remaining <- max(changes[steps], 1e-10) / (1 - rate)
if (!fixed && met[steps] < 1 && p > 1 && all(crossprod(!absent) > 0)) using("lavaan", "lavCor", c("mean", "cov"), {
  frame <- setNames(as.data.frame(z[rowSums(!absent) > 0, , drop = FALSE]), paste0("z", 1:p))
  fit <- lavaan::lavCor(
    frame, missing = "fiml", estimator = "ML", output = "fit", em.h1.tol = 1e-11, em.h1.iter.max = 10 * steps + 500
  )
  found <- lavaan::lavInspect(fit, "sampstat")
  expect_digits(min(current$digits, 6, -log10(remaining) - 1.5))
  loglik <- as.numeric(lavaan::logLik(fit)) - sum(counts * log(unit))
  same_estimates(c(found$mean), unclass(found$cov), loglik)
})
{% endblock %}
