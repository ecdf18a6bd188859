"""Intervals from the profile likelihood, interpolated as R's ``confint`` interpolates them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..._core.arrays import Floats
from .._tails import t_quantile
from .families import Fit, Response, fit_matrix
from .inference import NoEstimate

FITS_PER_COEFFICIENT = 12
_STEPS_IN_R, _MOST_STEPS = 9, 100
# A step should raise the signed root by a fifth of its reach. One that passes this share is halved.
_LARGEST_RISE = 0.5


def profile_intervals(fit: Fit, se: Floats, alpha: float) -> Floats:
    """Where the signed root of the rise in deviance is ±z (Venables and Ripley 2002, section 8.4).

    An end that the profile does not reach is infinite.
    """
    # For the negative binomial R spaces its steps by the t distribution, though its limits are at z.
    df = np.inf if np.isinf(fit.response.theta) else max(len(fit.x) - len(fit.beta), 1)
    z, reach = t_quantile(alpha / 2, np.inf), t_quantile(alpha / 8, df)
    intervals = []
    for j, step in enumerate(se * reach / 5):
        points = [*_walk(fit, j, -step, z, reach), (fit.beta[j], 0.0), *_walk(fit, j, step, z, reach)]
        values, roots = np.array(sorted(points)).T
        intervals.append(np.interp([-z, z], *_smoothed(values, roots), left=-np.inf, right=np.inf))
    return np.array(intervals)


def _smoothed(values: Floats, roots: Floats) -> tuple[Floats, Floats]:
    """The roots and the values on a finer grid.

    At equal steps this is R's ``spline``, which at each end has the third derivative of the cubic through the
    last four points. At unequal ones that could overshoot, and the curve is kept monotone.
    """
    from scipy.interpolate import make_interp_spline, pchip_interpolate

    if len(values) < 4:
        return roots, values
    grid = np.linspace(values[0], values[-1], 3 * len(values))
    x, at = ((each - values[0]) / (values[1] - values[0]) for each in (values, grid))
    if not np.allclose(np.diff(x), 1):
        fine = np.interp(np.linspace(0, len(x) - 1, 10 * len(x)), np.arange(len(x)), values)
        return pchip_interpolate(values, roots, fine), fine
    thirds = np.diff(roots, 3)
    return make_interp_spline(x, roots, bc_type=([(3, thirds[0])], [(3, thirds[-1])]))(at), grid


def _walk(fit: Fit, j: int, step: float, z: float, reach: float) -> Iterator[tuple[float, float]]:
    """Coefficient j at equal steps from its estimate, with its signed root until that passes ``reach``.

    R gives up after nine steps. Here they go on until the root has passed ``z``, and they shrink where
    the profile is too steep to interpolate.
    """
    others, weights = np.delete(fit.x, j, axis=1), np.sqrt(fit.working)
    drift = -np.linalg.lstsq(others * weights[:, None], fit.x[:, j] * weights)[0]
    start, value, root = np.delete(fit.beta, j), fit.beta[j], 0.0
    for count in range(1, _MOST_STEPS):
        refit = _refit(fit.response, others, fit.x[:, j] * (value + step), start + step * drift)
        further = np.inf if refit is None else np.sqrt(max(refit.deviance - fit.deviance, 0.0))
        if refit is None or further - root > _LARGEST_RISE * reach:
            step /= 2
            continue
        start, value, root = refit.beta, value + step, further
        yield value, np.copysign(root, step)
        if root >= (reach if count < _STEPS_IN_R else z):
            return


def _refit(response: Response, x: Floats, offset: Floats, start: Floats) -> Fit | None:
    """The fit with a further offset, or None if the iteration runs away."""
    held = replace(response, offset=response.offset + offset)
    with suppress(NoEstimate), np.errstate(all="ignore"):
        fit = fit_matrix(held, x, start)
        if fit.converged and fit.deviance <= held.deviance(held.mean(x @ start + held.offset)) + 1e-6:
            return fit
    return None
