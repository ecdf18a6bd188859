"""Where a typeset table starts and ends among lines of text, with its caption and its notes.

A table is taken out of the lines if it has a caption, goes on from the page before, or has cells such as
"23 (45%)", which programs' listings lack. Those listings stay lines, for a reader that knows their words.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...tables.captions import CONTINUED, FIGURE, NOTE, split_caption
from ...tables.values import read_value
from ..columns import is_prose
from ..flow import Cell, CellGrid, Part, Passage
from ..traced import Traced, join
from .body import body_cells, count_stub
from .heads import head_cells
from .rows import TextLine, find_columns, nearest

_MOST_HEAD_LINES = 8
_MOST_CAPTION_LINES = 8
_MOST_LINES_BETWEEN_ROWS = 6
_MOST_NOTE_LINES = 20
_MOST_COLUMNS = 60
_SIGN_OF_TABLE = re.compile(r"\S {2,}\S")
_PROMPT = re.compile(r"\s*(?:R?>|>>>|\.) [A-Za-z]")
_SPACES = re.compile(r"\s+")
_COUNTING = re.compile(r"\(?([0-9]{1,4})\)?\.?")


@dataclass
class _Found:
    """The lines at which a table's parts start, and that at which the last of them ends."""

    caption: int
    head: int
    body: int
    notes: int
    end: int


def with_tables(parts: Sequence[Part]) -> list[Part]:
    """The parts, with the typeset tables taken out of their lines."""
    done: list[Part] = []
    for part in parts:
        if isinstance(part, CellGrid) or part.kind != "lines" or not _SIGN_OF_TABLE.search(part.content.text):
            done.append(part)
            continue
        lines = [TextLine(line) for line in part.content.split("\n")]
        at = 0
        for found in _tables(lines):
            before = done if not any(line.phrases for line in lines[: found.caption]) else []
            grid = _grid(lines[found.head : found.body], lines[found.body : found.notes])
            caption = _paragraph(lines[found.caption : found.head])
            if grid is None or not _is_typeset(lines, found, grid, before):
                continue
            done += _as_lines(lines[at : found.caption])
            if not (before and _continue(done, caption, grid)):
                done += [Passage("paragraph", caption, "caption")] if caption else []
                done.append(grid)
            if notes := _paragraph(lines[found.notes : found.end]):
                role = "caption" if split_caption(notes.text) else "note"
                done += [] if CONTINUED.fullmatch(notes.text) else [Passage("paragraph", notes, role)]
            at = found.end
        done += _as_lines(lines[at:]) if at else [part]
    return done


def _as_lines(lines: Sequence[TextLine]) -> list[Passage]:
    filled = [k for k, line in enumerate(lines) if line.phrases]
    kept = lines[filled[0] : filled[-1] + 1] if filled else []
    return [Passage("lines", join([line.content for line in kept], "\n"))] if kept else []


def _paragraph(lines: Sequence[TextLine]) -> Traced:
    return join([line.content for line in lines if line.phrases], " ").sub(_SPACES, " ").strip()


def _tables(lines: Sequence[TextLine]) -> Iterator[_Found]:
    floor = at = 0
    while at < len(lines):
        if not _is_row(lines[at]):
            at += 1
            continue
        notes = _end_of_body(lines, at)
        body = _start_of_body(lines, at, notes, floor)
        caption, head = _start_of_head(lines, body, floor)
        floor = at = _end_of_notes(lines, notes, has_caption=caption < head)
        yield _Found(caption, head, body, notes, at)


def _is_row(line: TextLine) -> bool:
    if "  " not in line.text or not line.results or _interrupts(line):
        return False
    # A justified line of prose may have wide gaps round a number.
    return not any(is_prose(each.text) for each in line.phrases[1:]) or len(line.results) > 1


def _interrupts(line: TextLine) -> bool:
    is_note = NOTE.match(line.text) and not line.results
    return bool(split_caption(line.text) or FIGURE.match(line.text) or is_note or _PROMPT.match(line.text))


def _is_running(line: TextLine) -> bool:
    """Whether it is a line of prose, and not a row of cells."""
    return (
        bool(line.phrases) and len(line.phrases) < 3 and is_prose(line.phrases[0].text) and not line.results
    )


def _end_of_body(lines: Sequence[TextLine], start: int) -> int:
    """After the last row, and the lines of words that follow it closely, such as "Yes  Yes  No"."""
    last = start
    between: list[TextLine] = []
    for at in range(start + 1, len(lines)):
        line = lines[at]
        if _is_row(line):
            if between and not _lines_up(line, lines[start : last + 1], between):
                break
            last, between = at, []
        elif line.phrases:
            between.append(line)
            alone = [each for each in between if len(each.phrases) == 1 and each.extent.left < 8]
            is_text = sum(len(each.text) > 60 and _is_running(each) for each in alone) > 1
            if _interrupts(line) or is_text or len(alone) > _MOST_LINES_BETWEEN_ROWS or len(between) > 24:
                break
    first_value = min(line.results[0].extent.left for line in lines[start : last + 1] if _is_row(line))
    end = last + 1
    for at in range(last + 1, min(last + 24, len(lines))):
        line, is_close = lines[at], at == end
        if not line.phrases:
            continue
        has_cells = len(line.phrases) > 1 and not _is_running(line) and not _is_row(line)
        wraps = line.extent.right < first_value and not line.phrases[0].text[0].isupper()
        in_cell = line.extent.left >= first_value - 2 and not CONTINUED.fullmatch(line.text)
        if _interrupts(line) or at > end + 2 or not (has_cells or (is_close and (wraps or in_cell))):
            break
        end = at + 1
    return end


def _lines_up(line: TextLine, above: Sequence[TextLine], between: Sequence[TextLine]) -> bool:
    """Whether a row's values stand under those above, and no sentence has ended since."""
    cells = [each.extent for row in above[-12:] if _is_row(row) for each in row.results]
    near = sum(any(each.extent.distance(cell) < 2 for cell in cells) for each in line.results)
    ended = any(_is_running(each) and each.text.rstrip().endswith((".", ":")) and "Panel" not in each.text
                for each in between)  # fmt: skip
    return not ended and (2 * near >= len(line.results) or _is_numbered(above[-1]))


def _is_numbered(line: TextLine) -> bool:
    """Whether its values are rising whole numbers, as those are that number or date the columns."""
    found = [_COUNTING.fullmatch(each.text) for each in line.phrases if each.is_value]
    counts = [int(each[1]) for each in found if each]
    return 0 < len(counts) == len(found) and counts == sorted(set(counts))


def _start_of_body(lines: Sequence[TextLine], first: int, end: int, floor: int) -> int:
    """The first row, unless it numbers the columns, and the labels and rows of words just above it."""
    rows = [at for at in range(first, end) if _is_row(lines[at])]
    if len(rows) > 1 and _is_numbered(lines[first]) and _heads_columns(lines, rows, floor):
        floor, first = first + 1, rows[1]
    values = min(each.extent.left for at in rows if at >= first for each in lines[at].results)
    start = first
    for at in range(first - 1, max(floor, first - 12) - 1, -1):
        line = lines[at]
        if not line.phrases:
            continue
        if _interrupts(line):
            break
        is_title = len(line.phrases) == 1 and (line.extent.left < values - 2 or "Panel" in line.text)
        if not (is_title or _is_panel(line, lines[first:end]) or line.extent.right < values):
            break
        start = at
    above = [line for line in lines[max(floor - 1, start - 4, 0) : start] if len(line.phrases) > 1]
    return start if above or start == floor else first


def _heads_columns(lines: Sequence[TextLine], rows: Sequence[int], floor: int) -> bool:
    """Rising whole numbers are a head if they count up, or if no other line heads the columns."""
    texts = [each.text for each in lines[rows[0]].phrases if each.is_value]
    above = [line for line in lines[max(floor, rows[0] - 4) : rows[0]] if not split_caption(line.text)]
    is_headed = any(len(line.phrases) >= max(len(texts), 2) for line in above)
    counts = [text.strip("().") for text in texts] == [str(k + 1) for k in range(len(texts))]
    return texts[0][0] == "(" or (counts and len(texts) > 2) or (len(texts) > 1 and not is_headed)


def _is_panel(line: TextLine, body: Sequence[TextLine]) -> bool:
    """Whether it is a centred title like others among the rows."""
    titles = (each for each in body if len(each.phrases) == 1 and not each.results)
    return len(line.phrases) == 1 and any(abs(each.extent.middle - line.extent.middle) < 4 for each in titles)


def _start_of_head(lines: Sequence[TextLine], body: int, floor: int) -> tuple[int, int]:
    """Where the caption starts, and where the head does. Without a caption they are the same."""
    above = [at for at in range(max(floor, body - 60), body) if lines[at].phrases]
    near = above[-_MOST_HEAD_LINES - _MOST_CAPTION_LINES :]
    for k in reversed(range(len(near))):
        if FIGURE.match(lines[near[k]].text):
            break
        if split_caption(lines[near[k]].text):
            rest = near[k + 1 :]
            count = _caption_length([lines[at] for at in near[k:]], near[k:]) - 1
            if not any(len(lines[at].text) > 50 and len(lines[at].phrases) == 1 and lines[at].extent.left < 4
                       for at in rest[count:]) and count < _MOST_CAPTION_LINES:  # fmt: skip
                return near[k], rest[count] if count < len(rest) else body
            break
    head = body
    for at in reversed(above[-_MOST_HEAD_LINES:]):
        line = lines[at]
        is_apart = head < body and at < head - 1 and not lines[at + 1].text.strip()
        if (
            _interrupts(line)
            or _is_running(line)
            or (len(line.phrases) == 1 and (line.extent.left < 8 or is_apart))
        ):
            break
        head = at
    return head, head


def _caption_length(lines: Sequence[TextLine], numbers: Sequence[int]) -> int:
    """A caption goes on in lines of one phrase that are flush or centred with it, and follow closely."""
    first = lines[0]
    is_bare = not (split_caption(first.text) or ("", ""))[1].strip()
    for k, line in enumerate(lines[1:], 1):
        starts = (each.extent.left for each in first.phrases[:2])
        is_flush = any(abs(line.extent.left - left) < 3 for left in starts) or line.extent.left < 3
        is_close = numbers[k] == numbers[k - 1] + 1
        is_centred = abs(line.extent.middle - lines[k - 1].extent.middle) < 6 and len(lines[k - 1].text) > 60
        widest = max(
            (b.extent.left - a.extent.right for a, b in zip(line.phrases, line.phrases[1:], strict=False)),
            default=0,
        )
        is_text = len(line.phrases) == 1 or (widest < 4 and _is_running(line))
        if not is_text or not ((is_bare and k == 1) or is_flush or (is_close and is_centred)):
            return k
    return len(lines)


def _end_of_notes(lines: Sequence[TextLine], start: int, has_caption: bool) -> int:
    """Notes follow the rows closely or start as notes do, and end at an empty line."""
    end = start
    for at in range(start, min(start + _MOST_NOTE_LINES, len(lines))):
        line = lines[at]
        if not line.phrases:
            continue
        is_caption = split_caption(line.text)
        if _is_row(line) or FIGURE.match(line.text) or (is_caption and (has_caption or end > start)):
            break
        if is_caption and any(map(_is_row, lines[at : at + _MOST_HEAD_LINES])):
            break
        is_close = all(each.text.strip() for each in lines[end:at])
        is_first = end == start and at < start + 3
        refers = is_first and _is_running(line) and _speaks_of_cells(lines[at : at + 8])
        if not (is_close or refers or (at < end + 3 and (NOTE.match(line.text) or is_caption))):
            if not CONTINUED.fullmatch(line.text):
                break
        end = at + 1
    return end


def _speaks_of_cells(lines: Sequence[TextLine]) -> bool:
    """Whether the paragraph that starts here says what a table's brackets or stars mean."""
    paragraph = "\n".join(line.text for line in lines).partition("\n\n")[0]
    return bool(re.search(r"(?i)in\s+(?:parenthes|brackets)|[*∗]{2}|\bp\s?<\s?0?\.[01]+\s?[;,]", paragraph))


def _grid(head: Sequence[TextLine], body: Sequence[TextLine]) -> CellGrid | None:
    head, body = ([line for line in lines if line.phrases] for lines in (head, body))
    if max(len(line.phrases) for line in [*head, *body]) > _MOST_COLUMNS:
        return None
    columns = find_columns(body, head[-1:])
    if not 1 < len(columns) <= _MOST_COLUMNS:
        return None
    stub = count_stub(body, columns)
    # A column that has a heading and no value, as the last of a triangle of correlations has none.
    for phrase in head[-1].phrases if head else ():
        if phrase.extent.left > columns[-1].right + 1 and len(head[-1].phrases) > len(columns) - stub:
            others = [
                nearest(each.extent, columns)
                for each in head[-1].phrases
                if each.extent.left < phrase.extent.left
            ]
            columns += [phrase.extent] if len(columns) - 1 in others else []
    return CellGrid("table", [*head_cells(head, columns, stub), *body_cells(body, columns, stub)])


def _is_typeset(lines: Sequence[TextLine], found: _Found, grid: CellGrid, before: Sequence[Part]) -> bool:
    below = _paragraph(lines[found.notes : found.end]).text
    if (
        found.caption < found.head
        or split_caption(below)
        or _goes_on(before, grid)
        or _ends_in_caption(before)
    ):
        return True
    cells = [each.text for line in lines[found.body : found.notes] for each in line.results]
    values = [read_value(text, (0, len(text))) for text in cells]
    compound = sum(len(value.parts) > 1 or value.is_bracketed for value in values if value)
    return found.head < found.body and compound >= max(4, len(cells) / 4)


def _ends_in_caption(parts: Sequence[Part]) -> bool:
    """Whether the last lines before a table, at the foot of the page or the column before, are its caption."""
    last = parts[-1] if parts else None
    return isinstance(last, Passage) and bool(split_caption(last.content.text.rpartition("\n\n")[2]))


def _width(grid: CellGrid) -> int:
    return max(sum(cell.columns for cell in row) for row in grid.rows)


def _head_of(rows: Sequence[Sequence[Cell]]) -> list[list[str]]:
    return [[cell.content.text for cell in row] for row in rows if row[0].header]


def _goes_on(parts: Sequence[Part], grid: CellGrid) -> CellGrid | None:
    """The table that ends these parts, if this one has the same columns under the same head or none."""
    last = parts[-1] if parts else None
    if not isinstance(last, CellGrid) or _width(last) != _width(grid):
        return None
    return last if _head_of(grid.rows) in ([], _head_of(last.rows)) else None


def _continue(done: list[Part], caption: Traced, grid: CellGrid) -> bool:
    """Add its rows to the table of the page before, unless its caption has another label."""
    earlier = _goes_on(done, grid)
    own = done[-2] if len(done) > 1 else None
    label = split_caption(own.content.text) if isinstance(own, Passage) else None
    if earlier is None or (caption and (split_caption(caption.text) or "?")[0] != (label or "?")[0]):
        return False
    done[-1] = CellGrid("table", [*earlier.rows, *(row for row in grid.rows if not row[0].header)])
    return True
