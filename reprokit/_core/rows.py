"""Rows of data as the statistics receive them, whatever they were read from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints, two_sum


@dataclass(frozen=True, eq=False)
class Sample:
    """An n × p matrix of observations, with NaN for a missing cell.

    ``rows`` holds each row's 1-based number before any incomplete row was dropped, and ``labels``
    its date or name. ``low`` is what conversion to doubles lost: the data are ``values + low``.
    """

    values: Floats
    names: tuple[str, ...]
    rows: Ints
    labels: Sequence[str] | None = None
    low: Floats | None = None

    def centred(self) -> tuple[Floats, Floats, Floats]:
        """Deviations from the mean, the mean, and its low part. The rows must be complete."""
        origin = self.values[0]
        deviations = self.values - origin
        if self.low is not None:
            deviations += self.low
        shift = deviations.mean(axis=0)
        deviations -= shift
        return deviations, *two_sum(origin, shift)

    def take(self, which: slice | np.ndarray) -> Sample:
        """The rows chosen by a slice, a mask or positions."""
        labels = self.labels
        if labels is not None:
            labels = labels[which] if isinstance(which, slice) else np.asarray(labels, object)[which].tolist()
        low = None if self.low is None else self.low[which]
        return Sample(self.values[which], self.names, self.rows[which], labels, low)


@dataclass(frozen=True, eq=False)
class Numeric:
    """A column of numbers, ``values + low``, with NaN for a missing cell."""

    values: Floats
    low: Floats | None = None


@dataclass(frozen=True, eq=False)
class Factor:
    """A column of levels. ``codes`` index ``levels``, and −1 is a missing cell.

    ``ordered`` says that the source fixed the order of the levels, as an R factor does. Otherwise
    they are sorted: as numbers if all are numbers, else alphabetically.
    """

    codes: Ints
    levels: tuple[str, ...]
    ordered: bool = False


@dataclass(frozen=True, eq=False)
class Frame:
    """Named columns of equal length, and each row's 1-based number."""

    columns: Mapping[str, Numeric | Factor]
    rows: Ints


def level_order(levels: Sequence[str]) -> list[str]:
    """Levels as R's ``factor`` sorts them in an English locale."""
    try:
        return sorted(levels, key=float)
    except ValueError:
        return sorted(levels, key=lambda level: (level.casefold(), level.swapcase()))


def default_names(p: int) -> tuple[str, ...]:
    """V1, V2, ..., as R names columns."""
    return tuple(f"V{j + 1}" for j in range(p))
