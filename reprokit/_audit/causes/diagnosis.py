"""Choose, for each number that differs, the cause that is least likely to fit it by accident.

Try enough mistakes and one will give any short number. So a match is weighed by its chance of being an
accident: the candidates so far that came as near, over the values that the printed digits could have
taken within the gap. Each further number that the same mistake explains multiplies that chance down.

This is why the order matters. A candidate is charged for all that were tried before it and for none
after it, so the likeliest come first: the method's own mistakes, which are few and specific, then those
that any statistic invites (a sign, a tail, a like quantity, another α or df), and last a slipped decimal
point or a miscopied digit, of which there are so many that they fit by accident most often.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from ..._core.text import listed
from ..check import Ruling
from ..conventions import PROGRAMS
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
# Among more wrong numbers than this, each needs a smaller chance, or accidents would grow with their count.
_FEW = 20


@dataclass(frozen=True)
class Match:
    """A mistake that reproduces a target, after ``rivals`` − 1 likelier ones came as near and missed."""

    mistake: Mistake
    value: Any
    rivals: int
    miscopied: bool = False
    tentative: bool = False

    @property
    def is_firm(self) -> bool:
        return not (self.miscopied or self.tentative)


class Diagnosis:
    def __init__(self, search: Search) -> None:
        self.search = search
        self._mistakes: dict[str, list[Mistake]] = {}
        self._moved: defaultdict[Hashable, set[Hashable]] = defaultdict(set)
        self._matches: dict[Target, list[Match]] = {}
        self._explained: defaultdict[Hashable, dict[Hashable, Target]] = defaultdict(dict)

    def matches(self, wrong: Sequence[Target], excused: Sequence[Target]) -> dict[Target, Match]:
        """A mistake that several wrong numbers establish also accounts for those it moved only a little."""
        for target in wrong:
            if target not in self._matches:
                self._matches[target] = list(self._match(target))
            for match in self._matches[target]:
                self._explained[match.mistake.key][target.identity] = target
        found = {target: best for target in wrong if (best := self._best(target))}
        for mistake in {match.mistake.key: match.mistake for match in found.values()}.values():
            if mistake.scenario is None or len(self._explained[mistake.key]) < 2:
                continue
            for target in excused:
                if target.fits(value := mistake.value(target)) and not mistake.scenario.contradictions(
                    target
                ):
                    found.setdefault(target, Match(mistake, value, 1))
        return found

    def ruling(self, target: Target, match: Match) -> Ruling:
        mistake, hint = match.mistake, self._hint(match.mistake)
        warning = " With so few digits, the match may be an accident." if match.tentative else ""
        reason = mistake.reason + hint if mistake.reason and not warning else None
        explanation = mistake.explain(target, match.value) + warning + hint
        return Ruling("differs", mistake.cause, explanation, reason=reason)

    def _hint(self, mistake: Mistake) -> str:
        """The programs whose definitions give all that this mistake explains."""
        explained = self._explained[mistake.key].keys()
        conventions = [each for each in self._alternatives if explained <= self._explained[each.key].keys()]
        conventions.sort(key=lambda each: -len(self._explained[each.key]))
        programs = list(dict.fromkeys(p for each in conventions for p in each.programs if p in PROGRAMS))
        if mistake not in self._alternatives or not programs:
            return ""
        names = listed([PROGRAMS[program] for program in programs], last="or")
        return f" That is right in the output of {names}, which a spec says with 'software: {programs[0]}'."

    @cached_property
    def _alternatives(self) -> list[Mistake]:
        return method_mistakes.alternatives(self.search)

    def _best(self, target: Target) -> Match | None:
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

    def _chance(self, target: Target, match: Match) -> float:
        key = match.mistake.key
        alone = chance(target, match.rivals, self._explained[key].values(), len(self._moved[key]))
        return alone * max(1, len(self._matches) / _FEW)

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
            is_count = target.exact and value is not None and float(value).is_integer()
            if value == target.printed if is_count and target.is_point else target.fits(value):
                yield Match(mistake, value, target.rivals(tried))
        if target.is_point:
            for mistake, others in number_mistakes.miscopied(self.search, target):
                yield Match(mistake, target.printed, target.rivals([*tried, *others]), miscopied=True)

    def _mistakes_of(self, name: str) -> list[Mistake]:
        if name not in self._mistakes:
            kinds: tuple[Callable[[Search, str], Iterator[Mistake]], ...] = (
                partial(method_mistakes.reversed_order, alternatives=self._alternatives),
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
