"""The true levels of the tests on a filled table, by simulation under the null hypothesis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._core.arrays import Floats
from ..._core.errors import StatsError

MAX_SIMULATED_NUMBERS = 500_000_000

_BATCH = 500_000


def simulate_levels(
    criterion: str, p: int, df_error: int, tests: Sequence[tuple[float, Floats, float]], draws: int, seed: int
) -> list[float]:
    """How often each test rejects, when H = Σ wᵢzᵢzᵢ′ and E is an independent Wishart matrix.

    A test is a factor on H, its weights w and a critical value. All tests see the same draws, and Σ is
    the identity, on which the criteria do not depend.
    """
    weights = np.array([w for _, w, _ in tests])
    unit = (weights == 1).all(axis=0)
    # The directions that no test weights add up to one Wishart matrix, of at most p rows.
    plain = min(int(unit.sum()), p)
    weights = np.column_stack([np.ones((len(tests), plain)), weights[:, ~unit]])
    each = p * (p + weights.shape[1])
    if draws * each > MAX_SIMULATED_NUMBERS:
        raise StatsError(
            "with this many responses and missing rows, draws may be at most "
            f"{MAX_SIMULATED_NUMBERS // each:,}. Lower it, or set it to 0 for no simulation.",
            option="draws",
        )
    generator = np.random.default_rng(seed)
    rejections = np.zeros(len(tests))
    batch = max(1, _BATCH // each)
    for start in range(0, draws, batch):
        size = min(batch, draws - start)
        z = np.concatenate(
            [
                _bartlett(generator, size, p, int(unit.sum())),
                generator.standard_normal((size, int((~unit).sum()), p)),
            ],
            axis=1,
        )
        whitened = np.linalg.solve(_bartlett(generator, size, p, df_error).mT, z.mT)
        for i, (factor, _, critical) in enumerate(tests):
            statistics = _statistics(criterion, whitened * np.sqrt(factor * weights[i]))
            rejections[i] += np.sum(statistics < critical if criterion == "wilks" else statistics > critical)
    return (rejections / draws).tolist()


def _bartlett(generator: np.random.Generator, size: int, p: int, df: int) -> Floats:
    """Upper-triangular R, of min(p, df) rows, with R′R a Wishart matrix (Bartlett, 1933)."""
    rows = np.arange(min(p, df))
    root = np.triu(generator.standard_normal((size, len(rows), p)), 1)
    root[:, rows, rows] = np.sqrt(generator.chisquare(df - rows, (size, len(rows))))
    return root


def _statistics(criterion: str, a: Floats) -> Floats:
    """The criterion of each E = I and H = AA′."""
    if criterion == "hotelling_lawley":
        return np.einsum("ijk,ijk->i", a, a)
    h = a @ a.mT if a.shape[1] <= a.shape[2] else a.mT @ a
    total = np.eye(h.shape[1]) + h
    if criterion == "wilks":
        return np.exp(-np.linalg.slogdet(total)[1])
    return np.einsum("ijj->i", np.linalg.solve(total, h))
