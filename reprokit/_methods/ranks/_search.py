"""How the search finds a rank test."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from ..._declare.search import Keys, Question, Search

_SPOKEN_OF = r"Wilcox|Mann.Whitney|Kruskal|Friedman|rank.sum|signed.rank|non.?parametric|\bDunn"
_MOST_PAIRED_LEVELS, _MOST_PAIRS = 4, 6


def _propose(question: Question) -> Iterator[Keys]:
    columns, stated = question.columns, question.stated
    # A table that gives medians mostly tests them by ranks, whether or not it says so.
    is_likely = stated.says(_SPOKEN_OF) or (question.asks("p") and stated.prints("median"))
    if not (
        question.asks("u", "w", "v", "h") or (is_likely and question.asks("p", "adjusted_p", "z", "chi2"))
    ):
        return
    for group, levels in columns.groups.items() if columns.measures else ():
        keys = {"variables": list(columns.measures), "group": group}
        yield keys
        if 2 < len(levels) <= _MOST_PAIRED_LEVELS and not question.asks("h", "chi2"):
            yield from ({**keys, "levels": list(pair)} for pair in combinations(levels, 2))
    if stated.says("signed.rank|paired|matched"):
        yield from ({"first": [a], "second": [b]} for a, b in question.pairs[:_MOST_PAIRS])
        if columns.measures and stated.says("chance|midpoint|zero|one.sample"):
            yield from ({"variables": list(columns.measures), "mu0": null} for null in stated.nulls[:2])
    if stated.says("Friedman"):
        yield from ({"occasions": list(grid.columns)} for grid in question.grids if len(grid.columns) > 2)


SEARCH = Search(_propose, separately=("variables", "first", "second"))
