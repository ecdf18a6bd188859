"""The analyses that a document's words name, for the results that digits and code have not explained."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, takewhile
from typing import Any

from ..._data.steps import Wide
from ..._declare.method import Method
from ..._declare.suggestion import Columns
from ..._document.reported import Reading
from ..matching.catalogue import Analysed
from ..matching.weighing import MANY_STATEMENTS
from ..names import NAMED, SURELY_NAMED
from ..statements import Statement
from .baseline import Baseline
from .fitting import Fitter
from .hypothesis import Hypothesis, merged
from .lists import of_lists
from .models import Guesser, is_of_models, models_in
from .moderation import moderations
from .preparation import Preparation, Source
from .proposers import by_conditions
from .questions import Asker, follow_ups
from .selection import section_of
from .stated import is_test
from .support import SOME, Witnesses

# How many hypotheses that no digit has borne out are weighed at once.
_MOST_WEIGHED = 120


def recognised(sources: Sequence[Source], methods: Sequence[Method[Any]]) -> Iterator[Hypothesis]:
    """The analyses that tables call for by their headers, as a table of results does."""
    for source in (each for each in sources if not each.offer.parts):
        table, preparation = source.offer.table, source.unprepared
        for method in methods:
            if method.search and method.search.recognise:
                for keys in method.search.recognise(Columns(table.size, list(table.columns))):
                    yield Hypothesis(preparation, method, keys, is_guess=True)


class ByName:
    """``shown`` has the hypotheses that digits show, and ``judged`` the statements that need no other."""

    def __init__(
        self,
        statements: Sequence[Statement],
        shown: Mapping[Statement, Hypothesis],
        judged: Collection[Statement],
        likeliest: Mapping[Hashable, Sequence[Preparation]],
        methods: Sequence[Method[Any]],
        fitter: Fitter,
    ) -> None:
        self.statements, self.shown, self.judged = statements, shown, judged
        self.likeliest, self.methods, self.fitter = likeliest, methods, fitter
        self._asker, self._asked_by = Asker(shown, methods), defaultdict[object, list[Statement]](list)
        self._established = {each.preparation for each in shown.values()}
        self._by_choices: dict[Hashable, Preparation | None] = {
            (each.source, tuple(choice.identity for choice in each.choices)): each
            for each in self._established
        }
        tables: defaultdict[object, list[Statement]] = defaultdict(list)
        for each in (each for each in statements if each.in_table):
            tables[each.group].append(each)
        possible = {table: Baseline(own, self._of_table(own), shown) for table, own in tables.items()}
        self._baselines = {
            table: list(each.hypotheses(methods)) for table, each in possible.items() if each.is_one
        }

    def analyses(self, reading: Reading, *, thoroughly: bool) -> dict[Analysed, Hypothesis]:
        """Unless it is done ``thoroughly``, only what stands beside a result that was shown is asked for."""
        tabulated = merged(each for own in self._baselines.values() for each in own)
        ranked = [(2, each) for known in merged(self.shown.values()) for each in follow_ups(known)]
        ranked += self._of_statements(thoroughly)
        proposed = [each for _, each in sorted(ranked, key=lambda each: each[0])]
        proposed += self._of_lists(reading) if thoroughly else ()
        fresh = [
            each for each in merged(e for e in proposed if e not in self.fitter) if each not in self.fitter
        ]
        stated = [each for each in fresh if each.identity not in self._asked_by][
            : _MOST_WEIGHED // (2 if self.judged else 1)
        ]
        found = self.fitter.all(each for each in tabulated if each not in self.fitter)
        found |= self._affordable(self.fitter.all(stated))
        for own in models_in(self.statements):
            is_open = 2 * sum(each in self.judged for each in own) <= len(own)
            if is_open and (thoroughly or self._asker.beside(own[0])):
                found |= self._guessed(own)
            if is_open and thoroughly and is_of_models(own[0]):
                found |= moderations(own, self._of_table(own), self.methods, self.fitter)
        for analysed, each in self.fitter.all(
            each for each in fresh if each.identity in self._asked_by
        ).items():
            if Witnesses(self._asked_by[each.identity]).evidence(analysed).sum() > SOME:
                found[analysed] = each
        return found

    def _guessed(self, statements: Sequence[Statement]) -> dict[Analysed, Hypothesis]:
        """A model that is not of the likeliest rows may be of the trials that those summarise."""
        likeliest = self._of_table(statements)
        known = {name for each in self.shown.values() if "formula" in each.options for name in each.outcomes}
        found = Guesser(statements, likeliest, self.methods, self.fitter, known).analyses()
        before = tuple(takewhile(lambda each: not isinstance(each.step, Wide), likeliest.choices))
        if not found and before != likeliest.choices and (trials := likeliest.source.trials(before)):
            return Guesser(statements, trials, self.methods, self.fitter, known).analyses()
        return found

    def _affordable(self, named: dict[Analysed, Hypothesis]) -> dict[Analysed, Hypothesis]:
        """Weighing is costly, so a long document gets only the analyses that it bears out."""
        if len(self.statements) <= MANY_STATEMENTS:
            return named
        witnesses = Witnesses([each for each in self.statements if each not in self.shown])
        return {each: own for each, own in named.items() if witnesses.shown_by(each)}

    def covers(self, statement: Statement, screened: Hypothesis) -> bool:
        """Whether a baseline table's analyses leave no need of the one that a screen found for a cell."""
        return not screened.filter and any(
            each.preparation is screened.preparation and set(screened.columns) <= set(each.columns)
            for each in self._baselines.get(statement.group, ())
        )

    def _preparations(self, statement: Statement) -> list[Preparation]:
        near = [] if statement.in_table else [each.preparation for each in self._asker.beside(statement)[:1]]
        return list(dict.fromkeys([*near, *self.likeliest[section_of(statement)]]))[:2]

    def _of_table(self, statements: Sequence[Statement]) -> Preparation:
        """The likeliest rows, or their participants if its words name no measure of single trials."""
        first, *others = self._preparations(statements[0])
        named = first.source.named_in(dict.fromkeys(each.words for each in statements))
        measures = [name for name in first.parts.measures if named.get(name, 0) > SURELY_NAMED - NAMED]
        return others[0] if others and first.people.are_subject_of(measures) else first

    def _of_statements(self, thoroughly: bool) -> Iterator[tuple[int, Hypothesis]]:
        """Each with its rank. First come the first answers for results that stand beside known ones.

        A cell of a baseline table or a table of models is asked for with its table, and not alone.
        """
        known = {each.group for each in self.shown}
        left = [
            each
            for each in self.statements
            if not (
                each in self.judged or each.group in self._baselines or (each.in_table and is_of_models(each))
            )
        ]
        if len(self.statements) > MANY_STATEMENTS:
            left = sorted((e for e in left if e.lead.kind and e not in self.shown), key=lambda e: e.in_table)
            del left[_MOST_WEIGHED:]
        for statement in sorted(left, key=lambda each: not self._asker.beside(each)):
            near = [each.preparation for each in self._asker.beside(statement)[:1]]
            own = list(dict.fromkeys([*near, *(self._preparations(statement) if thoroughly else ())]))[:2]
            for preparation in [*own, *(self._regrouped(statement, own) if thoroughly else ())]:
                doubts = (
                    statement.group not in known,
                    not near,
                    len(statement.entries) == 1,
                    statement in self.shown,
                )
                for k, each in enumerate(self._asker.ask(statement, preparation), 2 * sum(doubts)):
                    if each.is_guess:
                        self._asked_by[each.identity].append(statement)
                    # A number of cases by itself may be of any subset.
                    is_count = all(entry.role == "count" for entry in statement.entries)
                    yield k, replace(each, is_guess=True) if is_count and not statement.in_table else each
                    # Authors forget to run a test again after an exclusion.
                    if is_test(statement) and (everyone := preparation.before_exclusion):
                        yield k + 1, replace(each, preparation=everyone, is_guess=True)

    def _regrouped(self, statement: Statement, tried: Sequence[Preparation]) -> Iterator[Preparation]:
        """A test may be of conditions that none of its study's summaries of trials has."""
        if not (is_test(statement) and tried[0] in self._established):
            return
        source = tried[0].source
        ways = [by_conditions(each, source.mentioned(statement)) for each in tried if each.source is source]
        if ways[0] and all(ways):
            key = source, tuple(each.identity for each in ways[0])
            if key not in self._by_choices:
                self._by_choices[key] = Preparation.of(source, ways[0])
            yield from filter(None, [self._by_choices[key]])

    def _of_lists(self, reading: Reading) -> Iterator[Hypothesis]:
        """Arrays of numbers under no label, and statistics of several variables, have no screen."""
        unexplained = [each for each in self.statements if each not in self.shown]
        kinds = {
            kind for each in unexplained for entry in each.entries if entry.is_test for kind in entry.kinds
        }
        labelled = {entry.number for each in self.statements for entry in each.entries if entry.kind}
        kinds |= {""} if any(labelled.isdisjoint(array.numbers) for array in reading.arrays) else set()
        for preparation in islice(dict.fromkeys(each for own in self.likeliest.values() for each in own), 3):
            yield from of_lists(preparation, kinds, self.methods)
