"""The report section of ``describe``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from ..._core.text import percent
from ..._declare.blocks import Block, Cell, Figure, Table
from ..._declare.view import View
from .._forest import forest

_MOST_FIGURES = 4
_MEANS = {"n": "n", "missing": "Missing", "mean": "Mean", "sd": "SD", "se": "SE"}
_QUARTILES = {"minimum": "Minimum", "q1": "Q₁", "median": "Median", "q3": "Q₃", "maximum": "Maximum"}


def section(view: View) -> Iterator[Block]:
    result = view.result
    terms, names = list(result.details["terms"]), result.axes["variables"]
    if names:
        yield _statistics(view, "means", "Means and spreads", [""], _MEANS, interval=True)
    if "minimum" in result:
        yield _statistics(view, "quartiles", "Quartiles and extremes", [""], _QUARTILES)
    if terms:
        rows = [
            (term, *row)
            for term in terms
            for row in zip(
                result.axes[f"{term} groups"],
                view[f"by.{term}.count"].tolist(),
                (100 * view[f"by.{term}.share"]).tolist(),
                strict=True,
            )
        ]
        yield Table("counts", "The groups", ("By", "Group", "Rows", "Percent"), rows)
    if result.details["categories"]:
        yield _levels(view)
    if terms and names:
        columns = _MEANS | {"median": "Median"}
        yield _statistics(view, "group-means", "Each group's statistics", terms, columns, interval=True)
        yield from _figures(view, terms[-1])
    if "cor" in result:
        yield view.matrix("cor")
    if "cronbach_alpha" in result and len(names) > 2:
        caption = "Reliability, if the variables are the items of one scale"
        yield view.scalars("reliability", caption, ("cronbach_alpha", "cronbach_alpha.standardised"))


def _levels(view: View) -> Table:
    """Each level's count and percentage, in all rows and then in each group."""
    rows: list[Sequence[Cell]] = []
    for prefix, (term, column) in view.result.details["categories"].items():
        shares = _by_label(view, f"{prefix}share")
        for at, count in _by_label(view, f"{prefix}count").items():
            rows.append(
                (
                    column,
                    f"{term}: {at[0]}" if term else "All rows",
                    at[-1],
                    count,
                    round(100 * shares[at], 1),
                )
            )
    note = "A percentage is of the group's rows that have a level."
    return Table("levels", "The categories", ("Column", "Group", "Level", "Rows", "Percent"), rows, note=note)


def _statistics(
    view: View, name: str, caption: str, terms: Sequence[str], columns: dict[str, str], interval: bool = False
) -> Table:
    """A row for each variable and group. A statistic that is not given is blank."""
    result = view.result
    prefixes = {term: f"by.{term}." if term else "" for term in terms}
    given = {key for key in (*columns, "interval") if any(x + key in result for x in prefixes.values())}
    keys = [key for key in columns if key in given and (key != "missing" or view["missing"].any())]
    interval &= "interval" in given
    cells = {
        (term, key): _by_label(view, x + key) for term, x in prefixes.items() for key in (*keys, "interval")
    }
    rows: list[Sequence[Cell]] = []
    for variable, term in product(result.axes["variables"], terms):
        for group in result.axes[f"{term} groups"] if term else [""]:
            at = (group, variable) if term else (variable,)
            row: list[Cell] = [variable, *([term] if len(terms) > 1 else []), *([group] if term else [])]
            row += [cells[term, key].get(at) for key in keys]
            rows.append([*row, *(cells[term, "interval"].get(at, [None, None]) if interval else ())])
    header = [
        "Variable",
        *(["By", "Group"] if len(terms) > 1 else filter(None, terms)),
        *map(columns.__getitem__, keys),
    ]
    if not interval:
        return Table(name, caption, header, rows)
    spans = [("", len(header)), (f"{percent(1 - view['alpha'])} interval", 2)]
    return Table(name, caption, [*header, "Lower", "Upper"], rows, spans)


def _by_label(view: View, name: str) -> dict[tuple[str, ...], Any]:
    if name not in view.result:
        return {}
    labels, values = view.labels(name), view[name]
    if name.endswith("interval"):
        return dict(zip(product(*labels[:-1]), values.reshape(-1, 2).tolist(), strict=True))
    return dict(zip(product(*labels), values.ravel().tolist(), strict=True))


def _figures(view: View, term: str) -> Iterator[Figure]:
    """The means of the first few variables in the finest groups."""
    name = f"by.{term}.interval"
    if name in view.result and len(view[name]) > 1:
        groups, variables, _ = view.labels(name)
        for j, variable in enumerate(variables[:_MOST_FIGURES]):
            caption = f"Means of {variable} by {term}, with {percent(1 - view['alpha'])} intervals."
            bounds = view[name][:, j]
            yield forest(f"means-{j + 1}", caption, variable, groups, bounds.mean(axis=1), bounds, null=None)
