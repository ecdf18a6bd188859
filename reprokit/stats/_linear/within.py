"""Factors that vary within the subjects, across the responses (O'Brien and Kaiser, 1985)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.text import counted, find_name, listed
from .algebra import MAX_TERMS
from .formula import Formula, Term, Variable
from .table import level_text
from .tokens import quoted

OPTION = "within"
_TRENDS = ("linear", "quadratic", "cubic")


@dataclass(frozen=True, eq=False)
class Within:
    """Each factor's levels. The last factor varies fastest along the responses."""

    levels: Mapping[Variable, tuple[str, ...]]

    @classmethod
    def of(cls, given: Any, formula: Formula) -> Within:
        if not isinstance(given, Mapping):
            raise StatsError("within must map each factor's name to the list of its levels.", option=OPTION)
        within = cls(
            {Variable(str(n), quoted(str(n))): _levels(n, each, formula) for n, each in given.items()}
        )
        sizes = [len(levels) for levels in within.levels.values()]
        if not sizes:
            return within
        if math.prod(sizes) != len(formula.responses):
            raise StatsError(
                f"within has {' × '.join(map(str, sizes))} levels, but the formula has "
                f"{counted(len(formula.responses), 'response')}. List one column for each combination of "
                "levels in cbind(), with the last factor varying fastest. A data set's 'wide' makes such "
                "columns from one row for each measurement.",
                option=OPTION,
            )
        if not formula.intercept:
            raise StatsError("a model with within-subjects factors needs its intercept.", option="formula")
        if len(formula.terms) << len(sizes) > MAX_TERMS:
            raise StatsError(
                f"these factors give more than {MAX_TERMS} terms. Leave some out.", option=OPTION
            )
        return within

    def __bool__(self) -> bool:
        return bool(self.levels)

    @property
    def terms(self) -> list[Term]:
        """The intercept, the factors and all their interactions, in R's order."""
        factors = list(self.levels)
        subsets = sorted(range(1 << len(factors)), key=int.bit_count)
        return [Term(tuple(f for i, f in enumerate(factors) if subset >> i & 1)) for subset in subsets]

    def contrasts(self, term: Term, *, polynomial: bool = True) -> Floats:
        """M of a term: orthonormal trends, or else car's differences from the last level, as rows."""

        def rows(factor: Variable, k: int) -> Floats:
            if factor not in term.variables:
                return np.full((1, k), k**-0.5 if polynomial else 1.0)
            return polynomials(k) if polynomial else np.eye(k)[:-1] - np.eye(k)[-1]

        matrix = np.ones((1, 1))
        for factor, levels in self.levels.items():
            matrix = np.kron(matrix, rows(factor, len(levels))).astype(np.float64)
        return matrix

    def trends(self, term: Term) -> tuple[str, ...]:
        """The names of the rows of ``contrasts``."""
        orders = [range(1, len(self.levels[factor])) for factor in term.variables]
        names = [map(trend_name, each) for each in orders]
        return tuple(", ".join(each) or "average" for each in itertools.product(*names))

    def averages(self, term: Term) -> Floats:
        """A row of weights on the responses for each combination of a term's levels, the first's fastest."""
        sizes = [len(levels) for levels in self.levels.values()]
        codes = dict(zip(self.levels, np.unravel_index(np.arange(math.prod(sizes)), sizes), strict=True))
        own = [len(self.levels[factor]) for factor in term.variables]
        group = np.ravel_multi_index([codes[factor] for factor in term.variables], own, order="F")
        return (group == np.arange(math.prod(own))[:, None]) * math.prod(own) / math.prod(sizes)


def _levels(name: Any, given: Any, formula: Formula) -> tuple[str, ...]:
    if not isinstance(name, str) or not name.strip() or name[0] == "_" or set(name) & set("[]{}"):
        raise StatsError(f"'{name}' cannot name a factor. Choose another name.", option=OPTION)
    if find_name(name, [variable.column for variable in formula.variables]):
        raise StatsError(
            f"'{name}' is in the formula, so it cannot also vary within the subjects. Rename it.",
            option=OPTION,
        )
    listing = isinstance(given, Sequence | np.ndarray) and not isinstance(given, str)
    levels = tuple(map(level_text, given)) if listing else ()
    if len(levels) < 2:
        raise StatsError(f"{name} needs a list of at least two levels, as in [pre, post].", option=OPTION)
    if len(set(levels)) < len(levels):
        raise StatsError(f"{name}: a level is repeated in {listed(levels)}.", option=OPTION)
    return levels


def trend_name(order: int) -> str:
    return _TRENDS[order - 1] if order <= len(_TRENDS) else f"order {order}"


def polynomials(k: int) -> Floats:
    """Orthonormal polynomials of orders 1 to k − 1 on k equal steps, as rows.

    Each is x times the last, made orthogonal to all before it twice over. Powers of x would lose every digit
    by the twentieth order.
    """
    x = np.linspace(-1, 1, k)
    rows = np.full((k, k), k**-0.5)
    for order in range(1, k):
        row = x * rows[order - 1]
        for _ in range(2):
            row -= rows[:order] @ row @ rows[:order]
        rows[order] = row / np.linalg.norm(row)
    return rows[1:]
