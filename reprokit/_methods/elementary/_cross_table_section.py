"""The report section of ``cross-table``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..._core.text import percent
from ..._declare.blocks import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Block, Cell, Figure, Table
from ..._declare.view import View
from .._forest import forest
from .._marks import legend_above, short
from .._tables import column_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, GREY, RED)
_HATCHES = ("", "//", "..", "\\\\", "xx", "--")
_MOST_BARS = 24


def section(view: View) -> Iterator[Block]:
    yield from _two_factors(view) if "counts" in view.result else _one_factor(view)


def _one_factor(view: View) -> Iterator[Block]:
    (factor,), levels = view.result.details["factors"], view.result.axes["row levels"]
    shares, bounds = 100 * view["shares.rows"], 100 * view["shares.interval"]
    columns = [(factor, levels), ("Cases", view["totals.rows"]), ("Expected", view["fit.expected"])]
    yield column_table(view, "counts", "Counts", [*columns, ("Percent", shares), ("interval", bounds)])
    yield _tests(view, "Tests of the shares")
    caption = f"The percentages of {factor}, with exact {percent(1 - view['alpha'])} intervals."
    yield forest("shares", caption, "Percent", levels, shares, bounds, null=None)


def _tests(view: View, caption: str) -> Table:
    correction = ", with the continuity correction" if view.result.details.get("corrected") else ""
    tests = {
        "": "Pearson's χ², with Yates's correction" if correction else "Pearson's χ²",
        "yates.": "With Yates's correction",
        "likelihood_ratio.": "Likelihood ratio",
        "fisher.": "Fisher's exact test",
        "binomial.": "Binomial test",
        "mcnemar.": f"McNemar's χ²{correction}",
        "mcnemar.exact.": "McNemar's exact test",
    }
    lines: list[Sequence[Cell]] = [
        (
            name,
            *((view[f"{x}chi2"], view["df"]) if f"{x}chi2" in view.result else (None, None)),
            view.cell(f"{x}p_value"),
        )
        for x, name in tests.items()
        if f"{x}p_value" in view.result
    ]
    return Table("tests", caption, ("Test", "χ²", "df", "p"), lines)


def _two_factors(view: View) -> Iterator[Block]:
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
    if "mcnemar.chi2" in result:
        yield table("percentages", "Percentages of all cases", (100 * with_totals / view["n"]).round(1))
        yield _tests(view, "Tests of change")
    else:
        yield table("percentages", "Percentages of each row", (100 * with_totals / totals[:, None]).round(1))
        yield _tests(view, "Tests of independence")
        yield from _association(view)
    if "shares.within_rows" in result and len(columns) <= len(_COLOURS) and len(rows) <= _MOST_BARS:
        alt = f"A bar for each level of {down}, divided by the shares of {across}."
        caption = f"The shares of {across} in each level of {down}."
        yield Figure("shares", caption, alt, partial(_draw, view), height=1.2 + 0.25 * len(rows))


def _association(view: View) -> Iterator[Block]:
    result, (rows, columns) = view.result, view.labels("counts")
    lines: list[Sequence[Cell]] = [("Cramér's V", view["cramer_v"])]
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
