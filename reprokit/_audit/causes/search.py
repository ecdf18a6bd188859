"""What the parts of the search share: the targets, and computations that are each done once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from functools import cache
from typing import Any

from ..._core.steps import Steps
from ..._declare.quantity import Quantity
from ..._declare.view import View
from ...stats._result import Result
from ..check import Check
from ..conventions import attempt
from .target import Target

# Counted and not timed, so that a verdict never depends on the machine.
MAX_RECOMPUTATIONS = 20_000


class Scenario:
    """The analysis as it might have been computed. Nothing is computed until a value is read."""

    def __init__(self, search: Search, build: Callable[[], Result | Steps]) -> None:
        self._search = search
        self._built = cache(lambda: attempt(build))
        self._values: dict[str, Any] = {}
        self._testimony: dict[int, int] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            if self._search.exhausted:
                return None
            self._search.recomputations += 1
            source = self._built()
            self._values[name] = (
                None if source is None or name not in source else attempt(lambda: source[name])
            )
        return self._values[name]

    def value(self, target: Target) -> Any:
        return target.of(self[target.cell.name])

    def fits(self, target: Target) -> bool:
        return target.fits(self.value(target))

    def contradictions(self, target: Target) -> int:
        """How many numbers printed beside the target agree, and would not have if computed this way."""
        group = target.claim.group
        if group.number not in self._testimony:
            witnesses = [w for w in self._search.targets if w.agrees and w.claim.group is group]
            self._testimony[group.number] = len(
                {w.identity for w in witnesses if not self.fits(w) and self.value(w) is not None}
            )
        return self._testimony[group.number]


class Search:
    def __init__(self, checks: Sequence[Check], view: View) -> None:
        self.view = view
        self.result = view.result
        self.steps = view.result.steps
        self.targets = [Target(check, view.result) for check in checks]
        self.suspects = [target for target in self.targets if not target.agrees]
        alpha = view.result.values.get("alpha")
        # A table has a row of levels, and none of them is the level of a test.
        self.alpha = alpha if isinstance(alpha, float) else None
        self.recomputations = 0
        self.printed: defaultdict[str, list[Target]] = defaultdict(list)
        for target in self.targets:
            self.printed[target.claim.cell.name].append(target)
        self.quantity: Callable[[str], Quantity] = cache(view.quantity)
        self.inputs: Callable[[str], set[str]] = cache(self.steps.inputs)
        self.upstream: Callable[[str], list[str]] = cache(self._upstream)
        self._scenarios: dict[Hashable, Scenario] = {}

    @property
    def exhausted(self) -> bool:
        return self.recomputations >= MAX_RECOMPUTATIONS

    def _upstream(self, name: str) -> list[str]:
        """The quantities that this one depends on, in the order of their definition."""
        steps = self.steps.upstream(name)
        return [other for other in self.result.values if other in steps]

    def replacing(self, key: Hashable, values: Callable[[], Mapping[str, Any]]) -> Scenario:
        """The scenario with these values in their steps' places. ``key`` tells it from the others."""
        if key not in self._scenarios:
            self._scenarios[key] = Scenario(self, lambda: self.steps.replace(values()))
        return self._scenarios[key]

    def reaching(self, name: str, replaced: Collection[str]) -> set[str]:
        """Those of the replaced steps that still bear on this one, with no other replaced step between."""
        seen, pending = {name}, [name]
        while pending:
            for step in self.inputs(pending.pop()) - seen:
                seen.add(step)
                if step not in replaced:
                    pending.append(step)
        return seen.intersection(replaced)
