"""Choose, for each number that differs, the cause that is least likely to fit it by accident."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..._declare.method import Job, Method
from ..check import Ruling
from . import slips, theories
from .search import Search
from .target import Target, chance
from .theories import Theory

# Two exchanged digits move a number by nine units or more, and one value in 18 is just under this.
MAX_CHANCE = 0.06

# How much less likely a way of computing is when more numbers beside the target deny it than show it.
_DENIED = 3.0


@dataclass(frozen=True)
class Match:
    """A theory that reproduces a target, after ``rivals`` − 1 likelier ones came as near and missed."""

    theory: Theory
    value: Any
    rivals: int

    def ruling(self, target: Target) -> Ruling:
        return Ruling("differs", self.theory.cause, self.theory.explain(target, self.value))


class Diagnosis:
    def __init__(self, search: Search, method: Method[Any], job: Job[Any], wrong: Sequence[Target]) -> None:
        self.search = search
        self._alternatives = theories.alternatives(search, method, job)
        self._theories: dict[str, list[Theory]] = {}
        self._moved: defaultdict[Hashable, set[Hashable]] = defaultdict(set)
        self._matches = {target: list(self._match(target)) for target in wrong}
        self._explained: defaultdict[Hashable, dict[Hashable, Target]] = defaultdict(dict)
        for target, matches in self._matches.items():
            for match in matches:
                self._explained[match.theory.key][target.identity] = target

    def best(self, target: Target) -> Match | None:
        """Of equally good matches the first is taken, as the theories are tried likeliest first."""
        scored = [(self._chance(target, match), match) for match in self._matches[target]]
        risk, match = min(scored, key=lambda pair: pair[0], default=(1.0, None))
        return match if risk <= MAX_CHANCE else None

    def is_established(self, theory: Theory, target: Target) -> bool:
        """Whether several wrong numbers show that the analysis was computed so, and none denies it."""
        several = len(self._explained[theory.key]) > 1
        return several and theory.scenario is not None and not theory.scenario.contradictions(target)

    def _chance(self, target: Target, match: Match) -> float:
        explained, scenario = self._explained[match.theory.key].values(), match.theory.scenario
        risk = chance(target, match.rivals, explained, len(self._moved[match.theory.key]))
        close = MAX_CHANCE / _DENIED**2 < risk <= MAX_CHANCE
        return (
            risk * _DENIED
            if close and scenario and scenario.contradictions(target) > len(explained)
            else risk
        )

    def _match(self, target: Target) -> Iterator[Match]:
        tried = []
        for theory in self._theories_of(target.cell.name):
            if theory.scenario is None and (not target.is_point or target.logarithmic):
                continue
            tried.append(value := theory.value(target))
            if target.is_moved_to(value):
                self._moved[theory.key].add(target.identity)
            if target.fits(value) and not (target.exact and value != target.printed):
                yield Match(theory, value, target.rivals(tried))
        if target.is_point:
            for theory, others in slips.miscopied(self.search, target):
                yield Match(theory, target.printed, target.rivals([*tried, *others]))

    def _theories_of(self, name: str) -> list[Theory]:
        if name not in self._theories:
            kinds = (
                slips.tails_and_signs,
                theories.one_tail,
                theories.other_quantities,
                theories.other_alpha,
                theories.other_df,
                slips.scales,
            )
            self._theories[name] = [
                *self._alternatives,
                *(each for kind in kinds for each in kind(self.search, name)),
            ]
        return self._theories[name]
