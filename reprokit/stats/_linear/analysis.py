"""A linear model from its cells to its result: the tests, and all that follows them up."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..._core.arrays import is_number
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import listed
from .._criteria import CRITERIA, CRITERION_NAMES
from .._inputs import check_alpha, check_choice
from .._result import Result
from .._sandwich import VCOVS
from .._shared_steps import BOUNDS
from . import criteria
from . import manova_words as words
from .cells import Cells, read_cells
from .design import Design
from .eta_interval import EtaInterval
from .fit import Fit
from .formula import parse_formula
from .homogeneity import define_homogeneity, inequality_warnings
from .hypotheses import require_type_3
from .manova_steps import Test
from .margins import define_means, define_observed
from .model import APPROXIMATIONS, TYPES, Definitions, Model, Settings
from .model_steps import define_model
from .named import check_names
from .observations import Columns, read_observations
from .post_hoc import define_post_hoc
from .robust import Errors
from .table import as_table
from .terms import (
    crossing,
    define_hypotheses,
    define_planned,
    define_terms,
    define_whole_model,
    define_within,
)
from .weighted_regression import analyse_observations
from .within import Within


def linear_model(
    method: str,
    formula: str,
    data: Any,
    *,
    weights: str | None = None,
    vcov: str | None = None,
    cluster: str | None = None,
    absorb: Any = None,
    **arguments: Any,
) -> Result:
    """Check what the caller of ``method`` gave, read the rows and analyse them."""
    optional = ("hypotheses", "levels", "post_hoc", "within", "simple_effects", "trends")
    absent = [name for name in optional if arguments.get(name) is None]
    settings = Settings(method, **{name: value for name, value in arguments.items() if name not in absent})
    if not is_number(settings.type) or settings.type not in TYPES:
        raise StatsError(f"type is {settings.type!r}, but must be 1, 2 or 3.", option="type")
    check_choice(settings.approximation, APPROXIMATIONS, "approximation")
    settings = replace(settings, type=int(settings.type), alpha=check_alpha(settings.alpha))
    table = as_table(data)
    parsed = parse_formula(formula, table)
    within = Within.of(settings.within, parsed)
    check_names([crossing(a, b) for b in within.terms for a in parsed.terms], settings.hypotheses)
    if method != "manova" and len(parsed.responses) > 1 and not within:
        raise StatsError(
            f"{method} takes one response, and the formula has {len(parsed.responses)}. Use manova, which "
            "also "
            "gives each response's own table.",
            option="formula",
        )
    columns = Columns.of(table, weights, cluster, [absorb] if isinstance(absorb, str) else absorb or ())
    errors = Errors(vcov or ("hc1" if cluster else "classical"), columns.cluster)
    check_choice(errors.vcov, VCOVS, "vcov")
    if (columns, errors) == (Columns(), Errors()):
        return analyse(read_cells(parsed, table), settings)
    return analyse_observations(read_observations(parsed, table, columns), settings, errors)


def analyse(cells: Cells, settings: Settings, like: Result | None = None) -> Result:
    """The result, once the rows have been read.

    ``like`` is a result that differs only in its tests. It lends its means and its checks of the variances.
    """
    design = Design.of(cells, settings.levels)
    within = Within.of(settings.within, design.formula)
    fit = Fit.of(design, cells)
    fit.require_usable(jointly=not within or bool(settings.hypotheses))
    steps = Steps({"n": fit.n, "p": len(design.responses), "alpha": settings.alpha, "type": settings.type})
    steps.give("approximation", settings.approximation)
    steps.give("_definitions", Definitions())
    steps.give("_eta_interval", EtaInterval())
    model = Model(cells, fit, settings, steps, {"responses": design.responses, "bounds": BOUNDS})
    coded = fit
    if settings.type == 3 and settings.sum_to_zero:
        coded = Fit.of(replace(design, contrasts="sum"), cells) if design.levels else fit
        require_type_3(fit, coded)
    define_model(model)

    terms, digits = (
        define_within(model, coded, within) if within else (define_terms(model, coded), fit.digits())
    )
    named, tests = define_hypotheses(model, coded)
    planned, planned_tests = define_planned(model, within)
    named, tests = named | planned, [*terms, *tests, *planned_tests]
    if not within:
        define_whole_model(model, named)
    follow_ups = _follow_up(model, within, tests) if like is None else _borrow(model, like)

    joint = [test for test in tests if f"{test.name}.pillai" in steps]
    routes, errors, route_digits = _exact_routes(steps, joint if settings.approximation == "exact" else [])
    own = min([digits, *(criteria.eigenvalues_digits(steps[f"{t.name}.eigenvalues"], t.df) for t in joint)])
    return Result(
        settings.method,
        steps,
        hypothesis=words.hypothesis(model, named),
        conclusion=words.conclusion(model, tests, follow_ups["post_hoc"]),
        axes=model.axes,
        notes=words.notes(model, tests, named, routes),
        warnings=words.warnings(model, tests, digits),
        digits=min(own, route_digits),
        better_digits={name: own for name in steps if not name.endswith(("p_value", "log10_p"))},
        standard_errors=errors,
        details={
            **follow_ups,
            "design": design,
            "balanced": _is_balanced(model),
            "terms": [test.name for test in terms],
            "hypotheses": named,
            "within": within,
        },
    )


def _follow_up(model: Model, within: Within, tests: Sequence[Test]) -> dict[str, Any]:
    """Add what no type of sums of squares changes. Returns its part of the result's details."""
    before = len(list(model.steps))
    margins = define_means(model, within)
    details = {"margins": margins, "post_hoc": define_post_hoc(model, margins)}
    details["observed"] = define_observed(model, within)
    define_homogeneity(model, [test.name for test in tests])
    model.warnings.extend(inequality_warnings(model))
    return details | {"follow_ups": list(model.steps)[before:]}


def _borrow(model: Model, like: Result) -> Mapping[str, Any]:
    for name in like.details["follow_ups"]:
        model.steps.give(name, like[name])
    model.axes.update({**like.axes, **model.axes})
    return like.details


def _is_balanced(model: Model) -> bool:
    """Whether all cells have one size and each term comes with its margins, so that the types coincide."""
    design, observed = model.design, model.cells.observed
    complete = len(observed) == math.prod(map(len, design.levels.values()))
    plain = design.intercept and not model.cells.products and not any(design.indicators.values())
    return plain and complete and len({moments.n for moments in observed.values()}) == 1


def _exact_routes(steps: Steps, tests: Sequence[Test]) -> tuple[list[str], dict[str, float], float]:
    """Each criterion's routes, the standard errors of simulated p-values, and the digits of the rest."""
    routes: dict[str, dict[str, None]] = {}
    errors: dict[str, float] = {}
    digits = math.inf
    for test in (test for test in tests if test.roots > 1):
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
