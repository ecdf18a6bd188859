"""Coverage of the 95% region for a mean vector under serial correlation.

Run as ``python -m benchmarks.serial_coverage``. The series are normal VAR(1) with Φ = φI and four
variables, and Φ and Ω are estimated from each. None is set aside as non-stationary.
"""

import numpy as np

from reprokit.stats._series import var1
from reprokit.stats._series.simulation import COMPARED

P = 4
ALPHA = 0.05
SERIES = 10_000
LENGTHS = [50, 120, 500, 2000]
# The bootstrap needs a simulation for each series, so it gets fewer and shorter ones.
BOOTSTRAPPED = 1000
BOOTSTRAP_DRAWS = 99
BOOTSTRAP_LENGTHS = [50, 120]


def bootstrap_coverage(phi: float, n: int) -> float:
    noise = np.random.default_rng(n).standard_normal((n, BOOTSTRAPPED, P))
    series = var1.autoregress(phi * np.eye(P), noise)
    covered = 0
    for seed, (x, (_, statistic)) in enumerate(zip(series, var1.statistics(series), strict=True)):
        # With orthonormal columns, the Yule-Walker estimate is the matrix of lagged products.
        white = np.linalg.qr(x - x.mean(axis=0)).Q
        simulated = var1.simulate([white[1:].T @ white[:-1]], n, BOOTSTRAP_DRAWS, seed + 1000)[0, :, 1]
        covered += (1 + np.count_nonzero(simulated >= statistic)) / (BOOTSTRAP_DRAWS + 1) > ALPHA
    return covered / BOOTSTRAPPED


def main() -> None:
    print("| Rows | Region | " + " | ".join(f"φ = {phi:g}".replace("-", "−") for phi in COMPARED) + " |")
    print("|---:|---" + "|---:" * len(COMPARED) + "|")
    for n in LENGTHS:
        simulated = var1.simulate([phi * np.eye(P) for phi in COMPARED], n, SERIES, seed=n)
        regions = dict(
            zip(("uncorrected", "corrected"), var1.coverage(simulated, n, P, ALPHA).T, strict=True)
        )
        if n in BOOTSTRAP_LENGTHS:
            regions["bootstrap"] = [bootstrap_coverage(phi, n) for phi in COMPARED]
        for name, shares in regions.items():
            print(f"| {n} | {name} | " + " | ".join(f"{100 * share:.1f}" for share in shares) + " |")
    print(f"\nPer cent covered, of {SERIES:,} series ({BOOTSTRAPPED:,} for the bootstrap).")


if __name__ == "__main__":
    main()
