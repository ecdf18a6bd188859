"""The plots of the linear model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..._core.arrays import Floats, Ints
from ..._core.text import listed, number, percent
from ..._declare.blocks import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, Figure
from ..._declare.view import View
from ...stats._criteria import null_distribution
from ...stats._linear.formula import INTERCEPT
from ...stats._linear.margins import Margin
from ...stats._tails import f_quantile
from .._marks import label_points, legend_above, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES = [(BLUE, "o", "-"), (RED, "s", "--"), (GREEN, "^", ":"), (ORANGE, "D", "-."), (PURPLE, "v", "-")]
_MOST_GROUPS = 30
_MOST_LABELS = 8
_MOST_PAIRS = 15
_FARTHEST = 6


def he_plot(view: View, tests: Sequence[str]) -> Iterator[Figure]:
    """Friendly (2007), HE plots for multivariate linear models, with H scaled by its significance.

    It shows the two responses with the largest F, for the tests with the smallest p-values.
    """
    tests = [test for test in tests if test != INTERCEPT and f"{test}.e" not in view.result]
    tests = [test for test in tests if f"{test}.roy.reject" in view.result]
    tests = sorted(tests, key=lambda test: view[f"{test}.pillai.log10_p"])[: len(_STYLES) - 1]
    if not tests:
        return
    strengths = np.max([view[f"{test}.univariate.f"] for test in tests], axis=0)
    pair = np.sort(np.argsort(-strengths, kind="stable")[:2])
    x, y = (view.result.axes["responses"][j] for j in pair)
    radius = np.sqrt(2 * f_quantile(0.32, 2, view["df_error"]) / view["df_error"])

    def outline(matrix: Floats) -> Floats:
        return view["mean"][pair, None] + radius * _ellipse(matrix[np.ix_(pair, pair)])

    scaled = [outline(view[f"{test}.h"] / _divisor(view, test, pair)) for test in tests]

    def draw(axes: Axes) -> None:
        axes.fill(*outline(view["e"]), facecolor="#e6e6e6", edgecolor=GREY, label="Error")
        for test, ellipse, (colour, _, style) in zip(tests, scaled, _STYLES, strict=False):
            axes.plot(*ellipse, color=colour, linestyle=style, label=short(test))
        axes.set(xlabel=short(x), ylabel=short(y))
        legend_above(axes)
        if 0 < len(labels := view.result.axes.get(f"{tests[0]}.groups", ())) <= _MOST_LABELS:
            means = view[f"{tests[0]}.means"][:, pair]
            known = np.isfinite(means[:, 0])
            axes.plot(*means[known].T, "o", color=BLUE, markersize=3)
            label_points(
                axes, means[known, 0], means[known, 1], np.array(labels, dtype=object)[known].tolist()
            )

    rejected = [test for test in tests if view[f"{test}.roy.reject"]]
    hidden = ", though perhaps only in responses that are not shown" if view["p"] > 2 else ""
    yield Figure(
        "he-plot",
        "HE plot. The grey ellipse holds 68% of the residuals. A term's ellipse reaches outside it if Roy's "
        f"root rejects H₀ at the {percent(view['alpha'])} level{hidden}. None is drawn over "
        f"{_FARTHEST} times as large.",
        f"The ellipses of the error and of {listed(tests)}, on {x} and {y}. Roy's test rejects H₀ for "
        f"{listed(rejected) if rejected else 'none of them'}.",
        draw,
    )


def _divisor(view: View, test: str, pair: Ints) -> float:
    """The critical root, unless that would leave the error's ellipse too small to see."""
    e, h = (view[name][np.ix_(pair, pair)] for name in ("e", f"{test}.h"))
    scale = np.outer(np.sqrt(np.diag(e)), np.sqrt(np.diag(e)))
    reach = np.abs(np.linalg.eigvals(np.linalg.pinv(e / scale) @ (h / scale))).max()
    null = null_distribution("roy", view["p"], view[f"{test}.df"], view["df_error"])
    return float(max(null.critical(view["alpha"]), reach / _FARTHEST**2))


def _ellipse(matrix: Floats) -> Floats:
    """The outline of a 2 × 2 matrix, which is a line if its rank is 1."""
    sd = np.sqrt(np.diag(matrix))
    shift = np.arccos(np.clip(matrix[0, 1] / sd[0] / sd[1], -1, 1)) if sd.all() else 0.0
    angles = np.linspace(0, 2 * np.pi, 73)
    return sd[:, None] * np.cos([angles, angles + shift])


def means_plots(view: View, most: int) -> list[Figure]:
    """The terms that no other term of factors contains, on the responses that the model explains best."""
    margins = [
        m
        for m in view.result.details["margins"]
        if m.size <= _MOST_GROUPS and f"{m.name}.means" in view.result
    ]
    shown = [margin for margin in outermost(margins) if np.isfinite(view[f"{margin.name}.means"]).any()]
    best = np.argsort(
        -np.atleast_1d(view["r_squared" if "r_squared" in view.result else "ss_model"]), kind="stable"
    ).tolist()
    places = [
        (i, margin, j)
        for j in best[:most]
        for i, margin in enumerate(shown, 1)
        if not margin.within.variables
    ]
    places += [(i, margin, 0) for i, margin in enumerate(shown, 1) if margin.within.variables]
    return [_means_plot(view, *place) for place in places[:most]]


def outermost(margins: Sequence[Margin]) -> list[Margin]:
    return [a for a in margins if not any(b is not a and b.term.contains(a.term) for b in margins)]


def _means_plot(view: View, position: int, margin: Margin, j: int) -> Figure:
    term, measure, factors = margin.name, margin.measures[j], [v.label for v in margin.term.variables]
    # The lines are the levels of the last factor or, in a profile, the groups of subjects.
    profile = bool(margin.between.variables and margin.within.variables)
    cut = len(margin.between.variables) if profile else len(factors) - 1
    sides = [slice(cut, None), slice(cut)] if profile else [slice(cut), slice(cut, None)]
    ticks, lines = (margin.labels(side) for side in sides)
    means, errors = (
        margin.padded(view[f"{term}.{name}"][:, j], view.result.axes[f"{term}.groups"])
        for name in ("means", "means_se")
    )
    by_line = len(factors) > 1 and len(lines) <= len(_STYLES)
    if not by_line:
        ticks, lines, sides[0], profile = margin.labels(), [""], slice(None), False
    means, errors = (
        each.reshape((len(lines), -1), order="F" if profile else "C") for each in (means, errors)
    )

    def draw(axes: Axes) -> None:
        for i, line in enumerate(lines):
            colour, marker, style = _STYLES[i] if by_line else (INK, "o", "none")
            x = np.arange(len(ticks)) + 0.06 * (i - (len(lines) - 1) / 2)
            axes.errorbar(
                x,
                means[i],
                errors[i],
                color=colour,
                marker=marker,
                linestyle=style,
                capsize=2,
                label=short(line),
            )
        crowded = sum(map(len, ticks)) + len(ticks) > 40
        axes.set_xticks(range(len(ticks)), list(map(short, ticks)), rotation=90 if crowded else 0)
        axes.set(
            xlabel=short(", ".join(factors[sides[0]])), ylabel=short(measure), xlim=(-0.5, len(ticks) - 0.5)
        )
        if by_line:
            legend_above(axes)

    of = "" if margin.within.variables else f" of {measure}"
    legend = f" The lines are the levels of {listed(factors[sides[1]])}." if by_line else ""
    return Figure(
        f"means-{position}-{j + 1}",
        f"Least-squares means{of} by {term}, ± one standard error.{legend}",
        f"The means{of} by {term} run from {number(np.nanmin(means))} to {number(np.nanmax(means))}.",
        draw,
        height=2.4,
    )


def pairs_plots(view: View) -> Iterator[Figure]:
    """The intervals of the first term that is compared, if it has one measure and few enough pairs."""
    for term in list(view.result.details["post_hoc"])[:1]:
        intervals, labels = view[f"{term}.pairs.interval"], view.result.axes[f"{term}.pairs"]
        if intervals.shape[1] == 1 and len(labels) <= _MOST_PAIRS:
            yield _intervals_plot(
                "pairs", f"differences between the means of {term}", labels, intervals[:, 0], view
            )


def coefficients_plots(view: View) -> Iterator[Figure]:
    """The largest standardised coefficients, which unlike the raw ones share a scale."""
    if "absorbed" in view.result.axes and (names := view.result.axes["coefficients"][1 : 1 + _MOST_PAIRS]):
        intervals = view["coefficients.interval"][1 : 1 + len(names), 0]
        yield _intervals_plot("estimates", "coefficients", names, intervals, view)
    if "coefficients.standardised" not in view.result:
        return
    names, betas = view.result.axes["predictors"], view["coefficients.standardised"][:, 0]
    t = view["coefficients.t"][-len(names) :, 0]
    half = view["t_critical"] * np.divide(betas, t, out=np.zeros(len(t)), where=t != 0)
    shown = np.sort(np.argsort(-np.abs(betas), kind="stable")[:_MOST_PAIRS])
    intervals = np.column_stack([betas - half, betas + half])[shown]
    what = f"{'largest ' if len(shown) < len(names) else ''}standardised coefficients"
    yield _intervals_plot("standardised", what, [names[j] for j in shown], intervals, view)


def _intervals_plot(name: str, what: str, labels: Sequence[str], intervals: Floats, view: View) -> Figure:
    def draw(axes: Axes) -> None:
        y = np.arange(len(labels))
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.errorbar(
            intervals.mean(axis=1), y, xerr=np.ptp(intervals, axis=1) / 2, fmt="o", color=BLUE, capsize=2
        )
        axes.set_yticks(y, list(map(short, labels)))
        axes.set(ylim=(len(labels) - 0.5, -0.5))

    apart = [label for label, (low, high) in zip(labels, intervals, strict=True) if low > 0 or high < 0]
    return Figure(
        name,
        f"The {what}, with their {percent(1 - view['alpha'])} intervals.",
        f"Intervals of the {what}. Zero is outside {'those of ' + listed(apart) if apart else 'none'}.",
        draw,
    )
