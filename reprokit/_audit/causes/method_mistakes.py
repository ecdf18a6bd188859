"""Mistakes of method: the analysis, or a part of it, computed in another way than the spec says."""

from __future__ import annotations

import heapq
import math
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ..._core.text import number
from ..._declare.method import Alternative
from ..._declare.quantity import Quantity
from .. import conventions
from ..computation import SINGLE_PRECISION
from ..reference import Reference
from ..wording import lower_first
from .search import Reversed, Scenario, Search
from .target import Target

MAX_OTHER_QUANTITIES = 150

_USUAL_ALPHAS = (0.05, 0.01, 0.1, 0.025, 0.005, 0.001)
# Past 30 degrees of freedom, printed tables have only these rows.
_TABLE_ROWS = (30, 40, 60, 120, math.inf)
# Single precision moves the seventh digit, and an earlier one where terms cancel.
_SINGLE_REACH = 1e-4
_DETERMINED = re.compile(r"(the|its|their) |\S+['’]s? ")


@dataclass(frozen=True, eq=False)
class Mistake:
    """A mistake, and the value that it gives a target.

    ``explain`` words it for a target that it fits, and ``reason`` for several. Mistakes with the same
    ``key`` are one mistake, made in several places. One that is computed anew has a ``scenario`` and its
    ``description``. In the output of ``programs`` it is a convention.
    """

    cause: str
    key: Hashable
    value: Callable[[Target], Any]
    explain: Callable[[Target, Any], str]
    reason: str | None = None
    scenario: Scenario | None = None
    description: str = ""
    programs: tuple[str, ...] = ()


def alternatives(search: Search) -> list[Mistake]:
    """The mistakes that the method itself knows of, and the conventions of other programs."""
    computation = search.computation
    offered = conventions.alternatives(computation.method, computation.job, computation.result)
    if any(t.is_point and t.gap < _SINGLE_REACH * abs(t.computed) for t in search.suspects):
        offered.append(
            Alternative(
                "single_precision",
                SINGLE_PRECISION,
                lambda: (computation.in_single_precision or computation).result,
                ("stata",),
            )
        )
    return [
        _recomputed(each.cause, each.description, Scenario(search, each.compute), each.convention_of)
        for each in offered
    ]


def reversed_order(search: Search, name: str, alternatives: Sequence[Mistake]) -> Iterator[Mistake]:
    """The groups in the other order: alone, and on top of each of the method's own mistakes."""
    if not search.quantity(name).directed:
        return
    words = "the opposite sign, as from the groups in the other order"
    cases = [("sign", words, search.replacing("nothing", dict))]
    cases += [(m.cause, f"{m.description}, and {words}", m.scenario) for m in alternatives if m.scenario]
    for cause, description, other in cases:
        scenario = search.scenario(("reversed", other), partial(Reversed, search, other))
        yield _recomputed(cause, description, scenario)


def one_tail(search: Search, name: str) -> Iterator[Mistake]:
    """The quantiles that share α between two tails, looked up at twice the area."""
    alpha = search.alpha
    if alpha is None or alpha >= 0.5:
        return
    halved = tuple(step for step in (*search.upstream(name), name) if search.quantity(step).tails == 2)
    if halved:
        doubled = _with_alpha(search, 2 * alpha)
        scenario = search.replacing(("one tail", halved), lambda: {step: doubled[step] for step in halved})
        yield _recomputed("one_tail", "a one-tailed quantile for the two-tailed one", scenario)


def other_alpha(search: Search, name: str) -> Iterator[Mistake]:
    alpha = search.alpha
    if alpha is None or search.alpha_step not in search.upstream(name):
        return
    for other in dict.fromkeys((*_USUAL_ALPHAS, alpha / 2, 2 * alpha, 1 - alpha)):
        if other != alpha and 0 < other < 1:
            description = f"α = {number(other)} for {number(alpha)}"
            yield _recomputed("alpha", description, _with_alpha(search, other))


def other_df(search: Search, name: str) -> Iterator[Mistake]:
    result, pairs = search.result, _pairs_of_df(search, name)
    sizes = [result[size] for size in search.of_kind("sample_size") if isinstance(result[size], int)]
    for step in (*search.upstream(name), name):
        df = result[step]
        if search.quantity(step).kind != "df" or np.ndim(df) or math.isnan(df):
            continue
        for first, second in (pair for pair in pairs if step in pair):
            exchanged = {first: result[second], second: result[first]}
            yield _with_df(search, exchanged, f"{first} and {second} exchanged")
        whole = float(df).is_integer() or df == math.inf
        others = [df + 1, df - 1] if whole else [round(df), int(df), int(df) + 1]
        if step != name and all(step != numerator for numerator, _ in pairs):
            others += [max(sizes) - 1, max(sizes), math.inf] if sizes else [math.inf]
            others += [row for pair in pairwise(_TABLE_ROWS) if pair[0] < df < pair[1] for row in pair]
        for other in dict.fromkeys(others):
            if 0 < other != df:
                yield _with_df(search, {step: other}, f"{step} = {number(other)} for {number(df)}")


def _pairs_of_df(search: Search, name: str) -> list[tuple[str, ...]]:
    """The numerator's and the denominator's degrees of freedom, in each test that it is part of."""
    ends = [name, *search.readers[name][:3]] if search.quantity(name).kind == "df" else [name]
    related = [step for end in ends for step in (*search.upstream(end), end) if step in search.result]
    pairs = (tuple(df for df in search.quantity(step).df if df in search.result) for step in related)
    return [pair for pair in dict.fromkeys(pairs) if len(pair) == 2]


def like_quantities(search: Search, name: str) -> Iterator[Mistake]:
    return _other_quantities(search, name, same_role=True)


def unlike_quantities(search: Search, name: str) -> Iterator[Mistake]:
    return _other_quantities(search, name, same_role=False)


def _other_quantities(search: Search, name: str, *, same_role: bool) -> Iterator[Mistake]:
    """The quantities of the same shape, those that are most easily taken for it first."""
    quantity, traits = search.quantity(name), search.traits(name)
    alike = search.by_shape[np.shape(search.result[name])]
    apart = ("count", "setting")
    nearest = heapq.nsmallest(MAX_OTHER_QUANTITIES, alike, key=lambda n: len(traits ^ search.traits(n)))
    for other in map(search.quantity, nearest):
        if other.name == name or other.role == "rows" or (other.role in apart) != (quantity.role in apart):
            continue
        if (other.role == quantity.role) == same_role:
            theirs = search.traits(other.name)
            key = (traits - theirs, theirs - traits) if traits != theirs else (name, other.name)
            value, explain = partial(_cell_of, search.result[other.name]), partial(_is_another, other)
            yield Mistake("wrong_label", key, value, explain, f"Each is its cell of {other.name}.")


def _cell_of(whole: Any, target: Target) -> Any:
    return target.of(whole)


def _is_another(other: Quantity, target: Target, value: float) -> str:
    words = lower_first(other.description)
    article = "" if _DETERMINED.match(words) else "the "
    cell = Reference(other.name, target.cell.index)
    return f"The printed value is that of {article}{words} ({cell} = {target.show(value)})."


def _with_alpha(search: Search, alpha: float) -> Scenario:
    return search.replacing(("alpha", alpha), lambda: {search.alpha_step: alpha})


def _with_df(search: Search, values: dict[str, Any], description: str) -> Mistake:
    return _recomputed("df", description, search.replacing(description, lambda: values))


def _recomputed(cause: str, description: str, scenario: Scenario, programs: tuple[str, ...] = ()) -> Mistake:
    def explain(target: Target, value: Any) -> str:
        figure = f": {target.show(value)}" if target.numeric else ""
        return f"The printed value is what you get with {description}{figure}."

    reason = f"Each is what you get with {description}."
    return Mistake(cause, scenario, scenario.value, explain, reason, scenario, description, programs)
