{% block export %}
p <- {{ result["p"] }}
phi <- {{ result["phi"] }}
alpha <- {{ options.alpha }}
coverage <- outer(p, phi, function(p, phi) pchisq(qchisq(alpha, p, lower.tail = FALSE) * (1 - phi) / (1 + phi), p))
dimnames(coverage) <- list(p = p, phi = phi)
print(coverage)
{% endblock %}

{% block verify %}
p <- {{ result["p"] }}
phi <- {{ result["phi"] }}
critical <- qchisq({{ options.alpha }}, p, lower.tail = FALSE)
using("stats", "qchisq", "chi2.critical", same("chi2.critical", critical))
by_formula("pchisq", {
  same("inflation", (1 + phi) / (1 - phi))
  same("coverage", pchisq(outer(critical, (1 - phi) / (1 + phi)), p), digits = digits_after(100 * max(p)))
})
{% endblock %}
