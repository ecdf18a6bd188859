{% block export %}
x <- {{ data.matrix(result.axes.variables) }}
n <- nrow(x)
p <- ncol(x)
z <- scale(x)
distances <- mahalanobis(z, FALSE, cov(z))
quantiles <- qchisq((1:n - 0.5) / n, p)
print(tail(data.frame(quantiles, distances = sort(distances))))
if (interactive()) {
  qqplot(quantiles, distances)
  abline(0, 1)
}

# Mardia's measures, whose covariance matrix has divisor n.
z <- z %*% solve(chol(crossprod(z) / n))
{% if result["n"] <= 3000 %}
b1 <- mean(tcrossprod(z)^3)
{% else %}
b1 <- sum(apply(z, 2, function(column) sum(crossprod(z * column, z)^2))) / n^2
{% endif %}
b2 <- mean(rowSums(z^2)^2)
statistic <- c(skewness = n * b1 / 6, kurtosis = (b2 - p * (p + 2)) / sqrt(8 * p * (p + 2) / n))
p_value <- c(pchisq(statistic[1], choose(p + 2, 3), lower.tail = FALSE), 2 * pnorm(-abs(statistic[2])))
print(cbind(b = c(b1, b2), statistic, p_value))
{% endblock %}

{% block verify %}
sample <- {{ data.matrix(result.axes.variables) }}
alpha <- {{ options.alpha }}
n <- as.double(sample$n)
p <- ncol(sample$x)
root <- root_of(centred(sample$x)) / sqrt(n - 1)
z <- whitened(centred(sample$x), root)
expect_digits(digits_after(condition_of(root) * 10 * sqrt(n)))
limit <- qchisq(0.975, p)

by_formula("colMeans, cov, qchisq", {
  same("n", n)
  same("p", p)
  same("rows", sample$rows)
  same("mean", rowSums(sample$origin) + colMeans(sample$x), scale = lengths_of(root))
  same_matrix("cov", cov(sample$x))
  same("quantiles", qchisq((n:1 - 0.5) / n, p, lower.tail = FALSE))
  same("outlier_limit", limit)
})
using("stats", "mahalanobis", c("distances", "ordered", "outliers"), {
  distances <- mahalanobis(z, colMeans(z), cov(z))
  same("distances", distances, floor = 1)
  same("ordered", sort(distances), floor = 1)
  same("outliers", sample$rows[distances > limit])
})
by_formula("Mardia's formulas, pchisq, pnorm", {
  z <- z * sqrt(n / (n - 1))
  b1 <- if (n <= 2000) mean(tcrossprod(z)^3) else sum(apply(z, 2, function(a) sum(crossprod(z * a, z)^2))) / n^2
  b2 <- mean(rowSums(z^2)^2)
  df <- p * (p + 1) * (p + 2) / 6
  skewness <- n * b1 / 6
  corrected <- skewness * (p + 1) * (n + 1) * (n + 3) / (n * ((n + 1) * (p + 1) - 6))
  kurtosis <- (b2 - p * (p + 2)) / sqrt(8 * p * (p + 2) / n)
  log_p <- c(log_upper_chi2(skewness, df), log(2) + pnorm(-abs(kurtosis), log.p = TRUE))
  same("skewness.b", b1, floor = 1 / n)
  same("skewness.statistic", skewness, floor = 1)
  same("skewness.df", df)
  same("skewness.corrected.statistic", corrected, floor = 1)
  same("kurtosis.b", b2)
  same("kurtosis.statistic", kurtosis, floor = 1)
  same_p("skewness.", log_p[1])
  same_p("skewness.corrected.", log_upper_chi2(corrected, df))
  same_p("kurtosis.", log_p[2])
  same_p("", min(0, log(2) + log_p))
  same("skewness.reject", log_p[1] < log(alpha))
  same("kurtosis.reject", log_p[2] < log(alpha))
  same("reject", min(log_p) < log(alpha / 2))
})
{% endblock %}
