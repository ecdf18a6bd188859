{# The checks of repeated measures. It follows _verify_tests.R. #}
offset_growth <- function(residuals) max(1, abs(origin) / max(lengths_of(residuals)))

same_corrected <- function(prefix, epsilon, f, df1, df2) {
  same(prefix, epsilon)
  same(paste0(prefix, ".f"), f, floor = 1e-4)
  same_p(paste0(prefix, "."), log_upper_f(f, min(1, epsilon) * df1, min(1, epsilon) * df2))
}

# The term numbered i between the subjects, on the orthonormal contrasts M within them. For a
# simple effect or a trend, the functions L take the term's place.
check_within <- function(name, i, M, joint, L = NULL) {
  own <- function(...) paste(name, ..., sep = ".")
  residuals <- fit$residuals %*% t(M)
  growth <- offset_growth(residuals) * max(lengths_of(fit$residuals)) / max(lengths_of(residuals))
  if (joint && is.null(L)) check_named_terms(name, i, M, growth = growth)
  effects <- if (is.null(L)) added_by(i, adjusted_for(i, type), coded, y)$effects else estimate_of(fit, orthonormal(fit, L))
  effects <- effects %*% t(M)
  k <- nrow(M)
  ss <- sum(effects^2)
  error <- sum(residuals^2)
  df1 <- length(effects)
  df2 <- k * fit$df
  f <- ss / df1 / (error / df2)
  least <- 1e-4 / fit$df
  expect_digits(digits_after(growth * growth_of(fit, FALSE) * if (i == 1) condition_of(root_of(raw_x)) else 1))
  ours <- if ((type > 1 || !is.null(L)) && joint) by_formula else function(...) no_package("these tests of type I, or with a singular E", ...)
  ours("qr, svd, pf", {
    same(own("df"), nrow(effects))
    same(own("averaged.ss"), ss, floor = least * error)
    same(own("averaged.ms"), ss / df1, floor = least * error)
    same(own("averaged.ss_error"), error)
    same(own("averaged.ms_error"), error / df2)
    same(own("averaged.df1"), df1)
    same(own("averaged.df2"), df2)
    same(own("averaged.f"), f, floor = 1e-4)
    same_p(own("averaged."), log_upper_f(f, df1, df2))
    same(own("averaged.eta_squared"), ss / (ss + error), floor = least)
    same_eta_interval(own("averaged.eta_squared"), ss / (ss + error), df1, df2)
    same(own("averaged.total_eta_squared"), ss / sum((raw_y - mean(raw_y))^2), floor = least)
    same(own("averaged.generalised_eta_squared"), ss / (ss + sum(diag(e))), floor = least)
    squares <- svd(residuals, 0, 0)$d^2
    greenhouse <- sum(squares)^2 / (k * sum(squares^2))
    epsilons <- c(
      greenhouse_geisser = greenhouse,
      huynh_feldt = ((fit$df + 1) * k * greenhouse - 2) / (k * (fit$df - k * greenhouse)),
      lower_bound = 1 / k
    )
    for (key in names(epsilons)) {
      if (key == "lower_bound") no_package("the lower bound's p-value", "pf", NULL)
      used <- min(1, epsilons[[key]])
      same_corrected(own(key), epsilons[[key]], f, df1, df2)
      same(own(key, "df1"), used * df1)
      same(own(key, "df2"), used * df2)
      same(own(key, "ms"), ss / (used * df1), floor = least * error)
      same(own(key, "ms_error"), error / (used * df2))
    }
  })
  if (joint && !is.null(L)) using("stats", "anova, on nested models", own("averaged.f"), {
    z <- raw_y %*% t(M)
    weights <- qr(t((L$weights + outer(L$constant, shift))[, fit$columns, drop = FALSE]))
    restricted <- raw_x %*% qr.Q(weights, complete = TRUE)[, -seq_len(weights$rank), drop = FALSE]
    nested <- list(if (ncol(restricted)) lm(z ~ 0 + restricted) else lm(z ~ 0), lm(z ~ 0 + raw_x))
    row <- do.call(anova, c(nested, test = if (k > 1) "Spherical" else "F"))[2, ]
    expect_digits(min(current$digits, raw_digits - 1))
    same(own("averaged.f"), row$F, floor = 1e-4)
    same_p(own("averaged."), log_upper_f(row$F, df1, df2))
    if (k > 1) for (key in c("greenhouse_geisser", "huynh_feldt")) {
      same(own(key, "f"), row$F, floor = 1e-4)
      same(own(key, "p_value"), row[[if (key == "huynh_feldt") "H-F Pr" else "G-G Pr"]], digits = current$digits - 1)
    }
  })
  if (joint && k > 1 && df1 > 0) {
    expect_digits(min(current$digits, digits_after(n * squares[1] / squares[k])))
    no_package("Mauchly's chi-squared apart from its p-value", "svd", {
      same(own("mauchly.chi2"), ((2 * k^2 + k + 2) / (6 * k) - fit$df) * sum(log(squares / mean(squares))), floor = 1)
      same(own("mauchly.df"), k * (k + 1) / 2 - 1)
    })
    using("stats", "mauchly.test", own("mauchly"), {
      test <- mauchly.test(lm(y ~ 0 + fit$x, tol = 1e-12), T = M)
      same(own("mauchly"), test$statistic)
      if (test$p.value > 1e-300) same_p(own("mauchly."), log(min(1, test$p.value)))
    })
  }
}

# car's own tables, whose terms are in the order of `names`.
check_repeated <- function(names) using("car", "Anova, with idata", paste0(names, ".averaged.f"), {
  z <- raw_y / max(lengths_of(fit$residuals))
  design <- as.formula(paste("~", paste(names(idata), collapse = " * ")))
  table <- car::Anova(lm_of(z, raw_d, contrasts = coding), idata = idata, idesign = design, type = type)
  found <- summary(table, multivariate = FALSE)
  unit <- max(lengths_of(fit$residuals))^2
  for (i in seq_along(names)) {
    own <- function(...) paste(names[i], ..., sep = ".")
    row <- found$univariate.tests[i, ]
    expect_digits(min(raw_digits, digits_after(n * sum(z^2) / row[["Error SS"]])))
    same(own("averaged.ss"), row[["Sum Sq"]] * unit, floor = 1e-4 * row[["Error SS"]] * unit)
    same(own("averaged.ss_error"), row[["Error SS"]] * unit)
    same(own("averaged.df1"), row[["num Df"]])
    same(own("averaged.df2"), row[["den Df"]])
    same(own("averaged.f"), row[["F value"]], floor = 1e-4)
    same_p(own("averaged."), log_upper_f(row[["F value"]], row[["num Df"]], row[["den Df"]]))
    if (!table$singular[i] && table$terms[i] %in% rownames(found$pval.adjustments)) {
      epsilons <- found$pval.adjustments[table$terms[i], c("GG eps", "HF eps")]
      for (j in 1:2) {
        name <- own(c("greenhouse_geisser", "huynh_feldt")[j])
        same_corrected(name, epsilons[[j]], row[["F value"]], row[["num Df"]], row[["den Df"]])
      }
    }
    if (!table$singular[i]) {
      expect_digits(min(current$digits, digits_after(100 * kappa(table$SSPE[[i]], exact = TRUE))) - 1)
      roots <- Re(eigen(solve(table$SSPE[[i]], table$SSP[[i]]), only.values = TRUE)$values)
      test <- criteria$pillai(roots, table$df[[i]], table$error.df)
      same(own("pillai"), test[1], floor = 1e-4)
      if (approximation != "exact") {
        same_p(own("pillai."), log_upper_f(test[2], test[3], test[4]), digits = min(current$digits, digits_after(100 * max(roots))))
      }
    }
  }
})
