"""Which of the fitted analyses the document reports, once they are weighed as a spec's are."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ..._document.reported import Reading
from ..._document.spelling import Vocabulary
from ..labels import Labels
from ..matching.catalogue import Analysed, Catalogue
from ..matching.comparison import Comparison
from ..matching.judging import Judgement
from ..matching.match import match
from ..model import PARAMETERS
from ..names import NAMED, SURELY_NAMED
from ..statements import Statement
from .code import substituted
from .fitting import Fitter
from .hypothesis import Hypothesis
from .preparation import Preparation, Source, is_telling
from .selection import RunnerUp, Selected, section_of
from .support import Witnesses


class Belief:
    """The analyses that the document reports so far.

    ``screened`` has the hypothesis of each statement that a screen has found, ``shown`` that of each whose
    digits are known in any way, and ``judged`` the statements with any verdict. A runner-up's hits are among
    them ``on_trial``, until the first weighing.
    """

    def __init__(
        self,
        reading: Reading,
        vocabulary: Vocabulary,
        statements: Sequence[Statement],
        selected: Mapping[Statement, Selected],
        on_trial: Sequence[RunnerUp],
    ) -> None:
        self.reading, self.vocabulary, self.statements = reading, vocabulary, statements
        self.on_trial = on_trial
        hits = {statement: hit for each in on_trial for statement, hit in each.selected.items()} | {
            **selected
        }
        self.screened = {
            statement: Hypothesis(
                hits[statement].preparation, *hits[statement].hit.analysis, origin="numbers"
            )
            for statement in sorted(hits, key=lambda each: each.start)
        }
        self.reported: dict[Hypothesis, list[Judgement]] = {}
        self.shown, self.judged = dict(self.screened), set[Statement]()
        self._holding = {number: each for each in statements for number in each.numbers}
        self._analyses: dict[Analysed, Hypothesis] = {}

    def expect(self, called: Mapping[Analysed, Hypothesis]) -> None:
        """Notes what the authors' calls explain at a glance, so that nothing is guessed at for that."""
        witnesses = Witnesses(self.statements)
        for analysed, hypothesis in called.items():
            for statement in witnesses.shown_by(analysed):
                self.judged.add(statement)
                mentioned = hypothesis.preparation.source.mentioned(statement)
                own = hypothesis.about([name for name in mentioned if mentioned[name] > SURELY_NAMED])
                if not any(len(own.options[key]) > 1 for key in own.lists):
                    self.shown[statement] = own

    def add(self, fresh: Mapping[Analysed, Hypothesis], screened: Mapping[Analysed, Hypothesis]) -> bool:
        """Weighs more analyses, with the ``screened`` in place of those so far. Is a fresh one reported?"""
        if not fresh and (self._analyses or not screened):
            return False
        kept = {a: h for a, h in self._analyses.items() if h.origin != "numbers"}
        analyses = {**screened, **kept, **fresh}
        catalogue = Catalogue(analyses)
        judged = match(self.reading, catalogue, Labels(self.vocabulary, catalogue.names), confirmed=False)
        found: dict[Analysed, list[Judgement]] = {a: [] for a, h in analyses.items() if h.origin == "numbers"}
        for each in judged.values():
            for analysis in dict.fromkeys([each.comparison.cell.version.analysis, each.candidate.analysis]):
                found.setdefault(analysis, []).append(each)
        found = {a: own for a, own in found.items() if not analyses[a].is_guess or _is_borne_out(own)}
        found = self._after_trials(found, analyses)
        believed = _believed((analyses[each], own) for each, own in found.items())
        found = {a: own for a, own in found.items() if analyses[a].preparation.source in believed}
        self._analyses = {each: analyses[each] for each in found}
        self.reported = {analyses[each]: own for each, own in found.items()}
        self.shown, self.judged = dict(self.screened), set()
        for hypothesis, own in self.reported.items():
            for each in own:
                if statement := self._holding.get(each.comparison.entry.number):
                    self.judged.add(statement)
                    if each.explanation == "right" and not each.comparison.is_count:
                        self.shown[statement] = hypothesis.about(names_of([each]))
        return any(each.explanation == "right" for a in fresh for each in found.get(a, ()))

    def turn(self, fitter: Fitter) -> None:
        """A difference that the document mostly prints with the other sign is taken the other way round."""
        votes = Counter[tuple[Preparation, str]]()
        for hypothesis, own in self.reported.items():
            for judgement in own:
                for name in names_of([judgement]):
                    votes[hypothesis.preparation, name] += _vote_to_turn(judgement.comparison)
        turned: dict[Analysed, Hypothesis] = {}
        for analysed, hypothesis in list(self._analyses.items()):
            preparation = hypothesis.preparation
            names = (name for name in hypothesis.columns if votes[preparation, name] > 0)
            if new := {name: other for name in names if (other := preparation.scores.reversed(name))}:
                del self._analyses[analysed]
                options = substituted(hypothesis.options, new)
                turned |= fitter.all([replace(hypothesis, options=options, origin="names")])
        if turned:
            self.add(turned, {a: h for a, h in self._analyses.items() if h.origin == "numbers"})

    def _after_trials(
        self, found: Mapping[Analysed, list[Judgement]], analyses: Mapping[Analysed, Hypothesis]
    ) -> dict[Analysed, list[Judgement]]:
        """Without the analyses that only a runner-up has brought, unless its debt is repaid."""
        judged: defaultdict[Preparation, list[Judgement]] = defaultdict(list)
        for analysis, own in found.items():
            judged[analyses[analysis].preparation] += own
        tried = {each.preparation for each in self.on_trial}
        for each in self.on_trial:
            sections = set(map(section_of, each.selected))
            own = [e for e in judged[each.preparation] if self._section(e) in sections]
            if self._unforeseen(each, own) < each.debt:
                self.screened = {s: h for s, h in self.screened.items() if s not in each.selected}
        self.on_trial, screened = (), {each.preparation for each in self.screened.values()}

        def stays(hypothesis: Hypothesis) -> bool:
            is_plain = not any(choice.cost for choice in hypothesis.preparation.choices)
            if hypothesis.origin == "numbers":
                return any(hypothesis.includes(each) for each in self.screened.values())
            return is_plain or hypothesis.preparation in screened or hypothesis.preparation not in tried

        return {analysis: own for analysis, own in found.items() if stays(analyses[analysis])}

    def _section(self, judgement: Judgement) -> object:
        statement = self._holding.get(judgement.comparison.entry.number)
        return statement and section_of(statement)

    def _unforeseen(self, runner_up: RunnerUp, judged: Sequence[Judgement]) -> float:
        """The evidence in bits that no screen has seen: further right digits, and the names in the words."""
        source, further, spelled = runner_up.preparation.source, dict[str, float](), dict[str, float]()
        for each in judged:
            statement = self._holding[each.comparison.entry.number]
            if each.comparison.entry is not each.statement.lead or not each.candidate.is_anchored:
                continue
            if statement not in runner_up.selected and not each.comparison.is_count:
                sure = min(each.probability, 1 - PARAMETERS.misnamed)
                further[each.comparison.cell.identity] = min(
                    math.log2(sure / (1 - sure)), each.candidate.same
                )
            mentioned = source.names.mentioned(passage for passage in statement.passages if passage.own)
            for name in filter(is_telling, names_of([each]) & mentioned.keys()):
                spelled[name] = max(spelled.get(name, 0), PARAMETERS.name_bits * mentioned[name] ** 2)
        return sum(further.values()) + sum(spelled.values())


def _believed(found: Iterable[tuple[Hypothesis, Sequence[Judgement]]]) -> set[Source]:
    """The tables that the screens, the document's words or long numbers show to be its own.

    Names and scripts propose values for any table, so short numbers that name no column show nothing.
    """

    def shows(hypothesis: Hypothesis, judgement: Judgement) -> bool:
        mentioned = hypothesis.preparation.source.mentioned(judgement.statement)
        columns = filter(is_telling, hypothesis.columns)
        is_named = any(mentioned.get(name, 0) > SURELY_NAMED - NAMED for name in columns)
        least = PARAMETERS.discovery_bits * (1 if hypothesis.preparation.source.is_named else 2)
        return is_named or judgement.candidate.same > least

    return {
        each.preparation.source
        for each, judged in found
        if each.origin == "numbers" or not each.columns or any(shows(each, e) for e in judged)
    }


def _vote_to_turn(comparison: Comparison) -> int:
    """1 for an estimate that has the other sign, -1 for one that has ours, and 0 for any other number."""
    entry, cell = comparison.entry, comparison.cell
    if entry.role != "estimate" or cell.quantity.directed or not entry.value:
        return 0
    return -1 if comparison.agrees else int(entry.digits.is_within_a_unit(-cell.value * comparison.scale))


def _is_borne_out(judged: Sequence[Judgement]) -> bool:
    """Whether most of the numbers that could speak for an analysis have its digits."""
    own = [each for each in judged if each.comparison.entry.role not in ("count", "df")] or judged
    return 2 * sum(each.comparison.agrees for each in own) > len(own)


def names_of(judged: Iterable[Judgement]) -> set[str]:
    """The variables, terms and levels that some numbers are of."""
    names = {
        name
        for each in judged
        for cell in (each.comparison.cell, each.candidate.subject)
        for name in cell.names
    }
    return names | {part for name in names for part in re.split(", | − ", name)}
