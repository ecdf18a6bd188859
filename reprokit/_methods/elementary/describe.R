{% block export %}
{% set names, by = result.axes.variables | list, result.details.factors %}
{% if data.summary %}
{% include "_summary_rows.R" %}
x <- as.data.frame(rows_like({{ data.matrix(names) }}))
{% else %}
rows <- {{ data.frame(names, factors=by, incomplete=names + by if data.source.pairwise else ()) }}
x <- rows[seq_len({{ names | length }})]
{% endif %}
{% if names %}
statistics <- function(column) {
  values <- column[!is.na(column)]
  n <- length(values)
  se <- sd(values) / sqrt(n)
  half <- if (n > 1) qt(1 - {{ options.alpha }} / 2, n - 1) * se else NA
  c(
    n = n, missing = length(column) - n, mean = mean(values), sd = sd(values), se = se,
    lower = mean(values) - half, upper = mean(values) + half{% if not data.summary %}, quantile(values){% endif %}

  )
}
print(t(sapply(x, statistics)))
{% endif %}
{% if "cor" in result %}
print(cor(x, use = "pairwise.complete.obs"))
{% endif %}
{% if "cronbach_alpha" in result %}
S <- cov(x, use = "pairwise.complete.obs")
print(c(cronbach_alpha = ncol(S) / (ncol(S) - 1) * (1 - sum(diag(S)) / sum(S))))
{% endif %}
{% for term, columns in result.details.terms.items() %}

groups <- with(rows, interaction({% for column in columns %}{{ data.symbol(column, text=true) }}, {% endfor %}sep = ", ", drop = TRUE, lex.order = TRUE))
print(cbind(count = table(groups), share = prop.table(table(groups))))
{% if names %}
print(lapply(split(x, groups), function(group) t(sapply(group, statistics))))
{% endif %}
{% endfor %}
{% for term, column in result.details.categories.values() %}

counts <- with(rows, table({% for each in result.details.terms.get(term, ()) %}{{ data.symbol(each, text=true) }}, {% endfor %}{{ data.symbol(column, text=true) }}))
print(counts)
print(100 * proportions(counts{% if term %}, seq_len(length(dim(counts)) - 1){% endif %}))
{% endfor %}
{% endblock %}

{% block verify %}
{% set names, by = result.axes.variables | list, result.details.factors %}
names <- {{ names }}
alpha <- {{ options.alpha }}
{% if data.summary %}
{% include "_whole_rows.R" %}
sample <- with_all_rows({{ data.matrix(names) }})
{% else %}
frame <- {{ data.frame(names, factors=by, incomplete=names + by if data.source.pairwise else ()) }}
sample <- if (length(names)) frame_sample(frame, names(frame)[seq_along(names)]) else list(n = nrow(frame))
{% endif %}
by_formula("nrow", same("count", sample$n))

# `rows` has the rows of each group. `axes` gives, for each kind of statistic, the groups and the variables
# that we have it for.
describe <- function(prefix, rows, axes) {
  named <- function(...) paste0(prefix, c(...))
  cells <- function(of, rule) {
    columns <- match(axes[[of]]$variables, names)
    cell <- function(i, j) as.double(rule(na.omit(sample$x[rows[[i]], j]), sum(sample$origin[j, ]), rows[[i]]))
    outer(axes[[of]]$groups, columns, Vectorize(cell))
  }
  by_formula("length", {
    same(named("n"), cells("n", function(x, ...) length(x)))
    same(named("missing"), cells("n", function(x, origin, rows) length(rows) - length(x)))
  })
  located <- c("minimum", "q1", "median", "q3", "maximum")
  if (length(axes$mean)) using("stats", "mean, quantile, IQR", named("mean", located, "iqr"), {
    size <- cells("mean", function(x, ...) max(abs(x)))
    same(named("mean"), cells("mean", function(x, origin, ...) mean(x) + origin), floor = size)
    for (k in 1:5) {
      same(named(located[k]), cells("mean", function(x, origin, ...) quantile(x, (k - 1) / 4) + origin), floor = size)
    }
    # Our quartiles are of the values as doubles, whose last digit an offset takes.
    offset <- cells("mean", function(x, origin, ...) abs(origin))
    same(named("iqr"), cells("mean", function(x, ...) IQR(x)), floor = size, margin = 1e-15 * offset)
  })
  if (length(axes$sd)) {
    sd <- cells("sd", function(x, ...) sd(x))
    using("stats", "sd, var", named("sd", "variance"), {
      same(named("sd"), sd)
      same(named("variance"), cells("sd", function(x, ...) var(x)))
    })
    by_formula("qt", {
      n <- cells("sd", function(x, ...) length(x))
      centre <- cells("sd", function(x, origin, ...) mean(x) + origin)
      half <- qt(alpha / 2, n - 1, lower.tail = FALSE) * sd / sqrt(n)
      same(named("se"), sd / sqrt(n))
      same(named("interval"), c(centre - half, centre + half), floor = c(half))
    })
  }
  for (name in intersect(c("cov", "cor"), names(axes))) using("stats", name, named(name), {
    parts <- lapply(rows[axes[[name]]$groups], function(i) sample$x[i, match(axes[[name]]$variables, names)])
    matrices <- lapply(parts, name, use = "pairwise.complete.obs")
    stacked <- function(matrices) t(vapply(matrices, c, c(matrices[[1]])))
    same(named(name), stacked(matrices), scale = stacked(lapply(matrices, function(x) tcrossprod(sqrt(diag(x))))))
  })
}
{% for term in [""] + result.details.terms | list %}

{% set prefix, space = ("by." ~ term ~ ".", term ~ " ") if term else ("", "") %}
{% if term %}
columns <- with(frame, list({% for column in result.details.terms[term] %}{{ data.symbol(column, text=true) }}{% if not loop.last %}, {% endif %}{% endfor %}))
labels <- {{ result.axes[term ~ " groups"] }}
grouped <- !Reduce(`|`, lapply(columns, is.na))
rows <- unname(split(which(grouped), do.call(paste, c(columns, sep = ", "))[grouped])[labels])
by_formula("split, lengths", {
  same({{ prefix ~ "count" }}, lengths(rows))
  same({{ prefix ~ "share" }}, lengths(rows) / sum(grouped))
})
{% else %}
labels <- ""
rows <- list(seq_len(sample$n))
{% endif %}
{% for start, (of, column) in result.details.categories.items() if of == term %}
using("base", "table, proportions", {{ start ~ "count" }}, {
  column <- factor(frame${{ data.symbol(column, text=true) }}, {{ result.axes["levels of " ~ column] }})
  having <- rows[match({{ result.axes.get(space ~ "groups with levels of " ~ column, "") }}, labels)]
  counts <- do.call(rbind, lapply(having, function(i) table(column[i])))
  same({{ start ~ "count" }}, counts)
  same({{ start ~ "share" }}, proportions(counts, 1))
  same({{ start ~ "missing" }}, lengths(having) - rowSums(counts))
})
{% endfor %}
{% if names %}
describe({{ prefix }}, rows, list(
{% for of in ("mean", "sd", "cov", "cor") if prefix ~ of in result %}
  {{ of | comment }} = list(
    groups = match({{ result.axes.get(space ~ "groups with " ~ of, "") }}, labels),
    variables = {{ result.axes[space ~ "variables with " ~ of] }}
  ),
{% endfor %}
  n = list(groups = seq_along(labels), variables = names)
))
{% endif %}
{% endfor %}
{% for name in ("cronbach_alpha", "cronbach_alpha.standardised") if name in result %}

S <- {% if loop.first %}cov{% else %}cor{% endif %}(sample$x, use = "pairwise.complete.obs")
expect_digits(digits_after(100 * sum(abs(S)) / sum(S)))
{% if 2 < names | length <= 40 and "cronbach_alpha.standardised" in result %}
using("psych", "alpha", {{ name }}, {
  utils::capture.output(fit <- suppressMessages(psych::alpha(S / max(S), warnings = FALSE)))
  same({{ name }}, fit$total$raw_alpha, floor = 1)
})
{% else %}
by_formula("Cronbach's formula", same({{ name }}, ncol(S) / (ncol(S) - 1) * (1 - sum(diag(S)) / sum(S)), floor = 1))
{% endif %}
{% endfor %}
{% endblock %}
