{# From b1, b2, n, p, df and, for residuals, `fit`, to `log_adjusted`. #}
# The tests for this size: Pearson curves with the measures' exact moments in a plain sample of m + 1 rows.
m <- as.double(df)
N <- m + 1
in_n <- function(...) sum(rev(c(...)) * N^(seq_along(c(...)) - 1))
shared <- p * (p + 2) * (N - p - 1) * (N - p + 1) / ((N + 1)^2 * (N + 3) * (N + 5))
rest <- m * (N + 2) * (N + 7) * (N + 9)
mean1 <- p * (p + 2) * ((N + 1) * (p + 1) - 6) / ((N + 1) * (N + 3))
mean2 <- p * (p + 2) * m / (N + 1)
var1 <- 12 * shared / (rest * (N + 3)) * in_n(
  p + 1, 5 * p^2 + 41 * p + 30, 48 * p^2 + 214 * p - 170, 134 * p^2 + 230 * p - 1116,
  144 * p^2 - 215 * p - 599, 53 * p^2 - 271 * p + 1470
)
var2 <- 8 * shared * (N - 3)
shape2 <- 64 * shared * (N^2 - 5 * N + 2) / (rest * (N + 1) * var2^1.5) *
  in_n(p + 8, 4 - p^2 - 21 * p, 20 * p^2 - 25 * p - 40, 45 * p^2 + 45 * p - 36)
if (N == 3) shape2 <- 0
shape1 <- sqrt(4 * var1 / mean1^2 + shape2^2)
{% if design %}
# The moments are moved to those of residuals, by sums over the matrix P = I - QQ' and its diagonal.
Q <- qr.Q(fit$qr)[, 1:fit$rank, drop = FALSE]
left <- 1 - rowSums(Q^2)
hat_cubes <- if (n < fit$rank^2) sum(tcrossprod(Q)^3) else sum(apply(Q, 2, function(a) sum(crossprod(Q * a, Q)^2)))
cubes <- sum(left^3) + sum((1 - left)^3) - hat_cubes
imbalance <- m * (sum(left^2 * (2 * left - 1)) + sum(crossprod(Q * left, Q)^2)) - sum(left^2)^2
uneven <- (n / m)^2 * 2 * p * (m - p) * max(imbalance, 0) / ((m - 1) * (m + 2))
weight <- mean1 / (m * (m - 1))
spread <- sum(left^2) - sum(crossprod(Q, left)^2)
moved1 <- n * (weight * cubes + (p * (p + 2) * (p + 4) / (m * (m + 2) * (m + 4)) - weight) * spread)
moved2 <- n * sum(left^2) * p * (p + 2) / (m * (m + 2))
var1 <- var1 * (moved1 / mean1)^2 + (6 * weight * m * (m + 2) / (p * (m + 6)))^2 * uneven
var2 <- if (N == 3) 0 else var2 * (moved2 / mean2)^2 + (2 * (p + 2) / (m + 4))^2 * uneven
mean1 <- moved1
mean2 <- moved2
{% endif %}
z2 <- if (var2 > 0) (b2 - mean2) / sqrt(var2) else 0
log_adjusted <- c(kurtosis = log(2) + pnorm(-abs(z2), log.p = TRUE))
if (shape2 != 0) {
  nu <- 6 + 8 / abs(shape2) * (2 / abs(shape2) + sqrt(1 + 4 / shape2^2))
  at <- (nu - 2) / max(1 + sign(shape2) * z2 * sqrt(2 / (nu - 4)), 0.1)
  log_adjusted[] <- log(2) + min(pchisq(at, nu, log.p = TRUE), pchisq(at, nu, lower.tail = FALSE, log.p = TRUE))
}
{% if "skewness.expected" in result %}
nu <- 8 / shape1^2
log_adjusted["skewness"] <- pchisq(nu + sqrt(2 * nu / var1) * (b1 - mean1), nu, lower.tail = FALSE, log.p = TRUE)
{% endif %}
