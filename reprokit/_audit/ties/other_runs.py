"""Tables that hold another run of an analysis, and not a misprint of it.

Output often repeats an analysis with weights, on a subgroup or with another term. Its numbers then come
close to ours, and some agree. A misprint is a lone wrong number among right ones, whereas numbers that are
wrong together were computed from something else. That is another run if the document also has our own.
If it has not, the data may have changed, and the findings stand.

This comes after the verdicts, so that a number which the audit excuses does not count as wrong.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from ..._document.statement import Array, Number, Statement
from ..finding import Finding
from .candidates import LONG
from .cells import Analysed
from .evidence import Match
from .judged_table import JudgedTable, right_in
from .ledger import Ledger, Tie

# A table with fewer of its numbers right is not a careless copy of ours.
_LEAST_SHARE = 0.7
_REASON = (
    "It resembles a result of '{}', which the document has rightly elsewhere. It may be another run, on "
    "other rows or with another model."
)
_MISPLACED = "It is another cell of its matrix, but its row has blanks and we may have misread its column."
_STRAY = "Its label names one of our results, but nothing else in its table is of that analysis."
_BOUND = "It is a bound, and no other number of its row could be tied."


def other_runs(ledger: Ledger, found: Mapping[Number, Finding]) -> Iterator[tuple[list[Number], str]]:
    """The numbers whose findings must go, with the reason."""
    ties: defaultdict[Array, list[Tie]] = defaultdict(list)
    for tie in ledger.ties:
        if isinstance(tie.group, Array) and not tie.retitled:
            ties[tie.group].append(tie)
    tables = [JudgedTable(array, each, found) for array, each in ties.items()]
    printed = _Printed(ledger.ties, found, {t.array for t in tables if t.wrong and t.share < _LEAST_SHARE})
    for table in tables:
        yield from _doubts(table, printed)


def _doubts(table: JudgedTable, printed: _Printed) -> Iterator[tuple[list[Number], str]]:
    def unsupported(ties: Iterable[Tie]) -> list[Number]:
        return [number for tie in ties for number in _unsupported(tie, table.found)]

    name = table.off[0].cell.version.analysis.name if table.off else ""
    if table.off and _is_other_run(table, printed):
        yield unsupported(table.ties), _REASON.format(name)
    elif table.wrong and (said := table.other_estimator):
        yield unsupported(table.wrong_rows), f"Its table says '{said}', and '{name}' is not such an analysis."
    else:
        reasons = dict.fromkeys(table.misplaced, _MISPLACED) | dict.fromkeys(table.lone_bounds, _BOUND)
        reasons |= dict.fromkeys(unsupported(table.strays), _STRAY)
        yield from (([number], reason) for number, reason in reasons.items())


class _Printed:
    """Where the document has each value right, and each analysis beyond doubt."""

    def __init__(self, ties: Sequence[Tie], found: Mapping[Number, Finding], unsound: Collection[object]):
        self._values: defaultdict[object, set[object]] = defaultdict(set)
        self._analyses: defaultdict[Analysed, set[object]] = defaultdict(set)
        for tie in ties:
            right = right_in(tie, found)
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


def _is_other_run(table: JudgedTable, printed: _Printed) -> bool:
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


def _unsupported(tie: Tie, found: Mapping[Number, Finding]) -> list[Number]:
    """What two runs share is still right, where it is too long to be so by chance."""
    right = {match.number for match in right_in(tie, found)}
    if isinstance(tie.source, Statement):
        kept = right if sum(number.bits for number in right) >= LONG else set()
        kept = kept and {m.number for m in tie.matches if m.agrees}
    else:
        kept = {number for number in right if number.bits >= LONG}
    return [match.number for match in tie.matches if match.number in found and match.number not in kept]
