"""From the records of a text file or a sheet to a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._core.text import counted, find_name, listed
from ..._spec.datasets import DataSpec
from ..dialect import Dialect
from ..files import File
from ..table import ROW_NAMES, Column, DataTable
from .cells import clean, shape
from .columns import Cells, Plan, plan_columns
from .footer import split_footer
from .layout import Layout, find_layout, numbers_in, ragged
from .records import Record
from .totals import starts_with_total

# What R, pandas and readr call a column of row names when they save it again.
_ROW_NAME_HEADERS = ("", "Unnamed: 0", "...1", "rownames", ROW_NAMES)


@dataclass(frozen=True)
class Grid:
    """All that is needed to read any of a file's rows. ``fields`` has each column's position and plan.

    ``delimiter`` is empty for a sheet.
    """

    file: File
    spec: DataSpec
    delimiter: str
    layout: Layout
    fields: Mapping[str, tuple[int, Plan]]

    def rows(self, records: Sequence[Record], *, last: bool, whole: bool) -> tuple[list[Record], list[str]]:
        """The records that are rows, and notes on the others. Only the ``last`` ones can have a footer."""
        layout, unit = self.layout, "line" if self.delimiter else "sheet row"
        rows = [record for record in records if record.line >= layout.start]
        if last and self.spec.footer:
            rows, below = rows[: -self.spec.footer], rows[-self.spec.footer :]
        else:
            below = []
        comments = {row.line for row in rows if "#" in row.text and row.is_comment(layout.width)}
        rows = [row for row in rows if row.line not in comments] if comments else rows
        if last and self.spec.footer is None:
            end = split_footer(rows, layout, self.file, self.delimiter, whole=whole)
            rows, below = rows[:end], rows[end:]
        totals = (
            [rows.pop(0).line]
            if whole and self.spec.footer is None and starts_with_total(rows, layout)
            else []
        )
        for row in rows:
            if len(row.cells) != layout.width and not row.fits(layout.width):
                raise ragged(row, layout.width, self.file, self.delimiter)
            if "\n" in row.text:
                self._check_quotes(row)
        left_out: dict[str, Sequence[object]] = {
            "as comments": sorted(comments),
            "as the total of the rows below": totals,
            "as blank": [row.line - 1 for row in rows[1:] if row.gap][:100],
            "below the table": [f"{row.line} ('{_excerpt(row)}')" for row in below],
        }
        return rows, [
            f"Left out {why}: {unit}{'s' * (len(lines) > 1)} {listed(lines, 5)} of {self.file.name}."
            for why, lines in left_out.items()
            if lines
        ]

    def _check_quotes(self, row: Record) -> None:
        """Two stray quotes, such as ditto marks, would swallow the rows between them."""
        if all(line.count(self.delimiter) >= self.layout.width - 1 for line in row.text.split("\n") if line):
            raise self.file.error(
                f"a quote opens on this line and closes on line {row.line + row.text.count(chr(10))}, which "
                "would make one row of several. Remove the stray quotes.",
                row.line,
            )

    def table(
        self, records: Sequence[Record], names: Sequence[str], *, last: bool, whole: bool, exact: bool
    ) -> DataTable:
        rows, notes = self.rows(records, last=last, whole=whole)
        columns = {
            name: self.column(name, _cells(rows, self.fields[name][0], self.spec), exact) for name in names
        }
        return self.assemble(columns, rows, notes)

    def column(self, name: str, cells: Cells, exact: bool) -> Column:
        return cells.read(self.fields[name][1], self.delimiter, exact=exact)

    def assemble(
        self, columns: Mapping[str, Column], rows: Sequence[Record], notes: Sequence[str]
    ) -> DataTable:
        lines = np.array([row.line for row in rows], dtype=np.int64)
        return DataTable(columns, len(rows), (self.file.shown,), lines, notes=tuple(notes))

    def for_part(self, records: Sequence[Record], file: File) -> Grid:
        """The grid of a later part, which repeats the header in any order or goes on without one."""
        layout = self.layout
        if layout.header is None:
            rows = [row for row in records if row.line > (self.spec.skip or 0)]
            start = rows[0].line if rows and (layout.start == 1 or numbers_in(rows[0])) else layout.start
            return replace(self, file=file, layout=replace(layout, start=start))
        wanted = [name for name in layout.header if name]
        for record in records[: layout.start + 100]:
            cells = [clean(cell.lstrip("# ") if record.is_comment() else cell) for cell in record.cells]
            cells = ["", *cells] if len(cells) == layout.width - 1 and not layout.header[0] else cells
            if len(wanted) == sum(map(bool, cells)) and all(find_name(name, cells) for name in wanted):
                return self._reordered(cells, record, file)
        if not records or self._continues(records[0]):
            return replace(self, file=file, layout=replace(layout, start=1))
        raise file.error(
            f"this part does not have the columns of {self.file.name}, which are {listed(wanted)}. "
            "Correct its header, or choose the parts with a glob.",
            records[0].line,
        )

    def _continues(self, row: Record) -> bool:
        """Whether a part's first line is a row, and not another header whose names are numbers."""
        layout = self.layout
        names = zip(map(clean, row.cells), layout.header or (), strict=False)
        named = any(cell == name and shape(name) == "text" for cell, name in names)
        return row.fits(layout.width) and numbers_in(row, layout.numeric) > 0 and not named

    def _reordered(self, cells: list[str], header: Record, file: File) -> Grid:
        layout = self.layout
        assert layout.header is not None
        moved = list(range(layout.width))
        if tuple(cells[: layout.width]) != layout.header:
            moved = [cells.index(find_name(n, cells) or "") if n else j for j, n in enumerate(layout.header)]
        if sorted(moved) != list(range(layout.width)):
            raise file.error(f"this part's unnamed columns are not those of {self.file.name}.", header.line)
        start = header.line + layout.start - (layout.header_line or 0)
        layout = replace(layout, start=start, numeric=tuple(moved[j] for j in layout.numeric))
        fields = {name: (moved[j], plan) for name, (j, plan) in self.fields.items()}
        return replace(self, file=file, layout=layout, fields=fields)


def read_grid(
    records: Sequence[Record],
    spec: DataSpec,
    file: File,
    delimiter: str,
    *,
    whole: bool,
    ahead: Mapping[str, Cells] | None = None,
) -> tuple[Grid, DataTable, Dialect]:
    """The grid, the table of these first records, and what they show of the dialect.

    ``whole`` says that these are all of the file's records. ``ahead`` has later cells of the columns
    whose first cells do not show what they hold.
    """
    layout = find_layout(records, spec, file, delimiter)
    grid = Grid(file, spec, delimiter, layout, {})
    rows, notes = grid.rows(records, last=whole, whole=whole)
    cells = [_cells(rows, j, spec) for j in range(layout.width)]
    names = _names(layout, [any(each.texts) or not rows for each in cells], spec, file)
    mark = {"point": ".", "comma": ",", None: None}[spec.decimal]
    telling = [(ahead or {}).get(name, cells[j]) for j, name in names.items()]
    plans = plan_columns(list(names.values()), telling, mark, delimiter)
    fields = {}
    for (j, name), plan in zip(names.items(), plans, strict=True):
        if name == ROW_NAMES and spec.row_names is not False:
            plan = replace(plan, kind="row names", doubt=None)
        fields[name] = (j, plan)
    grid = replace(grid, fields=fields)
    columns = {name: grid.column(name, cells[j], whole) for j, name in names.items()}
    marks = tuple(sorted({mark for j in names for mark in cells[j].marks_used()}))
    dialect = Dialect(
        skip=(layout.header_line or layout.start) - 1,
        header=layout.header is not None,
        row_names=any(column.kind == "row names" for column in columns.values()),
        na=marks,
    )
    return grid, grid.assemble(columns, rows, [*_describe(grid, records, marks), *notes]), dialect


def _cells(rows: Sequence[Record], position: int, spec: DataSpec) -> Cells:
    return Cells([row.cells[position] for row in rows], spec.na)


def _names(layout: Layout, used: Sequence[bool], spec: DataSpec, file: File) -> dict[int, str]:
    """The name at each position that is a column. Borders and trailing separators leave others."""
    header = layout.header or ("",) * layout.width
    kept = [j for j in range(layout.width) if used[j] or header[j]]
    if layout.header is None and kept:
        kept = list(range(kept[0], kept[-1] + 1))
    if not kept:
        raise file.error("the table has no columns. Check 'skip' and 'header'.")
    named_rows = len(kept) > 1 and header[kept[0]] in _ROW_NAME_HEADERS and spec.row_names is not False
    named_rows = named_rows and (layout.header is not None or bool(spec.row_names))
    names = {kept[0]: ROW_NAMES} if named_rows else {}
    given = set(header)
    seen = {ROW_NAMES: 0} if named_rows else {}
    for number, j in enumerate(kept[named_rows:], 1):
        name = header[j] or f"V{number}"
        while name in seen or (not header[j] and name in given):
            if header[j] and not spec.names:
                raise file.error(
                    f"duplicate name: columns {seen[name] + 1} and {j + 1} are both called '{name}'. "
                    "Rename one, or give the data set 'names'.",
                    layout.header_line,
                )
            name += f"_{number}"
        names[j], seen[name] = name, j
    return names


def _excerpt(row: Record) -> str:
    text = clean(" ".join(row.cells))
    return text if len(text) <= 40 else text[:39] + "…"


def _describe(grid: Grid, records: Sequence[Record], marks: Sequence[str]) -> list[str]:
    layout, unit = grid.layout, "line" if grid.delimiter else "sheet row"
    top = layout.header_line or layout.start
    notes = [f"The header is {unit} {top}." if layout.header else "There is no header."]
    if above := [record for record in records[: top - 1] if record.line < top]:
        notes.append(f"Left out above the table: {counted(len(above), unit)}, from '{_excerpt(above[0])}'.")
    if layout.units_line:
        notes.append(f"Left out as units: {unit} {layout.units_line}.")
    if marks:
        spellings = [f"'{mark}'" if mark else "empty" for mark in marks]
        notes.append(f"Missing cells are {listed(spellings, last='or')}.")
    for name, (_, plan) in grid.fields.items():
        if plan.symbol:
            notes.append(f"In '{name}', the {plan.symbol} is dropped and the number is taken as written.")
        if plan.kind == "date" and plan.numeric:
            notes.append(f"The numbers in '{name}' are taken as dates.")
    return notes
