"""Cox's partial likelihood, with case weights and strata (Therneau and Grambsch 2000, chapters 3 and 7).

statsmodels' PHReg takes no weights and loops over the event times, so the likelihood is stated here as sums
over sorted rows, and scipy maximises it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats, Ints
from .inference import NoEstimate, is_definite

# At a finite maximum one more step changes no log hazard ratio. If there is none, it changes some by about 1.
_STILL_MOVING = 0.01


class RiskSets:
    """Rows sorted by stratum and falling time, so that a risk set runs from the first row of its stratum.

    A block is the rows of a stratum that share a time, its events last. Each event is one term of the
    likelihood. In Efron's (1977) approximation, the j-th of d tied events finds the share j/d of them gone.
    """

    def __init__(self, time: Floats, event: Floats, weights: Floats, strata: Ints, efron: bool) -> None:
        self.order = np.lexsort((event, -time, strata))
        self.time, self.weights, self.strata = time[self.order], weights[self.order], strata[self.order]
        self.events = np.flatnonzero(event[self.order])
        fresh = np.r_[True, (np.diff(self.time) != 0) | (np.diff(self.strata) != 0)]
        block = np.cumsum(fresh) - 1
        self.block_start = np.flatnonzero(fresh)[block]
        _, self.tie_starts, self.tie, sizes = np.unique(
            block[self.events], return_index=True, return_inverse=True, return_counts=True
        )
        self.last_at_risk = self.events[self.tie_starts + sizes - 1][self.tie]
        self.gone = (np.arange(len(self.tie)) - self.tie_starts[self.tie]) / sizes[self.tie] * efron
        self.event_weights = self.over_ties(self.weights[self.events]) / sizes[self.tie]

    def over_ties(self, values: Floats) -> Floats:
        """For each event, the sum of these values of all the events that are tied with it."""
        tied = len(self.tie_starts) < len(values)
        return np.add.reduceat(values, self.tie_starts, axis=0)[self.tie] if tied else values

    def _running(self, values: Floats, step: int) -> Floats:
        """Cumulative sums within the strata, forwards or backwards."""
        if self.strata[0] == self.strata[-1]:
            return np.cumsum(values[::step], axis=0)[::step]
        import pandas as pd

        sums = pd.DataFrame(values[::step]).groupby(self.strata[::step]).cumsum()
        return sums.to_numpy().reshape(values.shape)[::step]

    def at_risk(self, values: Floats) -> Floats:
        """For each event, the sum of the rows' values over its risk set."""
        sums = self._running(values, 1)[self.last_at_risk]
        return sums - (self.gone * self.over_ties(values[self.events]).T).T if self.gone.any() else sums

    def exposure(self, values: Floats) -> Floats:
        """For each row, the sum of the events' values over the risk sets that it is in."""
        sums = np.zeros(len(self.time))
        sums[self.events] = values
        sums = self._running(sums, -1)[self.block_start]
        sums[self.events] -= self.over_ties(self.gone * values)
        return sums


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The partial likelihood at ``beta``. The rows of ``x`` are in the order of the risk sets."""

    sets: RiskSets
    x: Floats
    beta: Floats

    @cached_property
    def predictor(self) -> Floats:
        predictor = self.x @ self.beta
        return predictor - predictor.max()

    @cached_property
    def _risk(self) -> Floats:
        return self.sets.weights * np.exp(self.predictor)

    @cached_property
    def _total_risk(self) -> Floats:
        return self.sets.at_risk(self._risk)

    @cached_property
    def _means(self) -> Floats:
        """The mean row of each event's risk set, weighted by risk."""
        return self.sets.at_risk(self._risk[:, None] * self.x) / self._total_risk[:, None]

    @cached_property
    def value(self) -> float:
        sets = self.sets
        if not (self._total_risk > 1e-280).all():
            return -np.inf
        own = sets.weights[sets.events] @ self.predictor[sets.events]
        return float(own - sets.event_weights @ np.log(self._total_risk))

    def _expected(self, multiplier: Floats | float = 1.0) -> Floats:
        """Each row's expected weight of events."""
        return self._risk * self.sets.exposure(multiplier * self.sets.event_weights / self._total_risk)

    def score(self, multiplier: Floats | float = 1.0) -> Floats:
        """The gradient. Here and in ``information``, each event's term may have a ``multiplier``."""
        residuals = -self._expected(multiplier)
        residuals[self.sets.events] += multiplier * self.sets.weights[self.sets.events]
        return residuals @ self.x

    def information(self, multiplier: Floats | float = 1.0) -> Floats:
        weights = multiplier * self.sets.event_weights
        return (self.x.T * self._expected(multiplier)) @ self.x - (self._means.T * weights) @ self._means

    def row_scores(self) -> Floats:
        """Each row's part of the gradient (Lin and Wei 1989), in the data's own order."""
        sets, expected = self.sets, self._expected()
        hazard, sizes = sets.event_weights / self._total_risk, sets.over_ties(np.ones(len(sets.events)))
        scores = np.empty_like(self.x)
        for j, (column, means) in enumerate(zip(self.x.T, self._means.T, strict=True)):
            own = self._risk * sets.exposure(hazard * means) - expected * column
            own[sets.events] += sets.weights[sets.events] * (
                column[sets.events] - sets.over_ties(means) / sizes
            )
            scores[sets.order, j] = own
        return scores


class InfiniteEstimate(NoEstimate):
    """The likelihood rises for ever in the direction ``step``."""

    def __init__(self, step: Floats) -> None:
        super().__init__("the partial likelihood has no maximum.", option="formula")
        self.step = step


def maximise(null: Likelihood) -> Likelihood:
    """The likelihood at its maximum, from its value where the coefficients are zero."""
    from scipy.optimize import minimize

    information = null.information()
    if not is_definite(information):
        raise NoEstimate(
            "there are too few events: the predictors do not vary enough among the rows at risk.",
            option="formula",
        )
    # In units of standard errors under H₀, one radius and one tolerance suit all data.
    units = linalg.whiten(linalg.cholesky_root(information), np.eye(len(information))).T

    @lru_cache(maxsize=1)
    def at(*point: float) -> Likelihood:
        return Likelihood(null.sets, null.x, units @ np.array(point)) if any(point) else null

    def curvature(point: Floats) -> Floats:
        usable = point.any() and np.isfinite(at(*point).value)
        return units.T @ at(*point).information() @ units if usable else np.eye(len(point))

    radius = 1 + 2 * np.linalg.norm(null.score() @ units)
    found = minimize(
        lambda point: -at(*point).value,
        np.zeros(len(units)),
        method="trust-exact",
        jac=lambda point: -at(*point).score() @ units,
        hess=curvature,
        options={
            "gtol": 1e-8 * np.sqrt(1 - min(null.value, 0)),
            "initial_trust_radius": radius,
            "max_trust_radius": 10 * radius,
        },
    )
    # The search ends where the likelihood's rounding hides its rise, and the gradient shows what is left.
    step = units @ np.linalg.lstsq(found.hess, -found.jac)[0]
    if not is_definite(found.hess) or np.ptp(null.x @ step) > _STILL_MOVING:
        raise InfiniteEstimate(step)
    return Likelihood(null.sets, null.x, units @ found.x + step)


def deviance(sets: RiskSets, x: Floats) -> float:
    """−2 times the greatest log-likelihood of these sorted columns."""
    null = Likelihood(sets, x, np.zeros(x.shape[1]))
    return -2 * (maximise(null) if x.shape[1] else null).value


def concordance(fit: Likelihood) -> float:
    """Harrell's C: the share of the comparable pairs in which the earlier event has the higher risk."""
    sets = fit.sets
    ranks = np.unique(fit.predictor.round(11), return_inverse=True)[1]
    # The rows that outlast an event run from the start of its stratum to the first event of its block.
    start = np.searchsorted(sets.strata, sets.strata[sets.events])
    end = sets.events[sets.tie_starts][sets.tie]
    own, weights, below = ranks[sets.events], sets.weights, np.zeros(len(start))

    def between(values: Floats) -> Floats:
        sums = np.r_[0, np.cumsum(values)]
        return sums[end] - sums[start]

    comparable = between(weights)
    # As in a wavelet matrix, each pass narrows a run to the ranks that share one more bit with the event's.
    for bit in reversed(range(int(ranks.max()).bit_length())):
        low, high = (ranks >> bit) & 1 == 0, (own >> bit) & 1 == 1
        below += high * between(weights * low)
        lows = np.r_[0, np.cumsum(low)]
        start, end = (np.where(high, lows[-1] + at - lows[at], lows[at]) for at in (start, end))
        ranks, weights = np.r_[ranks[low], ranks[~low]], np.r_[weights[low], weights[~low]]
    pairs = sets.weights[sets.events] @ comparable
    return float(sets.weights[sets.events] @ (below + between(weights) / 2) / pairs) if pairs else 0.5


def drift(fit: Likelihood, scale: Floats) -> tuple[Floats, Floats]:
    """The score for coefficients that change along this ``scale`` of the events' times, and its covariance.

    They make the test of proportional hazards of Grambsch and Therneau (1994).
    """
    scale = scale - scale.mean()
    mixed = fit.information(scale)
    return fit.score(scale), fit.information(scale**2) - mixed @ np.linalg.solve(fit.information(), mixed)
