"""The ``correlation`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ..._core.steps import Steps
from ..._core.text import percent
from ..._declare import words as w
from ..._declare.blocks import Block, Paragraph
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Alpha, Names, Options
from ...stats._elementary.correlation import correlation
from ...stats._elementary.spearman import spearman_p
from ...stats._result import Result
from .._common import ALPHA, SQUARE
from .._forest import forest
from .._tables import column_table, p_cells
from ._search_correlation import SEARCH
from ._shared import INTERVAL, one_tailed

_PAIRS = ("pairs",)


class CorrelationOptions(Options):
    kind: Annotated[
        Literal["pearson", "spearman"], Field(description="Whether the values or their ranks are correlated.")
    ] = "pearson"
    given: Annotated[
        Names | None, Field(description="Columns to hold constant, which makes the correlations partial.")
    ] = None
    alpha: Alpha = 0.05


def compute(job: Job[CorrelationOptions]) -> Result:
    return correlation(job.source, **dict(job.options))


def alternatives(job: Job[CorrelationOptions], result: Result) -> Iterator[Alternative]:
    """The other analyses are offered only where they have the same pairs, so that the cells correspond."""
    if "r" not in result:
        return
    steps, ranked = result.steps, job.options.kind == "spearman"

    def changing(**options: Any) -> Steps:
        keys = dict(job.options) | options
        other = correlation(job.new_source(job.data[0]), **keys)
        at = {pair: i for i, pair in enumerate(other.axes["pairs"])}
        if not at.keys() >= set(result.axes["pairs"]):
            return steps
        values = {name: other[name][[at[pair] for pair in result.axes["pairs"]]] for name in ("r", "n", "df")}
        if set(other.axes["variables"]) >= set(result.axes["variables"]):
            kept = [other.axes["variables"].index(name) for name in result.axes["variables"]]
            values["cor"] = other["cor"][np.ix_(kept, kept)]
        return steps.replace(values)

    yield Alternative("one_tail", "a one-tailed p-value", lambda: one_tailed(steps))
    if not (job.source.summary or job.source.streamed):
        kind = "pearson" if ranked else "spearman"
        yield Alternative("kind", f"{kind.title()}'s correlation", lambda: changing(kind=kind))
    if job.options.given:
        yield Alternative("kind", "the plain correlation for the partial one", lambda: changing(given=None))
    elif ranked:
        untied = [result.details["tied"].isdisjoint(pair) for pair in result.details["pairs"]]
        if any(untied):
            yield Alternative(
                "p_value",
                "Best and Roberts' p-value for ranks without ties",
                lambda: _untied(result, untied),
                convention_of=("r", "jasp"),
            )


def _untied(result: Result, untied: list[bool]) -> Steps:
    p = np.array(result["p_value"])
    for i in np.flatnonzero(untied & (result["n"] < 1290)):
        p[i] = spearman_p(result["r"][i], int(result["n"][i]))
    return result.steps.replace({"p_value": p})


def section(view: View) -> Iterator[Block]:
    result = view.result
    if result.details["kind"] == "spearman":
        yield Paragraph(
            "These are Spearman's correlations, of the ranks. The tests and intervals are approximate."
        )
    if "r" in result:
        pairs = result.axes["pairs"]
        columns = [("Pair", pairs), ("n", view["n"]), ("r", view["r"]), ("interval", view["interval"])]
        columns += [("t", view["t"]), ("df", view["df"]), ("p", p_cells(view))]
        telling = {"telling": -view["log10_p"], "telling_words": "with the smallest p-values"}
        yield column_table(view, "tests", "Correlations and their tests", columns, **telling)
    if len(view["cor"]) > 2 or "r" not in result:
        yield view.matrix("cor")
    if len(result.axes["pairs"]) > 1:
        caption = f"The correlations, with {percent(1 - view['alpha'])} intervals."
        yield forest("intervals", caption, "r", pairs, view["r"], view["interval"])


def suggest(columns: Columns) -> Iterator[Suggestion]:
    question = "How closely do the measures go together?"
    if len(columns.measures) > 1:
        keys = {"missing": "pairwise"} if columns.incomplete else {}
        yield Suggestion("correlations", question, keys)
        yield Suggestion("correlations", question, {"kind": "spearman", **keys})


_R = (
    *w.CORRELATION,
    *words(
        "correlation coefficient; correlations; rho; ρ; rs; Spearman's rho; Spearman correlation; Pearson; "
        "Pearson correlation coefficients; partial correlation; partial r; pr; estimate; statistic"
    ),
)

METHOD = Method(
    name="correlation",
    title="Correlations",
    summary="Pearson's or Spearman's correlation of each pair of variables, plain or partial, with its test "
    "and interval. A pair is labelled `a, b`, in the order of the variables.",
    example="variables: [Sepal.Length, Sepal.Width, Petal.Length]",
    options=CorrelationOptions,
    quantities=[
        ALPHA,
        Q("cor", "R", "Correlation matrix", axes=SQUARE, symmetric=True, words=_R),
        Q("r", "r", "Correlation of each pair", axes=_PAIRS, words=_R),
        Q("n", "n", "Observations", "count", _PAIRS, kind="sample_size", words=w.N),
        Q("df", "df", "Degrees of freedom", "count", _PAIRS, kind="df", words=w.DF),
        Q(
            "t",
            "t",
            "The t statistic",
            "statistic",
            _PAIRS,
            distribution="t",
            df=("df",),
            p_value="p_value",
            decision="reject",
            words=(*w.T, "statistic"),
        ),
        *p_value(axes=_PAIRS),
        Q("reject", "reject", "Whether H₀ is rejected", "decision", _PAIRS),
        Q("r_squared", "r²", "Squared correlation", axes=_PAIRS, words=w.R_SQUARED),
        Q("interval", "CI", "Interval of the correlation", "interval", (*_PAIRS, "bounds"), words=INTERVAL),
    ],
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=SEARCH,
)
