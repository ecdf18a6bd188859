"""Functions of the numbers within one row."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import DataError
from ..._core.text import counted, listed, number
from ..._spec.expressions import Call, Constant
from .values import Mask, Value, added, negated

if TYPE_CHECKING:
    from .evaluator import Evaluator


def _normal(function: str, x: Floats) -> Floats:
    from scipy import special

    return getattr(special, function)(x)


def _round(x: Floats, digits: Floats | float = 0.0) -> Floats:
    """As R's ?Round describes it: the nearer of the two candidates as doubles, and the even one in a tie."""
    scale = 10.0**digits
    below = np.floor(x * scale)
    down, up = below / scale, np.ceil(x * scale) / scale
    nearer = np.where((x - down < up - x) | ((x - down == up - x) & (below % 2 == 0)), down, up)
    return np.where(np.abs(x * scale) > 1e15, x, nearer)


def _log(x: Floats, base: Floats | None = None) -> Floats:
    if base is None:
        return np.log(x)
    general = np.where(base > 0, np.log(x) / np.log(base), np.nan)
    return np.select([base == 10, base == 2], [np.log10(x), np.log2(x)], general)


_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "*": np.multiply, "/": np.divide, "^": np.power, "%%": np.mod, "%/%": np.floor_divide,
    "log": _log, "log10": np.log10, "log2": np.log2, "log1p": np.log1p, "exp": np.exp, "expm1": np.expm1,
    "sqrt": np.sqrt, "abs": np.abs, "sign": np.sign, "floor": np.floor, "ceiling": np.ceil, "round": _round,
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "tanh": np.tanh, "atanh": np.arctanh,
    "qnorm": functools.partial(_normal, "ndtri"), "pnorm": functools.partial(_normal, "ndtr"),
}  # fmt: skip
_EXTREMES: dict[str, Callable[[Floats, Floats], Floats]] = {"pmin": np.minimum, "pmax": np.maximum}


def computed(scope: Evaluator, tree: Call, needed: Mask) -> Value:
    # One argument at a time, as there may be thousands.
    if tree.function in _EXTREMES:
        arguments = (scope.numbers(each, needed).values for each in tree.arguments)
        return Value(functools.reduce(_EXTREMES[tree.function], arguments))
    return arithmetic(scope, tree, [scope.numbers(each, needed) for each in tree.arguments], needed)


def arithmetic(scope: Evaluator, tree: Call, arguments: list[Value], needed: Mask) -> Value:
    if tree.function in ("+", "-", "diff"):
        last = arguments[-1] if tree.function == "+" else negated(arguments[-1])
        found = added(arguments[0], last) if len(arguments) == 2 else last
    else:
        found = Value(_ARITHMETIC[tree.function](*(each.values for each in arguments)))
    return finite(scope, tree, found, arguments, needed)


def finite(scope: Evaluator, tree: Call, found: Value, arguments: list[Value], needed: Mask) -> Value:
    """Refuse a row whose inputs are all present, and whose value is infinite or undefined."""
    undefined = ~np.isfinite(found.values)
    if not undefined.any():
        return replace(found, logical=False)
    faults = np.flatnonzero(undefined & needed & np.all([~np.isnan(a.values) for a in arguments], axis=0))
    if faults.size:
        inputs = [
            f"{scope.expression.excerpt(part)} is {number(value.values[faults[0]], 7)}"
            for part, value in zip(tree.arguments, arguments, strict=False)
            if not isinstance(part, Constant)
        ]
        where = f", where {listed(inputs)}" if inputs else ""
        others = f", nor in {counted(faults.size - 1, 'more row')}" if faults.size > 1 else ""
        raise DataError(
            f"{scope.expression.excerpt(tree)} has no finite value in {scope.row(faults[0])}{where}"
            f"{others}. Correct the data, or say what such rows get, as in ifelse(x > 0, log(x), NA)."
        )
    return Value(np.where(undefined, np.nan, found.values), found.low, found.precise)


def within_rows(scope: Evaluator, tree: Call, needed: Mask) -> Value:
    """Under na.rm, a row with no cell has the sum 0 and no mean, as in R."""
    # R adds in extended precision too, so that the order of the columns does not show in a comparison.
    total, count = np.zeros(scope.n, dtype=np.longdouble), np.zeros(scope.n)
    for argument in tree.arguments:
        values = scope.numbers(argument, needed).values
        counts = ~(np.isnan(values) & bool(tree.setting("na.rm")))
        total += np.where(counts, values, 0.0)
        count += counts
    return Value((total / count if tree.function == "rowMeans" else total).astype(np.float64))
