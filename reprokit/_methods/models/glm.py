"""The ``glm`` method."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ..._declare import words as w
from ..._declare.blocks import Block
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Alpha, Options
from ...stats._models.families import observed_covariance
from ...stats._models.glm import glm
from ...stats._result import Result
from ...stats._sandwich import Vcov
from . import _quantities as shared
from ._alternatives import inverted, of_coefficients, of_covariance, replacing
from ._options import Cluster, Levels, TestType, Weights, arguments_of
from ._search import GLM
from ._sections import coefficient_blocks, forest_plot, model_line


class GlmOptions(Options):
    formula: Annotated[str, Field(description="The model in R's syntax, as in died ~ age + factor(stage).")]
    family: Annotated[
        Literal["binomial", "poisson", "negative-binomial"],
        Field(
            description="The outcome's distribution. The binomial has the logit link, and the others the log."
        ),
    ] = "binomial"
    offset: Annotated[
        str | None, Field(description="A column, or log(COLUMN), that is added to the linear predictor.")
    ] = None
    weights: Weights = None
    vcov: Annotated[
        Vcov | None,
        Field(description="The kind of standard errors; classical by default, or hc0 with cluster."),
    ] = None
    cluster: Cluster = None
    type: TestType = 2
    levels: Levels = Field(default={})
    alpha: Alpha = 0.05


def compute(job: Job[GlmOptions]) -> Result:
    return glm(**arguments_of(job))


def alternatives(job: Job[GlmOptions], result: Result) -> Iterator[Alternative]:
    ratios, fit = result.details["ratios"], result.details["fit"]
    if "coefficients.profile" in result:

        def profiled() -> dict[str, Any]:
            return {f"{name}.interval": result[f"{name}.profile"] for name in ("coefficients", ratios)}

        yield replacing(result, "interval", "profile-likelihood intervals", profiled, "r", "papers")
    if result.details["vcov"] is None:

        def observed() -> dict[str, Any]:
            return {"_cov": observed_covariance(fit)}

        name = "standard errors from the observed information at the final estimates"
        yield replacing(
            result, "standard_error", name, observed, "sas", "spss", "stata", "statsmodels", "papers"
        )
        if "dispersion" in result and job.options.family != "negative-binomial":
            name = "standard errors scaled by the dispersion, as in a quasi-likelihood"
            cov = result.steps["_cov"] * result["dispersion"]
            yield replacing(result, "standard_error", name, lambda: {"_cov": cov})
    yield from of_covariance(result)
    yield from of_coefficients(job, result, compute)
    if job.options.family == "binomial":
        name = "the first of the outcome's levels as the event"
        yield replacing(result, "inverted", name, partial(inverted, result), "sas")
    elif np.any(fit.response.offset) and job.options.offset:
        yield Alternative("offset", "no offset", lambda: compute(job.with_options(offset=None)))


def section(view: View) -> Iterator[Block]:
    yield model_line(view)
    yield from coefficient_blocks(view)
    shown = ["n", "events", "clusters", "theta", "deviance", "df_residual", "null_deviance", "aic"]
    shown += ["lr.chi2", "lr.df", "lr.p_value", "r2.mcfadden", "r2.nagelkerke", "auc"]
    if view.result.details["ratios"] == "rate_ratios":
        shown.append("dispersion")
    yield view.scalars("fit", "The fit", shown)
    yield from forest_plot(view)


def suggest(columns: Columns) -> Iterator[Suggestion]:
    outcome = next((name for name, levels in columns.groups.items() if len(levels) == 2), None)
    if outcome and columns.measures:
        keys = {"formula": columns.formula(*columns.measures, responses=[outcome])}
        yield Suggestion("odds", f"How do the measures change the odds of {outcome}?", keys)


_NULL, _RESIDUAL = (words("null; total"),), (w.ERROR,)

QUANTITIES = [
    *shared.SETTINGS,
    Q("events", "events", "Events, or successes", "count", words=words("events; number of events; count")),
    *shared.ROBUST,
    *shared.COEFFICIENTS,
    shared.PROFILES,
    *shared.ratios("odds_ratios", "OR", shared.ODDS, profile=True),
    *shared.ratios("rate_ratios", "RR", shared.RATES, profile=True),
    *shared.TERM_TESTS,
    shared.THETA,
    Q("theta.se", "SE", "Standard error of θ", words=w.SE, under=(("θ",),)),
    Q("overdispersion", "α", "The reciprocal of θ", words=words("overdispersion; overdispersion parameter")),
    Q("deviance", "D", "Residual deviance", words=words("deviance; residual deviance")),
    Q(
        "df_residual",
        "df",
        "Residual degrees of freedom",
        "count",
        kind="df",
        words=(*w.DF, *w.DF2),
        under=_RESIDUAL,
    ),
    Q("null_deviance", "D₀", "Deviance of the model with no terms", words=("null deviance",)),
    Q(
        "df_null",
        "df",
        "Degrees of freedom of the model with no terms",
        "count",
        kind="df",
        words=w.DF,
        under=_NULL,
    ),
    Q(
        "dispersion",
        "φ",
        "Pearson's χ² over its degrees of freedom",
        words=words("dispersion; dispersion ratio"),
    ),
    *shared.LIKELIHOOD,
    *shared.AGAINST_NULL,
    shared.r_squared("mcfadden", "McFadden's pseudo-R²", "McFadden; pseudo"),
    shared.r_squared("cox_snell", "Cox and Snell's pseudo-R²", "Cox & Snell; Cox and Snell; Cox-Snell"),
    shared.r_squared("nagelkerke", "Nagelkerke's pseudo-R²", "Nagelkerke; max-rescaled; Cragg-Uhler"),
    shared.r_squared("tjur", "Tjur's coefficient of discrimination", "Tjur"),
    Q("auc", "AUC", "Area under the ROC curve", words=words("AUC; AUROC; C statistic; C index")),
]

METHOD = Method(
    name="glm",
    title="Generalised linear model",
    summary="Logistic, Poisson or negative binomial regression, from a formula in R's syntax: the "
    "coefficients and their ratios with Wald and profile intervals, tests of the terms, and measures of fit.",
    example="formula: am ~ wt + hp",
    options=GlmOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=GLM,
)
