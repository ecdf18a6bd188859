{% block export %}
x <- {{ data.matrix(result.axes.variables) }}
{% if "subset" in result %}
# The search is random, and R's may end on other rows than reprokit's.
# robustbase corrected a factor in 0.99. These results are those of {% if options.consistency == "current" %}0.99 and later{% else %}earlier releases{% endif %}.
set.seed(1)
print(rrcov::T2.test(x, mu = {{ options.mu0 | in_order(result.axes.variables) }}, method = "mcd"))
{% else %}
{% include "_t2_export.R" %}
{% endif %}
{% endblock %}

{% block verify %}
samples <- list({{ data.matrix(result.axes.variables) }})
contrasts <- NULL
{% include "_t2_verify.R" %}
{% include "_t2_mcd.R" if "subset" in result else "_t2_classical.R" %}
{% endblock %}
