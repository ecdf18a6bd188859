"""Whether a reader who took a printed number at its word would decide otherwise."""

from __future__ import annotations

import numpy as np

from .search import Scenario, Search
from .target import Target

_JUDGED = ("statistic", "critical", "quantile")


def changes_decision(search: Search, target: Target) -> bool:
    quantity = target.claim.quantity
    if not target.numeric:
        return quantity.role == "decision" or quantity.kind == "signals"
    alpha = search.alpha
    if quantity.role == "p_value":
        return alpha is not None and _crosses(target, alpha)
    if quantity.role not in _JUDGED:
        return False
    if not (outcomes := _outcomes(search, quantity.name)):
        return quantity.role == "statistic" and _passes_own_critical_value(search, target)
    scenario = search.as_printed(target)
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
    for source in (name, *search.upstream(name)):
        limit = search.quantity(source).critical
        if limit and limit in search.result and not np.ndim(search.result[source]):
            edge = _at_limit(search, source, limit).value(target)
            return edge is not None and (target.printed > edge) != (target.computed > edge)
    return False


def _at_limit(search: Search, statistic: str, limit: str) -> Scenario:
    return search.replacing((statistic, limit), lambda: {statistic: search.result[limit]})


def _outcomes(search: Search, name: str) -> list[str]:
    """What this quantity decides: the outcome that it declares, or else the nearest that follow from it.

    A decision is preferred, being a comparison, while a p-value may need an integration or a simulation.
    """
    quantity = search.quantity(name)
    for declared in (quantity.decision, quantity.p_value if search.alpha else None):
        if declared and declared in search.result and name in search.upstream(declared):
            return [declared]
    p_values: list[str] = []
    seen, fresh = {name}, [name]
    while fresh:
        fresh = list(dict.fromkeys(r for step in fresh for r in search.readers[step] if r not in seen))
        seen.update(fresh)
        roles = {step: search.quantity(step).role for step in fresh if step in search.result}
        if decisions := [step for step, role in roles.items() if role in ("decision", "rows")]:
            return decisions
        p_values = p_values or [step for step, role in roles.items() if role == "p_value"]
    return p_values if search.alpha else []
