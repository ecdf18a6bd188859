"""Relations for a plugin that declares none, inferred from how it spells its names and formulas.

The first release of the plugin interface had no fields for relations, and its plugins keep their
diagnoses through this module. Nothing else may read a meaning into a name.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile

from ..stats._result import Result
from .quantity import Quantity

_DF = re.compile(r"(^|[._])df[^.]*$")


def declares_relations(quantities: Sequence[Quantity]) -> bool:
    """A logarithm does not count, as the helper for p-values declares it unasked."""
    return any(
        q.kind or q.distribution or q.df or q.p_value or q.critical or q.decision or q.tails
        for q in quantities
    )


def with_relations(quantity: Quantity, result: Result, declared: Callable[[str], Quantity]) -> Quantity:
    name, role = quantity.name, quantity.role
    if name == "alpha":
        return replace(quantity, kind="alpha")
    if name == "n":
        return replace(quantity, kind="sample_size")
    if role == "count" and _DF.search(name):
        pair = (f"{name[:-1]}1", f"{name[:-1]}2")
        return replace(quantity, kind="df", df=pair if all(df in result for df in pair) else ())
    if role == "rows" and name.endswith("signals"):
        return replace(quantity, kind="signals")
    if role == "p_value":
        return replace(quantity, logarithm=quantity.logarithm or name.removesuffix("p_value") + "log10_p")
    if "{alpha} /" in result.steps.formula(name):
        quantity = replace(quantity, tails=2)
    return (
        _with_test(quantity, result, declared) if role in ("statistic", "critical", "quantile") else quantity
    )


def _with_test(quantity: Quantity, result: Result, declared: Callable[[str], Quantity]) -> Quantity:
    """Its own test is, of the outcomes that follow from it, the one most like it in name."""
    following = result.steps.downstream(quantity.name)
    roles = {name: declared(name).role for name in result.values if name in following}
    kinship = {
        name: _kinship(quantity.name, name)
        for name, role in roles.items()
        if role in ("decision", "rows", "p_value")
    }
    closest = [name for name in kinship if kinship[name] == max(kinship.values())]
    decision = next((name for name in closest if roles[name] != "p_value"), None)
    compared = sorted(result.steps.inputs(decision)) if decision else []
    limits = [name for name in compared if name in result and declared(name).role == "critical"]
    return replace(
        quantity,
        decision=decision,
        p_value=next((name for name in closest if roles[name] == "p_value"), None),
        critical=limits[0] if quantity.name in compared and len(limits) == 1 else None,
    )


def _kinship(name: str, outcome: str) -> tuple[int, int]:
    """``reject`` is closer to ``t2`` than ``chi2.reject`` is, and the reverse for ``chi2.critical``."""
    prefix = outcome.split(".")[:-1]
    shared = takewhile(lambda pair: pair[0] == pair[1], zip(name.split("."), prefix, strict=False))
    return len(list(shared)), -len(prefix)
