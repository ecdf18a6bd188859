"""Null distributions of the four criteria of multivariate analysis of variance."""

from __future__ import annotations

import math
from functools import lru_cache

from ..._core.errors import StatsError
from ..._core.text import counted, number
from .._inputs import check_choice
from .base import NullDistribution, Shape
from .closed import OneRoot, TwoRootHotelling, TwoRootPillai, TwoRootWilks

__all__ = ["CRITERIA", "NullDistribution", "null_distribution"]

CRITERIA = ("pillai", "wilks", "hotelling_lawley", "roy")

MAX_VARIABLES = 2_000
MAX_DF_HYPOTHESIS = 1e6
MAX_DF_ERROR = 1e12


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
    two = {"pillai": TwoRootPillai, "wilks": TwoRootWilks, "hotelling_lawley": TwoRootHotelling}
    if shape.p == 2 and criterion in two:
        return two[criterion](criterion, shape)
    raise StatsError(f"the distribution of {criterion} is not available with {shape.p} roots.")
