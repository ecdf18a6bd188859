{# The rows `x` of `source`, the incomplete too, and the `group` of each. #}
{% if source.has(options.subgroup | string) %}
d <- {{ source.frame(names | list, factors=[options.subgroup | string], incomplete=names | list) }}
x <- as.matrix(d[-ncol(d)])
group <- as.character(d[[ncol(d)]])
{% else %}
x <- {{ source.matrix(names, incomplete=true) }}
group <- (seq_len(nrow(x)) - 1) %/% {{ options.subgroup | int }} + 1
{% endif %}
