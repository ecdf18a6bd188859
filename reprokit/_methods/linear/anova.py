"""The ``anova`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.suggestion import Columns, Suggestion
from ...stats._linear.manova import anova
from ...stats._result import Result
from .._assumptions import box_m_quantities
from ._alternatives import alternatives
from ._follow_ups import CANONICAL, MEANS, OTHER_FORMS, VARIANCES, sphericity_quantities
from ._options import AnovaOptions, arguments_of, formula_of
from ._quantities import EACH_RESPONSE, SEVERAL_RESPONSES, TESTS, WHOLE
from ._search_anova import SEARCH
from ._sections import anova_section


def compute(job: Job[AnovaOptions]) -> Result:
    return anova(formula_of(job), job.source, **arguments_of(job.options))


def suggest(columns: Columns) -> Iterator[Suggestion]:
    for group in list(columns.groups)[:1]:
        keys = {
            "formula": columns.formula(group, responses=columns.measures[:1]),
            "post_hoc": {group: "tukey"},
        }
        rank = 22 if len(columns.measures) == 1 else None
        yield Suggestion("groups", "Do the groups have the same mean, and which of them differ?", keys, rank)


METHOD = Method(
    name="anova",
    title="Analysis of variance",
    summary="The analysis of variance or covariance of one response, which may be measured repeatedly: an F "
    "test and effect sizes for each term, the means, and comparisons of their pairs.",
    example="formula: Y1 ~ Loc + Var\npost_hoc: {Var: tukey}",
    options=AnovaOptions,
    quantities=[
        *WHOLE,
        *SEVERAL_RESPONSES,
        *TESTS,
        *EACH_RESPONSE,
        *OTHER_FORMS,
        *CANONICAL,
        *MEANS,
        *box_m_quantities("cells"),
        *VARIANCES,
        *sphericity_quantities(),
    ],
    compute=compute,
    section=anova_section,
    alternatives=alternatives,
    r_template=Path(__file__).with_name("linear_model.R"),
    suggest=suggest,
    search=SEARCH,
)
