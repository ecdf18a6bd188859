"""The report section of ``cross-table``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..._core.text import percent
from ..._declare.blocks import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Block, Cell, Figure, Table
from ..._declare.view import View
from .._marks import legend_above, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, GREY, RED)
_HATCHES = ("", "//", "..", "\\\\", "xx", "--")
_MOST_BARS = 24


def section(view: View) -> Iterator[Block]:
    result = view.result
    (down, across), (rows, columns) = result.details["factors"], view.labels("counts")
    counts = np.vstack([view["counts"], view["totals.columns"]])
    totals, pinned = counts.sum(axis=1), [*view["totals.rows"], np.inf]

    def table(name: str, caption: str, cells: np.ndarray) -> Table:
        body = [(label, *row) for label, row in zip([*rows, "Total"], cells.tolist(), strict=True)]
        spans = [("", 1), (across, len(columns)), ("", 1)]
        header = (down, *columns, "Total")
        return Table(name, caption, header, body, spans, telling=pinned, telling_words="with the most cases")

    with_totals = np.column_stack([counts, totals])
    yield table("counts", "Counts", with_totals)
    yield table("percentages", "Percentages of each row", (100 * with_totals / totals[:, None]).round(1))
    tests = {
        "": "Pearson's χ², with Yates's correction" if result.details["corrected"] else "Pearson's χ²",
        "yates.": "With Yates's correction",
        "likelihood_ratio.": "Likelihood ratio",
        "fisher.": "Fisher's exact test",
    }
    lines: list[Sequence[Cell]] = [
        (
            name,
            *((view[f"{x}chi2"], view["df"]) if f"{x}chi2" in result else (None, None)),
            view.cell(f"{x}p_value"),
        )
        for x, name in tests.items()
        if f"{x}p_value" in result
    ]
    yield Table("tests", "Tests of independence", ("Test", "χ²", "df", "p"), lines)
    lines = [("Cramér's V", view["cramer_v"])]
    if "odds_ratio" in result:
        lower, upper = view["odds_ratio.interval"].tolist()
        lines.append(
            (f"Odds of {columns[0]} against {columns[1]}: {rows[0]} / {rows[1]}", view["odds_ratio"])
        )
        level = percent(1 - view["alpha"])
        lines += [(f"Its lower {level} limit", lower), (f"Its upper {level} limit", upper)]
    yield Table("association", "Association", ("Measure", "Value"), lines, mixed=True)
    if view["df"] > 1:
        yield view.matrix("residuals.adjusted")
    if len(columns) <= len(_COLOURS) and len(rows) <= _MOST_BARS:
        alt = f"A bar for each level of {down}, divided by the shares of {across}."
        caption = f"The shares of {across} in each level of {down}."
        yield Figure("shares", caption, alt, partial(_draw, view), height=1.2 + 0.25 * len(rows))


def _draw(view: View, axes: Axes) -> None:
    rows, columns = view.labels("counts")
    shares = 100 * view["shares.within_rows"]
    starts, lines = np.cumsum(shares, axis=1) - shares, np.arange(len(rows))
    for j, (colour, hatch) in enumerate(zip(_COLOURS[: len(columns)], _HATCHES, strict=False)):
        axes.barh(
            lines,
            shares[:, j],
            left=starts[:, j],
            color=colour,
            hatch=hatch,
            edgecolor="white",
            label=short(columns[j]).lstrip("_"),
        )
    axes.set_yticks(lines, [short(row) for row in rows], parse_math=False)
    axes.set(xlim=(0, 100), ylim=(len(rows) - 0.5, -0.5), xlabel="Percent")
    legend_above(axes)
