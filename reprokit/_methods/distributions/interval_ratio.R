{% block export %}
n <- {{ result["n"] }}
p <- {{ result["p"] }}
alpha <- {{ options.alpha }}
ratio <- outer(n, p, Vectorize(function(n, p) {
  if (n <= p) return(NA)
  scale <- if (is.finite(n)) (n - 1) * p / (n - p) else p
  qt(alpha / (2 * p), n - 1, lower.tail = FALSE) / sqrt(scale * qf(alpha, p, n - p, lower.tail = FALSE))
}))
dimnames(ratio) <- list(n = n, p = p)
print(ratio)
{% endblock %}

{% block verify %}
n <- {{ result["n"] }}
p <- {{ result["p"] }}
alpha <- {{ options.alpha }}
table <- function(cell) outer(n, p, Vectorize(function(n, p) if (n > p) cell(n, p) else NA))
point <- table(function(n, p) upper_f(alpha, p, n - p))
own <- table(function(n, p) qf(alpha, p, n - p, lower.tail = FALSE))
using("stats", "qt, qf", "multiplier.t", {
  bonferroni <- outer(n, p, function(n, p) qt(alpha / (2 * p), n - 1, lower.tail = FALSE))
  same("multiplier.t", qt(alpha / 2, n - 1, lower.tail = FALSE))
  same("multiplier.bonferroni", bonferroni)
  if (identical(point, own)) same("f_critical", own)
})
by_formula("qt, qf", {
  scale <- table(function(n, p) if (is.finite(n)) (n - 1) * p / (n - p) else p)
  if (!identical(point, own)) same("f_critical", point)
  same("df_error", n - 1)
  same("f_scale", scale)
  same("multiplier.t2", sqrt(scale * point))
  same("ratio", bonferroni / sqrt(scale * point))
})
{% endblock %}
