"""Tables from before the data changed, whose rows have no degrees of freedom to show whose they are.

One row's label proves little. But if every label of a table names a row of one analysis, the numbers are
near, and nothing else in the document reports that analysis, then the table is meant to.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..._document.statement import Statement
from .candidates import Candidate
from .cells import Analysed
from .ledger import Ledger, Tie
from .names import Names

_NEAR_SHARE = 0.6


def tie_stale_table(
    rows: Sequence[Statement], ranked: Mapping[Statement, list[Candidate]], names: Names, ledger: Ledger
) -> None:
    if len(rows) < 2 or any(number in ledger.taken for row in rows for number in row.numbers):
        return
    named = [_named(ranked.get(row, []), names) for row in rows]
    for analysis in named[0]:
        picks = [each[analysis] for each in named if analysis in each]
        whole = len({pick.subject.names for pick in picks}) == len(rows)
        values = [m for pick in picks for m in pick.measured if m.cell.quantity.role != "p_value"]
        near = sum(match.agrees or match.is_near for match in values) > _NEAR_SHARE * len(values)
        if whole and near and len(values) > 3 and not ledger.is_found(analysis):
            for pick in picks:
                ledger.add(Tie.of(pick, by_name=True))
            return


def _named(ranked: Sequence[Candidate], names: Names) -> dict[Analysed, Candidate]:
    """Each analysis's best result of those that the row's label names in full."""
    return {
        each.version.analysis: each
        for each in reversed(ranked)
        if not each.version.convention
        and each.unnamed <= each.version.subject
        and names.explains(each.statement.passages[0].text, each.subject.names) == 1
    }
