"""The ways in which one statement may be read as computed numbers.

Each way has a subject: one cell, whose names say what the statement is about. Subjects are drawn from the
cells that have a number's digits, and from those that the words name. ``pairing`` finds the other cells.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice, takewhile

from ..._document.statement import Entry, Number, Statement
from .cells import ANY, Analysed, Block, Catalogue, Cell, Sorted, Version
from .evidence import BEYOND_CHANCE, NEARLY_CERTAIN, Match, joint_bits
from .labels import Labels
from .names import is_qualifier
from .pairing import Pairing, degrees_of_freedom
from .studies import StudyOfRows

# A mention weaker than this does not count as naming.
NAMED = 0.3
# A number with fewer bits than this, about four digits, is never tied by its value alone.
LONG = 10.0

# Other rows, or a misprint, seldom move a number by a larger share of its size than this.
NEAR = 0.25

_MOST_SEEDS = 12
_MOST_BY_NAME = 10
_MOST_BLOCKS = 40
# A number with fewer bits has too many equals to be worth looking up.
_TELLING = 5
_UNNAMED = 0.3
_UNNAMED_QUALIFIER = 0.6
_WITHOUT_CELL = 1.0
_CERTAIN = 22

_Pool = Callable[[str], Sorted]


@dataclass(eq=False)
class Candidate:
    """One way to read a statement. ``lacking`` counts its labelled numbers that have no cell.

    ``naming`` scores how well the words fit the subject, and ``rivals`` counts the values that fit as well.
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

    @cached_property
    def df(self) -> list[Match]:
        return [match for match in self.matches if match.cell.quantity.kind == "df"]

    @property
    def variables(self) -> frozenset[str]:
        return self.subject.names & self.version.variables

    @cached_property
    def distance(self) -> float:
        """That of its statistic if it has one, or else that of its farthest number."""
        points = [match for match in self.measured if match.number.is_point]
        statistics = [match for match in points if match.cell.quantity.role == "statistic"]
        return max((match.distance for match in statistics[:1] or points), default=1)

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
    score, unnamed = 0.0, []
    for name in cell.names:
        strength = mentioned.get(name, 0)
        if strength:
            score += strength * (1 + name.count(", ") + name.count(" − "))
        if strength < NAMED and name not in optional:
            score -= _UNNAMED_QUALIFIER if is_qualifier(name) else _UNNAMED
            unnamed.append(name)
    # The order of a set must not decide between equals.
    return round(score, 9), frozenset(unnamed)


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
        return _ranked(found)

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
        return _ranked(filter(self.studies.admit, found))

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


def _ranked(found: Iterable[Candidate]) -> list[Candidate]:
    ranked = sorted(found, key=lambda candidate: -candidate.rank)
    in_prose = ranked and not ranked[0].statement.in_table
    if better := in_prose and (_innocent(ranked) or _plainer(ranked) or _fuller(ranked)):
        better.bits, better.rivals = max(better.bits, ranked[0].bits), ranked[0].rivals
        return [better, *(candidate for candidate in ranked if candidate is not better)]
    return ranked


def _innocent(ranked: Sequence[Candidate]) -> Candidate | None:
    """Nothing is accused while another reading has the same right numbers, and the rest right too."""
    best = ranked[0]
    if best.all_agree or not best.has_digits:
        return None
    others = (c for c in ranked if c.is_complete and c.rank > best.rank - BEYOND_CHANCE)
    return next((c for c in others if _right(best).keys() < _right(c).keys()), None)


def _plainer(ranked: Sequence[Candidate]) -> Candidate | None:
    """A wrong number is held against the spec's own definitions, unless a convention gets more right."""
    best = ranked[0]
    if best.all_agree or not best.version.convention:
        return None
    own = (c for c in ranked if c.version.analysis is best.version.analysis and not c.version.convention)
    return next(
        (c for c in own if _right(c).keys() == _right(best).keys() and c.lacking <= best.lacking), None
    )


def _fuller(ranked: Sequence[Candidate]) -> Candidate | None:
    """A reading that leaves one number out must not hide that it is wrong, where another has its cell."""
    best = ranked[0]
    if not (best.lacking and best.has_digits):
        return None
    others = (c for c in ranked if c.lacking == best.lacking - 1 and c.version is best.version)
    return next((c for c in others if _right(c) == _right(best) and c.bits > best.bits - 4), None)


def _right(candidate: Candidate) -> dict[Number, str]:
    return {match.number: match.cell.identity for match in candidate.matches if match.agrees}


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
