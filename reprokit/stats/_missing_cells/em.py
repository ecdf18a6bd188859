"""Maximum-likelihood estimates of a normal mean and covariance matrix from rows with missing cells."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from ..._core import linalg
from ..._core.arrays import EPSILON, Floats, Ints
from ..._core.steps import Steps
from ..._core.text import counted, listed, number
from .._inputs import as_sample, check_choice, check_count, check_share
from .._result import Result
from .._shared_steps import (
    correlations,
    define_sd,
)
from .incomplete import Incomplete
from .iteration import Fit, fit, start_cov
from .little import define_little, little_conclusion

MAX_ITERATIONS = 100_000
MAX_FILLED = 10_000

STARTS = {
    "filled": "the observed means and the covariance matrix of the mean-filled data",
    "diagonal": "the observed means and variances, with zero covariances",
}


def em(
    data: Any,
    *,
    tolerance: float = 1e-10,
    max_iterations: int = 5000,
    steps: int | None = None,
    start: Literal["filled", "diagonal"] = "filled",
) -> Result:
    """Estimate μ and Σ (divisor n) by the EM algorithm of Dempster, Laird and Rubin (1977).

    Parameters
    ----------
    data
        A DataFrame or an array. NaN marks a missing cell, which must be missing at random.
    tolerance
        Stop when an EM step changes no mean or covariance by this much, in observed standard deviations.
    max_iterations
        Give up with a warning after this many.
    steps
        Take exactly this many plain steps instead, as a textbook does.
    start
        ``"filled"`` is the start of Johnson and Wichern (1998), section 5.7. ``"diagonal"`` has the
        observed variances with zero covariances.

    Returns
    -------
    Result
        With ``mean``, ``cov`` and ``loglik``. ``filled`` has the value expected in each of the missing
        ``cells``, and ``mcar.p_value`` is that of Little's (1988) test.

    Examples
    --------
    >>> from math import nan
    >>> from reprokit import stats
    >>> result = stats.em([[nan, 0, 3], [7, 2, 6], [5, 1, 2], [nan, nan, 5]], steps=1)
    >>> result.filled.round(2).tolist()
    [5.73, 6.4, 1.3]
    """
    check_choice(start, list(STARTS), "start")
    tolerance = check_share(tolerance, "tolerance")
    most = check_count(max_iterations, "max_iterations", 1, MAX_ITERATIONS)
    if steps is not None:
        most = check_count(steps, "steps", 1, MAX_ITERATIONS)
    rows = Incomplete(as_sample(data, incomplete=True))
    run = fit(rows, start, tolerance, most, fixed=steps is not None, accelerate=steps is None)
    quantities = _quantities(rows, start, run)
    settled = run.converged and steps is None
    notes = rows.notes() + _acceleration_notes(run) + _define_filled(quantities, rows, run)
    if run.converged:
        notes += define_little(quantities, rows, run.last)
    return Result(
        "em",
        quantities,
        conclusion=_conclusion(run, start, fixed=steps is not None) + little_conclusion(quantities),
        axes={
            "variables": rows.sample.names,
            **(_cell_axes(quantities["cells"], rows) if "cells" in quantities else {}),
        },
        notes=notes,
        warnings=_warnings(rows, run, tolerance, fixed=steps is not None),
        digits=_digits(run) if settled else linalg.trusted_digits(run.last.condition),
        details={"patterns": rows.commonest_patterns(), "start": start, "plain": run.plain},
    )


def _quantities(rows: Incomplete, start: str, run: Fit) -> Steps:
    mean, cov = rows.to_units(run.last.mean), rows.cov_to_units(run.last.cov)
    steps = Steps({"n": rows.n, "p": rows.p, "complete_rows": rows.complete, "patterns": rows.patterns})
    steps.give("missing_cells", int(rows.missing.sum()))
    steps.give("observed.n", rows.counts)
    steps.give("observed.mean", rows.centre)
    steps.give("observed.sd", rows.scale * np.sqrt(rows.counts / (rows.counts - 1)))
    steps.give("start_cov", rows.cov_to_units(start_cov(rows, start)))
    steps.give("mean", mean)
    steps.give("cov", cov)
    define_sd(steps)
    steps.define("correlation", lambda s: correlations(s["cov"]))
    steps.define("sums", lambda s: s["n"] * s["mean"], "{n} × {mean}")
    steps.define("products", _products, "{n} × ({cov} + {mean} {mean}′)")
    steps.give("loglik", run.last.loglik)
    steps.define("deviance", lambda s: -2 * s["loglik"] - rows.counts.sum() * math.log(2 * math.pi))
    steps.give("loglik_path", np.array(run.path))
    steps.give("iterations", len(run.changes))
    steps.give("converged", run.converged)
    steps.give("change", run.changes[-1])
    steps.give("rate", run.rate)
    return steps


def _define_filled(steps: Steps, rows: Incomplete, run: Fit) -> tuple[str, ...]:
    """The values of the last E step, which are those behind ``sums``."""
    if steps["missing_cells"] > MAX_FILLED:
        return (f"The filled cells are not listed, as there are more than {MAX_FILLED:,}.",)
    if steps["missing_cells"]:
        at = run.before
        steps.give("cells", rows.places())
        steps.give(
            "filled", rows.cells(at.mean, rows.expect(at.mean, at.cov, at.precision, at.log_det).deviations)
        )
    return ()


def _cell_axes(cells: Ints, rows: Incomplete) -> dict[str, Sequence[str]]:
    labels = [f"{row}, {rows.sample.names[column - 1]}" for row, column in cells.tolist()]
    return {"cells": labels, "place": ("row", "variable")}


def _acceleration_notes(run: Fit) -> tuple[str, ...]:
    if run.plain == len(run.changes):
        return ()
    return (f"EM was slow, so the iterations after the first {run.plain:,} were quasi-Newton steps.",)


def _products(s: Steps) -> Floats:
    with np.errstate(over="ignore"):
        return s["n"] * (s["cov"] + np.outer(s["mean"], s["mean"]))


def _digits(run: Fit) -> float:
    """The changes still to come are a geometric series, whose sum is the distance to the maximum."""
    # The accelerated steps can only show a rate that is too low.
    rate = run.rate if run.plain == len(run.changes) else 1 - (1 - run.rate) / 10
    # One step shows no rate, so as much again may be to come.
    remaining = run.changes[-1] * (rate / max(1 - rate, 1e-6) if len(run.changes) > 1 else 1)
    return linalg.trusted_digits(max(run.last.condition, remaining / (2 * EPSILON)))


def _conclusion(run: Fit, start: str, *, fixed: bool) -> str:
    count, loglik = len(run.changes), f"The log-likelihood is {number(run.last.loglik, 7)}."
    if fixed:
        short = "" if run.converged else ", and not yet those of maximum likelihood"
        return f"These are the estimates after {counted(count, 'step')} from {STARTS[start]}{short}. {loglik}"
    if run.converged:
        return f"EM converged to the maximum-likelihood estimates in {counted(count, 'iteration')}. {loglik}"
    return f"EM stopped after {counted(count, 'iteration')} without converging. {loglik}"


def _warnings(rows: Incomplete, run: Fit, tolerance: float, *, fixed: bool) -> tuple[str, ...]:
    warnings = []
    if not (run.converged or fixed):
        warnings.append(
            f"EM did not converge in {counted(len(run.changes), 'iteration')}, so these are not the "
            f"maximum-likelihood estimates: the last change was {number(run.changes[-1], 2)} against a "
            f"tolerance of {number(tolerance)}. Raise max_iterations, or use steps if a fixed number is "
            "meant."
        )
    if pairs := rows.unpaired():
        warnings.append(
            f"No row has both of {listed(pairs, 5, 'or of')}. The data cannot determine such a covariance, "
            "and the value shown depends on the start."
        )
    return tuple(warnings)
