"""The R call that reads a data file, or the data themselves where R would read it differently."""

from __future__ import annotations

import codecs
import gzip
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from .._core.rows import Factor, Numeric
from .._data.dataset import RowDataset
from .._data.dialect import Dialect
from .literals import Code, call, literal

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


def read_statements(
    symbol: str, dataset: RowDataset, header: Mapping[str, str] | None, used: Used
) -> Iterator[str]:
    """Statements that leave the columns ``used`` in a data frame.

    ``header`` has R's name for each column of the file, or is None if no reading would give those used.
    """
    dialect = dataset.dialect
    if dialect and dialect.plain and header and (found := _reading(symbol, dataset, dialect, header, used)):
        yield from found
    elif dataset.raw.size * len(used) <= MAX_INLINE_CELLS and not dataset.streamed:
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
    files = [path for path in dataset.inputs if not path.is_dir()]
    names = dict(list(header.items())[dialect.row_names :])
    renaming = [f"names({symbol}) <- {literal(list(names.values()))}"]
    if dialect.format in ("rds", "rda") and len(files) == 1:
        path = path_literal(files[0])
        loaded = f"local({{ load({path}); get({literal(dialect.object)}) }})"
        return [f"{symbol} <- as.data.frame({loaded if dialect.object else f'readRDS({path})'})", *renaming]
    encoding = _ENCODINGS.get(codecs.lookup(dialect.encoding).name)
    if dialect.format != "text" or encoding is None:
        return None
    with (gzip.open if dialect.gzip else open)(files[0], "rb") as stream:
        text = stream.read(_SAMPLE_BYTES).decode(dialect.encoding, errors="replace")
    levels = [column.levels for column in used.values() if isinstance(column, Factor)]
    if _misread(text, dialect, levels) or (dialect.row_names and not _distinct_row_names(dataset)):
        return None
    if _other_shape(text, dataset, dialect, whole=len(files) == 1 and not dataset.streamed):
        return None
    as_named = not dataset.spec.names and text[:1] != "\ufeff"
    as_named &= all(name == own and name in text[:100_000] for name, own in names.items())
    function = _FUNCTIONS.get((dialect.delimiter, dialect.decimal), "read.table")
    arguments = _arguments(function, text, dialect, bool(levels), encoding)
    arguments |= {"check_names": False} if dialect.header and not as_named else {}
    if len(files) == 1:
        read = call(function, path_literal(files[0]), **arguments)
    else:
        read = call(
            "do.call", Code("rbind"), call("lapply", [*map(path_literal, files)], Code(function), **arguments)
        )
    return [f"{symbol} <- {read}", *([] if as_named else renaming)]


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
    elif not dialect.row_names and len(lines[0].split(dialect.delimiter)) < len(dataset.raw.columns):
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


def path_literal(path: Path) -> Code:
    """A path in the file system's own bytes, and never one of the names that R takes for something else."""
    text = Path(os.path.normpath(path)).as_posix()
    text = f"./{text}" if re.match("~|stdin$|clipboard|X11_", text) else text
    kept = re.compile(r'[^"\\\x00-\x1f\x7f-\xff]')
    parts = (chr(byte) if kept.match(chr(byte)) else f"\\x{byte:02x}" for byte in os.fsencode(text))
    return Code(f'"{"".join(parts)}"')
