"""The EM iteration, and its acceleration when it is slow.

EM's steps shrink by the largest fraction of missing information, so sparse data can need tens of
thousands. An EM step is the gradient of the log-likelihood times the inverse of the complete data's
information. So a quasi-Newton method can start from it, and learn the rest of the curvature from
successive steps: Jamshidian and Jennrich (1997), Acceleration of the EM algorithm by using quasi-Newton
methods. Plain steps come first, and small problems take no others, so that their histories are those
that textbooks print.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._core import linalg
from ..._core.arrays import EPSILON, Floats
from ..._core.errors import StatsError
from ..._core.text import counted, listed
from .incomplete import Incomplete

# The condition number of Σ beyond which its inverse has too few digits to iterate with.
_SINGULAR = 1e12
# Acceleration starts when the plain steps number this many, and have also taken this much work.
_PLAIN_STEPS, _PLAIN_WORK = 30, 5 * 10**8
# The steps that the quasi-Newton method remembers, and the most numbers that they may hold.
_MEMORY, _MEMORY_CELLS = 100, 10**7


class Iterate(NamedTuple):
    """Standardised estimates, with the log-likelihood of the data in their own units.

    ``shift`` and ``spread`` are the E step's expected first and second moments about ``mean``.
    """

    mean: Floats
    cov: Floats
    loglik: float
    log_det: float
    condition: float
    precision: Floats
    shift: Floats
    spread: Floats

    def maximised(self) -> tuple[Floats, Floats]:
        """The M step."""
        cov = self.spread - np.outer(self.shift, self.shift)
        return self.mean + self.shift, (cov + cov.T) / 2


class Fit(NamedTuple):
    """The last two iterates, the log-likelihood from the start on, and the size of each EM step.

    The first ``plain`` iterations were EM's own. ``rate`` is the factor by which its steps shrink.
    """

    last: Iterate
    before: Iterate
    path: list[float]
    changes: list[float]
    converged: bool
    plain: int
    rate: float


def fit(
    rows: Incomplete,
    start: str,
    tolerance: float,
    most: int,
    *,
    fixed: bool = False,
    accelerate: bool = False,
) -> Fit:
    """Iterate until an EM step changes nothing by ``tolerance``, or else ``most`` times."""
    last = before = expect(rows, np.zeros(rows.p), start_cov(rows, start))
    plain = max(_PLAIN_STEPS, _PLAIN_WORK // rows.work) if accelerate else most
    newton, path, changes, converged = _QuasiNewton(rows), [last.loglik], list[float](), False
    while len(changes) < most and (fixed or not converged):
        before = last
        mean, cov = before.maximised()
        changes.append(float(max(np.abs(mean - before.mean).max(), np.abs(cov - before.cov).max())))
        ending = changes[-1] < max(tolerance, 8 * EPSILON * before.condition) or len(changes) == most
        leap = None if len(changes) <= plain or ending else newton.step(before)
        last = leap or expect(rows, mean, cov)
        path.append(last.loglik)
        reachable = max(tolerance, 8 * EPSILON * last.condition)
        # On the way to a singular Σ the estimates settle while the determinant keeps falling.
        settled = abs(last.log_det - before.log_det) < math.sqrt(reachable)
        converged = leap is None and changes[-1] < reachable and settled
    rate = newton.rate()
    if rate is None:
        return Fit(last, before, path, changes, converged, len(changes), _plain_rate(changes, last.condition))
    return Fit(last, before, path, changes, converged, plain, rate)


def iterates(rows: Incomplete, start: str) -> Iterator[Iterate]:
    """The start, and then the estimates after each E and M step, without end."""
    current = expect(rows, np.zeros(rows.p), start_cov(rows, start))
    while True:
        yield current
        current = expect(rows, *current.maximised())


def expect(rows: Incomplete, mean: Floats, cov: Floats) -> Iterate:
    """The E step, and the log-likelihood at these estimates."""
    condition, root = _require_regular(rows, cov), linalg.cholesky_root(cov)
    white = linalg.whiten(root, np.eye(rows.p))
    precision, log_det = white.T @ white, linalg.log_det(root)
    filled = rows.expect(mean, cov, precision, log_det)
    sums, products = (part[0] for part in rows.statistics(mean[None], filled.deviations[None]))
    # A row's observed part has the same squared distance as the row filled with conditional means,
    # and its determinant is |Σ| over that of the conditional covariance matrix.
    constant = rows.counts @ (math.log(2 * math.pi) + 2 * np.log(rows.scale))
    loglik = -(constant + rows.n * log_det - filled.log_det + np.sum(precision * products)) / 2
    spread = (products + filled.cov) / rows.n
    return Iterate(mean, cov, float(loglik), log_det, condition, precision, sums / rows.n, spread)


class _QuasiNewton:
    """Limited-memory BFGS (Nocedal 1980). A point, step or gradient is an array with μ above Σ."""

    def __init__(self, rows: Incomplete) -> None:
        self._rows = rows
        memory = min(_MEMORY, max(3, _MEMORY_CELLS // (2 * rows.p**2)))
        self._pairs: deque[tuple[Floats, Floats, float]] = deque(maxlen=memory)
        self._curvatures: deque[float] = deque(maxlen=_MEMORY)

    def step(self, at: Iterate) -> Iterate | None:
        """A higher point, or None if an EM step must be taken instead."""
        gradient = _gradient(at)
        move = self._direction(at, gradient)
        # Close to the maximum, rounding error hides a rise, and only the gradients can guide.
        floor = at.loglik - 64 * EPSILON * (abs(at.loglik) + self._rows.n * at.condition)
        for _ in range(6):
            new = self._moved(at, move)
            if new is not None and new.loglik >= floor:
                self._remember(at, move, gradient - _gradient(new))
                return new
            move = move / 4
        self._pairs.clear()
        return None

    def rate(self) -> float | None:
        """One less the least share of the complete data's information that a recent step met."""
        return max(0.0, 1 - min(self._curvatures)) if self._curvatures else None

    def _moved(self, at: Iterate, move: Floats) -> Iterate | None:
        try:
            return expect(self._rows, at.mean + move[0], at.cov + (move[1:] + move[1:].T) / 2)
        except (StatsError, np.linalg.LinAlgError):
            return None

    def _direction(self, at: Iterate, gradient: Floats) -> Floats:
        rest, weights = gradient.copy(), []
        for move, fall, curvature in reversed(self._pairs):
            weights.append(np.vdot(move, rest) / curvature)
            rest -= weights[-1] * fall
        direction = _sandwich(rest, at.cov, 2)
        for (move, fall, curvature), weight in zip(self._pairs, reversed(weights), strict=True):
            direction += (weight - np.vdot(fall, direction) / curvature) * move
        return direction

    def _remember(self, at: Iterate, move: Floats, fall: Floats) -> None:
        curvature = float(np.vdot(move, fall))
        if curvature > 0:
            self._pairs.append((move, fall, curvature))
            self._curvatures.append(curvature / float(np.vdot(move, _sandwich(move, at.precision, 1 / 2))))


def _gradient(at: Iterate) -> Floats:
    """That of the log-likelihood of one row."""
    return _sandwich(np.vstack([at.shift, at.spread - at.cov]), at.precision, 1 / 2)


def _sandwich(point: Floats, matrix: Floats, factor: float) -> Floats:
    """Multiply by the complete data's information, given Σ⁻¹ and ½, or by its inverse, given Σ and 2."""
    return np.vstack([matrix @ point[0], factor * matrix @ point[1:] @ matrix])


def _plain_rate(changes: list[float], condition: float) -> float:
    """The ratio of successive changes, from the last ones that rounding error has not blurred."""
    clear = [change for change in changes if change > 1e3 * EPSILON * condition]
    return min(1.0, clear[-1] / clear[-2]) if len(clear) > 1 else 0.0


def start_cov(rows: Incomplete, start: str) -> Floats:
    if start == "filled":
        return rows.start.cross_products / rows.n
    return np.diag(rows.counts / (rows.counts - 1))


def _require_regular(rows: Incomplete, cov: Floats) -> float:
    """The condition number of Σ."""
    eigenvalues = np.linalg.eigvalsh(cov)
    if eigenvalues[0] * _SINGULAR > eigenvalues[-1]:
        return float(eigenvalues[-1] / eigenvalues[0])
    weights = np.abs(np.linalg.eigh(cov)[1][:, 0])
    involved = np.flatnonzero(weights > 1e-3 * weights.max())
    together = int((~rows.missing[:, involved]).all(axis=1).sum())
    names = listed(f"'{rows.sample.names[j]}'" for j in involved)
    raise StatsError(
        f"the likelihood has no maximum that can be computed: {names} are linearly related, or very nearly, "
        f"in the {counted(together, 'row')} in which all of them are observed, so the covariance matrix "
        "becomes singular. Add rows or leave one of them out; to follow a textbook's example, give em a "
        "fixed number of steps."
    )
