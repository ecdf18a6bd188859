"""Null distributions of the four criteria of multivariate analysis of variance."""

from __future__ import annotations

import math
from functools import lru_cache

from ..._core.errors import StatsError
from ..._core.text import counted, number
from .._inputs import check_choice
from .base import NullDistribution, Shape
from .closed import OneRoot, TwoRootHotelling, TwoRootPillai, TwoRootWilks
from .davis import DavisTrace
from .pillai import InterpolatedTrace, PfaffianTrace
from .roy import LargestRoot
from .wilks import BetaProduct

__all__ = ["CRITERIA", "CRITERION_NAMES", "NullDistribution", "null_distribution"]

CRITERION_NAMES = {
    "pillai": "Pillai's trace",
    "wilks": "Wilks' lambda",
    "hotelling_lawley": "the Lawley-Hotelling trace",
    "roy": "Roy's largest root",
}
CRITERIA = tuple(CRITERION_NAMES)

MAX_VARIABLES = 2_000
MAX_ROOTS = 100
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
            f"the hypothesis has {number(h)} degrees of freedom, but needs from 1 to {MAX_DF_HYPOTHESIS:,.0f}.",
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
    if min(shape.p, shape.h) > MAX_ROOTS:
        raise StatsError(
            f"the distribution of {CRITERION_NAMES[criterion]} is limited to {MAX_ROOTS} roots, and both the "
            "variables and the hypothesis's degrees of freedom are more. Use Wilks' lambda, which has no such limit."
        )
    if criterion == "hotelling_lawley":
        return DavisTrace(criterion, shape)
    if shape.exists:
        return (PfaffianTrace if criterion == "pillai" else LargestRoot)(criterion, shape)
    if criterion == "roy":
        raise StatsError(
            f"Roy's largest root has no distribution at {number(shape.h)} hypothesis degrees of freedom with "
            f"{shape.p} variables. They must be whole, or above {shape.p - 1}; the other criteria take any.",
            option="df_hypothesis",
        )
    below, above = (null_distribution(criterion, shape.p, math.floor(shape.h) + k, shape.e) for k in (0, 1))
    return InterpolatedTrace(shape, below, above)
