{# The checks of manova. It follows _linear_verify.R and _criteria.R. #}
fit <- fit_of(x, y)
n <- nrow(y)
digits <- digits_after(growth_of(fit))
expect_digits(digits)
factor_names <- names(d)[vapply(d, is.factor, TRUE)]
coding <- if (type == 3 && length(factor_names)) sapply(factor_names, function(name) "contr.sum", simplify = FALSE)
coded <- model.matrix(model, d, contrasts.arg = coding)

using("stats", "lm", c("e", "coefficients"), {
  e <- crossprod(fit$residuals)
  total <- crossprod(if (intercept) centred(y) else y)
  fitted <- y - fit$residuals
  explained <- colSums((if (intercept) centred(fitted) else fitted)^2)
  df_model <- ncol(fit$x) - intercept
  r_squared <- explained / diag(total)
  same("n", n)
  same("p", p)
  same("df_error", fit$df)
  same("df_model", df_model)
  same("df_total", n - intercept)
  same("mean", origin + colMeans(y), scale = sqrt(diag(total) / n))
  same_matrix("e", e)
  same_matrix("cov", e / fit$df)
  same_matrix("total", total)
  same("ss_model", explained, floor = 1e-4 * diag(e) / fit$df)
  same("ss_error", diag(e))
  same("ss_total", diag(total))
  same("ms_error", diag(e) / fit$df)
  same("residual_sd", sqrt(diag(e) / fit$df))
  same("r_squared", r_squared, floor = 1e-4 / n)
  same("adjusted_r_squared", 1 - (1 - r_squared) * (n - intercept) / fit$df, floor = 1)
  if (p == 1 && df_model > 0) {
    f <- explained / df_model / (e[1] / fit$df)
    same("ms_model", explained / df_model, floor = 1e-4 * e[1] / fit$df)
    same("f", f, floor = 1e-4)
    same_p("", log_upper_f(f, df_model, fit$df))
    same("reject", log_upper_f(f, df_model, fit$df) < log(alpha))
  }
  found <- same_coefficients("coefficients", fit)
  ratio <- found$beta / found$se
  same("coefficients.se", found$se)
  same("coefficients.t", ratio, floor = 1)
  same_p("coefficients.", log(2) + pt(-abs(ratio), fit$df, log.p = TRUE))
})

# McKeon (1974), as SAS uses it.
mckeon <- function(trace, p, q, v) {
  m <- (v - p - 1) / 2
  b <- (p + 2 * m) * (q + 2 * m) / (2 * (2 * m + 1) * (m - 1))
  df2 <- 4 + (p * q + 2) / (b - 1)
  c(trace, trace * df2 / (p * q) / ((df2 - 2) / (2 * m)), p * q, df2)
}

# A test from h, the hypothesis matrix of the whitened responses of `fit`, on q degrees of freedom.
# The F approximations are those of summary.manova.
same_test <- function(name, h, q, fit, digits) {
  own <- function(...) paste(name, ..., sep = ".")
  same(own("df"), q, digits = digits)
  if (q == 0) return()
  p <- ncol(h)
  s <- min(p, q)
  roots <- replace(roots_of(h), -(1:s), 0)
  least <- 1e-4 / fit$df
  squares <- lengths_of(fit$error_root)^2
  expect_digits(digits)
  same_matrix(own("e"), crossprod(fit$error_root))
  same_matrix(own("h"), unwhitened(h, fit), floor = squares * max(least, 1e-4 * roots[1]))
  same(own("eigenvalues"), roots, scale = max(roots, least))
  if (p == 1) {
    f <- roots * fit$df / q
    same(own("ss"), roots * squares, floor = least * squares)
    same(own("ms"), roots * squares / q, floor = least * squares)
    same(own("f"), f, floor = 1e-4)
    same(own("eta_squared"), roots / (1 + roots), floor = least)
    same_p(own(""), log_upper_f(f, q, fit$df))
    same(own("reject"), log_upper_f(f, q, fit$df) < log(alpha))
  }
  functions <- list(pillai = stats:::Pillai, wilks = stats:::Wilks, hotelling_lawley = stats:::HL, roy = stats:::Roy)
  source <- current$source
  for (criterion in names(functions)) {
    current$source <- source
    current$note <- ""
    row <- functions[[criterion]](roots, q, fit$df)
    # A large root takes digits from the small ones, and from s - V.
    lost <- if (criterion %in% c("pillai", "wilks")) digits_after(100 * max(roots[1], 1 / max(roots[1], least))) else 9
    expect_digits(min(digits, lost))
    same(own(criterion), row[1], floor = least * (criterion != "wilks"))
    share <- switch(criterion,
      pillai = row[1] / s, wilks = 1 - row[1]^(1 / s),
      hotelling_lawley = row[1] / (s + row[1]), roy = row[1] / (1 + row[1])
    )
    same(own(criterion, "eta_squared"), share, floor = least)
    if (criterion == "hotelling_lawley" && approximation == "sas" && s > 1 && fit$df > p + 1) {
      row <- by_formula("McKeon's formula, pf", mckeon(row[1], p, q, fit$df))
    }
    if (row[4] <= 0) row[c(2, 4)] <- NA
    same(own(criterion, "f"), row[2], floor = 1e-4)
    same(own(criterion, "df1"), row[3])
    same(own(criterion, "df2"), row[4])
    if (approximation == "exact" && s > 1) {
      same_tail(own(criterion, ""), null_law(criterion, p, q, fit$df), row[1], alpha)
    } else {
      same_p(own(criterion, ""), log_upper_f(row[2], row[3], row[4]))
      same(own(criterion, "reject"), log_upper_f(row[2], row[3], row[4]) < log(alpha))
    }
  }
}

# The fit of some combinations of the responses.
combined <- function(M) if (is.null(M)) fit else fit_of(x, y %*% t(M), careful_sums(t(t(M) * origin)))
digits_of <- function(fit, growth = 1) min(digits, digits_after(growth_of(fit) * growth))

check_named_terms <- function(name, tested, M = NULL) by_formula("qr, on nested models", {
  added <- added_by(tested, adjusted_for(tested, type), coded, y)
  fit <- combined(M)
  effects <- if (is.null(M)) added$effects else added$effects %*% t(M)
  h <- if (nrow(effects)) crossprod(whitened(effects, fit$error_root))
  # Without the intercept, the columns are as they were before the shift.
  growth <- if (added$centre) 1 else condition_of(root_of(sweep(x, 2, shift, "+")[, fit$columns, drop = FALSE]))
  same_test(name, h, nrow(effects), fit, digits_of(fit, growth))
})

# The table of stats or car, for the terms but the intercept. Where that cannot be had, or has lost
# digits to the normal equations, nested models stand in.
check_terms <- function(tested) {
  own <- setdiff(tested, if (intercept) 1)
  z <- whitened(y, fit$error_root)
  if (p == 1) z <- drop(z)
  formula <- as.formula(call("~", quote(z), model[[2]]))
  table_digits <- digits_of(fit, if (type == 1) 1 else condition_of(fit$root) * sum(z^2))
  done <- length(own) && using(
    if (type == 1) "stats" else "car", if (type > 1) "Anova" else if (p > 1) "manova" else "anova",
    paste0(labels[own], ".h"), {
      whole <- lm(formula, d, contrasts = coding, tol = 1e-9)
      if (p == 1) {
        table <- if (type == 1) anova(whole) else car::Anova(whole, type = type)
        table <- list(SSP = setNames(lapply(table[["Sum Sq"]], as.matrix), rownames(table)), df = table$Df)
      } else if (type == 1) {
        table <- summary(manova(formula, d, tol = 1e-9))
        table <- list(SSP = table$SS, df = table$stats[, "Df"])
      } else {
        table <- car::Anova(whole, type = type)
      }
      source <- current$source
      for (i in own) {
        current$source <- source
        key <- match(attr(model, "term.labels")[i - intercept], trimws(names(table$SSP)))
        df <- if (is.na(key)) 0 else table$df[[key]]
        same_test(labels[i], table$SSP[[key]], df, fit, table_digits)
      }
    }
  )
  for (i in if (done && table_digits >= 9) setdiff(tested, own) else tested) check_named_terms(labels[i], i)
}

check_linear <- function(name, L, M) {
  fit <- combined(M)
  unit <- orthonormal(fit, L)
  q <- length(unit$constant)
  digits <- digits_of(fit, unit$growth)
  by_formula("lm", {
    se <- outer(lengths_of(spread_of(fit, L)), lengths_of(fit$residuals)) / sqrt(fit$df)
    same(paste0(name, ".estimate"), estimate_of(fit, L), floor = se, digits = digits)
    same(paste0(name, ".se"), se, floor = 1e-6 * rep(apply(se, 2, max), each = nrow(se)), digits = digits)
  })
  same_as <- function(h) same_test(name, h, q, fit, digits)
  by_car <- using("car", "linearHypothesis", paste0(name, ".h"), same_as(car_hypothesis(fit, unit)))
  if (!by_car) by_formula("qr", same_as(crossprod(whitened(estimate_of(fit, unit), fit$error_root))))
}

# A term's least-squares means: predictions on the grid of all levels, averaged over the other factors.
means_of <- function(i) {
  values <- lapply(d, function(column) if (is.factor(column)) factor(levels(column), levels(column)) else mean(column))
  if (prod(lengths(values)) * ncol(x) > 2e7) stop("the grid of all levels is too large.")
  grid <- expand.grid(values)
  group <- interaction(grid[rownames(inside)[inside[, i]]])
  weights <- rowsum(model.matrix(model, grid), group) / tabulate(group)
  list(weights = unname(weights), constant = rep(as.double(intercept), nrow(weights)))
}

check_contrasts <- function(name, contrasts, i, M) {
  using("base", "expand.grid", paste0(name, ".h"), independent = FALSE, {
    means <- means_of(i)
    # Weights such as thirds sum to zero only up to rounding, which an offset would magnify.
    constant <- drop(contrasts %*% means$constant)
    constant[abs(constant) < 1e-13 * rowSums(abs(contrasts))] <- 0
    check_linear(name, list(weights = contrasts %*% means$weights, constant = constant), M)
  })
}

check_means <- function(i) {
  names <- paste0(labels[i], c(".means", ".means_se"))
  using("base", "lm, expand.grid", names, independent = FALSE, {
    means <- means_of(i)
    aliases <- qr.coef(qr(fit$x, tol = 1e-12), x)
    gap <- abs(means$weights[, fit$columns, drop = FALSE] %*% aliases - means$weights)
    unknown <- ifelse(colSums(t(gap) > 1e-7 * apply(abs(x), 2, max)) > 0, NA, 0)
    se <- outer(lengths_of(spread_of(fit, means)), lengths_of(fit$residuals)) / sqrt(fit$df) + unknown
    same(names[1], estimate_of(fit, means) + unknown, scale = se * sqrt(n), digits = digits)
    same(names[2], se, digits = digits)
  })
}
