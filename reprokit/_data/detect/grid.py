"""From the records of a text file or a sheet to a table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..._core.errors import DataError
from ..._core.text import counted, find_name, listed
from ..._spec.datasets import DataSpec
from ..dialect import Dialect
from ..files import File
from ..table import ROW_NAMES, Column, DataTable, Kind
from .cells import Stored, clean, shape
from .choice import Choice, choose, cropped, last_rows
from .columns import Cells, Plan, declared_plan, plan_columns
from .footer import split_footer
from .layout import Layout, find_layout
from .notes import describe_grid, left_out
from .records import Record
from .subheads import is_unit
from .totals import judge

_MARGIN = "below the table, which 'footer: 0' would keep"
# What R, pandas and readr call a column of row names when they save it again.
_ROW_NAME_HEADERS = ("", "Unnamed: 0", "...1", "rownames", ROW_NAMES)


@dataclass(frozen=True)
class Grid:
    """All that is needed to read any of a file's rows. ``fields`` has each column's position and plan.

    ``delimiter`` is empty for a sheet. ``clashes`` has the error for each column whose name is repeated.
    """

    file: File
    spec: DataSpec
    delimiter: str
    layout: Layout
    fields: Mapping[str, tuple[int, Plan]]
    clashes: Mapping[str, str] = field(default_factory=dict)

    def rows(self, records: Sequence[Record], *, last: bool) -> tuple[list[Record], list[str]]:
        """The records that are rows, and notes on the others. Only the ``last`` ones can have a footer."""
        layout, footer = self.layout, self.spec.footer if last else 0
        rows = [record for record in records if record.line >= layout.start]
        rows, declared = (rows[:-footer], rows[-footer:]) if footer else (rows, [])
        comments = {row.line: row for row in rows if "#" in row.text and row.is_comment(layout.width)}
        rows = [row for row in rows if row.line not in comments] if comments else rows
        end = split_footer(rows, layout, self.delimiter) if footer is None else len(rows)
        rows, below = rows[:end], rows[end:]
        for row in rows:
            if len(row.cells) != layout.width and not row.fits(layout.width):
                raise self._ragged(row)
            if "\n" in row.text:
                self._check_quotes(row)
        blank = [Record(row.line - 1, []) for row in rows[1:] if row.gap][:100]
        return rows, [
            *left_out("as comments", list(comments.values()), self, guessed=True),
            *left_out("as blank", blank, self),
            *left_out("below the table", declared or below, self, guessed=not declared),
        ]

    def _ragged(self, row: Record) -> DataError:
        width = self.layout.width
        count = len(row.cells) if len(row.cells) < width else row.filled
        remedy = "Write NA for a missing value"
        if count > width:
            within = {" ": "a space", ",": "a comma"}.get(self.delimiter, "the delimiter")
            remedy = (
                f"Look for a stray cell or a missing name, and put quotes round a cell that holds {within}"
            )
        if row.text.count('"') % 2:
            remedy = "Look for a quote that is not closed"
        return self.file.error(
            f"this row has {counted(count, 'cell')}, but the table has {counted(width, 'column')}. {remedy}, "
            "or leave out lines that are not data with 'skip' or 'footer'.",
            row.line,
        )

    def _check_quotes(self, row: Record) -> None:
        """Two stray quotes, such as ditto marks, would swallow the rows between them."""
        lines = [line.split(self.delimiter) for line in row.text.split("\n") if line]
        numeric = self.layout.numeric
        if all(len(cells) == self.layout.width for cells in lines) and (
            all(shape(cells[j]) != "text" for cells in lines for j in numeric) if numeric else '"' in lines[0]
        ):
            raise self.file.error(
                f"a quote opens on this line and closes on line {row.line + row.text.count(chr(10))}, which "
                "would make one row of several. Remove the stray quotes.",
                row.line,
            )

    def table(self, records: Sequence[Record], names: Sequence[str], *, last: bool, exact: bool) -> DataTable:
        divided = last and self.spec.footer is None and self.delimiter != " "
        choice = last_rows(records, self.layout.numeric, self.file) if divided else Choice(records)
        rows, notes = self.rows(choice.records, last=last)
        notes += left_out(_MARGIN, choice.below, self, guessed=True)
        columns = {
            name: self.column(name, _cells(rows, self.fields[name][0], self.spec), exact) for name in names
        }
        return self.assemble(columns, rows, notes)

    def column(self, name: str, cells: Cells, exact: bool) -> Column:
        return cells.read(self.fields[name][1], self.delimiter, exact=exact)

    def review(self, table: DataTable, *, top: bool = True, bottom: bool = True) -> DataTable:
        """Rows with all their columns, less any totals. ``top`` and ``bottom`` say which ends they have."""
        footer, whole = self.spec.footer, top and bottom
        if footer == 0:
            return table
        header_rows = self.layout.header_rows
        main = table.select(name for name, (j, _) in self.fields.items() if j not in self.layout.aside)
        verdict = judge(main, self.file.name, header_rows, top=top, bottom=bottom and not footer, whole=whole)
        marked = replace(table, notes=(*table.notes, *verdict.notes), summaries=verdict.doubts)
        return marked.take(~np.isin(np.arange(table.size), verdict.left_out))

    def assemble(
        self, columns: Mapping[str, Column], rows: Sequence[Record], notes: Sequence[str]
    ) -> DataTable:
        lines = np.array([row.line for row in rows], dtype=np.int64)
        line = self.layout.header_line
        clashing = {
            n: replace(c, clash=self.file.error(self.clashes[n], line))
            for n, c in columns.items()
            if n in self.clashes
        }
        return DataTable({**columns, **clashing}, len(rows), (self.file.shown,), lines, notes=tuple(notes))

    def for_part(self, records: Sequence[Record], file: File) -> Grid:
        """The grid of a later part, which repeats the header in any order or goes on without one."""
        layout = self.layout
        if layout.header is None:
            rows = [row for row in records if row.line > (self.spec.skip or 0)]
            start = rows[0].line if rows and (layout.start == 1 or rows[0].numbers()) else layout.start
            return replace(self, file=file, layout=replace(layout, start=start))
        wanted = [name for name in layout.header if name]
        joined = [row.cells for row in layout.joined]
        for i in range(layout.start + 100) if joined else ():
            if [record.cells for record in records[i : i + len(joined)]] == joined:
                start = records[i].line + layout.start - layout.joined[0].line
                return replace(self, file=file, layout=replace(layout, start=start))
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
        return row.fits(layout.width) and row.numbers(layout.numeric) > 0 and not named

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
    if spec.cells and records:
        records = cropped(records, spec.cells, file)
    # Between blanks no cell can be empty, so a second table would show as ragged rows.
    choice = Choice(records) if spec.cells or delimiter == " " else choose(records, spec, file, whole=whole)
    layout = find_layout(choice.records, spec, file, delimiter, choice.aside)
    grid = Grid(file, spec, delimiter, layout, {})
    rows, notes = grid.rows(choice.records, last=whole)
    notes += left_out(_MARGIN, choice.below, grid, guessed=True)
    grid, table, cells = _planned(grid, rows, ahead or {}, exact=whole)
    if whole:
        reviewed = grid.review(table)
        if reviewed.size < table.size and reviewed.lines is not None:
            # The rows that are left out must have no say in what the columns hold.
            kept = set(reviewed.lines.tolist())
            grid, table, cells = _planned(grid, [r for r in rows if r.line in kept], ahead or {}, exact=True)
        table = replace(reviewed, columns=table.columns)
    marks = tuple(sorted({mark for each in cells.values() for mark in each.marks_used()}))
    dialect = Dialect(
        skip=(layout.header_line or layout.start) - 1,
        header=layout.header is not None,
        row_names="row names" in table.kinds.values(),
        na=marks,
        cells=spec.cells,
        blocks=tuple(choice.blocks),
        has_aside=bool(choice.aside),
        header_lines=tuple(row.line for row in (*layout.joined, *layout.subheads) if layout.joined),
        positions={name: j for name, (j, _) in grid.fields.items()},
        untidy=frozenset(name for name, (_, plan) in grid.fields.items() if not cells[name].is_tidy(plan)),
    )
    described = describe_grid(grid, records, {**cells, **(ahead or {})}, marks)
    return grid, replace(table, notes=(*described, *notes, *table.notes)), dialect


def _planned(
    grid: Grid, rows: Sequence[Record], ahead: Mapping[str, Cells], *, exact: bool
) -> tuple[Grid, DataTable, dict[str, Cells]]:
    """The grid with a name and a plan for each column, the table of these rows, and its cells."""
    layout, spec = grid.layout, grid.spec
    every = [_cells(rows, j, spec) for j in range(layout.width)]
    positions, clashes = _names(layout, [any(each.texts) or not rows for each in every], spec, grid.file)
    cells = {name: every[j] for name, j in positions.items()}
    telling = [ahead.get(name, each) for name, each in cells.items()]
    quoted = [name for name, j in positions.items() if rows and _is_quoted(rows[0], j, grid.delimiter)]
    mark = {"point": ".", "comma": ",", None: None}[spec.decimal]
    plans = dict(zip(cells, plan_columns(list(cells), telling, mark, grid.delimiter, quoted), strict=True))
    declared = _declared(list(cells), spec)
    for name, plan in plans.items():
        if name == ROW_NAMES and spec.row_names is not False:
            plans[name] = replace(plan, kind="row names", doubt=None)
        elif name in declared:
            plans[name] = declared_plan(plan, declared[name], cells[name])
        elif positions[name] in layout.aside and plan.kind == "number":
            plans[name] = replace(plan, kind="text")
    grid = replace(grid, fields={name: (j, plans[name]) for name, j in positions.items()}, clashes=clashes)
    columns = {name: grid.column(name, each, exact) for name, each in cells.items()}
    for subhead in layout.subheads[:1]:
        labels = {name: clean("".join(subhead.cells[j : j + 1])) for name, j in positions.items()}
        columns = {
            n: replace(c, label="" if len(labels[n]) < 4 or is_unit(labels[n]) else labels[n])
            for n, c in columns.items()
        }
    for name, j in positions.items():
        if j < len(layout.levels) and j not in layout.aside:
            columns[name] = replace(columns[name], header=layout.levels[j])
    return grid, grid.assemble(columns, rows, ()), cells


def _is_quoted(row: Record, position: int, delimiter: str) -> bool:
    cell = row.cells[position]
    return f'"{cell}"' in row.text if delimiter else not isinstance(cell, Stored)


def _declared(stored: Sequence[str], spec: DataSpec) -> dict[str, Kind]:
    """``types`` by the names in the file. The spec's ``names`` may leave out the row names."""
    called = dict(zip(reversed(spec.names or stored), reversed(stored), strict=False))
    found = {find_name(name, list(called)): kind for name, kind in spec.types.items()}
    return {called[name]: kind for name, kind in found.items() if name}


def _cells(rows: Sequence[Record], position: int, spec: DataSpec) -> Cells:
    return Cells([row.cells[position] for row in rows], spec.na)


def _names(
    layout: Layout, used: Sequence[bool], spec: DataSpec, file: File
) -> tuple[dict[str, int], dict[str, str]]:
    """Each column's position, and the clashes. Borders and trailing separators leave other positions."""
    header = layout.header or ("",) * layout.width
    kept = [j for j in range(layout.width) if used[j] or header[j]]
    if layout.header is None and kept:
        kept = list(range(kept[0], kept[-1] + 1))
    if not kept:
        raise file.error("the table has no columns. Check 'skip' and 'header'.")
    named_rows = len(kept) > 1 and header[kept[0]] in _ROW_NAME_HEADERS and spec.row_names is not False
    named_rows = named_rows and (layout.header is not None or bool(spec.row_names))
    positions = {ROW_NAMES: kept[0]} if named_rows else {}
    uses, clashes = Counter(header[j] for j in kept if j not in layout.aside), {}
    for number, j in enumerate(kept[named_rows:], 1):
        taken = j in layout.aside and find_name(header[j], list(uses)) is not None
        repeated = bool(header[j]) and (uses[header[j]] > 1 or taken)
        name = f"{header[j]}...{j + 1}" if repeated else header[j] or f"V{number}"
        while name in positions or (name != header[j] and name in uses):
            name += f"_{number}"
        positions[name] = j
        if repeated and not spec.names and j not in layout.aside:
            same = [k + 1 for k in kept if header[k] == header[j]][:2]
            clashes[name] = (
                f"duplicate name: columns {same[0]} and {same[1]} are both called '{header[j]}'. Rename one, "
                f"or name the one to analyse as in '{header[j]}...{same[0]}', or give the data set 'names'."
            )
    return positions, clashes
