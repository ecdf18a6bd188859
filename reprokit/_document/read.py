"""A file to a `Document`, by the reader that its contents call for."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import chain
from pathlib import Path

from .._core.decoding import decode
from .._core.errors import DocumentError, Place
from .formats import limits
from .formats.aligned.find import with_tables
from .formats.flow import Flow, assemble
from .formats.traced import Traced
from .placed import Values, with_values
from .sources import Sources
from .text import Block, Box, Document, Span

_SUFFIXES = {
    "markdown": ".md .markdown .rmd .qmd .mmd",
    "latex": ".tex .ltx .rnw",
    "html": ".html .htm .xhtml",
    "jats": ".xml .nxml .jats",
    "notebook": ".ipynb",
    "smcl": ".smcl",
}
_UNREADABLE = {
    b"{\\rtf": "RTF cannot be read. Save the file as .docx or PDF.",
    b"%!PS": "PostScript cannot be read. Convert the file to PDF.",
    b"\x89PNG": "the file is a picture, and has no text to read.",
    b"\xff\xd8\xff": "the file is a picture, and has no text to read.",
    b"\x1f\x8b": "the file is compressed. Unpack it first.",
}
_OFFICE = b"\xd0\xcf\x11\xe0"


def read_document(
    path: Path, file: str, pages: Sequence[int] | None = None, values: Values | None = None
) -> Document:
    """The document at ``path``, which messages call ``file``. ``pages`` are a PDF's, counted from 1.

    ``values`` are those that a manuscript may place by name.
    """
    try:
        return _read(path, file, pages, values or {})
    except DocumentError as error:
        raise error.at(Place(file)) from None


def shown(path: Path) -> str:
    """A document's name in messages is its path from the working folder, which an editor can open."""
    path = Path(os.path.normpath(path))
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _read(path: Path, file: str, pages: Sequence[int] | None, values: Values) -> Document:
    content, suffix, flow = _content(path), path.suffix.lower(), Flow()
    start = content[:1024]
    if start.lstrip().startswith(b"%PDF-") or (suffix == ".pdf" and b"%PDF-" in start):
        return _read_pdf(path, file, content, pages)
    if pages is not None:
        raise DocumentError("only a PDF has pages to choose from.", option="pages")

    locate: Callable[[int], Place]
    included: dict[str, Path] = {}
    if start.startswith(b"PK\x03\x04"):
        from .formats.word import read_word

        format, locate = "word", partial(Place, file)
        read_word(content, flow)
    else:
        _check_is_text(content, suffix)
        sources = Sources(path, file, content)
        format, locate, included = _text_format(sources.main.text, suffix), sources.locate, sources.included
        _read_text(sources, format, path.parent, values, flow)
    text, origins, blocks = _assembled(flow)
    if not text.strip():
        raise DocumentError(f"the document has {'only pictures' if flow.pictures else 'no text'}.")
    place = _placer(origins, locate)
    return Document(
        file, path, format, content, text, blocks, place, warnings=_warnings(flow), included=included
    )


def _read_text(sources: Sources, format: str, folder: Path, values: Values, flow: Flow) -> None:
    def placed(source: Traced, main: str = "") -> Traced:
        source, unknown = with_values(source, format, folder, values, main)
        flow.warnings += unknown
        return source

    def include(name: str) -> Traced | None:
        source = sources.include(name)
        return source and placed(source, sources.main.text)

    # The others may hold pictures and scripts, which do not count as text.
    if format in ("plain", "latex", "smcl"):
        limits.check_characters(len(sources.main))
    reader = getattr(import_module(f".formats.{format}", __package__), f"read_{format}")
    reader(placed(sources.main), flow, *([include] if format == "latex" else []))


def _read_pdf(path: Path, file: str, content: bytes, pages: Sequence[int] | None) -> Document:
    from .formats.pdf import read_pdf

    flow = Flow()
    glyphs = read_pdf(content, pages, flow)
    text, origins, blocks = _assembled(flow)
    place = _placer(origins, lambda origin: Place(file, page=glyphs.page(origin)))

    def boxes(span: Span) -> Sequence[Box]:
        return glyphs.boxes(origins[span[0] : span[1]])

    return Document(file, path, "pdf", content, text, blocks, place, boxes, _warnings(flow))


def _assembled(flow: Flow) -> tuple[str, Sequence[int], list[Block]]:
    flow.close()
    return assemble(with_tables(flow.parts))


def _content(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise DocumentError("this is not a file." if path.exists() else "there is no such file.")
        if path.stat().st_size > limits.FILE_BYTES:
            raise DocumentError(f"the file is larger than {limits.FILE_BYTES // limits.MEGABYTE} MB.")
        return path.read_bytes()
    except OSError as error:
        raise DocumentError(f"the file cannot be read: {error.strerror}.") from None


def _check_is_text(content: bytes, suffix: str) -> None:
    if content.startswith(_OFFICE):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise DocumentError("the Word file is encrypted. Save a copy without the password.")
        raise DocumentError("Word's old .doc format cannot be read. Save the file as .docx or PDF.")
    for start, message in _UNREADABLE.items():
        if content.startswith(start):
            raise DocumentError(message)
    if suffix in (".pdf", ".docx"):
        raise DocumentError(
            f"the file is damaged, or is not what its ending {suffix} says. Get a fresh copy."
        )
    sample = decode(content[:4096])
    if len(re.findall("[\0-\x06]", sample)) > len(sample) / 100:
        raise DocumentError("the file is not text, PDF or Word (.docx).")


def _text_format(source: str, suffix: str) -> str:
    start = source[:4096].lstrip()
    if start.startswith("{smcl}"):
        return "smcl"
    if re.match(r'\{\s*"(cells|metadata|nbformat)"', start):
        return "notebook"
    if re.match(r"(?i)(<\?xml[^>]*>\s*)?<(!doctype html|html)", start):
        return "html"
    if start.startswith("<") and re.search(
        r"<front[\s>]|<!DOCTYPE article\b|<article\s[^>]*article-type", start
    ):
        return "jats"
    for format, suffixes in _SUFFIXES.items():
        if suffix in suffixes.split():
            return format
    if re.search(r"(?m)^\\(documentclass|begin\{document\})", start):
        return "latex"
    # A console's log may hold a table that was printed as Markdown.
    if len(re.findall(r"(?m)^(?:>|>>>) [\w.$]+(?:\(| <- | %>% | = )", source)) > 2:
        return "plain"
    # Text recognised from a scan often comes as Markdown with mathematics, under any name.
    if re.search(r"(?m)^ ?(\$\$.*[\\=^]|\$\$$|```|\|? ?:?-{3,}:? ?\| ?:?-{3,}:? ?\|)", source):
        return "markdown"
    return "plain"


def _placer(origins: Sequence[int], locate: Callable[[int], Place]) -> Callable[[Span], Place]:
    def place(span: Span) -> Place:
        """That of the first character in the span that has an origin, or of the last one before it."""
        start, end = min(span[0], len(origins)), min(span[1], len(origins))
        nearest = (origins[i] for i in chain(range(start, end), range(start - 1, -1, -1)) if origins[i] >= 0)
        return replace(locate(next(nearest, 0)), span=span)

    return place


def _warnings(flow: Flow) -> list[str]:
    if not flow.pictures:
        return flow.warnings
    count = "1 picture was" if flow.pictures == 1 else f"{flow.pictures} pictures were"
    return [*flow.warnings, f"{count} not read. Results that are only in pictures are not checked."]
