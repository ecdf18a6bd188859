"""The distributions of Mardia's b₁ and b₂ in normal samples of any size.

Their limits, χ² and normal, are far off unless n is much larger than p². So each is referred to a
Pearson curve that has its exact moments. The means and the variance of b₂ are those of Mardia (1974),
Applications of some measures of multivariate skewness and kurtosis in testing normality and
robustness studies. All of them, with the variance of b₁ and the third moment of b₂, follow from this:
the products zᵢ′zⱼ/n of the whitened residuals form a projection of rank p that is uniformly
distributed among the error degrees of freedom.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from scipy import special

from .._tails import Tail, chi2_tail, tail_from_log

# Where the model leaves less than this share of the skewness, too few rows carry it for a test.
_LEAST_SKEWNESS = 0.3


class Projection(NamedTuple):
    """Sums over the matrix P that turns rows into residuals, whose diagonal is d and whose rank is df."""

    n: int
    df: int
    squares: float  # Σdᵢ²
    cubes: float  # ΣΣPᵢⱼ³
    spread: float  # d′Pd
    imbalance: float  # df × ΣΣdᵢdⱼPᵢⱼ² − (Σdᵢ²)², which is zero when all dᵢ are equal

    @classmethod
    def about_mean(cls, n: int) -> Projection:
        return cls(n, n - 1, (n - 1) ** 2 / n, (n - 1) * (n - 2) / n, 0.0, 0.0)

    @property
    def shows_skewness(self) -> bool:
        """The two residuals of a pair, for one, are mirror images whatever the distribution."""
        return self.cubes >= _LEAST_SKEWNESS * Projection.about_mean(self.df + 1).cubes


class Law(NamedTuple):
    mean: float
    sd: float
    skewness: float


def kurtosis_law(projection: Projection, p: int) -> Law:
    """The mean is exact, and so is the rest for a plain sample.

    A model's residuals get the shape of a plain sample with the same degrees of freedom, and the
    further variance that unequal leverages cause.
    """
    m, n = projection.df, projection.df + 1
    mean = projection.n * projection.squares * p * (p + 2) / (m * (m + 2))
    variance = 8 * _common_factor(n, p) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5))
    if not variance:
        return Law(mean, 0.0, 0.0)
    terms = (p + 8, 4 - p * (p + 21), 5 * (4 * p * p - 5 * p - 8), 9 * (5 * p * p + 5 * p - 4))
    third = 64 * _common_factor(n, p) * (n * n - 5 * n + 2) * _polynomial(terms, n)
    skewness = third / (_denominator(n) * (n + 1) ** 3 * (n + 3)) / variance**1.5
    own = math.sqrt(variance) * mean * (n + 1) / (p * (p + 2) * m)
    return Law(mean, math.hypot(own, 2 * (p + 2) / (m + 4) * _imbalance_sd(projection, p)), skewness)


def skewness_law(projection: Projection, p: int) -> Law:
    """Likewise, except that the third moment is not exact.

    It joins two sources of skewness: that of the limiting χ², and that of the rows' own distances,
    which is b₂'s and takes over when p is near n.
    """
    m, n = projection.df, projection.df + 1
    plain = p * (p + 2) * ((n + 1) * (p + 1) - 6) / ((n + 1) * (n + 3))
    of_cubes = plain / (m * (m - 1))
    of_spread = p * (p + 2) * (p + 4) / (m * (m + 2) * (m + 4)) - of_cubes
    mean = projection.n * (of_cubes * projection.cubes + of_spread * projection.spread)
    terms = (
        p + 1,
        5 * p * p + 41 * p + 30,
        48 * p * p + 214 * p - 170,
        134 * p * p + 230 * p - 1116,
        144 * p * p - 215 * p - 599,
        53 * p * p - 271 * p + 1470,
    )
    variance = (
        12 * _common_factor(n, p) * _polynomial(terms, n) / (_denominator(n) * ((n + 1) * (n + 3)) ** 2)
    )
    relative = math.sqrt(variance) / plain
    # A row's weight in b₁ is about 2dᵢ − 1, and the rest of this slope is that of a beta variable's cube.
    slope = 6 * of_cubes * m * (m + 2) / (p * (m + 6))
    sd = math.hypot(relative * mean, slope * _imbalance_sd(projection, p))
    return Law(mean, sd, math.hypot(2 * relative, kurtosis_law(projection, p).skewness))


def skewness_tail(b1: float, law: Law) -> Tail:
    """The upper tail of Pearson's type III curve, a shifted χ²."""
    df = 8 / law.skewness**2
    return chi2_tail(df + math.sqrt(2 * df) * (b1 - law.mean) / law.sd, df)


def kurtosis_tail(z: float, law: Law) -> Tail:
    """Twice the nearer tail of Pearson's type V curve, a shifted 1/χ².

    This is the curve of Anscombe and Glynn (1983), Distribution of the kurtosis statistic b₂ for
    normal samples.
    """
    if not law.skewness:
        return chi2_tail(z * z, 1)
    z, skewness = z * math.copysign(1, law.skewness), abs(law.skewness)
    df = 6 + 8 / skewness * (2 / skewness + math.sqrt(1 + 4 / skewness**2))
    # The curve ends on its short side, where b₂ does not. Near that end and beyond, p is an upper bound.
    x = (df - 2) / max(1 + z * math.sqrt(2 / (df - 4)), 0.1)
    nearer = min(chi2_tail(x, df).log10 * math.log(10), _log_lower_gamma(df / 2, x / 2))
    return tail_from_log(math.log(2) + nearer)


def _imbalance_sd(projection: Projection, p: int) -> float:
    """The standard deviation of Σdᵢzᵢ′zᵢ, on which both measures regress. With equal dᵢ it is constant."""
    m = projection.df
    return projection.n / m * math.sqrt(2 * p * (m - p) * max(projection.imbalance, 0) / ((m - 1) * (m + 2)))


def _log_lower_gamma(a: float, x: float) -> float:
    """log P(a, x), by DLMF 8.5.1 where it underflows."""
    if (area := special.gammainc(a, x)) > 1e-200:
        return math.log(area)
    return a * math.log(x) - x - math.lgamma(a + 1) + math.log(special.hyp1f1(1, a + 1, x))


def _common_factor(n: int, p: int) -> int:
    return p * (p + 2) * (n - p - 1) * (n - p + 1)


def _denominator(n: int) -> int:
    return (n - 1) * (n + 2) * (n + 5) * (n + 7) * (n + 9)


def _polynomial(terms: tuple[int, ...], n: int) -> int:
    """In whole numbers, so that nothing cancels. The highest power comes first."""
    return sum(term * n**power for power, term in enumerate(reversed(terms)))
