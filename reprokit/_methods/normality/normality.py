"""The ``normality`` method."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from ..._core.rows import Sample
from ..._core.steps import Steps
from ..._core.text import counted, number, probability
from ..._declare.blocks import BLUE, GREY, RED, Block, Cell, Figure, Paragraph, PValue, Table
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.search import Search
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._spec.fields import Alpha, Options
from ...stats._normality.mardia import bonferroni
from ...stats._normality.normality import (
    OUTLIER_TAIL,
    normality_in_chunks,
    normality_of_residuals,
    require_one_model,
)
from ...stats._result import Result
from .._marks import label_points, legend_above
from ._quantities import QUANTITIES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ALWAYS_NAMED = 3
_MOST_NAMED = 6
_POINTS = 300


class NormalityOptions(Options):
    alpha: Alpha = 0.05
    label: Annotated[
        str | None, Field(description="The column that names the rows, in place of their numbers.")
    ] = None
    group: Annotated[
        str | None, Field(description="A column of groups. Each row is measured from its own group's mean.")
    ] = None
    formula: Annotated[
        str | None, Field(description="A model in R's syntax, as for manova, whose residuals are judged.")
    ] = None


def compute(job: Job[NormalityOptions]) -> Result:
    source, options = job.source, job.options
    require_one_model(options.group, options.formula)
    label = options.label and source.column(options.label, "label")
    if options.formula is not None:
        from ...stats._normality.residuals import of_formula
        from ..linear._options import formula_of

        return normality_of_residuals(of_formula(source, formula_of(job), label), options.alpha)
    group = None if options.group is None else source.column(options.group, "group")
    variables = source.variables([name for name in (label, group) if name])
    if group is not None:
        from ...stats._normality.residuals import one_way

        return normality_of_residuals(one_way(source, variables, group, label), options.alpha)
    moments = source.moments(variables)

    def samples() -> Iterator[Sample]:
        """An outlier may be a person, so it goes by its number unless the spec asks for its name."""
        for sample in source.samples(variables, label=label):
            yield sample if label else replace(sample, labels=None)

    return normality_in_chunks(moments, samples, options.alpha)


def alternatives(job: Job[NormalityOptions], result: Result) -> Iterator[Alternative]:
    steps, n = result.steps, result["n"]
    rescale = n / result["df_error"]

    def as_psych() -> Steps:
        return steps.replace({"_rescale": rescale * (n - 1) / n})

    def large_sample() -> Steps:
        both = bonferroni(steps, ["skewness.", "kurtosis."])
        return steps.replace({"p_value": both.p, "log10_p": both.log10})

    yield Alternative("divisor", "divisor n − 1 for n in Mardia's measures", as_psych)
    yield Alternative("divisor", "psych's divisor n − 1 in Mardia's measures", as_psych, convention_of=("r",))
    yield Alternative(
        "divisor",
        "divisor n in the covariance matrix",
        lambda: steps.replace(
            {"cov": result["cov"] / rescale, "distances": result["distances"] * rescale, "_rescale": 1.0}
        ),
    )
    yield Alternative("approximation", "the two large-sample tests, not adjusted for the size", large_sample)
    if job.options.group is not None:
        variables = job.source.variables([job.source.column(job.options.group, "group")])
        yield Alternative(
            "residuals",
            "the rows of all groups together, in place of the residuals",
            lambda: normality_in_chunks(
                job.source.moments(variables), lambda: job.source.samples(variables), result["alpha"]
            ),
        )


def section(view: View) -> Iterator[Block]:
    p, outlying = view["p"], len(view["outliers"])
    yield _tests(view)
    if "shapiro.w" in view.result:
        yield _shapiro(view)
    centre = "fitted values" if "design" in view.result.details else "mean"
    beyond = f"{counted(outlying, 'row')} {'lies' if outlying == 1 else 'lie'}" if outlying else "No row lies"
    yield Paragraph(
        f"The squared distances of normal rows from their {centre} are nearly χ²({p}), and follow the "
        f"line of the plot. {beyond} beyond the 97.5% point, {number(view['outlier_limit'])}, where chance "
        f"would put about {number(OUTLIER_TAIL * view['n'], 2)}."
    )
    named = view.result.details["farthest"][: min(max(outlying, _ALWAYS_NAMED), _MOST_NAMED)]
    yield Figure(
        "qq",
        "χ² QQ plot, with the farthest rows labelled." + _thinning(view["n"]),
        f"Ordered squared distances against quantiles of χ²({p}). The largest is "
        f"{number(view['ordered'][-1], 3)}, against a quantile of {number(view['quantiles'][-1], 3)}.",
        lambda axes: _draw(axes, view, [label for _, label in named]),
        wide=True,
        height=2.5,
    )
    yield _farthest(view, named)


def _thinning(n: int) -> str:
    return (
        f" Of {n:,} points, the largest {_POINTS // 3} and an even spread are drawn." if n > _POINTS else ""
    )


def _tests(view: View) -> Table:
    def row(name: str, test: str, distribution: str) -> list[Cell]:
        made = f"{test}.expected" in view.result
        adjusted = [view[f"{test}.expected"], view.cell(f"{test}.adjusted.p_value")] if made else [None, None]
        large = [view[f"{test}.statistic"], distribution, view.cell(f"{test}.p_value")]
        return [name, view[f"{test}.b"], *adjusted, *large]

    corrected = probability(view["skewness.corrected.p_value"], view["skewness.corrected.log10_p"])
    return Table(
        "mardia",
        "Mardia's tests",
        ("Measure", "Value", "If normal", "p", "Statistic", "Distribution", "p"),
        [
            row("Skewness b₁", "skewness", f"χ²({view['skewness.df']})"),
            row("Kurtosis b₂", "kurtosis", "N(0, 1)"),
        ],
        groups=[("", 2), ("For this size", 2), ("Large-sample form", 3)],
        note="The conclusion rests on the p-values for this size. Most programs print the large-sample form, "
        "which is far off unless there are many more rows than variables. Mardia's small-sample correction "
        f"of skewness gives χ² = {number(view['skewness.corrected.statistic'])} and p = {corrected}.",
    )


def _shapiro(view: View) -> Table:
    def rows(prefix: str, at: tuple[int, ...], *lead: str) -> list[list[Cell]]:
        w, p, log = (view[prefix + name][at].tolist() for name in ("w", "p_value", "log10_p"))
        return [
            [*lead, *cells]
            for cells in zip(view.result.axes["variables"], w, map(PValue, p, log), strict=True)
        ]

    caption = "Shapiro and Wilk's test of each variable alone"
    note = "These p-values are not corrected for the number of tests, and are no part of the conclusion."
    if "shapiro.groups.w" not in view.result:
        return Table("shapiro", caption, ("Variable", "W", "p"), rows("shapiro.", ()), note=note)
    cells = rows("shapiro.", (), "All residuals")
    for i, level in enumerate(view.result.axes["levels"]):
        cells += rows("shapiro.groups.", (i,), level)
    return Table("shapiro", caption, ("Group", "Variable", "W", "p"), cells, note=note)


def _farthest(view: View, named: list[tuple[int, str]]) -> Table:
    rows = [
        (int(view["rows"][i]), label, float(view["distances"][i]), float(view["quantiles"][-rank]))
        for rank, (i, label) in enumerate(named, 1)
    ]
    header = ("Row", "Label", "Squared distance", "χ² quantile")
    if all(str(row[0]) == row[1] for row in rows):
        return Table("farthest", "The farthest rows", header[:1] + header[2:], [r[:1] + r[2:] for r in rows])
    return Table("farthest", "The farthest rows", header, rows)


def _draw(axes: Axes, view: View, labels: list[str]) -> None:
    x, y = view["quantiles"], view["ordered"]
    if len(x) > _POINTS:
        # Spread along both axes, so that no part of the curve is lost.
        spread = [np.searchsorted(v, np.linspace(v[0], v[-_POINTS // 3], _POINTS // 3)) for v in (x, y)]
        shown = np.unique(np.concatenate([*spread, np.arange(len(x) - _POINTS // 3, len(x))]))
        x, y = x[shown], y[shown]
    far = y > view["outlier_limit"]
    axes.plot([0, x[-1]], [0, x[-1]], color=GREY, linewidth=0.9, linestyle="--", label="normal")
    axes.plot(x[~far], y[~far], "o", color=BLUE, markersize=3)
    if far.any():
        axes.plot(x[far], y[far], "^", color=RED, markersize=4, label="beyond the 97.5% point")
        legend_above(axes)
    axes.margins(0.06)
    axes.set_xlabel(f"Quantile of χ²({view['p']})")
    axes.set_ylabel("Squared distance d²")
    label_points(axes, x[::-1], y[::-1], labels)


def suggest(columns: Columns) -> Iterator[Suggestion]:
    for group in list(columns.groups)[:1]:
        question = "Do the residuals within the groups look normal, and which rows are outliers?"
        yield Suggestion("normality", question, {"group": group}, rank=40)
    yield Suggestion(
        "normality", "Do the rows look normal, and which are outliers?", rank=41 if columns.groups else 40
    )


METHOD = Method(
    name="normality",
    title="Multivariate normality",
    summary="The χ² QQ plot of squared Mahalanobis distances, with the outlying rows labelled, Mardia's "
    "tests of skewness and kurtosis, and Shapiro and Wilk's test of each variable. With `group` or `formula` "
    "it judges the residuals.",
    example="alpha: 0.05",
    options=NormalityOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=Search(),
)
