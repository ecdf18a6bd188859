"""Kaiser's varimax rotation."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np

from ..._core.arrays import Floats

_MOST_SWEEPS = 1000


def varimax(loadings: Floats, *, normalise: bool = True) -> Floats:
    """The orthogonal T at which the squares of ``loadings @ T`` vary most within columns.

    The criterion can have several maxima, so the higher is taken of those that the two usual algorithms
    reach. ``normalise`` gives each row unit length first.
    """
    rows = _unit_rows(loadings) if normalise else loadings
    plain, other = (_by_planes(rows, start) for start in (np.eye(rows.shape[1]), rough_varimax(rows, False)))
    return other if _criterion(rows @ other) > _criterion(rows @ plain) + 1e-9 else plain


def rough_varimax(loadings: Floats, normalise: bool = True) -> Floats:
    """Horst's (1965) simultaneous iteration, stopped when a step gains under 10⁻⁵, as R stops it."""
    rows = _unit_rows(loadings) if normalise else loadings
    rotation, reached = np.eye(rows.shape[1]), 0.0
    for _ in range(_MOST_SWEEPS):
        rotated = rows @ rotation
        left, singular, right = np.linalg.svd(rows.T @ (rotated * (rotated**2 - (rotated**2).mean(axis=0))))
        rotation = left @ right
        if singular.sum() <= reached * (1 + 1e-5):
            break
        reached = singular.sum()
    return rotation


def _unit_rows(loadings: Floats) -> Floats:
    lengths = np.linalg.norm(loadings, axis=1, keepdims=True)
    return loadings / np.where(lengths > 0, lengths, 1)


def _criterion(rotated: Floats) -> float:
    return float((rotated**2).var(axis=0).sum())


def _by_planes(rows: Floats, start: Floats) -> Floats:
    """Kaiser (1958): turn each plane in turn by its best angle, which has a closed form."""
    p = len(rows)
    both = np.vstack([rows @ start, start]).T.copy()
    for _ in range(_MOST_SWEEPS):
        largest = 0.0
        for i, j in combinations(range(len(both)), 2):
            plane = both[i] + 1j * both[j]
            squares = plane[:p] ** 2
            gain = squares @ squares - squares.sum() ** 2 / p
            if abs(gain) > 1e-12:
                angle = math.atan2(gain.imag, gain.real) / 4
                plane *= complex(math.cos(angle), -math.sin(angle))
                both[i], both[j], largest = plane.real, plane.imag, max(largest, abs(angle))
        if largest < 1e-12:
            break
    return both[:, p:].T
