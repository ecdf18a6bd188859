{# The null distributions of the four criteria. R has none, so these take other routes than ours. #}
criterion_of <- function(criterion, roots) switch(criterion,
  pillai = sum(roots / (1 + roots)), wilks = exp(-sum(log1p(roots))), hotelling_lawley = sum(roots), roy = max(roots)
)

one_root <- function(criterion, h, e) {
  root_at <- function(x) switch(criterion, pillai = x / (1 - x), wilks = 1 / x - 1, x)
  list(
    route = "pf", digits = 9,
    log_tail = function(x) log_upper_f(root_at(x) * e / h, h, e),
    critical = function(alpha) criterion_of(criterion, upper_f(alpha, h, e) * h / e)
  )
}

# The roots a > b of H(E + H)^-1 have a density proportional to (a - b) w(a) w(b), with w that of a
# beta variable. The integral over a is closed, and that over b is taken in t = -log P(beta > b).
two_roots <- function(criterion, h, e) {
  m <- (h - 1) / 2
  n <- (e - 1) / 2
  upper <- function(x, m) pbeta(x, m, n, lower.tail = FALSE, log.p = TRUE)
  area <- function(least, kinks) {
    integrand <- function(t) {
      b <- qbeta(-t, m, n, lower.tail = FALSE, log.p = TRUE)
      a <- pmax(least(b), b)
      m / (m + n) * exp(upper(a, m + 1) - t) - b * exp(upper(a, m) - t)
    }
    cuts <- -upper(kinks, m)
    cuts <- sort(unique(c(0, cuts, cuts / 2, max(cuts) + 50)))
    parts <- Map(function(from, to) {
      integrate(integrand, from, to, rel.tol = 1e-10, abs.tol = 0, subdivisions = 500, stop.on.error = FALSE)
    }, cuts[-length(cuts)], cuts[-1])
    total <- sum(vapply(parts, `[[`, 0, "value"))
    if (isTRUE(sum(vapply(parts, `[[`, 0, "abs.error")) < 1e-8 * total)) total else NA
  }
  whole <- area(identity, 0)
  log_tail <- function(x) {
    if (x == (criterion == "wilks")) return(0)
    part <- switch(criterion,
      pillai = area(function(b) x - b, c(max(x - 1, 0), x / 2)),
      wilks = area(function(b) 1 - x / (1 - b), 1 - sqrt(x)),
      hotelling_lawley = area(function(b) 1 - 1 / (1 + pmax(x - b / (1 - b), 0)), x / (2 + x)),
      roy = area(function(b) x / (1 + x), x / (1 + x))
    )
    # Farther out, a root is too near 1 for a double.
    far <- switch(criterion, pillai = 2 - x, wilks = x, 1 / x) < 1e-7
    if (!far && isTRUE(part > 1e-100)) log(part / whole) else NA
  }
  critical <- function(alpha) {
    at <- function(u) criterion_of(criterion, rep(exp(u), 2))
    gap <- function(u) log_tail(at(u)) - log(alpha)
    start <- log(upper_f(alpha, 2 * h, 2 * e) * h / e)
    tryCatch(at(uniroot(gap, start + c(-0.01, 0.01), extendInt = "downX", tol = 1e-11)$root), error = function(e) NA)
  }
  list(route = "integrate, on the density of two roots", digits = 6, log_tail = log_tail, critical = critical)
}

# The roots of E(E + H)^-1 are the squared singular values of a bidiagonal matrix of beta variables:
# Edelman and Sutton (2008), The beta-Jacobi matrix model.
many_roots <- function(criterion, p, h, e) {
  draws <- if (p <= 20) 1e5 else 1e4
  set.seed(1)
  beta <- function(a, b) matrix(rbeta(draws * length(a), rep(a, each = draws), rep(b, each = draws)), draws)
  own <- beta((e - p + p:1) / 2, (h - p + p:1) / 2)
  between <- beta((p - 1):1 / 2, (h + e - 2 * p + 1 + (p - 1):1) / 2)
  diagonal <- own * cbind(1, 1 - between)
  above <- cbind(0, (1 - own[, -p]) * between)
  values <- if (criterion == "wilks") {
    exp(rowSums(log(diagonal)))
  } else if (criterion == "pillai") {
    p - rowSums(diagonal + above)
  } else if (criterion == "hotelling_lawley") {
    column <- total <- 0
    for (j in 1:p) total <- total + (column <- (1 + column * above[, j]) / diagonal[, j])
    total - p
  } else {
    # Bisection on the logarithm of the largest root, by the signs of the pivots.
    u <- rep(0, draws)
    for (step in 32 / 2^(1:20)) {
      shift <- 1 / (1 + exp(u))
      pivot <- diagonal[, 1] - shift
      larger <- pivot <= 0
      for (j in 2:p) {
        pivot <- diagonal[, j] + above[, j] - shift - diagonal[, j - 1] * above[, j] / pivot
        larger <- larger | pivot <= 0
      }
      u <- u + step * (2 * larger - 1)
    }
    exp(u)
  }
  sign <- if (criterion == "wilks") -1 else 1
  list(
    route = sprintf("rbeta, %s draws", format(draws, big.mark = ",", scientific = FALSE)), digits = 9, draws = draws,
    log_tail = function(x) log(mean(sign * values >= sign * x)),
    critical = function(alpha) if (alpha * draws >= 20) sign * quantile(sign * values, 1 - alpha, names = FALSE) else NA
  )
}

known_laws <- new.env()
null_law <- function(criterion, p, h, e) {
  if (abs(h - round(h)) < 1e-9) h <- round(h)
  if (h < p && h == round(h)) return(null_law(criterion, h, p, e + h - p))
  key <- paste(criterion, p, h, e)
  if (is.null(known_laws[[key]])) {
    known_laws[[key]] <- if (p == 1) {
      one_root(criterion, h, e)
    } else if (p == 2) {
      two_roots(criterion, h, e)
    } else if (h > p - 1) {
      many_roots(criterion, p, h, e)
    } else {
      list(absent = "No Wishart matrix has these degrees of freedom, so R has nothing to simulate.")
    }
  }
  known_laws[[key]]
}

# A share of R's draws is held to five standard errors, of which `ours` is our own simulation's.
share_margin <- function(share, draws, ours = 0) {
  if (is.null(draws)) 5 * ours else 5 * sqrt(share * (1 - share) / draws + ours^2) + 15 / draws
}
simulated_note <- function(draws) if (is.null(draws)) "" else "Simulated, and held to five standard errors."
standard_errors <- list()
{% for name, error in result.standard_errors.items() %}
standard_errors[[{{ name }}]] <- {{ error }}
{% endfor %}
our_error <- function(name) if (name %in% names(standard_errors)) standard_errors[[name]] else 0

same_tail <- function(prefix, law, x, alpha, digits = current$digits, decision = paste0(prefix, "reject")) {
  names <- c(paste0(prefix, c("p_value", "log10_p")), decision)
  if (!is.null(law$absent)) return(by_formula("", not_checked(names, law$absent)))
  no_package("the exact distribution of this criterion", law$route, note = simulated_note(law$draws), {
    log_p <- vapply(x, law$log_tail, 0)
    margin <- share_margin(exp(log_p), law$draws, our_error(names[1]))
    digits <- min(digits, law$digits)
    # If none of R's draws is as large, they say nothing of how small p is.
    same(names[1], ifelse(log_p == -Inf & !is.null(law$draws), NA, exp(log_p)), margin = margin, digits = digits)
    share <- ifelse(rep_len(margin, length(x)) == 0, 0, margin / exp(log_p))
    same(names[2], ifelse(share <= 0.5, log_p / log(10), NA), floor = 1, margin = -log10(1 - share), digits = digits)
    same(names[3], ifelse(abs(exp(log_p) - alpha[1]) > margin, log_p < log(alpha[1]), NA))
  })
}

# Our critical value is `factor` times the law's.
same_critical <- function(name, law, alpha, factor = 1) {
  if (!is.null(law$absent)) return(by_formula("", not_checked(name, law$absent)))
  points <- function(alpha) factor * vapply(pmin(alpha, 1), law$critical, 0)
  no_package("the exact distribution of this criterion", law$route, note = simulated_note(law$draws), {
    value <- points(alpha)
    margin <- 0
    if (!is.null(law$draws)) {
      reach <- 5 * sqrt(alpha * (1 - alpha) / law$draws)
      margin <- pmax(abs(points(alpha - reach) - value), abs(points(alpha + reach) - value))
      value[is.na(margin)] <- NA
    }
    same(name, value, margin = margin + 5 * our_error(name), digits = min(law$digits, current$digits))
  })
}
