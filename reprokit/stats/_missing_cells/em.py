"""Maximum-likelihood estimates of a normal mean and covariance matrix from rows with missing cells."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from ..._core import linalg
from ..._core.arrays import EPSILON, Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import counted, listed, number
from .._inputs import as_sample, check_choice, check_count, check_share
from .._result import Result
from .._shared_steps import (
    define_sd,
)
from .incomplete import Incomplete

MAX_ITERATIONS = 100_000

STARTS = {
    "filled": "the observed means and the covariance matrix of the mean-filled data",
    "diagonal": "the observed means and variances, with zero covariances",
}

# The condition number of Σ beyond which its inverse has too few digits to iterate with.
_SINGULAR = 1e12


class Iterate(NamedTuple):
    """Standardised estimates, with the log-likelihood of the data in their own units."""

    mean: Floats
    cov: Floats
    loglik: float
    log_det: float
    condition: float


class Fit(NamedTuple):
    """The last iterate, the log-likelihood from the start on, and the size of each step."""

    last: Iterate
    path: list[float]
    changes: list[float]
    converged: bool


def em(
    data: Any,
    *,
    tolerance: float = 1e-10,
    max_iterations: int = 5000,
    steps: int | None = None,
    start: Literal["filled", "diagonal"] = "filled",
) -> Result:
    """Estimate μ and Σ (divisor n) by the EM algorithm of Dempster, Laird and Rubin (1977).

    NaN marks a missing cell, which must be missing at random. Iteration stops when no mean or
    covariance changes by ``tolerance``, in observed standard deviations, or else after exactly
    ``steps``. The ``filled`` start is that of Johnson and Wichern (1998), section 5.7, and
    ``diagonal`` has the observed variances with zero covariances.
    """
    check_choice(start, list(STARTS), "start")
    tolerance = check_share(tolerance, "tolerance")
    most = check_count(max_iterations, "max_iterations", 1, MAX_ITERATIONS)
    if steps is not None:
        most = check_count(steps, "steps", 1, MAX_ITERATIONS)
    rows = Incomplete(as_sample(data, incomplete=True))
    run = fit(rows, start, tolerance, most, fixed=steps is not None)
    quantities = _quantities(rows, start, run)
    settled = run.converged and steps is None
    return Result(
        "em",
        quantities,
        conclusion=_conclusion(run, start, fixed=steps is not None),
        axes={"variables": rows.sample.names},
        notes=rows.notes(),
        warnings=_warnings(rows, run, tolerance, fixed=steps is not None),
        digits=_digits(run, quantities["rate"]) if settled else linalg.trusted_digits(run.last.condition),
        details={"patterns": rows.commonest_patterns(), "start": start},
    )


def fit(rows: Incomplete, start: str, tolerance: float, most: int, *, fixed: bool = False) -> Fit:
    sequence = iterates(rows, start)
    last = next(sequence)
    path, changes, converged = [last.loglik], list[float](), False
    while len(changes) < most and (fixed or not converged):
        new = next(sequence)
        path.append(new.loglik)
        changes.append(float(max(np.abs(new.mean - last.mean).max(), np.abs(new.cov - last.cov).max())))
        reachable = max(tolerance, 8 * EPSILON * new.condition)
        # On the way to a singular Σ the estimates settle while the determinant keeps falling.
        converged = changes[-1] < reachable and abs(new.log_det - last.log_det) < math.sqrt(reachable)
        last = new
    return Fit(last, path, changes, converged)


def iterates(rows: Incomplete, start: str) -> Iterator[Iterate]:
    """The start, and then the estimates after each E and M step, without end."""
    mean, cov = np.zeros(rows.p), _start(rows, start)
    while True:
        current, sums, products = expect(rows, mean, cov)
        yield current
        shift = sums / rows.n
        mean, cov = mean + shift, products / rows.n - np.outer(shift, shift)
        cov = (cov + cov.T) / 2


def expect(rows: Incomplete, mean: Floats, cov: Floats) -> tuple[Iterate, Floats, Floats]:
    """The E step: the expected sufficient statistics about ``mean``, and the log-likelihood there."""
    root, condition = _factorise(rows, cov)
    white = linalg.whiten(root, np.eye(rows.p))
    precision = white.T @ white
    filled = rows.fill(mean[None], precision[None])
    sums, products = (part[0] for part in rows.statistics(mean[None], filled.deviations))
    # A row's observed part has the same squared distance as the row filled with conditional means,
    # and its determinant is |Σ| over that of the conditional covariance matrix.
    log_det = linalg.log_det(root)
    constant = rows.counts @ (math.log(2 * math.pi) + 2 * np.log(rows.scale))
    loglik = -(constant + rows.n * log_det - filled.log_det + np.sum(precision * products)) / 2
    return Iterate(mean, cov, float(loglik), log_det, condition), sums, products + filled.cov


def _start(rows: Incomplete, start: str) -> Floats:
    if start == "filled":
        return rows.start.cross_products / rows.n
    return np.diag(rows.counts / (rows.counts - 1))


def _factorise(rows: Incomplete, cov: Floats) -> tuple[Floats, float]:
    eigenvalues = np.linalg.eigvalsh(cov)
    if eigenvalues[0] * _SINGULAR > eigenvalues[-1]:
        return linalg.cholesky_root(cov), float(eigenvalues[-1] / eigenvalues[0])
    weights = np.abs(np.linalg.eigh(cov)[1][:, 0])
    involved = np.flatnonzero(weights > 1e-3 * weights.max())
    together = int((~rows.missing[:, involved]).all(axis=1).sum())
    names = listed(f"'{rows.sample.names[j]}'" for j in involved)
    raise StatsError(
        f"the likelihood has no maximum that can be computed: {names} are linearly related, or very nearly, "
        f"in the {counted(together, 'row')} in which all of them are observed, so the covariance matrix "
        "becomes singular. Add rows or leave one of them out; to follow a textbook's example, give em a "
        "fixed number of steps."
    )


def _quantities(rows: Incomplete, start: str, run: Fit) -> Steps:
    mean, cov = rows.to_units(run.last.mean), rows.cov_to_units(run.last.cov)
    steps = Steps({"n": rows.n, "p": rows.p, "complete_rows": rows.complete, "patterns": rows.patterns})
    steps.give("missing_cells", int(rows.missing.sum()))
    steps.give("observed.n", rows.counts)
    steps.give("observed.mean", rows.centre)
    steps.give("observed.sd", rows.scale * np.sqrt(rows.counts / (rows.counts - 1)))
    steps.give("start_cov", rows.cov_to_units(_start(rows, start)))
    steps.give("mean", mean)
    steps.give("cov", cov)
    define_sd(steps)
    steps.define("correlation", lambda s: s["cov"] / np.outer(s["sd"], s["sd"]))
    steps.define("sums", lambda s: s["n"] * s["mean"], "{n} × {mean}")
    steps.define("products", _products, "{n} × ({cov} + {mean} {mean}′)")
    steps.give("loglik", run.last.loglik)
    steps.define("deviance", lambda s: -2 * s["loglik"] - rows.counts.sum() * math.log(2 * math.pi))
    steps.give("loglik_path", np.array(run.path))
    steps.give("iterations", len(run.changes))
    steps.give("converged", run.converged)
    steps.give("change", run.changes[-1])
    steps.give("rate", _rate(run))
    return steps


def _products(s: Steps) -> Floats:
    with np.errstate(over="ignore"):
        return s["n"] * (s["cov"] + np.outer(s["mean"], s["mean"]))


def _rate(run: Fit) -> float:
    """The ratio of successive changes, from the last ones that rounding error has not blurred."""
    clear = [change for change in run.changes if change > 1e3 * EPSILON * run.last.condition]
    return min(1.0, clear[-1] / clear[-2]) if len(clear) > 1 else 0.0


def _digits(run: Fit, rate: float) -> float:
    """The changes still to come are a geometric series, whose sum is the distance to the maximum."""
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
