"""T² of a large CSV against pandas with pingouin and fread with rrcov, and of ten times the rows as Parquet.

Every figure is of a whole process, with the files in the system's cache. Ours includes the intervals
and the hash. The peers' T² must equal ours, or the run fails. The files stay in the temporary folder.
"""

from __future__ import annotations

import argparse
import importlib.util
import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import CACHE, Measurement, measure

VARIABLES = 20
PARTS = 10

PINGOUIN = """
import sys, pandas, pingouin
print(repr(float(pingouin.multivariate_ttest(pandas.read_csv(sys.argv[1])).iloc[0, 0])))
"""
RRCOV = """
suppressMessages({library(data.table); library(rrcov)})
setDTthreads(0)
x <- as.matrix(fread(commandArgs(TRUE)[1], showProgress = FALSE))
cat(sprintf("%.17g", T2.test(x, mu = rep(0, ncol(x)))$statistic[["T2"]]))
"""


def part(number: int, rows: int) -> pl.DataFrame:
    """Correlated normal rows with four decimals."""
    normal = np.random.default_rng(number).normal(size=(rows, VARIABLES))
    values = (normal + 0.5 * normal[:, :1]).round(4)
    return pl.DataFrame(values, schema=[f"x{j + 1}" for j in range(VARIABLES)])


def generate(rows: int, times: int) -> Path:
    """rows.csv, the same rows as Parquet parts in once/, and ``times`` as many in many/."""
    folder = CACHE / f"large-{rows}-{times}"
    if (folder / "complete").exists():
        return folder
    for name in ("once", "many"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    with (folder / "rows.csv").open("wb") as csv:
        for number in range(times * PARTS):
            frame = part(number, rows // PARTS)
            frame.write_parquet(folder / f"many/{number}.parquet")
            if number < PARTS:
                shutil.copy(folder / f"many/{number}.parquet", folder / "once")
                frame.write_csv(csv, include_header=number == 0)
    (folder / "complete").touch()
    return folder


def ours(folder: Path, file: str, runs: int) -> tuple[Measurement, float]:
    spec = folder / f"{file}.yaml"
    spec.write_text(f"reprokit: 1\ndata: {{d: {{file: {file}}}}}\nanalyses: {{a: {{method: one-sample}}}}\n")
    for path in [folder / file] if (folder / file).is_file() else (folder / file).iterdir():
        with path.open("rb") as stream:
            while stream.read(1 << 24):
                pass
    run = measure([Path(sys.executable).with_name("reprokit"), "run", "--json", spec], runs=runs)
    return run, json.loads(run.output)["analyses"]["a"]["values"]["t2"]


def peers() -> dict[str, list[str] | None]:
    """Each peer's command, or None if it is not installed."""
    probe = ["Rscript", "-e", "library(data.table); library(rrcov)"]
    has_r = shutil.which("Rscript") and subprocess.run(probe, capture_output=True).returncode == 0
    return {
        "pandas + pingouin": [sys.executable, "-c", PINGOUIN]
        if importlib.util.find_spec("pingouin")
        else None,
        "fread + rrcov": ["Rscript", "-e", "; ".join(RRCOV.strip().splitlines())] if has_r else None,
    }


def show(work: str, program: str, run: Measurement, ratio: float) -> None:
    figures = f"{run.seconds:.2f} | {run.cpu_seconds:.2f} | {run.megabytes:,.0f} | {ratio:.2f}"
    print(f"| {work} | {program} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument(
        "--times", type=int, default=10, help="how many times the rows the larger Parquet has"
    )
    parser.add_argument("--runs", type=int, default=3, help="the median of this many is shown")
    given = parser.parse_args()
    folder = generate(given.rows, given.times)
    print("| Data | Program | Seconds | CPU seconds | Peak MB | Time over the first of its format |")
    print("|---|---|--:|--:|--:|--:|")
    work = f"CSV, {given.rows:,} × {VARIABLES}, {(folder / 'rows.csv').stat().st_size / 1e6:,.0f} MB"
    own, t2 = ours(folder, "rows.csv", given.runs)
    show(work, "reprokit", own, 1)
    for name, command in peers().items():
        if command is None:
            print(f"| {work} | {name} | not run: not installed | | | |")
            continue
        run = measure([*command, folder / "rows.csv"], runs=given.runs)
        agree(name, float(run.output), t2)
        show(work, name, run, run.seconds / own.seconds)
    once, parquet_t2 = ours(folder, "once", given.runs)
    agree("Parquet", parquet_t2, t2)
    show(f"Parquet, {given.rows:,} rows in {PARTS} parts", "reprokit", once, 1)
    many, _ = ours(folder, "many", given.runs)
    work = f"Parquet, {given.times * given.rows:,} rows in {given.times * PARTS} parts"
    show(work, "reprokit", many, many.seconds / once.seconds)


def agree(name: str, value: float, t2: float) -> None:
    if not math.isclose(value, t2, rel_tol=1e-8):
        sys.exit(f"{name} gives T² = {value}, and reprokit on the CSV {t2}.")


if __name__ == "__main__":
    main()
