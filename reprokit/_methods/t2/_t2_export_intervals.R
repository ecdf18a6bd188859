{# Simultaneous intervals from xbar, its covariance matrix V, df and critical. #}
{% set names = result.axes.variables %}
intervals <- function(estimate, se, share) {
  multiplier <- qt(alpha * share / 2, df, lower.tail = FALSE)
  cbind(
    estimate,
    t2.lower = estimate - sqrt(critical) * se, t2.upper = estimate + sqrt(critical) * se,
    bonferroni.lower = estimate - multiplier * se, bonferroni.upper = estimate + multiplier * se
  )
}
{% set weights = options.bonferroni_weights %}
{% set total = (weights.values() if weights is mapping else weights or []) | sum %}
{% if not weights %}
print(intervals(xbar, sqrt(diag(V)), 1 / p))
{% else %}
share <- {{ (dict(weights.items() | rejectattr(0, "in", options.combinations)) if weights is mapping else weights) | in_order(names) }} / {{ total }}
print(intervals(xbar, sqrt(diag(V)), ifelse(share > 0, share, 1 / p)))
{% endif %}
{% if options.combinations %}
A <- {{ result.details.combinations }}
{% if weights is mapping %}
share <- {{ dict(weights.items() | selectattr(0, "in", options.combinations)) | in_order(options.combinations | list) }} / {{ total }}
print(intervals(drop(A %*% xbar), sqrt(diag(A %*% V %*% t(A))), ifelse(share > 0, share, 1 / nrow(A))))
{% else %}
print(intervals(drop(A %*% xbar), sqrt(diag(A %*% V %*% t(A))), 1 / nrow(A)))
{% endif %}
{% endif %}
