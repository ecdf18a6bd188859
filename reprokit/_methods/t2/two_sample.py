"""The ``two-sample`` method."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..._core.errors import SpecError
from ..._core.moments import Moments
from ..._core.text import counted, listed
from ..._declare import words as w
from ..._declare.blocks import Block, Heading, Paragraph, Table
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Names
from ...stats._result import Result
from ...stats._t2.two_sample import two_sample
from .._assumptions import box_m_quantities
from .._common import COV, MEAN, SQUARE, VECTOR
from . import _quantities as t2
from ._search import TWO_SAMPLE
from ._section import MOST_DEPARTING, departures, regions, test_table

_AUTHORS = {"krishnamoorthy-yu": "Krishnamoorthy and Yu", "johnson-wichern": "Johnson and Wichern"}
_BY_GROUP = ("levels", "variables")
# Here "mean" is printed over a group's mean and never over the difference.
_POOLED = {
    "mean": replace(MEAN, directed=True, words=()),
    "cov": replace(COV, words=(*w.COVARIANCE, *words("pooled covariance matrix; S pooled; Sp; Spl; pooled"))),
}


class TwoSampleOptions(t2.T2Options):
    group: Annotated[
        str | None, Field(description="The column that tells the groups apart, in one data set.")
    ] = None
    levels: Annotated[
        Names | None,
        Field(description="The two groups [a, b], compared as a − b; needed if the column has more."),
    ] = None
    covariance: Annotated[
        Literal["pooled", "unequal"],
        Field(description="Whether the groups share a covariance matrix (pooled) or not (unequal)."),
    ] = "pooled"
    df_rule: Annotated[
        Literal["krishnamoorthy-yu", "johnson-wichern"],
        Field(
            description="With unequal covariances, whose degrees of freedom: "
            "the first has nᵢ − 1 for the second's nᵢ."
        ),
    ] = "krishnamoorthy-yu"


def compute(job: Job[TwoSampleOptions]) -> Result:
    options = job.options
    groups = _by_data_set(job) if len(job.data) == 2 else _by_group(job)
    a, b = groups.values()
    return two_sample(
        a, b, covariance=options.covariance, df_rule=options.df_rule, levels=list(groups), **options.shared()
    )


def _by_data_set(job: Job[TwoSampleOptions]) -> dict[str, Moments]:
    for key in ("group", "levels"):
        if getattr(job.options, key):
            raise SpecError(f"two data sets are the two groups already. Remove {key}.", option=key)
    sources = {name: job.open(name) for name in job.data}
    return {name: source.moments(source.variables()) for name, source in sources.items()}


def _by_group(job: Job[TwoSampleOptions]) -> dict[str, Moments]:
    source, options = job.source, job.options
    if options.group is None:
        raise SpecError("two-sample needs 'group: COLUMN', or two data sets as 'data: [a, b]'.")
    if options.levels and len(options.levels) != 2:
        raise SpecError(f"levels must name two groups, not {len(options.levels)}.", option="levels")
    group = source.column(options.group, "group")
    groups = source.moments_by(source.variables(without=[group]), group, options.levels)
    if len(groups) != 2:
        raise SpecError(
            f"column '{group}' has {counted(len(groups), 'level')} ({listed(groups)}), and two are needed. "
            "Choose them with 'levels: [a, b]', or compare all with manova.",
            option="group",
        )
    return groups


def alternatives(job: Job[TwoSampleOptions], result: Result) -> Iterator[Alternative]:
    yield from t2.alternatives(job, result)
    other = "unequal" if job.options.covariance == "pooled" else "pooled"
    yield Alternative(
        "covariance", f"{other} covariance matrices", lambda: compute(job.with_options(covariance=other))
    )
    if job.options.covariance == "unequal":
        rule = "johnson-wichern" if job.options.df_rule == "krishnamoorthy-yu" else "krishnamoorthy-yu"
        yield Alternative("df", f"'df_rule: {rule}'", lambda: compute(job.with_options(df_rule=rule)))


def section(view: View) -> Iterator[Block]:
    pooled = view.result.details["covariance"] == "pooled"
    authors = _AUTHORS[view.result.details["df_rule"]]
    yield Paragraph(
        "The groups are taken to share one covariance matrix, which S estimates from both."
        if pooled
        else "The covariance matrices may differ. S is S₁/n₁ + S₂/n₂, the covariance matrix of the "
        f"difference, and the F test has the approximate degrees of freedom of {authors}. The χ² test is "
        "for large samples."
    )
    yield test_table(view)
    yield _groups(view)
    yield view.matrix("cov")
    if "box_m" in view.result:
        yield Heading("Equality of the covariance matrices")
        shown = ("", ".chi2", ".df", ".p_value", ".f", ".df2", ".f.p_value")
        yield view.scalars("box-m", "Box's M test", [f"box_m{name}" for name in shown])
    yield from regions(view)


def _groups(view: View) -> Table:
    columns = [view[name][i] for i in (0, 1) for name in ("group_means", "group_sds")]
    cells = np.column_stack([*columns, view["difference"]]).tolist()
    levels = zip(view.result.axes["levels"], view["group_sizes"], strict=True)
    return Table(
        "groups",
        "The two groups",
        ("Variable", "Mean", "SD", "Mean", "SD", "Difference"),
        [(name, *row) for name, row in zip(view.result.axes["variables"], cells, strict=True)],
        groups=[("", 1), *((f"{level} (n = {n:,})", 2) for level, n in levels), ("", 1)],
        telling=departures(view),
        telling_words=MOST_DEPARTING,
    )


def suggest(columns: Columns) -> Iterator[Suggestion]:
    for group, levels in list(columns.groups.items())[:1]:
        if len(levels) == 2:
            keys = {"group": group, "levels": list(levels)}
            yield Suggestion("groups", "Do the groups have the same means?", keys, rank=21)


METHOD = Method(
    name="two-sample",
    title="Comparison of two mean vectors",
    summary="Hotelling's T² test of mean(a) − mean(b), from a grouping column or from two data sets, "
    "which may be "
    "summaries. `mean` is the difference. `cov` is the pooled matrix or, with unequal covariances, "
    "S₁/n₁ + S₂/n₂, "
    "and then there is no likelihood ratio.",
    example="group: Species\nlevels: [setosa, versicolor]",
    options=TwoSampleOptions,
    quantities=[
        *(_POOLED.get(each.name, each) for each in t2.DIFFERENCE_QUANTITIES),
        Q(
            "n1",
            "n₁",
            "Observations in the first group",
            "count",
            kind="sample_size",
            words=words("n₁; nx; nA"),
        ),
        Q(
            "n2",
            "n₂",
            "Observations in the second group",
            "count",
            kind="sample_size",
            words=words("n₂; ny; nB"),
        ),
        Q(
            "mean1",
            "x̄₁",
            "Mean of the first group",
            axes=VECTOR,
            words=words("x̄₁; mean x-vector; mean of x; mean 1; xbar1; ȳ₁"),
        ),
        Q(
            "mean2",
            "x̄₂",
            "Mean of the second group",
            axes=VECTOR,
            words=words("x̄₂; mean y-vector; mean of y; mean 2; xbar2; ȳ₂"),
        ),
        Q(
            "cov1",
            "S₁",
            "Covariance matrix of the first group",
            axes=SQUARE,
            symmetric=True,
            words=words("S₁; cov1; Σ₁"),
        ),
        Q(
            "cov2",
            "S₂",
            "Covariance matrix of the second group",
            axes=SQUARE,
            symmetric=True,
            words=words("S₂; cov2; Σ₂"),
        ),
        Q(
            "difference",
            "x̄₁ − x̄₂",
            "Difference of the means",
            axes=VECTOR,
            directed=True,
            words=(*w.DIFFERENCE, "x̄₁ − x̄₂"),
        ),
        Q("effective_n", "n₁n₂/n", "What S is divided by to give the covariance matrix of the difference"),
        Q("group_sizes", "nᵢ", "Observations in each group", "count", ("levels",), words=w.N),
        Q("group_means", "x̄ᵢ", "Means of each group", axes=_BY_GROUP, words=w.MEAN),
        Q("group_sds", "sᵢ", "Standard deviations of each group", axes=_BY_GROUP, words=w.SD),
        Q("group_ses", "SE", "Standard errors of each group's means", axes=_BY_GROUP, words=w.SE),
        *box_m_quantities("levels"),
    ],
    compute=compute,
    section=section,
    data_sets=(1, 2),
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=TWO_SAMPLE,
)
