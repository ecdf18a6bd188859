"""Routes for the few very large shapes that the exact ones do not reach."""

from __future__ import annotations

import math

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from .._inputs import check_alpha
from .._tails import share_error
from .base import Interpolated, NullDistribution, Shape

SEED = 1951
_MOST_DRAWS = 100_000
_MOST_ROOTS_DRAWN = 10_000_000


class SimulatedTrace(NullDistribution):
    """Pillai's or the Lawley-Hotelling trace, from seeded draws."""

    digits = 2.0

    def __init__(self, criterion: str, shape: Shape) -> None:
        super().__init__(criterion, shape)
        draws = min(_MOST_DRAWS, _MOST_ROOTS_DRAWN // shape.p)
        self._sorted = np.sort(_draw_traces(criterion, shape, draws))
        self.route = (
            f"simulated: {draws:,} draws with seed {SEED}, so a p-value of 1/{draws + 1:,} is an upper bound"
        )

    def critical(self, alpha: float) -> float:
        beyond = math.floor(check_alpha(alpha) * (len(self._sorted) + 1))
        if beyond < 1:
            raise StatsError(
                f"alpha is too small for a distribution simulated from {len(self._sorted):,} draws. "
                "Raise it, or use Wilks' lambda.",
                option="alpha",
            )
        return float(self._sorted[-beyond])

    def standard_error(self, p_value: float) -> float:
        return share_error(p_value, len(self._sorted))

    def _log_tail(self, x: float) -> float:
        draws = len(self._sorted)
        return math.log((draws - int(np.searchsorted(self._sorted, x)) + 1) / (draws + 1))


def _draw_traces(criterion: str, shape: Shape, draws: int) -> Floats:
    """Edelman and Sutton (2008), The beta-Jacobi matrix model: the roots θ are the squared singular values
    of a bidiagonal matrix B of independent beta variables.

    Pillai's trace is ‖B‖². With h and e exchanged the roots are 1 − θ, so tr E⁻¹H is ‖B⁻¹‖² − p.
    """
    p, h, e = shape
    a, b = (h - p, e - p) if criterion == "pillai" else (e - p, h - p)
    random = np.random.default_rng(SEED)
    total, column, before = np.zeros(draws), np.zeros(draws), np.zeros(draws)
    for k in range(p, 0, -1):
        link = random.beta(k / 2, (a + b + 1 + k) / 2, draws) if k < p else np.zeros(draws)
        own = random.beta((a + k) / 2, (b + k) / 2, draws)
        diagonal, above, before = own * (1 - link), before * link, 1 - own
        if criterion == "pillai":
            total += diagonal + above
        else:
            column = (1 + above * column) / diagonal
            total += column - 1
    return total


class InterpolatedHotelling(Interpolated):
    """Given E, the trace over h has a fixed mean and a variance ∝ 1/h. This mixture matches both."""

    def _log_tail(self, x: float) -> float:
        h = self.shape.h
        whole = math.floor(h)
        share = (h - whole) * (whole + 1) / h
        low, high = self._below.tail(x * whole / h), self._above.tail(x * (whole + 1) / h)
        logs = math.log(10) * np.array([low.log10, high.log10]) + np.log([1 - share, share])
        return float(np.logaddexp(*logs))
