"""The values of an expression on a table, by R's rules for missing cells."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import DataError
from ..._core.rows import Factor, Numeric
from ..._core.text import listed
from ..._spec.expressions import COMPARISONS, Call, ColumnName, Constant, Expression, Tree
from ..._spec.functions import ROW_SUMMARIES, SUMMARIES, WINDOWS
from ..groups import Groups
from ..table import Column, DataTable
from ..usable_rows import refuse_unreadable
from . import across_rows, arithmetic, conditions, intervals, texts
from .binding import TRUTH, bind, is_text
from .texts import as_number
from .values import Mask, Value, codes_of

_CHOICES = ("ifelse", "coalesce", "[")
_GIVING_NUMBERS: dict[str, Callable[[Evaluator, Call, Mask], Value]] = {
    **dict.fromkeys(COMPARISONS, conditions.compare),
    **dict.fromkeys(("%in%", "is.na"), conditions.among),
    **dict.fromkeys(("&", "|", "!"), conditions.logic),
    **dict.fromkeys(_CHOICES, conditions.choose),
    **dict.fromkeys(SUMMARIES, across_rows.summary),
    **dict.fromkeys(WINDOWS, across_rows.window),
    **dict.fromkeys(ROW_SUMMARIES, arithmetic.within_rows),
    **dict.fromkeys(("as.numeric", "nchar", "grepl", "startsWith", "endsWith"), texts.of_text),
    "complete.cases": conditions.complete,
    "cut": intervals.numbered,
}
_GIVING_TEXT: dict[str, Callable[[Evaluator, Call, Mask], Factor]] = {
    **dict.fromkeys(_CHOICES, conditions.choose_text),
    **dict.fromkeys(("lag", "lead", "first", "last"), across_rows.moved_text),
    **dict.fromkeys(("paste", "paste0"), texts.pasted),
    "as.character": texts.of_numbers,
    "cut": intervals.named,
}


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
    evaluator = Evaluator(bind(expression, table.columns), table, groups, first_row)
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
    evaluator = Evaluator(bind(expression, table.columns), table, groups, first_row)
    with np.errstate(all="ignore"):
        found = evaluator.numbers(evaluator.expression.tree, evaluator.everywhere)
    flag = isinstance(expression.tree, ColumnName) and np.isin(np.nan_to_num(found.values), (0, 1)).all()
    if not (found.logical or flag):
        raise DataError(f"{expression.text} is a number, not a condition. Compare it, as in x > 0.")
    return np.asarray(found.values == 1)


class Evaluator:
    """Walks a bound tree. ``needed`` marks the rows whose value counts, so that
    ifelse(x > 0, log(x), 0) is no error."""

    def __init__(
        self, expression: Expression, table: DataTable, groups: Groups | None, first_row: int
    ) -> None:
        self.expression, self.table, self.n, self.first_row = expression, table, table.size, first_row
        self.grouped = groups is not None
        self.groups = groups or Groups.whole(table.size)
        self.everywhere = np.ones(table.size, dtype=bool)

    def numbers(self, tree: Tree, needed: Mask) -> Value:
        if isinstance(tree, Constant):
            return self._constant(tree)
        if is_text(tree):
            return self._truth(tree, self.text(tree, needed))
        if isinstance(tree, ColumnName):
            return self._column(tree, needed)
        return _GIVING_NUMBERS.get(tree.function, arithmetic.computed)(self, tree, needed)

    def text(self, tree: Tree, needed: Mask) -> Factor:
        if isinstance(tree, Constant):
            levels = () if tree.value is None else (str(tree.value),)
            return Factor(np.full(self.n, len(levels) - 1), levels)
        if isinstance(tree, ColumnName):
            return self.table.columns[tree.name].factor()
        return _GIVING_TEXT.get(tree.function, texts.rewritten)(self, tree, needed)

    def cells(self, tree: Tree, needed: Mask) -> Floats:
        """Numbers, or codes in place of text, where it only matters which cells are equal or missing."""
        return codes_of(self.text(tree, needed)) if is_text(tree) else self.numbers(tree, needed).values

    def row(self, position: int) -> str:
        place = self.table.place(position)
        return f"row {position + self.first_row}" + (f" ({place})" if place and place.line else "")

    def _constant(self, tree: Constant) -> Value:
        value = tree.value
        if isinstance(value, str):
            raise DataError(
                f"{self.expression.excerpt(tree)} is text, where numbers are needed. "
                "Put a column's name in `backticks`."
            )
        if isinstance(value, Decimal):
            low = float(value - Decimal(float(value)))
            return Value(np.full(self.n, float(value)), np.full(self.n, low) if low else None, typed=True)
        return Value(np.full(self.n, np.nan if value is None else float(value)), logical=True)

    def _column(self, tree: ColumnName, needed: Mask) -> Value:
        column = self.table.columns[tree.name]
        if column.unreadable or column.doubt:
            refuse_unreadable(
                self.table.select([tree.name]).take(needed), np.flatnonzero(needed) + self.first_row
            )
        assert column.numbers
        return Value(column.numbers.values, column.numbers.low, column.numbers.low is not None)

    def _truth(self, tree: Tree, x: Factor) -> Value:
        """The only text that can stand for numbers is TRUE and FALSE."""
        if all(level.casefold() in TRUTH for level in x.levels):
            return Value(texts.by_level(x, lambda level: TRUTH[level.casefold()]), logical=True)
        words = [level for level in x.levels if as_number(level) is None] or x.levels
        subject = f"column '{tree.name}'" if isinstance(tree, ColumnName) else self.expression.excerpt(tree)
        raise DataError(
            f"{subject} holds text ({listed(map(repr, words), 3)}), where {self.expression.text} needs "
            "numbers. Text can be compared with a quoted level, by == or %in%, or read by as.numeric."
        )
