"""The search for the h rows whose covariance matrix has the least determinant.

This is FAST-MCD (Rousseeuw and Van Driessen 1999, A fast algorithm for the minimum covariance
determinant estimator), with all candidates advanced together as stacks of matrices.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Floats, Ints
from ..._core.linalg import DEPENDENT

_RANDOM_STARTS = 500
_EXHAUSTIVE_STARTS = 5000
# Each round takes the best candidates so far to convergence on more rows: (rows, candidates).
_ROUNDS = ((1500, 50), (5000, 30), (30_000, 10), (math.inf, 1))
_MOST_STEPS = 200
_BATCH_CELLS = 1_000_000


class _Fits(NamedTuple):
    """Each candidate's mean, root of cross-products, and log determinant (−∞ if singular)."""

    centres: Floats
    roots: Floats
    log_dets: Floats

    def take(self, which: np.ndarray) -> _Fits:
        return _Fits(*(part[which] for part in self))

    def best(self, count: int) -> _Fits:
        """The lowest determinants. Equal ones are one subset reached twice, unless singular."""
        order = np.argsort(self.log_dets, kind="stable")
        ranked = self.log_dets[order]
        repeated = np.isfinite(ranked[1:]) & (ranked[1:] == ranked[:-1])
        return self.take(order[np.append(True, ~repeated)][:count])


def is_random(n: int, p: int) -> bool:
    """Whether the starts are drawn at random, because there are too many to try them all."""
    return p > 1 and math.comb(n, p + 1) > _EXHAUSTIVE_STARTS


def best_subset(x: Floats, h: int, seed: int) -> Ints | None:
    """The positions of the best h rows found, in order, or None if the data give no regular start.

    The columns must be centred and of about unit spread. A singular subset, which none can beat, is
    returned like any other.
    """
    n, p = x.shape
    if p == 1:
        return _tightest_run(x[:, 0], h)
    rng = np.random.default_rng(seed)
    shuffle = rng.permutation(n)
    x = x[shuffle]

    def share(rows: float) -> tuple[Floats, int]:
        size = int(min(n, rows))
        return x[:size], -(-h * size // n)

    fits = _starts(*share(_ROUNDS[0][0]), rng)
    if not len(fits.log_dets):
        return None
    fits = _concentrate(*share(_ROUNDS[0][0]), fits, 2)
    for rows, candidates in _ROUNDS:
        fits = _concentrate(*share(rows), fits.best(candidates), _MOST_STEPS)
        if rows >= n:
            break
    return np.sort(shuffle[_nearest(x, h, fits.best(1))[0]])


def _tightest_run(x: Floats, h: int) -> Ints:
    """The exact solution for one variable: the h consecutive order statistics of least variance."""
    order = np.argsort(x, kind="stable")
    ordered, middle = x[order], len(x) // 2

    def run_sums(terms: Floats) -> Floats:
        # Every run holds the middle value. Summing outwards from it keeps outliers out of the others.
        below, above = terms[:middle][::-1].cumsum()[::-1], terms[middle:].cumsum()
        partial = np.concatenate([-below, [0.0], above])
        return partial[h:] - partial[:-h]

    squares = run_sums(ordered**2) - run_sums(ordered) ** 2 / h
    tied = np.flatnonzero(squares <= squares.min() + 1e-12 * abs(squares.min()))
    first = tied[(len(tied) - 1) // 2]
    return np.sort(order[first : first + h])


def _starts(x: Floats, h: int, rng: np.random.Generator) -> _Fits:
    """Fits to p + 1 rows. A singular one takes in more rows, and is given up if h do not help."""
    n, p = x.shape
    if is_random(n, p):
        keys = rng.random((_RANDOM_STARTS, n))
    else:
        chosen = np.array(list(itertools.combinations(range(n), p + 1)))
        keys = rng.random((len(chosen), n))
        np.put_along_axis(keys, chosen, -1.0, axis=1)
    orders = np.argsort(keys, axis=1, kind="stable")
    size = p + 1
    fits = _fit(x, orders[:, :size])
    while size < h and (singular := np.flatnonzero(np.isinf(fits.log_dets))).size:
        size = min(h, size + 1 + (size - p) // 4)
        for batch in _batches(singular, x):
            for part, grown in zip(fits, _fit(x, orders[batch, :size]), strict=True):
                part[batch] = grown
    return fits.take(np.isfinite(fits.log_dets))


def _concentrate(x: Floats, h: int, start: _Fits, steps: int) -> _Fits:
    """C-steps: refit each candidate to its h nearest rows, which never raises the determinant.

    One that turns singular keeps its last regular fit. That leads back to the same rows, and lets a
    later round see whether the hyperplane holds h rows of all the data.
    """
    fits = _Fits(start.centres.copy(), start.roots.copy(), np.full(len(start.centres), np.inf))
    moving = np.ones(len(fits.log_dets), dtype=bool)
    for _ in range(steps):
        for batch in _batches(np.flatnonzero(moving), x):
            new = _fit(x, _nearest(x, h, fits.take(batch)))
            regular = np.isfinite(new.log_dets)
            moving[batch] = regular & (new.log_dets < fits.log_dets[batch])
            fits.log_dets[batch] = new.log_dets
            fits.centres[batch[regular]] = new.centres[regular]
            fits.roots[batch[regular]] = new.roots[regular]
        if not moving.any():
            break
    return fits


def _nearest(x: Floats, h: int, fits: _Fits) -> Ints:
    """For each fit, the positions of the h rows of least Mahalanobis distance, in order."""
    # One product with R⁻¹ is several times faster than substitution, and only ranks the rows.
    scores = (x - fits.centres[:, None, :]) @ np.linalg.solve(fits.roots, np.eye(x.shape[1]))
    distances = np.einsum("kij,kij->ki", scores, scores)
    # Ties go to the earlier row: argpartition would settle them differently on different processors.
    edge = np.partition(distances, h - 1, axis=1)[:, h - 1 : h]
    inside, tied = distances < edge, distances == edge
    inside |= tied & (tied.cumsum(axis=1) <= h - inside.sum(axis=1, keepdims=True))
    return np.nonzero(inside)[1].reshape(-1, h)


def _fit(x: Floats, subsets: Ints) -> _Fits:
    origins = x[subsets[:, 0]]
    # Taking out a row first leaves exact zeros in a constant column.
    deviations = x[subsets] - origins[:, None, :]
    shifts = np.einsum("kij->kj", deviations) / subsets.shape[1]
    deviations -= shifts[:, None, :]
    roots = np.asarray(np.linalg.qr(deviations, mode="r"))
    pivots = np.abs(np.diagonal(roots, axis1=1, axis2=2))
    regular = (pivots > DEPENDENT * np.linalg.norm(roots, axis=1)).all(axis=1)
    log_dets = np.full(len(roots), -np.inf)
    log_dets[regular] = 2 * np.log(pivots[regular]).sum(axis=1)
    return _Fits(origins + shifts, roots, log_dets)


def _batches(candidates: Ints, x: Floats) -> list[Ints]:
    size = max(1, _BATCH_CELLS // x.size)
    return [candidates[first : first + size] for first in range(0, len(candidates), size)]
