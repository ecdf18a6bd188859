"""Tables among lines of text, as programs print them and as PDFs lay them out."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from .headings import Extent, distance, read_headings
from .lines import INDEX, Line, Word, phrases
from .padding import unpad
from .panels import take_panels
from .spelling import Vocabulary
from .statement import Array, Read, Row
from .text import Span

_MOST_HEADER_LINES = 5
_MOST_LINES_BETWEEN_ROWS = 4
_MOST_COLUMNS_TO_GUESS = 40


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
    fits = [(*read_headings(header, each, aligned, vocabulary), each) for each in _layouts(rows, aligned)]
    _, headings, columns = max(fits, key=lambda fit: (fit[0], _overlaps(rows, fit[2])))
    table = Array(headings, [], span)
    if table.is_headed:
        first = next(heading[0] for heading in headings if heading[0]).split()[0]
        table.corner = " ".join(takewhile(first.__ne__, (word.text for word in header[0].words)))
    for line, labels in zip(rows, _labels(lines), strict=True):
        found = [
            (k, n) for k, cell in enumerate(line.cells) if cell.kind == "number" and (n := read(cell.span))
        ]
        places = [tuple(each[k] for k, _ in found) for each in _places(line.cells, columns, aligned)]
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


def _layouts(rows: Sequence[Line], aligned: bool) -> list[list[Extent]]:
    """The ways to cut the rows into columns. A row that is shifted a little makes no column of its own."""
    placed = _by_place(rows) if aligned else None
    return [_by_count(rows), placed] if placed and not _has_shifted_cell(rows, placed) else [_by_count(rows)]


def _has_shifted_cell(rows: Sequence[Line], columns: Sequence[Extent]) -> bool:
    """Whether one cell alone makes a column, hard by another in which its row has nothing."""
    used = [set(_placed(row.cells, columns) or ()) for row in rows]
    counts = Counter(j for each in used for j in each)
    shared = {j for each in used for j in each if j + 1 in each}
    return any(
        b[0] - a[1] < 2 and j not in shared and 1 in (counts[j], counts[j + 1])
        for j, (a, b) in enumerate(pairwise(columns))
    )


def _by_count(rows: Sequence[Line]) -> list[Extent]:
    """The columns, if the longest rows have no blanks."""
    width = max(len(row.cells) for row in rows)
    full = [row.cells for row in rows if len(row.cells) == width]
    return [(min(c.left for c in column), max(c.right for c in column)) for column in zip(*full, strict=True)]


def _by_place(rows: Sequence[Line]) -> list[Extent] | None:
    """The columns, if cells that overlap share one."""
    columns: list[Extent] = []
    for left, right in sorted({(cell.left, cell.right) for row in rows for cell in row.cells}):
        if columns and left < columns[-1][1]:
            columns[-1] = columns[-1][0], max(right, columns[-1][1])
        else:
            columns.append((left, right))
    return columns if all(_placed(row.cells, columns) for row in rows) else None


def _overlaps(rows: Sequence[Line], columns: Sequence[Extent]) -> tuple[bool, int]:
    return all(a[1] <= b[0] for a, b in pairwise(columns)), -len(columns)


def _placed(cells: Sequence[Word], columns: Sequence[Extent]) -> tuple[int, ...] | None:
    """Each cell's column, if every cell stands in one of its own."""
    places, at = [], 0
    for cell in cells:
        extent = cell.left, cell.right
        while at + 1 < len(columns) and distance(extent, columns[at + 1]) < distance(extent, columns[at]):
            at += 1
        if at == len(columns) or distance(extent, columns[at]) > 1:
            return None
        places.append(at)
        at += 1
    return tuple(places)


def _places(cells: Sequence[Word], columns: Sequence[Extent], aligned: bool) -> list[tuple[int, ...]]:
    """Where places do not tell, a row's blanks are taken to be in one run, or at both its ends."""
    count, spare = len(cells), len(columns) - len(cells)
    if aligned and spare and (placed := _placed(cells, columns)):
        return [placed]
    if not spare or len(columns) > _MOST_COLUMNS_TO_GUESS:
        return [tuple(range(count))]
    split = [(*range(cut), *range(cut + spare, len(columns))) for cut in range(count, -1, -1)]
    return [*split, *(tuple(range(start, start + count)) for start in range(1, spare))]


def _labels(lines: Sequence[Line]) -> list[tuple[str, ...]]:
    """Each row's label, and those further left in the rows above, which hold until they are replaced."""
    lines = [line for line in lines if not line.is_rule]
    indents = Counter(line.words[0].left for line in lines if line.row_strength and line.first_cell)
    starts = {left for left, count in indents.items() if count > 1} if len(indents) < 4 else set()
    stacks: list[list[_Label]] = []
    current: list[_Label] = []
    for at, line in enumerate(lines):
        words = line.words[: line.first_cell if line.row_strength else None]
        own = phrases([word for word in words if word.kind != "blank"], starts)
        is_row = bool(line.row_strength) or words[-1].kind == "blank"
        below = next((each for each in lines[at + 1 : at + 9] if each.row_strength), line)
        if not is_row and current and own and own[0].left >= below.words[0].left:
            for part in own:
                min(current, key=lambda label: abs(label.first.left - part.left)).lines.append(part.text)
            continue
        first = own[0] if own else line.words[0]
        current = [label for label in current if label.holds_beside(first)]
        current += [_Label(part, [part.text], not is_row) for part in own]
        stacks += [current] if line.row_strength else []
    return [tuple(" ".join(label.lines) for label in reversed(stack)) or ("",) for stack in stacks]


class _Label(NamedTuple):
    """A label and the lines that it wraps onto. One that is ``alone`` on its line names a group of rows."""

    first: Word
    lines: list[str]
    alone: bool

    def holds_beside(self, word: Word) -> bool:
        """Labels that are set flush right overlap the one above, and an outer label does not."""
        outside = word.after_border and not self.first.after_border and self.first.left < word.left
        return outside or self.first.right < word.left or (self.alone and self.first.left < word.left)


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
