"""Roy's largest root for any number of roots."""

from __future__ import annotations

import math

import numpy as np

from .base import NullDistribution, Shape
from .bruijn import Basis, bordered, double_integrals, make_grid


class LargestRoot(NullDistribution):
    """Chiani (2016), Distribution of the largest root of a matrix for Roy's test in multivariate analysis
    of variance: P(every root < x) is the Pfaffian of the integrals below x, over that of the whole ones.

    With A the whole matrix and Δ the part that lies beyond x, the tail is 1 − √|I − A⁻¹Δ|. Δ is integrated
    directly, so that a small tail is not the difference of two numbers near 1.
    """

    route = "exact: Chiani's (2016) Pfaffian"
    digits = 10.0

    def __init__(self, criterion: str, shape: Shape) -> None:
        super().__init__(criterion, shape)
        grid = make_grid(shape)
        self._basis = Basis.orthonormal(grid, shape.p)
        rows = self._basis.on(grid)[0]
        self._totals, self._log_scale = rows.sum(axis=1), grid.log_scale
        self._whole = bordered(double_integrals(rows), self._totals)

    def _log_tail(self, x: float) -> float:
        grid = make_grid(self.shape, start=math.log(x))
        rows, log_scale = self._basis.on(grid)
        log_scale += grid.log_scale - self._log_scale
        beyond = rows.sum(axis=1)
        across = np.outer(self._totals, beyond)
        part = bordered(math.exp(log_scale) * double_integrals(rows) + across - across.T, beyond)
        ratio = np.linalg.solve(self._whole, part)
        # Half the trace is the expected number of roots beyond x, to first order.
        first_order = np.trace(ratio) / 2
        if first_order > 0 and log_scale + math.log(first_order) < -40:
            return log_scale + math.log(first_order)
        eigenvalues = np.linalg.eigvals(ratio) * math.exp(log_scale)
        shrink = np.maximum(np.abs(eigenvalues) ** 2 - 2 * eigenvalues.real, math.nextafter(-1, 0))
        return math.log(-math.expm1(np.log1p(shrink).sum() / 4))
