"""The frozen result that every method returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import ModuleType, SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.steps import Steps
from .._core.text import unknown

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class _Values(dict[str, Any]):
    """A dictionary that cannot be changed and, unlike a mapping proxy, can be pickled."""

    def _refuse(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError("a result cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type[_Values], tuple[dict[str, Any]]]:
        return _Values, (dict(self),)


class _DeferredValues(Mapping[str, Any]):
    """Values of which some are computed only when they are first read."""

    def __init__(self, steps: Steps, known: dict[str, Any]) -> None:
        self._steps, self._known = steps, known

    def __getitem__(self, name: str) -> Any:
        if name not in self._known:
            if name not in self:
                raise KeyError(name)
            self._known[name] = _frozen(self._steps[name])
        return self._known[name]

    def __contains__(self, name: object) -> bool:
        return name in self._steps and not str(name).startswith("_")

    def __iter__(self) -> Iterator[str]:
        return iter(self._steps)

    def __len__(self) -> int:
        return sum(1 for _ in self._steps)

    def __reduce__(self) -> tuple[type[_Values], tuple[dict[str, Any]]]:
        return _Values, (dict(self),)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The quantities of one analysis, under the names that specs and JSON use.

    Read one as ``result["intervals.t2"]`` or ``result.intervals.t2``; ``values`` has them all.

    ``axes`` names the positions along vectors and matrices, such as ``{"variables": (...)}``.
    ``warnings`` must reach the reader, while ``notes`` explain. ``digits`` estimates how many
    significant digits can be trusted, and ``better_digits`` lists quantities that have more.
    ``standard_errors`` gives those of simulated quantities.
    ``details`` holds what plots need beyond the quantities, and is not part of the public interface.
    ``deferred`` names the costly quantities, such as those that refit a model. Each is computed when it
    is first read.
    """

    method: str
    steps: Steps
    hypothesis: str = ""
    conclusion: str = ""
    axes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    digits: float = 13.0
    better_digits: Mapping[str, float] = field(default_factory=dict)
    standard_errors: Mapping[str, Any] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    deferred: frozenset[str] = frozenset()
    values: Mapping[str, Any] = field(init=False)

    def __post_init__(self) -> None:
        known = {name: _frozen(self.steps[name]) for name in self.steps if name not in self.deferred}
        values = _DeferredValues(self.steps, known) if self.deferred else _Values(known)
        object.__setattr__(self, "values", values)

    def __getitem__(self, name: str) -> Any:
        if name not in self.values:
            raise KeyError(unknown("quantity", str(name), self.values))
        return self.values[name]

    def __contains__(self, name: object) -> bool:
        return name in self.values

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "values":
            raise AttributeError(name)
        return _branch(self.values, name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *(name.partition(".")[0] for name in self.values)})

    def __repr__(self) -> str:
        return _display().result_text(self)

    def _repr_html_(self) -> str:
        return _display().result_html(self)

    def to_frame(self, quantity: str | None = None) -> pd.DataFrame:
        """One quantity with its labels, or else every number, one to a row."""
        return _display().result_frame(self, quantity)

    def plot(self, name: str | None = None) -> Figure:
        """One of the report's plots by name, or else all of them in one matplotlib figure."""
        return _display().result_figure(self, name)


def _display() -> ModuleType:
    from .._report import display

    return display


def _frozen(value: Any) -> Any:
    if not isinstance(value, (np.generic, np.ndarray)):
        return value
    if value.ndim:
        value = value.view()
        value.flags.writeable = False
        return value
    return value.item()


def _branch(values: Mapping[str, Any], name: str) -> Any:
    """The quantity of this name, or else a namespace of those whose names go on from it."""
    if name in values:
        return values[name]
    below = {key.removeprefix(f"{name}."): values[key] for key in values if key.startswith(f"{name}.")}
    if not below:
        raise AttributeError(unknown("quantity", name, values))
    heads = dict.fromkeys(key.partition(".")[0] for key in below)
    return SimpleNamespace(**{head: _branch(below, head) for head in heads})
