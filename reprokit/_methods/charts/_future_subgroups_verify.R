{# The checks of a chart of new subgroups. #}
{% with source = data %}
{% include "_subgroups_verify.R" %}
{% endwith %}
new <- sample
{% if options.reference is not string %}
part <- function(at) list(x = sample$x[at, , drop = FALSE], group = sample$group[at], origin = sample$origin, n = sum(at))
old <- part(sample$rows <= {{ options.reference }})
new <- part(sample$rows > {{ options.reference }})
{% elif data_set(options.reference).summary %}
old <- {{ data_set(options.reference).matrix(result.axes.variables) }}
{% else %}
{% with source = data_set(options.reference) %}
{% include "_subgroups_verify.R" %}
{% endwith %}
old <- sample
{% endif %}
numbered <- function(group) match(group, unique(group))
means_of <- function(x, group) rowsum(x, group) / tabulate(group)
summarised <- is.null(old$group)
before <- if (summarised) rep(1, nrow(old$x)) else numbered(old$group)
group <- numbered(new$group)
x <- sweep(new$x, 2, careful_sums(cbind(old$origin, -new$origin)))
n <- as.double(old$n)
p <- ncol(x)
df <- n - max(before)
within <- old$x - means_of(old$x, before)[before, , drop = FALSE]
root <- root_of(within) / sqrt(df)
expect_digits(digits_after(10 * condition_of(root)^(1 + summarised) * max(1, lengths_of(old$x) / lengths_of(within))))
mean <- rowSums(old$origin) + colMeans(old$x)
same_estimates(n, df, mean, root)

sizes <- tabulate(group)
size <- if (all(sizes == sizes[1])) sizes[1] else sizes
limit <- function(q, size) point_of(q, df) * if (exact) 1 + size / n else 1
ucl <- limit(p, size)
by_formula("qf, qchisq", {
  same("subgroups", max(before))
  same("subgroup_size", size)
  same("ucl", ucl)
})
if (length(size) == 1) same_region(mean, root, ucl / size)
scaled <- sweep(means_of(x, group), 2, colMeans(old$x)) * sqrt(size)
t2 <- rowSums(whitened(scaled, root)^2)
if (summarised || p == 1 || any(c(sizes, tabulate(before)) != sizes[1])) {
  no_package("the T2 of such subgroups", "backsolve", same("t2", t2, floor = 1))
} else {
  by_formula("backsolve", same("t2", t2, floor = 1))
  using("qcc", "mqcc", c("t2", if (exact) "ucl"), {
    # qcc's own labels for the new subgroups are always four.
    chart <- mqcc(
      whitened(old$x, root), before,
      newdata = for_qcc(whitened(x, root), group), newlabels = seq_along(sizes), pred.limits = TRUE
    )
    same("t2", chart$newstats, floor = 1)
    if (exact) same("ucl", chart$pred.limits[, 2], digits = min(current$digits, digits_after(1e3 / alpha)))
  })
}
rows <- seq_along(sizes){% if options.reference is not string %} + max(before){% endif %}

same_signals(rows, t2, ucl, scaled, function(i) root, function(i, q) limit(q, sizes[i]))
