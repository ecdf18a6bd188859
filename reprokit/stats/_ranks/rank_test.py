"""The rank tests of Wilcoxon, Mann and Whitney, Kruskal and Wallis, and Friedman."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import listed, number, percent, probability
from .._elementary.student import Direction
from .._inputs import as_vector, check_alpha, check_choice, has_names
from .._result import Result
from .._sources import Missing, Names, as_names, as_source, notes_of
from . import samples as read
from .samples import Samples
from .statistics import Wilcoxon, rank_sum, signed_rank
from .steps import define_friedman, define_groups, define_kruskal_wallis, define_wilcoxon, quartiles

ADJUSTMENTS = {
    "holm": "Holm's adjustment",
    "bonferroni": "Bonferroni's adjustment",
    "bh": "Benjamini and Hochberg's adjustment",
    "none": "no adjustment",
}
# Each design's test, and the name and symbol of its statistic.
TESTS = {
    "one-sample": ("Wilcoxon's signed-rank test", "v", "V"),
    "paired": ("Wilcoxon's signed-rank test", "v", "V"),
    "two-sample": ("Wilcoxon's rank-sum (Mann-Whitney) test", "w", "W"),
    "groups": ("Kruskal and Wallis's test", "h", "H"),
    "occasions": ("Friedman's test", "chi2", "χ²"),
}
_RELATIONS = {"two-sided": "above or below", "less": "below", "greater": "above"}


def rank_test(
    data: Any,
    other: Any = None,
    *,
    mu0: Any = None,
    group: str | None = None,
    levels: Sequence[Any] | None = None,
    first: Names | None = None,
    second: Names | None = None,
    occasions: Names | None = None,
    alternative: Direction = "two-sided",
    exact: bool | None = None,
    correct: bool = True,
    adjust: Literal["holm", "bonferroni", "bh", "none"] = "holm",
    alpha: float = 0.05,
    variables: Names | None = None,
    missing: Missing = "error",
) -> Result:
    """Compare samples by their ranks, for each variable by itself. The design chooses the test.

    Parameters
    ----------
    data : DataFrame, mapping of columns or array
    other : optional
        A second, independent sample.
    mu0 : number, list or mapping, optional
        The centre, or the shift between two sides, under H₀. It is 0 by default.
    group, levels : optional
        The column that tells groups apart, and those to compare. Two get the Mann-Whitney test, and more
        get the Kruskal-Wallis test and Dunn's tests of pairs.
    first, second : str or list of str, optional
        Paired columns, whose differences get the signed-rank test.
    occasions : list of str, optional
        Three or more columns of one measurement, which get Friedman's test.
    alternative : {"two-sided", "less", "greater"}
    exact : bool, optional
        Whether Wilcoxon's tests use the exact distribution, which needs data with no ties. By default
        they do for samples of fewer than 50.
    correct : bool
        Whether their normal approximation has the continuity correction.
    adjust : {"holm", "bonferroni", "bh", "none"}
        How the p-values of Dunn's tests are adjusted.
    alpha : float
        The significance level.
    variables : list of str, optional
        The columns to test; by default every numeric one.
    missing : {"error", "drop", "pairwise"}
        With "pairwise", each test has every row that holds its own columns.

    Returns
    -------
    Result
        ``w``, ``u`` and ``z``, or ``v``, ``h`` or ``chi2``, with ``p_value`` and more, for each variable.

    Examples
    --------
    >>> from reprokit import stats
    >>> result = stats.rank_test([1, 2, 3, 5], [4, 6, 7, 8, 9])
    >>> result.w.tolist(), result.p_value.round(4).tolist()
    ([1.0], [0.0317])
    """
    check_choice(alternative, tuple(_RELATIONS), "alternative")
    check_choice(adjust, tuple(ADJUSTMENTS), "adjust")
    steps = Steps({"alpha": check_alpha(alpha)})
    given = [data] if other is None else [data, other]
    sources = [as_source(each, variables, missing) for each in given]
    names = None if levels is None else as_names(levels, "levels")
    _check_design(other is not None, group, names, first, second, occasions)
    if other is not None:
        by_name = all(hasattr(each, "frames") or has_names(each) for each in given)
        samples = read.in_sources(sources, names or ["a", "b"], by_name)
    elif group is not None:
        samples = read.in_groups(sources[0], group, names)
    elif first is not None:
        samples = read.paired(sources[0], first, second)
    elif occasions is not None:
        samples = read.on_occasions(sources[0], occasions)
    else:
        samples = read.one_sample(sources[0])

    notes, tests = [note for source in sources for note in notes_of(source)], []
    if len(samples.levels) > 2:
        _define_several(steps, samples, mu0, alternative, exact, adjust)
    else:
        tests = _wilcoxon_tests(steps, samples, mu0)
        exactly = [t.exact_by_default if exact is None else exact and t.can_be_exact for t in tests]
        define_wilcoxon(steps, tests, alternative, exactly, bool(correct))
        notes += _wilcoxon_notes(samples, tests, exactly, exact, correct)
    steps.define("reject", lambda s: s["p_value"] < s["alpha"])
    for name, values in quartiles(samples).items():
        steps.give(name, values)
    if len(samples.kept) > 1:
        notes.append("Each variable is tested by itself, and no p-value is adjusted for the other variables.")
    axes = _axes(samples)
    hypothesis, conclusion = _in_words(steps, samples, alternative)
    return Result(
        "rank-test",
        steps,
        hypothesis=hypothesis,
        conclusion=conclusion + _pairs_in_words(steps, axes, adjust),
        axes=axes,
        notes=tuple(notes),
        warnings=(f"Not tested: {listed(samples.refused.values(), 5)}.",) if samples.refused else (),
        digits=10,
        details={"samples": samples, "tests": tests, "adjust": adjust, "alternative": alternative},
    )


def _check_design(two: bool, group: Any, levels: Any, first: Any, second: Any, occasions: Any) -> None:
    if (first is None) != (second is None):
        option = "second" if first is None else "first"
        raise StatsError("a paired test needs both first and second.", option=option)
    designs = {"data": two or None, "group": group, "first": first, "occasions": occasions}
    if len(chosen := [option for option, value in designs.items() if value is not None]) > 1:
        raise StatsError(
            "give only one of these: group, first and second, occasions, or two data sets.", option=chosen[-1]
        )
    if levels is not None and group is None and not two:
        raise StatsError("levels needs group, the column that holds them.", option="levels")


def _require_any(samples: Samples) -> None:
    if not samples.kept:
        raise StatsError(f"there is nothing to test: {listed(samples.refused.values(), 5)}.")


def _define_several(
    steps: Steps, samples: Samples, mu0: Any, alternative: Direction, exact: bool | None, adjust: str
) -> None:
    asked = {"mu0": mu0 is not None, "alternative": alternative != "two-sided", "exact": exact}
    for option in (option for option, given in asked.items() if given):
        raise StatsError(f"{TESTS[samples.design][0]} has no option {option}. Remove it.", option=option)
    for name, sides in list(samples.kept.items()):
        if samples.design == "occasions" and not np.ptp(sides, axis=0).any():
            samples.refuse(name, "are equal in every row")
        elif not np.ptp(np.concatenate(sides)):
            samples.refuse(name, "is constant")
    _require_any(samples)
    kept = list(samples.kept.values())
    if samples.design == "occasions":
        define_friedman(steps, kept[0])
    else:
        define_groups(steps, kept)
        define_kruskal_wallis(steps, kept, adjust)


def _wilcoxon_tests(steps: Steps, samples: Samples, mu0: Any) -> list[Wilcoxon]:
    if mu0 is not None and not hasattr(mu0, "keys") and np.size(mu0) == 1:
        mu0 = np.ravel(mu0).tolist() * len(samples.variables)
    targets = as_vector(mu0, samples.variables, "mu0")[0]
    tests = []
    for j, (name, sides) in zip(samples.tested, list(samples.kept.items()), strict=True):
        if samples.levels:
            test = rank_sum(sides[0] - targets[j], sides[1])
        else:
            test = signed_rank(_differences(sides) - targets[j])
        if test.sd:
            tests.append(test)
        else:
            samples.refuse(name, "is constant" if samples.levels else f"is always {number(targets[j])}")
    _require_any(samples)
    steps.give("mu0", targets[samples.tested])
    if samples.levels:
        define_groups(steps, [test.samples for test in tests])
    else:
        steps.give("n", np.array([len(test.samples[0]) for test in tests]))
        steps.give("zeros", np.array([(test.samples[0] == 0).sum() for test in tests]))
    return tests


def _differences(sides: Sequence[Floats]) -> Floats:
    return sides[0] - sides[1] if len(sides) == 2 else sides[0]


def _wilcoxon_notes(
    samples: Samples, tests: Sequence[Wilcoxon], exactly: Sequence[bool], asked: bool | None, correct: bool
) -> Iterator[str]:
    def of(names: Sequence[str]) -> str:
        return "The p-value" + (f" of {listed(names, 5)}" if len(tests) > 1 else "")

    if names := list(itertools.compress(samples.kept, exactly)):
        yield f"{of(names)} is exact."
    if names := [name for name, exact in zip(samples.kept, exactly, strict=True) if not exact]:
        why = ", as there are ties or too many values for an exact one" if asked else ""
        yield (
            f"{of(names)} is from the normal approximation{why}. It allows for ties, and has "
            f"{'the' if correct else 'no'} continuity correction."
        )


def _axes(samples: Samples) -> dict[str, Sequence[str]]:
    axes: dict[str, Sequence[str]] = {"variables": tuple(samples.kept)}
    if not samples.levels:
        return axes | {"columns": [name for name, _ in samples.distinct_columns()]}
    if samples.design == "groups":
        axes["pairs"] = [f"{b} − {a}" for a, b in itertools.combinations(samples.levels, 2)]
    return axes | {"groups": tuple(samples.levels)}


def _in_words(steps: Steps, samples: Samples, alternative: Direction) -> tuple[str, str]:
    names, (_, statistic, symbol) = list(samples.kept), TESTS[samples.design]
    subject = names[0] if len(names) == 1 else "the variable"
    if samples.design == "occasions":
        null, claim = f"{listed(samples.levels)} have one distribution", "the occasions differ"
    elif samples.design == "groups":
        null, claim = f"{subject} has one distribution in all the groups", "the groups differ"
    else:
        targets = steps["mu0"]
        target = number(targets[0], 15) if (targets == targets[0]).all() else "μ₀"
        null = f"{subject} is symmetric about {target}"
        claim = f"its values tend to lie {_RELATIONS[alternative]} {target}"
        if samples.levels:
            a, b = (level if level[:1].isalpha() else f"group {level}" for level in samples.levels)
            shift = f", less {target}," if targets.any() else ""
            null = f"{subject} has the same distribution in {a}{shift} as in {b}"
            claim = f"the values in {a}{shift} tend to lie {_RELATIONS[alternative]} those in {b}"
    level = f"at the {percent(steps['alpha'])} level"
    if len(names) > 1:
        found = list(itertools.compress(names, steps["reject"]))
        count = f"{len(found):,}" if found else "none"
        which = f": {listed(found)}" if found else ""
        return f"H₀, for each variable: {null}.", (
            f"H₀ is rejected {level} in {count} of the {len(names):,} tests{which}."
        )
    p_value = probability(steps["p_value"][0], steps["log10_p"][0])
    value = steps[statistic][0]
    figure = f"({steps['df'][0]}) = {number(value, 4)}" if "df" in steps else f" = {number(value, 12)}"
    outcome = (
        f"rejected {level}:" if steps["reject"][0] else f"not rejected {level}: the data do not show that"
    )
    return f"H₀: {null}.", f"{symbol}{figure} (p = {p_value}), so H₀ is {outcome} {claim}."


def _pairs_in_words(steps: Steps, axes: dict[str, Sequence[str]], adjust: str) -> str:
    if "pairs" not in axes or len(axes["variables"]) > 1 or not steps["reject"][0]:
        return ""
    found = list(itertools.compress(axes["pairs"], steps["pairs.p_value"][:, 0] < steps["alpha"]))
    differ = f"these pairs differ: {listed(found, 6)}" if found else "no single pair is shown to differ"
    return f" By Dunn's tests with {ADJUSTMENTS[adjust]}, {differ}."
