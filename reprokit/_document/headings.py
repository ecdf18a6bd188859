"""Which words of a header stand over which column.

Headings hold spaces, and pasting or a PDF shifts them, so neither spaces nor places settle it alone.
The header's words are cut into one phrase for each column in the way that best fits three things
together: the vocabulary, the gaps and the places.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import TypeAlias

from .lines import Line, Word, phrases
from .spelling import LONGEST_PHRASE, Vocabulary

Extent: TypeAlias = tuple[int, int]

_MOST_WORDS = 120


def distance(a: Extent, b: Extent) -> int:
    """Below zero if they overlap."""
    return max(a[0], b[0]) - min(a[1], b[1])


def read_headings(
    header: Sequence[Line], columns: Sequence[Extent], aligned: bool, vocabulary: Vocabulary
) -> tuple[float, list[tuple[str, ...]]]:
    """How well the lines fit, the lowest first, and each column's heading."""
    if not header or max(len(header[0].words), len(columns)) > _MOST_WORDS:
        return 0.0, [("",)] * len(columns)
    fit, lowest = _cut(header[0].words, columns, aligned, vocabulary)
    headings = [(" ".join(word.text for word in words),) for words in lowest]
    extents = [
        (min(words[0].left, left), max(words[-1].right, right)) if words else (left, right)
        for words, (left, right) in zip(lowest, columns, strict=True)
    ]
    stacks: list[tuple[str, ...]] = [*headings]
    for line in header[1:]:
        stacks = [(*stack, text) for stack, text in zip(stacks, _spread(line, extents), strict=True)]
    return fit, [tuple(filter(None, stack)) or ("",) for stack in stacks]


def _cut(
    words: Sequence[Word], columns: Sequence[Extent], aligned: bool, vocabulary: Vocabulary
) -> tuple[float, list[Sequence[Word]]]:
    def worth(part: Sequence[Word], extent: Extent, text: str) -> float:
        partly = 1 < len(part) < 4 and (part[0].text in vocabulary) != (part[-1].text in vocabulary)
        score = 1.5 + 0.7 * len(part) if text in vocabulary else 1.3 if partly else 0.4 - 0.4 * len(part)
        score -= 2.5 * sum(word.gap > 1 for word in part[1:])
        if aligned:
            apart = distance((part[0].left, part[-1].right), extent)
            score += (1 if apart < 0 else -min(apart / 3, 4)) + (0.5 if part[0].gap > 1 else 0)
        return score

    @cache
    def best(used: int, filled: int) -> tuple[float, tuple[Sequence[Word], ...]]:
        """The best way to head the first columns with the first words. Words left over head the labels."""
        if not filled:
            return 0.0, ()
        score, parts = best(used, filled - 1)
        options = [(score - (0.3 if aligned else 1.5), (*parts, ()))]
        if used:
            score, parts = best(used - 1, filled)
            options.append((score - 1.2, parts))
        for length in range(1, min(used, LONGEST_PHRASE) + 1):
            part = words[used - length : used]
            text = " ".join(word.text for word in part)
            score, parts = best(used - length, filled - 1)
            options.append((score + worth(part, columns[filled - 1], text), (*parts, part)))
            if filled > 1 and vocabulary.is_pair(text):
                score, parts = best(used - length, filled - 2)
                both = columns[filled - 2][0], columns[filled - 1][1]
                options.append((score + 2 + worth(part, both, text), (*parts, part, part)))
        return max(options, key=lambda option: option[0])

    # Filling the table from the left keeps the recursion shallow.
    for used in range(len(words)):
        best(used, len(columns))
    fit, parts = best(len(words), len(columns))
    return fit, list(parts)


def _spread(line: Line, columns: Sequence[Extent]) -> list[str]:
    """An upper line has the first words of single headings, or titles that span several columns."""
    lefts = {word.left for word in line.words}
    flush_left = sum(left in lefts for left, _ in columns) >= max(len(phrases(line.words)), 2)
    starts = {left for left, _ in columns} if flush_left else set()
    found = [
        each
        for each in phrases(line.words, starts)
        if each.right > columns[0][0] - 2 and each.text.strip("-")
    ]
    if not found:
        return [""] * len(columns)
    middles = [(each.left + each.right) / 2 for each in found]
    # One title reaches as far as its text, and each of several at most half way to the next.
    reach = min((b - a for a, b in pairwise(middles)), default=0) / 2
    spanning = 1 < len(found) <= len(columns) // 2
    texts = []
    for column in columns:
        if flush_left and spanning:
            texts.append(next((each.text for each in reversed(found) if each.left <= column[0]), ""))
            continue
        nearest = min(found, key=lambda each: distance((each.left, each.right), column))
        apart = distance((nearest.left, nearest.right), column)
        texts.append(nearest.text if apart < 0 or (spanning and apart < math.ceil(reach)) else "")
    return texts
