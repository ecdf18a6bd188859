"""Quantities computed in named steps, any of which the audit can replace."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, MutableMapping
from typing import Any


class Steps:
    """A computation as named rules, each of which reads earlier steps with ``steps[name]``.

    Reads are recorded, so ``replace`` recomputes only what follows from the replaced values. A name
    that starts with an underscore is working material and not a quantity.
    """

    def __init__(self, given: Mapping[str, Any] | None = None) -> None:
        self._rules: MutableMapping[str, Callable[[Steps], Any] | None] = {}
        self._formulas: dict[str, str] = {}
        self._values: dict[str, Any] = {}
        self._reads: dict[str, set[str]] = {}
        self._running: list[set[str]] = []
        self._original: Steps | None = None
        self._replaced: frozenset[str] = frozenset()
        self._inherited: dict[str, bool] = {}
        for name, value in (given or {}).items():
            self.give(name, value)

    def give(self, name: str, value: Any) -> None:
        """Add a value that depends on no other step."""
        self._add(name, None)
        self._values[name] = value

    def define(self, name: str, rule: Callable[[Steps], Any], formula: str = "") -> None:
        """Add a step. ``formula`` shows its arithmetic, with ``{name}`` for each step that it reads."""
        self._add(name, rule)
        self._formulas[name] = formula

    def _add(self, name: str, rule: Callable[[Steps], Any] | None) -> None:
        if name in self._rules:
            raise ValueError(f"step '{name}' is defined twice")
        self._rules[name] = rule

    def __getitem__(self, name: str) -> Any:
        if self._running:
            self._running[-1].add(name)
        if name not in self._values and not self._inherit(name):
            rule = self._rules[name]
            assert rule is not None
            self._running.append(set())
            try:
                self._values[name] = rule(self)
            finally:
                self._reads[name] = self._running.pop()
        return self._values[name]

    def _inherit(self, name: str) -> bool:
        """Take over the original's value, if it has one that no replaced step went into."""
        original = self._original
        if original is None:
            return False
        if name not in self._inherited:
            known = name in original._values or original._inherit(name)
            reads = original._reads.get(name, set())
            self._inherited[name] = known and all(map(self._inherit, reads))
            if self._inherited[name]:
                self._values[name], self._reads[name] = original._values[name], reads
        return self._inherited[name]

    def __contains__(self, name: object) -> bool:
        return name in self._rules

    def __iter__(self) -> Iterator[str]:
        """The quantities, in the order of their definition."""
        return (name for name in self._rules if not name.startswith("_"))

    def changed(self, name: str) -> bool:
        """Whether this step was replaced, or follows from one that was.

        It lets a rule keep to a stable route (a QR factor, say) unless the audit has put a
        printed value (S or S⁻¹) in its way.
        """
        self[name]
        replaced = self._replaced
        return name in replaced or bool(replaced and not replaced.isdisjoint(self.upstream(name)))

    def replace(self, values: Mapping[str, Any]) -> Steps:
        """A copy with these values in their steps' places. What follows is recomputed when read.

        The audit makes thousands of copies and reads a few steps of each, so nothing is copied before then.
        """
        copy = Steps()
        copy._original = self
        copy._rules = ChainMap(dict.fromkeys(values), self._rules)
        copy._formulas = self._formulas
        copy._values = dict(values)
        copy._replaced = self._replaced.union(values)
        copy._inherited = dict.fromkeys(values, False)
        return copy

    def formula(self, name: str) -> str:
        return self._formulas.get(name, "")

    def inputs(self, name: str) -> set[str]:
        """The steps that this one reads directly."""
        self[name]
        return set(self._reads.get(name, ()))

    def upstream(self, name: str) -> set[str]:
        """Every step that this one depends on."""
        found: set[str] = set()
        fresh = self.inputs(name)
        while fresh:
            found |= fresh
            fresh = {read for step in fresh for read in self._reads.get(step, ())} - found
        return found

    def downstream(self, *names: str) -> set[str]:
        """Every step computed so far that depends on one of these."""
        found: set[str] = set()
        fresh = set(names)
        while fresh:
            fresh = {step for step, reads in self._reads.items() if not reads.isdisjoint(fresh)} - found
            found |= fresh
        return found

    def __reduce__(self) -> tuple[type[Steps], tuple[dict[str, Any]]]:
        # Rules are closures, which cannot be pickled. Their values can.
        return Steps, ({name: self[name] for name in self},)
