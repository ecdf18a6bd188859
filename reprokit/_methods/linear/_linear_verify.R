{# The model of `design` on the rows in R, and what manova and missing-plot both ask of it. #}
{% set design = result.details.design %}
{% set factors = design.variables | selectattr("label", "in", design.levels) | list %}
{% set covariates = design.variables | rejectattr("label", "in", design.levels) | map(attribute="column") | list %}
{% set numbers = design.responses | list + covariates %}
numbers <- {{ data.frame(numbers, incomplete=numbers) }}
responses <- 1:{{ design.responses | length }}
p <- length(responses)
d <- numbers[-responses]
{% if factors %}
{% set columns = factors | map(attribute="column") | list %}
factors <- {{ data.frame([], factors=columns, incomplete=columns) }}
{% for variable in factors %}
levels <- {{ design.levels[variable.label] }}
codes <- match(factors${{ data.symbol(variable.column) }}, levels)
d${{ data.variable(variable, true) }} <- factor(codes, seq_along(levels))
{% endfor %}
{% endif %}
absent <- rowSums(is.na(numbers[responses]))
kept <- rowSums(is.na(d)) == 0 & (absent == 0 | (with_missing & absent == p))
observed <- absent[kept] == 0
rows <- attr(numbers, "rows")[kept]
low <- attr(numbers, "low")[kept, , drop = FALSE]
d <- d[kept, , drop = FALSE]

model <- terms(~ {{ design | formula(data) }})
intercept <- attr(model, "intercept") == 1
labels <- {{ design.terms | map(attribute="label") | list }}
inside <- cbind(if (intercept) FALSE, if (length(attr(model, "factors"))) attr(model, "factors") > 0)

# With an intercept, the responses and each covariate that is only a term of its own are measured
# from their first row, so that R loses no digits to an offset.
y <- as.matrix(numbers[kept, responses, drop = FALSE])
origin <- y[which(observed)[1], ] * intercept
y <- unname(sweep(y, 2, origin) + low[, responses, drop = FALSE])
shifts <- numeric()
for (name in intersect(names(numbers), names(d))) {
  if (intercept && sum(inside[name, ]) == 1 && name %in% attr(model, "term.labels")) {
    shifts[name] <- d[[name]][1]
    d[[name]] <- (d[[name]] - shifts[name]) + low[, name]
  }
}
x <- model.matrix(model, d)
term_of <- attr(x, "assign") + intercept
shift <- replace(numeric(ncol(x)), match(names(shifts), colnames(x)), shifts)

far_from_zero <- any(vapply(Filter(is.numeric, d), function(v) sd(v) > 0 && sd(v) < 1e-7 * abs(mean(v)), TRUE))

# Least squares, with our own tolerance for an aliased column.
fit_of <- function(x, y, from = origin) {
  columns <- with(qr(x, tol = 1e-9), pivot[seq_len(rank)])
  if (length(columns) < ncol(x) && far_from_zero) {
    stop("a covariate's offset is too large for lm to tell which columns are aliased.")
  }
  x_kept <- unname(x[, columns, drop = FALSE])
  model <- lm(y ~ 0 + x_kept, tol = 1e-12)
  residuals <- as.matrix(residuals(model))
  list(
    x = x_kept, y = y, origin = from, columns = columns, root = root_of(x_kept), beta = as.matrix(coef(model)),
    residuals = residuals, error_root = root_of(residuals), df = nrow(y) - length(columns)
  )
}
growth_of <- function(fit, jointly = TRUE) {
  varies <- lengths_of(fit$residuals) > 1e-13 * lengths_of(fit$y)
  explained <- max((lengths_of(fit$y) / lengths_of(fit$residuals))[varies | jointly])
  condition_of(fit$root) * (if (jointly) condition_of(fit$error_root) else 1) * explained * sqrt(nrow(fit$x))
}

# Functions L beta, as weights on the coefficients of the shifted columns and a share of the origin.
linear <- function(L) {
  constant <- L[, 1] * intercept
  list(weights = L - outer(constant, shift), constant = constant)
}
estimate_of <- function(fit, L) L$weights[, fit$columns, drop = FALSE] %*% fit$beta + outer(L$constant, fit$origin)
spread_of <- function(fit, L) t(whitened(L$weights[, fit$columns, drop = FALSE], fit$root))

# The same hypothesis in functions that are uncorrelated and have unit variance, with none redundant.
orthonormal <- function(fit, L) {
  factored <- qr(spread_of(fit, L), tol = 1e-9)
  rows <- factored$pivot[seq_len(factored$rank)]
  root <- qr.R(factored)[seq_along(rows), seq_along(rows), drop = FALSE]
  list(
    weights = backsolve(root, L$weights[rows, , drop = FALSE], transpose = TRUE),
    constant = backsolve(root, L$constant[rows], transpose = TRUE), growth = condition_of(root)
  )
}

# The terms that those numbered `tested` are adjusted for.
adjusted_for <- function(tested, type) {
  others <- setdiff(seq_along(labels), tested)
  contains <- function(other) any(colSums(inside[, tested, drop = FALSE] & !inside[, other]) == 0)
  switch(type, others[others < max(tested)], others[!vapply(others, contains, TRUE)], others)
}

# What the terms `tested` add to those `given`: an orthonormal basis, and Z with Z'Z = H.
added_by <- function(tested, given, x, y) {
  centre <- intercept && 1 %in% given
  if (!centre) {
    x <- sweep(x, 2, shift, "+")
    y <- sweep(y, 2, origin, "+")
  }
  first <- which(term_of %in% given)
  factored <- qr(x[, c(first, which(term_of %in% tested)), drop = FALSE], tol = 1e-9)
  new <- which(factored$pivot[seq_len(factored$rank)] > length(first))
  list(effects = qr.qty(factored, y)[new, , drop = FALSE], factored = factored, new = new, centre = centre)
}

# The functions that the result of added_by tests.
functions_of <- function(added) {
  projected <- qr.qty(added$factored, cbind(as.double(intercept && !added$centre), x))[added$new, , drop = FALSE]
  list(weights = projected[, -1, drop = FALSE], constant = projected[, 1])
}

# car's matrix for L beta = 0. It is given uncorrelated columns and responses, as it inverts both.
car_hypothesis <- function(fit, L) {
  if (ncol(fit$y) == 1) return(as.matrix(car_f_test(fit, L, 1)[1] / sum(fit$residuals^2)))
  y <- whitened(fit$y, fit$error_root)
  x <- whitened(fit$x, fit$root)
  weights <- t(spread_of(fit, L))
  rhs <- -whitened(outer(L$constant, fit$origin), fit$error_root)
  unname(car::linearHypothesis(lm(y ~ 0 + x), weights, rhs = rhs)$SSPH)
}

# car's sum of squares, degrees of freedom and F for the response numbered j alone.
car_f_test <- function(fit, L, j) {
  size <- lengths_of(fit$residuals)[j]
  z <- fit$y[, j] / size
  x <- whitened(fit$x, fit$root)
  test <- car::linearHypothesis(lm(z ~ 0 + x), t(spread_of(fit, L)), rhs = -L$constant * fit$origin[j] / size)
  c(test[2, "Sum of Sq"] * size^2, test[2, "Df"], test[2, "F"])
}
unwhitened <- function(h, fit) t(fit$error_root) %*% h %*% fit$error_root
roots_of <- function(h) pmax(eigen(h, symmetric = TRUE, only.values = TRUE)$values, 0)

same_coefficients <- function(name, fit) {
  each <- linear(diag(ncol(x)))
  aliased <- ifelse(seq_len(ncol(x)) %in% fit$columns, 0, NA)
  beta <- estimate_of(fit, each) + aliased
  se <- outer(lengths_of(spread_of(fit, each)), lengths_of(fit$residuals)) / sqrt(fit$df) + aliased
  same(name, beta, floor = se)
  list(beta = beta, se = se)
}
