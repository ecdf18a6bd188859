"""Numbers sorted into intervals, as by R's ``cut``."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import DataError
from ..._core.rows import Factor
from ..._core.text import listed, number
from ..._spec.expressions import Call, Constant, Tree
from ..usable_rows import MAX_CELLS
from .across_rows import pooled
from .binding import constant_text
from .values import Mask, Value, levels_of

if TYPE_CHECKING:
    from .evaluator import Evaluator


def numbered(scope: Evaluator, tree: Call, needed: Mask) -> Value:
    return Value(_intervals(scope, tree, needed)[0] + 1)


def named(scope: Evaluator, tree: Call, needed: Mask) -> Factor:
    codes, breaks = _intervals(scope, tree, needed)
    if isinstance(labels := tree.arguments[-1], Call) and len(tree.arguments) > 2:
        names = [
            constant_text(each.value)
            for each in labels.arguments
            if isinstance(each, Constant) and each.value is not None
        ]
    elif any((each != each[:1]).any() for each in breaks):
        raise DataError("the breaks of cut are not the same in all rows. Give the intervals labels.")
    else:
        names = _interval_names([each[0] for each in breaks], **_closure(tree)) if scope.n else []
    return levels_of(codes, names, ordered=True)


def _intervals(scope: Evaluator, tree: Call, needed: Mask) -> tuple[Floats, list[Floats]]:
    """Each row's interval, from 0, and its breaks."""
    given, groups = tree.arguments[1], scope.groups
    count = len(given.arguments) if isinstance(given, Call) else int(tree.constant(1) or 0)
    if count * scope.n > MAX_CELLS:
        raise DataError(f"cut may have at most {MAX_CELLS // scope.n:,} breaks for so many rows. Give fewer.")
    if isinstance(given, Call):
        x = scope.numbers(tree.arguments[0], needed).values
        breaks = list(np.sort([_break(scope, each, needed) for each in given.arguments], axis=0))
    else:
        x = pooled(scope, tree).values
        ends = groups.min(x)[groups.codes], groups.max(x)[groups.codes]
        breaks = _equal_breaks(*ends, count)
    for position in np.flatnonzero((np.diff(breaks, axis=0) == 0).any(axis=0) & needed)[:1].tolist():
        shown = listed(number(each[position]) for each in breaks)
        raise DataError(f"the breaks of cut must differ, and in {scope.row(position)} they are {shown}.")
    return _interval_of(x, breaks, **_closure(tree)), breaks


def _break(scope: Evaluator, tree: Tree, needed: Mask) -> Floats:
    """A break, which may be infinite."""
    if isinstance(tree, Constant) and isinstance(tree.value, Decimal):
        return np.full(scope.n, float(tree.value))
    return scope.numbers(tree, needed).values


def _closure(tree: Call) -> dict[str, bool]:
    return {
        "right": bool(tree.setting("right", True)),
        "include_lowest": bool(tree.setting("include.lowest")),
    }


def _equal_breaks(low: Floats, high: Floats, count: int) -> list[Floats]:
    """The breaks of equal intervals, the outer two moved out by a thousandth of the range."""
    width = np.where(high > low, high - low, np.nan)
    inner = [low + i * (width / count) for i in range(1, count)]
    return [low - width / 1000, *inner, high + width / 1000]


def _interval_of(x: Floats, breaks: Sequence[Floats], *, right: bool, include_lowest: bool) -> Floats:
    """Each number's interval, from 0, and NaN outside all of them. Each row has its own rising breaks."""
    passed = sum((x > each if right else x >= each for each in breaks), np.zeros(len(x)))
    if include_lowest:
        passed += x == breaks[0] if right else -1.0 * (x == breaks[-1])
    known = ~np.isnan(breaks).any(axis=0)
    return np.where(known & (passed > 0) & (passed < len(breaks)), passed - 1, np.nan)


def _interval_names(breaks: Sequence[float], *, right: bool, include_lowest: bool) -> list[str]:
    """Such as (0,10], to three digits or as many more as tell the breaks apart."""
    for digits in range(3, 18):
        ends = [f"{each + 0.0:.{digits}g}".replace("inf", "Inf") for each in breaks]
        if len(set(ends)) == len(ends):
            break
    if ends[0] == "-Inf" and ends[-1] == "Inf":
        ends[-1] = " Inf"  # R pads it to the width of the other.
    count = len(ends) - 1
    names = []
    for i in range(count):
        opening = "(" if right and not (include_lowest and i == 0) else "["
        closing = "]" if right or (include_lowest and i == count - 1) else ")"
        names.append(f"{opening}{ends[i]},{ends[i + 1]}{closing}")
    return names
