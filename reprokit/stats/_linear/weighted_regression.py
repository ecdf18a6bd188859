"""A regression with weights, robust or clustered errors, or absorbed effects, from its rows to its result."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..._core.errors import StatsError
from ..._core.steps import Steps
from ..._core.text import counted, listed
from .._result import Result
from .._sandwich import FEW_CLUSTERS, count_clusters
from .._shared_steps import BOUNDS
from .._tails import t_quantile
from . import manova_words as words
from .design import Design
from .f_tests import define_f_p_value, define_ratio, define_t_tests
from .fit import Fit
from .hypotheses import adjusted_for, aliasing, precision_warnings, require_type_3
from .margins import define_means
from .model import TYPES, Definitions, Model, Settings
from .model_steps import define_coefficients, define_likelihood
from .named import OPTION, Hypothesis, read_hypothesis
from .observations import Observations, Weighted, weighted_fit
from .post_hoc import define_post_hoc
from .robust import Errors, wald_of_terms, wald_ss, with_errors
from .within import Within


def analyse_observations(observations: Observations, settings: Settings, errors: Errors) -> Result:
    """Every test is Wald's F, which with classical errors is the usual F."""
    clusters = count_clusters(observations.groups[errors.cluster], errors.vcov) if errors.cluster else 0
    if observations.absorbed and settings.post_hoc:
        raise StatsError(
            "a model with absorbed effects has no means to compare. Test contrasts under hypotheses.",
            option="post_hoc",
        )
    design = Design.of(observations.cells, settings.levels)
    weighted = weighted_fit(design, observations)
    weighted.fit.require_usable()
    fit = with_errors(weighted, observations, errors)
    steps = Steps({"n": fit.n, "p": 1, "alpha": settings.alpha, "type": settings.type})
    steps.give("_definitions", Definitions())
    model = Model(observations.cells, fit, settings, steps, {"responses": design.responses, "bounds": BOUNDS})
    steps.give("df_residual", fit.df_error)
    if clusters:
        steps.give("clusters", clusters)
    steps.give("df_error", clusters - 1 if clusters and not errors.residual_df else fit.df_error)
    _define_fit(model, weighted, observations)
    define_coefficients(model)
    coded = fit
    if settings.type == 3 and design.levels:
        by_sums = weighted_fit(replace(design, contrasts="sum"), observations)
        require_type_3(fit, by_sums.fit)
        coded = with_errors(by_sums, observations, errors)
    terms, named = _define_tests(model, coded)
    margins = [] if observations.absorbed else define_means(model, Within({}))
    post_hoc = define_post_hoc(model, margins)
    tested = {name: f"{name}." for name in (*terms, *named) if f"{name}.f" in steps}
    by = "the F test" if fit.meat is None else f"Wald's F with {'clustered' if clusters else 'robust'} errors"
    digits = min(fit.digits(), 9 if len(observations.absorbed) > 1 else math.inf)
    return Result(
        settings.method,
        steps,
        hypothesis=words.hypothesis(model, named),
        conclusion=words.conclusion_of(model, by, tested, post_hoc),
        axes=model.axes,
        notes=(*_notes(model, observations, errors), *model.notes),
        warnings=(*precision_warnings(digits), *_warnings(model, [*terms, *named])),
        digits=digits,
        details={
            "design": design,
            "terms": terms,
            "hypotheses": named,
            "margins": margins,
            "post_hoc": post_hoc,
            "columns": observations.columns,
            "errors": errors,
        },
    )


def _define_fit(model: Model, weighted: Weighted, observations: Observations) -> None:
    steps, fit, intercept = model.steps, model.fit, model.design.intercept
    steps.give("mean", fit.origin + fit.y[0] / fit.one[0])
    steps.give("df_model", fit.rank - intercept)
    steps.give("df_total", fit.n - intercept)
    steps.give("ss_error", float(np.sum(fit.error_root**2)))
    steps.give("ss_total", weighted.total)
    define_ratio(steps, "ms_error", "ss_error", "df_residual")
    steps.define("residual_sd", lambda s: np.sqrt(s["ms_error"]), "√{ms_error}")
    steps.define("r_squared", lambda s: 1 - s["ss_error"] / s["ss_total"], "1 − {ss_error} / {ss_total}")
    steps.define(
        "adjusted_r_squared",
        lambda s: 1 - (1 - s["r_squared"]) * s["df_total"] / s["df_residual"],
        "1 − (1 − {r_squared}) × {df_total} / {df_residual}",
    )
    steps.define(
        "t_critical", lambda s: t_quantile(s["alpha"] / 2, s["df_error"]), "t({df_error}; {alpha} / 2)"
    )
    define_likelihood(steps, fit.n - fit.df_error, float(np.log(observations.weights).sum()))
    if observations.absorbed:
        within = float(fit.total()[0, 0])
        steps.define("within.r_squared", lambda s: 1 - s["ss_error"] / within)
        steps.give("absorbed.levels", np.array([codes.max() + 1 for codes in observations.absorbed]))
        model.axes["absorbed"] = observations.columns.absorb


def _define_tests(model: Model, coded: Fit) -> tuple[list[str], dict[str, Hypothesis]]:
    """The whole model, each term and each named hypothesis."""
    steps, design, fit, sum_type = model.steps, model.design, model.fit, model.settings.type
    constant, slopes = design.terms[: design.intercept], design.terms[design.intercept :]
    _define_f(steps, "", "df_model", wald_of_terms(fit, slopes, constant)[1])
    tests = {t.label: wald_of_terms(coded, [t], adjusted_for(design, [t], sum_type)) for t in slopes}
    named = {}
    for name, given in model.settings.hypotheses.items():
        named[name], linear = read_hypothesis(name, given, fit, model.cells)
        if named[name].responses is not None:
            raise StatsError(f"hypothesis '{name}': there is one response. Remove responses.", option=OPTION)
        if linear is None:
            terms = [design.find_term(label, OPTION) for label in named[name].terms]
            tests[name] = wald_of_terms(coded, terms, adjusted_for(design, terms, sum_type))
            continue
        matrix = fit.matrix(fit.independent(linear))
        tests[name] = len(matrix), wald_ss(fit, matrix)
        model.axes.update({f"{name}.rows": named[name].rows, f"{name}.responses": design.responses})
        steps.give(f"{name}.estimate", fit.estimate(linear))
        if fit.has_error(linear).all():
            steps.give(
                f"{name}.se", np.linalg.norm(fit.spread(linear), axis=0)[:, None] * steps["residual_sd"]
            )
            define_t_tests(steps, f"{name}.estimate", f"{name}.se")
    for name, (df, ss) in tests.items():
        steps.give(f"{name}.df", df)
        _define_f(steps, f"{name}.", f"{name}.df", ss)
    return [term.label for term in slopes], named


def _define_f(steps: Steps, prefix: str, df: str, ss: float | None) -> None:
    if ss is not None:
        steps.give(f"{prefix}f", ss / steps[df] / steps["ms_error"])
        define_f_p_value(steps, prefix, f"{prefix}f", df, "df_error")
        steps.define(f"{prefix}reject", lambda s: bool(s[f"{prefix}p_value"] < s["alpha"]))


def _notes(model: Model, observations: Observations, errors: Errors) -> list[str]:
    steps, columns = model.steps, observations.columns
    notes = [f"The tests of the terms are of type {TYPES[model.settings.type]}."]
    if columns.weights:
        zero = f" Left out for a weight of zero: {counted(observations.unweighted, 'row')}."
        notes.append(f"The rows are weighted by {columns.weights}.{zero if observations.unweighted else ''}")
    if columns.absorb:
        sizes = zip(columns.absorb, steps["absorbed.levels"].tolist(), strict=True)
        absorbed = listed(f"{name} ({counted(size, 'level')})" for name, size in sizes)
        notes.append(
            f"The effects of {absorbed} are absorbed. The intercept is their mean, and R² includes them."
        )
    if errors.cluster:
        notes.append(
            f"The standard errors are clustered by {errors.cluster} ({errors.vcov.upper()}), and with "
            f"{steps['clusters']:,} clusters the tests have "
            f"{counted(steps['df_error'], 'degree')} of freedom."
        )
    elif errors.vcov != "classical":
        notes.append(f"The standard errors allow for unequal variances ({errors.vcov.upper()}).")
    return notes


def _warnings(model: Model, tests: list[str]) -> list[str]:
    steps, fit, warnings = model.steps, model.fit, []
    if fit.rank < len(fit.shift):
        absorbed = (
            " A column that is constant within an absorbed level is collinear."
            if "absorbed" in model.axes
            else ""
        )
        warnings.append(f"The model is of less than full rank, as {aliasing(fit)}, and left out.{absorbed}")
    shown = set(model.axes["coefficients"])
    if errorless := [name for j in fit.kept if (name := fit.design.coefficients[j]) not in shown]:
        warnings.append(
            "Left out for having a standard error of zero, as each rests on a single cluster or row: "
            f"{listed(errorless, 6)}."
        )
    untested = [name for name in tests if steps[f"{name}.df"] and f"{name}.f" not in steps]
    if untested := untested + (["the whole model"] if steps["df_model"] and "f" not in steps else []):
        warnings.append(
            f"There is no test of {listed(untested, 6)}: the coefficients rest on too few clusters or rows."
        )
    if "clusters" in steps and steps["clusters"] < FEW_CLUSTERS:
        warnings.append(f"With only {steps['clusters']} clusters, the standard errors may be too small.")
    return warnings
