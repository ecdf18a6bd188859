"""Which of the words before a table's first cell head which of its columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import TypeAlias

from ...tables.grid import Label
from ...tables.values import read_value
from ...tables.wording import is_statistic, label_kind, templates
from ..traced import Traced, join
from .stacks import COLUMN_NUMBER, Stack

# Lines of heads, the lowest last. A line has for each column its head, if that is known. A head that
# spans several columns is there for each.
Heads: TypeAlias = list[list[Stack | None]]

_SIZE = re.compile(r"\(?[nN] ?= ?[0-9,]+\)?")
# What is printed over the labels of rows.
CORNER = re.compile(
    r"(?i)\W*(?:[a-z]+ and |(?:in)?dependent |explanatory |response |baseline |patient )?"
    r"(?:predictor|variable|characteristic|measure|parameter|term|factor|covariate|condition|outcome"
    r"|comparison|contrast|source|item|trait|experiment|study|model)s?(?: and [a-z ]{3,30})?\W*"
    r"|\W*group and [a-z ]{3,30}"
)


def text_of(stack: Stack) -> str:
    return " ".join(line.text.strip() for line in stack)


def one_line(stack: Stack) -> Traced:
    return join([line.strip() for line in stack], " ")


def kind_of_head(head: Stack | None) -> str | None:
    return label_kind(Label(text_of(head)).name) if head else None


def is_head(stack: Stack) -> bool:
    """Whether its words say so: they name statistics, state a group's n, or number a column."""
    text = text_of(stack)
    return bool(is_statistic(Label(text).name) or Label(text, (0, 0)).size or column_number(stack))


def find_heads(words: Sequence[Stack], width: int, rows: Sequence[Sequence[Traced]], cornered: bool) -> Heads:
    """No lines, unless the words can head ``width`` columns in one way only, and that fits the ``rows``.

    ``cornered`` says that what stands over the labels is known not to be among the words.
    """
    corner = next((k for k, each in enumerate(words[:width]) if CORNER.fullmatch(each[-1].text)), None)
    cornered = cornered or corner is not None
    words = _with_sizes_joined([each for k, each in enumerate(words) if k != corner])
    if numbered := {number: each for each in words if (number := column_number(each))}:
        lowest = [numbered.get(j + 1) for j in range(width)] if max(numbered) == width else []
        return _with_upper([each for each in words if not column_number(each)], lowest) if lowest else []
    for start in _starts(words, width, cornered):
        lowest = [*words[start : start + width], *[None] * (start + width - len(words))]
        if _fits(lowest, rows):
            return _with_upper(words[:start], lowest, not cornered)
    return []


def _with_sizes_joined(words: list[Stack]) -> list[Stack]:
    """A line of "(n = 20)" belongs to as many names of groups before it, which a test's head may follow."""
    count = len(list(takewhile(lambda each: _SIZE.fullmatch(text_of(each)), reversed(words))))
    heads, sizes = words[: len(words) - count], words[len(words) - count :]
    end = len(heads) - len(list(takewhile(is_head, reversed(heads))))
    if not 0 < count <= end:
        return words
    groups = zip(heads[end - count : end], sizes, strict=True)
    return [*heads[: end - count], *([*name, *size] for name, size in groups), *heads[end:]]


def column_number(stack: Stack) -> int:
    """That of a head such as "(2)", or else 0."""
    found = (COLUMN_NUMBER.fullmatch(line.text.strip()) for line in (stack[0], stack[-1]))
    return next((int(each[1]) for each in found if each), 0)


def _starts(words: Sequence[Stack], width: int, cornered: bool) -> list[int]:
    """Where the lowest line of heads may start among the words."""
    spare, marks = len(words) - width, [is_head(each) for each in words]
    starts = []
    if spare >= 0:
        is_worded = 2 * sum(marks[spare:]) > width and (marks[-1] or not spare)
        by_count = not spare or (spare == 1 and not cornered and not marks[0])
        repeats = _period(words[spare:]) < width
        is_whole = not any(marks[:spare]) or repeats
        starts += [spare] if by_count or repeats or (is_worded and is_whole) else []
    last = max((k + 1 for k, mark in enumerate(marks) if mark), default=0)
    if last >= width > 1:
        # The title of the first rows may follow the heads.
        own = words[last - width : last]
        is_worded = all(is_head(each) or templates(text_of(each)) for each in own)
        is_whole = not any(marks[: last - width])
        starts += [last - width] if is_whole and (is_worded or kind_of_head(own[-1]) == "p") else []
    # Where some heads are astray, a column of p-values still shows that those up to it are in place.
    first = marks.index(True) if any(marks) else len(words)
    kinds = [kind_of_head(each) for each in words[first : first + width]]
    return [*starts, first] if "p" in kinds[1:] and all(kinds[: kinds.index("p")]) else starts


def _period(heads: Sequence[Stack | None]) -> int:
    """After how many columns the heads recur, but for the n or the number in their brackets."""
    texts = [re.sub(r"[0-9][0-9,]*(?=\)$)", "", text_of(each or [])) for each in heads]
    count = len(texts)
    return next(k for k in range(1, count + 1) if texts == texts[:k] * (count // k))


def _with_upper(words: Sequence[Stack], lowest: list[Stack | None], may_have_corner: bool = False) -> Heads:
    """Each run of recurring heads has a title, if there are as many titles as runs."""
    period = _period(lowest)
    runs = len(lowest) // period
    # What stands over the labels is level with the lowest heads, and so follows the titles.
    titles = words[:-1] if may_have_corner and len(words) == runs + 1 and period > 1 else words
    upper: list[Stack | None] = [each for each in titles for _ in range(period)]
    return [upper, lowest] if len(titles) == runs > 1 else [lowest]


def _fits(heads: Sequence[Stack | None], rows: Sequence[Sequence[Traced]]) -> bool:
    """One cell in five may be at odds with its head, since it may be a misprint."""
    for j, head in enumerate(heads):
        cells = [row[j] for row in rows if j < len(row)]
        if head and 5 * sum(not can_head(head, cell) for cell in cells) > len(cells):
            return False
    return True


def can_head(head: Stack, cell: Traced) -> bool:
    """Whether the cell has a form that the statistic of this head can have."""
    kind, value = kind_of_head(head), read_value(cell.text, (0, len(cell)))
    if not value or not value.parts:
        return True
    first = cell.text[slice(*value.numbers[0])]
    if kind in ("p", "adjusted_p"):
        return len(value.numbers) == 1 and bool(re.match(r"[<>≤≥]|0?[.·]|[01](?:\.0+)?$|.*[eE×]", first))
    if re.match(r"< ?0?\.0+[15]$", first):
        return any(each.slots[0].role in ("p", "effect") for each in templates(text_of(head))) or not kind
    if kind in ("se", "sd", "df", "n", "f", "chi2") and first[0] in "-−–":
        return False
    return not (kind in ("se", "sd", "t", "z") and len(value.parts[0].numbers) > 1)
