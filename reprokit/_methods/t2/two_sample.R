{% block export %}
{% set names = result.axes.variables %}
{% for i in (1, 2) %}
{% set own = data_set(data_sets[(i - 1) % data_sets | length]) %}
x{{ i }} <- {{ own.matrix(names, group=options.group, level=result.axes.levels[i - 1]) }}
{% if own.summary %}
n{{ i }} <- x{{ i }}$n; xbar{{ i }} <- x{{ i }}$mean; S{{ i }} <- x{{ i }}$cov
{% else %}
n{{ i }} <- nrow(x{{ i }}); xbar{{ i }} <- colMeans(x{{ i }}); S{{ i }} <- cov(x{{ i }})
{% endif %}
{% endfor %}
xbar <- xbar1 - xbar2
p <- length(xbar)
mu0 <- {{ options.mu0 | in_order(names) }}
alpha <- {{ options.alpha }}

{% if options.covariance == "pooled" %}
df <- n1 + n2 - 2
V <- ((n1 - 1) * S1 + (n2 - 1) * S2) / df * (1 / n1 + 1 / n2)
{% else %}
V <- S1 / n1 + S2 / n2
part <- function(S, n) {
  A <- solve(V, S / n{% if result is ill_scaled %}, tol = 0{% endif %})
  (sum(A * t(A)) + sum(diag(A))^2) / {% if options.df_rule == "johnson-wichern" %}n{% else %}(n - 1){% endif %}

}
df <- (p + p^2) / (part(S1, n1) + part(S2, n2))
{% endif %}
t2 <- mahalanobis(xbar, mu0, V{% if result is ill_scaled %}, tol = 0{% endif %})
df2 <- df - p + 1
f <- df2 / (df * p) * t2
critical <- df * p / df2 * qf(alpha, p, df2, lower.tail = FALSE)
print(data.frame(t2, f, df1 = p, df2, p_value = pf(f, p, df2, lower.tail = FALSE), critical))
{% if result is not ill_scaled and options.covariance == "pooled" and not (data.summary or data_set(data_sets[-1]).summary) %}
{% if result["mu0"].any() %}
# T2.test ignores mu with two samples, so the first is moved by it.
if (requireNamespace("rrcov", quietly = TRUE)) print(rrcov::T2.test(sweep(x1, 2, mu0), x2))
{% else %}
if (requireNamespace("rrcov", quietly = TRUE)) print(rrcov::T2.test(x1, x2))
{% endif %}
{% endif %}

{% include "_t2_export_intervals.R" %}
{% endblock %}

{% block verify %}
samples <- list(
  {{ data.matrix(result.axes.variables, group=options.group, level=result.axes.levels[0]) }},
  {{ data_set(data_sets[-1]).matrix(result.axes.variables, group=options.group, level=result.axes.levels[1]) }}
)
contrasts <- NULL
{% include "_t2_verify.R" %}
{% include "_t2_classical.R" %}
{% if "box_m" in result %}

groups <- deviations
group_sizes <- sizes
{% include "_box_m.R" %}
{% endif %}
{% endblock %}
