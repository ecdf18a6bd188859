"""Which preparation each study has, and which of its screened results the document reports.

Among a million results some match any three digits. So every choice has a price in bits, which is paid once:
the table, each step, the design. The digits of a study's results, taken together, must repay them all.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

from ..model import PARAMETERS
from ..names import NAMED
from ..statements import Statement
from .hypothesis import Hypothesis
from .preparation import Preparation, Source
from .screening import Hit
from .stated import printed_df, sample_sizes

# The shares of a study's results of one kind that a design may account for. All are as likely.
_SHARES = (0.02, 0.06, 0.15, 0.4, 0.8)
_NEIGHBOUR_BITS = -math.log2(PARAMETERS.neighbour)
SURE_BITS = math.log2(PARAMETERS.sure / (1 - PARAMETERS.sure))
# The odds, in bits, at which a hit of a believed preparation is fitted.
LIKELY_BITS = SURE_BITS - 1


def section_of(statement: Statement) -> Hashable:
    """A table may be printed far from its study's text, so it stands for itself."""
    return statement.group if statement.in_table else statement.study


def _class_of(statement: Statement) -> Hashable:
    return section_of(statement), statement.lead.kind, printed_df(statement), len(statement.entries) > 1


class Selected(NamedTuple):
    """A hit that is believed, with its evidence in bits after all its prices but the preparation's."""

    preparation: Preparation
    hit: Hit
    bits: float


class RunnerUp(NamedTuple):
    """A preparation whose hits fall short of its price by a ``debt`` in bits, which others must repay."""

    preparation: Preparation
    selected: Mapping[Statement, Selected]
    debt: float


@dataclass(eq=False)
class Screening:
    """The hits of one preparation in one section."""

    preparation: Preparation
    section: Hashable
    hits: list[Hit]


def mixture(bits: Iterable[float], others: int) -> tuple[float, float]:
    """The evidence that some unknown share of the statements are a design's, and the likeliest share.

    ``bits`` is the evidence of those that it fits, and it could have explained so many ``others``.
    """
    odds = [2 ** min(each, 200) for each in bits]
    totals = [sum(math.log2(1 - s + s * each) for each in odds) + others * math.log2(1 - s) for s in _SHARES]
    best = max(totals)
    return best + math.log2(sum(2 ** (t - best) for t in totals) / len(totals)), _SHARES[totals.index(best)]


class Selection:
    """``selected`` has each statement's best hit, and ``established`` each section's preparations."""

    def __init__(self, statements: Sequence[Statement], sources: Sequence[Source]) -> None:
        self.selected: dict[Statement, Selected] = {}
        self.established: defaultdict[Hashable, list[Preparation]] = defaultdict(list)
        self._classes = Counter(map(_class_of, statements))
        self._studies = {section_of(each): each.study for each in statements}
        self._sources = sources
        self._sizes = {
            section: sample_sizes((each for each in statements if section_of(each) == section), counted=False)
            for section in self._studies
        }

    def named(self, preparation: Preparation, found: Iterable[Hit]) -> list[Screening]:
        """The hits by section, with what the words say for each. Those that could add up to nothing go."""
        designs: defaultdict[Hashable, list[Hit]] = defaultdict(list)
        for hit in found:
            designs[section_of(hit.statement), hit.design].append(hit)
        sections: defaultdict[Hashable, list[Hit]] = defaultdict(list)
        for own in (
            own
            for own in designs.values()
            if sum(max(hit.bits, hit.near_bits) for hit in own) > own[0].design_cost
        ):
            for hit in (each for each in own if not _is_circular(preparation, each)):
                named = hit.less(-_naming(preparation, hit))
                # It stays open for the same rows with each participant once.
                if preparation.people.are_subject_of(hit.names):
                    named = named.less(PARAMETERS.repeated_bits, exact=False)
                sections[section_of(hit.statement)].append(named)
        return [Screening(preparation, section, own) for section, own in sections.items()]

    def gain(self, screening: Screening) -> tuple[float, dict[Statement, Selected]]:
        """What its designs add to the hits selected so far, before its own price, and the new hits."""
        designs: defaultdict[Hashable, list[Hit]] = defaultdict(list)
        for hit in screening.hits:
            designs[hit.design].append(hit)
        # Hits that have no design in common each pay for their own.
        kinds: defaultdict[object, list[Hit]] = defaultdict(list)
        for hit in screening.hits:
            lead = hit.statement.lead
            kinds[lead.is_test, lead.kind == "quantity", len(hit.statement.entries) > 1].append(
                hit.less(hit.design_cost, design_cost=0)
            )
        total, found = 0.0, dict[Statement, Selected]()
        first = [
            (self._evidence(own, found)[0], k, own) for k, own in enumerate(designs.values()) if len(own) > 1
        ]
        for own in [*(own for bits, _, own in sorted(first, reverse=True) if bits > 0), *kinds.values()]:
            bits, believed = self._evidence(own, found)
            if bits > (SURE_BITS if own[0].design_cost else 0):
                total += max(bits, 0)
                found |= {
                    hit.statement: Selected(screening.preparation, hit, own_bits)
                    for hit, own_bits in believed
                }
        return total, found

    def _evidence(
        self, own: Sequence[Hit], found: Mapping[Statement, Selected]
    ) -> tuple[float, list[tuple[Hit, float]]]:
        """As the run that the document reports, or as a neighbour of it."""
        nearby = [
            hit._replace(bits=hit.near_bits, design_cost=hit.design_cost + _NEIGHBOUR_BITS) for hit in own
        ]
        ways = [own, nearby] if not all(hit.exact for hit in own) else [own]
        return max((self._evidence_of(each, found) for each in ways), key=lambda each: each[0])

    def _evidence_of(
        self, own: Sequence[Hit], found: Mapping[Statement, Selected]
    ) -> tuple[float, list[tuple[Hit, float]]]:
        def beyond_known(hit: Hit) -> float:
            known = found.get(hit.statement) or self.selected.get(hit.statement)
            return hit.bits - (known.bits if known else 0)

        best = {hit.statement: hit for hit in sorted(own, key=beyond_known)}
        # A result that is printed twice is evidence once.
        distinct = {tuple(number.text for number in each.numbers): hit for each, hit in best.items()}
        eligible = sum(self._classes[each] for each in set(map(_class_of, best)))
        bits, share = mixture(map(beyond_known, distinct.values()), max(eligible - len(best), 0))
        prior = math.log2(share / (1 - share))
        believed = [(hit, hit.bits) for hit in best.values() if beyond_known(hit) + prior > LIKELY_BITS]
        return bits - own[0].design_cost, believed

    def price(self, preparation: Preparation, section: Hashable) -> float:
        return self.steps_price(preparation) + self.entry_price(preparation, section)

    def steps_price(self, preparation: Preparation) -> float:
        """A step that another preparation has paid for is free on the same table, and cheap on another."""
        paid = [each for own in self.established.values() for each in own]
        own = {c.identity for each in paid if each.source is preparation.source for c in each.choices}
        elsewhere = {c.identity for each in paid for c in each.choices}
        return sum(
            c.cost * (0 if c.identity in own else 0.3 if c.identity in elsewhere else 1)
            for c in preparation.choices
        )

    def entry_price(self, preparation: Preparation, section: Hashable) -> float:
        """What it takes to believe that a table is this section's."""
        source, table = preparation.source, self.table_price(preparation.source, section)
        having = [
            name for name, own in self.established.items() if any(each.source is source for each in own)
        ]
        if section in having:
            return 0
        if having and not source.is_of_other_study(self._studies[section]):
            return min(table, 2) + 1
        # A stranger's table would hardly have the document's words for its columns, or its number of cases.
        fits = self._sizes[section][preparation.table.size] > 0 and all(
            c.cost < 4 for c in preparation.choices
        )
        signs = PARAMETERS.company_bits * (source.is_named + fits)
        return table + max(PARAMETERS.discovery_bits - signs, SURE_BITS)

    def table_price(self, source: Source, section: Hashable) -> float:
        """A table whose title has the study's number is likelier to be that study's, and a stack less so."""
        study = self._studies[section]

        def weight(each: Source) -> float:
            titled = 8 if each.is_of_study(study) else 0.25 if each.is_of_other_study(study) else 1
            # The blocks of one sheet are as likely to be one study as to be several.
            share = 1 if "range_column" in each.offer.keys else 1 / 4
            return titled * (len(each.offer.parts) * share or 1)

        return math.log2(sum(map(weight, self._sources)) / weight(source))

    def choose(self, screenings: Sequence[Screening]) -> None:
        """Give a section the table whose preparations together gain the most, and go on while any pays."""
        tables: defaultdict[Hashable, list[Screening]] = defaultdict(list)
        for each in screenings:
            if self.gain(each)[0] > 0.3 * self.steps_price(each.preparation):
                tables[each.preparation.source, each.section].append(each)
        profits = {key: self._tried(own)[0] for key, own in tables.items()}
        while profits:
            best = max(profits, key=profits.__getitem__)
            profit, after = self._tried(tables[best])
            if profit < profits[best] - 1e-9:
                profits[best] = profit
            elif profit <= 0:
                return
            else:
                self.selected, self.established = after.selected, after.established
                del profits[best]
                # Other sections may now have its table, or its steps, for less.
                profits = {
                    key: each if each > 0 else self._tried(tables[key])[0] for key, each in profits.items()
                }

    def runners_up(self, screenings: Sequence[Screening]) -> list[RunnerUp]:
        """For each section that has no preparation, the one that would be believed if its table were."""
        best: dict[Hashable, RunnerUp] = {}
        for each in (each for each in screenings if not self.established.get(each.section)):
            gain, selected = self.gain(each)
            debt = self.price(each.preparation, each.section) - gain
            rival = best[each.section].debt if each.section in best else PARAMETERS.discovery_bits
            if selected and debt < rival:
                best[each.section] = RunnerUp(each.preparation, selected, debt)
        return list(best.values())

    def _tried(self, screenings: Sequence[Screening]) -> tuple[float, Selection]:
        """The profit in bits of believing the best of one table's preparations, and the new selection."""
        after, left, profit = copy(self), list(screenings), 0.0
        after.selected = dict(self.selected)
        after.established = defaultdict(list, {section: [*own] for section, own in self.established.items()})
        while left:
            gains = {each: after.gain(each) for each in left}
            nets = {each: gain - after.steps_price(each.preparation) for each, (gain, _) in gains.items()}
            best, is_first = max(left, key=nets.__getitem__), len(left) == len(screenings)
            if nets[best] < (0 if is_first else SURE_BITS) or not gains[best][1]:
                return (-math.inf if is_first else profit), after
            profit += nets[best] - after.entry_price(best.preparation, best.section)
            after.selected |= gains[best][1]
            after.established[best.section].append(best.preparation)
            left = [each for each in left if each is not best and gains[each][0] > SURE_BITS]
        return profit, after


def _is_circular(preparation: Preparation, hit: Hit) -> bool:
    """Whether it is a model of a score on one of the columns that the score is made of."""
    is_of_score = "formula" in hit.analysis[1] and not preparation.table.columns.keys() >= {*hit.names[:1]}
    return is_of_score and preparation.are_redundant(Hypothesis(preparation, *hit.analysis).columns)


def _naming(preparation: Preparation, hit: Hit) -> float:
    """Half of all results are of the columns that their words name, if the words name any."""
    mentioned = preparation.source.mentioned(hit.statement)
    columns = preparation.source.offer.table.columns
    spelled = sum(strength**2 for name, strength in mentioned.items() if name in columns and strength > NAMED)
    if not spelled:
        return 0
    own = sorted(
        (preparation.naming(name, mentioned, hit.statement.words) ** 2 for name in hit.names), reverse=True
    )[:2]
    return (
        sum(math.log2(0.6 + 0.4 * each * len(columns) / max(spelled, 1)) for each in own)
        / max(len(own), 1) ** 0.5
    )
