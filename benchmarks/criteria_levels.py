"""The true level of each criterion's 5% point, by simulation, and the time that a call takes.

The simulations build H and E from normal vectors, and share nothing with the code that they judge.
Run as ``python -m benchmarks.criteria_levels``; ``--scale 0.05`` makes a twentieth of the draws.
"""

from __future__ import annotations

import argparse
import itertools
import subprocess
import sys
import time
from collections.abc import Iterator

import numpy as np

from reprokit.stats._criteria import CRITERIA, null_distribution

ALPHA = 0.05
BATCH = 5_000
MOST_P, MOST_H, MOST_E = 6, 10, 60
TRACE = "hotelling_lawley"

# The first call in a process, with the import of the distributions but not of numpy and scipy.special,
# which every analysis has loaded by then.
COLD = """
import time
start = time.process_time()
import numpy, scipy.special
loaded = time.process_time()
from reprokit.stats._criteria import null_distribution
null_distribution({!r}, 6, 9.5, 60).critical(0.05)
print(time.process_time() - loaded, loaded - start)
"""


def critical(criterion: str, p: int, h: float, e: int) -> float:
    return null_distribution(criterion, p, h, e).critical(ALPHA)


def whole_grid(batches: int, random: np.random.Generator) -> np.ndarray:
    """The Lawley-Hotelling levels at every p, h and e. Each draw serves every cell.

    E gains a row at a time through its Cholesky factor L, whose leading block is that of fewer variables.
    So the trace for p and h is the sum of squares of a leading block of L⁻¹Z.
    """
    points = np.full((MOST_E, MOST_P, MOST_H), np.nan)
    for e, p, h in np.ndindex(points.shape):
        if e >= p:
            points[e, p, h] = critical(TRACE, p + 1, h + 1, e + 1)
    counts = np.zeros(points.shape)
    for _ in range(batches):
        z = random.standard_normal((MOST_P, MOST_H, BATCH))
        root = np.zeros((MOST_P, MOST_P, BATCH))
        for e in range(MOST_E):
            row, rest, trace = random.standard_normal((MOST_P, BATCH)), z.copy(), np.zeros((MOST_H, BATCH))
            for p in range(min(e + 1, MOST_P)):
                length = np.sqrt(root[p, p] ** 2 + row[p] ** 2)
                cos, sin, column = root[p, p] / length, row[p] / length, root[p:, p].copy()
                root[p:, p], row[p:] = cos * column + sin * row[p:], cos * row[p:] - sin * column
                solved = rest[p] / length
                for below in range(p + 1, MOST_P):
                    rest[below] -= root[below, p] * solved
                running = np.zeros(BATCH)
                for h in range(MOST_H):
                    running += solved[h] ** 2
                    trace[h] += running
                    counts[e, p, h] += np.count_nonzero(trace[h] > points[e, p, h])
    return counts[~np.isnan(points)] / (batches * BATCH)


def wishart(random: np.random.Generator, p: int, df: int) -> np.ndarray:
    """By Bartlett's decomposition, which returns the triangular factor."""
    factor = np.tril(random.standard_normal((BATCH, p, p)), -1)
    factor[:, range(p), range(p)] = np.sqrt(random.chisquare(df - np.arange(p), (BATCH, p)))
    return factor


def fractional_grid(batches: int, random: np.random.Generator) -> np.ndarray:
    """The Lawley-Hotelling levels at h = 1.5, 2.5, ..., 9.5, as Σ χ²ᵢ(h)/lᵢ over E's eigenvalues lᵢ."""
    levels = []
    dfs = np.arange(1.5, MOST_H)
    for p in range(2, MOST_P + 1):
        for e in (p, p + 3, MOST_E):
            points, counts = np.array([critical(TRACE, p, h, e) for h in dfs]), np.zeros(len(dfs))
            for _ in range(batches):
                factor = wishart(random, p, e)
                gains = random.standard_normal((len(dfs), BATCH, p)) ** 2
                gains[0] += random.chisquare(0.5, (BATCH, p))
                traces = np.einsum("hbp,bp->hb", gains, 1 / np.linalg.eigvalsh(factor @ factor.mT)).cumsum(0)
                counts += (traces > points[:, None]).sum(axis=1)
            levels.extend(counts / (batches * BATCH))
    return np.array(levels)


def weighted_levels(
    criteria: tuple[str, ...], p: int, weights: np.ndarray, e: int, batches: int, random: np.random.Generator
) -> np.ndarray:
    """The levels when H is Σ wᵢzᵢzᵢ′ times a1/a2, judged at a1²/a2 degrees of freedom."""
    a1, a2 = weights.sum(), (weights**2).sum()
    points = {criterion: critical(criterion, p, a1**2 / a2, e) for criterion in criteria}
    counts = np.zeros(len(criteria))
    for _ in range(batches):
        z = random.standard_normal((BATCH, p, len(weights))) * np.sqrt(weights * a1 / a2)
        w = np.linalg.solve(wishart(random, p, e), z)
        roots = np.linalg.eigvalsh(w.mT @ w if len(weights) < p else w @ w.mT)
        values = {
            "pillai": (roots / (1 + roots)).sum(axis=1),
            "wilks": 1 / (1 + roots).prod(axis=1),
            TRACE: roots.sum(axis=1),
            "roy": roots[:, -1],
        }
        counts += [np.count_nonzero((values[name] > points[name]) != (name == "wilks")) for name in criteria]
    return counts / (batches * BATCH)


def level_rows(scale: float) -> Iterator[tuple[str, str, int, np.ndarray]]:
    random = np.random.default_rng(1968)
    large, medium = (max(1, round(scale * draws / BATCH)) for draws in (2e6, 1e6))
    yield TRACE, "p = 1..6, h = 1..10, e = p..60", large, whole_grid(large, random)
    yield TRACE, "p = 2..6, h = 1.5..9.5, e = p, p + 3, 60", medium, fractional_grid(medium, random)
    others = tuple(name for name in CRITERIA if name != TRACE)
    shapes = [(p, h, e) for p, h in ((3, 3), (3, 10), (6, 4)) for e in (p, 10, MOST_E)]
    levels = np.array([weighted_levels(others, p, np.ones(h), e, medium, random) for p, h, e in shapes])
    for name, column in zip(others, levels.T, strict=True):
        yield name, "(p, h) = (3, 3), (3, 10), (6, 4); e = p, 10, 60", medium, column


def print_weighted_sums(scale: float) -> None:
    """Weights (1, 1/(1 − b)) and (1, 1, 1/(1 − b)). With p = 2 the Wishart matrix exists, as a control."""
    random, batches = np.random.default_rng(1983), max(1, round(scale * 2e5 / BATCH))
    criteria = (TRACE, "wilks", "pillai")
    print(f"| p | e | b | {' | '.join(f'`{name}`' for name in criteria)} |")
    print("|---|---|--:|--:|--:|--:|")
    for widths, spare, leverage in itertools.product(((4, 6), (2,)), (20, 2), (0.2, 0.5, 0.8)):
        levels = [
            weighted_levels(
                criteria, p, np.append(np.ones(ones), 1 / (1 - leverage)), p + spare, batches, random
            )
            for p, ones in itertools.product(widths, (1, 2))
        ]
        spans = " | ".join(f"{100 * min(x):.1f} to {100 * max(x):.1f}" for x in np.transpose(levels))
        print(f"| {', '.join(map(str, widths))} | p + {spare} | {leverage} | {spans} |", flush=True)


def timings(criterion: str) -> tuple[list[float], list[float]]:
    """CPU seconds of a critical value and of a p-value, each on a shape that has not been seen."""
    points, areas = [], []
    for p, h, spare in itertools.product(range(1, MOST_P + 1), (1, 2, 2.5, 3, 5.5, 10), (0, 1, 4, 17, 54)):
        if criterion == "roy" and h % 1 and h < p - 1:
            continue
        start = time.process_time()
        point = critical(criterion, p, h, p + spare)
        middle = time.process_time()
        null_distribution(criterion, p, h, p + spare + 0.001).tail(point)
        points.append(middle - start)
        areas.append(time.process_time() - middle)
    return points, areas


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="the share of the usual draws to make")
    scale = parser.parse_args().scale
    print("| Criterion | Critical value, ms: median | most | p-value, ms: median | most | First call, ms |")
    print("|---|--:|--:|--:|--:|--:|")
    for criterion in CRITERIA:
        figures = [measure(times) for times in timings(criterion) for measure in (np.median, max)]
        cold = subprocess.run([sys.executable, "-c", COLD.format(criterion)], capture_output=True, check=True)
        first, libraries = map(float, cold.stdout.split())
        print(f"| `{criterion}` | {' | '.join(f'{1000 * x:.1f}' for x in (*figures, first))} |", flush=True)
    print(f"\nImporting numpy and scipy.special takes {1000 * libraries:.0f} ms more.\n")
    print("| Criterion | Cases | Cells | Draws | Least level, % | Greatest, % | Standard error, points |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for criterion, cases, batches, levels in level_rows(scale):
        draws = batches * BATCH
        error = np.sqrt(ALPHA * (1 - ALPHA) / draws)
        figures = " | ".join(f"{100 * x:.3f}" for x in (levels.min(), levels.max(), error))
        print(f"| `{criterion}` | {cases} | {len(levels):,} | {draws:,} | {figures} |", flush=True)
    print()
    print_weighted_sums(scale)


if __name__ == "__main__":
    main()
