"""How the search finds a test of counts."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..._core.arrays import Floats
from ..._declare.search import Keys, Question, Screened, Search, Stated, Variables


def screen(variables: Variables, stated: Stated) -> Iterator[Screened]:
    if not stated.prints("chi2"):
        return
    members = {name: variables.members(name)[0] for name in variables.factors}
    found: list[tuple[Keys, float, int, float]] = []
    for name, own in members.items():
        counts = own.sum(axis=1)
        found.append(
            (
                {"rows": name},
                ((counts - counts.mean()) ** 2).sum() / counts.mean(),
                len(own) - 1,
                counts.sum(),
            )
        )
    for rows, columns in combinations(members, 2):
        counts = members[rows] @ members[columns].T
        counts = counts[np.ix_(counts.any(axis=1), counts.any(axis=0))]
        if min(counts.shape) > 1:
            expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
            gaps, df = np.abs(counts - expected), (counts.shape[0] - 1) * (counts.shape[1] - 1)
            keys = {"rows": rows, "columns": columns}
            ways: list[tuple[Keys, Floats]] = (
                [({**keys, "correct": False}, gaps), (keys, np.maximum(gaps - 0.5, 0))]
                if df == 1
                else [(keys, gaps)]
            )
            found += [(own, (each**2 / expected).sum(), df, counts.sum()) for own, each in ways]
    if found:
        options, chi2, df, n = zip(*found, strict=True)
        yield Screened(
            "counts",
            {"chi2": np.array(chi2), "df": np.array(df), "n": np.array(n)},
            lambda at: options[at[0]],
            lambda at: [options[at[0]][key] for key in ("rows", "columns") if key in options[at[0]]],
        )


def propose(question: Question) -> Iterator[Keys]:
    groups = question.columns.groups
    if question.asks("chi2", "g2", "p", "or", "phi", "cramer_v"):
        yield from ({"rows": rows, "columns": columns} for rows, columns in combinations(groups, 2))
    if question.asks("chi2") or (question.asks("p") and question.stated.says("binomial|sign test")):
        yield from ({"rows": name} for name in groups)


SEARCH = Search(propose, screen)
