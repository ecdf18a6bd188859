"""Find the analyses that a document reports.

1. Preparations of the deposit's tables are screened, and those whose digits repay their price are believed.
2. Their hits and the authors' calls are fitted, and then the analyses that the remaining results name.
3. All are weighed against the document as a spec's analyses are. Those that it reports stay.

Every limit is a count, so that a search gives the same answer on any machine.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ..._data.deposit import Deposit
from ..._declare.method import Method
from ..._document.reported import Reading
from ..._document.spelling import Vocabulary
from ..labels import Labels
from ..matching.judging import Judgement
from ..matching.weighing import MANY_STATEMENTS
from ..names import Names
from ..statements import Statement
from ..tables import statements_in
from .belief import Belief
from .by_name import ByName, recognised
from .code import AuthorsCode
from .exploring import Exploration
from .fitting import Fitter
from .hypothesis import Hypothesis, merged
from .joins import joined
from .lacking import lacking_in
from .preparation import Preparation, Source
from .proposers import first_choices, stated_exclusions
from .relatives import relatives
from .selection import Selection, section_of
from .stated import rules_in, sample_sizes, stated_in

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
        selection, fitter = exploration.selection, Fitter()
        progress("Fitting the analyses", None)
        selected = relatives(selection, exploration.screenings) | selection.selected
        belief = Belief(
            reading, vocabulary, statements, selected, selection.runners_up(exploration.screenings)
        )
        usual = Counter(each.preparation for each in selection.selected.values()).most_common()
        called = code.analyses(statements, [each for each, _ in usual], fitter)
        called |= fitter.all(recognised(deposited, methods))
        belief.expect(called)
        progress("Weighing the analyses", None)
        # A second round asks for what stands beside the results that names have found.
        for is_first in (True,) if belief.judged or len(statements) > MANY_STATEMENTS else (True, False):
            likeliest = _likeliest(statements, belief, exploration, sources)
            naming = ByName(statements, belief.shown, belief.judged, likeliest, methods, fitter)
            fresh = (called if is_first else {}) | naming.analyses(reading, thoroughly=is_first)
            screened = merged(
                each for statement, each in belief.screened.items() if not naming.covers(statement, each)
            )
            if not belief.add(fresh, fitter.all(screened)):
                break
        belief.turn(fitter)
    likeliest = _likeliest(statements, belief, exploration, sources)
    lacking = lacking_in(reading.text, (each.title for each in methods))
    established = {statement.study for statement in belief.screened}
    return Found(
        statements,
        sources,
        belief.reported,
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
        # One with as many rows as the document has cases comes before any step that is only guessed.
        promise = 15 * (sizes[frame.table.size] > 1)
        exploration.offer(frame.source, frame.choices, promise + sum(each.cost for each in frame.choices))
    exploration.run()
    selection.choose(exploration.screenings)
    return exploration


def _likeliest(
    statements: Sequence[Statement],
    belief: Belief,
    exploration: Exploration,
    sources: Sequence[Source],
) -> dict[Hashable, list[Preparation]]:
    """A section's own preparations; or else its study's, the nearest, or the best-named table as it is."""
    selection, counts = exploration.selection, defaultdict[Hashable, Counter[Preparation]](Counter)
    for statement, hypothesis in belief.shown.items():
        counts[section_of(statement)][hypothesis.preparation] += 1
    established = {section: [each for each, _ in own.most_common(2)] for section, own in counts.items()}
    established = {**selection.established, **established}
    plain = {each.source: each for each in reversed(exploration.tried)}
    plain |= {each: each.unprepared for each in sources if each not in plain}
    everywhere = [each for each, _ in sum(counts.values(), Counter()).most_common()]
    everywhere = list(dict.fromkeys([*everywhere, *(each for own in established.values() for each in own)]))
    sections: defaultdict[Hashable, list[Statement]] = defaultdict(list)
    for statement in statements:
        sections[section_of(statement)].append(statement)
    found, on_trial = {}, {section_of(s) for each in belief.on_trial for s in each.selected}
    for section, own in sections.items():
        known = established.get(section) or established.get(own[0].study)
        words = list(dict.fromkeys(each.words for each in own))[:50]

        def merit(
            preparation: Preparation, section: Hashable = section, words: Sequence[str] = words
        ) -> float:
            source = preparation.source
            named = sum(each**2 for each in sorted(source.named_in(words).values())[-6:])
            return named + 3 * (preparation in everywhere) - selection.table_price(source, section)

        is_sure = known and section not in on_trial
        best = [] if is_sure else sorted([*everywhere, *plain.values()], key=merit, reverse=True)[:1]
        found[section] = _with_people([*(known or ()), *best], everywhere)
    return found or {"": list(plain.values())[:3]}


def _with_people(own: Sequence[Preparation], others: Sequence[Preparation]) -> list[Preparation]:
    """If the first preparation is of trials, one with a row for each participant is put second."""
    found = list(own)
    for trials in own[:1]:
        if trials.people.once:
            alike = (e for e in (*own, *others) if e.source is trials.source and not e.people.once)
            found.insert(1, next(alike, trials.people.once))
    return list(dict.fromkeys(found))
