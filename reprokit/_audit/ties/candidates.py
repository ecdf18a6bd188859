"""The ways in which one statement may be read as computed numbers.

A reading has a subject: one cell, whose names say what the statement is about. Each label then picks the
cell of its kind that has those names, and a statistic's brackets pick its declared degrees of freedom.
Subjects are drawn from the cells that have a number's digits, and from those that the words name.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice, takewhile

from ..._document.statement import Entry, Number, Statement
from .cells import ANY, Analysed, Block, Catalogue, Cell, Sorted, Version
from .evidence import BEYOND_CHANCE, NEARLY_CERTAIN, Match, compare, joint_bits
from .labels import INTERVAL, Label, Labels
from .names import is_qualifier

# A mention weaker than this does not count as naming.
NAMED = 0.3
# A number with fewer bits than this, about four digits, is never tied by its value alone.
LONG = 10.0

_MOST_SEEDS = 12
_MOST_BY_NAME = 10
_MOST_BLOCKS = 40
# A number with fewer bits has too many equals to be worth looking up.
_TELLING = 6
_UNNAMED = 0.3
_UNNAMED_QUALIFIER = 0.6
_WITHOUT_CELL = 1.0


@dataclass(eq=False)
class Candidate:
    """``naming`` scores how well the words fit the subject, and ``rivals`` counts the values that fit as
    well.
    """

    statement: Statement
    entries: Sequence[Entry]
    subject: Cell
    matches: list[Match]
    bits: float
    lacking: int
    naming: float = 0.0
    unnamed: frozenset[str] = frozenset()
    rivals: int = 1

    @property
    def version(self) -> Version:
        return self.subject.version

    @property
    def evidence(self) -> float:
        return self.bits - math.log2(self.rivals)

    @property
    def rank(self) -> float:
        return self.evidence + self.naming - (0.5 if self.version.convention else 0)

    @cached_property
    def measured(self) -> list[Match]:
        """The matches that tell one result from another, as counts and settings do not."""
        return [
            m for m in self.matches if m.cell.quantity.role not in ("count", "setting") and not m.is_tentative
        ]

    @cached_property
    def identity(self) -> tuple[str, ...]:
        return tuple(m.cell.identity for m in self.measured[:1] or self.matches)

    @property
    def df(self) -> list[Match]:
        return [match for match in self.matches if match.cell.quantity.kind == "df"]

    @property
    def has_digits(self) -> bool:
        """Whether a number that is no count agrees, or is so long that nearly agreeing says as much."""
        points = (m for m in self.measured if m.number.is_point)
        return any(m.agrees or m.is_last_digit_off or m.bits > NEARLY_CERTAIN for m in points)

    @property
    def stands_alone(self) -> bool:
        """Whether its digits are beyond chance. A short number by itself needs its variables named too."""
        firm = sum(match.firm for match in self.matches)
        long = sum(match.number.bits for match in self.measured if match.bits > 0) >= LONG
        named = firm and self.naming > 1 and self.unnamed.isdisjoint(self.version.variables)
        several = firm and len(self.matches) > 1
        return self.evidence >= BEYOND_CHANCE and self.has_digits and bool(long or several or named)

    @property
    def is_partly_named(self) -> bool:
        return self.naming > -_UNNAMED * len(self.unnamed)

    @property
    def has_same_counts(self) -> bool:
        return all(match.agrees for match in self.matches if match.is_count)

    @property
    def is_test(self) -> bool:
        return any(match.cell.quantity.role == "statistic" for match in self.matches)

    @property
    def is_complete(self) -> bool:
        return self.all_agree and not self.lacking

    @property
    def all_agree(self) -> bool:
        return all(match.agrees or match.is_tentative for match in self.matches)


def naming(cell: Cell | Block, mentioned: Mapping[str, float]) -> tuple[float, frozenset[str]]:
    """The strength of the cell's names that are mentioned, less a price for each that is not; and those."""
    optional = cell.optional if isinstance(cell, Block) else cell.block.optional
    unnamed = frozenset(n for n in cell.names - optional if mentioned.get(n, 0) < NAMED)
    price = sum(_UNNAMED_QUALIFIER if is_qualifier(name) else _UNNAMED for name in unnamed)
    parts = (mentioned.get(name, 0) * (1 + name.count(", ") + name.count(" − ")) for name in cell.names)
    return sum(parts) - price, unnamed


class Matcher:
    def __init__(self, catalogue: Catalogue, labels: Labels) -> None:
        self.catalogue, self.labels = catalogue, labels
        self._rivals: dict[Entry, int] = {}
        self._options: dict[
            tuple[Version, str, frozenset[str], frozenset[str]], list[tuple[float, Cell]]
        ] = {}

    def candidates(
        self, statement: Statement, implied: Mapping[str, float] = {}, only: Analysed | None = None
    ) -> list[Candidate]:
        """The best first. ``implied`` are names that the statement's neighbours lend it.

        Unless the analyses as they stand have all its numbers, the conventions of the likeliest are tried.
        """
        found = self._search(statement, implied, only, None)
        if not (
            found and found[0].is_complete and found[0].evidence > (BEYOND_CHANCE if found[0].unnamed else 0)
        ):
            hopeful = (
                c.version.analysis
                for c in found[:4]
                if c.bits > 0 or (c.naming > 0.5 and (c.is_test or not c.unnamed))
            )
            for analysis in [only] if only else list(dict.fromkeys(hopeful))[:2]:
                own = [c for c in found if c.version.analysis is analysis][:2]
                found += self._search(statement, implied, analysis, own)
        return sorted(found, key=lambda candidate: -candidate.rank)

    def _search(
        self,
        statement: Statement,
        implied: Mapping[str, float],
        only: Analysed | None,
        plain: list[Candidate] | None,
    ) -> list[Candidate]:
        """With the best ``plain`` candidates of the ``only`` analysis, its conventions are searched."""
        if plain is not None and only and not self.catalogue.conventions(only):
            return []
        mentioned = self.catalogue.names.mentioned(statement.passages)
        mentioned |= {name: max(weight, mentioned.get(name, 0)) for name, weight in implied.items()}
        pool = partial(self.catalogue.under, changed_in=None if plain is None else only)
        found: list[Candidate] = []
        for entries in statement.readings:
            labelled = [entry for entry in entries if entry.df is None]
            known = [
                e
                for e in labelled
                if any(self.catalogue.under(k).blocks or pool(k).blocks for k in self.labels(e).keys)
            ]
            unknown = [entry for entry in labelled if not self.labels(entry).is_sure]
            leading = sorted(known or unknown, key=lambda entry: (entry.number.is_whole, -entry.number.bits))[
                :3
            ]
            if not leading:
                continue
            anchor = self._anchor(known) if known else leading[0]
            names = dict.fromkeys(self.labels(anchor).names, 1.0) | mentioned
            named = self._named(anchor, names, pool) if known else []
            seeds = [cell for entry in leading for cell in self._near(entry, pool, entry is leading[0])]
            by_name = [cell for _, cell in named if only in (None, cell.version.analysis)]
            seeds += by_name[:3] + list(islice(_with_first_df(by_name, entries), _MOST_BY_NAME))
            seeds += [*self._changed_beside(plain or ())]
            subjects = {
                (cell.version, cell.names): cell for cell in seeds if only in (None, cell.version.analysis)
            }
            for subject in subjects.values():
                candidate = self.read(statement, entries, subject)
                candidate.bits -= 0 if entries is statement.entries else 1
                candidate.naming, candidate.unnamed = naming(subject, names)
                rivals = self._rivals_of(candidate, named, anchor)
                candidate.rivals = rivals + (plain[0].rivals if plain else 0)
                found += [candidate] if candidate.matches else []
        return sorted(found, key=lambda candidate: -candidate.rank)

    def _anchor(self, entries: Sequence[Entry]) -> Entry:
        """The number that says most about the subject: a statistic, or else the first that is no count."""

        def order(entry: Entry) -> tuple[bool, bool]:
            roles = {
                b.quantity.role
                for k in self.labels(entry).keys[:1]
                for b in self.catalogue.under(k).blocks[:20]
            }
            return "statistic" not in roles or "estimate" in roles, "count" in roles

        return min(entries, key=order)

    def _rivals_of(self, candidate: Candidate, named: Sequence[tuple[float, Cell]], anchor: Entry) -> int:
        """How many values the words fit as well.

        If they do not name the candidate, that is all of its kind.
        """
        ahead = takewhile(lambda pair: pair[0] >= candidate.naming - 0.1, named)
        count = (
            len({cell.identity for _, cell in ahead}) if candidate.naming > 0 or not candidate.unnamed else 0
        )
        return max(count or self._all_rivals(anchor), 1)

    def _all_rivals(self, anchor: Entry) -> int:
        """Only values of the same order of size could have matched by chance."""
        if anchor not in self._rivals:
            size = abs(anchor.number.value)
            pools = [self.catalogue.under(key) for key in self.labels(anchor).keys]
            pools = [pool for pool in pools if pool.blocks] or [self.catalogue.under(ANY)]
            self._rivals[anchor] = sum(pool.count(size / 2, size * 2) for pool in pools)
        return self._rivals[anchor]

    def _near(self, entry: Entry, pool: Callable[[str], Sorted], first: bool) -> Iterator[Cell]:
        number, label = entry.number, self.labels(entry)
        if not number.is_point or not number.value or (number.bits < _TELLING and not first):
            return
        keys = [*label.keys, *([ANY] if not label.is_sure and number.bits > _TELLING else [])]
        scales = (1, 100) if "%" in number.text else (1, 0.01) if label.percent else (1,)
        # A long number that is misprinted in its last digits is still nearer to its own value than to any
        # other.
        within = number.unit * (40 if number.bits > 14 else 1.6 if number.bits > 9 else 0.51)
        for key in keys:
            for scale in scales:
                yield from pool(key).near(number.value * scale, within * scale, _MOST_SEEDS)

    def _named(
        self, anchor: Entry, mentioned: Mapping[str, float], pool: Callable[[str], Sorted]
    ) -> list[tuple[float, Cell]]:
        blocks = [block for key in self.labels(anchor).keys for block in pool(key).blocks]
        if len(blocks) > _MOST_BLOCKS:
            blocks = heapq.nlargest(_MOST_BLOCKS, blocks, key=lambda block: naming(block, mentioned)[0])
        cells = (cell for block in blocks for cell in block.cells(mentioned, any_of_few=True))
        return sorted(((naming(cell, mentioned)[0], cell) for cell in cells), key=lambda pair: -pair[0])

    def _changed_beside(self, plain: Iterable[Candidate]) -> Iterator[Cell]:
        """A convention may leave the subject as it is, and change or add a number beside it."""
        for candidate in plain:
            subject = candidate.subject
            settled = {match.number for match in candidate.matches if match.agrees}
            keys = {key for e in candidate.entries if e.number not in settled for key in self.labels(e).keys}
            pools = (
                self.catalogue.under(key, subject.version.analysis) for key in keys if candidate.bits > -3
            )
            for version in dict.fromkeys(block.version for pool in pools for block in pool.blocks):
                block = version.blocks.get(subject.quantity.name)
                yield from islice(
                    (c for c in (block.cells(subject.names) if block else ()) if c.names == subject.names), 1
                )

    def read(self, statement: Statement, entries: Sequence[Entry], subject: Cell) -> Candidate:
        """In a table one order of the groups holds for the whole row.

        In prose, d is often given without its sign.
        """
        matches = self._matches(entries, subject, False)
        if any(m.cell.quantity.directed and not m.agrees for m in matches):
            turned = self._matches(entries, subject, True)
            other = {m.number: m for m in turned}
            each = [max(m, other.get(m.number, m), key=lambda m: m.bits) for m in matches]
            matches = max(matches, turned if statement.in_table else each, key=joint_bits)
        kept = [m for m in matches if m.firm or (m.bits > 0.2 if m.agrees else m.is_near)]
        # Degrees of freedom say nothing without their statistic.
        numbers = {match.number for match in kept if not match.is_tentative}
        matched = {entry.label for entry in entries if entry.df is None and entry.number in numbers}
        orphans = {entry.number for entry in entries if entry.df is not None and entry.label not in matched}
        kept = [match for match in kept if match.number not in orphans]
        sure = [match for match in kept if not match.is_tentative]
        # A count that is not the subject's own cannot be accused, but still speaks against the reading.
        counts = [m for m in matches if m.is_count and not m.agrees and m.number not in numbers]
        lacking = max(sum(self.labels(entry).is_sure for entry in entries) - len(sure), 0)
        bits = joint_bits([*sure, *counts]) - _WITHOUT_CELL * lacking
        return Candidate(statement, entries, subject, kept if sure else [], bits, lacking)

    def _matches(self, entries: Sequence[Entry], subject: Cell, turned: bool) -> list[Match]:
        found: dict[Entry, Match] = {}
        asked: dict[Entry, tuple[Label, int]] = {}
        ends = 0
        for entry in (entry for entry in entries if entry.df is None):
            label = self.labels(entry)
            if label.keys[:1] == [INTERVAL] and label.end is None:
                label, ends = replace(label, end=ends % 2), ends + 1
            asked[entry] = label, sum(each.df is not None and each.label == entry.label for each in entries)
            if match := self._match(entry, *asked[entry], subject, turned, found.values()):
                found[entry] = match
        # The numbers that agree may tell which of several cells a wrong one before them stands for.
        for entry in (
            [e for e, m in found.items() if not m.agrees] if any(m.agrees for m in found.values()) else ()
        ):
            others = [match for each, match in found.items() if each is not entry]
            found[entry] = self._match(entry, *asked[entry], subject, turned, others) or found[entry]
        for entry in (entry for entry in entries if entry.df is not None):
            of = next(
                (m.cell for each, m in found.items() if each.label == entry.label and each.df is None), None
            )
            if of and (cell := degrees_of_freedom(of, entry.df or 0)):
                found[entry] = compare(entry.number, cell)
        declared = {name for match in found.values() for name in match.cell.quantity.df}
        firm = {
            e: m._replace(firm=True)
            for e, m in found.items()
            if m.cell.quantity.name in declared and self.labels(e).is_sure
        }
        return [firm.get(entry, found[entry]) for entry in entries if entry in found]

    def _match(
        self,
        entry: Entry,
        label: Label,
        printed_df: int,
        subject: Cell,
        turned: bool,
        earlier: Iterable[Match],
    ) -> Match | None:
        """The cell that the label picks. Of several it is the one with the number's digits, if any."""
        earlier = list(earlier)
        declared = {name for m in earlier for name in (*m.cell.quantity.df, m.cell.quantity.p_value)}
        used = {(m.cell.block, m.cell.index) for m in earlier if m.is_count or m.agrees}
        df = {m.cell.quantity.name for m in earlier if m.cell.quantity.kind == "df"}
        options: list[Match] = []
        for key, sure in label.kinds if label.is_sure else (*label.kinds, (ANY, False)):
            cells = self._cells(subject, key, label.names)
            count = len(cells)
            if not sure:
                cells = [pair for pair in cells if _is_near(entry.number, label, pair[1].value)]
            ranked = [
                (
                    fit
                    + 0.2 * (cell.quantity.name in declared)
                    + 0.6 * _has_df(cell, df)
                    - ((cell.block, cell.index) in used),
                    cell,
                )
                for fit, cell in cells
                if _has_end(cell, label.end, turned)
                and (not printed_df or len(cell.quantity.df) in (0, printed_df))
            ]
            top = max((fit for fit, _ in ranked), default=0)
            alone = len({cell.identity for fit, cell in ranked if fit == top}) == 1
            for fit, cell in ranked:
                # A count that is the same for every variable is not declared for each.
                alike = subject.version.variables if cell.quantity.role == "count" else ()
                own = all(name in cell.names or name in alike or is_qualifier(name) for name in subject.names)
                firm = sure and fit == top and own and cell.quantity.role != "setting"
                match = compare(
                    entry.number, cell, percent=label.percent, turned=turned and cell.quantity.directed
                )
                price = 0 if firm else 1 if sure else math.log2(min(count, 16) + 1)
                # Of several cells that fit the label equally, a wrong number is charged only to one that
                # it is near.
                # So is one whose cell needs a qualifier that neither the subject nor the label has.
                plain = (cell.names <= subject.names | label.names or _has_df(cell, df)) and (
                    cell.block,
                    cell.index,
                ) not in used
                firm = firm and (match.agrees or (plain and (alone or match.bits > -1)))
                options.append(match._replace(firm=firm, bits=match.bits - price + 0.01 * fit))
        return max(
            options,
            key=lambda m: ((m.agrees and m.bits > 0.2) or m.bits > NEARLY_CERTAIN, m.firm, m.bits),
            default=None,
        )

    def _cells(self, subject: Cell, key: str, named: frozenset[str]) -> list[tuple[float, Cell]]:
        """The cells of a kind that have no name but the subject's and the label's, each with its fit."""
        version, memo = subject.version, (subject.version, key, subject.names, named)
        if memo not in self._options:
            wanted = subject.names | named
            qualifiers = frozenset(filter(is_qualifier, subject.names))
            found = self._options[memo] = []
            for block in version.by_key.get(key, ()):
                extra = block.names - wanted
                if all(map(is_qualifier, extra)) and (not extra or qualifiers <= block.names):
                    for cell in block.cells(wanted):
                        found.append(
                            (
                                len(cell.names & wanted)
                                + len(cell.names & named)
                                - 0.3 * len(extra)
                                + 0.1 * (key in block.keys),
                                cell,
                            )
                        )
            # A cell that lacks one of the subject's names will do only if it is a count, or if none has
            # them all.
            own = subject.names - qualifiers
            if key != ANY and any(own <= cell.names for _, cell in found):
                found[:] = [(fit, c) for fit, c in found if own <= c.names or c.quantity.role == "count"]
        return self._options[memo]


def _with_first_df(cells: Iterable[Cell], entries: Sequence[Entry]) -> Iterable[Cell]:
    """The numerator's df tell a multivariate test from a univariate one, even in other data."""
    printed = [entry.number.value for entry in entries if entry.df is not None]
    if len(printed) < 2:
        return cells
    return (cell for cell in cells if (df := degrees_of_freedom(cell, 0)) and abs(df.value - printed[0]) < 1)


def _has_df(cell: Cell, printed: set[str]) -> bool:
    return bool(printed) and printed == set(cell.quantity.df)


def _is_near(number: Number, label: Label, value: float) -> bool:
    size, value = abs(number.value), abs(value)
    return label.percent or "%" in number.text or abs(size - value) < max(number.unit, size / 100)


def _has_end(cell: Cell, end: int | None, turned: bool) -> bool:
    if cell.quantity.role != "interval" or not cell.index or end is None:
        return True
    return cell.index[-1] == (1 - end if turned and cell.quantity.directed else end)


def degrees_of_freedom(statistic: Cell, position: int) -> Cell | None:
    """An estimate with brackets, as in r(148), has those of the test beside it."""
    tests = (
        block.quantity.df
        for block in statistic.version.blocks.values()
        if block.names == statistic.block.names and block.quantity.axes == statistic.quantity.axes
    )
    declared = statistic.quantity.df or next(filter(None, tests), ())
    block = statistic.version.blocks.get(declared[position]) if position < len(declared) else None
    cells = block.cells(statistic.names) if block else ()
    return max(cells, key=lambda cell: len(cell.names), default=None)
