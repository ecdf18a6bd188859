"""The reweighted minimum covariance determinant estimator of location and scatter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats, Ints
from ..._core.errors import StatsError, beyond_range
from ..._core.moments import Moments
from ..._core.rows import Sample
from ..._core.text import counted
from .._distances import cov_root, deviations, squared_distances
from .._tails import chi2_quantile
from . import mcd_factors as factors
from .mcd_search import best_subset

MAX_MCD_VARIABLES = 100

# The search sees no value beyond this many spreads. A code such as 1e30 in two columns would
# otherwise make them look collinear.
_FAR = 1e6


@dataclass(frozen=True, eq=False)
class Mcd:
    """The estimate is the mean of ``moments``, and their covariance matrix times ``factor``.

    ``moments`` are those of the rows marked in ``kept``. ``subset`` has the positions of the h rows of
    least determinant. ``distances`` are squared, from the final estimate, and judged by ``cutoff``.
    """

    moments: Moments
    factor: float
    subset: Ints
    kept: np.ndarray
    distances: Floats
    cutoff: float


def reweighted_mcd(sample: Sample, seed: int, consistency: str) -> Mcd:
    """The mean and covariance of the rows that lie near the MCD of three quarters of the sample.

    Rousseeuw and Van Driessen (1999), with the factors of Pison, Van Aelst and Willems (2002). As in
    robustbase, no final factor applies when all rows are kept. Otherwise the consistency factor is that
    of the share 0.975, which the cutoff keeps of normal rows. Until 0.99 robustbase used the share
    actually kept, which inflates the covariance matrix when there are outliers.
    """
    n, p = sample.values.shape
    _require_feasible(n, p)
    h = factors.subset_size(n, p)
    subset = best_subset(_standardised(sample, h), h, seed)
    if subset is None:
        _refuse_exact_fit(sample, sample, h)
    raw = _regular_moments(sample, subset, h)
    cutoff = chi2_quantile(factors.TRIMMED, p)
    kept = _distances(sample, raw, factors.raw(n, p)) < cutoff
    moments = _regular_moments(sample, kept, h)
    factor = factors.final(n, p, moments.n, consistency)
    return Mcd(moments, factor, subset, kept, _distances(sample, moments, factor), cutoff)


def least_rows(p: int) -> int:
    """The least n that leaves a row to trim, and at which the fitted factors are positive."""
    n = p + 2
    while min(factors.small_sample(n, p, reweighted=final) for final in (False, True)) <= 0:
        n += 1
    return n


def _require_feasible(n: int, p: int) -> None:
    if p > MAX_MCD_VARIABLES:
        raise StatsError(
            f"the MCD takes at most {MAX_MCD_VARIABLES} variables, and these data have {p:,}. Analyse fewer.",
            option="estimator",
        )
    if n < least_rows(p):
        raise StatsError(
            f"too few rows for the MCD: n = {n} with p = {counted(p, 'variable')}. "
            f"At least {least_rows(p)} rows are needed; add rows or analyse fewer variables.",
            option="estimator",
        )


def _standardised(sample: Sample, h: int) -> Floats:
    """Each column about its median, in units of the distance from it that covers h rows."""
    middle = len(sample.values) // 2
    with np.errstate(over="ignore"):
        centred = sample.values - np.partition(sample.values, middle, axis=0)[middle]
        spread = np.partition(np.abs(centred), h - 1, axis=0)[h - 1]
        for j in np.flatnonzero(spread == 0):
            _refuse_exact_fit(sample, sample.take(centred[:, j] == 0), h)
        if not np.isfinite(spread).all():
            raise beyond_range("large")
        return np.clip(centred / spread, -_FAR, _FAR)


def _regular_moments(sample: Sample, which: np.ndarray, h: int) -> Moments:
    rows = sample.take(which)
    moments = Moments.of(rows)
    try:
        linalg.require_independent(moments.root, moments.names)
    except StatsError:
        _refuse_exact_fit(sample, rows, h)
    return moments


def _refuse_exact_fit(sample: Sample, rows: Sample, h: int) -> NoReturn:
    """Name the columns that are dependent in all the data or, failing that, in these rows."""
    linalg.require_independent(Moments.of(sample).root, sample.names)
    n, cause = len(sample.values), f"at least {h:,} rows lie on one hyperplane."
    try:
        within = f" in at least {len(rows.values):,} of the {n:,} rows"
        linalg.require_independent(Moments.of(rows).root, sample.names, within)
    except StatsError as error:
        cause = error.message
    raise StatsError(
        f"the MCD has an exact fit, so there is no robust test: {cause} The classical test still applies.",
        option="estimator",
    )


def _distances(sample: Sample, moments: Moments, factor: float) -> Floats:
    return squared_distances(
        cov_root(moments) * np.sqrt(factor), deviations(sample, moments.mean, moments.mean_low)
    )
