{# The data frame and the formula of `design`. #}
{% set factors = design.variables | selectattr("label", "in", design.levels) | list %}
{% set covariates = design.variables | rejectattr("label", "in", design.levels) | map(attribute="column") | list %}
{% set optional = design.responses if with_missing else [] %}
{% set numbers = (design.responses | list + covariates + more_numbers | default([])) | unique | list %}
d <- {{ data.frame(numbers, factors=(factors | map(attribute="column") | list + more_factors | default([]) | reject("in", numbers) | list) | unique | list, incomplete=optional) }}
{% for variable in factors if data.is_text(variable.column) %}
{% set levels = design.levels[variable.label] %}
{% set symbol = data.symbol(variable.column, text=true) %}
{% if options.levels | default(false) or not data.sorts_alike(levels) %}
d${{ symbol }} <- factor(d${{ symbol }}, {{ levels }})
{% endif %}
{% endfor %}
model <- {% if design.responses | length > 1 %}cbind({% endif %}
{% for name in design.responses %}{{ data.symbol(name) }}{% if not loop.last %}, {% endif %}{% endfor %}
{% if design.responses | length > 1 %}){% endif %} ~ {{ design | formula(data) }}
