"""Tables from typed columns: DataFrames, arrays and mappings, whether given or read by a library."""

from __future__ import annotations

import datetime
import numbers
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from .._core.arrays import split_decimals
from .._core.errors import DataError
from .._core.moments import default_names
from .._core.rows import Numeric
from .._core.text import normal_name
from .table import ROW_NAMES, Column, Table, factor_of, number_column, recode


def table_of(data: Any) -> Table:
    if hasattr(data, "to_frame") and not hasattr(data, "columns"):
        data = data.to_frame()
    pairs = [(normal_name(str(name)), values) for name, values in _named_columns(data)]
    columns = _index(data)
    for name, values in pairs:
        if name in columns:
            raise DataError(f"two columns are named '{name}'. Rename one.")
        columns[name] = column_of(values, name)
    sizes = {len(column.missing()) for column in columns.values()}
    if len(sizes) != 1:
        raise DataError("the data must be one or more columns of equal length.")
    return Table(columns, sizes.pop())


def _named_columns(data: Any) -> list[tuple[Any, Any]]:
    if hasattr(data, "iloc") and list(data.columns) == list(range(data.shape[1])):
        data = data.set_axis(default_names(data.shape[1]), axis=1)
    if isinstance(data, Mapping) or hasattr(data, "iloc"):
        return list(data.items())
    if hasattr(data, "columns"):
        return [(name, data[name]) for name in getattr(data, "column_names", data.columns)]
    array = data if isinstance(data, np.ndarray) else np.array(data, dtype=object)
    if array.dtype.names:
        return [(name, array[name]) for name in array.dtype.names]
    if array.ndim not in (1, 2):
        raise DataError("the data must be a DataFrame, a mapping of columns, or rows of equal length.")
    array = array[:, None] if array.ndim == 1 else array
    return list(zip(default_names(array.shape[1]), array.T, strict=True))


def _index(data: Any) -> dict[str, Column]:
    """A DataFrame's dates or names. Whole numbers there only count the rows."""
    if not hasattr(data, "iloc") or data.index.dtype.kind in "iu":
        return {}
    name = data.index.name if data.index.name and data.index.name not in data.columns else ROW_NAMES
    return {str(name): Column("row names", levels=factor_of([_text(label) for label in data.index]))}


def column_of(values: Any, name: str) -> Column:
    if hasattr(values, "isna"):
        if str(values.dtype) == "category":
            levels = [_text(level) for level in values.cat.categories]
            return Column("text", levels=recode(values.cat.codes.to_numpy(), levels, ordered=True))
        if values.dtype.kind in "iuf":
            return number_column(values.to_numpy(dtype=np.float64, na_value=np.nan))
        values = np.where(values.isna(), None, values.astype(object))
    elif np.ma.isMaskedArray(values):
        values = np.where(np.ma.getmaskarray(values), None, values.data.astype(object))
    array = np.array(values, dtype=object) if isinstance(values, list | tuple) else np.asarray(values)
    if array.ndim != 1 or any(isinstance(cell, list | tuple) for cell in array[:1]):
        raise DataError(f"column '{name}' must hold one value for each row, in rows of equal length.")
    if array.dtype.kind in "iuf":
        return number_column(array.astype(np.float64))
    return _mixed((array.astype("datetime64[us]") if array.dtype.kind == "M" else array).tolist())


def _mixed(cells: list[Any]) -> Column:
    cells = [None if isinstance(cell, float) and cell != cell else cell for cell in cells]
    present = [cell for cell in cells if cell is not None]
    if present and all(isinstance(cell, bool | np.bool_) for cell in present):
        truth = np.array([np.nan if cell is None else float(cell) for cell in cells])
        return Column("text", Numeric(truth), factor_of([_text(cell) for cell in cells]))
    is_number = [isinstance(cell, numbers.Real | Decimal) for cell in cells]
    if 2 * sum(is_number) < len(present):
        dated = all(isinstance(cell, datetime.date) for cell in present)
        return Column("date" if dated else "text", levels=factor_of([_text(cell) for cell in cells]))
    kept = [cell if fits else np.nan for cell, fits in zip(cells, is_number, strict=True)]
    unreadable = {i: str(cell) for i, cell in enumerate(cells) if cell is not None and not is_number[i]}
    parsed = number_column(*split_decimals(np.array(kept, dtype=object)))
    return Column("number", parsed.numbers, unreadable=unreadable)


def _text(cell: Any) -> str | None:
    if isinstance(cell, bool | np.bool_):
        return str(cell).upper()
    if isinstance(cell, bytes):
        cell = cell.decode(errors="replace")
    return None if cell is None else normal_name(str(cell)).removesuffix(" 00:00:00") or None
