"""The report section of ``manova``."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..._core.text import number
from ..._declare.blocks import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PURPLE,
    RED,
    Block,
    Cell,
    Figure,
    Heading,
    PValue,
    Table,
)
from ..._declare.view import View
from ...stats._linear.manova import TYPES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CRITERIA = {"pillai": "Pillai", "wilks": "Wilks", "hotelling_lawley": "Lawley-Hotelling", "roy": "Roy"}
_STYLES = [(BLUE, "o", "-"), (RED, "s", "--"), (GREEN, "^", ":"), (ORANGE, "D", "-."), (PURPLE, "v", "-")]
_MOST_ROWS = 120
_MOST_GROUPS = 30
_MOST_FIGURES = 6
_MOST_MATRICES = 8
_WIDEST_MATRIX = 12


def section(view: View) -> Iterator[Block]:
    details = view.result.details
    named = [name for name in details["hypotheses"] if view[f"{name}.df"]]
    tests = [*(name for name in details["terms"] if view[f"{name}.df"]), *named]
    if view["p"] == 1:
        yield _anova(view, tests)
    else:
        yield _criteria(view, tests)
        if view["p"] <= _WIDEST_MATRIX:
            yield Heading("Sums of squares and products")
            names = ["e", *(f"{test}.{part}" for test in tests for part in "eh")]
            yield from map(view.matrix, [name for name in names if name in view.result][:_MOST_MATRICES])
    yield Heading("Estimates")
    if estimated := [name for name in named if f"{name}.estimate" in view.result]:
        yield _estimates(view, estimated)
    yield _coefficients(view)
    yield _fit(view)
    yield from _means(view)


def _criteria(view: View, tests: Sequence[str]) -> Table:
    errors = view.result.standard_errors
    rows: list[list[Cell]] = []
    for test in tests:
        for i, (key, label) in enumerate(_CRITERIA.items()):
            name = f"{test}.{key}"
            cells = [
                view.cell(name + part) for part in ("", ".f", ".df1", ".df2", ".p_value", ".eta_squared")
            ]
            cells[2:4] = [_whole(view[f"{name}.df1"]), _whole(view[f"{name}.df2"])]
            if math.isnan(view[f"{name}.p_value"]):
                cells[4] = None
            if math.isnan(view[f"{name}.f"]):
                cells[1] = None
            lead: list[Cell] = [None, None] if i else [test, view[f"{test}.df"]]
            rows.append([*lead, label, *cells, *([errors.get(f"{name}.p_value")] if errors else [])])
    header = ["Source", "df", "Criterion", "Value", "F", "df₁", "df₂", "p", "Partial η²"]
    return Table(
        "tests",
        f"Tests of type {TYPES[view['type']]}, on {view['df_error']:,} degrees of freedom for error",
        [*header, *(["SE of p"] if errors else [])],
        rows,
        note="Roy's root is the largest eigenvalue of E⁻¹H.",
    )


def _whole(df: float) -> Cell:
    return None if math.isnan(df) else int(df) if df == int(df) else round(df, 2)


def _anova(view: View, tests: Sequence[str]) -> Table:
    def row(test: str) -> list[Cell]:
        return [test, *(view.cell(f"{test}.{x}") for x in ("df", "ss", "ms", "f", "p_value", "eta_squared"))]

    named = view.result.details["hypotheses"]
    rows = [row(test) for test in tests if test not in named]
    if "f" in view.result and len(view.result.details["design"].terms) > 2:
        whole = [
            view.cell(name) for name in ("df_model", "ss_model", "ms_model", "f", "p_value", "r_squared")
        ]
        rows.append(["Whole model", *whole])
    rows.append(["Error", view["df_error"], view["ss_error"], view["ms_error"], None, None, None])
    rows.append(["Total", view["df_total"], view["ss_total"], None, None, None, None])
    rows += [row(test) for test in tests if test in named]
    return Table(
        "tests",
        f"Analysis of variance of {view.result.axes['responses'][0]}, type {TYPES[view['type']]}",
        ("Source", "df", "Sum of squares", "Mean square", "F", "p", "Partial η²"),
        rows,
    )


def _estimates(view: View, names: Sequence[str]) -> Table:
    rows: list[list[Cell]] = []
    for name in names:
        contrasts, responses = view.labels(f"{name}.estimate")
        for (i, j), estimate in np.ndenumerate(view[f"{name}.estimate"]):
            lead = [None if i or j else name, None if j else contrasts[i], responses[j]]
            rows.append([*lead, float(estimate), float(view[f"{name}.se"][i, j])])
    header = ("Hypothesis", "Combination", "Response", "Estimate", "SE")
    return Table("contrasts", "Contrasts", header, rows[:_MOST_ROWS], note=_cut(rows), mixed=True)


def _coefficients(view: View) -> Table:
    names, responses = view.labels("coefficients")
    rows: list[list[Cell]] = []
    for j, response in enumerate(responses[:_MOST_ROWS]):
        for i, name in enumerate(names):
            beta, se, t, p, log10_p = (
                float(view[f"coefficients{part}"][i, j]) for part in ("", ".se", ".t", ".p_value", ".log10_p")
            )
            cells: list[Cell] = [beta, se, round(t, 3), PValue(p, log10_p)]
            cells = ["aliased", None, None, None] if math.isnan(beta) else cells
            rows.append([None if i else response, name, *cells])
    factors = view.result.details["design"].levels
    note = "Each factor's first level is its baseline. " if factors else ""
    return Table(
        "coefficients",
        "Coefficients",
        ("Response", "Coefficient", "Estimate", "SE", "t", "p"),
        rows[:_MOST_ROWS],
        note=f"{note}The p-values are for each coefficient alone. {_cut(rows)}".strip(),
        mixed=True,
    )


def _fit(view: View) -> Table:
    columns = [
        np.atleast_1d(view[name]) for name in ("mean", "residual_sd", "r_squared", "adjusted_r_squared")
    ]
    rows: list[list[Cell]] = [
        [name, *(float(column[j]) for column in columns)]
        for j, name in enumerate(view.result.axes["responses"])
    ]
    intercept = view.result.details["design"].intercept
    return Table(
        "fit",
        f"The fit to {view['n']:,} observations",
        ("Response", "Mean", "Residual SD", "R²", "Adjusted R²"),
        rows[:_MOST_ROWS],
        note="" if intercept else "With no intercept, R² is measured about zero.",
    )


def _cut(rows: Sequence[object]) -> str:
    return f"The first {_MOST_ROWS} rows are shown; the JSON has all." if len(rows) > _MOST_ROWS else ""


def _means(view: View) -> Iterator[Block]:
    """A plot for each response, of the terms that no other term of factors contains."""
    design = view.result.details["design"]
    terms = [term for term in design.terms if f"{term.label}.means" in view.result]
    shown = [
        term
        for term in terms
        if not any(other is not term and other.contains(term) for other in terms)
        and len(means := view[f"{term.label}.means"]) <= _MOST_GROUPS
        and np.isfinite(means).any()
    ]
    figures = [
        _means_figure(view, position, term.label, [v.label for v in term.variables], j)
        for position, term in enumerate(shown, 1)
        for j in range(min(view["p"], _MOST_FIGURES))
    ]
    yield from figures[:_MOST_FIGURES]


def _means_figure(view: View, position: int, term: str, factors: Sequence[str], j: int) -> Figure:
    levels, response = view.result.details["design"].levels, view.result.axes["responses"][j]
    by_line = len(factors) == 2 and len(levels[factors[1]]) <= len(_STYLES)
    lines = levels[factors[1]] if by_line else [""]
    ticks = levels[factors[0]] if by_line else view.result.axes[f"{term}.groups"]
    means, errors = (view[f"{term}.{name}"][:, j].reshape(len(lines), -1) for name in ("means", "means_se"))

    def draw(axes: Axes) -> None:
        for i, line in enumerate(lines):
            colour, marker, style = _STYLES[i] if by_line else (INK, "o", "none")
            x = np.arange(len(ticks)) + 0.06 * (i - (len(lines) - 1) / 2)
            label = f"{factors[1]} = {line}" if by_line else None
            axes.errorbar(
                x, means[i], errors[i], color=colour, marker=marker, linestyle=style, capsize=2, label=label
            )
        crowded = sum(map(len, ticks)) + len(ticks) > 40
        axes.set_xticks(range(len(ticks)), [tick[:20] for tick in ticks], rotation=90 if crowded else 0)
        axes.set(xlabel=factors[0] if by_line else term, ylabel=response, xlim=(-0.5, len(ticks) - 0.5))
        if by_line:
            axes.legend()

    return Figure(
        f"means-{position}-{j + 1}",
        f"Least-squares means of {response} by {term}, ± one standard error.",
        f"The means of {response} by {term} run from {number(np.nanmin(means))} to "
        f"{number(np.nanmax(means))}.",
        draw,
        height=2.3,
    )
