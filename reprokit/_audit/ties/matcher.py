"""The search for the ways in which a statement may be read.

Subjects are drawn from the cells that have a number's digits, and from those that the words name.
``pairing`` finds the cells of the statement's other numbers.
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice, takewhile

from ..._document.statement import Entry, Statement
from .candidates import LONG, NEAR, Candidate, in_order, naming
from .cells import ANY, Analysed, Catalogue, Cell, Sorted, Version
from .evidence import BEYOND_CHANCE, joint_bits
from .labels import Labels
from .pairing import Pairing, degrees_of_freedom
from .studies import StudyOfRows

_MOST_SEEDS = 12
_MOST_BY_NAME = 10
_MOST_BLOCKS = 40
# A number with fewer bits has too many equals to be worth looking up.
_TELLING = 5
_WITHOUT_CELL = 1.0
_CERTAIN = 22

_Pool = Callable[[str], Sorted]


class _Readings:
    """Each subject is read once, and only if it is of the ``only`` analysis."""

    def __init__(self, read: Callable[[Cell], Candidate], only: Analysed | None) -> None:
        self._read, self._only = read, only
        self._tried: set[tuple[Version, frozenset[str]]] = set()
        self.found: list[Candidate] = []

    def admits(self, subject: Cell) -> bool:
        return self._only in (None, subject.version.analysis)

    def add(self, subjects: Iterable[Cell]) -> None:
        for subject in filter(self.admits, subjects):
            if (subject.version, subject.names) not in self._tried:
                self._tried.add((subject.version, subject.names))
                candidate = self._read(subject)
                self.found += [candidate] if candidate.matches else []

    @property
    def is_certain(self) -> bool:
        """Whether one has so many right digits that no name could put another ahead of it."""
        return any(c.bits > _CERTAIN and c.is_complete for c in self.found)


class Matcher:
    def __init__(self, catalogue: Catalogue, labels: Labels) -> None:
        self.catalogue, self.labels = catalogue, labels
        self.studies = StudyOfRows()
        self._pairing = Pairing(labels)
        self._rivals: dict[Entry, int] = {}

    def candidates(
        self,
        statement: Statement,
        implied: Mapping[str, float] = {},
        only: Analysed | None = None,
        likely: Sequence[Analysed] = (),
    ) -> list[Candidate]:
        """The best first. ``implied`` are names that the statement's neighbours lend it.

        Unless the analyses as they stand have all its numbers, the conventions of the likeliest are tried,
        and of any that the caller knows to be ``likely``.
        """
        if self._says_too_little(statement) and not (only or implied):
            return []
        mentioned = self.catalogue.names.mentioned(statement.passages)
        mentioned |= {name: max(weight, mentioned.get(name, 0)) for name, weight in implied.items()}
        found = self._search(statement, mentioned, only)
        best = found[0] if found else None
        if best and best.is_complete and best.evidence > (BEYOND_CHANCE if best.unnamed else 0):
            return found
        for analysis in [only] if only else dict.fromkeys([*_hopeful(found), *likely]):
            if self.catalogue.conventions(analysis):
                own = [c for c in found if c.version.analysis is analysis][:2]
                found += self._search(statement, mentioned, analysis, own)
        return in_order(found)

    def read(self, statement: Statement, entries: Sequence[Entry], subject: Cell) -> Candidate:
        matches = self._pairing.matches(entries, subject, statement.in_table)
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

    def _says_too_little(self, statement: Statement) -> bool:
        """A bound by itself in a sentence, or a short number under no known word, could never be tied."""
        if statement.in_table or len(statement.entries) != 1:
            return False
        entry = statement.entries[0]
        return not entry.number.is_point or (entry.number.bits < LONG and not self.labels(entry).is_sure)

    def _search(
        self,
        statement: Statement,
        mentioned: Mapping[str, float],
        only: Analysed | None,
        plain: list[Candidate] | None = None,
    ) -> list[Candidate]:
        """With the best ``plain`` candidates of the ``only`` analysis, its conventions are searched."""
        pool = partial(self.catalogue.under, changed_in=None if plain is None else only)
        found: list[Candidate] = []
        for entries in statement.readings:
            known, leading = self._telling(entries, pool)
            if not leading:
                continue
            anchor = self._anchor(known) if known else leading[0]
            names = {**dict.fromkeys(self.labels(anchor).names, 1.0), **mentioned}
            readings = _Readings(partial(self.read, statement, entries), only)
            for entry in leading:
                if not readings.is_certain:
                    readings.add(self._near(entry, pool, entry is leading[0]))
            named = self._named(anchor, names, pool) if known and not readings.is_certain else []
            readings.add(
                _best_named([pair for pair in named if readings.admits(pair[1])], statement, entries)
            )
            readings.add(self._changed_beside(plain or ()))
            for candidate in readings.found:
                candidate.bits -= 0 if entries is statement.entries else 1
                candidate.naming, candidate.unnamed = naming(candidate.subject, names)
                candidate.rivals = self._rivals_of(candidate, named, anchor) + (
                    plain[0].rivals if plain else 0
                )
            found += readings.found
        return in_order(filter(self.studies.admit, found))

    def _telling(self, entries: Sequence[Entry], pool: _Pool) -> tuple[list[Entry], list[Entry]]:
        """The numbers of a kind that was computed; and the three whose digits are best to look up."""
        labelled = [entry for entry in entries if entry.df is None]
        known = [
            entry
            for entry in labelled
            if any(self.catalogue.under(key).blocks or pool(key).blocks for key in self.labels(entry).keys)
        ]
        usable = known or [entry for entry in labelled if not self.labels(entry).is_sure]
        return known, sorted(usable, key=lambda entry: (entry.number.is_whole, -entry.number.bits))[:3]

    def _anchor(self, entries: Sequence[Entry]) -> Entry:
        """The number that says most about the subject: a statistic, or else the first that is no count."""

        def order(entry: Entry) -> tuple[bool, bool]:
            blocks = (b for key in self.labels(entry).keys[:1] for b in self.catalogue.under(key).blocks[:20])
            roles = {block.quantity.role for block in blocks}
            return "statistic" not in roles or "estimate" in roles, "count" in roles

        return min(entries, key=order)

    def _rivals_of(self, candidate: Candidate, named: Sequence[tuple[float, Cell]], anchor: Entry) -> int:
        """How many values the words fit as well. If they do not name the candidate, all of its kind do."""
        ahead = takewhile(lambda pair: pair[0] >= candidate.naming - 0.1, named)
        is_named = candidate.naming > 0 or not candidate.unnamed
        return (is_named and len({cell.identity for _, cell in ahead})) or max(self._all_rivals(anchor), 1)

    def _all_rivals(self, anchor: Entry) -> int:
        """Only values of the same order of size could have matched by chance."""
        if anchor not in self._rivals:
            size = abs(anchor.number.value)
            pools = [self.catalogue.under(key) for key in self.labels(anchor).keys]
            pools = [pool for pool in pools if pool.blocks] or [self.catalogue.under(ANY)]
            self._rivals[anchor] = sum(pool.count(size / 2, size * 2) for pool in pools)
        return self._rivals[anchor]

    def _near(self, entry: Entry, pool: _Pool, first: bool) -> Iterator[Cell]:
        number, label = entry.number, self.labels(entry)
        if not number.is_point or not number.value or (number.bits < _TELLING and not first):
            return
        keys = [*label.keys, *([ANY] if not label.is_sure and number.bits > _TELLING else [])]
        scales = (1, 100) if "%" in number.text else (1, 0.01) if label.percent else (1,)
        # A long number with a misprint in its last digits is still nearer to its value than to any other.
        within = number.unit * (40 if number.bits > 14 else 1.6 if number.bits > 9 else 0.51)
        for key in keys:
            for scale in scales:
                yield from pool(key).near(number.value * scale, within * scale, _MOST_SEEDS)

    def _named(self, anchor: Entry, mentioned: Mapping[str, float], pool: _Pool) -> list[tuple[float, Cell]]:
        blocks = [block for key in self.labels(anchor).keys for block in pool(key).blocks]
        if len(blocks) > _MOST_BLOCKS:
            blocks = heapq.nlargest(_MOST_BLOCKS, blocks, key=lambda block: naming(block, mentioned)[0])
        cells = (cell for block in blocks for cell in block.cells(mentioned, any_of_few=True))
        return sorted(((naming(cell, mentioned)[0], cell) for cell in cells), key=lambda pair: -pair[0])

    def _changed_beside(self, plain: Iterable[Candidate]) -> Iterator[Cell]:
        """A convention may leave the subject as it is, and change or add a number beside it."""
        for candidate in (candidate for candidate in plain if candidate.bits > -3):
            subject = candidate.subject
            settled = {match.number for match in candidate.matches if match.agrees}
            keys = [key for e in candidate.entries if e.number not in settled for key in self.labels(e).keys]
            pools = (self.catalogue.under(key, subject.version.analysis) for key in keys)
            for version in dict.fromkeys(block.version for pool in pools for block in pool.blocks):
                block = version.blocks.get(subject.quantity.name)
                cells = block.cells(subject.names) if block else ()
                yield from islice((cell for cell in cells if cell.names == subject.names), 1)


def _hopeful(found: Sequence[Candidate]) -> list[Analysed]:
    """The two analyses whose conventions are likeliest to have what the plain ones lack."""
    hopeful = (
        c
        for c in found[:4]
        if (c.bits > 0 and (c.evidence > 2 or c.is_partly_named or c.statement.in_table))
        or (c.naming > 0.5 and (c.is_test or not c.unnamed))
    )
    return list(dict.fromkeys(candidate.version.analysis for candidate in hopeful))[:2]


def _best_named(
    named: Sequence[tuple[float, Cell]], statement: Statement, entries: Sequence[Entry]
) -> list[Cell]:
    """The first few. In prose, a cell that the words do not favour needs degrees of freedom like these."""
    # Two cells of a value that several criteria share are enough to show that they share it.
    seen: Counter[tuple[Version, float]] = Counter()
    distinct = []
    for score, cell in named:
        seen[cell.version, round(cell.value, 9)] += 1
        distinct += [(score, cell)] if seen[cell.version, round(cell.value, 9)] <= 2 else []
    favoured = [cell for score, cell in distinct if score >= 0 or statement.in_table]
    printed_df = [entry.number.value for entry in entries if entry.df is not None]
    others = _with_like_df((cell for _, cell in distinct), printed_df) if printed_df else favoured
    return [*favoured[:3], *islice(others, _MOST_BY_NAME)]


def _with_like_df(cells: Iterable[Cell], printed: Sequence[float]) -> Iterable[Cell]:
    """Other data leave the numerator's df as they are, and move a t test's only by a part."""
    within = 1 if len(printed) > 1 else NEAR * printed[0] + 1
    return (c for c in cells if (df := degrees_of_freedom(c, 0)) and abs(df.value - printed[0]) < within)
