"""Workbooks of Excel and OpenDocument. A sheet goes through the same detection as a text file."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ..._core.errors import DataError
from ..._core.text import find_name, listed, unknown
from ..._spec.datasets import DataSpec
from ..detect.cells import Stored
from ..detect.grid import read_grid
from ..detect.records import Record
from ..dialect import Dialect, Format
from ..files import File
from ..table import Caution, DataTable
from .packing import check_ratio, check_size

MAX_SHEET_CELLS = 10_000_000
MAX_WORKBOOK = 400_000_000
# Everything but the sheets is parsed into memory at once, at some twenty times its size.
MAX_WORKBOOK_PART = 30_000_000

_BINARY: Format = "xls"
_LAST_ROW = 1_048_576
_MAIN_PARTS: dict[str, Format] = {"workbook.xml": "xlsx", "workbook.bin": _BINARY, "content.xml": "ods"}
# The records BoolErr and Formula, when they hold an error's code ([MS-XLS] 2.4.24 and 2.4.127).
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00.{3}\x00.{2}[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"
    rb"|\x06\x00.{5}\x00.{2}\x02.[\x00\x07\x0f\x17\x1d\x24\x2a].{3}\xff\xff",
    re.DOTALL,
)
_ODS_ERROR = re.compile(
    rb"<table:table-cell(\s[^<>]*)(?=>\s*<text:p>(?:#[A-Z/0]+[!?]|#N/A|Err:\d+)</text:p>)"
)


class _Sheet(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[], Iterable[Sequence[Any]]]


def read_workbook(content: bytes, file: File, spec: DataSpec) -> tuple[DataTable, Dialect]:
    """openpyxl reads .xlsx, since calamine gives an empty cell for an error or an uncomputed formula."""
    form, has_formulas = _inspect(content, file) if content.startswith(b"PK") else (_BINARY, False)
    content = _with_errors_as_text(content) if form == "ods" else content
    sheet = _choose(_xlsx_sheets(content) if form == "xlsx" else _other_sheets(content, file), spec, file)
    records = list(_records(sheet, file))
    if has_formulas and form == "xlsx":
        _require_values(content, sheet.title, file)
    width = max((len(record.cells) for record in records), default=0)
    _limit(width * len(records), file)
    for record in records:
        record.cells.extend([""] * (width - len(record.cells)))
    if not records:
        raise file.error(f"sheet '{sheet.title}' is empty. Choose another with 'sheet'.")
    _, table, dialect = read_grid(records, spec, file, "", whole=True)
    dialect = replace(dialect, format=form, sheet=sheet.title, plain=False)
    note = f"Sheet '{sheet.title}' of an {'OpenDocument' if form == 'ods' else 'Excel'} workbook."
    notes = (note, *table.notes)
    if form == _BINARY and _XLS_ERROR.search(content):
        notes += (Caution(f"{file.name} has error cells, such as #DIV/0!, which are read as missing."),)
    return replace(table, notes=notes), dialect


def _load(content: bytes, *, computed: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed, keep_links=False)


def _xlsx_sheets(content: bytes) -> list[_Sheet]:
    def rows(sheet: Any) -> Any:
        # Some writers declare a size that leaves rows out.
        sheet.reset_dimensions()
        return sheet.iter_rows(values_only=True)

    sheets = _load(content, computed=True).worksheets
    return [_Sheet(each.title, each.sheet_state == "visible", partial(rows, each)) for each in sheets]


def _other_sheets(content: bytes, file: File) -> list[_Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def rows(name: str) -> Any:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        _limit((last_row + 1) * (last_column + 1), file)
        cells = sheet.to_python(skip_empty_area=False)
        return (
            [int(c) if isinstance(c, float) and c.is_integer() and abs(c) < 1e15 else c for c in row]
            for row in cells
        )

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    return [_Sheet(s.name, s.visible == SheetVisibleEnum.Visible, partial(rows, s.name)) for s in sheets]


def _with_errors_as_text(content: bytes) -> bytes:
    """An .ods file stores an error with a value of "" or even 0, which calamine would give in its place."""

    def as_text(cell: re.Match[bytes]) -> bytes:
        repeated = re.findall(rb" table:number-columns-repeated=.\d+.", cell[1])
        return b"".join([b'<table:table-cell office:value-type="string"', *repeated])

    archive, rewritten = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    cells, errors = _ODS_ERROR.subn(as_text, archive.read("content.xml"))
    if not errors:
        return content
    with zipfile.ZipFile(rewritten, "w") as copy:
        for name in {"mimetype", "META-INF/manifest.xml"}.intersection(archive.namelist()):
            copy.writestr(name, archive.read(name))
        copy.writestr("content.xml", cells)
    return rewritten.getvalue()


def _inspect(content: bytes, file: File) -> tuple[Format, bool]:
    """Check the limits, and give the format and whether there are formulas.

    A member never exceeds its declared size.
    """
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = [member for member in archive.infolist() if "/media/" not in member.filename]
    names = {member.filename.rpartition("/")[2] for member in members}
    form = next((form for name, form in _MAIN_PARTS.items() if name in names), None)
    if form is None:
        raise file.error("this is a zip archive but not a workbook. Unpack it, or save it as xlsx or CSV.")
    unpacked = sum(member.file_size for member in archive.infolist())
    check_ratio(file, unpacked, file.size)
    check_size(file, unpacked, MAX_WORKBOOK)
    formulas = False
    for member in members:
        if not re.search("/worksheets/|/pivotCache/|calcChain|^content.xml", member.filename):
            check_size(file, member.file_size, MAX_WORKBOOK_PART)
        with archive.open(member) as stream:
            while piece := stream.read(1 << 22):
                if b"<!DOCTYPE" in piece and member.filename.endswith(".xml"):
                    raise file.error("the workbook declares XML entities, as no spreadsheet program does.")
                formulas = formulas or re.search(rb"[<:]f[ >]", piece) is not None
    if form == "ods":
        _limit(_ods_cells(archive.read("content.xml")), file)
    return form, formulas


def _ods_cells(content: bytes) -> int:
    """The cells that the sheets span. A few bytes can repeat a row or a cell any number of times."""
    total = row = rows = column = width = height = 0
    for tag in re.finditer(
        rb"<table:(table-row|table-cell|covered-table-cell|table)(?=[\s/>])([^>]*)>", content
    ):
        repeated = re.search(rb"number-(?:rows|columns)-repeated=.(\d{1,12})", tag[2])
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            total, row, rows, width, height = total + width * height, 0, 0, 0, 0
        elif tag[1] == b"table-row":
            row, rows, column = row + rows, count, 0
        else:
            column += count
            if b"value" in tag[2]:
                width, height = max(width, column), row + rows
    return total + width * height


def _choose(sheets: list[_Sheet], spec: DataSpec, file: File) -> _Sheet:
    titles = [sheet.title for sheet in sheets]
    if spec.sheet is not None:
        if found := find_name(spec.sheet, titles):
            return sheets[titles.index(found)]
        if spec.sheet in map(str, range(1, len(sheets) + 1)):
            return sheets[int(spec.sheet) - 1]
        raise DataError(unknown("sheet", spec.sheet, titles), option="sheet")
    visible = [sheet for sheet in sheets if sheet.visible] or sheets
    tables = [sheet for sheet in visible if len(visible) == 1 or _has_table(sheet, file)]
    if len(tables) == 1:
        return tables[0]
    names = [f"'{sheet.title}'" for sheet in tables or visible]
    raise file.choice(
        f"{'several sheets hold' if tables else 'no sheet plainly holds'} a table: {listed(names)}. "
        f"Say which to read, as in 'sheet: {(tables or visible)[0].title}'.",
        "sheet",
        [sheet.title for sheet in tables or visible],
    )


def _has_table(sheet: _Sheet, file: File) -> bool:
    rows = 0
    for record in _records(sheet, file):
        rows += record.numbers() > 0
        if rows == 3:
            return True
    return False


def _limit(cells: int, file: File) -> None:
    if cells > MAX_SHEET_CELLS:
        raise file.error(f"a sheet may span at most {MAX_SHEET_CELLS:,} cells. Save it as CSV.")


def _records(sheet: _Sheet, file: File) -> Iterator[Record]:
    count, gap = 0, False
    for number, values in enumerate(sheet.rows(), 1):
        count += len(values)
        _limit(count if number <= _LAST_ROW else MAX_SHEET_CELLS + 1, file)
        cells = [_text(value) for value in values]
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield Record(
                number, cells, cells[0] if cells[0].startswith("# ") and "\n" not in cells[0] else "", gap
            )
        gap = not cells


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Stored(repr(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _require_values(content: bytes, title: str, file: File) -> None:
    """A program that writes formulas does not compute them, and they would pass for empty cells."""
    computed, written = (_load(content, computed=each)[title] for each in (True, False))
    computed.reset_dimensions()
    written.reset_dimensions()
    for values, sources in zip(computed.iter_rows(), written.iter_rows(), strict=True):
        for value, source in zip(values, sources, strict=True):
            if source.data_type == "f" and value.value is None and value.data_type == "n":
                raise file.error(
                    f"cell {source.coordinate} has a formula but no value. Open the workbook in a "
                    "spreadsheet program and save it, which computes the values.",
                    source.row,
                )
