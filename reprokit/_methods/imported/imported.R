{% block export %}
writeLines({{ "These results were imported" ~ result.details.origin ~ ", and are not recomputed here." }})
{% endblock %}

{% block verify %}
by_formula("", not_checked({{ result.values | list }}, {{ "Imported" ~ result.details.origin ~ ", not recomputed." }}))
{% endblock %}
