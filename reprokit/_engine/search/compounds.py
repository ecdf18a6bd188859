"""Factors that are hidden in the levels of one column, as in "young, high load" and "old, low load"."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence

from ..._data.steps import Derive
from ..._data.table import DataTable
from ...stats._linear.tokens import quoted

_WORD = re.compile(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+(?![a-z])|\d+(?:\.\d+)?")
_FEWEST_LEVELS, _MOST_LEVELS, _MOST_COLUMNS = 4, 24, 3


def as_factors(table: DataTable) -> Derive | None:
    """The step that gives each such factor a column, which is named after its levels."""
    formulas = {}
    texts = {n: c.levels.levels for n, c in table.columns.items() if c.levels and c.kind == "text"}
    texts = {name: levels for name, levels in texts.items() if _FEWEST_LEVELS <= len(levels) <= _MOST_LEVELS}
    crossed = {name: found for name, levels in texts.items() if len(found := list(_partitions(levels))) > 1}
    for column, partitions in list(crossed.items())[:_MOST_COLUMNS]:
        for words in partitions:
            *firsts, text = (json.dumps(word, ensure_ascii=False) for word in words)
            for word in reversed(firsts):
                text = f"ifelse(grepl({word}, {quoted(column)}, fixed = TRUE), {word}, {text})"
            if table.columns[column].missing().any():
                text = f"ifelse(is.na({quoted(column)}), NA, {text})"
            formulas["_".join([column, *words[:3]])] = text
    formulas = {name: text for name, text in formulas.items() if name not in table.columns}
    return Derive(formulas) if formulas else None


def _partitions(levels: Sequence[str]) -> Iterator[list[str]]:
    """Sets of words of which each level has exactly one, and each of which is in several levels."""
    having: dict[frozenset[str], str] = {}
    for word in dict.fromkeys(word for level in levels for word in _WORD.findall(level)):
        own = frozenset(level for level in levels if word in level)
        if 1 < len(own) < len(levels) - 1 and all(word in _WORD.findall(level) for level in own):
            having.setdefault(own, word)
    while having:
        chosen: list[frozenset[str]] = []
        for own in sorted(having, key=len, reverse=True):
            chosen += [own] if all(map(own.isdisjoint, chosen)) else []
        if sum(map(len, chosen)) == len(levels):
            yield [having.pop(own) for own in chosen]
        else:
            del having[chosen[0]]
