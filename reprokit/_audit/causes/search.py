"""What the parts of the search share: the targets, and computations that are each done once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from ..._core.steps import Steps
from ..._declare.quantity import Kind, declaration_of
from ...stats._result import Result
from ..check import Check
from ..computation import Computation
from ..conventions import attempt
from .target import Target, with_cells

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
            self._values[name] = self._read(name)
        return self._values[name]

    def _read(self, name: str) -> Any:
        source = self._built()
        if source is None or name not in source:
            return None
        value = attempt(lambda: source[name])
        # What is merely looked up costs nothing, unless it is the first that is read of a whole analysis.
        steps = self._search.steps
        is_computed = isinstance(source, Steps) and not (name in steps and value is steps[name])
        self._search.recomputations += is_computed or not self._values
        return value

    def value(self, target: Target) -> Any:
        return target.of(self[target.cell.name])

    def fits(self, target: Target) -> bool:
        return target.fits(self.value(target))

    def contradictions(self, target: Target) -> int:
        """How many numbers printed beside the target agree, and would not have if computed this way."""
        group = target.claim.group
        if group.number not in self._testimony:
            witnesses = [other for other in self._search.beside(target) if other.agrees]
            self._testimony[group.number] = len(
                {w.identity for w in witnesses if not self.fits(w) and self.value(w) is not None}
            )
        return self._testimony[group.number]


class Reversed(Scenario):
    """Another scenario with the order of the groups reversed, which turns each directed quantity round."""

    def __init__(self, search: Search, other: Scenario) -> None:
        super().__init__(search, lambda: search.result)
        self._other = other

    def _read(self, name: str) -> Any:
        value, quantity = self._other[name], self._search.quantity(name)
        if value is None or not quantity.directed:
            return value
        return -np.flip(value, axis=-1) if quantity.role == "interval" and np.ndim(value) else -value


class Search:
    def __init__(self, checks: Sequence[Check], computation: Computation) -> None:
        self.computation = computation
        self.result = result = computation.result
        self.steps = result.steps
        self.targets = [Target(check, result) for check in checks]
        self.suspects = [target for target in self.targets if not target.agrees]
        self.recomputations = 0
        self.printed: defaultdict[str, list[Target]] = defaultdict(list)
        self._groups: defaultdict[int, list[Target]] = defaultdict(list)
        for target in self.targets:
            self.printed[target.claim.cell.name].append(target)
            self._groups[target.claim.group.number].append(target)
        self.quantity = computation.view.quantity
        self.inputs: Callable[[str], set[str]] = cache(self.steps.inputs)
        self.upstream: Callable[[str], list[str]] = cache(self._upstream)
        self.traits: Callable[[str], frozenset[Hashable]] = cache(self._traits)
        self._order = {name: position for position, name in enumerate(result.values)}
        self._scenarios: dict[Hashable, Scenario] = {}
        # A table has a row of levels, and none of them is the level of a test.
        levels = [name for name in self.of_kind("alpha") if isinstance(result[name], float)]
        self.alpha_step = levels[0] if levels else ""
        self.alpha: float | None = result[levels[0]] if levels else None

    def of_kind(self, kind: Kind) -> list[str]:
        """Those of the whole analysis, and not of one term or group."""
        names = (each.name for each in self.computation.method.quantities if each.name in self.result)
        return [name for name in names if self.quantity(name).kind == kind]

    def beside(self, target: Target) -> list[Target]:
        """The numbers of its group, itself among them."""
        return self._groups[target.claim.group.number]

    @cached_property
    def readers(self) -> defaultdict[str, list[str]]:
        """For each step, those that read it directly."""
        found: defaultdict[str, list[str]] = defaultdict(list)
        steps, seen = list(self.result.values), set(self.result.values)
        for step in steps:
            for read in sorted(self.inputs(step)):
                found[read].append(step)
                if read not in seen:
                    seen.add(read)
                    steps.append(read)
        return found

    @cached_property
    def by_shape(self) -> defaultdict[tuple[int, ...], list[str]]:
        """The numeric quantities of each shape."""
        found: defaultdict[tuple[int, ...], list[str]] = defaultdict(list)
        for name, value in self.result.values.items():
            if (array := np.asarray(value)).dtype.kind in "fi":
                found[array.shape].append(name)
        return found

    def _traits(self, name: str) -> frozenset[Hashable]:
        """What a reader tells a quantity by: its kind of number, what it stands under, and whose it is."""
        declared, names = declaration_of(name, self.computation.method.quantities)
        return frozenset([declared.words or declared.label, *declared.under, *names.values()])

    @property
    def exhausted(self) -> bool:
        return self.recomputations >= MAX_RECOMPUTATIONS

    def _upstream(self, name: str) -> list[str]:
        """The quantities that this one depends on, in the order of their definition."""
        return sorted(self.steps.upstream(name) & self._order.keys(), key=self._order.__getitem__)

    def scenario(self, key: Hashable, make: Callable[[], Scenario]) -> Scenario:
        if key not in self._scenarios:
            self._scenarios[key] = make()
        return self._scenarios[key]

    def replacing(self, key: Hashable, values: Callable[[], Mapping[str, Any]]) -> Scenario:
        """The scenario with these values in their steps' places. ``key`` tells it from the others."""
        return self.scenario(key, lambda: Scenario(self, lambda: self.steps.replace(values())))

    def as_printed(self, target: Target) -> Scenario:
        """The scenario in which the author went on with this one number."""
        name = target.cell.name
        return self.replacing((name, target), lambda: {name: with_cells(self.result[name], [target])})

    def reaching(self, name: str, replaced: Collection[str]) -> set[str]:
        """Those of the replaced steps that still bear on this one, with no other replaced step between."""
        seen, pending = {name}, [name]
        while pending:
            for step in self.inputs(pending.pop()) - seen:
                seen.add(step)
                if step not in replaced:
                    pending.append(step)
        return seen.intersection(replaced)
