{# The test and intervals, from n, xbar and S. `x` holds the rows, unless the data are a summary. #}
{% set names = result.axes.variables %}
{% if data.summary %}
n <- x$n
xbar <- x$mean
S <- x$cov
{% else %}
n <- nrow(x)
xbar <- colMeans(x)
S <- cov(x)
{% endif %}
p <- length(xbar)
mu0 <- {{ options.mu0 | in_order(names) }}
alpha <- {{ options.alpha }}

t2 <- n * mahalanobis(xbar, mu0, S{% if result is ill_scaled %}, tol = 0{% endif %})
f <- (n - p) / ((n - 1) * p) * t2
critical <- (n - 1) * p / (n - p) * qf(alpha, p, n - p, lower.tail = FALSE)
print(data.frame(t2, f, df1 = p, df2 = n - p, p_value = pf(f, p, n - p, lower.tail = FALSE), critical))
wilks <- 1 / (1 + t2 / (n - 1))
print(c(wilks = wilks, likelihood_ratio = wilks^(n / 2)))
{% if result is not ill_scaled and not data.summary %}
if (requireNamespace("rrcov", quietly = TRUE)) print(rrcov::T2.test(x, mu = mu0))
{% endif %}

V <- S / n
df <- n - 1
{% include "_t2_export_intervals.R" %}
