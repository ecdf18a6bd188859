"""The results that were not checked, by reason."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..._audit.finding import Unchecked
from .quoting import Locator, Piece, quoted_text


class Excerpt(NamedTuple):
    """A sentence or a row, with ``size`` numbers that were not checked."""

    where: str
    quote: Sequence[Piece]
    size: int


class Omission(NamedTuple):
    reason: str
    numbers: Sequence[Unchecked]
    excerpts: Sequence[Excerpt]


def omissions(unchecked: Sequence[Unchecked], locator: Locator) -> list[Omission]:
    """Reasons that hold back a test come first, and then the commonest."""
    by_reason: dict[str, list[Unchecked]] = defaultdict(list)
    for each in unchecked:
        by_reason[each.reason].append(each)
    ranked = sorted(by_reason.values(), key=lambda group: (not any(n.is_test for n in group), -len(group)))
    return [Omission(group[0].reason, group, _excerpts(group, locator)) for group in ranked]


def _excerpts(numbers: Sequence[Unchecked], locator: Locator) -> list[Excerpt]:
    """Those with a test come first. A table that has a label is quoted once, by its first such row."""
    passages: dict[Hashable, list[Unchecked]] = defaultdict(list)
    for each in sorted(numbers, key=lambda number: not number.is_test):
        passages[each.place.file, each.table or quoted_text(each)].append(each)
    return [
        Excerpt(
            locator.where(first),
            locator.quote([each for each in group if quoted_text(each) == quoted_text(first)]),
            len(group),
        )
        for group in passages.values()
        for first in group[:1]
    ]
