"""Pillai's trace for any number of roots, by inverting its Laplace transform."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..._core.arrays import Floats
from .._inputs import check_alpha
from .._tails import log_beta_tail
from .base import Interpolated, NullDistribution, Shape, rising_zero
from .bruijn import Basis, bordered, double_integrals, log_pfaffians, make_grid

# In standard deviations: the period of the trapezoid rule's aliases, and the first block's top frequency.
_PERIOD = 20.0
_BANDWIDTH = 16.0
_MOST_BLOCKS = 5
_TOLERANCE = 1e-7


class _Trace(NullDistribution):
    """Evaluations are dear, so the search for a critical value starts from an approximate one."""

    def critical(self, alpha: float) -> float:
        alpha = check_alpha(alpha)
        return self._invert(self.search(), alpha, near=self._invert(self._rough_log_tail, alpha), within=1e-9)

    def _log_tail(self, x: float) -> float:
        return self.search()(x)

    def _rough_log_tail(self, x: float) -> float:
        """V/p as a beta variable with the right mean and variance."""
        p = self.shape.p
        mean, sd = self.shape.pillai_moments()
        size = mean * (p - mean) / sd**2 - 1
        return log_beta_tail(x / p, (p - x) / p, size * mean / p, size * (p - mean) / p)


class PfaffianTrace(_Trace):
    """E[exp(zV)] is a ratio of Pfaffians. It is inverted along a vertical line: the imaginary axis where
    the p-value is moderate, and otherwise the line through the saddle point."""

    route = "exact: de Bruijn's Pfaffian, by Laplace inversion"
    digits = 6.0

    def __init__(self, criterion: str, shape: Shape) -> None:
        super().__init__(criterion, shape)
        # With few roots and hardly any spare degrees of freedom, the density's kinks are sharp and cost
        # digits near them. This rule bounds the errors seen on taking the transform much further.
        p, h, e = shape
        self.digits = min(max(1 + p + (e - p) / 2 + math.log10(h - p + 1), 1.0), self.digits)

    def search(self) -> Callable[[float], float]:
        # Lines are shared within one search only, so that no result depends on what was asked before.
        lines: list[_Line] = []

        def log_tail(x: float) -> float:
            if self._rough_log_tail(x) > -1e-60:
                return 0.0
            line = next((line for line in lines if line.serves(x)), None) or self._line(x)
            lines.append(line)
            return line.log_tail(x)

        return log_tail

    @cached_property
    def _axis(self) -> _Line:
        return _Line(self.shape, False, 0.0)

    def _line(self, x: float) -> _Line:
        if 0.005 < math.exp(self._rough_log_tail(x)) < 0.95:
            return self._axis
        p, h, e = self.shape
        # Near the top of the range, p − V keeps the digits that V has lost.
        mirrored = x > p / 2
        shape, target = (Shape(p, e, h), p - x) if mirrored else (self.shape, x)

        def tilt(u: float) -> float:
            """The tilt at which equal roots would each be expit(u)."""
            return shape.e / 2 * (1 + math.exp(u)) - shape.h / 2 * (1 + math.exp(-u))

        def distance(u: float) -> float:
            mean, sd = _tilted_moments(shape, tilt(u))
            return (mean - target) / sd

        step = math.sqrt(2 / (p * h) + 2 / (p * e))
        u = rising_zero(distance, math.log(target / (p - target)), step, within=0.2)
        return _Line(shape, mirrored, tilt(u))


class InterpolatedPillai(Interpolated, _Trace):
    """A mixture of the two neighbours, each moved and scaled to the mean and variance that the formulas
    for whole degrees of freedom give here."""

    def search(self) -> Callable[[float], float]:
        return partial(self._mixture, self._below.search(), self._above.search())

    def _mixture(self, below: Callable[[float], float], above: Callable[[float], float], x: float) -> float:
        mean, sd = self.shape.pillai_moments()
        share = self.shape.h % 1
        low, high = (
            centre + spread * (x - mean) / sd
            for centre, spread in (self._below.shape.pillai_moments(), self._above.shape.pillai_moments())
        )
        # A weighted sum can have more roots than either neighbour, and a trace of up to p. All of that
        # range is squeezed into the last of the upper neighbour's, so that no p-value is 0.
        centre, spread = self._above.shape.pillai_moments()
        top = self._above.shape.p
        end = centre + spread * (self.shape.p - mean) / sd
        knee = top - 0.01 * (top - centre)
        if knee < high and top < end:
            high = knee + (top - knee) * (high - knee) / (end - knee)
        log_low = 0.0 if low <= 0 else below(low) if low < self._below.shape.p else -math.inf
        log_high = 0.0 if high <= 0 else above(min(high, math.nextafter(top, 0)))
        return float(np.logaddexp(math.log1p(-share) + log_low, math.log(share) + log_high))


class _Line:
    """The transform along Re z = tilt, in blocks of doubling frequency that are computed as needed.

    The density has kinks at whole numbers, so the transform falls only as a power. A smooth taper
    makes the sum converge quickly wherever the density is smooth.
    """

    def __init__(self, shape: Shape, mirrored: bool, tilt: float) -> None:
        self.shape, self.mirrored, self.tilt = shape, mirrored, tilt
        self.mean, self.sd = _tilted_moments(shape, tilt) if tilt else shape.pillai_moments()
        self.period = _PERIOD * self.sd if tilt else min(_PERIOD * self.sd, shape.p)
        self.spacing = 2 * math.pi / self.period
        self.count = math.ceil(_BANDWIDTH / self.sd / self.spacing)
        self.log_height = _transform(shape, tilt, 0, 0, 0)[0] - _transform(shape, 0, 0, 0, 0)[0]
        self.blocks: list[NDArray[np.complex128]] = []

    def serves(self, x: float) -> bool:
        return bool(self.tilt) and abs(self._own(x) - self.mean) < self.sd

    def log_tail(self, x: float) -> float:
        v = self._own(x)
        for blocks in range(1, _MOST_BLOCKS + 1):
            terms = self._terms(v, blocks)
            # On the axis, the pole at 0 gives the half of Gil-Pelaez's formula.
            area, rougher = (abs(terms @ _taper(len(terms), cut) + 0.5 * (not self.tilt)) for cut in (1, 0.7))
            if abs(area - rougher) < _TOLERANCE * area:
                break
        log_area = self.log_height - self.tilt * v + math.log(area)
        return log_area if (self.tilt < 0) == self.mirrored else math.log1p(-math.exp(log_area))

    def _own(self, x: float) -> float:
        return self.shape.p - x if self.mirrored else x

    def _terms(self, v: float, blocks: int) -> Floats:
        while len(self.blocks) < blocks:
            done = sum(map(len, self.blocks))
            first = (done + 0.5) * self.spacing
            self.blocks.append(_transform(self.shape, self.tilt, first, self.spacing, done or self.count)[1])
        values = np.concatenate(self.blocks[:blocks])
        y = (np.arange(len(values)) + 0.5) * self.spacing
        return (values * np.exp(-1j * y * v) / (self.tilt + 1j * y)).real * self.spacing / math.pi


def _taper(count: int, cut: float) -> Floats:
    return special.erfc(11 * ((np.arange(count) + 0.5) / (count * cut) - 0.6)) / 2


def _transform(
    shape: Shape, tilt: float, first: float, spacing: float, count: int
) -> tuple[float, NDArray[np.complex128]]:
    """log Z(tilt), and Z(tilt + iy)/Z(tilt) at evenly spaced y, where Z(z) ∝ E[exp(zV)]."""
    grid = make_grid(shape, tilt, first + spacing * count)
    basis = Basis.orthonormal(grid, shape.p)
    rows = basis.on(grid)[0]
    waves = np.empty((count + 1, len(grid.theta)), complex)
    waves[0], waves[1:2], waves[2:] = 1, np.exp(1j * first * grid.theta), np.exp(1j * spacing * grid.theta)
    np.cumprod(waves, axis=0, out=waves)
    # Batches that fit the processor's cache are several times faster than one large array.
    size = max(1, 20_000 // rows.size)
    batches = (waves[i : i + size, None] * rows for i in range(0, len(waves), size))
    matrices = np.concatenate([bordered(double_integrals(batch), batch.sum(axis=-1)) for batch in batches])
    logs = log_pfaffians(matrices)
    return logs[0].real + basis.log_volume() + shape.p * grid.log_scale, np.exp(logs[1:] - logs[0])


def _tilted_moments(shape: Shape, tilt: float) -> tuple[float, float]:
    """The mean and standard deviation of V under the tilt, from the transform at one low frequency."""
    basis = Basis.orthonormal(make_grid(shape, tilt), shape.p + 1)
    y, rough_mean = 0.02 / basis.spreads[-1], basis.centres.sum()
    log_value = np.log(_transform(shape, tilt, y, 0, 1)[1][0] * np.exp(-1j * y * rough_mean))
    return float(rough_mean + log_value.imag / y), math.sqrt(-2 * log_value.real) / y
