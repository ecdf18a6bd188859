"""The report section of ``missing-plot``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..._core.arrays import Floats
from ..._core.text import counted, number, percent
from ..._declare.blocks import BLUE, GREY, INK, RED, Block, Cell, Figure, Heading, Matrix, Paragraph, Table
from ..._declare.view import View
from ...stats._criteria import CRITERION_NAMES
from ...stats._linear.missing_plot import TESTS, TRACE, level_is_computed, naive_level
from ...stats._tails import share_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 40
_MOST_FACTORS = 4
_WIDEST_MATRIX = 20


def section(view: View) -> Iterator[Block]:
    yield Heading("The fill")
    yield _fill(view)
    yield _checks(view)
    yield Heading("Error and hypothesis matrices")
    details = view.result.details
    names = details["design"].coefficients
    rank = view["n"] - view["df_error"]
    if details["term"] is None and view["df"] < rank and len(names) <= _WIDEST_MATRIX:
        yield Matrix("l", "L", "The hypothesis is Lβ = 0", details["matrix"], (), names)
    if view["p"] == 1:
        yield _anova(view)
    elif view["p"] <= _WIDEST_MATRIX:
        yield from map(view.matrix, ("e", "h", "h_biased"))
    yield view.scalars(
        "adjustment",
        "The statistics, and the adjustment",
        ("df_error", "df", "t0_squared", "t0_squared_biased", "a1", "a2", "df_adjusted"),
    )
    yield Heading("Three tests")
    yield _tests(view)
    if "draws" in view.result:
        yield from _levels(view)
    yield _level_figure(view)


def _fill(view: View) -> Table:
    design, cells = view.result.details["design"], view.result.details["cells"]
    factors = list(design.levels)[:_MOST_FACTORS]
    rows: list[list[Cell]] = [
        [int(row), *cell[:_MOST_FACTORS], float(b), *fill.tolist()]
        for row, cell, b, fill in zip(view["rows"], cells, view["leverage"], view["filled"], strict=True)
    ]
    return Table(
        "fill",
        f"The fill of {counted(len(rows), 'missing observation')}",
        ["Row", *factors, "Leverage b", *design.responses],
        rows[:_MOST_ROWS],
        note="The fill minimises tr E. It is the value that the observed rows predict."
        + (f" The first {_MOST_ROWS} are shown." if len(rows) > _MOST_ROWS else ""),
    )


def _checks(view: View) -> Table:
    """The filled table is fitted afresh, with the right fill and with that of (3.7) as it is printed."""
    details = view.result.details
    lengths = np.sqrt(np.diag(view["e"]))
    scale = np.outer(lengths, lengths)
    beta = view["coefficients"]
    size = np.maximum(np.nanmax(np.abs(beta), axis=0), np.finfo(float).tiny)

    def row(label: str, fill: Floats, e: Floats, coefficients: Floats) -> list[Cell]:
        gaps = np.max(np.abs(e - view["e"]) / scale), np.nanmax(np.abs(coefficients - beta) / size)
        first = ", ".join(number(value, 6) for value in fill[0, :3]) + (", …" if fill.shape[1] > 3 else "")
        return [label, first, float(np.trace(e)), *(_gap(gap, view.result.digits) for gap in gaps)]

    return Table(
        "fill-check",
        "The filled table against the observed rows alone",
        ("Table", f"Fill of row {view['rows'][0]}", "tr E", "Gap in E", "Gap in β̂"),
        [
            ["Observed rows", None, float(np.trace(view["e"])), None, None],
            row("Filled", view["filled"], view["e_filled"], view["coefficients_filled"]),
            row("Filled by (3.7)", details["unscaled_fill"], details["unscaled_e"], details["unscaled_beta"]),
        ],
        note="A gap is the largest relative difference from the observed rows' matrix. Kshirsagar's (3.7) "
        "gives the fill as x′(X′X)⁻¹Xₑ′Yₑ, which lacks a factor 1/(1 − b). With the factor, the filled "
        "table gives the correct E and β̂, as he states.",
    )


def _gap(gap: float, digits: float) -> str:
    """Rounding error is shown as a bound, since its own digits differ between machines."""
    bound = 10.0 ** (1 - digits)
    return f"< {number(bound).removeprefix('1 × ')}" if gap < bound else number(gap, 3)


def _anova(view: View) -> Table:
    design = view.result.details["design"]
    rows: list[list[Cell]] = [
        [term.label, view[f"{term.label}.df"], float(view[f"{term.label}.h_filled"][0, 0])]
        for term in design.terms[design.intercept :]
    ]
    rows.append(["Error", view["df_error"], float(view["e_filled"][0, 0])])
    rows.append(["Total", view["df_total"], float(view["total_filled"][0, 0])])
    return Table(
        "filled-anova",
        "Analysis of variance of the filled table",
        ("Source", "df", "Sum of squares"),
        rows,
        note="The error and the total lose a degree of freedom for each missing row. The sum of squares "
        f"under test is {number(view['h_biased'][0, 0])} here and {number(view['h'][0, 0])} in the observed "
        f"rows, a bias of {number(view['bias'][0, 0])}.",
    )


def _tests(view: View) -> Table:
    criterion, errors = view.result.details["criterion"], view.result.standard_errors
    matrices = ("Hₐ", "Hₐ" if criterion == TRACE else "(a₁/a₂) Hₐ", "H")
    rows: list[list[Cell]] = [
        [
            test.capitalize(),
            matrix,
            view["df_adjusted" if test == "adjusted" else "df"],
            *(view.cell(f"{test}.{name}") for name in ("statistic", "critical", "p_value")),
            "rejected" if view[f"{test}.reject"] else "not rejected",
        ]
        for test, matrix in zip(TESTS, matrices, strict=True)
    ]
    notes = ["Small values of Wilks' lambda reject H₀."] if criterion == "wilks" else []
    notes += [
        f"The {test} test is simulated: its critical value has a standard error of "
        f"{number(errors[f'{test}.critical'], 2)}, and its p-value of {number(errors[f'{test}.p_value'], 2)}."
        for test in TESTS
        if f"{test}.p_value" in errors
    ]
    return Table(
        "tests",
        f"The tests by {CRITERION_NAMES[criterion]}, at a nominal {percent(view['alpha'])}",
        ("Test", "Matrix", "df", "Statistic", "Critical value", "p", "H₀"),
        rows,
        note=" ".join(notes),
    )


def _levels(view: View) -> Iterator[Block]:
    """Each test's level as the theory has it, beside the share of simulated samples that it rejects."""
    computed = level_is_computed(view.result.steps, view.result.details["criterion"])
    stated = dict.fromkeys(TESTS, view["alpha"]) | {"naive": view["naive.level"] if computed else None}
    rows: list[list[Cell]] = []
    gaps = {}
    for test, level in stated.items():
        name = f"{test}.simulated_level"
        shares = (level, view[name], view.result.standard_errors[name])
        rows.append([test.capitalize(), *(None if x is None else float(f"{100 * x:.3f}") for x in shares)])
        if level is not None and 0 < level < 1:
            gaps[test] = abs(view[name] - level) / share_error(level, view["draws"])
    yield Table(
        "levels",
        "True levels, in percent",
        ("Test", "In theory", "Simulated", "Standard error"),
        rows,
        note=f"The simulation makes {counted(view['draws'], 'draw')} of E, H and Hₐ from their exact joint "
        f"distribution under H₀ in this design, with seed {view['seed']}."
        + (" The naive test's level in theory is from (6.5)." if computed else ""),
    )
    worst = max(gaps, key=gaps.__getitem__)
    if gaps[worst] <= 3:
        yield Paragraph("The simulation confirms the theory: no level is three standard errors from it.")
    else:
        yield Paragraph(
            f"The simulated level of the {worst} test is {number(gaps[worst], 2)} standard errors from the "
            "theory. The adjustment and (6.5) rest on an approximation to the distribution of Hₐ; the "
            "correct test does not."
        )


def _level_figure(view: View) -> Figure:
    """Each w − 1 is a share of b/(1 − b). The curve keeps the shares, and so passes through this design."""
    result, alpha, own = view.result, view["alpha"], float(view["leverage"].max())
    shares = (view["weights"] - 1) * (1 - own) / own if own else np.zeros(view["df"])

    def level(b: float) -> float:
        return naive_level(view["p"], view["df_error"], 1 + shares * b / (1 - b), alpha)

    def draw(axes: Axes) -> None:
        grid = np.unique([*np.linspace(0, max(0.9, own), 46 if view["p"] <= 2 else 13), own])
        axes.plot(grid, [level(b) for b in grid], color=BLUE, label="Naive test, by (6.5)")
        axes.axhline(alpha, color=GREY, linestyle="--", label="Nominal level")
        axes.plot(own, level(own), "o", color=RED, markerfacecolor="none", markersize=8, label="This design")
        if "draws" in result and result.details["criterion"] == TRACE:
            name = "naive.simulated_level"
            error = 2 * result.standard_errors[name]
            axes.errorbar(own, view[name], error, fmt=".", color=INK, label="Simulated, ± 2 standard errors")
        axes.set(xlabel="Leverage b", ylabel="True level", xlim=(0, 1), ylim=(0, None))
        axes.legend(loc="upper left")

    of = "the missing observation" if len(view["rows"]) == 1 else "the most influential missing observation"
    return Figure(
        "level",
        f"The true level of the naive Lawley-Hotelling test against the leverage b of {of}. The degrees of "
        "freedom, and the share of b that bears on the hypothesis, are those of this design.",
        f"A curve of the naive test's true level, which starts at {percent(alpha)} where the leverage is 0. "
        f"This design has leverage {number(own, 3)} and level {number(100 * level(own), 3)}%.",
        draw,
        wide=True,
        height=2.6,
    )
