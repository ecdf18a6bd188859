"""The way from a file to a data frame, as a spec's steps, with what is known of the frame's columns."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import takewhile
from typing import Any, NamedTuple, TypeVar

from .._core.errors import SpecError
from .._spec.expressions import Expression, parse_expression
from .expressions import matching, plain, surely, value_of, words_from, written
from .syntax import NA, Node, Unreadable, call, leniently, name, text

MAX_STEPS = 1_000
MAX_COLUMNS = 5_000
MAX_WORK = 400_000

# What Stata, R and pandas call a first column that has no name
_UNNAMED = r"[vVX]1?|\.\.\.1|Unnamed: 0"
_Item = TypeVar("_Item")


@lru_cache(maxsize=4 * MAX_COLUMNS)
def squashed(spelling: str) -> str:
    """What is left of a name when programs have changed its case and punctuation."""
    return re.sub(r"[\W_]+", "", spelling).casefold()


class LimitReached(Exception):
    """Ends the reading, and keeps what was found."""


@dataclass
class Budget:
    """The work that a reading may still do, in about tokens. It is counted, so every machine stops alike."""

    left: int = MAX_WORK

    def spend(self, work: int) -> None:
        self.left -= work
        if self.left < 0:
            raise LimitReached

    def rounds(self, items: Iterable[_Item]) -> Iterator[_Item]:
        """A loop's items, until it has used its share. The code after a long simulation is still read."""
        floor = self.left - MAX_WORK // 10
        return takewhile(lambda _: self.left > floor, items)


class Step(NamedTuple):
    """A spec's step. ``writes`` is the one column that it changes, if it changes nothing else."""

    keys: Mapping[str, Any]
    reads: tuple[str, ...]
    writes: str = ""


@dataclass(frozen=True, eq=False)
class Flow:
    """A data frame: the base names of its ``files``, if known, and the ``steps`` since they were read.

    With ``loose``, the program ignores or changes the case and punctuation of names. ``columns`` has each
    known column's levels, and ``listed`` says that there are no others. ``factors`` has the columns that were
    declared factors, each with the levels that were put first. A change that has no translation is left out.
    """

    files: tuple[str, ...] = ()
    history: tuple[Step, ...] = ()
    loose: bool = False
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)
    listed: bool = False
    factors: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    groups: tuple[str, ...] = ()
    budget: Budget = field(default_factory=Budget, repr=False)

    def __post_init__(self) -> None:
        self.budget.spend(2 + (len(self.columns) + len(self.history)) // 100)

    @property
    def steps(self) -> list[Mapping[str, Any]]:
        return [step.keys for step in self.history]

    def needed_for(self, columns: Iterable[str]) -> Flow:
        """Without the steps that only make other columns."""
        self.budget.spend(len(self.history) // 10)
        needed, kept = set(columns), []
        for step in reversed(self.history):
            if not step.writes or step.writes in needed:
                kept.append(step)
                needed.update(step.reads)
        return replace(self, history=tuple(reversed(kept)))

    @cached_property
    def _spellings(self) -> dict[str, str]:
        self.budget.spend(len(self.columns) // 20)
        return {squashed(column): column for column in self.columns}

    def resolve(self, column: str) -> str:
        """The table's spelling of a name in the code."""
        return column if column in self.columns else self._spellings.get(squashed(column) or "?", column)

    def has(self, column: str) -> bool:
        return (self.resolve(column) if self.loose else column) in self.columns

    def levels(self, column: str) -> Sequence[str]:
        return self.columns.get(self.resolve(column), ())

    def is_text(self, column: str) -> bool:
        """Whether it is known to hold words."""
        return any(value_of(level) is None for level in self.levels(column))

    def order(self, column: str, first: Sequence[str] | None = None) -> list[str]:
        """A factor's levels: those put ``first``, and the rest sorted. Any other column has none."""
        first = self.factors.get(self.resolve(column)) if first is None else first
        rest = sorted(self.levels(column), key=lambda level: (value_of(level) or 0, level.casefold()))
        return [] if first is None else list(dict.fromkeys([*first, *rest]))

    def between(self, first: str, last: str) -> list[str]:
        """The columns from one to another. Where they are not known, x1 to x4 counts up."""
        order, ends = list(self.columns), (self.resolve(first), self.resolve(last))
        if self.listed and all(end in self.columns for end in ends):
            return order[order.index(ends[0]) : order.index(ends[1]) + 1]
        return numbered(first, last)

    def like(self, *patterns: str) -> list[str]:
        """The columns that match wildcards, whatever their case."""
        self.budget.spend(len(self.columns) * len(patterns) // 2)
        patterns = tuple(pattern.lower() for pattern in patterns)
        return [column for column in self.columns if matching([column.lower()], patterns)]

    def expression(self, node: Node) -> Expression:
        self.budget.spend(3 * (node := plain(node, self)).size)
        try:
            return parse_expression(written(node, self))
        except SpecError:
            raise Unreadable from None

    def _then(self, keys: Mapping[str, Any], reads: Iterable[str], writes: str = "", **changes: Any) -> Flow:
        if len(self.history) >= MAX_STEPS:
            return self
        return replace(self, history=(*self.history, Step(keys, tuple(reads), writes)), **changes)

    def _grouped(self, keys: Mapping[str, Any], made: Expression, writes: str = "") -> Flow:
        by = self.groups if not made.row_wise else ()
        return self._then({**keys, "by": list(by)} if by else keys, (*made.columns, *by), writes)

    def grouped(self, columns: Iterable[str]) -> Flow:
        return replace(self, groups=tuple(map(self.resolve, columns)))

    def filter(self, condition: Node) -> Flow:
        with leniently():
            made = self.expression(condition)
            if made.columns or not made.row_wise:
                return self._grouped({"filter": made.text}, made)
        return self

    def derive(self, column: str, value: Node, where: Node | None = None, *, exists: bool = False) -> Flow:
        """Sets a column, or its rows ``where`` a condition holds. ``exists`` says that it is not new.

        The value may be ``factor(x, levels...)``, and x may be ``recode(x, old, new, old, new...)``.
        """
        column = self.resolve(column) if self.loose or where else column
        factors, flow = {key: first for key, first in self.factors.items() if key != column}, self
        levels: Sequence[str] = ()
        try:
            if where:
                read = any(node.kind == "name" and self.resolve(node.text) == column for node in where.walk())
                old = column in self.columns or (not self.listed and (exists or read))
                value = call("ifelse", surely(where), value, name(column) if old else NA)
            while value.calls("factor") and value.args:
                factors[column] = factors.get(column) or tuple(level.text for level in value.args[1:])
                value = value.args[0]
            if value.calls("recode") and value.args:
                flow = self.derive(column, value.args[0])._recode(column, value.args[1:])
                levels = flow.levels(column)
            else:
                source = self.resolve(value.text) if value.kind == "name" else ""
                if source in self.factors:
                    factors[column] = factors.get(column) or self.factors[source]
                if source != column:
                    made = self.expression(value)
                    flow = self._grouped({"derive": {column: made.text}}, made, column)
                earlier = self.levels(column) if where else ()
                levels = self.levels(source) or [*dict.fromkeys([*earlier, *words_from(value)])]
        except Unreadable:
            flow = self._without_last(column)
        return replace(flow, columns={**self.columns, column: levels}, factors=factors)

    def _without_last(self, column: str) -> Flow:
        """Without the steps that began a column, since one that goes on with it has no translation."""
        kept = list(self.history)
        for place in reversed(range(len(kept))):
            if kept[place].writes == column:
                del kept[place]
            elif column in kept[place].reads:
                return self
        return replace(self, history=tuple(kept))

    def _recode(self, column: str, pairs: Sequence[Node]) -> Flow:
        known = self.levels(column)
        changes = {
            old.text: None if new[:2] == NA[:2] else new.text
            for old, new in zip(pairs[::2], pairs[1::2], strict=False)
            if not known or old.text in known
        }
        if not changes or any(node.kind not in ("text", "literal", "name") for node in pairs):
            return self
        levels = dict.fromkeys(new for old in known if (new := changes.get(old, old)) is not None)
        columns = {**self.columns, column: tuple(levels)}
        return self._then({"recode": {column: changes}}, [column], column, columns=columns)

    def rename(self, pairs: Iterable[tuple[str, str]]) -> Flow:
        """From old names to new ones. The table keeps the old column too, but the code no longer sees it."""
        flow = self
        for old, new in pairs:
            old = flow.resolve(old)
            if flow.listed and old not in flow.columns and re.fullmatch(_UNNAMED, old):
                old = next(iter(flow.columns), old)
            made = flow.derive(new, name(old))
            new = made.resolve(new)
            order = [new if column == old else column for column in made.columns]
            flow = made.select(order, listed=flow.listed)
        return flow

    def select(self, columns: Iterable[str], *, listed: bool = True) -> Flow:
        kept = {column: self.columns.get(column, ()) for column in map(self.resolve, columns)}
        self.budget.spend(len(kept) // 20)
        return replace(self, columns=kept, listed=listed)

    def drop(self, columns: Iterable[str]) -> Flow:
        gone = set(map(self.resolve, columns))
        return self.select([column for column in self.columns if column not in gone], listed=self.listed)

    def complete(self, columns: Sequence[str] = ()) -> Node:
        """Whether a row has no missing cell in these columns, or else in any."""
        return call("complete.cases", *map(name, columns or (self.columns if self.listed else ())))

    def summarise(self, values: Iterable[tuple[str, Node]]) -> Flow:
        """One row for each group."""
        made = {}
        for column, value in values:
            with leniently():
                made[column] = self.expression(value)
        if not made:
            raise Unreadable
        keys: dict[str, Any] = {"summarise": {column: each.text for column, each in made.items()}}
        keys |= {"by": list(self.groups)} if self.groups else {}
        reads = [*self.groups, *(column for each in made.values() for column in each.columns)]
        columns = {**self.select(self.groups).columns, **dict.fromkeys(made, ())}
        return self._then(keys, reads, columns=columns, listed=True, groups=self.groups[:-1])

    def long(
        self, columns: Sequence[str], by: str, values: Sequence[str], levels: Sequence[str] = ()
    ) -> Flow:
        """Stacks columns. ``levels`` take the place of their names in the new column ``by``."""
        if not columns:
            raise Unreadable
        stacked = list(map(self.resolve, columns))
        keys = {"long": {"columns": stacked, "by": [by], "values": list(values)}}
        kept = {**self.drop(stacked).columns, by: stacked, **dict.fromkeys(values, ())}
        pairs = [text(each) for pair in zip(stacked, levels, strict=False) for each in pair]
        return self._then(keys, stacked, columns=kept)._recode(by, pairs)

    def wide(self, unit: Sequence[str], by: Sequence[str], values: Sequence[str], pattern: str) -> Flow:
        """Spreads columns. ``pattern`` is the program's name of a new one, from {value} and {level}."""
        unit, by, values = ([self.resolve(each) for each in names] for names in (unit, by, values))
        if not (unit and by and values):
            raise Unreadable
        keys = {"wide": {"id": unit, "by": by, "values": values, "summarise": "mean"}}
        flow = self._then(keys, (*unit, *by, *values)).drop([*by, *values])
        levels = self.levels(by[0]) if len(by) == 1 else ()
        names = {
            f"{v}.{k}": pattern.replace("{value}", v).replace("{level}", k)
            for v in values[:20]
            for k in levels[:50]
        }
        return flow.select([*flow.columns, *names], listed=self.listed and bool(levels)).rename(names.items())

    def join(self, other: Flow, by: Sequence[str]) -> Flow:
        """Adds another frame's columns. The step names its file, and its own steps follow."""
        by = [self.resolve(key) for key in by] or [key for key in self.columns if key in other.columns]
        flow = self
        if by and len(other.files) == 1 and other.files != self.files:
            flow = self._then({"join": other.files[0], "by": by}, by)
        own = [step for step in other.history if step.writes and not any(step is s for s in self.history)]
        return replace(
            flow,
            history=(*flow.history, *own)[:MAX_STEPS],
            columns={**self.columns, **other.columns},
            listed=self.listed and other.listed,
            factors={**other.factors, **self.factors},
        )

    def stacked(self, others: Iterable[Flow]) -> Flow:
        """With the rows of frames from other files, which are taken to have been prepared alike."""
        files = dict.fromkeys(file for flow in (self, *others) for file in flow.files)
        return replace(self, files=tuple(files), columns=dict.fromkeys(self.columns, ()))


def numbered(first: str, last: str) -> list[str]:
    """The names from x1 to x4."""
    low, high = (re.fullmatch(r"(.*\D)([0-9]{1,4})", end) for end in (first[:100], last[:100]))
    if not low or not high or low[1].lower() != high[1].lower() or int(high[2]) - int(low[2]) > 500:
        raise Unreadable
    return [f"{low[1]}{k:0{len(low[2])}}" for k in range(int(low[2]), int(high[2]) + 1)]
