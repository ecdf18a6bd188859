"""The first-order vector autoregression: its fit, and the coverage of regions for its mean."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.moments import Moments
from ..._core.rows import Sample
from .._distances import PIECE_CELLS, deviations
from .._tails import chi2_quantile, t2_point


class Lagged(NamedTuple):
    """The moments of the pairs (xₜ₋₁ − x̄, xₜ − x̄), if any, and the root of their sums of squares and
    products once each unbroken run of rows is padded with a zero at both ends."""

    pairs: Moments | None
    root: Floats
    gaps: int


def lag(moments: Moments, samples: Iterable[Sample]) -> Lagged:
    """Pair each row with the one before it. Rows on either side of a dropped row are not a pair."""
    p = moments.p
    names = tuple(map(str, range(2 * p)))
    pairs: Moments | None = None
    root, last, last_row, runs = np.zeros((2 * p, 2 * p)), np.zeros(p), -1, 0
    for sample in samples:
        rows = deviations(sample, moments.mean, moments.mean_low)
        before = np.vstack([last, rows[:-1]])
        joined = np.diff(sample.rows, prepend=last_row) == 1
        if joined.any():
            part = Moments.of(Sample(np.hstack([before[joined], rows[joined]]), names, sample.rows[joined]))
            pairs = pairs + part if pairs else part
        ends, starts = before[~joined], rows[~joined]
        root = linalg.qr_root(np.vstack([root, np.hstack([ends, 0 * ends]), np.hstack([0 * starts, starts])]))
        last, last_row, runs = rows[-1], sample.rows[-1], runs + len(starts)
    paired = [pairs.root, np.sqrt(pairs.n) * pairs.mean] if pairs else []
    return Lagged(pairs, linalg.qr_root(np.vstack([root, np.hstack([last, 0 * last]), *paired])), runs - 1)


def regression(root: Floats) -> Floats:
    """Φ, from the root of the sums of squares and products of (xₜ₋₁, xₜ)."""
    p = len(root) // 2
    return np.asarray(np.linalg.solve(root[:p, :p], root[:p, p:]).T, dtype=np.float64)


def whitened_regression(root: Floats) -> Floats:
    """Φ in the coordinates where xₜ₋₁ is white. Collinear columns make Φ itself huge, and this not."""
    p = len(root) // 2
    return linalg.whiten(root[:p, :p], root[:p, p:].T)


def simulate(phis: Sequence[Floats], n: int, draws: int, seed: int) -> Floats:
    """The uncorrected and corrected statistics of series with mean zero, as models × draws × 2.

    Both statistics are unchanged by a change of coordinates, so each Φ is given in those where Γ₀ = I.
    All models get the same random numbers.
    """
    p, rng = len(phis[0]), np.random.default_rng(seed)
    size, parts = max(1, 2 * PIECE_CELLS // (n * p)), []
    for done in range(0, draws, size):
        noise = rng.standard_normal((n, min(size, draws - done), p))
        parts.append([statistics(autoregress(phi, noise)) for phi in phis])
    return np.concatenate(parts, axis=1)


def coverage(simulated: Floats, n: int, p: int, alpha: float) -> Floats:
    """For each model, the shares of its series whose uncorrected and corrected regions cover the mean."""
    return (simulated <= np.array([t2_point(alpha, p, n - 1), chi2_quantile(alpha, p)])).mean(axis=1)


def autoregress(phi: Floats, noise: Floats) -> Floats:
    """Stationary series with Γ₀ = I as draws × n × p, from standard normal noise as n × draws × p."""
    variances, axes = np.linalg.eigh(np.eye(len(phi)) - phi @ phi.T)
    series = noise @ (axes * np.sqrt(np.maximum(variances, 0)) @ axes.T)
    series[0] = noise[0]
    for t in range(1, len(series)):
        series[t] += series[t - 1] @ phi.T
    return series.transpose(1, 0, 2)


def statistics(series: Floats) -> Floats:
    """Hotelling's T² and the corrected statistic against zero, for each of a stack of n × p series."""
    n = series.shape[1]
    mean = np.full((1, n), 1 / n) @ series
    # The series have mean zero and unit variance, so the products can be centred afterwards without loss.
    first, last, square = series[:, :1], series[:, -1:], mean.mT @ mean
    gamma0 = (series.mT @ series - n * square) / (n - 1)
    ends = first.mT @ mean + mean.mT @ last - (n + 1) * square
    gamma1 = (series[:, 1:].mT @ series[:, :-1] + ends) / (n - 1)
    phi = np.linalg.solve(gamma0, gamma1.mT).mT
    forms = [(gamma0, mean.mT), (gamma0 - phi @ gamma1.mT, mean.mT - phi @ mean.mT)]
    return np.column_stack([n * np.sum(d * np.linalg.solve(cov, d), axis=(1, 2)) for cov, d in forms])
