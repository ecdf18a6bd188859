{% block export %}
{% set names = result.axes.variables %}
{% if options.subgroup is not none %}
{% include "_future_subgroups_export.R" %}
{% else %}
x <- {{ data.matrix(names) }}
point <- if (is.null(rownames(x))) seq_len(nrow(x)) else rownames(x)
{% if options.reference is string %}
reference <- {{ data_set(options.reference).matrix(names) }}
{% else %}
reference <- head(x, {{ options.reference }})
x <- tail(x, -{{ options.reference }})
point <- tail(point, -{{ options.reference }})
{% endif %}
{% if options.reference is string and data_set(options.reference).summary %}
n <- reference$n
xbar <- reference$mean
S <- reference$cov
{% else %}
n <- nrow(reference)
xbar <- colMeans(reference)
S <- cov(reference)
{% endif %}
p <- ncol(x)
alpha <- {{ options.alpha }}

{% if options.window == "fixed" %}
t2 <- n / (n + 1) * mahalanobis(x, xbar, S{% if result is ill_scaled %}, tol = 0{% endif %})
{% else %}
# Each row joins the reference once it has been judged.
n <- n + seq_len(nrow(x)) - 1
t2 <- numeric(nrow(x))
for (i in seq_along(t2)) {
  d <- x[i, ] - xbar
  t2[i] <- n[i] / (n[i] + 1) * mahalanobis(d, FALSE, S{% if result is ill_scaled %}, tol = 0{% endif %})
  S <- (n[i] - 1) / n[i] * S + tcrossprod(d) / (n[i] + 1)
  xbar <- xbar + d / (n[i] + 1)
}
{% endif %}
{% if options.limits == "chi2" %}
t2 <- t2 * (n + 1) / n
ucl <- qchisq(alpha, p, lower.tail = FALSE)
{% else %}
ucl <- (n - 1) / (n - p) * p * qf(alpha, p, n - p, lower.tail = FALSE)
{% endif %}
{% endif %}
{% include "_chart_export.R" %}
{% endblock %}

{% block verify %}
alpha <- {{ options.alpha }}
exact <- {{ options.limits == "exact" }}
{% include "_chart_verify.R" %}
same_region <- function(mean, root, bound) {
  by_formula("qf, qchisq", {
    same("prediction_limit", bound)
    same("intervals", mean + outer(lengths_of(root), c(-1, 1)) * sqrt(bound), scale = lengths_of(root) * sqrt(bound))
  })
  by_formula("svd", same_axes(root, sqrt(bound)))
}
point_of <- function(q, df) if (exact) t2_point(alpha, q, df) else qchisq(alpha, q, lower.tail = FALSE)

{% if options.subgroup is not none %}
{% include "_future_subgroups_verify.R" %}
{% else %}
new <- {{ data.matrix(result.axes.variables) }}
{% if options.reference is string %}
reference <- {{ data_set(options.reference).matrix(result.axes.variables) }}
x <- sweep(new$x, 2, careful_sums(cbind(reference$origin, -new$origin)))
rows <- new$rows
{% else %}
leading <- 1:{{ options.reference }}
reference <- list(x = new$x[leading, , drop = FALSE], origin = new$origin, rows = leading, n = length(leading))
x <- new$x[-leading, , drop = FALSE]
rows <- new$rows[-leading]
{% endif %}

n <- as.double(reference$n)
p <- ncol(x)
centre <- colMeans(reference$x)
root <- root_of(centred(reference$x)) / sqrt(n - 1)
expect_digits(digits_after(10 * condition_of(root)^(1 + is.null(reference$rows))))
mean <- rowSums(reference$origin) + centre
same_estimates(n, n - 1, mean, root)
shrink <- function(n) if (exact) n / (n + 1) else 1
same_region(mean, root, point_of(p, n - 1) / shrink(n))

{% if options.window == "fixed" %}
df <- n - 1
scaled <- sweep(x, 2, centre) * sqrt(shrink(n))
t2 <- rowSums(whitened(scaled, root)^2)
ucl <- point_of(p, df)
root_at <- function(i) root
if (exact || nrow(reference$x) < n) {
  no_package("T2 with the factor n/(n + 1), or from a summary", "backsolve", same("t2", t2, floor = 1))
} else using("stats", "mahalanobis", "t2", {
  z <- whitened(reference$x, root)
  same("t2", mahalanobis(whitened(x, root), colMeans(z), cov(z)), floor = 1)
})
{% else %}
df <- n - 2 + seq_along(rows)
ucl <- point_of(p, df)
scaled <- x
t2 <- numeric(length(rows))
roots <- vector("list", length(rows))
grown <- root * sqrt(n - 1)
for (i in seq_along(rows)) {
  size <- df[i] + 1
  scaled[i, ] <- (x[i, ] - centre) * sqrt(shrink(size))
  t2[i] <- df[i] * sum(backsolve(grown, scaled[i, ], transpose = TRUE)^2)
  if (t2[i] > ucl[min(i, length(ucl))]) roots[[i]] <- grown / sqrt(df[i])
  grown <- root_of(rbind(grown, (x[i, ] - centre) * sqrt(size / (size + 1))))
  centre <- centre + (x[i, ] - centre) / (size + 1)
}
root_at <- function(i) roots[[i]]
# After a far outlier the columns are nearly collinear.
expect_digits(min(current$digits, digits_after(100 * sqrt(max(t2, length(t2))) * condition_of(root))))
no_package("T2 against an expanding reference", "qr, row by row", same("t2", t2, floor = 1))
{% endif %}
by_formula("qf, qchisq", same("ucl", ucl))
same_signals(rows, t2, ucl, scaled, root_at, function(i, q) point_of(q, df[min(i, length(df))]))
{% endif %}
{% endblock %}
