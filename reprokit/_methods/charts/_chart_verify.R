{# The checks that the two control charts share. #}
t2_point <- function(alpha, q, df) df * q / (df - q + 1) * vapply(df - q + 1, upper_f, 0, alpha = alpha, df1 = q)

same_estimates <- function(n, df, mean, root) by_formula("colMeans, qr, qf", {
  p <- ncol(root)
  same("n", n)
  same("p", p)
  same("df_error", df)
  same("mean", mean, scale = lengths_of(root))
  same_matrix("cov", crossprod(root))
  same("sd", lengths_of(root))
  same("det_cov", exp(2 * sum(log(abs(diag(root))))))
  same("f_critical", upper_f(alpha, p, df - p + 1))
  same("f_scale", df * p / (df - p + 1))
})

# qcc takes subgroups of one size, as a matrix for each variable with a row for each subgroup.
for_qcc <- function(x, group) {
  if (is.null(group)) return(x)
  setNames(lapply(seq_len(ncol(x)), function(j) do.call(rbind, unname(split(x[, j], group)))), seq_len(ncol(x)))
}
mqcc <- function(x, group, ...) {
  qcc::mqcc(for_qcc(x, group), if (is.null(group)) "T2.single" else "T2", confidence.level = 1 - alpha, plot = FALSE, ...)
}

# The signals and their causes. Point i has T2 = d'(R'R)^-1 d with d = scaled[i, ] and R = root_at(i),
# and would have the limit limit_at(i, q) with only q variables.
same_signals <- function(rows, t2, ucl, scaled, root_at, limit_at) by_formula("qr, with variables left out", {
  same("rows", rows)
  signals <- which(t2 > ucl)
  same("signals", rows[signals])
  explained <- sort(signals[order(-t2[signals])][seq_len(min(length(signals), 10000, max(3, 1e10 %/% ncol(scaled)^3)))])
  same("explained", rows[explained])
  p <- ncol(scaled)
  z <- contributions <- causes <- matrix(0, length(explained), p)
  for (k in seq_along(explained)) {
    i <- explained[k]
    root <- root_at(i)
    distance <- function(kept) {
      if (!length(kept)) return(0)
      sum(backsolve(root_of(root[, kept, drop = FALSE]), scaled[i, kept], transpose = TRUE)^2)
    }
    falls <- function(kept) {
      inverse <- chol2inv(root_of(root[, kept, drop = FALSE]))
      drop(inverse %*% scaled[i, kept])^2 / diag(inverse)
    }
    z[k, ] <- scaled[i, ] / lengths_of(root)
    contributions[k, ] <- t2[i] - vapply(1:p, function(j) distance((1:p)[-j]), 0)
    kept <- 1:p
    while (length(kept) && distance(kept) > limit_at(i, length(kept))) {
      fall <- falls(kept)
      # Between equal contributions either order is right.
      if (sum(fall > max(fall) * (1 - 1e-6)) > 1) {
        causes[k, kept] <- NA
        break
      }
      causes[k, kept[which.max(fall)]] <- p - length(kept) + 1
      kept <- kept[-which.max(fall)]
    }
  }
  same("z", z, floor = 1)
  same("contributions", contributions, scale = t2[explained])
  same("causes", causes)
})
