"""Where a table starts among the records of a text file or a sheet, and what its columns are called."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..._core.errors import DataError
from ..._core.text import counted
from ..._spec.datasets import DataSpec
from ..files import File
from .cells import UNIT, clean, is_decorated, is_stand_in, rough_value, shape
from .numeric_header import is_typed_as_text, stands_out
from .records import Record

MAX_COLUMNS = 20_000

_SAMPLE_CELLS = 5_000
_MISTYPED = re.compile(r"[-+]?\d[\dOolI.,]*|[-+]?\d\w*[.,]\d\w*")


@dataclass(frozen=True)
class Layout:
    """``header`` has a name or a blank for each of ``width`` cells, and the rows start on line ``start``.

    ``numeric`` lists the positions that hold mostly numbers.
    """

    width: int
    start: int
    numeric: tuple[int, ...]
    header: tuple[str, ...] | None = None
    header_line: int | None = None
    units_line: int | None = None


def find_layout(records: Sequence[Record], spec: DataSpec, file: File, delimiter: str) -> Layout:
    """``delimiter`` is empty for a sheet."""
    records = [record for record in records[: (spec.skip or 0) + 1000] if record.line > (spec.skip or 0)]
    rows = [record for record in records if not record.is_comment()]
    if not rows:
        raise file.error("the file has no rows." + (" Check 'skip'." if spec.skip else ""))
    widest = max(len(record.cells) for record in rows)
    if widest > MAX_COLUMNS:
        raise file.error(f"a table may have at most {MAX_COLUMNS:,} columns. Rows must be observations.")
    finder = _Finder(rows[: max(_SAMPLE_CELLS // widest, 150)], spec, file, delimiter)
    layout = finder.layout()
    if layout.header is None and delimiter != " " and spec.header is None:
        return _commented_header(layout, records)
    return layout


def ragged(record: Record, width: int, file: File, delimiter: str) -> DataError:
    count = len(record.cells) if len(record.cells) < width else record.filled
    remedy = "Write NA for a missing value, or leave out lines that are not data with 'skip' or 'footer'."
    if count > width:
        within = {" ": "a space", ",": "a comma"}.get(delimiter, "the delimiter")
        remedy = f"Look for a stray cell or a missing name, and put quotes round a cell that holds {within}."
    if record.text.count('"') % 2:
        remedy = "Look for a quote that is not closed."
    return file.error(
        f"this row has {counted(count, 'cell')}, but the table has {counted(width, 'column')}. {remedy}",
        record.line,
    )


def numbers_in(record: Record, positions: Sequence[int] | None = None) -> int:
    cells = record.cells
    cells = cells if positions is None else [cells[j] for j in positions if j < len(cells)]
    return sum(shape(cell) == "number" for cell in cells)


class _Finder:
    """The body of a table shows which columns hold numbers, and a header is text above those.

    ``length`` is the usual number of cells in a row, and ``filled`` the usual number without trailing blanks.
    """

    def __init__(self, rows: Sequence[Record], spec: DataSpec, file: File, delimiter: str) -> None:
        self.spec, self.file, self.delimiter = spec, file, delimiter
        counts = [numbers_in(row) for row in rows]
        lengths: Counter[int] = Counter()
        for row, count in zip(rows, counts, strict=True):
            lengths[len(row.cells)] += 1 + 100 * count // len(row.cells) if any(counts) else 1
        self.length = lengths.most_common(1)[0][0]
        self.body = [row for row, n in zip(rows, counts, strict=True) if n and len(row.cells) == self.length]
        self.rows = [row for row in rows if not row.is_comment(self.length)]
        filled = sorted(row.filled for row in self.body or rows)
        self.filled = filled[len(filled) // 2]
        shapes = [Counter(shape(row.cells[j]) for row in self.body) for j in range(self.length)]
        self.numeric = tuple(j for j, s in enumerate(shapes) if s["number"] >= max(s["text"] + s["date"], 1))

    def layout(self) -> Layout:
        rows, spec = self.rows, self.spec
        first = next((i for i, row in enumerate(rows) if self.is_solid(row)), None)
        first = (
            next((i for i, row in enumerate(rows) if numbers_in(row, self.numeric)), 0)
            if first is None
            else first
        )
        if spec.skip is not None or not self.numeric:
            top = 0
        else:
            named = [i for i in range(first) if self.is_names(rows[i])]
            top = self.header_among(named) if named else self.first_row(first)
        if spec.header is None:
            headed = not self.numeric or self.is_header(rows[top], rows[top + 1 :])
        else:
            headed = spec.header
        if headed:
            return self.headed(rows[top], rows[top + 1 :])
        if top and spec.header is None and not rows[top].gap and self.is_split(rows[top - 1]):
            raise self.mismatch(rows[top - 1], self.filled)
        width = max(row.filled for row in self.body or rows[:1])
        return Layout(width, rows[top].line, self.numeric)

    def is_solid(self, row: Record) -> bool:
        """Whether a row is plainly data."""
        fits = len(row.cells) >= self.filled and row.filled <= self.length
        return fits and not self.is_detail(row) and 2 * numbers_in(row, self.numeric) > len(self.numeric)

    def is_detail(self, row: Record) -> bool:
        """Whether a line is like 'Exported: 2021', unless the last rows have such labels too."""

        def keyed(record: Record) -> bool:
            return record.cells[0].rstrip().endswith(":")

        return keyed(row) and not all(map(keyed, self.body[-3:]))

    def names(self, row: Record) -> list[str]:
        """A header's cells. Between blanks, a name may hold single spaces if wider gaps set it apart."""
        spaced = re.split(r"\s{2,}|\t", row.text.strip()) if self.delimiter == " " else []
        cells = spaced if len(row.cells) != self.length == len(spaced) else row.cells
        return [clean(cell) for cell in cells]

    def is_names(self, row: Record) -> bool:
        """Whether a row has text, and no number, above the columns of numbers."""
        names = self.names(row)
        if len(names) == self.filled - 1 or (row.quoted and len(names) == self.length - 1):
            if self.is_prose(row) or (len(names) == 1 and not row.quoted):
                return False
            names = ["", *names]
        count = max(j for j, name in enumerate(["-", *names]) if name)
        above = [shape(names[j]) for j in self.numeric if j < len(names)]
        named = sum(each != "blank" for each in above)
        wide = count >= self.filled or (len(names) >= self.filled and sum(map(bool, names)) > 1)
        texts = "text" in above or "date" in above
        return (
            texts
            and "number" not in above
            and wide
            and count <= self.length
            and 2 * named >= len(self.numeric)
        )

    def header_among(self, named: list[int]) -> int:
        """The last line of names, unless that is a row of units or a first row of unreadable cells."""
        top = named.pop()
        while named and not any(row.gap for row in self.rows[named[-1] + 1 : top + 1]):
            upper, lower = self.rows[named[-1]], self.rows[top]
            names = [name for name in self.names(upper) if name]
            if len(set(names)) < len(names) or len(names) < self.filled - 1:
                break
            spanned = len(names) < sum(map(bool, self.names(lower)))
            loose = self.delimiter == " " or " " in names[0] * (self.length == 1) or self.is_prose(upper)
            if (loose or spanned) and not _is_units(lower) and not self.may_be_data(lower):
                break
            top = named.pop()
        return top

    def may_be_data(self, row: Record) -> bool:
        cells = [clean(row.cells[j]) for j in self.numeric if j < len(row.cells)]
        return len(set(cells)) < len(cells) or any(map(is_stand_in, cells)) or self.has_level(row)

    def has_level(self, row: Record) -> bool:
        """Whether a row starts with a text that starts other rows."""
        start = clean(row.cells[0])
        others = (clean(other.cells[0]) for other in self.body if other is not row)
        return 0 not in self.numeric and bool(start) and start in others

    def first_row(self, solid: int) -> int:
        """The first line that is not a title, in a table with no plain header."""
        for i, row in enumerate(self.rows[:solid]):
            shapes = [shape(cell) for cell in row.cells]
            if self.is_detail(row) or (self.is_prose(row) and shapes[0] == "text"):
                continue
            if row.fits(self.length) and any(shapes[j] in ("number", "missing") for j in self.numeric):
                return i
            if shapes.count("number") > shapes.count("text") or self.has_level(row):
                return i
            # A label with every number missing, unless it reads as a title.
            label = 0 not in self.numeric and len(row.cells[0].split()) == 1
            if label and row.fits(self.length) and not self.rows[i + 1].gap:
                return i
        return solid

    def is_prose(self, row: Record) -> bool:
        """Whether a line's commas are a sentence's: spaces follow them, as they do not in the rows."""

        def spaced(record: Record) -> bool:
            return record.filled > 1 and all(cell[:1] == " " for cell in record.cells[1 : record.filled])

        return self.delimiter in (",", ";") and spaced(row) and not all(map(spaced, self.body[-3:]))

    def is_split(self, row: Record) -> bool:
        cells = [cell for cell in row.cells if cell.strip()]
        titled = self.delimiter in (" ", "") or self.is_prose(row) or self.is_detail(row)
        return len(cells) > 1 and not titled

    def is_header(self, row: Record, below: Sequence[Record]) -> bool:
        """Whether a table's first line names its columns. Names may be numbers: years, doses, ages."""
        cells = [clean(row.cells[j]) for j in self.numeric if j < len(row.cells)]
        texts = [cell for cell in cells if shape(cell) in ("text", "date")]
        numbers = [value for cell in cells if (value := rough_value(cell)) is not None]
        if self.is_names(row):
            mistyped = len(cells) == 1 and (is_decorated(cells[0]) or _MISTYPED.fullmatch(cells[0]))
            return not mistyped and not self.has_level(row)
        if len(texts) > len(numbers):
            return True
        if not row.fits(self.length):
            return row.quoted and len(row.cells) == self.length - 1 and bool(below) and below[0].quoted
        body = [other for other in self.body if other.line > row.line]
        if is_typed_as_text(row, body, self.numeric):
            return True
        whole = all(value.is_integer() for value in numbers)
        rising = len(numbers) > (1 if whole else 3) and all(a < b for a, b in pairwise(numbers))
        if texts:
            if any(map(is_stand_in, texts)) or self.spec.names:
                return False
            if rising and len(texts) == 1 and texts[0] == clean(row.cells[0]):
                return True
        elif rising and not row.cells[0].strip() and all(each.cells[0].strip() for each in below):
            return True
        elif self.spec.names or not stands_out(row, body, self.numeric):
            return False
        raise self.file.error(
            f"this line ({', '.join(map(clean, row.cells))[:80]}) may be the header or the first row. "
            "Give the data set 'header: true' or 'header: false'.",
            row.line,
        )

    def headed(self, top: Record, below: Sequence[Record]) -> Layout:
        names = self.names(top)
        count = max(j for j, name in enumerate(["-", *names]) if name)
        units = (
            below[0]
            if below and self.numeric and _is_units(below[0]) and not self.has_level(below[0])
            else None
        )
        below = below[1:] if units else below
        short = len(names) == self.filled - 1 or (top.quoted and len(names) == self.length - 1)
        if short and not any(len(row.cells) == len(names) for row in below[:2]):
            if not self.has_row_names(top):
                return Layout(self.filled, below[0].line, self.numeric)
            names, count = ["", *names], count + 1
        elif not self.delimiter:
            count = self.length
        elif len(names) >= self.filled:
            count = max(count, self.filled)
        header = (*names[:count], *[""] * (count - len(names)))
        last = units or top
        start = last.line + 1 + last.text.count("\n")
        numeric = tuple(j for j in self.numeric if j < count)
        return Layout(count, start, numeric, header, top.line, units.line if units else None)

    def has_row_names(self, top: Record) -> bool:
        """Whether a line one name short is a header as R's write.table leaves it, and not a title."""
        rows = [row for row in self.body if row.line > top.line]
        firsts = [clean(row.cells[0]) for row in rows]
        counting = any(firsts == [str(i + base) for i in range(len(firsts))] for base in (0, 1))
        distinct = len(set(firsts)) == len(firsts)
        marked = counting or 0 not in self.numeric or all(row.quoted for row in rows)
        if self.spec.row_names is not None or (distinct and marked) or not rows:
            return True
        may_count = distinct and all(first.isdigit() for first in firsts)
        if self.delimiter == " " and not may_count and self.spec.header is None and self.spec.skip is None:
            return False
        raise self.mismatch(top, self.filled)

    def mismatch(self, top: Record, width: int) -> DataError:
        keys = f"'skip: {top.line}' if it is a title"
        keys += ", or 'row_names: true' if the first column names the rows" * (top.filled == width - 1)
        commas = " Decimal commas need another delimiter." * (self.delimiter == "," and width > top.filled)
        return self.file.error(
            f"this line has {counted(top.filled, 'name')}, but the rows below have {counted(width, 'cell')}. "
            f"Correct it, or give the data set {keys}.{commas}",
            top.line,
        )


def _is_units(row: Record) -> bool:
    cells = [cell for cell in map(clean, row.cells) if cell.strip("-–—")]
    return bool(cells) and all(
        UNIT.fullmatch(cell) or re.fullmatch(r"[(\[][^0-9].*[)\]]", cell) for cell in cells
    )


def _commented_header(layout: Layout, records: Sequence[Record]) -> Layout:
    """numpy's savetxt writes the header as a comment."""
    for record in (record for record in records if record.line == layout.start - 1 and record.is_comment()):
        names = tuple(map(clean, (record.cells[0].lstrip("# "), *record.cells[1 : layout.width])))
        texts = all(shape(name) == "text" and ":" not in name for name in names)
        if layout.width > 1 and record.fits(layout.width) and texts and record.cells[1][:1] != " ":
            return Layout(layout.width, layout.start, layout.numeric, names, record.line)
    return layout
