"""How likely each explanation of a statement is, given its candidates' priors and its digits."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..model import PARAMETERS
from ..statements import Statement
from .candidates import Candidate

_MOST_BITS = 900
# Like statements are not independent, so together they move the odds by no more than this.
_MOST_RARITY = 16


@dataclass(eq=False)
class Weighed:
    """A statement's candidates with their prior weights, beside the weight of its being ``nothing``."""

    statement: Statement
    priors: dict[Candidate, float]
    nothing: float
    neighbour: float = PARAMETERS.neighbour
    foreign: float = 0.0
    """The odds that its whole sentence or table is nothing that we computed."""
    is_vouched_for: bool = False
    """Whether it is prose that has all the names of a result that a person has confirmed."""
    rarity: float = 1.0
    """The odds against its being ours that the statements like it give."""
    chance: float = 0.0
    """The part of ``nothing`` to which those odds apply. The rest is for words that mislead."""

    def __post_init__(self) -> None:
        self._same = {each: prior * 2 ** min(each.same, _MOST_BITS) for each, prior in self.priors.items()}
        self._near = {each: prior * 2 ** min(each.near, _MOST_BITS) for each, prior in self.priors.items()}
        self._sums = sum(self._same.values()), sum(self._near.values())

    @property
    def unexplained(self) -> float:
        return self.nothing + (self.rarity - 1) * self.chance + self.foreign * sum(self.priors.values())

    def same(self, candidate: Candidate) -> float:
        return (1 - self.neighbour) * self._same[candidate]

    def near(self, candidate: Candidate) -> float:
        return self.neighbour * self._near[candidate]

    @property
    def total(self) -> float:
        same, near = self._sums
        return self.unexplained + (1 - self.neighbour) * same + self.neighbour * near

    @cached_property
    def share_ours(self) -> float:
        """The probability that it is ours or a neighbour, by its own words and digits."""
        same, near = self._sums
        ours = (1 - PARAMETERS.neighbour) * same + PARAMETERS.neighbour * near
        return ours / (ours + self.nothing)

    @property
    def best(self) -> Candidate | None:
        return max(self.priors, key=lambda each: self.same(each) + self.near(each), default=None)

    @property
    def matched(self) -> Candidate | None:
        """The result that it surely is, with or without a slip."""
        best = max(self.priors, key=self.same, default=None)
        # Conventions that change only a lesser number, such as a p-value's df, leave it the same result.
        alike = [each for each in self.priors if best and (each.lead == best.lead or each.all_agree)]
        # A neighbour that leaves every digit as it is makes no difference.
        mass = sum(self.same(each) + self.near(each) * each.all_agree for each in alike)
        return best if mass > PARAMETERS.sure * self.total else None

    @property
    def neighboured(self) -> Candidate | None:
        """The result of which it is likely an earlier run or another neighbour, unless it is matched."""
        best = self.best
        alike = (each for each in self.priors if best and each.subject.topic == best.subject.topic)
        mass = sum(self.same(each) + self.near(each) for each in alike)
        return best if mass > PARAMETERS.likely * self.total and not self.matched else None

    @cached_property
    def bits_of_group(self) -> tuple[float, float]:
        """The evidence against chance that its sentence or table is ours, and that it is a neighbour."""
        same, near = (self.nothing + each for each in self._sums)
        chance = self.nothing + sum(self.priors.values())
        return math.log2(same / chance + PARAMETERS.lone_neighbour * near / chance), math.log2(near / chance)


def share_rarity(weighed: Sequence[Weighed], confirmed: bool) -> None:
    """The more of the statements like one are ours, the likelier it is ours too, by Laplace's rule.

    A table's cell is like those of its row and those of its column. A result in prose is like the
    others of that form in its study, unless a person chose the analyses, who may have wanted only a few.
    """
    classes: defaultdict[object, list[Weighed]] = defaultdict(list)
    for each in weighed:
        statement, each.rarity = each.statement, 1.0
        if statement.in_table:
            classes[statement.run, "row", statement.row].append(each)
            classes[statement.run, "column", statement.column].append(each)
        elif not confirmed:
            classes[statement.study, statement.lead.kind, len(statement.entries) > 1].append(each)
    for alike in classes.values():
        total = sum(each.share_ours for each in alike)
        for each in alike:
            ours = total - each.share_ours
            each.rarity *= (len(alike) - ours) / (1 + ours)
    for each in weighed:
        each.rarity = min(max(each.rarity, 1 / _MOST_RARITY), _MOST_RARITY)


def share_neighbours(weighed: Sequence[Weighed], confirmed: bool) -> None:
    """A sentence or a table is ours, a neighbour or nothing as a whole, so its statements inform each other.

    A neighbour is the likelier, the more of the analysis's results elsewhere are neighbours.
    """
    groups: defaultdict[object, list[Weighed]] = defaultdict(list)
    known: defaultdict[object, list[tuple[object, bool]]] = defaultdict(list)
    for each in weighed:
        groups[each.statement.run].append(each)
        if found := each.matched or each.neighboured:
            known[found.analysis].append((each.statement.run, not each.matched))
    for name, group in groups.items():
        totals = [sum(bits) for bits in zip(*(each.bits_of_group for each in group), strict=True)]
        for each in group:
            others = [near for where, near in known[each.best and each.best.analysis] if where != name]
            prior = max(PARAMETERS.neighbour, sum(others) / (1 + len(others)))
            same, near = (total - own for total, own in zip(totals, each.bits_of_group, strict=True))
            odds = prior / (1 - prior) * 2 ** max(min(near - same, 9), -30)
            foreign = PARAMETERS.misnamed_alone if each.statement.in_table else PARAMETERS.misnamed / 4
            foreign *= not each.is_vouched_for
            each.foreign = min(foreign * 2 ** min(-max(same, near), 30), 1)
            lone = PARAMETERS.lone_neighbour if each.statement.in_table else PARAMETERS.lone_clause
            # A count by itself, or the df of a test in prose, is the first thing that other rows change.
            is_count = all(entry.role == "count" for entry in each.statement.entries)
            if confirmed and not each.statement.in_table and (best := each.best):
                is_count |= any(c.family == "df" and not c.agrees for c in best.comparisons)
            each.neighbour = max(odds / (1 + odds), PARAMETERS.neighbour if is_count else lone)
