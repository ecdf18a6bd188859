"""A million trials in a file for each of 1,000 participants, summarised against fread and data.table.

Both sides keep the correct trials within 2.5 SD of each participant's mean, take the median of each
condition, and test the difference. Every figure is of a whole process, and the two t must be equal.
"""

from __future__ import annotations

import argparse
import json
import math
import sys
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import CACHE, measure

SPEC = """\
reprokit: 1
data:
  trials:
    file: raw/*.csv
    file_column: subject
    steps:
      - filter: correct == 1
      - {filter: abs(rt - mean(rt)) < 2.5 * sd(rt), by: subject}
      - {summarise: {rt: median(rt), trials: n()}, by: [subject, load]}
      - wide: {id: subject, by: load, values: rt}
      - derive: {cost: rt.high - rt.low}
analyses:
  cost: {method: t-test, variables: cost}
"""
DATA_TABLE = """
suppressMessages(library(data.table))
d <- rbindlist(lapply(list.files("raw", full.names = TRUE), fread), idcol = "subject")[correct == 1]
d <- d[d[, .I[abs(rt - mean(rt)) < 2.5 * sd(rt)], by = subject]$V1]
wide <- dcast(d[, .(rt = median(rt), trials = .N), by = .(subject, load)], subject ~ load, value.var = "rt")
cat(sprintf("%.17g", t.test(wide$high - wide$low)$statistic))
"""


def generate(files: int, trials: int) -> Path:
    folder = CACHE / f"trials-{files}-{trials}"
    if (folder / "spec.yaml").exists():
        return folder
    (folder / "raw").mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(1)
    for number in range(files):
        load = rng.choice(["low", "high"], trials)
        columns = {
            "trial": np.arange(1, trials + 1),
            "block": 1 + np.arange(trials) // 100,
            "load": load,
            "response": rng.choice(["left", "right"], trials),
            "correct": rng.binomial(1, 0.9, trials),
            "rt": (rng.lognormal(rng.normal(6.2, 0.1), 0.3, trials) + 20 * (load == "high")).round(1),
        }
        pl.DataFrame(columns).write_csv(folder / f"raw/s{number:04}.csv")
    (folder / "spec.yaml").write_text(SPEC)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=1_000)
    parser.add_argument("--trials", type=int, default=1_000, help="in each file")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    folder = generate(options.files, options.trials)
    command = [sys.executable, "-m", "reprokit", "run", "--json", folder / "spec.yaml"]
    ours = measure(command, runs=options.runs)
    # On files this small, more threads can cost data.table time, so it is given its best.
    scripts = (f"data.table::setDTthreads({threads}){DATA_TABLE}" for threads in (0, 1))
    runs = (measure(["Rscript", "--vanilla", "-e", each], runs=options.runs, cwd=folder) for each in scripts)
    theirs = min(runs, key=lambda run: run.seconds)
    t = json.loads(ours.output)["analyses"]["cost"]["values"]["t"]
    if not math.isclose(np.ravel(t)[0], float(theirs.output), rel_tol=1e-10):
        raise SystemExit(f"t is {t} for reprokit and {theirs.output} for data.table")
    print("| | Seconds | CPU seconds | Peak MB |\n|---|--:|--:|--:|")
    for name, run in (("reprokit", ours), ("`fread` and data.table", theirs)):
        print(f"| {name} | {run.seconds:.2f} | {run.cpu_seconds:.2f} | {run.megabytes:,.0f} |")


if __name__ == "__main__":
    main()
