"""Tables among lines of text, as programs print them and as PDFs lay them out."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile

from .headings import distance, read_headings
from .line_columns import column_layouts, places_in, tidiness
from .lines import INDEX, Line, Word, phrases
from .padding import unpad
from .panels import take_panels
from .row_labels import row_labels
from .spelling import Vocabulary
from .statement import Array, Read, Row
from .text import Span

_MOST_HEADER_LINES = 5
_MOST_LINES_BETWEEN_ROWS = 4


def find_tables(lines: Sequence[Line], vocabulary: Vocabulary, read: Read) -> Iterator[Array | Line]:
    """The tables and the other lines, in order.

    The upper lines of a header, which may be titles, count as both.
    """
    lines, panels = take_panels(lines, vocabulary, read)
    waiting = deque(panels)
    for part in _tables_among(lines, vocabulary, read):
        while waiting and waiting[0].span[1] <= part.span[0]:
            yield waiting.popleft()
        yield part
    yield from waiting


def _tables_among(lines: Sequence[Line], vocabulary: Vocabulary, read: Read) -> Iterator[Array | Line]:
    done = position = 0
    last: Array | None = None
    while position < len(lines):
        if not _starts_table(lines, position):
            position += 1
            continue
        end = _end_of_table(lines, position)
        start = _first_label(lines, position, done)
        header = _header(lines[done:start])
        table = _table(header, lines[start:end], vocabulary, read)
        # A row with no numbers in this block, such as R's residuals, is no title.
        above = (line for line in lines[done:start] if not line.is_rule and line not in header)
        between = [line for line in above if not _is_label(line, lines[position])]
        if not (last and not between and _continue(last, table)):
            yield from [last] if last else []
            yield from (line for line in lines[done:start] if line not in header[:1] or not table.is_headed)
            last = table
        done = position = end
    yield from [last] if last else []
    yield from lines[done:]


def _starts_table(lines: Sequence[Line], at: int) -> bool:
    line, following = lines[at], next((each for each in lines[at + 1 : at + 3] if not each.is_rule), None)
    if following and following.row_strength and _numbers_columns(line, following):
        return False
    if line.row_strength == 1:
        above = lines[at - 1].words if at else []
        flush = (
            bool(above)
            and abs(above[-1].right - line.cells[0].right) < 2
            and above[0].left > line.words[0].right
        )
        under_heading = flush or (
            len(above) == 1 and not line.first_cell and not line.cells[0].text.isdigit()
        )
        next_rows = [
            each.row_strength for each in takewhile(lambda each: each.row_strength, lines[at + 1 : at + 3])
        ]
        return 2 in next_rows or under_heading
    return line.row_strength == 2


def _numbers_columns(line: Line, below: Line) -> bool:
    """Whether the line holds only rising whole numbers, above a row that holds something else.

    After a word, as in "Component 1 2 3", they must count from 1.
    """
    texts = [word.text for word in line.words]
    counts = len(texts) > 2 and texts[1:] == [str(k) for k in range(1, len(texts))]
    whole = bool(texts) and all(text.isdecimal() and len(text) < 10 for text in texts)
    rising = whole and all(int(a) < int(b) for a, b in pairwise(texts))
    if counts and not whole:
        return not all(word.text.isdigit() for word in below.cells)
    return rising and not all(word.text.isdigit() for word in below.words)


def _is_label(line: Line, row: Line) -> bool:
    """Words that stand to the left of a row's numbers: a wrapped label, or the name of a group of rows."""
    words = [word for word in line.words if word.kind != "blank"]
    left = bool(words) and words[-1].right < row.cells[0].left and not line.is_aside
    return (
        left
        and bool(row.first_cell)
        and words[0].left <= row.words[row.first_cell - 1].right
        and not words[-1].text.endswith(":")
    )


def _end_of_table(lines: Sequence[Line], start: int) -> int:
    last = start
    for at in range(start + 1, len(lines)):
        line, apart = lines[at], at - last - 1
        if line.row_strength and not (at + 1 < len(lines) and _numbers_columns(line, lines[at + 1])):
            restarts = line.words[0].text in ("[1]", "[1,]")
            after_blank = any(not each.text.strip() for each in lines[last + 1 : at])
            if restarts or (
                after_blank and not (line.first_cell and _lines_up(line, lines[start : last + 1]))
            ):
                break
            last = at
        elif apart >= _MOST_LINES_BETWEEN_ROWS or not (line.is_rule or _is_label(line, lines[last])):
            break
    return last + 1


def _lines_up(line: Line, above: Sequence[Line]) -> bool:
    """Whether a row after a blank line stands under those above. One number under a wide table does not."""
    cells = [(cell.left, cell.right) for row in above[-4:] if row.row_strength for cell in row.cells]
    near = [any(distance((cell.left, cell.right), other) < 2 for other in cells) for cell in line.cells]
    lone = len(near) == 1 and any(len(row.cells) > 2 for row in above[-4:] if row.row_strength)
    return line.row_strength == 2 and 2 * sum(near) > len(near) and not lone


def _first_label(lines: Sequence[Line], start: int, floor: int) -> int:
    """The name of the first group of rows may stand between the header and the first row."""
    at = start
    while at > max(floor, start - 2) and _is_label(lines[at - 1], lines[start]):
        at -= 1
    return at if lines[at].words[0].left < lines[start].words[0].left or "|" in lines[at].text else start


def _header(above: Sequence[Line]) -> list[Line]:
    """The lines of the header, the lowest first."""
    header: list[Line] = []
    skipped = 0
    for line in reversed(above[-2 * _MOST_HEADER_LINES :]):
        if line.is_rule:
            skipped += 1
            if (header and not line.text.strip()) or skipped > 2:
                break
            continue
        titled = (
            line.is_aside
            or line.text.rstrip().endswith(":")
            or ": " in line.text
            or '"' in line.text
            or line.has_equation
        )
        one_phrase = len(phrases(line.words)) == 1 and line.words[0].left < 4
        if titled or (header and one_phrase) or len(header) == _MOST_HEADER_LINES:
            break
        header.append(line)
    return header


def _table(header: Sequence[Line], lines: Sequence[Line], vocabulary: Vocabulary, read: Read) -> Array:
    if header and _are_numbered([line for line in lines if line.row_strength], header[0]):
        lines = [replace(line, numbered=bool(line.row_strength)) for line in lines]
    rows = [line for line in lines if line.row_strength]
    span = lines[0].start, lines[-1].span[1]
    if all(INDEX.fullmatch(row.words[0].text) and "," not in row.words[0].text for row in rows):
        return _vector([cell for row in rows for cell in row.cells], span, read)
    aligned = 2 * sum(row.is_spaced for row in rows) >= len(rows)
    fits = [
        (*read_headings(header, each, aligned, vocabulary), each) for each in column_layouts(rows, aligned)
    ]
    _, headings, columns = max(fits, key=lambda fit: (fit[0], tidiness(fit[2])))
    table = Array(headings, [], span)
    if table.is_headed:
        first = next(heading[0] for heading in headings if heading[0]).split()[0]
        table.corner = " ".join(takewhile(first.__ne__, (word.text for word in header[0].words)))
    for line, labels in zip(rows, row_labels(lines), strict=True):
        found = [
            (k, n) for k, cell in enumerate(line.cells) if cell.kind == "number" and (n := read(cell.span))
        ]
        places = [tuple(each[k] for k, _ in found) for each in places_in(line.cells, columns, aligned)]
        table.rows.append(Row(labels, [number for _, number in found], list(dict.fromkeys(places))))
    unpad(table)
    return table


def _are_numbered(rows: Sequence[Line], header: Line) -> bool:
    """Whether the rows have no labels, and their first cells count from 0 or 1."""
    firsts = [row.words[0].text for row in rows]
    counting = any(firsts == [str(k + start) for k in range(len(rows))] for start in (0, 1))
    unheaded = all(word.left > rows[0].words[0].right for word in header.words)
    still_rows = all(replace(row, numbered=True).row_strength for row in rows)
    return counting and (len(rows) > 2 or unheaded) and still_rows


def _vector(cells: Sequence[Word], span: Span, read: Read) -> Array:
    """R's vector without names, each of whose lines starts with the position of its first value."""
    found = [
        (k, number) for k, cell in enumerate(cells) if cell.kind == "number" and (number := read(cell.span))
    ]
    row = Row(("",), [number for _, number in found], [tuple(k for k, _ in found)])
    return Array([("",)] * len(cells), [row], span)


def _continue(table: Array, more: Array) -> bool:
    """Add the columns of a table that was too wide for its lines and goes on under the same labels."""
    known = {row.labels: row for row in table.rows}
    repeated = set(table.headings) & set(more.headings)
    same = len(known) == len(table.rows) and all(row.labels in known for row in more.rows)
    if (
        not same
        or repeated
        or ("",) in more.headings
        or len({row.labels for row in more.rows}) < len(more.rows)
    ):
        return False
    for row in more.rows:
        first, shifted = known[row.labels], tuple(len(table.headings) + k for k in row.places[0])
        first.numbers += row.numbers
        first.places = [(*places, *shifted) for places in first.places]
    table.headings += more.headings
    table.span = table.span[0], more.span[1]
    return True
