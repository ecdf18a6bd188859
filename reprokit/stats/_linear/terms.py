"""Which tests a linear model makes: of its terms, within the subjects, and of named hypotheses."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import listed
from . import sphericity
from .canonical import define_canonical
from .eta_interval import define_eta_interval
from .f_tests import define_effect_sizes, define_t_tests
from .fit import Fit, Linear
from .formula import INTERCEPT, Term
from .hypotheses import adjusted_for
from .manova_steps import Test, define_criteria, define_matrices, define_univariate
from .model import Model
from .named import OPTION, Hypothesis, read_hypothesis
from .planned import hypothesis_of, plans
from .within import Within

WHOLE_MODEL = "(Model)"


def crossing(between: Term, within: Term) -> Term:
    return Term(between.variables + within.variables)


def _effects(model: Model, coded: Fit, terms: Sequence[Term]) -> Floats:
    return coded.added(terms, adjusted_for(model.design, terms, model.settings.type))


def _define_test(model: Model, test: Test, *, canonical: bool = True) -> None:
    model.steps.give(f"{test.name}.df", test.df)
    model.axes[f"{test.name}.responses"] = test.columns
    if test.df:
        define_matrices(model, test)
        define_criteria(model, test)
        define_univariate(model.steps, test)
        if model.settings.method != "regression":
            _define_as_t(model.steps, test)
            if test.p == 1 and test.name != INTERCEPT and not model.settings.within:
                define_eta_interval(model.steps, f"{test.name}.eta_squared", f"{test.name}.df", "df_error")
        if canonical and test.p > 1:
            define_canonical(model, test)


def _define_as_t(steps: Steps, test: Test) -> None:
    """An F on one degree of freedom is the square of a t, whose sign depends on the order of the levels."""
    if test.df == 1:
        f = f"{test.univariate}f"
        steps.define(f"{test.univariate}t", lambda s: np.sqrt(s[f]), f"√{{{f}}}")


def define_terms(model: Model, coded: Fit) -> list[Test]:
    design, steps = model.design, model.steps
    # R and car test the intercept only with type III, or when there is nothing else.
    everything = model.settings.type == 3 or model.settings.intercept
    terms = design.terms if everything else design.terms[design.intercept :] or design.terms
    tests = [Test(term.label, _effects(model, coded, [term]), design.responses) for term in terms]
    for test in tests:
        _define_test(model, test, canonical=test.name != INTERCEPT)
    effects = [test for test in tests if test.df and test.name != INTERCEPT]

    def total(s: Steps) -> Any:
        if s["_definitions"].table_total:
            return s["ss_error"] + sum(s[f"{test.univariate}ss"] for test in effects)
        return s["ss_total"]

    steps.define("_ss_all", total)
    for test in effects:
        define_effect_sizes(steps, test.univariate, f"{test.name}.df", "_ss_all")
        if model.p == 1 and model.settings.method != "regression":
            define_eta_interval(steps, f"{test.name}.total_eta_squared", f"{test.name}.df", "df_error")
    return tests


def define_whole_model(model: Model, named: dict[str, Hypothesis]) -> None:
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


def define_within(model: Model, coded: Fit, within: Within) -> tuple[list[Test], float]:
    """Each term between the subjects, on the contrasts of each term within them. Returns the digits too."""
    steps, fit = model.steps, model.fit
    between = {term: _effects(model, coded, [term]) for term in model.design.terms}
    tests, digits = [], [fit.digits(jointly=False)]
    for inner in within.terms:
        m = within.contrasts(inner)
        shown = m if model.settings.polynomial else within.contrasts(inner, polynomial=False)
        root, varies, joint = _error_within(fit, m)
        digits += [fit.combined(m).digits()] if joint else []
        if varies and inner.variables:
            # An offset that the measurements share cancels only up to rounding.
            digits.append(linalg.trusted_digits(np.abs(fit.origin).max() * fit.n / np.abs(root).max()))
        for outer, effects in between.items():
            tests.append(Test(crossing(outer, inner).label, effects, within.trends(inner), shown))
            _define_repeated(model, tests[-1], m)
    _define_shares_within(
        model, [t for t in tests if f"{t.name}.averaged.f" in steps and t.name != INTERCEPT]
    )
    return tests, min(digits)


def _error_within(fit: Fit, m: Floats) -> tuple[Floats, bool, bool]:
    """R with R′R = MEM′, whether these contrasts vary at all, and whether they can be tested jointly."""
    root = linalg.qr_root(fit.error_root @ m.T)
    varies = bool(np.abs(root).max() > linalg.DEPENDENT * np.abs(fit.error_root).max())
    return root, varies, varies and fit.df_error >= len(m) and not sphericity.is_singular(root)


def _define_repeated(model: Model, test: Test, m: Floats) -> None:
    """The multivariate and the averaged tests of the orthonormal contrasts M."""
    steps, prefix, (root, varies, joint) = model.steps, f"{test.name}.", _error_within(model.fit, m)
    if joint:
        _define_test(model, test, canonical=False)
    else:
        steps.give(f"{prefix}df", test.df)
    if not (test.df and varies):
        return
    sphericity.define_averaged(steps, prefix, test.effects @ m.T, root)
    if test.name != INTERCEPT:
        define_eta_interval(steps, *(f"{prefix}averaged.{key}" for key in ("eta_squared", "df1", "df2")))
    if test.p > 1 and joint:
        sphericity.define_mauchly(steps, prefix, root, model.p)
    if test.p > 1:
        sphericity.define_corrections(steps, prefix, root)


def _define_shares_within(model: Model, tests: Sequence[Test]) -> None:
    """η² of all the measurements' variation, and generalised η² (Bakeman, 2005) with no factor observed."""
    steps, sums = model.steps, [f"{test.name}.averaged.ss" for test in tests]

    def total(s: Steps) -> float:
        if s["_definitions"].table_total:
            return float(np.trace(s["e"]) + sum(s[name] for name in sums))
        return float(np.trace(s["total"]) + s["n"] * model.p * np.var(s["mean"]))

    def define(prefix: str) -> None:
        ss = f"{prefix}ss"
        steps.define(f"{prefix}total_eta_squared", lambda s: s[ss] / s["_ss_all"])
        steps.define(f"{prefix}generalised_eta_squared", lambda s: s[ss] / (s[ss] + np.trace(s["e"])))

    steps.define("_ss_all", total)
    for test in tests:
        define(f"{test.name}.averaged.")


def define_hypotheses(model: Model, coded: Fit) -> tuple[dict[str, Hypothesis], list[Test]]:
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


def define_planned(model: Model, within: Within) -> tuple[dict[str, Hypothesis], list[Test]]:
    """The simple effects and the trends. One that needs an empty cell is left out, with a note."""
    fit, named, tests, lacking = model.fit, {}, [], []
    for plan in plans(model, within):
        if f"{plan.name}.df" in model.steps:
            raise StatsError(
                f"the name '{plan.name}' is needed for a simple effect or a trend. Choose another.",
                option=OPTION,
            )
        hypothesis, linear = hypothesis_of(plan, model, within)
        if not (fit.estimable(linear).all() and len(fit.independent(linear).weights)):
            lacking.append(plan.name)
            continue
        named[plan.name], m = hypothesis, hypothesis.responses
        test = Test(plan.name, fit.effects(fit.independent(linear)), hypothesis.columns, m)
        tests.append(test)
        if m is None:
            _define_test(model, test, canonical=False)
        else:
            _define_repeated(model, test, m)
        if len(linear.weights) == 1 and (m is None or len(m) == 1) and f"{test.name}.h" in model.steps:
            _define_estimates(model, test.name, linear, None if m is None else hypothesis.scale * m)
            model.axes[f"{test.name}.rows"] = hypothesis.rows
    if lacking:
        model.notes.append(f"Empty cells leave no test of {listed(lacking, 6)}.")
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
