"""Logistic, Poisson and negative binomial regression."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._core.errors import StatsError
from ..._core.steps import Steps
from .._inputs import check_choice
from .._ranks.statistics import rank_sum
from .._result import Result
from .._sandwich import Vcov
from .._sources import Missing
from . import inference, wording
from .families import RATIOS, Family, Fit, fit_matrix, fit_model, read_response, theta_information, with_theta
from .inference import Analysis, Predictors, TermTests
from .profile import FITS_PER_COEFFICIENT, profile_intervals
from .robust import choose_covariance
from .rows import read_model


def glm(
    formula: str,
    data: Any,
    *,
    family: Family = "binomial",
    offset: str | None = None,
    weights: str | None = None,
    vcov: Vcov | None = None,
    cluster: str | None = None,
    type: int = 2,
    levels: Mapping[str, Sequence[Any]] | None = None,
    alpha: float = 0.05,
    missing: Missing = "error",
) -> Result:
    """Fit a generalised linear model, with the logit link for the binomial family and else the log link.

    Parameters
    ----------
    formula : str
        In R's syntax. A binomial outcome is a column of 0 and 1, a factor of two levels, an event such as
        ``status == 'dead'``, or ``cbind(successes, failures)``.
    data : DataFrame or mapping of columns
    family : {"binomial", "poisson", "negative-binomial"}
    offset : str, optional
        A column, or ``log(COLUMN)``, that is added to the linear predictor.
    weights : str, optional
        The column of prior weights.
    vcov : {"classical", "hc0", "hc1", "hc2", "hc3"}, optional
        The kind of standard errors; by default classical, or hc0 with clusters.
    cluster : str, optional
        The column within whose levels the errors may be correlated.
    type : {1, 2, 3}
        The type of the terms' tests.
    levels : mapping, optional
        The order of a factor's levels, the baseline first.
    alpha : float
        The significance level. Intervals have confidence 1 − ``alpha``.
    missing : {"error", "drop"}

    Returns
    -------
    Result
        ``coefficients``, ``odds_ratios`` or ``rate_ratios``, their tests and intervals, ``aic`` and more.

    Examples
    --------
    >>> from reprokit import stats
    >>> table = {"treated": [0, 1], "cured": [10, 20], "ill": [20, 10]}
    >>> stats.glm("cbind(cured, ill) ~ treated", table).odds_ratios.round(3).tolist()
    [0.5, 4.0]
    """
    check_choice(family, tuple(RATIOS), "family")
    rows = read_model(
        formula,
        data,
        ("cbind", "offset"),
        missing=missing,
        levels=levels,
        weights=weights,
        cluster=cluster,
        offset=offset,
        numeric_outcome=family != "binomial",
    )
    rows, response = read_response(rows, family)
    analysis = Analysis.of(rows, alpha, type)
    steps, predictors = analysis.steps, Predictors.of(rows, rows.design())
    if not predictors.kept:
        raise StatsError("every column of the model is zero.", option="formula")
    fit = fit_model(response, predictors)
    covariances = fit.covariances()
    cov = choose_covariance(analysis, covariances, vcov)
    inference.define_coefficients(analysis, predictors, fit.beta, cov)
    inference.define_ratios(steps, RATIOS[family])
    _define_fit(analysis, predictors, fit)
    testable = inference.define_term_tests(analysis, TermTests(predictors, steps["type"]))
    if cov is covariances.plain:
        _define_profiles(analysis, predictors, fit)
        if testable:
            inference.define_term_ratios(
                analysis, lambda x: fit_matrix(fit.response, x).deviance, fit.deviance
            )
    else:
        analysis.notes.append(
            "Profile intervals and the terms' likelihood ratios are not robust, and are not given."
        )
    analysis.details |= {"fit": fit, "ratios": RATIOS[family], "event": response.event}
    conclusion = wording.effects(analysis, RATIOS[family], response.meaning)
    # Other programs stop at other iterations, which moves the later digits of a standard error.
    return analysis.result("glm", wording.NO_EFFECT, conclusion, digits=6)


def _define_profiles(analysis: Analysis, predictors: Predictors, fit: Fit) -> None:
    steps, ratios = analysis.steps, RATIOS[fit.response.family]
    if not predictors.affords(FITS_PER_COEFFICIENT * len(fit.beta)):
        analysis.notes.append("The model is too large to refit for profile intervals.")
        return
    se = np.sqrt(np.diag(steps["_cov"]))
    steps.define(
        "coefficients.profile", lambda s: profile_intervals(fit, se, s["alpha"]) / predictors.scale[:, None]
    )
    steps.define(f"{ratios}.profile", lambda s: inference.exponential(s["coefficients.profile"]))
    analysis.defer("coefficients.profile", f"{ratios}.profile")


def _null_mean(fit: Fit, intercept: bool) -> Any:
    response = fit.response
    if intercept and not response.offset.any():
        return np.full(len(response.y), np.average(response.y, weights=response.weights))
    return fit_matrix(response, np.ones((len(response.y), int(intercept)))).mean


def _define_fit(analysis: Analysis, predictors: Predictors, fit: Fit) -> None:
    """The measures of fit, and the test against the model that has only the intercept and the offset."""
    steps, response, intercept = analysis.steps, fit.response, predictors.design.intercept
    n, k = fit.x.shape
    null_mean = _null_mean(fit, intercept)
    if response.binary or (response.trials > 1).any():
        steps.give("events", round(float(response.y @ response.trials)))
    steps.give("deviance", fit.deviance)
    steps.give("df_residual", n - k)
    steps.give("null_deviance", response.deviance(null_mean))
    steps.give("df_null", n - intercept)
    if n > k:
        squares = (response.y - fit.mean) ** 2 / np.maximum(response.variance(fit.mean), 1e-300)
        steps.give("dispersion", float(response.weights @ squares) / (n - k))
    loglik, null_loglik = response.loglik(fit.mean), response.loglik(null_mean)
    estimates_theta = response.family == "negative-binomial"
    if estimates_theta:
        steps.give("theta", response.theta)
        steps.give("theta.se", theta_information(fit) ** -0.5)
        steps.define("overdispersion", lambda s: 1 / s["theta"], "1 / {theta}")
        null = with_theta(fit_matrix(replace(response, theta=np.inf), np.ones((n, int(intercept)))))
        null_loglik = null.response.loglik(null.mean)
    if loglik is None:
        analysis.notes.append("The weights are not counts, so the model has no likelihood, AIC or pseudo-R².")
    else:
        inference.define_likelihood(steps, loglik, k + estimates_theta, n)
        steps.give("null_loglik", null_loglik)
    if k == intercept:
        return
    if estimates_theta:
        steps.define("lr.chi2", lambda s: max(2 * (s["loglik"] - s["null_loglik"]), 0.0))
    else:
        steps.define(
            "lr.chi2", lambda s: max(s["null_deviance"] - s["deviance"], 0.0), "{null_deviance} − {deviance}"
        )
    steps.give("lr.df", k - intercept)
    inference.define_chi2_p(steps, "lr.", "lr.df")
    if loglik is not None:
        _define_pseudo_r2(steps, fit)


def _define_pseudo_r2(steps: Steps, fit: Fit) -> None:
    """McFadden (1974), Cox and Snell (1989), Nagelkerke (1991) and Tjur (2009)."""
    response = fit.response
    steps.define("r2.mcfadden", lambda s: 1 - s["loglik"] / s["null_loglik"], "1 − {loglik} / {null_loglik}")
    if (response.weights != 1).any():
        return
    steps.define("r2.cox_snell", lambda s: -np.expm1(-s["lr.chi2"] / s["n"]), "1 − exp(−{lr.chi2} / {n})")
    steps.define("r2.nagelkerke", lambda s: s["r2.cox_snell"] / -np.expm1(2 * s["null_loglik"] / s["n"]))
    if response.binary:
        # Rounding makes equal rows tie, whatever the order in which their products were summed.
        cases, others = (fit.mean[response.y == value] for value in (1, 0))
        steps.give("r2.tjur", cases.mean() - others.mean())
        steps.give("auc", rank_sum(cases.round(13), others.round(13)).statistic / len(cases) / len(others))
