"""The ``regression`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.suggestion import Columns, Suggestion
from ...stats._linear.manova import regression
from ...stats._result import Result
from ._alternatives import alternatives as plain_alternatives
from ._follow_ups import MEANS, VARIANCES
from ._options import RegressionOptions, arguments_of, formula_of
from ._quantities import TESTS, WHOLE
from ._search_regression import SEARCH
from ._sections import regression_section
from ._standard_errors import ROBUST, other_errors


def compute(job: Job[RegressionOptions]) -> Result:
    return regression(formula_of(job), job.source, **arguments_of(job.options))


def alternatives(job: Job[RegressionOptions], result: Result) -> Iterator[Alternative]:
    if "errors" not in result.details:
        yield from plain_alternatives(job, result)
    yield from other_errors(job, result)


def suggest(columns: Columns) -> Iterator[Suggestion]:
    if len(columns.measures) > 1:
        *predictors, response = columns.measures
        keys = {"formula": columns.formula(*predictors, responses=[response])}
        yield Suggestion("prediction", f"How well do the other measures predict {response}?", keys)


METHOD = Method(
    name="regression",
    title="Linear regression",
    summary="Least squares for one response, from a formula in R's syntax: the coefficients with their tests "
    "and intervals, the share of the variation explained, and an F test of each term. It takes weights, "
    "robust and clustered errors, and absorbed fixed effects.",
    example="formula: Y1 ~ Y2 + Loc",
    options=RegressionOptions,
    quantities=[*WHOLE, *ROBUST, *TESTS, *MEANS, *VARIANCES],
    compute=compute,
    section=regression_section,
    alternatives=alternatives,
    r_template=Path(__file__).with_name("linear_model.R"),
    suggest=suggest,
    search=SEARCH,
)
