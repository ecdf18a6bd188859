{% block export %}
x <- {{ data.matrix(result.axes.variables, incomplete=data.source.pairwise) }}
{% if data.summary %}
S <- {% if options.scale %}cov2cor(x$cov){% else %}x$cov{% endif %}

{% else %}
S <- {% if options.scale %}cor{% else %}cov{% endif %}(x, use = "pairwise.complete.obs")
{% endif %}
axes <- eigen(S, symmetric = TRUE)
shares <- axes$values / sum(diag(S))
print(data.frame(eigenvalues = axes$values, shares, cumulative = cumsum(shares)))
kept <- seq_len({{ result.axes.components | length }})
loadings <- axes$vectors[, kept, drop = FALSE] %*% diag(sqrt(abs(axes$values[kept])), length(kept))
loadings <- sweep(loadings, 2, ifelse(colSums(loadings) < 0, -1, 1), "*")
dimnames(loadings) <- list(colnames(S), paste0("PC", kept))
print(cbind(loadings, communality = rowSums(loadings^2)))
{% if "rotation" in result and result.axes.components | length > 1 %}
print(unclass(varimax(loadings, eps = 1e-14)$loadings))
{% endif %}
{% if "bartlett.chi2" in result %}

{% if data.summary %}
n <- x$n
R <- cov2cor(S)
{% else %}
n <- min(crossprod(!is.na(x)))
R <- cor(x, use = "pairwise.complete.obs")
{% endif %}
p <- ncol(R)
chi2 <- -(n - 1 - (2 * p + 5) / 6) * determinant(R)$modulus[1]
df <- p * (p - 1) / 2
print(data.frame(chi2, df, p_value = pchisq(chi2, df, lower.tail = FALSE), row.names = "Bartlett's test"))
{% endif %}
{% endblock %}

{% block verify %}
{% include "_whole_rows.R" %}
sample <- with_all_rows({{ data.matrix(result.axes.variables, incomplete=data.source.pairwise) }})
x <- sample$x
p <- ncol(x)
n <- min(crossprod(!is.na(x)))
roots <- seq_len({{ result.axes.roots | length }})
kept <- seq_len({{ result.axes.components | length }})
sds <- apply(x, 2, sd, na.rm = TRUE)

using("stats", "mean, sd, cov, cor", c("mean", "sd", "cov", "cor"), {
  same("mean", colMeans(x, na.rm = TRUE) + rowSums(sample$origin), floor = sds)
  same("sd", sds)
  same_matrix("cov", S <- cov(x, use = "pairwise.complete.obs"))
  same("cor", R <- cor(x, use = "pairwise.complete.obs"), floor = 1)
})
analysed <- {% if options.scale %}R{% else %}S{% endif %}

using("stats", if (anyNA(x)) "eigen" else "prcomp", c("eigenvalues", "eigenvectors", "component_sd", "scores"), {
  if (anyNA(x)) {
    fit <- eigen(analysed, symmetric = TRUE)
    values <- fit$values
    vectors <- fit$vectors[, kept, drop = FALSE]
  } else {
    fit <- prcomp(x, scale. = {{ options.scale }})
    values <- fit$sdev^2
    vectors <- fit$rotation[, kept, drop = FALSE]
  }
  # A component whose variance is close to another's has no sure direction.
  gaps <- pmin(-diff(c(Inf, values)), -diff(c(values, -Inf)))[kept]
  turning <- digits_after(100 * values[1] / gaps)
  shortest <- digits_after(100 * values[1] / values[kept])
  same("eigenvalues", values[roots], floor = 1e-5 * values[1])
  same("component_sd", sqrt(values[kept]), digits = shortest)
  same("eigenvectors", vectors, scale = 1, digits = rep(turning, each = p))
  if (!anyNA(x)) same("scores", fit$x[, kept], scale = sqrt(values[1]) * 10, digits = rep(turning, each = n))
})
by_formula("the eigenvalues and eigenvectors", {
  variances <- diag(analysed)
  total <- sum(variances)
  loadings <- sweep(vectors, 2, sqrt(values[kept]), "*")
  # What the kept components span is unsure only if the first one left out is close to the last one kept.
  span <- digits_after(100 * values[1] / (values[length(kept)] - c(values, -Inf)[length(kept) + 1]))
  same("n", n)
  same("p", p)
  same("variables.n", colSums(!is.na(x)))
  same("variables.missing", colSums(is.na(x)))
  same("variances", variances)
  same("total", total)
  same("differences", -diff(values[roots]), floor = 1e-3 * values[1])
  same("shares", values[roots] / total, floor = 1e-5)
  same("cumulative", cumsum(values[roots]) / total)
  same("loadings", loadings, scale = sqrt(values[1]), digits = rep(pmin(turning, shortest), each = p))
  same("communalities", rowSums(loadings^2), scale = values[1], digits = span)
  same("uniquenesses", variances - rowSums(loadings^2), scale = values[1], digits = span)
})
{% if "rotation" in result %}

using("stats", "varimax", c("rotation", paste0("rotated.", c("loadings", "variances", "shares", "cumulative"))), {
  ours <- {{ data.numbers(result["loadings"]) }}
  loadings <- sweep(loadings, 2, ifelse(colSums(loadings * ours) < 0, -1, 1), "*")
  used <- rowSums(loadings^2) > 0
  criterion <- function(turn) sum(apply((loadings %*% turn / sqrt(rowSums(loadings^2)))[used, , drop = FALSE]^2, 2, var))
  # varimax stops on the criterion, whose last digit is the eighth of the rotation. Restarts go on from there.
  from <- function(turn) {
    for (i in seq_len(200 * (length(kept) > 1))) turn <- turn %*% varimax(loadings[used, ] %*% turn, eps = 1e-14)$rotmat
    turn
  }
  turn <- from(diag(length(kept)))
  ours <- {{ data.numbers(result["rotation"]) }}
  if (criterion(qr.Q(qr(ours))) > criterion(turn) + 1e-10) {
    current$note <- "From the unrotated loadings, varimax stopped at a lower maximum. It was started again from ours."
    turn <- from(qr.Q(qr(ours)))
  }
  turn <- turn[, order(-values[kept] %*% turn^2), drop = FALSE]
  rotated <- colSums((loadings %*% turn)^2)
  # Components of equal variance may come in either order.
  apart <- min(1, -diff(rotated) / rotated[1])
  expect_digits(if (apart > 1e-6) min(6, turning, shortest) else 0)
  same("rotation", turn, scale = 1)
  same("rotated.loadings", loadings %*% turn, scale = sqrt(values[1]))
  expect_digits(min(6, span))
  by_formula("the rotated loadings", {
    same("rotated.variances", rotated)
    same("rotated.shares", rotated / total)
    same("rotated.cumulative", cumsum(rotated) / total)
  })
})
{% endif %}
{% if "bartlett.chi2" in result %}

expect_digits(digits_after(100 * n * kappa(R, exact = TRUE)))
using("base", "det", "det_cor", same("det_cor", det(R)))
using("psych", "cortest.bartlett", paste0("bartlett.", c("chi2", "df", "p_value", "log10_p")), {
  test <- psych::cortest.bartlett(R, n)
  same("bartlett.chi2", test$chisq, floor = 1)
  same("bartlett.df", test$df)
  same_p("bartlett.", log_upper_chi2(test$chisq, test$df), margin = 1e-6 * (test$chisq < 1e-3))
})
using("psych", "KMO", c("kmo", "variables.kmo"), {
  adequacy <- psych::KMO(R)
  same("kmo", adequacy$MSA)
  same("variables.kmo", adequacy$MSAi)
})
{% endif %}
{% endblock %}
