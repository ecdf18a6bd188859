"""The Lawley-Hotelling trace for any number of roots, from a linear differential equation.

Davis (1968), A system of linear differential equations for the distribution of Hotelling's generalized
T₀², gives the system. It is used here in another basis, whose members are all positive, so that nothing
cancels. Toss a coin for each root, with chance θᵢ = λᵢ/(1 + λᵢ), and let Qᵣ(t) be the joint density of
the trace t = Σλᵢ and r heads. The density of the trace is ΣQᵣ, and integration by parts gives

    Sⱼ = (t + j + 1) Qⱼ₊₁ − (j + 2) Qⱼ₊₂,    t Q₀ = Q₁,    Qₚ₊₁ = 0,
    2 Sⱼ′ = (p − j)(h − j) Qⱼ − (j + 1)(e − p + j + 1) Qⱼ₊₁,    j = 0, ..., p − 1.

Given E with eigenvalues lᵢ, the trace is Σ χ²ᵢ(h)/lᵢ. That is a distribution for every h > 0, even where
H is not a matrix, and it obeys the same system.

The plan is to integrate the system once, in x = log t from far below the mode to far beyond it, and to
keep the logarithm of the density as a Legendre series on each step. Every tail area is then a quadrature
of that, and a critical value a root of the tail. The integration knows the density only up to a constant,
which its total area fixes. The constant of the far tail is known in closed form, so comparing the two
checks the whole solution.

The solver is written here, and is not scipy's, for three reasons. The system is stiff when e is large,
so it needs an implicit method: Radau collocation, whose 16 stages let a step be long. The density spans
thousands of orders of magnitude, so each step divides out its predicted growth and solves for a nearly
constant remainder. And small p-values need the smallest Qᵣ to relative accuracy, which elimination in
a fixed order keeps, and a general solver's pivoting and error norm do not.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import special

from ..._core.arrays import EPSILON, Floats
from .._tails import log_beta
from .base import CONTINUED, NullDistribution, Shape, rising_zero
from .roy import LargestRoot

_STAGES = 16
_MOST_STEPS = 3_000


class Unstable(ArithmeticError):
    """Rounding errors spoil the solution before the tail is negligible."""


class DavisTrace(NullDistribution):
    """The density is found once, for all t, and checked against the known constant of its far tail.

    When p h is in the hundreds and e is large, the check can fail: far out, one huge root abruptly becomes
    likelier than many large ones, and rounding errors grow as that solution does. The density is then
    kept as far as two runs agree. Beyond, the tail is that of the largest root, shifted to meet it.
    """

    route = "exact: Davis's (1968) differential equation"
    digits = 9.0

    def __init__(self, criterion: str, shape: Shape) -> None:
        super().__init__(criterion, shape)
        if not shape.exists:
            self.route += CONTINUED
        self._density, self._reach = _solve(shape, 1e-11), math.inf
        if not self._density.has_known_limit():
            self._density = self._density.shared_with(_solve(shape, 3e-12))
            self._reach = math.exp(self._density.last_clear_of_end())
            least = math.ceil(self._log_tail(self._reach) / math.log(10))
            self.route += f"; p-values below 1e{least} are approximated from the largest root"
            self.digits = 6.0

    def _log_tail(self, x: float) -> float:
        if x <= self._reach:
            return self._density.log_tail(math.log(x))
        largest, at_reach = self._roy
        # The other roots' sum, given a trace of t, varies nearly as (1 + t) log(1 + 1/t) when e is large.
        others = (self._reach - at_reach) * _bulk(x) / _bulk(self._reach)
        return largest.tail(x - others).log10 * math.log(10)

    @cached_property
    def _roy(self) -> tuple[NullDistribution, float]:
        """Its distribution, and its value with the same tail as the trace has at the reach."""
        p, h, e = self.shape
        largest = LargestRoot("roy", Shape(p, math.ceil(h), e).reduced())
        target = self._log_tail(self._reach) / math.log(10)
        log_point = rising_zero(
            lambda u: target - largest.tail(math.exp(u)).log10, math.log(self._reach), 0.5, 1e-9
        )
        return largest, math.exp(log_point)


def _bulk(t: float) -> float:
    return (1 + t) * math.log1p(1 / t) if t < 1e300 else 1.0


@dataclass(frozen=True)
class _Density:
    """The density of x = log t up to a constant, as an envelope times a correction.

    ``pieces`` has a Legendre series of the correction's logarithm for each step between ``edges``. Past
    the last edge the density's logarithm goes on straight, with slope −``decay``.
    """

    shape: Shape
    edges: Floats
    pieces: Floats
    decay: float

    def log(self, x: Floats) -> Floats:
        edges = self.edges
        beyond, x = np.maximum(x - edges[-1], 0), np.minimum(x, edges[-1])
        piece = np.maximum(np.searchsorted(edges, x) - 1, 0)
        local = 2 * np.maximum(x - edges[piece], 0) / (edges[piece + 1] - edges[piece]) - 1
        correction = legendre.legval(local, self.pieces[piece].T, tensor=False)
        rise, fall = _exponents(self.shape)
        return rise * special.log_expit(x) + fall * special.log_expit(-x) + correction - self.decay * beyond

    def log_tail(self, x: float) -> float:
        if x >= self._mode:
            return self._log_area(x, 1) - self._log_total
        return math.log1p(-math.exp(self._log_area(x, -1) - self._log_total))

    def has_known_limit(self) -> bool:
        """The far tail's constant follows from the density of E's smallest eigenvalue near 0."""
        p, h, e = self.shape
        fall = _exponents(self.shape)[1]
        known = log_beta(fall, 1 / 2) - log_beta(fall, p / 2) - log_beta(fall, h / 2)
        return bool(abs(self.pieces[-1].sum() - self._log_total - known) < 1e-9 + 1e-13 * (e + p * h))

    def shared_with(self, other: _Density) -> _Density:
        """The steps up to where the two solutions part."""
        heights = self.log(self.edges)
        gaps = heights - other.log(self.edges)
        top = int(np.searchsorted(self.edges, self._mode))
        apart = np.abs(gaps[top:] - gaps[top]) > 1e-6 + 1e-10 * (heights[top] - heights[top:])
        end = top + int(np.argmax(np.append(apart, True))) - 1
        before, last = self.log(self.edges[end] - np.array([1e-6, 0]))
        if end <= top or heights[top] - last < 30:
            raise Unstable
        return _Density(self.shape, self.edges[: end + 1], self.pieces[:end], (before - last) / 1e-6)

    def last_clear_of_end(self) -> float:
        """The last x whose tail owes next to nothing to what lies past the last edge."""
        return float(self.edges[-1] - 10 / self.decay)

    @cached_property
    def _mode(self) -> float:
        grid = np.linspace(self.edges[:-1], self.edges[1:], 32).ravel()
        return float(grid[np.argmax(self.log(grid))])

    @cached_property
    def _log_total(self) -> float:
        return float(np.logaddexp(self._log_area(self._mode, 1), self._log_area(self._mode, -1)))

    def _log_area(self, start: float, direction: int) -> float:
        """The integral from ``start`` away from the mode, by a double-exponential rule."""
        probes = 2.0 ** np.arange(-44, 6)
        heights = self.log(start + direction * probes)
        scale = probes[np.argmax(heights < heights[0] - 1)]
        step = 1 / 16
        t = np.arange(-3.6, 7, step)
        reach = scale * np.exp(t - np.exp(-t))
        terms = self.log(start + direction * reach) + np.log(step * reach * (1 + np.exp(-t)))
        return float(terms.max() + np.log(np.sum(np.exp(terms - terms.max()))))


def _exponents(shape: Shape) -> tuple[float, float]:
    """The density of log t behaves as t^rise near 0 and as t^(−fall) far out."""
    return shape.p * shape.h / 2, (shape.e - shape.p + 1) / 2


def _solve(shape: Shape, tolerance: float) -> _Density:
    """From so near 0 to so far out that the correction is constant beyond, unless the steps break down."""
    p, h, e = shape
    nodes, _, to_series = _radau()
    rise, fall = _exponents(shape)
    edges, end = [math.log(1e-14 / (h + e))], math.log(1e14 * p * (h + e))
    pieces: list[Floats] = []
    state = np.eye(p)[0]
    level, slope, bend, width = 0.0, 0.0, 0.0, 4.0
    for _ in range(_MOST_STEPS):
        ahead = width * nodes
        t = np.exp(edges[-1] + ahead)
        # Dividing by the envelope, and by the correction as extrapolated, leaves a nearly constant solution.
        rate = (rise - fall * t) / (1 + t) + slope + bend * ahead
        with np.errstate(all="ignore"):
            density, after = _step(shape, t, rate, width, state)
            logs = np.log(density)
        noise = 8 * EPSILON * width * (abs(rate).max() + rise)
        error = np.abs(to_series[-2:] @ logs).max() / (tolerance + noise)
        if error < 1:
            series = to_series @ (logs + slope * ahead + bend * ahead**2 / 2)
            first = legendre.legder(series, scl=2 / width)
            slope, bend = first.sum(), legendre.legder(first, scl=2 / width).sum()
            series[0] += level
            level, state = series.sum(), after / density[-1]
            pieces.append(series)
            edges.append(edges[-1] + width)
        width = min(8.0, width * (min(2.0, 0.85 * (error + 1e-9) ** (-1 / 14)) if error < 1e6 else 0.3))
        if edges[-1] > end or width < 1e-7:
            break
    return _Density(shape, np.array(edges), np.array(pieces), fall)


def _step(shape: Shape, t: Floats, rate: Floats, width: float, state: Floats) -> tuple[Floats, Floats]:
    """One Radau collocation step, which stays stable when large e makes the system stiff.

    Returns the density of log t at the nodes and S at the last. The equations are block tridiagonal in Q,
    and elimination from Qₚ downwards keeps the relative accuracy of the smallest members.
    """
    p, h, e = shape
    derivative = _radau()[1] / width
    carried = derivative.sum(axis=1)
    operator = derivative + np.diag(rate)
    identity = np.eye(_STAGES)
    # Qⱼ₊₁ = link[:, :-1] Qⱼ + link[:, -1]
    links: list[NDArray[Any]] = [np.zeros((_STAGES, _STAGES + 1))]
    for j in reversed(range(p)):
        above = (j + 2) * operator @ links[-1]
        left = operator * (t + j + 1) - above[:, :-1] + identity * ((j + 1) * (e - p + j + 1) / 2 * t)
        given = above[:, -1] + carried * state[j]
        if j:
            right = np.column_stack([identity * ((p - j) * (h - j) / 2 * t), given])
            links.append(np.linalg.solve(left, right))
    q = np.zeros((p + 2, _STAGES))
    q[1] = np.linalg.solve(left - identity * (p * h / 2), given)
    for j in range(1, p):
        q[j + 1] = links[-j][:, :-1] @ q[j] + links[-j][:, -1]
    heads = np.arange(1, p + 1)
    return q[1] + t * q.sum(axis=0), (t[-1] + heads) * q[1:-1, -1] - (heads + 1) * q[2:, -1]


@cache
def _radau() -> tuple[Floats, Floats, Floats]:
    """Radau's nodes on (0, 1], and matrices from the values there to derivatives and to a Legendre series.

    The derivative is that of the polynomial which is also zero at 0.
    """
    nodes = legendre.legroots([*np.zeros(_STAGES - 1), -1, 1]).real
    nodes[-1] = 1
    points = np.append(0, (nodes + 1) / 2)
    gaps = points[:, None] - points + np.eye(_STAGES + 1)
    products = gaps.prod(axis=1)
    derivative = products[:, None] / products / gaps
    derivative -= np.diag(derivative.sum(axis=1))
    to_series = np.linalg.solve(legendre.legvander(nodes, _STAGES - 1), np.eye(_STAGES))
    return points[1:], derivative[1:, 1:], np.asarray(to_series, float)
