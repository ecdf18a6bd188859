{% block export %}
print(sum(diag(cov({{ data.matrix(result.axes.variables) }}))) * {{ options.factor }})
{% endblock %}

{% block verify %}
sample <- {{ data.matrix(result.axes.variables) }}
using("stats", "cov", "cov", same_matrix("cov", cov(sample$x)))
by_formula("diag", same("total", {{ options.factor }} * sum(lengths_of(root_of(centred(sample$x)))^2) / (sample$n - 1)))
{% endblock %}
