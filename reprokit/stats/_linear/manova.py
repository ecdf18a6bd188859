"""Multivariate analysis of variance and regression."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ..._core.arrays import Floats, is_number
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import listed, percent, probability
from .._criteria import CRITERIA, CRITERION_NAMES
from .._inputs import check_alpha, check_choice
from .._result import Result
from . import criteria
from .cells import Cells, read_cells
from .design import Coding, Design
from .fit import Fit, Linear
from .formula import Term, parse_formula
from .hypotheses import (
    adjusted_for,
    aliasing,
    covariate_notes,
    group_means,
    has_means,
    precision_warnings,
)
from .manova_steps import Test, define_model, define_test
from .named import OPTION, Hypothesis, check_names, read_hypothesis
from .table import as_table

APPROXIMATIONS = ("r", "sas", "exact")
TYPES = {1: "I", 2: "II", 3: "III"}

_TYPE_NOTES = {
    1: "each term is adjusted for those before it",
    2: "each term is adjusted for all others that do not contain it",
    3: "each term is adjusted for all others, with contrasts that sum to zero",
}
_APPROXIMATION_NOTES = {
    "r": "The F approximations are R's: Pillai's for his trace, Rao's for Wilks' lambda, and Pillai and "
    "Samson's for the Lawley-Hotelling trace. Roy's F is an upper bound, so its p-value is too small.",
    "sas": "The F approximations are SAS's: Pillai's for his trace, Rao's for Wilks' lambda, and McKeon's "
    "for the Lawley-Hotelling trace (Pillai and Samson's where the error has under p + 2 degrees of "
    "freedom). Roy's F is an upper bound, so its p-value is too small.",
    "exact": "The p-values come from the criteria's own distributions, not from the F approximations, which "
    "are R's.",
}


@dataclass(frozen=True)
class Habits:
    """How another program's model differs from ours, beyond the options.

    ``coding`` is that of the coefficients shown. Type 3 tests without ``sum_to_zero`` are on treatment
    coding, and ``intercept`` tests the intercept under every type.
    """

    coding: Coding = "first"
    sum_to_zero: bool = True
    intercept: bool = False


OURS = Habits()


def manova(
    formula: str,
    data: Any,
    *,
    type: Literal[1, 2, 3] = 2,
    hypotheses: Mapping[str, Mapping[str, Any]] | None = None,
    approximation: Literal["r", "sas", "exact"] = "r",
    levels: Mapping[str, Sequence[Any]] | None = None,
    alpha: float = 0.05,
) -> Result:
    """Fit Y = Xβ + ε and test each term by four criteria: Johnson and Wichern (1998), chapters 6 and 7.

    ``formula`` is in R's syntax, as in "cbind(y1, y2) ~ a * factor(b)", and ``data`` is a DataFrame or a
    mapping of columns. ``type`` is that of the sums of squares. Each of ``hypotheses`` has ``terms``,
    perhaps with ``contrasts`` among their group means, or else ``coefficients``, and may have
    combinations of the ``responses``. ``levels`` orders a factor's levels, the baseline first.
    """
    if not is_number(type) or type not in TYPES:
        raise StatsError(f"type is {type!r}, but must be 1, 2 or 3.", option="type")
    check_choice(approximation, APPROXIMATIONS, "approximation")
    table = as_table(data)
    parsed = parse_formula(formula, table)
    hypotheses = {} if hypotheses is None else hypotheses
    check_names(parsed.terms, hypotheses)
    cells = read_cells(parsed, table)
    return analyse(cells, int(type), hypotheses, approximation, levels, check_alpha(alpha))


def analyse(
    cells: Cells,
    type: int,
    hypotheses: Mapping[str, Mapping[str, Any]],
    approximation: str,
    levels: Mapping[str, Sequence[Any]] | None,
    alpha: float,
    habits: Habits = OURS,
) -> Result:
    """``manova`` once the rows have been read."""
    design = Design.of(cells, levels)
    fit = Fit.of(design, cells)
    fit.require_usable()
    coded = _sum_coded(fit, cells) if type == 3 and habits.sum_to_zero else fit

    def effects(terms: Sequence[Term]) -> Floats:
        return coded.extra(terms, adjusted_for(design, terms, type))[0]

    steps = Steps({"n": fit.n, "p": len(design.responses), "alpha": alpha, "type": type})
    steps.give("approximation", approximation)
    steps.give("mean", fit.origin + fit.y[0] / fit.one[0])
    shown = fit if habits.coding == "first" else Fit.of(replace(design, contrasts=habits.coding), cells)
    define_model(steps, shown)
    axes: dict[str, Sequence[str]] = {
        "responses": design.responses,
        "coefficients": shown.design.coefficients,
    }
    # R and car test the intercept only with type III, or when there is nothing else.
    terms = (
        design.terms if type == 3 or habits.intercept else design.terms[design.intercept :] or design.terms
    )
    tests = [Test(term.label, effects([term])) for term in terms]
    named = {}
    for name, given in hypotheses.items():
        named[name], linear = read_hypothesis(name, given, fit, cells)
        if linear is None:
            z = effects([design.find_term(label, OPTION) for label in named[name].terms])
        else:
            z = fit.effects(fit.independent(linear))
            _define_estimates(steps, fit, name, linear, named[name].responses)
            axes[f"{name}.rows"] = named[name].rows
        tests.append(Test(name, z, named[name].responses))
    for test in tests:
        define_test(steps, fit, test, approximation)
        axes[f"{test.name}.responses"] = named[test.name].columns if test.name in named else design.responses
        axes[f"{test.name}.eigenvalues"] = [str(root + 1) for root in range(test.p)]
    for term in filter(lambda term: has_means(design, term), design.terms):
        _define_means(steps, fit, term.label, group_means(fit, cells, term))
        axes[f"{term.label}.groups"] = design.groups(term)

    made = [test for test in tests if len(test.effects)]
    routes, errors, digits = _exact_routes(steps, made if approximation == "exact" else [])
    eigenvalues = (criteria.eigenvalues_digits(steps[f"{t.name}.eigenvalues"], len(t.effects)) for t in made)
    own = min([fit.digits(), *eigenvalues])
    return Result(
        "manova",
        steps,
        hypothesis=_hypothesis(design, named),
        conclusion=_conclusion(steps, made),
        axes=axes,
        notes=_notes(steps, design, made, named, routes),
        warnings=_warnings(steps, fit, tests),
        digits=min(own, digits),
        better_digits={name: own for name in steps if not name.endswith(("p_value", "log10_p"))},
        standard_errors=errors,
        details={"design": design, "terms": [term.label for term in terms], "hypotheses": named},
    )


def _sum_coded(fit: Fit, cells: Cells) -> Fit:
    """Type III tests mean what users expect only with contrasts that sum to zero, and no empty cell."""
    if fit.rank < len(fit.design.coefficients):
        raise StatsError(
            f"type 3 tests are not defined here, as {aliasing(fit)}. Use type 2, or test contrasts among "
            "the cells that have data.",
            option="type",
        )
    coded = Fit.of(replace(fit.design, contrasts="sum"), cells) if fit.design.levels else fit
    before, after = (np.linalg.norm(each.error_root, axis=0) for each in (fit, coded))
    if coded.rank != fit.rank or not np.allclose(before, after, rtol=10 ** (3 - fit.digits()), atol=0):
        raise StatsError(
            "type 3 tests are not defined here, as this model changes with the coding of its factors. Add "
            "the terms that its interactions contain.",
            option="type",
        )
    return coded


def _define_estimates(steps: Steps, fit: Fit, name: str, linear: Linear, responses: Floats | None) -> None:
    m = np.eye(len(fit.origin)) if responses is None else responses
    spread = np.linalg.norm(fit.spread(linear), axis=0)
    sd = np.linalg.norm(fit.error_root @ m.T, axis=0) / math.sqrt(fit.df_error)
    steps.give(f"{name}.estimate", fit.estimate(linear) @ m.T)
    steps.give(f"{name}.se", np.outer(spread, sd))


def _define_means(steps: Steps, fit: Fit, name: str, linear: Linear) -> None:
    unknown = np.where(fit.estimable(linear), 0.0, np.nan)
    spread = np.linalg.norm(fit.spread(linear), axis=0) + unknown
    steps.give(f"{name}.means", fit.estimate(linear) + unknown[:, None])
    steps.define(f"{name}.means_se", lambda s: np.outer(spread, s["residual_sd"]))


def _exact_routes(steps: Steps, tests: Sequence[Test]) -> tuple[list[str], dict[str, float], float]:
    """Each criterion's routes, the standard errors of simulated p-values, and the digits of the rest."""
    routes: dict[str, dict[str, None]] = {}
    errors: dict[str, float] = {}
    digits = math.inf
    for test in (test for test in tests if min(test.p, len(test.effects)) > 1):
        for criterion in CRITERIA:
            name, null = f"{test.name}.{criterion}", test.null(steps, criterion)
            routes.setdefault(null.route, {})[f"{CRITERION_NAMES[criterion]} of {test.name}"] = None
            found = criteria.simulation_errors(null, steps[f"{name}.p_value"])
            errors |= {f"{name}.{key}": error for key, error in found.items()}
            digits = min(digits, criteria.route_digits(null))
    return (
        [f"For {listed(names, 6)} the route is {route}." for route, names in routes.items()],
        errors,
        digits,
    )


def _hypothesis(design: Design, named: Mapping[str, Hypothesis]) -> str:
    claim = "that it has no effect" if design.variables else "that the mean is zero"
    own = [f" H₀ of {name}: {hypothesis.claim}." for name, hypothesis in named.items()]
    return f"In the model {design.formula.text}, H₀ for each term is {claim}.{''.join(own[:12])}"


def _conclusion(steps: Steps, tests: Sequence[Test]) -> str:
    """Pillai's trace decides, as in R. Where another criterion would decide otherwise, that is said."""
    outcomes: dict[bool, list[str]] = {True: [], False: []}
    split = []
    for test in tests:
        pillai = f"{test.name}.pillai"
        p = probability(steps[f"{pillai}.p_value"], steps[f"{pillai}.log10_p"])
        outcomes[steps[f"{pillai}.reject"]].append(f"{test.name} (p = {p})")
        decisions = [f"{test.name}.{criterion}.reject" for criterion in CRITERIA]
        if len({steps[decision] for decision in decisions if decision in steps}) > 1:
            split.append(test.name)
    clauses = [
        f"{'rejected' if rejected else 'not rejected'} for {listed(names)}"
        for rejected, names in outcomes.items()
        if names
    ]
    if not clauses:
        return "No term can be tested."
    by = "the F test" if steps["p"] == 1 else "Pillai's trace"
    text = f"By {by} at the {percent(steps['alpha'])} level, H₀ is {', and '.join(clauses)}."
    return f"{text} The four criteria do not all agree on {listed(split)}." if split else text


def _notes(
    steps: Steps,
    design: Design,
    tests: Sequence[Test],
    named: Mapping[str, Hypothesis],
    routes: Sequence[str],
) -> tuple[str, ...]:
    notes = [f"The sums of squares are of type {TYPES[steps['type']]}: {_TYPE_NOTES[steps['type']]}."]
    if any(min(test.p, len(test.effects)) > 1 for test in tests):
        notes.append(" ".join([_APPROXIMATION_NOTES[steps["approximation"]], *routes]))
    elif steps["p"] > 1:
        notes.append("Every test has one eigenvalue, so its four criteria give the same F, which is exact.")
    for name, hypothesis in named.items():
        weights = hypothesis.contrasts
        if weights is not None and (np.abs(weights.sum(axis=1)) > 1e-12 * np.abs(weights).sum(axis=1)).any():
            notes.append(
                f"The weights of {name} do not sum to zero, so it tests a combination of the means and not a "
                "contrast among them."
            )
    return (*notes, *covariate_notes(design))


def _warnings(steps: Steps, fit: Fit, tests: Sequence[Test]) -> tuple[str, ...]:
    warnings = precision_warnings(fit)
    if fit.rank < len(fit.design.coefficients):
        warnings.append(
            f"The model is of less than full rank, as {aliasing(fit)}. Aliased coefficients are undefined, "
            "and each test has only the degrees of freedom that remain."
        )
    if untested := [test.name for test in tests if not len(test.effects)]:
        warnings.append(f"No degrees of freedom remain for {listed(untested)}, so there is no test.")
    made = [test.name for test in tests if len(test.effects)]
    if undefined := [name for name in made if math.isnan(steps[f"{name}.hotelling_lawley.p_value"])]:
        warnings.append(
            f"The Lawley-Hotelling trace of {listed(undefined)} has no F approximation with so few degrees "
            "of freedom for error. Use 'approximation: exact'."
        )
    return tuple(warnings)
