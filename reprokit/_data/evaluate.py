"""The values of expressions, by R's rules for missing cells."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core.arrays import EPSILON, Floats, two_sum
from .._core.errors import DataError
from .._core.rows import Factor, Numeric
from .._core.text import counted, listed, number
from .._spec.expressions import COMPARISONS, Call, ColumnName, Constant, Expression, Tree
from .._spec.functions import ROW_SUMMARIES, SHIFTS, SUMMARIES, WINDOWS
from . import texts
from .binding import bind, constant_text, is_text
from .groups import Groups
from .intervals import equal_breaks, interval_names, interval_of
from .table import Column, DataTable, recode
from .texts import TRUTH, as_number, matching_levels
from .usable_rows import refuse_summaries, refuse_unreadable

Mask: TypeAlias = NDArray[np.bool_]

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?")


def evaluate(
    expression: Expression,
    table: DataTable,
    *,
    groups: Groups | None = None,
    first_row: int = 1,
    needed: Mask | None = None,
) -> Column:
    """A value for each row: missing where an input is, and 1 or 0 for a condition.

    Functions such as mean work within ``groups``. Messages count the rows from ``first_row``. A row outside
    ``needed`` is missing where it would be an error.
    """
    evaluator = _Evaluator(bind(expression, table.columns), table, groups, first_row)
    tree, needed = evaluator.expression.tree, evaluator.everywhere if needed is None else needed
    with np.errstate(all="ignore"):
        if is_text(tree):
            return Column("text", levels=evaluator.text(tree, needed))
        found = evaluator.numbers(tree, needed)
    return Column("number", Numeric(found.values, found.low if found.precise else None))


def condition(
    expression: Expression, table: DataTable, *, groups: Groups | None = None, first_row: int = 1
) -> Mask:
    """The rows that meet a condition. Where it is missing the row is left out, as by R's ``subset``.

    A column of ones and zeros is a condition too, since that is how a derived condition is kept.
    """
    evaluator = _Evaluator(bind(expression, table.columns), table, groups, first_row)
    with np.errstate(all="ignore"):
        found = evaluator.numbers(evaluator.expression.tree, evaluator.everywhere)
    flag = isinstance(expression.tree, ColumnName) and np.isin(np.nan_to_num(found.values), (0, 1)).all()
    if not (found.logical or flag):
        raise DataError(f"{expression.text} is a number, not a condition. Compare it, as in x > 0.")
    return np.asarray(found.values == 1)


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
_SUMMARY: dict[str, Callable[[Groups, Floats], Floats]] = {
    "mean": Groups.mean, "median": Groups.median, "min": Groups.min, "max": Groups.max, "sum": Groups.sum,
    "sd": Groups.sd, "var": Groups.var, "IQR": Groups.iqr, "mad": Groups.mad, "n_distinct": Groups.distinct,
    "first": Groups.first, "last": Groups.last,
    "any": lambda groups, x: 1.0 * (groups.sum(np.abs(x)) > 0),
    "all": lambda groups, x: 1.0 * (groups.sum(1.0 * (x == 0)) == 0),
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


def _shifted(x: _Value, rows: np.ndarray) -> _Value:
    """The values in these rows, of which −1 is missing."""
    low = None if x.low is None else np.append(x.low, 0.0)[rows]
    return _Value(np.append(x.values, np.nan)[rows], low, x.precise, x.logical)


def _codes(x: Factor) -> Floats:
    return np.where(x.codes < 0, np.nan, x.codes)


def _levels(codes: Floats, names: Any, *, ordered: bool) -> Factor:
    return recode(np.nan_to_num(codes, nan=-1).astype(np.int64), names, ordered=ordered)


class _Evaluator:
    """``needed`` marks the rows whose value counts, so that ifelse(x > 0, log(x), 0) is no error."""

    def __init__(
        self, expression: Expression, table: DataTable, groups: Groups | None, first_row: int
    ) -> None:
        self.expression, self.table, self.n, self.first_row = expression, table, table.size, first_row
        self.grouped = groups is not None
        self.groups = groups or Groups.whole(table.size)
        self.everywhere = np.ones(table.size, dtype=bool)

    def numbers(self, tree: Tree, needed: Mask) -> _Value:
        if isinstance(tree, Constant):
            return self.constant(tree)
        if is_text(tree):
            return self.truth(tree, self.text(tree, needed))
        if isinstance(tree, ColumnName):
            return self.column(tree, needed)
        function = tree.function
        if function in COMPARISONS:
            return self.compare(tree, needed)
        if function in ("%in%", "is.na"):
            return self.among(tree, needed)
        if function == "complete.cases":
            gaps = (np.isnan(self.cells(each, needed)) for each in tree.arguments)
            return _logical(~functools.reduce(np.logical_or, gaps))
        if function in ("&", "|", "!"):
            return self.logic(tree, needed)
        if function in ("ifelse", "coalesce", "["):
            return self.choose(tree, needed)
        if function in SUMMARIES:
            return self.summary(tree)
        if function in WINDOWS:
            return self.window(tree, needed)
        if function in ROW_SUMMARIES:
            return self.within_rows(tree, needed)
        if function == "cut":
            return _Value(self.intervals(tree, needed)[0] + 1)
        if function in ("as.numeric", "nchar", "grepl", "startsWith", "endsWith"):
            return self.of_text(tree, needed)
        if function in _EXTREMES:
            # One argument at a time, as there may be thousands.
            arguments = (self.numbers(each, needed).values for each in tree.arguments)
            return _Value(functools.reduce(_EXTREMES[function], arguments))
        return self.arithmetic(tree, [self.numbers(each, needed) for each in tree.arguments], needed)

    def text(self, tree: Tree, needed: Mask) -> Factor:
        if isinstance(tree, Constant):
            levels = () if tree.value is None else (str(tree.value),)
            return Factor(np.full(self.n, len(levels) - 1), levels)
        if isinstance(tree, ColumnName):
            return self.table.columns[tree.name].factor()
        function = tree.function
        if function == "as.character":
            x = self.numbers(tree.arguments[0], needed)
            if x.logical:
                return _levels(x.values, ["FALSE", "TRUE"], ordered=False)
            return Column("number", Numeric(x.values)).factor()
        if function in ("ifelse", "coalesce", "["):
            sides = self.sides(tree, needed)
            return texts.chosen([rows for rows, _ in sides], [self.text(t, needed & r) for r, t in sides])
        if function == "cut":
            return self.named_intervals(tree, needed)
        if function in ("paste", "paste0"):
            separator = str(tree.setting("sep", " " if function == "paste" else ""))
            return texts.pasted([self.text(each, needed) for each in tree.arguments], separator)
        if function in SHIFTS | SUMMARIES:
            source = self.text(tree.arguments[0], self.everywhere)
            if function in SHIFTS:
                codes = _shifted(_Value(_codes(source)), self.neighbours(tree)).values
            else:
                codes = _SUMMARY[function](self.groups, _codes(source))[self.groups.codes]
            return _levels(codes, source.levels, ordered=source.ordered)
        return texts.rewritten(
            tree, self.text(tree.arguments[-1 if function in ("sub", "gsub") else 0], needed)
        )

    def cells(self, tree: Tree, needed: Mask) -> Floats:
        """Numbers, or codes in place of text, where it only matters which cells are equal or missing."""
        return _codes(self.text(tree, needed)) if is_text(tree) else self.numbers(tree, needed).values

    def constant(self, tree: Constant) -> _Value:
        value = tree.value
        if isinstance(value, str):
            raise DataError(
                f"{self.expression.excerpt(tree)} is text, where numbers are needed. "
                "Put a column's name in `backticks`."
            )
        if isinstance(value, Decimal):
            low = float(value - Decimal(float(value)))
            return _Value(np.full(self.n, float(value)), np.full(self.n, low) if low else None)
        return _Value(np.full(self.n, np.nan if value is None else float(value)), logical=True)

    def column(self, tree: ColumnName, needed: Mask) -> _Value:
        column = self.table.columns[tree.name]
        if column.unreadable or column.doubt:
            refuse_unreadable(
                self.table.select([tree.name]).take(needed), np.flatnonzero(needed) + self.first_row
            )
        assert column.numbers
        return _Value(column.numbers.values, column.numbers.low, column.numbers.low is not None)

    def truth(self, tree: Tree, x: Factor) -> _Value:
        """The only text that can stand for numbers is TRUE and FALSE."""
        if all(level.casefold() in TRUTH for level in x.levels):
            return _Value(texts.by_level(x, lambda level: TRUTH[level.casefold()]), logical=True)
        words = [level for level in x.levels if as_number(level) is None] or x.levels
        subject = f"column '{tree.name}'" if isinstance(tree, ColumnName) else self.expression.excerpt(tree)
        raise DataError(
            f"{subject} holds text ({listed(map(repr, words), 3)}), where {self.expression.text} needs "
            "numbers. Text can be compared with a quoted level, by == or %in%, or read by as.numeric."
        )

    def of_text(self, tree: Call, needed: Mask) -> _Value:
        function = tree.function
        subject = tree.arguments[function == "grepl"]
        if function == "as.numeric" and not is_text(subject):
            # As in R, a cell that is no number becomes missing.
            x = self.numbers(subject, ~self.everywhere if isinstance(subject, ColumnName) else needed)
            return replace(x, logical=False)
        text = self.text(subject, needed)
        if function in ("as.numeric", "nchar"):
            return _Value(texts.by_level(text, len if function == "nchar" else as_number))
        wanted = str(tree.constant(function != "grepl"))
        test = {"grepl": str.__contains__, "startsWith": str.startswith, "endsWith": str.endswith}[function]
        found = texts.by_level(
            text, lambda level: test(level, wanted), 0.0 if function == "grepl" else np.nan
        )
        return _Value(found, logical=True)

    def arithmetic(self, tree: Call, arguments: list[_Value], needed: Mask) -> _Value:
        if tree.function in ("+", "-", "diff"):
            last = arguments[-1] if tree.function == "+" else _negated(arguments[-1])
            found = _sum(arguments[0], last) if len(arguments) == 2 else last
        else:
            found = _Value(_ARITHMETIC[tree.function](*(each.values for each in arguments)))
        return self.finite(tree, found, arguments, needed)

    def finite(self, tree: Call, found: _Value, arguments: list[_Value], needed: Mask) -> _Value:
        """Refuse a row whose inputs are all present, and whose value is infinite or undefined."""
        undefined = ~np.isfinite(found.values)
        if not undefined.any():
            return replace(found, logical=False)
        faults = np.flatnonzero(undefined & needed & np.all([~np.isnan(a.values) for a in arguments], axis=0))
        if faults.size:
            inputs = [
                f"{self.expression.excerpt(part)} is {number(value.values[faults[0]], 7)}"
                for part, value in zip(tree.arguments, arguments, strict=False)
                if not isinstance(part, Constant)
            ]
            where = f", where {listed(inputs)}" if inputs else ""
            others = f", nor in {counted(faults.size - 1, 'more row')}" if faults.size > 1 else ""
            raise DataError(
                f"{self.expression.excerpt(tree)} has no finite value in {self.row(faults[0])}{where}"
                f"{others}. Correct the data, or say what such rows get, as in ifelse(x > 0, log(x), NA)."
            )
        return _Value(np.where(undefined, np.nan, found.values), found.low, found.precise)

    def row(self, position: int) -> str:
        place = self.table.place(position)
        return f"row {position + self.first_row}" + (f" ({place})" if place and place.line else "")

    def pooled(self, tree: Call) -> _Value:
        """The first argument of a function that pools rows, among which a row of totals must not be."""
        subject = tree.arguments[0]
        if tree.function == "n_distinct":
            x = _Value(self.cells(subject, self.everywhere))
        else:
            x = self.numbers(subject, self.everywhere)
        if self.table.summaries:
            refuse_summaries(self.table.select(()).take(~np.isnan(x.values)))
        return x

    def summary(self, tree: Call) -> _Value:
        """A group with too few values has none, but a whole column must have one."""
        function, groups = tree.function, self.groups
        if function == "n":
            refuse_summaries(self.table)
            return _Value(groups.sizes.astype(np.float64)[groups.codes])
        x = self.pooled(tree)
        if function == "quantile":
            values = groups.quantile(x.values, float(tree.constant(1) or 0))
        else:
            values = _SUMMARY[function](groups, x.values)
        lacking = np.isnan(values) & (self.n > 0 and not self.grouped)
        for group in np.flatnonzero(np.isinf(values) | lacking)[:1]:
            numbers = counted(int(groups.present(x.values)[group]), "number")
            raise DataError(f"{self.expression.excerpt(tree)} has no finite value, from {numbers}.")
        logical = function in ("any", "all") or (x.logical and function in ("first", "last"))
        return _Value(values[groups.codes], logical=logical)

    def neighbours(self, tree: Call) -> np.ndarray:
        return self.groups.earlier(-tree.shift if tree.function == "lead" else tree.shift)

    def window(self, tree: Call, needed: Mask) -> _Value:
        function, groups = tree.function, self.groups
        if function == "row_number":
            return _Value(groups.positions + 1.0)
        if function in SHIFTS:
            x = self.numbers(tree.arguments[0], self.everywhere)
            other = _shifted(x, self.neighbours(tree))
            return self.arithmetic(tree, [x, other], needed) if function == "diff" else other
        x = self.pooled(tree)
        if function == "rank":
            return _Value(groups.rank(x.values, str(tree.setting("ties.method", "average"))))
        if function == "cumsum":
            return _Value(groups.cumsum(x.values))
        spread = groups.sd(x.values)[groups.codes] if tree.setting("scale", True) else np.ones(self.n)
        scaled = (x.values - groups.mean(x.values)[groups.codes]) / spread
        return self.finite(tree, _Value(scaled), [x, _Value(spread)], needed)

    def intervals(self, tree: Call, needed: Mask) -> tuple[Floats, list[Floats]]:
        """Each row's interval, from 0, and its breaks."""
        given, groups = tree.arguments[1], self.groups
        if isinstance(given, Call):
            x = self.numbers(tree.arguments[0], needed).values
            breaks = list(np.sort([self.limit(each, needed) for each in given.arguments], axis=0))
        else:
            x = self.pooled(tree).values
            ends = groups.min(x)[groups.codes], groups.max(x)[groups.codes]
            breaks = equal_breaks(*ends, int(tree.constant(1) or 0))
        for position in np.flatnonzero((np.diff(breaks, axis=0) == 0).any(axis=0) & needed)[:1].tolist():
            shown = listed(number(each[position]) for each in breaks)
            raise DataError(f"the breaks of cut must differ, and in {self.row(position)} they are {shown}.")
        return interval_of(x, breaks, **self.closure(tree)), breaks

    def limit(self, tree: Tree, needed: Mask) -> Floats:
        """A break, which may be infinite."""
        if isinstance(tree, Constant) and isinstance(tree.value, Decimal):
            return np.full(self.n, float(tree.value))
        return self.numbers(tree, needed).values

    def closure(self, tree: Call) -> dict[str, bool]:
        return {
            "right": bool(tree.setting("right", True)),
            "include_lowest": bool(tree.setting("include.lowest")),
        }

    def named_intervals(self, tree: Call, needed: Mask) -> Factor:
        codes, breaks = self.intervals(tree, needed)
        if isinstance(labels := tree.arguments[-1], Call) and len(tree.arguments) > 2:
            names = [
                constant_text(each.value)
                for each in labels.arguments
                if isinstance(each, Constant) and each.value is not None
            ]
        elif any((each != each[:1]).any() for each in breaks):
            raise DataError("the breaks of cut are not the same in all rows. Give the intervals labels.")
        else:
            names = interval_names([each[0] for each in breaks], **self.closure(tree)) if self.n else []
        return _levels(codes, names, ordered=True)

    def within_rows(self, tree: Call, needed: Mask) -> _Value:
        """Under na.rm, a row with no cell has the sum 0 and no mean, as in R."""
        # R adds in extended precision too, so that the order of the columns does not show in a comparison.
        total, count = np.zeros(self.n, dtype=np.longdouble), np.zeros(self.n)
        for argument in tree.arguments:
            values = self.numbers(argument, needed).values
            counts = ~(np.isnan(values) & bool(tree.setting("na.rm")))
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

    def sides(self, tree: Call, needed: Mask) -> list[tuple[Mask, Tree]]:
        """The arguments that may give the result, each with the rows in which it does."""
        if tree.function == "coalesce":
            sides, left = [], self.everywhere
            for argument in tree.arguments:
                present = left & ~np.isnan(self.cells(argument, needed & left))
                sides.append((present, argument))
                left = left & ~present
            return sides
        if tree.function == "[":
            test = self.numbers(tree.arguments[1], needed)
            if not test.logical:
                raise DataError(f"{self.expression.excerpt(tree)} needs a condition in [ ], as in x[y == 1].")
            return [(test.values == 1, tree.arguments[0])]
        values = self.numbers(tree.arguments[0], needed).values
        return [(np.abs(values) > 0, tree.arguments[1]), (values == 0, tree.arguments[2])]

    def choose(self, tree: Call, needed: Mask) -> _Value:
        sides = self.sides(tree, needed)
        masks, found = (
            [rows for rows, _ in sides],
            [self.numbers(part, needed & rows) for rows, part in sides],
        )
        precise = any(x.precise for x in found)
        low = np.select(masks, [0.0 if x.low is None else x.low for x in found]) if precise else None
        return _Value(
            np.select(masks, [x.values for x in found], np.nan), low, precise, all(x.logical for x in found)
        )

    def factor(self, tree: Tree, needed: Mask) -> Factor | None:
        return self.text(tree, needed) if is_text(tree) and not isinstance(tree, Constant) else None

    def among(self, tree: Call, needed: Mask) -> _Value:
        """Never missing. is.na(x) is x %in% NA."""
        subject, *others = tree.arguments
        choices = [each for each in others if isinstance(each, Constant) and each.value is not None]
        or_missing = len(choices) < len(others) or not others
        factor = self.factor(subject, needed)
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
        value = as_number(tree.value) if isinstance(tree.value, str) else float(tree.value)
        if value is None:
            raise DataError(f"{self.expression.text} compares numbers with the text '{tree.value}'.")
        return np.full(size, value)

    def compare(self, tree: Call, needed: Mask) -> _Value:
        factors = [self.factor(each, needed) for each in tree.arguments]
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
