"""Whether a reader who took a printed number at its word would decide otherwise."""

from __future__ import annotations

from itertools import takewhile

import numpy as np

from .search import Scenario, Search
from .substitutes import Substitutes
from .target import Target

_JUDGED = ("statistic", "critical", "quantile")


def changes_decision(search: Search, substitutes: Substitutes, target: Target) -> bool:
    role, name = target.claim.quantity.role, target.claim.cell.name
    if not target.numeric:
        return role == "decision" or (role == "rows" and name.endswith("signals"))
    alpha = search.alpha
    if role == "p_value":
        return alpha is not None and _crosses(target, alpha)
    if role not in _JUDGED:
        return False
    if not (outcomes := _outcomes(search, name)):
        return role == "statistic" and _passes_own_critical_value(search, target)
    scenario = search.replacing((name, target), lambda: {name: substitutes.with_cells([target])})
    for outcome in outcomes:
        computed, other = search.result[outcome], scenario[outcome]
        if other is not None and alpha and search.quantity(outcome).role == "p_value":
            computed, other = np.less(computed, alpha), np.less(other, alpha)
        if other is not None and not np.array_equal(computed, other):
            return True
    return False


def _crosses(target: Target, alpha: float) -> bool:
    """A p-value printed as α itself is read as significant. A bound may leave the decision open."""
    printed = target.claim.printed
    stated = float(printed.value)
    if target.check.computed < alpha:
        return (printed.relation == "=" and stated > alpha) or (
            printed.relation[0] == ">" and stated >= alpha
        )
    return printed.relation[0] in "<=" and stated <= alpha and target.check.computed > alpha


def _passes_own_critical_value(search: Search, target: Target) -> bool:
    """No decision reads Wilks' lambda, but it is a monotone function of T², and so has a critical value."""
    name = target.cell.name
    for source in search.upstream(name):
        if search.quantity(source).role != "statistic" or np.ndim(search.result[source]):
            continue
        for outcome in _outcomes(search, source):
            limits = [step for step in search.inputs(outcome) - {source} if step in search.result]
            if len(limits) == 1 and search.quantity(limits[0]).role == "critical":
                edge = _at_limit(search, source, limits[0]).value(target)
                return edge is not None and (target.printed > edge) != (target.computed > edge)
    return False


def _at_limit(search: Search, statistic: str, limit: str) -> Scenario:
    return search.replacing((statistic, limit), lambda: {statistic: search.result[limit]})


def _outcomes(search: Search, name: str) -> list[str]:
    """The decisions of this quantity's own test: of those that follow from it, the most like it in name."""
    roles = ("decision", "rows", "p_value") if search.alpha else ("decision", "rows")
    following = search.steps.downstream(name)
    found = [
        other for other in search.result.values if other in following and search.quantity(other).role in roles
    ]
    kinship = {other: _kinship(name, other) for other in found}
    closest = [other for other in found if kinship[other] == max(kinship.values())]
    # A decision is a comparison, while a p-value may need an integration or a simulation.
    return [other for other in closest if search.quantity(other).role != "p_value"] or closest


def _kinship(name: str, outcome: str) -> tuple[int, int]:
    """``reject`` is closer to ``t2`` than ``chi2.reject`` is, and the reverse for ``chi2.critical``."""
    prefix = outcome.split(".")[:-1]
    shared = takewhile(lambda pair: pair[0] == pair[1], zip(name.split("."), prefix, strict=False))
    return len(list(shared)), -len(prefix)
