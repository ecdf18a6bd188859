"""The data files of Stata, SPSS and SAS, all read by ReadStat."""

from __future__ import annotations

import io
import re
import struct
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, TypeAlias

import numpy as np
import pyreadstat

from ..._core.decoding import decode
from ..._core.errors import DataError
from ..._core.text import find_name
from ..._spec.datasets import DataSpec
from ..dialect import Dialect
from ..files import File
from ..in_memory import assemble, text_column
from ..table import Column, DataTable, number_column
from .coded import as_dates, since, with_labels
from .packing import check_ratio, check_size

# The display formats that make a number a date or a time, and how each counts.
Calendar: TypeAlias = Mapping[str, Callable[[float], str]]

_DAY = 86_400
_1960 = datetime(1960, 1, 1)


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=seconds))


def _period(months: int) -> Callable[[float], str]:
    """For counts of periods since 1960, each named by its first day."""
    return lambda count: f"{1960 + int(count) * months // 12}-{int(count) * months % 12 + 1:02}-01"


_STATA: Calendar = {
    "%-?t?d.*": since(_1960, _DAY),
    "%-?tc.*": since(_1960, 0.001),
    "%-?tw.*": lambda weeks: since(datetime(1960 + int(weeks) // 52, 1, 1), 7 * _DAY)(weeks % 52),
    "%-?tm.*": _period(1),
    "%-?tq.*": _period(3),
    "%-?th.*": _period(6),
    "%-?ty.*": lambda year: f"{int(year)}-01-01",
}
_SPSS: Calendar = {
    r"([AEJS]?DATE|DATETIME|YMDHMS|QYR|MOYR|WKYR)[\d.]*": since(datetime(1582, 10, 14), 1),
    r"[DM]?TIME[\d.]*": _clock,
}
_SAS: Calendar = {
    r"(DATETIME|DATEAMPM|MDYAMPM|DT[A-Z]+|NLDATM\w*|(IS|[BE])8601D[NTXZ]).*": since(_1960, 1),
    r"(DATE|DAY|DDMMYY|MMDDYY|MMYY|YYMM|YYMON|YYQ|MONYY|MONTH|MONNAME|YEAR|QTR|WEEK|WORDDAT|JULIAN|DOWNAME"
    r"|NLDATE|(IS|[BE])8601DA).*": since(_1960, _DAY),
    r"(TIME|TOD|HHMM|MMSS|(IS|[BE])8601T).*": _clock,
}


def read_stata(content: bytes, file: File, spec: DataSpec) -> tuple[DataTable, Dialect]:
    table = _read(pyreadstat.read_dta, content, file, spec, _STATA)
    return replace(table, notes=("A Stata file.",)), Dialect("stata", plain=False)


def read_spss(content: bytes, file: File, spec: DataSpec) -> tuple[DataTable, Dialect]:
    table = _read(pyreadstat.read_sav, content, file, spec, _SPSS)
    table = _weighted(table, _weight_in_sav(content, table))
    return replace(table, notes=("An SPSS file.",)), Dialect("spss", plain=False)


def read_portable(content: bytes, file: File, spec: DataSpec) -> tuple[DataTable, Dialect]:
    def read(stream: io.BytesIO, encoding: str | None, **options: Any) -> Any:
        """The format has its own table of characters, and so no encoding."""
        return pyreadstat.read_por(stream, **options)

    table = _read(read, content, file, spec, _SPSS)
    table = _weighted(table, _weight_in_por(content, table))
    return replace(table, notes=("An SPSS portable file.",)), Dialect("por", plain=False)


def _weighted(table: DataTable, name: str | None) -> DataTable:
    if name is None:
        return table
    return replace(table, columns={**table.columns, name: replace(table.columns[name], frequencies=True)})


def _weight_in_sav(content: bytes, table: DataTable) -> str | None:
    """The column of WEIGHT BY, which pyreadstat does not give. The header has the number of its variable
    record (PSPP Developers Guide, System File Format)."""
    order = "<" if content[64] else ">"
    (index,) = struct.unpack_from(f"{order}i", content, 76)
    position, short_name = 176, b""
    for _ in range(index):
        _, _, labelled, missing, _, _, short_name = struct.unpack_from(f"{order}6i8s", content, position)
        position += 32
        if labelled:
            position += 4 + (struct.unpack_from(f"{order}i", content, position)[0] + 3) // 4 * 4
        position += 8 * abs(missing)
    if index <= 0:
        return None
    short_name = short_name.rstrip()
    long_name = re.search(rb"(?<=[\0\t])" + re.escape(short_name) + rb"=([^\t\0-\x1f]+)", content[position:])
    name = find_name(decode(long_name[1] if long_name else short_name), list(table.columns))
    if name is None:
        raise DataError("the file is saved with WEIGHT BY a column that it does not have. Save it again.")
    return name


def _weight_in_por(content: bytes, table: DataTable) -> str | None:
    """Record 6 names the weight, after the count of the variables and the precision."""
    text = "".join(line.ljust(80) for line in decode(content[:4000]).splitlines())
    record = re.search(r"4\w+/(?:5\w+/)?6([1-8])/(.{8})", text)
    return find_name(record[2][: int(record[1])], list(table.columns)) if record else None


def read_sas(content: bytes, file: File, spec: DataSpec) -> tuple[DataTable, Dialect]:
    transport = content.startswith(b"HEADER RECORD")
    if transport and len(re.findall(rb"HEADER RECORD\*{7}MEMB", content)) > 1:
        raise file.error("this transport file holds several data sets. Export the one to analyse alone.")
    if transport and len(content) % 80:
        raise file.error("the file is cut short, as it ends within a record. Get it again.")
    table = _read(pyreadstat.read_xport if transport else pyreadstat.read_sas7bdat, content, file, spec, _SAS)
    return replace(table, notes=("A SAS file.",)), Dialect("xport" if transport else "sas", plain=False)


def _read(
    read: Callable[..., Any], content: bytes, file: File, spec: DataSpec, calendar: Calendar
) -> DataTable:
    def attempt(**options: Any) -> Any:
        options |= {"output_format": "dict", "disable_datetime_conversion": True}
        try:
            return read(io.BytesIO(content), encoding=spec.encoding, **options)
        except (UnicodeError, pyreadstat.ReadstatError) as error:
            # Older files do not say their encoding, or say the wrong one.
            if spec.encoding or not re.search("encod|codec|character set", str(error)):
                raise
            return read(io.BytesIO(content), encoding="cp1252", **options)

    _, declared = attempt(metadataonly=True)
    rows, width = max(declared.number_rows or 0, 0), max(declared.number_columns, 1)
    _check(file, rows * width)
    # A file need not declare its rows, so the limit is also put on what is read.
    cells, about = attempt(row_limit=max(32_000_000, 200 * file.size) // (8 * width) + 1)
    found = max(map(len, cells.values()), default=0)
    _check(file, found * width)
    if found < rows:
        raise file.error(f"the file declares {rows:,} rows but holds {found:,}. Get it again.")
    columns = [
        (name, _column(values, name, about, calendar), about.variable_value_labels.get(name, {}))
        for name, values in cells.items()
    ]
    return assemble(with_labels(columns))


def _column(values: Any, name: str, about: Any, calendar: Calendar) -> Column:
    if about.readstat_variable_types[name] == "string":
        column = text_column([value if isinstance(value, str) else None for value in values])
    else:
        column = number_column(np.array(values, dtype=np.float64))
        shown = about.original_variable_types.get(name) or ""
        if text := next((text for form, text in calendar.items() if re.fullmatch(form, shown, re.I)), None):
            column = as_dates(column, text)
    return replace(column, label=" ".join((about.column_names_to_labels.get(name) or "").split()))


def _check(file: File, cells: int) -> None:
    check_ratio(file, 8 * cells, file.size)
    check_size(file, 8 * cells)
