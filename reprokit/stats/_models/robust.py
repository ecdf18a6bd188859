"""The choice between a model's own covariance of its coefficients and a robust one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._core.arrays import Floats, Ints
from ..._core.errors import StatsError
from .._inputs import check_choice
from .._sandwich import FEW_CLUSTERS, VCOVS, count_clusters, sandwich
from .inference import Analysis


@dataclass(frozen=True, eq=False)
class Covariances:
    """``plain`` is the inverse of the information. ``scores`` and ``leverages`` compute those of the rows."""

    plain: Floats
    scores: Callable[[], Floats]
    leverages: Callable[[], Floats] | None = None

    def robust(self, kind: str, clusters: Ints | None = None) -> Floats:
        scores, leverages = self.scores(), None
        if len(scores) <= len(self.plain):
            raise StatsError("robust errors need more rows than coefficients.", option="vcov")
        if kind in ("hc2", "hc3"):
            if self.leverages is None:
                raise StatsError(f"{kind} is not defined for this model. Use hc0 or hc1.", option="vcov")
            leverages = self.leverages()
        cov = sandwich(self.plain, scores, kind, leverages=leverages, clusters=clusters)
        if (np.diag(cov) <= 1e-10 * np.diag(self.plain)).any():
            raise StatsError(
                "a robust standard error is zero, because a coefficient rests on a single row or cluster.",
                option="vcov" if clusters is None else "cluster",
            )
        return cov


def choose_covariance(
    analysis: Analysis, covariances: Covariances, vcov: str | None, default: str = "classical"
) -> Floats:
    """The covariance that was asked for, of which the result gets a note."""
    rows, clusters = analysis.rows, None
    kind = vcov or ("hc0" if rows.cluster else default)
    check_choice(kind, VCOVS, "vcov")
    if rows.cluster:
        clusters = rows.crossed([rows.cluster])
        count = count_clusters(clusters, kind)
        analysis.steps.give("clusters", count)
        analysis.notes.append(
            f"The standard errors are clustered by {rows.cluster} ({kind.upper()}, scaled by G/(G − 1))."
        )
        if count < FEW_CLUSTERS:
            analysis.warnings.append(f"With only {count} clusters, the standard errors are likely too small.")
    elif kind != "classical":
        analysis.notes.append(f"The standard errors are robust ({kind.upper()}).")
    robust = kind != "classical"
    analysis.details |= {"vcov": kind if robust else None, "covariances": covariances, "clusters": clusters}
    return covariances.robust(kind, clusters) if robust else covariances.plain
