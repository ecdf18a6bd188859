"""Find the analyses that a document reports.

1. Preparations of the deposit's tables are screened, and those whose digits repay their price are believed.
2. Their hits, the authors' calls and the analyses that each result names become hypotheses.
3. These are fitted, and weighed against the document as a spec's analyses are. Those that it reports stay.

Every limit is a count, so that a search gives the same answer on any machine.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ..._data.deposit import Deposit
from ..._declare.method import Method
from ..._document.reported import Reading
from ..._document.spelling import Vocabulary
from ..._document.statement import Number
from ..labels import Labels
from ..matching.catalogue import Analysed, Catalogue
from ..matching.match import match
from ..matching.weighing import Judgement
from ..names import Names
from ..statements import Statement
from ..tables import statements_in
from .code import proposed_by_code
from .exploring import Exploration
from .hypothesis import Hypothesis, fitted, merged
from .joins import joined
from .preparation import Preparation, Source
from .proposers import first_choices
from .questions import Asker, follow_ups, of_lists, of_table
from .selection import Selection, section_of
from .stated import rules_in, stated_in

Progress = Callable[[str, float | None], None]

# How many hypotheses are fitted beside those that the screens found, and on how many cells in all.
_MOST_FITS, _MOST_CELLS = 120, 20_000_000


@dataclass(frozen=True)
class Found:
    """``reported`` has each hypothesis that the document reports, with the judgements on its numbers.

    ``likeliest`` has the preparation that comes nearest to each section, whether or not it is believed,
    ``established`` the studies for which one is, and ``lacking`` the names of the authors' calls that no
    method computes.
    """

    statements: Sequence[Statement]
    sources: Sequence[Source]
    reported: Mapping[Hypothesis, Sequence[Judgement]]
    likeliest: Mapping[Hashable, Sequence[Preparation]]
    established: Collection[str]
    lacking: Sequence[str]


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
        code = proposed_by_code(
            reading.text, deposit.scripts, deposited, {each.name: each for each in methods}
        )
        selection = Selection(statements, sources)
        exploration = Exploration(
            statements,
            selection,
            methods,
            list(rules_in(reading)),
            lambda share: progress("Searching the data", share),
        )
        for source in sources:
            exploration.offer(source, first_choices(source), promise=20 - 10 * bool(source.offer.parts))
        for preparation in code.preparations:
            exploration.offer(
                preparation.source, preparation.choices, promise=sum(c.cost for c in preparation.choices)
            )
        exploration.run()
        selection.choose(exploration.screenings)
        likeliest = _likeliest(statements, selection, exploration, sources)
        leads = {
            statement: Hypothesis(lead.preparation, *lead.hit.analysis, origin="numbers")
            for statement, lead in sorted(selection.leads.items(), key=lambda each: each[0].start)
        }
        proposed = _by_name(statements, leads, likeliest, methods, reading)
        hypotheses = _within_limits(merged(leads.values()), code.hypotheses, merged(proposed))
        progress("Fitting the analyses", None)
        analyses = fitted(hypotheses)
        progress("Weighing the analyses", None)
        reported = _reported(reading, vocabulary, analyses)
        if more := _further(statements, reported, hypotheses, methods):
            analyses = {
                each: own for each, own in analyses.items() if own in reported or own.origin == "numbers"
            } | fitted(more)
            reported = _reported(reading, vocabulary, analyses)
    reported = {each: [] for each in analyses.values() if each.origin == "numbers"} | reported
    established = {statement.study for statement in leads}
    return Found(statements, sources, reported, likeliest, established, list(dict.fromkeys(code.lacking)))


def _likeliest(
    statements: Sequence[Statement], selection: Selection, exploration: Exploration, sources: Sequence[Source]
) -> dict[Hashable, list[Preparation]]:
    """A section's own preparations; or else those of its study, the nearest, or the best-named table as it is."""
    plain = {each.source: each for each in reversed(exploration.tried)}
    plain |= {each: each.unprepared for each in sources if each not in plain and not each.repeats}
    everywhere = list(dict.fromkeys(each for own in selection.established.values() for each in own))
    sections: defaultdict[Hashable, list[Statement]] = defaultdict(list)
    for statement in statements:
        sections[section_of(statement)].append(statement)
    found = {}
    for section, own in sections.items():
        known = selection.established.get(section) or selection.established.get(own[0].study)
        words = list(dict.fromkeys(each.words for each in own))[:50]

        def merit(
            preparation: Preparation, section: Hashable = section, words: Sequence[str] = words
        ) -> float:
            source = preparation.source
            named = sum(each**2 for each in sorted(source.named_in(words).values())[-6:])
            return named + 3 * (preparation in everywhere) - selection.table_price(source, section)

        found[section] = known or sorted([*everywhere, *plain.values()], key=merit, reverse=True)[:1]
    return found or {"": list(plain.values())[:3]}


def _by_name(
    statements: Sequence[Statement],
    leads: Mapping[Statement, Hypothesis],
    likeliest: Mapping[Hashable, Sequence[Preparation]],
    methods: Sequence[Method[Any]],
    reading: Reading,
) -> Iterator[Hypothesis]:
    """What follows from the leads, then what each result names, and last what tables and lists name."""
    asker = Asker(leads, methods)
    yield from (each for lead in merged(leads.values()) for each in follow_ups(lead))
    tables: defaultdict[object, list[Statement]] = defaultdict(list)
    for statement in sorted(statements, key=lambda each: not asker.beside(each)):
        own = [each.preparation for each in asker.beside(statement)[:1]] + [*likeliest[section_of(statement)]]
        for preparation in list(dict.fromkeys(own))[:2]:
            yield from asker.ask(statement, preparation)
        tables[statement.group] += [statement] if statement.in_table else []
    for rows in (rows for rows in tables.values() if any(each not in leads for each in rows)):
        yield from of_table(rows, likeliest[section_of(rows[0])][0], methods)
    # Arrays of numbers under no label, and statistics of several variables, have no screen.
    unexplained = [each for each in statements if each not in leads]
    kinds = {kind for each in unexplained for entry in each.entries if entry.is_test for kind in entry.kinds}
    labelled = {number for each in statements for e in each.entries if e.kind for number in [e.number]}
    kinds |= {""} if any(labelled.isdisjoint(array.numbers) for array in reading.arrays) else set()
    for preparation in islice(dict.fromkeys(each for own in likeliest.values() for each in own), 3):
        yield from of_lists(preparation, kinds, methods)


def _further(
    statements: Sequence[Statement],
    reported: Mapping[Hypothesis, Sequence[Judgement]],
    tried: Iterable[Hypothesis],
    methods: Sequence[Method[Any]],
) -> list[Hypothesis]:
    """What follows from the analyses that code and names, and not the screens, have found."""
    right = {
        h: [e.statement for e in own if e.explanation == "right"]
        for h, own in reported.items()
        if h.origin != "numbers"
    }
    found = {statement.start: (statement, each) for each, own in right.items() for statement in own}
    judged = {each.statement.start for own in reported.values() for each in own}
    asker, known = Asker(dict(found.values()), methods), {each.identity for each in tried}
    proposed = [each for hypothesis, own in right.items() if own for each in follow_ups(hypothesis)]
    for statement in (each for each in statements if each.start not in judged):
        proposed += (
            h for near in asker.beside(statement)[:1] for h in asker.ask(statement, near.preparation)
        )
    fresh = merged(each for each in proposed if each.identity not in known)
    return _within_limits([], [], [each for each in fresh if each.identity not in known])[: _MOST_FITS // 2]


def _within_limits(leads: Sequence[Hypothesis], *others: Sequence[Hypothesis]) -> list[Hypothesis]:
    kept = {each.identity: each for each in leads}
    for own in others:
        cells, fresh = 0, {each.identity: each for each in own if each.identity not in kept}
        for identity, each in islice(fresh.items(), _MOST_FITS):
            streamed = each.preparation.dataset.streamed
            cells += _MOST_CELLS // 12 if streamed else each.preparation.table.size * len(each.columns)
            kept |= {identity: each} if cells <= _MOST_CELLS else {}
    return list(kept.values())


def _reported(
    reading: Reading, vocabulary: Vocabulary, analyses: Mapping[Analysed, Hypothesis]
) -> dict[Hypothesis, list[Judgement]]:
    catalogue = Catalogue(analyses)
    judged: Mapping[Number, Judgement] = match(
        reading, catalogue, Labels(vocabulary, catalogue.names), confirmed=False
    )
    reported: defaultdict[Hypothesis, list[Judgement]] = defaultdict(list)
    for each in judged.values():
        for analysis in dict.fromkeys([each.comparison.cell.version.analysis, each.candidate.analysis]):
            reported[analyses[analysis]].append(each)
    return dict(reported)
