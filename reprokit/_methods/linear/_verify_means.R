{# The checks of the groups' means. It follows _verify_tests.R. #}
# A margin has `between`, names in d, and `inner`, positions in idata. These are its weights on the
# responses: a matrix for each measure, with a row for each combination of the levels of `inner`.
weights_of <- function(inner) {
  if (length(inner)) {
    group <- interaction(idata[inner])
    return(list(unname(rowsum(diag(p), group) / tabulate(group))))
  }
  c(lapply(1:p, function(j) t(1:p == j) + 0), if (length(within_sizes)) list(matrix(1 / p, 1, p)))
}

check_observed <- function(name, between, inner = NULL) using("stats", "mean, sd", paste0(name, ".observed.mean"), {
  own <- function(key) paste0(name, ".observed.", key)
  group <- if (length(between)) interaction(d[between]) else factor(rep(1, n))
  measures <- weights_of(inner)
  each <- function(f) gather(measures, function(weights) apply(y %*% t(weights), 2, tapply, group, f))
  sizes <- rep(tabulate(group, nlevels(group)), nrow(measures[[1]]))
  origins <- gather(measures, function(weights) rep(weights %*% origin, each = nlevels(group)))
  spread <- rep(gather(measures, function(weights) max(weights %*% sqrt(diag(total) / n))), each = length(sizes))
  same(own("n"), sizes[sizes > 0], digits = 9)
  same(own("mean"), (each(mean) + origins)[sizes > 0], floor = spread[sizes > 0], digits = digits)
  same(own("sd"), each(sd)[sizes > 1], floor = 1e-3 * spread[sizes > 1], digits = digits)
  by_formula("sd", same(own("se"), (each(sd) / sqrt(sizes))[sizes > 1], floor = 1e-3 * spread[sizes > 1] / sqrt(n), digits = digits))
})

# R's ptukey has about eight decimals, and takes over 25,000 degrees of freedom for infinitely many.
tukey_digits <- function(log_p = 0) ifelse(log_p > log(1e-3) & fit$df >= 4 & fit$df <= 25000, 4.5, 0)

multiplier_of <- function(adjust, k) switch(adjust,
  none = t_point,
  scheffe = sqrt((k - 1) * upper_f(alpha, k - 1, fit$df)),
  tukey = if (fit$df < 2) NA else uniroot(function(q) ptukey(q, k, fit$df, lower.tail = FALSE) - alpha, c(0, 20), extendInt = "downX", tol = 1e-12)$root / sqrt(2),
  qt(alpha / (k * (k - 1)), fit$df, lower.tail = FALSE)
)

same_pairs <- function(prefix, means, unknown, measures, adjust) {
  own <- function(key) paste0(prefix, key)
  known <- which(!is.na(rep(unknown, nrow(measures[[1]]))))
  k <- length(known)
  first <- combn(known, 2)[1, ]
  second <- combn(known, 2)[2, ]
  gaps <- function(by_response) vapply(measures, function(weights) {
    values <- by_response %*% t(weights)
    values[second] - values[first]
  }, numeric(length(first)))
  difference <- gaps(means$weights[, fit$columns, drop = FALSE] %*% fit$beta) + gaps(outer(means$constant, origin))
  covariances <- lapply(measures, function(weights) weights %*% e %*% t(weights) / fit$df)
  se <- gather(covariances, function(cov) {
    whole <- kronecker(cov, crossprod(spread_of(fit, means)))
    sqrt(diag(whole)[first] + diag(whole)[second] - 2 * whole[cbind(first, second)])
  })
  sd <- gather(covariances, function(cov) {
    variances <- rep(diag(cov), each = length(unknown))
    sqrt((variances[first] + variances[second]) / 2)
  })
  ratio <- matrix(difference / se, length(first))
  single <- log_two_sided(ratio, fit$df)
  log_p <- pmin(0, switch(adjust,
    none = single,
    bonferroni = single + log(nrow(ratio)),
    holm = apply(single, 2, function(x) cummax(sort(x) + log(length(x):1))[rank(x, ties.method = "first")]),
    scheffe = log_upper_f(ratio^2 / (k - 1), k - 1, fit$df),
    tukey = ptukey(sqrt(2) * abs(ratio), k, fit$df, lower.tail = FALSE, log.p = TRUE)
  ))
  expect_digits(min(digits, digits_after(max(sd / se)^2 * if (nrow(measures[[1]]) > 1) max(1, abs(origin) / min(se)) else 1)))
  rough <- function(log_p) pmin(current$digits, if (adjust == "tukey") tukey_digits(log_p) else 9)
  same(own("difference"), difference, floor = se)
  same(own("se"), se)
  same(own("t"), ratio, floor = 1)
  same(own("f"), ratio^2, floor = 1)
  same(own("df1"), 1)
  same(own("eta_squared"), ratio^2 / (ratio^2 + fit$df), floor = 1 / fit$df)
  same(own("d"), difference / sd, floor = 1)
  same_p(prefix, log_p, digits = rough(log_p))
  same(own("multiplier"), multiplier_of(adjust, k), digits = rough(log(alpha)))
  same_interval(own("interval"), difference, multiplier_of(adjust, k) * se, digits = rough(log(alpha)))
}

check_means <- function(name, between, inner = NULL, adjust = NULL) {
  own <- function(key) paste(name, key, sep = ".")
  measures <- weights_of(inner)
  # A constant among repeated measures has a standard error of zero, but for rounding.
  least_se <- if (all(varies)) 0 else 1e-3 * max(lengths_of(fit$residuals)) / n
  using("base", "lm, expand.grid", own(c("means", "means_se")), independent = FALSE, {
    means <- means_of(between)
    aliases <- qr.coef(qr(fit$x, tol = 1e-12), x)
    gap <- abs(means$weights[, fit$columns, drop = FALSE] %*% aliases - means$weights)
    unknown <- ifelse(colSums(t(gap) > 1e-7 * apply(abs(x), 2, max)) > 0, NA, 0)
    estimate <- gather(measures, function(weights) (estimate_of(fit, means) + unknown) %*% t(weights))
    sds <- lapply(measures, function(weights) lengths_of(fit$residuals %*% t(weights)) / sqrt(fit$df))
    se <- gather(sds, function(sd) outer(lengths_of(spread_of(fit, means)) + unknown, sd))
    same(own("means"), estimate, scale = se * sqrt(n), digits = digits)
    same(own("means_se"), se, floor = least_se, digits = digits)
    same_t_tests(own("means."), estimate, se, digits = digits)
    if (!is.null(adjust)) same_pairs(own("pairs."), means, unknown, measures, adjust)
  })
  if (raw_digits >= 3) using("emmeans", "emmeans, pairs", own(c("means", if (!is.null(adjust)) "pairs.p_value")), {
    grid_of <- function(z, ...) suppressMessages(emmeans::emmeans(
      lm_of(z), c(between, names(idata)[inner]), data = d, nesting = NULL, cov.keep = character(), ...
    ))
    grids <- if (length(inner)) {
      list(grid_of(raw_y, mult.levs = rev(lapply(idata, levels))))
    } else {
      by_column(raw_y %*% t(do.call(rbind, measures)), grid_of)
    }
    same_table <- function(names, grids, sign = 1, adjust = "none") {
      tables <- lapply(grids, summary, infer = TRUE, level = 1 - alpha, adjust = adjust)
      column <- function(key) gather(tables, function(table) table[[key]])
      se <- column("SE")
      bounds <- if (sign > 0) c(column("lower.CL"), column("upper.CL")) else -c(column("upper.CL"), column("lower.CL"))
      log_p <- if (adjust == "none") log_two_sided(column("t.ratio"), fit$df) else log(column("p.value"))
      digits <- min(raw_digits, digits_after(1 / alpha))
      same(names[1], sign * column(attr(tables[[1]], "estName")), floor = se, digits = raw_digits)
      same(names[2], se, floor = least_se, digits = raw_digits)
      same(paste0(names[3], "t"), sign * column("t.ratio"), floor = 1, digits = raw_digits)
      if (sign < 0) same(paste0(names[3], "f"), column("t.ratio")^2, floor = 1, digits = raw_digits)
      same_p(names[3], log_p, digits = pmin(raw_digits, if (adjust == "tukey") tukey_digits(log_p) else ifelse(is.na(log_p) | log_p > -690 | adjust == "none", 9, 0)))
      # qtukey stops at four decimals.
      same(paste0(names[3], "interval"), bounds, floor = 3 * se, digits = if (adjust == "tukey") min(digits, 3.8, tukey_digits(log(alpha))) else digits)
    }
    same_table(own(c("means", "means_se", "means.")), grids)
    if (!is.null(adjust)) {
      known <- which(!is.na(predict(grids[[1]])))
      differences <- lapply(grids, function(grid) emmeans::contrast(grid[known], "pairwise"))
      same_table(own(c("pairs.difference", "pairs.se", "pairs.")), differences, -1, adjust)
    }
  })
}
