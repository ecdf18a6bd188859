"""Hotelling's T² for one mean vector, for paired differences and for contrasts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..._core.arrays import Floats, is_number
from ..._core.convert import column_keys
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.rows import Sample
from ..._core.steps import Steps
from ..._core.text import counted, find_name, unknown, vector, weighted_sum
from .._distances import cov_root
from .._inputs import (
    as_moments,
    as_sample,
    as_vector,
    check_alpha,
    check_choice,
    has_names,
    require_scaled,
    require_usable,
)
from .._result import Result
from .._shared_steps import (
    BOUNDS,
    define_root,
)
from . import companions
from . import steps as t2


def one_sample(
    data: Any,
    mu0: Any = None,
    *,
    alpha: float = 0.05,
    combinations: Mapping[str, Any] | None = None,
    bonferroni_weights: Any = None,
    estimator: Literal["classical", "mcd"] = "classical",
    seed: int = 0,
    consistency: Literal["current", "robustbase-0.95"] = "current",
) -> Result:
    """Test whether a mean vector is ``mu0`` (zero by default), and give its confidence regions.

    T² = n(x̄ − μ₀)′S⁻¹(x̄ − μ₀) is (n − 1)p/(n − p) × F(p, n − p): Johnson and Wichern (1998), (5-4)
    and (5-5).

    Parameters
    ----------
    data
        A DataFrame, a mapping of columns, an array or ``Moments``.
    mu0
        The mean under H₀, in order or by name.
    alpha
        The level of the test, and one less the confidence of the regions.
    combinations
        Named weight vectors, each of which gets intervals too.
    bonferroni_weights
        Unequal shares of α: a weight for each variable, or weights by name.
    estimator
        ``"mcd"`` gives the robust test of Willems, Pison, Rousseeuw and Van Aelst (2002), which resists
        up to a quarter of outlying rows. It needs rows.
    seed
        The seed of the robust test's random search.
    consistency
        Whose factor scales the robust covariance matrix: that of today's robustbase, or that of its
        releases before 0.99.

    Returns
    -------
    Result
        With ``t2``, ``f``, ``df1``, ``df2``, ``p_value``, ``reject`` and ``intervals.t2`` among others.

    Examples
    --------
    >>> from reprokit import stats
    >>> result = stats.one_sample([[1, 2], [2, 1], [3, 5], [4, 3], [5, 7], [6, 5]], mu0=[0, 0])
    >>> round(result.t2, 3), round(result.p_value, 4)
    (22.453, 0.0332)
    """
    check_choice(estimator, ("classical", "mcd"), "estimator")
    check_choice(consistency, ("current", "robustbase-0.95"), "consistency")
    if estimator == "mcd":
        from .robust import robust_one_sample

        if bonferroni_weights is not None:
            raise StatsError(
                "the robust test has no Bonferroni intervals. Leave out bonferroni_weights.",
                option="bonferroni_weights",
            )
        return robust_one_sample(data, mu0, alpha, combinations, seed, consistency)
    return _test(
        "one-sample", "the mean vector", as_moments(data), mu0, alpha, combinations, bonferroni_weights
    )


def paired(
    first: Any,
    second: Any,
    mu0: Any = None,
    *,
    data: Any = None,
    alpha: float = 0.05,
    combinations: Mapping[str, Any] | None = None,
    bonferroni_weights: Any = None,
) -> Result:
    """The one-sample test of first − second: Johnson and Wichern (1998), section 6.2.

    Parameters
    ----------
    first, second
        Two tables with a row for each pair or, with ``data``, two lists of its columns. Tables with
        the same column names are matched by name, and others by position.
    mu0
        The mean difference under H₀; zero by default.
    data
        A table or ``Moments`` that holds both measurements.
    alpha
        The level of the test, and one less the confidence of the regions.
    combinations
        Named weight vectors, each of which gets intervals too.
    bonferroni_weights
        Unequal shares of α: a weight for each variable, or weights by name.

    Returns
    -------
    Result
        That of ``one_sample`` for the differences, with the columns' own ``measure_means``.

    Examples
    --------
    >>> from reprokit import stats
    >>> after, before = [[2, 3], [4, 2], [6, 9], [8, 5]], [[1, 1], [2, 1], [3, 4], [4, 1]]
    >>> stats.paired(after, before).mean.tolist()
    [2.5, 3.0]
    """
    if data is None:
        moments, names = _side_by_side(first, second)
        first, second = moments.names[: len(names)], moments.names[len(names) :]
        measures = [f"{side}, {name}" for side in ("first", "second") for name in names]
    else:
        first, second = (
            [str(name) for name in np.ravel(np.asarray(side, object))] for side in (first, second)
        )
        if keys := {str(key): key for key in column_keys(data) or ()}:
            used = [*_found(first, list(keys), "first"), *_found(second, list(keys), "second")]
            data = {name: data[keys[name]] for name in used}
        moments = as_moments(data)
        _require_equal_widths(len(first), len(second))
        names = [f"{a} − {b}" for a, b in zip(first, second, strict=True)]
        measures = list(moments.names)
    matrix = _picks(first, moments.names, "first") - _picks(second, moments.names, "second")
    differences = moments.transform(matrix, names)
    return _test(
        "paired",
        "the mean difference",
        differences,
        mu0,
        alpha,
        combinations,
        bonferroni_weights,
        replace(moments, names=tuple(measures)),
        matrix,
    )


def repeated_measures(
    data: Any,
    contrasts: Any = None,
    mu0: Any = None,
    *,
    alpha: float = 0.05,
    combinations: Mapping[str, Any] | None = None,
    bonferroni_weights: Any = None,
) -> Result:
    """The one-sample test of contrasts among the columns: Johnson and Wichern (1998), (6-16).

    Parameters
    ----------
    data
        A table or ``Moments``, with a column for each occasion or condition.
    contrasts
        A row of weights for each contrast, or rows by name. The default is the successive
        differences, second − first and so on, which test that all means are equal.
    mu0
        The contrasts' values under H₀; zero by default.
    alpha
        The level of the test, and one less the confidence of the regions.
    combinations
        Named weight vectors, each of which gets intervals too.
    bonferroni_weights
        Unequal shares of α: a weight for each variable, or weights by name.

    Returns
    -------
    Result
        That of ``one_sample`` for the contrasts, with the columns' own ``measure_means``.

    Examples
    --------
    >>> from reprokit import stats
    >>> result = stats.repeated_measures([[1, 2, 4], [2, 4, 5], [3, 4, 8], [2, 6, 7]])
    >>> result.mean.tolist(), result.df1, result.df2
    ([2.0, 2.0], 2, 2)
    """
    moments = as_moments(data)
    if contrasts is None:
        if moments.p < 2:
            raise StatsError("repeated measures need at least two variables.", option="variables")
        contrasts = np.diff(np.eye(moments.p), axis=0)
    rows = _contrast_rows(contrasts)
    matrix = np.array([as_vector(row, moments.names, "contrasts")[0] for row in rows])
    require_scaled(matrix, moments.root, "contrasts")
    sizes = np.abs(matrix).max(axis=1, keepdims=True)
    if not sizes.all() or np.linalg.matrix_rank(matrix / sizes) < len(matrix):
        raise StatsError(
            "the contrasts are linearly dependent. Leave out the redundant ones.", option="contrasts"
        )
    names = (
        list(map(str, contrasts))
        if isinstance(contrasts, Mapping)
        else [_spell(row, moments.names) for row in matrix]
    )
    contrasted = moments.transform(matrix, names)
    require_usable(contrasted)
    return _test(
        "repeated-measures",
        "the vector of contrasts",
        contrasted,
        mu0,
        alpha,
        combinations,
        bonferroni_weights,
        moments,
        matrix,
    )


def _test(
    method: str,
    subject: str,
    moments: Moments,
    mu0: Any,
    alpha: float,
    combinations: Mapping[str, Any] | None,
    bonferroni_weights: Any,
    measures: Moments | None = None,
    contrasts: Floats | None = None,
) -> Result:
    """``measures`` are the columns of which the variables are these ``contrasts``."""
    require_usable(moments)
    target, low = as_vector(mu0, moments.names, "mu0")
    steps = Steps({"n": moments.n, "p": moments.p, "alpha": check_alpha(alpha), "mu0": target})
    axes = {"variables": moments.names, "bounds": BOUNDS}
    if measures is not None:
        axes["measures"] = measures.names
        companions.define_measures(steps, measures)
        if method == "repeated-measures":
            steps.give("contrasts", contrasts)
            steps.give("measure_cov", measures.cov)
    _define_moments(steps, moments)
    steps.define("df_error", lambda s: s["n"] - 1, "{n} − 1")
    define_root(steps, cov_root(moments))
    t2.define_statistic(steps, "n", moments.minus(target, low))
    t2.define_f_form(steps)
    t2.define_tests(steps)
    t2.define_likelihood_ratio(steps)
    t2.define_ellipsoid(steps, "n")
    weights = t2.define_intervals(steps, "n", moments.names, combinations, bonferroni_weights)
    companions.define_criteria(steps)
    companions.define_univariate(steps)
    if "contrasts" in steps:
        companions.define_sphericity(steps, steps["contrasts"])
    return Result(
        method,
        steps,
        hypothesis=f"H₀: {subject} is μ₀ = {vector(target)}.",
        conclusion=t2.conclusion(steps, subject, "μ₀"),
        axes=axes,
        notes=companions.large_sample_notes(steps),
        **t2.accuracy(steps, moments.from_rows),
        details={"combinations": weights, "size": "n", "contrasts": contrasts},
    )


def _define_moments(steps: Steps, moments: Moments) -> None:
    """Those of contrasts follow the measures' own, should the audit put printed ones in their place."""
    if "contrasts" not in steps:
        steps.give("mean", moments.mean)
        steps.give("cov", moments.cov)
        return
    c = steps["contrasts"]
    steps.define(
        "mean",
        lambda s: c @ s["measure_means"] if s.changed("measure_means") else moments.mean,
        "C {measure_means}",
    )
    steps.define(
        "cov",
        lambda s: c @ s["measure_cov"] @ c.T if s.changed("measure_cov") else moments.cov,
        "C {measure_cov} C′",
    )


def _side_by_side(first: Any, second: Any) -> tuple[Moments, list[str]]:
    a, b = as_sample(first), as_sample(second)
    _require_equal_widths(len(a.names), len(b.names))
    if len(a.values) != len(b.values):
        raise StatsError(
            f"first has {counted(len(a.values), 'row')} and second {len(b.values)}; pairs must match."
        )
    same = set(a.names) == set(b.names)
    order = [b.names.index(name) for name in a.names] if same else list(range(len(b.names)))
    named = has_names(first) and has_names(second) and not same
    names = [f"{x} − {y}" for x, y in zip(a.names, b.names, strict=True)] if named else list(a.names)
    low_a, low_b = (np.zeros_like(s.values) if s.low is None else s.low for s in (a, b))
    values, low = np.hstack([a.values, b.values[:, order]]), np.hstack([low_a, low_b[:, order]])
    return Moments.of(Sample(values, tuple(map(str, range(values.shape[1]))), a.rows, low=low)), names


def _contrast_rows(contrasts: Any) -> list[Any]:
    """A DataFrame's rows keep their names, and a single row may stand alone."""
    if isinstance(contrasts, Mapping):
        rows = list(contrasts.values())
    elif hasattr(contrasts, "iterrows"):
        rows = [row for _, row in contrasts.iterrows()]
    else:
        rows = list(contrasts) if np.iterable(contrasts) else []
        rows = [contrasts] if rows and all(map(is_number, rows)) else rows
    if not rows:
        raise StatsError("contrasts needs at least one row of weights.", option="contrasts")
    return rows


def _require_equal_widths(first: int, second: int) -> None:
    if first != second:
        raise StatsError(
            f"first has {counted(first, 'column')} and second {second}; they must match.", option="second"
        )


def _found(wanted: Sequence[str], names: Sequence[str], option: str) -> list[str]:
    found = [find_name(name, names) for name in wanted]
    if None in found:
        raise StatsError(unknown("column", wanted[found.index(None)], names), option=option)
    return [name for name in found if name is not None]


def _picks(wanted: Sequence[str], names: Sequence[str], option: str) -> Floats:
    return np.eye(len(names))[[names.index(name) for name in _found(wanted, names, option)]]


def _spell(weights: Floats, names: Sequence[str]) -> str:
    """The positive weights come first, so that a difference reads b − a."""
    return weighted_sum(sorted(zip(weights, names, strict=True), key=lambda term: term[0] < 0))
