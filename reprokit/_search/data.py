"""The tables that are searched: each file as it is, made wide, or stacked with its like."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from .._audit.conventions import attempt
from .._core.arrays import Floats
from .._core.errors import ReprokitError
from .._core.rows import Factor
from .._core.text import find_name, listed
from .._data.dataset import RowDataset, TableDataset
from .._data.deposit import Deposit
from .._data.loading import Loaded
from .._data.names import IDENTIFIER, UNIT, words_of
from .._data.roles import MOST_GROUPS
from .._data.table import DataTable
from .._data.wide import is_steady, joint_codes
from .._spec.datasets import DataSpec
from ..stats._linear.tokens import quoted
from .families import Family, named_alike, of_wide

_MOST_FAMILIES = 40
_MOST_WIDE = 6
_MOST_WIDE_VALUES = 6


@dataclass(eq=False)
class Data:
    """One table under its ``name`` in the spec.

    ``keys`` are the spec's, with all that may be derived. ``cost`` is the price in bits of its being this
    arrangement of the files, and not a file as it stands. Its filter has ``excluded`` so many rows of the
    ``unfiltered`` table.
    """

    name: str
    keys: dict[str, Any]
    dataset: RowDataset
    unfiltered: DataTable
    cost: float = 0.0
    scales: Mapping[str, Family] = field(default_factory=dict)
    excluded: int = 0
    loaded: Loaded | None = None

    @property
    def files(self) -> list[str]:
        return [self.keys["file"]] if isinstance(self.keys["file"], str) else self.keys["file"]

    @property
    def sources(self) -> set[tuple[str, str | None]]:
        """Each file, with its sheet or object."""
        return {(file, str(self.keys.get("sheet") or self.keys.get("object"))) for file in self.files}

    @property
    def shown(self) -> str:
        part = self.keys.get("sheet") or self.keys.get("object")
        return listed(PurePosixPath(file).name for file in self.files) + (f" ({part})" if part else "")

    @property
    def table(self) -> DataTable:
        return self.dataset.table

    @cached_property
    def positions(self) -> dict[str, int]:
        return {name: k for k, name in enumerate(self.table.columns)}

    @cached_property
    def numbers(self) -> dict[str, Floats]:
        """The columns of numbers that vary, and that an analysis would not refuse."""
        found = {
            name: column.numbers.values
            for name, column in self.table.columns.items()
            if column.numbers and not (column.unreadable or column.doubt or column.clash)
        }
        return {
            name: values
            for name, values in found.items()
            if name not in self.dataset.roles.identifiers
            and not np.isinf(values).any()
            and np.unique(values[~np.isnan(values)]).size > 1
        }

    @cached_property
    def factors(self) -> dict[str, Factor]:
        """Every column that could tell groups apart, ratings among them."""
        few = (
            (name, column)
            for name, column in self.table.columns.items()
            if column.kind in ("number", "text") and not column.clash
        )
        return {
            name: column.factor()
            for name, column in few
            if 2 <= column.distinct() <= min(MOST_GROUPS, (~column.missing()).sum() // 2)
            and name not in (*self.keys.get("derive", ()), self.keys.get("file_column"))
        }

    @cached_property
    def groups(self) -> list[str]:
        """The factors that look like groups."""
        likely = self.dataset.roles.groups
        return [name for name, each in self.factors.items() if name in likely or len(each.levels) == 2]

    @cached_property
    def measures(self) -> list[str]:
        """The file's own measurements."""
        derived = self.keys.get("derive", ())
        own = [name for name in self.numbers if name not in derived]
        likely = set(self.dataset.roles.measures)
        return [name for name in own if name in likely] or own

    @cached_property
    def families(self) -> list[Family]:
        if widening := self.dataset.roles.widening:
            return list(of_wide(widening.by, widening.spread)) if widening.by else []
        return sorted(named_alike(self.measures), key=lambda each: -len(each.within))[:_MOST_FAMILIES]

    @cached_property
    def items(self) -> set[str]:
        """The ratings that a scale is made of."""
        scales = (family.columns for family in self.scales.values() if len(family.columns) > 3)
        return {name for columns in scales for name in columns if name in self.factors}

    @property
    def faults(self) -> list[str]:
        """Why some columns of numbers could not be searched."""
        found = []
        for name in (
            name for name, column in self.table.columns.items() if column.unreadable or column.doubt
        ):
            try:
                list(self.dataset.source([name]).frames([name], incomplete=[name]))
            except ReprokitError as error:
                found.append(f"Column '{name}' was left out of the search. {error}")
        return found

    def column(self, name: str) -> str | None:
        return find_name(name, list(self.table.columns))

    def is_incomplete(self, names: Sequence[str]) -> bool:
        """The first rows of streamed data do not show that the others are complete."""
        return self.dataset.streamed or any(self.table.columns[name].missing().any() for name in names)

    def as_factor(self, name: str) -> str:
        """The column as a factor in a formula."""
        column = self.table.columns[name]
        return f"factor({quoted(name)})" if column.kind == "number" and not column.grouping else quoted(name)

    def condition(self, name: str, level: str, equal: bool = True) -> str | None:
        """A filter on one level, unless the level cannot be written in quotes."""
        if re.search(r'["\\\n]', level):
            return None
        value = f'"{level}"' if self.table.columns[name].levels else level
        return f"{quoted(name)} {'==' if equal else '!='} {value}"

    def filtered(self, condition: str) -> Data | None:
        """The same files with fewer rows, and with nothing derived."""
        keys = {key: value for key, value in self.keys.items() if key not in ("wide", "derive")}
        condition = f"{keys['filter']} & ({condition})" if "filter" in keys else condition
        shape = {"filter": condition} | ({"wide": self.keys["wide"]} if "wide" in self.keys else {})
        dataset = _arranged(self, self.unfiltered, **shape)
        if dataset is None:
            return None
        excluded = self.unfiltered.size - dataset.stages[0].after
        return Data(
            f"{self.name}-kept",
            keys | shape,
            dataset,
            self.unfiltered,
            self.cost,
            excluded=excluded,
            loaded=self.loaded,
        )

    def deriving(self, expressions: Mapping[str, str]) -> Data:
        """With those of these columns that can be computed, and with the mean and the sum of each scale."""
        if self.dataset.streamed:
            return self
        scales, wanted = {}, dict(expressions)
        for family in (each for each in self.families if len(each.columns) > 2 and len(each.within) == 1):
            items = ", ".join(map(quoted, family.columns))
            for kind, function in (("mean", "rowMeans"), ("sum", "rowSums")):
                skipping = ", na.rm = TRUE" if kind == "mean" and self.is_incomplete(family.columns) else ""
                if (name := f"{family.stem}_{kind}") not in wanted:
                    wanted[name], scales[name] = f"{function}({items}{skipping})", family
        table, derived = self.table, {}
        for name, text in wanted.items():
            if not self.column(name) and (step := _arranged(self, table, derive={name: text})):
                table, derived[name] = step.table, text
        dataset = _arranged(self, self.table, derive=derived) if derived else None
        if dataset is None:
            return self
        dataset.roles = replace(self.dataset.roles, table=dataset.table, measured=derived)
        keys = self.keys | {"derive": derived}
        return replace(
            self, keys=keys, dataset=dataset, scales={n: f for n, f in scales.items() if n in derived}
        )


def open_all(deposit: Deposit) -> list[Data]:
    found = [
        Data(
            each.name,
            dict(each.keys),
            each.dataset,
            each.dataset.raw,
            2 * bool(each.parts),
            loaded=each.loaded,
        )
        for each in deposit.tables
    ]
    for each in [each for each in found if not (each.dataset.streamed or each.cost)]:
        for keys in list(_widenings(each))[:_MOST_WIDE]:
            if dataset := _arranged(each, each.table, wide=keys):
                name = unused(f"{each.name}-wide", [other.name for other in found])
                found.append(
                    Data(name, each.keys | {"wide": keys}, dataset, dataset.raw, 1, loaded=each.loaded)
                )
    return found


def unused(name: str, taken: Sequence[str]) -> str:
    return next(
        each for k in range(1, len(taken) + 2) if (each := f"{name}-{k}" if k > 1 else name) not in taken
    )


def _arranged(data: Data, table: DataTable, **keys: Any) -> TableDataset | None:
    return attempt(lambda: TableDataset(data.name, DataSpec(**keys), data.dataset.node, table, {}))


def _widenings(data: Data) -> Iterator[dict[str, Any]]:
    """If units have several rows: by each factor that varies within them, by each two, and by none."""
    columns, long = data.table.columns, data.dataset.roles.long_form
    named = (name for name in columns if any(kind.fullmatch(words_of(name)) for kind in (IDENTIFIER, UNIT)))
    repeated = [
        n for n in named if 2 < columns[n].distinct() <= data.table.size / 2 and not data.is_incomplete([n])
    ]
    ids = list(long.id) if long else repeated[:1]
    if not ids:
        return
    units, firsts = joint_codes([columns[name].factor().codes for name in ids])
    varying = [n for n in columns if n not in ids and not is_steady(columns[n], units, firsts)]
    factors = [n for n in dict.fromkeys([*(long.by if long else ()), *data.groups]) if n in varying]
    factors = [name for name in factors if not data.is_incomplete([name])][:3]
    for by in dict.fromkeys(
        [*([long.by] if long else []), *combinations(factors, 1), *combinations(factors, 2), ()]
    ):
        values = [
            name
            for name in dict.fromkeys([*data.measures, *data.numbers])
            if name in varying and name not in by
        ]
        cells = len(joint_codes([units, *(columns[name].factor().codes for name in by)])[1])
        keys = {"id": ids, "by": list(by), "values": values[:_MOST_WIDE_VALUES]}
        if values:
            short = {key: names[0] if len(names) == 1 else names for key, names in keys.items() if names}
            yield short | ({"summarise": "mean"} if cells < data.table.size else {})
