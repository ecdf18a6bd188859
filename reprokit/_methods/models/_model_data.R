{# The data frame `d` and the formula `model`. `verifying` says which block this is. #}
{% set rows = result.details.rows %}
{% set parts, outcome, event = rows.formula, rows.formula.outcome, result.details.event %}
{% set designs = [rows.design()] + result.details.get("random", []) %}
{% set symbol = {} %}
d <- {{ data.frame(rows.columns | reject("in", rows.factors) | list, factors=rows.factors) }}
{% for name in rows.columns %}{% set _ = symbol.update({name: data.symbol(name, text=name in rows.factors)}) %}{% endfor %}
{% if rows.weights %}
d <- d[d${{ symbol[rows.weights] }} > 0, ]
{% endif %}
{% if outcome.other and result.method != "survival" %}
d <- subset(d, {{ symbol[outcome.other] }}{% if not outcome.total %} + {{ symbol[outcome.column] }}{% endif %} > 0)
{% endif %}
{% for design in designs %}
{% for variable in design.variables if variable.label in design.levels and (design is sameas designs[0] or variable not in designs[0].variables) %}
{% if verifying %}
d${{ data.variable(variable, true) }} <- factor(d${{ symbol[variable.column] }}, {{ design.levels[variable.label] }})
{% elif data.is_text(variable.column) %}
d${{ symbol[variable.column] }} <- factor(d${{ symbol[variable.column] }}, {{ design.levels[variable.label] }})
{% endif %}
{% endfor %}
{% endfor %}
model <- {% if result.method == "survival" %}Surv({{ symbol[outcome.other] }}, {% elif outcome.other %}cbind({% elif event is not none %}({% endif %}
{{ symbol[outcome.column] }}
{%- if event is not none %} == {{ event if verifying or event is not string or data.is_text(outcome.column) else event | float }})
{%- elif outcome.other %}, {{ symbol[outcome.other] }}{% if outcome.total %} - {{ symbol[outcome.column] }}{% endif %})
{%- endif %} ~ {{ designs[0] | formula(data) }}
{%- for offset in parts.offsets %} + offset({% if offset.log %}log({{ symbol[offset.column] }}){% else %}{{ symbol[offset.column] }}{% endif %}){% endfor %}
{%- if parts.strata %} + strata({% for name in parts.strata %}{{ symbol[name] }}{% if not loop.last %}, {% endif %}{% endfor %}){% endif %}
{%- for term in parts.random %} + ({{ designs[loop.index] | formula(data) }} | {% for name in term.groups %}{{ symbol[name] }}{% if not loop.last %}:{% endif %}{% endfor %}){% endfor %}

{% if options.type == 3 and "terms.df" in result %}
sum_coded <- function(fit) {
  saved <- options(contrasts = c("contr.sum", "contr.poly"))
  on.exit(options(saved))
  update(fit)
}
{% endif %}
