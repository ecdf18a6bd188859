{# The checks that the T² methods share. `samples` is a list of one or two, and `contrasts` a matrix or NULL. #}
{% set names = result.axes.variables %}
mu0 <- {{ options.mu0 | in_order(names) | exact }}
alpha <- {{ options.alpha }}
combinations <- list()
{% for name, weights in options.combinations.items() %}
combinations[[{{ name }}]] <- {{ weights | in_order(names) }}
{% endfor %}
p <- nrow(mu0)

# Each statement's share of alpha: the variables, then the combinations.
shares <- c(rep(1 / p, p), rep(1 / length(combinations), length(combinations)))
{% if options.bonferroni_weights is mapping %}
{% set given = options.bonferroni_weights.items() %}
weights <- c(
  {{ dict(given | rejectattr(0, "in", options.combinations)) | in_order(names) }},
  {{ dict(given | selectattr(0, "in", options.combinations)) | in_order(options.combinations | list) }}
)
shares[weights > 0] <- weights[weights > 0] / sum(weights)
{% elif options.bonferroni_weights %}
shares[1:p] <- prop.table({{ options.bonferroni_weights }})
{% endif %}

if (is.null(contrasts)) contrasts <- diag(p)
sizes <- vapply(samples, function(s) as.double(s$n), 0)
two <- length(samples) == 2
xs <- lapply(samples, function(s) s$x %*% t(contrasts))
has_rows <- all(vapply(xs, nrow, 0) == sizes)
terms <- lapply(samples, function(s) cbind(t(t(contrasts) * s$origin[, 1]), contrasts %*% s$origin[, 2]))
origin_terms <- if (two) cbind(terms[[1]], -terms[[2]]) else terms[[1]]
origin <- careful_sums(origin_terms)
# mu0 as seen from the origin of the rows.
target <- -careful_sums(cbind(origin_terms, -mu0))

cancelled <- max(abs(contrasts) %*% lengths_of(samples[[1]]$x) / lengths_of(centred(do.call(rbind, xs))))

same_test <- function(t2, f, df, digits = current$digits) {
  if (!is.null(t2)) same("t2", t2, floor = 1e-4, digits = digits)
  same("f", f, floor = 1e-4, digits = digits)
  same("df1", df[1])
  same("df2", df[2])
  same_p("", log_upper_f(f, df[1], df[2]), digits = digits)
}
statements <- rbind(diag(p), do.call(rbind, unname(combinations)))

# Intervals for the variables, and for each combination under its own name.
same_intervals <- function(kind, bounds, ...) {
  half <- (bounds[, 2] - bounds[, 1]) / 2
  size <- drop(abs(statements) %*% abs(origin)) * 1e-5
  same(paste0("intervals.", kind), bounds[1:p, ], scale = half[1:p], ...)
  for (i in p + seq_along(combinations)) {
    same(paste0(names(combinations)[i - p], ".intervals.", kind), bounds[i, ], scale = half[i] + size[i], ...)
  }
}

# What follows from a centre, from the root of a covariance matrix and from T2 ~ f_scale * F, or from
# our `simulated` critical value.
same_regions <- function(centre, root, size, f_scale, df2, simulated = NULL) {
  departure <- centre - target
  sd <- lengths_of(root)
  inverse <- chol2inv(root)
  whitened_departure <- backsolve(root, departure, transpose = TRUE)
  distance2 <- sum(whitened_departure^2)
  critical <- if (is.null(simulated)) f_scale * upper_f(alpha, p, df2) else simulated
  estimates <- drop(statements %*% (origin + centre))
  se <- lengths_of(root %*% t(statements)) / sqrt(size)
  by_formula("qr, backsolve", {
    same("p", p)
    same("sd", sd)
    same("se", se[1:p])
    same_matrix("cov_inverse", inverse)
    same("distance2", distance2, floor = 1e-4 / size)
    same("discriminant", backsolve(root, whitened_departure), scale = sqrt(diag(inverse) * max(distance2, 1e-4)))
    same("f_scale", f_scale)
    for (i in p + seq_along(combinations)) {
      floor <- se[i] + sum(abs(statements[i, ] * origin)) * 1e-5
      same(paste0(names(combinations)[i - p], ".estimate"), estimates[i], scale = floor)
      same(paste0(names(combinations)[i - p], ".se"), se[i])
    }
  })
  by_formula("qf", {
    same("f_critical", upper_f(alpha, p, df2))
    if (is.null(simulated)) same("critical", critical)
    same("reject", size * distance2 > critical)
    same("multiplier.t2", sqrt(critical))
    same_intervals("t2", estimates + outer(se, c(-1, 1)) * sqrt(critical))
  })
  by_formula("svd", same_axes(root, sqrt(critical / size)))
  list(t2 = size * distance2, estimates = estimates, se = se)
}
