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

    @property
    def unexplained(self) -> float:
        return self.nothing + self.foreign * sum(self.priors.values())

    def same(self, candidate: Candidate) -> float:
        return self.priors[candidate] * (1 - self.neighbour) * 2 ** min(candidate.same, _MOST_BITS)

    def near(self, candidate: Candidate) -> float:
        return self.priors[candidate] * self.neighbour * 2 ** min(candidate.near, _MOST_BITS)

    @property
    def total(self) -> float:
        return self.unexplained + sum(self.same(each) + self.near(each) for each in self.priors)

    @property
    def best(self) -> Candidate | None:
        return max(self.priors, key=lambda each: self.same(each) + self.near(each), default=None)

    @property
    def matched(self) -> Candidate | None:
        """The result that it surely is, with or without a slip."""
        best = max(self.priors, key=self.same, default=None)
        alike = [each for each in self.priors if best and (each is best or each.all_agree)]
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
        same, near = (
            self.nothing + sum(p * 2 ** min(getattr(c, name), _MOST_BITS) for c, p in self.priors.items())
            for name in ("same", "near")
        )
        chance = self.nothing + sum(self.priors.values())
        return math.log2(same / chance + PARAMETERS.lone_neighbour * near / chance), math.log2(near / chance)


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
