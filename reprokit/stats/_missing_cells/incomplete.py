"""Rows with missing cells, and the normal distribution of those cells given the rest of their row."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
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
# Blocks up to this size cost so little that the other side is not worth its extra products.
_SMALL_BLOCK = 4
_PATTERNS_KEPT = 12


class _Batch(NamedTuple):
    """Neighbouring rows that lack equally many cells. ``patterns[which]`` has each row's missing
    columns, or else its observed ones, and ``cells`` their positions among all incomplete rows' cells."""

    cells: Ints
    patterns: Ints
    which: Ints
    counts: Ints


class Filled(NamedTuple):
    """The incomplete rows less the mean, and sums over them of the missing cells' conditional
    covariance matrices and of those matrices' log-determinants."""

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
        self._lacking, self._pattern = lacking[self.order], pattern[self.order]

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

    def expect(self, mean: Floats, cov: Floats, precision: Floats, log_det: float) -> Filled:
        """Put its conditional mean in each missing cell. ``log_det`` is that of ``cov``.

        With K = Σ⁻¹, the missing part M of a row has covariance (K_MM)⁻¹ and mean
        μ_M − (K_MM)⁻¹K_MO(x_O − μ_O). In terms of the observed part O, these are
        Σ_MM − Σ_MO(Σ_OO)⁻¹Σ_OM and μ_M + Σ_MO(Σ_OO)⁻¹(x_O − μ_O). Each row takes the smaller block.
        """
        filled = (self._z - mean) * self._observed
        split, by_missing, by_observed = self._by_smaller_side
        dense, sparse = filled[:split], filled[split:]
        shifts, spread, log_dets = _solve_blocks(by_missing, precision, dense @ precision)
        dense -= shifts
        if not len(sparse):
            return Filled(filled, spread, -log_dets)
        weights, inverses, observed_log_dets = _solve_blocks(by_observed, cov, sparse)
        sparse += (weights @ cov) * ~self._observed[split:]
        spread = spread + len(sparse) * cov - cov @ inverses @ cov
        return Filled(filled, spread, len(sparse) * log_det - observed_log_dets - log_dets)

    def draw(self, mean: Floats, precision: Floats, rng: np.random.Generator) -> Floats:
        """Each chain's incomplete rows less its mean, with a draw in each missing cell."""
        filled = self._z - mean[:, None, :]
        filled *= self._observed
        flat, pull = (each.reshape(len(mean), -1) for each in (filled, filled @ precision))
        for cells, patterns, which, _ in self._by_missing:
            factor = np.linalg.cholesky(precision[:, patterns[:, :, None], patterns[:, None, :]])
            own = _lower_inverse(factor).take(which, axis=1)
            white = -np.einsum("crij,crj->cri", own, pull.take(cells, axis=1))
            white += rng.standard_normal(white.shape)
            flat[:, cells] = np.einsum("crij,cri->crj", own, white)
        return flat.reshape(filled.shape)

    def pattern_departures(self, mean: Floats, precision: Floats) -> tuple[float, int]:
        """Σ nⱼ dⱼ′(Σ_OO)⁻¹dⱼ over the patterns, where dⱼ is the mean of its observed cells less ``mean``.

        The second value counts those means.
        """
        starts = np.flatnonzero(np.diff(self._pattern, prepend=-1))
        sizes = np.diff(starts, append=len(self._pattern))
        seen = self._observed[starts]
        sums = np.add.reduceat(self._z, starts)
        scaled = (sums - sizes[:, None] * mean) * seen / np.sqrt(sizes)[:, None]
        whole = (self._sums - self.complete * mean) / np.sqrt(max(self.complete, 1))
        # With its missing cells filled, a row is as far from the mean as its observed part was.
        scaled -= _solve_blocks(_batches(~seen, starts), precision, scaled @ precision)[0]
        total = np.sum(scaled @ precision * scaled) + whole @ precision @ whole
        return float(total), int(seen.sum()) + (self.p if self.complete else 0)

    @property
    def work(self) -> int:
        """Roughly the multiplications in one E and M step."""
        blocks = np.minimum(self._lacking, self.p - self._lacking)[np.diff(self._pattern, prepend=-1) != 0]
        return int(np.sum((blocks + 10.0) ** 3)) + self.p**2 * (len(self._z) + 10 * self.p) // 10

    @cached_property
    def _by_missing(self) -> list[_Batch]:
        return list(_batches(~self._observed, self._pattern))

    @cached_property
    def _by_smaller_side(self) -> tuple[int, list[_Batch], list[_Batch]]:
        split = int(np.searchsorted(self._lacking, max(self.p // 2, _SMALL_BLOCK), side="right"))
        dense = _batches(~self._observed[:split], self._pattern[:split])
        return split, list(dense), list(_batches(self._observed[split:], self._pattern[split:]))

    def statistics(self, mean: Floats, filled: Floats) -> tuple[Floats, Floats]:
        """The sums, and sums of squares and products, of all rows about ``mean``, for each chain."""
        cross = self._sums[:, None] * mean[:, None, :]
        whole = self._products - cross - cross.mT + self.complete * mean[:, :, None] * mean[:, None, :]
        return self._sums - self.complete * mean + np.einsum("crj->cj", filled), whole + filled.mT @ filled

    def places(self) -> Ints:
        """The row number and the 1-based column of each missing cell, row by row."""
        rows, columns = np.nonzero(self.missing)
        return np.column_stack([self.sample.rows[rows], columns + 1])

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


def _batches(chosen: np.ndarray, pattern: Ints) -> Iterator[_Batch]:
    """The ``chosen`` cells of rows that are sorted by how many they have."""
    runs = np.unique(chosen.sum(axis=1), return_index=True, return_counts=True)
    for k, start, count in zip(*runs, strict=True):
        size = max(1, _BATCH_CELLS // max(k, 1) ** 2)
        for begin in range(start, start + count if k else 0, size):
            rows = np.arange(begin, min(begin + size, start + count))
            _, first, which, counts = np.unique(pattern[rows], True, True, True)
            columns = np.nonzero(chosen[rows[first]])[1].reshape(-1, k)
            yield _Batch(rows[:, None] * chosen.shape[1] + columns[which], columns, which, counts)


def _solve_blocks(batches: Iterable[_Batch], matrix: Floats, right: Floats) -> tuple[Floats, Floats, float]:
    """For each row, solve with the block of ``matrix`` that its pattern picks out.

    Returns the solutions in the rows' own places, and the sums over the rows of the blocks' inverses, in
    their places too, and of their log-determinants.
    """
    p = len(matrix)
    solutions, inverses, log_dets = np.zeros(right.size), np.zeros(p * p), 0.0
    for cells, patterns, which, counts in batches:
        places = (patterns * p)[:, :, None] + patterns[:, None, :]
        factor = np.linalg.cholesky(matrix.take(places))
        root = _lower_inverse(factor)
        own = root.take(which, axis=0)
        solutions[cells] = np.einsum("rij,ri->rj", own, np.einsum("rij,rj->ri", own, right.take(cells)))
        inverses += np.bincount(places.ravel(), (root.mT @ root * counts[:, None, None]).ravel(), p * p)
        log_dets += 2 * counts @ np.log(np.diagonal(factor, axis1=1, axis2=2)).sum(axis=1)
    return solutions.reshape(right.shape), inverses.reshape(p, p), log_dets


def _lower_inverse(factor: np.ndarray) -> Floats:
    """The inverses of a stack of lower-triangular matrices, by substitution in all of them at once."""
    k = factor.shape[-1]
    if factor.size < 8 * k * k or not _SMALL_BLOCK < k <= 60:
        return np.asarray(np.linalg.inv(factor), np.float64)
    inverse = np.zeros_like(factor)
    pivots = 1 / np.diagonal(factor, axis1=-2, axis2=-1)
    scaled = factor * -pivots[..., None]
    inverse[..., range(k), range(k)] = pivots
    for i in range(1, k):
        inverse[..., i : i + 1, :i] = scaled[..., i : i + 1, :i] @ inverse[..., :i, :i]
    return inverse
