"""Hotelling's T² for the difference of two mean vectors."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.steps import Steps
from ..._core.text import counted, find_name, listed, probability, vector
from .._box_m import define_box_m, unequal_covariances
from .._distances import cov_root
from .._inputs import (
    as_moments,
    as_vector,
    check_alpha,
    check_choice,
    has_names,
    match_by_name,
    require_usable,
)
from .._result import Result
from .._shared_steps import (
    BOUNDS,
    define_root,
)
from . import companions
from . import steps as t2


def two_sample(
    a: Any,
    b: Any,
    mu0: Any = None,
    *,
    covariance: Literal["pooled", "unequal"] = "pooled",
    df_rule: Literal["krishnamoorthy-yu", "johnson-wichern"] = "krishnamoorthy-yu",
    levels: Sequence[str] = ("a", "b"),
    alpha: float = 0.05,
    combinations: Mapping[str, Any] | None = None,
    bonferroni_weights: Any = None,
) -> Result:
    """Test whether mean(a) − mean(b) is ``mu0``: Johnson and Wichern (1998), section 6.3.

    Parameters
    ----------
    a, b
        The two samples, as tables or ``Moments``. Named columns are matched by name.
    mu0
        The difference under H₀; zero by default.
    covariance
        With ``"unequal"``, ``cov`` is S₁/n₁ + S₂/n₂ and the F test is approximate.
    df_rule
        Its degrees of freedom. Those of Krishnamoorthy and Yu (2004) are Welch's when p = 1. Johnson and
        Wichern's sixth edition has nᵢ for that paper's nᵢ − 1.
    levels
        The names of the two groups.
    alpha
        The level of the test, and one less the confidence of the regions.
    combinations
        Named weight vectors, each of which gets intervals too.
    bonferroni_weights
        Unequal shares of α: a weight for each variable, or weights by name.

    Returns
    -------
    Result
        That of ``one_sample`` for the ``difference``, with ``group_means`` and Box's test, ``box_m``.

    Examples
    --------
    >>> from reprokit import stats
    >>> a = [[1, 2], [2, 1], [3, 5], [4, 3], [5, 7], [6, 5]]
    >>> b = [[4, 3], [5, 6], [7, 4], [8, 9], [6, 8], [9, 7]]
    >>> round(stats.two_sample(a, b).t2, 3)
    7.719
    """
    check_choice(covariance, ("pooled", "unequal"), "covariance")
    check_choice(df_rule, ("krishnamoorthy-yu", "johnson-wichern"), "df_rule")
    if np.ndim(levels) != 1 or len(levels) != 2:
        raise StatsError("levels must be the names of the two groups.", option="levels")
    levels = [str(level) for level in levels]
    one, two = as_moments(a), as_moments(b)
    one, two = _matched(one, two, match_by_name(a, b, (one.names, two.names)))
    for group, level in zip((one, two), levels, strict=True):
        if group.n < 2:
            raise StatsError(
                f"group '{level}' has only one row. Each group needs at least two.", option="levels"
            )
    target, low = as_vector(mu0, one.names, "mu0")
    test = partial(_test, one, two, levels, (target, low), check_alpha(alpha), df_rule)
    steps = test(covariance)
    if covariance == "pooled":
        t2.define_likelihood_ratio(steps)
        companions.define_criteria(steps)
    t2.define_ellipsoid(steps, "effective_n")
    weights = t2.define_intervals(steps, "effective_n", one.names, combinations, bonferroni_weights)
    companions.define_groups(steps)
    companions.define_univariate(steps, welch=covariance == "unequal")
    notes = companions.large_sample_notes(steps) + define_box_m(steps, (one.n, two.n), (one.root, two.root))
    # Levels that are numbers would read as a subtraction.
    first, second = (level if level[:1].isalpha() else f"group {level}" for level in levels)
    subject = f"the difference of the mean vectors, {first} − {second},"
    return Result(
        "two-sample",
        steps,
        hypothesis=f"H₀: {subject} is μ₀ = {vector(target)}.",
        conclusion=t2.conclusion(steps, subject, "μ₀"),
        axes={"variables": one.names, "bounds": BOUNDS, "levels": tuple(levels)},
        notes=notes,
        warnings=_pooled_warnings(steps, test) if covariance == "pooled" else _unequal_warnings(steps),
        **t2.accuracy(steps, one.from_rows and two.from_rows),
        details={
            "combinations": weights,
            "size": "effective_n",
            "covariance": covariance,
            "df_rule": df_rule,
        },
    )


def _test(
    one: Moments,
    two: Moments,
    levels: Sequence[str],
    mu0: tuple[Floats, Floats],
    alpha: float,
    df_rule: str,
    covariance: str,
) -> Steps:
    target, low = mu0
    difference = one.minus(two.mean, two.mean_low)
    steps = Steps({"n1": one.n, "n2": two.n, "p": one.p, "alpha": alpha, "mu0": target})
    for name, value in {"mean1": one.mean, "mean2": two.mean, "cov1": one.cov, "cov2": two.cov}.items():
        steps.give(name, value)
    steps.define("n", lambda s: s["n1"] + s["n2"], "{n1} + {n2}")
    steps.define(
        "difference",
        lambda s: s["mean1"] - s["mean2"] if s.changed("mean1") | s.changed("mean2") else difference,
        "{mean1} − {mean2}",
    )
    steps.define("mean", lambda s: s["difference"], "{difference}")
    root = _pool(steps, one, two) if covariance == "pooled" else _welch(steps, one, two, levels, df_rule)
    define_root(steps, root)
    t2.define_statistic(
        steps, "effective_n", ((one.mean - two.mean) - target) + (one.mean_low - two.mean_low - low)
    )
    t2.define_f_form(steps)
    t2.define_tests(steps)
    return steps


def _matched(one: Moments, two: Moments, by_name: bool) -> tuple[Moments, Moments]:
    if by_name:
        order = [find_name(name, two.names) for name in one.names]
        if set(order) != set(two.names):
            raise StatsError(
                f"the samples have different variables: {listed(one.names)} against {listed(two.names)}. "
                "Give them the same names.",
                option="data",
            )
        two = two.select([name for name in order if name is not None])
    elif one.p != two.p:
        raise StatsError(f"one sample has {counted(one.p, 'variable')} and the other {two.p}.", option="data")
    names = one.names if has_names(one) or not has_names(two) else two.names
    return replace(one, names=names), replace(two, names=names)


def _pool(steps: Steps, one: Moments, two: Moments) -> Floats:
    n, p = one.n + two.n, one.p
    if n < p + 2:
        raise StatsError(
            f"too few rows: n = {one.n} + {two.n} with p = {counted(p, 'variable')}. "
            f"At least {p + 2} rows are needed in all."
        )
    root = linalg.qr_root(np.vstack([one.root, two.root])) / np.sqrt(n - 2)
    linalg.require_independent(root, one.names, " within the groups")
    steps.define("df_error", lambda s: s["n"] - 2, "{n} − 2")
    steps.define("effective_n", lambda s: s["n1"] * s["n2"] / s["n"], "{n1} × {n2} / {n}")
    steps.define(
        "cov",
        lambda s: ((s["n1"] - 1) * s["cov1"] + (s["n2"] - 1) * s["cov2"]) / (s["n"] - 2),
        "(({n1} − 1) × {cov1} + ({n2} − 1) × {cov2}) / ({n} − 2)",
    )
    return root


def _welch(steps: Steps, one: Moments, two: Moments, levels: Sequence[str], df_rule: str) -> Floats:
    for group, level in zip((one, two), levels, strict=True):
        require_usable(group, f" in group '{level}'")
    lost = 1 if df_rule == "krishnamoorthy-yu" else 0

    def df(s: Steps) -> float:
        total = 0.0
        for i, group in enumerate((one, two), 1):
            n, printed = s[f"n{i}"], s.changed(f"cov{i}")
            root = linalg.cholesky_root(s[f"cov{i}"]) if printed else cov_root(group)
            half = linalg.whiten(s["_root"], root.T)
            share = half @ half.T / n
            total += (np.sum(share**2) + np.trace(share) ** 2) / (n - lost)
        return (s["p"] + s["p"] ** 2) / total

    steps.give("effective_n", 1)
    steps.define("cov", lambda s: s["cov1"] / s["n1"] + s["cov2"] / s["n2"], "{cov1} / {n1} + {cov2} / {n2}")
    steps.define("df_error", df)
    return linalg.qr_root(np.vstack([group.root / np.sqrt(group.n * (group.n - 1)) for group in (one, two)]))


def _pooled_warnings(steps: Steps, test: Callable[[str], Steps]) -> tuple[str, ...]:
    if finding := unequal_covariances(steps):
        return (
            f"{finding}, while the pooled test takes them as equal. Compare with 'covariance: unequal', "
            "above all if the groups differ in size.",
        )
    # In groups of unequal size, a difference that Box's test seldom finds can triple the level.
    if steps["reject"] and steps["n1"] != steps["n2"] and "box_m" in steps:
        other = test("unequal")
        if not other["reject"]:
            return (
                "The pooled test rejects H₀ only by taking the covariance matrices as equal, which matters "
                "when the groups differ in size. With 'covariance: unequal', p = "
                f"{probability(other['p_value'], other['log10_p'])}.",
            )
    return ()


def _unequal_warnings(steps: Steps) -> tuple[str, ...]:
    least = 3 * steps["p"]
    if min(steps["n1"], steps["n2"]) >= least:
        return ()
    return (
        "A group is too small for the approximate F, which may then reject more often than α says. "
        f"With {counted(steps['p'], 'variable')}, each group should have at least {least} rows.",
    )
