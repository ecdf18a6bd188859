"""Harmless causes. Each excuses a number only by reproducing its printed digits."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from functools import cache

from ..check import TIE, Ruling
from ..compare import EXACT
from .arithmetic import arithmetic
from .search import Scenario, Search
from .substitutes import Substitute, Substitutes, described
from .target import Target, chance

# A gap below this many units of the last digit needs no more evidence than that it is reproduced.
_SLIGHT = 2.5
_MAX_CHANCE = 0.01
_BELOW_ONE = 2.0**-53


def truncation(target: Target) -> Ruling | None:
    if not target.is_within(1.01) or _cut(target, 0, ROUND_DOWN) != target.claim.printed.value:
        return None
    return Ruling(
        "rounding", "truncation", f"{_shown(target)} cut off, and not rounded, is {target.claim.text}."
    )


def shows_rounding_up(targets: Sequence[Target]) -> bool:
    """Whether some number agrees that would not if the publication cut its numbers off."""
    points = (t for t in targets if t.agrees and t.is_point and t.is_within(1))
    return any(_cut(target, 0, ROUND_DOWN) != target.claim.printed.value for target in points)


def double_rounding(target: Target) -> Ruling | None:
    if not target.is_within(1):
        return None
    first = _cut(target, 1, ROUND_HALF_UP)
    if first.quantize(target.claim.printed.unit, ROUND_HALF_UP, EXACT) != target.claim.printed.value:
        return None
    explanation = (
        f"{_shown(target)} rounds to {target.show(first, 1)}, and that in turn to {target.claim.text}."
    )
    return Ruling("rounding", "double_rounding", explanation)


def lower_tail(target: Target) -> Ruling | None:
    """Software that takes p as 1 − cdf, as ICSNP does, can only give multiples of 2⁻⁵³."""
    if target.claim.quantity.role != "p_value" or not target.is_point or not target.gap < 2 * _BELOW_ONE:
        return None
    steps = target.computed / _BELOW_ONE
    for multiple in (math.floor(steps), math.ceil(steps)):
        if target.fits(multiple * _BELOW_ONE):
            explanation = (
                "A p-value taken as 1 − cdf in double precision is a multiple of 2⁻⁵³, and "
                f"{multiple} × 2⁻⁵³ = {target.show(multiple * _BELOW_ONE)}."
            )
            return Ruling("rounding", "rounded_intermediate", explanation)
    return None


def _cut(target: Target, more: int, mode: str) -> Decimal:
    """The computed value to ``more`` digits beyond those printed. 2 computed as 1.999… is 2."""
    value = EXACT.multiply(target.check.value, 1 + TIE)
    return value.quantize(target.claim.printed.unit.scaleb(-more, EXACT), mode, EXACT)


def _shown(target: Target) -> str:
    return target.show(target.check.value)


class Intermediates:
    """Recomputation from the publication's own rounded values, and from tables.

    With enough rounded values to choose from, some choice gives almost any nearby number. So a choice
    that the other printed numbers speak against must match too many digits to be an accident.
    ``doubts`` words those that matched and were not believed.
    """

    def __init__(self, search: Search, substitutes: Substitutes) -> None:
        self.search = search
        self.substitutes = substitutes
        self.doubts: dict[Target, str] = {}
        self._choices: Callable[[str], list[tuple[Substitute, ...]]] = cache(substitutes.choices)
        self._explained: Callable[[Scenario], list[Target]] = cache(
            lambda scenario: [target for target in search.suspects if scenario.fits(target)]
        )

    def __call__(self, target: Target) -> Ruling | None:
        tried = []
        for chosen in self._choices(target.cell.name):
            scenario = self.substitutes.scenario(chosen)
            tried.append(scenario.value(target))
            if not target.fits(tried[-1]):
                continue
            if self._is_credible(scenario, target, target.rivals(tried)):
                steps = arithmetic(self.search, scenario, [each.name for each in chosen], target)
                return Ruling("rounding", "rounded_intermediate", f"With {described(chosen)}: {steps}.")
            self.doubts.setdefault(
                target,
                f"Going on with {described(chosen)} gives these digits, but other numbers printed beside "
                "this one were not computed so.",
            )
        return None

    def _is_credible(self, scenario: Scenario, target: Target, rivals: int) -> bool:
        if target.is_within(_SLIGHT) or rivals * target.odds <= _MAX_CHANCE:
            return True
        explained = self._explained(scenario)
        if scenario.contradictions(target) < len({other.identity for other in explained}):
            return True
        moved = sum(other.is_moved_to(scenario.value(other)) for other in self.search.suspects)
        return chance(target, rivals, explained, moved) <= _MAX_CHANCE
