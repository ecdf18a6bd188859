"""Check and convert what callers pass, so that the arithmetic never sees raw input."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._core import linalg
from .._core.arrays import Floats, split_decimals
from .._core.errors import StatsError
from .._core.moments import Moments, default_names
from .._core.rows import Sample
from .._core.text import counted, find_name, listed, unknown


def as_sample(data: Any, *, incomplete: bool = False) -> Sample:
    """Rows from a DataFrame, a Series, a mapping of columns or an array.

    Missing cells are refused unless ``incomplete``.
    """
    if isinstance(data, Moments):
        raise StatsError("this method needs the rows of the data, and a summary does not have them.")
    sample = data if isinstance(data, Sample) else _convert(data)
    if sample.values.size == 0:
        raise StatsError("the data have no rows or no columns.")
    if not np.isfinite(sample.values).all():
        for i, j in np.argwhere(np.isinf(sample.values))[:1]:
            raise StatsError(f"row {sample.rows[i]} of column '{sample.names[j]}' is infinite.")
        if not incomplete:
            rows = sample.rows[np.isnan(sample.values).any(axis=1)]
            raise StatsError(
                f"cells are missing in {'row' if len(rows) == 1 else 'rows'} {listed(rows)}. "
                "Drop the incomplete rows, or estimate from them with em."
            )
    return sample


def as_moments(data: Any) -> Moments:
    return data if isinstance(data, Moments) else Moments.of(as_sample(data))


def has_names(data: Any) -> bool:
    """Whether the caller named the columns, so that they must be matched by name."""
    if isinstance(data, Moments | Sample):
        return data.names != default_names(len(data.names))
    return isinstance(data, Mapping) or hasattr(data, "columns")


def require_usable(moments: Moments, within: str = "") -> None:
    """Refuse a sample whose covariance matrix has no inverse."""
    if moments.n <= moments.p:
        raise StatsError(
            f"too few rows{within}: n = {moments.n} with p = {counted(moments.p, 'variable')}. "
            f"At least {moments.p + 1} rows are needed; add rows or analyse fewer variables."
        )
    linalg.require_independent(moments.root, moments.names, within)


def as_vector(values: Any, names: Sequence[str], option: str) -> tuple[Floats, Floats]:
    """One finite number for each variable, as doubles and their low parts. None is zero.

    A mapping or a Series with named rows is matched by name.
    """
    if values is None:
        return np.zeros(len(names)), np.zeros(len(names))
    if hasattr(values, "keys") and all(isinstance(key, str) for key in values.keys()):  # noqa: SIM118
        values = _by_name(dict(values), names, option)
    try:
        high, low = map(np.atleast_1d, split_decimals(values))
    except (TypeError, ValueError):
        raise StatsError(f"{option} must be a list of numbers.", option=option) from None
    if np.ndim(values) == 0 and high[0] == 0:
        return as_vector(None, names, option)
    if high.shape != (len(names),):
        raise StatsError(
            f"{option} has {counted(high.size, 'value')} for {counted(len(names), 'variable')} "
            f"({listed(names)}). Give a list with one for each.",
            option=option,
        )
    if not np.isfinite(high).all():
        raise StatsError(f"{option} must be finite.", option=option)
    return high, low


def check_alpha(alpha: float) -> float:
    if not 0 < alpha < 1:
        raise StatsError(f"alpha is {alpha}, but must lie between 0 and 1.", option="alpha")
    return float(alpha)


def check_choice(value: str, choices: Sequence[str], option: str) -> None:
    if value not in choices:
        raise StatsError(unknown(option, str(value), choices), option=option)


def _by_name(values: Mapping[str, Any], names: Sequence[str], option: str) -> list[Any]:
    found = {}
    for key, value in values.items():
        name = find_name(key, names)
        if name is None:
            raise StatsError(f"{option}: {unknown('variable', key, names)}", option=option)
        found[name] = value
    absent = [name for name in names if name not in found]
    if absent:
        raise StatsError(f"{option} has no value for {listed(absent)}.", option=option)
    return [found[name] for name in names]


def _convert(data: Any) -> Sample:
    if hasattr(data, "to_frame") and not hasattr(data, "columns"):
        data = data.to_frame()
    if isinstance(data, Mapping) or hasattr(data, "columns"):
        keys = list(data if isinstance(data, Mapping) else data.columns)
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
