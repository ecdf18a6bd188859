"""The tables of a linear model's tests."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ..._core.text import probability
from ..._declare.blocks import Cell, PValue, Table
from ..._declare.view import View
from ...stats._linear.model import TYPES

# A report shows only the telling rows of a long table, so that more than these would be work for nothing.
_MOST_ROWS = 2_000
_CRITERIA = {"pillai": "Pillai", "wilks": "Wilks", "hotelling_lawley": "Lawley-Hotelling", "roy": "Roy"}


def cells(view: View, prefix: str, keys: str, index: tuple[int, ...] = ()) -> list[Cell]:
    """The values of ``prefix`` + each key at ``index``. One that is absent or undefined is an empty cell."""
    values = view.result.values

    def at(name: str) -> float | int:
        value = values.get(name, math.nan)
        return value[index].item() if isinstance(value, np.ndarray) else value

    def cell(key: str) -> Cell:
        value = at(prefix + key)
        if math.isnan(value):
            return None
        if key.endswith("p_value"):
            return PValue(value, at(f"{prefix}{key.removesuffix('p_value')}log10_p"))
        if "df" in key:
            return int(value) if float(value).is_integer() else round(value, 2)
        return value

    return [cell(key) for key in keys.split()]


def bounded(table: Table, rows: Iterable[list[Cell]]) -> Table:
    """The table with these rows, or with the first of very many."""
    kept = list(islice(rows, _MOST_ROWS + 1))
    cut = f"The table ends after {_MOST_ROWS:,} rows; the JSON has all." if len(kept) > _MOST_ROWS else ""
    return replace(table, rows=kept[:_MOST_ROWS], note=f"{table.note} {cut}".strip())


def criteria(view: View, tests: Sequence[str], name: str = "tests") -> Table:
    """All four criteria of each test. Repeated measures have many terms, and only Pillai's trace of each."""
    errors, within = view.result.standard_errors, view.result.details["within"]
    rows: list[list[Cell]] = []
    for test in tests:
        for key, label in islice(_CRITERIA.items(), 1 if within else None):
            own = f"{test}.{key}"
            row = [
                test,
                view[f"{test}.df"],
                label,
                view[own],
                *cells(view, f"{own}.", "f df1 df2 p_value eta_squared"),
            ]
            rows.append([*row, errors.get(f"{own}.p_value")] if errors else row)
        if not within and view["approximation"] != "exact" and view.result.values.get(f"{test}.s", 1) > 1:
            rows[-1:] = _roy_rows(view, test, rows[-1])
    note = "Roy's root is the largest eigenvalue of E⁻¹H."
    if within:
        note = "The JSON has the other three criteria."
    header = ["Source", "df", "Criterion", "Value", "F", "df₁", "df₂", "p", "Partial η²"]
    return Table(
        name,
        f"Multivariate tests of type {TYPES[view['type']]}, on {view['df_error']:,} degrees of freedom for "
        "error",
        [*header, "SE of p"] if errors else header,
        rows,
        note=note,
    )


def _roy_rows(view: View, test: str, by_f: list[Cell]) -> list[list[Cell]]:
    """The row of Roy's F, with its p-value as the bound that it is, and a row for the exact p-value."""
    bound = f"≥ {probability(view[f'{test}.roy.p_value'], view[f'{test}.roy.log10_p'], 2)}"
    exact = cells(view, f"{test}.roy.exact.", "p_value")
    rows = [[*by_f[:7], bound, by_f[8]], [*by_f[:2], "Roy, exact", by_f[3], None, None, None, *exact, None]]
    return rows if exact[0] else rows[:1]


def analysis_of_variance(view: View, tests: Sequence[str], name: str = "tests") -> Table:
    def row(test: str) -> list[Cell]:
        return [test, *cells(view, f"{test}.", "df ss ms f p_value eta_squared omega_squared")]

    named = view.result.details["hypotheses"]
    rows = [row(test) for test in tests if test not in named]
    if "f" in view.result and len(view.result.details["design"].terms) > 2:
        rows.append(["Whole model", *cells(view, "", "df_model ss_model ms_model f p_value r_squared"), None])
    rows.append(["Error", *cells(view, "", "df_error ss_error ms_error"), None, None, None, None])
    rows.append(["Total", *cells(view, "", "df_total ss_total"), None, None, None, None, None])
    rows += [row(test) for test in tests if test in named]
    return Table(
        name,
        f"Analysis of variance of {view.result.axes['responses'][0]}, type {TYPES[view['type']]}",
        ("Source", "df", "Sum of squares", "Mean square", "F", "p", "Partial η²", "ω²"),
        rows,
    )


def wald_tests(view: View, tests: Sequence[str]) -> Table:
    return Table(
        "tests",
        f"Wald tests of type {TYPES[view['type']]}, on {view['df_error']:,} degrees of freedom for error",
        ("Source", "df", "F", "p"),
        [[test, *cells(view, f"{test}.", "df f p_value")] for test in tests],
    )


def each_response(view: View, tests: Sequence[str]) -> Table:
    def rows() -> Iterator[list[Cell]]:
        for test in tests:
            columns = view.result.axes[f"{test}.responses"]
            prefix = f"{test}.univariate." if len(columns) > 1 else f"{test}."
            for j, column in enumerate(columns):
                yield [
                    test,
                    column,
                    view[f"{test}.df"],
                    *cells(view, prefix, "ss f p_value eta_squared", (j,)),
                ]

    caption = f"Each response's own F test, on {view['df_error']:,} degrees of freedom for error"
    header = ("Source", "Response", "df", "Sum of squares", "F", "p", "Partial η²")
    note = "The p-values are not adjusted for the number of responses."
    return bounded(Table("responses", caption, header, (), note=note), rows())


def repeated_measures(view: View, tests: Sequence[str], name: str) -> Iterator[Table]:
    """The averaged F tests, and Mauchly's test with the corrections."""
    keys = "df1 df2 ss ss_error f p_value eta_squared generalised_eta_squared"
    yield Table(
        name,
        f"Repeated-measures analysis of variance, type {TYPES[view['type']]}, assuming sphericity",
        ("Source", "df₁", "df₂", "SS", "Error SS", "F", "p", "Partial η²", "Gen. η²"),
        [
            [test, *cells(view, f"{test}.averaged.", keys)]
            for test in tests
            if f"{test}.averaged.f" in view.result
        ],
    )
    keys = " ".join(f"{key} {key}.p_value" for key in ("mauchly", "greenhouse_geisser", "huynh_feldt"))
    if corrected := [test for test in tests if f"{test}.greenhouse_geisser" in view.result]:
        yield Table(
            "sphericity",
            "The test of sphericity, and the p-values of the F tests without that assumption",
            ("Source", "W", "p", "ε", "p", "ε", "p"),
            [[test, *cells(view, f"{test}.", keys)] for test in corrected],
            groups=[("", 1), ("Mauchly", 2), ("Greenhouse-Geisser", 2), ("Huynh-Feldt", 2)],
        )


def canonical(view: View, tests: Sequence[str]) -> Iterator[Table]:
    """The dimensions of each test, and the coefficients of each test's first two variates."""
    tests = [test for test in tests if f"{test}.canonical.raw" in view.result]
    if not tests:
        return
    axes = view.result.axes
    dimensions: Iterable[list[Cell]] = (
        [
            test,
            k + 1,
            float(view[f"{test}.eigenvalues"][k]),
            *cells(view, f"{test}.canonical.", "share correlation f df1 df2 p_value", (k,)),
        ]
        for test in tests
        for k in range(view[f"{test}.s"])
    )
    header = ("Source", "Variate", "Eigenvalue", "Share", "Correlation", "F", "df₁", "df₂", "p")
    note = "Each F tests that the variate and all those after it have no correlation with the source."
    yield bounded(Table("canonical", "Canonical variates", header, (), note=note), dimensions)

    shown = min(2, max(view[f"{test}.s"] for test in tests))

    def coefficients(test: str, j: int) -> list[Cell]:
        own = [
            cells(view, f"{test}.canonical.", "standardised structure", (j, k))
            for k in range(min(shown, view[f"{test}.s"]))
        ]
        return [
            test,
            axes[f"{test}.responses"][j],
            *(cell for pair in own for cell in pair),
            *[None] * 2 * (shown - len(own)),
        ]

    table = Table(
        "variates",
        "What the canonical variates are made of",
        ("Source", "Response", *("Standardised", "Structure") * shown),
        (),
        groups=[("", 2), *((f"Variate {k + 1}", 2) for k in range(shown))],
        note="A standardised coefficient is a response's weight in the variate, in residual standard "
        "deviations. A "
        "structure coefficient is its correlation with the variate, among the residuals.",
    )
    yield bounded(
        table, (coefficients(test, j) for test in tests for j in range(len(axes[f"{test}.responses"])))
    )


def variances(view: View) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    if "box_m" in view.result:
        rows.append(
            [
                "Box's M",
                "all",
                "χ²",
                *cells(view, "box_m.", "chi2 df"),
                None,
                *cells(view, "box_m.", "p_value"),
            ]
        )
    for title, symbol, prefix, keys in (
        ("Levene, about the medians", "F", "levene.", "median.f df1 df2 median.p_value"),
        ("Bartlett", "χ²", "bartlett.", "chi2 df df2 p_value"),
    ):
        if prefix + keys.split()[0] in view.result:
            responses = enumerate(view.result.axes["responses"])
            rows += [[title, name, symbol, *cells(view, prefix, keys, (j,))] for j, name in responses]
            break
    header = ("Test", "Response", "Statistic", "Value", "df₁", "df₂", "p")
    if rows:
        caption = f"Tests that the {len(view.result.axes['cells']):,} cells vary alike"
        yield Table("variances", caption, header, rows, note="A small p-value speaks against the assumption.")
    if "welch.f" in view.result:
        responses = enumerate(view.result.axes["responses"])
        rows = [[name, *cells(view, "welch.", "f df1 df2 p_value", (j,))] for j, name in responses]
        caption = "Welch's test of equal means, which allows unequal variances"
        yield Table("welch", caption, ("Response", "F", "df₁", "df₂", "p"), rows)
