{% block export %}
{% set p = options.first | length %}
x <- {{ data.matrix(options.first + options.second) }}
{% if data.summary %}
C <- cbind(diag({{ p }}), -diag({{ p }}))
x <- list(n = x$n, mean = drop(C %*% x$mean), cov = C %*% x$cov %*% t(C))
{% else %}
x <- x[, 1:{{ p }}, drop = FALSE] - x[, {{ p + 1 }}:{{ 2 * p }}, drop = FALSE]
{% endif %}
{% include "_t2_export.R" %}
{% endblock %}

{% block verify %}
samples <- list({{ data.matrix(result.axes.measures) }})
contrasts <- {{ result.details.contrasts }}
{% include "_t2_verify.R" %}
{% include "_t2_classical.R" %}
{% endblock %}
