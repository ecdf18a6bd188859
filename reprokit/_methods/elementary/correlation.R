{% block export %}
{% set names, given = result.details.variables, result.details.given %}
x <- {{ data.matrix(names + given, incomplete=data.source.pairwise) }}
{% if data.summary %}
{% include "_summary_rows.R" %}
x <- rows_like(x)
{% endif %}
pairs <- combn({{ names | length }}, 2, simplify = FALSE)
tests <- lapply(pairs, function(pair) {
{% if given %}
  rows <- na.omit(x[, c(pair, {{ names | length }} + seq_len({{ given | length }}))])
{% else %}
  rows <- na.omit(x[, pair])
{% endif %}
{% if options.kind == "spearman" %}
  rows[] <- apply(rows, 2, rank)
{% endif %}
  df <- nrow(rows) - ncol(rows)
  if (df < 1) return(NULL)
{% if given %}
  r <- cor(resid(lm(rows[, 1:2] ~ rows[, -(1:2)])))[1, 2]
{% else %}
  r <- cor(rows)[1, 2]
{% endif %}
  t <- r * sqrt(df / (1 - r^2))
  limits <- tanh(atanh(r) + c(-1, 1) * qnorm(1 - {{ options.alpha }} / 2) / sqrt(df - 1))
  data.frame(
    pair = toString(colnames(x)[pair]), n = nrow(rows), r, lower = limits[1], upper = limits[2], t, df,
    p_value = 2 * pt(-abs(t), df)
  )
})
print(do.call(rbind, tests))
{% endblock %}

{% block verify %}
{% set names, given = result.details.variables, result.details.given %}
{% include "_whole_rows.R" %}
x <- with_all_rows({{ data.matrix(names + given, incomplete=data.source.pairwise) }})$x
names <- {{ names }}
given <- length(names) + seq_len({{ given | length }})
kind <- {{ options.kind }}
alpha <- {{ options.alpha }}
rows_of <- function(pair) {
  rows <- na.omit(x[, c(match(pair, names), given)])
  if (kind == "spearman") apply(rows, 2, rank) else scale(rows)
}
partial <- function(rows) cor(resid(lm(rows[, 1:2] ~ rows[, -(1:2)])))[1, 2]
expect_digits({{ [9, result.digits - 1] | min }})

kept <- {{ result.axes.variables }}
{% if given %}
using("stats", "lm, cor", "cor", {
  same("cor", outer(kept, kept, Vectorize(function(a, b) partial(rows_of(c(a, b))))), floor = 1)
})
{% else %}
using("stats", "cor", "cor", {
  same("cor", cor(x[, match(kept, names), drop = FALSE], use = "pairwise.complete.obs", method = kind), floor = 1)
})
{% endif %}
{% if "r" in result %}

pairs <- asplit(rbind({{ result.details.pairs.tolist() }}), 1)
tests <- c("r", "t", "df", "p_value", "log10_p")
{% if given %}
# The test of a partial correlation is that of the regression coefficient.
using("stats", "lm, cor", tests, {
  found <- vapply(pairs, function(pair) {
    rows <- rows_of(pair)
    fit <- summary(lm(rows[, 1] ~ rows[, -1]))
    c(partial(rows), coef(fit)[2, "t value"], fit$df[2], NA, NA)
  }, numeric(5))
{% else %}
using("stats", "cor.test", c(tests, "interval"), note = if (kind == "spearman") "On the ranks." else "", {
  found <- vapply(pairs, function(pair) {
    rows <- rows_of(pair)
    test <- cor.test(rows[, 1], rows[, 2], conf.level = 1 - alpha)
    c(test$estimate, test$statistic, test$parameter, c(test$conf.int, -1, 1)[1:2])
  }, numeric(5))
  same("interval", t(found[4:5, ]), floor = 1)
{% endif %}
  r <- found[1, ]
  df <- found[3, ]
  log_p <- log(2) + pt(-abs(found[2, ]), df, log.p = TRUE)
  same("r", r, floor = 1)
  same("t", found[2, ], floor = 1)
  same("df", df)
  same_p("", log_p)
})
by_formula("Fisher's z, qnorm", {
  same("n", df + 2 + length(given))
  same("r_squared", r^2, floor = 1)
  same("reject", log_p < log(alpha))
{% if given %}
  same("interval", tanh(atanh(r) + outer(qnorm(alpha / 2) / sqrt(df - 1), c(1, -1))), floor = 1)
{% endif %}
})
{% endif %}
{% endblock %}
