"""A million rows with 10,000 absorbed levels and clustered errors, beside fixest, from one CSV file.

Run as ``python -m benchmarks.absorbed [REPEATS]``; it needs Rscript, data.table and fixest. Each figure is
of a whole process on one thread, and the two programs' standard errors must agree.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import measure

ROWS, FIRMS, YEARS, COVARIATES = 1_000_000, 10_000, 20, 5
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}
FORMULA = "y ~ " + " + ".join(f"x{j}" for j in range(COVARIATES))

SCRIPT = """
fit <- fixest::feols({formula} | {absorbed}, data.table::fread("panel.csv"), nthreads = 1)
cat(sprintf("%.12g", fixest::se(fit, cluster = ~ firm, ssc = fixest::ssc(fixef.K = "full"))[[1]]))
"""


def write_panel(path: Path) -> None:
    rng = np.random.default_rng(1)
    firm, year = rng.integers(FIRMS, size=ROWS), rng.integers(YEARS, size=ROWS)
    effects = rng.normal(size=FIRMS)[firm] + year / 10
    x = rng.normal(size=(COVARIATES, ROWS)) + effects
    y = x.sum(axis=0) / 10 + effects + rng.normal(size=ROWS)
    columns = {"firm": firm, "year": year, "y": y, **{f"x{j}": column for j, column in enumerate(x)}}
    pl.DataFrame(columns).write_csv(path, float_precision=5)


def main(repeats: int) -> None:
    print("| Absorbed | reprokit, CPU s | MB | fixest, CPU s | MB |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_panel(folder / "panel.csv")
        for absorbed in (["firm"], ["firm", "year"]):
            keys = {"method": "regression", "formula": FORMULA, "absorb": absorbed, "cluster": "firm"}
            spec = {"reprokit": 1, "data": {"d": {"file": "panel.csv"}}, "analyses": {"a": keys}}
            (folder / "spec.yaml").write_text(json.dumps(spec))
            (folder / "fit.R").write_text(SCRIPT.format(formula=FORMULA, absorbed=" + ".join(absorbed)))
            ours, theirs = (
                measure(command, runs=repeats, cwd=folder, env=ONE_THREAD)
                for command in (
                    [sys.executable, "-m", "reprokit", "run", "spec.yaml", "--json"],
                    ["Rscript", "fit.R"],
                )
            )
            se = json.loads(ours.output)["analyses"]["a"]["values"]["coefficients.se"][1][0]
            np.testing.assert_allclose(se, float(theirs.output), rtol=1e-6)
            figures = (f"{each.cpu_seconds:.1f} | {each.megabytes:.0f}" for each in (ours, theirs))
            print(f"| {', '.join(absorbed)} | {' | '.join(figures)} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
