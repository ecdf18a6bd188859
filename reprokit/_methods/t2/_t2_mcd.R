{# The checks of the robust test. It follows _t2_verify.R. #}
rows <- samples[[1]]$rows
n <- length(rows)
cutoff <- qchisq(0.975, p)
by_formula("qchisq", {
  same("n", n)
  same("cutoff", cutoff)
})
unit <- apply(xs[[1]], 2, function(column) if (mad(column) > 0) mad(column) else sd(column))
z <- sweep(xs[[1]], 2, unit, "/")
ours <- match({{ result["subset"] }}, rows)

same_fit <- function(centre, cov, f_scale, df2) {
  root <- sweep(chol(cov), 2, unit, "*")
  expect_digits(min(6, digits_after(condition_of(root)^2)))
  t2 <- n * mahalanobis(centre, target / unit, cov)
  distances <- mahalanobis(z, centre, cov)
  same_test(t2, t2 / f_scale, c(p, df2))
  same("mean", origin + centre * unit, scale = lengths_of(root))
  same_matrix("cov", crossprod(root))
  same("distances", distances, floor = 1)
  same("outliers", rows[distances > cutoff])
  same_regions(centre * unit, root, n, f_scale, df2)
}

wanted <- setdiff({{ result.values | list }}, c("n", "cutoff", "alpha", "mu0", "seed"))
using("rrcov", 'T2.test(method = "mcd"), CovMcd', wanted, {
  # Both searches are random, so R gets several tries at finding our subset.
  for (seed in 1:5) {
    set.seed(seed)
    fit <- rrcov::CovMcd(z, alpha = 0.75)
    if (!is.null(fit@singularity)) stop("rrcov takes the covariance matrix for singular.")
    theirs <- if (p == 1) order(abs(z - fit@raw.center))[seq_len(fit@quan)] else fit@best
    if (setequal(theirs, ours)) break
  }
  set.seed(seed)
  test <- rrcov::T2.test(z, mu = target / unit, method = "mcd")
  f_scale <- n * mahalanobis(fit@center, target / unit, fit@cov) / test$statistic[[length(test$statistic)]]
  # Releases of robustbase differ in the share of rows behind the consistency factor. This is 0.95's.
  reweighted <- function(kept) {
    factor <- if (all(kept)) 1 else robustbase::.MCDcons(p, mean(kept)) * robustbase::.MCDcnp2.rew(p, n, 0.75)
    cov(z[kept, , drop = FALSE]) * factor
  }

  if (setequal(theirs, ours)) {
    same("subset", rows[sort(theirs)])
    factor <- if (all(fit@raw.wt == 1)) 1 else robustbase::.MCDcons(p, mean(fit@raw.wt)) / fit@cnp2[1]
    same_fit(fit@center, fit@cov * factor, f_scale, test$parameter[[2]])
  } else {
    log_det <- function(subset) determinant(cov(z[subset, , drop = FALSE]))$modulus[1]
    ratio <- exp(log_det(theirs) - log_det(ours))
    other <- sprintf("R's random search found other rows, whose determinant is %.4g times ours.", ratio)
    # Many subsets are nearly as good as the best, but one that is much worse is a failure of our search.
    worse <- ratio^(1 / p) < 0.9 || length(theirs) != length(ours)
    if (worse) same("subset", rows[sort(theirs)], note = other) else not_checked("subset", other)
    by_formula("cov, with the factors of robustbase and rrcov", note = "From our subset.", {
      raw <- cov(z[ours, , drop = FALSE]) * prod(fit@raw.cnp2)
      # With one variable robustbase divides by the size of the subset.
      if (p == 1) raw <- raw * (1 - 1 / length(ours))
      kept <- mahalanobis(z, colMeans(z[ours, , drop = FALSE]), raw) < cutoff
      same_fit(colMeans(z[kept, , drop = FALSE]), reweighted(kept), f_scale, test$parameter[[2]])
    })
  }
})
