"""Find the analyses that a document reports.

1. Its means may show that some rows were left out: see ``exclusions``.
2. Its calls and its lists of names propose analyses, which are run and tied: see ``proposals``.
3. The numbers that are left are looked up among all that the data could give: see ``sieve``.
4. What usually goes with the analyses found so far is tried too: see ``follow_ups``.
5. The fewest that explain the most are adopted (see ``adoption``), unless chance could have done as well.

Every limit is a count, so that a search repeats.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .adoption import adopted
from .calls import ModelCall, calls_in
from .clues import Scanned
from .code import derivations
from .data import Data
from .exclusions import without_excluded
from .follow_ups import follow_ups
from .priors import Priors, Sighting
from .proposals import Proposals, transformations
from .sieve import Lead, Sieve, is_beyond_chance
from .trials import Trial, Trials


@dataclass(frozen=True)
class Search:
    """``run`` counts the analyses that were computed in full, and ``looked_up`` the values in the sieve."""

    adopted: Sequence[Trial]
    priors: Priors
    run: int
    looked_up: int


def find(reading: Scanned, tables: Sequence[Data], stage: Callable[[str], None]) -> Search:
    calls = calls_in(reading.text)
    tables = _arrangements(reading, calls, tables)
    priors = Priors(reading, tables)
    trials = Trials(reading, lambda: stage(f"Trying analysis {trials.tried + 1}"))

    sources = [Proposals(reading, data) for data in tables]
    proposed = [plan for source in sources for plan in source.from_calls(calls)]
    proposed += [plan for source in sources for plan in source.from_families()]
    proposed += [plan for source in sources for plan in source.from_names()]
    proposed.sort(key=lambda plan: plan.cost)
    found = adopted(reading, trials.promising(trials.run(proposed)))
    priors.add(_sightings(found))
    explained = {match.number for trial in found for tie in trial.ties for match in tie.matches}

    with np.errstate(all="ignore"):
        open_clues = [clue for clue in reading.clues if clue.number not in explained]
        sieve = Sieve(priors, open_clues, lambda: stage("Looking up the document's numbers"))
        leads = sieve.leads()
    proved = trials.promising(trials.run(lead.plan for lead in leads))
    found = list(dict.fromkeys([*found, *proved]))
    ours = _ours([*(each for each in found if not each.plan.proved), *leads], reading)
    if any(each.plan.data not in ours for each in proved):
        # The rest of a lead's table may show what its statistic alone does not.
        ours |= _ours(adopted(reading, found), reading)
    usable = {source for data in ours for source in data.sources}
    found = [each for each in found if each.plan.data.sources <= usable]

    explained |= {
        n for lead in leads for hit in lead.hits for n in (hit.clue.number, *hit.clue.beside.values())
    }
    further = trials.promising(trials.run(follow_ups(reading, found, proposed)), explained)
    stage("Choosing among the analyses")
    kept = adopted(reading, [*dict.fromkeys([*found, *further])]) if further or proved else found
    return Search(kept, priors, trials.tried, sieve.tried)


def _arrangements(reading: Scanned, calls: Sequence[ModelCall], tables: Sequence[Data]) -> list[Data]:
    """With the columns that the document derives, and again without any rows that it leaves out."""

    def derived(data: Data) -> Data:
        return data.deriving(derivations(reading.text, data) | transformations(reading, calls, data))

    whole = list(map(derived, tables))
    priors = Priors(reading, whole)
    with np.errstate(all="ignore"):
        fewer = [without_excluded(data, priors) for data in whole]
    return [*whole, *map(derived, filter(None, fewer))]


def _ours(found: Sequence[Trial | Lead], reading: Scanned) -> set[Data]:
    """The tables that fit the document better than a stranger's would."""
    statements = len(reading.statements) + len(reading.arrays)
    margins: defaultdict[Data, list[float]] = defaultdict(list)
    for each in found:
        margins[each.plan.data].append(each.margin)
    return {data for data, own in margins.items() if is_beyond_chance(own, statements)}


def _sightings(found: Sequence[Trial]) -> Iterator[Sighting]:
    for trial in found:
        for tie in trial.ties:
            measures = tie.subject.names.intersection(trial.plan.measures) or trial.plan.measures
            yield Sighting(trial.plan, measures, tie.start, tie.group, tie.study)
