{# What the verify blocks of the models share. #}
alpha <- {{ options.alpha }}
type <- {{ options.type }}
test_of <- function(prefix) paste0(prefix, c("chi2", "p_value", "log10_p"))
same_chi2 <- function(prefix, chi2, df, ...) {
  same(paste0(prefix, "chi2"), chi2, floor = 1, ...)
  # Near zero the p-value moves with the root of the statistic.
  same_p(prefix, log_upper_chi2(chi2, df), digits = current$digits + pmin(0, log10(chi2) / 2), ...)
}
criteria <- c("loglik", "minus_2_loglik", "aic", "bic")
same_criteria <- function(fit) {
  same("loglik", logLik(fit))
  same("minus_2_loglik", -2 * logLik(fit))
  same("aic", AIC(fit))
  same("bic", BIC(fit))
}
ratios <- {{ result.details.get("ratios") }}
tested <- paste0("coefficients.", c("se", "z", "p_value", "log10_p", "interval"))
# `table` has the estimates, their standard errors and z.
same_coefficients <- function(table, interval) {
  same("coefficients.se", table[, 2])
  same("coefficients.z", table[, 3], floor = 1)
  same_p("coefficients.", log(2) + pnorm(-abs(table[, 3]), log.p = TRUE))
  same("coefficients.interval", interval, floor = table[, 2])
}
same_ratios <- function(table, interval) by_formula("exp", {
  same("coefficients.wald", table[, 3]^2, floor = 1)
  growth <- pmax(1, abs(table[, 1]) + 3 * table[, 2])
  same(ratios, exp(table[, 1]), digits = current$digits - log10(growth))
  same(paste0(ratios, ".se"), exp(table[, 1]) * table[, 2], digits = current$digits - log10(growth))
  same(paste0(ratios, ".interval"), exp(interval), digits = current$digits - log10(growth))
})
# car's Wald tests of the terms. For type 1, which it lacks, each term's is tested with all the later ones.
same_wald <- function(fit, beta, cov, term_of) using("car", if (type == 1) "linearHypothesis" else "Anova", c("terms.df", test_of("terms.wald.")), {
  terms <- setdiff(term_of, 0)
  df <- tabulate(term_of)[terms]
  if (type == 1) {
    jointly <- function(from) {
      rows <- diag(length(beta))[term_of >= from, , drop = FALSE]
      car::linearHypothesis(fit, rows, vcov. = cov, test = "Chisq")$Chisq[2]
    }
    chi2 <- -diff(c(vapply(terms, jointly, 0), 0))
  } else {
    table <- car::Anova(fit, type = type, test.statistic = if (isS4(fit)) "Chisq" else "Wald", vcov. = cov)
    table <- tail(table[!is.na(table$Chisq) & !startsWith(rownames(table), "strata("), ], length(terms))
    chi2 <- table$Chisq
    df <- table$Df
  }
  same("terms.df", df)
  same_chi2("terms.wald.", chi2, df)
})
# The terms that one is adjusted for, by the formula's own account of which contains which.
adjusted_for <- function(term, inside) {
  others <- setdiff(seq_len(ncol(inside)), term)
  contains <- vapply(others, function(other) all(inside[inside[, term] > 0, other] > 0), TRUE)
  others[switch(type, others < term, !contains, TRUE)]
}
