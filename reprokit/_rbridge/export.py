"""An R script that repeats a spec's analyses, and needs no Python."""

from __future__ import annotations

from pathlib import Path

from .._core.errors import ReprokitError
from .._spec.model import Spec
from .literals import comment, literal
from .reading import Reading
from .templates import Analyses, render


def export_r(spec: Spec, analyses: Analyses) -> str:
    reading = Reading()
    sections = []
    for name, (method, job, result) in analyses.items():
        try:
            code = render("export", method, job, result, reading.view)
        except ReprokitError as error:
            code = f"# {comment(error.message)}\n"
        sections.append(
            f"# {comment(name)}: {method.name} ----\n\nwriteLines({literal(f'== {name} ==')})\n{code}"
        )
    heading = [f"# {comment(spec.front.title)}\n"] if spec.front.title else []
    heading.append(f"# Written by reprokit from {comment(Path(spec.file).name)}.\n")
    if reading.has_relative_paths():
        heading.append(
            "# Paths start from the folder in which it was exported. Run it there, or setwd() first.\n"
        )
    return "\n".join(["".join(heading), *reading.blocks(), *sections])
