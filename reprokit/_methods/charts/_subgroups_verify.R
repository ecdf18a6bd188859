{# The `sample` of `source`, with each row's subgroup as `group`. #}
{% set names = result.axes.variables | list %}
{% if options.subgroup is not none and source.has(options.subgroup | string) %}
d <- {{ source.frame(names, factors=[options.subgroup | string]) }}
sample <- frame_sample(d, 1:{{ names | length }})
sample$group <- d[[ncol(d)]]
{% else %}
sample <- {{ source.matrix(names) }}
{% if options.subgroup is not none %}
sample$group <- (sample$rows - 1) %/% {{ options.subgroup | int }}
{% endif %}
{% endif %}
