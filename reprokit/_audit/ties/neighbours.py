"""Ties that rest partly on others: a table's tied rows tell the analysis of the rest, and lend it names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from ..._document.statement import Statement
from .candidates import LONG, Candidate
from .cells import Version
from .evidence import BEYOND_CHANCE
from .ledger import Ledger, Tie
from .matcher import Matcher
from .names import is_qualifier
from .titles import Titles

# The bits that a statement needs when its analysis is known to be in the document, and its words name it.
_SUPPORTED = 1.5
# The strength of a name that a neighbour lends.
LENT = 0.9


class Neighbours:
    def __init__(
        self, ledger: Ledger, matcher: Matcher, titles: Titles, ranked: Mapping[Statement, list[Candidate]]
    ) -> None:
        self.ledger, self.matcher, self.titles, self.ranked = ledger, matcher, titles, ranked
        self.names = matcher.catalogue.names
        self._tried: dict[Statement, int] = {}

    def tie(self, groups: Collection[Sequence[Statement]]) -> None:
        """Twice over, since a row that is tied so may lend its names to one before it."""
        for group in [*groups, *groups]:
            neighbours = [tie for each in group if each in self.ledger and (tie := self.ledger[each]).matches]
            for statement in (each for each in group if each not in self.ledger):
                state = len(neighbours) or -len(self.ledger.ties)
                if self._tried.get(statement) != state:
                    self._tried[statement] = state
                    if made := self._beside(statement, neighbours, len(group)):
                        self.ledger.add(made)
                        neighbours += [made] if statement in self.ledger else []

    def tie_the_rest(self, statements: Sequence[Statement]) -> None:
        """Numbers that a tied statement's analysis lacks, such as d beside F, may be another analysis's."""
        for statement in [each for each in statements if each in self.ledger]:
            tie = self.ledger[statement]
            sure = {match.number for match in tie.matches if not match.is_tentative}
            rest = [entry for entry in tie.entries if entry.number not in sure]
            if not any(self.matcher.labels(entry).is_sure for entry in rest):
                continue
            lent = {name: 1.0 for name in tie.subject.names if not is_qualifier(name)}
            for candidate in self.matcher.candidates(replace(statement, readings=[rest]), lent)[:1]:
                related = bool(candidate.subject.names & lent.keys()) and not candidate.unnamed
                if candidate.stands_alone or (
                    candidate.all_agree and candidate.evidence >= (_SUPPORTED if related else 4)
                ):
                    self.ledger.replace(tie, Tie.of(candidate))
                elif related and candidate.rivals == 1:
                    near = [match.as_tentative() for match in candidate.matches if match.is_near]
                    self.ledger.add(replace(Tie.of(candidate), matches=near))

    def _beside(self, statement: Statement, neighbours: Sequence[Tie], rows: int) -> Tie | None:
        ranked = self.ranked[statement]
        if neighbours:
            home = Counter(tie.subject.version for tie in neighbours).most_common(1)[0][0]
            ranked = self.matcher.candidates(statement, self._of_table(neighbours), home.analysis)
            row = self._labelled_row(ranked, neighbours, home)
            if row and self._belongs(row, neighbours, rows):
                return Tie.of(row, by_name=all(tie.by_name for tie in neighbours))
        supported = ranked and is_supported(ranked[0], neighbours, self.ledger)
        return self.titles.tie_of(ranked[0]) if supported else None

    def _of_table(self, neighbours: Sequence[Tie]) -> dict[str, float]:
        """The names that a table's tied rows have in common. One that their labels give counts for less."""
        shared = frozenset.intersection(*(tie.subject.names for tie in neighbours))
        own = [self.names.mentions(tie.passages[0].text) for tie in neighbours]
        return {name: LENT * 0.6 if all(name in each for each in own) else LENT for name in shared}

    def _labelled_row(
        self, ranked: Sequence[Candidate], neighbours: Sequence[Tie], home: Version
    ) -> Candidate | None:
        """The one result that a row's label names, of those that no other row of the table has."""
        taken = {tie.subject.names for tie in neighbours if tie.subject.version.analysis is home.analysis}
        named = [c for c in ranked if c.subject.names not in taken and self._is_labelled(c)]
        best = max(named, key=lambda c: c.rank + (c.version is home), default=None)
        if best is None or (ranked[0].all_agree and ranked[0].bits > best.bits + 3):
            return None
        rivals = [c for c in named if c.version is best.version and c.identity != best.identity]
        return best if best.bits > 0 or all(c.naming < best.naming - 0.2 for c in rivals) else None

    def _is_labelled(self, row: Candidate) -> bool:
        """Whether the row's label names the subject. Without digits to back it, it must say little else."""
        label, names = row.statement.passages[0].text, row.subject.names
        explained = self.names.explains(label, names) >= (0.5 if row.has_digits else 0.7)
        named = not names.isdisjoint(self.names.mentions(label))
        return explained and named and not row.unnamed and any(match.firm for match in row.matches)

    def _belongs(self, row: Candidate, neighbours: Sequence[Tie], rows: int) -> bool:
        """Different models share their total and often their error, so one tied row proves little."""
        if (row.bits > 0 and (row.all_agree or row.has_digits)) or all(tie.by_name for tie in neighbours):
            return True
        most = len(neighbours) >= max(2, 0.6 * rows)
        return row.has_same_counts and (most or (self.ledger.is_unclaimed(row) and bool(row.df)))


def is_supported(candidate: Candidate, neighbours: Sequence[Tie], ledger: Ledger) -> bool:
    """Whether digits that are too few by themselves will do, given the words and what is already tied."""
    analysis = candidate.version.analysis
    known = ledger.reports(analysis, candidate.statement.study)
    named = not candidate.unnamed and candidate.rivals <= 2 and any(m.firm for m in candidate.matches)
    agreeing = [match for match in candidate.matches if match.agrees and match.number.is_point]
    if candidate.all_agree and agreeing:
        several = len(agreeing) > 1 and bool(candidate.measured)
        # The spec says that the document reports each analysis, so one that has not turned up is expected.
        if several and candidate.is_partly_named and candidate.evidence >= BEYOND_CHANCE - 1.5:
            return True
        ample = several or agreeing[0].number.bits > LONG + 3
        in_its_table = any(tie.in_table and tie.subject.version.analysis is analysis for tie in neighbours)
        return (named + ample + known >= 2 or in_its_table) and candidate.evidence >= _SUPPORTED
    if not (known and candidate.has_same_counts) or any(map(is_qualifier, candidate.unnamed)):
        return False
    close = any(match.bits > 2 for match in candidate.measured)
    few = candidate.rivals <= 4 and bool(neighbours) and candidate.evidence >= _SUPPORTED
    free = candidate.has_digits or ledger.is_unclaimed(candidate)
    return close and free and (few or (named and candidate.evidence >= 0))
