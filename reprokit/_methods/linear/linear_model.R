{% block export %}
{% if "errors" in result.details %}
{% include "_weighted_export.R" %}
{% else %}
{% set design = result.details.design %}
{% set one = design.responses | length == 1 %}
{% set aliased = result["df_model"] + design.intercept < design.coefficients | length %}
{% set with_missing = false %}
{% include "_linear_export.R" %}
fit <- lm(model, d)
print({% if one %}summary{% else %}coef{% endif %}(fit))
{% if not one %}
tests <- c("Pillai", "Wilks", "Hotelling-Lawley", "Roy")
{% if result["approximation"] != "r" %}
# These p-values are from R's F approximations, and reprokit's are from 'approximation: {{ options.approximation | comment }}'.
{% endif %}
{% endif %}
{% set by_terms = result.details.hypotheses.values() | selectattr("matrix", "none") | list %}
{% if options.type == 3 %}
sum_coded <- local({
  saved <- options(contrasts = c("contr.sum", "contr.poly"))
  on.exit(options(saved))
  lm(model, d)
})
{% endif %}
{% if by_terms or (aliased and not one and options.type == 2) %}
# The test of the terms numbered `tested` after those `given`, against the whole model's error.
X <- model.matrix({% if options.type == 3 %}sum_coded{% else %}fit{% endif %})
term <- attr(X, "assign")
test_terms <- function(tested, given, y = model.response(model.frame(fit))) {
  part <- function(terms) if (length(terms)) lm(y ~ 0 + X[, term %in% terms]) else lm(y ~ 0)
  fits <- list(part(given), part(c(given, tested)), part(term))
  if (NCOL(y) == 1) return(print(do.call(anova, fits)[2, ]))
  for (test in tests) print(do.call(anova, c(fits, test = test))[2, ])
}
{% endif %}
{% if result.details.within %}
{% include "_export_within.R" %}
{% elif options.type == 1 or design.variables | length == 0 and not one %}
{% if one %}
print(anova(fit))
{% else %}
for (test in tests) print(anova(fit, test = test))
{% endif %}
{% elif aliased and not one %}
# car refuses a multivariate model with aliased coefficients.
{% for label in result.details.terms if result[label + ".df"] %}
writeLines({{ label }})
test_terms({{ [label] | term_numbers(design) }}, {{ [label] | term_numbers(design, 2) }})
{% endfor %}
{% elif design.variables %}
{% if one %}
print(car::Anova({% if options.type == 3 %}sum_coded{% else %}fit{% endif %}, type = {{ options.type }}))
{% else %}
for (test in tests) print(car::Anova({% if options.type == 3 %}sum_coded{% else %}fit{% endif %}, type = {{ options.type }}, test.statistic = test))
{% endif %}
{% endif %}
{% for name, hypothesis in result.details.hypotheses.items() if name + ".h" in result %}

writeLines({{ name }})
{% if hypothesis.responses is not none %}
M <- {{ hypothesis.responses }}
{% endif %}
{% if hypothesis.matrix is none %}
test_terms({{ hypothesis.terms | term_numbers(design) }}, {{ hypothesis.terms | term_numbers(design, options.type) }}{% if hypothesis.responses is not none %}, model.response(model.frame(fit)) %*% t(M){% endif %})
{% else %}
L <- {{ hypothesis.matrix }}
{% if result[name + ".df"] < hypothesis.matrix | length %}
L <- L[with(qr(t(L)), pivot[1:rank]), , drop = FALSE]
{% endif %}
{% if aliased %}
kept <- !is.na(as.matrix(coef(fit))[, 1])
full_rank <- lm(model.response(model.frame(fit)) ~ 0 + model.matrix(fit)[, kept])
{% endif %}
print(car::linearHypothesis({% if aliased %}full_rank, L[, kept, drop = FALSE]{% else %}fit, L{% endif %}{% if hypothesis.responses is not none and not one %}, P = t(M){% endif %}))
{% endif %}
{% endfor %}
{% include "_export_follow_ups.R" %}
{% endif %}
{% endblock %}

{% block verify %}
{% if "errors" in result.details %}
{% include "_weighted_verify.R" %}
{% else %}
{% set design = result.details.design %}
{% set within = result.details.within %}
{% set inner_factors = within.levels | list %}
with_missing <- FALSE
{% include "_linear_verify.R" %}
{% include "_criteria.R" %}
type <- {{ options.type }}
approximation <- {{ result["approximation"] }}
alpha <- {{ options.alpha }}
within_sizes <- {{ within.levels.values() | map("length") | list }}
idata <- rev(expand.grid(rev(lapply(within_sizes, function(k) factor(seq_len(k))))))
names(idata) <- sprintf("within.%d", seq_along(within_sizes))
{% include "_verify_model.R" %}
{% include "_verify_tests.R" %}
{% include "_verify_means.R" %}

{% if within %}
{% include "_verify_within.R" %}

{% for inner in within.terms %}
{% set first = loop.index0 * design.terms | length %}
M <- {{ within.contrasts(inner) }}
{% for name in result.details.terms[first : first + design.terms | length] %}
check_within({{ name }}, {{ loop.index }}, M, {{ name + ".pillai" in result }})
{% endfor %}
{% endfor %}
if (type > 1) check_repeated({{ result.details.terms }})
{% else %}
check_terms(match({{ result.details.terms }}, labels))
{% if "(Model).df" in result and "(Model)" not in result.details.hypotheses %}
check_named_terms("(Model)", setdiff(seq_along(labels), if (intercept) 1), given = if (intercept) 1)
{% endif %}
{% if "welch.f" in result and design.terms[1].label + ".canonical.raw" in result %}
check_discriminants({{ design.terms[1].label + ".canonical.raw" }})
{% endif %}
{% endif %}
{% for name, hypothesis in result.details.hypotheses.items() %}
M <- {{ hypothesis.responses }}
{% if hypothesis.matrix is none %}
check_named_terms({{ name }}, match({{ hypothesis.terms }}, labels), M)
{% elif hypothesis.in_words and within %}
{% if name + ".h" in result %}
check_linear({{ name }}, linear({{ hypothesis.matrix }}), M, {{ hypothesis.scale }})
{% endif %}
check_within({{ name }}, 1, M, {{ name + ".h" in result }}, linear({{ hypothesis.matrix }}))
{% elif hypothesis.contrasts is none %}
check_linear({{ name }}, linear({{ hypothesis.matrix }}), M)
{% else %}
check_contrasts({{ name }}, {{ hypothesis.contrasts }}, match({{ hypothesis.terms }}, labels), M)
{% endif %}
{% endfor %}
{% for margin in result.details.observed + result.details.margins %}
between <- all.vars(~ 1{% for variable in margin.between.variables %} + {{ data.variable(variable, true) }}{% endfor %})
inner <- match({{ margin.within.variables | map(attribute="label") | list }}, {{ inner_factors | map(attribute="label") | list }})
{% if loop.index <= result.details.observed | length %}
check_observed({{ margin.name }}, between, inner)
{% else %}
check_means({{ margin.name }}, between, inner, {{ result.details.post_hoc.get(margin.name) }})
{% endif %}
{% endfor %}
{% if "cells" in result.axes %}
{% include "_verify_variances.R" %}
{% endif %}
{% endif %}
{% endblock %}
