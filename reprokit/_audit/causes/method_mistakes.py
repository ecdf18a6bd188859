"""Mistakes of method: the analysis, or a part of it, computed in another way than the spec says."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ..._core.text import number
from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.quantity import Quantity
from .. import conventions
from ..reference import Reference
from .search import Scenario, Search
from .target import Target

_USUAL_ALPHAS = (0.05, 0.01, 0.1, 0.025, 0.005, 0.001)
# Past 30 degrees of freedom, printed tables have only these rows.
_TABLE_ROWS = (30, 40, 60, 120, math.inf)
_DF = re.compile(r"(^|[._])df[^.]*$")
_COMMON_WORD = re.compile(r"(?!Bonferroni|Hotelling|Lawley|Mahalanobis)[A-Z][a-z][a-z0-9-]*(?![\w'’])")
_DETERMINED = re.compile(r"(the|its|their) |\S+['’]s? ")


@dataclass(frozen=True, eq=False)
class Mistake:
    """A mistake, and the value that it gives a target.

    ``explain`` words it for a target that it fits. Mistakes with the same ``key`` are one mistake,
    made in several places.
    """

    cause: str
    key: Hashable
    value: Callable[[Target], Any]
    explain: Callable[[Target, Any], str]
    scenario: Scenario | None = None


def alternatives(search: Search, method: Method[Any], job: Job[Any]) -> list[Mistake]:
    """The mistakes that the method itself knows of."""
    offered = conventions.alternatives(method, job, search.result)
    return [_recomputed(each.cause, each.description, Scenario(search, each.compute)) for each in offered]


def one_tail(search: Search, name: str) -> Iterator[Mistake]:
    """A quantile whose formula divides α, as a two-sided one's does, looked up at twice the area."""
    steps, alpha = search.steps, search.alpha
    if alpha is None or alpha >= 0.5:
        return
    halved = [step for step in search.result.values if "{alpha} /" in steps.formula(step)]
    if not set(halved).isdisjoint([name, *search.upstream(name)]):
        doubled = _with_alpha(search, 2 * alpha)
        scenario = search.replacing("one tail", lambda: {step: doubled[step] for step in halved})
        yield _recomputed("one_tail", "a one-tailed quantile for the two-tailed one", scenario)


def other_alpha(search: Search, name: str) -> Iterator[Mistake]:
    alpha = search.alpha
    if alpha is None or "alpha" not in search.upstream(name):
        return
    for other in dict.fromkeys((*_USUAL_ALPHAS, alpha / 2, 2 * alpha, 1 - alpha)):
        if other != alpha and 0 < other < 1:
            description = f"α = {number(other)} for {number(alpha)}"
            yield _recomputed("alpha", description, _with_alpha(search, other))


def other_df(search: Search, name: str) -> Iterator[Mistake]:
    result = search.result
    counts = [step for step in (*search.upstream(name), name) if search.quantity(step).role == "count"]
    names = [step for step in counts if _DF.search(step) and not np.ndim(result[step])]
    for step in names:
        df = result[step]
        first, second = f"{step[:-1]}1", f"{step[:-1]}2"
        if first in result and second in result:
            exchanged = {first: result[second], second: result[first]}
            yield _with_df(search, exchanged, f"{first} and {second} exchanged")
        others = (
            [df + 1, df - 1]
            if float(df).is_integer() or df == math.inf
            else [round(df), int(df), int(df) + 1]
        )
        if not step.endswith("df1") and step != name:
            size = result.values.get("n")
            others += [size - 1, size, math.inf] if isinstance(size, int) else [math.inf]
            others += [row for pair in pairwise(_TABLE_ROWS) if pair[0] < df < pair[1] for row in pair]
        for other in dict.fromkeys(others):
            if 0 < other != df:
                yield _with_df(search, {step: other}, f"{step} = {number(other)} for {number(df)}")


def like_quantities(search: Search, name: str) -> Iterator[Mistake]:
    return _other_quantities(search, name, same_role=True)


def unlike_quantities(search: Search, name: str) -> Iterator[Mistake]:
    return _other_quantities(search, name, same_role=False)


def _other_quantities(search: Search, name: str, *, same_role: bool) -> Iterator[Mistake]:
    """The quantities of the same shape, those most like this one in name first."""
    quantity, shape, parts = search.quantity(name), np.shape(search.result[name]), set(name.split("."))
    apart = ("count", "setting")
    others = [
        search.quantity(other)
        for other, value in search.result.values.items()
        if other != name and np.shape(value) == shape and np.asarray(value).dtype.kind in "fi"
    ]
    others = [o for o in others if o.role != "rows" and (o.role in apart) == (quantity.role in apart)]
    others = [o for o in others if (o.role == quantity.role) == same_role]
    others.sort(key=lambda o: len(parts ^ set(o.name.split("."))))
    for other in others:
        theirs, value = set(other.name.split(".")), search.result[other.name]
        key = (frozenset(parts - theirs), frozenset(theirs - parts))
        explain = partial(_is_another, other)
        yield Mistake("wrong_label", key, partial(_cell_of, value), explain)


def _cell_of(whole: Any, target: Target) -> Any:
    return target.of(whole)


def _is_another(other: Quantity, target: Target, value: float) -> str:
    words = other.description
    if _COMMON_WORD.match(words):
        words = words[0].lower() + words[1:]
    article = "" if _DETERMINED.match(words) else "the "
    cell = Reference(other.name, target.cell.index)
    return f"The printed value is that of {article}{words} ({cell} = {target.show(value)})."


def _with_alpha(search: Search, alpha: float) -> Scenario:
    return search.replacing(("alpha", alpha), lambda: {"alpha": alpha})


def _with_df(search: Search, values: dict[str, Any], description: str) -> Mistake:
    return _recomputed("df", description, search.replacing(description, lambda: values))


def _recomputed(cause: str, description: str, scenario: Scenario) -> Mistake:
    def explain(target: Target, value: Any) -> str:
        figure = f": {target.show(value)}" if target.numeric else ""
        return f"The printed value is what you get with {description}{figure}."

    return Mistake(cause, scenario, scenario.value, explain, scenario)
