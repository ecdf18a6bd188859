"""Choose, for each number that differs, the cause that is least likely to fit it by accident."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..._declare.job import Job
from ..._declare.method import Method
from ..check import Ruling
from . import method_mistakes, number_mistakes
from .method_mistakes import Mistake
from .search import Search
from .target import Target, chance

# Two exchanged digits move a number by nine units or more, and one value in 18 is just under this.
MAX_CHANCE = 0.06
# Up to this chance a mistake of method is still named, with a warning. Few of them land so near.
_TENTATIVE = 0.2

# How much less likely a way of computing is when more numbers beside the target deny it than show it.
_DENIED = 3.0


@dataclass(frozen=True)
class Match:
    """A mistake that reproduces a target, after ``rivals`` − 1 likelier ones came as near and missed."""

    mistake: Mistake
    value: Any
    rivals: int
    miscopied: bool = False
    tentative: bool = False

    def ruling(self, target: Target) -> Ruling:
        warning = " With so few digits, the match may be an accident." if self.tentative else ""
        return Ruling("differs", self.mistake.cause, self.mistake.explain(target, self.value) + warning)


class Diagnosis:
    def __init__(self, search: Search, method: Method[Any], job: Job[Any], wrong: Sequence[Target]) -> None:
        self.search = search
        self._alternatives = method_mistakes.alternatives(search, method, job)
        self._mistakes: dict[str, list[Mistake]] = {}
        self._moved: defaultdict[Hashable, set[Hashable]] = defaultdict(set)
        self._matches = {target: list(self._match(target)) for target in wrong}
        self._explained: defaultdict[Hashable, dict[Hashable, Target]] = defaultdict(dict)
        for target, matches in self._matches.items():
            for match in matches:
                self._explained[match.mistake.key][target.identity] = target

    def best(self, target: Target) -> Match | None:
        """Of equally good matches the first is taken, as the mistakes are tried likeliest first."""
        scored = [(self._chance(target, match), match) for match in self._matches[target]]
        for risk, match in sorted(scored, key=lambda pair: pair[0]):
            if risk <= MAX_CHANCE / _DENIED:
                return match
            if risk <= _TENTATIVE and not self._is_denied(target, match):
                if risk <= MAX_CHANCE:
                    return match
                if target.is_point and not match.miscopied:
                    return replace(match, tentative=True)
        return None

    def is_established(self, mistake: Mistake, target: Target) -> bool:
        """Whether several wrong numbers show that the analysis was computed so, and none denies it."""
        several = len(self._explained[mistake.key]) > 1
        return several and mistake.scenario is not None and not mistake.scenario.contradictions(target)

    def _chance(self, target: Target, match: Match) -> float:
        key = match.mistake.key
        return chance(target, match.rivals, self._explained[key].values(), len(self._moved[key]))

    def _is_denied(self, target: Target, match: Match) -> bool:
        scenario = match.mistake.scenario
        return scenario is not None and scenario.contradictions(target) > len(
            self._explained[match.mistake.key]
        )

    def _match(self, target: Target) -> Iterator[Match]:
        tried = []
        for mistake in self._mistakes_of(target.cell.name):
            if mistake.scenario is None and (not target.is_point or target.logarithmic):
                continue
            tried.append(value := mistake.value(target))
            if target.is_moved_to(value):
                self._moved[mistake.key].add(target.identity)
            if target.fits(value) and not (target.exact and value != target.printed):
                yield Match(mistake, value, target.rivals(tried))
        if target.is_point:
            for mistake, others in number_mistakes.miscopied(self.search, target):
                yield Match(mistake, target.printed, target.rivals([*tried, *others]), miscopied=True)

    def _mistakes_of(self, name: str) -> list[Mistake]:
        if name not in self._mistakes:
            kinds = (
                number_mistakes.tails_and_signs,
                method_mistakes.like_quantities,
                method_mistakes.one_tail,
                method_mistakes.other_alpha,
                method_mistakes.unlike_quantities,
                method_mistakes.other_df,
                number_mistakes.scales,
            )
            self._mistakes[name] = [
                *self._alternatives,
                *(each for kind in kinds for each in kind(self.search, name)),
            ]
        return self._mistakes[name]
