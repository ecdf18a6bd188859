{% block export %}
{% set family = options.family %}
alpha <- {{ options.alpha }}
{% if options.statistic %}
statistic <- {{ options.statistic }}
{% endif %}
{% if family in ("t", "chi2", "f", "t2") %}
{% if family == "t2" %}
p <- {{ options.p }}
df2 <- {{ options.df_error }} - p + 1
scale <- if (is.finite(df2)) p * (df2 + p - 1) / df2 else p
{% endif %}
{% if family == "t" %}
print(cbind(alpha, critical = qt(alpha, {{ options.df }}, lower.tail = FALSE)))
{% elif family == "chi2" %}
print(cbind(alpha, critical = qchisq(alpha, {{ options.df }}, lower.tail = FALSE)))
{% elif family == "f" %}
print(cbind(alpha, critical = qf(alpha, {{ options.df1 }}, {{ options.df2 }}, lower.tail = FALSE)))
{% else %}
print(cbind(alpha, critical = scale * qf(alpha, p, df2, lower.tail = FALSE)))
{% endif %}
{% if not options.statistic %}
{% elif family == "t" %}
print(cbind(statistic, p_value = pt(statistic, {{ options.df }}, lower.tail = FALSE)))
{% elif family == "chi2" %}
print(cbind(statistic, p_value = pchisq(statistic, {{ options.df }}, lower.tail = FALSE)))
{% elif family == "f" %}
print(cbind(statistic, p_value = pf(statistic, {{ options.df1 }}, {{ options.df2 }}, lower.tail = FALSE)))
{% else %}
print(cbind(statistic, p_value = pf(statistic / scale, p, df2, lower.tail = FALSE)))
{% endif %}
{% elif options.df_hypothesis < options.p and options.df_hypothesis % 1 %}
# R has no function for this distribution, and cannot simulate it on these degrees of freedom.
{% else %}
# R has no function for this distribution, so it is simulated, and agrees within Monte Carlo error.
set.seed(1)
p <- {{ options.p }}
simulated <- replicate(20000, {
{% if options.df_hypothesis < options.p %}
  H <- crossprod(matrix(rnorm({{ options.df_hypothesis }} * p), ncol = p))
{% else %}
  H <- rWishart(1, {{ options.df_hypothesis }}, diag(p))[, , 1]
{% endif %}
  roots <- Re(eigen(solve(rWishart(1, {{ options.df_error }}, diag(p))[, , 1], H), FALSE, TRUE)$values)
{% if family == "pillai" %}
  sum(roots / (1 + roots))
{% elif family == "wilks" %}
  prod(1 / (1 + roots))
{% elif family == "roy" %}
  max(roots)
{% else %}
  sum(roots)
{% endif %}
})
print(cbind(alpha, critical = quantile(simulated, {% if family != "wilks" %}1 - {% endif %}alpha, names = FALSE)))
{% if options.statistic %}
print(cbind(statistic, p_value = sapply(statistic, function(x) mean(simulated {% if family == "wilks" %}<={% else %}>={% endif %} x))))
{% endif %}
{% endif %}
{% endblock %}

{% block verify %}
family <- {{ options.family }}
alpha <- {{ options.alpha }}
x <- as.double({{ options.statistic }})
given <- list()
{% for name in ("df", "df1", "df2", "p", "df_hypothesis", "df_error") if name in result %}
given[[{{ name }}]] <- {{ options[name] }}
{% endfor %}

{% if options.family in ("t", "chi2", "f", "t2") %}
# A quantile's relative error grows as the degrees of freedom fall, and a tail's as they rise.
finite <- Filter(is.finite, c(unlist(given), 1))
expect_digits(digits_after(100 * max(sqrt(max(finite)), 10 / min(finite))))
# R's own point stands under R's name where it is accurate. Otherwise it is refined on R's tail area.
same_point <- function(fun, own, refined, floor = 0) {
  if (all(own == refined | abs(own - refined) <= 1e-12 * pmax(abs(refined), floor))) {
    using("stats", fun, "critical", same("critical", own, floor = floor))
  } else {
    by_formula(paste(fun, "refined"), same("critical", refined, floor = floor))
  }
}
with(given, if (family == "t") {
  point <- own <- qt(alpha, df, lower.tail = FALSE)
  for (i in 1:3) {
    log_p <- pt(point, df, lower.tail = FALSE, log.p = TRUE)
    point <- point + (log_p - log(alpha)) * exp(log_p - dt(point, df, log = TRUE))
  }
  same_point("qt", own, ifelse(is.na(point), own, point), floor = 1e-4)
  using("stats", "pt", "p_value", {
    same_p("", pt(x, df, lower.tail = FALSE, log.p = TRUE))
    same_p("two_sided.", log(2) + pt(-abs(x), df, log.p = TRUE))
  })
} else if (family == "chi2") using("stats", "qchisq, pchisq", "critical", {
  same("critical", qchisq(alpha, df, lower.tail = FALSE))
  same_p("", log_upper_chi2(x, df))
}) else if (family == "f") {
  same_point("qf", qf(alpha, df1, df2, lower.tail = FALSE), vapply(alpha, upper_f, 0, df1, df2))
  using("stats", "pf", "p_value", same_p("", log_upper_f(x, df1, df2)))
} else no_package("the distribution of T2", "qf, pf", {
  df2 <- df_error - p + 1
  scale <- if (is.finite(df2)) p * df_error / df2 else p
  same("critical", scale * vapply(alpha, upper_f, 0, p, df2))
  same_p("", log_upper_f(x / scale, p, df2))
}))
{% else %}
{% include "_criteria.R" %}
law <- null_law(family, given$p, given$df_hypothesis, given$df_error)
same_critical("critical", law, alpha)
if (length(x)) same_tail("", law, x, alpha)
{% endif %}
{% endblock %}
