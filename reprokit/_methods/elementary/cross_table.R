{% block export %}
{% if "proportions" in result %}
{% set down = result.details.factors[0] %}
rows <- {{ data.frame([options.counts] if options.counts else [], factors=[down]) }}
level <- rows${{ data.symbol(down, text=true) }}
{% if result.axes["row levels"] | sort == ["0", "1"] %}
if (is.logical(level)) level <- as.integer(level)
{% endif %}
counts <- xtabs({% if options.counts %}{{ data.symbol(options.counts) }} {% endif %}~ factor(level, {{ result.axes["row levels"] }}), rows)
shares <- {{ result["proportions"] }}
print(counts)
test <- chisq.test(counts, p = shares, rescale.p = TRUE)
print(data.frame(chi2 = test$statistic[[1]], df = test$parameter[[1]], p_value = test$p.value))
{% if "binomial.p_value" in result %}
print(binom.test(counts[[1]], sum(counts), shares[1], conf.level = 1 - {{ options.alpha }}))
print(c(one_sided = binom.test(counts[[1]], sum(counts), shares[1], if (counts[[1]] <= sum(counts) * shares[1]) "less" else "greater")$p.value))
{% endif %}
{% else %}
{% set down, across = result.details.factors %}
rows <- {{ data.frame([options.counts] if options.counts else [], factors=[down, across]) }}
counts <- xtabs({% if options.counts %}{{ data.symbol(options.counts) }} {% endif %}~ {{ data.symbol(down, text=true) }} + {{ data.symbol(across, text=true) }}, rows)
{% if options.paired %}
levels <- union(rownames(counts), colnames(counts))
square <- matrix(0, length(levels), length(levels), dimnames = list(levels, levels))
square[rownames(counts), colnames(counts)] <- counts
print(addmargins(square))
print(mcnemar.test(square, correct = {{ options.correct }}))
{% else %}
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
{% endif %}
{% endif %}
{% endblock %}

{% block verify %}
alpha <- {{ options.alpha }}
# Near 0, the p-value on one degree of freedom moves with the root of the statistic.
same_test <- function(prefix, chi2, df) {
  same(paste0(prefix, "chi2"), chi2, floor = 1 + n * 1e-5)
  same_p(prefix, log_upper_chi2(max(chi2, 0), df), margin = 1e-6 * (chi2 < 1e-3) + 1e-14 * n)
}
{% if "proportions" in result %}
{% include "_goodness_of_fit_verify.R" %}
{% else %}
{% set down, across = result.details.factors %}
frame <- {{ data.frame([options.counts] if options.counts else [], factors=[down, across]) }}
counts <- with(frame, tapply(
  {% if options.counts %}{{ data.symbol(options.counts) }}{% else %}rep(1, nrow(frame)){% endif %},
  list({{ data.symbol(down, text=true) }}, {{ data.symbol(across, text=true) }}), sum, default = 0
))
n <- sum(counts)
counts <- counts[match({{ result.axes["row levels"] }}, rownames(counts)), match({{ result.axes["column levels"] }}, colnames(counts))]
counts[is.na(counts)] <- 0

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
{% if options.paired %}
changes <- (counts + t(counts))[upper.tri(counts)]
df <- sum(changes > 0)
if (all(changes > 0)) using("stats", "mcnemar.test", c("mcnemar.chi2", "mcnemar.p_value"), {
  test <- mcnemar.test(unname(counts), correct = {{ options.correct }})
  same_test("mcnemar.", test$statistic, test$parameter)
  same("df", test$parameter)
  same("reject", test$p.value < alpha)
}) else no_package("Bowker's test with empty pairs of cells", "pchisq", {
  chi2 <- sum((counts - t(counts))[upper.tri(counts)]^2 / changes, na.rm = TRUE)
  same_test("mcnemar.", chi2, df)
  same("df", df)
  same("reject", log_upper_chi2(chi2, df) < log(alpha))
})
if (nrow(counts) == 2) using("stats", "binom.test", "mcnemar.exact.p_value", {
  p_value <- binom.test(counts[1, 2], changes)$p.value
  same_p("mcnemar.exact.", if (p_value > 1e-290) log(p_value) else NA)
})
{% else %}
{% include "_independence_verify.R" %}
{% endif %}
{% endif %}
{% endblock %}
