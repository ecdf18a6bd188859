{# A regression with weights, robust errors or absorbed effects. #}
{% set design, columns, errors = result.details.design, result.details.columns, result.details.errors %}
{% set with_missing, more_numbers, more_factors = false, [columns.weights] if columns.weights else [], columns.groupings %}
{% include "_linear_export.R" %}
{% if columns.weights %}
d <- d[d${{ data.symbol(columns.weights) }} > 0, ]
{% endif %}
weights <- {% if columns.weights %}d${{ data.symbol(columns.weights) }}{% else %}NULL{% endif %}

{% if errors.cluster %}
clusters <- d${{ data.symbol(errors.cluster, text=data.is_text(errors.cluster)) }}
{% endif %}
{% if columns.absorb and errors.vcov in ("classical", "hc1") %}
model[[3]] <- call("|", model[[3]], quote({% for name in columns.absorb %}{{ data.symbol(name, text=data.is_text(name)) }}{% if not loop.last %} + {% endif %}{% endfor %}))
# Every absorbed effect is counted and every row kept, which are not fixest's defaults.
fit <- fixest::feols(model, d, weights = weights, fixef.rm = "none", fixef.tol = 1e-10)
print(summary(fit, {% if errors.cluster %}cluster = clusters{% else %}vcov = {{ "iid" if errors.vcov == "classical" else "hetero" }}{% endif %}, ssc = fixest::ssc(fixef.K = "full")))
{% else %}
{% if columns.absorb %}
model <- update(model, ~ .{% for name in columns.absorb %} + factor({{ data.symbol(name, text=data.is_text(name)) }}){% endfor %})
{% endif %}
fit <- do.call(lm, list(model, quote(d), weights = weights))
{% if errors.cluster %}
V <- sandwich::vcovCL(fit, cluster = clusters, type = {{ errors.vcov | upper }})
df <- length(unique(clusters)) - 1
{% else %}
V <- {% if errors.vcov == "classical" %}vcov(fit, complete = FALSE){% else %}sandwich::vcovHC(fit, type = {{ errors.vcov | upper }}){% endif %}

df <- df.residual(fit)
{% endif %}
print(lmtest::coeftest(fit, V, df = df), digits = 7)
print(lmtest::coefci(fit, vcov. = V, df = df, level = 1 - {{ options.alpha }}))
print(unlist(summary(fit)[c("sigma", "r.squared", "adj.r.squared")]))
{% if options.type == 2 and "f" in result and result.axes.coefficients == design.coefficients and not columns.absorb %}
print(car::Anova(fit, vcov. = V, error.df = df))
{% endif %}
{% for name, hypothesis in result.details.hypotheses.items() if hypothesis.matrix is not none and name + ".f" in result and not columns.absorb %}
writeLines({{ name }})
L <- {{ hypothesis.matrix }}[, !is.na(coef(fit)), drop = FALSE]
L <- L[with(qr(t(L)), pivot[1:rank]), , drop = FALSE]
print(car::linearHypothesis(fit, L, vcov. = V, error.df = df, singular.ok = TRUE))
{% endfor %}
{% endif %}
