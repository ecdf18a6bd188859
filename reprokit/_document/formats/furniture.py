"""What a page carries beside its content: running heads, footers, page numbers and line numbers."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from ..tables.captions import split_caption
from .columns import P, Piece, is_prose, rows_of

_INTEGER = re.compile(r"(?<![\w.])\d{1,5}(?![\w.])")
_WORD = re.compile(r"[^\W\d_]{3}")
_PAGING = re.compile(r"(?i)\bp(age|\.)|\d ?(/|of) ?\d|^\W+\d+\W+$")
_DECIMAL = re.compile(r"(?<![\w./:])\d*\.\d+(?![\w./])")
# Smaller numbers are too often those of cells, ticks or lines.
_PAGE_NUMBER = re.compile(r"[1-9][0-9]{2,4}")
_EDGE_ROWS = 3


def without_furniture(pages: Sequence[Sequence[P]]) -> list[list[P]]:
    """A row is furniture if it stands apart at a page's top or bottom, and other pages repeat it."""
    pages = [_without_line_numbers(page) for page in pages]
    sizes = [p.size for page in pages for p in page]
    largest = 1.25 * median(sizes) if sizes else 0.0
    edges = [[_edge(rows, largest), _edge(rows[::-1], largest)] for rows in map(rows_of, pages)]
    seen = Counter(
        key
        for number, both in enumerate(edges)
        for key in {key for rows in both for row, _ in rows for key in _keys(row, number)}
    )
    least = max(2, min(len(pages) / 4, 6))
    # In a program's output, a line that recurs without a page number may name the table below it.
    is_text = sum(len(p.text) * (2 if is_prose(p.text) else -1) for page in pages for p in page) > 0
    kept = []
    for number, (page, both) in enumerate(zip(pages, edges, strict=True)):
        dropped: set[int] = set()
        for rows in both:
            repeated: list[Piece] = []
            for row, apart in rows:
                if not any(seen[key] >= least for key in _keys(row, number)[0 if is_text else 1 :]):
                    break
                repeated += row
                if apart:
                    dropped.update(map(id, repeated))
        kept.append([p for p in page if id(p) not in dropped])
    return kept


def without_stray_furniture(pages: Sequence[Sequence[P]]) -> list[list[P]]:
    """Text without its layout may have a page's running head and number between two of its columns.

    The head is a line with which several pages start, and the number is one that goes up with the pages.
    """
    if sum(len(p.text) * (1 if is_prose(p.text) else -1) for page in pages for p in page) <= 0:
        return [list(page) for page in pages]
    alone = [[row[0] for row in rows_of(page) if len(row) == 1] for page in pages]
    firsts = Counter(page[0].text for page in alone if page and " " in page[0].text)
    heads = {text for text, count in firsts.items() if count >= max(2, len(pages) / 5)}
    heads = {text for text in heads if not split_caption(text) and not _DECIMAL.search(text)}
    offsets = [
        {int(p.text) - number: p for p in reversed(page) if _PAGE_NUMBER.fullmatch(p.text)}
        for number, page in enumerate(alone)
    ]
    usual = Counter(offset for page in offsets for offset in page).most_common(1)
    offset = [each for each, count in usual if count >= max(3, len(pages) / 2)]
    kept = []
    for page, lone, numbers in zip(pages, alone, offsets, strict=True):
        strays = [next((p for p in lone if p.text in heads), None), *(numbers.get(each) for each in offset)]
        kept.append([p for p in page if not any(p is each for each in strays)])
    return kept


def _edge(rows: Sequence[Sequence[Piece]], largest: float) -> list[tuple[Sequence[Piece], bool]]:
    """The first few rows, each with whether a gap parts it from the next."""
    found = []
    for row, inner in pairwise(rows[: _EDGE_ROWS + 1]):
        # Results, the headers of tables and the titles of slides recur too, and are content.
        if len(row) > 4 or any(p.size > largest or _DECIMAL.search(p.text) for p in row):
            break
        found.append((row, abs(inner[0].line - row[0].line) > 1.6 * row[0].size))
    return found


def _keys(row: Sequence[Piece], page: int) -> list[str]:
    """First the row as it is, and then with each number that may be the page's counted from the page's."""
    texts = [p.text for p in sorted(row, key=lambda p: p.left)]
    text = " ".join(texts)
    numbers = list(_INTEGER.finditer(text))
    keys = [text]
    for number in numbers[:2] + numbers[2:][-2:]:
        offset = int(number[0]) - page
        if number[0] in (texts[0], texts[-1]) and (len(texts) == 1 or _WORD.search(text)):
            keys.append(f"page {offset}")
        # "Study 1" and "Study 2" on the first two pages are headings.
        if len(text) > 30 or _PAGING.search(text):
            keys.append(f"{text[: number.start()]}\0{offset}\0{text[number.end() :]}")
    return keys


def _between_lines(page: Sequence[P]) -> list[P]:
    """Text without its layout has each line's number on a line of its own, if most stand before prose."""
    pairs = pairwise(rows_of(page))
    alone = [(row[0], below[0]) for row, below in pairs if len(row) == 1 and _INTEGER.fullmatch(row[0].text)]
    return [number for number, _ in alone] if 2 * sum(is_prose(p.text) for _, p in alone) > len(alone) else []


def _without_line_numbers(page: Sequence[P]) -> list[P]:
    """A manuscript's line numbers count up in the margin of prose, which a table's row numbers do not."""
    is_number = [p.text.isascii() and p.text.isdigit() and len(p.text) < 6 for p in page]
    rest = [p for p, number in zip(page, is_number, strict=True) if not number]
    prose = [p for p in rest if is_prose(p.text)]
    if len(prose) < 4 or not any(is_number):
        return list(page)
    left, right = min(p.left for p in prose), max(p.right for p in prose)
    outside = [p for p, n in zip(page, is_number, strict=True) if n and (p.right < left or p.left > right)]
    outside = sorted(outside or _between_lines(page), key=lambda p: p.line)
    steps = Counter(int(b.text) - int(a.text) for a, b in pairwise(outside))
    in_cells = len(rest) > 2.5 * len(prose)
    if max(steps[1], steps[5]) < max(4, 0.7 * len(outside)) or (in_cells and len(prose) < 8):
        return list(page)
    dropped = set(map(id, outside))
    return [p for p in page if id(p) not in dropped]
