"""Where a typeset table starts and ends among lines of text, with its caption and its notes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...tables.captions import CONTINUED, FIGURE, NOTE, split_caption
from ...tables.values import is_blank
from ..columns import is_prose
from .rows import MARGIN, TextLine

_MOST_HEAD_LINES = 8
_MOST_CAPTION_LINES = 8
_MOST_NOTE_LINES = 20
# Between two rows of numbers: titles and wrapped labels, and these together with rows of words.
_MOST_TITLES, _MOST_LINES_BETWEEN = 6, 30
# A line of fewer characters is not a full line of prose.
_FULL_LINE = 50

_PROMPT = re.compile(r"\s*(?:R?>|>>>|\.) [A-Za-z]")
_WHOLE = re.compile(r"\(?([0-9]{1,4})\)?\.?")
_OF_CELLS = re.compile(r"(?i)in\s+(?:parenthes|brackets)|[*∗]{2}|\bp\s?<\s?0?\.[01]+\s?[;,]")


class Bounds(NamedTuple):
    """The lines at which a table's parts start, and that at which the last of them ends."""

    caption: int
    head: int
    body: int
    notes: int
    end: int


def find_bounds(lines: Sequence[TextLine]) -> Iterator[Bounds]:
    floor = at = 0
    while at < len(lines):
        if not _is_row(lines[at]):
            at += 1
            continue
        rows = _rows_from(lines, at)
        notes = _end_of_body(lines, rows)
        body = _start_of_body(lines, rows, floor)
        caption, head = _captioned_head(lines, body, floor) or (_start_of_head(lines, body, floor),) * 2
        floor = at = _end_of_notes(lines, notes, has_caption=caption < head)
        yield Bounds(caption, head, body, notes, at)


def _is_row(line: TextLine) -> bool:
    if "  " not in line.text or not line.results or _interrupts(line):
        return False
    # A justified line of prose may have wide gaps round a number.
    return len(line.results) > 1 or sum(is_prose(each.text) for each in line.phrases) < 2


def _interrupts(line: TextLine) -> bool:
    """Whether it starts a caption, a note or a command."""
    is_note = NOTE.match(line.text) and not line.results
    return bool(split_caption(line.text) or FIGURE.match(line.text) or is_note or _PROMPT.match(line.text))


def _is_running(line: TextLine) -> bool:
    """Whether it is a line of prose that starts at the margin."""
    if not 0 < len(line.phrases) < 3 or line.results or line.extent.left >= MARGIN:
        return False
    return is_prose(line.phrases[0].text) and len(line.phrases[0].text) > _FULL_LINE


def _rows_from(lines: Sequence[TextLine], start: int) -> list[int]:
    """The table's rows of numbers: those that line up, and that no paragraph or caption parts."""
    rows = [start]
    between: list[TextLine] = []
    for at in range(start + 1, len(lines)):
        line = lines[at]
        if _is_row(line):
            if between and not _lines_up(line, [lines[k] for k in rows[-12:]]):
                break
            rows.append(at)
            between = []
        elif line.phrases:
            between.append(line)
            titles = sum(len(each.phrases) == 1 and each.extent.left < MARGIN for each in between)
            is_sentence = _is_running(line) and line.text.endswith(".") and "Panel" not in line.text
            is_paragraph = is_sentence or sum(map(_is_running, between)) > 1
            if (
                _interrupts(line)
                or is_paragraph
                or titles > _MOST_TITLES
                or len(between) > _MOST_LINES_BETWEEN
            ):
                break
    return rows


def _lines_up(line: TextLine, above: Sequence[TextLine]) -> bool:
    cells = [each.extent for row in above for each in row.results]
    near = sum(any(each.extent.distance(cell) < 2 for cell in cells) for each in line.results)
    return 2 * near >= len(line.results) or (len(above) == 1 and bool(_rising(above[0])))


def _rising(line: TextLine) -> list[int]:
    """Its values, if they are rising whole numbers, as those are that number or date the columns."""
    found = [_WHOLE.fullmatch(each.text) for each in line.phrases if each.is_value]
    counts = [int(each[1]) for each in found if each]
    return counts if len(counts) == len(found) and counts == sorted(set(counts)) else []


def _end_of_body(lines: Sequence[TextLine], rows: Sequence[int]) -> int:
    """After the last row of numbers, and the lines of words that follow it closely, such as "Yes  No"."""
    values = min(lines[at].results[0].extent.left for at in rows)
    end = rows[-1] + 1
    for at in range(end, min(end + _MOST_LINES_BETWEEN, len(lines))):
        line = lines[at]
        if not line.phrases:
            continue
        is_text = is_prose(line.phrases[0].text) and line.phrases[0].extent.right > values
        has_cells = len(line.phrases) > 1 and not is_text and not _is_row(line) and at <= end + 2
        in_label = line.extent.right < values and not line.phrases[0].text[0].isupper()
        in_cell = line.extent.left >= values - 2 and not CONTINUED.fullmatch(line.text)
        if _interrupts(line) or not (has_cells or (at == end and (in_label or in_cell))):
            break
        end = at + 1
    return end


def _start_of_body(lines: Sequence[TextLine], rows: Sequence[int], floor: int) -> int:
    """The first row that does not head the columns, or the first of the titles between the head and it."""
    if len(rows) > 1 and _heads_columns(lines, rows, floor):
        floor, rows = rows[0] + 1, rows[1:]
    values = min(lines[at].results[0].extent.left for at in rows)
    above = [at for at in range(max(floor, rows[0] - _MOST_LINES_BETWEEN), rows[0]) if lines[at].phrases]
    start = rows[0]
    for k in reversed(range(len(above))):
        line, upper = lines[above[k]], lines[above[k - 1]] if k else None
        has_words = any(each.extent.right > values and not is_blank(each.text) for each in line.phrases)
        if _interrupts(line) or (len(line.phrases) > 1 and has_words):
            break
        is_centred = upper and len(upper.phrases) > 2 and _covers_two(line, upper)
        if not (line.extent.left < values - 2 or is_centred or "Panel" in line.text):
            break
        start = above[k]
    # Rows of words may come before the first of numbers, under the title of a panel.
    for at in reversed(above):
        if _interrupts(lines[at]) or _is_running(lines[at]):
            break
        start = min(start, at) if lines[at].text.lstrip().startswith("Panel") else start
    is_headed = any(len(line.phrases) > 1 for line in lines[max(start - 4, floor - 1, 0) : start])
    return start if is_headed or start == floor else rows[0]


def _covers_two(title: TextLine, heads: TextLine) -> bool:
    """Whether a line stands under two heads or between them, and so is not the rest of one."""
    apart = [title.extent.distance(each.extent) for each in heads.phrases]
    return title.text.lstrip()[0].isupper() and sum(each < 0 for each in apart) != 1


def _heads_columns(lines: Sequence[TextLine], rows: Sequence[int], floor: int) -> bool:
    """Rising whole numbers are a head if they count up, or have no label or no other head above them."""
    line = lines[rows[0]]
    counts, texts = _rising(line), [each.text for each in line.phrases if each.is_value]
    if not counts or texts[0].startswith("(") or (len(counts) > 2 and counts[-1] == len(counts)):
        return bool(counts)
    above = (each for each in lines[max(floor, rows[0] - 4) : rows[0]] if not _interrupts(each))
    is_headed = any(len(each.phrases) >= len(counts) for each in above)
    lacks_label = line.extent.left > lines[rows[1]].phrases[0].extent.right and not _rising(lines[rows[1]])
    return len(counts) > 1 and (lacks_label or not is_headed)


def _captioned_head(lines: Sequence[TextLine], body: int, floor: int) -> tuple[int, int] | None:
    """Where the caption starts and where the head does, if nothing but a head parts them from the body."""
    near = [at for at in range(max(floor, body - 60), body) if lines[at].phrases]
    near = near[-_MOST_HEAD_LINES - _MOST_CAPTION_LINES :]
    starts = [k for k, at in enumerate(near) if split_caption(lines[at].text) or FIGURE.match(lines[at].text)]
    if not starts or FIGURE.match(lines[near[starts[-1]]].text):
        return None
    first, *rest = near[starts[-1] :]
    count = next((k for k, at in enumerate(rest) if not _goes_on(lines, first, at)), len(rest))
    if count >= _MOST_CAPTION_LINES or any(_is_running(lines[at]) for at in rest[count:]):
        return None
    return first, rest[count] if count < len(rest) else body


def _goes_on(lines: Sequence[TextLine], caption: int, at: int) -> bool:
    """A caption goes on in lines of running text that are flush or centred with it."""
    first, line, before = lines[caption], lines[at], lines[at - 1]
    gaps = [a.extent.distance(b.extent) for a, b in pairwise(line.phrases)]
    if gaps and (max(gaps) > 3 or not _is_running(line)):
        return False
    label = split_caption(first.text)
    if label and not label[1] and not any(each.phrases for each in lines[caption + 1 : at]):
        return True
    is_flush = any(abs(line.extent.left - each.extent.left) < 3 for each in first.phrases[:2])
    is_wrapped = bool(before.phrases) and len(before.text.strip()) > _FULL_LINE
    return is_flush or (
        is_wrapped and (line.extent.left < 3 or abs(line.extent.middle - before.extent.middle) < 6)
    )


def _start_of_head(lines: Sequence[TextLine], body: int, floor: int) -> int:
    """Without a caption, the head is the lines of several phrases above the body, and their titles."""
    head = body
    for at in range(body - 1, max(floor, body - 2 * _MOST_HEAD_LINES) - 1, -1):
        line = lines[at]
        if not line.phrases:
            continue
        is_apart = head < body and not lines[at + 1].text.strip()
        is_text = _is_running(line) or (len(line.phrases) == 1 and (line.extent.left < MARGIN or is_apart))
        if _interrupts(line) or is_text:
            break
        head = at
    return head


def _end_of_notes(lines: Sequence[TextLine], start: int, has_caption: bool) -> int:
    """Notes follow the rows closely or start as notes do, and end at an empty line.

    A table that has no caption above may have it among them.
    """
    end = start
    for at in range(start, min(start + _MOST_NOTE_LINES, len(lines))):
        line = lines[at]
        if not line.phrases:
            continue
        is_caption = bool(split_caption(line.text))
        of_next = has_caption or end > start or any(map(_is_row, lines[at : at + _MOST_HEAD_LINES]))
        if _is_row(line) or FIGURE.match(line.text) or (is_caption and of_next):
            break
        paragraph = "\n".join(each.text for each in lines[at : at + 8]).partition("\n\n")[0]
        starts_note = is_caption or NOTE.match(line.text) or CONTINUED.fullmatch(line.text)
        is_close = all(each.text.strip() for each in lines[end:at])
        if not is_close and not (
            at < end + 3 and (starts_note or (end == start and _OF_CELLS.search(paragraph)))
        ):
            break
        end = at + 1
    return end
