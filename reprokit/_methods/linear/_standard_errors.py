"""What weights, robust errors and absorbed effects add to a regression, and the other ways to have them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._declare import words as w
from ..._declare.job import Job
from ..._declare.method import Alternative
from ..._declare.quantity import Quantity as Q
from ..._declare.words import words
from ...stats._linear.absorption import without_singletons
from ...stats._linear.model import Definitions
from ...stats._linear.observations import Columns, Observations, read_observations
from ...stats._linear.robust import Errors
from ...stats._linear.weighted_regression import analyse_observations
from ...stats._result import Result
from ...stats._sandwich import VCOVS
from ._declaring import ERROR, degrees
from ._reanalysis import Analysis

_WITHIN = words("within R²; R² within; within R-squared; R-sq within; within R2")

ROBUST = [
    degrees(
        "df_residual",
        "df",
        "Degrees of freedom of the residuals, with weights, vcov, cluster or absorb",
        w.DF2,
        ERROR,
    ),
    Q(
        "clusters",
        "G",
        "Clusters",
        "count",
        words=words("clusters; number of clusters; N clusters; no. of clusters"),
    ),
    Q(
        "absorbed.levels",
        "levels",
        "Levels of each absorbed factor",
        "count",
        ("absorbed",),
        words=words("number of groups; groups; categories; fixed effects"),
    ),
    Q(
        "within.r_squared",
        "within R²",
        "R² of the variation that the absorbed effects leave",
        words=(*_WITHIN, *w.R_SQUARED),
        under=(words("within"),),
    ),
]


def other_errors(job: Job[Any], result: Result) -> Iterator[Alternative]:
    settings, design = Analysis(job, result).settings, result.details["design"]
    columns: Columns = result.details.get("columns", Columns())
    errors: Errors = result.details.get("errors", Errors())

    @cache
    def read(columns: Columns, singletons: bool) -> Observations:
        if singletons:
            return read_observations(design.formula, job.with_options().source, columns)
        rows = read(columns, True)
        if not (kept := without_singletons(rows.absorbed)).any():
            raise StatsError("every row is alone in a level.")
        return rows.take(kept)

    def fitted(
        errors: Errors, columns: Columns = columns, *, singletons: bool = True, **changes: Any
    ) -> Callable[[], Result]:
        return lambda: analyse_observations(read(columns, singletons), replace(settings, **changes), errors)

    if errors.vcov != "classical":
        kind = "clustered" if errors.cluster else "robust"
        yield Alternative("standard_errors", f"plain standard errors, which are not {kind}", fitted(Errors()))
    if errors.cluster:
        yield Alternative(
            "standard_errors", "robust standard errors that are not clustered", fitted(Errors("hc1"))
        )
    for vcov in VCOVS[1 : 3 if errors.cluster else None]:
        if vcov != errors.vcov:
            yield Alternative(
                "standard_errors",
                f"robust standard errors of type {vcov.upper()}",
                fitted(replace(errors, vcov=vcov)),
            )
    if "errors" not in result.details:
        return
    if columns.weights:
        yield Alternative("weights", "the rows unweighted", fitted(errors, replace(columns, weights=None)))
    yield from _scalings(result, errors, columns, fitted)
    for label in list(design.levels)[:4]:
        last = fitted(errors, levels={**design.levels, label: design.levels[label][-1:]})
        yield Alternative("hypothesis", f"the last level of {label} as its baseline", last)


def _scalings(
    result: Result, errors: Errors, columns: Columns, fitted: Callable[..., Callable[[], Result]]
) -> Iterator[Alternative]:
    """Our own scaling is that of sandwich, and of Stata's regress and areg."""
    both = ("stata", "r", "papers")
    if errors.cluster:
        name = "tests on the residuals' degrees of freedom, as in R's coeftest"
        yield Alternative("df", name, fitted(replace(errors, residual_df=True)), ("r", "papers"))
    if errors.vcov != "classical":
        yield Alternative(
            "df", "normal tests and intervals", partial(_normal, result), ("statsmodels", "papers")
        )
    nested = replace(errors, counts_nested=False)
    if columns.absorb and errors.cluster and errors.vcov == "hc1":
        name = "absorbed effects within the clusters not counted, as in xtreg, reghdfe and fixest"
        yield Alternative("standard_errors", name, fitted(nested), both)
    if columns.absorb:
        name = "rows that are alone in an absorbed level dropped, as in reghdfe and fixest"
        yield Alternative("rows", name, fitted(nested, singletons=False), both)
        within = {"r_squared": result["within.r_squared"]}
        yield Alternative(
            "definition", "the within R², as in xtreg and plm", partial(result.steps.replace, within), both
        )
    uncounted = partial(result.steps.replace, {"_definitions": Definitions(counts_variance=False)})
    yield Alternative("definition", "σ² not counted in AIC", uncounted, (*both, "statsmodels"))


def _normal(result: Result) -> Steps:
    """The t distribution on this many degrees of freedom is the normal one, to any digit that is printed."""
    return result.steps.replace({"df_error": 10**10})
