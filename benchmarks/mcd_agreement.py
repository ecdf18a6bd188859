"""How often the robust test and rrcov's find the same subset.

Run as ``python -m benchmarks.mcd_agreement [SAMPLES]``; it needs Rscript and rrcov. Samples are
standard normal, and contamination moves a share of the rows by 5 in every variable. Each side uses
its default search. Ours uses the consistency factor of the installed robustbase.
"""

import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from reprokit.stats import one_sample

SHAPES = [(20, 3), (50, 5), (100, 3), (200, 10), (2000, 5)]
CONTAMINATION = [0.0, 0.2]

# One line for each sample: T², the p-value and the subset. Both calls draw the same starts.
RRCOV = """
suppressMessages(library(rrcov))
args <- commandArgs(TRUE)
shape <- as.integer(args[2:4])
samples <- array(readBin(args[1], "double", prod(shape)), rev(shape))
for (i in seq_len(shape[1])) {
  x <- t(samples[, , i])
  set.seed(i); test <- T2.test(x, method = "mcd")
  set.seed(i); best <- CovMcd(x, alpha = 0.75)@best
  cat(sprintf("%.17g", c(test$statistic[1], test$p.value)), sort(best), "\\n")
}
"""


def ask_rrcov(samples: np.ndarray) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        script, data = Path(folder, "mcd.R"), Path(folder, "samples.bin")
        script.write_text(RRCOV)
        samples.tofile(data)
        command = ["Rscript", str(script), str(data), *map(str, samples.shape)]
        lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
    return np.loadtxt(lines, ndmin=2)


@cache
def installed_factor() -> str:
    command = ["Rscript", "-e", 'cat(packageVersion("robustbase") < "0.99")']
    return "robustbase-0.95" if subprocess.check_output(command, text=True) == "TRUE" else "current"


def log_det(x: np.ndarray, rows: np.ndarray) -> float:
    return np.linalg.slogdet(np.cov(x[rows.astype(int) - 1].T))[1]


def compare(n: int, p: int, share: float, count: int) -> list[str]:
    samples = np.random.default_rng([n, p, round(100 * share)]).normal(size=(count, n, p))
    samples[:, : round(share * n)] += 5
    same, lower, gaps, p_gaps = 0, 0, [0.0], [0.0]
    for x, (t2, p_value, *best) in zip(samples, ask_rrcov(samples), strict=True):
        ours = one_sample(x, estimator="mcd", consistency=installed_factor())
        if ours.subset.tolist() == best:
            same += 1
            gaps.append(abs(ours.t2 / t2 - 1))
        else:
            lower += log_det(x, ours.subset) < log_det(x, np.array(best))
            p_gaps.append(abs(ours.p_value - p_value))
    shares = [f"{part / count:.1%}" for part in (same, lower, count - same - lower)]
    return [
        f"{n} × {p}",
        f"{share:.0%}",
        *shares,
        f"{max(gaps):.0e}" if same else "–",
        f"{max(p_gaps):.2f}" if same < count else "–",
    ]


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    heads = ["n × p", "Outliers", "Same subset", "Our determinant lower", "rrcov's lower"]
    heads += ["Same subset: largest relative gap in T²", "Other subset: largest gap in p"]
    print(f"{count} samples in each row.\n\n| {' | '.join(heads)} |\n|{'---|' * len(heads)}")
    for n, p in SHAPES:
        for share in CONTAMINATION:
            print(f"| {' | '.join(compare(n, p, share, count))} |", flush=True)


if __name__ == "__main__":
    main()
