{# The data frame and the formula of `design`. #}
{% set columns = design.responses | list + design.variables | map(attribute="column") | list %}
d <- {{ data.frame(columns, incomplete=design.responses if with_missing else []) }}
{% for variable in design.variables if data.is_text(variable.column) %}
{% set levels = design.levels[variable.label] %}
{% set symbol = data.symbol(variable.column) %}
{% if options.levels | default(false) or not data.sorts_alike(levels) %}
d${{ symbol }} <- factor(d${{ symbol }}, {{ levels }})
{% endif %}
{% endfor %}
model <- {% if design.responses | length > 1 %}cbind({% endif %}
{% for name in design.responses %}{{ data.symbol(name) }}{% if not loop.last %}, {% endif %}{% endfor %}
{% if design.responses | length > 1 %}){% endif %} ~ {{ design | formula(data) }}
