"""The report sections of ``pca`` and ``discriminant``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from ..._declare.blocks import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, Block, Figure, Matrix, Table
from ..._declare.view import View
from .._marks import label_points, legend_above, short
from .._tables import column_table, p_cells

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, GREY)
_MARKERS = "o^sDv"
_MOST_LABELS = 20
_MOST_SPOKES = 12
_MOST_ROOTS = 30
_MOST_IN_LEGEND = 8


def pca_section(view: View) -> Iterator[Block]:
    result = view.result
    yield _shares(view, "eigenvalues", "The components", "", "Eigenvalue")
    yield _numbered(view, "eigenvectors", "PC")
    yield _numbered(view, "loadings", "PC")
    if "rotation" in result:
        yield _shares(view, "rotated.variances", "The rotated components", "rotated.", "Variance")
        yield _numbered(view, "rotated.loadings", "RC")
    columns = [
        ("Variable", result.axes["variables"]),
        ("n", view["variables.n"] if view["variables.missing"].any() else None),
        ("Mean", view["mean"]),
        ("SD", view["sd"]),
        ("Communality", view["communalities"] if view["uniquenesses"].any() else None),
        ("KMO", result.values.get("variables.kmo")),
    ]
    yield column_table(view, "variables", "The variables", columns)
    if "bartlett.chi2" in result:
        names = ("bartlett.chi2", "bartlett.df", "bartlett.p_value", "kmo")
        yield view.scalars("adequacy", "Whether the variables are correlated enough", names)
    if len(view["eigenvalues"]) > 1:
        caption = "Scree plot. The dashed line is the mean eigenvalue."
        yield Figure("scree", caption, "The eigenvalues in falling order.", partial(_draw_scree, view))
    if len(view["component_sd"]) > 1:
        rows = "" if result.details["points"] is None else ", and the rows' scores as dots"
        which = "variables'" if view["p"] <= _MOST_SPOKES else f"{_MOST_SPOKES} largest"
        caption = f"Biplot: the {which} loadings as lines{rows}."
        yield Figure("biplot", caption, "The plane of the first two components.", partial(_draw_biplot, view))


def _shares(view: View, variances: str, caption: str, prefix: str, title: str) -> Table:
    columns = [("Component", view.labels(variances)[0]), (title, view[variances])]
    columns += [("Percent", 100 * view[f"{prefix}shares"]), ("Cumulative", 100 * view[f"{prefix}cumulative"])]
    return column_table(view, f"{prefix}shares".replace(".", "-"), caption, columns)


def _numbered(view: View, name: str, letters: str) -> Matrix:
    matrix = view.matrix(name)
    return replace(matrix, columns=[letters + label for label in matrix.columns])


def _draw_scree(view: View, axes: Axes) -> None:
    values = view["eigenvalues"][:_MOST_ROOTS]
    positions = np.arange(1, len(values) + 1)
    axes.axhline(view["total"] / view["p"], color=GREY, linestyle="--", linewidth=0.8)
    axes.plot(positions, values, "o-", color=BLUE, markersize=4, clip_on=False)
    axes.set(xticks=positions[:: -(-len(values) // 10)], xlabel="Component", ylabel="Eigenvalue")
    axes.set_ylim(bottom=min(0, 1.1 * values[-1]))


def _draw_biplot(view: View, axes: Axes) -> None:
    """The scores have unit variance, and the loadings are stretched alike to reach as far."""
    loadings, points = view["loadings"][:, :2], view.result.details["points"]
    lengths = np.linalg.norm(loadings, axis=1)
    longest = np.argsort(-lengths, kind="stable")[:_MOST_SPOKES]
    tips = loadings[longest]
    if points is not None:
        points = points / view["component_sd"][:2]
        tips = tips * 0.9 * np.abs(points).max() / lengths.max()
        axes.plot(*points.T, "o", color=BLUE, markersize=2.5, alpha=0.45, markeredgewidth=0)
    spokes = np.stack([0 * tips, tips, np.nan * tips], axis=1).reshape(-1, 2)
    axes.plot(*spokes.T, color=RED, linewidth=0.9)
    axes.plot(*tips.T, "D", color=RED, markersize=2.5)
    reach = 1.15 * max(np.abs(tips).max(), 0 if points is None else np.abs(points).max())
    axes.set(xlim=(-1.9 * reach, 1.9 * reach), ylim=(-reach, reach))
    _label_axes(axes, "PC", view["shares"])
    names = view.result.axes["variables"]
    # Labels stand beyond the tips, and each goes up as far as it must to clear the one below on its side.
    floors = {True: -np.inf, False: -np.inf}
    for j in np.argsort(tips[:, 1]).tolist():
        right = bool(tips[j, 0] >= 0)
        floors[right] = max(tips[j, 1], floors[right] + 0.1 * reach)
        place = tips[j, 0] + (0.06 if right else -0.06) * reach, floors[right]
        axes.text(
            *place, short(names[int(longest[j])]), ha="left" if right else "right", va="center", fontsize=7
        )


def _label_axes(axes: Axes, letters: str, shares: Sequence[float]) -> None:
    for j, share in enumerate(shares[:2]):
        axes.set(**{f"{'xy'[j]}label": f"{letters}{j + 1} ({share:.1%})"})


def discriminant_section(view: View) -> Iterator[Block]:
    result = view.result
    columns = [
        ("Root", result.axes["roots"]),
        ("Eigenvalue", view["canonical.eigenvalues"]),
        ("Canonical r", view["canonical.correlations"]),
        ("Wilks' Λ", view["wilks"]),
        ("χ²", view["chi2"]),
        ("df", view["df"]),
        ("p", p_cells(view)),
    ]
    yield column_table(view, "tests", "The roots, and the tests of those from each one on", columns)
    yield from (
        _numbered(view, name, "LD") for name in ("coefficients", "standardised", "structure", "centroids")
    )
    yield _classification(view, "", "Classification")
    if "leave_one_out.error" in result:
        yield _classification(view, "leave_one_out.", "Classification with each row left out of the fit")
    caption = "The rows' scores. A cross marks each group's centroid."
    alt = "The scores on the first functions, with a marker for each group."
    if len(view["shares"]) > 1 or len(result.axes["groups"]) <= _MOST_LABELS:
        yield Figure("scores", caption, alt, partial(_draw_scores, view))


def _classification(view: View, prefix: str, caption: str) -> Table:
    groups, counts = view.result.axes["groups"], view[f"{prefix}classification"]
    right = 100 * np.diag(view[f"{prefix}rates"])
    rows = [
        (group, prior, correct, *row)
        for group, prior, correct, row in zip(
            groups, view["prior"].tolist(), right.tolist(), counts.tolist(), strict=True
        )
    ]
    header, spans = (
        ("True group", "Prior", "Percent correct", *groups),
        [("", 3), ("Predicted group", len(groups))],
    )
    name = "leave-one-out" if prefix else "classification"
    return Table(name, caption, header, rows, spans, telling=-right, telling_words="with the most errors")


def _draw_scores(view: View, axes: Axes) -> None:
    """With one function, each group has a line of its own."""
    points, centroids = view.result.details["points"], view["centroids"][:, :2]
    groups, plane = list(points), centroids.shape[1] > 1
    for i, (group, colour, marker) in enumerate(zip(groups, cycle(_COLOURS), cycle(_MARKERS))):
        scores = points[group]
        # The golden ratio spreads the dots evenly, and alike in every build.
        height = scores[:, 1] if plane else i + 0.5 * (np.arange(len(scores)) * 0.618034 % 1 - 0.5)
        axes.plot(
            scores[:, 0],
            height,
            marker,
            color=colour,
            markersize=3,
            alpha=0.6,
            markeredgewidth=0,
            label=short(group).lstrip("_"),
        )
    levels = centroids[:, 1] if plane else np.arange(float(len(groups)))
    axes.plot(centroids[:, 0], levels, "+", color=INK, markersize=9, markeredgewidth=1.4)
    _label_axes(axes, "LD", view["shares"])
    if not plane:
        axes.set_yticks(levels, [short(group) for group in groups], parse_math=False)
        axes.set_ylim(len(groups) - 0.5, -0.5)
    elif len(groups) <= _MOST_IN_LEGEND:
        legend_above(axes)
    else:
        label_points(axes, centroids[:_MOST_LABELS, 0], levels, groups)
