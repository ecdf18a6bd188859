"""Which study of a paper each set of rows belongs to.

The studies of one paper measure the same things on the same scales, and use the same words. So numbers of
one study match another's by chance far more often than their digits suggest.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from .candidates import Candidate
from .cells import Analysed
from .evidence import BEYOND_CHANCE

_SURE = 2 * BEYOND_CHANCE
# The same rows may serve several studies, if each has this much evidence or a third of the best one's.
_AMPLE = 4 * BEYOND_CHANCE

_Rows = tuple[tuple[str, ...], str | None]


class StudyOfRows:
    """``best`` has the best reading of each statement."""

    def __init__(self, best: Iterable[Candidate] = ()) -> None:
        sure = {(c.identity, c.statement.study): c for c in best if c.stands_alone and c.all_agree}
        evidence: defaultdict[_Rows, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
        for (_, study), candidate in sure.items():
            if study:
                evidence[_rows(candidate.version.analysis)][study] += candidate.evidence
        self._studies = {
            rows: {study for study, bits in found.items() if bits >= min(top / 3, _AMPLE)}
            for rows, found in evidence.items()
            if (top := max(found.values())) >= _SURE
        }

    def guess(self, picks: Iterable[Candidate]) -> None:
        """Rows whose digits were found nowhere belong to the one study whose tests are most like theirs."""
        likeness: defaultdict[_Rows, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
        for pick in (pick for pick in picks if pick.statement.study and pick.df):
            gap = sum(match.distance for match in pick.df) + pick.distance
            likeness[_rows(pick.version.analysis)][pick.statement.study] += 1 / (1 + 20 * gap)
        for rows, found in likeness.items():
            self._studies.setdefault(rows, {max(found, key=found.__getitem__)})

    def admit(self, candidate: Candidate) -> bool:
        """A table is at home anywhere, since a page's layout may put it in the next study's part."""
        statement, studies = candidate.statement, self._studies.get(_rows(candidate.version.analysis))
        if statement.in_table or not statement.study or not studies or statement.study in studies:
            return True
        return candidate.all_agree and candidate.evidence >= _SURE + 3


def _rows(analysis: Analysed) -> _Rows:
    return tuple(analysis.job.data), analysis.job.common.filter
