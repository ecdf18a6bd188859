"""What a spec does to a table once it is read: names, types, derive and filter, in that order."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from .._core.arrays import Ints
from .._core.errors import DataError, Place, ReprokitError, SpecError, raise_together
from .._core.rows import Factor, Numeric
from .._core.text import counted, find_name, listed, normal_name, unknown
from .._spec import expressions
from .._spec.datasets import ColumnType, DataSpec
from .._spec.nodes import Node
from .detect.cells import rough_value
from .evaluate import condition, evaluate, require_levels
from .table import Column, DataTable, conform, retype
from .usable_rows import MAX_CELLS, refuse_unreadable


@dataclass(frozen=True)
class _Step:
    """``reads`` lists the columns as the table spells them, and ``texts`` what each is compared with."""

    name: str
    expression: expressions.Expression
    reads: tuple[str, ...]
    texts: Mapping[str, Sequence[str]]
    place: Place | None

    def inputs(self, columns: Mapping[str, Column]) -> dict[str, Numeric | Factor]:
        """Codes with labels, and numbers among words, are whichever the expression takes them for."""
        found: dict[str, Numeric | Factor] = {}
        for name in self.reads:
            column = columns[name]
            texts = self.texts.get(name, ())
            # A chunk may hold only the numbers of a column such as 1, 2, 3a.
            words = any(rough_value(text) is None for text in texts)
            labelled = words or (texts and (column.levels or column.unreadable))
            found[name] = column.numbers if column.numbers and not labelled else column.factor()
        return found


@dataclass(frozen=True)
class Transforms:
    """``renames`` leads from each column's name in the file to its name in the spec."""

    renames: Mapping[str, str]
    row_names: str | None
    derived: tuple[_Step, ...]
    filter: _Step | None
    types: Mapping[str, ColumnType] = field(default_factory=dict)

    @classmethod
    def of(cls, spec: DataSpec, node: Node, head: DataTable) -> Transforms:
        renames = _renames(spec, head)
        known = dict.fromkeys(renames.values())
        faults: list[ReprokitError] = []
        types = {find_name(name, list(known)) or name: kind for name, kind in spec.types.items()}
        for name in (name for name in types if name not in known):
            faults.append(DataError(unknown("column", name, known), node.locate("types", name)))
        derived = []
        for name, text in spec.derive.items():
            derived += _parse(normal_name(name), text, list(known), node.locate("derive", name), faults)
            known[normal_name(name)] = None
        kept = _parse("", spec.filter, list(known), node.locate("filter"), faults) if spec.filter else []
        raise_together(faults)
        first = next(iter(renames.values())) if spec.row_names else None
        return cls(renames, first, tuple(derived), kept[0] if kept else None, types)

    @classmethod
    def for_filter(cls, condition: str, table: DataTable) -> Transforms:
        """An analysis's filter. Its errors have no place, as the data set does not know the analysis."""
        faults: list[ReprokitError] = []
        steps = _parse("", condition, list(table.columns), None, faults)
        raise_together(faults)
        return cls({name: name for name in table.columns}, None, (), steps[0])

    @property
    def steps(self) -> tuple[_Step, ...]:
        return (*self.derived, self.filter) if self.filter else self.derived

    @property
    def row_wise(self) -> bool:
        return all(step.expression.row_wise for step in self.steps)

    def sources(self, names: Sequence[str]) -> list[str]:
        """The columns to read from the file for these, and for every step."""
        wanted = {*names, *(name for step in self.steps for name in step.reads)}
        return [stored for stored, name in self.renames.items() if name in wanted]

    def named(self, table: DataTable) -> DataTable:
        columns = {self.renames[name]: column for name, column in table.columns.items()}
        columns |= {name: retype(columns[name], kind) for name, kind in self.types.items() if name in columns}
        if self.row_names in columns:
            columns[self.row_names] = conform(columns[self.row_names], "row names")
        return replace(table, columns=columns)

    def apply(self, table: DataTable, first_row: int = 1) -> DataTable:
        """The named table with its derived columns, less the rows that the filter leaves out.

        Those rows need no derived value, so that log(y) goes with the filter y > 0.
        """
        if not self.steps:
            return table
        if len(self.derived) * table.size > MAX_CELLS:
            raise DataError(
                f"derive may add at most {MAX_CELLS:,} cells at a time. Derive fewer columns.",
                self.derived[-1].place,
            )
        rows = np.arange(first_row, first_row + table.size)
        everywhere = keep = np.ones(table.size, dtype=bool)
        if self.filter:
            columns = dict(table.columns)
            for step in self._before(self.filter, len(self.derived)):
                columns[step.name] = _derive(step, columns, table, rows, everywhere)
            with _blaming(self.filter, table, first_row):
                inputs = self.filter.inputs(columns)
                _refuse_faults(inputs, replace(table, columns=columns), rows, everywhere)
                keep = condition(self.filter.expression, inputs, table.size, rows=rows)
        across = [(i, step) for i, step in enumerate(self.derived) if not step.expression.row_wise]
        in_full = {id(each) for i, step in across for each in self._before(step, i)}
        columns = dict(table.columns)
        for step in self.derived:
            columns[step.name] = _derive(
                step, columns, table, rows, everywhere if id(step) in in_full else keep
            )
        return replace(table, columns=columns).take(keep)

    def _before(self, step: _Step, position: int) -> list[_Step]:
        """The derived columns that a step depends on, in order."""
        wanted, found = set(step.reads), []
        for earlier in reversed(self.derived[:position]):
            if earlier.name in wanted:
                wanted |= set(earlier.reads)
                found.append(earlier)
        return found[::-1]

    def levels(self, table: DataTable) -> dict[str, tuple[str, ...]]:
        """The levels of the named table's columns that the steps compare with constants."""
        found: dict[str, tuple[str, ...]] = {}
        replaced = {step.name for step in self.derived}
        for step in self.steps:
            own = replace(
                step, reads=tuple(n for n in step.reads if n in table.columns and n not in replaced)
            )
            found |= {n: c.levels for n, c in own.inputs(table.columns).items() if isinstance(c, Factor)}
        return found

    def require_levels(self, levels: Mapping[str, Sequence[str]]) -> None:
        """Refuse a comparison with a level that no row has, which is most likely a typo."""
        nothing = np.zeros(0, dtype=np.int64)
        for step in self.steps:
            columns: dict[str, Numeric | Factor] = {
                name: Factor(nothing, tuple(levels[name])) if name in levels else Numeric(np.zeros(0))
                for name in step.reads
            }
            try:
                require_levels(step.expression, columns)
            except DataError as error:
                raise DataError(error.message, step.place) from None

    def notes(self, read: int, kept: int) -> list[str]:
        """What the steps did. A filter that keeps nothing is refused."""
        notes = [f"Derived: {step.name} = {step.expression.text}." for step in self.derived]
        if self.filter and not kept:
            raise DataError(
                f"the filter keeps none of the {counted(read, 'row')}. Check it.", self.filter.place
            )
        if self.filter:
            notes.append(
                f"The filter {self.filter.expression.text} keeps {kept:,} of {counted(read, 'row')}."
            )
        return notes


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


def _parse(
    name: str, text: str, known: list[str], place: Place | None, faults: list[ReprokitError]
) -> list[_Step]:
    try:
        expression = expressions.parse_expression(text)
    except SpecError as error:
        faults.append(SpecError(error.message, place))
        return []
    found = {typed: find_name(typed, known) for typed in expression.columns}
    faults += [
        DataError(unknown("column", typed, known), place) for typed, match in found.items() if not match
    ]
    texts: dict[str, list[str]] = {}
    for call in expression.calls:
        values = [each.value for each in call.arguments if isinstance(each, expressions.Constant)]
        for column in (each for each in call.arguments if isinstance(each, expressions.ColumnName)):
            texts.setdefault(found[column.name] or "", []).extend(v for v in values if isinstance(v, str))
    reads = tuple(dict.fromkeys(match for match in found.values() if match))
    return [_Step(name, expression, reads, texts, place)]


def _derive(
    step: _Step, columns: Mapping[str, Column], table: DataTable, rows: Ints, needed: np.ndarray
) -> Column:
    with _blaming(step, table, int(rows[0]) if len(rows) else 1):
        inputs = step.inputs(columns)
        _refuse_faults(inputs, replace(table, columns=columns), rows, needed | (not step.expression.row_wise))
        numbers = evaluate(step.expression, inputs, table.size, rows=rows, needed=needed)
    inherited = max((columns[name].undefined for name in step.reads), default=0)
    # A rule such as ifelse(is.na(x), 0, x) may fill the rows that diff left undefined.
    leading = np.isnan(numbers.values[: inherited + step.expression.leading])
    return Column("number", numbers, undefined=int(np.cumprod(leading).sum()))


def _refuse_faults(
    inputs: Mapping[str, Numeric | Factor], table: DataTable, rows: Ints, needed: np.ndarray
) -> None:
    names = [name for name, column in inputs.items() if isinstance(column, Numeric)]
    if any(table.columns[name].unreadable or table.columns[name].doubt for name in names):
        refuse_unreadable(table.select(names).take(needed), rows[needed])


@contextmanager
def _blaming(step: _Step, table: DataTable, first_row: int) -> Iterator[None]:
    """Tie an error to the step's line in the spec, and give the row that it names its line in the file."""

    def with_line(match: re.Match[str]) -> str:
        position = int(match[1]) - first_row
        place = table.place(position) if 0 <= position < table.size else None
        return f"{match[0]} ({place})" if place and place.line else match[0]

    try:
        yield
    except DataError as error:
        message = re.sub(r"(?<=no finite value in row )(\d+)", with_line, error.message, count=1)
        raise DataError(message, error.place or step.place) from None
