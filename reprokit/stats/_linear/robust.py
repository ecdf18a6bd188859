"""The sandwich covariance of a weighted fit's coefficients, and Wald tests from any covariance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from .._sandwich import sandwich
from .absorption import is_nested
from .fit import VANISHING, Fit
from .formula import Term
from .observations import Observations, Weighted


@dataclass(frozen=True)
class Errors:
    """How the standard errors are found.

    The last two are for other programs' tables. Without ``counts_nested``, absorbed effects that are nested
    in the clusters cost no degrees of freedom. With ``residual_df``, clustered tests have the residuals'.
    """

    vcov: str = "classical"
    cluster: str | None = None
    counts_nested: bool = True
    residual_df: bool = False


def with_errors(weighted: Weighted, observations: Observations, errors: Errors) -> Fit:
    """The fit, with the sandwich found on orthonormal columns, whose bread is the identity."""
    fit, rows = weighted.fit, weighted.rows
    if errors.vcov == "classical":
        return fit
    inverse = np.zeros((rows.shape[1], fit.rank))
    inverse[1 + np.array(fit.kept)] = linalg.whiten(fit.root, np.eye(fit.rank)).T
    scores = np.matmul(rows, inverse, out=np.empty((len(rows), fit.rank), order="F"))
    residuals = rows[:, -1] - scores @ (rows[:, -1] @ scores)
    leverages = _leverages(scores, observations) if errors.vcov in ("hc2", "hc3") else None
    scores *= residuals[:, None] * np.sqrt(fit.df_error / (residuals @ residuals))
    clusters = observations.groups[errors.cluster] if errors.cluster else None
    parameters = fit.n - fit.df_error
    if clusters is not None and not errors.counts_nested:
        free = [codes.max() for codes in observations.absorbed if not is_nested(codes, clusters)]
        parameters = fit.rank + int(sum(free))
    meat = sandwich(
        np.eye(fit.rank), scores, errors.vcov, leverages=leverages, clusters=clusters, parameters=parameters
    )
    variances, axes = np.linalg.eigh(meat)
    return replace(fit, meat=(axes * np.sqrt(np.maximum(variances, 0))).T)


def _leverages(orthonormal: Floats, observations: Observations) -> Floats:
    leverages, weights = np.einsum("ij,ij->i", orthonormal, orthonormal), observations.weights
    if len(observations.absorbed) > 1:
        raise StatsError("hc2 and hc3 allow one absorbed factor at most. Use hc1.", option="vcov")
    for codes in observations.absorbed:
        leverages += weights / np.bincount(codes, weights)[codes] - weights / weights.sum()
    return leverages


def wald_ss(fit: Fit, matrix: Floats, last: int | None = None) -> float | None:
    """The mean square of the error times Wald's χ² of Lβ = 0, where the ``matrix`` L has independent rows.

    With ``last``, it is what so many of the last rows add to the others. It is None if the covariance
    of Lβ̂ is singular, as it is with fewer clusters than rows.
    """
    linear = fit.linear(matrix)
    basis, root = np.linalg.qr(fit.plain_spread(linear))
    effects = linalg.whiten(root, fit.estimate(linear))
    if fit.meat is not None:
        spread = fit.meat @ basis
        if np.linalg.svd(spread, compute_uv=False).min() < VANISHING:
            return None
        effects = linalg.whiten(linalg.qr_root(spread), effects)
    return float(np.sum(effects[-(last or len(effects)) :] ** 2))


def wald_of_terms(fit: Fit, terms: Sequence[Term], given: Sequence[Term]) -> tuple[int, float | None]:
    """The degrees of freedom and ``wald_ss`` of terms adjusted for those ``given``, as in car's Anova."""
    rest = [term for term in fit.design.terms if term not in terms and term not in given]
    kept = set(fit.kept)
    first, own = ([j for term in side for j in fit.design.spans[term] if j in kept] for side in (rest, terms))
    if not own:
        return 0, None
    return len(own), wald_ss(fit, np.eye(len(fit.shift))[first + own], len(own))
