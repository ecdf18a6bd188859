{# The checks of the model as a whole. It follows _linear_verify.R, and sets `fit` and `digits`. #}
{% if result.method != "manova" %}
# The result leaves out the aliased coefficients and the means that are not estimable, where R has NA.
same_cells <- same
same <- function(quantity, value, ...) {
  kept <- !is.na(value) | !grepl("^coefficients|[.]means", quantity)
  cut <- function(cells) if (length(cells) > 1) rep_len(cells, length(value))[kept] else cells
  do.call(same_cells, c(list(quantity, value[kept]), lapply(list(...), cut)))
}
environment(same_p) <- environment()
{% endif %}
fit <- fit_of(x, y)
n <- nrow(y)
# Repeated measures may leave E singular, and are never tested all together.
digits <- digits_after(growth_of(fit, jointly = !length(within_sizes)))
expect_digits(digits)
factor_names <- names(d)[vapply(d, is.factor, TRUE)]
coding <- if (type == 3 && length(factor_names)) sapply(factor_names, function(name) "contr.sum", simplify = FALSE)
coded <- model.matrix(model, d, contrasts.arg = coding)

# The rows as they were, for the functions that must see the origin, and the digits that it costs them.
raw_y <- sweep(y, 2, origin, "+")
raw_d <- d
for (name in names(shifts)) raw_d[[name]] <- d[[name]] + shifts[name]
raw_x <- sweep(x, 2, shift, "+")[, fit$columns, drop = FALSE]
varies <- lengths_of(fit$residuals) > 1e-13 * lengths_of(y)
raw_digits <- min(digits, digits_after(condition_of(root_of(raw_x))^2 * max((lengths_of(raw_y) / lengths_of(fit$residuals))[varies]) * sqrt(n)))
lm_of <- function(.z, data = d, contrasts = NULL) {
  eval(bquote(lm(.z ~ .(model[[2]]), data, tol = 1e-9, contrasts = .(contrasts))))
}
# A package is asked about each response in turn, so not about very many.
by_column <- function(columns, f) {
  if (ncol(columns) > 50) stop("there are too many responses to ask about one by one.")
  lapply(seq_len(ncol(columns)), function(j) f(columns[, j]))
}
gather <- function(results, f) unlist(lapply(results, f), use.names = FALSE)
log_two_sided <- function(t, df) log(2) + pt(-abs(t), df, log.p = TRUE)
t_point <- qt(alpha / 2, fit$df, lower.tail = FALSE)
same_interval <- function(name, centre, half, ...) {
  same(name, c(centre - half, centre + half), floor = c(half, half), ...)
}
same_t_tests <- function(prefix, estimate, se, ...) {
  same(paste0(prefix, "t"), estimate / se, floor = 1, ...)
  same_p(prefix, log_two_sided(estimate / se, fit$df), ...)
  same_interval(paste0(prefix, "interval"), estimate, t_point * se, ...)
}

e <- crossprod(fit$residuals)
total <- crossprod(if (intercept) centred(y) else y)
df_model <- ncol(fit$x) - intercept
overall <- if (p == 1) "" else "model_"
by_formula("lm's residuals", {
  fitted <- y - fit$residuals
  explained <- colSums((if (intercept) centred(fitted) else fitted)^2)
  r_squared <- explained / diag(total)
  means <- origin + colMeans(y)
  ms_error <- diag(e) / fit$df
  same("n", n)
  same("p", p)
  same("df_error", fit$df)
  same("df_model", df_model)
  same("df_total", n - intercept)
  same("df_uncorrected", n)
  same("mean", means, scale = sqrt(diag(total) / n))
  same("sd", sqrt(diag(total) / (n - 1)))
  same_matrix("e", e)
  same_matrix("cov", e / fit$df)
  same_matrix("total", total)
  same("ss_model", explained, floor = 1e-4 * ms_error)
  same("ss_error", diag(e))
  same("ss_total", diag(total))
  same("ss_uncorrected", colSums(raw_y^2))
  same("ms_error", ms_error)
  same("ms_total", diag(total) / (n - intercept))
  same("residual_sd", sqrt(ms_error))
  same("coefficient_of_variation", 100 * sqrt(ms_error) / means, digits = digits - log10(pmax(1, sqrt(diag(total) / n) / abs(means))))
  same("r_squared", r_squared, floor = 1e-4 / n)
  same("multiple_r", sqrt(r_squared), floor = 1e-2)
  same("adjusted_r_squared", 1 - (1 - r_squared) * (n - intercept) / fit$df, floor = 1)
  same("t_critical", t_point)
  if (df_model > 0) {
    f <- explained / df_model / ms_error
    same("ms_model", explained / df_model, floor = 1e-4 * ms_error)
    same(paste0(overall, "f"), f, floor = 1e-4)
    same_p(overall, log_upper_f(f, df_model, fit$df))
    same("reject", log_upper_f(f, df_model, fit$df) < log(alpha))
  }
  found <- same_coefficients("coefficients", fit)
  ratio <- found$beta / found$se
  same("coefficients.se", found$se)
  same_t_tests("coefficients.", found$beta, found$se)
  same("coefficients.partial_r", ratio / sqrt(ratio^2 + fit$df), floor = 1 / sqrt(n))
  same("coefficients.eta_squared", ratio^2 / (ratio^2 + fit$df), floor = 1 / n)
  if (intercept && df_model > 0) {
    slopes <- centred(fit$x[, -1, drop = FALSE])
    units <- outer(lengths_of(slopes), sqrt(diag(total)), "/")
    kept_slopes <- fit$columns[-1]
    same("coefficients.standardised", found$beta[kept_slopes, ] * units, floor = found$se[kept_slopes, ] * units)
    vif <- diag(chol2inv(root_of(slopes))) * colSums(slopes^2)
    same("coefficients.vif", vif)
    same("coefficients.tolerance", 1 / vif)
  }
})

if (all(varies)) using("stats", "summary.lm", c("r_squared", paste0(overall, "f")), {
  fits <- by_column(y, lm_of)
  summaries <- lapply(fits, summary)
  same("ss_error", gather(fits, deviance))
  same("residual_sd", gather(summaries, function(s) s$sigma))
  same("r_squared", gather(summaries, function(s) s$r.squared), floor = 1e-4 / n)
  same("adjusted_r_squared", gather(summaries, function(s) s$adj.r.squared), floor = 1)
  if (df_model > 0) {
    test <- vapply(summaries, function(s) s$fstatistic, numeric(3))
    same(paste0(overall, "f"), test[1, ], floor = 1e-4)
    same_p(overall, log_upper_f(test[1, ], test[2, ], test[3, ]))
  }
  if (p == 1) for (key in c("loglik", "aic", "bic")) {
    same(key, as.numeric(switch(key, loglik = logLik, aic = AIC, bic = BIC)(fits[[1]])), floor = n)
  }
})
if (all(varies) && raw_digits >= 3) using("stats", "summary.lm, confint", "coefficients", {
  fits <- by_column(raw_y, function(z) lm(z ~ 0 + raw_x, tol = 1e-12))
  padded <- function(f) gather(fits, function(one) replace(rep(NA, ncol(x)), fit$columns, f(one)))
  column <- function(j) padded(function(one) coef(summary(one))[, j])
  bound <- function(j) padded(function(one) confint(one, level = 1 - alpha)[, j])
  same("coefficients", column(1), floor = column(2), digits = raw_digits)
  same("coefficients.se", column(2), digits = raw_digits)
  same("coefficients.t", column(3), floor = 1, digits = raw_digits)
  same_p("coefficients.", log_two_sided(column(3), fit$df), digits = raw_digits)
  same("coefficients.interval", c(bound(1), bound(2)), floor = column(2), digits = min(raw_digits, digits_after(1 / alpha)))
})

{% if "residual_correlation" in result %}
using("stats", "cov2cor", "residual_correlation", {
  same("correlation", cov2cor(total), scale = 1)
  same("residual_correlation", cov2cor(e), scale = 1)
})
{% endif %}
{% if "residual_correlation.p_value" in result %}
# A residual correlation has the t of one response's coefficient, when it joins the model of the other.
using("stats", "summary.lm", "residual_correlation.p_value", {
  if (p > 20) stop("there are too many pairs of responses to ask about one by one.")
  ratios <- combn(p, 2, function(pair) coef(summary(lm(y[, pair[1]] ~ 0 + y[, pair[2]] + fit$x, tol = 1e-12)))[1, 3])
  same_p("residual_correlation.", log_two_sided(ratios, fit$df - 1), digits = min(digits, digits_after(max(ratios^2))))
})
{% endif %}
