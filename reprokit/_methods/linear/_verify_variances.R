{# The checks of equal variances in the cells. It follows _verify_model.R. #}
expect_digits(digits)
cell <- interaction(d[factor_names], drop = TRUE)
groups <- lapply(split(seq_len(n), cell), function(rows) centred(y[rows, , drop = FALSE]))
group_sizes <- tabulate(cell)
# A cell's own spread may be far below that of the whole.
expect_digits(min(digits, digits_after(n * max(lengths_of(y) / vapply(groups[group_sizes > 1], lengths_of, numeric(p))))))
{% if "box_m" in result %}
{% include "_box_m.R" %}

{% endif %}
same_f <- function(prefix, f, df1, df2) {
  same(paste0(prefix, "f"), f, floor = 1e-2)
  same_p(prefix, log_upper_f(f, df1, df2))
}
{% if "levene.df1" in result %}
expect_digits(digits - 1)
for (key in c("median", "mean", "residuals")) using("car", "leveneTest", paste0("levene.", key, ".f"), {
  centre <- switch(key, median = median, mean = mean, residuals = function(z) 0)
  tests <- by_column(if (key == "residuals") fit$residuals else y, function(z) car::leveneTest(z, cell, centre))
  same("levene.df1", tests[[1]]$Df[1])
  same("levene.df2", tests[[1]]$Df[2])
  same_f(paste0("levene.", key, "."), gather(tests, function(test) test[1, 2]), tests[[1]]$Df[1], tests[[1]]$Df[2])
})
no_package("SPSS's trimmed and adjusted forms of Levene's test", "sort, pf", {
  # Twenty copies of each value make the 5% that is cut off a whole number of them.
  trimmed <- function(z) mean(sort(rep(z, 20))[(length(z) + 1):(19 * length(z))])
  test <- function(z, centre) {
    gaps <- abs(z - ave(z, cell, FUN = centre))
    inside <- rowsum((gaps - ave(gaps, cell))^2, cell)
    f <- sum((ave(gaps, cell) - mean(gaps))^2) / (nlevels(cell) - 1) / (sum(inside) / (n - nlevels(cell)))
    c(f, sum(inside)^2 / sum(inside^2 / pmax(group_sizes - 1, 1)))
  }
  same_f("levene.trimmed.", apply(y, 2, test, trimmed)[1, ], nlevels(cell) - 1, n - nlevels(cell))
  adjusted <- apply(y, 2, test, median)
  same("levene.adjusted.df2", adjusted[2, ])
  same_f("levene.adjusted.", adjusted[1, ], nlevels(cell) - 1, adjusted[2, ])
})
{% endif %}
{% if "bartlett.chi2" in result %}
using("stats", "bartlett.test", "bartlett.chi2", {
  tests <- by_column(y, function(z) bartlett.test(z / sd(z), cell))
  statistics <- gather(tests, function(test) test$statistic)
  expect_digits(min(digits, digits_after(100 * n)))
  same("bartlett.chi2", statistics, floor = 1)
  same("bartlett.df", tests[[1]]$parameter)
  same_p("bartlett.", log_upper_chi2(statistics, tests[[1]]$parameter), margin = 1e-6 * (statistics < 1e-3))
})
{% endif %}
{% if "welch.f" in result %}
using("stats", "oneway.test", "welch.f", {
  tests <- by_column(y, function(z) oneway.test(z ~ cell))
  df2 <- gather(tests, function(test) test$parameter[2])
  same("welch.df1", tests[[1]]$parameter[1])
  same("welch.df2", df2)
  same_f("welch.", gather(tests, function(test) test$statistic), tests[[1]]$parameter[1], df2)
})
{% endif %}
