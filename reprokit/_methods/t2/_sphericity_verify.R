{# The univariate approach to the repeated measures. It follows _t2_classical.R. #}
basis <- root_of(t(contrasts))
spread <- crossprod(whitened(root, basis))
ss <- n * sum(whitened(t(centre - target), basis)^2)
ss_error <- df * sum(diag(spread))
f <- ss * df / ss_error
greenhouse <- sum(diag(spread))^2 / (p * sum(spread^2))
epsilons <- c(
  averaged = 1, greenhouse_geisser = greenhouse, lower_bound = 1 / p,
  huynh_feldt = (n * p * greenhouse - 2) / (p * (df - p * greenhouse))
)[c("averaged"{% for name in ("greenhouse_geisser", "huynh_feldt", "lower_bound") if name in result %}, {{ name }}{% endfor %})]
no_package("every row of the repeated-measures table", "qr, pf", {
  same("averaged.ss", ss, floor = 1e-4 * ss_error / df)
  same("averaged.ss_error", ss_error)
  same("averaged.eta_squared", ss / (ss + ss_error), floor = 1e-4 / df)
  for (name in names(epsilons)) {
    own <- function(part) paste0(name, ".", part)
    df1 <- p * min(1, epsilons[[name]])
    same(name, epsilons[[name]])
    same(own("df1"), df1)
    same(own("df2"), df1 * df)
    same(own("ms"), ss / df1, floor = 1e-4 * ss_error / df)
    same(own("ms_error"), ss_error / (df1 * df))
    same(own("f"), f, floor = 1e-4)
    same_p(own(""), log_upper_f(f, df1, df1 * df))
  }
  log_w <- determinant(spread)$modulus[1] - p * log(sum(diag(spread)) / p)
  size <- df - (2 * p^2 + p + 2) / (6 * p)
  mauchly_df <- p * (p + 1) / 2 - 1
  same("mauchly", exp(log_w))
  same("mauchly.chi2", -size * log_w, floor = 1)
  same("mauchly.df", mauchly_df)
  terms <- log_upper_chi2(-size * log_w, mauchly_df + c(0, 4))
  weight <- (p + 2) * (p - 1) * (p - 2) * (2 * p^3 + 6 * p^2 + 3 * ncol(contrasts) + 2) / (288 * (p * size)^2)
  same_p("mauchly.", min(0, terms[1] + log1p(weight * expm1(terms[2] - terms[1]))))
})
{% if "mauchly" in result %}
if (has_rows) using("stats", "anova, mauchly.test", c("averaged.f", "mauchly"), note = made, {
  # R's test counts the measures, so the contrasts are turned back into as many columns.
  y <- whitened(sweep(xs[[1]], 2, target), basis) %*% t(qr.Q(qr(t(contrasts), tol = 0)))
  fit <- lm(y / sqrt(ss_error / df) ~ 1)
  within <- t(qr.Q(qr(t(contrasts), tol = 0)))
  row <- anova(fit, T = within, test = "Spherical")[1, ]
  same("averaged.f", row[["F"]], floor = 1e-4, digits = moved_digits)
  columns <- c(averaged = "Pr(>F)", greenhouse_geisser = "G-G Pr", huynh_feldt = "H-F Pr")
  for (name in intersect(names(columns), names(epsilons))) {
    same(paste0(name, ".p_value"), row[[columns[[name]]]], digits = moved_digits - 2)
  }
  test <- mauchly.test(fit, T = within)
  same("mauchly", test$statistic, digits = moved_digits - 2)
  same("mauchly.p_value", if (test$p.value <= 1) test$p.value else NA, digits = moved_digits - 2)
})
{% endif %}
