"""Numbers that are wrong only because they were computed from an earlier wrong one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

from ..check import Ruling
from .arithmetic import arithmetic
from .search import Scenario, Search
from .substitutes import MAX_COMBINATIONS, Substitute, Substitutes
from .target import Target, with_cells

_MAX_ROOTS = 20
# The widest share of a target's span that the unprinted digits of a wrong number may cover.
_MAX_COVER = 0.2


class Following:
    def __init__(self, search: Search, substitutes: Substitutes) -> None:
        self.search = search
        self.substitutes = substitutes
        self._choices: Callable[[str], list[tuple[Substitute, ...]]] = cache(self._choose)

    def __call__(self, target: Target) -> tuple[Target, Ruling] | None:
        """The wrong number that this one was computed from, and the ruling that says so."""
        for chosen in self._choices(target.cell.name):
            scenario = self.substitutes.scenario(chosen)
            working: str | None
            if scenario.fits(target):
                working = arithmetic(self.search, scenario, [each.name for each in chosen], target)
            else:
                working = self._from_unprinted_digits(chosen, target)
            source = self._source(chosen, target) if working else None
            if source:
                claim = source.claim
                explanation = f"It follows from the wrong {claim.label} = {claim.text}: {working}."
                reason = f"Each follows from the wrong {claim.label} = {claim.text}."
                return source, Ruling("differs", "follows", explanation, reason=reason)
        return None

    def _choose(self, name: str) -> list[tuple[Substitute, ...]]:
        """Each wrong printing alone, then all of them, then each among the rounded values."""
        upstream = self.search.upstream(name)[::-1]
        wrong = {step: found for step in upstream if (found := self.substitutes.wrong(step))}
        if not wrong:
            return []
        singles = [each for found in wrong.values() for each in found]
        right = [
            found[0] for step in upstream if step not in wrong and (found := self.substitutes.right(step))
        ]
        every = [found[0] for found in wrong.values()]
        choices: list[Sequence[Substitute]] = [*([each] for each in singles), every, [*every, *right]]
        choices += [[each, other] for each in singles for other in right][:MAX_COMBINATIONS]
        nearest = dict.fromkeys(self.substitutes.nearest(name, chosen) for chosen in choices)
        return [chosen for chosen in nearest if any(each.wrong for each in chosen)][:MAX_COMBINATIONS]

    def _from_unprinted_digits(self, chosen: Sequence[Substitute], target: Target) -> str | None:
        """Software goes on with more digits of a wrong number than are printed."""
        if len(chosen) > 1 or not target.is_point:
            return None
        ends = [self._with(chosen[0].wrong, shift).value(target) for shift in (-0.5, 0.5)]
        if None in ends or not (min(ends) <= target.high and target.low <= max(ends)):
            return None
        if not max(ends) - min(ends) <= _MAX_COVER * target.span:
            return None
        low, high = target.show(min(ends)), target.show(max(ends))
        return f"within the rounding of that number, {target.claim.label} is from {low} to {high}"

    def _source(self, chosen: Sequence[Substitute], target: Target) -> Target | None:
        """The wrong cell that moves the target most. Those in the target's own row are tried first."""
        cells = [cell for each in chosen for cell in each.wrong]
        cells.sort(key=lambda cell: set(cell.cell.index) != set(target.cell.index[:1]))
        effects = {cell: self._effect(cell, target) for cell in cells[:_MAX_ROOTS]}
        source = max(effects, key=effects.__getitem__)
        return source if effects[source] > 0 or not target.numeric else None

    def _effect(self, cell: Target, target: Target) -> float:
        value = self._with([cell], 0.0).value(target)
        if not target.numeric or value is None:
            return float(target.fits(value))
        return abs(value - target.computed) if target.is_moved_to(value) else 0.0

    def _with(self, cells: Sequence[Target], shift: float) -> Scenario:
        name = cells[0].cell.name
        key = (name, cells[0], len(cells), shift)
        return self.search.replacing(key, lambda: {name: with_cells(self.search.result[name], cells, shift)})
