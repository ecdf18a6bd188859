"""Over which columns each phrase of a typeset table's head stands."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile

from ...statistics import kind_of
from ..flow import Cell
from ..traced import Traced
from .rows import UNFINISHED, Extent, Phrase, TextLine, joined, nearest, overlapped

_COLUMN_NUMBER = re.compile(r"\(?[0-9]{1,2}\)|\[[0-9]{1,2}\]")
_SIZE = re.compile(r"\(?[nN] ?=")
# How far off its columns' middle a title may stand, in characters, for each column that it gains.
_GAIN = 2.0


@dataclass(eq=False)
class _Head:
    """It stands over the columns from ``first`` to ``last``, in the ``row`` of its lowest line."""

    phrase: Phrase
    first: int
    last: int
    row: int


def head_cells(lines: Sequence[TextLine], columns: Sequence[Extent], stub: int) -> list[list[Cell]]:
    """The head's rows, with the lines of a wrapped heading in one cell. ``stub`` columns hold labels."""
    heads: list[_Head] = []
    extents = list(columns)
    for row in reversed(range(len(lines))):
        placed = _placed(lines[row], extents, heads, row, stub)
        own = []
        for head in placed:
            below = _top(heads, head.first, head.last)
            if len(below) == 1 and _wraps(head, below[0], stub):
                below[0].phrase = joined([head.phrase, below[0].phrase])
                head.first, head.last = below[0].first, below[0].last
            else:
                own.append(head)
        if heads:
            _spread([head for head in own if head.last >= stub], placed, heads, extents, stub)
        has_titles = any(head.first < head.last for head in own)
        for head in own:
            below = _top(heads, head.first, head.last)
            if len(below) == 1 and _is_one_heading(head, below[0], has_titles):
                below[0].phrase = joined([head.phrase, below[0].phrase])
            else:
                heads.append(head)
            if head.first == head.last:
                extents[head.first] = extents[head.first].union(head.phrase.extent)
    rows = [[head for head in heads if head.row == row] for row in range(len(lines))]
    return [_cells(row, len(columns)) for row in rows if row]


def _placed(
    line: TextLine, columns: Sequence[Extent], below: Sequence[_Head], row: int, stub: int
) -> list[_Head]:
    """Each phrase over the columns that it touches, or else over the nearest."""
    phrases = line.phrases if below else [part for each in line.phrases for part in _apart(each, columns)]
    touched = [overlapped(phrase.extent, columns) for phrase in phrases]
    # Headings that are centred over numbers that are flush right touch nothing, but there is one for each.
    in_order = range(len(columns) - len(phrases), len(columns))
    if (
        not below
        and 0 <= in_order[0] <= stub
        and all(j in (each or [j]) for j, each in zip(in_order, touched, strict=True))
    ):
        touched = [[j] for j in in_order]
    placed: list[_Head] = []
    for phrase, under in zip(phrases, touched, strict=True):
        under = under or [nearest(phrase.extent, columns)]
        free = [j for j in under if not placed or j > placed[-1].last]
        if free:
            placed.append(_Head(phrase, free[0], free[-1], row))
        elif placed[-1].first < placed[-1].last:
            placed[-1].last -= 1
            placed.append(_Head(phrase, placed[-1].last + 1, placed[-1].last + 1, row))
        else:
            placed[-1].phrase = joined([placed[-1].phrase, phrase])
    return placed


def _apart(phrase: Phrase, columns: Sequence[Extent]) -> list[Phrase]:
    """Headings of the lowest line that only a space parts, cut at the space nearest to each gutter."""
    under = overlapped(phrase.extent, columns)
    if len(under) < 2 or kind_of(phrase.text) or re.search(r"\bCI\b|[(±]", phrase.text):
        return [phrase]
    spaces = [found.start() for found in re.finditer(" ", phrase.text)]
    cuts = [-1]
    for a, b in pairwise(columns[j] for j in under):
        inside = [k for k in spaces if a.right - 1 <= phrase.extent.left + k <= b.left and k > cuts[-1]]
        if not inside:
            return [phrase]
        cuts.append(inside[0])
    return [phrase.cut(start + 1, end) for start, end in pairwise([*cuts, len(phrase.text)])]


def _top(heads: Sequence[_Head], first: int, last: int) -> list[_Head]:
    """The uppermost heads so far of these columns."""
    over = ([head for head in heads if head.first <= j <= head.last] for j in range(first, last + 1))
    return list(dict.fromkeys(stack[-1] for stack in over if stack))


def _wraps(upper: _Head, lower: _Head, stub: int) -> bool:
    """Whether the lower line cannot be a heading by itself, or makes a known one with the upper."""
    text = lower.phrase.text
    if _COLUMN_NUMBER.fullmatch(text) or _COLUMN_NUMBER.fullmatch(upper.phrase.text):
        return False
    is_word = len(text) > 2 and text[0].islower() and not kind_of(text)
    goes_on = is_word or _SIZE.match(text) or UNFINISHED.search(upper.phrase.text)
    off = upper.phrase.extent, lower.phrase.extent
    in_line = min(abs(off[0].middle - off[1].middle), abs(off[0].left - off[1].left)) <= 2
    return lower.last < stub or bool(kind_of(f"{upper.phrase.text} {text}") or (goes_on and in_line))


def _is_one_heading(upper: _Head, lower: _Head, among_titles: bool) -> bool:
    """Lines over the same columns are one heading, but for a column's number and a statistic's name.

    A line ``among_titles`` that span several columns is a title too, even over one.
    """
    texts = upper.phrase.text, lower.phrase.text
    is_apart = any(map(_COLUMN_NUMBER.fullmatch, texts)) or kind_of(texts[1])
    is_title = among_titles and upper.first == upper.last
    return (upper.first, upper.last) == (lower.first, lower.last) and not is_apart and not is_title


def _spread(
    titles: Sequence[_Head],
    line: Sequence[_Head],
    below: Sequence[_Head],
    columns: Sequence[Extent],
    stub: int,
) -> None:
    """Widen the titles to the columns over whose middle they stand, or at whose left edge they start."""
    titles = [title for title in titles if _top(below, title.first, title.last) or title.first < title.last]
    if runs := _repeated_runs(titles, below):
        for title, run in zip(titles, runs, strict=True):
            title.first, title.last = run
        return
    # A title takes all the columns of a lower title, or none.
    inner = {j for head in below for j in range(head.first + 1, head.last + 1)}
    limits = {}
    for k, head in enumerate(line):
        low = max(line[k - 1].last + 1 if k else 0, stub)
        limits[head] = min(low, head.last), line[k + 1].first - 1 if k + 1 < len(line) else len(columns) - 1

    def ranges(title: _Head, flush: bool) -> list[tuple[int, int, float]]:
        low, high = limits[title]
        found = []
        for first in range(low, max(title.first, low) + 1):
            for last in range(title.last, high + 1):
                extent, own = columns[first].union(columns[last]), title.phrase.extent
                off = 4 * abs(own.left - extent.left) if flush else abs(own.middle - extent.middle)
                if first not in inner and last + 1 not in inner:
                    found.append((first, last, _GAIN * (last - first + 1) - off))
        return found or [(title.first, title.last, 0.0)]

    def best(flush: bool) -> tuple[float, list[tuple[int, int]]]:
        ways: dict[int, tuple[float, list[tuple[int, int]]]] = {-1: (0.0, [])}
        for title in titles:
            further: dict[int, tuple[float, list[tuple[int, int]]]] = {}
            for first, last, gain in ranges(title, flush):
                fitting = [way for end, way in ways.items() if end < first]
                if fitting:
                    score, chosen = max(fitting)
                    way = score + gain, [*chosen, (first, last)]
                    further[last] = max(further.get(last, way), way)
            ways = further
        return max(ways.values(), default=(0.0, []))

    # Titles are flush left only where the headings below them are.
    lowest = [head for head in below if head.first == head.last >= stub]
    starts = {head.phrase.extent.left for head in lowest}
    is_flush = all(title.phrase.extent.left in starts for title in titles)
    _, chosen = max(best(False), best(True)) if is_flush else best(False)
    for title, (first, last) in zip(titles, chosen, strict=False):
        title.first, title.last = first, last


def _repeated_runs(titles: Sequence[_Head], below: Sequence[_Head]) -> list[tuple[int, int]]:
    """The columns of each title, if the headings below recur once for each, as M, SD, M, SD do for two."""
    lowest = sorted(_top(below, 0, max(head.last for head in below)), key=lambda head: head.first)
    texts = [head.phrase.text for head in lowest]
    recurring = next((text for text in texts if texts.count(text) == len(titles) > 1), None)
    starts = [k for k, text in enumerate(texts) if text == recurring]
    if not starts:
        return []
    stretches = [texts[start:end] for start, end in pairwise([*starts, len(texts)])]
    length = len(list(takewhile(lambda same: len(set(same)) == 1, zip(*stretches, strict=False))))
    runs = [(lowest[start].first, lowest[start + length - 1].last) for start in starts]
    fit = all(
        first <= title.first and title.last <= last for title, (first, last) in zip(titles, runs, strict=True)
    )
    return runs if fit and length > 1 else []


def _cells(heads: Sequence[_Head], width: int) -> list[Cell]:
    cells: list[Cell] = []
    at = 0
    for head in sorted(heads, key=lambda head: head.first):
        cells += [Cell(Traced(), header=True) for _ in range(at, head.first)]
        cells.append(Cell(head.phrase.content, head.last - max(head.first, at) + 1, header=True))
        at = head.last + 1
    return cells + [Cell(Traced(), header=True) for _ in range(at, width)]
