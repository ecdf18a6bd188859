{% block export %}
{% set design = result.details.get("design") %}
{% if design %}
{% set with_missing = false %}
{% include "_linear_export.R" %}
fit <- lm(model, d)
x <- as.matrix(residuals(fit))
df <- df.residual(fit)
{% else %}
x <- scale({{ data.matrix(result.axes.variables) }}, scale = FALSE)
df <- nrow(x) - 1
{% endif %}
n <- nrow(x)
p <- ncol(x)
{% if "shapiro.w" in result %}
print(t(apply(x, 2, function(column) unlist(shapiro.test(column)[c("statistic", "p.value")]))))
{% endif %}
z <- scale(x)
distances <- mahalanobis(z, FALSE, crossprod(z) / df)
quantiles <- qchisq((1:n - 0.5) / n, p)
print(tail(data.frame(quantiles, distances = sort(distances))))
if (interactive()) {
  qqplot(quantiles, distances)
  abline(0, 1)
}

# Mardia's measures, whose covariance matrix has divisor n, and their large-sample tests.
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

{% include "_adjusted.R" %}
print(c(exp(log_adjusted), overall = min(1, length(log_adjusted) * exp(log_adjusted))))
{% endblock %}

{% block verify %}
{% set design = result.details.get("design") %}
{% if design %}
{% set factors = design.variables | selectattr("label", "in", design.levels) | list %}
{% set covariates = design.variables | rejectattr("label", "in", design.levels) | map(attribute="column") | list %}
{% set numbers = design.responses | list + covariates %}
{% set columns = factors | map(attribute="column") | list %}
numbers <- {{ data.frame(numbers, incomplete=numbers) }}
responses <- 1:{{ design.responses | length }}
d <- numbers[-responses]
{% if factors %}
factors <- {{ data.frame([], factors=columns, incomplete=columns) }}
{% endif %}
{% for variable in factors %}
d${{ data.variable(variable, true) }} <- factor(factors${{ data.symbol(variable.column) }})
{% endfor %}
kept <- rowSums(is.na(numbers)) + rowSums(is.na(d)) == 0
d <- droplevels(d[kept, , drop = FALSE])
low <- attr(numbers, "low")[kept, responses, drop = FALSE]
sample <- shifted(as.matrix(numbers[kept, responses, drop = FALSE]), low, attr(numbers, "rows")[kept])
fit <- lm(sample$x ~ {{ design | formula(data) }}, d)
x <- unname(as.matrix(residuals(fit)))
df <- df.residual(fit)
growth <- condition_of(qr.R(fit$qr)[1:fit$rank, 1:fit$rank, drop = FALSE]) * max(lengths_of(sample$x) / lengths_of(x))
{% else %}
sample <- {{ data.matrix(result.axes.variables) }}
x <- centred(sample$x)
df <- sample$n - 1
growth <- 1
{% endif %}
alpha <- {{ options.alpha }}
n <- as.double(sample$n)
p <- ncol(x)
root <- root_of(x) / sqrt(df)
z <- whitened(x, root)
expect_digits(digits_after(growth * condition_of(root) * 10 * sqrt(n)))
limit <- qchisq(0.975, p)

by_formula("colMeans, crossprod, qchisq", {
  same("n", n)
  same("p", p)
  same("df_error", df)
  same("rows", sample$rows)
  same("mean", rowSums(sample$origin) + colMeans(sample$x), scale = lengths_of(root))
  same_matrix("cov", crossprod(x) / df)
  same("quantiles", qchisq((n:1 - 0.5) / n, p, lower.tail = FALSE))
  same("outlier_limit", limit)
  same("outliers", sample$rows[rowSums(z^2) > limit])
})
using("stats", "mahalanobis", c("distances", "ordered"), {
  distances <- mahalanobis(z, colMeans(z), {% if design %}crossprod(z) / df{% else %}cov(z){% endif %})
  same("distances", distances, floor = 1)
  same("ordered", sort(distances), floor = 1)
})

# `parts` has the rows of each group. R's p-value for three rows is not exact near zero.
same_shapiro <- function(prefix, parts) using("stats", "shapiro.test", paste0(prefix, c("w", "p_value")), {
  tests <- unlist(lapply(1:p, function(j) lapply(parts, function(at) shapiro.test(x[at, j] / sd(x[at, j])))), FALSE)
  same(paste0(prefix, "w"), vapply(tests, `[[`, 0, "statistic"))
  area <- vapply(tests, `[[`, 0, "p.value")
  digits <- min(current$digits - 2, 7)
  same(paste0(prefix, "p_value"), area, digits = digits, margin = 1e-14 * (lengths(parts) == 3))
  same(paste0(prefix, "log10_p"), ifelse(area < 1e-7 & lengths(parts) == 3, NA, log10(area)), floor = 1, digits = digits)
})
{% if "shapiro.w" in result %}
same_shapiro("shapiro.", list(1:n))
{% endif %}
{% if "shapiro.groups.w" in result %}
same_shapiro("shapiro.groups.", split(1:n, d[[1]])[{{ result.axes.levels | list }}])
{% endif %}

by_formula("Mardia's formulas, pchisq, pnorm", {
  z <- z * sqrt(n / df)
  b1 <- if (n <= 2000) mean(tcrossprod(z)^3) else sum(apply(z, 2, function(a) sum(crossprod(z * a, z)^2))) / n^2
  b2 <- mean(rowSums(z^2)^2)
  skewness_df <- p * (p + 1) * (p + 2) / 6
  skewness <- n * b1 / 6
  corrected <- skewness * (p + 1) * (n + 1) * (n + 3) / (n * ((n + 1) * (p + 1) - 6))
  kurtosis <- (b2 - p * (p + 2)) / sqrt(8 * p * (p + 2) / n)
  log_p <- c(log_upper_chi2(skewness, skewness_df), log(2) + pnorm(-abs(kurtosis), log.p = TRUE))
  same("skewness.b", b1, floor = 1 / n)
  same("skewness.statistic", skewness, floor = 1)
  same("skewness.df", skewness_df)
  same("skewness.corrected.statistic", corrected, floor = 1)
  same("kurtosis.b", b2)
  same("kurtosis.statistic", kurtosis, floor = 1)
  same_p("skewness.", log_p[1])
  same_p("skewness.corrected.", log_upper_chi2(corrected, skewness_df))
  same_p("kurtosis.", log_p[2])
  same("skewness.reject", log_p[1] < log(alpha))
  same("kurtosis.reject", log_p[2] < log(alpha))
})

in_psych <- c(
  skewness.b = "b1p", skewness.statistic = "skew", skewness.p_value = "p.skew",
  skewness.corrected.statistic = "small.skew", skewness.corrected.p_value = "p.small",
  kurtosis.b = "b2p", kurtosis.statistic = "kurtosis", kurtosis.p_value = "p.kurt"
)
# psych forms an n by n matrix.
using("psych", "mardia", names(in_psych), {
  if (n > 5000) stop("psych::mardia is not asked for more than 5,000 rows.")
  test <- psych::mardia(z, plot = FALSE)
  for (name in names(in_psych)) {
    known_difference(name, test[[in_psych[name]]], "psych's covariance matrix has divisor n - 1, and Mardia's has n.")
  }
})

no_package("Mardia's tests adjusted for the size of the sample", "exact moments, pchisq", {
{% include "_adjusted.R" %}
  # The standardised measures are small differences of large numbers.
  expect_digits(current$digits - log10(max(10, p * sqrt(n))))
  same("skewness.expected", mean1)
  same("kurtosis.expected", mean2)
  same("kurtosis.adjusted.statistic", z2, floor = 1)
  for (test in names(log_adjusted)) same_p(paste0(test, ".adjusted."), log_adjusted[[test]])
  overall <- min(0, log(length(log_adjusted)) + log_adjusted)
  same_p("", overall)
  same("reject", overall < log(alpha))
})
{% endblock %}
