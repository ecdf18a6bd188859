"""The tables and the plot that the models share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.text import percent
from ..._declare.blocks import Block, Paragraph
from ..._declare.view import View
from ...stats._linear.formula import INTERCEPT
from ...stats._linear.model import TYPES
from .._forest import forest
from .._tables import column_table, p_cells

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A plot leaves out a ratio whose interval reaches beyond this, or its reciprocal.
_WIDEST = 1e12


def model_line(view: View) -> Paragraph:
    return Paragraph(f"The model is {view.result.details['rows'].formula.fixed.text}.")


def coefficient_blocks(view: View) -> Iterator[Block]:
    result = view.result
    names, get, ratios = result.axes["coefficients"], result.values.get, result.details["ratios"]
    columns: list[tuple[str, Any]] = [("Coefficient", names), ("Estimate", view["coefficients"])]
    columns += [(title, get(f"coefficients.{title.lower()}")) for title in ("SE", "z", "df", "t")]
    columns += [
        ("p", p_cells(view, "coefficients.")),
        ("interval", None if ratios else view["coefficients.interval"]),
    ]
    yield column_table(view, "coefficients", "The coefficients", columns)
    if ratios:
        title = view.quantity(ratios).description
        columns = [("Coefficient", names), (title.removesuffix("s"), view[ratios])]
        columns += [
            ("Wald interval", view[f"{ratios}.interval"]),
            ("profile interval", get(f"{ratios}.profile")),
        ]
        sizes = {"telling": np.abs(view["coefficients.z"]), "telling_words": "with the smallest p-values"}
        yield column_table(view, "ratios", title, columns, **sizes)
    if "terms.df" in result:
        yield _terms(view)


def _terms(view: View) -> Block:
    columns: list[tuple[str, Any]] = [("Term", view.result.axes["terms"]), ("df", view["terms.df"])]
    groups = [("", 2)]
    if "terms.f" in view.result:
        columns += [("df₂", view["terms.df2"]), ("F", view["terms.f"]), ("p", p_cells(view, "terms."))]
        groups.append(("Satterthwaite", 3))
    for title, name in (
        ("Likelihood ratio", "lr"),
        ("Wald", "wald"),
        ("Proportional hazards", "proportional"),
    ):
        if f"terms.{name}.chi2" in view.result:
            columns += [("χ²", view[f"terms.{name}.chi2"]), ("p", p_cells(view, f"terms.{name}."))]
            groups.append((title, 2))
    table = column_table(view, "terms", f"Type {TYPES[view['type']]} tests of the terms", columns)
    return replace(table, groups=groups)


def forest_plot(view: View) -> Iterator[Block]:
    """The coefficients other than the intercept. Ratios are on a logarithmic axis."""
    names, ratios = np.array(view.result.axes["coefficients"]), view.result.details["ratios"]
    beta, interval = view["coefficients"], view["coefficients.interval"]
    shown = (names != INTERCEPT) & ((np.abs(interval) < np.log(_WIDEST)).all(axis=1) | (not ratios))
    if not shown.any():
        return
    title = view.quantity(ratios).description if ratios else "Coefficients"
    caption = f"{title}, with {percent(1 - view['alpha'])} intervals."
    figure = forest(
        "forest", caption, title.removesuffix("s"), names[shown].tolist(), beta[shown], interval[shown]
    )

    def draw(axes: Axes) -> None:
        figure.draw(axes)
        ticks = _ratio_ticks(*axes.get_xlim())
        axes.set_xticks(np.log(ticks), [f"{tick:.12g}" for tick in ticks])

    yield replace(figure, draw=draw) if ratios else figure


def _ratio_ticks(low: float, high: float) -> Any:
    """Round ratios whose logarithms lie between these limits."""
    from matplotlib.ticker import MaxNLocator

    if high - low < 1.5:
        ticks = np.asarray(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(np.exp(low), np.exp(high)))
    else:
        powers = 10.0 ** np.arange(-12, 13, 1 + (high - low) // 14)
        ticks = np.outer(powers, [1, 2, 5] if high - low < 5 else [1]).ravel()
    return ticks[(ticks >= np.exp(low)) & (ticks <= np.exp(high))]
