"""Kaplan-Meier curves, their medians, and the log-rank test."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from ..._core.arrays import Floats, Ints
from .._tails import t_quantile
from .cox import RiskSets

# The scale on which an interval of a survival probability is symmetric.
Scale: TypeAlias = Literal["log", "log-log", "plain"]

_TOLERANCE = 1.5e-8


@dataclass(frozen=True, eq=False)
class Curve:
    """``survival`` and Greenwood's ``variance`` of its logarithm hold from each of ``times`` on.

    The first of those is −∞. ``exits`` has every row's time in rising order, and ``remaining`` the weight
    at risk up to each, and then 0.
    """

    times: Floats
    survival: Floats
    variance: Floats
    exits: Floats
    remaining: Floats
    censored: Floats

    @classmethod
    def of(cls, time: Floats, event: Floats, weights: Floats) -> Curve:
        from statsmodels.duration.survfunc import SurvfuncRight

        found = SurvfuncRight(time, event, freq_weights=weights)
        left = found.n_risk - found.n_events
        rises = np.divide(found.n_events, found.n_risk * left, out=np.zeros(len(left)), where=left > 0)
        order = np.argsort(time)
        return cls(
            np.r_[-np.inf, found.surv_times],
            np.r_[1.0, found.surv_prob],
            np.r_[0.0, np.cumsum(rises)],
            time[order],
            np.r_[np.cumsum(weights[order][::-1])[::-1], 0.0],
            np.unique(time[event == 0]),
        )

    def position(self, times: Floats) -> Ints:
        """Which step of the curve holds at each of these times."""
        return np.searchsorted(self.times, times, side="right") - 1

    def at_risk(self, times: Floats) -> Floats:
        return self.remaining[np.searchsorted(self.exits, times)]

    def se(self) -> Floats:
        return self.survival * np.sqrt(self.variance)

    def bands(self, alpha: float, scale: Scale = "log") -> Floats:
        """The lower and upper limit at each step. A curve that is at 0 or 1 is its own interval."""
        survival = self.survival[:, None]
        spread = t_quantile(alpha / 2, np.inf) * np.sqrt(self.variance)[:, None] * [-1, 1]
        if scale == "log-log":
            with np.errstate(all="ignore"):
                limits = np.where(survival % 1 > 0, survival ** np.exp(spread / np.log(survival)), survival)
        else:
            limits = survival * (np.exp(spread) if scale == "log" else 1 + spread)
        return np.clip(limits, 0, 1)

    def median(self, values: Floats | None = None, midpoint: bool = True) -> float:
        """The first time at which the curve, or these values of its steps, reach a half. ∞ if there is none.

        Where they stay at exactly a half, R takes the ``midpoint`` of that stretch.
        """
        values = self.survival if values is None else values
        reached, passed = (np.flatnonzero(values < 0.5 + side * _TOLERANCE) for side in (1, -1))
        if not len(reached):
            return math.inf
        first = self.times[reached[0]]
        return float((first + self.times[passed[0]]) / 2 if midpoint and len(passed) else first)

    def median_interval(self, alpha: float, scale: Scale = "log") -> list[float]:
        """Where the limits of the curve reach a half (Brookmeyer and Crowley 1982). It has none at 0."""
        bands = np.where(self.survival[:, None] > 0, self.bands(alpha, scale), 1.0)
        lower, upper = (self.median(limit) for limit in bands.T)
        return [min(lower, self.median()), upper]


def tied(time: Floats) -> Floats:
    """Times that differ only by rounding error are made equal, as R's survival does."""
    distinct, which = np.unique(time, return_inverse=True)
    fresh = np.r_[True, np.diff(distinct) > _TOLERANCE * np.abs(distinct).mean()]
    return distinct[fresh][np.cumsum(fresh) - 1][which]


def round_times(last: float) -> Floats:
    """About five round times after 0, up to the ``last``."""
    if last <= 0:
        return np.array([last])
    power = 10.0 ** math.floor(math.log10(last / 6))
    step = next(size * power for size in (1, 2, 5, 10) if last / (size * power) < 7)
    return np.array([float(f"{step * i:.6g}") for i in range(1, int(last / step) + 1)])


def expected_events(time: Floats, event: Floats, groups: Ints, strata: Ints) -> Floats:
    """Each group's events if all had the Nelson-Aalen hazard of their stratum."""
    sets = RiskSets(time, event, np.ones(len(time)), strata, efron=False)
    hazards = sets.exposure(1 / sets.at_risk(sets.weights))
    return np.bincount(groups[sets.order], hazards).astype(np.float64)


def are_comparable(time: Floats, event: Floats, groups: Ints, strata: Ints) -> bool:
    """Whether the groups, at least two, are all linked by being at risk together at an event.

    Otherwise the covariance of the log-rank test is singular. A stratum's first risk set holds all its later
    ones, and tells nothing if none of its rows outlasts it.
    """
    from scipy.sparse import coo_array, csgraph

    first = np.full(strata.max() + 1, np.inf)
    np.minimum.at(first, strata[event > 0], time[event > 0])
    at_risk = time >= first[strata]
    outlasting = np.bincount(strata, at_risk & ((time > first[strata]) | (event == 0)))
    rows = at_risk & (outlasting[strata] > 0)
    shape = groups.max() + 1, len(first)
    members = coo_array((np.ones(rows.sum()), (groups[rows], strata[rows])), shape=shape)
    parts = csgraph.connected_components(members @ members.T)[1][np.unique(groups)]
    return len(parts) > 1 and not np.ptp(parts)


def log_rank(time: Floats, event: Floats, groups: Ints, strata: Ints, **weighting: Any) -> float:
    """The statistic of Mantel (1966), for groups that are comparable."""
    from statsmodels.duration.survfunc import survdiff

    with np.errstate(all="ignore"):
        return float(survdiff(time, event, groups, strata=strata if strata.any() else None, **weighting)[0])
