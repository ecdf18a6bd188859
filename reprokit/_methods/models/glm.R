{% block export %}
{% set verifying = false %}
{% include "_model_data.R" %}
{% include "_glm_fit.R" %}
print(summary(fit))
{% if result.details.vcov %}
print(lmtest::coeftest(fit, covariance))
print(exp(cbind(ratio = na.omit(coef(fit)), lmtest::coefci(fit, level = 1 - {{ options.alpha }}, vcov. = covariance))))
{% else %}
print(exp(cbind(ratio = coef(fit), confint.default(fit, level = 1 - {{ options.alpha }}))))
{% endif %}
{% if "coefficients.profile" in result %}
# The intervals from the profile likelihood.
print(exp(suppressMessages(confint(fit, level = 1 - {{ options.alpha }}))))
{% endif %}
{% if "terms.df" in result %}
{% if options.type == 3 %}
fit <- sum_coded(fit)
{% endif %}
{% if options.type > 1 %}
print(car::Anova(fit, type = {{ options.type }}, test.statistic = "Wald", vcov. = covariance(fit)))
{% endif %}
{% if "terms.lr.chi2" in result %}
print({% if options.type == 1 %}anova(fit, test = "Chisq"){% else %}car::Anova(fit, type = {{ options.type }}){% endif %})
{% endif %}
{% endif %}
{% endblock %}

{% block verify %}
{% set verifying = true %}
{% set robust, counts = result.details.vcov, options.family == "negative-binomial" %}
{% include "_model_data.R" %}
{% include "_verify_models.R" %}
expect_digits({{ 5 if counts else 6 }})
fitted <- using({{ "MASS" if counts else "stats" }}, {{ "glm.nb" if counts else "glm" }}, {{ result.values | list }}, {
{% include "_glm_fit.R" %}
  kept <- !is.na(coef(fit))
  same("n", nobs(fit))
  same("coefficients", coef(fit)[kept], floor = sqrt(diag(vcov(fit)))[kept])
  same("coefficients.classical_se", sqrt(diag(vcov(fit)))[kept])
  same("deviance", deviance(fit), floor = 1)
  same("df_residual", fit$df.residual)
  same("null_deviance", fit$null.deviance, floor = 1)
  same("df_null", fit$df.null)
  same_criteria(fit)
{% if counts %}
  same("theta", fit$theta)
  # MASS takes the standard error from its last iteration but one.
  same("theta.se", attr(MASS::theta.ml(fit$y, fitted(fit), weights = weights(fit), limit = 100, eps = 1e-10), "SE"))
{% endif %}
  frame <- model.frame(fit)
  shift <- if (is.null(model.offset(frame))) numeric(nrow(d)) else model.offset(frame)
  outcome <- model.response(frame)
  prior <- model.weights(frame)
  null_model <- {% if result.details.design.intercept %}outcome ~ offset(shift){% else %}outcome ~ 0 + offset(shift){% endif %}

{% if counts %}
  null <- MASS::glm.nb(null_model, weights = prior, control = fit$control)
  same_chi2("lr.", 2 * (logLik(fit) - logLik(null)), fit$df.null - fit$df.residual)
{% else %}
  null <- glm(null_model, family(fit), weights = prior)
  same_chi2("lr.", fit$null.deviance - deviance(fit), fit$df.null - fit$df.residual)
{% endif %}
  same("null_loglik", logLik(null))
  same("lr.df", fit$df.null - fit$df.residual)
})
if (fitted) {
{% if robust %}
  using("sandwich", {{ "vcovCL" if options.cluster else "vcovHC" }}, tested, {
    table <- lmtest::coeftest(fit, covariance)
    same_coefficients(table, interval <- lmtest::coefci(fit, level = 1 - alpha, vcov. = covariance))
  }) && {
    same_ratios(table, interval)
    TRUE
  }
{% else %}
  table <- coef(summary(fit))
  interval <- confint.default(fit, level = 1 - alpha)[kept, , drop = FALSE]
  same_coefficients(table, interval)
  same_ratios(table, interval)
{% endif %}
{% if "coefficients.profile" in result %}
  using("MASS", "confint", c("coefficients.profile", paste0(ratios, ".profile")), {
    # A refit of R's that does not converge gives a wrong limit, with only a warning.
    unconverged <- function(warning) if (grepl("converge", conditionMessage(warning))) stop(conditionMessage(warning))
    profiles <- withCallingHandlers(profile(fit, alpha = alpha / 4), warning = unconverged)
    rises <- unlist(lapply(profiles, function(steps) diff(steps[[1]])))
    if (max(rises) > qnorm(1 - alpha / 8) / 2) stop("its steps are too coarse for so steep a profile.")
    limits <- matrix(confint(profiles, level = 1 - alpha), ncol = 2)[kept, , drop = FALSE]
    same("coefficients.profile", limits, floor = table[, 2], digits = 4.2)
    same(paste0(ratios, ".profile"), exp(limits), digits = 4.2 - log10(pmax(1, table[, 2])))
  })
{% endif %}
{% if "terms.df" in result %}
  coded <- {% if options.type == 3 %}sum_coded(fit){% else %}fit{% endif %}

  same_wald(coded, coef(coded), covariance(coded), attr(model.matrix(coded), "assign"))
{% endif %}
{% if "terms.lr.chi2" in result %}
  using(if (type == 1) "stats" else "car", if (type == 1) "anova" else "Anova", test_of("terms.lr."), {
    tests <- if (type == 1) anova(coded)[-1, c("Deviance", "Df")] else car::Anova(coded, type = type)
    same_chi2("terms.lr.", tests[[1]], tests$Df)
  })
{% endif %}
  by_formula("logLik, residuals", {
    full <- as.double(logLik(fit))
    none <- as.double(logLik(null))
    same("events", sum(if (is.matrix(outcome)) outcome[, 1] else outcome))
    same("dispersion", sum(residuals(fit, "pearson")^2) / fit$df.residual)
    same("r2.mcfadden", 1 - full / none, floor = 1)
    same("r2.cox_snell", cox_snell <- 1 - exp(2 * (none - full) / nrow(d)), floor = 1)
    same("r2.nagelkerke", cox_snell / (1 - exp(2 * none / nrow(d))), floor = 1)
{% if counts %}
    same("overdispersion", 1 / fit$theta)
{% endif %}
{% if options.cluster %}
    same("clusters", length(unique(d${{ data.symbol(options.cluster) }})))
{% endif %}
{% if "auc" in result %}
    sides <- split(round(fitted(fit), 13), fit$y)
    same("r2.tjur", mean(sides[[2]]) - mean(sides[[1]]), floor = 1)
    same("auc", wilcox.test(sides[[2]], sides[[1]], exact = FALSE)$statistic / prod(lengths(sides)))
{% endif %}
  })
}
{% endblock %}
