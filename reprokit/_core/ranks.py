"""Ranks. Importing scipy.stats for them would cost more time than most analyses take."""

from __future__ import annotations

import numpy as np

from .arrays import Floats


def midranks(values: Floats) -> Floats:
    """The ranks within a vector, or within each column of a matrix.

    Ties share their mean rank. A missing value has no rank, and is not counted.
    """
    order = np.argsort(values.T)
    ordered = np.take_along_axis(values.T, order, -1)
    opens = np.ones(order.shape, dtype=bool)
    opens[..., 1:] = ordered[..., 1:] != ordered[..., :-1]
    runs = np.flatnonzero(opens)
    lengths = np.diff(runs, append=opens.size)
    shared = runs % len(values) + (lengths + 1) / 2
    ranks = np.empty(order.shape)
    np.put_along_axis(ranks, order, np.repeat(shared, lengths).reshape(order.shape), -1)
    return np.where(np.isnan(values), np.nan, ranks.T)
