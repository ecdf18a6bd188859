"""The ties that have been made so far, and why others were not."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..._document.statement import Entry, Number, Passage, Statement
from .arrays import Overlay
from .candidates import Candidate
from .cells import Analysed, Cell
from .evidence import Match


@dataclass(eq=False)
class Tie:
    """A statement or an array, and the cell of each of its numbers.

    One made ``by_name`` has no support in digits.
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

    @classmethod
    def of(cls, candidate: Candidate, by_name: bool = False) -> Tie:
        each = candidate.statement
        place = each.passages, each.study, each.in_table
        return cls(
            each, each.group, candidate.subject, [*candidate.matches], *place, by_name, candidate.entries
        )

    @classmethod
    def of_array(cls, overlay: Overlay, by_name: bool = False) -> Tie:
        grid = overlay.grid
        return cls(
            grid, grid.array, overlay.subject, overlay.matches, grid.passages, grid.array.study, True, by_name
        )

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
            self.ties.append(tie)
            self._by_source[tie.source] = tie
            if not tie.by_name and any(match.bits > 3 and not match.is_count for match in tie.matches):
                self._studies[tie.subject.version.analysis].add(tie.study)

    def extend(self, tie: Tie, matches: Iterable[Match]) -> None:
        fresh = [match for match in matches if match.number not in self.taken]
        tie.matches += fresh
        self.taken.update(match.number for match in fresh)
        self.claimed.update(match.cell.identity for match in fresh if match.agrees and not match.is_count)

    def doubt(self, numbers: Iterable[Number], reason: str) -> None:
        self.doubts |= dict.fromkeys(numbers, reason)

    def is_found(self, analysis: Analysed) -> bool:
        """Whether digits have shown the analysis to be in the document."""
        return bool(self._studies[analysis])

    def reports(self, analysis: Analysed, study: str) -> bool:
        """The same, in this study's part of it or outside any study's."""
        return self.is_found(analysis) and (not study or not self._studies[analysis].isdisjoint([study, ""]))
