"""The one or two samples of a call, from tables or from a formula."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.errors import StatsError
from .._core.rows import Factor, Numeric, Sample
from .._core.text import counted, listed
from ..stats._inputs import as_sample, has_names


@dataclass(frozen=True, eq=False)
class Samples:
    """``name`` is for the ``data:`` line, and ``headings`` is None where R would number the columns.

    ``tables`` are as the caller gave them, which decides whether columns are matched by name.
    """

    tables: Sequence[Any]
    levels: Sequence[str]
    name: str
    p: int
    headings: Sequence[str] | None

    @property
    def two(self) -> bool:
        return len(self.tables) == 2


def read_samples(arguments: Mapping[str, Any], data: Any, names: Sequence[str]) -> Samples:
    """``arguments`` are the two leading ones by parameter, and ``names`` what the caller called them."""
    (x, first), (y, second) = arguments.items()
    if isinstance(first, str):
        if second is not None and data is not None:
            raise StatsError(f"a formula takes both samples from data. Leave out {y}.", option=y)
        return _from_formula(first, second if data is None else data)
    if data is not None:
        raise StatsError(f"data is for a formula, and {x} is not one. Leave it out.", option="data")
    given = {x: first} if second is None else arguments
    rows = [_checked(table, parameter) for parameter, table in given.items()]
    named = [sample.names for sample, table in zip(rows, given.values(), strict=True) if has_names(table)]
    names = names[: len(given)]
    return Samples(
        list(given.values()), names, " and ".join(names), len(rows[0].names), named[0] if named else None
    )


def _checked(table: Any, parameter: str) -> Sample:
    try:
        return as_sample(table)
    except StatsError as error:
        raise StatsError(f"{parameter}: {error.message}", option=parameter) from None


def _from_formula(text: str, data: Any) -> Samples:
    from ..stats._linear.formula import parse_formula
    from ..stats._linear.table import as_table
    from ..stats._linear.tokens import quoted

    if data is None:
        raise StatsError(
            "text is read as a formula, which needs data: the DataFrame that has its columns.", option="data"
        )
    table = as_table(data)
    formula = parse_formula(text, table)
    if len(formula.variables) != 1:
        raise StatsError(
            "the formula needs one grouping column after ~, as in cbind(a, b) ~ g.", option="formula"
        )
    (group,), responses = formula.variables, formula.responses
    (frame,) = table.frames([*responses, group.column], factors=[group.column])
    factor = frame.columns[group.column]
    assert isinstance(factor, Factor)
    codes = np.unique(factor.codes)
    levels = [factor.levels[code] for code in codes]
    if len(levels) != 2:
        raise StatsError(
            f"the grouping column '{group.column}' has {counted(len(levels), 'level')} ({listed(levels)}), "
            "and must have exactly two.",
            option="formula",
        )
    rows = as_sample(_side_by_side({name: frame.columns[name] for name in responses}, frame.rows))
    left = f"cbind({', '.join(map(quoted, responses))})"
    if len(responses) == 1 and "(" not in text.partition("~")[0]:
        left = responses[0]
    name = f"{left} by {group.label if group.as_factor else group.column}"
    return Samples(
        [rows.take(factor.codes == code) for code in codes], levels, name, len(responses), responses
    )


def _side_by_side(columns: Mapping[str, Numeric | Factor], rows: np.ndarray) -> Sample:
    values, low = [], []
    for name, column in columns.items():
        if not isinstance(column, Numeric):
            raise StatsError(f"the response '{name}' must hold numbers.", option="formula")
        values.append(column.values)
        low.append(np.zeros(len(rows)) if column.low is None else column.low)
    return Sample(np.column_stack(values), tuple(columns), rows, low=np.column_stack(low))
