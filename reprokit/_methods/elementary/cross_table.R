{% block export %}
{% set down, across = result.details.factors %}
rows <- {{ data.frame([options.counts] if options.counts else [], factors=[down, across]) }}
counts <- xtabs({% if options.counts %}{{ data.symbol(options.counts) }} {% endif %}~ {{ data.symbol(down, text=true) }} + {{ data.symbol(across, text=true) }}, rows)
counts <- counts[rowSums(counts) > 0, colSums(counts) > 0]
print(addmargins(counts))
print(100 * prop.table(counts, 1))
test <- chisq.test(counts, correct = {{ options.correct }})
print(test)
cramer_v <- sqrt(sum(test$residuals^2) / sum(counts) / (min(dim(counts)) - 1))
print(data.frame(chi2 = test$statistic[[1]], p_value = test$p.value, cramer_v))
{% if "fisher.p_value" in result %}
print(fisher.test(counts, conf.level = 1 - {{ options.alpha }}, workspace = 2e7))
{% endif %}
{% endblock %}

{% block verify %}
{% set down, across = result.details.factors %}
frame <- {{ data.frame([options.counts] if options.counts else [], factors=[down, across]) }}
counts <- with(frame, tapply(
  {% if options.counts %}{{ data.symbol(options.counts) }}{% else %}rep(1, nrow(frame)){% endif %},
  list({{ data.symbol(down, text=true) }}, {{ data.symbol(across, text=true) }}), sum, default = 0
))
n <- sum(counts)
counts <- counts[match({{ result.axes["row levels"] }}, rownames(counts)), match({{ result.axes["column levels"] }}, colnames(counts))]
alpha <- {{ options.alpha }}

using("base", "tapply, proportions", "counts", {
  same("counts", counts)
  same("n", n)
  same("totals.rows", rowSums(counts))
  same("totals.columns", colSums(counts))
  same("shares.cells", proportions(counts))
  same("shares.rows", proportions(rowSums(counts)))
  same("shares.columns", proportions(colSums(counts)))
  same("shares.within_rows", proportions(counts, 1))
  same("shares.within_columns", proportions(counts, 2))
})
# Near 0, the p-value on one degree of freedom moves with the root of the statistic.
same_test <- function(prefix, chi2, df) {
  same(paste0(prefix, "chi2"), chi2, floor = 1 + n * 1e-5)
  same_p(prefix, log_upper_chi2(max(chi2, 0), df), margin = 1e-6 * (chi2 < 1e-3) + 1e-14 * n)
}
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
{% endblock %}
