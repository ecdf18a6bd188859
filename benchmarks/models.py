"""A logistic and a Cox model of ten predictors on a million rows, beside R, as whole processes from one CSV.

Run as ``python -m benchmarks.models [REPEATS]``; the peer needs Rscript, survival and data.table. The times
are in whole days, so that many events are tied. Each side's coefficients are compared with the other's.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import measure

ROWS, PREDICTORS = 1_000_000, 10
TERMS = " + ".join(f"x{j}" for j in range(PREDICTORS))
MODELS = {
    "Logistic": ("glm", f"ill ~ {TERMS}", "glm({}, binomial, d)"),
    "Cox": ("survival", f"Surv(days, died) ~ {TERMS}", "coxph({}, d)"),
}
# R's BLAS threads would add CPU time and save none. Our command starts none.
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}
PEER = """
{library}
d <- data.table::fread("rows.csv", data.table = FALSE)
cat(sprintf("%.17g", coef(summary({fit}))[, 1]))
"""


def write_rows(path):
    rng = np.random.default_rng(1)
    x = rng.normal(size=(ROWS, PREDICTORS)).round(3)
    effect = x @ np.linspace(-0.3, 0.3, PREDICTORS)
    life, follow_up = rng.exponential(1000 * np.exp(-effect)), rng.uniform(0, 3650, ROWS)
    columns = {f"x{j}": column for j, column in enumerate(x.T)}
    columns["ill"] = (rng.logistic(size=ROWS) < effect - 1).astype(int)
    columns["days"] = np.ceil(np.minimum(life, follow_up)).astype(int)
    columns["died"] = (life <= follow_up).astype(int)
    pl.DataFrame(columns).write_csv(path)


def cells(run):
    return f"{run.cpu_seconds:.1f} s, {run.megabytes:,.0f} MB"


def main(repeats=3):
    print("| Model | reprokit: CPU time, memory | R | Largest difference of a coefficient |")
    print("| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_rows(folder / "rows.csv")
        for title, (method, formula, call) in MODELS.items():
            analyses = {"a": {"method": method, "formula": formula}}
            spec = {"reprokit": 1, "data": {"d": {"file": "rows.csv"}}, "analyses": analyses}
            (folder / f"{method}.yaml").write_text(json.dumps(spec))
            command = [
                sys.executable,
                "-m",
                "reprokit",
                "build",
                f"{method}.yaml",
                "--to",
                "json",
                "-o",
                "out",
            ]
            ours = measure(command, runs=repeats, cwd=folder)
            if not shutil.which("Rscript"):
                print(f"| {title} | {cells(ours)} | not run | |")
                continue
            library = "library(survival)" if method == "survival" else ""
            (folder / "peer.R").write_text(PEER.format(library=library, fit=call.format(formula)))
            theirs = measure(["Rscript", "peer.R"], runs=repeats, cwd=folder, env=ONE_THREAD)
            found = json.loads((folder / "out" / f"{method}.json").read_text())["analyses"]["a"]["values"]
            gap = np.abs(np.array(theirs.output.split(), dtype=float) - found["coefficients"]).max()
            print(f"| {title} | {cells(ours)} | {cells(theirs)} | {gap:.0e} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
