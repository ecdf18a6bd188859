"""The ``mixed`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ..._declare import words as w
from ..._declare.blocks import Block
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Alpha, Options
from ...stats._linear.tokens import quoted
from ...stats._models.mixed import mixed
from ...stats._ranks.statistics import normal_tails
from ...stats._result import Result
from ...stats._shared_steps import around
from ...stats._tails import t_quantile
from .._tables import column_table
from . import _quantities as shared
from ._alternatives import of_coefficients, replacing
from ._options import Levels, TestType, arguments_of
from ._quantities import BETA, TERMS
from ._search import MIXED
from ._sections import coefficient_blocks, forest_plot, model_line


class MixedOptions(Options):
    formula: Annotated[
        str,
        Field(description="The model in lme4's syntax, as in rt ~ load + (1 + load | subject) + (1 | item)."),
    ]
    family: Annotated[
        Literal["gaussian", "binomial", "poisson", "negative-binomial"],
        Field(description="The outcome's distribution."),
    ] = "gaussian"
    reml: Annotated[
        bool, Field(description="Whether a gaussian model is fitted by restricted maximum likelihood.")
    ] = True
    type: TestType = 3
    likelihood_ratio: Annotated[
        bool, Field(description="Whether each term is also tested by refitting the model without it.")
    ] = False
    levels: Levels = Field(default={})
    alpha: Alpha = 0.05


def compute(job: Job[MixedOptions]) -> Result:
    return mixed(**arguments_of(job))


def alternatives(job: Job[MixedOptions], result: Result) -> Iterator[Alternative]:
    if "coefficients.t" in result:
        z = t_quantile(result["alpha"] / 2, np.inf)
        normal = {
            "_coefficients.tails": normal_tails(result["coefficients.t"]),
            "coefficients.interval": around(result["coefficients"], z * result["coefficients.se"]),
        }
        yield replacing(
            result,
            "df",
            "the normal distribution in place of t",
            lambda: normal,
            "stata",
            "statsmodels",
            "papers",
        )
        reml = job.options.reml
        name = "maximum likelihood" if reml else "restricted maximum likelihood"
        programs = ("stata", "papers") if reml else ("papers",)
        yield Alternative("estimator", name, lambda: compute(job.with_options(reml=not reml)), programs)
    variance, sd = result["random.variance"], result["random.sd"]
    exchanged = {"random.variance": sd, "random.sd": variance}
    yield replacing(result, "variance", "variances and standard deviations exchanged", lambda: exchanged)
    yield from of_coefficients(job, result, compute)
    if "terms.df" in result and not job.options.likelihood_ratio:

        def refitted() -> dict[str, Any]:
            return {"terms.wald.chi2": compute(job.with_options(likelihood_ratio=True))["terms.lr.chi2"]}

        yield replacing(result, "test", "likelihood-ratio tests in place of Wald's", refitted, "papers")


def section(view: View) -> Iterator[Block]:
    axes = view.result.axes
    yield model_line(view)
    yield from coefficient_blocks(view)
    columns = [
        ("Effect", axes["components"]),
        ("Variance", view["random.variance"]),
        ("SD", view["random.sd"]),
    ]
    sizes = "; ".join(
        f"{name} has {size:,} levels" for name, size in zip(axes["groupings"], view["groups"], strict=True)
    )
    yield column_table(view, "random", "The random effects", columns, note=f"{sizes}.")
    if "correlated" in axes:
        columns = [("Effects", axes["correlated"]), ("r", view["random.correlation"])]
        yield column_table(view, "correlations", "Correlations of the random effects", columns)
    yield view.scalars(
        "fit", "The fit", ["n", "theta", "loglik", "aic", "icc", "r2.marginal", "r2.conditional"]
    )
    yield from forest_plot(view)


def suggest(columns: Columns) -> Iterator[Suggestion]:
    if columns.measures and columns.groups:
        *others, unit = sorted(columns.groups, key=lambda name: len(columns.groups[name]))
        response = columns.measures[0]
        fixed = columns.formula(*others[:1], responses=[response])
        keys = {"formula": f"{fixed}{' + ' if others else ''}(1 | {quoted(unit)})"}
        yield Suggestion("mixed", f"How does {response} vary within and between the levels of {unit}?", keys)


_COMPONENTS, _RANDOM = ("components",), (words("random effects; random; variance components"),)

QUANTITIES = [
    *shared.SETTINGS,
    Q("groups", "groups", "Levels of each grouping factor", "count", ("groupings",), words=(*w.N, "groups")),
    *shared.COEFFICIENTS,
    Q(
        "coefficients.t",
        "t",
        "t statistics of the coefficients",
        "statistic",
        BETA,
        distribution="t",
        df=("coefficients.df",),
        p_value="coefficients.p_value",
        words=w.T,
    ),
    Q("coefficients.df", "df", "Satterthwaite's degrees of freedom of t", axes=BETA, kind="df", words=w.DF),
    *shared.ratios("odds_ratios", "OR", shared.ODDS),
    *shared.ratios("rate_ratios", "RR", shared.RATES),
    Q(
        "terms.f",
        "F",
        "F statistic of each term",
        "statistic",
        TERMS,
        distribution="f",
        df=("terms.df", "terms.df2"),
        p_value="terms.p_value",
        words=w.F,
    ),
    Q(
        "terms.df2",
        "df₂",
        "Satterthwaite's degrees of freedom of F",
        axes=TERMS,
        kind="df",
        words=(*w.DF2, *w.DF),
    ),
    *p_value("terms.", " of each term's F test", axes=TERMS),
    *shared.TERM_TESTS,
    Q(
        "random.variance",
        "σ²",
        "Variance of each random effect",
        axes=_COMPONENTS,
        words=(*w.VARIANCE, "σ²", "τ00"),
        under=_RANDOM,
    ),
    Q(
        "random.sd",
        "σ",
        "Standard deviation of each random effect",
        axes=_COMPONENTS,
        words=w.SD,
        under=_RANDOM,
    ),
    Q(
        "random.correlation",
        "r",
        "Correlations of the random effects",
        axes=("correlated",),
        words=w.CORRELATION,
        under=_RANDOM,
    ),
    shared.THETA,
    *shared.LIKELIHOOD,
    Q("icc", "ICC", "Share of the unexplained variance between groups", words=shared.labels("icc")),
    shared.r_squared("marginal", "Marginal R², of the fixed effects", "marginal"),
    shared.r_squared("conditional", "Conditional R², of all the effects", "conditional"),
]

METHOD = Method(
    name="mixed",
    title="Mixed model",
    summary="A linear or generalised linear model with random effects, from a formula in lme4's syntax. "
    "R's lme4 and lmerTest compute the fit, so R must be installed.",
    example="formula: Y1 ~ Var + (1 | Loc)",
    options=MixedOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=MIXED,
)
