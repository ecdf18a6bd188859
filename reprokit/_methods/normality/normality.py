"""The ``normality`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..._core.text import counted, number
from ..._declare import words as w
from ..._declare.blocks import BLUE, GREY, RED, Block, Figure, Paragraph, Table
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import words
from ..._spec.fields import Alpha, Options
from ...stats._normality import OUTLIER_TAIL, normality_in_chunks
from ...stats._result import Result
from .. import _common as common
from .._common import Label
from .._marks import label_points, legend_above

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ALWAYS_NAMED = 3
_MOST_NAMED = 6
_POINTS = 300
_SKEWNESS = words("skewness; skew; Mardia skewness; mSkewness; b1p")
_KURTOSIS = words("kurtosis; Mardia kurtosis; mKurtosis; b2p")
_SMALL_SAMPLE = words("small sample; small sample skew; corrected")
_DISTANCE = words("d²; D²; squared distance; Mahalanobis distance; generalized distance; distance")


class NormalityOptions(Options):
    alpha: Alpha = 0.05
    label: Label = None


QUANTITIES = [
    common.N,
    common.P,
    common.ALPHA,
    common.MEAN,
    common.COV,
    Q("rows", "row", "Row number of each distance", "rows"),
    Q(
        "distances",
        "d²",
        "Squared Mahalanobis distance of each row from the mean",
        axes=("rows",),
        words=_DISTANCE,
    ),
    Q(
        "ordered",
        "d²₍ⱼ₎",
        "The squared distances, rising",
        axes=("ranks",),
        words=(*_DISTANCE, "ordered distances"),
    ),
    Q(
        "quantiles",
        "q",
        "Quantiles of χ² at (j − ½)/n, rising",
        axes=("ranks",),
        words=words("χ² quantile; quantile; quantiles; q"),
    ),
    Q(
        "outlier_limit",
        "χ²(0.025)",
        "Squared distance beyond which a row is outlying",
        "quantile",
        distribution="chi2",
        df=("p",),
        words=(*common.CHI2_POINT, "cutoff"),
    ),
    Q("outliers", "outliers", "Rows beyond that limit", "rows", words=words("outliers; outlying rows")),
    Q(
        "skewness.b",
        "b₁",
        "Mardia's skewness",
        words=words("b1p; b₁; skewness; Mardia skewness; mSkewness; coefficient; beta-hat"),
        under=(_SKEWNESS,),
    ),
    Q(
        "skewness.statistic",
        "χ²",
        "Statistic of the test of skewness",
        "statistic",
        distribution="chi2",
        df=("skewness.df",),
        p_value="skewness.p_value",
        decision="skewness.reject",
        words=(*w.CHI2, "skew", "statistic", "kappa"),
        under=(_SKEWNESS,),
    ),
    Q(
        "skewness.df",
        "df",
        "Degrees of freedom of the test of skewness",
        "count",
        kind="df",
        words=w.DF,
        under=(_SKEWNESS,),
    ),
    *p_value("skewness.", " of the test of skewness", under=(_SKEWNESS,)),
    Q("skewness.reject", "reject", "Whether the test of skewness alone rejects H₀", "decision"),
    Q(
        "skewness.corrected.statistic",
        "χ²",
        "Skewness statistic corrected for a small sample",
        "statistic",
        distribution="chi2",
        df=("skewness.df",),
        p_value="skewness.corrected.p_value",
        words=(*w.CHI2, "small sample skew", "statistic"),
        under=(_SKEWNESS, _SMALL_SAMPLE),
    ),
    *p_value("skewness.corrected.", " of the corrected test of skewness", under=(_SKEWNESS, _SMALL_SAMPLE)),
    Q(
        "kurtosis.b",
        "b₂",
        "Mardia's kurtosis",
        words=words("b2p; b₂; kurtosis; Mardia kurtosis; mKurtosis; coefficient; beta-hat"),
        under=(_KURTOSIS,),
    ),
    Q(
        "kurtosis.statistic",
        "z",
        "Statistic of the test of kurtosis",
        "statistic",
        distribution="normal",
        p_value="kurtosis.p_value",
        decision="kurtosis.reject",
        words=(*w.Z, "kurtosis", "statistic", "kappa"),
        under=(_KURTOSIS,),
    ),
    *p_value("kurtosis.", " of the two-sided test of kurtosis", under=(_KURTOSIS,)),
    Q("kurtosis.reject", "reject", "Whether the test of kurtosis alone rejects H₀", "decision"),
    *p_value("", " of the two tests together, twice the smaller"),
    Q("reject", "reject", "Whether the two tests together reject H₀", "decision"),
]


def compute(job: Job[NormalityOptions]) -> Result:
    source, options = job.source, job.options
    label = options.label and source.column(options.label, "label")
    variables = source.variables([label] if label else [])
    moments = source.moments(variables)
    return normality_in_chunks(moments, lambda: source.samples(variables, label=label), options.alpha)


def alternatives(job: Job[NormalityOptions], result: Result) -> Iterator[Alternative]:
    steps, rescale = result.steps, result["n"] / (result["n"] - 1)
    yield Alternative(
        "divisor", "divisor n − 1 for n in Mardia's measures", lambda: steps.replace({"_rescale": 1.0})
    )
    yield Alternative(
        "divisor",
        "divisor n for n − 1 in the covariance matrix",
        lambda: steps.replace(
            {"cov": result["cov"] / rescale, "distances": result["distances"] * rescale, "_rescale": 1.0}
        ),
    )


def section(view: View) -> Iterator[Block]:
    p, outlying = view["p"], len(view["outliers"])
    yield _tests(view)
    beyond = f"{counted(outlying, 'row')} {'lies' if outlying == 1 else 'lie'}" if outlying else "No row lies"
    yield Paragraph(
        f"The squared distances of normal rows from their mean are nearly χ²({p}), and follow the line of "
        f"the plot. {beyond} beyond the 97.5% point, {number(view['outlier_limit'])}, where chance would put "
        f"about {number(OUTLIER_TAIL * view['n'], 2)}."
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
    return f" Of {n:,} points, the largest {_POINTS // 3} and an even spread are drawn." * (n > _POINTS)


def _tests(view: View) -> Table:
    chi2, p = f"χ²({view['skewness.df']})", view["p"]
    tests = [
        ("Skewness b₁", view["skewness.b"], 0, "skewness.", chi2),
        ("Skewness, small-sample form", view["skewness.b"], 0, "skewness.corrected.", chi2),
        ("Kurtosis b₂", view["kurtosis.b"], p * (p + 2), "kurtosis.", "N(0, 1)"),
    ]
    return Table(
        "mardia",
        "Mardia's tests",
        ("Measure", "Value", "If normal", "Statistic", "Distribution", "p"),
        [
            (name, value, normal, view[f"{prefix}statistic"], distribution, view.cell(f"{prefix}p_value"))
            for name, value, normal, prefix, distribution in tests
        ],
    )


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
    yield Suggestion("normality", "Do the rows look normal, and which are outliers?", rank=40)


METHOD = Method(
    name="normality",
    title="Multivariate normality",
    summary="The χ² QQ plot of squared Mahalanobis distances, with the outlying rows labelled, and Mardia's "
    "tests of skewness and kurtosis.",
    example="alpha: 0.05",
    options=NormalityOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
)
