"""A table after its verdicts: which of its numbers depart from ours, and in what pattern."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ..._document.statement import Array, Number, Statement
from ..finding import Finding
from .arrays import Patch
from .candidates import LONG
from .evidence import Match
from .ledger import Tie

# A number with fewer bits is often right by chance.
_TELLING = 4.5
_OTHER_ESTIMATOR = re.compile(
    r"\bvce ?\(\w+|, ?robust\b|\brobust (?:std|standard|SE)|\[[afp]w(?:eight)? ?="
    r"|\bweighted\b|\bHC[0-3]\b|\bbootstrap",
    re.IGNORECASE,
)


@dataclass(eq=False)
class JudgedTable:
    """``found`` has the findings of the whole document."""

    array: Array
    ties: list[Tie]
    found: Mapping[Number, Finding]

    @cached_property
    def off(self) -> list[Match]:
        """Those that depart from ours, though rounding may excuse them."""
        judged = (match for tie in self.ties for match in tie.matches if match.number in self.found)
        return [m for m in judged if self.found[m.number].verdict != "agrees" and not _is_nearly_ours(m)]

    @cached_property
    def wrong(self) -> list[Match]:
        return [match for match in self.off if self.found[match.number].verdict == "differs"]

    @cached_property
    def wrong_rows(self) -> list[Tie]:
        wrong = {match.number for match in self.wrong}
        return [tie for tie in self.ties if any(match.number in wrong for match in tie.matches)]

    @property
    def strays(self) -> list[Tie]:
        """Rows that only their words tie: to another analysis than the others', or by one number, far off."""
        homes = {tie.subject.version.analysis for tie in self.ties if right_in(tie, self.found)}
        return [
            tie
            for tie in self.ties
            if tie.by_name
            and ((homes and tie.subject.version.analysis not in homes) or _is_lone_and_far(tie))
        ]

    @property
    def lone_bounds(self) -> list[Number]:
        """A bound such as <.001 fits many results, so it needs a tied number beside it."""
        rows = (
            [n for n in row.numbers if n in self.found] for row in self.array.rows if len(row.numbers) > 1
        )
        lone = [tied for tied in rows if not any(number.is_point for number in tied)]
        mostly = 2 * len(lone) > len(self.array.rows) and not any(
            right_in(tie, self.found) for tie in self.ties
        )
        return [number for tied in lone for number in tied] if mostly else []

    @property
    def other_estimator(self) -> str | None:
        """Words over the table that speak of weights or of robust errors, which no method here has."""
        titles = [passage.text for passage in self.array.passages if passage.weight > 0.6]
        headings = [" ".join(reversed(heading)) for heading in self.array.headings]
        said = _OTHER_ESTIMATOR.search("\n".join([*titles, *headings]))
        return said[0].strip(", ") if said else None

    @property
    def misplaced(self) -> list[Number]:
        swapped = {match.number for match in self.wrong if self.found[match.number].cause == "swapped_cells"}
        return list(swapped & self.array.beside_blanks) if swapped else []

    @cached_property
    def share(self) -> float:
        """Of the telling numbers in the columns that have findings, how many are right."""
        numbers = Patch.of(self.array).numbers
        columns = {j for (_, j), number in numbers.items() if number in self.found}
        telling = [n for (_, j), n in numbers.items() if j in columns and _is_telling(n)]
        off = {match.number for match in self.off}
        right = {number.text for number in telling if number in self.found and number not in off}
        return len(right) / len({n.text for n in telling}) if telling else 0.0

    @cached_property
    def is_recomputed(self) -> bool:
        """Whether a row of results has several wrong numbers, if only some of them have findings."""
        wrong = {match.number for match in self.wrong}
        for tie in (tie for tie in self.wrong_rows if isinstance(tie.source, Statement)):
            off = (m.number for m in tie.matches if not (m.agrees or m.is_tentative))
            departing = sum(number in wrong or number not in self.found for number in off)
            if departing >= max(2, 0.4 * sum(not match.is_count for match in tie.matches)):
                return True
        return False

    @property
    def is_misprinted(self) -> bool:
        """Whether long numbers, or the statistic in each wrong row, show it to be our own run.

        A miss by a unit or two is no slip of the pen, but the mark of a run that is nearly the same.
        """
        if not self.wrong or self.is_recomputed or any(abs(_shortfall(m)) < 3 for m in self.wrong):
            return False
        right = {m.cell.identity: m.number.bits for tie in self.ties for m in right_in(tie, self.found)}
        pinned = self.share >= 0.5 and sum(bits for bits in right.values() if bits > LONG + 1) >= 2 * LONG
        return pinned or all(
            any(m.cell.quantity.role == "statistic" and m.number.bits > 8 for m in right_in(tie, self.found))
            for tie in self.wrong_rows
        )

    @property
    def is_of_other_shape(self) -> bool:
        """Whether it has other counts than ours, or a row of results that we have not."""
        rows = (row.numbers for row in self.array.rows if row.numbers)
        return any(m.is_count for m in self.wrong) or any(self.found.keys().isdisjoint(row) for row in rows)


def right_in(tie: Tie, found: Mapping[Number, Finding]) -> list[Match]:
    """The numbers that agree, and are too long to do so by chance."""
    telling = (m for m in tie.matches if m.number in found and _is_telling(m.number) and not m.is_count)
    return [m for m in telling if found[m.number].verdict == "agrees"]


def _is_lone_and_far(tie: Tie) -> bool:
    return len(tie.matches) == 1 and not (tie.matches[0].agrees or tie.matches[0].is_near)


def _is_telling(number: Number) -> bool:
    return number.bits > _TELLING and not (number.is_whole and number.bits < LONG)


def _is_nearly_ours(match: Match) -> bool:
    """A number that is cut short, or has five digits right, is no sign of other data."""
    bits, shortfall = match.number.bits, _shortfall(match)
    return (bits > LONG and 0 < shortfall < 1) or match.bits > LONG


def _shortfall(match: Match) -> float:
    """By how many units of its last digit the printed number is smaller in size."""
    number = match.number
    return (abs(match.cell.value * match.scale) - abs(number.value)) / (number.unit or math.inf)
