"""Functions whose value in a row depends on the other rows of its group."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import DataError
from ..._core.rows import Factor
from ..._core.text import counted
from ..._spec.expressions import Call
from ..._spec.functions import SHIFTS
from ..groups import Groups
from ..usable_rows import refuse_summaries
from .arithmetic import arithmetic, finite
from .values import Mask, Value, codes_of, levels_of, shifted

if TYPE_CHECKING:
    from .evaluator import Evaluator


_SUMMARY: dict[str, Callable[[Groups, Floats], Floats]] = {
    "mean": Groups.mean, "median": Groups.median, "min": Groups.min, "max": Groups.max, "sum": Groups.sum,
    "sd": Groups.sd, "var": Groups.var, "IQR": Groups.iqr, "mad": Groups.mad, "n_distinct": Groups.distinct,
    "first": Groups.first, "last": Groups.last,
    "any": lambda groups, x: np.sign(groups.sum(np.abs(x))),
    "all": lambda groups, x: 1 - np.sign(groups.sum(np.where(x == 0, 1.0, 0.0))),
}  # fmt: skip


def summary(scope: Evaluator, tree: Call, _needed: Mask) -> Value:
    """A group with too few values has none, but a whole column must have one."""
    function, groups = tree.function, scope.groups
    if function == "n":
        refuse_summaries(scope.table)
        return Value(groups.sizes.astype(np.float64)[groups.codes])
    x = pooled(scope, tree)
    if function == "quantile":
        values = groups.quantile(x.values, float(tree.constant(1) or 0))
    else:
        values = _SUMMARY[function](groups, x.values)
    lacking = np.isnan(values) & (scope.n > 0 and not scope.grouped)
    for group in np.flatnonzero(np.isinf(values) | lacking)[:1]:
        numbers = counted(int(groups.present(x.values)[group]), "number")
        raise DataError(f"{scope.expression.excerpt(tree)} has no finite value, from {numbers}.")
    logical = function in ("any", "all") or (x.logical and function in ("first", "last"))
    return Value(values[groups.codes], logical=logical)


def window(scope: Evaluator, tree: Call, needed: Mask) -> Value:
    function, groups = tree.function, scope.groups
    if function == "row_number":
        return Value(groups.positions.astype(np.float64) + 1)
    if function in SHIFTS:
        x = scope.numbers(tree.arguments[0], scope.everywhere)
        other = shifted(x, _neighbours(scope, tree))
        return arithmetic(scope, tree, [x, other], needed) if function == "diff" else other
    x = pooled(scope, tree)
    if function == "rank":
        return Value(groups.rank(x.values, str(tree.setting("ties.method", "average"))))
    if function == "cumsum":
        return Value(groups.cumsum(x.values))
    spread = groups.sd(x.values)[groups.codes] if tree.setting("scale", True) else np.ones(scope.n)
    scaled = (x.values - groups.mean(x.values)[groups.codes]) / spread
    return finite(scope, tree, Value(scaled), [x, Value(spread)], needed)


def moved_text(scope: Evaluator, tree: Call, _needed: Mask) -> Factor:
    """The text of another row, as lag, lead, first and last give it."""
    source = scope.text(tree.arguments[0], scope.everywhere)
    if tree.function in SHIFTS:
        codes = shifted(Value(codes_of(source)), _neighbours(scope, tree)).values
    else:
        codes = _SUMMARY[tree.function](scope.groups, codes_of(source))[scope.groups.codes]
    return levels_of(codes, source.levels, ordered=source.ordered)


def pooled(scope: Evaluator, tree: Call) -> Value:
    """The first argument of a function that pools rows, among which a row of totals must not be."""
    subject = tree.arguments[0]
    if tree.function == "n_distinct":
        x = Value(scope.cells(subject, scope.everywhere))
    else:
        x = scope.numbers(subject, scope.everywhere)
    if scope.table.summaries:
        refuse_summaries(scope.table.select(()).take(~np.isnan(x.values)))
    return x


def _neighbours(scope: Evaluator, tree: Call) -> np.ndarray:
    return scope.groups.earlier(-tree.shift if tree.function == "lead" else tree.shift)
