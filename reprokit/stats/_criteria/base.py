"""What every null distribution offers, whatever its route."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from scipy import special

from .._inputs import check_alpha
from .._tails import Tail, tail_from_log

CONTINUED = ", continued to fractional degrees of freedom below p − 1"

# Beyond this, exp overflows.
_FARTHEST = 700.0


class Shape(NamedTuple):
    """H and E are p × p Wishart matrices on h and e degrees of freedom."""

    p: int
    h: float
    e: float

    def reduced(self) -> Shape:
        """The shape with the same non-zero roots and no others (Anderson 2003, chapter 8)."""
        if self.h < self.p and self.h == int(self.h):
            return Shape(int(self.h), self.p, self.e + self.h - self.p)
        return self

    @property
    def exists(self) -> bool:
        """Whether H has a density. Between the whole numbers below p − 1 there is no Wishart matrix."""
        return self.h > self.p - 1

    def pillai_moments(self) -> tuple[float, float]:
        """The mean and standard deviation of Pillai's trace."""
        p, h, e = self
        n = h + e
        return p * h / n, math.sqrt(2 * p * h * e * (n - p) / ((n - 1) * (n + 2))) / n


class NullDistribution(ABC):
    """The distribution of one criterion under the null hypothesis.

    ``route`` names the way it is computed, and ``digits`` is how many significant digits of a p-value
    or a critical value can be trusted.
    """

    route: str
    digits: float

    def __init__(self, criterion: str, shape: Shape) -> None:
        self.criterion = criterion
        self.shape = shape
        # A tail is the exponential of a difference of terms that grow with the degrees of freedom.
        self.digits = min(self.digits, 14 - math.log10(shape.p * shape.h), 19 - math.log10(shape.e))

    def tail(self, statistic: float) -> Tail:
        """The p-value: the lower tail for Wilks' lambda, and the upper tail for the others.

        A statistic that has been rounded to the far end of its range counts as the nearest double
        inside it, so that its p-value is an upper bound and not 0.
        """
        x = float(statistic)
        if math.isnan(x):
            return Tail(math.nan, math.nan)
        if x >= 1 if self.criterion == "wilks" else x <= 0:
            return Tail(1.0, 0.0)
        top = self.shape.p if self.criterion == "pillai" else math.inf
        return tail_from_log(self._log_tail(min(max(x, math.ulp(0)), math.nextafter(top, 0))))

    def critical(self, alpha: float) -> float:
        """The statistic whose p-value is ``alpha``."""
        return self._invert(self.search(), check_alpha(alpha))

    def standard_error(self, p_value: float) -> float | None:
        """The standard error of a simulated p-value, and None on every other route."""
        return None

    def search(self) -> Callable[[float], float]:
        """The logarithm of the p-value inside the range, for a run of nearby statistics."""
        return self._log_tail

    @abstractmethod
    def _log_tail(self, x: float) -> float:
        """The natural logarithm of the p-value, for x strictly inside the range."""

    def _invert(
        self,
        log_tail: Callable[[float], float],
        alpha: float,
        near: float | None = None,
        within: float = 1e-14,
    ) -> float:
        """Solve on scales where the relation is nearly straight: log or logit against normal deviate."""
        p, h, e = self.shape
        target = float(special.ndtri(alpha))

        def statistic(u: float) -> float:
            if self.criterion == "pillai":
                return min(p * float(special.expit(u)), math.nextafter(p, 0))
            if self.criterion == "wilks":
                return min(max(math.exp(-p * math.log1p(math.exp(u))), math.ulp(0)), math.nextafter(1, 0))
            return math.exp(u)

        def excess(u: float) -> float:
            return target - float(special.ndtri_exp(min(log_tail(statistic(u)), -1e-300)))

        spread = math.sqrt(2 / (p * h) + 2 / (p * e))
        start = math.log(h / e * (p if self.criterion == "hotelling_lawley" else 1)) - target * spread
        if near is not None:
            start, spread = math.log(near / (p - near)), spread / 4
        return statistic(rising_zero(excess, start, spread / 4, within))


class Interpolated(NullDistribution):
    """Between whole degrees of freedom below p − 1, where no matrix H exists."""

    digits = 2.0

    def __init__(self, shape: Shape, below: NullDistribution, above: NullDistribution) -> None:
        super().__init__(above.criterion, shape)
        self._below, self._above = below, above
        whole = math.floor(shape.h)
        self.route = (
            f"interpolated between {whole} and {whole + 1} degrees of freedom, as no Wishart matrix has "
            f"fractional ones below p − 1 (at {whole + 1}, {above.route})"
        )

    def standard_error(self, p_value: float) -> float | None:
        return self._above.standard_error(p_value) or self._below.standard_error(p_value)


def rising_zero(
    function: Callable[[float], float], start: float, step: float, within: float = 1e-14
) -> float:
    """Where a rising function is zero, by the method of Anderson and Björck (1973).

    scipy.optimize would take longer to import than any of these distributions takes to compute.
    """
    b, fb = start, function(start)
    step = math.copysign(step, -fb)
    a, fa = b, fb
    while fa * fb > 0:
        if abs(b) >= _FARTHEST:
            return b
        a, fa, b = b, fb, max(-_FARTHEST, min(b + step, _FARTHEST))
        fb, step = function(b), 2 * step
    for _ in range(100):
        if abs(fb) <= within or abs(b - a) <= 1e-15 * max(1.0, abs(b)):
            break
        c = b - fb * (b - a) / (fb - fa) if math.isfinite(fb - fa) else (a + b) / 2
        fc = function(c)
        if fc * fb < 0:
            a, fa = b, fb
        else:
            fa *= 1 - fc / fb if abs(fc) < 0.9 * abs(fb) else 0.5
        b, fb = c, fc
    return b
