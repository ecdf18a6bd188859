{# Each response's table, the comparisons of means and the checks of equal variances. #}
{% set design = result.details.design %}
{% set within = result.details.within %}
{% set factors = design.variables | selectattr("label", "in", design.levels) | list %}
{% if design.variables and not within or result.details.post_hoc %}

for (response in all.vars(model[[2]])) {
  writeLines(response)
  one <- lm(replace(model, 2, list(as.name(response))), d)
{% if design.responses | length > 1 and not within %}
{% if options.type == 3 %}
  print(car::Anova(lm(formula(one), d, contrasts = sum_coded$contrasts), type = 3))
{% else %}
  print({% if options.type == 1 %}anova{% else %}car::Anova{% endif %}(one))
{% endif %}
{% endif %}
{% if not within %}
  print(confint(one, level = 1 - {{ options.alpha }}))
{% endif %}
{% for margin in result.details.margins if margin.name in result.details.post_hoc and not margin.within.variables %}
  means <- emmeans::emmeans(one, ~ {% for variable in margin.between.variables %}{{ data.symbol(variable.column, text=data.is_text(variable.column)) }}{% if not loop.last %} * {% endif %}{% endfor %}, data = d, nesting = NULL, cov.keep = character())
  print(summary(pairs(means, reverse = TRUE), infer = TRUE, level = 1 - {{ options.alpha }}, adjust = {{ result.details.post_hoc[margin.name] }}))
{% endfor %}
{% if "levene.median.f" in result %}
  print(car::leveneTest(d[[response]], with(d, interaction({% for variable in factors %}{{ data.variable(variable, design.levels[variable.label]) }}, {% endfor %}drop = TRUE))))
{% endif %}
}
{% endif %}
{% for margin in result.details.margins if margin.name in result.details.post_hoc and within %}
{% set names = margin.within.variables | map(attribute="label") | list %}
factors <- c({% for variable in margin.between.variables %}deparse(quote({{ data.symbol(variable.column, text=data.is_text(variable.column)) }})), {% endfor %}names(within)[match({{ names }}, {{ within.levels | map(attribute="label") | list }})])
means <- emmeans::emmeans(fit, factors, data = d, nesting = NULL, cov.keep = character(), mult.levs = rev(within))
print(summary(pairs(means, reverse = TRUE), infer = TRUE, level = 1 - {{ options.alpha }}, adjust = {{ result.details.post_hoc[margin.name] }}))
{% endfor %}
{% if "box_m" in result %}
print(rstatix::box_m(model.response(model.frame(fit)), with(d, interaction({% for variable in factors %}{{ data.variable(variable, design.levels[variable.label]) }}, {% endfor %}drop = TRUE))))
{% endif %}
