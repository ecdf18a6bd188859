"""The order in which preparations are screened: the cheapest first, and those near one that nearly fits."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import count
from typing import Any

from ..._declare.method import Method
from ..model import PARAMETERS
from ..statements import Statement
from .preparation import Preparation, Source
from .proposers import Choices, further
from .questions import predictors
from .screening import batches, hits, probes_of
from .selection import Screening, Selection
from .stated import Rule, sample_sizes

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
        self.screened = 0
        self._open = list(statements)
        self._sizes, self._probes = sample_sizes(statements), probes_of(statements)
        self._queue: list[tuple[float, int, Source, Choices | Preparation]] = []
        self._order, self._seen, self._work = count(), set[Hashable](), 0.0

    def offer(self, source: Source, choices: Choices, promise: float = 0) -> None:
        price = sum(each.cost for each in choices) - promise
        if price < _MOST_PRICE:
            heapq.heappush(self._queue, (price, next(self._order), source, choices))

    def run(self) -> None:
        """A preparation that promises more than it costs is still tried once the usual budget is spent."""
        while self._queue and self._probes and self._work < _BUDGET * (2 if self._queue[0][0] < -4 else 1):
            price, _, source, task = heapq.heappop(self._queue)
            self.progress(min(self._work / _BUDGET, 1))
            if isinstance(task, Preparation):
                self._refine(task, price)
            elif preparation := self._prepared(source, task):
                self._screen(preparation)

    def _prepared(self, source: Source, choices: Choices) -> Preparation | None:
        """None if it fails, or gives rows that were screened already."""
        if (steps := (source, frozenset(each.step for each in choices))) in self._seen:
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
        sizes = sample_sizes(self._open, counted=False)
        found = batches(preparation, self.methods, sizes, predictors(preparation, self._open))
        screenings = self.selection.named(preparation, hits(found, self._probes))
        results = sum(next(iter(each.screened.values.values())).size for each in found)
        cells = preparation.variables.values.size
        self._work += (
            5 + len(preparation.variables.names) / 12 + len(found) * (0.4 + cells / 150_000) + results / 2_000
        )
        self.screened += results
        self.tried.append(preparation)
        self.screenings += screenings
        for screening in screenings:
            gain, leads = self.selection.gain(screening)
            if gain > self.selection.price(preparation, screening.section) + PARAMETERS.discovery_bits:
                self._close(each for each, lead in leads.items() if lead.hit.exact)
        cost = sum(each.cost for each in preparation.choices)
        heapq.heappush(
            self._queue,
            (
                cost - self._promise(preparation, screenings),
                next(self._order),
                preparation.source,
                preparation,
            ),
        )

    def _close(self, explained: Iterable[Statement]) -> None:
        """Statements that are surely explained are looked for no further."""
        if done := set(explained).intersection(self._open):
            self._open = [each for each in self._open if each not in done]
            self._sizes, self._probes = sample_sizes(self._open), probes_of(self._open)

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
        source = preparation.source
        titled = [each for each in self._open if each.study.rstrip("abcdefgh") in source.studies]
        self._work += 1 + preparation.table.size * len(preparation.table.columns) / 10_000
        for choices in further(preparation, sample_sizes(titled) if titled else self._sizes, self.rules):
            self.offer(source, choices, promise - 2 * bool(source.offer.parts))
