"""The time that a document adds to its analyses, as whole processes.

Run as ``python -m benchmarks.documents [PAGES...]``. The article is a PDF in two columns. It has the example
manuscript's results with their four mistakes, and on every page eight further results of no analysis in
the spec, which must be searched for in vain.
"""

from __future__ import annotations

import compileall
import re
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pypdfium2
import weasyprint
import yaml
from markdown_it import MarkdownIt
from scipy import stats

from benchmarks.measure import measure

ROOT = Path(__file__).parent.parent
REPROKIT = Path(sys.executable).with_name("reprokit")
STYLE = "<style>body { font: 9.5pt serif } div { columns: 2 } section { break-before: page }</style>"
FILLER = (
    "The length and the width of a flower depend on the soil and on the season, as earlier work on other "
    "species has shown, and the present sample was collected in one meadow on one day. "
) * 3
RESULTS_A_PAGE = 8


def other_result(rng: np.random.Generator) -> str:
    (first, second), (sd1, sd2) = rng.uniform(1, 7, 2), rng.uniform(0.2, 1.5, 2)
    t, df = round(rng.uniform(0.5, 4), 2), rng.integers(20, 80)
    return (
        f"<p>{FILLER}Stems were taller in the shade (M = {first:.2f}, SD = {sd1:.2f}) than in the sun "
        f"(M = {second:.2f}, SD = {sd2:.2f}), t({df}) = {t:.2f}, p = {2 * stats.t.sf(t, df):.3f}.</p>"
    )


def write_article(path: Path, pages: int) -> int:
    """Returns the number of pages that it came to."""
    rng = np.random.default_rng(0)
    manuscript = (ROOT / "reports/manuscript.md").read_text(encoding="utf-8").split("---\n", 2)[2]
    first = re.sub(r"\B\.[0-9]+", r"<nobr>\g<0></nobr>", MarkdownIt().render(manuscript))
    others = ("".join(other_result(rng) for _ in range(RESULTS_A_PAGE)) for _ in range(pages - 1))
    rest = "".join(f"<section><div>{page}</div></section>" for page in others)
    weasyprint.HTML(string=STYLE + first + rest).write_pdf(path)
    return len(pypdfium2.PdfDocument(path))


def main() -> None:
    compileall.compile_dir(ROOT / "reprokit", quiet=1)
    spec = yaml.safe_load((ROOT / "reports/iris-manuscript.yaml").read_text(encoding="utf-8"))
    spec["data"]["iris"]["file"] = "iris.csv"
    print("| Pages | Analyses alone | With the document | Added | With no data |\n|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(ROOT / "fixtures/iris.csv", folder)
        (folder / "with.yaml").write_text(yaml.safe_dump(spec))
        (folder / "alone.yaml").write_text(yaml.safe_dump({k: v for k, v in spec.items() if k != "document"}))
        # With no data the fourth mistake is found too, so it is listed as known for the command to pass.
        unaided = {"reprokit": 1, "document": spec["document"] | {"known": spec["document"]["known"][-1:]}}
        (folder / "unaided.yaml").write_text(yaml.safe_dump(unaided))
        for wanted in [int(each) for each in sys.argv[1:]] or [1, 15, 60, 240]:
            pages = write_article(folder / "manuscript.pdf", wanted)
            alone, whole, no_data = (
                measure([REPROKIT, "build", f"{each}.yaml", "--to", "json"], runs=3, cwd=folder).cpu_seconds
                for each in ("alone", "with", "unaided")
            )
            print(
                f"| {pages} | {alone:.2f} | {whole:.2f} | {whole - alone:.2f} | {no_data:.2f} |", flush=True
            )


if __name__ == "__main__":
    main()
