{# The checks of one factor's shares. #}
{% set down = result.details.factors[0] %}
frame <- {{ data.frame([options.counts] if options.counts else [], factors=[down]) }}
counts <- with(frame, c(tapply(
  {% if options.counts %}{{ data.symbol(options.counts) }}{% else %}rep(1, nrow(frame)){% endif %},
  factor({{ data.symbol(down, text=true) }}, {{ result.axes["row levels"] }}), sum, default = 0
)))
n <- sum(counts)
shares <- {{ result["proportions"] }}
using("stats", "chisq.test", c("chi2", "p_value"), {
  test <- chisq.test(counts, p = shares, rescale.p = TRUE)
  same("totals.rows", test$observed)
  same_test("", test$statistic, test$parameter)
  same("df", test$parameter)
  same("fit.expected", test$expected)
  same("fit.residuals", test$residuals, floor = 1)
})
using("stats", "glm", c("likelihood_ratio.chi2", "likelihood_ratio.p_value"), {
  fit <- glm(counts ~ 0 + offset(log(n * shares)), family = poisson)
  same_test("likelihood_ratio.", deviance(fit), length(counts) - 1)
})
using("stats", "binom.test", c("shares.rows", "shares.interval"), {
  tests <- Map(binom.test, counts, n, shares, conf.level = 1 - alpha)
  same("shares.rows", vapply(tests, `[[`, 0, "estimate"))
  same("shares.interval", t(vapply(tests, function(each) c(each$conf.int), c(0, 0))))
  if (length(counts) == 2) {
    one_sided <- binom.test(counts[[1]], n, shares[1], if (counts[[1]] <= n * shares[1]) "less" else "greater")
    same_p("binomial.", if (one_sided$p.value > 1e-290) log(tests[[1]]$p.value) else NA)
    same_p("binomial.one_sided.", if (one_sided$p.value > 1e-290) log(one_sided$p.value) else NA)
  }
})
by_formula("qchisq", {
  same("n", n)
  same("critical", qchisq(alpha, length(counts) - 1, lower.tail = FALSE))
  same("cohen_w", sqrt(test$statistic / n), floor = 1)
  same("reject", (if (length(counts) == 2) tests[[1]] else test)$p.value < alpha)
})
