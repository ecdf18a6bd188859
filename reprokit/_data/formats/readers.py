"""Which reader a file needs. Its first bytes decide, whatever it is called."""

from __future__ import annotations

import importlib
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from ..._core.errors import DataError, Place, ReprokitError
from ..._spec.datasets import DataSpec
from ..detect.records import Record
from ..dialect import Dialect
from ..files import File
from ..in_memory import with_missing
from ..parts import Block, Digest, Opened, match_columns
from ..table import DataTable, Kind, conform
from .lookahead import blank_columns, cells_of, look_ahead, tables_of
from .packing import Stream
from .text import open_text

if TYPE_CHECKING:
    from .workbook import Workbook

_GRID_KEYS = ("decimal", "skip", "footer", "header", "header_rows", "range")


@dataclass(frozen=True)
class _Format:
    """``reader`` names a module and its function. It is imported only when needed, as most are slow to."""

    title: str
    start: bytes
    keys: tuple[str, ...] = ()
    reader: str = ""


_TEXT = _Format("text file", b"", (*_GRID_KEYS, "delimiter", "encoding"))
_PARQUET = _Format("Parquet file", rb"PAR1[\0-\x09\x0e-\x1f]")
_WORKBOOK = _Format(
    "workbook", rb"PK\x03\x04|\xd0\xcf\x11\xe0", (*_GRID_KEYS, "sheet"), "workbook.read_workbook"
)
_FORMATS = (
    _PARQUET,
    _WORKBOOK,
    _Format(
        "R file",
        rb"(RD[XAB][23]\n)?([XB]\n(\0|[\x02\x03]\0)|A\r?\n[23]\r?\n\d{6}\r?\n\d{6})",
        ("object",),
        "rfiles.read_r",
    ),
    _Format("Stata file", rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0", ("encoding",), "packages.read_stata"),
    _Format("SPSS portable file", rb"(?s).{200,470}SPSSPORT", (), "packages.read_portable"),
    _Format("SPSS file", rb"\$FL[23]", ("encoding",), "packages.read_spss"),
    _Format("SAS file", rb"HEADER RECORD\*{7}LIB|\0{12}\xc2\xea\x81\x60", ("encoding",), "packages.read_sas"),
)
_UNREAD = {
    rb"\x80[\x02-\x05]": "a pickle, which can run code and is never loaded. Save it as Parquet or CSV",
    rb"%PDF-": "a PDF. Copy its table into a text file",
    rb"\x28\xb5\x2f\xfd": "packed by zstd. Unpack it",
    rb"ARROW1|\x93NUMPY|\x89HDF|SQLite format|MATLAB 5": "in another format. Save it as Parquet or CSV",
    rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ": "packed twice. Unpack it once",
}


def open_first(files: Sequence[File], spec: DataSpec, held_cells: int) -> Opened:
    """The first part that has rows is the model for the others. ``cells`` is of all the parts."""
    for i, file in enumerate(files):
        if file.size or file is files[-1]:
            opened = _open(file, spec, files[i + 1 :], held_cells, alone=len(files) == 1)
            if opened.head.size:
                break
    return replace(opened, cells=opened.cells * sum(each.size for each in files) // max(file.size, 1))


def _open(file: File, spec: DataSpec, later: Sequence[File], held_cells: int, *, alone: bool) -> Opened:
    form = _format(file)
    for key in dict.fromkeys(key for each in (_TEXT, *_FORMATS) for key in each.keys):
        if getattr(spec, key) is not None and key not in form.keys:
            raise DataError(f"'{key}' does not apply to {file.name}, which is a {form.title}.", option=key)
    if form is _TEXT:
        return open_text(file, spec, later, held_cells)
    if form is _PARQUET:
        from .parquet import open_parquet

        return open_parquet(file, spec, alone=alone)
    table, dialect, sha256 = _read_whole(form, file, spec)
    texts = {n: cells_of(c, spec.na) for n, c in table.columns.items() if later and c.kind == "text"}
    blank = blank_columns(texts)
    ahead = look_ahead(
        tables_of(_WholeReader(form, spec, table.kinds), later, blank.names), blank, {}, spec.na
    )
    settled = {name: conform(table.columns[name], cells.plan(name).kind) for name, cells in ahead.items()}
    table = replace(table, columns={**table.columns, **settled})
    reader = _WholeReader(form, spec, table.kinds)
    return Opened(table, dialect, reader, table.size * len(table.columns), sha256)


def _format(file: File) -> _Format:
    with Stream(file, hashed=False) as stream:
        start = stream.read(512)
    for mark, what in _UNREAD.items():
        if re.match(mark, start):
            raise file.error(f"this file is {what}.")
    form = next((form for form in _FORMATS if re.match(form.start, start)), _TEXT)
    if form is _PARQUET and stream.packing:
        raise file.error(f"this Parquet file is packed by {stream.packing}. Unpack it.")
    return form


def is_workbook(file: File) -> bool:
    return _format(file) is _WORKBOOK


def is_read_whole(file: File) -> bool:
    """Whether the file's format cannot be read in blocks."""
    return bool(_format(file).reader)


def sheet_titles(file: File) -> tuple[Sequence[str], Sequence[str]]:
    """Those of all of a workbook's sheets, and of the visible ones."""
    book = _workbook(file)
    return book.titles, book.visible


def sheets_of(file: File) -> Iterator[tuple[str, Sequence[Record]]]:
    book = _workbook(file)
    for title in book.titles:
        with _library_errors(_WORKBOOK, file):
            records = book.records(title)
        yield title, records


def _workbook(file: File) -> Workbook:
    from .workbook import open_workbook

    with Stream(file, hashed=False) as stream, _library_errors(_WORKBOOK, file):
        return open_workbook(stream.whole(), file)


@contextmanager
def _library_errors(form: _Format, file: File) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except ReprokitError as error:
        raise (error if error.option else error.at(Place(file.shown))) from None
    except (KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except (
        BaseException
    ) as error:  # These libraries fail on a damaged file in every way, a Rust panic among them.
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise file.error(f"this {form.title} cannot be read ({cause}). Save it again, or as CSV.") from None


def _read_whole(form: _Format, file: File, spec: DataSpec) -> tuple[DataTable, Dialect, str]:
    module, _, function = form.reader.partition(".")
    read = getattr(importlib.import_module(f".{module}", __package__), function)
    with Stream(file) as stream:
        content, sha256 = stream.whole(), stream.sha256()
    with _library_errors(form, file):
        table, dialect = read(content, file, spec)
    table = table if "header" in form.keys else with_missing(table, spec.na)
    return replace(table, files=(file.shown,)), replace(dialect, plain=dialect.plain and not spec.na), sha256


@dataclass(frozen=True)
class _WholeReader:
    """For formats in which each part is one block."""

    form: _Format
    spec: DataSpec
    kinds: Mapping[str, Kind]

    def blocks(self, file: File, names: Sequence[str], *, hashed: bool) -> Iterator[Block]:
        table, _, sha256 = _read_whole(self.form, file, self.spec)
        found = match_columns(names, list(table.columns), file)
        columns = {name: conform(table.columns[match], self.kinds[name]) for name, match in found.items()}
        yield Block(partial(replace, table, columns=columns), 1.0)
        if hashed:
            yield Block(partial(Digest, file, sha256), 1.0)
