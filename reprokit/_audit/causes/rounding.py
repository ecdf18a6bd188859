"""Harmless causes. Each excuses a number only by reproducing its printed digits."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from functools import cache

from ..check import TIE, Ruling
from ..compare import EXACT
from .arithmetic import arithmetic
from .habits import Habit, Habits
from .search import Scenario, Search
from .substitutes import Substitute, Substitutes, described
from .target import Target, chance

# A gap below this many units of the last digit needs no more evidence than that it is reproduced.
_SLIGHT = 2.5
_MAX_CHANCE = 0.01
_GROSS = 100
_BELOW_ONE = 2.0**-53


class Copying:
    """Ways of shortening the computed value other than rounding it."""

    def __init__(self, search: Search, habits: Habits) -> None:
        self.search = search
        self.habits = habits

    def truncation(self, target: Target) -> Ruling | None:
        if not _is_cut_off(target):
            return None
        habit = Habit("truncation", _is_cut_off)
        # A number that the author went on with is no misprint, however other quantities were shortened.
        if self._is_carried_on(target):
            name = target.cell.name
            habit = Habit(
                (habit, name), lambda other: _is_cut_off(other) if other.cell.name == name else None
            )
        if not self._excuses(habit, target, "Cutting the value off"):
            return None
        explanation = f"{_shown(target)} cut off, and not rounded, is {target.claim.text}."
        return Ruling("rounding", "truncation", explanation, reason="Each is cut off, and not rounded.")

    def _excuses(self, habit: Habit, target: Target, doing: str) -> bool:
        return target.claim.group.in_prose or self.habits.excuses(habit, target, doing)

    def _is_carried_on(self, target: Target) -> bool:
        scenario, name = self.search.as_printed(target), target.cell.name
        later = (t for t in self.search.suspects if t.is_point and name in self.search.upstream(t.cell.name))
        return any(scenario.fits(other) for other in later)

    def double_rounding(self, target: Target) -> Ruling | None:
        habit = Habit("double rounding", _is_rounded_twice)
        if not (_is_rounded_twice(target) and self._excuses(habit, target, "Rounding twice")):
            return None
        first = target.show(_cut(target, 1, ROUND_HALF_UP), 1)
        explanation = f"{_shown(target)} rounds to {first}, and that in turn to {target.claim.text}."
        reason = "Each was rounded to one more digit first."
        return Ruling("rounding", "double_rounding", explanation, reason=reason)


def _is_shortened(target: Target) -> bool:
    """Whether it shows how digits were dropped.

    A count does not, nor a gross error, nor a number that agrees only within a limit of the check.
    """
    is_near = target.is_within(1 if target.agrees else _GROSS)
    return is_near and not (target.exact or target.claim.printed.is_fraction)


def _is_cut_off(target: Target) -> bool | None:
    if not _is_shortened(target):
        return None
    return target.is_within(1.01) and _cut(target, 0, ROUND_DOWN) == target.claim.printed.value


def _is_rounded_twice(target: Target) -> bool | None:
    if not _is_shortened(target):
        return None
    printed = target.claim.printed
    return (
        target.is_within(1)
        and _cut(target, 1, ROUND_HALF_UP).quantize(printed.unit, ROUND_HALF_UP, EXACT) == printed.value
    )


def shows_rounding_up(targets: Sequence[Target]) -> bool:
    """Whether some number agrees that would not if the publication cut its numbers off."""
    return any(target.agrees and _is_cut_off(target) is False for target in targets)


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
    that the other printed numbers speak against must match too many digits to be an accident. One that
    holds a value which is not printed is a guess at a habit, and is tested as one besides.
    """

    def __init__(self, search: Search, substitutes: Substitutes, habits: Habits) -> None:
        self.search = search
        self.substitutes = substitutes
        self.habits = habits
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
            values = described(chosen)
            doing, habit = f"Going on with {values}", self._habit(chosen)
            if not self._is_credible(scenario, target, target.rivals(tried)):
                self.habits.doubt(target, doing)
            elif habit is None or self.habits.excuses(habit, target, doing):
                steps = arithmetic(self.search, scenario, [each.name for each in chosen], target)
                reason = f"Each is what you get with {values}."
                return Ruling("rounding", "rounded_intermediate", f"With {values}: {steps}.", reason=reason)
        return None

    def _habit(self, chosen: Sequence[Substitute]) -> Habit | None:
        guessed = [each for each in chosen if not each.is_printed]
        if not guessed:
            return None
        alone, together = self.substitutes.scenario(guessed), self.substitutes.scenario(chosen)

        def gives(other: Target) -> bool | None:
            if not other.is_point or not other.is_moved_to(alone.value(other)):
                return None
            return alone.fits(other) or together.fits(other)

        return Habit(frozenset(chosen), gives)

    def _is_credible(self, scenario: Scenario, target: Target, rivals: int) -> bool:
        if target.is_within(_SLIGHT) or rivals * target.odds <= _MAX_CHANCE:
            return True
        explained = self._explained(scenario)
        if scenario.contradictions(target) < len({other.identity for other in explained}):
            return True
        moved = sum(other.is_moved_to(scenario.value(other)) for other in self.search.suspects)
        return chance(target, rivals, explained, moved) <= _MAX_CHANCE
