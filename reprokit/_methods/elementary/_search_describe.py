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
    """The cells of all groupings are summarised together, in one pass over the values."""
    if not stated.prints("mean", "median", "percent", "quantity"):
        return
    groupings = [(by, cost, *variables.members(*by)) for by, cost in _groupings(list(variables.factors))]
    groupings = [each for each in groupings if 0 < len(each[2]) <= _MOST_CELLS]
    if not groupings:
        return
    members = np.vstack([own for _, _, own, _ in groupings])
    summaries, columns = _summaries(variables, members, stated), [(name,) for name in variables.names]
    counts = _counts(variables, members) if stated.prints("percent") else {}
    end = 0
    for by, cost, _, cells in groupings:
        rows = slice(end, end := end + len(cells))
        values = {kind: each[rows] for kind, each in summaries.items()}
        yield Screened(by, values, *_describers("variables", columns, by, cells), cost, variables.costs)
        if counted := {name: each for name, each in counts.items() if name not in by}:
            count, total = np.concatenate([own[:, rows] for own, _ in counted.values()], axis=2)
            levels = [(name, *level) for name, (_, own) in counted.items() for level in own]
            values = {"percent": count / total, "count": count, "n": total}
            yield Screened(by, values, *_describers("categories", levels, by, cells), cost)


def _counts(variables: Variables, members: Floats) -> dict[str, tuple[Floats, list[tuple[str, ...]]]]:
    """For each factor that varies: each cell's count of each level and of all levels, and those levels."""
    found = {}
    for name in variables.factors:
        indicators, levels = variables.members(name)
        if len(levels) > 1:
            counts = members @ indicators.T
            found[name] = np.array(np.broadcast_arrays(counts, counts.sum(axis=1, keepdims=True))), levels
    return found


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
        quartiles = variables.quantiles(members, (0.25, 0.5, 0.75))
        values |= dict(zip(("q1", "median", "q3"), np.where(np.isnan(mean), np.nan, quartiles), strict=True))
    return values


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
