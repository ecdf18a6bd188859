"""Student's and Welch's t tests, of each variable by itself."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from scipy import special

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import listed, number, percent, probability
from .._inputs import as_vector, check_alpha, check_choice, has_names
from .._result import Result
from .._shared_steps import BOUNDS, around, require_comparable
from .._sources import (
    Missing,
    Names,
    Source,
    as_names,
    as_source,
    complete_part,
    notes_of,
    read_rows,
    split_rows,
)
from .student import Direction, define_t_test, noncentrality_interval, t_points, t_tails
from .t_samples import Samples, one_sample, pairs, two_groups, two_sources

_RELATIONS = {"two-sided": "differs from", "less": "is less than", "greater": "is greater than"}


def t_test(
    data: Any,
    other: Any = None,
    *,
    mu0: Any = None,
    group: str | None = None,
    levels: Sequence[Any] | None = None,
    first: Names | None = None,
    second: Names | None = None,
    variance: Literal["unequal", "pooled"] = "unequal",
    alternative: Direction = "two-sided",
    alpha: float = 0.05,
    variables: Names | None = None,
    missing: Missing = "error",
) -> Result:
    """Test a mean, or the difference of two means, for each variable by itself.

    Parameters
    ----------
    data : DataFrame, mapping of columns, array or Moments
    other : optional
        A second, independent sample. The difference is ``data`` minus ``other``.
    mu0 : number, list or mapping, optional
        The mean or the difference under H₀, for all variables or for each. It is 0 by default.
    group, levels : optional
        The column that tells two groups apart, and the groups (a, b), which are compared as a − b.
    first, second : str or list of str, optional
        Paired columns. The differences ``first`` − ``second`` are tested.
    variance : {"unequal", "pooled"}
        Welch's test or Student's, for two groups.
    alternative : {"two-sided", "less", "greater"}
    alpha : float
        The significance level. Intervals have confidence 1 − ``alpha``.
    variables : list of str, optional
        The columns to test; by default every numeric one.
    missing : {"error", "drop", "pairwise"}
        With "pairwise", each test has every row that holds its own columns.

    Returns
    -------
    Result
        ``t``, ``df``, ``p_value``, ``interval``, ``d``, ``g`` and more, with a cell for each variable.

    Examples
    --------
    >>> from reprokit import stats
    >>> result = stats.t_test([1, 2, 3, 4, 5, 6], [4, 5, 7, 8, 6, 9])
    >>> result.t.round(3).tolist(), result.df.tolist()
    ([-2.777], [10.0])
    """
    check_choice(variance, ("unequal", "pooled"), "variance")
    check_choice(alternative, tuple(_RELATIONS), "alternative")
    steps = Steps({"alpha": check_alpha(alpha)})
    sources = [as_source(each, variables, missing) for each in ([data] if other is None else [data, other])]
    names = None if levels is None else as_names(levels, "levels")
    _check_design(other is not None, group, names, first, second)
    if other is not None:
        by_name = all(hasattr(each, "frames") or has_names(each) for each in (data, other))
        samples = two_sources(sources, names or ["a", "b"], by_name, variance == "pooled")
    elif group is not None:
        group = sources[0].column(str(group), "group")
        samples = two_groups(sources[0], group, names, variance == "pooled")
    elif first is not None and second is not None:
        samples = pairs(sources[0], first, second)
    else:
        samples = one_sample(sources[0])
    reasons = listed(samples.refused.values(), 5)
    if not samples.kept:
        raise StatsError(f"there is nothing to test: {reasons}.")
    target, low = _target(mu0, samples)
    steps.give("mu0", target)
    axes: dict[str, Sequence[str]] = {"variables": tuple(samples.kept), "bounds": BOUNDS}
    notes = [note for source in sources for note in notes_of(source)]
    if samples.design == "two-sample":
        notes += _define_two_samples(steps, samples, variance, low)
        axes["groups"] = tuple(samples.levels)
        if group is not None:
            notes += _define_levene(steps, sources[0], group, samples)
    else:
        _define_one_sample(steps, samples, low)
    if samples.design == "paired":
        axes["columns"] = _define_columns(steps, samples)
    _define_test(steps, alternative, "mean" if samples.design == "one-sample" else "difference")
    notes += _define_effect_sizes(steps)
    if len(samples.kept) > 1:
        notes.append("Each variable is tested by itself, and no p-value is adjusted for the other tests.")
    hypothesis, conclusion = _in_words(steps, samples, alternative)
    return Result(
        "t-test",
        steps,
        hypothesis=hypothesis,
        conclusion=conclusion,
        axes=axes,
        notes=tuple(notes),
        warnings=(f"Not tested: {reasons}.",) if reasons else (),
        digits=10,
        details={
            "design": samples.design,
            "variance": variance,
            "alternative": alternative,
            "variables": samples.variables,
            "columns": samples.columns,
            "tested": samples.tested,
        },
    )


def _check_design(two: bool, group: Any, levels: Sequence[str] | None, first: Any, second: Any) -> None:
    if (first is None) != (second is None):
        raise StatsError(
            "a paired test needs both first and second.", option="second" if first is None else "first"
        )
    if two + (group is not None) + (first is not None) > 1:
        raise StatsError(
            "give only one of these: group, first and second, or two data sets.",
            option="first" if group is None else "group",
        )
    if levels is not None and group is None and not two:
        raise StatsError("levels needs group, the column that holds them.", option="levels")
    if levels is not None and len(levels) != 2:
        raise StatsError(f"levels must name two groups, not {len(levels)}.", option="levels")


def _target(mu0: Any, samples: Samples) -> tuple[Floats, Floats]:
    """One value serves all the variables."""
    if mu0 is not None and not hasattr(mu0, "keys") and np.size(mu0) == 1:
        mu0 = np.ravel(mu0).tolist() * len(samples.variables)
    high, low = as_vector(mu0, samples.variables, "mu0")
    return high[samples.tested], low[samples.tested]


def _define_departure(steps: Steps, estimate: str, exact: Floats) -> None:
    """``exact`` is the estimate less mu0, computed without the loss of a shared offset."""
    require_comparable(exact, steps["sd"])
    steps.define(
        "_departure", lambda s: s[estimate] - s["mu0"] if s.changed(estimate) | s.changed("mu0") else exact
    )


def _define_one_sample(steps: Steps, samples: Samples, target_low: Floats) -> None:
    n, mean, low, sd = samples.column()
    estimate = "difference" if samples.design == "paired" else "mean"
    for name, value in {"n": n, estimate: mean, "sd": sd}.items():
        steps.give(name, value)
    _define_departure(steps, estimate, (mean - steps["mu0"]) + (low - target_low))
    if estimate == "mean":
        steps.define("difference", lambda s: s["_departure"], "{mean} − {mu0}")
    steps.define("se", lambda s: s["sd"] / np.sqrt(s["n"]), "{sd} / √{n}")
    steps.define("df", lambda s: s["n"] - 1, "{n} − 1")
    steps.define("_effect_df", lambda s: s["n"] - 1)
    steps.define("_effect_n", lambda s: s["n"])


def _define_columns(steps: Steps, samples: Samples) -> list[str]:
    """Each paired column's own statistics, and the pairs' correlations. Returns the columns' names."""
    columns = dict.fromkeys(
        (each.names[j], each.n, each.mean[j], np.sqrt(each.cov[j, j]))
        for (each,) in samples.kept.values()
        for j in (1, 2)
    )
    names, *values = zip(*columns, strict=True)
    for name, value in zip(("n", "mean", "sd"), values, strict=True):
        steps.give(f"columns.{name}", np.array(value))
    define_mean_interval(steps, "columns.")
    sd = np.array([samples.column(position=j)[3] for j in (1, 2)])
    steps.give("_pair_sd", sd)
    if sd.all():
        cov = np.array([each.cov[1, 2] for (each,) in samples.kept.values()])
        steps.give("r", np.clip(cov / sd[0] / sd[1], -1, 1))
    return list(names)


def define_mean_interval(steps: Steps, prefix: str) -> None:
    """The standard error and t interval of ``PREFIXmean``, from ``PREFIXsd`` and ``PREFIXn``."""
    n, mean, sd, se = (f"{prefix}{name}" for name in ("n", "mean", "sd", "se"))
    steps.define(se, lambda s: s[sd] / np.sqrt(s[n]), f"{{{sd}}} / √{{{n}}}")
    steps.define(f"{prefix}interval", lambda s: around(s[mean], t_points(s["alpha"] / 2, s[n] - 1) * s[se]))


def _define_two_samples(steps: Steps, samples: Samples, variance: str, target_low: Floats) -> list[str]:
    n, mean, low, sd = (np.array(both) for both in zip(samples.column(0), samples.column(1), strict=True))
    steps.give("groups.n", n)
    steps.give("groups.mean", mean)
    spread = "groups.sd" if n.min() > 1 else "_sd"
    steps.give(spread, sd)
    if n.min() > 1:
        define_mean_interval(steps, "groups.")
    steps.define("n", lambda s: s["groups.n"].sum(axis=0))
    exact = (mean[0] - mean[1]) + (low[0] - low[1])
    steps.define(
        "difference", lambda s: -np.diff(s["groups.mean"], axis=0)[0] if s.changed("groups.mean") else exact
    )
    steps.define("_effect_df", lambda s: s["n"] - 2)
    steps.define("_effect_n", lambda s: 1 / (1 / s["groups.n"]).sum(axis=0))
    steps.define(
        "sd", lambda s: np.sqrt(((s["groups.n"] - 1) * s[spread] ** 2).sum(axis=0) / s["_effect_df"])
    )
    departure = (mean[0] - mean[1] - steps["mu0"]) + (low[0] - low[1] - target_low)
    _define_departure(steps, "difference", departure)
    if variance == "pooled":
        steps.define("se", lambda s: s["sd"] / np.sqrt(s["_effect_n"]))
        steps.define("df", lambda s: s["n"] - 2, "{n} − 2")
    else:
        steps.define("_parts", lambda s: s[spread] ** 2 / s["groups.n"])
        steps.define("se", lambda s: np.sqrt(s["_parts"].sum(axis=0)))
        steps.define("df", _satterthwaite)
    return [] if n.min() > 1 else ["The groups' own SDs are not given, because a group has only one value."]


def _satterthwaite(steps: Steps) -> Floats:
    shares = steps["_parts"] / steps["_parts"].sum(axis=0)
    return 1 / (shares**2 / (steps["groups.n"] - 1)).sum(axis=0)


def _define_test(steps: Steps, alternative: Direction, estimate: str) -> None:
    steps.define("t", lambda s: s["_departure"] / s["se"], f"({{{estimate}}} − {{mu0}}) / {{se}}")
    define_t_test(steps, alternative)
    steps.define("eta_squared", lambda s: s["t"] ** 2 / (s["t"] ** 2 + s["df"]), "{t}² / ({t}² + {df})")
    if alternative == "two-sided":
        steps.define("f", lambda s: s["t"] ** 2, "{t}²")
        steps.give("df1", np.ones_like(steps["n"]))
        steps.define("critical", lambda s: t_points(s["alpha"] / 2, s["df"]), "t({df}; {alpha} / 2)")
        formula = f"{{{estimate}}} ± {{critical}} × {{se}}"
        steps.define("interval", lambda s: around(s[estimate], s["critical"] * s["se"]), formula)
    else:
        sign = 1 if alternative == "greater" else -1
        steps.define("one_sided.critical", lambda s: sign * t_points(s["alpha"], s["df"]))
        steps.define(
            "one_sided.bound",
            lambda s: s[estimate] - s["one_sided.critical"] * s["se"],
            f"{{{estimate}}} − {{one_sided.critical}} × {{se}}",
        )


def _define_effect_sizes(steps: Steps) -> list[str]:
    """Cohen's d, and Hedges' (1981) correction in its exact form."""
    steps.define(
        "d", lambda s: s["_departure"] / s["sd"], "{difference} / {sd}" if not steps["mu0"].any() else ""
    )
    root_n, df = np.sqrt(steps["_effect_n"]), steps["_effect_df"]
    limits = noncentrality_interval(steps["d"] * root_n, df, steps["alpha"])
    notes = []
    if limits is None:
        notes.append("The intervals of d and g are not given, because t is too large to compute them.")
    else:

        def interval(s: Steps) -> Floats:
            fresh = s.changed("d") | s.changed("alpha")
            found = noncentrality_interval(s["d"] * root_n, df, s["alpha"]) if fresh else limits
            return (np.full_like(limits, np.nan) if found is None else found) / root_n[:, None]

        steps.define("d.interval", interval)
    if df.min() < 2:
        return [*notes, "Hedges' g is not given, because it needs at least 2 degrees of freedom."]
    correction = special.poch((df - 1) / 2, 0.5) / np.sqrt(df / 2)
    steps.define("g", lambda s: correction * s["d"])
    if limits is not None:
        steps.define("g.interval", lambda s: correction[:, None] * s["d.interval"])
    return notes


def _define_levene(steps: Steps, source: Source, group: str, samples: Samples) -> list[str]:
    """Levene (1960): the pooled test of the distances from the groups' means, as an F."""
    if source.streamed:
        return ["Levene's test is not given, because it would need a second pass over a large file."]
    ((sample, factors),) = read_rows(source, samples.variables, [group], gaps=True)
    rows = {level: which for (level,), which in split_rows(factors)}
    n, centres, within = steps["groups.n"], [], 0.0
    for side, level in enumerate(samples.levels):
        own = sample.take(rows[level])
        own = own if source.pairwise else complete_part(own, samples.variables)
        _, mean, low, _ = samples.column(side)
        lost = 0 if own.low is None else own.low[:, samples.tested]
        distances = np.abs((own.values[:, samples.tested] - mean) + (lost - low))
        centres.append(np.nanmean(distances, axis=0))
        within = within + np.nansum((distances - centres[-1]) ** 2, axis=0)
    df = n.sum(axis=0) - 2
    if (np.sqrt(within / df) <= 1e-9 * steps["sd"]).any():
        return ["Levene's test is not given, because a variable's distances from its means do not vary."]
    steps.give("levene.f", (centres[0] - centres[1]) ** 2 * steps["_effect_n"] / (within / df))
    steps.give("levene.df1", np.ones_like(df))
    steps.give("levene.df2", df)
    steps.define("_levene", lambda s: t_tails(np.sqrt(s["levene.f"]), s["levene.df2"], "two-sided"))
    steps.define("levene.p_value", lambda s: s["_levene"][0], "P(F(1, {levene.df2}) > {levene.f})")
    steps.define("levene.log10_p", lambda s: s["_levene"][1])
    return []


def _in_words(steps: Steps, samples: Samples, alternative: Direction) -> tuple[str, str]:
    names, targets = list(samples.kept), steps["mu0"]
    target = number(targets[0], 15) if (targets == targets[0]).all() else "μ₀"
    subject = "the mean"
    if samples.levels:
        # Levels that are numbers would read as a subtraction.
        a, b = (level if level[:1].isalpha() else f"group {level}" for level in samples.levels)
        subject = f"the difference of the means, {a} − {b},"
    level, claim = f"at the {percent(steps['alpha'])} level", f"{_RELATIONS[alternative]} {target}"
    if len(names) == 1:
        subject = f"for {names[0]}, {subject}" if samples.levels else f"the mean of {names[0]}"
        p_value = probability(steps["p_value"][0], steps["log10_p"][0])
        figures = f"t({number(steps['df'][0], 4)}) = {number(steps['t'][0], 4)} (p = {p_value})"
        outcome = f"rejected {level}:"
        if not steps["reject"][0]:
            outcome = f"not {outcome} the data do not show that"
        return f"H₀: {subject} is {target}.", f"{figures}, so H₀ is {outcome} {subject} {claim}."
    found = [name for name, reject in zip(names, steps["reject"], strict=True) if reject]
    hypothesis = f"H₀, for each variable: {subject} is {target}."
    if not found:
        return hypothesis, f"None of the {len(names):,} tests shows {level} that {subject} {claim}."
    return hypothesis, (
        f"H₀ is rejected {level} in {len(found):,} of the {len(names):,} tests: {subject} {claim} "
        f"for {listed(found)}."
    )
