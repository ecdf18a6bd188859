"""Analyses of several variables at once, which have no screen: of the columns that a document lists."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..._declare.method import Method
from ..names import SURELY_NAMED
from .hypothesis import Hypothesis
from .preparation import Preparation
from .questions import answers, question_of

_MOST_GROUPS, _MOST_LISTED, _MOST_LISTS, _FEW_MEASURES = 3, 40, 8, 12
_BETWEEN_NAMES = re.compile(r"[\s,;'\"`+*|&“”]*(?:and\s+)?['\"`“]?")


def of_lists(
    preparation: Preparation, kinds: Iterable[str], methods: Sequence[Method[Any]]
) -> Iterator[Hypothesis]:
    """Of the variables that the document lists, or all of a small table."""
    parts, kinds = preparation.parts, list(kinds)
    own = [name for name in parts.numbers if name in parts.roles.measures]
    lists = [own] if 0 < len(own) <= _FEW_MEASURES else []
    for names in _lists_of_columns(preparation):
        numbers = [name for name in names if name in parts.numbers]
        lists += [[name for name in numbers if name in own], numbers]
    distinct = {
        frozenset(names): names for names in reversed(lists) if 1 < len(names) <= _MOST_LISTED or names is own
    }
    factors = [name for name in parts.factors if name in parts.roles.groups][:_MOST_GROUPS]
    for measures in list(distinct.values())[::-1][:_MOST_LISTS]:
        groups = [name for name in factors if name not in measures]
        yield from answers(question_of(preparation, kinds, measures, groups), preparation, methods)


def _lists_of_columns(preparation: Preparation) -> Iterator[list[str]]:
    """Runs of names with only punctuation between them, and the names along a table."""
    source, order = preparation.source, list(preparation.table.columns)[:500]
    text = source.reading.text
    by_case = {name.casefold(): name for name in order if name}
    words = set(re.findall(r"\w+", text.casefold()))
    present = [name for name in by_case if words.issuperset(re.findall(r"\w+", name))]
    pattern = "|".join(map(re.escape, sorted(present, key=len, reverse=True))) or "(?!)"
    run: list[str] = []
    end = 0
    for match in re.finditer(rf"(?<!\w)(?:{pattern})(?!\w)", text, re.IGNORECASE):
        name, gap = by_case.get(match[0].casefold(), ""), text[max(end, match.start() - 60) : match.start()]
        if run and name and gap.strip() in ("TO", "-", "--"):
            run += order[order.index(run[-1]) + 1 : order.index(name)]
        elif not _BETWEEN_NAMES.fullmatch(gap):
            yield list(dict.fromkeys(run))
            run = []
        run, end = [*run, *filter(None, [name])], match.end()
    yield list(dict.fromkeys(run))
    for array in source.reading.arrays:
        for labels in (
            [" ".join(row.labels) for row in array.rows[:200]],
            [" ".join(h[::-1]) for h in array.headings],
        ):
            named = (source.names.mentions(label) for label in labels)
            yield list(
                dict.fromkeys(
                    n for own in named for n, m in own.items() if m.strength > SURELY_NAMED and n in order
                )
            )
