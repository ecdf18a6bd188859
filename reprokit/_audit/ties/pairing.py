"""Given what a statement is about, the cell that each of its numbers stands for.

The subject is one cell, whose names say what the statement is about. Each label picks the cell of its
kind that has those names, and a statistic's brackets pick its declared degrees of freedom.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..._declare import words
from ..._document.spelling import key as key_of
from ..._document.statement import Entry, Number
from .cells import ANY, Block, Cell, Version
from .evidence import NEARLY_CERTAIN, Match, compare, joint_bits
from .labels import INTERVAL, Label, Labels
from .names import is_qualifier

_DF2 = frozenset(map(key_of, words.DF2))

# A cell, after how well it fits the subject and the label.
_Fitted = tuple[float, Cell]


class _Asked(NamedTuple):
    """A labelled number. ``brackets`` counts its degrees of freedom, and ``said`` has its label's names."""

    number: Number
    label: Label
    brackets: int
    said: Collection[str]


class _Beside(NamedTuple):
    """What a statement's other numbers say of the cell for one more."""

    declared: set[str | None]
    df: set[str]
    used: set[tuple[Block, tuple[int, ...]]]
    intervals: set[Block]

    @classmethod
    def of(cls, matches: Collection[Match]) -> _Beside:
        return cls(
            {name for m in matches for name in (*m.cell.quantity.df, m.cell.quantity.p_value)},
            {m.cell.quantity.name for m in matches if m.cell.quantity.kind == "df"},
            {(m.cell.block, m.cell.index) for m in matches if m.is_count or m.agrees},
            {m.cell.block for m in matches if m.agrees and m.cell.quantity.role == "interval"},
        )

    def favour(self, cell: Cell) -> float:
        return 0.2 * (cell.quantity.name in self.declared) + 0.6 * self.points_to(cell) - self.has_used(cell)

    def points_to(self, cell: Cell) -> bool:
        """Whether they are its degrees of freedom, or the other end of its interval."""
        return cell.block in self.intervals or (bool(self.df) and self.df == set(cell.quantity.df))

    def has_used(self, cell: Cell) -> bool:
        return (cell.block, cell.index) in self.used


class Pairing:
    def __init__(self, labels: Labels) -> None:
        self.labels = labels
        self._cells: dict[tuple[Version, str, frozenset[str], frozenset[str]], list[_Fitted]] = {}

    def matches(self, entries: Sequence[Entry], subject: Cell, in_table: bool) -> list[Match]:
        """In a table one order of the groups holds for the whole row. In prose, t or d may lack its sign."""
        matches = self._in_order(entries, subject, turned=False)
        if not in_table:
            matches = list(map(_either_sign, matches))
        if all(match.agrees or not match.cell.quantity.directed for match in matches):
            return matches
        turned = self._in_order(entries, subject, turned=True)
        if not in_table:
            other = {match.number: match for match in turned}
            turned = [max(m, other.get(m.number, m), key=lambda each: each.bits) for m in matches]
        return max(matches, turned, key=joint_bits)

    def _in_order(self, entries: Sequence[Entry], subject: Cell, turned: bool) -> list[Match]:
        asked = dict(self._asked(entries))
        found: dict[Entry, Match] = {}
        for entry, question in asked.items():
            if match := self._match(question, subject, turned, _Beside.of(found.values())):
                found[entry] = match
        # The numbers that agree may tell which of several cells a wrong one before them stands for.
        if any(match.agrees for match in found.values()):
            for entry in [entry for entry, match in found.items() if not match.agrees]:
                beside = _Beside.of([match for other, match in found.items() if other is not entry])
                found[entry] = self._match(asked[entry], subject, turned, beside) or found[entry]
        statistics = {entry.label: match.cell for entry, match in reversed(found.items())}
        for entry in entries:
            statistic = statistics.get(entry.label)
            if entry.df is not None and statistic and (cell := degrees_of_freedom(statistic, entry.df)):
                found[entry] = compare(entry.number, cell)
        # A model's F has the error's df, which lack the model's name.
        for entry in (e for e in asked if e not in found and _DF2.intersection(self.labels(e).keys[:1])):
            tests = (m.cell for m in found.values() if len(m.cell.quantity.df) == 2)
            if (test := next(tests, None)) and (cell := degrees_of_freedom(test, 1)):
                found[entry] = compare(entry.number, cell)
        declared = {name for match in found.values() for name in match.cell.quantity.df}
        for entry, match in found.items():
            if match.cell.quantity.name in declared and self.labels(entry).is_sure:
                found[entry] = match._replace(firm=True)
        return _one_to_a_cell(list(self._with_sources(entries, found)))

    def _with_sources(self, entries: Sequence[Entry], found: dict[Entry, Match]) -> Iterator[Match]:
        """In a row, a p-value or an interval after a number that we lack may be that number's."""
        lacking = False
        for entry in entries:
            match = found.get(entry)
            if match and match.cell.quantity.role in ("p_value", "interval"):
                yield match.as_tentative() if lacking and not (match.agrees or match.bits > 2) else match
                continue
            unpaired = match is None or match.is_tentative
            counts = entry.column is not None and not entry.number.is_whole and self.labels(entry).is_sure
            lacking |= unpaired and counts
            yield from [match] if match else []

    def _asked(self, entries: Sequence[Entry]) -> Iterator[tuple[Entry, _Asked]]:
        """Numbers under one word for an interval are its lower and its upper end, in turn."""
        bracketed = [entry.label for entry in entries if entry.df is not None]
        ends = 0
        for entry in (entry for entry in entries if entry.df is None):
            label = self.labels(entry)
            if label.keys[:1] == [INTERVAL] and label.end is None:
                label, ends = replace(label, end=ends % 2), ends + 1
            said = self.labels.names.mentions(entry.label)
            yield entry, _Asked(entry.number, label, bracketed.count(entry.label), said)

    def _match(self, asked: _Asked, subject: Cell, turned: bool, beside: _Beside) -> Match | None:
        """The cell that the label picks. Of several it is the one with the number's digits, if any."""
        kinds = asked.label.kinds if asked.label.is_sure else (*asked.label.kinds, (ANY, False))
        return max(
            (m for key, sure in kinds for m in self._of_kind(asked, key, sure, subject, turned, beside)),
            key=lambda m: ((m.agrees and m.bits > 0.2) or m.bits > NEARLY_CERTAIN, m.firm, m.bits),
            default=None,
        )

    def _of_kind(
        self, asked: _Asked, key: str, sure: bool, subject: Cell, turned: bool, beside: _Beside
    ) -> Iterator[Match]:
        number, label, brackets, said = asked
        cells = self._named(subject, key, label.names)
        price = 1 if sure else math.log2(min(len(cells), 16) + 1)
        may_count = number.is_point and number.value.is_integer()
        ranked = [
            (fit + beside.favour(cell), cell)
            for fit, cell in cells
            if (sure or _is_near(number, label, cell.value))
            and (may_count or cell.quantity.role != "count" or cell.quantity.kind == "df")
            and _has_end(cell, label.end, turned)
            and (not brackets or len(cell.quantity.df) in (0, brackets))
        ]
        top = max((fit for fit, _ in ranked), default=0)
        alone = len({cell.identity for fit, cell in ranked if fit == top}) == 1
        for fit, cell in ranked:
            match = compare(number, cell, percent=label.percent, turned=turned and cell.quantity.directed)
            firm = sure and fit == top and _is_subjects(cell, subject)
            if firm and not match.agrees:
                # A wrong number is not charged to a cell that needs a qualifier which nothing gives, and to
                # one of several that fit equally only if it is near.
                plain = cell.names <= subject.names.union(label.names, said) or beside.points_to(cell)
                firm = plain and not beside.has_used(cell) and (alone or match.bits > -1)
            yield match._replace(firm=firm, bits=match.bits - (0 if firm else price) + 0.01 * fit)

    def _named(self, subject: Cell, key: str, labelled: frozenset[str]) -> list[_Fitted]:
        """The cells of a kind that have no name but the subject's and the label's."""
        memo = subject.version, key, subject.names, labelled
        if memo not in self._cells:
            self._cells[memo] = _cells_named(subject, key, labelled)
        return self._cells[memo]


def _one_to_a_cell(matches: list[Match]) -> list[Match]:
    """Of two different numbers that want one cell, the one that fits it less may mean something else."""

    def is_beaten(match: Match) -> bool:
        rivals = (m for m in matches if m.cell[:2] == match.cell[:2])
        return any(m.number.value != match.number.value and m.bits >= match.bits for m in rivals)

    return [m.as_tentative() if not m.agrees and is_beaten(m) else m for m in matches]


def _cells_named(subject: Cell, key: str, labelled: frozenset[str]) -> list[_Fitted]:
    wanted = subject.names | labelled
    qualifiers = frozenset(filter(is_qualifier, subject.names))
    found: list[_Fitted] = []
    for block in subject.version.by_key.get(key, ()):
        extra = block.names - wanted
        if not extra or (qualifiers <= block.names and all(map(is_qualifier, extra))):
            fit = 0.1 * (key in block.keys) - 0.3 * len(extra)
            found += [(len(c.names & wanted) + len(c.names & labelled) + fit, c) for c in block.cells(wanted)]
    # A cell that lacks one of the subject's names will do only if it is a count, or if none has them all.
    own = subject.names - qualifiers
    if key != ANY and any(own <= cell.names for _, cell in found):
        return [(fit, cell) for fit, cell in found if own <= cell.names or cell.quantity.role == "count"]
    return found


def _either_sign(match: Match) -> Match:
    quantity = match.cell.quantity
    is_t = quantity.role == "statistic" and quantity.distribution == "t"
    if is_t and match.cell.value < 0 < match.number.value:
        return compare(match.number, match.cell, firm=match.firm, turned=True) if match.firm else match
    return match


def _is_subjects(cell: Cell, subject: Cell) -> bool:
    """Whether it has all the subject's names. A count that is alike for every variable need name none."""
    alike = subject.version.variables if cell.quantity.role == "count" else ()
    missing = subject.names - cell.names
    return cell.quantity.role != "setting" and all(name in alike or is_qualifier(name) for name in missing)


def _is_near(number: Number, label: Label, value: float) -> bool:
    size, value = abs(number.value), abs(value)
    return label.percent or "%" in number.text or abs(size - value) < max(number.unit, size / 100)


def _has_end(cell: Cell, end: int | None, turned: bool) -> bool:
    if end is None or cell.quantity.role != "interval" or not cell.index:
        return True
    return cell.index[-1] == (1 - end if turned and cell.quantity.directed else end)


def degrees_of_freedom(statistic: Cell, position: int) -> Cell | None:
    declared = statistic.block.df
    block = statistic.version.blocks.get(declared[position]) if position < len(declared) else None
    cells = block.cells(statistic.names) if block else ()
    return max(cells, key=lambda cell: len(cell.names), default=None)
