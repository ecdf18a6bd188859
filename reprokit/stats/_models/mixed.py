"""Linear and generalised linear mixed models, which R's lme4 fits."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from .._elementary.student import t_points
from .._inputs import check_choice
from .._linear.f_tests import define_f_p_value, define_tails
from .._result import Result
from .._shared_steps import around
from .._sources import Missing
from .._tails import two_sided_t_tail
from . import inference, wording
from .families import RATIOS, Family, fit_model, read_response
from .inference import Analysis, NoEstimate, Predictors, TermTests
from .lme4 import Answers, run_lme4
from .mixed_design import MixedDesign
from .rows import Rows, read_model


def mixed(
    formula: str,
    data: Any,
    *,
    family: Family | Literal["gaussian"] = "gaussian",
    reml: bool = True,
    type: int = 3,
    likelihood_ratio: bool = False,
    levels: Mapping[str, Sequence[Any]] | None = None,
    alpha: float = 0.05,
    missing: Missing = "error",
) -> Result:
    """Fit a model with fixed and random effects. It needs R, with the package lmerTest.

    Parameters
    ----------
    formula : str
        In lme4's syntax, as in ``rt ~ load + (1 + load | subject) + (1 | item)``.
    data : DataFrame or mapping of columns
    family : {"gaussian", "binomial", "poisson", "negative-binomial"}
    reml : bool
        Whether a gaussian model is fitted by restricted maximum likelihood.
    type : {1, 2, 3}
        The type of the terms' tests.
    likelihood_ratio : bool
        Whether each term is also tested by refitting the model without it.
    levels : mapping, optional
        The order of a factor's levels, the baseline first.
    alpha : float
        The significance level. Intervals have confidence 1 − ``alpha``.
    missing : {"error", "drop"}

    Returns
    -------
    Result
        ``coefficients`` with their tests, ``random.variance``, the tests of the ``terms`` and more.

    Examples
    --------
    >>> from reprokit import stats
    >>> rows = {"batch": list("aabbcc"), "y": [1, 3, 6, 8, 10, 14]}
    >>> stats.mixed("y ~ (1 | batch)", rows)["random.variance"].round(2).tolist()
    [23.0, 4.0]
    """
    check_choice(family, ("gaussian", *RATIOS), "family")
    rows = read_model(
        formula,
        data,
        ("cbind", "offset", "random"),
        missing=missing,
        levels=levels,
        numeric_outcome=family != "binomial",
    )
    if not rows.formula.random:
        raise StatsError(
            "the formula has no random term, such as (1 | subject). Add one, or use regression or glm.",
            option="formula",
        )
    design, predictors, meaning = _prepare(rows, family)
    analysis = Analysis.of(design.rows, alpha, type)
    steps, reml = analysis.steps, bool(reml) and design.gaussian
    tested = 0 if predictors.aliased or not predictors.terms else steps["type"]
    answers = run_lme4([design.formula()], design.columns(), family, reml=reml, describe=True, type=tested)
    _define_fixed(analysis, design, predictors, answers, reml)
    if design.gaussian:
        _define_t_tests(steps, answers["df"])
    else:
        inference.define_ratios(steps, RATIOS[family])
    _define_random(analysis, design, predictors, answers)
    tests = TermTests(predictors, steps["type"])
    if inference.define_term_tests(analysis, tests):
        if design.gaussian:
            steps.give("terms.f", answers["f"])
            steps.give("terms.df2", answers["df2"])
            define_f_p_value(steps, "terms.", "terms.f", "terms.df", "terms.df2")
        if likelihood_ratio:
            _define_term_ratios(analysis, design, tests, family)
    lme4, lmer_test = answers.lines["versions"]
    how = "restricted maximum likelihood" if reml else "maximum likelihood"
    more = f"and Satterthwaite's degrees of freedom are from lmerTest {lmer_test}"
    more = more if design.gaussian else "with Laplace's approximation"
    analysis.notes.append(f"R's lme4 {lme4} fitted this model by {how}, {more}.")
    if "restarted" in answers:
        analysis.notes.append("lme4's own optimiser did not converge, so the fit is that of bobyqa.")
    analysis.details |= {
        "ratios": RATIOS.get(family),
        "event": design.event,
        "random": design.random,
        "restarted": "restarted" in answers,
        "rescaled": any((design.units(effects) != 1).any() for effects in design.random),
    }
    conclusion = wording.effects(analysis, RATIOS.get(family, "coefficients"), meaning)
    # Versions and optimisers of lme4 stop at slightly different points.
    return analysis.result("mixed", wording.NO_EFFECT, conclusion, digits=4 if design.gaussian else 3)


def _prepare(rows: Rows, family: Family | Literal["gaussian"]) -> tuple[MixedDesign, Predictors, str]:
    """Refuse what has no estimate before R is started. The text says what is modelled."""
    outcome = rows.formula.outcome
    if family != "gaussian":
        rows, response = read_response(rows, family)
        design, meaning = (
            MixedDesign(rows, response.y, response.trials, False, response.event),
            response.meaning,
        )
    elif outcome.other or outcome.equals is not None or outcome.as_factor:
        raise StatsError("this outcome needs 'family: binomial'.", option="family")
    else:
        design, meaning = (
            MixedDesign(rows, rows.values(outcome.column), np.ones(rows.n), True),
            outcome.column,
        )
    predictors = Predictors.of(rows, design.fixed)
    if family != "gaussian":
        # Fixed effects that separate the outcomes by themselves do so beside random effects too.
        fit_model(replace(response, family="binomial" if family == "binomial" else "poisson"), predictors)
    else:
        y = (design.y - rows.offset()) / design.y_unit
        left = y - predictors.x @ np.linalg.lstsq(predictors.x, y)[0]
        if np.linalg.norm(left) <= 1e-10 * np.linalg.norm(y):
            raise NoEstimate(f"the fixed effects leave no variation in '{meaning}'.", option="formula")
    return design, predictors, meaning


def _define_fixed(
    analysis: Analysis, design: MixedDesign, predictors: Predictors, answers: Answers, reml: bool
) -> None:
    beta, n, k = answers["beta"], analysis.rows.n, len(predictors.kept)
    if len(beta) != k:
        raise NoEstimate(
            "the predictors are too nearly collinear for lme4. Centre them, or leave one out.",
            option="formula",
        )
    units = design.units(design.fixed)[predictors.kept]
    scale = design.y_unit * (predictors.scale / units)
    inference.define_coefficients(
        analysis, predictors, beta * scale, answers["cov"].reshape(k, k) * np.outer(scale, scale)
    )
    # The units in which R was given the columns are a constant in the log-likelihood.
    constant = (n - k * reml) * np.log(design.y_unit) + reml * np.log(units).sum()
    inference.define_likelihood(
        analysis.steps, answers["loglik"][0] - constant, int(answers["parameters"][0]), n
    )
    if "theta" in answers:
        analysis.steps.give("theta", answers["theta"][0])


def _define_t_tests(steps: Steps, df: Floats) -> None:
    if (df <= 0.1).any():
        raise NoEstimate("the data leave no degrees of freedom to test the fixed effects.", option="formula")
    steps.give("coefficients.df", df)
    steps.define(
        "coefficients.t",
        lambda s: s["coefficients"] / s["coefficients.se"],
        "{coefficients} / {coefficients.se}",
    )
    reads = ("coefficients.t", "coefficients.df")
    define_tails(
        steps, "coefficients.", two_sided_t_tail, reads, "2 P(t({coefficients.df}) > |{coefficients.t}|)"
    )
    steps.define(
        "coefficients.interval",
        lambda s: around(
            s["coefficients"], t_points(s["alpha"] / 2, s["coefficients.df"]) * s["coefficients.se"]
        ),
    )


def _define_random(analysis: Analysis, design: MixedDesign, predictors: Predictors, answers: Answers) -> None:
    steps, rows = analysis.steps, analysis.rows
    analysis.axes["groupings"] = list(design.groups)
    steps.give("groups", np.array([int(codes.max()) + 1 for codes in design.groups.values()]))
    variances: dict[str, float] = {}
    correlations: dict[str, float] = {}
    between = 0.0
    for i, (term, effects) in enumerate(zip(rows.formula.random, design.random, strict=True)):
        names, scale = effects.coefficients, design.y_unit / design.units(effects)
        found = answers[f"g{i}"].reshape(len(names), -1)
        sd = np.sqrt(np.diag(found))
        for name, own in zip(names, sd * scale, strict=True):
            if f"{term.grouping}: {name}" in variances:
                raise StatsError(
                    f"the random effect {name} of {term.grouping} is in two terms.", option="formula"
                )
            variances[f"{term.grouping}: {name}"] = own**2
        for a, b in itertools.combinations(np.flatnonzero(sd > 0), 2):
            correlations[f"{term.grouping}: {names[a]}, {names[b]}"] = np.clip(
                found[a, b] / sd[a] / sd[b], -1, 1
            )
        z = rows.matrix(effects) * scale
        between += float(((z @ found) * z).sum(axis=1).mean())
    if design.gaussian:
        variances["Residual"] = (answers["sigma"][0] * design.y_unit) ** 2
    analysis.axes["components"] = list(variances)
    steps.give("random.variance", np.array(list(variances.values())))
    steps.define("random.sd", lambda s: np.sqrt(s["random.variance"]), "√{random.variance}")
    if correlations:
        analysis.axes["correlated"] = list(correlations)
        steps.give("random.correlation", np.array(list(correlations.values())))
    if answers["singular"][0]:
        analysis.warnings.append(
            "The fit is singular: a variance is 0 or a correlation is ±1, so the data do not support "
            "all the random effects. Undefined correlations, the ICC and R² are not given."
        )
    elif design.gaussian:
        # Nakagawa and Schielzeth (2013), with Johnson's (2014) mean variance for random slopes.
        fixed = np.var(predictors.x @ (steps["coefficients"] * predictors.scale), ddof=1)
        total = fixed + between + variances["Residual"]
        steps.give("icc", between / (between + variances["Residual"]))
        steps.give("r2.marginal", fixed / total)
        steps.give("r2.conditional", (fixed + between) / total)


def _define_term_ratios(analysis: Analysis, design: MixedDesign, tests: TermTests, family: str) -> None:
    """Both models of each test are fitted by maximum likelihood, with all the random effects."""
    pairs = tests.models()
    models = list(dict.fromkeys(itertools.chain(*pairs)))
    columns = design.columns() | {f"x{j}": column for j, column in enumerate(tests.coded.x.T)}
    try:
        answers = run_lme4([design.formula([f"x{j}" for j in model]) for model in models], columns, family)
    except NoEstimate as error:
        analysis.warnings.append(
            f"The likelihood-ratio tests are not given. For a model without a term, {error.message}"
        )
        return
    loglik = dict(zip(models, answers["loglik"], strict=True))
    analysis.steps.give("terms.lr.chi2", np.array([max(2 * (loglik[b] - loglik[a]), 0.0) for a, b in pairs]))
    inference.define_chi2_p(analysis.steps, "terms.lr.", "terms.df")
