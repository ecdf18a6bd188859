"""Comparisons, logic, and the choices that depend on them."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import DataError
from ..._core.rows import Factor
from ..._spec.expressions import Call, Constant, Tree
from .binding import constant_text, is_text, source_column
from .texts import as_number, chosen, matching_levels
from .values import Mask, Value, logical_value

if TYPE_CHECKING:
    from .evaluator import Evaluator


_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?")
_COMPARE: dict[str, Callable[[Any, Any], Any]] = {
    "==": np.equal, "!=": np.not_equal, "<": np.less, "<=": np.less_equal, ">": np.greater,
    ">=": np.greater_equal,
}  # fmt: skip


def compare(scope: Evaluator, tree: Call, needed: Mask) -> Value:
    factors = [_factor(scope, each, needed) for each in tree.arguments]
    if not any(factors) or not all(
        factor or isinstance(each, Constant) for factor, each in zip(factors, tree.arguments, strict=True)
    ):
        a, b = (_comparable(scope, each, needed, scope.n) for each in tree.arguments)
        return logical_value(_COMPARE[tree.function](a, b), np.isnan(a) | np.isnan(b))
    missing = np.any([factor.codes < 0 for factor in factors if factor], axis=0)
    if tree.function in ("==", "!=") and not all(factors):
        sides = tree.arguments if factors[0] else tree.arguments[::-1]
        equal = among(scope, Call("%in%", sides), needed).values == 1
        return logical_value(equal if tree.function == "==" else ~equal, missing)
    return logical_value(_COMPARE[tree.function](*_ranks(scope, tree, factors)), missing)


def among(scope: Evaluator, tree: Call, needed: Mask) -> Value:
    """Never missing. is.na(x) is x %in% NA."""
    subject, *others = tree.arguments
    choices = [each for each in others if isinstance(each, Constant) and each.value is not None]
    or_missing = len(choices) < len(others) or not others
    factor = _factor(scope, subject, needed)
    if factor is None:
        x = scope.numbers(subject, needed).values
        wanted = [_comparable(scope, each, needed[:1], 1)[0] for each in choices]
        return logical_value(np.isin(x, wanted) | (np.isnan(x) & or_missing))
    values = [each.value for each in choices if each.value is not None]
    if source_column(subject):
        met = np.zeros(len(factor.levels), dtype=bool)
        for value in values:
            met |= matching_levels(value, factor.levels)
    else:
        # Text that the expression itself makes has no stray spaces or letter case to forgive.
        met = np.isin(factor.levels, [*map(constant_text, values)])
    return logical_value(np.append(met, or_missing)[factor.codes])


def complete(scope: Evaluator, tree: Call, needed: Mask) -> Value:
    gaps = (np.isnan(scope.cells(each, needed)) for each in tree.arguments)
    return logical_value(~functools.reduce(np.logical_or, gaps))


def logic(scope: Evaluator, tree: Call, needed: Mask) -> Value:
    a = scope.numbers(tree.arguments[0], needed).values
    if tree.function == "!":
        return logical_value(a == 0, np.isnan(a))

    def settles(x: Floats) -> Mask:
        return np.asarray(x == 0 if tree.function == "&" else np.abs(x) > 0)

    b = scope.numbers(tree.arguments[1], needed & ~settles(a)).values
    settled = settles(a) | settles(b)
    return logical_value(
        settled if tree.function == "|" else ~settled, ~settled & (np.isnan(a) | np.isnan(b))
    )


def choose(scope: Evaluator, tree: Call, needed: Mask) -> Value:
    sides = _sides(scope, tree, needed)
    masks = [rows for rows, _ in sides]
    found = [scope.numbers(part, needed & rows) for rows, part in sides]
    precise = any(x.precise for x in found)
    low = np.select(masks, [0.0 if x.low is None else x.low for x in found]) if precise else None
    values = np.select(masks, [x.values for x in found], np.nan)
    return Value(values, low, precise, all(x.logical for x in found))


def choose_text(scope: Evaluator, tree: Call, needed: Mask) -> Factor:
    sides = _sides(scope, tree, needed)
    return chosen([rows for rows, _ in sides], [scope.text(part, needed & rows) for rows, part in sides])


def _sides(scope: Evaluator, tree: Call, needed: Mask) -> list[tuple[Mask, Tree]]:
    """The arguments that may give the result, each with the rows in which it does."""
    if tree.function == "coalesce":
        sides, left = [], scope.everywhere
        for argument in tree.arguments:
            present = left & ~np.isnan(scope.cells(argument, needed & left))
            sides.append((present, argument))
            left = left & ~present
        return sides
    if tree.function == "[":
        test = scope.numbers(tree.arguments[1], needed)
        if not test.logical:
            raise DataError(f"{scope.expression.excerpt(tree)} needs a condition in [ ], as in x[y == 1].")
        return [(test.values == 1, tree.arguments[0])]
    values = scope.numbers(tree.arguments[0], needed).values
    return [(np.abs(values) > 0, tree.arguments[1]), (values == 0, tree.arguments[2])]


def _factor(scope: Evaluator, tree: Tree, needed: Mask) -> Factor | None:
    return scope.text(tree, needed) if is_text(tree) and not isinstance(tree, Constant) else None


def _comparable(scope: Evaluator, tree: Tree, needed: Mask, size: int) -> Floats:
    """Numbers for a comparison, in which "4" may stand for 4."""
    if not isinstance(tree, Constant) or tree.value is None:
        return scope.numbers(tree, needed).values
    value = as_number(tree.value) if isinstance(tree.value, str) else float(tree.value)
    if value is None:
        raise DataError(f"{scope.expression.text} compares numbers with the text '{tree.value}'.")
    return np.full(size, value)


def _ranks(scope: Evaluator, tree: Call, factors: list[Factor | None]) -> list[Any]:
    """Both sides as positions among their sorted texts. Only dates written year first have an order."""
    texts = [
        factor.levels if factor else (str(getattr(each, "value", "")),)
        for factor, each in zip(factors, tree.arguments, strict=True)
    ]
    order = {text: rank for rank, text in enumerate(sorted({*texts[0], *texts[1]}))}
    dates = all(map(_ISO_DATE.fullmatch, order)) and len(set(map(len, order))) == 1
    if tree.function not in ("==", "!=") and not dates:
        raise DataError(
            f"{scope.expression.excerpt(tree)} puts text in order, which only dates like 2001-12-31 have, "
            "written alike on both sides. Use == or %in%."
        )
    return [
        np.array([*(order[text] for text in side), -1])[factor.codes if factor else 0]
        for side, factor in zip(texts, factors, strict=True)
    ]
