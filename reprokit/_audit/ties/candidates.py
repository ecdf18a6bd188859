"""One way to read a statement as computed numbers, how well it fits, and which of several is best.

Each way has a subject: one cell, whose names say what the statement is about.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..._document.statement import Entry, Number, Statement
from .cells import Block, Cell, Version
from .evidence import BEYOND_CHANCE, NEARLY_CERTAIN, Match
from .names import is_qualifier

# A mention weaker than this does not count as naming.
NAMED = 0.3
# A number with fewer bits than this, about four digits, is never tied by its value alone.
LONG = 10.0

# Other rows, or a misprint, seldom move a number by a larger share of its size than this.
NEAR = 0.25

_UNNAMED = 0.3
_UNNAMED_QUALIFIER = 0.6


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


def in_order(found: Iterable[Candidate]) -> list[Candidate]:
    """The best first. In prose, three rules may put another reading ahead of the one that scores highest."""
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
