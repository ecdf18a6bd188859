"""With ``cautious``, a number is accused only where its table or sentence is otherwise ours.

Nobody has confirmed an analysis that a search found. It may be a neighbour of the author's, which shares
some numbers with it. A misprint is a rare wrong number among right ones, and another analysis is not.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from ..._document.statement import Number
from ..finding import Finding
from .cells import Analysed, Block
from .evidence import Match
from .ledger import Ledger, Tie

_MOST_WRONG = 0.2
# The digits that must agree beside an accused number: about three, and twice that beside a near miss.
_LEAST_BITS = 8.0
_DF = re.compile(r"\b[tF]\s?_?\(\s?[0-9]")
_REASON = (
    "It does not match '{}', and too little beside it does to show that the document means that analysis."
)


def without_doubtful(ledger: Ledger, found: Mapping[Number, Finding]) -> dict[Number, Finding]:
    """The findings that stand. The others get a doubt in the ledger."""
    groups: defaultdict[tuple[object, Analysed], list[Tie]] = defaultdict(list)
    for tie in ledger.ties:
        # Digits that are right under the wrong title establish their table as well as any.
        if not tie.retitled:
            groups[tie.group, tie.subject.version.analysis].append(tie)
    kept, unlike = dict(found), _unlike([tie for ties in groups.values() for tie in ties], found)
    for (_, analysis), ties in groups.items():
        own = [match.number for tie in ties for match in tie.matches if match.number in unlike]
        doubtful = dict.fromkeys([*_doubtful(ties, found), *own])
        ledger.doubt(doubtful, _REASON.format(analysis.name))
        for number in doubtful:
            del kept[number]
    return kept


def _unlike(ties: Sequence[Tie], found: Mapping[Number, Finding]) -> set[Number]:
    """A quantity that is wrong several times, for no known cause, and never right is another quantity."""
    printed: defaultdict[Block, list[Number]] = defaultdict(list)
    for match in (match for tie in ties for match in tie.matches if match.number in found):
        printed[match.cell.block].append(match.number)
    return {
        number
        for numbers in printed.values()
        if len({n.text for n in numbers}) > 1
        and all(found[n].verdict == "differs" and not found[n].cause for n in numbers)
        for number in numbers
    }


def _doubtful(ties: Sequence[Tie], found: Mapping[Number, Finding]) -> list[Number]:
    rows = [[match for match in tie.matches if match.number in found] for tie in ties]
    matches = [match for row in rows for match in row]
    off = [match for match in matches if found[match.number].verdict != "agrees"]
    wrong = [match for match in off if found[match.number].verdict == "differs"]
    right = [match for match in matches if match not in wrong and not match.is_count]
    same_rows = any(match.is_count and match.agrees for match in matches)
    if not ties[0].in_table and not same_rows and _has_test(ties):
        return [match.number for match in off]
    # What follows from a wrong number is no second mistake. Near misses all over suggest other rows.
    slips = [match for match in (wrong if same_rows else off) if found[match.number].root is None]
    if wrong and (len(slips) > max(1, _MOST_WRONG * (len(right) + len(wrong))) or len(wrong) > len(right)):
        short = [match for match in matches if match.number.bits < _LEAST_BITS and len(wrong) > len(right)]
        return list(dict.fromkeys(match.number for match in (*wrong, *short)))
    bits = sum({match.cell.identity: match.number.bits for match in right}.values())
    strange = [
        row for tie, row in zip(ties, rows, strict=True) if tie.entries and _is_strange(row, right, slips)
    ]
    return [
        match.number
        for match in wrong
        if bits < _LEAST_BITS * (1 + match.is_last_digit_off) or any(match in row for row in strange)
    ]


def _has_test(ties: Sequence[Tie]) -> bool:
    """A sentence whose test has other degrees of freedom than ours may be about other rows."""
    return any(_DF.search(passage.text) for tie in ties for passage in tie.passages if passage.weight > 0.5)


def _is_strange(row: Sequence[Match], right: Sequence[Match], slips: Sequence[Match]) -> bool:
    """A row with several slips, or with nothing right, is of another model."""
    return sum(match in slips for match in row) > 1 or not any(match in right for match in row)
