"""The true level of missing-plot's naive and adjusted tests at a nominal 5%, over a grid of designs.

Each design tests β = 0, where all of a missing row's leverage bears on the hypothesis.
"""

from __future__ import annotations

import argparse
import itertools
import math

import numpy as np

from reprokit import stats

CRITERIA = ("hotelling_lawley", "wilks", "pillai")
LEVERAGES = (0.1, 0.3, 0.5, 0.8)
RESPONSES = (1, 2, 3, 5)
# Hypothesis degrees of freedom, and missing rows.
SHAPES = ((2, 1), (4, 1), (10, 1), (4, 3), (10, 3))


def design(p: int, m: int, missing: int, df_error: int, leverage: float) -> tuple[str, np.ndarray]:
    """A formula and its data: m orthonormal columns, and missing rows that each have this leverage."""
    rng = np.random.default_rng(0)
    x = np.linalg.qr(rng.normal(size=(m + df_error, m)))[0]
    observed = np.hstack([rng.normal(size=(len(x), p)), x])
    lost = np.hstack(
        [np.full((missing, p), np.nan), math.sqrt(leverage / (1 - leverage)) * np.eye(m)[:missing]]
    )
    return f"cbind({', '.join(f'V{j + 1}' for j in range(p))}) ~ 0 + .", np.vstack([observed, lost])


def spread(levels: list[float]) -> str:
    low, middle, high = 100 * np.quantile(levels, [0, 0.5, 1])
    return f"{middle:.1f} ({low:.1f} to {high:.1f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=100_000, help="simulated samples for each design")
    draws = parser.parse_args().draws
    grid = [(p, *shape, df) for p in RESPONSES for shape in SHAPES for df in (p + 2, 20)]
    seeds = itertools.count()
    print("| Criterion | Leverage b | Naive test, % | Adjusted test, % | Correct test, % |")
    print("|---|---|---|---|---|")
    for criterion, leverage in itertools.product(CRITERIA, LEVERAGES):
        results = [
            stats.missing_plot(*design(*shape, leverage), criterion=criterion, draws=draws, seed=next(seeds))
            for shape in grid
        ]
        cells = [
            spread([result[f"{test}.simulated_level"] for result in results])
            for test in ("naive", "adjusted", "correct")
        ]
        print(f"| `{criterion}` | {leverage} | {' | '.join(cells)} |", flush=True)
    print(
        f"\nThe median and range over {len(grid)} designs, with {draws:,} draws each. The standard error of "
        f"a level of 5% is {100 * math.sqrt(0.05 * 0.95 / draws):.2f} points."
    )


if __name__ == "__main__":
    main()
