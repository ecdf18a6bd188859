"""Factors whose effects are taken out of every column, and never estimated (Frisch and Waugh, 1933)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._core.arrays import Floats, Ints
from ..._core.errors import StatsError

_TOLERANCE = 1e-12
_MOST_ITERATIONS = 10_000
# A column of which less than this share is left varies only between the levels.
_VANISHED = 1e-8


def absorb(columns: Floats, factors: Sequence[Ints], weights: Floats) -> None:
    """Replace each column by its residuals from the factors. A factor has a code from 0 up for each row.

    The means of the largest factor are subtracted. The effects of any others come from their normal equations
    with that factor eliminated, by conjugate gradients.
    """
    largest, *others = sorted(factors, key=lambda codes: -codes.max())
    totals = np.bincount(largest, weights)
    fitted = _fitter(largest, others, weights) if others else None

    def centred(column: Floats) -> Floats:
        return column - (np.bincount(largest, column * weights) / totals)[largest]

    for column in columns.T:
        size = np.linalg.norm(column - column[0])
        residuals = centred(column)
        column[:] = residuals - centred(fitted(residuals, column)) if fitted else residuals
        if np.linalg.norm(column) <= _VANISHED * size or not size:
            column[:] = 0.0


def _fitter(largest: Ints, others: Sequence[Ints], weights: Floats) -> Callable[[Floats, Floats], Floats]:
    """The function from a column, centred within ``largest``, to each row's sum of the others' effects."""
    from scipy import sparse
    from scipy.sparse.linalg import LinearOperator, cg

    first, rest = _indicators([largest]), _indicators(others)
    weighted = sparse.csr_array((weights.repeat(len(others)), rest.indices, rest.indptr), shape=rest.shape)
    own, across = (rest.T @ weighted).tocsr(), (first.T @ weighted).tocsr()
    totals = np.bincount(largest, weights)
    system = LinearOperator(own.shape, lambda v: own @ v - across.T @ (across @ v / totals), dtype=float)
    scaling = sparse.diags_array(1 / own.diagonal())

    def fitted(column: Floats, uncentred: Floats) -> Floats:
        # Centring leaves rounding errors that no effects can fit.
        noise = 1e-14 * np.linalg.norm(weighted.T @ np.abs(uncentred))
        effects, failed = cg(
            system, weighted.T @ column, rtol=_TOLERANCE, atol=noise, maxiter=_MOST_ITERATIONS, M=scaling
        )
        if failed:
            raise StatsError(
                f"the absorbed effects did not converge in {_MOST_ITERATIONS:,} steps, as few "
                "rows link their "
                "levels. Absorb fewer factors.",
                option="absorb",
            )
        return rest @ effects

    return fitted


def _indicators(factors: Sequence[Ints]) -> Any:
    """The sparse matrix with a column for each level of each factor."""
    from scipy import sparse

    n, starts = len(factors[0]), np.cumsum([0, *(codes.max() + 1 for codes in factors)])
    positions = (np.column_stack(factors) + starts[:-1]).ravel()
    rows = np.arange(n + 1) * len(factors)
    return sparse.csr_array((np.ones(len(positions)), positions, rows), shape=(n, starts[-1]))


def absorbed_rank(factors: Sequence[Ints]) -> int:
    """How many of the factors' effects are free (Abowd, Creecy and Kramarz, 2002).

    A factor loses one for each separate set of levels that its rows link with those of an earlier factor.
    That is exact for two factors, and for more may count a few too many.
    """
    lost = [max((_linked_sets(a, b) for a in factors[:i]), default=0) for i, b in enumerate(factors)]
    return int(sum(codes.max() + 1 for codes in factors) - sum(lost))


def _linked_sets(a: Ints, b: Ints) -> int:
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    size = a.max() + b.max() + 2
    links = sparse.coo_array((np.ones(len(a), dtype=bool), (a, b + a.max() + 1)), shape=(size, size))
    return int(connected_components(links, directed=False, return_labels=False))


def is_nested(codes: Ints, clusters: Ints) -> bool:
    """Whether each level lies within one cluster."""
    cluster_of = np.zeros(codes.max() + 1, dtype=clusters.dtype)
    cluster_of[codes] = clusters
    return bool((cluster_of[codes] == clusters).all())


def without_singletons(factors: Sequence[Ints]) -> np.ndarray:
    """Which rows remain when those that are alone in a level are dropped, again and again."""
    kept = np.ones(len(factors[0]), dtype=bool)
    while (alone := kept & np.any([np.bincount(codes, kept)[codes] == 1 for codes in factors], axis=0)).any():
        kept &= ~alone
    return kept
