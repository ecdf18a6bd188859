{% block export %}
{% set verifying = false %}
library(survival)
{% include "_model_data.R" %}
{% include "_survival_fits.R" %}
print(all_rows)
print(summary(all_rows, times = {{ result["times"] }}, extend = TRUE))
{% if "groups.n" in result %}
print(by_group)
print(summary(by_group, times = {{ result["times"] }}, extend = TRUE))
{% endif %}
{% if "logrank.chi2" in result %}
print(log_rank)
print(c(chi2 = log_rank$chisq))
{% endif %}
{% if "coefficients" in result %}
print(summary(inflated(fit), conf.int = 1 - {{ options.alpha }}))
{% if "terms.df" in result and options.type > 1 %}
print(car::Anova(inflated({% if options.type == 3 %}sum_coded(fit){% else %}fit{% endif %}), type = {{ options.type }}, test.statistic = "Wald"))
{% elif "terms.lr.chi2" in result %}
print(anova(fit))
{% endif %}
{% if "proportional.chi2" in result %}
print(cox.zph(fit)$table)
{% endif %}
{% endif %}
{% endblock %}

{% block verify %}
{% set verifying = true %}
{% include "_model_data.R" %}
{% include "_verify_models.R" %}
same_curves <- function(prefix, curves) {
  name <- function(end) paste0(prefix, end)
  times <- {{ result["times"] }}
  found <- summary(curves, times = times, extend = TRUE)
  by_curve <- function(x) c(matrix(x, ncol = length(times), byrow = TRUE))
  medians <- rbind(found$table)
  reached <- function(x) ifelse(is.na(x), Inf, x)
  same(name("median"), reached(medians[, "median"]))
  same(name("median.interval"), reached(medians[, ncol(medians) - 1:0]))
  same(name("at_risk"), by_curve(found$n.risk))
  same(name("survival"), by_curve(found$surv))
  # R gives no standard error and no interval where the curve is 0.
  same(name("survival.se"), by_curve(found$std.err))
  same(name("survival.interval"), c(by_curve(found$lower), by_curve(found$upper)))
}
fitted <- using("survival", "survfit", {{ result.values | list }}, {
  for (name in c("Surv", "strata", "survfit", "survdiff", "coxph")) assign(name, getExportedValue("survival", name))
{% include "_survival_fits.R" %}
  same("n", all_rows$n)
  same_curves("", all_rows)
{% if "groups.n" in result %}
  same("groups.n", by_group$n)
  same_curves("groups.", by_group)
{% endif %}
})
if (fitted) {
  by_formula("sum", {
    status <- eval(model[[2]], d)[, "status"]
    same("events", sum(status))
{% if "groups.n" in result %}
    same("groups.events", tapply(status, d$.group, sum))
{% endif %}
{% if options.cluster %}
    same("clusters", length(unique(d${{ data.symbol(options.cluster) }})))
{% endif %}
  })
{% if "logrank.chi2" in result %}
  using("survival", "survdiff", c("groups.expected", "logrank.df", test_of("logrank.")), {
    same("groups.expected", expected <- rowSums(cbind(log_rank$exp)))
    same("logrank.df", sum(expected > 0) - 1)
    same_chi2("logrank.", log_rank$chisq, sum(expected > 0) - 1)
  })
{% elif "groups.expected" in result %}
  not_checked("groups.expected", "R gives these only with the log-rank test.")
{% endif %}
{% if "coefficients" in result %}
  expect_digits(7.5)
  using("survival", "coxph", c("coefficients", tested, criteria), {
    kept <- !is.na(coef(fit))
    found <- summary(inflated(fit))
    table <- coef(found)[kept, c(1, ncol(coef(found)) - 2:1), drop = FALSE]
    interval <- confint(inflated(fit), level = 1 - alpha)[kept, , drop = FALSE]
    same("coefficients", table[, 1], floor = table[, 2])
    same_coefficients(table, interval)
    same("coefficients.classical_se", coef(found)[kept, "se(coef)"])
    same_criteria(fit)
    same("null_loglik", fit$loglik[1])
    same("concordance", found$concordance[1])
    statistics <- c(lr. = found$logtest[[1]], score. = fit$score, wald. = inflated(fit)$wald.test[[1]])
    for (prefix in names(statistics)) {
      same(paste0(prefix, "df"), sum(kept))
      same_chi2(prefix, statistics[[prefix]], sum(kept))
    }
    same_ratios(table, interval)
  })
{% if "terms.df" in result %}
  coded <- inflated({% if options.type == 3 %}sum_coded(fit){% else %}fit{% endif %})
  term_of <- rep(seq_along(coded$assign), lengths(coded$assign))
  same_wald(coded, coef(coded), vcov(coded), term_of)
{% endif %}
{% if "terms.lr.chi2" in result %}
  using("survival", "coxph", test_of("terms.lr."), {
    inside <- attr(terms(fit), "factors")[, names(coded$assign), drop = FALSE]
    layers <- if (is.null(fit$strata)) rep(1, nrow(d)) else fit$strata
    loglik <- function(terms) {
      x <- coded$x[, term_of %in% terms, drop = FALSE]
      if (!ncol(x)) return(fit$loglik[1])
      coxph(fit$y ~ x + strata(layers), weights = fit$weights, ties = fit$method, eps = 1e-11, toler.chol = 1e-13)$loglik[2]
    }
    gain <- function(term) loglik(c(adjusted_for(term, inside), term)) - loglik(adjusted_for(term, inside))
    same_chi2("terms.lr.", 2 * vapply(unique(term_of), gain, 0), tabulate(term_of))
  })
{% endif %}
{% if "proportional.chi2" in result %}
  using("survival", "cox.zph", c("proportional.df", test_of("proportional."), test_of("terms.proportional.")), {
    tests <- survival::cox.zph(fit)$table
    last <- nrow(tests)
    same_chi2("terms.proportional.", tests[-last, 1], tests[-last, 2])
    same_chi2("proportional.", tests[last, 1], tests[last, 2])
    same("proportional.df", tests[last, 2])
  })
{% endif %}
{% endif %}
}
{% endblock %}
