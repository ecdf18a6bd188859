"""Intervals from the profile likelihood, interpolated as R's ``confint`` interpolates them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._core.arrays import Floats
from .._tails import t_quantile
from .families import Fit, fit_matrix
from .inference import NoEstimate

FITS_PER_COEFFICIENT = 12
_MOST_STEPS = 60


def profile_intervals(fit: Fit, se: Floats, alpha: float) -> Floats:
    """Where the signed root of the rise in deviance is ±z (Venables and Ripley 2002, section 8.4).

    An end that the profile does not reach is infinite.
    """
    from scipy.interpolate import CubicSpline

    z, reach = t_quantile(alpha / 2, np.inf), t_quantile(alpha / 8, np.inf)
    intervals = []
    for j, step in enumerate(se * reach / 5):
        points = [*_walk(fit, j, -step, reach), (fit.beta[j], 0.0), *_walk(fit, j, step, reach)]
        values, roots = np.array(sorted(points)).T
        grid = np.linspace(values[0], values[-1], 3 * len(values))
        smooth = CubicSpline(values, roots)(grid) if len(values) > 1 else np.zeros(len(grid))
        intervals.append(np.interp([-z, z], smooth, grid, left=-np.inf, right=np.inf))
    return np.array(intervals)


def _walk(fit: Fit, j: int, step: float, reach: float) -> Iterator[tuple[float, float]]:
    """Coefficient j at equal steps from its estimate, with its signed root until that passes ``reach``."""
    others, start = np.delete(fit.x, j, axis=1), np.delete(fit.beta, j)
    drift = -np.linalg.lstsq(others * np.sqrt(fit.working)[:, None], fit.x[:, j] * np.sqrt(fit.working))[0]
    for value in fit.beta[j] + step * np.arange(1, _MOST_STEPS):
        held = replace(fit.response, offset=fit.response.offset + value * fit.x[:, j])
        try:
            refit = fit_matrix(held, others, start + step * drift)
        except NoEstimate:
            return
        if not refit.converged:
            return
        start, root = refit.beta, np.sqrt(max(refit.deviance - fit.deviance, 0.0))
        yield value, np.copysign(root, step)
        if root >= reach:
            return
