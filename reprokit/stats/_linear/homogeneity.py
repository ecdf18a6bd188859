"""Whether the cells share their variances and covariances, and a test that does not need it."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.steps import Steps
from ..._core.text import listed, probability
from .._box_m import define_box_m, unequal_covariances
from .._tails import chi2_tail
from .cells import MAX_KEPT_NUMBERS, Cell
from .f_tests import define_f_p_value, define_tails
from .model import Model

CENTRES = ("mean", "median", "trimmed")
MAX_CELLS = 500

_NAMES = {"box_m", "levene", "bartlett", "welch"}
_MOST_RESIDUAL_NUMBERS = 5_000_000
_TRIM = 0.05
# As for Box's M. Below it, the differences are large enough to matter in a sample of ordinary size.
_ALARM = 0.001


def define_homogeneity(model: Model, taken: Collection[str]) -> None:
    """``taken`` has the names of the terms and hypotheses, whose quantities come first."""
    cells = model.cells
    if not cells.factors:
        return
    if reason := _obstacle(model, taken):
        model.notes.append(f"Equal variances are not tested, because {reason}.")
        return
    codes = model.design.codes(cells.factors, list(cells.observed))
    order = [list(cells.observed)[i] for i in np.lexsort(codes.T)]
    sizes = np.array([cells.observed[cell].n for cell in order])
    roots = [linalg.qr_root(cells.observed[cell].root[:, len(cells.products) :]) for cell in order]
    model.axes["cells"] = [", ".join(cell) for cell in order]
    if model.p > 1:
        model.notes.extend(define_box_m(model.steps, sizes.tolist(), roots))
    _define_levene(model, order)
    squares = np.array([np.sum(root**2, axis=0) for root in roots])
    if sizes.min() < 2 or not squares.all():
        model.notes.append("Bartlett's and Welch's tests are not given, because a cell has no variance.")
        return
    variances = squares / (sizes[:, None] - 1)
    _define_bartlett(model.steps, sizes, variances)
    if len(model.design.variables) == 1 and model.design.intercept and not model.settings.within:
        first = cells.observed[order[0]]
        means = np.array([cells.observed[cell].minus(first.mean, first.mean_low) for cell in order])
        _define_welch(model.steps, sizes, means, variances)


def _obstacle(model: Model, taken: Collection[str]) -> str:
    if clashes := [name for name in taken if name.partition(".")[0] in _NAMES]:
        return f"the name {clashes[0]} is needed for the results"
    if len(model.cells.observed) > MAX_CELLS:
        return f"the factors make more than {MAX_CELLS} cells"
    if len(model.cells.observed) == model.cells.n:
        return "each cell has one row"
    return ""


def inequality_warnings(model: Model) -> list[str]:
    steps = model.steps
    if "cells" not in model.axes:
        return []
    found = unequal_covariances(steps)
    test, title = (
        ("levene.median.", "Levene's") if "levene.median.f" in steps else ("bartlett.", "Bartlett's")
    )
    if not found and f"{test}p_value" in steps and (low := steps[f"{test}p_value"] < _ALARM / model.p).any():
        least = steps[f"{test}log10_p"].argmin()
        p_value = probability(steps[f"{test}p_value"][least], steps[f"{test}log10_p"][least])
        names = listed(np.array(model.design.responses, dtype=object)[low], 4)
        found = f"{title} test finds the variances of {names} unequal (p = {p_value})"
    if not found:
        return []
    sizes = [moments.n for moments in model.cells.observed.values()]
    if max(sizes) <= 1.5 * min(sizes):
        harm = "As the cells are of much the same size, the p-values are only moderately affected."
    else:
        harm = f"As the cells have from {min(sizes):,} to {max(sizes):,} rows, the p-values may be far off."
    remedy = " Compare with Welch's test of each response." if "welch.f" in steps else ""
    return [f"{found}, while the tests take them as equal. {harm}{remedy}"]


def _define_levene(model: Model, order: Sequence[Cell]) -> None:
    """Levene (1960) about the means, and Brown and Forsythe (1974) about medians and trimmed means."""
    steps, cells, fit = model.steps, model.cells, model.fit
    if not cells.kept:
        model.notes.append(
            f"Levene's test is not given, because it needs the rows, and they hold over {MAX_KEPT_NUMBERS:,} "
            "numbers."
        )
        return
    rows = [np.sort(cells.deviations(cell)[:, len(cells.products) :], axis=0) for cell in order]
    deviations = {centre: [each - _centre(centre, each) for each in rows] for centre in CENTRES}
    # With covariates or without every interaction, residuals are not deviations from the cells' means.
    if (cells.products or fit.rank < len(order)) and fit.n * len(fit.shift) <= _MOST_RESIDUAL_NUMBERS:
        deviations["residuals"] = fit.residuals(cells)
    sizes = np.array([len(each) for each in rows])
    steps.give("levene.df1", len(order) - 1)
    steps.give("levene.df2", fit.n - len(order))
    for centre, groups in deviations.items():
        between, within = _sums_of_squares([np.abs(group) for group in groups])
        if (within.sum(axis=0) <= 1e-20 * sum(np.sum(group**2, axis=0) for group in groups)).any():
            model.notes.append(
                "Levene's test is left out where the absolute deviations do not vary within the cells."
            )
            continue
        f = f"levene.{centre}.f"
        steps.give(f, between / steps["levene.df1"] / (within.sum(axis=0) / steps["levene.df2"]))
        define_f_p_value(steps, f"levene.{centre}.", f, "levene.df1", "levene.df2")
        if centre == "median":
            shares = within / within.sum(axis=0)
            steps.give(
                "levene.adjusted.df2", 1 / np.sum(shares**2 / np.maximum(sizes - 1, 1)[:, None], axis=0)
            )
            steps.define("levene.adjusted.f", lambda s: s["levene.median.f"])
            define_f_p_value(
                steps, "levene.adjusted.", "levene.adjusted.f", "levene.df1", "levene.adjusted.df2"
            )


def _centre(centre: str, ordered: Floats) -> Floats | float:
    """Of sorted deviations from the mean. As in SPSS, a value that the 5% cut divides counts in part."""
    n = len(ordered)
    if centre == "median":
        return (ordered[(n - 1) // 2] + ordered[n // 2]) / 2
    if centre == "trimmed":
        weights: Floats = np.diff(np.clip(np.arange(n + 1.0), _TRIM * n, (1 - _TRIM) * n))
        return weights @ ordered / weights.sum()
    return 0.0


def _sums_of_squares(groups: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Between the groups, and within each."""
    sizes, means = (
        np.array([len(group) for group in groups]),
        np.array([group.mean(axis=0) for group in groups]),
    )
    within = [np.sum((group - mean) ** 2, axis=0) for group, mean in zip(groups, means, strict=True)]
    return sizes @ (means - sizes @ means / sizes.sum()) ** 2, np.array(within)


def _define_bartlett(steps: Steps, sizes: np.ndarray, variances: Floats) -> None:
    """Bartlett (1937)."""
    df = sizes - 1.0
    statistic = np.maximum(df @ np.log(df @ variances / df.sum() / variances), 0.0)
    steps.give("bartlett.chi2", statistic / (1 + (np.sum(1 / df) - 1 / df.sum()) / (3 * (len(df) - 1))))
    steps.give("bartlett.df", len(df) - 1)
    reads = ("bartlett.chi2", "bartlett.df")
    define_tails(steps, "bartlett.", chi2_tail, reads, "P(χ²({bartlett.df}) > {bartlett.chi2})")


def _define_welch(steps: Steps, sizes: np.ndarray, means: Floats, variances: Floats) -> None:
    """Welch (1951)."""
    k, weights = len(sizes), sizes[:, None] / variances
    shares = weights / weights.sum(axis=0)
    doubt = np.sum((1 - shares) ** 2 / (sizes[:, None] - 1), axis=0) / (k**2 - 1)
    between = np.sum(weights * (means - np.sum(shares * means, axis=0)) ** 2, axis=0)
    steps.give("welch.f", between / ((k - 1) * (1 + 2 * (k - 2) * doubt)))
    steps.give("welch.df1", k - 1)
    steps.give("welch.df2", 1 / (3 * doubt))
    define_f_p_value(steps, "welch.", "welch.f", "welch.df1", "welch.df2")
