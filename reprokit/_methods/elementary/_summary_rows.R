# R's functions want rows, so these are made to have just the summary's n, mean and covariance.
rows_like <- function(summary) {
  p <- length(summary$mean)
  basis <- qr.Q(qr(cbind(1, diag(1, summary$n, p))))[, -1, drop = FALSE]
  rows <- sweep(basis %*% chol(summary$cov) * sqrt(summary$n - 1), 2, summary$mean, "+")
  `colnames<-`(rows, names(summary$mean))
}
