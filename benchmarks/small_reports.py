"""Small reports against pingouin, rrcov and R Markdown, as whole processes.

The R Markdown document computes and shows the perspiration report's statistical tables and its four
plots. It has no audit table and no provenance, which ours has on top. Our default build also writes
the HTML and the JSON, where the peer writes its PDF alone.
"""

from __future__ import annotations

import argparse
import compileall
import importlib.util
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from benchmarks.measure import Measurement, measure

ROOT = Path(__file__).parent.parent
REPROKIT = Path(sys.executable).with_name("reprokit")
SPEC = "reports/perspiration.yaml"
LARGER_SPEC = "reports/stock-indices.yaml"
MANY = 50

Command = list[str | Path]

PINGOUIN = (
    "import numpy, pingouin; "
    "print(pingouin.multivariate_ttest(numpy.loadtxt('fixtures/sweat.dat'), [4, 50, 10]))"
)
RRCOV = "suppressMessages(library(rrcov)); T2.test(read.table('fixtures/sweat.dat'), mu = c(4, 50, 10))"
TO_HTML = "for (i in 1:{}) rmarkdown::render('peer.Rmd', output_file = paste0(i, '.html'), quiet = TRUE)"
TO_PDF = (
    "rmarkdown::render('peer.Rmd', rmarkdown::pdf_document(toc = TRUE, latex_engine = '{}'), quiet = TRUE)"
)


@cache
def has_r(package: str) -> bool:
    probe = ["Rscript", "-e", f"library({package})"]
    return bool(shutil.which("Rscript")) and subprocess.run(probe, capture_output=True).returncode == 0


def race(ours: dict[str, Command], peers: dict[str, Command | None], runs: int, folder: Path) -> None:
    """The programs take turns, so that a drift in the machine's speed reaches all alike."""
    commands = {name: command for name, command in (ours | peers).items() if command}
    times: dict[str, list[Measurement]] = {name: [] for name in commands}
    for _ in range(runs):
        for name, command in commands.items():
            times[name].append(measure(command, cwd=folder))
    median = {name: sorted(done, key=lambda run: run.seconds)[runs // 2] for name, done in times.items()}
    for work in ours:
        for peer in peers:
            theirs = "not run: not installed |"
            if peer in median:
                theirs = f"{figures(median[peer])} | {median[work].seconds / median[peer].seconds:.2f}"
            print(f"| {work} | {figures(median[work])} | {peer} | {theirs} |", flush=True)


def figures(run: Measurement) -> str:
    return f"{run.seconds:.2f} s, {run.megabytes:,.0f} MB"


def in_r(script: str, package: str, program: str = "Rscript") -> Command | None:
    return ["Rscript", "-e", script] if shutil.which(program) and has_r(package) else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=7, help="the median of this many is shown")
    parser.add_argument("--only", choices=["audit", "html", "default", "many"], help="run one of the races")
    flags = parser.parse_args()
    # An installed package has its bytecode, and so have the peers.
    compileall.compile_dir(ROOT / "reprokit", quiet=1)
    pingouin = [sys.executable, "-c", PINGOUIN] if importlib.util.find_spec("pingouin") else None
    html = [REPROKIT, "build", "--to", "html"]
    copies = [f"reports/copy-{i}.yaml" for i in range(MANY)]
    races = {
        "audit": (
            {"`audit`": [REPROKIT, "audit", SPEC]},
            {"pingouin": pingouin, "Rscript with rrcov": in_r(RRCOV, "rrcov")},
        ),
        "html": ({"The HTML report": [*html, SPEC]}, {"R Markdown": in_r(TO_HTML.format(1), "rmarkdown")}),
        "default": (
            {
                "The default build": [REPROKIT, "build", SPEC],
                "That of `stock-indices`": [REPROKIT, "build", LARGER_SPEC],
            },
            {
                f"R Markdown with {engine}": in_r(TO_PDF.format(engine.lower()), "rmarkdown", engine.lower())
                for engine in ("XeLaTeX", "pdfLaTeX")
            },
        ),
        "many": (
            {f"{MANY} HTML reports": [*html, *copies]},
            {"R Markdown, in one process": in_r(TO_HTML.format(MANY), "rmarkdown")},
        ),
    }
    print("| Work | reprokit | Peer | The peer's | Our time over its |\n| --- | --: | --- | --: | --: |")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in ("reports", "fixtures"):
            shutil.copytree(ROOT / part, folder / part)
        shutil.copy(ROOT / "benchmarks/peer.Rmd", folder)
        for copy in copies:
            shutil.copy(folder / SPEC, folder / copy)
        for key, (ours, peers) in races.items():
            if flags.only in (None, key):
                race(ours, peers, 1 if key == "many" else flags.runs, folder)


if __name__ == "__main__":
    main()
