"""A second search for a table's rows, among the conventions of the analyses round them.

The first search tries the conventions of an analysis only if its own numbers come near. Another type of
sums of squares may change them all, or leave a row nearer to a second analysis than to its own.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..._document.statement import Statement
from .candidates import LONG, Candidate
from .cells import ANY, Analysed
from .ledger import Ledger
from .matcher import Matcher
from .titles import Titles


class Homes:
    def __init__(self, ledger: Ledger, matcher: Matcher, titles: Titles) -> None:
        self.ledger, self.matcher, self.titles = ledger, matcher, titles

    def retry(self, rows: Sequence[Statement]) -> None:
        doubtful = [row for row in rows if not self._is_settled(row)]
        for analysis in self._around(rows) if doubtful else ():
            for row in doubtful:
                if not self._is_settled(row) and (better := self._better(row, analysis)):
                    self.ledger.release(row.numbers)
                    self.ledger.add(self.titles.tie_of(better))

    def _is_settled(self, row: Statement) -> bool:
        if row not in self.ledger:
            return False
        tie = self.ledger[row]
        return tie.by_name or all(match.agrees or match.is_tentative for match in tie.matches)

    def _around(self, rows: Sequence[Statement]) -> list[Analysed]:
        """Those of the table's other rows, and of the ties on either side of it."""
        before, _ = self.ledger.around(rows[0].numbers[0].span[0])
        _, after = self.ledger.around(rows[-1].numbers[-1].span[1])
        ties = [*(self.ledger[row] for row in rows if row in self.ledger), before, after]
        return list(dict.fromkeys(tie.subject.version.analysis for tie in ties if tie))

    def _better(self, row: Statement, analysis: Analysed) -> Candidate | None:
        """One that has more of the row's numbers right than its tie has."""
        right = {m.number for m in self.ledger[row].matches if m.agrees} if row in self.ledger else set()
        pools = self.matcher.catalogue.under(ANY), self.matcher.catalogue.under(ANY, analysis)
        telling = (n for n in row.numbers if n not in right and n.bits >= LONG - 2)
        if not any(pool.near(n.value, n.unit / 2, 1) for n in telling for pool in pools[not right :]):
            return None
        for candidate in self.matcher.candidates(row, only=analysis)[:1]:
            if candidate.stands_alone and sum(match.agrees for match in candidate.matches) > len(right):
                return candidate
        return None
