"""Render one spec's outputs, and write them."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from .._declare.blocks import Block, Figure, Matrix, Table
from .._pipeline.document import document, to_json
from .._pipeline.outcome import Outcome
from .depfile import depfile
from .figures import start_drawing, to_svg
from .files import write_all
from .html import Look, prepare, report_html
from .pdf import NoPangoError, load_weasyprint, to_pdf

if TYPE_CHECKING:
    from .._rbridge.verify import Verification


def write_outputs(
    outcome: Outcome,
    folder: Path,
    formats: Collection[str],
    look: Look,
    verification: Verification | None = None,
    protected: Sequence[Path] = (),
    *,
    hurry: bool = False,
) -> list[Path]:
    """Write STEM.html, .pdf, .json and .d, and STEM/ for ``svg`` and ``csv``. Returns the paths.

    ``hurry`` is for a lone report, whose time is mostly imports: it spreads them over the cores.
    """
    stem = outcome.spec.stem
    paths = {kind: folder / f"{stem}.{kind}" for kind in ("html", "pdf", "json") if kind in formats}
    sections = {name: list(each.method.section(each.view)) for name, each in outcome.analyses.items()}
    draw = _drawn_meanwhile(sections, "pdf" in paths) if hurry and paths.keys() - {"json"} else cache(to_svg)
    page = cache(lambda: report_html(outcome, sections, look, verification, draw))
    results = cache(lambda: to_json(document(outcome, verification)).encode())
    files: dict[Path, bytes] = {}
    for name, block in _exports(sections):
        if isinstance(block, Figure) and "svg" in formats:
            files[folder / stem / f"{name}.svg"] = draw(block).encode()
        elif not isinstance(block, Figure) and "csv" in formats:
            from .exchange import block_csv

            files[folder / stem / f"{name}.csv"] = block_csv(block).encode("utf-8-sig")
    inputs = [*outcome.inputs, *look.files]
    if "d" in formats:
        # It is moved into place first, so that make never has a new report with old dependencies.
        files = {folder / f"{stem}.d": depfile([*paths.values(), *files], inputs).encode()} | files
    if "json" in paths:
        files[paths["json"]] = results()
    if "html" in paths:
        files[paths["html"]] = page().encode()
    try:
        if "pdf" in paths:
            attachments = {
                Path(outcome.spec.file).name: outcome.spec.content,
                f"{stem}.results.json": results(),
            }
            files[paths["pdf"]] = to_pdf(page(), attachments)
    except NoPangoError:
        write_all(files, [*inputs, *protected])
        raise
    write_all(files, [*inputs, *protected])
    return list(files)


def _drawn_meanwhile(sections: Mapping[str, Sequence[Block]], pdf: bool) -> Callable[[Figure], str]:
    wait = start_drawing(
        [block for blocks in sections.values() for block in blocks if isinstance(block, Figure)]
    )
    prepare()
    if pdf:
        with suppress(NoPangoError):
            load_weasyprint()
    return wait().__getitem__


def _exports(sections: Mapping[str, Sequence[Block]]) -> Iterator[tuple[str, Table | Matrix | Figure]]:
    """Each table and figure under a name that is safe and distinct on any file system."""
    taken: set[tuple[str, bool]] = set()
    for analysis, blocks in sections.items():
        for block in blocks:
            if isinstance(block, Table | Matrix | Figure):
                name = base = re.sub(r"[^\w]+", "-", f"{analysis}-{block.name}").strip("-")[:60]
                copy = 1
                while (name.casefold(), isinstance(block, Figure)) in taken:
                    copy += 1
                    name = f"{base}-{copy}"
                taken.add((name.casefold(), isinstance(block, Figure)))
                yield name, block
