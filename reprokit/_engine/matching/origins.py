"""Which files are the data of which study, as the results that are already matched show."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import reduce
from operator import or_

from ..._document.studies import speaks_of_study
from ..model import PARAMETERS
from ..statements import Statement
from ..titles import is_of_other_study, is_of_study
from .candidates import Candidate

# A study's results of some data are strays if it has so many times more of others.
_STRAY = 4


class Origins:
    """The digits of the ``same`` statements show which result they are. Other ``matched`` are neighbours."""

    def __init__(self, same: Mapping[Statement, Candidate], matched: Mapping[Statement, Candidate]) -> None:
        # Short numbers match any study's data now and then, so they tell only where a study has no others,
        # and the file is not named for another study.
        strong = {
            s: c for s, c in same.items() if c.same > PARAMETERS.discovery_bits and s.lead.role != "count"
        }
        shown = {each.study for each in strong}
        self._same = {
            s: c
            for s, c in same.items()
            if s in strong or not (s.study in shown or is_of_other_study(c.analysis.titles, s.study))
        }
        self._studies: defaultdict[object, Counter[str]] = defaultdict(Counter)
        for statement, candidate in self._same.items():
            self._studies[candidate.analysis.origin][statement.study] += 1
        self._drop_strays()
        # A file's name that has a study's number settles the matter, once a result speaks for it.
        for study, analysis in {
            s.study: c.analysis
            for s, c in matched.items()
            if c.is_anchored and is_of_study(c.analysis.titles, s.study)
        }.items():
            self._studies[analysis.origin][study] += 2

    def _drop_strays(self) -> None:
        """A few results of another study's data do not make them a study's, if it has many of its own."""
        most = reduce(or_, self._studies.values(), Counter[str]())
        for own in self._studies.values():
            for study in [s for s, n in own.items() if s and _STRAY * n < min(most[s], max(own.values()))]:
                del own[study]

    def of(self, statement: Statement) -> set[object]:
        """The data of its study."""
        return {each for each in self._studies if statement.study in self._studies_of(each, statement)}

    def is_established(self, statement: Statement, candidate: Candidate) -> bool:
        """Whether digits have shown the candidate's data to be those of the statement's study."""
        studies = self._studies_of(candidate.analysis.origin, statement)
        return statement.study in studies or (bool(studies) and (not statement.study or statement.in_table))

    def is_elsewhere(self, statement: Statement, candidate: Candidate) -> bool:
        """Whether its data are those of other studies only, or this study's data are others."""
        studies = self._studies_of(candidate.analysis.origin, statement)
        if not statement.study or statement.in_table or statement.study in studies:
            return False
        return bool(studies - {""} or self.of(statement))

    def is_copied(self, statement: Statement, candidate: Candidate) -> bool:
        """Whether its data are not its own study's, though its sentence speaks of no study."""
        return self.is_elsewhere(statement, candidate) and not speaks_of_study(statement.words)

    def _studies_of(self, origin: object, statement: Statement) -> set[str]:
        """The studies that have results of these data.

        Where another study has some, the statement's own match does not count for its study.
        """
        studies, own = self._studies.get(origin, Counter()), self._same.get(statement)
        is_only = own and own.analysis.origin == origin and studies[statement.study] == 1
        return studies.keys() - ({statement.study} if is_only and len(studies) > 1 else set())
