"""The means of many small subgroups and their pooled covariance matrix, in one pass."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats, Ints, two_sum
from ..._core.errors import StatsError
from ..._core.rows import Sample
from .._distances import deviations, require_in_range


@dataclass(frozen=True)
class Grouped:
    """Rows, the position in ``names`` of each one's subgroup, and those names."""

    sample: Sample
    codes: Ints
    names: Sequence[object]


@dataclass(frozen=True)
class Subgroups:
    """``means`` has a row for each subgroup, in order of first appearance. R′R is the SSCP within them."""

    means: Sample
    sizes: Ints
    mean: Floats
    mean_low: Floats
    root: Floats


def in_runs(samples: Iterable[Sample], size: int) -> Iterator[Grouped]:
    """Subgroups of ``size`` consecutive rows. A dropped row leaves its subgroup one short."""
    if size < 2:
        raise StatsError(
            f"subgroup is {size}, but a subgroup needs at least 2 rows. Leave it out to chart single rows.",
            option="subgroup",
        )
    for sample in samples:
        runs, codes = np.unique((sample.rows - 1) // min(size, 2**62) + 1, return_inverse=True)
        yield Grouped(sample, codes, runs.tolist())


def pool(chunks: Iterable[Grouped]) -> Subgroups:
    """A subgroup's rows may lie anywhere. Its label is that of its first row, or else its name."""
    numbers: dict[object, int] = {}
    labels: list[str] = []
    ids, sizes, means, roots = [], [], [], []
    for chunk in chunks:
        sample = chunk.sample
        if not numbers:
            origin, variables = sample.values[0].copy(), sample.names
        present, first, codes = np.unique(chunk.codes, return_index=True, return_inverse=True)
        for k in np.argsort(first):
            name = chunk.names[present[k]]
            if numbers.setdefault(name, len(numbers)) == len(labels):
                labels.append(str(name) if sample.labels is None else sample.labels[first[k]])
        shifted = deviations(sample, origin, 0 * origin)
        require_in_range(shifted)
        size, mean, root = _merge(shifted, np.ones(len(codes)), codes)
        ids.append(np.array([numbers[chunk.names[code]] for code in present]))
        sizes.append(size)
        means.append(mean)
        roots.append(root)
    if not numbers:
        raise StatsError("the data have no rows.")
    # The parts of a subgroup that chunks have split are merged as rows were, weighted by their sizes.
    size, mean, root = _merge(np.vstack(means), np.concatenate(sizes), np.concatenate(ids))
    high, low = two_sum(origin, mean)
    order = np.arange(1, len(size) + 1)
    named = labels != list(map(str, order))
    return Subgroups(
        Sample(high, variables, order, labels if named else None, low),
        size.astype(np.int64),
        *two_sum(origin, size @ mean / size.sum()),
        linalg.qr_root(np.vstack([*roots, root])),
    )


def _merge(values: Floats, weights: Floats, codes: Ints) -> tuple[Floats, Floats, Floats]:
    # Measured from a member of its own subgroup, a value that is constant there leaves exactly zero.
    anchors = values[np.unique(codes, return_index=True)[1]]
    within = values - anchors[codes]
    sizes = np.bincount(codes, weights).astype(float)
    shifts = np.column_stack([np.bincount(codes, weights * column) for column in within.T]) / sizes[:, None]
    within = (within - shifts[codes]) * np.sqrt(weights)[:, None]
    return sizes, anchors + shifts, linalg.qr_root(within)
