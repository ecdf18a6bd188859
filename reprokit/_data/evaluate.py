"""The values of ``derive`` and ``filter`` expressions, by R's rules for missing cells."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core.arrays import EPSILON, Floats, Ints, two_sum
from .._core.errors import DataError
from .._core.rows import Factor, Numeric
from .._core.text import counted, find_name, listed, number, unknown
from .._spec.expressions import (
    COMPARISONS,
    ROW_SUMMARIES,
    SHIFTS,
    SUMMARIES,
    Call,
    ColumnName,
    Constant,
    Expression,
    Tree,
)

Mask: TypeAlias = NDArray[np.bool_]
Columns: TypeAlias = Mapping[str, Numeric | Factor]

_TRUTH = {"true": 1.0, "false": 0.0}
_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?")


def evaluate(
    expression: Expression,
    columns: Columns,
    n_rows: int,
    *,
    rows: Ints | None = None,
    needed: Mask | None = None,
) -> Numeric:
    """A value for each row: NaN where an input is missing, and 1 or 0 for a condition.

    ``rows`` numbers the rows in messages. A row outside ``needed`` gets NaN in place of an error.
    A chunk of a file may lack a level, so levels are checked apart, by ``require_levels``.
    """
    with np.errstate(all="ignore"):
        found = _Evaluator(expression, columns, n_rows, rows).numbers(
            expression.tree, np.ones(n_rows, dtype=bool) if needed is None else needed
        )
    return Numeric(found.values, found.low if found.precise else None)


def condition(expression: Expression, columns: Columns, n_rows: int, *, rows: Ints | None = None) -> Mask:
    """The rows that meet a condition. Where it is missing the row is left out, as by R's ``subset``."""
    with np.errstate(all="ignore"):
        found = _Evaluator(expression, columns, n_rows, rows).numbers(expression.tree, np.ones(n_rows, bool))
    if not found.logical:
        raise DataError(f"{expression.text} is a number, not a condition. Compare it, as in x > 0.")
    return np.asarray(found.values == 1)


def require_levels(expression: Expression, columns: Columns) -> None:
    """Refuse a comparison with a level that no row has. Only the factors' ``levels`` are read."""
    for part in expression.calls:
        names = [a.name for a in part.arguments if isinstance(a, ColumnName)]
        column = _column(names[0], columns) if names and part.function in ("==", "!=", "%in%") else None
        if isinstance(column, Factor):
            for value in (a.value for a in part.arguments if isinstance(a, Constant)):
                if value is not None and not matching_levels(value, column.levels).any():
                    raise DataError(f"in column '{names[0]}', {unknown('level', str(value), column.levels)}")


def _column(name: str, columns: Columns) -> Numeric | Factor:
    found = find_name(name, list(columns))
    if found is None:
        raise DataError(unknown("column", name, columns))
    return columns[found]


def matching_levels(value: Decimal | str | bool, levels: tuple[str, ...]) -> Mask:
    """Which levels a constant means."""
    if isinstance(value, str):
        found = find_name(value, levels)
        return np.array([level == found for level in levels], dtype=bool)
    numbers = [_TRUTH.get(level.casefold(), _as_number(level)) for level in levels]
    return np.array([each == float(value) for each in numbers], dtype=bool)


def _as_number(text: str) -> float | None:
    try:
        return float(text) if np.isfinite(float(text)) else None
    except ValueError:
        return None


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
}  # fmt: skip
_EXTREMES: dict[str, Callable[[Floats, Floats], Floats]] = {"pmin": np.minimum, "pmax": np.maximum}
_SUMMARY: dict[str, Callable[[Floats], Any]] = {
    "mean": np.mean, "median": np.median, "min": np.min, "max": np.max, "sum": np.sum,
    "sd": lambda x: np.std(x, ddof=1),
}  # fmt: skip
_COMPARE: dict[str, Callable[[Any, Any], Any]] = {
    "==": np.equal, "!=": np.not_equal, "<": np.less, "<=": np.less_equal, ">": np.greater,
    ">=": np.greater_equal,
}  # fmt: skip


@dataclass(frozen=True)
class _Value:
    """``precise`` says that ``low`` comes from a column. A constant's own is used only beside such a
    column: taken from a double that was read as 0.1, an exact 0.1 would not leave zero."""

    values: Floats
    low: Floats | None = None
    precise: bool = False
    logical: bool = False


def _logical(true: Mask, missing: Mask | bool = False) -> _Value:
    return _Value(np.where(missing, np.nan, true.astype(np.float64)), logical=True)


def _negated(x: _Value) -> _Value:
    return _Value(-x.values, None if x.low is None else -x.low, x.precise)


def _sum(a: _Value, b: _Value) -> _Value:
    if not (a.precise or b.precise):
        return _Value(a.values + b.values)
    total, error = two_sum(a.values, b.values)
    total, low = two_sum(total, error + sum(x.low for x in (a, b) if x.low is not None))
    # Decimals that cancel exactly leave only the rounding error of their low parts.
    zero = np.abs(total) < 4 * EPSILON**2 * np.abs(a.values)
    return _Value(np.where(zero, 0.0, total), np.where(zero | np.isnan(low), 0.0, low), precise=True)


def _lagged(x: _Value, by: int) -> _Value:
    def shift(values: Floats, fill: float) -> Floats:
        return np.concatenate([np.full(min(by, len(values)), fill), values[:-by]])

    return _Value(shift(x.values, np.nan), None if x.low is None else shift(x.low, 0.0), x.precise, x.logical)


@dataclass(frozen=True)
class _Evaluator:
    """``needed`` marks the rows whose value counts, so that ifelse(x > 0, log(x), 0) is no error."""

    expression: Expression
    columns: Columns
    n: int
    rows: Ints | None

    def numbers(self, tree: Tree, needed: Mask) -> _Value:
        if isinstance(tree, Constant):
            return self.constant(tree)
        if isinstance(tree, ColumnName):
            return self.column(tree)
        function = tree.function
        if function in COMPARISONS:
            return self.compare(tree, needed)
        if function in ("%in%", "is.na"):
            return self.among(tree, needed)
        if function in ("&", "|", "!"):
            return self.logic(tree, needed)
        if function == "ifelse":
            return self.choose(tree, needed)
        if function in SHIFTS | SUMMARIES:
            return self.across_rows(tree, needed)
        if function in ROW_SUMMARIES:
            return self.within_rows(tree, needed)
        if function in _EXTREMES:
            # One argument at a time, as there may be thousands.
            arguments = (self.numbers(each, needed).values for each in tree.arguments)
            return _Value(functools.reduce(_EXTREMES[function], arguments))
        return self.arithmetic(tree, [self.numbers(each, needed) for each in tree.arguments], needed)

    def constant(self, tree: Constant) -> _Value:
        value = tree.value
        if isinstance(value, str):
            raise DataError(
                f"{self.expression.excerpt(tree)} is text, which can only be compared with a column. "
                "Put a column's name in `backticks`."
            )
        if isinstance(value, Decimal):
            low = float(value - Decimal(float(value)))
            return _Value(np.full(self.n, float(value)), np.full(self.n, low) if low else None)
        return _Value(np.full(self.n, np.nan if value is None else float(value)), logical=True)

    def column(self, tree: ColumnName) -> _Value:
        column = _column(tree.name, self.columns)
        if isinstance(column, Numeric):
            return _Value(column.values, column.low, column.low is not None)
        if all(level.casefold() in _TRUTH for level in column.levels):
            truth = np.array([*(_TRUTH[level.casefold()] for level in column.levels), np.nan])
            return _Value(truth[column.codes], logical=True)
        texts = [level for level in column.levels if _as_number(level) is None] or column.levels
        raise DataError(
            f"column '{tree.name}' holds text ({listed(map(repr, texts), 3)}), where "
            f"{self.expression.text} needs numbers. Text can be compared with a quoted level, by == or %in%."
        )

    def factor(self, tree: Tree) -> Factor | None:
        column = _column(tree.name, self.columns) if isinstance(tree, ColumnName) else None
        return column if isinstance(column, Factor) else None

    def arithmetic(self, tree: Call, arguments: list[_Value], needed: Mask) -> _Value:
        if tree.function in ("+", "-", "diff"):
            last = arguments[-1] if tree.function == "+" else _negated(arguments[-1])
            found = _sum(arguments[0], last) if len(arguments) == 2 else last
        else:
            found = _Value(_ARITHMETIC[tree.function](*(each.values for each in arguments)))
        undefined = ~np.isfinite(found.values)
        faults = np.flatnonzero(undefined & needed & np.all([~np.isnan(a.values) for a in arguments], axis=0))
        if faults.size:
            inputs = [
                f"{self.expression.excerpt(part)} is {number(value.values[faults[0]], 7)}"
                for part, value in zip(tree.arguments, arguments, strict=False)
                if not isinstance(part, Constant)
            ]
            where = f", where {listed(inputs)}" if inputs else ""
            others = f", nor in {counted(faults.size - 1, 'more row')}" if faults.size > 1 else ""
            row = faults[0] + 1 if self.rows is None else self.rows[faults[0]]
            raise DataError(
                f"{self.expression.excerpt(tree)} has no finite value in row {row}{where}{others}. Correct "
                "the data, or say what such rows get, as in ifelse(x > 0, log(x), NA)."
            )
        return _Value(np.where(undefined, np.nan, found.values), found.low, found.precise)

    def across_rows(self, tree: Call, needed: Mask) -> _Value:
        x = self.numbers(tree.arguments[0], np.ones(self.n, dtype=bool))
        if tree.function in SHIFTS:
            earlier = _lagged(x, tree.shift)
            return earlier if tree.function == "lag" else self.arithmetic(tree, [x, earlier], needed)
        present = x.values[~np.isnan(x.values)]
        value = _SUMMARY[tree.function](present) if present.size > (tree.function == "sd") else np.nan
        if not np.isfinite(value):
            numbers = counted(present.size, "number")
            raise DataError(f"{self.expression.excerpt(tree)} has no finite value, from {numbers}.")
        return _Value(np.full(self.n, value))

    def within_rows(self, tree: Call, needed: Mask) -> _Value:
        """Under na.rm, a row with no cell has the sum 0 and no mean, as in R."""
        # R adds in extended precision too, so that the order of the columns does not show in a comparison.
        total, count = np.zeros(self.n, dtype=np.longdouble), np.zeros(self.n)
        for argument in tree.arguments:
            values = self.numbers(argument, needed).values
            counts = ~(np.isnan(values) & tree.na_rm)
            total += np.where(counts, values, 0.0)
            count += counts
        return _Value((total / count if tree.function == "rowMeans" else total).astype(np.float64))

    def logic(self, tree: Call, needed: Mask) -> _Value:
        a = self.numbers(tree.arguments[0], needed).values
        if tree.function == "!":
            return _logical(a == 0, np.isnan(a))

        def settles(x: Floats) -> Mask:
            return np.asarray(x == 0 if tree.function == "&" else np.abs(x) > 0)

        b = self.numbers(tree.arguments[1], needed & ~settles(a)).values
        settled = settles(a) | settles(b)
        return _logical(settled if tree.function == "|" else ~settled, ~settled & (np.isnan(a) | np.isnan(b)))

    def choose(self, tree: Call, needed: Mask) -> _Value:
        test = self.numbers(tree.arguments[0], needed).values
        sides = [np.abs(test) > 0, test == 0]
        yes, no = (self.numbers(a, needed & side) for a, side in zip(tree.arguments[1:], sides, strict=True))
        precise = yes.precise or no.precise
        low = np.select(sides, [0.0 if x.low is None else x.low for x in (yes, no)]) if precise else None
        return _Value(
            np.select(sides, [yes.values, no.values], np.nan), low, precise, yes.logical and no.logical
        )

    def among(self, tree: Call, needed: Mask) -> _Value:
        """Never missing. is.na(x) is x %in% NA."""
        subject, *others = tree.arguments
        choices = [each for each in others if isinstance(each, Constant) and each.value is not None]
        or_missing = len(choices) < len(others) or not others
        factor = self.factor(subject)
        if factor is None:
            x = self.numbers(subject, needed).values
            wanted = [self.comparable(each, needed[:1], 1)[0] for each in choices]
            return _logical(np.isin(x, wanted) | (np.isnan(x) & or_missing))
        chosen = np.zeros(len(factor.levels), dtype=bool)
        for each in choices:
            assert each.value is not None
            chosen |= matching_levels(each.value, factor.levels)
        return _logical(np.append(chosen, or_missing)[factor.codes])

    def comparable(self, tree: Tree, needed: Mask, size: int) -> Floats:
        """Numbers for a comparison, in which "4" may stand for 4."""
        if not isinstance(tree, Constant) or tree.value is None:
            return self.numbers(tree, needed).values
        value = _as_number(tree.value) if isinstance(tree.value, str) else float(tree.value)
        if value is None:
            raise DataError(f"{self.expression.text} compares numbers with the text '{tree.value}'.")
        return np.full(size, value)

    def compare(self, tree: Call, needed: Mask) -> _Value:
        factors = [self.factor(each) for each in tree.arguments]
        if not any(factors) or not all(
            factor or isinstance(each, Constant) for factor, each in zip(factors, tree.arguments, strict=True)
        ):
            a, b = (self.comparable(each, needed, self.n) for each in tree.arguments)
            return _logical(_COMPARE[tree.function](a, b), np.isnan(a) | np.isnan(b))
        missing = np.any([factor.codes < 0 for factor in factors if factor], axis=0)
        if tree.function in ("==", "!=") and not all(factors):
            sides = tree.arguments if factors[0] else tree.arguments[::-1]
            equal = self.among(Call("%in%", sides), needed).values == 1
            return _logical(equal if tree.function == "==" else ~equal, missing)
        return _logical(_COMPARE[tree.function](*self.ranks(tree, factors)), missing)

    def ranks(self, tree: Call, factors: list[Factor | None]) -> list[Any]:
        """Both sides as positions among their sorted texts. Only dates written year first have an order."""
        texts = [
            factor.levels if factor else (str(getattr(each, "value", "")),)
            for factor, each in zip(factors, tree.arguments, strict=True)
        ]
        order = {text: rank for rank, text in enumerate(sorted({*texts[0], *texts[1]}))}
        dates = all(map(_ISO_DATE.fullmatch, order)) and len(set(map(len, order))) == 1
        if tree.function not in ("==", "!=") and not dates:
            raise DataError(
                f"{self.expression.excerpt(tree)} puts text in order, which only dates like 2001-12-31 have, "
                "written alike on both sides. Use == or %in%."
            )
        return [
            np.array([*(order[text] for text in side), -1])[factor.codes if factor else 0]
            for side, factor in zip(texts, factors, strict=True)
        ]
