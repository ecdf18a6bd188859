"""The means of many small subgroups and their pooled covariance matrix, in one pass."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats, Ints, two_sum
from ..._core.convert import column_keys
from ..._core.errors import StatsError
from ..._core.rows import Sample
from ..._core.text import counted, find_name, unknown
from .._distances import deviations, require_in_range
from .._inputs import as_sample


@dataclass(frozen=True)
class Grouped:
    """Rows, the position in ``names`` of each one's subgroup, and those names."""

    sample: Sample
    codes: Ints
    names: Sequence[object]

    def take(self, which: np.ndarray) -> Grouped:
        return Grouped(self.sample.take(which), self.codes[which], self.names)


@dataclass(frozen=True)
class Subgroups:
    """``means`` has a row for each subgroup, in order of first appearance. R′R is the SSCP within them."""

    means: Sample
    sizes: Ints
    mean: Floats
    mean_low: Floats
    root: Floats
    names: Sequence[object]

    def cov_root(self) -> Floats:
        """The root of the pooled covariance matrix, which must have an inverse."""
        n, m, p = int(self.sizes.sum()), len(self.sizes), len(self.root)
        if n - m < p:
            raise StatsError(
                f"{counted(n, 'row')} in {counted(m, 'subgroup')} leave {counted(n - m, 'degree')} of "
                f"freedom within them, and at least {p}, the number of variables, must remain. Use larger "
                "subgroups.",
                option="subgroup",
            )
        linalg.require_independent(self.root, self.means.names, " within the subgroups")
        return self.root / np.sqrt(n - m)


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


def as_grouped(data: Any, subgroup: Any) -> list[Grouped]:
    """Data in memory, by a column's name, a value for each row, or a number of consecutive rows."""
    if isinstance(subgroup, int | np.integer):
        return list(in_runs([as_sample(data)], int(subgroup)))
    if isinstance(subgroup, str):
        columns = {str(key): key for key in column_keys(data) or ()}
        found = find_name(subgroup, list(columns))
        if found is None:
            raise StatsError(unknown("column", subgroup, columns), option="subgroup")
        subgroup = data[columns.pop(found)]
        data = {name: data[key] for name, key in columns.items()}
    sample = replace(as_sample(data), labels=None)
    if np.ndim(subgroup) != 1 or len(subgroup) != len(sample.rows):
        raise StatsError(
            f"subgroup must be a column's name, a size, or a value for each of the {len(sample.rows):,} "
            "rows.",
            option="subgroup",
        )
    names: dict[object, int] = {}
    codes = np.array([names.setdefault(name, len(names)) for name in subgroup])
    for code in (code for name, code in names.items() if str(name) in ("None", "nan", "<NA>", "NaT")):
        raise StatsError(f"row {sample.rows[codes == code][0]} has no subgroup.", option="subgroup")
    return [Grouped(sample, codes, [str(name).removesuffix(" 00:00:00") for name in names])]


def pool(chunks: Iterable[Grouped], before: int = 0) -> Subgroups:
    """A subgroup's rows may lie anywhere. Its label is that of its first row, or else its name.

    The subgroups are numbered on from those ``before`` them.
    """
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
    order = before + np.arange(1, len(size) + 1)
    named = labels != list(map(str, order))
    return Subgroups(
        Sample(high, variables, order, labels if named else None, low),
        size.astype(np.int64),
        *two_sum(origin, size @ mean / size.sum()),
        linalg.qr_root(np.vstack([*roots, root])),
        list(numbers),
    )


def _merge(values: Floats, weights: Floats, codes: Ints) -> tuple[Floats, Floats, Floats]:
    # Measured from a member of its own subgroup, a value that is constant there leaves exactly zero.
    anchors = values[np.unique(codes, return_index=True)[1]]
    within = values - anchors[codes]
    sizes = np.bincount(codes, weights).astype(float)
    shifts = np.column_stack([np.bincount(codes, weights * column) for column in within.T]) / sizes[:, None]
    within = (within - shifts[codes]) * np.sqrt(weights)[:, None]
    return sizes, anchors + shifts, linalg.qr_root(within)
