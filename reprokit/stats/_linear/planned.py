"""Simple effects and polynomial trends, as hypotheses LβM′ = 0 among the least-squares means."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import StatsError
from ..._core.text import listed
from .design import find_term
from .fit import Linear
from .formula import Term, Variable
from .hypotheses import group_means, has_means
from .model import Model
from .named import MAX_HYPOTHESES, Hypothesis
from .within import Within, polynomials, trend_name

_HIGHEST_ORDER = 5


@dataclass(frozen=True, eq=False)
class Plan:
    """``weights`` has rows of weights on the levels of some factors. The other factors are averaged over.

    ``estimate`` says what is estimated, if the test has one degree of freedom.
    """

    name: str
    claim: str
    weights: Mapping[Variable, Floats]
    estimate: str


def plans(model: Model, within: Within) -> list[Plan]:
    levels = {v: model.design.levels[v.label] for v in model.cells.factors} | dict(within.levels)
    crossings = [Term(a.variables + b.variables) for b in within.terms for a in model.design.terms]
    terms = [term for term in crossings if term.variables and levels.keys() >= set(term.variables)]
    found: list[Plan] = []
    for option, asked in (("simple_effects", _simple_effects), ("trends", _trends)):
        given = getattr(model.settings, option)
        found += itertools.islice(asked(given, terms, levels), MAX_HYPOTHESES + 1)
        if len(found) > MAX_HYPOTHESES:
            raise StatsError(
                f"there may be at most {MAX_HYPOTHESES} simple effects and trends. Ask for fewer.",
                option=option,
            )
    return list({plan.name: plan for plan in found}.values())


def _listing(given: Any) -> list[str]:
    return [str(each) for each in (given if isinstance(given, list | tuple) else [given])]


def _contrasts(k: int) -> Floats:
    """All the differences among k levels. That of two is the second less the first."""
    return np.array([[-1.0, 1.0]]) if k == 2 else polynomials(k)


def _differences(factors: Iterable[Variable], levels: Mapping[Variable, Sequence[str]]) -> str:
    return ", ".join(f"{levels[v][1]} − {levels[v][0]}" for v in factors)


def _simple_effects(
    given: Any, terms: Sequence[Term], levels: Mapping[Variable, Sequence[str]]
) -> Iterator[Plan]:
    option = "simple_effects"
    if not isinstance(given, Mapping):
        raise StatsError(
            f"{option} must map terms to the factors held fixed, as in {{dose: sex}}.", option=option
        )
    for wanted, others in given.items():
        tested = find_term(str(wanted), terms, option)
        for fixed in (find_term(other, terms, option) for other in _listing(others)):
            both = {*tested.variables, *fixed.variables}
            if len(both) < len(tested.variables + fixed.variables):
                raise StatsError(
                    f"{tested.label} and {fixed.label} share a factor. Remove it from one.", option=option
                )
            if not any(both <= set(term.variables) for term in terms):
                raise StatsError(
                    f"the model has no interaction of {tested.label} with {fixed.label}, so the effect is "
                    "the same at every level. Add the interaction to the formula.",
                    option=option,
                )
            weights = {v: _contrasts(len(levels[v])) for v in tested.variables}
            for cell in itertools.product(*(range(len(levels[v])) for v in fixed.variables)):
                at = list(zip(fixed.variables, cell, strict=True))
                where = " and ".join(f"{v.column} = {levels[v][i]}" for v, i in at)
                picks = {v: np.eye(len(levels[v]))[[i]] for v, i in at}
                yield Plan(
                    f"{tested.label} at {where}",
                    f"{tested.label} has no effect at {where}",
                    weights | picks,
                    _differences(tested.variables, levels),
                )


def _trends(given: Any, terms: Sequence[Term], levels: Mapping[Variable, Sequence[str]]) -> Iterator[Plan]:
    """Each order of each factor, alone and in every interaction that has the factor."""
    for wanted in _listing(given):
        factor, *others = find_term(wanted, terms, "trends").variables
        if others:
            raise StatsError(f"trends takes factors, and {wanted} is an interaction.", option="trends")
        rows = polynomials(len(levels[factor]))[:_HIGHEST_ORDER]
        for term in (term for term in terms if factor in term.variables):
            rest = {v: _contrasts(len(levels[v])) for v in term.variables if v != factor}
            for order, row in enumerate(rows, 1):
                trend = f"{factor.label} {trend_name(order)}"
                name = ":".join(trend if v == factor else v.label for v in term.variables)
                holds = f"does not vary with {listed(v.label for v in rest)}" if rest else "is zero"
                claim = f"the {trend_name(order)} trend of {factor.label} {holds}"
                yield Plan(
                    name,
                    claim,
                    {factor: row[None], **rest},
                    ", ".join(filter(None, ["trend", _differences(rest, levels)])),
                )


def hypothesis_of(plan: Plan, model: Model, within: Within) -> tuple[Hypothesis, Linear]:
    """M is made orthonormal, so that sums of squares are on the scale of the table's."""
    between = Term(tuple(v for v in model.design.variables if v in plan.weights))
    if between.variables and not has_means(model.design, between):
        raise StatsError(f"{between.label} has too many groups for {plan.name}.", option="formula")
    # Among the groups the first factor changes fastest, and among the responses the last.
    contrasts = _kronecker(plan.weights[v] for v in reversed(between.variables))
    linear = group_means(model.fit, model.cells, between).combine(contrasts)
    m, scale, columns = None, 1.0, model.design.responses
    if within:
        parts = [
            plan.weights.get(v, np.full((1, len(own)), 1 / len(own))) for v, own in within.levels.items()
        ]
        m = _kronecker(parts)
        scale = float(np.linalg.norm(m[0]))
        m, columns = m / scale, tuple(f"contrast {j + 1}" for j in range(len(m)))
    rows = (
        (plan.estimate,) if len(contrasts) == 1 else tuple(f"contrast {i + 1}" for i in range(len(contrasts)))
    )
    return Hypothesis((), model.fit.matrix(linear), None, m, rows, columns, plan.claim, scale), linear


def _kronecker(matrices: Iterable[Floats]) -> Floats:
    product = np.ones((1, 1))
    for matrix in matrices:
        product = np.kron(product, matrix).astype(np.float64)
    return product
