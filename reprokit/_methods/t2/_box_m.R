{# Box's M. `groups` lists matrices with each group's sums of squares and products, and `group_sizes` their n. #}
local({
  nu <- group_sizes - 1
  q <- ncol(groups[[1]])
  k <- length(nu)
  log_det <- function(x, df) 2 * sum(log(abs(diag(root_of(x))))) - q * log(df)
  own <- unlist(Map(log_det, groups, nu))
  joint <- log_det(do.call(rbind, groups), sum(nu))
  m <- sum(nu * (joint - own))
  a1 <- (sum(1 / nu) - 1 / sum(nu)) * (2 * q^2 + 3 * q - 1) / (6 * (q + 1) * (k - 1))
  a2 <- (sum(1 / nu^2) - 1 / sum(nu)^2) * (q - 1) * (q + 2) / (6 * (k - 1))
  df1 <- (k - 1) * q * (q + 1) / 2
  df2 <- (df1 + 2) / abs(a2 - a1^2)
  f <- if (a2 > a1^2) m * (1 - a1 - df1 / df2) / df1 else df2 * m / (df1 * (df2 / (1 - a1 + 2 / df2) - m))
  # M is a small difference of large logarithms.
  worst <- max(vapply(groups, function(x) condition_of(root_of(x)), 0))
  expect_digits(min(current$digits, digits_after(sum(nu) * (worst^2 + max(abs(own))))))
  margin <- 1e-6 * (m < 1e-3)
  no_package("Box's M itself, or its F approximation", "qr, pf", {
    same("box_m", m, floor = 1)
    same("box_m.log_det", own, floor = 1)
    same("box_m.log_det_pooled", joint, floor = 1)
    same("box_m.f", f, floor = 1)
    same("box_m.df1", df1)
    same("box_m.df2", df2)
    same_p("box_m.f.", log_upper_f(f, df1, df2), margin = margin)
  })
  same_chi2 <- function(chi2, df) {
    same("box_m.chi2", chi2, floor = 1)
    same("box_m.df", df)
    same_p("box_m.", log_upper_chi2(chi2, df), margin = margin)
  }
  by_formula("qr, pchisq", same_chi2(m * (1 - a1), df1))
  if (q > 1 && all(vapply(groups, nrow, 0) == group_sizes)) using("rstatix", "box_m", "box_m.chi2", {
    x <- do.call(rbind, groups)
    test <- rstatix::box_m(whitened(x, root_of(x) / sqrt(sum(nu))), rep(seq_len(k), group_sizes))
    same_chi2(test$statistic, test$parameter)
  })
})
