"""Covariance matrices of estimates that allow for unequal variances, and for dependence within clusters."""

from __future__ import annotations

from typing import Literal, TypeAlias

import numpy as np

from .._core.arrays import Floats, Ints
from .._core.errors import StatsError

Vcov: TypeAlias = Literal["classical", "hc0", "hc1", "hc2", "hc3"]
VCOVS = ("classical", "hc0", "hc1", "hc2", "hc3")

# Below this many clusters, their standard errors are usually too small (Cameron and Miller, 2015).
FEW_CLUSTERS = 30


def sandwich(
    bread: Floats,
    scores: Floats,
    vcov: str,
    *,
    leverages: Floats | None = None,
    clusters: Ints | None = None,
    parameters: int | None = None,
) -> Floats:
    """B (Σ ψψ′) B over the rows ψ of ``scores``, where the ``bread`` B is the inverse of the information.

    ``hc0`` is White's (1980), and ``hc1`` to ``hc3`` are MacKinnon and White's (1985), of which the last two
    need the ``leverages``. With ``clusters``, a code from 0 up for each row, ψ is a cluster's sum (Liang and
    Zeger, 1986). The scaling is that of ``vcovHC`` and ``vcovCL`` in R's sandwich. ``parameters`` is the k of
    ``hc1``, if that is not the number of columns.
    """
    n, k = len(scores), scores.shape[1] if parameters is None else parameters
    factor = n / (n - k) if vcov == "hc1" else 1.0
    if clusters is not None:
        count = count_clusters(clusters, vcov)
        factor = count / (count - 1) * ((n - 1) / (n - k) if vcov == "hc1" else 1.0)
        scores = np.column_stack([np.bincount(clusters, column) for column in scores.T])
    elif vcov in ("hc2", "hc3"):
        assert leverages is not None
        if leverages.max() > 1 - 1e-10:
            raise StatsError(
                f"{vcov} is undefined here, as the model fits a row exactly whatever its response: a level "
                "may have only one row. Use hc1, or leave out such rows.",
                option="vcov",
            )
        scores = scores / (1 - leverages[:, None]) ** (0.5 if vcov == "hc2" else 1)
    influences = scores @ bread
    return factor * influences.T @ influences


def count_clusters(clusters: Ints, vcov: str) -> int:
    """The number of clusters. It refuses a single one, and a ``vcov`` that has no clustered form here."""
    count = int(np.count_nonzero(np.bincount(clusters)))
    if count < 2:
        raise StatsError(
            "all the rows are in a single cluster, and clustered standard errors need at least two. Name the "
            "column that tells the independent units apart, or remove cluster.",
            option="cluster",
        )
    if vcov not in ("hc0", "hc1"):
        raise StatsError(f"with cluster, vcov must be hc0 or hc1, and not {vcov}.", option="vcov")
    return count
