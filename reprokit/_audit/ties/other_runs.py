"""Tables that hold another run of an analysis, and not a misprint of it.

Output often repeats an analysis with weights, on a subgroup or with another term. Its numbers then come
close to ours, and some agree. A misprint is a lone wrong number among right ones, whereas numbers that are
wrong together were computed from something else. That is another run if the document also has our own.
If it has not, the data may have changed, and the findings stand.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..._document.statement import Array, Number, Statement
from ..finding import Finding
from .arrays import Patch
from .candidates import LONG
from .cells import Analysed
from .evidence import Match
from .ledger import Ledger, Tie

# A table with fewer of its numbers right is not a careless copy of ours.
_LEAST_SHARE = 0.7
# A number with fewer bits is often right by chance.
_TELLING = 4.5
_REASON = (
    "It resembles a result of '{}', which the document has rightly elsewhere. It may be another run, on "
    "other rows or with another model."
)
_OTHER_ESTIMATOR = re.compile(
    r"\bvce ?\(\w+|, ?robust\b|\brobust (?:std|standard|SE)|\[[afp]w(?:eight)? ?="
    r"|\bweighted\b|\bHC[0-3]\b|\bbootstrap",
    re.IGNORECASE,
)
_MISPLACED = "It is another cell of its matrix, but its row has blanks and we may have misread its column."
_STRAY = "Its label names one of our results, but nothing else in its table is of that analysis."
_BOUND = "It is a bound, and no other number of its row could be tied."


@dataclass(eq=False)
class _Table:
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
        homes = {tie.subject.version.analysis for tie in self.ties if _right(tie, self.found)}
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
            _right(tie, self.found) for tie in self.ties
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
        right = {m.cell.identity: m.number.bits for tie in self.ties for m in _right(tie, self.found)}
        pinned = self.share >= 0.5 and sum(bits for bits in right.values() if bits > LONG + 1) >= 2 * LONG
        return pinned or all(
            any(m.cell.quantity.role == "statistic" and m.number.bits > 8 for m in _right(tie, self.found))
            for tie in self.wrong_rows
        )

    @property
    def is_of_other_shape(self) -> bool:
        """Whether it has other counts than ours, or a row of results that we have not."""
        rows = (row.numbers for row in self.array.rows if row.numbers)
        return any(m.is_count for m in self.wrong) or any(self.found.keys().isdisjoint(row) for row in rows)


def other_runs(ledger: Ledger, found: Mapping[Number, Finding]) -> Iterator[tuple[list[Number], str]]:
    """The numbers whose findings must go, with the reason."""
    ties: defaultdict[Array, list[Tie]] = defaultdict(list)
    for tie in ledger.ties:
        if isinstance(tie.group, Array) and not tie.retitled:
            ties[tie.group].append(tie)
    tables = [_Table(array, each, found) for array, each in ties.items()]
    printed = _Printed(ledger.ties, found, {t.array for t in tables if t.wrong and t.share < _LEAST_SHARE})
    for table in tables:
        if table.off and _is_other_run(table, printed):
            numbers = [number for tie in table.ties for number in _unsupported(tie, found)]
            yield numbers, _REASON.format(table.off[0].cell.version.analysis.name)
        elif table.wrong and (said := table.other_estimator):
            reason = (
                f"Its table says '{said}', and '{table.wrong[0].cell.version.analysis.name}' is not that."
            )
            yield [number for tie in table.wrong_rows for number in _unsupported(tie, found)], reason
        else:
            reasons = dict.fromkeys(table.misplaced, _MISPLACED) | dict.fromkeys(table.lone_bounds, _BOUND)
            reasons |= {number: _STRAY for tie in table.strays for number in _unsupported(tie, found)}
            yield from (([number], reason) for number, reason in reasons.items())


class _Printed:
    """Where the document has each value right, and each analysis beyond doubt."""

    def __init__(self, ties: Sequence[Tie], found: Mapping[Number, Finding], unsound: Collection[object]):
        self._values: defaultdict[object, set[object]] = defaultdict(set)
        self._analyses: defaultdict[Analysed, set[object]] = defaultdict(set)
        for tie in ties:
            right = _right(tie, found)
            for match in right:
                for key in _keys(match):
                    self._values[key].add(tie.group)
            if tie.group not in unsound and sum(match.number.bits for match in right) >= LONG:
                self._analyses[tie.subject.version.analysis].add(tie.group)

    def places_of(self, matches: Iterable[Match], outside: Array) -> set[object]:
        """The other tables and sentences that have one of these values."""
        keys = (key for match in matches if not match.is_count for key in _keys(match))
        return {group for key in keys for group in self._values[key]} - {outside}

    def has_analysis(self, match: Match, outside: Array) -> bool:
        return bool(self._analyses[match.cell.version.analysis] - {outside})


def _is_other_run(table: _Table, printed: _Printed) -> bool:
    if table.is_misprinted:
        return False
    # A program does not print one table twice with a number that differs.
    alike = (each for each in printed.places_of(table.off, table.array) if isinstance(each, Array))
    if any(table.array.is_headed and each.headings == table.array.headings for each in alike):
        return True
    if not table.wrong:
        return False
    if printed.places_of(table.wrong, table.array):
        return table.is_recomputed or table.share < _LEAST_SHARE
    reported = printed.has_analysis(table.wrong[0], table.array)
    departs = table.share < (_LEAST_SHARE if table.is_recomputed else _LEAST_SHARE / 2)
    return reported and departs and table.is_of_other_shape


def _keys(match: Match) -> tuple[object, object]:
    """A value is the same in any analysis, and a cell under any convention."""
    cell = match.cell
    return cell.identity, (cell.version.analysis, cell.quantity.name, cell.names, cell.index[-1:])


def _right(tie: Tie, found: Mapping[Number, Finding]) -> list[Match]:
    telling = (m for m in tie.matches if m.number in found and _is_telling(m.number) and not m.is_count)
    return [m for m in telling if found[m.number].verdict == "agrees"]


def _unsupported(tie: Tie, found: Mapping[Number, Finding]) -> list[Number]:
    """What two runs share is still right, where it is too long to be so by chance."""
    right = {match.number for match in _right(tie, found)}
    if isinstance(tie.source, Statement):
        kept = right if sum(number.bits for number in right) >= LONG else set()
        kept = kept and {m.number for m in tie.matches if m.agrees}
    else:
        kept = {number for number in right if number.bits >= LONG}
    return [match.number for match in tie.matches if match.number in found and match.number not in kept]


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
