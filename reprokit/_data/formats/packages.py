"""The data files of Stata, SPSS and SAS."""

from __future__ import annotations

import io
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._core.text import normal_name
from ..._spec.datasets import DataSpec
from ..._spec.unicode import WESTERN
from ..dialect import Dialect
from ..files import File
from ..in_memory import assemble, column_of
from ..table import Column, DataTable, recode
from .packing import check_ratio, check_size

# What pandas makes of a zero in a SAS transport file.
_XPORT_ZERO = 16.0**-65


def read_stata(content: bytes, file: File, spec: DataSpec) -> tuple[DataTable, Dialect]:
    frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
        sets = reader.value_labels()
        # pandas has no public way to say which set of labels a column uses.
        labels = {name: sets.get(used, {}) for name, used in zip(frame, reader._lbllist, strict=True)}
    return _table(frame, labels, "A Stata file."), Dialect("stata", plain=False)


def read_spss(content: bytes, file: File, spec: DataSpec) -> tuple[DataTable, Dialect]:
    try:
        import pyreadstat
    except ImportError:
        raise file.error(
            "reading SPSS files needs the extra 'spss'. Install it with: pip install pyreadstat"
        ) from None
    _, about = pyreadstat.read_sav(io.BytesIO(content), metadataonly=True)
    most = max(32_000_000, 200 * file.size) // (8 * max(about.number_columns, 1))
    # A file need not declare its rows, so the limit is also put on what is read.
    _check(file, about.number_rows or 0, about.number_columns)
    frame, about = pyreadstat.read_sav(io.BytesIO(content), row_limit=most + 1, encoding=spec.encoding)
    _check(file, *frame.shape)
    return _table(frame, about.variable_value_labels, "An SPSS file."), Dialect("spss", plain=False)


def read_sas(content: bytes, file: File, spec: DataSpec) -> tuple[DataTable, Dialect]:
    transport = content.startswith(b"HEADER RECORD")
    if transport and content.count(b"HEADER RECORD*******MEMBER") > 1:
        raise file.error("this transport file holds several data sets. Export the one to analyse alone.")
    with pd.read_sas(
        io.BytesIO(content), format="xport" if transport else "sas7bdat", iterator=True
    ) as reader:
        if transport:
            # pandas takes blank texts in the last rows for padding, and loses those rows.
            reader.nobs = -(-len(content[reader.record_start :].rstrip(b" ")) // reader.record_length)
        rows = reader.nobs if transport else reader.row_count
        _check(file, rows, len(reader.columns) if transport else reader.row_length // 8 + 1)
        frame = reader.read()
    if len(frame) != rows:
        raise file.error(f"the file declares {rows:,} rows but holds {len(frame):,}. Get it again.")
    for name in frame:
        if frame[name].dtype == object:
            decoded = (
                x.decode(spec.encoding or "utf-8", WESTERN) if isinstance(x, bytes) else x
                for x in frame[name]
            )
            frame[name] = list(decoded)
        elif transport:
            frame[name] = frame[name].mask(frame[name] == _XPORT_ZERO, 0.0)
    return _table(frame, {}, "A SAS file."), Dialect("xport" if transport else "sas", plain=False)


def _check(file: File, rows: int, columns: int) -> None:
    check_ratio(file, 8 * rows * columns, file.size)
    check_size(file, 8 * rows * columns)


def _table(frame: Any, labels: Mapping[str, Mapping[Any, str]], note: str) -> DataTable:
    pairs = [
        (str(name), _labelled(column_of(cells, name), labels.get(name, {}))) for name, cells in frame.items()
    ]
    return replace(assemble(pairs), notes=(note,))


def _labelled(column: Column, labels: Mapping[Any, str]) -> Column:
    """A column whose every value has a label is a factor, in the order of its codes. It keeps the codes."""
    if not labels or column.kind != "number" or column.numbers is None:
        return column
    values = column.numbers.values
    distinct, codes = np.unique(values, return_inverse=True)
    if any(value not in labels for value in distinct[~np.isnan(distinct)].tolist()):
        return column
    names = [normal_name(labels[value]) if value in labels else None for value in distinct.tolist()]
    return Column("text", column.numbers, recode(codes, names, ordered=True))
