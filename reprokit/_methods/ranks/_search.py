"""How the search finds a rank test."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np

from ..._core.ranks import midranks
from ..._declare.search import Keys, Question, Screened, Search, Stated, Variables
from .._search_options import comparisons

_SPOKEN_OF = r"Wilcox|Mann.Whitney|Kruskal|Friedman|rank.sum|signed.rank|non.?parametric|\bDunn"
_PAIRED = r"signed.rank|paired Wilcox|matched.pairs"
_ADJUSTED = {"bonferroni": "Bonferroni", "bh": "Benjamini|false discovery|FDR"}
_MOST_PAIRED_LEVELS, _MOST_PAIRS = 4, 6


def _screen(variables: Variables, stated: Stated) -> Iterator[Screened]:
    if stated.prints("u", "h") or (stated.prints("w", "z", "chi2") and stated.says(_SPOKEN_OF)):
        yield from _between_groups(variables)
    if len(variables.pairs) and (stated.prints("v") or (stated.prints("w", "z") and stated.says(_PAIRED))):
        yield from _within_pairs(variables)


def _within_pairs(variables: Variables) -> Iterator[Screened]:
    """The signed ranks of each two columns that could be compared, in either order."""
    first, second, families = variables.pairs.T
    differences = variables.values[:, first] - variables.values[:, second]
    ranks = np.nan_to_num(midranks(np.where(differences == 0, np.nan, abs(differences))))
    sd = np.sqrt((ranks**2).sum(axis=0, keepdims=True)) / 2
    above, below = (
        np.where(sd > 0, (ranks * side).sum(axis=0), np.nan) for side in (differences > 0, differences < 0)
    )
    gap = abs(above - below) / 2

    def names(at: tuple[int, ...]) -> list[str]:
        return [variables.names[first[at[1]]], variables.names[second[at[1]]]]

    def keys(order: int, more: Keys, at: tuple[int, ...]) -> Keys:
        a, b = names(at)[::order]
        return {"first": [a], "second": [b], **more}

    for values, own in (
        (
            {"v": above, "w": np.minimum(above, below), "z": np.maximum(gap - 0.5, 0) / sd},
            partial(keys, 1, {}),
        ),
        ({"v": below}, partial(keys, -1, {})),
        ({"z": gap / sd}, partial(keys, 1, {"correct": False})),
    ):
        yield Screened("paired", values, own, names, variants=families)


def _between_groups(variables: Variables) -> Iterator[Screened]:
    """Each variable between the groups of each factor, from its ranks' moments, which allow for ties."""
    ranks: dict[bytes, Variables] = {}
    for group, factor in variables.factors.items() if variables.names else ():
        members, rows = variables.members(group)[0], factor.codes >= 0
        if rows.tobytes() not in ranks:
            values = np.where(rows[:, None], variables.values, np.nan)
            ranks[rows.tobytes()] = Variables((), midranks(values))
        n, mean, _ = ranks[rows.tobytes()].moments(members)
        total, centre, variance = ranks[rows.tobytes()].moments(members.sum(axis=0, keepdims=True))
        variance = np.where(np.array(variables.names) == group, np.nan, variance)
        keys, names = partial(_keys, variables, group), partial(_names, variables, group)
        if len(members) > 2:
            h = (n * (mean - centre) ** 2).sum(axis=0) / variance
            yield Screened(group, {"h": h, "chi2": h, "df": len(members) - 1}, partial(keys, {}), names)
        elif len(members) == 2:
            w = np.where(variance > 0, n * (mean - (n + 1) / 2), np.nan)
            gap, sd = abs(w[:1] - w[1:]) / 2, np.sqrt(n[0] * n[1] * variance / total)
            first = {"w": w[:1], "u": w.min(axis=0, keepdims=True), "z": np.maximum(gap - 0.5, 0) / sd}
            yield Screened(group, first, partial(keys, {}), names)
            yield Screened(group, {"w": w[1:]}, partial(keys, {"levels": list(factor.levels[::-1])}), names)
            yield Screened(group, {"z": gap / sd}, partial(keys, {"correct": False}), names)


def _keys(variables: Variables, group: str, more: Keys, at: tuple[int, ...]) -> Keys:
    return {"variables": [variables.names[at[1]]], "group": group, **more}


def _names(variables: Variables, group: str, at: tuple[int, ...]) -> list[str]:
    return [variables.names[at[1]], group]


def _propose(question: Question) -> Iterator[Keys]:
    columns, stated = question.columns, question.stated
    # A table that gives medians mostly tests them by ranks, whether or not it says so.
    is_likely = stated.says(_SPOKEN_OF) or (question.asks("p") and stated.prints("median"))
    if not (
        question.asks("u", "w", "v", "h") or (is_likely and question.asks("p", "adjusted_p", "z", "chi2"))
    ):
        return
    for group, levels, measures in comparisons(columns):
        keys = {"variables": measures, "group": group}
        yield keys
        if len(levels) > 2 and question.asks("z", "adjusted_p"):
            yield from ({**keys, "adjust": name} for name, words in _ADJUSTED.items() if stated.says(words))
        if 2 < len(levels) <= _MOST_PAIRED_LEVELS and not question.asks("h", "chi2"):
            yield from ({**keys, "levels": list(pair)} for pair in combinations(levels, 2))
    if stated.says(_PAIRED) or question.asks("v"):
        yield from ({"first": [a], "second": [b]} for a, b in question.pairs[:_MOST_PAIRS])
        if columns.measures and stated.says("chance|midpoint|zero|one.sample"):
            yield from ({"variables": list(columns.measures), "mu0": null} for null in stated.nulls[:2])
    if stated.says("Friedman"):
        yield from ({"occasions": list(grid.columns)} for grid in question.grids if len(grid.columns) > 2)


SEARCH = Search(_propose, _screen, separately=("variables", "first", "second"))
