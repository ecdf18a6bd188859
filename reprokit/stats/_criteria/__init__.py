"""Null distributions of the four criteria of multivariate analysis of variance."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import lru_cache

from ..._core.errors import StatsError
from ..._core.text import counted, number
from .._inputs import check_choice
from .base import NullDistribution, Shape
from .closed import OneRoot, TwoRootHotelling, TwoRootPillai, TwoRootWilks
from .davis import DavisTrace, Unstable
from .fallback import SEED, InterpolatedHotelling, SimulatedTrace
from .pillai import InterpolatedPillai, PfaffianTrace
from .roy import LargestRoot
from .wilks import BetaProduct

__all__ = [
    "CRITERIA",
    "CRITERION_NAMES",
    "CRITERION_SYMBOLS",
    "MAX_EXACT_EIGENVALUES",
    "SEED",
    "NullDistribution",
    "null_distribution",
]

CRITERION_NAMES = {
    "pillai": "Pillai's trace",
    "wilks": "Wilks' lambda",
    "hotelling_lawley": "the Lawley-Hotelling trace",
    "roy": "Roy's largest root",
}
CRITERION_SYMBOLS = {"pillai": "V", "wilks": "Λ", "hotelling_lawley": "T₀²", "roy": "λ₁"}
CRITERIA = tuple(CRITERION_NAMES)

MAX_VARIABLES = 2_000
MAX_EXACT_EIGENVALUES = 100
MAX_DF_HYPOTHESIS = 1e5
MAX_DF_ERROR = 1e10

_TWO_ROOTS: dict[str, type[NullDistribution]] = {
    "pillai": TwoRootPillai,
    "wilks": TwoRootWilks,
    "hotelling_lawley": TwoRootHotelling,
}


def null_distribution(criterion: str, p: int, df_hypothesis: float, df_error: float) -> NullDistribution:
    """The distribution of a criterion when H and E are independent p × p Wishart matrices.

    The criteria are tr H(E + H)⁻¹, |E|/|E + H|, tr E⁻¹H and the largest root of E⁻¹H.
    """
    check_choice(criterion, CRITERIA, "criterion")
    return _route(criterion, _checked(p, df_hypothesis, df_error).reduced())


def _checked(p: int, h: float, e: float) -> Shape:
    if not 1 <= p <= MAX_VARIABLES or p != int(p):
        raise StatsError(f"p is {p}, but must be a whole number from 1 to {MAX_VARIABLES:,}.", option="p")
    # Degrees of freedom that were computed, such as a1²/a2, miss a whole number by rounding.
    if math.isfinite(h) and abs(h - round(h)) < 1e-9:
        h = round(h)
    if not 1 <= h <= MAX_DF_HYPOTHESIS:
        raise StatsError(
            f"the hypothesis has {number(h)} degrees of freedom, "
            f"but needs from 1 to {MAX_DF_HYPOTHESIS:,.0f}.",
            option="df_hypothesis",
        )
    if not p <= e <= MAX_DF_ERROR:
        raise StatsError(
            f"the error has {number(e)} degrees of freedom, but with {counted(int(p), 'variable')} it needs "
            f"from {int(p)} to {number(MAX_DF_ERROR)}.",
            option="df_error",
        )
    return Shape(int(p), float(h), float(e))


@lru_cache(maxsize=64)
def _route(criterion: str, shape: Shape) -> NullDistribution:
    if shape.p == 1:
        return OneRoot(criterion, shape)
    if shape.p == 2 and criterion in _TWO_ROOTS:
        return _TWO_ROOTS[criterion](criterion, shape)
    if criterion == "wilks":
        return BetaProduct(criterion, shape)
    if criterion == "roy":
        return _roy(shape)
    if shape.p <= MAX_EXACT_EIGENVALUES:
        if criterion == "hotelling_lawley":
            with suppress(Unstable):
                return DavisTrace(criterion, shape)
        elif shape.exists:
            return PfaffianTrace(criterion, shape)
    if shape.exists:
        return SimulatedTrace(criterion, shape)
    below, above = (null_distribution(criterion, shape.p, math.floor(shape.h) + k, shape.e) for k in (0, 1))
    return (InterpolatedPillai if criterion == "pillai" else InterpolatedHotelling)(shape, below, above)


def _roy(shape: Shape) -> NullDistribution:
    if not shape.exists:
        raise StatsError(
            f"Roy's largest root has no distribution at {number(shape.h)} hypothesis degrees of freedom with "
            f"{shape.p} variables. They must be whole, or above {shape.p - 1}; the other criteria take any.",
            option="df_hypothesis",
        )
    if shape.p > MAX_EXACT_EIGENVALUES:
        raise StatsError(
            f"the distribution of Roy's largest root is limited to {MAX_EXACT_EIGENVALUES} roots, and this "
            f"hypothesis has {shape.p:,}. Use another criterion, or an F approximation."
        )
    return LargestRoot("roy", shape)
