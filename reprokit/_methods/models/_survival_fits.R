{% set rows = result.details.rows %}
{% set design = rows.design() %}
all_rows <- survfit(update(model, . ~ 1), d, conf.int = 1 - {{ options.alpha }}{% if rows.weights %}, weights = as.double({{ data.symbol(rows.weights) }}){% endif %})
{% if "groups.n" in result %}
d$.group <- with(d, interaction({% for variable in design.variables %}{{ data.variable(variable, design.levels.get(variable.label)) }}, {% endfor %}drop = TRUE, lex.order = TRUE, sep = ", "))
by_group <- survfit(update(model, . ~ .group), d, conf.int = 1 - {{ options.alpha }}{% if rows.weights %}, weights = as.double({{ data.symbol(rows.weights) }}){% endif %})
{% endif %}
{% if "logrank.chi2" in result %}
log_rank <- survdiff(update(model, . ~ .group{% if rows.formula.strata %} + strata({% for name in rows.formula.strata %}{{ data.symbol(name, text=name in rows.factors) }}{% if not loop.last %}, {% endif %}{% endfor %}){% endif %}), d)
{% endif %}
{% if "coefficients" in result %}
fit <- coxph(
  model, d, ties = {{ options.ties }}, robust = {{ result.details.vcov is not none }}, x = {{ verifying }}, eps = 1e-11, toler.chol = 1e-13, iter.max = 100
{%- if rows.weights %}, weights = as.double({{ data.symbol(rows.weights) }}){% endif %}
{%- if rows.cluster %}, cluster = {{ data.symbol(rows.cluster, text=rows.cluster in rows.factors) }}{% endif %}

)
{% set k = result["coefficients"] | length %}
{% if rows.cluster or result.details.vcov == "hc1" %}
# coxph leaves out the factors for small samples that sandwich and reprokit apply.
inflation <- {% if rows.cluster %}{{ result["clusters"] }} / {{ result["clusters"] - 1 }}{% else %}1{% endif %}{% if result.details.vcov == "hc1" %} * {{ result["n"] - (1 if rows.cluster else 0) }} / {{ result["n"] - k }}{% endif %}

{% else %}
inflation <- 1
{% endif %}
inflated <- function(fit) {
  fit$var <- fit$var * inflation
  fit$wald.test <- fit$wald.test / inflation
  fit
}
{% endif %}
