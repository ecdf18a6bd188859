"""Typeset tables, taken out of the lines in which they stand.

A table is taken out if it has a caption, goes on from the page before, or has cells such as "23 (45%)",
which programs' listings lack. Those listings stay lines, for a reader that knows their words.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ...tables.captions import CONTINUED, split_caption
from ...tables.values import read_value
from ...tables.wording import is_statistic
from ..columns import CELL_GAP
from ..flow import Cell, CellGrid, Part, Passage
from ..traced import Traced, join
from .body import body_cells, count_stub
from .bounds import find_bounds
from .heads import head_cells
from .rows import MARGIN, Extent, TextLine, find_columns

_MOST_COLUMNS = 60
_SPACES = re.compile(r"\s+")


def with_tables(parts: Sequence[Part]) -> list[Part]:
    done: list[Part] = []
    for part in parts:
        if isinstance(part, Passage) and part.kind == "lines" and CELL_GAP.search(part.content.text):
            _take_tables(part, done)
        else:
            done.append(part)
    return done


def _take_tables(part: Passage, done: list[Part]) -> None:
    """Add the passage to the parts that are ``done``, with its tables in cells."""
    lines, at = [TextLine(line) for line in part.content.split("\n")], 0
    for bounds in find_bounds(lines):
        caption = _paragraph(lines[bounds.caption : bounds.head])
        head, body = (_filled(lines[a:b]) for a, b in (bounds[1:3], bounds[2:4]))
        notes = _paragraph(lines[bounds.notes : bounds.end])
        before = done[-1] if done and not any(line.phrases for line in lines[: bounds.caption]) else None
        is_captioned = caption or split_caption(notes.text) or _ends_in_caption(before)
        is_typeset = is_captioned or (head and _has_compound_cells(body))
        grid = _grid(head, body) if is_typeset or isinstance(before, CellGrid) else None
        if grid and isinstance(before, CellGrid) and _goes_on(done, caption, grid):
            done[-1] = CellGrid("table", [*before.rows, *grid.rows[len(_head_of(grid)) :]])
        elif grid and is_typeset:
            done += _as_lines(lines[at : bounds.caption])
            done += [Passage("paragraph", caption, "caption"), grid] if caption else [grid]
        else:
            continue
        if notes and not CONTINUED.fullmatch(notes.text):
            done.append(Passage("paragraph", notes, "caption" if split_caption(notes.text) else "note"))
        at = bounds.end
    done += _as_lines(lines[at:]) if at else [part]


def _filled(lines: Sequence[TextLine]) -> list[TextLine]:
    return [line for line in lines if line.phrases]


def _as_lines(lines: Sequence[TextLine]) -> list[Passage]:
    filled = [k for k, line in enumerate(lines) if line.phrases]
    kept = lines[filled[0] : filled[-1] + 1] if filled else []
    return [Passage("lines", join([line.content for line in kept], "\n"))] if kept else []


def _paragraph(lines: Sequence[TextLine]) -> Traced:
    return join([line.content for line in _filled(lines)], " ").sub(_SPACES, " ").strip()


def _ends_in_caption(part: Part | None) -> bool:
    """Whether the last lines of a page, a column or a paragraph are the caption of what follows."""
    return isinstance(part, Passage) and bool(split_caption(part.content.text.rpartition("\n\n")[2]))


def _has_compound_cells(body: Sequence[TextLine]) -> bool:
    texts = [each.text for line in body for each in line.results]
    values = filter(None, (read_value(text, (0, len(text))) for text in texts))
    return sum(len(value.numbers) > 1 or value.is_bracketed for value in values) >= max(4, len(texts) / 4)


def _grid(head: Sequence[TextLine], body: Sequence[TextLine]) -> CellGrid | None:
    if max(len(line.phrases) for line in [*head, *body]) > _MOST_COLUMNS:
        return None
    columns = find_columns(body, head[-1] if head else None)
    if not 1 < len(columns) <= _MOST_COLUMNS:
        return None
    stub = min(count_stub(body, columns), len(columns) - 1)
    rows: list[list[Cell]] = []
    for own_head, own_body in _sections(head, body, columns[stub]):
        rows += head_cells(own_head, columns, stub) + body_cells(own_body, columns, stub)
    return CellGrid("table", rows)


def _sections(
    head: Sequence[TextLine], body: Sequence[TextLine], first: Extent
) -> Iterator[tuple[Sequence[TextLine], Sequence[TextLine]]]:
    """The body, cut where a head is set among its rows. ``first`` is its first column of values."""
    known = {each.text for line in head[-1:] for each in line.phrases}
    depth, start = len(head), 0
    for at, line in enumerate(body[:-1]):
        texts = [each.text for each in line.phrases if each.extent.right > first.left - 2]
        names = [text for text in texts if text in known or (len(text) > 1 and is_statistic(text))]
        if at <= start or line.results or len(texts) < 2 or 2 * len(names) < len(texts):
            continue
        top = at
        while top > max(at - depth + 1, start + 1) and _may_be_titles(body[top - 1], first):
            top -= 1
        yield head, body[start:top]
        head, start = body[top : at + 1], at + 1
    yield head, body[start:]


def _may_be_titles(line: TextLine, first: Extent) -> bool:
    return not line.results and line.extent.left > MARGIN and line.phrases[0].extent.right > first.left


def _head_of(grid: CellGrid) -> list[list[str]]:
    depth = next((k for k, row in enumerate(grid.rows) if not row[0].header), len(grid.rows))
    return [[cell.content.text for cell in row] for row in grid.rows[:depth]]


def _goes_on(done: Sequence[Part], caption: Traced, grid: CellGrid) -> bool:
    """Whether it has the columns of the table that ends these parts, and no other head or label."""
    earlier, above = done[-1], done[-2] if len(done) > 1 else None
    if not isinstance(earlier, CellGrid) or _head_of(grid) not in ([], _head_of(earlier)):
        return False
    widths = {max(sum(cell.columns for cell in row) for row in each.rows) for each in (earlier, grid)}
    own = split_caption(caption.text)
    label = split_caption(above.content.text) if isinstance(above, Passage) else None
    # Listings that follow each other may be alike, so only a table with a caption goes on.
    return len(widths) == 1 and label is not None and (own is None or own[0] == label[0])
