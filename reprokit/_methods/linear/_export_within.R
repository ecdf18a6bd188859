{# car's repeated measures. The factors within the subjects are numbered, as R may not take their names. #}
{% set within = result.details.within %}
within <- list(
{% for factor, levels in within.levels.items() %}
  within.{{ loop.index }} = {{ levels }}{% if not loop.last %},{% endif %} # {{ factor.column | comment }}
{% endfor %}
)
idata <- rev(expand.grid(rev(within)))
idesign <- ~ {% for factor in within.levels %}within.{{ loop.index }}{% if not loop.last %} * {% endif %}{% endfor %}

{% if options.type == 1 %}
# car has no type I, so each term within the subjects gets its own table from anova.
columns <- model.matrix(idesign, idata, lapply(idata, function(factor) "contr.sum"))
for (term in unique(attr(columns, "assign"))) {
  writeLines(c("(Intercept)", labels(terms(idesign)))[term + 1])
  M <- t(qr.Q(qr(columns[, attr(columns, "assign") == term])))
  print(anova(fit, T = M, test = "Spherical"))
  if (nrow(M) > 1 && nrow(M) <= fit$df.residual) for (test in tests) print(anova(fit, T = M, test = test))
}
{% else %}
repeated <- car::Anova({% if options.type == 3 %}sum_coded{% else %}fit{% endif %}, idata = idata, idesign = idesign, type = {{ options.type }})
print(summary(repeated, multivariate = !any(repeated$singular)))
{% endif %}
