"""The rows and columns of a table, from the counts of its cells, labels and heads.

A label or a head that the counts leave in doubt is left out, since a wrong one would have a right
number accused.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from ...statistics import STATISTICS
from ...tables.grid import UNKNOWN
from ...tables.values import is_blank
from ...tables.wording import is_statistic
from ..flow import Cell
from ..traced import Traced, at
from .heads import (
    CORNER,
    Heads,
    can_head,
    column_number,
    find_heads,
    is_head,
    kind_of_head,
    one_line,
    text_of,
)
from .labels import RowLabel, find_labels, indent_of, unwrapped
from .stacks import Band, Stack, is_bracketed

_WIDEST = 30
_P = re.compile(r"[<>]? ?0?\.[0-9]+\W*")


@dataclass(eq=False)
class _Row:
    """``placed`` cells start in the first column. Nothing tells the columns of the ``loose`` ones."""

    placed: list[Traced]
    loose: list[Traced] = field(default_factory=list)
    label: RowLabel | None = None


@dataclass
class Section:
    """Rows under one set of heads. Those ``astray`` are of unknown columns, but say what the table holds."""

    width: int
    heads: Heads
    rows: list[_Row]
    astray: Sequence[Stack] = ()

    @property
    def lines(self) -> Iterator[Traced]:
        """The lines of words that have their place in it."""
        labels = (each for row in self.rows if row.label for each in (row.label.lines, *row.label.titles))
        heads = (each for line in self.heads for each in line if each)
        return (line for stack in (*labels, *heads, *self.astray) for line in stack)

    def cells(self) -> Iterator[list[Cell]]:
        spare = [None] * max(len(row.loose) for row in self.rows)
        for line in self.heads or [[None] * self.width]:
            cells = [Cell(Traced(), header=True)]
            for _, same in groupby(
                enumerate([*line, *spare, *self.astray]), lambda each: id(each[1]) if each[1] else each
            ):
                (_, head), *others = same
                cells.append(Cell(one_line(head) if head else at(UNKNOWN), 1 + len(others), header=True))
            yield cells
        for row in self.rows:
            yield from ([_label(title)] for title in (row.label.titles if row.label else ()))
            blanks = [Traced()] * (self.width - len(row.placed))
            label = _label(row.label.lines) if row.label else Cell(at(UNKNOWN))
            yield [label, *map(Cell, [*row.placed, *blanks, *row.loose])]


def _label(lines: Stack) -> Cell:
    text = one_line(lines)
    # A level that is a number must not be taken for a result.
    return Cell(text, header=text.text.isdigit(), indent=2 * indent_of(lines[0]))


def rebuild(bands: Sequence[Band], after: Sequence[Stack]) -> Iterator[Section]:
    """A section starts at each new line of heads. ``after`` are the words that follow the last cell."""
    counts = [sum(is_head(each) and not column_number(each) for each in band.words) for band in bands]
    starts = [k for k, count in enumerate(counts) if not k or count > 1]
    for start, end in pairwise([*starts, len(bands)]):
        own = _with_numbers_first(bands[start:end])
        section = _section(own, after if end == len(bands) else ())
        if not section.heads:
            used = set(map(id, section.lines))
            unused = (each for each in own[0].words if used.isdisjoint(map(id, each)))
            section.astray = [each for each in unused if is_statistic(text_of(each)) or column_number(each)]
        yield section


def _with_numbers_first(bands: Sequence[Band]) -> list[Band]:
    """A head that has its column's number may come just before that column, in the middle of a band."""
    done = [Band(list(bands[0].words), bands[0].columns)]
    for band in bands[1:]:
        numbered = [each for each in band.words if column_number(each)]
        done[0].words[:0] = numbered
        if numbered and band.height == done[-1].height:
            done[-1].columns = [*done[-1].columns, *band.columns]
        else:
            done.append(Band([each for each in band.words if not column_number(each)], band.columns))
    return done


def _section(bands: Sequence[Band], after: Sequence[Stack]) -> Section:
    """Of the widths that the bands allow, the one that explains the most cells."""
    lengths = {len(band.columns) for band in bands}
    widths = {k for k in range(1, _WIDEST) for length in lengths if length % k == 0 or length + 1 == k}
    best, most = None, 0.0
    for width in sorted(widths, reverse=True):
        numbered = _with_numbered_rows(bands, width)
        section = _of_width(numbered, after, width)
        # A number that was taken out of the cells must have become a label.
        used = set(map(id, section.lines))
        if any(id(band.words[-1][0]) not in used for band in numbered if band not in bands and band.words):
            continue
        placed = [row for row in section.rows if row.placed]
        heads = [each for line in section.heads[-1:] for each in line if each]
        count = sum(len(row.placed) for row in placed)
        exact = sum(band.size for band in bands if len(band.columns) == width)
        is_labelled = all(row.label for row in placed)
        is_shown = (exact or (heads and (is_labelled or all(map(is_head, heads))))) and (
            width > 1 or is_labelled
        )
        score = (count + exact) / 2 + count * (len(heads) / width + is_labelled / 4)
        is_most = count >= sum(band.size for band in bands) * (0.5 if width > 1 else 0.9)
        if is_shown and is_most and score > most:
            best, most = section, score
    return best or _without_width(bands)


def _without_width(bands: Sequence[Band]) -> Section:
    """Bands of several columns still have rows, whose labels may come straight before them."""
    groups = [_loose_rows(band, k) for k, band in enumerate(bands)]
    for band, rows in zip(bands[1:], groups[1:], strict=True):
        if len(band.words) == 1 and len(band.columns) > 1 and len(rows) == band.height:
            _label_rows(rows, band.words)
    return Section(0, [], [row for rows in groups for row in rows])


def _with_numbered_rows(bands: Sequence[Band], width: int) -> list[Band]:
    """Whole numbers that count up, each before a row of ``width`` cells, are the labels of levels."""
    done: list[Band] = []
    for band in bands:
        texts = [column[0].text for column in band.columns] if band.height == 1 and width > 1 else []
        start = next((k for k in range(0, len(texts), width) if _counts_rows(texts[k:], width)), None)
        if start is None:
            done.append(band)
            continue
        done += [Band(band.words, band.columns[:start])] if start else []
        for k in range(start, len(texts), width + 1):
            words = [*([] if k else band.words), band.columns[k]]
            done.append(Band(words, band.columns[k + 1 : k + 1 + width]))
    return done


def _counts_rows(texts: Sequence[str], width: int) -> bool:
    firsts = texts[:: width + 1]
    if len(texts) % (width + 1) or len(firsts) < 2 or firsts[0] not in ("0", "1", "2"):
        return False
    return firsts == [str(int(firsts[0]) + k) for k in range(len(firsts))]


def _of_width(bands: Sequence[Band], after: Sequence[Stack], width: int) -> Section:
    stub, heads = _opening(bands, width)
    lowest = heads[-1] if heads else []
    # Where only some rows have a test, the pieces of its column come by themselves, and add no rows.
    pieces = [band for band in bands if all(_P.fullmatch(c.text) for each in band.columns for c in each)]
    if "p" not in map(kind_of_head, lowest) or not any(0 < len(each.columns) < width for each in bands):
        pieces = []
    groups = [
        (band not in pieces and _rows(band, width, lowest)) or _loose_rows(band, k)
        for k, band in enumerate(bands)
    ]
    own = [stub, *(band.words for band in bands[1:])]
    # Labels that are not beside their rows come in the same order, before the table's cells or after them.
    astray: list[Stack] = []
    for band, rows, words in zip(bands, groups, own, strict=True):
        # One stray number, or a run of several rows' numbers, need not be that of the words before it.
        is_row = band.height == 1 and (rows[0].placed or 1 < len(band.columns) < width)
        if not (is_row and _label_rows(rows[:1], words[-1:])):
            astray += words
    unlabelled = [
        (row, k % band.height == 0)
        for band, rows in zip(bands, groups, strict=True)
        for k, row in enumerate(rows)
        if not row.label and band not in pieces
    ]
    waiting = [row for row, _ in unlabelled]
    in_columns = any(band.height > 1 for band in bands)
    gaps = [k for k, (_, is_first) in enumerate(unlabelled) if k and is_first] if in_columns else []
    has_corner = in_columns and bool(stub) and stub[0] is not bands[0].words[-1]
    if all(row.placed for row in waiting) and len(waiting) > 1:
        for end in range(len(after) + 1):
            is_enough = not end or any(len(each) > 1 for each in after[:end]) or end == len(after)
            if is_enough and _label_rows(waiting, [*astray, *after[:end]], has_corner, () if end else gaps):
                break
    for band, rows, words in zip(bands, groups, own, strict=True):
        if band.height > 1 and not rows[0].label and (rows[0].placed or len(band.columns) > 1):
            _label_rows(rows[: band.height], words[-1:], has_corner and words is stub)
    return Section(width, heads, [row for rows in groups for row in rows])


def _label_rows(
    rows: Sequence[_Row], words: Sequence[Stack], corner: bool = False, gaps: Sequence[int] = ()
) -> bool:
    labels = find_labels(words, len(rows), corner, gaps) if words else []
    for row, label in zip(rows, labels, strict=False):
        row.label = label
    return bool(labels)


def _opening(bands: Sequence[Band], width: int) -> tuple[list[Stack], Heads]:
    """The words before the first cell, parted into the labels of rows and the heads."""
    first, words = bands[0], bands[0].words
    full = [row for band in bands if len(band.columns) % width == 0 for row in band.rows(width)]
    sizes = [len(unwrapped(each)) for each in words]
    tallest = max(sizes, default=0)
    if first.height > 1 or (tallest > 3 and any(band.height > 1 for band in bands)):
        if tallest < first.height or sizes.count(tallest) > 1:
            return [], find_heads(words, width, full, cornered=False)
        stub = words[sizes.index(tallest)]
        others = [each for each in words if each is not stub]
        cornered = stub is not words[-1] or any(CORNER.fullmatch(line.text) for line in stub)
        return [stub], find_heads(others, width, full, cornered)
    with_label, without = (find_heads(each, width, full, cornered=False) for each in (words[:-1], words))
    is_one_row = len(first.columns) <= width + 1
    if any(each and each[-1] is words[-1][-1] for line in without for each in line):
        if not with_label or len(without) > len(with_label) or is_head(words[-1]) > is_head(words[0]):
            return [], without
        # Either the first words stand over the labels, or the last are a label.
        return (words[-1:], with_label) if is_one_row and len(bands) > 1 else ([], [])
    is_label = with_label or (is_one_row and len(words) > width and not is_head(words[-1]))
    return words[-1:] if is_label else [], with_label or without


def _rows(band: Band, width: int, heads: Sequence[Stack | None]) -> list[_Row]:
    """A band of another width has cells missing, or cells of other rows. Its p-values may show which."""
    length = len(band.columns)
    if length % width == 0 and (width > 1 or length == 1):
        rows = band.rows(width)
        if length == width or all(_forms(row) in _usual_forms(rows[0]) for row in rows) or band.height > 1:
            return [_Row(row) for row in rows]
    kinds = [kind_of_head(each) for each in heads]
    tests = [bool(kind) and STATISTICS[kind or ""].role in ("p", "test", "df") for kind in kinds]
    rows = band.rows(length)
    if length < len(tests) and all(tests[length:]) and not any(tests[:length]):
        return [_Row(row) for row in rows]
    sure = max((j + 1 for j, kind in enumerate(kinds[:length]) if kind == "p"), default=0)
    # So do the means and SDs before a triangle of correlations.
    if kinds[:2] == ["mean", "sd"] and not any(kinds[2:]) and 2 <= length < width:
        return [_Row(row[:2], row[2:]) for row in rows]
    pairs = (pair for row in rows for pair in zip(heads[:sure], row, strict=False))
    if sure > 1 and length < 2 * sure and all(can_head(head, cell) for head, cell in pairs if head):
        return [_Row(row[:sure], row[sure:]) for row in rows]
    return []


def _forms(row: Sequence[Traced]) -> tuple[bool, ...]:
    """Which cells have more than one number."""
    return tuple(not is_blank(cell.text) and any(sign in cell.text for sign in " ([±") for cell in row)


def _usual_forms(first: Sequence[Traced]) -> list[tuple[bool, ...]]:
    """A row is like the first, or has one form throughout."""
    return [_forms(first), (True,) * len(first), (False,) * len(first)]


def _loose_rows(band: Band, number: int) -> list[_Row]:
    """Bands with different ``number``s start in different columns."""
    rows = band.rows(_WIDEST)
    # Of brackets that follow each other, nothing tells to which estimates they belong.
    if any(is_bracketed(a) and is_bracketed(b) for row in rows for a, b in pairwise(row)):
        rows = [[cell] for row in rows for cell in row]
    blanks = [Traced()] * (number % _WIDEST if band.height > 1 else 0)
    return [_Row([], [*blanks, *row]) for row in rows]
