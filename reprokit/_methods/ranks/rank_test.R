{% block export %}
{% set samples = result.details.samples %}
{% set design = samples.design %}
{% if design in ("two-sample", "groups") %}
sides <- list()
{% for level in samples.levels %}
{% set own = data_set(data_sets[loop.index0 % data_sets | length]) %}
sides[[{{ loop.index }}]] <- {{ own.matrix(samples.columns[loop.index0], group=options.group, level=level, incomplete=own.source.pairwise) }}
{% endfor %}
{% else %}
{% set names = samples.columns | sum(start=[]) | unique(case_sensitive=true) | list %}
x <- {{ data.matrix(names, incomplete=data.source.pairwise) }}
sides <- list()
{% for side in samples.columns %}
sides[[{{ loop.index }}]] <- x[, match({{ side }}, {{ names }}), drop = FALSE]
{% endfor %}
{% endif %}
for (j in 1 + {{ samples.tested }}) {
  values <- lapply(sides, function(side) side[, j])
{% if design == "groups" %}
  test <- kruskal.test(values)
{% elif design == "occasions" %}
  test <- friedman.test(na.omit(do.call(cbind, values)))
{% else %}
  test <- wilcox.test(
    values[[1]],{% if design != "one-sample" %} values[[2]], paired = {{ design == "paired" }},{% endif %} mu = {{ options.mu0 | in_order(samples.variables) }}[j],
    alternative = {{ options.alternative | replace("-", ".") }}, exact = {{ result.steps["_exact"] }}[match(j, 1 + {{ samples.tested }})], correct = {{ options.correct }}
  )
{% endif %}
  test$data.name <- {{ samples.variables }}[j]
  print(test)
  print(c(test$statistic, p_value = test$p.value))
{% if design == "groups" %}
  groups <- {{ samples.levels }}
  long <- data.frame(value = unlist(values), group = factor(rep(groups, lengths(values)), groups))
  print(as.data.frame(rstatix::dunn_test(na.omit(long), value ~ group, p.adjust.method = {{ options.adjust | replace("bh", "BH") }})))
{% endif %}
}
{% endblock %}

{% block verify %}
{% set samples = result.details.samples %}
{% set design = samples.design %}
{% set independent = design in ("two-sample", "groups") %}
# Ranks need the values themselves, as a shift of origin could make or break a tie.
{% if data_sets | length == 2 %}
sides <- list()
{% for names in samples.columns %}
{% set own = data_set(data_sets[loop.index0]) %}
sides[[{{ loop.index }}]] <- {{ own.frame(names, incomplete=names if own.source.pairwise else []) }}
{% endfor %}
{% else %}
{% set names = samples.columns | sum(start=[]) | unique(case_sensitive=true) | list %}
d <- {{ data.frame(names, factors=[options.group] if independent else [], incomplete=names if data.source.pairwise else []) }}
{% if independent %}
sides <- lapply({{ samples.levels }}, function(level) d[d[[ncol(d)]] == level, -ncol(d), drop = FALSE])
{% else %}
sides <- list()
{% for side in samples.columns %}
sides[[{{ loop.index }}]] <- d[match({{ side }}, {{ names }})]
{% endfor %}
{% endif %}
{% endif %}
tested <- 1 + {{ samples.tested }}
values <- lapply(tested, function(j) {
  own <- lapply(sides, `[[`, j)
  lapply(own, function(x) x[!is.na({% if independent %}x{% else %}Reduce(`+`, own){% endif %})])
})
field <- function(tests, name) vapply(tests, function(test) as.double(test[[name]]), 0)
each <- function(of, rule) unlist(lapply(of, rule), use.names = FALSE)
stacked <- function(x) data.frame(value = unlist(x), group = factor(rep(seq_along(x), lengths(x))))
n <- each(values, function(x) {% if independent %}sum(lengths(x)){% else %}length(x[[1]]){% endif %})
shown <- unlist(values, recursive = FALSE)
{% if not samples.levels %}
shown <- shown[!duplicated(Map(list, c(rbind({% for side in samples.columns %}{{ side }}[tested], {% endfor %}NULL)), shown))]
{% endif %}
quartiles <- paste0({{ "groups." if samples.levels else "columns." }}, c("q1", "median", "q3"))
using("stats", "quantile", quartiles, {
  for (i in 1:3) same(quartiles[i], each(shown, function(x) quantile(x, i / 4)), floor = each(shown, function(x) max(abs(x))))
})

{% if design == "occasions" %}
table <- do.call(cbind, values[[1]])
using("stats", "friedman.test", c("chi2", "df", "p_value", "log10_p"), {
  test <- friedman.test(table)
  same("chi2", test$statistic, floor = 1)
  same("df", test$parameter)
  same_p("", log_p <- log_upper_chi2(test$statistic, test$parameter))
})
by_formula("rank", {
  same("kendall_w", test$statistic / n / test$parameter, floor = 1)
  same("groups.mean_rank", rowMeans(apply(table, 1, rank)))
  same("groups.rank_sum", rowSums(apply(table, 1, rank)))
})
{% elif design == "groups" %}
using("stats", "kruskal.test", c("h", "df", "p_value", "log10_p"), {
  tests <- lapply(values, kruskal.test)
  same("h", h <- field(tests, "statistic"), floor = 1)
  same("df", df <- field(tests, "parameter"))
  same_p("", log_p <- log_upper_chi2(h, df))
})
by_formula("kruskal.test", {
  same("epsilon_squared", h / (n - 1), floor = 1)
  same("eta_squared", (h - df) / (n - df - 1), floor = 1)
})
using("rstatix", "dunn_test", paste0("pairs.", c("z", "p_value", "log10_p", "unadjusted.p_value", "unadjusted.log10_p")), {
  tests <- lapply(values, function(x) {
    rstatix::dunn_test(stacked(x), value ~ group, p.adjust.method = {{ options.adjust | replace("bh", "BH") }})
  })
  same("pairs.z", each(tests, function(test) test$statistic), floor = 1)
  same_p("pairs.unadjusted.", log(each(tests, function(test) test$p)))
  same_p("pairs.", log(each(tests, function(test) test$p.adj)))
})
{% else %}
mu0 <- {{ options.mu0 | in_order(samples.variables) }}[tested]
alternative <- {{ options.alternative | replace("-", ".") }}
{% if design == "paired" %}
values <- lapply(values, function(x) list(x[[1]] - x[[2]]))
{% endif %}
values <- Map(function(x, mu) replace(x, 1, list(x[[1]] - mu)), values, mu0)
second <- function(x) if (length(x) == 2) x[[2]]
wilcoxon <- function(x, ..., swap = FALSE) {
  if (swap) x <- if (length(x) == 2) rev(x) else list(-x[[1]])
  wilcox.test(x[[1]], second(x), ...)
}
# The normal score whose tail is R's one-sided p-value. The smaller tail keeps its digits.
score <- function(x, alternative, correct) {
  p <- function(side) wilcoxon(x, alternative = side, exact = FALSE, correct = correct)$p.value
  if (alternative == "two.sided") return(sign(p("less") - p("greater")) * -qnorm(p(alternative) / 2))
  qnorm(p(alternative), lower.tail = alternative == "less")
}
using("stats", "wilcox.test", c("w", "u", "v", "z", "p_value", "log10_p"), {
  tests <- Map(function(x, exact) {
    wilcoxon(x, alternative = alternative, exact = exact, correct = {{ options.correct }})
  }, values, {{ result.steps["_exact"] }})
  others <- lapply(values, wilcoxon, exact = FALSE, swap = TRUE)
  same({{ "w" if independent else "v" }}, field(tests, "statistic"))
  same({{ "u" if independent else "w" }}, pmin(field(tests, "statistic"), field(others, "statistic")))
  z <- each(values, function(x) score(x, alternative, {{ options.correct }}))
  same("z", z, floor = 1, digits = if (alternative == "two.sided") 9 else pmin(9, 13 - z^2 / 4))
  same_p("", log_p <- log(field(tests, "p.value")))
})
using("effectsize", "rank_biserial", "rank_biserial", {
  same("rank_biserial", each(values, function(x) effectsize::rank_biserial(x[[1]], second(x), ci = NULL)[[1]]), floor = 1)
})
by_formula("wilcox.test", {
  same("r", each(values, function(x) score(x, "two.sided", FALSE)) / sqrt(n), floor = 1)
  same("zeros", each(values, function(x) sum(x[[1]] == 0)))
})
{% endif %}
by_formula("rank", {
  same("n", n)
  same("reject", log_p < log({{ options.alpha }}))
{% if independent %}
  same("groups.n", each(values, lengths))
  same("groups.mean_rank", each(values, function(x) with(stacked(x), tapply(rank(value), group, mean))))
  same("groups.rank_sum", each(values, function(x) with(stacked(x), tapply(rank(value), group, sum))))
{% endif %}
})
{% endblock %}
