"""Distances of rows from a mean, and what a pass over many rows keeps of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from .._core import linalg
from .._core.arrays import Floats, Ints
from .._core.errors import beyond_range
from .._core.moments import Moments
from .._core.rows import Sample

# Each call starts a new pass over the same rows, in chunks.
Chunks: TypeAlias = Callable[[], Iterable[Sample]]

# Work is done on pieces of about this many cells, which bounds the size of temporary arrays.
PIECE_CELLS = 1_000_000


def deviations(sample: Sample, mean: Floats, mean_low: Floats) -> Floats:
    """Each row less the mean, with no digits lost to an offset that the two share."""
    with np.errstate(over="ignore"):
        return (sample.values - mean) + (-mean_low if sample.low is None else sample.low - mean_low)


def squared_distances(root: Floats, rows: Floats) -> Floats:
    """d′(R′R)⁻¹d for each row d."""
    white = linalg.whiten(root, rows.T)
    with np.errstate(over="ignore"):
        distances = np.einsum("ij,ij->j", white, white)
    if not np.isfinite(distances).all():
        raise beyond_range("large")
    return distances


def require_in_range(deviations: Floats) -> None:
    """Refuse columns whose squares would overflow or vanish."""
    sizes = np.abs(deviations).max(axis=0)
    if not (sizes < 1e140).all():
        raise beyond_range("large")
    if ((sizes > 0) & (sizes < 1e-140)).any():
        raise beyond_range("small")


def cov_root(moments: Moments) -> Floats:
    """The upper-triangular R with R′R = S."""
    return moments.root / np.sqrt(moments.n - 1)


def pieces(samples: Iterable[Sample]) -> Iterator[Sample]:
    """The same rows in chunks of bounded size."""
    for sample in samples:
        if sample.values.size <= PIECE_CELLS:
            yield sample
            continue
        size = max(1, PIECE_CELLS // len(sample.names))
        for start in range(0, len(sample.values), size):
            yield sample.take(slice(start, start + size))


def largest(values: Floats, most: int) -> Ints:
    """The positions of the largest values, largest first, and the earlier first among equals."""
    floor = np.partition(values, -most)[-most] if len(values) > most else -np.inf
    above = np.flatnonzero(values >= floor)
    return above[np.argsort(-values[above], kind="stable")[:most]]


def labels_at(sample: Sample, positions: Sequence[int] | Ints) -> list[str]:
    """The dates or names of these rows, or else their numbers."""
    labels = sample.rows if sample.labels is None else sample.labels
    return [str(labels[i]) for i in positions]
