{% block export %}
x <- {{ data.matrix(result.axes.variables) }}
{% if data.summary %}
print(psych::cortest.bartlett(cov2cor(x$cov), x$n))
{% else %}
print(psych::cortest.bartlett(cor(x), nrow(x)))
{% endif %}
{% endblock %}

{% block verify %}
sample <- {{ data.matrix(result.axes.variables) }}
{% if data.summary %}
n <- sample$n
correlations <- cov2cor(sample$cov)
{% else %}
n <- nrow(sample$x)
correlations <- cor(sample$x)
{% endif %}
by_formula("det", {
  same("n", n)
  same("p", ncol(correlations))
  same("det", det(correlations))
})
using("psych", "cortest.bartlett", c("chi2", "df", "p_value"), {
  test <- psych::cortest.bartlett(correlations, n)
  same("chi2", test$chisq)
  same("df", test$df)
  same_p("", log(test$p.value))
})
{% endblock %}
