"""The quantities of Cox's model."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats, Ints
from ..._core.steps import Steps
from . import cox, inference
from .curves import Curve
from .families import is_whole
from .inference import Analysis, NoEstimate, Predictors, TermTests, is_definite, squared_length
from .robust import Covariances, choose_covariance


def _within_strata(strata: Ints, x: Floats) -> Floats:
    """Differences from each stratum's first row, so that what is constant in the strata is exactly zero."""
    first = np.unique(strata, return_index=True)[1]
    x -= x[first[strata]] if len(first) > 1 else x[0].copy()
    return x


def define_cox(analysis: Analysis, time: Floats, event: Floats, ties: str, vcov: str | None) -> None:
    steps, rows = analysis.steps, analysis.rows
    strata, weights = rows.crossed(rows.formula.strata), rows.case_weights()
    prepare = partial(_within_strata, strata)
    predictors = Predictors.of(rows, rows.design(), prepare)
    if not predictors.kept:
        raise NoEstimate("the predictors do not vary within the strata.", option="formula")
    sets = cox.RiskSets(time, event, weights, strata, efron=ties == "efron")

    def in_order(x: Floats) -> Floats:
        return np.asfortranarray(x[sets.order])

    null = cox.Likelihood(sets, in_order(predictors.x), np.zeros(len(predictors.kept)))
    try:
        fit = cox.maximise(null)
    except cox.InfiniteEstimate as error:
        raise NoEstimate(
            f"the hazard ratio of {predictors.diverging(error.step)} is 0 or infinite: a group has no "
            "events, or a predictor orders the events perfectly. Leave out the term, or merge its levels.",
            option="formula",
        ) from None
    plain = linalg.solve(linalg.cholesky_root(fit.information()), np.eye(len(fit.beta)))
    cov = choose_covariance(
        analysis, Covariances(plain, fit.row_scores), vcov, "classical" if is_whole(weights) else "hc0"
    )
    inference.define_coefficients(analysis, predictors, fit.beta, cov)
    inference.define_ratios(steps, "hazard_ratios")
    inference.define_likelihood(steps, fit.value, len(fit.beta), event.sum())
    _define_whole_tests(steps, predictors, null)
    steps.define("concordance", lambda _: cox.concordance(fit))
    analysis.defer("concordance")
    analysis.details |= {"ratios": "hazard_ratios", "ties": ties}
    if inference.define_term_tests(analysis, TermTests(predictors, steps["type"], prepare)) and cov is plain:
        inference.define_term_ratios(analysis, lambda x: cox.deviance(sets, in_order(x)), -2 * fit.value)
    if "terms" in analysis.axes:
        _define_proportionality(analysis, predictors, fit, Curve.of(time, event, np.ones(rows.n)))


def _define_whole_tests(steps: Steps, predictors: Predictors, null: cox.Likelihood) -> None:
    steps.give("null_loglik", null.value)
    steps.define(
        "lr.chi2", lambda s: max(2 * (s["loglik"] - s["null_loglik"]), 0.0), "2 × ({loglik} − {null_loglik})"
    )
    steps.give("score.chi2", squared_length(null.score(), null.information()))
    if is_definite(steps["_cov"]):
        steps.define("wald.chi2", lambda s: squared_length(s["coefficients"] * predictors.scale, s["_cov"]))
    for prefix in ("lr.", "score.", "wald."):
        if f"{prefix}chi2" in steps:
            steps.give(f"{prefix}df", len(null.beta))
            inference.define_chi2_p(steps, prefix, f"{prefix}df")


def _define_proportionality(
    analysis: Analysis, predictors: Predictors, fit: cox.Likelihood, pooled: Curve
) -> None:
    """Time is measured by the Kaplan-Meier curve just before each event, as in R's ``cox.zph``."""
    steps, times = analysis.steps, fit.sets.time[fit.sets.events]
    score, cov = cox.drift(fit, 1 - pooled.survival[np.searchsorted(pooled.times, times) - 1])
    if not is_definite(cov) or (np.diag(cov) < 1e-10 * np.diag(fit.information())).any():
        analysis.notes.append("There are too few events to test that the hazards are proportional.")
        return
    spans = (predictors.columns([term]) for term in predictors.terms)
    steps.give(
        "terms.proportional.chi2", np.array([squared_length(score[j], cov[np.ix_(j, j)]) for j in spans])
    )
    inference.define_chi2_p(steps, "terms.proportional.", "terms.df")
    steps.give("proportional.chi2", squared_length(score, cov))
    steps.give("proportional.df", len(score))
    inference.define_chi2_p(steps, "proportional.", "proportional.df")
