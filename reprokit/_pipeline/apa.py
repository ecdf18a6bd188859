"""A result in the style of the APA's Publication Manual, from the relations that its quantity declares."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np

from .._audit.reference import Reference, spell
from .._core.errors import SpecError
from .._declare.quantity import Quantity
from .._declare.view import View
from .._document.statistics import STATISTICS, Statistic, kind_among
from .phrases import Stretch

_STANDARD = ("normal", "t", "chi2", "f")
_SYMBOLS = {"mean": "M", "sd": "SD", "median": "Mdn"}
_LEVELS = (0.05, 0.01)


def apa(reference: Reference, view: View) -> list[Stretch]:
    """A test's whole clause, as in F(2, 147) = 49.16, p < .001. Any other number gets only its symbol."""
    cell = _Cell(reference, view)
    if cell.quantity.role == "interval":
        return [Stretch(f"[{', '.join(_decimal(end, None) for end in cell.ends())}]")]
    stretches: list[Stretch] = []
    for term in cell.terms():
        stretches += [Stretch(", " if stretches else ""), *term]
    return stretches


class _Cell:
    """One value of a quantity, and the values that belong to it among the related quantities."""

    def __init__(self, reference: Reference, view: View) -> None:
        self.view, self.reference, self.quantity = view, reference, view.quantity(reference.name)
        self.positions = dict(zip(self.quantity.axes, reference.index, strict=False))

    def ends(self) -> list[float]:
        return self._values(self.quantity.name, 2)

    def terms(self) -> Iterator[list[Stretch]]:
        own = self.quantity
        if own.role == "p_value":
            yield _p_value(self._value(own.name))
            return
        test = own if own.p_value else self._test_of_correlation()
        p_value = self._deciding_p_value(test) if test else None
        approximation = self._approximation(p_value) if test is own else None
        yield self._equation(own, () if approximation or not test else test.df)
        if approximation:
            yield self._equation(approximation, approximation.df)
        if p_value:
            yield _p_value(self._value(p_value))

    def _statistics(self) -> list[Quantity]:
        declared = map(self.view.quantity, self.view.result.values)
        return [each for each in declared if each.role == "statistic" and each.p_value]

    def _test_of_correlation(self) -> Quantity | None:
        kind, steps = _kind(self.quantity), self.view.result.steps
        if kind is None or kind.distribution != "correlation":
            return None
        return next(
            (each for each in self._statistics() if self.quantity.name in steps.inputs(each.name)), None
        )

    def _deciding_p_value(self, test: Quantity) -> str | None:
        """The p-value that the decision reads, since that of an approximation may be only a bound."""
        result = self.view.result
        read = sorted(result.steps.inputs(test.decision)) if test.decision and test.decision in result else []
        deciding = (name for name in read if name in result and self.view.quantity(name).role == "p_value")
        return next(deciding, test.p_value if test.p_value in result else None)

    def _approximation(self, p_value: str | None) -> Quantity | None:
        """The F, χ² or z through which a criterion such as Wilks' Λ gets its p-value."""
        own = self.quantity
        others = (each for each in self._statistics() if each.p_value == p_value and each.name != own.name)
        usual = (each for each in others if each.distribution in _STANDARD or (each.df and not own.df))
        candidates = sorted(usual, key=lambda each: each.distribution not in _STANDARD)
        return candidates[0] if candidates and own.distribution not in _STANDARD else None

    def _equation(self, quantity: Quantity, df: tuple[str, ...]) -> list[Stretch]:
        value, kind = self._value(quantity.name), _kind(quantity)
        degrees = ", ".join(_count(self._value(name)) for name in df if name in self.view.result)
        written = _count(value) if quantity.role == "count" else _decimal(value, kind)
        symbol = _SYMBOLS.get(kind.name if kind else "", quantity.label)
        return [*_symbol(symbol), Stretch(f"({degrees})" if degrees else ""), Stretch(f" = {written}")]

    def _value(self, name: str) -> float:
        return self._values(name, 1)[0]

    def _values(self, name: str, size: int) -> list[float]:
        values = np.asarray(self.view[name])
        if values.dtype.kind not in "iuf":
            raise SpecError(f"{name} is not a number, so it has no APA form.")
        if name == self.quantity.name:
            values = values[self.reference.index]
        else:
            axes = self.view.quantity(name).axes[: values.ndim]
            values = values[tuple(self.positions.get(axis, slice(None)) for axis in axes)]
        if values.size != size:
            first = [labels[0] for labels in self.view.labels(name) if len(labels)]
            example = spell(name, first[:-1] if size > 1 else first)
            raise SpecError(f"{name} has {values.size:,} values here. Choose one, as in {example}.")
        if np.isnan(values).any():
            raise SpecError(f"{name} is undefined for these data.")
        return [float(each) for each in values.ravel()]


def _kind(quantity: Quantity) -> Statistic | None:
    return STATISTICS.get(kind_among(quantity.words) or "")


def _symbol(label: str) -> list[Stretch]:
    """Latin symbols are italic. Greek letters, and words, are upright."""
    parts = re.split(r"(?<![A-Za-z])([A-Za-z]{1,2}|Mdn)(?![A-Za-z])", label)
    return [Stretch(part, position % 2 == 1) for position, part in enumerate(parts)]


def _count(value: float) -> str:
    return f"{value:.0f}" if math.isclose(value, np.rint(value)) else f"{value:.2f}"


def _decimal(value: float, kind: Statistic | None) -> str:
    """Two decimals, and no zero before the point if the number cannot exceed 1.

    A small estimate gets the decimals that show two digits of it. A test's statistic needs no more.
    """
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    is_bounded = kind is not None and kind.high <= 1
    is_scale_free = is_bounded or (kind is not None and kind.distribution is not None)
    decimals = 2
    if 0 < abs(value) < 0.1 and not is_scale_free:
        decimals = min(1 - math.floor(math.log10(abs(value))), 12)
    elif is_bounded and kind and kind.role == "test":
        decimals = 3
    text = f"{value:z.{decimals}f}".replace("-", "−")
    return re.sub(r"^(−?)0\.", r"\1.", text) if is_bounded else text


def _p_value(p: float) -> list[Stretch]:
    """Three decimals, and more where those would round it onto a level of significance."""
    if not 0.001 <= p <= 0.999:
        return [Stretch("p", True), Stretch(" < .001" if p < 0.5 else " > .999")]
    decimals = next((n for n in range(3, 8) if round(p, n) not in _LEVELS), 3)
    return [Stretch("p", True), Stretch(f" = {f'{p:.{decimals}f}'[1:]}")]
