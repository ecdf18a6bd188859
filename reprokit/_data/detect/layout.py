"""Where a table starts among the records of a text file or a sheet, and what its columns are called.

1. A key is obeyed: ``skip`` fixes the first line, and ``header`` and ``header_rows`` say what it is.
2. Otherwise the header is a row of groups with the rows that tell its columns apart, or else the first line
   of names above the rows, unless that is a title over a better one.
3. Every line below the header is a row, but for units and a survey's questions.
4. A first line that can be read in two ways is refused, with the key that settles it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from ..._core.errors import DataError
from ..._core.text import counted
from ..._spec.datasets import DataSpec
from ..files import File
from ..table import MAX_COLUMNS
from .body import Body
from .cells import clean, shape
from .first_line import has_row_names, is_header
from .headers import Levels, header_levels, joined_names, joined_rows, names_groups, with_sections
from .records import Record
from .subheads import is_subhead, survey_rows

# The lines that show the layout: 150 of them, or more of a narrow table and fewer of a very wide one.
_SAMPLE_CELLS = 5_000
_MOST_SAMPLE_CELLS = 40_000


@dataclass(frozen=True)
class Layout:
    """``header`` has a name or a blank for each of ``width`` cells, and the rows start on line ``start``.

    ``numeric`` has the positions of numbers, and ``aside`` those of cells beside the table. A header that
    was ``joined`` from several rows gives each position its ``levels``. ``subheads`` are further rows below
    the names, such as units.
    """

    width: int
    start: int
    numeric: tuple[int, ...]
    aside: tuple[int, ...] = ()
    header: tuple[str, ...] | None = None
    header_line: int | None = None
    subheads: tuple[Record, ...] = ()
    joined: tuple[Record, ...] = ()
    levels: Sequence[Levels] = ()

    @property
    def header_rows(self) -> int:
        return (len(self.joined) or 1) + len(self.subheads) if self.header else 0


def find_layout(
    records: Sequence[Record], spec: DataSpec, file: File, delimiter: str, aside: tuple[int, ...] = ()
) -> Layout:
    """``delimiter`` is empty for a sheet. The cells at the positions ``aside`` have no say."""
    if not aside:
        return _layout(records, spec, file, delimiter)
    records = records[: (spec.skip or 0) + 1000]
    blanked = (r._replace(cells=["" if j in aside else c for j, c in enumerate(r.cells)]) for r in records)
    layout = _layout([record for record in blanked if record.filled], spec, file, delimiter)
    width = max(layout.width, aside[-1] + 1)
    header = layout.header
    if header:
        line = next(record.cells for record in records if record.line == layout.header_line)
        names, beside = ([*each, *[""] * width] for each in (header, line))
        header = tuple(clean(beside[j]) if j in aside else names[j] for j in range(width))
    return replace(layout, width=width, aside=aside, header=header)


def _layout(records: Sequence[Record], spec: DataSpec, file: File, delimiter: str) -> Layout:
    records = [record for record in records[: (spec.skip or 0) + 1000] if record.line > (spec.skip or 0)]
    lines = [record for record in records if not record.is_comment()]
    if not lines:
        raise file.error("the file has no rows." + (" Check 'skip'." if spec.skip else ""))
    widest = max(len(record.cells) for record in lines)
    if widest > MAX_COLUMNS:
        raise file.error(f"a table may have at most {MAX_COLUMNS:,} columns. Rows must be observations.")
    lines = lines[: max(_SAMPLE_CELLS // widest, min(_MOST_SAMPLE_CELLS // widest, 150), 15)]
    body = Body(lines, delimiter, spec.na or ())
    lines = [line for line in lines if not line.is_comment(body.length)] or lines
    header_rows = spec.header_rows or (
        survey_rows(lines) if spec.header is not False and delimiter != " " else 0
    )
    declared = True if header_rows else spec.header
    at = 0 if spec.skip is not None else _first_line(lines, body, header_rows, declared)
    if delimiter != " " and (rows := _joined_rows(lines, at, body, spec, header_rows)):
        return _joined(lines[rows.start : rows.stop], lines[rows.stop :], body, spec)
    top, below = lines[at], lines[at + 1 :]
    if is_header(top, below, body, spec, file) if declared is None else declared:
        subheads = (
            below[: header_rows - 1]
            if header_rows
            else [line for line in below[:1] if is_subhead(line, body)]
        )
        return _headed(top, subheads, below[len(subheads) :], body, spec, file)
    if at and declared is None and not top.gap and body.delimiter and body.is_split(lines[at - 1]):
        raise _mismatch(lines[at - 1], body, file)
    layout = Layout(max(row.filled for row in body.rows or lines[:1]), top.line, body.numeric)
    return _commented_header(layout, records) if declared is None and delimiter != " " else layout


def _joined_rows(lines: Sequence[Record], at: int, body: Body, spec: DataSpec, count: int) -> range | None:
    """The rows of a header of groups. ``count`` is their number if the spec or a survey tool fixes it."""
    if spec.header_rows:
        at = next((i for i in range(at) if names_groups(lines[i], body)), at)
        return (
            range(at, at + count) if 1 < count < len(lines) - at and names_groups(lines[at], body) else None
        )
    found = None if count or spec.header is False else joined_rows(lines, body)
    return None if found and found.start and spec.skip is not None else found


def _joined(rows: Sequence[Record], below: Sequence[Record], body: Body, spec: DataSpec) -> Layout:
    levels = with_sections(header_levels(rows, body))
    subheads = tuple(line for line in below[:1] if not spec.header_rows and is_subhead(line, body))
    start = _line_after((*rows, *subheads)[-1])
    names = joined_names(levels)
    return Layout(body.length, start, body.numeric, (), names, rows[0].line, subheads, tuple(rows), levels)


def _first_line(lines: Sequence[Record], body: Body, header_rows: int, declared: bool | None) -> int:
    """The position of the header or, failing that, of the first row."""
    if header_rows > 1 or not body.numeric:
        # No numbers set such a header apart, so it starts at the first line that is no title.
        spanning = (
            body.is_names(line) or (body.is_split(line) and len(line.cells) >= body.filled - 1)
            for line in lines[:20]
        )
        return next((i for i, spans in enumerate(spanning) if spans), 0)
    solid = (i for i, line in enumerate(lines) if body.is_solid(line))
    first_row = next(chain(solid, (i for i, line in enumerate(lines) if line.numbers(body.numeric))), 0)
    named = [i for i in range(first_row) if body.is_names(lines[i])]
    rivals = [i for i in named[1:] if not _is_below_header(lines[i], body)]
    for i in [*named[:1], *rivals]:
        if not any(_is_title_over(lines[i : k + 1], body) for k in rivals if k > i):
            return i
    return next(
        (i for i in range(first_row) if _may_start(lines[i], lines[i + 1], body, declared)), first_row
    )


def _is_below_header(line: Record, body: Body) -> bool:
    """Whether a line of words is rather a row, or a further row of the header, than the names."""
    return body.has_only_marks(line) or body.has_level(line) or (is_subhead(line, body) and not line.gap)


def _is_title_over(lines: Sequence[Record], body: Body) -> bool:
    """Whether the first of these lines is a title, or names groups of columns, and the last is the header."""
    upper, lower = ({*body.names(line)} - {""} for line in (lines[0], lines[-1]))
    apart = any(line.gap for line in lines[1:]) or not all(line.fits(body.length) for line in lines[1:-1])
    sentence = body.delimiter == " " or (body.length == 1 and " " in min(upper)) or body.is_prose(lines[0])
    return apart or sentence or len(upper) < 0.9 * len(lower)


def _may_start(line: Record, following: Record, body: Body, declared: bool | None) -> bool:
    """Whether a line above the first solid row belongs to the table, where no line is plainly the names."""
    shapes = [body.shape(cell) for cell in line.cells]
    if body.is_detail(line) or (body.is_prose(line) and shapes[0] == "text"):
        return False
    if shapes.count("number") > shapes.count("text") or body.has_level(line):
        return True
    if not line.fits(body.length):
        return False
    if any(shapes[j] in ("number", "missing") for j in body.numeric):
        return True
    # A label with every number missing is a row, unless it reads as a title.
    label = 0 not in body.numeric and len(line.cells[0].split()) == 1 and not following.gap
    return body.is_split(line) if declared else label


def _headed(
    top: Record, subheads: Sequence[Record], below: Sequence[Record], body: Body, spec: DataSpec, file: File
) -> Layout:
    names = body.names(top)
    if body.is_short(top) and not any(len(row.cells) == len(names) for row in below[:2]):
        named_rows = has_row_names(top, body) if spec.row_names is None else spec.row_names
        if named_rows is None and body.delimiter == " " and spec.header is None and spec.skip is None:
            return Layout(body.filled, below[0].line, body.numeric)
        if not named_rows and spec.row_names is None:
            raise _mismatch(top, body, file)
        names = ["", *names] if named_rows else [*names, ""]
    width = max(j for j, name in enumerate(["-", *names]) if name)
    if not body.delimiter:
        width = max(width, body.length)
    elif len(names) >= body.filled:
        width = max(width, body.filled)
    last = (top, *subheads)[-1]
    header = (*names[:width], *[""] * (width - len(names)))
    numeric = tuple(j for j in body.numeric if j < width)
    return Layout(width, _line_after(last), numeric, (), header, top.line, tuple(subheads))


def _line_after(record: Record) -> int:
    return record.line + 1 + record.text.count("\n")


def _mismatch(top: Record, body: Body, file: File) -> DataError:
    remedy = f"Correct it, or give the data set 'skip: {top.line}' if it is a title"
    if top.filled == body.filled - 1:
        remedy += ", 'row_names: true' if the first column names the rows"
        remedy += ", or 'row_names: false' if the last column has no name"
    if body.delimiter == "," and body.filled > top.filled:
        remedy += ". Decimal commas need another delimiter"
    names, cells = counted(top.filled, "name"), counted(body.filled, "cell")
    return file.error(f"this line has {names}, but the rows below have {cells}. {remedy}.", top.line)


def _commented_header(layout: Layout, records: Sequence[Record]) -> Layout:
    """numpy's savetxt writes the header as a comment."""
    for record in (record for record in records if record.line == layout.start - 1 and record.is_comment()):
        names = tuple(map(clean, (record.cells[0].lstrip("# "), *record.cells[1 : layout.width])))
        texts = all(shape(name) == "text" and ":" not in name for name in names)
        if layout.width > 1 and record.fits(layout.width) and texts and record.cells[1][:1] != " ":
            return replace(layout, header=names, header_line=record.line)
    return layout
