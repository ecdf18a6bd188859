"""What else an author may have computed for a linear model: the usual mistakes, and programs' conventions."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._core.errors import StatsError
from ..._core.text import listed
from ..._declare.job import Job
from ..._declare.method import Alternative
from ...stats._linear.analysis import analyse
from ...stats._linear.cells import read_cells
from ...stats._linear.formula import Term, Variable
from ...stats._linear.model import TYPES
from ...stats._linear.post_hoc import ADJUSTMENTS
from ...stats._result import Result
from .._common import swapped_spreads
from ._conventions import (
    conventions,
    eta_intervals,
    means_by_themselves,
    pairs_by_themselves,
    roy_as_share,
    shares_of_strata,
    stepwise_aic,
)
from ._reanalysis import UNASKED, Analysis

# More distinct numbers than this do not name groups.
_MOST_LEVELS = 12
_APPROXIMATIONS = {
    "r": "R's F approximation",
    "sas": "SAS's F approximation",
    "exact": "the exact distribution",
}


def alternatives(job: Job[Any], result: Result) -> Iterator[Alternative]:
    analysis = Analysis(job, result)
    programs = (
        conventions,
        means_by_themselves,
        shares_of_strata,
        eta_intervals,
        pairs_by_themselves,
        stepwise_aic,
    )
    for offer in (_contrasts, _tests, _effect_sizes, _comparisons, *programs, _kinds_of_variable):
        yield from offer(analysis)


def _contrasts(analysis: Analysis) -> Iterator[Alternative]:
    """Weights on the group means taken for weights on the coefficients, and the reverse."""
    design, given, result = analysis.design, analysis.settings.hypotheses, analysis.result
    width = len(design.coefficients)
    fitting = [
        term.label for term in design.terms if len(result.axes.get(f"{term.label}.groups", ())) == width
    ]
    on_coefficients, on_means = {}, {}
    # A convention's result may be of another model, without the named hypotheses.
    for name in filter(result.details["hypotheses"].__contains__, given):
        hypothesis = result.details["hypotheses"][name]
        responses = {"responses": given[name]["responses"]}
        if hypothesis.contrasts is not None and hypothesis.contrasts.shape[1] == width:
            on_coefficients[name] = {"coefficients": hypothesis.contrasts, **responses}
        elif hypothesis.matrix is not None and hypothesis.contrasts is None and fitting:
            on_means[name] = {"terms": fitting[0], "contrasts": hypothesis.matrix, **responses}
    for changes, description in (
        (
            on_coefficients,
            "the contrasts applied to the treatment-coded coefficients rather than to the group means",
        ),
        (on_means, "the weights applied to the group means rather than to the treatment-coded coefficients"),
    ):
        if changes:
            yield Alternative("hypothesis", description, analysis.retested(hypotheses={**given, **changes}))


def _tests(analysis: Analysis) -> Iterator[Alternative]:
    design, settings, result = analysis.design, analysis.settings, analysis.result
    if not result.details["balanced"] and (len(design.terms) > 2 or (settings.within and design.variables)):
        for other in (other for other in TYPES if other != settings.type):
            yield Alternative(
                "sum_of_squares", f"sums of squares of type {TYPES[other]}", analysis.retested(type=other)
            )
    if design.levels and (
        settings.type == 3 or settings.within or any(len(t.variables) > 1 for t in design.terms)
    ):
        yield Alternative(
            "sum_of_squares",
            "sums of squares of type III on treatment coding, not on contrasts that sum to zero",
            analysis.retested(type=3, sum_to_zero=False),
        )
    if result["p"] > 1:
        for name, source in _APPROXIMATIONS.items():
            if name != settings.approximation:
                yield Alternative("approximation", source, analysis.retested(approximation=name))
        yield Alternative(
            "wrong_label", "Roy's root on the scale λ/(1 + λ)", partial(roy_as_share, lambda: result)
        )
    for label in list(design.levels)[:4]:
        reordered = {**design.levels, label: design.levels[label][-1:]}
        yield Alternative(
            "hypothesis", f"the last level of {label} as its baseline", analysis.changed(levels=reordered)
        )


def _effect_sizes(analysis: Analysis) -> Iterator[Alternative]:
    result = analysis.result

    def replaced(cause: str, description: str, values: dict[str, Any]) -> Iterator[Alternative]:
        if values:
            yield Alternative(cause, description, partial(result.steps.replace, values))

    several = [
        test for test in analysis.ending(".wilks.eta_squared") if result.values.get(f"{test}.s", 1) > 1
    ]
    shares = {f"{test}.wilks.eta_squared": 1 - result[f"{test}.wilks"] for test in several}
    yield from replaced("effect_size", "1 − Λ for the partial η², which is 1 − Λ^(1/s)", shares)
    pairs = {
        f"{test}.eta_squared": f"{test}.total_eta_squared" for test in analysis.ending(".total_eta_squared")
    }
    yield from replaced("effect_size", "η² for the partial η²", {a: result[b] for a, b in pairs.items()})
    yield from replaced("effect_size", "the partial η² for η²", {b: result[a] for a, b in pairs.items()})
    sizes = {margin: result[f"{margin}.observed.n"] for margin in analysis.ending(".observed.sd")}
    biased = {
        f"{m}.observed.sd": result[f"{m}.observed.sd"] * np.sqrt(1 - 1 / n[n > 1, None])
        for m, n in sizes.items()
    }
    yield from replaced("divisor", "the divisor n for n − 1", biased)
    yield from swapped_spreads(result, [f"{margin}.observed." for margin in sizes])


def _comparisons(analysis: Analysis) -> Iterator[Alternative]:
    asked = analysis.settings.post_hoc
    for other in reversed(ADJUSTMENTS):
        if set(asked.values()) - {other}:
            description = "no adjustment for the number of pairs" if other == "none" else ADJUSTMENTS[other]
            yield Alternative(
                "adjustment", description, analysis.changed(post_hoc=dict.fromkeys(asked, other))
            )


def _kinds_of_variable(analysis: Analysis) -> Iterator[Alternative]:
    """Group numbers fitted as a covariate, and the reverse."""
    variables, levels = analysis.design.variables, analysis.design.levels
    coded = [variable for variable in variables if variable.as_factor][:4]
    for chosen in [*([each] for each in coded), *([coded] if len(coded) > 1 else [])]:
        names = listed(variable.column for variable in chosen)
        how = "as a number, not as a factor" if len(chosen) == 1 else "as numbers, not as factors"
        yield Alternative("factor_as_number", f"{names} fitted {how}", partial(_refitted, analysis, chosen))
    for variable in [variable for variable in variables if variable.label not in levels][:4]:
        description = f"{variable.column} fitted as a factor, not as a number"
        yield Alternative("factor_as_number", description, partial(_refitted, analysis, [variable]))


def _refitted(analysis: Analysis, chosen: Collection[Variable]) -> Result:
    """With these variables of the other kind. They keep their labels, and so the quantities their names."""

    def swapped(variables: tuple[Variable, ...]) -> tuple[Variable, ...]:
        return tuple(replace(v, as_factor=not v.as_factor) if v in chosen else v for v in variables)

    formula = analysis.design.formula
    terms = tuple(Term(swapped(term.variables)) for term in formula.terms)
    formula = replace(formula, variables=swapped(formula.variables), terms=terms)
    cells = read_cells(formula, analysis.job.with_options().source)
    new = [factor for factor in cells.factors if factor.label not in analysis.design.levels]
    if any(len(cells.levels(factor)) > _MOST_LEVELS for factor in new):
        raise StatsError("the covariate has too many values to name groups.")
    levels = {f.label: analysis.design.levels[f.label] for f in cells.factors if f not in new}
    return analyse(cells, replace(analysis.settings, **UNASKED, post_hoc={}, levels=levels))
