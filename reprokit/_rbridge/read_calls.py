"""The R call that reads a data file, or the data themselves where R would read it differently."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any, TypeAlias

from .._core.rows import Factor, Numeric
from .._data.dataset import RowDataset
from .._data.dialect import Dialect
from .._data.files import File
from .._data.formats.packing import Stream
from .literals import Code, call, literal
from .paths import file_literal, files_statements
from .preparation import Preparation
from .sheet_calls import sheet_statements

MAX_INLINE_CELLS = 200_000

Used: TypeAlias = Mapping[str, Numeric | Factor]

_SAMPLE_BYTES = 20_000_000
# read.table marks these as it reads, so they need no help from the locale.
_ENCODINGS = {"utf-8": "UTF-8", "ascii": "UTF-8", "cp1252": "latin1", "iso8859-1": "latin1"}
_FUNCTIONS = {
    (",", "."): "read.csv",
    (";", ","): "read.csv2",
    ("\t", "."): "read.delim",
    ("\t", ","): "read.delim2",
}
_PACKAGES = {
    "xlsx": "readxl::read_excel",
    "xls": "readxl::read_excel",
    "ods": "readODS::read_ods",
    "por": "haven::read_por",
    "parquet": "arrow::read_parquet",
    "stata": "haven::read_dta",
    "spss": "haven::read_sav",
    "sas": "haven::read_sas",
    "xport": "haven::read_xpt",
}
_LOGICAL = {"t", "f", "true", "false"}


def read_statements(data: Preparation) -> Iterator[str]:
    """Statements that leave the columns in use in a data frame. One small sheet is written out, so that its
    script needs no package."""
    symbol, dataset, inputs = data.symbol, data.dataset, data.inputs
    dialect, raw = dataset.dialect, dataset.raw.columns
    used = {str(column): each.cells for column, each in inputs.items()}
    as_read = all(name not in data.twofold and raw[name].kind != "row names" for name, _ in inputs.values())
    small = dataset.raw.size * len(used) <= MAX_INLINE_CELLS and not dataset.streamed
    found = None
    if dialect and dialect.plain and as_read:
        labels = dataset.origins[0].labels
        own = {str(column): each.cells for column, each in inputs.items() if each.name not in labels}
        found = _reading(symbol, dataset, dialect, {name: str(data.names[name]) for name in raw}, own)
    elif dialect and (dialect.cells or len(dataset.origins) > 1 or not small):
        found = sheet_statements(symbol, dataset, inputs)
    if found:
        yield from found
    elif small:
        if dialect:
            yield "# Base R would not read the file as reprokit does, so here are the columns in use."
        columns = (Code(f"{name} = {_inline(column)}") for name, column in used.items())
        yield f"{symbol} <- {call('data.frame', *columns)}"
    else:
        function = _PACKAGES.get(dialect.format if dialect else "")
        yield "# Base R would not read these data as reprokit does, and they are too many to write out."
        hint = f", such as {function}" if function else ""
        yield f"# Put your call here{hint}. It must give these columns:"
        yield from (
            f"#   {name}: {'text' if isinstance(c, Factor) else 'numbers'}" for name, c in used.items()
        )
        yield f'{symbol} <- stop("read the data here")'


def _inline(column: Numeric | Factor) -> Code:
    if isinstance(column, Factor):
        return literal([column.levels[code] if code >= 0 else Code("NA") for code in column.codes.tolist()])
    return literal(column.values)


def _reading(
    symbol: str,
    dataset: RowDataset,
    dialect: Dialect,
    header: Mapping[str, str],
    used: Used,
) -> list[str] | None:
    files, labels = [origin.file for origin in dataset.origins], dataset.origins[0].labels
    path = file_literal(files[0])
    if path is None:
        return None
    names = {n: own for n, own in list(header.items())[dialect.row_names :] if n not in labels}
    renaming = [f"names({symbol}) <- {literal(list(names.values()))}"]
    if dialect.format in ("rds", "rda") and len(files) == 1 and not labels:
        loaded = f"local({{ load({path}); get({literal(dialect.object)}) }})"
        return [f"{symbol} <- as.data.frame({loaded if dialect.object else f'readRDS({path})'})", *renaming]
    encoding = _ENCODINGS.get(codecs.lookup(dialect.encoding).name)
    if dialect.format != "text" or encoding is None:
        return None
    text, everywhere = (_sample(some, dialect) for some in (files[:1], files))
    levels = [column.levels for column in used.values() if isinstance(column, Factor)]
    if _misread(everywhere, dialect, levels) or (dialect.row_names and not _distinct_row_names(dataset)):
        return None
    if _other_shape(text, dataset, dialect, whole=len(files) == 1 and not dataset.streamed):
        return None
    as_named = not dataset.spec.names and text[:1] != "\ufeff"
    as_named &= all(name == own and name in text[:100_000] for name, own in names.items())
    function = _FUNCTIONS.get((dialect.delimiter, dialect.decimal), "read.table")
    arguments = _arguments(function, text, dialect, bool(levels), encoding)
    arguments |= {"check_names": False} if dialect.header and not as_named else {}
    if len(files) == 1 and not labels:
        lines = [f"{symbol} <- {call(function, path, **arguments)}"]
    else:
        listing = files_statements("files", files)
        if listing is None:
            return None
        lines = [*listing, f"parts <- {call('lapply', Code('files'), Code(function), **arguments)}"]
        lines += [f"{symbol} <- do.call(rbind, parts)"]
    return [*lines, *([] if as_named else renaming), *_labelling(symbol, dataset, header)]


def _sample(files: Sequence[File], dialect: Dialect) -> str:
    pieces, left = [], _SAMPLE_BYTES
    for file in files:
        if left > 0:
            with Stream(file, hashed=False) as stream:
                pieces.append(stream.read(left))
            left -= len(pieces[-1])
    return b"\n".join(pieces).decode(dialect.encoding, errors="replace")


def _labelling(symbol: str, dataset: RowDataset, header: Mapping[str, str]) -> Iterator[str]:
    """The statement for ``file_column``."""
    for name in dataset.origins[0].labels:
        labels = [origin.labels[name] for origin in dataset.origins]
        stems = labels == [PurePath(origin.file.name).stem for origin in dataset.origins]
        names = "tools::file_path_sans_ext(basename(files))" if stems else literal(labels)
        yield f"{symbol}${header[name]} <- rep({names}, vapply(parts, nrow, 0L))"


def _misread(text: str, dialect: Dialect, levels: Sequence[Sequence[str]]) -> bool:
    """Whether read.table would give other cells, in a file whose layout it can follow."""
    if text[:1] == "\ufeff" and not (dialect.header or dialect.skip):
        return True
    if any({level.casefold() for level in each} <= _LOGICAL for each in levels):
        return True
    # We tidy the spaces and accents of levels, and the spelling of dates.
    untidy = dialect.delimiter != " " and re.search(r'\S  +\w|[\w.] +"(?!\w)|(?<![^\n,;\t])" +\w', text)
    if levels and (untidy or re.search("[\xa0\u0300-\u036f]", text)):
        return True
    return any(level not in text for each in levels for level in each[:200])


def _other_shape(text: str, dataset: RowDataset, dialect: Dialect, whole: bool) -> bool:
    """Whether read.table would find other columns, or take a line such as one of bare commas for a row."""
    lines = [line for line in text.splitlines()[dialect.skip :] if line.strip()]
    if dialect.delimiter == " ":
        if any(" " in name and f'"{name}"' not in text for name in dataset.transforms.renames):
            return True
    elif not dialect.row_names and len(lines[0].split(dialect.delimiter)) < len(dialect.positions):
        return True
    one_line_each = not any(line.count('"') % 2 for line in lines)
    return whole and one_line_each and len(lines) > dataset.raw.size + dialect.header


def _distinct_row_names(dataset: RowDataset) -> bool:
    return len(next(iter(dataset.raw.columns.values())).factor().levels) == dataset.raw.size


def _arguments(function: str, text: str, dialect: Dialect, has_text: bool, encoding: str) -> dict[str, Any]:
    """Those that differ from the function's defaults, where the file makes them matter."""
    general, sep = function == "read.table", dialect.delimiter
    marks = set(dialect.na) - ({"NA"} if has_text and sep != " " else {"NA", ""})
    padded = sep != " " and (f"{sep} " in text or re.search(rf" [{re.escape(sep)}\r\n]|\n ", text))
    arguments: dict[str, tuple[Any, Any]] = {
        "header": (dialect.header == general, dialect.header),
        "sep": (general and sep != " ", sep),
        "dec": (general and dialect.decimal != ".", dialect.decimal),
        "quote": (general and "'" in text, '"'),
        "skip": (dialect.skip, dialect.skip),
        "row_names": (dialect.row_names, 1),
        "na_strings": (marks, sorted({"NA", *marks})),
        "strip_white": (padded, True),
        "encoding": (not text.isascii(), encoding),
    }
    return {key: value for key, (needed, value) in arguments.items() if needed}
