"""The ``manova`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.suggestion import Columns, Suggestion
from ...stats._linear.manova import manova
from ...stats._result import Result
from .._assumptions import box_m_quantities
from ._alternatives import alternatives
from ._follow_ups import CANONICAL, MEANS, OTHER_FORMS, VARIANCES, sphericity_quantities
from ._options import ManovaOptions, arguments_of, formula_of
from ._quantities import EACH_RESPONSE, SEVERAL_RESPONSES, TESTS, WHOLE
from ._search_manova import SEARCH
from ._sections import manova_section


def compute(job: Job[ManovaOptions]) -> Result:
    return manova(formula_of(job), job.source, **arguments_of(job.options))


def suggest(columns: Columns) -> Iterator[Suggestion]:
    for group in list(columns.groups)[:1]:
        keys = {"formula": columns.formula(group)}
        yield Suggestion("groups", "Do the groups have the same means?", keys, rank=23)
        if len(columns.measures) > 1:
            repeated = {
                **keys,
                "within": {"measure": list(columns.measures)},
                "post_hoc": {"measure": "holm"},
            }
            question = "Do the groups have the same profile over the measures?"
            yield Suggestion("profiles", question, repeated, rank=25 if columns.repeated else None)


METHOD = Method(
    name="manova",
    title="Multivariate analysis of variance",
    summary="A linear model for one or more responses, from a formula in R's syntax. Each term and each "
    "named hypothesis is tested by four criteria, and followed up by each response's own F test, a canonical "
    "analysis and the means. It also takes repeated measures.",
    example="formula: cbind(Y1, Y2) ~ Loc + Var",
    options=ManovaOptions,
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
    section=manova_section,
    alternatives=alternatives,
    r_template=Path(__file__).with_name("linear_model.R"),
    suggest=suggest,
    search=SEARCH,
)
