{# The checks of terms and hypotheses. It follows _verify_model.R and _criteria.R. #}
# McKeon (1974), as SAS uses it.
mckeon <- function(trace, p, q, v) {
  m <- (v - p - 1) / 2
  b <- (p + 2 * m) * (q + 2 * m) / (2 * (2 * m + 1) * (m - 1))
  df2 <- 4 + (p * q + 2) / (b - 1)
  c(trace, trace * df2 / (p * q) / ((df2 - 2) / (2 * m)), p * q, df2)
}
criteria <- list(pillai = stats:::Pillai, wilks = stats:::Wilks, hotelling_lawley = stats:::HL, roy = stats:::Roy)
each_prefix <- function(name, p) paste0(name, if (p == 1) "." else ".univariate.")

# A test from h, the hypothesis matrix of the whitened responses of `fit`, on q degrees of freedom. The
# matrix and the functions of summary.manova count as the caller's source, and what follows as our formulas.
same_test <- function(name, h, q, fit, digits) {
  own <- function(...) paste(name, ..., sep = ".")
  source <- mget(c("source", "note"), current)
  resume <- function() list2env(source, current)
  on.exit(resume())
  same(own("df"), q, digits = digits)
  if (q == 0) return()
  p <- ncol(h)
  s <- min(p, q)
  roots <- replace(roots_of(h), -(1:s), 0)
  least <- 1e-4 / fit$df
  squares <- lengths_of(fit$error_root)^2
  expect_digits(digits)
  same_matrix(own("h"), unwhitened(h, fit), floor = squares * max(least, 1e-4 * roots[1]))
  same(own("eigenvalues"), roots, scale = max(roots, least))
  # A large root takes digits from the small ones, and from s - V.
  fewer <- min(digits, digits_after(100 * max(roots[1], 1 / max(roots[1], least))))
  for (criterion in names(criteria)) {
    resume()
    row <- criteria[[criterion]](roots, q, fit$df)
    expect_digits(if (criterion %in% c("pillai", "wilks")) fewer else digits)
    same(own(criterion), row[1], floor = least * (criterion != "wilks"))
    if (criterion == "hotelling_lawley" && approximation == "sas" && s > 1 && fit$df > p + 1) {
      row <- no_package("McKeon's F", "pf", mckeon(row[1], p, q, fit$df))
    }
    if (row[4] <= 0) row[c(2, 4)] <- NA
    same(own(criterion, "f"), row[2], floor = 1e-4)
    same(own(criterion, "df1"), row[3])
    same(own(criterion, "df2"), row[4])
    if (approximation == "exact" && s > 1) {
      same_tail(own(criterion, ""), null_law(criterion, p, q, fit$df), row[1], alpha)
    } else {
      same_p(own(criterion, ""), log_upper_f(row[2], row[3], row[4]))
      if (criterion == "roy" && s > 1) {
        if (s <= 100) same_tail(own("roy.exact."), null_law("roy", p, q, fit$df), row[1], alpha, decision = own("roy.reject"))
      } else {
        by_formula("pf", same(own(criterion, "reject"), log_upper_f(row[2], row[3], row[4]) < log(alpha)))
      }
    }
    by_formula("the criterion", same(own(criterion, "eta_squared"), floor = least, switch(criterion,
      pillai = row[1] / s, wilks = 1 - row[1]^(1 / s),
      hotelling_lawley = row[1] / (s + row[1]), roy = row[1] / (1 + row[1])
    )))
  }
  expect_digits(fewer)
  if (p > 1) {
    resume()
    rows <- vapply(1:s, function(k) criteria$wilks(roots[k:p], q - k + 1, fit$df), numeric(4))
    same(own("canonical.wilks"), rows[1, ])
    same(own("canonical.f"), rows[2, ], floor = max(1, 1e-4 * rows[2, 1]))
    same(own("canonical.df1"), rows[3, ])
    same(own("canonical.df2"), rows[4, ])
    same_p(own("canonical."), log_upper_f(rows[2, ], rows[3, ], rows[4, ]), digits = fewer - 1)
    by_formula("eigen", same_variates(own("canonical."), h, s, fit, least))
  }
  expect_digits(digits)
  by_formula("the diagonals of H and E", {
    same_matrix(own("e"), crossprod(fit$error_root))
    same(own("s"), s)
    same(own("m"), (abs(p - q) - 1) / 2)
    same(own("n"), (fit$df - p - 1) / 2)
    same_each(each_prefix(name, p), diag(unwhitened(h, fit)), q, squares, max(least, 1e-4 * roots[1]))
  })
}

same_variates <- function(prefix, h, s, fit, least) {
  own <- function(key) paste0(prefix, key)
  found <- eigen(h, symmetric = TRUE)
  roots <- pmax(found$values[1:s], 0)
  same(own("r_squared"), roots / (1 + roots), floor = max(least, 1e-4 * min(1, roots[1])))
  same(own("correlation"), sqrt(roots / (1 + roots)), floor = 1)
  same(own("share"), roots / sum(roots), scale = 1)
  same(own("cumulative"), cumsum(roots) / sum(roots))
  # A variate whose root is close to another has no sure direction.
  gaps <- pmin(-diff(c(Inf, found$values)), -diff(c(found$values, -Inf)))[1:s]
  digits <- rep(current$digits - log10(pmax(1, max(roots[1], least) / gaps)), each = ncol(h))
  same_columns <- function(key, value, units = 1) {
    scale <- outer(rep_len(units, nrow(value)), lengths_of(value / units))
    same(own(key), value, scale = scale, digits = digits)
  }
  vectors <- backsolve(fit$error_root, found$vectors[, 1:s, drop = FALSE])
  sizes <- lengths_of(fit$residuals)
  same_columns("vectors", vectors, 1 / sizes)
  same_columns("raw", vectors * sqrt(fit$df), 1 / sizes)
  same_columns("standardised", vectors * sizes)
  same_columns("structure", crossprod(fit$residuals, fit$residuals %*% vectors) / sizes)
  same_columns("total_structure", cor(fit$y, fit$y %*% vectors))
}

# R's noncentral F has about nine decimals.
same_eta_interval <- function(name, eta_squared, df1, df2) {
  f <- eta_squared / (1 - eta_squared) * df2 / df1
  if (!isTRUE(f * df1 < 1.1e6)) return()
  limit <- function(area) {
    if (pf(f, df1, df2) <= area) return(0)
    uniroot(function(ncp) pf(f, df1, df2, ncp) - area, c(0, f * df1 + 10), extendInt = "downX", tol = 1e-10)$root
  }
  limits <- vapply(c(1 - alpha / 2, alpha / 2), limit, 0)
  same(paste0(name, ".interval"), limits / (limits + df2), scale = 1, digits = min(current$digits, 6, 7.5 + log10(alpha)))
}

# Each response's own F test and effect sizes, from its sum of squares and that of its error.
same_each <- function(prefix, ss, q, error, least) {
  own <- function(key) paste0(prefix, key)
  ms_error <- error / fit$df
  f <- ss / q / ms_error
  least_f <- least * fit$df
  same(own("ss"), ss, floor = least * error)
  same(own("ms"), ss / q, floor = least * error)
  same(own("ss_error"), error)
  same(own("ms_error"), ms_error)
  same(own("f"), f, floor = least_f)
  same_p(prefix, log_upper_f(f, q, fit$df), digits = current$digits - log10(pmax(1, least_f / pmax(f, 1e-4))))
  same(own("reject"), log_upper_f(f, q, fit$df) < log(alpha))
  if (q == 1) same(own("t"), sqrt(f), floor = 100 * sqrt(least_f))
  if (length(ss) == 1) same_eta_interval(own("eta_squared"), ss / (ss + error), q, fit$df)
  if (p == 1) same_eta_interval(own("total_eta_squared"), ss / diag(total), q, fit$df)
  for (key in c("eta_squared", "generalised_eta_squared")) same(own(key), ss / (ss + error), floor = least)
  if (length(ss) != p) return()
  same(own("total_eta_squared"), ss / diag(total), floor = least)
  same(own("omega_squared"), (ss - q * ms_error) / (diag(total) + ms_error), floor = max(least, q / n))
  same(own("partial_omega_squared"), q * (f - 1) / (q * (f - 1) + n), floor = max(least, q / n))
  same(own("epsilon_squared"), (ss - q * ms_error) / diag(total), floor = max(least, q / n))
  same(own("cohen_f"), sqrt(ss / error), floor = 100 * sqrt(least))
  same(own("noncentrality"), f * q, floor = least_f * q)
  power <- pf(upper_f(alpha, q, fit$df), q, fit$df, ncp = pmin(f * q, 1e5), lower.tail = FALSE)
  same(own("power"), power, scale = 1, digits = min(current$digits, 6))
}

# A package's F tests of the responses one by one: a row of sum of squares, df and F for each.
same_rows <- function(prefix, rows, fit, digits) {
  same(paste0(prefix, "ss"), rows[, 1], floor = 1e-4 * lengths_of(fit$residuals)^2 / fit$df, digits = digits)
  same(paste0(prefix, "f"), rows[, 3], floor = 1e-4, digits = digits)
  if (rows[1, 2] == 1) same(paste0(prefix, "t"), sqrt(rows[, 3]), floor = 1, digits = digits)
  same_p(prefix, log_upper_f(rows[, 3], rows[, 2], fit$df), digits = digits)
}

# The fit of some combinations of the responses.
combined <- function(M) if (is.null(M)) fit else fit_of(x, y %*% t(M), careful_sums(t(t(M) * origin)))
digits_of <- function(fit, growth = 1) min(digits, digits_after(growth_of(fit) * growth))

# car's test of the orthonormal functions `unit`, on all the responses of `fit` and on each.
check_by_car <- function(name, unit, fit, digits) {
  q <- length(unit$constant)
  using("car", "linearHypothesis, with the criteria of summary.manova", paste0(name, ".h"), {
    same_test(name, car_hypothesis(fit, unit), q, fit, digits)
    if (ncol(fit$y) <= 50) {
      rows <- t(vapply(seq_len(ncol(fit$y)), function(j) car_f_test(fit, unit, j), numeric(3)))
      same_rows(each_prefix(name, ncol(fit$y)), rows, fit, digits)
    }
  })
}

check_named_terms <- function(name, tested, M = NULL, given = adjusted_for(tested, type), growth = 1) {
  added <- added_by(tested, given, coded, y)
  fit <- combined(M)
  effects <- if (is.null(M)) added$effects else added$effects %*% t(M)
  # Without the intercept, the columns are as they were before the shift.
  digits <- digits_of(fit, growth * if (added$centre) 1 else condition_of(root_of(raw_x)))
  h <- if (nrow(effects)) crossprod(whitened(effects, fit$error_root))
  by_formula("qr, on nested models", same_test(name, h, nrow(effects), fit, digits))
  if (nrow(effects)) check_by_car(name, orthonormal(fit, functions_of(added)), fit, digits - 1)
}

# The tables of stats or car, for the terms but the intercept. Where they cannot be had, or have lost
# digits to the normal equations, nested models stand in.
check_terms <- function(tested) {
  own <- setdiff(tested, if (intercept) 1)
  row_of <- function(i, names) match(attr(model, "term.labels")[i - intercept], trimws(names))
  z <- whitened(y, fit$error_root)
  table_digits <- digits_of(fit, if (type == 1) 1 else condition_of(fit$root) * sum(z^2))
  package <- if (type == 1) "stats" else "car"
  one_table <- function(z) if (type == 1) anova(lm_of(z)) else car::Anova(lm_of(z, contrasts = coding), type = type)
  fun <- paste0(if (type > 1) "Anova" else "anova", ", with the criteria of summary.manova")
  done <- length(own) && using(package, fun, paste0(labels[own], ".h"), {
    if (p == 1) {
      table <- one_table(drop(z))
      table <- list(SSP = setNames(lapply(table[["Sum Sq"]], as.matrix), rownames(table)), df = table$Df)
    } else if (type == 1) {
      table <- summary(manova(as.formula(call("~", quote(.z), model[[2]]), list2env(list(.z = z))), d, tol = 1e-9))
      table <- list(SSP = table$SS, df = table$stats[, "Df"])
    } else {
      table <- one_table(z)
    }
    for (i in own) {
      key <- row_of(i, names(table$SSP))
      same_test(labels[i], table$SSP[[key]], if (is.na(key)) 0 else table$df[[key]], fit, table_digits)
    }
  })
  each <- list()
  if (done) using(package, if (type > 1) "Anova" else "anova", paste0(each_prefix(labels[own], p), "f"), {
    # car refuses a response whose sum of squares is small, so each has unit residuals.
    sizes <- lengths_of(fit$residuals)
    tables <- by_column(sweep(y, 2, sizes, "/"), one_table)
    for (i in own) if (!is.na(key <- row_of(i, rownames(tables[[1]])))) {
      rows <- t(vapply(tables, function(table) unlist(table[key, c("Sum Sq", "Df", "F value")]), numeric(3)))
      rows[, 1] <- rows[, 1] * sizes^2
      if (rows[1, 2] > 0) same_rows(each_prefix(labels[i], p), each[[labels[i]]] <- rows, fit, table_digits)
    }
  })
  names <- each_prefix(names(each), p)
  if (length(each)) using("effectsize", "F_to_eta2, F_to_f", paste0(names, "eta_squared"), {
    for (i in seq_along(each)) {
      size <- function(f) f(each[[i]][, 3], each[[i]][, 2], fit$df, ci = NULL)[[1]]
      same(paste0(names[i], "eta_squared"), size(effectsize::F_to_eta2), floor = 1e-4, digits = table_digits)
      same(paste0(names[i], "cohen_f"), size(effectsize::F_to_f), floor = 1e-2, digits = min(table_digits, digits_after(max(each[[i]][, 3]))))
    }
  })
  for (i in if (done && table_digits >= 9) setdiff(tested, own) else tested) check_named_terms(labels[i], i)
}

# With one factor, the raw coefficients are those of the linear discriminants.
check_discriminants <- function(name) using("MASS", "lda", name, {
  found <- MASS::lda(whitened(y, fit$error_root) * sqrt(fit$df), d[[1]], tol = 1e-9)
  raw <- backsolve(fit$error_root, found$scaling) * sqrt(fit$df)
  gaps <- pmin(-diff(c(Inf, found$svd)), -diff(c(found$svd, 0)))
  sizes <- lengths_of(fit$residuals)
  digits <- rep(digits - log10(pmax(1, max(1, found$svd) / gaps)), each = p)
  if (ncol(raw) == min(p, df_model)) same(name, raw, scale = outer(1 / sizes, lengths_of(raw * sizes)), digits = digits)
})

check_linear <- function(name, L, M, scale = 1) {
  fit <- combined(M)
  unit <- orthonormal(fit, L)
  digits <- digits_of(fit, unit$growth)
  estimate <- scale * estimate_of(fit, L)
  se <- scale * outer(lengths_of(spread_of(fit, L)), lengths_of(fit$residuals)) / sqrt(fit$df)
  prefix <- paste0(name, ".estimate.")
  by_formula("lm", {
    same(paste0(name, ".estimate"), estimate, floor = se, digits = digits)
    same(paste0(name, ".se"), se, floor = 1e-6 * rep(apply(se, 2, max), each = nrow(se)), digits = digits)
    same_t_tests(prefix, estimate, se, digits = digits)
  })
  if (length(se) <= 200 && all(se > 0)) using("car", "linearHypothesis", paste0(prefix, "t"), {
    row <- function(i) orthonormal(fit, list(weights = L$weights[i, , drop = FALSE], constant = L$constant[i]))
    f <- mapply(function(i, j) car_f_test(fit, row(i), j)[3], base::row(se), col(se))
    same(paste0(prefix, "t"), sign(estimate) * sqrt(f), floor = 1, digits = digits - 1)
    same_p(prefix, log_upper_f(f, 1, fit$df), digits = digits - 1)
  })
  if (!check_by_car(name, unit, fit, digits)) {
    by_formula("qr", same_test(name, crossprod(whitened(estimate_of(fit, unit), fit$error_root)), length(unit$constant), fit, digits))
  }
}

# The least-squares means of these factors: predictions on the grid of all levels, averaged over the others.
means_of <- function(factors) {
  values <- lapply(d, function(column) if (is.factor(column)) factor(levels(column), levels(column)) else mean(column))
  if (prod(lengths(values)) * ncol(x) > 2e7) stop("the grid of all levels is too large.")
  grid <- expand.grid(c(values, list(.row = 1)))
  group <- if (length(factors)) interaction(grid[factors]) else rep(1L, nrow(grid))
  weights <- rowsum(model.matrix(model, grid), group) / tabulate(group)
  list(weights = unname(weights), constant = rep(as.double(intercept), nrow(weights)))
}

check_contrasts <- function(name, contrasts, i, M) {
  using("base", "expand.grid", paste0(name, ".h"), independent = FALSE, {
    means <- means_of(rownames(inside)[inside[, i]])
    # Weights such as thirds sum to zero only up to rounding, which an offset would magnify.
    constant <- drop(contrasts %*% means$constant)
    constant[abs(constant) < 1e-13 * rowSums(abs(contrasts))] <- 0
    check_linear(name, list(weights = contrasts %*% means$weights, constant = constant), M)
  })
}
