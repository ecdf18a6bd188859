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

old_factor <- {{ options.consistency != "current" }}

# The whole fit by our formulas, from our subset and the packages' constants.
same_by_formula <- function(raw_factor) by_formula("cov, with the factors of robustbase and rrcov", {
  raw <- cov(z[ours, , drop = FALSE]) * raw_factor
  # With one variable robustbase divides by the size of the subset.
  if (p == 1) raw <- raw * (1 - 1 / length(ours))
  kept <- mahalanobis(z, colMeans(z[ours, , drop = FALSE]), raw) < cutoff
  factor <- robustbase::.MCDcons(p, if (old_factor) mean(kept) else 0.975) * robustbase::.MCDcnp2.rew(p, n, 0.75)
  centre <- colMeans(z[kept, , drop = FALSE])
  cov <- cov(z[kept, , drop = FALSE]) * if (all(kept)) 1 else factor
  law <- unlist(rrcov:::.getApprox(p, n))
  root <- sweep(chol(cov), 2, unit, "*")
  t2 <- n * mahalanobis(centre, target / unit, cov)
  distances <- mahalanobis(z, centre, cov)
  same_test(t2, t2 / law[1], c(p, law[2]))
  same("mean", origin + centre * unit, scale = lengths_of(root))
  same_matrix("cov", crossprod(root))
  same("distances", distances, floor = 1)
  same("outliers", rows[distances > cutoff])
  same_regions(centre * unit, root, n, law[1], law[2], {{ result["critical"] if "simulated.draws" in result else none }})
}, note = "From our subset.")

wanted <- setdiff({{ result.values | list }}, c("n", "cutoff", "alpha", "mu0", "seed", "simulated.draws"))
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
  expect_digits(min(6, digits_after(condition_of(chol(fit@cov))^2)))
  same("df1", test$parameter[[1]])
  same("df2", test$parameter[[2]])

  if (setequal(theirs, ours)) {
    same("subset", rows[sort(theirs)])
    same("mean", origin + fit@center * unit, scale = sqrt(diag(fit@cov)) * unit)
    f <- test$statistic[[length(test$statistic)]]
    scaled <- list(
      f = f, p_value = pf(f, p, test$parameter[[2]], lower.tail = FALSE),
      cov = fit@cov * outer(unit, unit), distances = rrcov::getDistance(fit)
    )
    if (length(test$statistic) == 2) scaled$t2 <- test$statistic[[1]]
    installed <- utils::packageVersion("robustbase")
    if (all(fit@raw.wt == 1) || old_factor == (installed < "0.99")) {
      floors <- list(f = 1e-4, t2 = 1e-4, p_value = 0, distances = 1, cov = tcrossprod(sqrt(diag(scaled$cov))))
      for (name in names(scaled)) same(name, scaled[[name]], floor = floors[[name]])
    } else {
      reason <- sprintf(
        "robustbase corrected its consistency factor in 0.99, and this R has %s. With 'consistency: %s' reprokit uses that release's.",
        installed, if (old_factor) "current" else "robustbase-0.95"
      )
      for (name in names(scaled)) known_difference(name, scaled[[name]], reason)
    }
  } else {
    log_det <- function(subset) determinant(cov(z[subset, , drop = FALSE]))$modulus[1]
    ratio <- exp(log_det(theirs) - log_det(ours))
    other <- sprintf("R's random search found other rows, whose determinant is %.4g times ours.", ratio)
    # Many subsets are nearly as good as the best, but one that is much worse is a failure of our search.
    worse <- ratio^(1 / p) < 0.9 || length(theirs) != length(ours)
    if (worse) same("subset", rows[sort(theirs)], note = other) else not_checked("subset", other)
  }
  same_by_formula(prod(fit@raw.cnp2))
})
{% if "simulated.draws" in result %}

# R simulates the test anew, with robustbase's own search. Both simulations have their error.
simulated <- c("critical", "simulated.p_value", "simulated.log10_p")
note <- "No R package is known to simulate this test. It is held to five standard errors."
using("robustbase", "covMcd", simulated, independent = FALSE, note = note, {
  if (n * p > 1000) stop("it would take too long to simulate samples of this size.")
  law <- unlist(rrcov:::.getApprox(p, n))
  draws <- replicate(400, {
    fit <- robustbase::covMcd(matrix(rnorm(n * p), n), alpha = 0.75, nsamp = 100)
    kept <- mean(mahalanobis(fit$X, fit$raw.center, fit$raw.cov) < cutoff)
    factor <- if (kept == 1) 1 else robustbase::.MCDcons(p, if (old_factor) kept else 0.975) / fit$cnp2[1]
    n * mahalanobis(numeric(p), fit$center, fit$cov * factor)
  })
  reach <- function(share) 5 * sqrt(max(share, 0.01) * (1 / length(draws) + 1 / {{ result["simulated.draws"] }}))
  share <- max(mean(draws >= {{ result["t2"] }}), pf({{ result["f"] }}, p, law[2], lower.tail = FALSE))
  same("simulated.p_value", share, margin = reach(share))
  same("simulated.log10_p", if (share > reach(share)) log10(share) else NA, floor = 1, margin = -log10(1 - reach(share) / share))
  point <- function(level) max(quantile(draws, 1 - min(level, 1), names = FALSE), law[1] * upper_f(alpha, p, law[2]))
  if (alpha * length(draws) >= 20) {
    same("critical", point(alpha), margin = point(max(alpha - reach(alpha), 0.005)) - point(alpha + reach(alpha)))
  } else {
    not_checked("critical", "R's draws are too few for so small an alpha.")
  }
})
{% endif %}
