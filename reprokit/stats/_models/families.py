"""The responses of a generalised linear model, and its fit by statsmodels."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Literal, TypeAlias

import numpy as np
from scipy import special

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.rows import Factor
from ..._core.text import listed, number
from .inference import NoEstimate, Predictors
from .robust import Covariances
from .rows import Rows

Family: TypeAlias = Literal["binomial", "poisson", "negative-binomial"]
RATIOS = {"binomial": "odds_ratios", "poisson": "rate_ratios", "negative-binomial": "rate_ratios"}

# Iteration ends when the deviance changes by less than this share. The first is R's own rule.
_AS_R, _TIGHT = 1e-8, 1e-13
# At a finite maximum one more step moves no linear predictor. Under separation it moves some by about 1.
_STILL_MOVING = 0.01
# Beyond this θ, the counts vary as Poisson counts do.
_LARGEST_THETA = 1e7


@dataclass(frozen=True, eq=False)
class Response:
    """What a fit needs beside its predictors.

    For the binomial, ``y`` is the share of successes in ``trials``. ``weights`` are R's prior weights, which
    include the trials. ``meaning`` says in words what is modelled, and ``event`` is the value that counts
    as a success, if the column is not itself the outcome.
    """

    family: Family
    y: Floats
    weights: Floats
    offset: Floats
    trials: Floats
    meaning: str
    event: str | float | None = None
    theta: float = np.inf

    @property
    def binary(self) -> bool:
        return self.family == "binomial" and bool(((self.y == 0) | (self.y == 1)).all())

    def mean(self, predictor: Floats) -> Floats:
        return special.expit(predictor) if self.family == "binomial" else np.exp(predictor)

    def variance(self, mean: Floats) -> Floats:
        return mean * (1 - mean) if self.family == "binomial" else mean * (1 + mean / self.theta)

    def slope(self, mean: Floats) -> Floats:
        """The derivative of the mean by the linear predictor."""
        return self.variance(mean) if self.family == "binomial" else mean

    def distribution(self) -> Any:
        from statsmodels.genmod import families

        if self.family == "binomial":
            family, start = families.Binomial(), (self.weights * self.y + 0.5) / (self.weights + 1)
        else:
            plain = np.isinf(self.theta)
            family = families.Poisson() if plain else families.NegativeBinomial(alpha=1 / self.theta)
            start = self.y + 0.1
        # R's standard errors are those of its last iteration but one, so its digits need its start too.
        family.starting_mu = lambda _: start
        return family

    def deviance(self, mean: Floats) -> float:
        return float(self.distribution().deviance(self.y, mean, self.weights))

    def loglik(self, mean: Floats) -> float | None:
        """None for binomial weights that do not make whole numbers of successes, which have no likelihood."""
        if self.family != "binomial":
            return float(self.distribution().loglike(self.y, mean, self.weights))
        trials = self.trials if (self.trials > 1).any() else self.weights
        hits, misses = trials * self.y, trials * (1 - self.y)
        if not (is_whole(hits) and is_whole(misses)):
            return None
        terms = special.xlogy(hits, mean) + special.xlog1py(misses, -mean)
        if not self.binary:
            terms += special.gammaln(trials + 1) - special.gammaln(hits + 1) - special.gammaln(misses + 1)
        return float(self.weights / trials @ terms)


def is_whole(values: Floats) -> bool:
    return bool((np.abs(values - np.round(values)) < 1e-3).all())


def read_response(rows: Rows, family: Family) -> tuple[Rows, Response]:
    """The response, and the rows less any that have no trials."""
    outcome = rows.formula.outcome
    name = outcome.column
    if family != "binomial" and (outcome.other or outcome.equals is not None or outcome.as_factor):
        raise StatsError(f"the family {family} needs a column of counts on the left.", option="formula")
    trials, level = np.ones(rows.n), None
    if outcome.other:
        hits, other = rows.values(name), rows.values(outcome.other)
        trials = other if outcome.total else hits + other
        faulty = (hits < 0) | (hits > trials) | (hits % 1 != 0) | (trials % 1 != 0)
        rows.refuse(faulty, "successes and failures must be whole numbers from 0 up")
        rows, hits, trials = rows.without(trials == 0, "no trials"), hits[trials > 0], trials[trials > 0]
        y, meaning = hits / trials, f"the odds of {name}"
    elif family != "binomial":
        y, meaning = rows.values(name), f"the rate of {name}"
        rows.refuse((y < 0) | (y % 1 != 0), f"'{name}' must hold counts, which are whole numbers from 0 up")
    elif (level := success_level(rows)) is not None:
        y, meaning = rows.has(name, level), f"the odds that {name} is {_shown(level)}"
    else:
        y = rows.values(name)
        meaning = f"the odds of {name}" if (y % 1).any() else f"the odds that {name} is 1"
        advice = f"Name the event, as in {name} == {number(y.max(), 15)}, or give the trials as weights"
        faulty = (y < 0) | (y > 1) | ((y % 1 != 0) & (rows.weights is None))
        rows.refuse(faulty, f"'{name}' is not always 0 or 1. {advice}")
    if not y.any() or (family == "binomial" and (y == 1).all()):
        which = "every row is an event" if y.any() else "there are no events"
        raise NoEstimate(f"{which}, so {meaning} cannot be modelled.", option="formula")
    return rows, Response(family, y, rows.case_weights() * trials, rows.offset(), trials, meaning, level)


def _shown(level: str | float) -> str:
    return level if isinstance(level, str) else number(level, 15)


def success_level(rows: Rows) -> str | float | None:
    """The value that the formula names or else, as in R, the second of a factor's two levels."""
    outcome = rows.formula.outcome
    column = rows.columns[outcome.column]
    if outcome.equals is not None:
        return rows.event_level()
    if not isinstance(column, Factor):
        return None
    if len(column.levels) > 2:
        raise StatsError(
            f"'{outcome.column}' has more than two levels ({listed(column.levels, 5)}). Name the event, "
            f"as in {outcome.column} == '{column.levels[-1]}'.",
            option="formula",
        )
    if len(column.levels) < 2:
        raise NoEstimate(f"'{outcome.column}' is always '{column.levels[0]}'.", option="formula")
    return column.levels[1]


@dataclass(frozen=True, eq=False)
class Fit:
    """``working`` holds the weights of the last least-squares step, from which R takes the covariance."""

    response: Response
    x: Floats
    beta: Floats
    mean: Floats
    working: Floats
    deviance: float
    converged: bool

    def residuals(self) -> Floats:
        """On the scale of the linear predictor."""
        slope = self.response.slope(self.mean)
        return np.divide(self.response.y - self.mean, slope, out=np.zeros(len(slope)), where=slope > 0)

    def settled(self) -> Fit:
        """This fit with the weights of its final estimates."""
        response, variance = self.response, self.response.variance(self.mean)
        working = response.weights * response.slope(self.mean) ** 2 / np.maximum(variance, 1e-300)
        return replace(self, working=working)

    @cached_property
    def _triangle(self) -> Floats:
        """R of the weighted columns, with the weighted residuals as one more."""
        columns = np.vstack([self.x.T, self.residuals()])
        columns *= np.sqrt(self.working)
        return linalg.qr_root(columns.T)

    @property
    def _root(self) -> Floats:
        return self._triangle[:-1, :-1]

    def next_step(self) -> Floats | None:
        """The step that the iteration would take next, unless it would change nothing."""
        step: Any = np.linalg.lstsq(self._root, self._triangle[:-1, -1], rcond=1e-14)[0]
        return step if np.abs(self.x @ step).max() > _STILL_MOVING else None

    def scores(self) -> Floats:
        return self.x * (self.working * self.residuals())[:, None]

    def leverages(self) -> Floats:
        return self.working * (linalg.whiten(self._root, self.x.T) ** 2).sum(axis=0)

    def covariances(self) -> Covariances:
        return Covariances(linalg.solve(self._root, np.eye(len(self.beta))), self.scores, self.leverages)


def fit_matrix(response: Response, x: Floats, start: Floats | None = None, tolerance: float = _AS_R) -> Fit:
    """Iteratively reweighted least squares. Whether it ended at a finite maximum is not checked here."""
    from statsmodels.genmod.generalized_linear_model import GLM

    if not x.shape[1]:
        mean = response.mean(response.offset)
        return Fit(response, x, np.zeros(0), mean, response.weights, response.deviance(mean), True)
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # Given `hasconst`, statsmodels does not search the matrix for a constant.
        model = GLM(
            response.y,
            x,
            response.distribution(),
            response.offset,
            var_weights=response.weights,
            hasconst=False,
        )
        try:
            found = model.fit(start, maxiter=100, rtol=tolerance, atol=tolerance / 10)
        except ValueError:
            raise NoEstimate(
                "the fit did not converge: its fitted values overflow.", option="formula"
            ) from None
        deviance = float(found.fit_history["deviance"][-1])
    return Fit(response, x, found.params, model.mu, model.weights, deviance, found.converged)


def fit_model(response: Response, predictors: Predictors) -> Fit:
    """The fit at a finite maximum, with θ estimated if the family has one."""
    fit = fit_matrix(response, predictors.x)
    if fit.next_step() is not None:
        fit = fit_matrix(response, predictors.x, fit.beta, _TIGHT)
        if (step := fit.next_step()) is not None:
            outcome = (
                "predict the outcome perfectly" if response.family == "binomial" else "mark counts of zero"
            )
            raise NoEstimate(
                f"there is separation: in some rows the predictors {outcome}, so the estimate of "
                f"{predictors.diverging(step)} is infinite. Leave out the term, or merge its levels.",
                option="formula",
            )
    if not fit.converged:
        raise NoEstimate("the fit did not converge in 100 iterations.", option="formula")
    return with_theta(fit) if response.family == "negative-binomial" else fit


def with_theta(poisson: Fit) -> Fit:
    """The negative binomial fit at the θ whose score is zero, with the coefficients refitted for each θ."""
    from scipy.optimize import brentq

    response, y = poisson.response, poisson.response.y

    # The search asks again for both ends of its bracket, and ends on a value that it has tried.
    @lru_cache(maxsize=2)
    def fit_at(log_theta: float) -> Fit:
        return fit_matrix(replace(response, theta=np.exp(log_theta)), poisson.x, poisson.beta, _TIGHT)

    def score(log_theta: float) -> float:
        theta, mean = np.exp(log_theta), fit_at(log_theta).mean
        each = special.digamma(y + theta) - special.digamma(theta) - np.log1p(mean / theta)
        return float(theta * response.weights @ (each + (mean - y) / (theta + mean)))

    # The moments give a first guess, and its sign is that of the score for 1/θ at the Poisson fit.
    excess = response.weights @ ((y - poisson.mean) ** 2 - y) / (response.weights @ poisson.mean**2)
    if excess < 1 / _LARGEST_THETA:
        raise NoEstimate(
            "the counts vary no more than Poisson counts do, so θ is infinite. Use 'family: poisson'.",
            option="family",
        )
    guess = -float(np.log(excess))
    reach = next((r for r in (1, 3, 6) if score(guess - r) > 0 > score(guess + r)), None)
    fit = None if reach is None else fit_at(brentq(score, guess - reach, guess + reach, xtol=1e-9))
    if fit is None or not fit.converged:
        raise NoEstimate("the estimate of θ did not converge.", option="family")
    return fit.settled()


def theta_information(fit: Fit) -> float:
    """The observed information about θ at fixed means (Lawless 1987)."""
    theta, y, mean = fit.response.theta, fit.response.y, fit.mean
    each = special.polygamma(1, theta) - special.polygamma(1, theta + y) - 1 / theta
    return float(fit.response.weights @ (each + 2 / (mean + theta) - (y + theta) / (mean + theta) ** 2))


def observed_covariance(fit: Fit) -> Floats:
    """The coefficients' covariance from the observed information, in which any θ is a parameter too."""
    response, y, mean = fit.response, fit.response.y, fit.mean
    if np.isinf(theta := response.theta):
        return fit.settled().covariances().plain
    each = response.weights * mean / (theta + mean) ** 2
    mixed = (each * (y - mean)) @ fit.x
    information = (fit.x.T * (each * theta * (y + theta))) @ fit.x - np.outer(
        mixed, mixed
    ) / theta_information(fit)
    return linalg.solve(linalg.cholesky_root(information), np.eye(len(mixed)))
