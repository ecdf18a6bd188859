{# The checks of a regression with weights, robust errors or absorbed effects. #}
{% set design, columns, errors = result.details.design, result.details.columns, result.details.errors %}
with_missing <- FALSE
{% include "_linear_verify.R" %}
type <- {{ options.type }}
alpha <- {{ options.alpha }}
kind <- {{ errors.vcov | upper }}
w <- {% if columns.weights %}{{ data.frame([columns.weights], incomplete=[columns.weights]) }}[[1]][kept]{% else %}rep(1, nrow(d)){% endif %}

groups <- list()
{% for name in columns.groupings %}
groups[[{{ loop.index }}]] <- {{ data.frame([], factors=[name], incomplete=[name]) }}[[1]][kept]
{% endfor %}
used <- Reduce(`&`, lapply(groups, Negate(is.na)), !is.na(w) & w > 0)
groups <- lapply(groups, function(group) factor(group[used]))
absorbed <- groups[seq_len({{ columns.absorb | length }})]
clusters <- {% if errors.cluster %}groups[[{{ columns.groupings.index(errors.cluster) + 1 }}]]{% else %}NULL{% endif %}

d <- d[used, , drop = FALSE]
y <- y[used, 1]
w <- w[used]
n <- length(y)
log_two_sided <- function(t) log(2) + pt(-abs(t), df, log.p = TRUE)

# The fit to the columns `x`, with the effects absorbed: lm's, with its aliased columns left out.
fit_to <- function(x) {
  z <- cbind(x, y)
  if (length(absorbed)) {
    within <- fixest::demean(z, absorbed, weights = w, tol = 1e-13, iter = 1e5, notes = FALSE)
    within[, lengths_of(within) <= 1e-8 * lengths_of(centred(z))] <- 0
    z <- sweep(within, 2, colSums(z * w) / sum(w), "+")
  }
  columns <- with(qr(z[, -ncol(z), drop = FALSE] * sqrt(w), tol = 1e-9), pivot[seq_len(rank)])
  fit <- lm(z[, ncol(z)] ~ 0 + z[, columns, drop = FALSE], weights = w, tol = 1e-12)
  fit$columns <- columns
  fit$z <- z
  fit$left <- n - length(columns) - effects
  fit
}

# sandwich's covariance. It does not know of the absorbed effects, whose degrees of freedom are put in here.
covariance <- function(fit, plain = !length(absorbed)) {
  lost <- if (kind == "HC0") 1 else fit$df.residual / fit$left
  if (kind == "CLASSICAL") return(vcov(fit, complete = FALSE) * lost)
  if (!is.null(clusters)) return(sandwich::vcovCL(fit, cluster = clusters, type = kind) * lost)
  if (plain || kind %in% c("HC0", "HC1")) return(sandwich::vcovHC(fit, type = kind) * if (kind == "HC1") lost else 1)
  leverages <- hatvalues(fit) + w / ave(w, absorbed[[1]], FUN = sum) - w / sum(w)
  sandwich::vcovHC(fit, omega = w^2 * residuals(fit)^2 / (1 - leverages)^(if (kind == "HC2") 1 else 2))
}

effects <- 0
known <- length(absorbed) < 2 || length(absorbed) == 2 && sum(vapply(absorbed, nlevels, 0)) <= 2000
if (!known) {
  by_formula("", not_checked("df_residual", "R does not count so many absorbed effects, and the other checks take our count."))
  effects <- n - {{ result["df_residual"] + result["df_model"] }} - 1
} else if (length(absorbed) == 2) {
  indicators <- do.call(rbind, lapply(absorbed, Matrix::fac2sparse))
  effects <- qr(as.matrix(Matrix::tcrossprod(indicators)))$rank - 1
} else if (length(absorbed)) {
  effects <- nlevels(absorbed[[1]]) - 1
}
around <- function(z) sum(w * (z - intercept * weighted.mean(z, w))^2)
using(if (length(absorbed)) "fixest" else "stats", if (length(absorbed)) "demean, with lm" else "lm", {{ result.values | list }}, {
  fit <- fit_to(x[used, , drop = FALSE])
  ss_error <- deviance(fit)
  digits <- digits_after(condition_of(qr.R(fit$qr))^2 * sqrt(n) * sqrt(sum(w * y^2) / ss_error))
  expect_digits(min(digits, if (length(absorbed) > 1) 7))
  same("ss_error", ss_error)
  same("loglik", logLik(fit), floor = n)
}) || stop("a package is missing, or the model could not be fitted.")
df <- if (is.null(clusters)) fit$left else nlevels(clusters) - 1
by_formula("lm's residuals", {
  same("n", n)
  same("p", 1)
  same("clusters", nlevels(clusters))
  same("absorbed.levels", vapply(absorbed, nlevels, 0))
  if (known) same("df_residual", fit$left)
  same("df_error", df)
  same("df_model", fit$rank - intercept)
  same("df_total", n - intercept)
  same("mean", origin + weighted.mean(y, w), floor = sd(y))
  same("ss_total", around(y))
  same("ms_error", ss_error / fit$left)
  same("residual_sd", sqrt(ss_error / fit$left))
  same("r_squared", 1 - ss_error / around(y), floor = 1)
  same("adjusted_r_squared", 1 - ss_error / fit$left / (around(y) / (n - intercept)), floor = 1)
  same("within.r_squared", 1 - ss_error / around(fit$z[, ncol(fit$z)]), floor = 1)
  same("aic", AIC(fit) + 2 * effects, floor = n)
  same("bic", BIC(fit) + log(n) * effects, floor = n)
})
t_point <- qt(alpha / 2, df, lower.tail = FALSE)
by_formula("qt", same("t_critical", t_point))

same_estimates <- function(names, estimate, se) {
  same(names[1], estimate, floor = se)
  same(names[2], se)
  same(paste0(names[3], "t"), estimate / se, floor = 1)
  same_p(names[3], log_two_sided(estimate / se))
  same(paste0(names[3], "interval"), c(estimate - t_point * se, estimate + t_point * se), floor = se)
}
weights_of <- function(fit, L) L$weights[, fit$columns, drop = FALSE]
value_of <- function(L) drop(weights_of(fit, L) %*% coef(fit)) + L$constant * origin
error_of <- function(L) sqrt(pmax(rowSums(weights_of(fit, L) %*% V * weights_of(fit, L)), 0))

using(if (kind == "CLASSICAL") "stats" else "sandwich", if (kind == "CLASSICAL") "vcov" else if (is.null(clusters)) "vcovHC" else "vcovCL", "coefficients.se", independent = !length(absorbed), {
  V <- covariance(fit)
  shown <- match({{ result.axes.coefficients | list }}, {{ design.coefficients | list }})
  each <- linear(diag(ncol(x))[shown, , drop = FALSE])
  same_estimates(c("coefficients", "coefficients.se", "coefficients."), value_of(each), error_of(each))
  slopes <- shown > 1
  units <- sqrt(apply(fit$z[, shown[slopes], drop = FALSE], 2, around) / around(y))
  same("coefficients.standardised", value_of(each)[slopes] * units, floor = error_of(each)[slopes] * units)
}) || stop("the covariance of the coefficients could not be had.")

# The slopes beside absorbed effects, from a fit that knows of them. It has no intercept like ours.
same_slopes <- function(estimate, V) {
  at <- match(shown, fit$columns[-1])
  same_estimates(c("coefficients", "coefficients.se", "coefficients."), estimate[at], sqrt(diag(V))[at])
}
slope_columns <- x[used, fit$columns[-1], drop = FALSE]
if (length(absorbed) && effects <= 500) using("sandwich", "vcovHC, vcovCL, on lm with indicators", "coefficients.se", {
  indicators <- do.call(cbind, lapply(absorbed, function(group) diag(nlevels(group))[group, , drop = FALSE]))
  whole <- lm(y ~ 0 + slope_columns + indicators, weights = w)
  whole$left <- whole$df.residual
  if (whole$left != fit$left) stop("lm counts the absorbed effects otherwise than we do.")
  same_slopes(coef(whole), covariance(whole, plain = TRUE))
}) else if (length(absorbed) && kind %in% c("CLASSICAL", "HC1")) using("fixest", "feols", "coefficients.se", {
  whole <- fixest::feols.fit(y, slope_columns, as.data.frame(absorbed), weights = w, fixef.rm = "none", fixef.tol = 1e-11, notes = FALSE)
  scaling <- fixest::ssc(fixef.K = "full")
  if (n - whole$nparams != fit$left) stop("fixest counts the absorbed effects otherwise than we do.")
  same_slopes(coef(whole), if (is.null(clusters)) {
    vcov(whole, vcov = if (kind == "HC1") "hetero" else "iid", ssc = scaling)
  } else {
    vcov(whole, cluster = clusters, ssc = scaling)
  })
})

# car's Wald statistic of independent functions.
wald <- function(fit, V, L) {
  if (!nrow(L$weights)) return(0)
  unit <- 1 / sqrt(rowSums(weights_of(fit, L) %*% V * weights_of(fit, L)))
  car::linearHypothesis(fit, weights_of(fit, L) * unit, -L$constant * origin * unit, vcov. = V, test = "Chisq")$Chisq[2]
}
same_f <- function(prefix, chi2, q) {
  same(paste0(prefix, "f"), chi2 / q, floor = 1, digits = current$digits - 1)
  same_p(prefix, log_upper_f(max(chi2, 0) / q, q, df), digits = current$digits - 2)
  same(paste0(prefix, "reject"), log_upper_f(max(chi2, 0) / q, q, df) < log(alpha))
}
coded <- list(fit = fit, V = V)
if (type == 3 && any(vapply(d, is.factor, TRUE))) {
  coded$fit <- fit_to(model.matrix(model, d, contrasts.arg = lapply(Filter(is.factor, d), function(f) "contr.sum")))
  coded$V <- covariance(coded$fit)
}
check_terms <- function(prefix, tested, exists, given = adjusted_for(tested, type)) {
  columns <- function(terms) linear(diag(ncol(x))[intersect(which(term_of %in% terms), coded$fit$columns), , drop = FALSE])
  q <- nrow(columns(tested)$weights)
  by_formula("qr", same(paste0(prefix, "df"), q))
  rest <- setdiff(seq_along(labels), c(tested, given))
  if (exists) using("car", "linearHypothesis", paste0(prefix, "f"), {
    same_f(prefix, wald(coded$fit, coded$V, columns(c(tested, rest))) - wald(coded$fit, coded$V, columns(rest)), q)
  })
}
check_linear <- function(name, L, exists) using("car", "linearHypothesis", paste0(name, ".f"), {
  same_estimates(paste0(name, c(".estimate", ".se", ".estimate.")), value_of(L), error_of(L))
  rows <- with(qr(t(weights_of(fit, L)), tol = 1e-9), pivot[seq_len(rank)])
  same(paste0(name, ".df"), length(rows))
  if (exists) same_f(paste0(name, "."), wald(fit, V, list(weights = L$weights[rows, , drop = FALSE], constant = L$constant[rows])), length(rows))
})
check_terms("", setdiff(seq_along(labels), if (intercept) 1), {{ "f" in result }}, if (intercept) 1)
{% for name in result.details.terms %}
check_terms({{ name + "." }}, match({{ name }}, labels), {{ name + ".f" in result }})
{% endfor %}
{% for name, hypothesis in result.details.hypotheses.items() %}
{% if hypothesis.matrix is none %}
check_terms({{ name + "." }}, match({{ hypothesis.terms }}, labels), {{ name + ".f" in result }})
{% else %}
check_linear({{ name }}, linear({{ hypothesis.matrix }}), {{ name + ".f" in result }})
{% endif %}
{% endfor %}

# `shown` numbers the groups whose means we give.
check_means <- function(name, factors, shown, adjust) using("emmeans", "emmeans, pairs", paste0(name, ".means"), {
  own <- function(...) paste(name, c(...), sep = ".")
  whole <- eval(bquote(lm(y ~ .(model[[2]]), d, weights = w, tol = 1e-9)))
  grid <- suppressMessages(emmeans::emmeans(whole, factors, data = d, vcov. = covariance(`[[<-`(whole, "left", fit$left)), df = df, nesting = NULL, cov.keep = character()))[shown]
  means <- summary(grid)
  same_estimates(own("means", "means_se", "means."), means$emmean + origin, means$SE)
  if (!is.null(adjust)) {
    pairs <- summary(emmeans::contrast(grid, "pairwise"), infer = TRUE, level = 1 - alpha, adjust = adjust)
    rough <- if (adjust == "tukey") 3.5 else current$digits
    same(own("pairs.difference"), -pairs$estimate, floor = pairs$SE)
    same(own("pairs.se"), pairs$SE)
    same(own("pairs.t"), -pairs$t.ratio, floor = 1)
    same(own("pairs.f"), pairs$t.ratio^2, floor = 1)
    same(own("pairs.df1"), 1)
    same(own("pairs.eta_squared"), pairs$t.ratio^2 / (pairs$t.ratio^2 + df), floor = 1)
    same(own("pairs.d"), -pairs$estimate / sigma(fit), floor = 1)
    same_p(own("pairs."), ifelse(pairs$p.value > if (adjust == "tukey") 1e-3 else 1e-290, log(pairs$p.value), NA), digits = rough)
    same(own("pairs.multiplier"), ((pairs$upper.CL - pairs$estimate) / pairs$SE)[1], digits = rough)
    same(own("pairs.interval"), -c(pairs$upper.CL, pairs$lower.CL), floor = 3 * pairs$SE, digits = rough)
  }
})
{% for margin in result.details.margins if margin.name + ".means" in result %}
between <- all.vars(~ 1{% for variable in margin.between.variables %} + {{ data.variable(variable, true) }}{% endfor %})
shown <- match({{ result.axes[margin.name + ".groups"] | list }}, {{ design.groups(margin.between) }})
check_means({{ margin.name }}, between, shown, {{ result.details.post_hoc.get(margin.name) }})
{% endfor %}
