"""Ties in prose that rest on the ties round them.

A sentence is about one variable or a few. Once one of its clauses is tied, the others need only be told
apart from the few results for those variables. That takes fewer digits, and so a mean with a misprint can
still be tied by its standard deviation.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import cast

from ..._document.statement import Statement
from .by_name import speaks_of_another_analysis
from .candidates import NAMED, NEAR, Candidate
from .ledger import Ledger, Tie
from .matcher import Matcher
from .names import is_qualifier
from .neighbours import LENT, is_supported

# A tie within so many characters is in the next sentence or so.
_ADJACENT = 300
# The bits of a number of two digits, such as 0.26.
_TELLING = 4.2
_ALONE = 2.5
_CLEARLY_NAMED = 0.5


class Sentences:
    def __init__(self, ledger: Ledger, matcher: Matcher, ranked: Mapping[Statement, list[Candidate]]) -> None:
        self.ledger, self.matcher = ledger, matcher
        self._ranked = {statement: each for statement, each in ranked.items() if not statement.in_table}
        self._variables = {name for version in matcher.catalogue.plain.values() for name in version.variables}
        self._lent: dict[tuple[Statement, frozenset[str]], list[Candidate]] = {}

    def tie(self, without_digits: bool = False) -> None:
        """Forward and then back, since each new tie may support a clause on either side of it."""
        for statement in [*self._ranked, *reversed(self._ranked)]:
            if statement in self.ledger or not (self._ranked[statement] or len(statement.entries) > 1):
                continue
            anchors = self._anchors(statement)
            ranked = self._with_names_of(anchors, statement)
            pool = self._pool(ranked, anchors)
            if found := self._by_digits(statement, ranked, anchors) or self._of_few(pool):
                self.ledger.add(Tie.of(found))
            elif without_digits and (found := self._left_over(pool, anchors)):
                self.ledger.add(Tie.of(found, by_name=True))

    def uncross(self) -> None:
        """Names outrank digits: two clauses of a sentence that each name only the other's group differ."""
        clauses = [self.ledger[each] for each in self._ranked if each in self.ledger]
        for one, other in pairwise(tie for tie in clauses if tie.matches and not tie.is_test):
            first, second = one.subject.names - other.subject.names, other.subject.names - one.subject.names
            alike = one.group == other.group and one.subject.version is other.subject.version
            levels = len(first) == len(second) == 1 and self._variables.isdisjoint(first | second)
            if (
                alike
                and levels
                and self._names_only(one, *second, *first)
                and self._names_only(other, *first, *second)
            ):
                self._exchange(one, other)

    def _names_only(self, tie: Tie, name: str, rather_than: str) -> bool:
        mentioned = self.matcher.catalogue.names.mentioned(p for p in tie.passages if p.own)
        return mentioned.get(name, 0) > 0.95 and mentioned.get(rather_than, 0) < NAMED

    def _exchange(self, one: Tie, other: Tie) -> None:
        readings = [
            self.matcher.read(cast(Statement, tie.source), tie.entries, subject)
            for tie, subject in ((one, other.subject), (other, one.subject))
        ]
        if all(reading.matches for reading in readings):
            for tie, reading in zip((one, other), readings, strict=True):
                tie.subject, tie.matches, tie.by_name = reading.subject, reading.matches, True

    def _anchors(self, statement: Statement) -> list[Tie]:
        """The ties of its sentence, or failing those the ones just before and after it."""
        near = self.ledger.within(statement.numbers[0].span[0], 3 * _ADJACENT)
        own = [tie for tie in near if tie.group == statement.group]
        return own or [tie for tie in self._adjacent(statement) if tie.study == statement.study]

    def _adjacent(self, statement: Statement) -> list[Tie]:
        at = statement.numbers[0].span[0]
        return [t for t in self.ledger.around(at) if t and not t.in_table and abs(t.start - at) < _ADJACENT]

    def _with_names_of(self, anchors: Sequence[Tie], statement: Statement) -> list[Candidate]:
        """Prose keeps its variable and its term until it names another variable. It changes its groups."""
        lent = frozenset(
            name
            for tie in anchors
            for name in tie.subject.names
            if name in self._variables or (tie.is_test and not is_qualifier(name))
        )
        if not lent or self._own_variables(statement) - lent:
            return self._ranked[statement]
        if (statement, lent) not in self._lent:
            likely = [tie.subject.version.analysis for tie in anchors if tie.subject.version.convention]
            implied = dict.fromkeys(lent, LENT)
            self._lent[statement, lent] = self.matcher.candidates(statement, implied, likely=likely)
        return self._lent[statement, lent]

    def _own_variables(self, statement: Statement) -> set[str]:
        mentioned = self.matcher.catalogue.names.mentioned(p for p in statement.passages if p.own)
        return {name for name in self._variables if mentioned.get(name, 0) > _CLEARLY_NAMED}

    def _by_digits(
        self, statement: Statement, ranked: Sequence[Candidate], anchors: Sequence[Tie]
    ) -> Candidate | None:
        own = [tie for tie in anchors if tie.group == statement.group]
        if ranked and is_supported(ranked[0], own, self.ledger):
            return ranked[0]
        if ranked and own and self._has_only_wrong_df(ranked[0]):
            return ranked[0]
        # A clause in a list of like ones, if some of its digits are right, is of the same quantity.
        labels = [entry.label for entry in statement.entries]
        alike = [tie for tie in self._adjacent(statement) if [e.label for e in tie.entries] == labels]
        blocks = {match.cell.block for tie in alike for match in tie.matches}
        listed = (c for c in ranked[:6] if len(c.measured) == len(labels) and c.subject.block in blocks)
        return next((c for c in listed if c.has_digits and c.bits > 1 and self.ledger.is_unclaimed(c)), None)

    def _has_only_wrong_df(self, test: Candidate) -> bool:
        right = [match for match in test.measured if match.agrees and match.number.is_point]
        unreported = self.ledger.is_free(test) and not test.unnamed
        return unreported and len(right) == len(test.measured) > 1 and all(m.distance < NEAR for m in test.df)

    def _pool(self, ranked: Sequence[Candidate], anchors: Sequence[Tie]) -> list[Candidate]:
        """The readings from the anchors' data whose variables the anchors have, or the clause names."""
        if not (ranked and anchors):
            return []
        files = set().union(*(tie.subject.version.analysis.job.data for tie in anchors))
        variables = self._own_variables(ranked[0].statement).union(*(t.subject.names for t in anchors))
        return [
            c
            for c in ranked
            if not files.isdisjoint(c.version.analysis.job.data)
            and c.variables <= variables
            and (c.variables or any(tie.subject.version is c.version for tie in anchors))
            and c.has_same_counts
            and self.matcher.studies.admit(c)
            and c.measured
            # A value that is printed rightly elsewhere is wanted again only if the words say so.
            and (self.ledger.is_unclaimed(c) or (c.naming > 0 and c.unnamed <= c.variables))
        ]

    @staticmethod
    def _of_few(pool: Sequence[Candidate]) -> Candidate | None:
        """One right number of two or three digits picks a result from few, and the rest must be plausible."""
        best = max(pool, key=lambda c: c.bits + c.naming, default=None)
        if best is None:
            return None
        right = [m for m in best.measured if m.firm and m.number.is_point and m.is_within_a_unit]
        bits = sum(match.number.bits - (0 if match.agrees else 1) for match in right)
        rivals = len({c.identity for c in pool if c.naming > best.naming - 0.3 and not c.version.convention})
        wrong = [m for m in best.measured if m.number.is_point and not m.is_within_a_unit]
        # A number by itself must have three digits.
        bits -= _ALONE if len(best.matches) == 1 else 0
        plausible = len(wrong) < 2 and all(match.distance < 2 * NEAR for match in wrong)
        return best if plausible and bits >= _TELLING + math.log2(max(rivals / 2, 1)) else None

    def _left_over(self, pool: Sequence[Candidate], anchors: Sequence[Tie]) -> Candidate | None:
        """No digit is right, but one result is left that nothing else reports, and it is named or near."""
        plain = (c for c in pool if not (c.version.convention or any(map(is_qualifier, c.unnamed))))
        free = filter(self.ledger.is_free, plain)
        best = max(free, key=lambda c: c.naming - 4 * min(c.distance, NEAR), default=None)
        if best is None or speaks_of_another_analysis(best.statement):
            return None
        same_sentence = anchors[0].group == best.statement.group
        stale = all(tie.by_name for tie in anchors)
        if best.is_test:
            return best if best.df and same_sentence and best.distance < 2 * NEAR else None
        if len(best.measured) == 1:
            named = not best.unnamed and best.subject.names > best.variables
            return best if named and same_sentence and best.distance < NEAR / 2 else None
        if not best.unnamed:
            near = best.measured[0].distance < NEAR if stale else same_sentence and best.distance < NEAR
            return best if near else None
        return best if same_sentence and best.distance < NEAR / 2 else None
