"""What authors report beside an analysis that has been found: means, pairs, contrasts, other intervals."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np

from .._document.statement import Passage
from . import stated
from .clues import Scanned
from .data import Data
from .models import RightSide
from .plan import Plan, of_model, of_variables
from .trials import Trial
from .usual import usual

_MOST_LEVELS = 6
_MOST_COMPARED = 12
_FEW_MEASURES = 8
_MOST_CORRELATED = 20
_CONTROLLED = re.compile(r"(?:controll?(?:ing|ed)|adjust(?:ing|ed)) for[\s\S]{0,100}|.{0,60}covariate.{0,60}")
_TRENDS = ("linear", "quadratic", "cubic")


def follow_ups(reading: Scanned, found: Sequence[Trial], proposed: Sequence[Plan]) -> Iterator[Plan]:
    """What was ``proposed`` is likelier now, if all its columns have been found."""
    known = {(trial.plan.data, name) for trial in found for name in trial.plan.columns}
    for plan in (plan for plan in proposed if "within" in plan.options):
        if known.issuperset((plan.data, name) for name in plan.columns):
            yield replace(plan, cost=min(plan.cost, 2))
    variances = stated.variances(reading)
    for trial in found:
        yield from _with_settings(reading, trial)
    for plan in (trial.plan for trial in found):
        related = (
            *_beside(plan, variances),
            *(usual(reading, plan.data, plan.measures, plan.groups) if plan.method == "manova" else ()),
        )
        yield from (
            replace(each, filter=plan.filter, origin=plan.origin, cost=each.cost + 2) for each in related
        )
    yield from _with_covariates(reading, [trial.plan for trial in found])
    for plan in (trial.plan for trial in found if "formula" in trial.plan.options):
        yield from (each.varied(3) for each in _of_other_responses(plan))
    for data in dict.fromkeys(trial.plan.data for trial in found):
        used = {name for trial in found if trial.plan.data is data for name in trial.plan.measures}
        measures = [name for name in data.numbers if name in used]
        for family in (family for name, family in data.scales.items() if _is_used(data, name, measures)):
            yield replace(of_variables(data, "describe", family.columns, None), cost=0)
        if 1 < len(measures) <= _MOST_CORRELATED:
            yield replace(of_variables(data, "correlation", measures, None), cost=2)


def _is_used(data: Data, scale: str, measures: Sequence[str]) -> bool:
    """The file may have the scale's mean under a name of its own."""
    values = [data.numbers[name] for name in measures if name in data.numbers]
    return scale in data.numbers and any(np.allclose(data.numbers[scale], x, equal_nan=True) for x in values)


def _beside(plan: Plan, variances: Sequence[str]) -> Iterator[Plan]:
    """Means come with a test, and a test with its means. So a misprint in either is still tied."""
    data, groups = plan.data, [name for name in plan.groups if name in plan.data.factors]
    for name in plan.measures if len(plan.measures) <= _MOST_CORRELATED else ():
        yield of_variables(data, "describe", [name], None, **({"by": groups} if groups else {}))
        if len(groups) == 1 and len(data.factors[groups[0]].levels) == 2:
            test = of_variables(data, "t-test", [name], None, group=groups[0])
            yield from (test.varied(k, variance=each) for k, each in enumerate(variances))
        if groups and "within" not in plan.options:
            yield RightSide(tuple(groups), plan.covariates, crossed=True).plan(data, [name], None)


def _with_covariates(reading: Scanned, plans: Sequence[Plan]) -> Iterator[Plan]:
    """A comparison again, with each column that the document says it controls for."""
    controlled = [Passage(match[0], 1.0) for match in _CONTROLLED.finditer(reading.text)][:50]
    for plan in (plan for plan in plans if len(plan.measures) == 1 and plan.groups):
        data, named = plan.data, reading.mentions(plan.data).of(controlled)
        names = [name for name in data.numbers if named.get(name, 0) > 0.5 and name not in plan.columns][:4]
        groups = [name for name in plan.groups if name in data.factors]
        for name, some in product(names, dict.fromkeys([tuple(groups), *combinations(groups, 1)])):
            model = RightSide(some, (name,), crossed=len(some) > 1)
            yield replace(
                model.plan(data, plan.measures, plan.filter, type=3), cost=1 + math.log2(len(names))
            )


def _of_other_responses(plan: Plan) -> Iterator[Plan]:
    """The same model for each of a small file's measures, and for them all."""
    right = plan.options["formula"].rpartition(" ~ ")[2]
    others = [name for name in plan.data.measures if name not in plan.design]
    options = {key: value for key, value in plan.options.items() if key == "type"}
    for responses in [*([name] for name in others), others] if 1 < len(others) <= _FEW_MEASURES else ():
        yield of_model(plan.data, responses, right, plan.groups, plan.covariates, plan.filter, **options)


def _with_settings(reading: Scanned, trial: Trial) -> Iterator[Plan]:
    plan, fields = trial.plan, type(trial.analysed.job.options).model_fields
    plans = [plan]
    if "post_hoc" in fields:
        means = {
            name.removesuffix(".observed.mean"): value
            for name, value in trial.analysed.result.values.items()
            if name.endswith(".observed.mean")
        }
        terms = [term for term, value in means.items() if len(value) <= _MOST_COMPARED]
        terms = [*dict.fromkeys([*terms, *plan.options.get("within", ())])]

        plans += [
            plan.varied(1, post_hoc=dict.fromkeys(terms, each))
            for each in stated.adjustments(reading)
            if terms
        ]
        if "within" not in plan.options and (hypotheses := dict(_hypotheses(reading, trial))):
            yield plan.varied(math.log2(len(hypotheses)), hypotheses=hypotheses)
    yield from plans[1:]
    if "alpha" in fields:
        yield from (each.varied(1, alpha=alpha) for alpha in stated.alphas(reading) for each in plans)


def _hypotheses(reading: Scanned, trial: Trial) -> Iterator[tuple[str, dict[str, Any]]]:
    """The model as a whole, and the usual contrasts among each factor's levels."""
    plan = trial.plan
    terms = [term for term in trial.analysed.result.details["terms"] if term != "(Intercept)"]
    if len(terms) > 1 and len(plan.measures) > 1:
        yield "Model", {"terms": terms}
    for name in (name for name in plan.groups if name in plan.data.factors):
        factor, term = plan.data.factors[name], plan.data.as_factor(name)
        if not 2 < len(factor.levels) <= _MOST_LEVELS or term not in terms:
            continue
        # Words do not sort as their levels run, but files are mostly written in that order.
        codes = factor.codes[factor.codes >= 0].tolist()
        in_order = factor.ordered or name in plan.data.numbers
        levels = list(factor.levels) if in_order else [factor.levels[code] for code in dict.fromkeys(codes)]
        for title, weights in _contrasts(reading, levels):
            title = title if len(plan.groups) == 1 else f"{name} {title}"
            contrasts = {level: weight for level, weight in zip(levels, weights, strict=True) if weight}
            yield title, {"terms": term, "contrasts": contrasts}


def _contrasts(reading: Scanned, levels: Sequence[str]) -> Iterator[tuple[str, Sequence[float]]]:
    splits = [([a], [b]) for a, b in combinations(levels, 2)]
    for some in (*combinations(levels, 1), *combinations(levels, 2)):
        if 2 * len(some) < len(levels) or (2 * len(some) == len(levels) and levels[0] in some):
            splits.append((list(some), [each for each in levels if each not in some]))
    for first, second in splits:
        sides = [" and ".join(side) if len(side) < 3 else "the rest" for side in (first, second)]
        # A contrast is named as the document names it, so that a title can overrule its digits.
        last = [reading.text.rfind(f"{a} vs{dot} {b}") for a, b in (sides, sides[::-1]) for dot in ("", ".")]
        if max(last[2:]) > max(last[:2]):
            first, second, sides = second, first, sides[::-1]
        yield (
            " vs ".join(sides),
            [len(second) * (each in first) - len(first) * (each in second) for each in levels],
        )
    trends = np.linalg.qr(np.vander(np.arange(len(levels)), increasing=True))[0].T[1:]
    for title, trend in zip(_TRENDS, trends, strict=False):
        scaled = trend / np.abs(trend[np.abs(trend) > 1e-9]).min() * np.sign(trend[-1])
        whole = next(
            each for k in range(1, 9) if np.allclose(each := k * scaled, np.round(k * scaled), atol=1e-6)
        )
        yield title, [round(weight) for weight in whole]
