"""What a spec does to a table once it is read: it names and types the columns, and then applies its steps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from .._core.errors import DataError, ReprokitError, raise_together
from .._core.text import counted, find_name, listed, normal_name, unknown
from .._spec.datasets import ColumnType, DataSpec
from .._spec.nodes import Node
from .flow import Flow, Stage
from .steps import Applied, Derive, Filter, Join, Recode, Repeat, Setting, Step, Wide, load_steps
from .table import DataTable, conform, retype


@dataclass(frozen=True)
class Transforms:
    """``renames`` leads from each column's name in the file to its name in the spec."""

    renames: Mapping[str, str]
    row_names: str | None = None
    steps: tuple[Step, ...] = ()
    types: Mapping[str, ColumnType] = field(default_factory=dict)

    @classmethod
    def of(cls, spec: DataSpec, node: Node, head: DataTable, more: Sequence[Step] = ()) -> Transforms:
        """``more`` are steps to follow the spec's own."""
        renames = _renames(spec, head)
        known = list(renames.values())
        types = {find_name(name, known) or name: kind for name, kind in spec.types.items()}
        faults: list[ReprokitError] = [
            DataError(unknown("column", name, known), node.locate("types", name))
            for name in types
            if name not in known
        ]
        steps = (*load_steps(spec, node), *more)
        _check_columns(steps, known, faults)
        raise_together(faults)
        weights = (renames[name] for name, column in head.columns.items() if column.frequencies)
        counts = next(weights, None) if spec.frequencies is None else spec.frequencies
        if isinstance(counts, str):
            steps = _with_repeat(steps, Repeat(counts, node=node), known)
        return cls(renames, known[0] if spec.row_names else None, steps, types)

    @classmethod
    def for_filter(cls, condition: str, table: DataTable) -> Transforms:
        """An analysis's filter. Its errors have no place, as the data set does not know the analysis."""
        step = Filter(condition)
        step.reads(list(table.columns))
        return cls({name: name for name in table.columns}, steps=(step,))

    @property
    def filter(self) -> Step | None:
        """The first step that changes which rows there are."""
        return next((step for step in self.steps if step.verb not in ("derive", "recode", "join")), None)

    @property
    def frequencies(self) -> str | None:
        return next((step.column for step in self.steps if isinstance(step, Repeat)), None)

    @property
    def row_wise(self) -> bool:
        return all(step.row_wise for step in self.steps)

    def sources(self, names: Sequence[str]) -> list[str]:
        """The columns to read from the file for these, and for every step. The steps must be row-wise."""
        wanted, known = set(names), list(self.renames.values())
        for step in self.steps:
            wanted.update(step.reads(known))
            known += step.made(known)
        return [stored for stored, name in self.renames.items() if name in wanted]

    def named(self, table: DataTable) -> DataTable:
        columns = {self.renames[name]: column for name, column in table.columns.items()}
        columns |= {name: retype(columns[name], kind) for name, kind in self.types.items() if name in columns}
        if self.row_names in columns:
            columns[self.row_names] = conform(columns[self.row_names], "row names")
        return replace(table, columns=columns)

    def run(
        self,
        table: DataTable,
        others: Mapping[str, DataTable] | None = None,
        starts: Sequence[int] | None = None,
    ) -> tuple[DataTable, Flow]:
        """The named table after all steps, and an account of them.

        For a chunk, ``starts`` says how many earlier rows have entered each step. The account of a chunk is
        not checked, as a level or a row that it lacks may be in another.
        """
        flow = Flow(self.steps)
        for index, step in enumerate(self.steps):
            flow.note_levels(index, table)
            if starts is None:
                flow.require_levels(index)
            applied = self.applied(index, table, others, 1 + (starts[index] if starts else 0))
            flow.stages.append(Stage(step, table.size, applied.table.size, applied.notes, applied.widening))
            table = applied.table
            flow.note_levels(index, table, made=True)
            if starts is None:
                flow.require_levels(index)
                flow.stages[-1].require_rows()
        return table, flow

    def applied(
        self, index: int, table: DataTable, others: Mapping[str, DataTable] | None = None, first_row: int = 1
    ) -> Applied:
        """One step. Rows that the next filter leaves out need no derived value, so that log(y) goes with the
        filter y > 0."""
        step, setting = self.steps[index], Setting(others or {}, first_row)
        try:
            return step.run(table, setting)
        except DataError:
            needed = _needed(self.steps[index:], table)
            if needed is None:
                raise
        return step.run(table, replace(setting, needed=needed))


def _needed(steps: Sequence[Step], table: DataTable) -> np.ndarray | None:
    """The rows that the next filter keeps, if only derive comes before it and it can do without the cells
    that are undefined. It can if no column with such cells is read by it, or by a function such as mean."""
    nowhere, undefined = np.zeros(table.size, dtype=bool), set[str]()
    for step in steps:
        if not isinstance(step, Derive):
            usable = isinstance(step, Filter) and undefined.isdisjoint(step.reads(list(table.columns)))
            return step.kept(table) if usable and isinstance(step, Filter) else None
        for name, text in step.formulas:
            single = Derive({name: text}, step.by, node=step.node, number=step.number)
            inherits = not undefined.isdisjoint(single.reads(list(table.columns)))
            if inherits and not single.row_wise:
                return None
            undefined.add(normal_name(name))
            with suppress(DataError):
                if not inherits:
                    single.apply(table)
                    undefined.discard(normal_name(name))
            table = single.run(table, Setting(needed=nowhere)).table
    return None


def _check_columns(steps: Sequence[Step], names: Sequence[str], faults: list[ReprokitError]) -> None:
    """Gather the faults of the leading steps, whose columns are known before any row is read."""
    known = list(names)
    for step in steps:
        if not isinstance(step, Derive | Filter):
            return
        try:
            step.reads(known)
        except ReprokitError as error:
            faults.append(error)
        known += step.made(known)


def _with_repeat(steps: Sequence[Step], repeat: Repeat, names: Sequence[str]) -> tuple[Step, ...]:
    """Rows are repeated as late as can be: after the last step that makes the column of counts, and before
    the next that computes a statistic of several rows."""

    def makes(step: Step) -> bool:
        if isinstance(step, Join | Wide):
            return not find_name(repeat.column, names)
        given = [key for key, _ in step.columns] if isinstance(step, Recode) else step.made(names)
        return bool(find_name(repeat.column, given))

    made = [i + 1 for i, step in enumerate(steps) if makes(step)]
    pooling = (i for i in range(max(made, default=0), len(steps)) if steps[i].pools_rows)
    at = next(pooling, len(steps))
    return (*steps[:at], repeat, *steps[at:])


def _renames(spec: DataSpec, head: DataTable) -> dict[str, str]:
    stored = list(head.columns)
    if spec.names is None:
        return dict(zip(stored, stored, strict=True))
    names = list(map(normal_name, spec.names))
    labelled = spec.row_names or head.columns[stored[0]].kind == "row names"
    if labelled and len(names) == len(stored) - 1:
        names.insert(0, stored[0])
    if len(names) != len(stored):
        raise DataError(
            f"names has {counted(len(spec.names), 'name')}, but the data have "
            f"{counted(len(stored) - labelled, 'column')} ({listed(stored[labelled:], 8)}). Name each.",
            option="names",
        )
    if len(set(names)) < len(names):
        raise DataError("two of the names differ only in spaces or Unicode form. Change one.", option="names")
    return dict(zip(stored, names, strict=True))
