"""What a linear model's result says in words."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..._core.steps import Steps
from ..._core.text import counted, listed, percent, probability, shortened
from .._criteria import CRITERIA
from .formula import INTERCEPT
from .hypotheses import aliasing, covariate_notes, precision_warnings
from .manova_steps import Test
from .model import MAX_FOLLOW_UP, TYPES, Model
from .named import Hypothesis
from .post_hoc import ADJUSTMENTS

# With fewer than p + 5 degrees of freedom for error, a nominal 5% is anything from 1% to 13%.
_SPARE_DF = 5

_TYPE_NOTES = {
    1: "each term is adjusted for those before it",
    2: "each term is adjusted for all others that do not contain it",
    3: "each term is adjusted for all others, with contrasts that sum to zero",
}
_ROY = "Roy's F gives only a lower bound of p, so the exact distribution of his root decides."
_APPROXIMATION_NOTES = {
    "r": "The F approximations are R's: Pillai's for his trace, Rao's for Wilks' lambda, and Pillai and "
    f"Samson's for the Lawley-Hotelling trace. {_ROY}",
    "sas": "The F approximations are SAS's: Pillai's for his trace, Rao's for Wilks' lambda, and McKeon's "
    "for the Lawley-Hotelling trace (Pillai and Samson's where the error has under p + 2 degrees of "
    f"freedom). {_ROY}",
    "exact": "The p-values come from the criteria's own distributions, not from the F approximations, which "
    "are R's.",
}


def hypothesis(model: Model, named: Mapping[str, Hypothesis]) -> str:
    design, within = model.design, model.settings.within
    claim = "that it has no effect" if design.variables or within else "that the mean is zero"
    repeated = f", with {listed(within)} varying within the subjects" if within else ""
    formula = shortened(design.formula.text, 300)
    own = [f" H₀ of {name}: {each.claim}." for name, each in named.items() if not each.in_words]
    return f"In the model {formula}{repeated}, H₀ for each term is {claim}.{''.join(own[:12])}"


def conclusion(model: Model, tests: Sequence[Test], post_hoc: Mapping[str, str]) -> str:
    return _sentences(model, _decisions(model, tests), post_hoc)


def conclusion_of(model: Model, by: str, prefixes: Mapping[str, str], post_hoc: Mapping[str, str]) -> str:
    """Where one kind of test, which ``by`` names, has a p-value under each of the ``prefixes``."""
    return _sentences(model, [_outcomes(model.steps, by, prefixes) or "No term can be tested."], post_hoc)


def _sentences(model: Model, decisions: Sequence[str], post_hoc: Mapping[str, str]) -> str:
    sentences = [_explained(model), *decisions]
    sentences += [
        _differing_pairs(model, name, adjustment) for name, adjustment in list(post_hoc.items())[:4]
    ]
    return " ".join(filter(None, sentences))


def _p(steps: Steps, prefix: str) -> str:
    return f"p = {probability(steps[f'{prefix}p_value'], steps[f'{prefix}log10_p'])}"


def _explained(model: Model) -> str:
    steps = model.steps
    if model.settings.method != "regression" or "f" not in steps:
        return ""
    if "within.r_squared" in steps:
        return (
            f"The model explains {steps['within.r_squared']:.1%} of the variation in "
            f"{model.design.responses[0]} that the absorbed effects leave ({_p(steps, '')})."
        )
    about = "" if model.design.intercept else " about zero"
    return (
        f"The model explains {steps['r_squared']:.1%} of the variation in {model.design.responses[0]}{about} "
        f"({_p(steps, '')})."
    )


def _decisions(model: Model, tests: Sequence[Test]) -> list[str]:
    """Pillai's trace decides, as in R, but in ``anova`` and where it cannot be had the univariate F does.

    Where another test would decide otherwise, that is said.
    """
    steps, within = model.steps, model.settings.within
    names = [test.name for test in tests if not (within and test.name == INTERCEPT)]
    joint = {name: f"{name}.pillai." for name in names if f"{name}.pillai" in steps}
    averaged = {
        name: f"{name}.greenhouse_geisser." if f"{name}.greenhouse_geisser" in steps else f"{name}.averaged."
        for name in names
        if f"{name}.averaged.f" in steps
    }
    corrected = "the F test"
    if any(f"{name}.greenhouse_geisser" in steps for name in averaged):
        corrected += " with Greenhouse and Geisser's correction"
    if averaged and (model.settings.method == "anova" or averaged.keys() - joint.keys()):
        named = {name: prefix for name, prefix in joint.items() if name not in averaged}
        by = "the F test" if all(test.p == 1 for test in tests if test.name in named) else "Pillai's trace"
        return [_outcomes(steps, corrected, averaged), _outcomes(steps, by, named)]
    if not joint:
        return ["No term can be tested."]
    sentences = [_outcomes(steps, "the F test" if model.p == 1 else "Pillai's trace", joint)]
    decisions = {name: [f"{name}.{criterion}.reject" for criterion in CRITERIA] for name in joint}
    if split := [name for name, own in decisions.items() if len({steps[d] for d in own if d in steps}) > 1]:
        sentences.append(f"The four criteria do not all agree on {listed(split)}.")
    if split := [
        name for name in averaged if _rejects(steps, averaged[name]) != _rejects(steps, joint[name])
    ]:
        sentences.append(f"For {listed(split)}, {corrected} decides otherwise.")
    return sentences


def _rejects(steps: Steps, prefix: str) -> bool:
    return bool(steps[f"{prefix}p_value"] < steps["alpha"])


def _outcomes(steps: Steps, by: str, prefixes: Mapping[str, str]) -> str:
    outcomes: dict[str, list[str]] = {"rejected": [], "not rejected": []}
    for name, prefix in prefixes.items():
        outcomes["rejected" if _rejects(steps, prefix) else "not rejected"].append(
            f"{name} ({_p(steps, prefix)})"
        )
    clauses = [f"{outcome} for {listed(names)}" for outcome, names in outcomes.items() if names]
    return (
        f"By {by} at the {percent(steps['alpha'])} level, H₀ is {', and '.join(clauses)}." if clauses else ""
    )


def _differing_pairs(model: Model, name: str, adjustment: str) -> str:
    differ = model.steps[f"{name}.pairs.p_value"] < model.steps["alpha"]
    opening = f"{'With' if adjustment == 'none' else 'By'} {ADJUSTMENTS[adjustment]}"
    if not differ.any():
        return f"{opening}, no two means of {name} differ."
    measures = model.axes[f"{name}.measures"]
    if len(measures) == 1:
        found = listed(np.array(model.axes[f"{name}.pairs"], dtype=object)[differ[:, 0]], 4)
        share = f"{differ.sum():,} of {counted(len(differ), 'pair')}"
        return f"{opening}, the means of {name} differ in {share}: {found}."
    counts = [f"{count:,} on {measure}" for measure, count in zip(measures, differ.sum(axis=0), strict=True)]
    number = f"the number of pairs of {name} that differ, out of {len(differ):,}"
    return f"{opening}, {number}, is {listed(counts, 6)}."


def notes(
    model: Model, tests: Sequence[Test], named: Mapping[str, Hypothesis], routes: Sequence[str]
) -> tuple[str, ...]:
    settings, joint = model.settings, [test for test in tests if f"{test.name}.pillai" in model.steps]
    notes = [f"The sums of squares are of type {TYPES[settings.type]}: {_TYPE_NOTES[settings.type]}."]
    if any(test.roots > 1 for test in joint):
        notes.append(" ".join([_APPROXIMATION_NOTES[settings.approximation], *routes]))
    elif any(test.p > 1 for test in joint):
        notes.append("Every test has one eigenvalue, so its four criteria give the same F, which is exact.")
    for name, each in named.items():
        weights = each.contrasts
        if weights is not None and (np.abs(weights.sum(axis=1)) > 1e-12 * np.abs(weights).sum(axis=1)).any():
            notes.append(
                f"The weights of {name} do not sum to zero, so it tests a combination of the means and not a "
                "contrast among them."
            )
    if any(each.in_words for each in named.values()):
        notes.append(
            "Simple effects and trends compare least-squares means on the error of all the groups, and their "
            "p-values are not adjusted for their number. A trend takes the levels as equally spaced."
        )
    if settings.method != "regression":
        notes += covariate_notes(model.design)
    if model.too_large:
        notes.append(f"Left out for having over {MAX_FOLLOW_UP:,} numbers are {listed(model.too_large, 6)}.")
    return tuple(dict.fromkeys([*notes, *model.notes]))


def warnings(model: Model, tests: Sequence[Test], digits: float) -> tuple[str, ...]:
    steps, fit = model.steps, model.fit
    warnings = precision_warnings(digits)
    if fit.rank < len(fit.design.coefficients):
        undefined_as = "left out" if model.settings.omits_undefined else "undefined"
        warnings.append(
            f"The model is of less than full rank, as {aliasing(fit)}. Aliased coefficients and means that "
            f"are not estimable are {undefined_as}, "
            "and each test has only the degrees of freedom that remain."
        )
    if untested := [test.name for test in tests if not test.df]:
        warnings.append(f"No degrees of freedom remain for {listed(untested)}, so there is no test.")
    joint = [test.name for test in tests if f"{test.name}.pillai" in steps]
    if undefined := [name for name in joint if math.isnan(steps[f"{name}.hotelling_lawley.p_value"])]:
        warnings.append(
            f"The Lawley-Hotelling trace of {listed(undefined)} has no F approximation with so few degrees "
            "of freedom for error. Use 'approximation: exact'."
        )
    rough = [
        test.name
        for test in tests
        if test.name in joint and test.roots > 1 and fit.df_error < test.p + _SPARE_DF
    ]
    if rough and model.settings.approximation != "exact":
        warnings.append(
            f"With {counted(fit.df_error, 'degree')} of freedom for error, the F approximations for "
            f"{listed(rough, 6)} are rough: Pillai's rejects too seldom, and the others may reject far too "
            "often. Use 'approximation: exact'."
        )
    return (*warnings, *_within_warnings(model, tests), *model.warnings)


def _within_warnings(model: Model, tests: Sequence[Test]) -> list[str]:
    steps, warnings = model.steps, []
    lacking = [test.name for test in tests if test.df and f"{test.name}.pillai" not in steps]
    if singular := [name for name in lacking if f"{name}.averaged.f" in steps]:
        warnings.append(
            f"The multivariate tests and Mauchly's test of {listed(singular, 6)} are not given: the error "
            "matrix is singular, as it is when there are too few subjects for the levels."
        )
    if constant := [name for name in lacking if name not in singular]:
        warnings.append(
            f"There is no test of {listed(constant, 6)}: what it would test does not vary between the "
            "subjects."
        )
    if model.settings.within and model.cells.products and model.settings.type == 3:
        warnings.append(
            "With a covariate in the model, type III tests of the factors within the subjects hold for "
            "subjects whose covariate is zero. Centre it, to test them at its mean."
        )
    return warnings
