"""Find the analyses that a document reports.

1. Preparations of the deposit's tables are screened, and those whose digits repay their price are believed.
2. Their hits and the authors' calls are fitted, and then the analyses that the remaining results name.
3. All are weighed against the document as a spec's analyses are. Those that it reports stay.

Every limit is a count, so that a search gives the same answer on any machine.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ..._data.deposit import Deposit
from ..._declare.method import Method
from ..._document.reported import Reading
from ..._document.spelling import Vocabulary
from ..labels import Labels
from ..matching.catalogue import Analysed, Catalogue
from ..matching.match import match
from ..matching.weighing import MANY_STATEMENTS, Judgement
from ..model import PARAMETERS
from ..names import NAMED, SURELY_NAMED, Names
from ..statements import Statement
from ..tables import statements_in
from .by_name import ByName, recognised
from .code import AuthorsCode
from .exploring import Exploration
from .fitting import Fitter
from .hypothesis import Hypothesis, merged
from .joins import joined
from .lacking import lacking_in
from .preparation import Preparation, Source
from .proposers import first_choices, stated_exclusions
from .selection import Selection, section_of
from .stated import rules_in, sample_sizes, stated_in
from .support import Witnesses

Progress = Callable[[str, float | None], None]


@dataclass(frozen=True)
class Found:
    """``reported`` has each hypothesis that the document reports, with the judgements on its numbers.

    ``likeliest`` has the preparation that comes nearest to each section, whether or not it is believed,
    and ``established`` the studies for which one is.
    ``lacking_calls`` are the authors' calls that no method computes, and ``lacking_methods`` the like in the
    document's words. ``unavailable`` has the hypotheses that need a program which is missing, with the
    reason.
    """

    statements: Sequence[Statement]
    sources: Sequence[Source]
    reported: Mapping[Hypothesis, Sequence[Judgement]]
    likeliest: Mapping[Hashable, Sequence[Preparation]]
    established: Collection[str]
    lacking_calls: Sequence[str]
    lacking_methods: Sequence[str]
    unavailable: Mapping[Hypothesis, str]


def find(
    reading: Reading,
    vocabulary: Vocabulary,
    deposit: Deposit,
    methods: Sequence[Method[Any]],
    progress: Progress,
) -> Found:
    statements = statements_in(reading, Labels(vocabulary, Names({})))
    stated = stated_in(reading, statements)
    deposited = [Source(offer, reading, statements, stated) for offer in deposit.tables]
    sources = [*joined(deposited), *deposited]
    with np.errstate(all="ignore"):
        code = AuthorsCode(reading.text, deposit.scripts, deposited, methods)
        exploration = _explored(reading, statements, sources, code.preparations, methods, progress)
        selected = {
            statement: Hypothesis(chosen.preparation, *chosen.hit.analysis, origin="numbers")
            for statement, chosen in sorted(
                exploration.selection.selected.items(), key=lambda each: each[0].start
            )
        }
        progress("Fitting the analyses", None)
        fitter, weighing = Fitter(), _Weighing(reading, vocabulary, statements, selected)
        usual = Counter(each.preparation for each in selected.values()).most_common()
        called = code.analyses(statements, [each for each, _ in usual], fitter)
        called |= fitter.all(recognised(deposited, methods))
        weighing.expect(called)
        progress("Weighing the analyses", None)
        # A second round asks for what stands beside the results that names have found.
        for is_first in (True,) if weighing.judged or len(statements) > MANY_STATEMENTS else (True, False):
            likeliest = _likeliest(statements, weighing.shown, exploration, sources)
            naming = ByName(statements, weighing.shown, weighing.judged, likeliest, methods, fitter)
            fresh = (called if is_first else {}) | naming.analyses(reading, thoroughly=is_first)
            screened = merged(
                each for statement, each in selected.items() if not naming.covers(statement, each)
            )
            if not weighing.add(fresh, fitter.all(screened)):
                break
    lacking = lacking_in(reading.text, (each.title for each in methods))
    established = {statement.study for statement in selected}
    return Found(
        statements,
        sources,
        weighing.reported,
        likeliest,
        established,
        code.lacking,
        lacking,
        fitter.unavailable,
    )


def _explored(
    reading: Reading,
    statements: Sequence[Statement],
    sources: Sequence[Source],
    frames: Sequence[Preparation],
    methods: Sequence[Method[Any]],
    progress: Progress,
) -> Exploration:
    """The tables and the ``frames`` of the authors' code are screened, and the best are selected."""
    selection = Selection(statements, sources)
    rules, sizes = list(rules_in(reading)), sample_sizes(statements)
    exploration = Exploration(
        statements, selection, methods, rules, lambda share: progress("Searching the data", share)
    )
    for source in sources:
        first = first_choices(source)
        for choices in (*islice(stated_exclusions(source, first, sizes, rules), 2), first):
            exploration.offer(source, choices, promise=20 - 10 * bool(source.offer.parts))
    for frame in frames:
        exploration.offer(frame.source, frame.choices, promise=sum(each.cost for each in frame.choices))
    exploration.run()
    selection.choose(exploration.screenings)
    return exploration


def _likeliest(
    statements: Sequence[Statement],
    shown: Mapping[Statement, Hypothesis],
    exploration: Exploration,
    sources: Sequence[Source],
) -> dict[Hashable, list[Preparation]]:
    """A section's own preparations; or else its study's, the nearest, or the best-named table as it is."""
    selection, counts = exploration.selection, defaultdict[Hashable, Counter[Preparation]](Counter)
    for statement, hypothesis in shown.items():
        counts[section_of(statement)][hypothesis.preparation] += 1
    established = {section: [each for each, _ in own.most_common(2)] for section, own in counts.items()}
    established = {**selection.established, **established}
    plain = {each.source: each for each in reversed(exploration.tried)}
    plain |= {each: each.unprepared for each in sources if each not in plain and not each.repeats}
    everywhere = [each for each, _ in sum(counts.values(), Counter()).most_common()]
    everywhere = list(dict.fromkeys([*everywhere, *(each for own in established.values() for each in own)]))
    sections: defaultdict[Hashable, list[Statement]] = defaultdict(list)
    for statement in statements:
        sections[section_of(statement)].append(statement)
    found = {}
    for section, own in sections.items():
        known = established.get(section) or established.get(own[0].study)
        words = list(dict.fromkeys(each.words for each in own))[:50]

        def merit(
            preparation: Preparation, section: Hashable = section, words: Sequence[str] = words
        ) -> float:
            source = preparation.source
            named = sum(each**2 for each in sorted(source.named_in(words).values())[-6:])
            return named + 3 * (preparation in everywhere) - selection.table_price(source, section)

        found[section] = known or sorted([*everywhere, *plain.values()], key=merit, reverse=True)[:1]
    return found or {"": list(plain.values())[:3]}


class _Weighing:
    """The analyses that the document reports so far.

    ``shown`` has the hypothesis of each statement whose digits are known, and ``judged`` those with any
    verdict.
    """

    def __init__(
        self,
        reading: Reading,
        vocabulary: Vocabulary,
        statements: Sequence[Statement],
        selected: Mapping[Statement, Hypothesis],
    ) -> None:
        self.reading, self.vocabulary, self.selected = reading, vocabulary, selected
        self.statements = statements
        self.reported: dict[Hypothesis, list[Judgement]] = {}
        self.shown, self.judged = dict(selected), set[Statement]()
        self._holding = {number: each for each in statements for number in each.numbers}
        self._analyses: dict[Analysed, Hypothesis] = {}

    def expect(self, called: Mapping[Analysed, Hypothesis]) -> None:
        """Notes what the authors' calls explain at a glance, so that nothing is guessed at for that."""
        witnesses = Witnesses(self.statements)
        for analysed, hypothesis in called.items():
            for statement in witnesses.shown_by(analysed):
                self.judged.add(statement)
                if not any(len(hypothesis.options[key]) > 1 for key in hypothesis.lists):
                    self.shown[statement] = hypothesis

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
        believed = _believed((analyses[each], own) for each, own in found.items())
        found = {a: own for a, own in found.items() if analyses[a].preparation.source in believed}
        self._analyses = {each: analyses[each] for each in found}
        self.reported = {analyses[each]: own for each, own in found.items()}
        self.shown, self.judged = dict(self.selected), set()
        for hypothesis, own in self.reported.items():
            for each in own:
                if statement := self._holding.get(each.comparison.entry.number):
                    self.judged.add(statement)
                    if each.explanation == "right" and not each.comparison.is_count:
                        self.shown[statement] = hypothesis.about(names_of([each]))
        return any(each.explanation == "right" for a in fresh for each in found.get(a, ()))


def _believed(found: Iterable[tuple[Hypothesis, Sequence[Judgement]]]) -> set[Source]:
    """The tables that the screens, the code, the document's words or long numbers show to be its own.

    Names propose thousands of values for any table, so short numbers that name no column show nothing.
    """

    def shows(hypothesis: Hypothesis, judgement: Judgement) -> bool:
        mentioned = hypothesis.preparation.source.mentioned(judgement.statement)
        is_named = any(mentioned.get(name, 0) > SURELY_NAMED - NAMED for name in hypothesis.columns)
        return is_named or judgement.candidate.same > 2 * PARAMETERS.discovery_bits

    return {
        each.preparation.source
        for each, judged in found
        if each.origin != "names"
        or each.preparation.source.is_named
        or not each.columns
        or any(shows(each, e) for e in judged)
    }


def _is_borne_out(judged: Sequence[Judgement]) -> bool:
    """Whether most of the numbers that could speak for an analysis are right."""
    own = [
        each.explanation == "right" for each in judged if each.comparison.entry.role not in ("count", "df")
    ]
    own = own or [each.explanation == "right" for each in judged]
    return 2 * sum(own) > len(own)


def names_of(judged: Iterable[Judgement]) -> set[str]:
    """The variables, terms and levels that some numbers are of."""
    names = {
        name
        for each in judged
        for cell in (each.comparison.cell, each.candidate.subject)
        for name in cell.names
    }
    return names | {part for name in names for part in re.split(", | − ", name)}
