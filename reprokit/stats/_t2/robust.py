"""The robust Hotelling test, in which the reweighted MCD takes the place of x̄ and S."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._core import linalg
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.rows import Sample
from ..._core.steps import Steps
from ..._core.text import counted, row_list, vector
from .._inputs import as_sample, as_vector, check_alpha, check_seed
from .._result import Result
from .._shared_steps import (
    BOUNDS,
    define_root,
)
from .._tails import define_p_value
from . import steps as t2
from .mcd import Mcd, reweighted_mcd
from .mcd_factors import f_approximation
from .mcd_null import RobustNull, robust_null
from .mcd_search import is_random


def robust_one_sample(
    data: Any, mu0: Any, alpha: float, combinations: Mapping[str, Any] | None, seed: int, consistency: str
) -> Result:
    """T² from the reweighted MCD is about d × F(p, q): Willems, Pison, Rousseeuw and Van Aelst (2002).

    That gives the p-value. In a small sample it is too small, and the critical value is simulated.
    The ellipsoid and its shadows, the simultaneous intervals, follow from the critical value.
    Nothing gives the
    distribution of a single robust t, and the statistic does not tend to χ², so the t, Bonferroni and
    χ² intervals and the likelihood ratio of the classical test have no counterpart.
    """
    if isinstance(data, Moments):
        raise StatsError(
            "the MCD needs the rows of the data, and a summary does not have them.", option="estimator"
        )
    seed = check_seed(seed)
    sample = as_sample(data)
    n, p = sample.values.shape
    target, low = as_vector(mu0, sample.names, "mu0")
    steps = Steps({"n": n, "p": p, "alpha": check_alpha(alpha), "mu0": target, "seed": seed})
    fit = reweighted_mcd(sample, seed, consistency)
    steps.give("mean", fit.moments.mean)
    steps.give("cov", fit.moments.cov * fit.factor)
    define_root(steps, fit.moments.root * np.sqrt(fit.factor / (fit.moments.n - 1)))
    t2.define_statistic(steps, "n", fit.moments.minus(target, low))
    _define_f_form(steps)
    null = robust_null(n, p, seed, consistency)
    t2.define_f_test(steps, (lambda s: null.critical(s["alpha"])) if null else None)
    if null:
        steps.give("simulated.draws", len(null.draws))
        define_p_value(steps, "simulated.", lambda s: null.tail(s["t2"]))
    t2.define_ellipsoid(steps, "n")
    weights = t2.define_intervals(steps, "n", sample.names, combinations, t2_only=True)
    _define_outliers(steps, sample, fit)
    subject = "the robust mean vector"
    return Result(
        "one-sample",
        steps,
        hypothesis=f"H₀: the mean vector, outliers apart, is μ₀ = {vector(target)}.",
        conclusion=t2.conclusion(steps, subject, "μ₀"),
        axes={"variables": sample.names, "bounds": BOUNDS},
        notes=_notes(sample, fit, seed, null),
        warnings=_warnings(n, p),
        digits=linalg.trusted_digits(linalg.condition(fit.moments.root)),
        details={
            "combinations": weights,
            "size": "n",
            "estimator": "mcd",
            "rows": sample.rows,
            "labels": sample.labels,
            "kept": fit.kept,
        },
    )


def _define_f_form(steps: Steps) -> None:
    steps.define("df1", lambda s: s["p"])
    steps.define("df2", lambda s: f_approximation(s["n"], s["p"])[1])
    steps.define("f_scale", lambda s: f_approximation(s["n"], s["p"])[0])


def _define_outliers(steps: Steps, sample: Sample, fit: Mcd) -> None:
    steps.give("subset", sample.rows[fit.subset])
    steps.give("distances", fit.distances)
    steps.give("cutoff", fit.cutoff)
    steps.define("outliers", lambda s: sample.rows[s["distances"] > s["cutoff"]])


def _notes(sample: Sample, fit: Mcd, seed: int, null: RobustNull | None) -> tuple[str, ...]:
    n, p = sample.values.shape
    left_out = sample.rows[~fit.kept]
    rows = f"all {n:,} rows, as none lies far from"
    if len(left_out):
        rows = f"{fit.moments.n:,} of the {n:,} rows. They leave out {row_list(left_out)}, too far from"
    search = f" The search for those is random, with seed {seed}." if is_random(n, p) else ""
    return (
        f"The mean and covariance are reweighted MCD estimates from {rows} the {len(fit.subset):,} rows "
        f"whose covariance matrix has the least determinant.{search}",
        "The F approximation can reject too often in a sample of this size. So the critical value, the "
        f"decision and the intervals come from {len(null.draws):,} simulated normal samples (seed {seed})."
        if null
        else "The F distribution is an approximation, fitted to simulations of normal data.",
    )


def _warnings(n: int, p: int) -> tuple[str, ...]:
    if n >= 5 * p:
        return ()
    return (
        f"With {n} rows for {counted(p, 'variable')}, the robust test has little power, and "
        f"ordinary rows are often taken for outliers. Use at least {5 * p} rows, or fewer variables.",
    )
