{# The chart of new subgroups, as `point`, `t2` and `ucl`. #}
subgroups <- function(x, group, chosen = TRUE) {
  kept <- chosen & complete.cases(x)
  x <- x[kept, , drop = FALSE]
  group <- factor(group[kept], unique(group[kept]))
  means <- rowsum(x, group) / tabulate(group)
  df <- nrow(x) - nlevels(group)
  cov <- crossprod(x - means[group, , drop = FALSE]) / df
  list(n = nrow(x), mean = colMeans(x), cov = cov, df = df, means = means, size = tabulate(group))
}
{% with source = data %}
{% include "_subgroups_export.R" %}
{% endwith %}
{% if options.reference is not string %}
old <- subgroups(x, group, seq_along(group) <= {{ options.reference }})
new <- subgroups(x, group, seq_along(group) > {{ options.reference }})
{% elif data_set(options.reference).summary %}
new <- subgroups(x, group)
old <- {{ data_set(options.reference).matrix(names) }}
old$df <- old$n - 1
{% else %}
new <- subgroups(x, group)
{% with source = data_set(options.reference) %}
{% include "_subgroups_export.R" %}
{% endwith %}
old <- subgroups(x, group)
{% endif %}
p <- ncol(x)
alpha <- {{ options.alpha }}
point <- rownames(new$means)
t2 <- new$size * mahalanobis(new$means, old$mean, old$cov{% if result is ill_scaled %}, tol = 0{% endif %})
{% if options.limits == "chi2" %}
ucl <- qchisq(alpha, p, lower.tail = FALSE)
{% else %}
ucl <- (1 + new$size / old$n) * old$df * p / (old$df - p + 1) * qf(alpha, p, old$df - p + 1, lower.tail = FALSE)
{% endif %}
