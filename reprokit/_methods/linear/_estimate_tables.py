"""The tables of a linear model's estimates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._core.text import percent
from ..._declare.blocks import Cell, Table
from ..._declare.view import View
from ...stats._linear.design import crossed
from ...stats._linear.margins import Margin
from ...stats._linear.post_hoc import ADJUSTMENTS
from ._plots import outermost
from ._test_tables import bounded, cells

_MOST_TERMS = 3
_MOST_GROUPS = 30
_BOUNDS = ("Lower", "Upper")


def _interval(view: View, prefix: str, index: tuple[int, ...]) -> list[Cell]:
    return [*cells(view, prefix, "interval", (*index, 0)), *cells(view, prefix, "interval", (*index, 1))]


def _confidence(view: View) -> str:
    return f"{percent(1 - view['alpha'])} intervals"


def _by_measure(table: Table, measures: Sequence[str], rows: Iterator[list[Cell]]) -> Table:
    """Each row starts with its measure, which is left out when there is only one."""
    if len(measures) == 1:
        return bounded(table, (row[1:] for row in rows))
    return bounded(replace(table, header=("Response", *table.header)), rows)


def coefficients(view: View) -> Table:
    names, responses = view.labels("coefficients")
    regression = view.result.method == "regression" and "coefficients.vif" in view.result
    predictors = {name: i for i, name in enumerate(view.result.axes.get("predictors", ()))}

    def row(i: int, j: int) -> list[Cell]:
        estimate, *rest = cells(
            view, "", "coefficients coefficients.se coefficients.t coefficients.p_value", (i, j)
        )
        row = [responses[j], names[i], "aliased" if estimate is None else estimate, *rest]
        row += _interval(view, "coefficients.", (i, j))
        if regression and (k := predictors.get(names[i])) is not None:
            return [*row, float(view["coefficients.standardised"][k, j]), float(view["coefficients.vif"][k])]
        return [*row, None, None] if regression else row

    baseline = "Each factor's first level is its baseline. " if view.result.details["design"].levels else ""
    table = Table(
        "coefficients",
        f"Coefficients{f' for {responses[0]}' if len(responses) == 1 else ''}, with {_confidence(view)}",
        (
            "Coefficient",
            "Estimate",
            "SE",
            "t",
            "p",
            *_BOUNDS,
            *(("Standardised", "VIF") if regression else ()),
        ),
        (),
        note=f"{baseline}{_kind_of_errors(view)}The p-values and intervals are for each coefficient alone.",
    )
    return _by_measure(
        table, responses, (row(i, j) for j in range(len(responses)) for i in range(len(names)))
    )


def _kind_of_errors(view: View) -> str:
    errors = view.result.details.get("errors")
    if errors is None or errors.vcov == "classical":
        return ""
    kind = f"clustered by {errors.cluster}" if errors.cluster else "robust"
    return f"The standard errors are {kind} ({errors.vcov.upper()}). "


def fit(view: View) -> Table:
    test = "f p_value" if view["p"] == 1 else "model_f model_p_value"
    rows: list[list[Cell]] = [
        [name, *cells(view, "", f"mean residual_sd r_squared adjusted_r_squared {test}", (j,))]
        for j, name in enumerate(view.result.axes["responses"])
    ]
    about = (
        "" if view.result.details["design"].intercept else " With no intercept, R² is measured about zero."
    )
    if "within.r_squared" in view.result:
        within = view["within.r_squared"]
        about = f" It leaves out the absorbed effects. R² includes them, and within them is {within:.4f}."
    return Table(
        "fit",
        f"The fit to {view['n']:,} observations",
        ("Response", "Mean", "Residual SD", "R²", "Adjusted R²", "F", "p"),
        rows,
        note=f"F tests the whole model, on {view['df_model']:,} and {view['df_error']:,} degrees of "
        f"freedom.{about}",
    )


def contrasts(view: View) -> Iterator[Table]:
    names = [name for name in view.result.details["hypotheses"] if f"{name}.estimate" in view.result]

    def rows() -> Iterator[list[Cell]]:
        for name in names:
            combinations, responses = view.labels(f"{name}.estimate")
            for i, j in np.ndindex(len(combinations), len(responses)):
                numbers = cells(view, f"{name}.", "estimate se", (i, j))
                yield [
                    name,
                    combinations[i],
                    responses[j],
                    *numbers,
                    *_interval(view, f"{name}.estimate.", (i, j)),
                ]

    if names:
        header = ("Hypothesis", "Combination", "Response", "Estimate", "SE", *_BOUNDS)
        yield bounded(
            Table("contrasts", f"Contrasts, with {_confidence(view)} for each alone", header, ()), rows()
        )


def pairs(view: View) -> Iterator[Table]:
    for position, (term, adjustment) in enumerate(
        list(view.result.details["post_hoc"].items())[: 2 * _MOST_TERMS], 1
    ):
        yield _pairs(view, position, term, adjustment)


def _pairs(view: View, position: int, term: str, adjustment: str) -> Table:
    prefix = f"{term}.pairs."
    labels, measures = view.labels(f"{prefix}difference")
    rows = (
        [
            measure,
            label,
            *cells(view, prefix, "difference se t p_value", (i, j)),
            *_interval(view, prefix, (i, j)),
        ]
        for j, measure in enumerate(measures)
        for i, label in enumerate(labels)
    )
    notes = (
        ["The adjustment is made for each response by itself."]
        if len(measures) > 1 and adjustment != "none"
        else []
    )
    notes += ["The intervals are Bonferroni's."] if adjustment == "holm" else []
    caption = f"Pairs of means of {term}, with {_confidence(view)}: {ADJUSTMENTS[adjustment]}"
    table = Table(
        f"pairs-{position}",
        caption,
        ("Pair", "Difference", "SE", "t", "p", *_BOUNDS),
        (),
        note=" ".join(notes),
    )
    return _by_measure(table, measures, rows)


def means(view: View) -> Iterator[Table]:
    """The observed and the least-squares means of the terms that no other term of factors contains."""
    margins = [
        margin for margin in view.result.details["margins"] if f"{margin.name}.observed.n" in view.result
    ]
    margins = [margin for margin in margins if margin.size <= _MOST_GROUPS] or margins
    for position, margin in enumerate(outermost(margins)[:_MOST_TERMS], 1):
        yield _means(view, position, margin)


def _means(view: View, position: int, margin: Margin) -> Table:
    term, axes = margin.name, view.result.axes
    filled, replicated, estimated = (
        {label: i for i, label in enumerate(axes.get(f"{term}.{key}", ()))}
        for key in ("cells", "replicated", "groups")
    )

    def row(label: str, group: str, j: int) -> list[Cell]:
        row: list[Cell] = [label, 0, *[None] * 6]
        if label in filled:
            row[1] = int(view[f"{term}.observed.n"][filled[label]])
            row[2] = float(view[f"{term}.observed.mean"][filled[label], j])
        if label in replicated:
            row[3] = float(view[f"{term}.observed.sd"][replicated[label], j])
        if group in estimated:
            at = (estimated[group], j)
            row[4:] = *cells(view, f"{term}.", "means means_se", at), *_interval(view, f"{term}.means.", at)
        return row

    names = list(zip(margin.labels(), crossed(margin.levels), strict=True))
    measures = axes[f"{term}.measures"]
    table = Table(
        f"groups-{position}",
        f"Means by {term}",
        ("Group", "n", "Mean", "SD", "Mean", "SE", *_BOUNDS),
        (),
        groups=[
            ("", 1 if len(measures) == 1 else 2),
            ("Observed", 3),
            (f"Least squares, with {_confidence(view)}", 4),
        ],
    )
    return _by_measure(
        table, measures, ([measure, *row(*pair, j)] for j, measure in enumerate(measures) for pair in names)
    )
