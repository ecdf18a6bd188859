"""Workbooks of Excel and OpenDocument. A sheet goes through the same detection as a text file."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..._core.errors import DataError
from ..._core.text import find_name, listed, unknown
from ..._spec.datasets import DataSpec
from ..detect.cells import Stored
from ..detect.grid import read_grid
from ..detect.records import Record
from ..dialect import Dialect, Format
from ..files import File
from ..table import Caution, DataTable
from . import sheet_xml
from .packing import check_ratio, check_size

MAX_SHEET_CELLS = 10_000_000
MAX_WORKBOOK = 400_000_000
# Everything but the sheets is parsed into memory at once, at several times its size.
MAX_WORKBOOK_PART = 30_000_000

_BINARY: Format = "xls"
_MAIN_PARTS: dict[str, Format] = {"workbook.xml": "xlsx", "workbook.bin": _BINARY, "content.xml": "ods"}
_UNUSED_PARTS = re.compile("/media/|/pivotCache/|/embeddings/|calcChain|^Pictures/")
# The records BoolErr and Formula, when they hold an error's code ([MS-XLS] 2.4.24 and 2.4.127).
_XLS_ERRORS = (
    re.compile(rb"(?s)\x05\x02\x08\x00.{3}\x00.{2}[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"),
    re.compile(rb"(?s)\x06\x00.{5}\x00.{2}\x02.[\x00\x07\x0f\x17\x1d\x24\x2a].{3}\xff\xff"),
)


class Workbook:
    """``titles`` are those of all its sheets of cells, and ``visible`` those that are not hidden."""

    def __init__(self, content: bytes, file: File) -> None:
        self._file = file
        self.format, content = _prepared(content, file) if content.startswith(b"PK") else (_BINARY, content)
        self.has_lost_errors = self.format == _BINARY and any(each.search(content) for each in _XLS_ERRORS)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        self.titles = [each.name for each in sheets]
        self.visible = [
            each.name for each in sheets if each.visible == SheetVisibleEnum.Visible
        ] or self.titles
        self._latest: dict[str, list[Record]] = {}

    def records(self, title: str) -> list[Record]:
        """The rows that are not blank, all of one length."""
        if title not in self._latest:
            sheet = self._book.get_sheet_by_name(title)
            last_row, last_column = sheet.end or (0, 0)
            _limit((last_row + 1) * (last_column + 1), self._file)
            self._latest = {title: _records(sheet.to_python(skip_empty_area=False))}
        return self._latest[title]


@lru_cache(maxsize=1)
def open_workbook(content: bytes, file: File) -> Workbook:
    """The latest is kept, as several sheets or ranges of one workbook are often read in turn."""
    return Workbook(content, file)


def read_workbook(content: bytes, file: File, spec: DataSpec) -> tuple[DataTable, Dialect]:
    book = open_workbook(content, file)
    title = _choose(book, spec, file)
    if not book.records(title):
        raise file.error(f"sheet '{title}' is empty. Choose another with 'sheet'.")
    _, table, dialect = read_grid(book.records(title), spec, file, "", whole=True)
    dialect = replace(dialect, format=book.format, sheet=title, plain=False)
    notes = (
        f"Sheet '{title}' of an {'OpenDocument' if book.format == 'ods' else 'Excel'} workbook.",
        *table.notes,
    )
    if book.has_lost_errors:
        notes += (Caution(f"{file.name} has error cells, such as #DIV/0!, which are read as missing."),)
    return replace(table, notes=notes), dialect


def _prepared(content: bytes, file: File) -> tuple[Format, bytes]:
    """The format of a zipped workbook that keeps the limits, and the workbook as calamine is to see it.

    A member never exceeds its declared size.
    """
    archive = zipfile.ZipFile(io.BytesIO(content))
    mains = {member.rpartition("/")[2]: member for member in archive.namelist()}
    main = next((name for name in _MAIN_PARTS if name in mains), None)
    if main is None:
        raise file.error(
            "this is a zip archive but not a workbook. Name a file within it, as in "
            f"'{file.name}/{next(iter(archive.namelist()), 'data.csv')}'."
        )
    unpacked = sum(member.file_size for member in archive.infolist())
    check_ratio(file, unpacked, file.size)
    check_size(file, unpacked, MAX_WORKBOOK)
    form, parts = _MAIN_PARTS[main], {}
    for member in (each for each in archive.infolist() if not _UNUSED_PARTS.search(each.filename)):
        if not re.search("/worksheets/|^content.xml", member.filename):
            check_size(file, member.file_size, MAX_WORKBOOK_PART)
        parts[member.filename] = part = archive.read(member)
        if b"<!DOCTYPE" in part and member.filename.endswith(".xml"):
            raise file.error("the workbook declares XML entities, as no spreadsheet program does.")
    for name, part in parts.items():
        if form == "ods" and name == "content.xml":
            _limit(sheet_xml.ods_cells(part), file)
            parts[name] = sheet_xml.ods_as_text(part)
        elif form == "xlsx" and b"sheetData" in part:
            if sheet_xml.xlsx_may_be_large(part):
                _limit(sheet_xml.xlsx_cells(part), file)
            placeholders = sheet_xml.stores_placeholders(parts[mains[main]])
            parts[name] = sheet_xml.xlsx_as_text(part, placeholders=placeholders)
    return form, sheet_xml.repacked(parts)


def _choose(book: Workbook, spec: DataSpec, file: File) -> str:
    for wanted in spec.sheets:
        if found := find_name(wanted, book.titles):
            return found
        if wanted in map(str, range(1, len(book.titles) + 1)):
            return book.titles[int(wanted) - 1]
        raise DataError(unknown("sheet", wanted, book.titles), option="sheet")
    tables = [title for title in book.visible if len(book.visible) == 1 or _has_table(book.records(title))]
    if len(tables) == 1:
        return tables[0]
    names = [f"'{title}'" for title in tables or book.visible]
    raise file.choice(
        f"{'several sheets hold' if tables else 'no sheet plainly holds'} a table: {listed(names)}. "
        f"Say which to read, as in 'sheet: {(tables or book.visible)[0]}'.",
        "sheet",
        tables or book.visible,
    )


def _has_table(records: Sequence[Record]) -> bool:
    numbered = (record for record in records if record.numbers())
    return all(next(numbered, None) for _ in range(3))


def _limit(cells: int, file: File) -> None:
    if cells > MAX_SHEET_CELLS:
        raise file.error(f"a sheet may span at most {MAX_SHEET_CELLS:,} cells. Save it as CSV.")


def _records(rows: Sequence[Sequence[Any]]) -> list[Record]:
    records, gap = [], False
    for number, values in enumerate(rows, 1):
        cells = [value if type(value) is str else _text(value) for value in values]
        if "".join(cells).strip():
            comment = cells[0] if cells[0].startswith("# ") and "\n" not in cells[0] else ""
            records.append(Record(number, cells, comment, gap))
        gap = not records or records[-1].line != number
    width = max((record.filled for record in records), default=0)
    for record in records:
        del record.cells[width:]
    return records


@lru_cache(maxsize=1 << 12, typed=True)
def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Stored(repr(int(value) if abs(value) < 1e15 and value == int(value) else value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)
