"""Render one spec's outputs, and write them."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from markupsafe import Markup

from .._core.cores import Workers
from .._core.text import printable
from .._declare.blocks import Block, Figure, Matrix, Table
from .._pipeline.document import document, to_json
from .._pipeline.outcome import Outcome
from . import pdf
from .abridge import abridged, abridged_section, fair_room
from .authorship import is_foreign
from .depfile import depfile
from .figures import size_in_points, start_drawing, to_svg
from .files import write_all
from .html import Look, prepare, report_html
from .layout import inline_plot
from .review import headline
from .scripts import missing_glyphs_warning
from .values import values_files
from .vector import to_drawing

if TYPE_CHECKING:
    from .._rbridge.verify import Verification

# Beyond this the JSON would be most of the PDF's bytes, and compressing it most of its time.
_MOST_ATTACHED = 2_000_000


def write_outputs(
    outcome: Outcome,
    folder: Path,
    formats: Collection[str],
    look: Look,
    verification: Verification | None = None,
    protected: Sequence[Path] = (),
    *,
    helper: Workers | None = None,
    warn: Callable[[str], object] = lambda text: None,
    pdf_name: str | None = None,
) -> list[Path]:
    """Write STEM.html, .pdf, .json and .d, and STEM/ for ``svg`` and ``csv``. Returns the paths.

    Each document gets its marked copy, and values get their files, whatever the formats.

    A ``helper`` sets the PDF's pages while the plots are drawn here. With no PDF, it draws the plots.
    """
    stem, helper = outcome.spec.stem, helper or Workers()
    paths = {kind: folder / f"{stem}.{kind}" for kind in ("html", "pdf", "json") if kind in formats}
    paths |= {"pdf": folder / pdf_name} if pdf_name and "pdf" in paths else {}
    sections = {name: list(each.method.section(each.view)) for name, each in outcome.analyses.items()}
    wanted = sections if paths.keys() - {"json"} else {}
    small = {name: [abridged(block) for block in blocks] for name, blocks in wanted.items()}
    shown = {name: list(abridged_section(blocks)) for name, blocks in small.items()}
    results = cache(lambda: to_json(document(outcome, verification, of_report=True)).encode())
    draw: Callable[[Figure], str] = cache(to_svg)
    if "pdf" in paths:
        room = fair_room(small.values())
        on_paper = {name: list(abridged_section(blocks, room)) for name, blocks in small.items()}
        page = partial(report_html, outcome, on_paper, look, verification, for_pdf=True)
        wait_for_pdf = _start_pdf(outcome, page, draw, results, helper)
    elif "html" in paths and helper:
        draw = _drawn_meanwhile(shown, helper)
    files = {folder / stem / name: content for name, content in _exported(sections, formats, draw)}
    if "json" in paths:
        files[paths["json"]] = results()
    if "html" in paths:
        html = report_html(outcome, shown, look, verification, partial(inline_plot, draw=draw))
        files[paths["html"]] = html.encode()
    files |= {folder / name: content for name, content in _marked_copies(outcome)}
    files |= {folder / f"{stem}{end}": content for end, content in values_files(outcome.values).items()}
    inputs = [*outcome.inputs, *look.files]
    if "d" in formats:
        targets = list(dict.fromkeys([*paths.values(), *files]))
        # It is moved into place first, so that make never has a new report with old dependencies.
        files = {folder / f"{stem}.d": depfile(targets, inputs).encode()} | files
    try:
        if "pdf" in paths:
            files[paths["pdf"]], missing = wait_for_pdf()
            if missing:
                warn(missing_glyphs_warning(missing))
    except pdf.NoPangoError:
        write_all(files, [*inputs, *protected])
        raise
    write_all(files, [*inputs, *protected])
    return list(files)


def write_review(
    outcome: Outcome, folder: Path, protected: Sequence[Path], warn: Callable[[str], object]
) -> list[Path]:
    """The outputs of ``check``. The PDF is left out without Pango, and gives way to the paper's own."""
    formats, stem = {"html", "json", "pdf"}, outcome.spec.stem
    try:
        pdf.load_weasyprint()
    except pdf.NoPangoError:
        formats.remove("pdf")
        warn("no PDF of the review was written, because the Pango library is not installed.")
    name = f"{stem}.review.pdf" if is_foreign(folder / f"{stem}.pdf") else None
    return write_outputs(outcome, folder, formats, Look(), protected=protected, warn=warn, pdf_name=name)


def _start_pdf(
    outcome: Outcome,
    page: Callable[[Callable[[Figure, int], Markup]], str],
    draw: Callable[[Figure], str],
    results: Callable[[], bytes],
    helper: Workers,
) -> Callable[[], pdf.Pdf]:
    figures: dict[int, Figure] = {}

    def empty_box(figure: Figure, number: int) -> Markup:
        figures[number] = figure
        url = pdf.plot_url(number, *size_in_points(figure))
        return Markup('<img src="{}" alt="{}">').format(url, printable(figure.alt or figure.caption))

    html = page(empty_box)
    helper.start(pdf.lay_out_ahead, html)
    drawings = {n: drawing for n, figure in figures.items() if (drawing := to_drawing(draw(figure)))}
    if len(drawings) < len(figures):
        # WeasyPrint draws whatever is more than paths and text, and must lay the pages out again for it.
        html = page(lambda figure, n: empty_box(figure, n) if n in drawings else inline_plot(figure, n, draw))
    spec = outcome.spec
    # An absolute path would tell the reader the name of the user's account and folders.
    private = any(Path(file).is_absolute() for file in spec.files)
    attachments = {} if private else {Path(spec.file).name: spec.content}
    if len(results()) <= _MOST_ATTACHED:
        attachments[f"{outcome.spec.stem}.results.json"] = results()
    return helper.start(pdf.to_pdf, html, attachments, drawings)


def _drawn_meanwhile(sections: Mapping[str, Sequence[Block]], helper: Workers) -> Callable[[Figure], str]:
    figures = [block for blocks in sections.values() for block in blocks if isinstance(block, Figure)]
    drawn = cache(start_drawing(figures, helper))
    prepare()
    return lambda figure: drawn().get(figure) or to_svg(figure)


def _exported(
    sections: Mapping[str, Sequence[Block]], formats: Collection[str], draw: Callable[[Figure], str]
) -> Iterator[tuple[str, bytes]]:
    for name, block in _exports(sections):
        if isinstance(block, Figure) and "svg" in formats:
            yield f"{name}.svg", draw(block).encode()
        elif not isinstance(block, Figure) and "csv" in formats:
            from .exchange import block_csv

            yield f"{name}.csv", block_csv(block).encode("utf-8-sig")


def _marked_copies(outcome: Outcome) -> Iterator[tuple[str, bytes]]:
    """STEM.marked.pdf or .html. Of several documents, each has its own stem after the spec's."""
    taken: set[str] = set()
    verdict = f"{outcome.status()}: {headline(outcome, outcome.status())}"
    for each in outcome.documents:
        from .marked import marked_copies

        own = f".{_distinct(each.path.stem, taken)}" if len(outcome.documents) > 1 else ""
        for suffix, content in marked_copies(each, outcome.entries, verdict).items():
            yield f"{outcome.spec.stem}{own}{suffix}", content


def _exports(sections: Mapping[str, Sequence[Block]]) -> Iterator[tuple[str, Table | Matrix | Figure]]:
    tables: set[str] = set()
    figures: set[str] = set()
    for analysis, blocks in sections.items():
        for block in blocks:
            if isinstance(block, Table | Matrix | Figure):
                yield (
                    _distinct(f"{analysis}-{block.name}", figures if isinstance(block, Figure) else tables),
                    block,
                )


def _distinct(wanted: str, taken: set[str]) -> str:
    """A name that is safe on any file system, and differs there from those that are ``taken``."""
    name = base = re.sub(r"[^\w]+", "-", wanted).strip("-")[:60]
    copy = 1
    while name.casefold() in taken:
        copy += 1
        name = f"{base}-{copy}"
    taken.add(name.casefold())
    return name
