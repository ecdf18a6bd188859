"""The report's section on a t test."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._core.text import percent
from ..._declare.blocks import Block, Paragraph
from ..._declare.view import View
from .._forest import forest
from .._tables import column_table, p_cells


def section(view: View) -> Iterator[Block]:
    result = view.result
    design, names, get = result.details["design"], result.axes["variables"], result.values.get
    if design == "two-sample":
        pooled = result.details["variance"] == "pooled"
        yield Paragraph(
            "This is Student's test, which takes the two groups to share one variance."
            if pooled
            else "This is Welch's test, which lets the two groups' variances differ."
        )
    one = design == "one-sample"
    first = "Pair" if design == "paired" else "Variable"
    side = "Lower" if result.details["alternative"] == "greater" else "Upper"
    columns = [
        (first, names),
        ("Mean" if one else "Difference", view["mean" if one else "difference"]),
        ("SE", view["se"]),
        ("interval", get("interval")),
        (f"{side} bound", get("one_sided.bound")),
        ("t", view["t"]),
        ("df", view["df"]),
        ("p", p_cells(view)),
    ]
    yield column_table(view, "tests", "The t tests" if len(names) > 1 else "The t test", columns)
    if not one:
        yield _samples(view, "groups." if design == "two-sample" else "columns.")
    scale = {"one-sample": "SD", "paired": "SD of differences", "two-sample": "Pooled SD"}[design]
    columns = [
        (first, names),
        ("n", view["n"]),
        (scale, view["sd"]),
        ("r", get("r")),
        ("Cohen's d", view["d"]),
    ]
    columns += [("interval of d", get("d.interval")), ("Hedges' g", get("g"))]
    sizes = {"telling": np.abs(view["d"]), "telling_words": "with the largest effects"}
    yield column_table(view, "effects", "Effect sizes", columns, **sizes)
    if "levene.f" in result:
        columns = [
            (first, names),
            ("F", view["levene.f"]),
            ("df₁", view["levene.df1"]),
            ("df₂", view["levene.df2"]),
        ]
        columns.append(("p", p_cells(view, "levene.")))
        yield column_table(view, "levene", "Levene's test of equal variances, about the means", columns)
    level = percent(1 - view["alpha"])
    if len(names) > 1 and "d.interval" in result:
        caption = f"Cohen's d, with {level} intervals."
        yield forest("effects-plot", caption, "Cohen's d", names, view["d"], view["d.interval"])
    elif len(names) == 1 and "groups.interval" in result:
        means, intervals = view["groups.mean"][:, 0], view["groups.interval"][:, 0]
        caption = f"The groups' means, with {level} intervals."
        yield forest("means", caption, names[0], result.axes["groups"], means, intervals, null=None)


def _samples(view: View, prefix: str) -> Block:
    """The groups of each variable, or the paired columns."""
    axes = view.result.axes
    columns: list[tuple[str, Any]] = [("Column", axes.get("columns"))]
    if prefix == "groups.":
        columns = [
            ("Variable", np.repeat(axes["variables"], 2)),
            ("Group", [*axes["groups"]] * len(view["t"])),
        ]
    for title, name in (("n", "n"), ("Mean", "mean"), ("SD", "sd"), ("SE", "se"), ("interval", "interval")):
        values = view.result.values.get(prefix + name)
        if values is not None and prefix == "groups.":
            values = np.concatenate(np.swapaxes(values, 0, 1))
        columns.append((title, values))
    return column_table(view, prefix[:-1], f"The {prefix[:-1]}", columns)
