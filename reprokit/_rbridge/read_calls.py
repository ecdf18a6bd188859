"""The R call that reads a data file, or the data themselves where R would read it differently."""

from __future__ import annotations

import codecs
import gzip
import os
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from .._core.rows import Factor
from .._data.dataset import Dataset
from .._data.dialect import Dialect
from .._data.table import Column, Table
from .literals import Code, call, literal

MAX_INLINE_CELLS = 200_000

_SAMPLE_BYTES = 20_000_000
_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-8-sig": "UTF-8",
    "ascii": "UTF-8",
    "cp1252": "latin1",
    "iso8859-1": "latin1",
}
_FUNCTIONS = {
    (",", "."): "read.csv",
    (";", ","): "read.csv2",
    ("\t", "."): "read.delim",
    ("\t", ","): "read.delim2",
}
_LOGICAL = {"t", "f", "true", "false"}


def read_statements(
    symbol: str, dataset: Dataset, raw: Table, names: Mapping[str, Code], used: Collection[str]
) -> Iterator[str]:
    """Statements that leave the columns ``used`` in a data frame, under their ``names``."""
    wanted = {name: column for name, column in raw.columns.items() if name in used}
    dialect, statements = dataset.dialect, None
    if dialect and dialect.plain and len(dataset.inputs) == 1:
        path = Path(os.path.normpath(dataset.inputs[0]))
        header = {name: str(names[name]) for name, c in raw.columns.items() if c.kind != "row names"}
        reader = _text if dialect.format == "text" else _binary
        statements = reader(symbol, path, dialect, header, wanted, bool(dataset.spec.names))
    if statements:
        yield from statements
    elif raw.size * len(wanted) <= MAX_INLINE_CELLS and not dataset.streamed:
        if dialect:
            yield "# R would not read the file as reprokit does, so the columns in use are written out."
        columns = (Code(f"{names[name]} = {_inline(column)}") for name, column in wanted.items())
        yield f"{symbol} <- {call('data.frame', *columns)}"
    else:
        yield "# No usual R call reads these data as reprokit does, and they are too many to write out."
        yield "# Put your own call here. It must give a data frame with these columns:"
        yield from (f"#   {names[name]} ({column.kind})" for name, column in wanted.items())
        yield f'{symbol} <- stop("read the data here")'


def _inline(column: Column) -> Code:
    data = column.data
    if isinstance(data, Factor):
        return literal([data.levels[code] if code >= 0 else Code("NA") for code in data.codes.tolist()])
    return literal(data.values)


def _text(
    symbol: str,
    path: Path,
    dialect: Dialect,
    header: Mapping[str, str],
    wanted: Mapping[str, Column],
    renamed: bool,
) -> list[str] | None:
    encoding = _ENCODINGS.get(codecs.lookup(dialect.encoding).name)
    with (gzip.open if dialect.gzip else open)(path, "rb") as stream:
        content = stream.read(_SAMPLE_BYTES)
    marked, text = content.startswith(codecs.BOM_UTF8), content.decode(dialect.encoding, errors="replace")
    levels = [c.data.levels for c in wanted.values() if isinstance(c.data, Factor)]
    # Levels that the file does not hold letter for letter were tidied on reading, as dates are.
    tidied = any(level not in text for each in levels for level in each[:200])
    if encoding is None or tidied or (marked and not (dialect.header or dialect.skip)):
        return None
    if any({level.casefold() for level in each} <= _LOGICAL for each in levels):
        return None
    function = _FUNCTIONS.get((dialect.delimiter, dialect.decimal), "read.table")
    table = function == "read.table"
    rename = (
        renamed or marked or any(name != own or name not in text[:100_000] for name, own in header.items())
    )
    arguments: dict[str, tuple[bool, Any]] = {
        "header": (dialect.header == table, dialect.header),
        "sep": (table and dialect.delimiter != " ", dialect.delimiter),
        "dec": (table and dialect.decimal != ".", dialect.decimal),
        "quote": (table and "'" in text, '"'),
        "comment_char": (table and "#" in text, ""),
        "skip": (dialect.skip > 0, dialect.skip),
        "row_names": (dialect.row_names, 1),
        "na_strings": (bool(set(dialect.na) - {"NA"}), sorted({"NA", *dialect.na})),
        "strip_white": (
            bool(levels or dialect.na) and f"{dialect.delimiter} " in text or f" {dialect.delimiter}" in text,
            True,
        ),
        "encoding": (not content.isascii(), encoding),
        "check_names": (rename and dialect.header, False),
    }
    read = call(
        function, path.as_posix(), **{key: value for key, (needed, value) in arguments.items() if needed}
    )
    return [f"{symbol} <- {read}", *_renaming(symbol, header, rename)]


def _binary(
    symbol: str,
    path: Path,
    dialect: Dialect,
    header: Mapping[str, str],
    wanted: Mapping[str, Column],
    renamed: bool,
) -> list[str] | None:
    return None


def _renaming(symbol: str, header: Mapping[str, str], needed: bool) -> list[str]:
    return [f"names({symbol}) <- {literal(list(header.values()))}"] if needed else []
