"""How the search finds principal components and discriminant functions."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from ..._declare.search import Keys, Question, Search

_MOST_COMPONENTS = 5


def _components(question: Question) -> Iterator[Keys]:
    names, stated = list(question.columns.measures), question.stated
    if len(names) < 2 or not (
        question.asks("", "eigenvalue") and stated.says(r"component|\bPCA?\d?\b|prcomp|eigen")
    ):
        return
    ways: list[Keys] = [{"scale": True}, {"scale": False}]
    if stated.says("varimax"):
        counts = range(2, min(len(names), _MOST_COMPONENTS + 1))
        ways += [
            {"scale": True, "rotation": "varimax", **more}
            for more in ({}, *({"components": k} for k in counts))
        ]
    gaps = [{"missing": each} for each in ("drop", "pairwise")] if question.columns.incomplete else [{}]
    yield from ({"variables": names, **way, **missing} for way, missing in product(ways, gaps))


def _discriminant(question: Question) -> Iterator[Keys]:
    names = list(question.columns.measures)
    if names and question.asks("") and question.stated.says(r"discrimin|\blda\b"):
        for group, prior in product(question.columns.groups, ({}, {"prior": "equal"})):
            yield {"variables": names, "group": group, **prior}


PCA, DISCRIMINANT = Search(_components), Search(_discriminant)
