"""Plots of confidence regions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.arrays import Floats
from ..._core.text import percent, shortened
from ..._declare.blocks import BLUE, GREY, INK, RED, Figure
from ..._declare.view import View
from .._marks import ellipse_outline
from ._quantities import KIND_NAMES, kinds_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINES: dict[str, dict[str, Any]] = {
    "t2": {"color": RED, "linestyle": "-"},
    "bonferroni": {"color": INK, "linestyle": ":"},
    "t": {"color": INK, "linestyle": "--", "linewidth": 0.9},
    "chi2": {"color": GREY, "linestyle": "-."},
}
_MEAN: dict[str, Any] = {
    "color": BLUE,
    "marker": "+",
    "markersize": 8,
    "markeredgewidth": 1.4,
    "linestyle": "",
}
_NULL: dict[str, Any] = {"color": RED, "marker": "^", "markersize": 5.5, "linestyle": ""}
_LEGEND: dict[str, Any] = {
    "loc": "lower center",
    "bbox_to_anchor": (0.5, 1),
    "columnspacing": 1.2,
    "borderpad": 0,
}
_MOST_ROWS = 24


def variable_figures(view: View) -> Iterator[Figure]:
    """Every pair of two or three variables. More would take pages, so they get one plot of intervals."""
    names, level = view.result.axes["variables"], percent(1 - view["alpha"])
    if len(names) not in (2, 3):
        bounds = {kind: view[f"intervals.{kind}"] for kind in kinds_of(view.result)}
        yield _intervals(
            "intervals", "each variable", level, names, view["mean"], view["se"], view["mu0"], bounds
        )
        return
    for i, j in combinations(range(len(names)), 2):
        yield Figure(
            f"region-{i + 1}-{j + 1}",
            f"{level} intervals for {names[i]} and {names[j]}, and the ellipsoid's shadow on their plane.",
            f"The shadow of the confidence ellipsoid on {names[i]} and {names[j]}, with a rectangle for each "
            "kind of interval, a cross at the mean and a triangle at μ₀.",
            partial(_draw_pair, view, [i, j]),
        )


def combination_figure(view: View) -> Figure:
    weights = view.result.details["combinations"]

    def gather(quantity: str) -> Floats:
        return np.array([view[f"{name}.{quantity}"] for name in weights])

    bounds = {kind: gather(f"intervals.{kind}") for kind in kinds_of(view.result)}
    null = np.array(list(weights.values())) @ view["mu0"]
    level = percent(1 - view["alpha"])
    return _intervals(
        "combinations",
        "each combination",
        level,
        list(weights),
        gather("estimate"),
        gather("se"),
        null,
        bounds,
    )


def _draw_pair(view: View, pair: list[int], axes: Axes) -> None:
    outline = ellipse_outline(view, pair)
    axes.fill(*outline, facecolor="#dfe9f1", edgecolor="#8aa9bf", linewidth=0.6, label="ellipse")
    for kind in kinds_of(view.result)[:3]:
        x, y = view[f"intervals.{kind}"][pair]
        axes.plot(x[[0, 1, 1, 0, 0]], y[[0, 0, 1, 1, 0]], label=KIND_NAMES[kind], **_LINES[kind])
    axes.plot(*view["mean"][pair], label="mean", **_MEAN)
    axes.plot(*view["mu0"][pair], label="μ₀", **_NULL)
    names = view.result.axes["variables"]
    axes.set(xlabel=shortened(names[pair[0]], 45), ylabel=shortened(names[pair[1]], 35))
    axes.locator_params(nbins=5)
    axes.legend(ncols=3, **_LEGEND)


def _intervals(
    name: str,
    subject: str,
    level: str,
    labels: Sequence[str],
    estimates: Floats,
    se: Floats,
    null: Floats,
    bounds: Mapping[str, Floats],
) -> Figure:
    """Values in unlike units, or far apart, are shown in standard errors from their value under H₀."""
    shown = np.sort(np.argsort(-np.abs(estimates - null) / se, kind="stable")[:_MOST_ROWS])
    standardise = np.ptp([*bounds["t2"].ravel(), *null]) > 60 * se.min() and len(labels) > 1
    origin, unit = (null, se) if standardise else (0 * null, 1 + 0 * se)

    def draw(axes: Axes) -> None:
        rows = np.arange(len(shown))
        for position, (kind, ends) in enumerate(bounds.items()):
            low, high = ((ends.T - origin) / unit)[:, shown]
            height = rows + 0.17 * (position - (len(bounds) - 1) / 2)
            axes.hlines(height, low, high, label=KIND_NAMES[kind], **_LINES[kind])
        axes.plot(((estimates - origin) / unit)[shown], rows, label="estimate", **_MEAN)
        axes.plot(((null - origin) / unit)[shown], rows, label="under H₀", **_NULL)
        axes.set_yticks(rows, [shortened(labels[i], 30) for i in shown])
        axes.set_ylim(len(shown) - 0.5, -0.5)
        axes.set_xlabel("standard errors from the value under H₀" if standardise else "value")
        axes.legend(ncols=6, **_LEGEND)

    if len(shown) < len(labels):
        subject = f"the {len(shown)} that depart most from H₀"
    return Figure(
        name,
        f"{level} confidence intervals of {subject}.",
        f"Horizontal lines for the confidence intervals of {subject}, with a cross at the estimate and a "
        "triangle at the value under the null hypothesis.",
        draw,
        wide=True,
        height=0.9 + len(shown) * (0.36 if len(shown) <= 10 else 0.26),
    )
