"""How the search finds means, medians and percentages, of all rows and within groups."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ..._core.arrays import Floats
from ..._declare.search import Keys, Question, Screened, Search, Stated, Variables

_CROSSED_FACTORS, _MOST_CELLS = 5, 40
_SUMMARIES = ("mean", "sd", "se", "median", "minimum", "maximum", "q1", "q3", "variance")


def _groupings(factors: Sequence[str]) -> Iterator[tuple[tuple[str, ...], float]]:
    """No groups, one factor or two, each class of them as likely as another."""
    for found in ([()], list(combinations(factors, 1)), list(combinations(factors[:_CROSSED_FACTORS], 2))):
        yield from ((by, math.log2(len(found))) for by in found)


def _keys(role: str, names: Sequence[str], by: Sequence[str]) -> Keys:
    return {role: list(names), **({"by": list(by)} if by else {})}


def screen(variables: Variables, stated: Stated) -> Iterator[Screened]:
    indicators = {name: variables.members(name) for name in variables.factors if stated.prints("percent")}
    for by, cost in _groupings(list(variables.factors)):
        members, cells = variables.members(*by)
        if not 0 < len(cells) <= _MOST_CELLS:
            continue
        if stated.prints("mean", "median", "percent", "quantity"):
            values = _summaries(variables, members, stated)
            columns = [(name,) for name in variables.names]
            yield Screened(by, values, *_describers("variables", columns, by, cells), cost, variables.costs)
        if counted := {
            name: each for name, each in indicators.items() if name not in by and len(each[1]) > 1
        }:
            counts = np.hstack([members @ own.T for own, _ in counted.values()])
            totals = np.hstack(
                [members @ own.sum(axis=0)[:, None].repeat(len(own), 1) for own, _ in counted.values()]
            )
            levels = [(name, *level) for name, (_, own) in counted.items() for level in own]
            values = {"percent": counts / totals, "count": counts, "n": totals}
            yield Screened(by, values, *_describers("categories", levels, by, cells), cost)


def _describers(
    role: str, columns: Sequence[tuple[str, ...]], by: Sequence[str], cells: Sequence[tuple[str, ...]]
) -> tuple[Any, Any]:
    """The options, and the names, of the result in a cell's row and a column."""
    return (
        lambda at: _keys(role, columns[at[1]][:1], by),
        lambda at: [columns[at[1]][0], *by, *columns[at[1]][1:], *cells[at[0]]],
    )


def _summaries(variables: Variables, members: Floats, stated: Stated) -> dict[str, Floats]:
    n, mean, variance = variables.moments(members)
    # The mean of one value, or of one that a factor fixes, is no result.
    mean = np.where((n > 1) & (variance > 1e-12 * mean**2), mean, np.nan)
    values = {"mean": mean, "sd": np.sqrt(variance), "se": np.sqrt(variance / n), "n": n}
    if stated.prints("lower"):
        sizes, at = np.unique(n, return_inverse=True)
        half = stdtrit(sizes - 1, 0.975)[at].reshape(n.shape) * values["se"]
        values |= {"lower": mean - half, "upper": mean + half}
    if stated.df.get("median") and stated.says(r"\bmedian|\bMdn"):
        quartiles = np.array([_quartiles(variables.values[rows > 0]) for rows in members]).swapaxes(0, 1)
        values |= dict(zip(("q1", "median", "q3"), np.where(np.isnan(mean), np.nan, quartiles), strict=True))
    return values


def _quartiles(values: Floats) -> Floats:
    """Those of each column, as R interpolates them."""
    ordered, n = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0)
    places = np.outer((0.25, 0.5, 0.75), np.maximum(n - 1, 0))
    low, high = (np.take_along_axis(ordered, end(places).astype(int), axis=0) for end in (np.floor, np.ceil))
    return low + (places % 1) * (high - low)


def propose(question: Question) -> Iterator[Keys]:
    columns, groups = question.columns, list(question.columns.groups)
    groupings = [groups[:2], *([name] for name in groups[2:])]
    if columns.measures and question.asks(*_SUMMARIES, ""):
        yield from (_keys("variables", columns.measures, by) for by in groupings)
    for name in groups if question.asks("percent", "count", "n") else ():
        yield _keys("categories", [name], [each for each in groups if each != name][:2])
    if question.asks("alpha"):
        yield from ({"variables": list(items), "alpha": 0.05} for items in question.scales.values())


SEARCH = Search(propose, screen, separately=("variables", "categories"))
