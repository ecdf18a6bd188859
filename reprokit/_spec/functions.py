"""The functions that an expression may call, and the arguments of each."""

from __future__ import annotations

from collections.abc import Mapping

# Each gives one value for a column, or for each group of its rows.
SUMMARIES = frozenset(
    {"mean", "median", "sd", "var", "min", "max", "sum", "quantile", "IQR", "mad"}
    | {"n", "n_distinct", "first", "last", "any", "all"}
)
SHIFTS = frozenset({"diff", "lag", "lead"})
# Each gives a value for every row, which depends on other rows.
WINDOWS = SHIFTS | {"row_number", "rank", "scale", "cumsum"}
ROW_SUMMARIES = frozenset({"rowMeans", "rowSums"})
# These take any number of columns, and so also a range of them, as in q1:q9.
OF_COLUMNS = ROW_SUMMARIES | {"pmin", "pmax", "complete.cases", "coalesce"}

# An argument that ends in ? is optional, and one with ... repeats.
FUNCTIONS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(sorted(SUMMARIES | WINDOWS), ("x",)),
    **dict.fromkeys(("n", "row_number"), ()),
    "quantile": ("x", "probs"),
    "diff": ("x", "lag?"),
    **dict.fromkeys(("lag", "lead"), ("x", "n?")),
    "log": ("x", "base?"),
    **dict.fromkeys(("log10", "log2", "log1p", "exp", "expm1", "sqrt", "abs", "sign"), ("x",)),
    **dict.fromkeys(("sin", "cos", "tan", "asin", "acos", "atan", "tanh", "atanh"), ("x",)),
    **dict.fromkeys(("floor", "ceiling", "is.na", "as.numeric", "as.character"), ("x",)),
    "qnorm": ("p",),
    "pnorm": ("q",),
    "round": ("x", "digits?"),
    **dict.fromkeys(("pmin", "pmax", "coalesce"), ("x", "y", "...")),
    **dict.fromkeys(("rowMeans", "rowSums", "complete.cases", "paste", "paste0"), ("x", "...")),
    "ifelse": ("test", "yes", "no"),
    "cut": ("x", "breaks", "labels?"),
    **dict.fromkeys(("nchar", "tolower", "toupper"), ("x",)),
    "substr": ("x", "start", "stop"),
    "grepl": ("pattern", "x"),
    "startsWith": ("x", "prefix"),
    "endsWith": ("x", "suffix"),
    **dict.fromkeys(("sub", "gsub"), ("pattern", "replacement", "x")),
}

# The options that are given by name, each with the values that it takes. None stands for any text.
_EITHER = (True, False)
SETTINGS: dict[str, Mapping[str, tuple[str | bool, ...] | None]] = {
    **{name: {"na.rm": _EITHER} for name in ROW_SUMMARIES},
    **{name: {"na.rm": (True,)} for name in SUMMARIES - {"n"}},
    **{name: {"fixed": (True,)} for name in ("grepl", "sub", "gsub")},
    "cut": {"right": _EITHER, "include.lowest": _EITHER},
    "rank": {"ties.method": ("average", "min", "max", "first")},
    "scale": {"scale": _EITHER},
    "paste": {"sep": None},
}
