"""The level of the test that ``mcmc`` pools over imputations, beside that of dropping incomplete rows.

Run as ``python -m benchmarks.pooled_level [SAMPLES]``. Three normal variables have correlation 0.5 and
mean zero. Cells of the last two are missing at random: with probability 0.45 where the first is
positive, and 0.05 elsewhere. Each of 20 short chains gives one imputation.
"""

import sys

import numpy as np

from reprokit import stats

SIZES = [30, 100]


def incomplete_sample(n: int, rng: np.random.Generator) -> np.ndarray:
    x = (rng.standard_normal((n, 3)) + rng.standard_normal((n, 1))) / np.sqrt(2)
    x[:, 1:][rng.random((n, 2)) < np.where(x[:, :1] > 0, 0.45, 0.05)] = np.nan
    return x


def main(samples: int) -> None:
    print("| Rows | Pooled test | Complete rows only | Pooled interval | Credible interval |")
    print("|---:|---:|---:|---:|---:|")
    for n in SIZES:
        rng, errors = np.random.default_rng(n), []
        for seed in range(samples):
            x = incomplete_sample(n, rng)
            result = stats.mcmc(x, seed=seed, chains=20, draws=20)
            dropped = stats.one_sample(x[~np.isnan(x).any(axis=1)])
            missed = [result[f"intervals.{kind}"][2].prod() > 0 for kind in ("pooled", "credible")]
            errors.append([result.reject, dropped.reject, *missed])
        print(f"| {n} | " + " | ".join(f"{100 * share:.1f}" for share in np.mean(errors, axis=0)) + " |")
    print(f"\nPer cent of {samples:,} samples in which a true mean is rejected at a nominal 5%.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
