"""What ten times the variables, groups, terms or findings costs a build, for each method.

The data are simulated, with one common factor. The last size is at or near the limit of the method.
"""

from __future__ import annotations

import argparse
import compileall
import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.measure import measure
from benchmarks.small_reports import REPROKIT, ROOT


class Case(NamedTuple):
    """``keys`` gives the options for a size. What does not grow is three variables and two groups."""

    method: str
    grows: str
    sizes: tuple[int, ...]
    keys: Callable[[int], dict[str, Any]] = lambda size: {}
    missing: float = 0


def names(count: int, start: int = 0) -> list[str]:
    return [f"x{i}" for i in range(start, start + count)]


def model(responses: int, terms: str) -> dict[str, Any]:
    left = f"cbind({', '.join(names(responses))})" if responses > 1 else "x0"
    return {"formula": f"{left} ~ {terms}"}


def printed(count: int) -> dict[str, Any]:
    """Wrong numbers, each of which the audit tries to explain."""
    return {"printed": [{"where": f"page {i}", "mean": [f"{i + 5.1:.2f}"] * 3} for i in range(count // 3)]}


ALL = (3, 30, 300, 2000)
PLAIN = (
    "one-sample",
    "repeated-measures",
    "normality",
    "t2-chart",
    "describe",
    "correlation",
    "pca",
)
CASES = [
    *(Case(method, "variables", ALL) for method in PLAIN),
    *(
        Case(each, "variables", (3, 30, 300, 1999), lambda _: {"group": "g"})
        for each in ("two-sample", "t-test", "discriminant")
    ),
    Case(
        "paired",
        "variables",
        (4, 40, 400, 2000),
        lambda p: {"first": names(p // 2), "second": names(p // 2, p // 2)},
    ),
    Case("future-chart", "variables", ALL, lambda p: {"reference": p + 100}),
    Case("serial", "variables", (3, 30, 300, 1000)),
    Case("em", "variables", (3, 30, 300), missing=0.001),
    Case("mcmc", "variables", (3, 30), missing=0.001),
    Case("manova", "variables", (3, 30, 300, 1000), lambda p: model(p, "g")),
    Case("manova", "groups", (3, 30, 300, 1000), lambda _: model(3, "g")),
    Case("manova", "terms", (3, 30, 300, 500), lambda k: model(3, " + ".join(names(k - 1, 3)))),
    Case("anova", "groups", (3, 30, 100), lambda _: model(1, "g") | {"post_hoc": {"g": "tukey"}}),
    Case("regression", "terms", (3, 30, 300, 500), lambda k: model(1, " + ".join(names(k - 1, 3)))),
    Case("describe", "groups", ALL, lambda _: {"by": ["g"]}),
    Case("discriminant", "groups", (3, 30, 300, 500), lambda _: {"group": "g"}),
    Case("cross-table", "groups", (3, 30, 300, 500), lambda _: {"rows": "g", "columns": "h"}),
    Case("one-sample", "findings", (3, 30, 300, 3000), printed),
]


def write_case(case: Case, size: int, folder: Path) -> Path:
    random = np.random.default_rng(0)
    width = {"variables": size, "terms": size + 2}.get(case.grows, 3)
    groups = size if case.grows == "groups" else 2
    count = max(1000, (2 if case.method == "serial" else 1) * width + 500, 5 * groups)
    values = random.normal(size=(count, width)) + random.normal(size=(count, 1)) * np.linspace(-1, 1, width)
    values[random.random(values.shape) < case.missing] = np.nan
    with (folder / "data.csv").open("w") as file:
        print("g", "h", *names(width), sep=",", file=file)
        for i, row in enumerate(values.round(3).tolist()):
            cells = ",".join(map(str, row)).replace("nan", "NA")
            print(f"g{i % groups},h{random.integers(groups)},{cells}", file=file)
    analysis = {"method": case.method, **case.keys(size)}
    spec = {"reprokit": 1, "data": {"d": {"file": "data.csv"}}, "analyses": {"a": analysis}}
    (folder / "spec.yaml").write_text(json.dumps(spec))
    return folder / "spec.yaml"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--to", default="html,pdf,json", help="the formats to build")
    parser.add_argument("--only", nargs="+", metavar="METHOD", help="run these methods alone")
    parser.add_argument("--steps", nargs="+", type=int, default=range(4), help="which of the sizes, from 0")
    flags = parser.parse_args()
    compileall.compile_dir(ROOT / "reprokit", quiet=1)
    print("| Method | What grows | CPU seconds and peak MB at each size |\n| --- | --- | --- |")
    for case in (case for case in CASES if not flags.only or case.method in flags.only):
        figures = []
        for size in (case.sizes[step] for step in flags.steps if step < len(case.sizes)):
            with tempfile.TemporaryDirectory() as name:
                command = [REPROKIT, "build", write_case(case, size, Path(name)), "--to", flags.to]
                try:
                    run = measure(command, cwd=Path(name))
                    figures.append(f"{size:,}: {run.cpu_seconds:.1f} s, {run.megabytes:,.0f} MB")
                except RuntimeError as error:
                    figures.append(f"{size:,}: failed: {' '.join(str(error).split())[-200:]}")
        print(f"| `{case.method}` | {case.grows} | {'; '.join(figures)} |", flush=True)


if __name__ == "__main__":
    main()
