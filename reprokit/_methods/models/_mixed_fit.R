{% set rows = result.details.rows %}
{% for name in rows.formula.random | map(attribute="groups") | map("list") | sum(start=[]) | unique(case_sensitive=true) if name in rows.factors %}
d${{ data.symbol(name, text=true) }} <- as.factor(d${{ data.symbol(name, text=true) }})
{% endfor %}
{% if options.family == "gaussian" %}
fit <- lmerTest::lmer(model, d, REML = {{ options.reml }}{% if result.details.restarted %}, control = lme4::lmerControl(optimizer = "bobyqa"){% endif %})
{% elif options.family == "negative-binomial" %}
fit <- lme4::glmer.nb(model, data = d{% if result.details.restarted %}, control = lme4::glmerControl(optimizer = "bobyqa"){% endif %})
{% else %}
fit <- lme4::glmer(model, d, {{ options.family }}{% if result.details.restarted %}, control = lme4::glmerControl(optimizer = "bobyqa"){% endif %})
{% endif %}
