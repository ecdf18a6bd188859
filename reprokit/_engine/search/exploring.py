"""The order in which preparations are screened: the cheapest first, and those near one that nearly fits."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cache
from itertools import count
from typing import Any

from ..._declare.method import Method
from ..model import PARAMETERS
from ..statements import Statement
from .preparation import Choice, Preparation, Source
from .proposers import Choices, further
from .questions import predictors
from .rows import flag_conditions
from .screening import batches, hits, probes_of
from .selection import Screening, Selection, section_of
from .stated import Rule, df_by_kind, sample_sizes

# The work that a search may do, in thousandths of a second on a usual machine. It is counted, and not timed.
_BUDGET = 2_500
_MOST_PROMISE, _MOST_PRICE = 14, 9


class Exploration:
    """``screenings`` has what each preparation that was ``tried`` could explain."""

    def __init__(
        self,
        statements: Sequence[Statement],
        selection: Selection,
        methods: Sequence[Method[Any]],
        rules: Sequence[Rule],
        progress: Callable[[float], None],
    ) -> None:
        self.selection, self.methods, self.rules, self.progress = selection, methods, rules, progress
        self.screenings: list[Screening] = []
        self.tried: list[Preparation] = []
        self._open = list(statements)
        self._explaining: defaultdict[Hashable, set[Source]] = defaultdict(set)
        self._stated: dict[tuple[Source, Hashable], Choice] = {}
        self._probes_of = cache(probes_of)
        self._queue: list[tuple[float, int, Source, Choices | Preparation]] = []
        self._order, self._seen, self._work = count(), set[Hashable](), 0.0

    def offer(self, source: Source, choices: Choices, promise: float = 0) -> None:
        # An exclusion that the document states is so by whichever way the search comes to it.
        self._stated |= {(source, each.identity): each for each in choices if each.stated}
        choices = tuple(self._stated.get((source, each.identity), each) for each in choices)
        price = sum(each.cost for each in choices) - promise
        if price < _MOST_PRICE:
            heapq.heappush(self._queue, (price, next(self._order), source, choices))

    def run(self) -> None:
        """A preparation that promises more than it costs is still tried once the usual budget is spent."""
        while self._queue and self._work < _BUDGET * (2 if self._queue[0][0] < -4 else 1):
            price, _, source, task = heapq.heappop(self._queue)
            self.progress(min(self._work / _BUDGET, 1))
            if isinstance(task, Preparation):
                self._refine(task, price)
            elif self._probes_of(self._sought(source)) and (preparation := self._prepared(source, task)):
                self._screen(preparation)

    def _sought(self, source: Source) -> tuple[Statement, ...]:
        """The open statements. One study's table is not searched for those of a study with its own."""
        homes = self._explaining
        if not any(source in own for own in homes.values()):
            return tuple(self._open)
        return tuple(each for each in self._open if source in homes.get(section_of(each), [source]))

    def _prepared(self, source: Source, choices: Choices) -> Preparation | None:
        """None if it fails, or gives rows that were screened already."""
        if (steps := (source, frozenset(each.identity for each in choices))) in self._seen:
            return None
        self._seen.add(steps)
        self._work += 0.5 + len(choices) * source.offer.table.size * len(source.offer.table.columns) / 50_000
        preparation = Preparation.of(source, choices)
        if preparation is None:
            return None
        columns = preparation.table.columns
        numbers = [each.numbers.values.tobytes() for each in columns.values() if each.numbers]
        if (rows := (source, preparation.table.size, hash((*columns, *numbers)))) in self._seen:
            return None
        self._seen.add(rows)
        return preparation

    def _screen(self, preparation: Preparation) -> None:
        source, sought = preparation.source, self._sought(preparation.source)
        stated, sizes = replace(source.stated, df=df_by_kind(sought)), sample_sizes(sought, counted=False)
        found = batches(preparation, self.methods, stated, sizes, predictors(preparation, sought))
        screenings = self.selection.named(preparation, hits(found, self._probes_of(sought)))
        for hit in (hit for each in screenings for hit in each.hits):
            hit.result.detach()
        cost = sum(each.cost for each in preparation.choices)
        results = sum(next(iter(each.screened.values.values())).size for each in found)
        width = len(preparation.measures)
        work = 5 + width / 12 + len(found) * (0.4 + width * preparation.table.size / 150_000)
        # Wide tables as they stand must leave some of the budget for their steps.
        self._work += min(work + results / 2_000, _BUDGET if cost else _BUDGET / 8)
        self.tried.append(preparation)
        self.screenings += screenings
        for screening in screenings:
            gain, selected = self.selection.gain(screening)
            if gain > self.selection.price(preparation, screening.section) + PARAMETERS.discovery_bits:
                self._explaining[screening.section].add(source)
                # A result of the rows that a flag keeps stays open, so that the flag is tried as a step.
                flags = flag_conditions(preparation.parts).keys()
                done = {
                    each
                    for each, (_, hit, _) in selected.items()
                    if hit.exact and flags.isdisjoint(hit.names)
                }
                self._open = [each for each in self._open if each not in done]
        price = cost - self._promise(preparation, screenings)
        heapq.heappush(self._queue, (price, next(self._order), source, preparation))

    def _promise(self, preparation: Preparation, screenings: Sequence[Screening]) -> float:
        """How near it comes to the statements that are still open, in bits."""
        unexplained, best = set(self._open), 0.0
        for each in screenings:
            rest = Screening(
                preparation, each.section, [hit for hit in each.hits if hit.statement in unexplained]
            )
            is_ours = self.selection.gain(each)[0] > self.selection.price(preparation, each.section)
            best = max(best, (self.selection.gain(rest)[0] if rest.hits else 0) + 2 * is_ours)
        return min(best, _MOST_PROMISE)

    def _refine(self, preparation: Preparation, price: float) -> None:
        own = [each for each in self.screenings if each.preparation is preparation]
        promise, cost = self._promise(preparation, own), sum(each.cost for each in preparation.choices)
        if cost - promise > price + 1e-9:
            heapq.heappush(self._queue, (cost - promise, next(self._order), preparation.source, preparation))
            return
        source, sought = preparation.source, self._sought(preparation.source)
        titled = [each for each in sought if source.is_of_study(each.study)]
        self._work += 1 + preparation.table.size * len(preparation.table.columns) / 10_000
        for choices in further(preparation, sample_sizes(titled or sought), self.rules):
            self.offer(source, choices, promise - 2 * bool(source.offer.parts))
