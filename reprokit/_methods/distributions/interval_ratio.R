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
using("stats", "qt, qf", "f_critical", {
  bonferroni <- outer(n, p, function(n, p) qt(alpha / (2 * p), n - 1, lower.tail = FALSE))
  point <- table(function(n, p) upper_f(alpha, p, n - p))
  same("multiplier.t", qt(alpha / 2, n - 1, lower.tail = FALSE))
  same("multiplier.bonferroni", bonferroni)
  same("f_critical", point)
})
by_formula("qt, qf", {
  scale <- table(function(n, p) if (is.finite(n)) (n - 1) * p / (n - p) else p)
  same("df_error", n - 1)
  same("f_scale", scale)
  same("multiplier.t2", sqrt(scale * point))
  same("ratio", bonferroni / sqrt(scale * point))
})
{% endblock %}
