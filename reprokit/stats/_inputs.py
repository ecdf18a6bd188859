"""Check and convert what callers pass, so that the arithmetic never sees raw input."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from .._core import linalg
from .._core.arrays import Floats, is_number, split_decimals
from .._core.convert import column_keys, text_labels, to_sample
from .._core.errors import StatsError
from .._core.moments import Moments as Moments
from .._core.rows import Sample, default_names
from .._core.text import counted, find_name, listed, unknown


def as_sample(data: Any, *, incomplete: bool = False) -> Sample:
    refuse_summary(data)
    return to_sample(data, incomplete=incomplete)


def refuse_summary(data: Any) -> None:
    if isinstance(data, Moments):
        raise StatsError("this method needs the rows of the data, and a summary does not have them.")


def as_moments(data: Any) -> Moments:
    return data if isinstance(data, Moments) else Moments.of(as_sample(data))


def has_names(data: Any) -> bool:
    """Whether the caller named the columns, so that they must be matched by name."""
    if isinstance(data, Moments | Sample):
        return data.names != default_names(len(data.names))
    return column_keys(data) is not None


def match_by_name(first: Any, second: Any, names: tuple[Sequence[str], Sequence[str]]) -> bool:
    """Whether two tables' columns must be matched by name.

    Moments cannot tell V1, V2 from no names, but against V2, V1 they are names. An array has none.
    """
    if has_names(first) and has_names(second):
        return True
    labelled = (isinstance(data, Moments | Sample) or has_names(data) for data in (first, second))
    return all(labelled) and set(names[0]) == set(names[1])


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
    if isinstance(values, Mapping) or text_labels(values):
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


def require_scaled(weights: Floats, root: Floats, option: str) -> None:
    """Refuse rows of weights whose combinations would have variances beyond the range of doubles."""
    lengths = np.linalg.norm(root, axis=0)
    with np.errstate(over="ignore"):
        sizes = np.abs(weights) @ lengths
    if (sizes > 1e150).any() or ((sizes < 1e-150) & (weights[:, lengths > 0] != 0).any(axis=1)).any():
        raise StatsError(
            f"{option} has weights too large or too small to compute with. Rescale them.", option=option
        )


def check_share(value: float, option: str) -> float:
    if not is_number(value):
        raise StatsError(f"{option} is {value!r}, but must be a number between 0 and 1.", option=option)
    if not 0 < value < 1:
        raise StatsError(f"{option} is {value}, but must lie between 0 and 1.", option=option)
    return float(value)


def check_alpha(alpha: float) -> float:
    return check_share(alpha, "alpha")


def check_count(value: int, option: str, least: int, most: float = math.inf) -> int:
    if not (isinstance(value, Integral) and least <= value <= most):
        end = f"to {most:,}" if math.isfinite(most) else "up"
        raise StatsError(
            f"{option} is {value}, but must be a whole number from {least} {end}.", option=option
        )
    return int(value)


def check_seed(seed: int) -> int:
    return check_count(seed, "seed", 0, 2**63 - 1)


def check_choice(value: str, choices: Sequence[str], option: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise StatsError(unknown(option, str(value), choices), option=option)


def _by_name(values: Mapping[str, Any], names: Sequence[str], option: str) -> list[Any]:
    found = {}
    for key, value in values.items():
        name = find_name(str(key), names)
        if name is None:
            raise StatsError(f"{option}: {unknown('variable', str(key), names)}", option=option)
        found[name] = value
    absent = [name for name in names if name not in found]
    if absent:
        raise StatsError(f"{option} has no value for {listed(absent)}.", option=option)
    return [found[name] for name in names]
