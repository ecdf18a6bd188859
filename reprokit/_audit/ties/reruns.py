"""Withdraw the ties of what is another run of an analysis, and not a misprint of it.

Output often repeats an analysis with weights, on a subgroup or with another option. The numbers then come
close to ours, and a few agree. What gives such a table away is that the values it seems to get wrong are
printed rightly elsewhere in the document, and that it gets too many wrong for slips of the pen.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from ..._document.statement import Array
from .cells import Analysed
from .evidence import Match
from .ledger import Ledger, Tie

_LEAST_SHARE = 0.7
_LEAST_BITS = 5
_REASON = (
    "The result that it resembles is printed rightly elsewhere. This may be another run of '{}', on other "
    "rows or with other options."
)


def withdraw_reruns(ledger: Ledger) -> None:
    groups: defaultdict[object, list[Tie]] = defaultdict(list)
    for tie in ledger.ties:
        groups[tie.group if tie.in_table else tie].append(tie)
    printed_in: defaultdict[str, set[object]] = defaultdict(set)
    for group, ties in groups.items():
        for match in (match for match in _measured(ties) if match.agrees):
            printed_in[match.cell.identity].add(group)
    twice = {
        group: [m for m in _measured(ties) if not m.agrees and printed_in[m.cell.identity] - {group}]
        for group, ties in groups.items()
        if not any(tie.by_name or tie.in_table for tie in ties)
    }
    reruns = [group for group, wrong in twice.items() if wrong and _is_rerun(group, groups[group], wrong)]
    counts: Counter[Analysed] = Counter(
        groups[g][0].subject.version.analysis for g in reruns if groups[g][0].in_table
    )
    for group, wrong in twice.items():
        analysis = groups[group][0].subject.version.analysis
        # Where the document has several other runs, even one departure is more likely a further run.
        doubtful = (
            [m for tie in groups[group] for m in tie.matches]
            if group in reruns
            else wrong
            if counts[analysis] > 2
            else []
        )
        ledger.withdraw([match.number for match in doubtful], _REASON.format(analysis.name))


def _measured(ties: Sequence[Tie]) -> list[Match]:
    return [
        m for tie in ties for m in tie.matches if not m.is_count and m.number.is_point and m.number.bits > 4.5
    ]


def _is_rerun(group: object, ties: Sequence[Tie], wrong: Sequence[Match]) -> bool:
    if not isinstance(group, Array) and _is_mostly_right(ties[0]):
        return False
    right = {match.cell.identity: match.bits for match in _measured(ties) if match.agrees}
    if sum(right.values()) < _LEAST_BITS:
        return not all(match.is_last_digit_off for match in wrong)
    texts = {match.number.text for match in _measured(ties)}
    if isinstance(group, Array):
        texts |= {number.text for number in group.numbers if not number.is_whole and number.bits > 4.5}
    several = len({match.cell.identity for match in wrong if not match.is_last_digit_off}) > 1
    return (
        isinstance(group, Array)
        and len(right) < _LEAST_SHARE * len(texts)
        and (several or len(right) * 2 < len(texts))
    )


def _is_mostly_right(clause: Tie) -> bool:
    """Another run moves all of a clause's numbers, and a misprint moves one."""
    right = [m.number.bits for m in clause.matches if m.agrees and m.firm and not m.is_count]
    return sum(right) >= 3 and sum(not match.agrees for match in clause.matches) <= len(right)
