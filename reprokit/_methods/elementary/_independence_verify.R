{# The checks of the tests of independence, on `counts`. #}
using("stats", "chisq.test", c("chi2", "df", "p_value", "expected", "residuals.pearson", "residuals.adjusted"), {
  test <- chisq.test(counts, correct = {{ options.correct }})
  df <- test$parameter
  same_test("", test$statistic, df)
  same_test("yates.", chisq.test(counts)$statistic, df)
  same("df", df)
  same("expected", test$expected)
  same("residuals.pearson", test$residuals, floor = 1)
  same("residuals.adjusted", test$stdres, floor = 1)
})
using("stats", "loglin", paste0("likelihood_ratio.", c("chi2", "p_value", "log10_p")), {
  fit <- loglin(counts, list(1, 2), print = FALSE)
  same_test("likelihood_ratio.", fit$lrt, fit$df)
})
{% if "fisher.p_value" in result %}
using("stats", "fisher.test", c("fisher.p_value", "fisher.log10_p"), {
  # Beyond 2 × 2, R merges tables whose probabilities agree to about seven digits.
  sure <- min(if (df > 1) 6 else 9, digits_after(100 * n))
  p_value <- function(...) fisher.test(counts, conf.int = FALSE, workspace = 2e7, ...)$p.value
  same_p("fisher.", log(p_value()), digits = sure)
  if (df == 1) same_p("fisher.one_sided.", log(min(p_value(alternative = "less"), p_value(alternative = "greater"))), digits = sure)
})
{% endif %}
using("vcd", "assocstats", c("cramer_v", "contingency"), {
  measures <- vcd::assocstats(as.table(counts))
  same("cramer_v", measures$cramer, floor = 1)
  same("contingency", measures$contingency, floor = 1)
})
{% if "odds_ratio" in result %}
using("vcd", "oddsratio", c("odds_ratio", "odds_ratio.interval"), {
  ratio <- vcd::oddsratio(as.table(counts), log = FALSE)
  same("odds_ratio", coef(ratio))
  same("odds_ratio.interval", confint(ratio, level = 1 - alpha))
})
{% endif %}
by_formula("qchisq, cov.wt", {
  same("critical", qchisq(alpha, df, lower.tail = FALSE))
  same("reject", test$p.value < alpha)
  if (df == 1) same("phi", cov.wt(cbind(c(row(counts)), c(col(counts))), c(counts) / n, cor = TRUE)$cor[1, 2], floor = 1)
})
