"""The rows of a chart, as the spec's ``label`` and ``subgroup`` ask for them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, TypeAlias

import numpy as np
from pydantic import Field

from ..._core.errors import DataError, ReprokitError
from ..._core.rows import Factor, Numeric, Sample
from ...stats._charts.subgroups import Grouped, in_runs

if TYPE_CHECKING:
    from ..._data.source import Source

Subgroup: TypeAlias = Annotated[
    str | int | None,
    Field(description="The column that names each row's subgroup, or a number of consecutive rows."),
]


@dataclass(frozen=True)
class ChartRows:
    source: Source
    variables: tuple[str, ...]
    label: str | None
    subgroup: str | int | None

    @classmethod
    def of(cls, source: Source, label: str | None, subgroup: str | int | None) -> ChartRows:
        label = label and source.column(label, "label")
        subgroup = None if subgroup is None else _column_or_size(source, str(subgroup))
        variables = source.variables([name for name in (label, subgroup) if isinstance(name, str)])
        return cls(source, variables, label, subgroup)

    def like(self, other: Source, option: str) -> ChartRows:
        """The same columns of another data set, without labels."""
        variables = tuple(other.column(name, option) for name in self.variables)
        named = isinstance(self.subgroup, str) and not other.summary
        return ChartRows(
            other, variables, None, other.column(str(self.subgroup), option) if named else self.subgroup
        )

    def samples(self) -> Iterator[Sample]:
        return self.source.samples(self.variables, label=self.label)

    def grouped(self) -> Iterator[Grouped]:
        assert self.subgroup is not None
        if isinstance(self.subgroup, int):
            return in_runs(self.samples(), self.subgroup)
        label = None if self.label == self.subgroup else self.label
        return _by_column(self.source, self.variables, self.subgroup, label)


def _column_or_size(source: Source, subgroup: str) -> str | int:
    try:
        return source.column(subgroup, "subgroup")
    except ReprokitError:
        if subgroup.isdecimal() and len(subgroup) < 19:
            return int(subgroup)
        raise


def _by_column(source: Source, variables: Sequence[str], group: str, label: str | None) -> Iterator[Grouped]:
    factors = [group, label] if label else [group]
    for frame in source.frames(
        [*variables, *factors],
        factors=factors,
        incomplete=factors[1:],
        numbers=[name for name in variables if name != group],
    ):
        columns = [_numeric(name, frame.columns[name]) for name in variables]
        groups, names = frame.columns[group], frame.columns[factors[-1]]
        assert isinstance(groups, Factor)
        assert isinstance(names, Factor)
        labels = np.array([*names.levels, ""], dtype=object)[names.codes].tolist() if label else None
        values = np.column_stack([column.values for column in columns])
        low = np.column_stack([0 * column.values if column.low is None else column.low for column in columns])
        if len(values):
            yield Grouped(
                Sample(values, tuple(variables), frame.rows, labels, low), groups.codes, groups.levels
            )


def _numeric(name: str, column: Numeric | Factor) -> Numeric:
    if isinstance(column, Factor):
        raise DataError(
            f"column '{name}' holds text or names the subgroups, so it cannot be charted. Leave it out of "
            "variables.",
            option="variables",
        )
    return column
