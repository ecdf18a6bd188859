{# The checks of a T² test on x̄ and S. It follows _t2_verify.R. #}
pooled <- {{ options.covariance | default("pooled") == "pooled" }}
n <- sum(sizes)
means <- lapply(xs, colMeans)
centre <- if (two) means[[1]] - means[[2]] else means[[1]]
deviations <- lapply(xs, centred)
covs <- Map(function(x, n) cov(x) * (nrow(x) - 1) / (n - 1), xs, sizes)
if (pooled) {
  df <- n - length(xs)
  size <- 1 / sum(1 / sizes)
  root <- root_of(do.call(rbind, deviations)) / sqrt(df)
} else {
  size <- 1
  parts <- Map(function(x, n) x / sqrt(n * (n - 1)), deviations, sizes)
  root <- root_of(do.call(rbind, parts))
  spread <- vapply(parts, function(x) {
    share <- crossprod(whitened(x, root))
    sum(share^2) + sum(diag(share))^2
  }, 0)
  df <- (p + p^2) / sum(spread / (sizes - {{ 0 if options.df_rule | default("") == "johnson-wichern" else 1 }}))
}
# A covariance matrix that was given has lost the digits that rows would have kept.
given <- any(vapply(samples, function(s) is.null(s$rows), TRUE))
expect_digits(digits_after((condition_of(root) * cancelled)^(1 + given) * sqrt(min(n, 1e6))))
f_scale <- df * p / (df - p + 1)

by_formula("colMeans, cov", {
  same("n", n)
  same("df_error", df)
  same("effective_n", size)
  for (name in c("mean", "difference")) same(name, origin + centre, scale = lengths_of(root))
  same_matrix("cov", if (pooled) Reduce(`+`, Map(`*`, covs, (sizes - 1) / df)) else Reduce(`+`, Map(`/`, covs, sizes)))
  for (i in seq_along(xs)) {
    same(paste0("n", i), sizes[i])
    same(paste0("mean", i), rowSums(terms[[i]]) + means[[i]], scale = sqrt(diag(covs[[i]])))
    same_matrix(paste0("cov", i), covs[[i]])
  }
  if (two) {
    sds <- sqrt(rbind(diag(covs[[1]]), diag(covs[[2]])))
    same("group_sizes", sizes)
    same("group_means", rbind(rowSums(terms[[1]]) + means[[1]], rowSums(terms[[2]]) + means[[2]]), scale = sds)
    same("group_sds", sds)
    same("group_ses", sds / sqrt(sizes))
  }
  measures <- samples[[1]]
  measure_cov <- crossprod(centred(measures$x)) / (measures$n - 1)
  sds <- sqrt(diag(measure_cov))
  same("measure_means", rowSums(measures$origin) + colMeans(measures$x), scale = sds)
  same("measure_sds", sds)
  same("measure_ses", sds / sqrt(n))
  same_matrix("measure_cov", measure_cov)
})
found <- same_regions(centre, root, size, f_scale, df - p + 1)
t2 <- found$t2

same_univariate <- function(t, df, ...) {
  same("univariate.t", t, floor = 0.01, ...)
  same("univariate.df", if (pooled) df[1] else df)
  same_p("univariate.", log(2) + pt(-abs(t), df, log.p = TRUE), ...)
}
by_formula("colMeans, sd", {
  same("univariate.d", (centre - target) / lengths_of(root), floor = 0.01)
  same("partial_eta_squared", t2 / (t2 + df), floor = 1e-4 / df)
})
by_formula("pchisq, qchisq", {
  limit <- qchisq(alpha, p, lower.tail = FALSE)
  same("chi2.critical", limit)
  same("chi2.reject", t2 > limit)
  if (pooled) same_p("chi2.", log_upper_chi2(t2, p))
  same("multiplier.chi2", sqrt(limit))
  same_intervals("chi2", found$estimates + outer(found$se, c(-1, 1)) * sqrt(limit))
})
levels <- list(t = rep(alpha, length(shares)), bonferroni = alpha * shares)
points <- lapply(levels, function(level) qt(level / 2, df, lower.tail = FALSE))
by_formula("qt", {
  same("multiplier.t", points$t[1])
  same("multiplier.bonferroni", points$bonferroni[if (length(unique(shares[1:p])) == 1) 1 else 1:p])
  for (i in seq_along(combinations)) {
    same(paste0(names(combinations)[i], ".multiplier.bonferroni"), points$bonferroni[p + i])
  }
})
if (pooled) no_package("the likelihood ratio and its determinants", "qr", {
  log_det <- 2 * sum(log(abs(diag(root))))
  log_ratio <- log1p(t2 / df)
  same("likelihood_ratio", exp(-n / 2 * log_ratio), digits = current$digits - log10(max(1, n * log_ratio, n / 1e4)))
  same("det_cov", exp(log_det))
  same("det_sigma", exp(log_det + p * log(df / n)))
  same("det_sigma0", exp(log_det + p * log(df / n) + log_ratio))
  same("det_sscp", exp(log_det + p * log(df)))
  same("det_sscp0", exp(log_det + p * log(df) + log_ratio))
})

if (!pooled) no_package("T2 with these degrees of freedom for unequal covariances", "backsolve, pf", {
  same_test(t2, t2 / f_scale, c(p, df - p + 1))
  same_p("chi2.", log_upper_chi2(t2, p))
})
same_criteria <- function() {
  same("wilks", 1 / (1 + t2 / df))
  same("pillai", t2 / (t2 + df), floor = 1e-4 / df)
  for (name in c("hotelling_lawley", "roy")) same(name, t2 / df, floor = 1e-4 / df)
}
if (pooled) by_formula("backsolve", same("t2", t2, floor = 1e-4))
if (!has_rows) by_formula("backsolve, pf", {
  if (pooled) same_test(NULL, t2 / f_scale, c(p, df - p + 1))
  same_criteria()
  shares_of <- Map(function(cov, n) diag(cov) / n / lengths_of(root)^2, covs, sizes)
  own_df <- if (pooled) df else 1 / (shares_of[[1]]^2 / (sizes[1] - 1) + shares_of[[2]]^2 / (sizes[2] - 1))
  same_univariate((centre - target) / found$se[1:p], own_df)
})
if (!pooled || !has_rows) by_formula("qt", {
  for (kind in names(points)) same_intervals(kind, found$estimates + outer(found$se * points[[kind]], c(-1, 1)))
})

if (has_rows) {
  made <- if (given) "From rows made to have the summary's mean and covariance." else ""
  zs <- lapply(xs, whitened, root)
  mu <- drop(whitened(t(target), root))
  # rrcov ignores mu with two samples, and anova has none, so there the rows are moved by it.
  moved <- sweep(zs[[1]], 2, mu)
  moved_digits <- min(current$digits, digits_after(10 * max(abs(mu)) * sqrt(n)))

  # Both packages take p as 1 - pf, which reaches 0, so their F goes to the upper tail of pf.
  if (pooled) using("ICSNP", "HotellingsT2", c("f", "chi2.p_value"), note = made, {
    test <- ICSNP::HotellingsT2(zs[[1]], if (two) zs[[2]], mu = mu)
    # What it names T.2 is F, unless the test is "chi".
    chi <- ICSNP::HotellingsT2(zs[[1]], if (two) zs[[2]], mu = mu, test = "chi")
    same_test(chi$statistic, test$statistic, test$parameter)
    same_p("chi2.", log_upper_chi2(chi$statistic, chi$parameter))
  })
  if (pooled) using("rrcov", "T2.test", "t2", note = made, {
    test <- if (two) rrcov::T2.test(moved, zs[[2]]) else rrcov::T2.test(zs[[1]], mu = mu)
    # Older releases give only F, under the name T^2.
    f <- test$statistic[length(test$statistic)]
    statistic <- if (length(test$statistic) == 2) test$statistic[1]
    same_test(statistic, f, test$parameter, if (two) moved_digits else current$digits)
  })
  criteria <- c(wilks = "Wilks", pillai = "Pillai", hotelling_lawley = "Hotelling-Lawley", roy = "Roy")
  if (pooled) using("stats", "anova, lm", c("f", names(criteria)), note = made, {
    y <- rbind(moved, if (two) zs[[2]])
    fit <- if (two) lm(y ~ rep(0:1, sizes)) else lm(y ~ 1)
    if (p > 1) {
      for (name in names(criteria)) {
        row <- unlist(anova(fit, test = criteria[[name]])[1 + two, 2:5])
        same(name, row[1], floor = if (name == "wilks") 0 else 1e-4 / df, digits = moved_digits)
      }
      same_test(NULL, row[2], row[3:4], moved_digits)
    } else {
      same_test(NULL, coef(summary(fit))[1 + two, "t value"]^2, c(1, df.residual(fit)), moved_digits)
    }
  })
  if (pooled && p == 1) no_package("the multivariate criteria of one variable", "backsolve", same_criteria())
  using("stats", "t.test", c("univariate.t", "univariate.df", "univariate.p_value"), note = made, {
    tests <- vapply(1:p, function(j) {
      test <- t.test(xs[[1]][, j], if (two) xs[[2]][, j], mu = target[j], var.equal = pooled)
      c(test$statistic, test$parameter)
    }, c(0, 0))
    same_univariate(tests[1, ], tests[2, ])
  })
  if (pooled) using("stats", "t.test", c("intervals.t", "intervals.bonferroni"), note = made, {
    for (kind in names(levels)) {
      bounds <- t(vapply(seq_along(shares), function(i) {
        y <- lapply(xs, function(x) drop(x %*% statements[i, ]))
        t.test(y[[1]], if (two) y[[2]], var.equal = TRUE, conf.level = 1 - levels[[kind]][i])$conf.int
      }, c(0, 0)))
      digits <- min(current$digits, digits_after(0.1 / levels[[kind]]))
      same_intervals(kind, bounds + drop(statements %*% origin), digits = digits)
    }
  })
}
