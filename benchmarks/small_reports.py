"""The perspiration example against pingouin, rrcov and R Markdown, as whole processes.

The R Markdown document computes and shows the report's statistical tables and its four plots. It has
no audit table and no provenance, which ours has on top.
"""

from __future__ import annotations

import argparse
import compileall
import importlib.util
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import Measurement, measure

ROOT = Path(__file__).parent.parent
REPROKIT = Path(sys.executable).with_name("reprokit")
SPEC = "reports/perspiration.yaml"
MANY = 50

PINGOUIN = (
    "import numpy, pingouin; "
    "print(pingouin.multivariate_ttest(numpy.loadtxt('fixtures/sweat.dat'), [4, 50, 10]))"
)
RRCOV = "suppressMessages(library(rrcov)); T2.test(read.table('fixtures/sweat.dat'), mu = c(4, 50, 10))"
RENDER = "for (i in 1:{}) rmarkdown::render('peer.Rmd', output_file = paste0(i, '.html'), quiet = TRUE)"


def has_r(package: str) -> bool:
    probe = ["Rscript", "-e", f"library({package})"]
    return bool(shutil.which("Rscript")) and subprocess.run(probe, capture_output=True).returncode == 0


def race(work: str, commands: dict[str, list[str | Path] | None], runs: int, folder: Path) -> None:
    """The programs take turns, so that a drift in the machine's speed reaches all alike."""
    times: dict[str, list[Measurement]] = {name: [] for name, command in commands.items() if command}
    for _ in range(runs):
        for name in times:
            times[name].append(measure(commands[name], cwd=folder))
    median = {name: sorted(done, key=lambda run: run.seconds)[runs // 2] for name, done in times.items()}
    for name in commands:
        run = median.get(name)
        figures = "not run: not installed | | "
        if run:
            figures = (
                f"{run.seconds:.2f} | {run.megabytes:,.0f} | {median['reprokit'].seconds / run.seconds:.2f}"
            )
        print(f"| {work} | {name} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=9, help="the median of this many is shown")
    runs = parser.parse_args().runs
    # An installed package has its bytecode, and so have the peers.
    compileall.compile_dir(ROOT / "reprokit", quiet=1)
    pingouin = [sys.executable, "-c", PINGOUIN] if importlib.util.find_spec("pingouin") else None
    rrcov = ["Rscript", "-e", RRCOV] if has_r("rrcov") else None
    one, many = (["Rscript", "-e", RENDER.format(n)] if has_r("rmarkdown") else None for n in (1, MANY))
    print("| Work | Program | Seconds | Peak MB | Our time over its |\n|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in ("reports", "fixtures"):
            shutil.copytree(ROOT / part, folder / part)
        shutil.copy(ROOT / "benchmarks/peer.Rmd", folder)
        copies = [shutil.copy(folder / SPEC, folder / f"reports/copy-{i}.yaml") for i in range(MANY)]
        race(
            "Audit",
            {"reprokit": [REPROKIT, "audit", SPEC], "pingouin": pingouin, "rrcov": rrcov},
            runs,
            folder,
        )
        build = [REPROKIT, "build", "--to", "html"]
        race("One HTML report", {"reprokit": [*build, SPEC], "R Markdown": one}, runs, folder)
        race(
            f"{MANY} HTML reports", {"reprokit": [*build, *copies], "R Markdown": many}, min(runs, 3), folder
        )


if __name__ == "__main__":
    main()
