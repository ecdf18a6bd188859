"""EM on 50,000 × 20 with 10% of the cells missing, beside Amelia's, as whole processes from one CSV file.

Run as ``python -m benchmarks.em_speed [REPEATS]``; it needs Rscript, Amelia and data.table. All stop when
no standardised estimate changes by the tolerance. Amelia is timed twice: by its public function with no
bootstrap, which also checks the data and imputes once, and by its unexported EM routine alone.

``python -m benchmarks.em_speed sparse`` times sparse ratings instead, beside Amelia and lavaan, each
with its own default stopping rule. They are 1,300 × 40, with nearly two thirds missing.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import measure

ROWS, VARIABLES, MISSING = 50_000, 20, 0.1
# The correlation of neighbouring columns, and the tolerance. Amelia's default is 1e-4.
CASES = [(0.5, 1e-4), (0.5, 1e-8), (0.9, 1e-4), (0.9, 1e-8)]

SPEC = """
reprokit: 1
data: {{holes: {{file: holes.csv}}}}
analyses: {{em: {{method: em, tolerance: {tolerance}}}}}
"""

AMELIA = """
args <- commandArgs(TRUE)
x <- data.table::fread(args[1], data.table = FALSE)
tolerance <- as.numeric(args[2])
if (args[3] == "public") {
  fit <- Amelia::amelia(x, m = 1, boot.type = "none", p2s = 0, tolerance = tolerance)
} else {
  ready <- Amelia:::amelia.prep(x, p2s = 0, incheck = FALSE)
  fit <- Amelia:::emarch(ready$x, p2s = 0, tolerance = tolerance, autopri = 0)
  back <- order(ready$p.order)
  cov <- fit$thetanew[-1, -1][back, back] * outer(ready$scaled.sd, ready$scaled.sd)
  cat(nrow(fit$iter.hist), sprintf("%.17g", cov))
}
"""

BY_DEFAULT = """
args <- commandArgs(TRUE)
x <- read.csv(args[1])
if (args[2] == "Amelia") {
  fit <- Amelia::amelia(x, m = 1, boot.type = "none", p2s = 0)
  back <- order(order(colSums(is.na(x))))
  s <- apply(x, 2, sd, na.rm = TRUE)
  found <- list(colMeans(x, na.rm = TRUE) + s * fit$mu[back, 1], fit$covMatrices[back, back, 1] * outer(s, s))
} else {
  found <- lavaan::lavCor(x, missing = "fiml", output = "sampstat")[c("mean", "cov")]
}
cat(sprintf("%.17g", unlist(found)))
"""


def write_data(path: Path, correlation: float) -> None:
    """Normal rows whose correlations fall geometrically with the distance between columns."""
    rng, index = np.random.default_rng(1), np.arange(VARIABLES)
    x = rng.multivariate_normal(index, correlation ** np.abs(index[:, None] - index), ROWS, method="cholesky")
    x[rng.random(x.shape) < MISSING] = np.nan
    pl.DataFrame(x.round(6)).fill_nan(None).write_csv(path, null_value="NA")


def compare(folder: Path, correlation: float, tolerance: float, repeats: int) -> str:
    data, spec, script = (folder / name for name in ("holes.csv", "em.yaml", "em.R"))
    write_data(data, correlation)
    spec.write_text(SPEC.format(tolerance=tolerance))
    script.write_text(AMELIA)
    ours = measure([Path(sys.executable).with_name("reprokit"), "run", spec, "--json"], runs=repeats)
    public, bare = (
        measure(["Rscript", script, data, str(tolerance), route], runs=repeats)
        for route in ("public", "bare")
    )
    values, (iterations, *cov) = json.loads(ours.output)["analyses"]["em"]["values"], bare.output.split()
    gap = np.abs(np.ravel(values["cov"]) - np.array(cov, dtype=float)).max()
    if gap > 10 * tolerance:
        sys.exit(f"The covariance matrices differ by {gap:.1e}, so the times are not comparable.")
    cells = [
        str(correlation),
        f"{tolerance:.0e}",
        f"{values['iterations']} / {iterations}",
        f"{ours.seconds:.2f} s",
    ]
    cells += [f"{peer.seconds:.2f} s, {peer.seconds / ours.seconds:.1f} ×" for peer in (public, bare)]
    return f"| {' | '.join(cells)} |"


def loglik(x: np.ndarray, mean: np.ndarray, cov: np.ndarray) -> float:
    total = 0.0
    for row, seen in zip(x, ~np.isnan(x), strict=True):
        gap, part = (row - mean)[seen], cov[np.ix_(seen, seen)]
        total -= (np.linalg.slogdet(2 * np.pi * part)[1] + gap @ np.linalg.solve(part, gap)) / 2
    return total


def sparse() -> None:
    print("| Program | CPU time | Log-likelihood reached |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        data, spec, script = (Path(folder, name) for name in ("holes.csv", "em.yaml", "em.R"))
        shutil.copy(Path(__file__).with_name("sparse-ratings.csv"), data)
        spec.write_text(SPEC.format(tolerance=1e-10))
        script.write_text(BY_DEFAULT)
        x = np.genfromtxt(data, delimiter=",", skip_header=1)
        ours = measure([Path(sys.executable).with_name("reprokit"), "run", spec, "--json"])
        values = json.loads(ours.output)["analyses"]["em"]["values"]
        for name in ("reprokit", "Amelia", "lavaan"):
            run = ours if name == "reprokit" else measure(["Rscript", script, data, name])
            numbers = [values["mean"], *values["cov"]] if run is ours else run.output.split()
            mean, *cov = np.array(numbers, dtype=float).reshape(-1, x.shape[1])
            print(f"| {name} | {run.cpu_seconds:.1f} s | {loglik(x, mean, np.array(cov)):.2f} |", flush=True)


def main(repeats: int) -> None:
    print("| Correlation | Tolerance | Iterations, ours / Amelia's | reprokit | amelia() | Its EM alone |")
    print("|---:" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for correlation, tolerance in CASES:
            print(compare(Path(folder), correlation, tolerance, repeats), flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["sparse"]:
        sparse()
    else:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
