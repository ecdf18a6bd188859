"""The steps that evaluate expressions, over all rows or within groups."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._core.errors import DataError, ReprokitError, raise_together
from ..._core.text import find_name, listed, normal_name
from ..._spec.expressions import ColumnName, Expression, parse_expression, unsummarised
from ..._spec.functions import SUMMARIES
from ..evaluation import condition, evaluate
from ..evaluation.binding import columns_read, find_column
from ..groups import Groups
from ..picking import pick
from ..table import Column, DataTable
from ..usable_rows import MAX_CELLS, refuse_summaries
from .base import Applied, Setting, Step, as_names, short

_POOLING = SUMMARIES | {"rank", "scale", "cumsum"}


class Computing(Step):
    """``formulas`` pairs each column that the step makes with its expression. A filter's has no name."""

    formulas: tuple[tuple[str, str], ...]
    by: tuple[str, ...]

    @property
    def expressions(self) -> Iterator[tuple[str, Expression]]:
        for name, text in self.formulas:
            with self.blamed(name):
                expression = parse_expression(text)
            yield name, expression

    @property
    def row_wise(self) -> bool:
        return not self.by and all(expression.row_wise for _, expression in self.expressions)

    @property
    def pools_rows(self) -> bool:
        return any(call.function in _POOLING for _, each in self.expressions for call in each.calls)

    def made(self, names: Sequence[str]) -> Sequence[str]:
        return [normal_name(name) for name, _ in self.formulas if name]

    def reads(self, names: Sequence[str]) -> Sequence[str]:
        """Every unknown column is reported at once."""
        known, found = list(names), self.keys(names)
        faults: list[ReprokitError] = []
        for name, text in self.formulas:
            try:
                found += columns_read(parse_expression(text), known)
            except ReprokitError as error:
                faults.append(self.blame(error, name))
            known += [normal_name(name)]
        raise_together(faults)
        return found

    def keys(self, names: Sequence[str]) -> list[str]:
        """``by`` as the table spells it."""
        with self.blamed():
            return list(dict.fromkeys(find_column(name, names) for name in self.by))

    def _groups(self, table: DataTable) -> Groups | None:
        columns = [table.columns[name] for name in self.keys(list(table.columns))] if self.by else []
        return Groups.by(columns, table.size) if columns else None

    def _require_room(self, table: DataTable) -> None:
        if len(self.formulas) * table.size > MAX_CELLS:
            limit = f"{self.verb} may compute at most {MAX_CELLS:,} cells at a time. Make fewer columns."
            raise self.blame(DataError(limit))

    def _mapping(self, value: Any) -> dict[str, Any]:
        return {self.verb: value} | ({"by": short(self.by)} if self.by else {})

    def _sentence(self, action: str) -> str:
        return f"Within each {listed(self.by)}, {action}." if self.by else f"{action[0].upper()}{action[1:]}."

    def _equations(self) -> str:
        return listed((f"{name} = {text}" for name, text in self.formulas), len(self.formulas))


@dataclass(frozen=True, init=False)
class Filter(Computing):
    """Keeps the rows that meet a condition."""

    verb = "filter"

    condition: str
    by: tuple[str, ...]

    def __init__(self, condition: str, by: str | Iterable[str] = (), **origin: Any) -> None:
        self._freeze(condition=condition, by=as_names(by), formulas=(("", condition),), **origin)

    def run(self, table: DataTable, setting: Setting) -> Applied:
        return Applied(table.take(self.kept(table, setting.first_row)))

    def kept(self, table: DataTable, first_row: int = 1) -> np.ndarray:
        """A mask of the rows to keep."""
        groups = self._groups(table)
        with self.blamed():
            return condition(parse_expression(self.condition), table, groups=groups, first_row=first_row)

    def mapping(self) -> dict[str, Any]:
        return self._mapping(self.condition)

    @property
    def description(self) -> str:
        return self._sentence(f"keep the rows in which {self.condition}")


@dataclass(frozen=True, init=False)
class Derive(Computing):
    """Adds or replaces columns. Each expression sees the columns made before it."""

    verb = "derive"

    formulas: tuple[tuple[str, str], ...]
    by: tuple[str, ...]

    def __init__(self, formulas: Mapping[str, str], by: str | Iterable[str] = (), **origin: Any) -> None:
        self._freeze(formulas=tuple(dict(formulas).items()), by=as_names(by), **origin)

    def run(self, table: DataTable, setting: Setting) -> Applied:
        self._require_room(table)
        groups = self._groups(table)
        for name, expression in self.expressions:
            with self.blamed(name):
                column = evaluate(
                    expression, table, groups=groups, first_row=setting.first_row, needed=setting.needed
                )
            if not groups:
                column = replace(column, undefined=_undefined(column, expression, table))
            table = replace(table, columns={**table.columns, normal_name(name): column})
        return Applied(table)

    def mapping(self) -> dict[str, Any]:
        return self._mapping(dict(self.formulas))

    @property
    def description(self) -> str:
        return self._sentence(f"derive {self._equations()}")


def _undefined(column: Column, expression: Expression, table: DataTable) -> int:
    """How many leading rows diff and lag leave without a value. ifelse(is.na(x), 0, x) may fill them."""
    read = columns_read(expression, list(table.columns))
    most = expression.leading + max((table.columns[name].undefined for name in read), default=0)
    return int(np.cumprod(column.missing()[:most]).sum()) if most else 0


@dataclass(frozen=True, init=False)
class Summarise(Computing):
    """Makes one row for each group, in the order of their first rows, with ``by`` and the new columns."""

    verb = "summarise"

    formulas: tuple[tuple[str, str], ...]
    by: tuple[str, ...]

    def __init__(self, formulas: Mapping[str, str], by: str | Iterable[str] = (), **origin: Any) -> None:
        self._freeze(formulas=tuple(dict(formulas).items()), by=as_names(by), **origin)

    @property
    def row_wise(self) -> bool:
        return False

    def run(self, table: DataTable, setting: Setting) -> Applied:
        self._require_room(table)
        keys, groups = self.keys(list(table.columns)), self._groups(table)
        with self.blamed():
            refuse_summaries(table)
        made: list[str] = []
        for name, expression in self.expressions:
            with self.blamed(name):
                _require_one_value(normal_name(name), expression, list(table.columns), keys, made)
                column = evaluate(expression, table, groups=groups)
            made.append(normal_name(name))
            table = replace(table, columns={**table.columns, made[-1]: column})
        firsts = groups.order[groups.starts] if groups else np.arange(min(table.size, 1))
        # A row is now of many lines, so it has none of its own.
        return Applied(pick(replace(table.select([*keys, *made]), lines=None), firsts))

    def mapping(self) -> dict[str, Any]:
        return self._mapping(dict(self.formulas))

    @property
    def description(self) -> str:
        rows = f"one row for each {listed(self.by)}" if self.by else "one row of all rows"
        return f"Make {rows}, with {self._equations()}."


def _require_one_value(
    name: str, expression: Expression, names: Sequence[str], keys: Sequence[str], made: Sequence[str]
) -> None:
    if name in keys:
        raise DataError(f"'{name}' is one of the groups. Give the summary another name.")
    columns_read(expression, names)
    for part in unsummarised(expression.tree):
        if not isinstance(part, ColumnName) or find_name(part.name, names) not in (*keys, *made):
            shown = expression.excerpt(part)
            raise DataError(
                f"{shown} has a value for each row, and '{name}' needs one for each group. Summarise it, as "
                f"in mean({shown}), or group by it."
            )
    # dplyr would take the one value that is left, and give sd(x) after x = mean(x) as missing.
    for call in (call for call in expression.calls if call.function in SUMMARIES):
        inner = columns_read(Expression(expression.text, call), names)
        for again in (each for each in inner if each in made):
            raise DataError(
                f"'{again}' is already one value for each group when {expression.excerpt(call)} is computed. "
                f"Put '{name}' before '{again}', or give that summary another name."
            )
