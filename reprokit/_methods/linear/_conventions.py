"""How other programs define a linear model's numbers.

Each program's way is first reduced to what makes a difference in the design at hand. Ways that then coincide
are one convention, and those that share their tests share the work.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from ..._core.steps import Steps
from ..._core.text import find_name, listed, percent
from ..._declare.method import Alternative
from ...stats._linear.design import Coding
from ...stats._linear.eta_interval import EtaInterval
from ...stats._linear.fit import Fit
from ...stats._linear.formula import INTERCEPT
from ...stats._linear.model import TYPES, Definitions
from ...stats._linear.model_steps import coefficients_of
from ...stats._result import Result
from ...stats._tails import t_quantile
from ._reanalysis import UNASKED, Analysis


@dataclass(frozen=True)
class _Way:
    """The fields are those of ``Settings``, with the ``coding`` of the coefficients that are printed."""

    type: int
    sum_to_zero: bool = True
    polynomial: bool = True
    approximation: str = "r"
    coding: Coding = "first"
    definitions: Definitions = field(default_factory=Definitions)


_CAR = partial(_Way, polynomial=False, definitions=Definitions(table_total=True))
_SAS = partial(_Way, approximation="sas", coding="last", definitions=Definitions(mauchly="none"))
_SPSS = _Way(3, coding="last", definitions=Definitions(mauchly="anderson", lecoutre=False, capped=True))
_SPSS_MANOVA = replace(_SPSS, coding="sum")
_WAYS = [
    (("r", "jasp", "statsmodels", "papers"), _CAR(1)),
    (("r", "rstatix", "statsmodels", "papers"), _CAR(2)),
    (("r", "rstatix"), _CAR(3)),
    (("jasp",), _Way(3, definitions=Definitions(table_total=True, capped=True))),
    (
        ("stata", "papers"),
        _Way(3, definitions=Definitions(counts_variance=False, lecoutre=False, capped=True)),
    ),
    (("spss",), _SPSS),
    (("spss",), _SPSS_MANOVA),
    (("sas",), _SAS(3)),
    (("sas",), _SAS(1)),
    (
        ("statsmodels",),
        _Way(3, sum_to_zero=False, approximation="sas", definitions=Definitions(counts_variance=False)),
    ),
]


def conventions(analysis: Analysis) -> Iterator[Alternative]:
    design, settings, result = analysis.design, analysis.settings, analysis.result
    ours = _reduced(analysis, _Way(settings.type, approximation=settings.approximation))
    has_intercept = INTERCEPT in result.details["terms"] or not design.intercept

    @cache
    def tested(type: int, sum_to_zero: bool, polynomial: bool) -> Result:
        same = (type, sum_to_zero, polynomial) == (ours.type, True, True)
        if same and has_intercept and ours.approximation != "exact":
            return result
        changes = {"type": type, "sum_to_zero": sum_to_zero, "polynomial": polynomial}
        return analysis.retested(**changes, approximation="r", intercept=True)()

    @cache
    def coded(coding: Coding) -> tuple[dict[str, Any], dict[str, tuple[str, ...]]]:
        return coefficients_of(Fit.of(replace(design, contrasts=coding), analysis.cells), settings)

    @cache
    def follow(way: _Way) -> Result:
        base = tested(way.type, way.sum_to_zero, way.polynomial)
        values, axes = ({}, {}) if way.coding == "first" else coded(way.coding)
        chosen = {"approximation": way.approximation, "_definitions": way.definitions}
        values = values | {name: value for name, value in chosen.items() if value != base.steps[name]}
        return replace(base, steps=base.steps.replace(values), axes={**base.axes, **axes}) if values else base

    merged: dict[_Way, dict[str, None]] = {}
    for programs, way in _WAYS:
        if way is not _SPSS_MANOVA or result["p"] > 1:
            merged.setdefault(_reduced(analysis, way), {}).update(dict.fromkeys(programs))
    for way, users in merged.items():
        if differences := _differences(way, ours, has_intercept):
            yield Alternative(
                differences[0][0], listed(text for _, text in differences), partial(follow, way), tuple(users)
            )
    if result["p"] > 1:
        roy = partial(roy_as_share, partial(follow, _reduced(analysis, _SPSS_MANOVA)))
        yield Alternative("wrong_label", "SPSS MANOVA's Roy's root, λ/(1 + λ)", roy, ("spss",))
    if result["p"] > 1 and not settings.within and design.intercept:
        factor = "within" if find_name("time", [variable.column for variable in design.variables]) else "time"
        repeated = analysis.retested(
            within={factor: design.responses}, **UNASKED, approximation="r", polynomial=False
        )
        yield Alternative(
            "hypothesis", "car's repeated measures, with the responses as one factor", repeated, ("r",)
        )


def means_by_themselves(analysis: Analysis) -> Iterator[Alternative]:
    """Tables of descriptive statistics take each group's interval from its own rows."""
    result = analysis.result
    margins = [
        margin
        for margin in analysis.ending(".observed.se")
        if f"{margin}.means.interval" in result
        and result.axes[f"{margin}.groups"] == result.axes[f"{margin}.replicated"]
    ]

    def compute() -> Steps:
        values: dict[str, Any] = {}
        for margin in margins:
            mean, se, n = (result[f"{margin}.observed.{name}"] for name in ("mean", "se", "n"))
            half = np.array([[t_quantile(result["alpha"] / 2, size - 1)] for size in n]) * se
            values |= {f"{margin}.means": mean, f"{margin}.means_se": se}
            values[f"{margin}.means.interval"] = np.stack([mean - half, mean + half], axis=-1)
        return result.steps.replace(values)

    if margins:
        name = "each group's observed mean, with the interval from its own SD"
        yield Alternative("interval", name, compute, ("spss", "jasp", "papers"))


def shares_of_strata(analysis: Analysis) -> Iterator[Alternative]:
    """JASP leaves the variation between subjects out of a within-subject η², as do many textbooks."""
    result = analysis.result
    tests = [test for test in analysis.ending(".total_eta_squared") if test.endswith(".averaged")]

    def compute() -> Steps:
        strata: defaultdict[float, list[str]] = defaultdict(list)
        for test in tests:
            strata[result[f"{test}.ss_error"]].append(test)
        shares: dict[str, Any] = {}
        for error, members in strata.items():
            total = error + sum(result[f"{test}.ss"] for test in members)
            shares |= {f"{test}.total_eta_squared": result[f"{test}.ss"] / total for test in members}
        return result.steps.replace(shares)

    if tests:
        name = "η² as a share of the terms that have one error, and that error"
        yield Alternative("effect_size", name, compute, ("jasp",))
    if len(analysis.settings.within) > 1:
        name = "η² as a share of all the variation within the subjects"
        yield Alternative("effect_size", name, partial(_shares_within, analysis, tests), ("jasp",))


def _shares_within(analysis: Analysis, tests: list[str]) -> Steps:
    result, between = analysis.result, {f"{term.label}.averaged" for term in analysis.design.terms}
    tests = [test for test in tests if test not in between]
    total = sum({result[f"{test}.ss_error"] for test in tests}) + sum(result[f"{test}.ss"] for test in tests)
    return result.steps.replace({f"{test}.total_eta_squared": result[f"{test}.ss"] / total for test in tests})


def eta_intervals(analysis: Analysis) -> Iterator[Alternative]:
    """As F is one-sided, the interval that excludes zero when F rejects has confidence 1 − 2α."""
    result = analysis.result
    if not analysis.ending("eta_squared.interval"):
        return
    level, doubled = (percent(1 - k * result["alpha"]) for k in (1, 2))
    for way, name, programs in (
        (EtaInterval((1, 1)), f"a {doubled} interval of η²", ("r", "papers")),
        (EtaInterval((1, 0)), "a one-sided interval of η²", ("r", "papers")),
        (EtaInterval((1, 1), True), f"Smithson's {doubled} interval of η²", ("r", "sas", "stata", "papers")),
        (
            EtaInterval(whole_sample=True),
            f"Smithson's {level} interval of η²",
            ("r", "sas", "stata", "papers"),
        ),
    ):
        yield Alternative("interval", name, partial(result.steps.replace, {"_eta_interval": way}), programs)


def pairs_by_themselves(analysis: Analysis) -> Iterator[Alternative]:
    """Papers take a pair's d from the rows of its two groups, and not from the error of all groups."""
    result = analysis.result
    terms = [
        term
        for term in result.details["post_hoc"]
        if len(result.axes.get(f"{term}.replicated", ()))
        == len(result.axes[f"{term}.groups"])
        == len(result.axes.get(f"{term}.cells", ()))
    ]

    def compute(pooled: bool) -> Steps:
        values = {}
        for term in terms:
            n, mean, sd = (result[f"{term}.observed.{name}"] for name in ("n", "mean", "sd"))
            weights = n[:, None] - 1 if pooled else np.ones((len(n), 1))
            (i, j), squares = np.triu_indices(len(n), 1), weights * sd**2
            spread = np.sqrt((squares[i] + squares[j]) / (weights[i] + weights[j]))
            values[f"{term}.pairs.d"] = (mean[j] - mean[i]) / spread
        return result.steps.replace(values)

    for pooled, name in ((True, "pooled SD"), (False, "mean variance")) if terms else ():
        yield Alternative(
            "effect_size",
            f"d from the {name} of the pair's two groups",
            partial(compute, pooled),
            ("papers",),
        )


def stepwise_aic(analysis: Analysis) -> Iterator[Alternative]:
    """R's step and drop1, and SAS's REG, leave out the terms that all models of the rows share."""
    result = analysis.result
    if "aic" in result:
        aic = {"aic": result["aic"] - result["n"] * (np.log(2 * np.pi) + 1) - 2}
        yield Alternative(
            "definition", "AIC without its constant", partial(result.steps.replace, aic), ("r", "sas")
        )


def _reduced(analysis: Analysis, way: _Way) -> _Way:
    """The way with our own choice wherever the choice makes no difference."""
    design, result, ours = analysis.design, analysis.result, Definitions()
    sum_to_zero = way.sum_to_zero or not design.levels
    sum_type, balanced = way.type, result.details["balanced"]
    if balanced and sum_to_zero:
        sum_type = analysis.settings.type
    elif sum_type == 1 and len(design.terms) - design.intercept < 2:
        sum_type = 2
    adds_up = sum_to_zero and (
        balanced or sum_type == 1 or (len(design.terms) <= 2 and not result.details["within"])
    )
    unused = ["table_total"] if adds_up else []
    unused += ["counts_variance"] if result["p"] > 1 else []
    unused += [] if analysis.ending(".greenhouse_geisser") else ["mauchly", "lecoutre", "capped"]
    several_roots = any(
        result[f"{test}.s"] > 1 for test in analysis.ending(".s") if f"{test}.pillai" in result
    )
    return _Way(
        sum_type,
        sum_to_zero,
        way.polynomial or not result.details["within"],
        way.approximation if several_roots else "r",
        way.coding if design.levels else "first",
        replace(way.definitions, **{name: getattr(ours, name) for name in unused}),
    )


def _differences(way: _Way, ours: _Way, has_intercept: bool) -> list[tuple[str, str]]:
    """The cause and the words of each difference from our way."""
    definitions, coding = way.definitions, "" if way.sum_to_zero else " on treatment coding"
    retyped = way.type != ours.type or bool(coding)
    possible = [
        (retyped, "sum_of_squares", f"sums of squares of type {TYPES[way.type]}{coding}"),
        (not retyped and not has_intercept, "sum_of_squares", "a test of the intercept"),
        (
            way.approximation != ours.approximation,
            "approximation",
            "McKeon's F" if way.approximation == "sas" else "R's F approximations",
        ),
        (way.coding == "last", "hypothesis", "the last level as the baseline"),
        (way.coding == "sum", "hypothesis", "coefficients that sum to zero"),
        (not way.polynomial, "hypothesis", "car's contrasts within the subjects"),
        (definitions.table_total, "effect_size", "η² as a share of the table's sums of squares"),
        (not definitions.counts_variance, "definition", "σ² not counted in AIC"),
        (definitions.mauchly == "anderson", "approximation", "Anderson's series for Mauchly's test"),
        (definitions.mauchly == "none", "approximation", "the plain χ² for Mauchly's test"),
        (not definitions.lecoutre, "definition", "Huynh and Feldt's ε without Lecoutre's correction"),
        (definitions.capped, "definition", "an ε of at most 1"),
    ]
    return [(cause, text) for differs, cause, text in possible if differs]


def roy_as_share(compute: Callable[[], Result]) -> Steps:
    """Rencher's θ. What follows from the root is pinned, so that only the root is explained by it."""
    result = compute()
    largest = {name for name in result.values if name.endswith(".roy") and f"{name}.df1" in result}
    pinned = {name: value for name, value in result.values.items() if name.rpartition(".")[0] in largest}
    return result.steps.replace(pinned | {name: result[name] / (1 + result[name]) for name in largest})
