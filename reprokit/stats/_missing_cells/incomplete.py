"""Rows with missing cells, and the normal distribution of those cells given the rest of their row."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Floats, Ints, two_sum
from ..._core.errors import StatsError
from ..._core.moments import Moments
from ..._core.rows import Sample
from ..._core.text import counted, listed, row_list
from .._distances import deviations, require_in_range
from .._inputs import require_usable

# A batch's blocks have at most about this many cells, however many cells its rows lack.
_BATCH_CELLS = 250_000
_PATTERNS_KEPT = 12


class _Batch(NamedTuple):
    """Neighbouring rows that each lack k cells. ``patterns[which]`` has each row's k columns,
    and ``cells`` their positions among all cells of the incomplete rows."""

    cells: Ints
    patterns: Ints
    which: Ints
    counts: Ints


class Filled(NamedTuple):
    """The incomplete rows less the mean, and sums over them of the missing cells' conditional
    covariance matrices and of those matrices' log-determinants. The first axis is the chain."""

    deviations: Floats
    cov: Floats
    log_det: float


class Incomplete:
    """A sample standardised by its observed means and standard deviations (divisor n).

    Complete rows are reduced to their sums. The others are sorted by the number of cells they lack,
    so that thousands of patterns take a few calls on stacks of small matrices.
    """

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self.n, self.p = sample.values.shape
        self.missing = np.isnan(sample.values)
        self.counts = self.n - self.missing.sum(axis=0)
        z = self._standardise()
        self.start = Moments.of(Sample(z, sample.names, sample.rows))
        require_usable(self.start)
        lacking = self.missing.sum(axis=1)
        whole = z[lacking == 0]
        self.complete = len(whole)
        self._sums, self._products = whole.sum(axis=0), whole.T @ whole
        packed = np.ascontiguousarray(np.packbits(self.missing, axis=1))
        keys = packed.view(np.dtype((np.void, packed.shape[1]))).ravel()
        _, self._examples, pattern, self._frequencies = np.unique(keys, True, True, True)
        self.order = np.lexsort((pattern, lacking))[self.complete :]
        self._z, self._observed = z[self.order], ~self.missing[self.order]
        self._batches = list(self._batch(lacking[self.order], pattern[self.order]))

    @property
    def patterns(self) -> int:
        return len(self._frequencies)

    def commonest_patterns(self) -> list[tuple[int, list[bool]]]:
        """The number of rows with each pattern, and which of its cells are missing."""
        common = np.argsort(-self._frequencies, kind="stable")[:_PATTERNS_KEPT]
        return [(int(self._frequencies[i]), self.missing[self._examples[i]].tolist()) for i in common]

    def unpaired(self) -> list[str]:
        """The pairs of variables that no row has together."""
        if self.complete:
            return []
        seen, names = self._observed.astype(float), self.sample.names
        return [f"'{names[i]}' and '{names[j]}'" for i, j in np.argwhere(np.triu(seen.T @ seen == 0))]

    def to_units(self, mean: Floats) -> Floats:
        return self.centre + (self.centre_low + mean * self.scale)

    def cov_to_units(self, cov: Floats) -> Floats:
        return cov * np.outer(self.scale, self.scale)

    def fill(self, mean: Floats, precision: Floats, rng: np.random.Generator | None = None) -> Filled:
        """Put its conditional mean in each missing cell or, given ``rng``, a draw from its distribution.

        With K = Σ⁻¹, the missing part M of a row has covariance (K_MM)⁻¹ and mean
        μ_M − (K_MM)⁻¹K_MO(x_O − μ_O), so only blocks as small as M are factorised.
        """
        filled = self._z - mean[:, None, :]
        filled *= self._observed
        flat, pull = (each.reshape(len(mean), -1) for each in (filled, filled @ precision))
        cov, log_det = np.zeros(self.p**2), 0.0
        for cells, patterns, which, counts in self._batches:
            left, right = patterns[:, :, None], patterns[:, None, :]
            factor = np.linalg.cholesky(precision[:, left, right])
            root = np.linalg.solve(factor, np.eye(patterns.shape[1])[None, None])
            own = root.take(which, axis=1)
            white = -np.einsum("crij,crj->cri", own, pull.take(cells, axis=1))
            if rng is None:
                blocks = root[0].mT @ root[0] * counts[:, None, None]
                cov += np.bincount((left * self.p + right).ravel(), blocks.ravel(), self.p**2)
                log_det -= 2 * counts @ np.log(np.diagonal(factor[0], axis1=1, axis2=2)).sum(axis=1)
            else:
                white += rng.standard_normal(white.shape)
            flat[:, cells] = np.einsum("crij,cri->crj", own, white)
        return Filled(flat.reshape(filled.shape), cov.reshape(self.p, self.p), log_det)

    def statistics(self, mean: Floats, filled: Floats) -> tuple[Floats, Floats]:
        """The sums, and sums of squares and products, of all rows about ``mean``, for each chain."""
        cross = self._sums[:, None] * mean[:, None, :]
        whole = self._products - cross - cross.mT + self.complete * mean[:, :, None] * mean[:, None, :]
        return self._sums - self.complete * mean + np.einsum("crj->cj", filled), whole + filled.mT @ filled

    def cells(self, mean: Floats, filled: Floats) -> Floats:
        """One chain's values for the missing cells, in the data's units, row by row."""
        back = np.argsort(self.order)
        return self.to_units(mean + filled[back])[~self._observed[back]]

    def _standardise(self) -> Floats:
        sample = self.sample
        scarce = [f"'{name}'" for name, count in zip(sample.names, self.counts, strict=True) if count < 2]
        if scarce:
            raise StatsError(
                f"fewer than 2 values are observed in {listed(scarce)}, so no variance can be estimated. "
                f"Leave {'it' if len(scarce) == 1 else 'them'} out.",
                option="variables",
            )
        leading = self.missing.argmin(axis=0), np.arange(self.p)
        origin = sample.values[leading]
        z = deviations(sample, origin, 0 * origin)
        # Taken from its first value, a constant column is exactly zero.
        first = z[leading]
        z -= first
        z[self.missing] = 0.0
        require_in_range(z)
        shift = z.sum(axis=0) / self.counts
        z -= shift
        z[self.missing] = 0.0
        self.scale = np.sqrt(np.einsum("ij,ij->j", z, z) / self.counts)
        self.centre, self.centre_low = two_sum(origin, first + shift)
        return z / np.where(self.scale > 0, self.scale, np.inf)

    def _batch(self, lacking: Ints, pattern: Ints) -> Iterator[_Batch]:
        for k, start, count in zip(*np.unique(lacking, return_index=True, return_counts=True), strict=True):
            size = max(1, _BATCH_CELLS // k**2)
            for begin in range(start, start + count, size):
                rows = np.arange(begin, min(begin + size, start + count))
                _, first, which, counts = np.unique(pattern[rows], True, True, True)
                columns = np.nonzero(~self._observed[rows[first]])[1].reshape(-1, k)
                yield _Batch(rows[:, None] * self.p + columns[which], columns, which, counts)

    def notes(self) -> tuple[str, ...]:
        cells, empty = int(self.missing.sum()), self.sample.rows[self.missing.all(axis=1)]
        if not cells:
            return ("No cell is missing.",)
        notes = [
            f"{counted(cells, 'cell')} in {counted(self.n - self.complete, 'row')} of {self.n:,} "
            f"{'is' if cells == 1 else 'are'} missing. They are taken to be missing at random: whether a "
            "cell is missing may depend on the observed values, but not on its own."
        ]
        if len(empty):
            notes.append(
                f"Nothing is observed in {row_list(empty)}. Such a row counts in n and adds no information."
            )
        return tuple(notes)
