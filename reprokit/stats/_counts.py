"""The check of an option that counts something, such as draws or iterations."""

from __future__ import annotations

import numpy as np

from .._core.errors import StatsError


def check_count(value: int, option: str, least: int, most: int) -> int:
    if not (isinstance(value, int | np.integer) and least <= value <= most):
        raise StatsError(
            f"{option} is {value}, but must be a whole number from {least} to {most:,}.", option=option
        )
    return int(value)
