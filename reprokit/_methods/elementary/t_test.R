{% block export %}
{% set design, columns, tested = result.details.design, result.details.columns, result.details.tested %}
{% set other = data_set(data_sets[-1]) %}
{% set gaps = data.source.pairwise %}
{% if design == "two-sample" %}
x <- {{ data.matrix(columns[0], group=options.group, level=result.axes.groups[0], incomplete=gaps) }}
y <- {{ other.matrix(columns[1], group=options.group, level=result.axes.groups[1], incomplete=other.source.pairwise) }}
{% else %}
{% set names = columns | sum(start=[]) | unique(case_sensitive=true) | list %}
x <- {{ data.matrix(names, incomplete=gaps) }}
{% endif %}
{% if data.summary or other.summary %}
{% include "_summary_rows.R" %}
{% if data.summary %}
x <- rows_like(x)
{% endif %}
{% if other.summary and design == "two-sample" %}
y <- rows_like(y)
{% endif %}
{% endif %}
{% if design == "paired" %}
y <- x[, match({{ columns[1] }}, {{ names }}), drop = FALSE]
x <- x[, match({{ columns[0] }}, {{ names }}), drop = FALSE]
{% endif %}
mu0 <- {{ options.mu0 | in_order(result.details.variables) }}
for (j in 1 + {{ tested }}) {
  test <- t.test(
{% if design == "one-sample" %}
    x[, j],
{% elif design == "paired" %}
    x[, j], y[, j], paired = TRUE,
{% else %}
    x[, j], y[, j], var.equal = {{ options.variance == "pooled" }},
{% endif %}
    mu = mu0[j], alternative = {{ options.alternative | replace("-", ".") }}, conf.level = 1 - {{ options.alpha }}
  )
  test$data.name <- {{ result.details.variables }}[j]
  print(test)
  print(c(t = test$statistic[[1]], p_value = test$p.value))
}
{% endblock %}

{% block verify %}
{% set design, columns = result.details.design, result.details.columns %}
{% set other = data_set(data_sets[-1]) %}
{% include "_whole_rows.R" %}
design <- {{ design }}
tested <- 1 + {{ result.details.tested }}
part <- function(sample, j) list(x = sample$x[, j, drop = FALSE], origin = sample$origin[j, , drop = FALSE])
{% if design == "two-sample" %}
sides <- list(
  with_all_rows({{ data.matrix(columns[0], group=options.group, level=result.axes.groups[0], incomplete=data.source.pairwise) }}),
  with_all_rows({{ other.matrix(columns[1], group=options.group, level=result.axes.groups[1], incomplete=other.source.pairwise) }})
)
sides <- lapply(sides, part, tested)
{% else %}
{% set names = columns | sum(start=[]) | unique(case_sensitive=true) | list %}
sample <- with_all_rows({{ data.matrix(names, incomplete=data.source.pairwise) }})
sides <- list()
{% for side in columns %}
sides[[{{ loop.index }}]] <- part(sample, match({{ side }}, {{ names }})[tested])
{% endfor %}
{% endif %}
mu0 <- ({{ options.mu0 | in_order(result.details.variables) | exact }})[tested, , drop = FALSE]
alpha <- {{ options.alpha }}
alternative <- {{ options.alternative | replace("-", ".") }}
two <- design == "two-sample"

# Each variable's values on each side, from their origins. `offset` is what the origins add to the estimate.
values <- lapply(seq_along(tested), function(j) {
  own <- lapply(sides, function(side) side$x[, j])
  lapply(own, function(x) x[!is.na(if (two) x else Reduce(`+`, own))])
})
origins <- cbind(sides[[1]]$origin, if (length(sides) == 2) -sides[[2]]$origin)
offset <- careful_sums(origins)
null <- careful_sums(cbind(mu0, -origins))
compared <- if (design == "paired") lapply(values, function(x) list(x[[1]] - x[[2]])) else values
field <- function(tests, name, at = 1) vapply(tests, function(test) as.double(test[[name]][at]), 0)
each <- function(of, rule) vapply(of, function(x) as.double(rule(x)), 0)
n <- each(compared, function(x) sum(lengths(x)))
effect_df <- n - 1 - two
spread <- sqrt(each(compared, function(x) sum(each(x, function(y) sum((y - mean(y))^2)))) / effect_df)
expect_digits(min(9, digits_after(100 * each(values, function(x) max(abs(unlist(x)))) / spread)))

using("stats", "t.test", c("t", "df", "p_value", "log10_p", "se", "interval", "one_sided.bound", "mean"), {
  tests <- Map(function(x, mu) {
    t.test(
      x[[1]], if (length(x) == 2) x[[2]], mu = mu, paired = design == "paired",
      var.equal = {{ options.variance == "pooled" }}, alternative = alternative, conf.level = 1 - alpha
    )
  }, values, null)
  t <- field(tests, "statistic")
  df <- field(tests, "parameter")
  se <- field(tests, "stderr")
  estimate <- field(tests, "estimate") - if (two) field(tests, "estimate", 2) else 0
  limits <- cbind(field(tests, "conf.int"), field(tests, "conf.int", 2)) + offset
  log_p <- switch(alternative,
    less = pt(t, df, log.p = TRUE),
    greater = pt(-t, df, log.p = TRUE),
    log(2) + pt(-abs(t), df, log.p = TRUE)
  )
  same("t", t, floor = 1)
  same("f", t^2, floor = 1)
  same("df", df)
  same("se", se)
  same_p("", log_p)
  same(if (design == "one-sample") "mean" else "difference", estimate + offset, floor = se)
  same("interval", limits, floor = se)
  same("one_sided.bound", limits[, 1 + (alternative == "less")], floor = se)
})
{% for prefix in ("groups.", "columns.") if prefix ~ "n" in result %}

samples <- unlist(values, recursive = FALSE)
centres <- c(rbind(rowSums(sides[[1]]$origin), rowSums(sides[[2]]$origin)))
{% if design == "paired" %}
# A column that is in several pairs is listed once, unless they have different rows of it.
listed <- !duplicated(Map(list, c(rbind({{ columns[0] }}[tested], {{ columns[1] }}[tested])), samples))
samples <- samples[listed]
centres <- centres[listed]
{% endif %}
using("stats", "mean, sd", paste0({{ prefix }}, c("mean", "sd")), {
  sds <- each(samples, sd)
  means <- each(samples, mean) + centres
  same({{ prefix ~ "mean" }}, means, floor = ifelse(is.na(sds), 0, sds))
  same({{ prefix ~ "sd" }}, sds)
})
by_formula("length, qt", {
  sizes <- lengths(samples)
  same({{ prefix ~ "n" }}, sizes)
  same({{ prefix ~ "se" }}, sds / sqrt(sizes))
  half <- qt(alpha / 2, sizes - 1, lower.tail = FALSE) * sds / sqrt(sizes)
  same({{ prefix ~ "interval" }}, c(means - half, means + half), floor = half)
})
{% endfor %}
{% if "r" in result %}
using("stats", "cor", "r", same("r", each(values, function(x) cor(x[[1]], x[[2]])), floor = 1))
{% endif %}
{% if "levene.f" in result %}
using("car", "leveneTest", paste0("levene.", c("f", "df1", "df2", "p_value", "log10_p")), {
  tests <- lapply(values, function(x) car::leveneTest(unlist(x), factor(rep(1:2, lengths(x))), center = mean))
  same("levene.f", field(tests, "F value"), floor = 1)
  same("levene.df1", field(tests, "Df"))
  same("levene.df2", field(tests, "Df", 2))
  same_p("levene.", log_upper_f(field(tests, "F value"), 1, field(tests, "Df", 2)), margin = 1e-7 * (field(tests, "F value") < 1e-6))
})
{% endif %}

using("effectsize", "cohens_d, hedges_g", c("d", "g"), {
  size <- function(rule) unlist(Map(function(x, mu) rule(x[[1]], if (two) x[[2]], mu = mu, ci = NULL)[[1]], compared, null))
  same("d", size(effectsize::cohens_d), floor = 1)
{% if "g" in result %}
  same("g", size(effectsize::hedges_g), floor = 1, digits = pmin(current$digits, digits_after(100 * n)))
{% endif %}
})
by_formula("qt, pt, uniroot", {
  same("n", n)
  same("sd", spread)
  if (design == "one-sample") same("difference", estimate - null, floor = se)
  same("critical", qt(alpha / 2, df, lower.tail = FALSE))
  same("one_sided.critical", qt(alpha, df, lower.tail = alternative == "less"), floor = 1)
  same("df1", rep(1, length(n)))
  same("eta_squared", t^2 / (t^2 + df), floor = 1 / df)
  same("reject", log_p < log(alpha))
{% if "d.interval" in result %}
  root_n <- 1 / sqrt(each(compared, function(x) sum(1 / lengths(x))))
  limit <- function(t, df, area) uniroot(function(delta) pt(t, df, delta) - area, t + c(-1, 1), extendInt = "downX", tol = 1e-12)$root
  scaled <- (estimate - null) / spread * root_n
  delta <- cbind(mapply(limit, scaled, effect_df, 1 - alpha / 2), mapply(limit, scaled, effect_df, alpha / 2))
  # R's noncentral t is an approximation beyond these limits, and elsewhere has an absolute error.
  sure <- ifelse(abs(delta) < 37 & effect_df <= 4e5, pmin(current$digits, 7, 9 + log10(alpha), digits_after(1e3 * n / alpha)), 0)
  correction <- sqrt(2 * pi / effect_df) / beta((effect_df - 1) / 2, 1 / 2)
  same("d.interval", delta / root_n, floor = 1, digits = sure)
  same("g.interval", correction * delta / root_n, floor = 1, digits = sure)
{% endif %}
})
{% endblock %}
