"""Find analyses from the document's numbers alone.

Every mean and statistic is looked up among all the candidates of its kind that have its degrees of
freedom. A match is worth the bits in its digits, and costs the bits that it takes to pick that candidate
from those of a like size under the ``priors``. What is left is the logarithm of a Bayes factor: chance
leaves b bits at most once in 2ᵇ searches, however many candidates there were.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._core.arrays import Floats
from .._document.statement import Number
from .bank import Bank, Batch
from .clues import TESTS, Clue
from .data import Data
from .designs import Designs
from .plan import Plan
from .priors import Priors, Sighting
from .simple import Sheet, cross_tables, means_and_tests, pairs_of_columns
from .stated import null_means

# The bits that a candidate must have left, once its table is known to be the document's.
ENOUGH = 4.0
_SURE = 9.0
_ROUNDS = 6
_MOST_HITS = 12
# For all the tables together: the candidates kept of one kind, and the cells that are multiplied.
_MOST_KEPT = 1_000_000
_MOST_WORK = 6e9
# Each further mean in a sentence or a table could have been of any level.
_LEVEL_BITS = 2.0


@dataclass(frozen=True)
class Hit:
    clue: Clue
    plan: Plan
    value: float
    bits: float
    cost: float


@dataclass(frozen=True)
class Lead:
    """The clues of one sentence or table that one analysis explains, and the bits that they have left."""

    hits: Sequence[Hit]
    margin: float

    @property
    def plan(self) -> Plan:
        return self.hits[0].plan


class Shelf:
    """The candidates in one table. ``share`` is its part of the search's limits."""

    def __init__(self, data: Data, priors: Priors, clues: Sequence[Clue], share: float) -> None:
        self.data, self.priors = data, priors
        self.sheet = Sheet(data, priors.ranked(data, clues[:300]))
        self.banks = {kind: Bank([c.last_df for c in clues if c.kind == kind]) for kind in ("mean", *TESTS)}
        self.designs = Designs(self.sheet, priors, share)
        kinds, reading, width = {clue.kind for clue in clues}, priors.reading, len(self.sheet.measures)
        nulls, ranks = null_means(reading), reading.says(r"Spearman|\brho\b|ρ|rank")
        work = 0.0
        for rows in self.sheet.subsets:
            work += rows.mask.sum() * width * (width + len(self.sheet.levels))
            room = {kind for kind in kinds if self.banks[kind].size < share * _MOST_KEPT}
            if rows.filter and work > share * _MOST_WORK:
                break
            if room & {"mean", "t"}:
                self._add(means_and_tests(self.sheet, rows, nulls), room)
            if room & {"r", "t"}:
                self._add(pairs_of_columns(self.sheet, rows, ranks and "r" in room), room)
            if "χ²" in room and self.banks["χ²"].tried < 4_000:
                self._add(cross_tables(self.sheet, rows), room)

    def _add(self, batches: Iterator[Batch], kinds: set[str]) -> None:
        for batch in (batch for batch in batches if batch.kind in kinds):
            self.banks[batch.kind].add(batch)

    def widen(self, clues: Sequence[Clue]) -> None:
        """Which linear models are worth fitting depends on what has been found."""
        self._add(self.designs.tests(clues), {clue.kind for clue in clues})

    def hits(self, clue: Clue) -> Iterator[Hit]:
        bank, number = self.banks[clue.kind], clue.number
        window = bank.near(number)
        close = window.with_df(window.positions[_bits(number, window.values) > 0], clue.df)
        if not close.size:
            return
        bits = _bits(number, window.value(close))
        for name, other in clue.beside.items():
            bits += _bits_beside(name, other, window.value(close, name))
        weights = self.priors.weights(self.data, clue)
        rivals = window.priors(window.with_df(window.positions, clue.df), weights).sum()
        costs = np.log2(rivals / window.priors(close, weights)) + self.priors.cost_of(self.data, clue)
        for k in np.argsort(costs - bits, kind="stable")[:_MOST_HITS]:
            if bits[k] > costs[k] - 8:
                yield Hit(clue, bank.plan(close[k]), window.value(close)[k], bits[k], costs[k])


def _bits(number: Number, values: Floats) -> Floats:
    """A last digit that was cut, or rounded twice, still counts for something."""
    gaps = np.abs(values - abs(number.value)) / number.unit
    slack = 1e-7 * abs(number.value) / number.unit
    bits = min(number.bits, 22)
    return np.where(gaps <= 0.501 + slack, bits, np.where(gaps < 1.05, bits - 3, -4.0))


def _bits_beside(name: str, number: Number, values: Floats) -> Floats:
    """A count says little if it is right, and a criterion follows from its F. Spreads are much alike."""
    bits = _bits(number, values)
    return {"n": np.where(values == number.value, 0.5, -3), "criterion": np.where(bits > 0, 0.5, -0.5)}.get(
        name, bits - 1
    )


class Sieve:
    def __init__(self, priors: Priors, clues: Sequence[Clue], step: Callable[[], None]) -> None:
        """``step`` is called now and then, to show that the search goes on."""
        self.priors, self.open, self.step = priors, [clue for clue in clues if clue.number.value], step
        tables = [data for data in priors.tables if not data.dataset.streamed] if self.open else []
        total = sum(2**-data.cost for data in tables)
        self.shelves = []
        for data in tables:
            self.shelves.append(Shelf(data, priors, self.open, 2**-data.cost / total))
            step()

    @property
    def tried(self) -> int:
        return sum(bank.tried for shelf in self.shelves for bank in shelf.banks.values())

    def leads(self) -> list[Lead]:
        """The sure ones first, since each makes its columns likelier for the rest."""
        taken: list[Lead] = []
        for _ in range(_ROUNDS):
            for shelf in self.shelves:
                shelf.widen(self.open)
                self.step()
            leads = sorted(self._leads(), key=lambda lead: -lead.margin)
            least = _SURE if leads and leads[0].margin >= _SURE else ENOUGH
            before = len(taken)
            for lead in leads:
                if lead.margin >= least and all(hit.clue in self.open for hit in lead.hits):
                    taken.append(self._take(lead))
            if len(taken) == before:
                break
        return taken

    def _take(self, lead: Lead) -> Lead:
        plan, clue = lead.plan, lead.hits[0].clue
        self.open = [each for each in self.open if all(each is not hit.clue for hit in lead.hits)]
        self.priors.add([Sighting(plan.data, frozenset(plan.columns), clue.at, clue.group, clue.study)])
        return Lead([replace(hit, plan=replace(plan, proved=True)) for hit in lead.hits], lead.margin)

    def _leads(self) -> Iterator[Lead]:
        together: defaultdict[tuple[object, str], dict[Clue, Hit]] = defaultdict(dict)
        for hit in (hit for shelf in self.shelves for clue in self.open for hit in shelf.hits(clue)):
            # Prose may give one analysis's results in sentences that follow each other.
            together[hit.clue.study, hit.plan.identity].setdefault(hit.clue, hit)
        for hits in together.values():
            ranked = sorted(hits.values(), key=lambda hit: hit.cost - hit.bits)
            first = ranked[0]
            near = [
                h for h in ranked if h.clue.group == first.clue.group or abs(h.clue.at - first.clue.at) < 300
            ]
            distinct = list({f"{hit.value:.6g}": hit for hit in reversed(near)}.values())
            further = sum(max(hit.bits - _LEVEL_BITS, 0) for hit in distinct if hit is not first)
            yield Lead(near, first.bits - first.cost + further)


def is_beyond_chance(margins: Sequence[float], statements: int) -> bool:
    """Whether some k of the leads, from so many statements, would arise by chance under once in 256 times."""
    best, count = sorted(margins, reverse=True), max(statements, len(margins))
    return any(sum(best[:k]) - math.log2(math.comb(count, k)) - k + 1 >= 8 for k in range(1, len(best) + 1))
