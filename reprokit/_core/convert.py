"""Rows from the tables and arrays that Python callers pass."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .arrays import Floats, split_decimals
from .errors import StatsError
from .rows import Sample, default_names
from .text import row_list


def to_sample(data: Any, *, incomplete: bool = False) -> Sample:
    """Rows from a DataFrame, a Series, a mapping of columns or an array.

    Missing cells are refused unless ``incomplete``.
    """
    sample = data if isinstance(data, Sample) else _convert(data)
    if sample.values.size == 0:
        raise StatsError("the data have no rows or no columns.")
    if not np.isfinite(sample.values).all():
        for i, j in np.argwhere(np.isinf(sample.values))[:1]:
            raise StatsError(f"row {sample.rows[i]} of column '{sample.names[j]}' is infinite.")
        if not incomplete:
            rows = sample.rows[np.isnan(sample.values).any(axis=1)]
            raise StatsError(
                f"cells are missing in {row_list(rows)}. "
                "Drop the incomplete rows, or estimate from them with em."
            )
    return sample


def column_keys(data: Any) -> list[Any] | None:
    """The keys of a DataFrame, an Arrow table or a mapping of columns, and None for anything else."""
    if isinstance(data, Mapping):
        return list(data)
    return list(getattr(data, "column_names", data.columns)) if hasattr(data, "columns") else None


def text_labels(values: Any) -> list[str]:
    """A Series's index or a DataFrame's columns, if they are names. Numbers there are only positions."""
    keys = list(values.keys()) if hasattr(values, "iloc") else []
    return keys if all(isinstance(key, str) for key in keys) else []


def _convert(data: Any) -> Sample:
    if hasattr(data, "to_frame") and not hasattr(data, "columns"):
        data = data.to_frame()
    if (keys := column_keys(data)) is not None:
        names = tuple(map(str, keys))
        for name in (name for j, name in enumerate(names) if name in names[:j]):
            raise StatsError(f"two columns are named '{name}'. Rename one.")
        parts = [_numbers(data[key], f"column '{key}'") for key in keys]
        if not parts or len({part[0].shape for part in parts}) > 1 or parts[0][0].ndim != 1:
            raise StatsError("the data must be one or more columns of equal length.")
        values, low = (np.column_stack(side) for side in zip(*parts, strict=True))
    else:
        values, low = _numbers(data, "the data")
        if values.ndim not in (1, 2):
            raise StatsError("the data must have a row for each observation and a column for each variable.")
        if values.ndim == 1:
            values, low = values[:, None], low[:, None]
        names = default_names(values.shape[1])
    return Sample(values, names, np.arange(1, len(values) + 1), _labels(data), low if low.any() else None)


def _numbers(values: Any, what: str) -> tuple[Floats, Floats]:
    refusal = StatsError(f"{what} must hold only numbers, in rows of equal length.")
    try:
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(float), np.nan)
        array = np.asarray(values)
        if str(getattr(values, "dtype", "")).lower().startswith("categor") or array.dtype.kind not in "biufO":
            raise refusal
        if array.dtype == object:
            if any(isinstance(cell, str) for cell in array.flat):
                raise refusal
            if hasattr(values, "isna"):
                array = np.where(values.isna(), np.nan, array)
        return split_decimals(array)
    except (TypeError, ValueError):
        raise refusal from None


def _labels(data: Any) -> list[str] | None:
    """The dates or names in a DataFrame's index. Whole numbers there are not labels."""
    index = getattr(data, "index", None)
    if index is None or callable(index) or index.dtype.kind in "iu":
        return None
    return [str(label).removesuffix(" 00:00:00") for label in index]
