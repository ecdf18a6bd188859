"""Dividing a sheet, or a text file, into the tables that it holds.

A sheet is cut into bands where a title or a header follows rows of numbers. A band is cut at a blank
column, unless the same cases go on beyond it. Each piece is cut again, until none can be. Blank rows alone
cut nothing, as people also put them between groups.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from ..._spec.datasets import CellRange
from ..names import names_units
from .cells import Stored, clean, is_mark, shape
from .records import Record
from .statistics import names_statistic

# Cells beside a table are no part of it if they end within this share of its rows.
SHORT = 0.75

_MOST_MARGIN = 15


class _Row(NamedTuple):
    """The positions of a record's cells that are ``filled``, and of those that are ``numbers`` or ``words``.

    ``slot`` counts the rows, and each run of blank ones as one.
    """

    line: int
    slot: int
    cells: Sequence[str]
    filled: frozenset[int]
    numbers: frozenset[int]
    words: frozenset[int]

    def text(self, position: int) -> str:
        return clean(self.cells[position]) if position in self.filled else ""

    def texts(self) -> list[str]:
        return [self.text(j) for j in sorted(self.words)]

    def within(self, span: frozenset[int]) -> _Row:
        return self._replace(filled=self.filled & span, numbers=self.numbers & span, words=self.words & span)


class _Title(NamedTuple):
    line: int
    column: int
    text: str


@dataclass(frozen=True)
class Block:
    """Rows with numbers, and their header if they have one, in the rectangle ``cells``.

    ``names`` is the header's lowest row of words. The block's band of the sheet spans the ``lines``, which
    take in its titles and whatever lies below it. ``is_table`` is false for a list of statistics or of
    details such as a session's date.
    """

    cells: CellRange
    rows: int
    names: tuple[str, ...]
    lines: range
    is_table: bool
    titles: tuple[str, ...] = ()

    @property
    def address(self) -> str:
        return address(self.cells)


def address(cells: CellRange) -> str:
    """As in B3:H40."""
    return f"{column_letters(cells.left)}{cells.top}:{column_letters(cells.right)}{cells.bottom}"


def column_letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)


def divide(records: Sequence[Record]) -> list[Block]:
    """The blocks from top to bottom, and within a band from left to right."""
    records = [record for record in records if not record.is_comment()]
    spaced_out = 2 * sum(record.gap for record in records) > max(len(records), 4)
    rows, slot = [], 0
    for record in records:
        slot += 1 + (record.gap and not spaced_out)
        shapes = "".join(["n" if type(cell) is Stored else shape(cell)[0] for cell in record.cells])
        rows.append(_Row(record.line, slot, record.cells, *_positions(shapes)))
    rows = [row for row in rows if row.filled]
    rows = [
        _as_names(row, rows[i + 1 : i + 4]) if len(row.words) > 3 * len(row.numbers) > 0 else row
        for i, row in enumerate(rows)
    ]
    titles: list[_Title] = []
    blocks = list(_blocks(rows if any(row.numbers for row in rows) else _as_cases(rows), titles))
    return [replace(b, is_table=_is_table(b, blocks), titles=_titles_of(b, titles)) for b in blocks]


@lru_cache(maxsize=1024)
def _positions(shapes: str) -> tuple[frozenset[int], ...]:
    """``shapes`` has the first letter of each cell's shape."""
    return tuple(frozenset(j for j, s in enumerate(shapes) if s in wanted) for wanted in ("mndt", "n", "t"))


def _as_names(row: _Row, below: Sequence[_Row]) -> _Row:
    """A few of a header's names may be numbers. Its words stand over numbers, as a case's do not."""
    over = frozenset().union(*(row.words & each.numbers for each in below))
    names = {row.text(j) for j in over}
    return row._replace(numbers=frozenset()) if len(names) > max(2 * len(row.numbers), len(over) / 2) else row


def _as_cases(rows: Sequence[_Row]) -> list[_Row]:
    """Tables of words alone show where they start only by repeating their header. Their cases' words are
    then treated as numbers."""
    wide = [row for row in rows if len(row.filled) > 1]
    cases = {row.line for row in wide if row.texts() != wide[0].texts()}
    if len(wide) - len(cases) < 2:
        return []
    return [row._replace(numbers=row.filled, words=frozenset()) if row.line in cases else row for row in rows]


def _blocks(rows: Sequence[_Row], titles: list[_Title]) -> Iterator[Block]:
    for band, following in pairwise([*_bands(rows), ()]):
        first = next((i for i, row in enumerate(band) if row.numbers), None)
        if first is None:
            continue
        spans = _spans(band, first)
        if len(spans) == 1:
            yield from _trimmed(band, first, titles, _has_subtitle(band, first, following))
            continue
        for span in spans:
            piece = [row.within(span) for row in band if row.filled & span]
            yield from _blocks(piece, titles)


# Bands ----------------------------------------------------------------------------------------------


def _bands(rows: Sequence[_Row]) -> Iterator[Sequence[_Row]]:
    """Each band starts with the rows that head a table."""
    start, previous = 0, None
    for i in (i for i, row in enumerate(rows) if row.numbers):
        if previous is not None and rows[i].slot > rows[previous].slot + 1:
            cut = _heading_start(rows[start : previous + 1], rows[previous + 1 : i + 1])
            if cut is not None:
                yield rows[start : previous + 1 + cut]
                start = previous + 1 + cut
        previous = i
    yield rows[start:]


def _heading_start(above: Sequence[_Row], rows: Sequence[_Row]) -> int | None:
    """Where a new table starts among ``rows``, of which only the last has numbers, if one does."""
    last, (*between, following) = above[-1], rows
    heading = above[: next(i for i, row in enumerate(above) if row.numbers)]
    gaps = [i for i, (a, b) in enumerate(pairwise([last, *rows])) if b.slot > a.slot + 1]
    for i, row in enumerate(between):
        apart = bool(gaps) and gaps[0] <= i
        if _is_header(row, last, following, heading, apart or i > 0) or _is_title(row, above, heading, apart):
            return gaps[0] if apart else next(k for k in range(i + 1) if k == i or len(rows[k].filled) == 1)
    # A header may be doses or years, under a name for the cases.
    corner = following.text(min(following.filled))
    return len(between) if len(between) in gaps and names_units(corner) and len(last.numbers) > 1 else None


def _is_header(row: _Row, last: _Row, following: _Row, heading: Sequence[_Row], apart: bool) -> bool:
    """Whether a row has names over the numbers that follow, and is no case with words in their place."""
    names = {row.text(j) for j in row.words & following.numbers if not is_mark(row.text(j))}
    if not names or any(row.text(j) == each.text(j) for j in row.words for each in (last, following)):
        return False
    if any(set(row.texts()) == set(each.texts()) for each in heading):
        return True
    numbered = min(row.filled) in last.words and row.text(min(row.filled))[-1:].isdigit()
    if apart:
        return not numbered and (len(names) > 1 or len(row.words & following.numbers) == 1)
    return len(names) == len(following.numbers) > 2 and not numbered


def _is_title(row: _Row, above: Sequence[_Row], heading: Sequence[_Row], apart: bool) -> bool:
    """Whether a lone text is a title, and not the label of a case whose numbers are all missing."""
    if len(row.filled) > 1 or not row.words or len(above[-1].filled) < 2:
        return False
    (position,), text = row.words, row.texts()[0]
    if is_mark(text) or any(each.text(position) == text for each in above):
        return False
    earlier = [each.texts()[0] for each in heading if len(each.filled) == len(each.words) == 1]
    if any(
        set(re.findall(r"[^\W\d]{3,}", text.casefold())) & set(each.casefold().split()) for each in earlier
    ):
        return True
    if position == min(above[-1].filled) and all(position in each.numbers for each in above[-3:]):
        return " " in text or not any(map(str.isdigit, text)) or apart
    unlike = position not in above[-1].words or len(text.split()) > len(above[-1].text(position).split())
    return apart and (unlike or bool(earlier))


# Tables side by side --------------------------------------------------------------------------------


def _spans(band: Sequence[_Row], first: int) -> list[frozenset[int]]:
    """The columns of each table of a band. A table's span takes in the blank columns to its right."""
    used = sorted(frozenset().union(*(row.filled for row in band[max(first - 1, 0) :])))
    runs = [frozenset(j for _, j in run) for _, run in groupby(enumerate(used), lambda at: at[1] - at[0])]
    tables = runs[:1]
    for run in runs[1:]:
        if _goes_on(tables[-1], run, band, first):
            tables[-1] |= run
        else:
            tables.append(run)
    edges = [0, *map(min, tables[1:]), max(len(row.cells) for row in band)]
    return [frozenset(range(a, b)) for a, b in pairwise(edges)]


def _goes_on(left: frozenset[int], right: frozenset[int], band: Sequence[_Row], first: int) -> bool:
    """Whether the columns beyond a blank one say more of the cases to their left."""
    body = band[first:]
    ours, theirs = ([i for i, row in enumerate(body) if row.filled & span] for span in (left, right))
    if not (ours and theirs) or theirs[-1] + 1 <= SHORT * (ours[-1] + 1):
        return False
    if len(set(theirs) & set(ours)) <= SHORT * len(theirs):
        return False
    piece = [row.within(right) for row in band if row.filled & right]
    headed_lower = piece[0].line > body[0].line and len(piece[0].words) > 1 and not piece[0].numbers
    if (headed_lower and any(row.numbers for row in piece)) or len(list(_bands(piece))) > 1:
        return False
    a, b = min(left), min(right)
    if not first or all(body[i].text(a) == body[i].text(b) for i in theirs[: len(theirs) // 2 + 1]):
        return True
    name, own = band[first - 1].text(a), band[first - 1].text(b)
    repeated = bool(own) and name == own and (ours != theirs or b in body[theirs[0]].words)
    labels = [body[i].text(b) for i in theirs]
    return not (repeated or (names_units(own) and len(set(labels)) > SHORT * len(labels)))


# One block ------------------------------------------------------------------------------------------


def _has_subtitle(band: Sequence[_Row], first: int, following: Sequence[_Row]) -> bool:
    """Whether one header serves several titled groups of rows, so that the first title stands below it."""
    if first < 2 or len(following) < 2 or not following[1].numbers:
        return False
    return band[first - 1].filled == following[0].filled and len(following[0].filled) == 1 < len(
        band[first - 2].filled
    )


def _trimmed(band: Sequence[_Row], first: int, titles: list[_Title], subtitled: bool) -> Iterator[Block]:
    """The block of a band, less its titles and margin. Cases below a margin are another block."""
    top = first if subtitled else _header_start(band, first)
    header = band[first - 1 - subtitled] if subtitled or top < first else None
    titles += [
        _Title(row.line, j, row.text(j)) for row in band[:top] if row is not header for j in sorted(row.words)
    ]
    body = band[first:]
    end, resumed = _margin(body)
    rows = band[top : first + end]
    used = frozenset().union(*(row.filled for row in rows))
    cells = CellRange(rows[0].line, min(used) + 1, rows[-1].line, max(used) + 1)
    names = tuple(header.text(j) for j in range(min(used), max(used) + 1)) if header else ()
    labels = [row.text(min(row.filled)) for row in body[:end][:20]]
    listing = 2 * sum(label.endswith(":") or names_statistic(label) for label in labels) > len(labels)
    lines = range(band[0].line, body[resumed - 1].line + 1)
    yield Block(cells, end, names, lines, is_table=not listing or len(labels) > 2 * len(set(labels)))
    if resumed < len(body):
        yield from _blocks(body[resumed:], titles)


def _header_start(band: Sequence[_Row], first: int) -> int:
    """The rows directly above the first numbers are a header, but for lone texts at their top."""
    top = max(first - 1, 0)
    while top and band[top].slot == band[top - 1].slot + 1:
        top -= 1
    while top < first and len(band[top].filled) == 1:
        over_one = top == first - 1 and band[top].filled == band[first].filled
        if over_one or (top == first - 1 and band[top].filled <= band[first].numbers and band[first].words):
            break
        top += 1
    return top


def _margin(body: Sequence[_Row]) -> tuple[int, int]:
    """Where the cases end, and where others start below the margin, or else the band's end.

    A margin is a few rows, such as a lone mean, that lack the cell which every case starts with. It follows
    a blank row, or else it lacks most of the cases' cells. Columns of unequal length are no margin.
    """
    counts = Counter(row.filled for row in body if row.numbers)
    uses: Counter[int] = Counter()
    for filled, count in counts.items():
        uses.update(dict.fromkeys(filled, count))
    usual = {j for j, count in uses.items() if 2 * count > counts.total()}
    if not usual:
        return len(body), len(body)
    label = min(usual)
    fullest = {j for j in usual if uses[j] >= uses[label]}

    def is_case(row: _Row, *, alone: bool = False) -> bool:
        """A row that stands ``alone`` may be a case called Max or N."""
        return (
            label in row.filled and bool(row.numbers) and not names_statistic(row.text(label), plainly=alone)
        )

    def is_sparse(row: _Row) -> bool:
        return label not in row.filled and 2 * len(row.filled & fullest) < len(fullest)

    starts = [i for i in range(3, len(body)) if body[i].slot > body[i - 1].slot + 1]
    stretches = list(pairwise([*starts, len(body)]))
    end = resumed = len(body)
    for k, (a, b) in enumerate(stretches):
        rows, final = body[a:b], b == len(body)
        alike = len({row.text(label) for row in rows}) == 1
        marginal = not any(is_case(row, alone=alike) for row in rows) and (
            final or any(row.numbers for row in rows)
        )
        if marginal and sum(bool(row.numbers) for row in rows) < min(a, _MOST_MARGIN):
            end = a
            resumed = next((c for c, d in stretches[k + 1 :] if sum(map(is_case, body[c:d])) > 1), resumed)
            break
    sparse = end
    while sparse > 4 and is_sparse(body[sparse - 1]):
        sparse -= 1
    ragged = label not in body[0].words and all(row.filled & fullest for row in body[sparse:end])
    end = sparse if sparse > 4 and end - sparse < min(sparse, _MOST_MARGIN) and not ragged else end
    labelled = all(label in row.filled for row in body[max(end - _MOST_MARGIN, 1) : end] if row.numbers)
    return (end, resumed) if labelled else (len(body), len(body))


def _is_table(block: Block, blocks: Sequence[Block]) -> bool:
    """A single row is a table only beside its like, and rows with no header above a larger table are not."""
    others = [other for other in blocks if other is not block and other.names]
    if not block.names:
        larger = [other for other in others if other.rows > block.rows]
        preamble = bool(larger) and all(other.cells.top > block.cells.bottom for other in others)
        return block.is_table and block.rows > 1 and not preamble
    return block.is_table and (block.rows > 1 or any(other.names == block.names for other in others))


def _titles_of(block: Block, titles: Sequence[_Title]) -> tuple[str, ...]:
    """The nearest title in each row above a block. One above an earlier table counts if it stands further
    left, as in an outline."""
    found: list[_Title] = []
    above = (title for title in titles if title.line < block.cells.top and title.column < block.cells.right)
    for _, row in groupby(sorted(above, reverse=True), lambda title: title.line):
        title = next(row)
        if title.line == block.cells.top - 1 and title.column >= block.cells.left:
            # A lone text over one column belongs to that column.
            continue
        adjoining = bool(found) and found[-1].line - title.line == 1
        if title.line in block.lines or not found or adjoining or title.column < found[-1].column:
            found.append(title)
    return tuple(title.text for title in reversed(found))
