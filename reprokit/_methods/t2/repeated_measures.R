{% block export %}
x <- {{ data.matrix(result.axes.measures) }}
{% if options.contrasts is none %}
C <- diff(diag({{ result.axes.measures | length }}))
{% else %}
C <- {{ result["contrasts"] }}
{% endif %}
{% if data.summary %}
x <- list(n = x$n, mean = drop(C %*% x$mean), cov = C %*% x$cov %*% t(C))
{% else %}
x <- x %*% t(C)
{% endif %}
{% include "_t2_export.R" %}
{% if "mauchly" in result and not data.summary %}

# The univariate approach, on the same contrasts made orthonormal.
fit <- lm(sweep(x, 2, mu0) %*% solve(chol(tcrossprod(C))) ~ 1)
print(anova(fit, test = "Spherical"))
print(mauchly.test(fit))
{% endif %}
{% endblock %}

{% block verify %}
samples <- list({{ data.matrix(result.axes.measures) }})
{% if options.contrasts is none %}
contrasts <- diff(diag({{ result.axes.measures | length }}))
{% else %}
contrasts <- NULL
{% for row in (options.contrasts.values() if options.contrasts is mapping else options.contrasts) %}
contrasts <- rbind(contrasts, {{ row | in_order(result.axes.measures) }})
{% endfor %}
{% endif %}
{% include "_t2_verify.R" %}
{% include "_t2_classical.R" %}
{% if "averaged.f" in result %}
{% include "_sphericity_verify.R" %}
{% endif %}
{% endblock %}
