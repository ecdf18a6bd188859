"""The ``rank-test`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ..._core.errors import SpecError
from ..._declare.blocks import Block, Paragraph, PValue
from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._spec.fields import Alpha, Names, Options, Vector
from ...stats._ranks.rank_test import ADJUSTMENTS, TESTS, rank_test
from ...stats._result import Result
from .._forest import forest
from .._tables import column_table, p_cells
from ..elementary.t_test import Paired
from ._alternatives import alternatives
from ._quantities import QUANTITIES
from ._search import SEARCH


class RankTestOptions(Options):
    mu0: Annotated[
        Vector | None,
        Field(description="The centre or shift under H₀, for all variables or for each; zero by default."),
    ] = None
    group: Annotated[str | None, Field(description="The column that tells two or more groups apart.")] = None
    levels: Annotated[Names | None, Field(description="The groups to compare, in order; all by default.")] = (
        None
    )
    first: Annotated[Paired | None, Field(description="For a paired test, the first columns.")] = None
    second: Annotated[Paired | None, Field(description="The columns that are subtracted from them.")] = None
    occasions: Annotated[
        Names | None, Field(description="For Friedman's test, three or more columns of one measurement.")
    ] = None
    alternative: Annotated[
        Literal["two-sided", "less", "greater"], Field(description="The side on which H₀ may be rejected.")
    ] = "two-sided"
    exact: Annotated[
        bool | None,
        Field(description="Whether Wilcoxon's p-value is exact if there are no ties; by default below 50."),
    ] = None
    correct: Annotated[bool, Field(description="Whether z has the continuity correction.")] = True
    adjust: Annotated[
        Literal["holm", "bonferroni", "bh", "none"], Field(description="The adjustment of Dunn's p-values.")
    ] = "holm"
    alpha: Alpha = 0.05


def compute(job: Job[RankTestOptions]) -> Result:
    options = dict(job.options)
    if job.common.variables and (job.options.first or job.options.occasions):
        raise SpecError("the test's own options name its columns. Remove variables.", option="variables")
    if len(job.data) == 2:
        if job.options.levels:
            raise SpecError("the two data sets are the groups. Remove levels.", option="levels")
        options["levels"] = job.data
    return rank_test(*map(job.open, job.data), **options)


def section(view: View) -> Iterator[Block]:
    result = view.result
    design, names, get = result.details["samples"].design, result.axes["variables"], result.values.get
    yield Paragraph(f"This is {TESTS[design][0]}.")
    columns: list[tuple[str, Any]] = [
        ("Variable" if design in ("groups", "two-sample") else "Columns", names)
    ]
    columns += [
        (view.quantity(name).label, get(name)) for name in ("n", "v", "w", "u", "z", "h", "chi2", "df")
    ]
    columns += [("p", p_cells(view)), ("r", get("r")), ("Rank-biserial r", get("rank_biserial"))]
    columns += [("ε²", get("epsilon_squared")), ("Kendall's W", get("kendall_w"))]
    yield column_table(view, "tests", "The tests" if len(names) > 1 else "The test", columns)

    prefix = "groups" if "groups" in result.axes else "columns"
    sides = result.axes[prefix]
    side = {"groups": "Group", "two-sample": "Group", "occasions": "Occasion"}.get(design, "Column")
    titles = {"n": "n", "median": "Median", "q1": "Q₁", "q3": "Q₃", "mean_rank": "Mean rank"}
    cells = {name: np.ravel(view[f"{prefix}.{name}"].T) for name in titles if f"{prefix}.{name}" in result}
    columns = _labels(side, sides, names if prefix == "groups" else ())
    columns += [(titles[name], values) for name, values in cells.items()]
    yield column_table(view, prefix, f"The {side.lower()}s", columns)
    if "pairs.z" in result:
        columns = [*_labels("Pair", result.axes["pairs"], names), ("z", np.ravel(view["pairs.z"].T))]
        for title, start in (("Unadjusted p", "pairs.unadjusted."), ("p", "pairs.")):
            p, logs = (np.ravel(view[start + name].T).tolist() for name in ("p_value", "log10_p"))
            columns.append((title, list(map(PValue, p, logs))))
        caption = f"Dunn's tests, with {ADJUSTMENTS[result.details['adjust']]}"
        yield column_table(view, "pairs", caption, columns)
    if len(names) == 1:
        caption, scale = "Medians, with lines from the first quartile to the third.", names[0]
        spans = np.column_stack([cells["q1"], cells["q3"]])
        scale = scale if side == "Group" else "Value"
        yield forest("medians", caption, scale, sides, cells["median"], spans, null=None)


def _labels(title: str, labels: Any, variables: Any) -> list[tuple[str, Any]]:
    """The first columns of a table that has these labels again for each variable."""
    if len(variables) < 2:
        return [(title, labels)]
    return [("Variable", np.repeat(variables, len(labels))), (title, [*labels] * len(variables))]


def suggest(columns: Columns) -> Iterator[Suggestion]:
    measures = list(columns.measures)
    for group in columns.groups if measures else ():
        yield Suggestion("ranks", f"Do the ranks differ by {group}?", {"group": group})
    if measures:
        yield Suggestion("centres", "Is each variable centred on mu0?", {"mu0": 0}, needs_input=True)
    if len(measures) > 1:
        keys = {"first": measures[:1], "second": measures[1:2]}
        yield Suggestion("signed-ranks", "Do two measurements of the same cases differ?", keys)
    if len(measures) > 2:
        yield Suggestion("occasions", "Do the occasions differ in their ranks?", {"occasions": measures})


METHOD = Method(
    name="rank-test",
    title="Rank test",
    summary="Tests of ranks, for each variable by itself: Wilcoxon's signed-rank test of one or paired "
    "columns, the Mann-Whitney test of two groups, the Kruskal-Wallis test of more with Dunn's pairs, and "
    "Friedman's test of occasions.",
    example="variables: [Sepal.Width]\ngroup: Species",
    options=RankTestOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    data_sets=(1, 2),
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=SEARCH,
)
