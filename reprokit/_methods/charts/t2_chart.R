{% block export %}
{% set names = result.axes.variables | list %}
{% if options.subgroup is none %}
x <- {{ data.matrix(names) }}
{% else %}
{% with source = data %}
{% include "_subgroups_export.R" %}
{% endwith %}
group <- factor(group, unique(group[complete.cases(x)]))[complete.cases(x)]
x <- na.omit(x)
{% endif %}
n <- nrow(x)
p <- ncol(x)
alpha <- {{ options.alpha }}

{% if options.subgroup is none %}
point <- if (is.null(rownames(x))) 1:n else rownames(x)
t2 <- mahalanobis(x, colMeans(x), cov(x){% if result is ill_scaled %}, tol = 0{% endif %})
{% else %}
point <- levels(group)
size <- tabulate(group)
df <- n - nlevels(group)
means <- rowsum(x, group) / size
S <- crossprod(x - means[group, , drop = FALSE]) / df
t2 <- size * mahalanobis(means, colMeans(x), S{% if result is ill_scaled %}, tol = 0{% endif %})
{% endif %}
{% if options.limits == "chi2" %}
ucl <- qchisq(alpha, p, lower.tail = FALSE)
{% elif options.subgroup is none %}
ucl <- (n - 1)^2 / n * qbeta(alpha, p / 2, (n - p - 1) / 2, lower.tail = FALSE)
{% else %}
ucl <- (1 - size / n) * df * p / (df - p + 1) * qf(alpha, p, df - p + 1, lower.tail = FALSE)
{% endif %}
{% include "_chart_export.R" %}
{% endblock %}

{% block verify %}
{% with source = data %}
{% include "_subgroups_verify.R" %}
{% endwith %}
group <- sample$group
alpha <- {{ options.alpha }}
exact <- {{ options.limits == "exact" }}
{% include "_chart_verify.R" %}

x <- points <- sample$x
n <- as.double(sample$n)
p <- ncol(x)
size <- 1
rows <- sample$rows
within <- centred(x)
df <- n - 1
if (!is.null(group)) {
  group <- match(group, unique(group))
  size <- tabulate(group)
  rows <- seq_along(size)
  points <- rowsum(x, group) / size
  within <- x - points[group, , drop = FALSE]
  df <- n - length(size)
  if (all(size == size[1])) size <- size[1]
}
root <- root_of(within) / sqrt(df)
expect_digits(digits_after(condition_of(root) * 10 * max(lengths_of(x) / lengths_of(within))))
mean <- rowSums(sample$origin) + colMeans(x)
same_estimates(n, df, mean, root)

quantile <- function(alpha, q) {
  if (!exact) return(qchisq(alpha, q, lower.tail = FALSE))
  if (is.null(group)) qbeta(alpha, q / 2, (n - q - 1) / 2, lower.tail = FALSE) else upper_f(alpha, q, df - q + 1)
}
limit <- function(alpha, q, size) {
  scale <- if (!exact) 1 else if (is.null(group)) (n - 1)^2 / n else (1 - size / n) * df * q / (df - q + 1)
  scale * quantile(alpha, q)
}
ucl <- limit(alpha, p, size)
by_formula("qchisq, qbeta, qf", {
  same("subgroups", length(rows))
  same("subgroup_size", size)
  same("quantile", quantile(alpha, p))
  same("ucl", ucl)
  same("ucl_95", limit(0.05, p, size))
  same("ucl_99", limit(0.01, p, size))
  same("prediction_limit", (1 + size / n) * t2_point(alpha, p, df))
  se <- lengths_of(root) / sqrt(size[1])
  same("individual_limits", mean + outer(se, c(-3, 3)), scale = se)
})
by_formula("svd", same_axes(root, sqrt(ucl[1] / size[1])))

scaled <- sweep(points, 2, colMeans(x)) * sqrt(size)
t2 <- rowSums(whitened(scaled, root)^2)
z <- whitened(x, root)
if (is.null(group)) {
  using("stats", "mahalanobis", "t2", same("t2", mahalanobis(z, colMeans(z), cov(z)), floor = 1))
} else if (length(size) > 1 || p == 1) {
  no_package("the T2 of subgroups of unequal size, or of one variable", "backsolve", same("t2", t2, floor = 1))
} else {
  by_formula("backsolve", same("t2", t2, floor = 1))
}
if (length(size) == 1 && p > 1 && n <= 1e5) using("qcc", "mqcc", c(if (!is.null(group)) "t2", if (exact) "ucl"), {
  chart <- mqcc(z, group)
  same("t2", chart$statistics, floor = 1)
  if (exact) same("ucl", chart$limits[, "UCL"], digits = min(current$digits, digits_after(1e3 / alpha)))
})
same_signals(rows, t2, ucl, scaled, function(i) root, function(i, q) limit(alpha, q, size[min(i, length(size))]))
{% endblock %}
