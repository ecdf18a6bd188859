"""Excel workbooks. A sheet's cells go through the same detection as the cells of a text file."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import openpyxl

from ..._core.errors import DataError
from ..._core.text import find_name, listed, unknown
from ..._spec.datasets import DataSpec
from ..detect.cells import Stored
from ..detect.grid import read_grid
from ..detect.layout import numbers_in
from ..detect.records import Record
from ..dialect import Dialect
from ..files import File
from ..table import DataTable
from .packing import check_ratio, check_size

MAX_SHEET_CELLS = 10_000_000
MAX_WORKBOOK = 400_000_000
# Everything but the sheets is parsed into memory at once, at some twenty times its size.
MAX_WORKBOOK_PART = 30_000_000

_LAST_ROW = 1_048_576


def read_workbook(content: bytes, file: File, spec: DataSpec) -> tuple[DataTable, Dialect]:
    has_formulas = _inspect(content, file)
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    sheet = _choose(book.worksheets, spec, file)
    records = list(_records(sheet, file))
    if has_formulas:
        written = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
        _require_values(sheet, written[sheet.title], file)
    width = max((len(record.cells) for record in records), default=0)
    _limit(width * len(records), file)
    for record in records:
        record.cells.extend([""] * (width - len(record.cells)))
    if not records:
        raise file.error(f"sheet '{sheet.title}' is empty. Choose another with 'sheet'.")
    _, table, dialect = read_grid(records, spec, file, "", whole=True)
    dialect = replace(dialect, format="xlsx", sheet=sheet.title, plain=False)
    return replace(table, notes=(f"Sheet '{sheet.title}' of an Excel workbook.", *table.notes)), dialect


def _inspect(content: bytes, file: File) -> bool:
    """Check the limits, and say whether there are formulas. A member never exceeds its declared size."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = [member for member in archive.infolist() if "/media/" not in member.filename]
    if not any(member.filename.endswith(("workbook.xml", "workbook.bin")) for member in members):
        raise file.error(
            "this is a zip archive but not an Excel workbook. Unpack it, or save it as xlsx or CSV."
        )
    unpacked = sum(member.file_size for member in archive.infolist())
    check_ratio(file, unpacked, file.size)
    check_size(file, unpacked, MAX_WORKBOOK)
    formulas = False
    for member in members:
        if not re.search("/worksheets/|/pivotCache/|calcChain", member.filename):
            check_size(file, member.file_size, MAX_WORKBOOK_PART)
        with archive.open(member) as stream:
            while piece := stream.read(1 << 22):
                if b"<!DOCTYPE" in piece and member.filename.endswith(".xml"):
                    raise file.error("the workbook declares XML entities, as no spreadsheet program does.")
                formulas = formulas or re.search(rb"[<:]f[ >]", piece) is not None
    return formulas


def _choose(sheets: list[Any], spec: DataSpec, file: File) -> Any:
    titles = [sheet.title for sheet in sheets]
    if spec.sheet is not None:
        if found := find_name(spec.sheet, titles):
            return sheets[titles.index(found)]
        if spec.sheet in map(str, range(1, len(sheets) + 1)):
            return sheets[int(spec.sheet) - 1]
        raise DataError(unknown("sheet", spec.sheet, titles), option="sheet")
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    tables = [sheet for sheet in visible if len(visible) == 1 or _has_table(sheet, file)]
    if len(tables) == 1:
        return tables[0]
    names = [f"'{sheet.title}'" for sheet in tables or visible]
    raise file.error(
        f"{'several sheets hold' if tables else 'no sheet plainly holds'} a table: {listed(names)}. "
        f"Say which to read, as in 'sheet: {(tables or visible)[0].title}'."
    )


def _has_table(sheet: Any, file: File) -> bool:
    rows = 0
    for record in _records(sheet, file):
        rows += numbers_in(record) > 0
        if rows == 3:
            return True
    return False


def _limit(cells: int, file: File) -> None:
    if cells > MAX_SHEET_CELLS:
        raise file.error(f"a sheet may span at most {MAX_SHEET_CELLS:,} cells. Save it as CSV.")


def _records(sheet: Any, file: File) -> Iterator[Record]:
    # Some writers declare a size that leaves rows out.
    sheet.reset_dimensions()
    count, gap = 0, False
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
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


def _require_values(computed: Any, written: Any, file: File) -> None:
    """A program that writes formulas does not compute them, and they would pass for empty cells."""
    written.reset_dimensions()
    for values, sources in zip(computed.iter_rows(), written.iter_rows(), strict=True):
        for value, source in zip(values, sources, strict=True):
            if source.data_type == "f" and value.value is None and value.data_type == "n":
                raise file.error(
                    f"cell {source.coordinate} has a formula but no value. Open the workbook in a "
                    "spreadsheet program and save it, which computes the values.",
                    source.row,
                )
