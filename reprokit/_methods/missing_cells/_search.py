"""How the search finds estimates by EM."""

from __future__ import annotations

from collections.abc import Iterator

from ..._declare.search import Keys, Question, Search


def _propose(question: Question) -> Iterator[Keys]:
    if question.asks("") and question.columns.incomplete and question.stated.says(r"\bEM\b|missing"):
        # A worked exercise stops after a step or two.
        keys = {"variables": list(question.columns.measures), "missing": None}
        yield from (keys, {**keys, "steps": 1}, {**keys, "steps": 2})


EM = Search(_propose)
