"""The distribution of the robust T² under H₀, by simulation where its F approximation rejects too often.

The reweighted MCD is affine equivariant, so for normal data that distribution depends only on n and p.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._core.arrays import Floats
from .._tails import Tail, chi2_quantile, f_quantile, f_tail, tail_from_log
from . import mcd_factors as factors

# From this many rows, and this many for each variable, the F approximation holds the level.
_ENOUGH_ROWS, _ENOUGH_ROWS_EACH = 200, 50
# The draws are as many as this work allows, where a sample takes about n(p + 1) for each start.
_FEWEST_DRAWS, _MOST_DRAWS, _WORK = 199, 3_999, 60_000_000
# The share of draws beyond a point is too rough where they are fewer than this.
_FEWEST_BEYOND = 10
_BATCH_CELLS = 200_000


@dataclass(frozen=True, eq=False)
class RobustNull:
    """T² is taken to be no smaller than ``scale`` × F(p, ``df2``), and no smaller than the rising ``draws``.

    Beyond the last few draws, the tail is that of F, stretched to meet them.
    """

    p: int
    scale: float
    df2: float
    draws: Floats

    def critical(self, alpha: float) -> float:
        beyond = math.floor(alpha * (len(self.draws) + 1))
        if beyond < _FEWEST_BEYOND:
            return self._stretch() * self._f_point(alpha)
        return max(self._f_point(alpha), float(self.draws[-beyond]))

    def tail(self, t2: float) -> Tail:
        beyond = len(self.draws) - int(np.searchsorted(self.draws, t2))
        if beyond < _FEWEST_BEYOND:
            return f_tail(t2 / self._stretch() / self.scale, self.p, self.df2)
        share = tail_from_log(math.log((beyond + 1) / (len(self.draws) + 1)))
        return max(share, f_tail(t2 / self.scale, self.p, self.df2))

    def _f_point(self, alpha: float) -> float:
        return self.scale * f_quantile(alpha, self.p, self.df2)

    def _stretch(self) -> float:
        edge = self._f_point(_FEWEST_BEYOND / (len(self.draws) + 1))
        return max(1.0, float(self.draws[-_FEWEST_BEYOND]) / edge)


def robust_null(n: int, p: int, seed: int, consistency: str) -> RobustNull | None:
    """The simulated distribution, or None if the sample is large enough for the F approximation."""
    if n >= max(_ENOUGH_ROWS, _ENOUGH_ROWS_EACH * p):
        return None
    draws = int(np.clip(_WORK // _cells(n, p) // 200 * 200 - 1, _FEWEST_DRAWS, _MOST_DRAWS))
    unscaled, kept = simulate(n, p, draws, seed)
    scaling = [factors.final(n, p, count, consistency) for count in kept.tolist()]
    return RobustNull(p, *factors.f_approximation(n, p), np.sort(unscaled / scaling))


@lru_cache(maxsize=16)
def simulate(n: int, p: int, draws: int, seed: int) -> tuple[Floats, Floats]:
    """For each standard normal sample, T² before the final factor, and the rows that reweighting keeps."""
    rng = np.random.default_rng([seed, n, p])
    size = max(1, _BATCH_CELLS // _cells(n, p))
    batches = [_reweighted(rng.normal(size=(min(size, draws - i), n, p)), rng) for i in range(0, draws, size)]
    unscaled, kept = np.hstack(batches)
    return unscaled, kept


def _starts(p: int) -> int:
    """Enough for subsets about as tight as those of the full search. Looser ones would make T² too small."""
    return min(15 * p, 150)


def _cells(n: int, p: int) -> int:
    return _starts(p) * n * (p + 1)


def _reweighted(samples: Floats, rng: np.random.Generator) -> Floats:
    """What ``reweighted_mcd`` does to one sample, for many at once. Normal rows need none of its guards."""
    count, n, p = samples.shape
    h = factors.subset_size(n, p)
    rows = np.concatenate([np.ones((count, 1, n, 1)), samples[:, None]], axis=-1)

    def products(chosen: np.ndarray) -> Floats:
        """The mean cross-products of [1, x], whose determinant is that of the covariance matrix."""
        return (rows.mT * chosen[..., None, :]) @ rows / chosen.sum(axis=-1)[..., None, None]

    def distances(chosen: np.ndarray) -> Floats:
        """Squared, from the chosen rows' covariance matrix with their number as its divisor."""
        return np.einsum("...ij,...ij->...i", rows @ np.linalg.inv(products(chosen)), rows) - 1

    def least(values: Floats, size: int) -> np.ndarray:
        return values <= np.partition(values, size - 1, axis=-1)[..., size - 1 : size]

    # Starts of p + 2 rows, as those of p + 1 can be singular to working precision.
    chosen = least(rng.random((count, _starts(p), n)), p + 2)
    for steps, survivors in ((2, _starts(p) // 8), (8, 1)):
        for _ in range(steps):
            chosen = least(distances(chosen), h)
        best = np.argsort(np.linalg.slogdet(products(chosen))[1], axis=1)[:, :survivors]
        chosen = np.take_along_axis(chosen, best[..., None], axis=1)
    kept = distances(chosen) * (h - 1) / h / factors.raw(n, p) < chi2_quantile(factors.TRIMMED, p)
    sizes = kept.sum(axis=-1)[:, 0]
    # The origin is the row [1, 0, …], so its distance is the first cell of the inverse, less 1.
    origin = np.linalg.inv(products(kept))[:, 0, 0, 0] - 1
    return np.array([n * origin * (sizes - 1) / sizes, sizes])
