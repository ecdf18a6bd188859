{% block export %}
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
{% if options.type == 1 or design.variables | length == 0 and not one %}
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
{% for name, hypothesis in result.details.hypotheses.items() if result[name + ".df"] %}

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
{% endblock %}

{% block verify %}
{% set design = result.details.design %}
with_missing <- FALSE
{% include "_linear_verify.R" %}
{% include "_criteria.R" %}
type <- {{ options.type }}
approximation <- {{ result["approximation"] }}
alpha <- {{ options.alpha }}
{% include "_manova_verify.R" %}

check_terms(match({{ result.details.terms }}, labels))
{% for name, hypothesis in result.details.hypotheses.items() %}
M <- {{ hypothesis.responses }}
{% if hypothesis.matrix is none %}
check_named_terms({{ name }}, match({{ hypothesis.terms }}, labels), M)
{% elif hypothesis.contrasts is none %}
check_linear({{ name }}, linear({{ hypothesis.matrix }}), M)
{% else %}
check_contrasts({{ name }}, {{ hypothesis.contrasts }}, match({{ hypothesis.terms }}, labels), M)
{% endif %}
{% endfor %}
{% for term in design.terms if term.label + ".means" in result %}
check_means(match({{ term.label }}, labels))
{% endfor %}
{% endblock %}
