{% block export %}
{% set names, group = result.axes.variables, result.details.group %}
rows <- {{ data.frame(names, factors=[group]) }}
x <- as.matrix(rows[seq_len({{ names | length }})])
{% if data.is_text(group) %}
groups <- factor(rows${{ data.symbol(group, text=true) }}, {{ result.axes.groups }})
{% else %}
groups <- factor(rows${{ data.symbol(group, text=true) }})
{% endif %}
{% if options.prior == "proportional" %}
prior <- c(table(groups)) / length(groups)
{% elif options.prior == "equal" %}
prior <- rep(1 / nlevels(groups), nlevels(groups))
{% else %}
prior <- {{ result["prior"] }}
{% endif %}

# Bartlett's tests that the roots from each one on are 0.
k <- nlevels(groups)
r <- cancor(x, model.matrix(~ groups)[, -1])$cor
wilks <- rev(cumprod(rev(1 - r^2)))
chi2 <- -(nrow(x) - 1 - (ncol(x) + k) / 2) * log(wilks)
df <- (ncol(x) - seq_along(r) + 1) * (k - seq_along(r))
print(data.frame(r, wilks, chi2, df, p_value = pchisq(chi2, df, lower.tail = FALSE)))

if (requireNamespace("MASS", quietly = TRUE)) {
  # lda takes a variable whose SD is below tol for a constant.
  tol <- 1e-8 * min(1, apply(x, 2, sd))
  fit <- MASS::lda(x, groups, prior = unname(prior), tol = tol)
  print(fit)
  print(table(groups, predicted = predict(fit)$class))
{% if "leave_one_out.error" in result %}
  print(table(groups, left_out = MASS::lda(x, groups, prior = unname(prior), tol = tol, CV = TRUE)$class))
{% endif %}
}
{% endblock %}

{% block verify %}
{% set names, group = result.axes.variables, result.details.group %}
frame <- {{ data.frame(names, factors=[group]) }}
sample <- frame_sample(frame, names(frame)[seq_len({{ names | length }})])
groups <- factor(frame${{ data.symbol(group, text=true) }}, {{ result.axes.groups }})
n <- sample$n
p <- ncol(sample$x)
k <- nlevels(groups)
sizes <- c(table(groups))
{% if options.prior == "proportional" %}
prior <- unname(sizes / n)
{% elif options.prior == "equal" %}
prior <- rep(1 / k, k)
{% else %}
prior <- {{ result["prior"] }}
{% endif %}
functions <- seq_len({{ result.axes.functions | length }})
roots <- seq_len({{ result.axes.roots | length }})

# lda's test for a constant depends on the units, so it is given variables of pooled variance 1.
within <- as.matrix(resid(lm(sample$x ~ groups)))
sds <- lengths_of(within) / sqrt(n - k)
x <- sweep(sample$x, 2, sds, "/")
growth <- 100 * condition_of(root_of(within))^2 * max(abs(x))
expect_digits(digits_after(growth))
same_errors <- function(prefix, posterior) {
  counts <- table(groups, factor(max.col(posterior, "first"), seq_len(k)))
  # A row on the boundary between two groups may go to either.
  margins <- apply(posterior, 1, function(row) -diff(sort(row, decreasing = TRUE, na.last = TRUE)[1:2]))
  sure <- if (isTRUE(min(margins) > 1e-14 * growth)) 9 else 0
  same(paste0(prefix, "classification"), counts, digits = sure)
  by_formula("the classification", {
    same(paste0(prefix, "rates"), counts / sizes, digits = sure)
    same(paste0(prefix, "accuracy"), sum(diag(counts)) / n, digits = sure)
    same(paste0(prefix, "error"), 1 - sum(diag(counts)) / n, floor = 1, digits = sure)
  })
}

using("MASS", "lda", c("coefficients", "singular_values", "centroids", "groups.mean", "classification"), {
  fit <- MASS::lda(x, groups, prior = prior, tol = 1e-9)
  values <- fit$svd[functions]
  turning <- digits_after(growth * values[1] / pmin(-diff(c(Inf, values)), -diff(c(values, 0))))
  weights <- fit$scaling[, functions, drop = FALSE]
  means <- sweep(sweep(fit$means, 2, sds, "*"), 2, rowSums(sample$origin), "+")
  centroids <- predict(fit, fit$means)$x[, functions, drop = FALSE]
  same("groups.n", fit$counts)
  same("groups.mean", means, floor = rep(sds, each = k))
  same("prior", fit$prior)
  same("coefficients", weights / sds, scale = max(abs(weights)) / sds, digits = rep(turning, each = p))
  same("standardised", weights, scale = max(abs(weights)), digits = rep(turning, each = p))
  same("centroids", centroids, scale = max(1, abs(centroids)), digits = rep(turning, each = k))
  same("singular_values", values, floor = max(1, values[1]))
  predicted <- predict(fit)
  same("scores", predicted$x[, functions], scale = max(abs(predicted$x)), digits = rep(turning, each = n))
  same("posterior", predicted$posterior, floor = 1, digits = digits_after(growth * max(abs(x))))
  same_errors("", predicted$posterior)
  by_formula("the coefficients, cov, solve", {
    pooled <- crossprod(within) / (n - k)
    correlations <- cov2cor(pooled)
    standard <- sweep(means, 2, sds, "/")
    solved <- solve(correlations, t(standard))
    signs <- ifelse(colSums(weights * {{ data.numbers(result["standardised"]) }}) < 0, -1, 1)
    same_matrix("cov", pooled)
    same("structure", correlations %*% weights, scale = 1, digits = rep(turning, each = p))
    same("constants", -signs * c(prior %*% standard %*% weights), scale = max(abs(standard)) * max(abs(weights)), digits = turning)
    same("shares", values^2 / sum(values^2), floor = 1)
    same("cumulative", cumsum(values^2) / sum(values^2))
    same("classifier.coefficients", solved / sds, scale = max(abs(solved)) / sds)
    same("classifier.constants", log(prior) - colSums(solved * t(standard)) / 2, floor = 1)
  })
})
{% if "leave_one_out.error" in result %}
using("MASS", "lda", "leave_one_out.classification", {
  same_errors("leave_one_out.", MASS::lda(x, groups, prior = prior, tol = 1e-9, CV = TRUE)$posterior)
})
{% endif %}

using("stats", "cancor", "canonical.correlations", {
  same("canonical.correlations", cancor(x, model.matrix(~ groups)[, -1])$cor[roots], floor = 1)
})
{% if names | length > 1 and result["groups.n"].min() > 1 %}
using("rrcov", "Wilks.test", c("wilks", "chi2", "p_value"), note = "The first test only.", {
  test <- rrcov::Wilks.test(x, groups)
  first <- c(current$digits, rep(0, length(roots) - 1))
  chi2 <- rep(test$parameter[[1]], length(roots))
  same("wilks", rep(test$statistic, length(roots)), digits = first)
  same("chi2", chi2, floor = n, digits = first)
  same_p("", log_upper_chi2(chi2, test$parameter[[2]]), digits = first - log10(n))
})
{% endif %}
by_formula("svd, pchisq", {
  between <- whitened(centred(x - sweep(within, 2, sds, "/")), root_of(sweep(within, 2, sds, "/")))
  values <- svd(between)$d[roots]^2
  log_wilks <- -rev(cumsum(rev(log1p(values))))
  chi2 <- -(n - 1 - (p + k) / 2) * log_wilks
  df <- (p - roots + 1) * (k - roots)
  same("n", n)
  same("p", p)
  same("canonical.eigenvalues", values, floor = 1e-3 * max(1, values[1]))
  same("wilks", exp(log_wilks))
  same("chi2", chi2, floor = 1)
  same("df", df)
  same_p("", log_upper_chi2(chi2, df))
  same("reject", log_upper_chi2(chi2, df) < log({{ options.alpha }}))
})
{% endblock %}
