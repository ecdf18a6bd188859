"""Tables from typed columns: DataFrames, arrays and mappings, whether given or read by a library."""

from __future__ import annotations

import datetime
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from .._core.arrays import Floats, split_decimals
from .._core.errors import DataError
from .._core.rows import Numeric, default_names
from .._core.text import normal_name
from .detect.cells import Stored
from .detect.columns import Cells, plan_columns, without_codes
from .table import ROW_NAMES, Column, DataTable, factor_of, number_column, recode

_NUMBERS = (numbers.Real, Decimal)


def table_of(data: Any) -> DataTable:
    if hasattr(data, "to_frame") and not hasattr(data, "columns"):
        data = data.to_frame()
    pairs = [(str(name), column_of(values, str(name))) for name, values in _named_columns(data)]
    return assemble([*_index(data).items(), *pairs])


def assemble(pairs: Iterable[tuple[str, Column]]) -> DataTable:
    columns: dict[str, Column] = {}
    for number, (name, column) in enumerate(pairs, 1):
        name = normal_name(name) or f"V{number}"
        if name in columns:
            raise DataError(f"duplicate name: two columns are called '{name}'. Rename one.")
        columns[name] = column
    sizes = {len(column.missing()) for column in columns.values()}
    if len(sizes) != 1:
        raise DataError("the data must be one or more columns of equal length.")
    return DataTable(columns, sizes.pop())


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
        values = values.tolist()
    array = np.array(values, dtype=object) if isinstance(values, list | tuple) else np.asarray(values)
    if array.ndim != 1 or any(isinstance(cell, list | tuple) for cell in array[:1]):
        raise DataError(f"column '{name}' must hold one value for each row, in rows of equal length.")
    if array.dtype.kind in "iuf":
        return number_column(array.astype(np.float64))
    return _mixed((array.astype("datetime64[us]") if array.dtype.kind == "M" else array).tolist())


def with_missing(table: DataTable, na: Sequence[str] | None) -> DataTable:
    """A typed table in which the spec's marks, such as −999, are missing cells."""
    columns = dict(table.columns)
    for name, column in table.columns.items() if na else ():
        marks = set(map(normal_name, na or ()))
        numbers, levels = column.numbers, column.levels
        numbers = numbers and replace(numbers, values=without_codes(numbers.values, list(marks)))
        if levels:
            codes = levels.codes
            if numbers and column.numbers:
                codes = np.where(np.isnan(numbers.values) > np.isnan(column.numbers.values), -1, codes)
            names = [None if level in marks else level for level in levels.levels]
            levels = recode(codes, names, ordered=levels.ordered)
        unreadable = {i: text for i, text in column.unreadable.items() if text not in marks}
        columns[name] = replace(column, numbers=numbers, levels=levels, unreadable=unreadable)
    return replace(table, columns=columns)


def truth_column(values: Floats) -> Column:
    codes = np.where(np.isnan(values), -1, values != 0)
    return Column("text", Numeric(values), recode(codes, ["FALSE", "TRUE"]))


def text_column(texts: Sequence[str | None], codes: np.ndarray | None = None) -> Column:
    """Text that its source typed as text. Digits there are labels, unless a typo is why they are text.

    ``codes`` index ``texts``, if those are not one for each row.
    """
    factor = factor_of([_text(text) for text in texts])
    factor = factor if codes is None else recode(np.append(factor.codes, -1)[codes], factor.levels)
    names = np.array([*factor.levels, ""], dtype=object)
    plan = plan_columns([""], [Cells(names[factor.codes[:2000]].tolist())], None)[0]
    if plan.kind == "number" or plan.doubt:
        read = Cells(names[factor.codes].tolist()).read(plan, ",", exact=False)
        if read.kind == "number" and not read.unreadable:
            return Column("text", read.numbers, factor, doubt=read.doubt)
        return read
    return Column("date" if plan.kind == "date" else "text", levels=factor)


def _mixed(cells: list[Any]) -> Column:
    cells = [None if isinstance(cell, float) and cell != cell else cell for cell in cells]
    present = [cell for cell in cells if cell is not None]
    if present and all(isinstance(cell, bool | np.bool_) for cell in present):
        return truth_column(np.array([np.nan if cell is None else float(cell) for cell in cells]))
    if present and all(isinstance(cell, datetime.date) for cell in present):
        return Column("date", levels=factor_of([_text(cell) for cell in cells]))
    if all(isinstance(cell, _NUMBERS) for cell in present):
        kept = np.array([np.nan if cell is None else cell for cell in cells], dtype=object)
        return number_column(*split_decimals(kept))
    if not any(isinstance(cell, _NUMBERS) for cell in present):
        return text_column([_text(cell) for cell in cells])
    texts = Cells([Stored(cell) if isinstance(cell, _NUMBERS) else _text(cell) or "" for cell in cells])
    return texts.read(plan_columns([""], [texts], None)[0], ",", exact=False)


def _text(cell: Any) -> str | None:
    if isinstance(cell, bool | np.bool_):
        return str(cell).upper()
    if isinstance(cell, bytes):
        cell = cell.decode(errors="replace")
    return None if cell is None else normal_name(str(cell)).removesuffix(" 00:00:00") or None
