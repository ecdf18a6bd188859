"""How the search finds a correlation."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..._core.arrays import Floats
from ..._core.ranks import midranks
from ..._declare.search import Keys, Question, Screened, Search, Stated, Variables

_RANKS = r"Spearman|rank.order|\brho\b|ρ"
_MOST_VARIABLES = 120

_PARTIAL = r"partial (?:correlation|r\b)|\bpr\s?[(=]"


def _kinds(stated: Stated) -> list[str]:
    return ["pearson", "spearman"] if stated.prints("rho") or stated.says(_RANKS) else ["pearson"]


def _keys(names: list[str], kind: str) -> Keys:
    return {"variables": names, **({"kind": kind} if kind != "pearson" else {})}


def _pairwise(values: Floats) -> tuple[Floats, Floats]:
    """Each two columns' correlation over the rows that have both, and the number of those rows."""
    present = (~np.isnan(values)).astype(float)
    filled = np.nan_to_num(values - np.nansum(values, axis=0) / present.sum(axis=0))
    n, sums = present.T @ present, filled.T @ present
    squares = (filled**2).T @ present - sums**2 / n
    return (filled.T @ filled - sums * sums.T / n) / np.sqrt(squares * squares.T), n


def screen(variables: Variables, stated: Stated) -> Iterator[Screened]:
    if not stated.prints("r", "rho"):
        return
    values = variables.values[:, :_MOST_VARIABLES]
    a, b = np.triu_indices(values.shape[1], 1)

    def names(at: tuple[int, ...]) -> list[str]:
        return [variables.names[a[at[0]]], variables.names[b[at[0]]]]

    for kind in _kinds(stated):
        r, n = _pairwise(values)
        if kind == "spearman":
            # Ranks change with the rows that a pair has, so only pairs that lack the same rows are screened.
            r = _pairwise(midranks(values))[0]
            r[(n != np.diag(n)) | (n != np.diag(n)[:, None])] = np.nan
        r, n = r[a, b], n[a, b]
        r = np.where(stated.has_df("r", n - 2) | stated.has_df("rho", n - 2), r, np.nan)
        half = 1.959963984540054 / np.sqrt(n - 3)
        found = {"r": r, "df": n - 2, "n": n, **({"rho": r} if kind == "spearman" else {})}
        found |= {"lower": np.tanh(np.arctanh(r) - half), "upper": np.tanh(np.arctanh(r) + half)}
        keys = partial(lambda kind, at: _keys(names(at), kind), kind)
        yield Screened(kind, found, keys, names, costs=variables.costs[a] + variables.costs[b])


def propose(question: Question) -> Iterator[Keys]:
    measures = list(question.columns.measures)
    if question.asks("r", "rho", "") and len(measures) > 1:
        yield from (_keys(measures, kind) for kind in _kinds(question.stated))
    if question.asks("r") and len(measures) > 2 and question.stated.says(_PARTIAL):
        for name in measures[:3]:
            yield {"variables": [each for each in measures[:3] if each != name], "given": [name]}


SEARCH = Search(propose, screen, separately=("variables",))
