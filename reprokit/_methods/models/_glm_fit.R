{% set rows = result.details.rows %}
{% if options.family == "negative-binomial" %}
fit <- MASS::glm.nb(model, d{% if rows.weights %}, weights = {{ data.symbol(rows.weights) }}{% endif %}, control = glm.control(epsilon = 1e-12, maxit = 100))
{% else %}
fit <- glm(model, {{ options.family }}, d{% if rows.weights %}, weights = {{ data.symbol(rows.weights) }}{% endif %}, maxit = 100)
{% endif %}
{% if rows.cluster %}
covariance <- function(fit) {
  sandwich::vcovCL(fit, d${{ data.symbol(rows.cluster, text=rows.cluster in rows.factors) }}, type = {{ result.details.vcov | upper }})
}
{% elif result.details.vcov %}
covariance <- function(fit) sandwich::vcovHC(fit, type = {{ result.details.vcov | upper }})
{% else %}
covariance <- function(fit) vcov(fit, complete = FALSE)
{% endif %}
