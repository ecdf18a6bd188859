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
from functools import partial
from itertools import chain

import numpy as np
from scipy.special import gammaincc

from .._core.arrays import Floats
from .._document.statement import Number
from .bank import Bank, Batch, design_of
from .clues import TESTS, Clue
from .data import Data
from .designs import Designs
from .plan import Plan
from .priors import Priors, Sighting
from .simple import Measures, cross_tables, means_and_tests, pairs_of_columns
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


@dataclass(frozen=True, eq=False)
class Hit:
    """``cost_of_measure`` is what is left of the ``cost`` once the design has been paid for."""

    clue: Clue
    plan: Plan
    value: float
    bits: float
    cost: float
    cost_of_measure: float

    @property
    def margin(self) -> float:
        return self.bits - self.cost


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
        self.sheet = Measures(data, priors.ranked(data, clues[:300]))
        self.banks = {
            kind: Bank([c.last_df for c in clues if c.kind == kind])
            for kind in ("mean", "difference", *TESTS)
        }
        self.designs = Designs(self.sheet, priors, share)
        kinds, reading, width = {clue.kind for clue in clues}, priors.reading, len(self.sheet.measures)
        nulls, ranks = null_means(reading), reading.says(r"Spearman|\brho\b|ρ|rank")
        work = 0.0
        for rows in self.sheet.subsets:
            work += rows.mask.sum() * width * (width + len(self.sheet.levels))
            room = {kind for kind in kinds if self.banks[kind].size < share * _MOST_KEPT}
            if rows.filter and work > share * _MOST_WORK:
                break
            if room & {"mean", "difference", "t"}:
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
        for name in clue.beside:
            bits += _bits_beside(clue, name, partial(window.value, close))
        rivals, weights = window.with_df(window.positions, clue.df), self.priors.weights(self.data, clue)
        priors, designs = window.priors(rivals, weights), window.designs(rivals)
        # Authors analyse many measures in one way, so the designs that are known get half of the prior.
        known = np.isin(
            designs, [design_of([*map(self.sheet.place, each)]) for each in self.priors.designs(self.data)]
        )
        priors = priors / priors.sum() + (known * priors / priors[known].sum() if known.any() else 0)
        own, values = priors[np.isin(rivals, close)], window.value(close)
        for k in np.argsort(-np.log2(own) - bits, kind="stable")[:_MOST_HITS]:
            # Twin columns, and types of sums of squares that coincide, are one candidate.
            twins = own[np.abs(values - values[k]) < 1e-7 * values[k]].sum()
            cost = math.log2(priors.sum() / twins) + self.priors.cost_of(self.data, clue)
            if bits[k] > cost - 8 and (
                "formula" not in (plan := bank.plan(close[k])).options or clue.of_model
            ):
                within = math.log2(priors[designs == window.designs(close)[k]].sum() / own[k])
                yield Hit(
                    clue,
                    plan,
                    values[k],
                    bits[k],
                    cost + 1e-3 * math.log2(twins / own[k]),
                    within,
                )


def _bits(number: Number, values: Floats) -> Floats:
    """A last digit that was cut, or rounded twice, still counts for something."""
    gaps = np.abs(values - abs(number.value)) / number.unit
    slack = 1e-7 * abs(number.value) / number.unit
    bits = min(number.bits, 22)
    return np.where(gaps <= 0.501 + slack, bits, np.where(gaps < 1.05, bits - 3, -4.0))


def _bits_beside(clue: Clue, name: str, values_of: Callable[[str], Floats]) -> Floats:
    """A count says little if it is right, and so does a number that follows from the others."""
    number, values = clue.beside[name], values_of(name)
    bits = _bits(number, values)
    if name == "n":
        return np.where(values == number.value, 0.5, -3)
    if name == "estimate":
        bits = np.maximum(bits, _bits(number, values_of("standardised")) - 2)
    follows = name == "criterion" or (name == "se" and clue.kind == "t")
    # Spreads and coefficients of one data set are much alike.
    return np.where(np.isnan(values), 0, np.clip(bits, -0.5, 0.5) if follows else bits - 1)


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
            hits = [hit for shelf in self.shelves for clue in self.open for hit in shelf.hits(clue)]
            leads = sorted(chain(_of_one_analysis(hits), _of_one_design(hits)), key=lambda lead: -lead.margin)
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
        self.priors.add([Sighting(plan, plan.measures, clue.at, clue.group, clue.study)])
        return Lead(
            [replace(hit, plan=replace(plan, proved=True, cost=lead.hits[0].cost)) for hit in lead.hits],
            lead.margin,
        )


def _best_of_each_clue(hits: Sequence[Hit], by: Callable[[Plan], object]) -> Iterator[list[Hit]]:
    """For the hits of one study that are alike ``by`` their plans. A value that recurs counts once."""
    alike: defaultdict[object, dict[Clue, Hit]] = defaultdict(dict)
    for hit in sorted(hits, key=lambda hit: -hit.margin):
        alike[hit.clue.study, by(hit.plan)].setdefault(hit.clue, hit)
    return (list(each.values()) for each in alike.values())


def _distinct(hits: Sequence[Hit]) -> list[Hit]:
    firsts = {f"{hit.value:.6g}": hit for hit in reversed(hits)}
    return [hit for hit in hits if hit in firsts.values()]


def _of_one_analysis(hits: Sequence[Hit]) -> Iterator[Lead]:
    """Those in one table, or in sentences that follow each other, as the means of two groups are."""
    for first, *others in _best_of_each_clue(hits, lambda plan: plan.identity):
        near = [h for h in others if h.clue.group == first.clue.group or abs(h.clue.at - first.clue.at) < 300]
        further = sum(max(hit.bits - _LEVEL_BITS, 0) for hit in _distinct([first, *near])[1:])
        yield Lead([first, *near], first.margin + further)


def _of_one_design(hits: Sequence[Hit]) -> Iterator[Lead]:
    """Tests that are each too short may share a design, and pay for it together. The first is the lead."""
    tests = [hit for hit in hits if hit.clue.kind in TESTS and hit.plan.design]
    statements = len({hit.clue for hit in tests})
    for alike in _best_of_each_clue(tests, lambda plan: (plan.data, plan.design)):
        first, *others = _distinct(alike)
        gains = sorted((hit.bits - hit.cost_of_measure for hit in others), reverse=True)
        further = max(sum(gains[:k]) - math.log2(math.comb(statements, k)) for k in range(len(gains) + 1))
        if further > 0 and first.bits - first.cost_of_measure > 1:
            yield Lead([first], first.margin + further)


def is_beyond_chance(margins: Sequence[float], statements: int) -> bool:
    """Whether so many statements would give leads as good as these by chance less than once in 128 searches.

    A chance margin is at worst exponential, so a sum of k is gamma. Each k gets 1/k(k + 1) of the risk.
    """
    best, count = sorted(margins, reverse=True)[:_MOST_HITS], max(statements, len(margins))
    return any(
        math.comb(count, k) * gammaincc(k, max(sum(best[:k]), 0) * math.log(2)) * k * (k + 1) < 1 / 128
        for k in range(1, len(best) + 1)
    )
