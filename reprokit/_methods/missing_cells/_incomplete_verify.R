{# Rows with missing cells, standardised, and the normal law of those cells given the rest of their row. #}
sample <- {{ data.matrix(result.axes.variables, incomplete=true) }}
n <- sample$n
p <- ncol(sample$x)
absent <- is.na(sample$x)
counts <- n - colSums(absent)
middle <- colMeans(sample$x, na.rm = TRUE)
centre <- rowSums(sample$origin) + middle
z <- sweep(sample$x, 2, middle)
unit <- sqrt(colMeans(z^2, na.rm = TRUE))
z <- sweep(z, 2, unit, "/")
patterns <- unname(split(1:n, do.call(paste0, as.data.frame(1L * absent))))
filled_cov <- crossprod(replace(z, absent, 0)) / n

by_formula("is.na", {
  same("n", n)
  same("p", p)
  same("complete_rows", sum(complete.cases(z)))
  same("missing_cells", sum(absent))
  same("patterns", length(patterns))
})

# For the rows of one pattern: the conditional means and covariance of their missing cells, and the
# log-likelihood of the others.
conditional <- function(rows, mean, cov) {
  gone <- absent[rows[1], ]
  means <- matrix(mean[gone], length(rows), sum(gone), byrow = TRUE)
  if (all(gone)) return(list(gone = gone, means = means, cov = cov, loglik = 0))
  root <- chol(cov[!gone, !gone])
  white <- backsolve(root, t(z[rows, !gone, drop = FALSE]) - mean[!gone], transpose = TRUE)
  slopes <- backsolve(root, cov[!gone, gone, drop = FALSE], transpose = TRUE)
  list(
    gone = gone, means = means + crossprod(white, slopes), cov = cov[gone, gone, drop = FALSE] - crossprod(slopes),
    loglik = -sum(white^2) / 2 - length(rows) * sum(log(diag(root) * unit[!gone] * sqrt(2 * pi)))
  )
}
