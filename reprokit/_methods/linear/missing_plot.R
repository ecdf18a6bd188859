{% block export %}
{% set design = result.details.design %}
{% set with_missing = true %}
{% include "_linear_export.R" %}
frame <- model.frame(model, d, na.action = na.pass, drop.unused.levels = TRUE)
X <- model.matrix(model, frame)
y <- as.matrix(model.response(frame))
observed <- complete.cases(y)
# Rows with only some responses are left out.
kept <- observed | rowSums(!is.na(y)) == 0
{% if options.test == "all" %}
L <- diag(ncol(X))
{% elif result.details.term %}
# The term's hypothesis in the complete design, after the terms that do not contain it.
given <- attr(X, "assign") %in% {{ [result.details.term] | term_numbers(design, 2) }}
tested <- attr(X, "assign") == {{ [result.details.term] | term_numbers(design) }}
ordered <- qr(cbind(X[kept, given], X[kept, tested]))
L <- qr.qty(ordered, X[kept, , drop = FALSE])[ordered$rank + 1 - {{ result["df"] }}:1, , drop = FALSE]
{% else %}
L <- {{ result.details.matrix }}
{% endif %}
{% if result["n"] - result["df_error"] < design.coefficients | length %}
columns <- with(qr(X[kept, ]), pivot[1:rank])
X <- X[, columns, drop = FALSE]
L <- {% if options.test == "all" %}diag(ncol(X)){% else %}L[, columns, drop = FALSE]{% endif %}

{% endif %}

# The fill is the prediction from the observed rows.
fit <- lm(y ~ 0 + X, subset = observed)
beta <- as.matrix(coef(fit))
print(X[kept & !observed, , drop = FALSE] %*% beta)
E <- crossprod(residuals(fit))

# The filled table has the same coefficients and E, and only their variances seem smaller.
variance <- function(rows) L %*% solve(crossprod(X[rows, , drop = FALSE]), t(L))
H <- t(L %*% beta) %*% solve(variance(observed), L %*% beta)
H_biased <- t(L %*% beta) %*% solve(variance(kept), L %*% beta)
print(list(E = E, H = H, H_biased = H_biased))
w <- Re(eigen(solve(variance(kept), variance(observed)))$values)
print(c(
  t0_squared = sum(diag(solve(E, H))), t0_squared_biased = sum(diag(solve(E, H_biased))),
  a1 = sum(w), a2 = sum(w^2), df_adjusted = sum(w)^2 / sum(w^2)
))

# The correct test. R has only F approximations, where reprokit has the criterion's own distribution.
if (requireNamespace("car", quietly = TRUE)) print(car::linearHypothesis(fit, L))
{% endblock %}

{% block verify %}
{% set design = result.details.design %}
with_missing <- TRUE
{% include "_linear_verify.R" %}
{% include "_criteria.R" %}
criterion <- {{ options.criterion }}
alpha <- {{ options.alpha }}

fit <- fit_of(x[observed, , drop = FALSE], y[observed, , drop = FALSE])
y[!observed, ] <- x[!observed, fit$columns, drop = FALSE] %*% fit$beta
filled <- fit_of(x, y)
squares <- lengths_of(fit$residuals)^2
least <- 1e-4 / fit$df
expect_digits(digits_after(growth_of(fit)))

by_formula("lm's coefficients", {
  same("n", sum(observed))
  same("p", p)
  same("rows", rows[!observed])
  same("df_error", fit$df)
  same("df_total", sum(observed) - intercept)
  same("filled", sweep(y[!observed, , drop = FALSE], 2, origin, "+"), scale = rep(sqrt(squares), each = sum(!observed)))
  same_matrix("total_filled", crossprod(if (intercept) centred(y) else y))
})
using("stats", "lm, without the missing rows", c("e", "coefficients"), {
  same_matrix("e", crossprod(fit$residuals))
  same_coefficients("coefficients", fit)
})
using("stats", "lm, on the filled table", c("e_filled", "leverage"), {
  same("leverage", hat(filled$x, intercept = FALSE)[!observed], floor = 1e-4)
  same_matrix("e_filled", crossprod(filled$residuals))
  same_coefficients("coefficients_filled", filled)
})
by_formula("qr, on nested models", for (i in setdiff(seq_along(labels), if (intercept) 1)) {
  effects <- added_by(i, adjusted_for(i, 2), x, y)$effects
  same(paste0(labels[i], ".df"), nrow(effects))
  same_matrix(paste0(labels[i], ".h_filled"), crossprod(effects), floor = least * squares)
})

{% if result.details.term %}
# The term's hypothesis in the complete design.
tested <- match({{ result.details.term }}, labels)
L <- functions_of(added_by(tested, adjusted_for(tested, 2), x, y))
{% elif options.test is string %}
L <- list(weights = diag(ncol(x))[fit$columns, , drop = FALSE], constant = as.double(intercept & fit$columns == 1))
{% else %}
L <- linear({{ result.details.matrix }})
{% endif %}
units <- lapply(list(fit, filled), orthonormal, L)
q <- length(units[[1]]$constant)
expect_digits(digits_after(growth_of(fit) * units[[1]]$growth))

same_matrices <- function(h) {
  floor <- squares * max(least, 1e-4 * h[[2]])
  own <- Map(unwhitened, h, list(fit, filled))
  same("df", q)
  same_matrix("h", own[[1]], floor)
  same_matrix("h_biased", own[[2]], floor)
  # The criteria of summary.manova, on each matrix.
  value <- function(f, h) f(replace(roots_of(h), -seq_len(min(p, q)), 0), q, fit$df)[1]
  same("t0_squared", value(stats:::HL, h[[1]]), floor = least)
  same("t0_squared_biased", value(stats:::HL, h[[2]]), floor = least)
  chosen <- switch(criterion, pillai = stats:::Pillai, wilks = stats:::Wilks, stats:::HL)
  for (i in 1:2) {
    name <- c("correct.statistic", "naive.statistic")[i]
    same(name, value(chosen, h[[i]]), floor = least, digits = min(current$digits, digits_after(100 * max(h[[i]]))))
  }
  by_formula("the difference of the two", same("bias", own[[2]] - own[[1]], scale = tcrossprod(sqrt(pmax(diag(own[[2]]), floor)))))
}
h <- Map(function(fit, L) crossprod(whitened(estimate_of(fit, L), fit$error_root)), list(fit, filled), units)
by_car <- using("car", "linearHypothesis, with the criteria of summary.manova", "h", same_matrices(Map(car_hypothesis, list(fit, filled), units)))
if (!by_car) by_formula("qr", same_matrices(h))

w <- svd(spread_of(fit, units[[2]]))$d^2
a1 <- sum(w)
a2 <- sum(w^2)
f <- a1^2 / a2
is_trace <- criterion == "hotelling_lawley"
roots <- lapply(h, function(h) replace(roots_of(h), -seq_len(min(p, q)), 0))
statistics <- c(
  naive = criterion_of(criterion, roots[[2]]),
  adjusted = criterion_of(criterion, roots[[2]] * if (is_trace) 1 else a1 / a2),
  correct = criterion_of(criterion, roots[[1]])
)
by_formula("svd", {
  same("weights", w)
  same("a1", a1)
  same("a2", a2)
  same("df_adjusted", f)
})
digits <- if (is_trace) current$digits else min(current$digits, digits_after(100 * roots[[2]][1]))
for (test in names(statistics)) {
  law <- null_law(criterion, p, if (test == "adjusted") f else q, fit$df)
  factor <- if (is_trace && test == "adjusted") a2 / a1 else 1
  no_package("Kshirsagar's tests on a filled table", "eigen", {
    same(paste0(test, ".statistic"), statistics[[test]], floor = least * (criterion != "wilks"), digits = digits)
  })
  same_critical(paste0(test, ".critical"), law, alpha, factor)
  same_tail(paste0(test, "."), law, statistics[[test]] / factor, alpha, digits)
}

# The levels are those of our own critical values, which have just been checked.
critical <- {{ [result["naive.critical"], result["adjusted.critical"], result["correct.critical"]] }}
if (is_trace || min(p, q) == 1) {
  law <- null_law("hotelling_lawley", p, f, fit$df)
  point <- if (is_trace) critical[1] else null_law("hotelling_lawley", p, q, fit$df)$critical(alpha)
  by_formula(c(law$route, "")[1], note = simulated_note(law$draws), if (is.null(law$absent)) {
    level <- exp(law$log_tail(a1 / a2 * point))
    margin <- share_margin(level, law$draws, our_error("naive.level"))
    same("naive.level", level, margin = margin, digits = min(current$digits, law$digits))
  } else {
    not_checked("naive.level", law$absent)
  })
}
{% if "draws" in result %}

# Each row of `a` is a p by p matrix. Gauss-Jordan elimination inverts them all at once.
inverted <- function(a) {
  log_det <- 0
  for (k in 1:p) {
    line <- (k - 1) * p + 1:p
    column <- a[, line, drop = FALSE]
    pivot <- column[, k]
    log_det <- log_det + log(pivot)
    a <- a - column[, rep(1:p, p), drop = FALSE] * column[, rep(1:p, each = p), drop = FALSE] / pivot
    a[, line] <- a[, (1:p - 1) * p + k] <- column / pivot
    a[, line[k]] <- -1 / pivot
  }
  list(inverse = -a, log_det = log_det)
}
draws <- min(50000, floor(2e7 / (p^2 * (p + q))))
if (draws >= 1000) by_formula("rWishart, rnorm", note = simulated_note(draws), {
  e <- t(matrix(rWishart(draws, fit$df, diag(p)), p^2))
  correct <- biased <- 0
  for (weight in w) {
    z <- matrix(rnorm(draws * p), draws)
    square <- z[, rep(1:p, p), drop = FALSE] * z[, rep(1:p, each = p), drop = FALSE]
    correct <- correct + square
    biased <- biased + weight * square
  }
  error <- inverted(e)
  hs <- list(naive = biased, adjusted = biased * if (is_trace) 1 else a1 / a2, correct = correct)
  for (i in 1:3) {
    level <- mean(switch(criterion,
      hotelling_lawley = rowSums(error$inverse * hs[[i]]) > critical[i],
      pillai = rowSums(inverted(e + hs[[i]])$inverse * hs[[i]]) > critical[i],
      wilks = error$log_det - inverted(e + hs[[i]])$log_det < log(critical[i])
    ))
    margin <- share_margin(level, 1 / (1 / draws + 1 / {{ result["draws"] }}))
    same(paste0(names(hs)[i], ".simulated_level"), level, margin = margin)
    if (i == 1 && !is_trace && min(p, q) > 1) same("naive.level", level, margin = margin)
  }
})
{% endif %}
{% endblock %}
