{% block export %}
{% set verifying = false %}
{% include "_model_data.R" %}
{% include "_mixed_fit.R" %}
print(summary(fit), correlation = FALSE, digits = 7)
{% if "terms.f" in result %}
print(anova(fit, type = {{ options.type }}))
{% endif %}
{% if "terms.df" in result and options.type > 1 %}
print(car::Anova({% if options.type == 3 %}sum_coded(fit){% else %}fit{% endif %}, type = {{ options.type }}))
{% endif %}
{% endblock %}

{% block verify %}
{% set verifying = true %}
{% set parts, gaussian = result.details.rows.formula, options.family == "gaussian" %}
{% include "_model_data.R" %}
{% include "_verify_models.R" %}
# The optimiser takes the same path unless it searches over coefficients, or over slopes in other units.
expect_digits({{ 5.5 if gaussian and not result.details.rescaled else 3.1 }})
again <- "lme4 made reprokit's fit too, so this checks the rows, the formula and the coding, and not the optimiser."
fitted <- using("lmerTest", "lmer, glmer", {{ result.values | list }}, note = again, independent = FALSE, {
{% include "_mixed_fit.R" %}
  table <- coef(summary(fit))
  same("n", nobs(fit))
  same("coefficients", table[, 1], floor = table[, 2])
  same("coefficients.se", table[, 2])
  same_criteria(fit)
  # lme4 lists the random terms by their numbers of levels, so each is found by its groups and effects.
  covariances <- lme4::VarCorr(fit)
  factors <- lme4::getME(fit, "flist")
  block <- function(groups, effects) {
    wanted <- colnames(model.matrix(effects, d))
    own <- names(factors)[attr(factors, "assign")] == paste(groups, collapse = ":")
    covariances[[which(own & vapply(covariances, function(x) setequal(rownames(x), wanted), TRUE))]][wanted, wanted, drop = FALSE]
  }
  blocks <- list()
  sizes <- c()
{% for term in parts.random %}
  groups <- all.vars(~ 1{% for name in term.groups %} + {{ data.symbol(name) }}{% endfor %})
  blocks[[{{ loop.index }}]] <- block(groups, ~ {{ result.details.random[loop.index0] | formula(data) }})
  sizes[paste(groups, collapse = ":")] <- nrow(unique(d[groups]))
{% endfor %}
  same("groups", sizes)
  variances <- c(unlist(lapply(blocks, diag)){% if gaussian %}, sigma(fit)^2{% endif %})
  same("random.variance", variances, floor = max(variances) / 10)
  same("random.sd", sqrt(variances), floor = sqrt(max(variances)))
  correlations <- function(x) {
    x <- x[diag(x) > 0, diag(x) > 0, drop = FALSE]
    if (length(x) > 1) cov2cor(x)[lower.tri(x)]
  }
{% if "random.correlation" in result %}
  same("random.correlation", unlist(lapply(blocks, correlations)), floor = 1)
{% endif %}
{% if "theta" in result %}
  same("theta", lme4::getME(fit, "glmer.nb.theta"))
{% endif %}
{% if gaussian %}
  same("coefficients.df", table[, "df"])
  half <- qt(1 - alpha / 2, table[, "df"]) * table[, 2]
  same("coefficients.interval", c(table[, 1] - half, table[, 1] + half), floor = half)
{% else %}
  interval <- confint(fit, "beta_", level = 1 - alpha, method = "Wald")
  same("coefficients.interval", interval, floor = table[, 2])
  same_ratios(table, interval)
{% endif %}
})
if (fitted) {
  beta <- lme4::fixef(fit)
  single <- diag(length(beta))
  field <- function(tests, name) vapply(tests, function(test) as.double(tail(na.omit(test[[name]]), 1)), 0)
{% if gaussian and not options.reml %}
  no_package("Satterthwaite's tests of a fit by maximum likelihood apart from lmerTest", "summary, anova", note = again, {
    same("coefficients.t", table[, "t value"], floor = 1)
    same_p("coefficients.", log_upper_f(table[, "t value"]^2, 1, table[, "df"]))
{% if "terms.f" in result %}
    tests <- anova(fit, type = type)
    same("terms.f", tests$`F value`, floor = 1)
    same("terms.df2", tests$DenDF)
    same_p("terms.", log_upper_f(tests$`F value`, tests$NumDF, tests$DenDF))
{% endif %}
  })
{% elif gaussian %}
  # pbkrtest evaluates the call again where it cannot see these variables.
  whole <- as(fit, "lmerMod")
  whole@call[[1]] <- quote(lme4::lmer)
  whole@call$formula <- model
  whole@call$data <- d
  # It also asks the hypothesis for a formula, to print.
  satterthwaite <- function(rows) pbkrtest::SATmodcomp(whole, structure(rows, formula = model))$test
  using("pbkrtest", "SATmodcomp", c("coefficients.t", "coefficients.df", "coefficients.p_value", "coefficients.log10_p"), {
    tests <- lapply(seq_along(beta), function(j) satterthwaite(single[j, , drop = FALSE]))
    same("coefficients.t", sign(beta) * sqrt(field(tests, "statistic")), floor = 1)
    same("coefficients.df", field(tests, "ddf"))
    same_p("coefficients.", log_upper_f(field(tests, "statistic"), 1, field(tests, "ddf")))
  })
{% if "terms.f" in result %}
  using("pbkrtest", "SATmodcomp", paste0("terms.", c("f", "df2", "p_value", "log10_p")), {
    hypotheses <- lmerTest::show_tests(anova(fit, type = type))
    tests <- lapply(hypotheses, satterthwaite)
    same("terms.f", field(tests, "statistic"), floor = 1)
    same("terms.df2", field(tests, "ddf"))
    same_p("terms.", log_upper_f(field(tests, "statistic"), field(tests, "ndf"), field(tests, "ddf")))
  })
{% endif %}
{% else %}
  using("car", "linearHypothesis", c("coefficients.z", "coefficients.p_value", "coefficients.log10_p"), {
    chi2 <- field(lapply(seq_along(beta), function(j) car::linearHypothesis(fit, single[j, ])), "Chisq")
    same("coefficients.z", sign(beta) * sqrt(chi2), floor = 1)
    same_p("coefficients.", log_upper_chi2(chi2, 1))
  })
{% endif %}
{% if "icc" in result %}
  by_formula("getME", {
    between <- sigma(fit)^2 * sum((lme4::getME(fit, "Lambdat") %*% lme4::getME(fit, "Zt"))^2) / nobs(fit)
    fixed <- var(drop(model.matrix(fit) %*% beta))
    same("icc", between / (between + sigma(fit)^2), floor = 1)
    same("r2.marginal", fixed / (fixed + between + sigma(fit)^2), floor = 1)
    same("r2.conditional", (fixed + between) / (fixed + between + sigma(fit)^2), floor = 1)
  })
{% endif %}
{% if "terms.df" in result %}
  coded <- {% if options.type == 3 %}sum_coded(fit){% else %}fit{% endif %}

  term_of <- attr(model.matrix(coded), "assign")
  same_wald(coded, beta, vcov(coded), term_of)
{% endif %}
{% if "terms.lr.chi2" in result %}
  no_package("likelihood-ratio tests of mixed models apart from lme4", "anova", note = again, {
    inside <- attr(terms(fit), "factors")
    loglik <- function(terms) {
      d$x <- model.matrix(coded)[, term_of %in% c(0, terms), drop = FALSE]
      bars <- vapply(lme4::findbars(model), function(bar) paste0("(", deparse1(bar), ")"), "")
      shift <- lme4::getME(fit, "offset")
      model <- reformulate(c("0", if (ncol(d$x)) "x", "offset(shift)", bars), model[[2]])
{% if gaussian %}
      logLik(lme4::lmer(model, d, REML = FALSE))
{% elif options.family == "negative-binomial" %}
      logLik(lme4::glmer.nb(model, data = d))
{% else %}
      logLik(lme4::glmer(model, d, {{ options.family }}))
{% endif %}
    }
    gain <- function(term) loglik(c(adjusted_for(term, inside), term)) - loglik(adjusted_for(term, inside))
    same_chi2("terms.lr.", 2 * vapply(setdiff(term_of, 0), gain, 0), tabulate(term_of))
  })
{% endif %}
{% if "icc" in result and parts.random | length == 1 and not parts.offsets and not result.details.random[0].variables and result["coefficients"] | length == result.details.design.coefficients | length %}
  # nlme shares no code with lme4, and fits a single random intercept as surely.
  using("nlme", "lme", c("coefficients", "coefficients.se", "loglik", "random.sd"), {
    expect_digits(3.5)
    d$unit <- interaction(d[groups], drop = TRUE)
    other <- nlme::lme(formula(fit, fixed.only = TRUE), d, ~ 1 | unit, method = {{ "REML" if options.reml else "ML" }})
    same("coefficients", nlme::fixef(other), floor = table[, 2])
    same("coefficients.se", sqrt(diag(vcov(other))))
    same("loglik", logLik(other))
    same("random.sd", sqrt(c(nlme::getVarCov(other), sigma(other)^2)), floor = sqrt(max(variances)))
  })
{% endif %}
}
{% endblock %}
