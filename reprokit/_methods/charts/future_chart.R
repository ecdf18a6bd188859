{% block export %}
{% set names = result.axes.variables %}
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
ucl <- (n - 1) / (n - p) * p * qf(alpha, p, n - p, lower.tail = FALSE)
{% include "_chart_export.R" %}
{% endblock %}

{% block verify %}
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
alpha <- {{ options.alpha }}
{% include "_chart_verify.R" %}

n <- as.double(reference$n)
p <- ncol(x)
centre <- colMeans(reference$x)
root <- root_of(centred(reference$x)) / sqrt(n - 1)
expect_digits(digits_after(10 * condition_of(root)^(1 + is.null(reference$rows))))
mean <- rowSums(reference$origin) + centre
same_estimates(n, n - 1, mean, root)
bound <- (n + 1) / n * t2_point(alpha, p, n - 1)
by_formula("qf", {
  same("prediction_limit", bound)
  same("intervals", mean + outer(lengths_of(root), c(-1, 1)) * sqrt(bound), scale = lengths_of(root) * sqrt(bound))
})
by_formula("svd", same_axes(root, sqrt(bound)))

{% if options.window == "fixed" %}
df <- n - 1
scaled <- sweep(x, 2, centre) * sqrt(n / (n + 1))
t2 <- rowSums(whitened(scaled, root)^2)
ucl <- t2_point(alpha, p, df)
root_at <- function(i) root
using("stats", "mahalanobis", "t2", {
  z <- whitened(reference$x, root)
  same("t2", n / (n + 1) * mahalanobis(whitened(x, root), colMeans(z), crossprod(centred(z)) / df), floor = 1)
})
{% else %}
df <- n - 2 + seq_along(rows)
ucl <- t2_point(alpha, p, df)
scaled <- x
t2 <- numeric(length(rows))
roots <- vector("list", length(rows))
grown <- root * sqrt(n - 1)
for (i in seq_along(rows)) {
  size <- df[i] + 1
  scaled[i, ] <- (x[i, ] - centre) * sqrt(size / (size + 1))
  t2[i] <- df[i] * sum(backsolve(grown, scaled[i, ], transpose = TRUE)^2)
  if (t2[i] > ucl[i]) roots[[i]] <- grown / sqrt(df[i])
  centre <- centre + (x[i, ] - centre) / (size + 1)
  grown <- root_of(rbind(grown, scaled[i, ]))
}
root_at <- function(i) roots[[i]]
# After a far outlier the columns are nearly collinear.
expect_digits(min(current$digits, digits_after(100 * sqrt(max(t2, length(t2))) * condition_of(root))))
by_formula("qr, row by row", same("t2", t2, floor = 1))
{% endif %}
by_formula("qf", same("ucl", ucl))
same_signals(rows, t2, ucl, scaled, root_at, function(i, q) t2_point(alpha, q, df[min(i, length(df))]))
{% endblock %}
