{# The checks of the robust test. It follows _t2_verify.R. #}
rows <- samples[[1]]$rows
n <- length(rows)
by_formula("qchisq", {
  same("n", n)
  same("cutoff", qchisq(0.975, p))
})
using("rrcov", 'T2.test(method = "mcd"), CovMcd', {{ result.values | reject("in", ["n", "cutoff", "alpha", "mu0", "seed"]) | list }}, {
  unit <- apply(xs[[1]], 2, function(column) if (mad(column) > 0) mad(column) else sd(column))
  z <- sweep(xs[[1]], 2, unit, "/")
  ours <- match({{ result["subset"] }}, rows)
  log_det <- function(subset) determinant(cov(z[subset, , drop = FALSE]))$modulus[1]
  # Both searches are random, so R gets several tries at finding our subset.
  for (seed in 1:5) {
    set.seed(seed)
    fit <- rrcov::CovMcd(z, alpha = 0.75)
    theirs <- if (p == 1) order(abs(z - fit@raw.center))[seq_len(fit@quan)] else fit@best
    if (setequal(theirs, ours)) break
  }
  same_size <- length(theirs) == length(ours)
  same_rows <- isTRUE(all.equal(which(fit@raw.wt == 1), {{ result.details.kept.nonzero()[0] + 1 }}, check.attributes = FALSE))
  other <- sprintf(
    "R's random search found another subset, whose determinant is %s times ours.",
    format(exp(log_det(theirs) - log_det(ours)), digits = 4)
  )
  if (setequal(theirs, ours) || !same_size) same("subset", rows[sort(theirs)]) else not_checked("subset", other)
  if (setequal(theirs, ours) || !same_size || same_rows) {
    set.seed(seed)
    test <- rrcov::T2.test(z, mu = target / unit, method = "mcd")
    # Releases of robustbase differ in the share of rows on which the consistency factor is based.
    factor <- robustbase::.MCDcons(p, mean(fit@raw.wt)) / fit@cnp2[1]
    if (all(fit@raw.wt == 1)) factor <- 1
    root <- sweep(chol(fit@cov * factor), 2, unit, "*")
    expect_digits(min(6, digits_after(condition_of(root)^2)))
    f <- test$statistic[length(test$statistic)] / factor
    t2 <- n * mahalanobis(fit@center, target / unit, fit@cov * factor)
    distances <- mahalanobis(z, fit@center, fit@cov * factor)
    same_test(t2, f, test$parameter)
    same("mean", origin + fit@center * unit, scale = lengths_of(root))
    same_matrix("cov", crossprod(root))
    same("distances", distances, floor = 1)
    same("outliers", rows[distances > qchisq(0.975, p)])
    same_regions(fit@center * unit, root, n, t2 / f, test$parameter[2])
  } else {
    not_checked({{ result.values | reject("in", ["n", "cutoff", "alpha", "mu0", "seed", "subset"]) | list }}, other)
  }
})
