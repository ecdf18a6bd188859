"""A linear model from its cells to its result: the tests, and all that follows them up."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats, is_number
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import listed
from .._criteria import CRITERIA, CRITERION_NAMES
from .._inputs import check_alpha, check_choice
from .._result import Result
from .._shared_steps import BOUNDS
from . import criteria, sphericity
from . import manova_words as words
from .canonical import define_canonical
from .cells import Cells, read_cells
from .design import Coding, Design
from .f_tests import define_effect_sizes, define_t_tests
from .fit import Fit, Linear
from .formula import INTERCEPT, Term, parse_formula
from .homogeneity import define_homogeneity
from .hypotheses import adjusted_for, aliasing
from .manova_steps import Test, define_criteria, define_matrices, define_univariate
from .margins import define_means, define_observed
from .model import APPROXIMATIONS, TYPES, Model, Settings
from .model_steps import define_model
from .named import OPTION, Hypothesis, check_names, read_hypothesis
from .post_hoc import define_post_hoc
from .table import as_table
from .within import Within

WHOLE_MODEL = "(Model)"


def linear_model(method: str, formula: str, data: Any, **arguments: Any) -> Result:
    """Check what the caller of ``method`` gave, read the rows and analyse them."""
    absent = [name for name in ("hypotheses", "levels", "post_hoc", "within") if arguments.get(name) is None]
    settings = Settings(method, **{name: value for name, value in arguments.items() if name not in absent})
    if not is_number(settings.type) or settings.type not in TYPES:
        raise StatsError(f"type is {settings.type!r}, but must be 1, 2 or 3.", option="type")
    check_choice(settings.approximation, APPROXIMATIONS, "approximation")
    settings = replace(settings, type=int(settings.type), alpha=check_alpha(settings.alpha))
    table = as_table(data)
    parsed = parse_formula(formula, table)
    within = Within.of(settings.within, parsed)
    check_names([_crossing(a, b) for b in within.terms for a in parsed.terms], settings.hypotheses)
    if method != "manova" and len(parsed.responses) > 1 and not within:
        raise StatsError(
            f"{method} takes one response, and the formula has {len(parsed.responses)}. Use manova, which "
            "also "
            "gives each response's own table.",
            option="formula",
        )
    return analyse(read_cells(parsed, table), settings)


def analyse(cells: Cells, settings: Settings) -> Result:
    """The result, once the rows have been read."""
    design, habits = Design.of(cells, settings.levels), settings.habits
    within = Within.of(settings.within, design.formula)
    fit = Fit.of(design, cells)
    fit.require_usable(jointly=not within or bool(settings.hypotheses))
    steps = Steps({"n": fit.n, "p": len(design.responses), "alpha": settings.alpha, "type": settings.type})
    steps.give("approximation", settings.approximation)
    model = Model(cells, fit, settings, steps, {"responses": design.responses, "bounds": BOUNDS})
    coded = _sum_coded(fit, cells) if settings.type == 3 and habits.sum_to_zero else fit
    define_model(model, fit if habits.coding == "first" else _recoded(fit, cells, habits.coding))

    terms, digits = (
        _test_within(model, coded, within) if within else (_test_terms(model, coded), fit.digits())
    )
    named, tests = _test_hypotheses(model, coded)
    tests = [*terms, *tests]
    if not within:
        _test_whole_model(model, named)
    margins = define_means(model, within)
    post_hoc = define_post_hoc(model, margins)
    observed = define_observed(model, within)
    define_homogeneity(model, [test.name for test in tests])

    joint = [test for test in tests if f"{test.name}.pillai" in steps]
    routes, errors, route_digits = _exact_routes(steps, joint if settings.approximation == "exact" else [])
    own = min([digits, *(criteria.eigenvalues_digits(steps[f"{t.name}.eigenvalues"], t.df) for t in joint)])
    return Result(
        settings.method,
        steps,
        hypothesis=words.hypothesis(model, named),
        conclusion=words.conclusion(model, tests, post_hoc),
        axes=model.axes,
        notes=words.notes(model, tests, named, routes),
        warnings=words.warnings(model, tests, digits),
        digits=min(own, route_digits),
        better_digits={name: own for name in steps if not name.endswith(("p_value", "log10_p"))},
        standard_errors=errors,
        details={
            "design": design,
            "terms": [test.name for test in terms],
            "hypotheses": named,
            "within": within,
            "margins": margins,
            "observed": observed,
            "post_hoc": post_hoc,
        },
    )


def _crossing(between: Term, within: Term) -> Term:
    return Term(between.variables + within.variables)


def _effects(model: Model, coded: Fit, terms: Sequence[Term]) -> Floats:
    return coded.extra(terms, adjusted_for(model.design, terms, model.settings.type))[0]


def _define_test(model: Model, test: Test, *, canonical: bool = True) -> None:
    model.steps.give(f"{test.name}.df", test.df)
    model.axes[f"{test.name}.responses"] = test.columns
    if test.df:
        define_matrices(model, test)
        define_criteria(model, test)
        define_univariate(model.steps, test)
        if canonical and test.p > 1:
            define_canonical(model, test)


def _test_terms(model: Model, coded: Fit) -> list[Test]:
    design, steps, habits = model.design, model.steps, model.settings.habits
    # R and car test the intercept only with type III, or when there is nothing else.
    everything = model.settings.type == 3 or habits.intercept
    terms = design.terms if everything else design.terms[design.intercept :] or design.terms
    tests = [Test(term.label, _effects(model, coded, [term]), design.responses) for term in terms]
    for test in tests:
        _define_test(model, test, canonical=test.name != INTERCEPT)
    effects = [test for test in tests if test.df and test.name != INTERCEPT]
    steps.define("_ss_table", lambda s: s["ss_error"] + sum(s[f"{test.univariate}ss"] for test in effects))
    for test in effects:
        total = "_ss_table" if habits.table_total else "ss_total"
        define_effect_sizes(steps, test.univariate, f"{test.name}.df", total)
    return tests


def _test_whole_model(model: Model, named: dict[str, Hypothesis]) -> None:
    """All the terms together, where that is not the test of the only term."""
    design = model.design
    several = model.p > 1 and len(design.terms) - design.intercept > 1 and model.steps["df_model"]
    # An exact distribution may be slow or out of reach, which a test that nobody asked for must not be.
    if not several or model.settings.approximation == "exact" or WHOLE_MODEL in named:
        return
    test = Test(WHOLE_MODEL, model.fit.explained, design.responses)
    model.steps.give(f"{test.name}.df", test.df)
    model.axes[f"{test.name}.responses"] = test.columns
    define_matrices(model, test)
    define_criteria(model, test)


def _test_within(model: Model, coded: Fit, within: Within) -> tuple[list[Test], float]:
    """Each term between the subjects, on the contrasts of each term within them. Returns the digits too."""
    steps, fit, habits = model.steps, model.fit, model.settings.habits
    between = {term: _effects(model, coded, [term]) for term in model.design.terms}
    tests, digits = [], []
    for inner in within.terms:
        m = within.contrasts(inner)
        shown = m if habits.contrasts == "polynomial" else within.contrasts(inner, polynomial=False)
        root = linalg.qr_root(fit.error_root @ m.T)
        varies = np.abs(root).max() > linalg.DEPENDENT * np.abs(fit.error_root).max()
        joint = varies and fit.df_error >= len(m) and not sphericity.is_singular(root)
        digits += [fit.combined(m).digits()] if joint else []
        if varies and inner.variables:
            # An offset that the measurements share cancels only up to rounding.
            digits.append(linalg.trusted_digits(np.abs(fit.origin).max() * fit.n / np.abs(root).max()))
        for outer, effects in between.items():
            test = Test(_crossing(outer, inner).label, effects, within.trends(inner), shown)
            tests.append(test)
            if joint:
                _define_test(model, test, canonical=False)
            else:
                steps.give(f"{test.name}.df", test.df)
            if not (test.df and varies):
                continue
            prefix = f"{test.name}."
            sphericity.define_averaged(steps, prefix, effects @ m.T, root)
            if test.p > 1 and joint:
                sphericity.define_mauchly(steps, prefix, root, model.p, habits)
            if test.p > 1:
                sphericity.define_corrections(steps, prefix, root, habits)
    _define_shares_within(
        model, [t for t in tests if f"{t.name}.averaged.f" in steps and t.name != INTERCEPT]
    )
    each = (fit.combined(row[None]).digits() for row in np.eye(model.p)[:20])
    return tests, min([*digits, *each])


def _define_shares_within(model: Model, tests: Sequence[Test]) -> None:
    """η² of all the measurements' variation, and generalised η² (Bakeman, 2005) with no factor observed."""
    steps, sums = model.steps, [f"{test.name}.averaged.ss" for test in tests]

    def total(s: Steps) -> float:
        if model.settings.habits.table_total:
            return float(np.trace(s["e"]) + sum(s[name] for name in sums))
        return float(np.trace(s["total"]) + s["n"] * model.p * np.var(s["mean"]))

    def define(prefix: str) -> None:
        ss = f"{prefix}ss"
        steps.define(f"{prefix}total_eta_squared", lambda s: s[ss] / s["_ss_all"])
        steps.define(f"{prefix}generalised_eta_squared", lambda s: s[ss] / (s[ss] + np.trace(s["e"])))

    steps.define("_ss_all", total)
    for test in tests:
        define(f"{test.name}.averaged.")


def _test_hypotheses(model: Model, coded: Fit) -> tuple[dict[str, Hypothesis], list[Test]]:
    named, tests = {}, []
    for name, given in model.settings.hypotheses.items():
        named[name], linear = read_hypothesis(name, given, model.fit, model.cells)
        if linear is None:
            terms = [model.design.find_term(label, OPTION) for label in named[name].terms]
            effects = _effects(model, coded, terms)
        else:
            effects = model.fit.effects(model.fit.independent(linear))
            _define_estimates(model, name, linear, named[name].responses)
            model.axes[f"{name}.rows"] = named[name].rows
        tests.append(Test(name, effects, named[name].columns, named[name].responses))
        _define_test(model, tests[-1])
    return named, tests


def _define_estimates(model: Model, name: str, linear: Linear, responses: Floats | None) -> None:
    steps, fit = model.steps, model.fit
    m = np.eye(len(fit.origin)) if responses is None else responses
    spread = np.linalg.norm(fit.spread(linear), axis=0)
    sd = np.linalg.norm(fit.error_root @ m.T, axis=0) / math.sqrt(fit.df_error)
    steps.give(f"{name}.estimate", fit.estimate(linear) @ m.T)
    steps.give(f"{name}.se", np.outer(spread, sd))
    # A row that the model makes zero whatever the data has no t.
    if spread.all() and model.affords(spread.size * sd.size, f"the t tests of {name}"):
        define_t_tests(steps, f"{name}.estimate", f"{name}.se")


def _recoded(fit: Fit, cells: Cells, contrasts: Coding) -> Fit:
    return Fit.of(replace(fit.design, contrasts=contrasts), cells) if fit.design.levels else fit


def _sum_coded(fit: Fit, cells: Cells) -> Fit:
    """Type III tests mean what users expect only with contrasts that sum to zero, and no empty cell."""
    if fit.rank < len(fit.design.coefficients):
        raise StatsError(
            f"type 3 tests are not defined here, as {aliasing(fit)}. Use type 2, or test contrasts among "
            "the cells that have data.",
            option="type",
        )
    coded = _recoded(fit, cells, "sum")
    before, after = (np.linalg.norm(each.error_root, axis=0) for each in (fit, coded))
    if coded.rank != fit.rank or not np.allclose(before, after, rtol=10 ** (3 - fit.digits()), atol=0):
        raise StatsError(
            "type 3 tests are not defined here, as this model changes with the coding of its factors. Add "
            "the terms that its interactions contain.",
            option="type",
        )
    return coded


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
