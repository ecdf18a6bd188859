"""The columns that a formula names, from a source that streams them or from data in memory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal
from numbers import Integral, Number, Real
from typing import Any, Protocol

import numpy as np

from ..._core.arrays import split_decimals
from ..._core.convert import column_keys
from ..._core.errors import StatsError
from ..._core.rows import Factor, Frame, Numeric, default_names, level_order
from ..._core.text import find_name, row_list, unknown
from .._inputs import refuse_summary


class ColumnSource(Protocol):
    """The part of a data source that a model reads."""

    def column(self, name: str, option: str) -> str: ...

    def columns(self) -> Sequence[str]: ...

    def members(self, name: str) -> Sequence[str]: ...

    def frames(
        self,
        columns: Sequence[str],
        *,
        factors: Sequence[str] = (),
        incomplete: Sequence[str] = (),
        numbers: Sequence[str] = (),
    ) -> Iterator[Frame]: ...


def as_table(data: Any) -> ColumnSource:
    return data if hasattr(type(data), "frames") else _InMemory(data)


def level_text(value: Any) -> str:
    """A value as R would spell it as a level: 1 and not 1.0."""
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real | Decimal):
        return str(int(float(value))) if float(value).is_integer() else f"{float(value):.15g}"
    return str(value).removesuffix(" 00:00:00")


class _InMemory:
    """A DataFrame, a mapping of columns or an array."""

    def __init__(self, data: Any) -> None:
        refuse_summary(data)
        if isinstance(data, np.ndarray) and data.ndim == 2:
            data = dict(zip(default_names(data.shape[1]), data.T, strict=True))
        keys = column_keys(data)
        if keys is None:
            raise StatsError("the data must be a DataFrame, or a mapping from names to columns.")
        self.data = data
        self.keys = keys

    def columns(self) -> list[str]:
        return [str(key) for key in self.keys]

    def members(self, name: str) -> Sequence[str]:
        return ()

    def column(self, name: str, option: str) -> str:
        found = find_name(name, self.columns())
        if found is None:
            raise StatsError(unknown("column", name, self.columns()), option=option)
        if self.columns().count(found) > 1:
            raise StatsError(f"two columns are named '{found}'. Rename one.")
        return found

    def frames(
        self,
        columns: Sequence[str],
        *,
        factors: Sequence[str] = (),
        incomplete: Sequence[str] = (),
        numbers: Sequence[str] = (),
    ) -> Iterator[Frame]:
        keys = {name: self.keys[self.columns().index(self.column(name, "formula"))] for name in columns}
        read = {name: _column(self.data[key], name, name in factors) for name, key in keys.items()}
        gaps = {
            name: c.codes < 0 if isinstance(c, Factor) else np.isnan(c.values) for name, c in read.items()
        }
        sizes = {len(gap) for gap in gaps.values()}
        if len(sizes) > 1:
            raise StatsError("the data must be columns of equal length.")
        for name, gap in gaps.items():
            if gap.any() and name not in incomplete:
                raise StatsError(
                    f"column '{name}' has no value in {row_list(np.flatnonzero(gap) + 1)}. Drop the "
                    "incomplete rows. Where only whole response vectors are missing, missing_plot applies."
                )
        yield Frame(read, np.arange(1, sizes.pop() + 1))


def _column(values: Any, name: str, as_factor: bool) -> Numeric | Factor:
    if str(getattr(values, "dtype", "")) == "category":
        levels = tuple(level_text(level) for level in values.cat.categories)
        return Factor(values.cat.codes.to_numpy().astype(np.int64), levels, ordered=True)
    array = _cells(values)
    if array.ndim != 1:
        raise StatsError(f"column '{name}' must hold one value for each row.")
    if array.dtype.kind in "iuf" and not as_factor:
        return Numeric(array.astype(np.float64))
    distinct, which = _distinct(array, name)
    cells = [None if isinstance(cell, Number) and cell != cell else cell for cell in distinct]
    present = [cell for cell in cells if cell is not None]
    is_number = [isinstance(cell, Real | Decimal) and not isinstance(cell, bool) for cell in present]
    if all(is_number) and not as_factor:
        high, low = split_decimals(
            np.array([np.nan if cell is None else cell for cell in cells], dtype=object)
        )
        return Numeric(high[which], low[which])
    if any(is_number) and not as_factor:
        raise StatsError(
            f"column '{name}' mixes numbers with other values, such as '{present[is_number.index(False)]}'. "
            f"Correct them, or write factor({name}) if it is a factor."
        )
    texts = [None if cell is None else level_text(cell) for cell in cells]
    order = level_order([text for text in dict.fromkeys(texts) if text is not None])
    position = {level: code for code, level in enumerate(order)}
    codes = np.array([-1 if text is None else position[text] for text in texts], dtype=np.int64)
    return Factor(codes[which], tuple(order))


def _distinct(array: np.ndarray, name: str) -> tuple[list[Any], np.ndarray]:
    """The distinct values, and the position among them of each cell's."""
    if array.dtype.kind in "iuf":
        numbers, positions = np.unique(array, return_inverse=True)
        return numbers.tolist(), positions
    seen: dict[Any, int] = {}
    try:
        positions = np.array([seen.setdefault(cell, len(seen)) for cell in array.tolist()], dtype=np.int64)
    except TypeError:
        raise StatsError(f"column '{name}' must hold one value for each row.") from None
    return list(seen), positions


def _cells(values: Any) -> np.ndarray:
    """The values, with None or NaN for a missing one."""
    if isinstance(values, list | tuple):
        return np.array(values, dtype=object)
    if np.ma.isMaskedArray(values):
        return np.array(values.tolist(), dtype=object)
    array = np.asarray(values)
    if hasattr(values, "isna") and array.dtype.kind not in "iuf":
        return values.astype(object).where(~values.isna(), None).to_numpy()
    return array.astype("datetime64[us]") if array.dtype.kind == "M" else array
