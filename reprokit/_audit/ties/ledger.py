"""The ties that have been made so far, and why others were not."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from ..._document.statement import Entry, Number, Passage, Statement
from .arrays import Overlay
from .candidates import Candidate
from .cells import Analysed, Cell
from .evidence import Match


@dataclass(eq=False)
class Tie:
    """A statement or an array, and the cell of each of its numbers.

    One made ``by_name`` has no support in digits. One that is ``retitled`` has another result's digits.
    """

    source: object
    group: object
    subject: Cell
    matches: list[Match]
    passages: Sequence[Passage]
    study: str
    in_table: bool
    by_name: bool
    entries: Sequence[Entry] = ()
    retitled: bool = False

    @classmethod
    def of(cls, candidate: Candidate, by_name: bool = False) -> Tie:
        each = candidate.statement
        place = each.passages, each.study, each.in_table
        return cls(
            each, each.group, candidate.subject, [*candidate.matches], *place, by_name, candidate.entries
        )

    @classmethod
    def of_array(cls, overlay: Overlay, by_name: bool = False) -> Tie:
        patch = overlay.patch
        return cls(
            patch,
            patch.array,
            overlay.subject,
            overlay.matches,
            patch.passages,
            patch.array.study,
            True,
            by_name,
        )

    def has(self, number: Number) -> bool:
        return any(match.number is number for match in self.matches)

    @property
    def start(self) -> int:
        return self.matches[0].number.span[0]

    @property
    def is_test(self) -> bool:
        return any(match.cell.quantity.role == "statistic" for match in self.matches)


class Ledger:
    """``claimed`` has the values that digits have found, and ``doubts`` a reason for some untied numbers."""

    def __init__(self) -> None:
        self.ties: list[Tie] = []
        self.taken: set[Number] = set()
        self.claimed: set[str] = set()
        self.doubts: dict[Number, str] = {}
        self.stale: set[Number] = set()
        self._tied: set[str] = set()
        self._by_source: dict[object, Tie] = {}
        self._studies: defaultdict[Analysed, set[str]] = defaultdict(set)

    def __contains__(self, statement: Statement) -> bool:
        return statement in self._by_source

    def __getitem__(self, statement: Statement) -> Tie:
        return self._by_source[statement]

    def add(self, tie: Tie) -> None:
        matches, tie.matches = tie.matches, []
        self.extend(tie, matches)
        if tie.matches:
            insort(self.ties, tie, key=lambda each: each.start)
            self._by_source[tie.source] = tie
            if not tie.by_name and any(match.bits > 3 and not match.is_count for match in tie.matches):
                self._studies[tie.subject.version.analysis].add(tie.study)

    def extend(self, tie: Tie, matches: Iterable[Match]) -> None:
        fresh = [match for match in matches if match.number not in self.taken]
        tie.matches += fresh
        self.taken.update(match.number for match in fresh)
        self._tied.update(match.cell.identity for match in fresh if not match.is_count)
        right = [match.cell for match in fresh if match.agrees and not match.is_count]
        self.claimed.update(cell.identity for cell in right)
        # A term's F is the square of its coefficient's t, so the two are one result.
        squares = (cell for cell in right if cell.quantity.distribution == "f" and cell.value > 0)
        self.claimed.update(cell._replace(value=cell.value**0.5).identity for cell in squares)

    def settle(self, tie: Tie, match: Match) -> None:
        """Give a number its cell, in place of a tentative one."""
        tie.matches = [each for each in tie.matches if each.number is not match.number]
        self.taken.discard(match.number)
        self.extend(tie, [match])

    def replace(self, tie: Tie, better: Tie) -> None:
        """Add a tie that takes over some of another's tentative numbers."""
        taken = [match.number for match in tie.matches if match.is_tentative and better.has(match.number)]
        tie.matches = [match for match in tie.matches if match.number not in taken]
        self.taken.difference_update(taken)
        self.add(better)

    def release(self, numbers: Collection[Number]) -> None:
        """Undo their ties, so that better ones can be made."""
        self._remove(numbers)
        self.taken.difference_update(numbers)

    def withdraw(self, numbers: Collection[Number], reason: str) -> None:
        """They stay taken, so that nothing weaker ties them again."""
        self.doubt(numbers, reason)
        self._remove(numbers)

    def _remove(self, numbers: Collection[Number]) -> None:
        if gone := self.taken.intersection(numbers):
            for tie in self.ties:
                tie.matches = [match for match in tie.matches if match.number not in gone]
            self.ties = [tie for tie in self.ties if tie.matches]

    def around(self, at: int) -> tuple[Tie | None, Tie | None]:
        """The ties before and after a place."""
        index = bisect_left(self.ties, at, key=lambda each: each.start)
        return self.ties[index - 1] if index else None, self.ties[index] if index < len(self.ties) else None

    def within(self, at: int, reach: int) -> list[Tie]:
        low, high = (
            bisect_left(self.ties, end, key=lambda each: each.start) for end in (at - reach, at + reach)
        )
        return self.ties[low:high]

    def is_free(self, candidate: Candidate) -> bool:
        """Whether no tie has its leading value, rightly or wrongly."""
        return self._tied.isdisjoint(candidate.identity) and self.claimed.isdisjoint(candidate.identity)

    def inside(self, span: tuple[int, int]) -> list[Tie]:
        """The ties that start in this stretch of the text."""
        first, last = (bisect_left(self.ties, at, key=lambda each: each.start) for at in span)
        return self.ties[first:last]

    def is_unclaimed(self, candidate: Candidate) -> bool:
        """Whether the values that it gets wrong are printed rightly nowhere else."""
        return self.claimed.isdisjoint(m.cell.identity for m in candidate.measured if not m.agrees)

    def is_elsewhere(self, candidate: Candidate) -> bool:
        """Whether its analysis has been found, but only under another study's heading."""
        analysis = candidate.version.analysis
        return self.is_found(analysis) and not self.reports(analysis, candidate.statement.study)

    def doubt(self, numbers: Iterable[Number], reason: str) -> None:
        self.doubts |= dict.fromkeys(numbers, reason)

    def is_found(self, analysis: Analysed) -> bool:
        """Whether digits have shown the analysis to be in the document."""
        return bool(self._studies[analysis])

    def reports(self, analysis: Analysed, study: str) -> bool:
        """The same, in this study's part of it or outside any study's."""
        return self.is_found(analysis) and (not study or not self._studies[analysis].isdisjoint([study, ""]))
