"""The constants of the reweighted MCD that covers three quarters of the rows, at the normal model.

The small-sample factors are those of Pison, Van Aelst and Willems (2002), Small sample corrections
for LTS and MCD. The F approximation is that of Willems, Pison, Rousseeuw and Van Aelst (2002), A
robust Hotelling test. Both papers fit curves to simulations; the coefficients have the digits that
robustbase 0.95 and rrcov 1.7 use.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

from scipy import special

from .._tails import chi2_quantile

COVERAGE = 0.75
TRIMMED = 0.025


class _Decay(NamedTuple):
    """A finite-sample effect that falls as a power of n.

    For one and for two variables, (a, b) gives eᵃ / nᵇ. For more, each anchor (k, c, b) says that
    the effect is c / pᵇ at n = kp², and the power of n is the one that joins the two anchors.
    """

    one: tuple[float, float]
    two: tuple[float, float]
    anchors: tuple[tuple[int, float, float], tuple[int, float, float]]

    def at(self, n: int, p: int) -> float:
        if p <= 2:
            a, b = self.one if p == 1 else self.two
            return math.exp(a) / n**b
        (n1, effect1), (n2, effect2) = ((k * p * p, c / p**b) for k, c, b in self.anchors)
        return effect1 * (effect2 / effect1) ** (math.log(n / n1) / math.log(n2 / n1))


# How far |Σ̂|^(1/p) falls short of 1, at a coverage of 1/2 and of 7/8.
_RAW_SHORTFALL = (
    _Decay(
        (0.262024211897096, 0.604756680630497),
        (0.673292623522027, 0.691365864961895),
        ((2, 1.42764571687802, 1.26263336932151), (3, 1.06141115981725, 1.28907991440387)),
    ),
    _Decay(
        (-0.351584646688712, 1.01646567502486),
        (0.446537815635445, 1.06690782995919),
        ((2, 0.455179464070565, 1.11192541278794), (3, 0.294241208320834, 1.09649329149811)),
    ),
)
_REWEIGHTED_SHORTFALL = (
    _Decay(
        (1.11098143415027, 1.5182890270453),
        (3.11101712909049, 1.91401056721863),
        ((2, 1.02842572724793, 1.67659883081926), (3, 0.26800273450853, 1.35968562893582)),
    ),
    _Decay(
        (-0.66046776772861, 0.88939595831888),
        (0.79473550581058, 1.10081930350091),
        ((2, 0.544482443573914, 1.25994483222292), (3, 0.343791072183285, 1.25159004257133)),
    ),
)
# How far the mean and the variance of the robust T² exceed their limits.
_MEAN_EXCESS = _Decay(
    (2.741737, 1.403526),
    (3.383723, 1.081893),
    ((7, math.exp(1.050505), 1.360808), (10, math.exp(0.7280273), 1.4685161)),
)
_VARIANCE_EXCESS = _Decay(
    (6.202284, 1.731468),
    (8.518773, 1.851881),
    ((7, math.exp(4.829586), 2.868279), (10, math.exp(4.261745), 3.023672)),
)


def subset_size(n: int, p: int) -> int:
    """h: halfway from the size of highest breakdown, ⌊(n + p + 1)/2⌋, to n."""
    return ((n + p + 1) // 2 + n) // 2


def consistency(share: float, p: int) -> float:
    """The factor that restores the covariance of the central ``share`` of a normal distribution."""
    return share / _central_variance(share, p)


def small_sample(n: int, p: int, *, reweighted: bool) -> float:
    """The factor that makes |Σ̂|^(1/p) unbiased, interpolated between the two fitted coverages."""
    low, high = (curve.at(n, p) for curve in (_REWEIGHTED_SHORTFALL if reweighted else _RAW_SHORTFALL))
    return 1 / (1 - low - (high - low) * (COVERAGE - 1 / 2) / (7 / 8 - 1 / 2))


def raw(n: int, p: int) -> float:
    """The factor of the subset's covariance matrix."""
    h = subset_size(n, p)
    # The univariate MCD is least trimmed squares, whose variance has divisor h.
    divisor = (h - 1) / h if p == 1 else 1.0
    return consistency(h / n, p) * small_sample(n, p, reweighted=False) * divisor


@lru_cache(maxsize=256)
def final(n: int, p: int, kept: int, release: str) -> float:
    """The factor of the covariance matrix of the ``kept`` rows, in this release of robustbase."""
    if kept == n:
        return 1.0
    share = 1 - TRIMMED if release == "current" else kept / n
    return consistency(share, p) * small_sample(n, p, reweighted=True)


def location_variance(p: int) -> float:
    """κ, where n × the covariance matrix of the reweighted mean tends to κΣ.

    With a = 0.975, the influence function is [x·1(x kept) + pull × x·1(x in the subset) / inner] / a,
    in which ``pull`` is how far the kept region's sum follows its centre. κ is its variance.
    """
    kept = 1 - TRIMMED
    inner, outer = _central_variance(COVERAGE, p), _central_variance(kept, p)
    pull = kept - outer
    return (outer + 2 * pull + pull**2 / inner) / kept**2


def f_approximation(n: int, p: int) -> tuple[float, float]:
    """d and q such that d × F(p, q) has the mean and variance of the robust T². q is at most n."""
    kappa = location_variance(p)
    mean = kappa * p + _MEAN_EXCESS.at(n, p)
    variance = 2 * kappa**2 * p + _VARIANCE_EXCESS.at(n, p)
    # F(p, q) has variance / mean² = (2/p)(1 + (p + 2)/(q − 4)), and mean q/(q − 2).
    spread = variance / mean**2 * p / 2 - 1
    q = min(4 + (p + 2) / spread if spread > 0 else math.inf, float(n))
    return mean * (q - 2) / q, q


def _central_variance(share: float, p: int) -> float:
    """E[x₁²; x in the central ``share``] for a standard normal vector."""
    return float(special.chdtr(p + 2, chi2_quantile(1 - share, p)))
