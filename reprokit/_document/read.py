"""A file to a `Document`, by the reader that its contents call for."""

from __future__ import annotations

import codecs
import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import chain
from pathlib import Path

from .._core.errors import DocumentError, Place
from .formats import limits
from .formats.aligned.find import with_tables
from .formats.flow import Flow, assemble
from .formats.traced import counted
from .text import Block, Box, Document, Span

_SUFFIXES = {
    "markdown": ".md .markdown .rmd .qmd .mmd",
    "latex": ".tex .ltx .rnw",
    "html": ".html .htm .xhtml",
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


def read_document(path: Path, file: str, pages: Sequence[int] | None = None) -> Document:
    """The document at ``path``, which messages call ``file``. ``pages`` are a PDF's, counted from 1."""
    try:
        return _read(path, file, pages)
    except DocumentError as error:
        raise error.at(Place(file)) from None


def _read(path: Path, file: str, pages: Sequence[int] | None) -> Document:
    content, suffix, flow = _content(path), path.suffix.lower(), Flow()
    start = content[:1024]
    if start.lstrip().startswith(b"%PDF-") or (suffix == ".pdf" and b"%PDF-" in start):
        return _read_pdf(path, file, content, pages)
    if pages is not None:
        raise DocumentError("only a PDF has pages to choose from.", option="pages")

    locate: Callable[[int], Place]
    if start.startswith(b"PK\x03\x04"):
        from .formats.word import read_word

        format, locate = "word", partial(Place, file)
        read_word(content, flow)
    else:
        source = _decoded(content, suffix)
        format, locate = _text_format(source, suffix), _line_finder(file, source)
        # The others may hold pictures and scripts, which do not count as text.
        if format in ("plain", "latex", "smcl"):
            limits.check_characters(len(source))
        getattr(import_module(f".formats.{format}", __package__), f"read_{format}")(counted(source), flow)
    text, origins, blocks = _assembled(flow)
    if not text.strip():
        raise DocumentError(f"the document has {'only pictures' if flow.pictures else 'no text'}.")
    place = _placer(origins, locate)
    return Document(file, path, format, content, text, blocks, place, warnings=_warnings(flow))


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


def _decoded(content: bytes, suffix: str) -> str:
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
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    if content[:4096].count(0) > len(content[:4096]) / 100:
        raise DocumentError("the file is not text, PDF or Word (.docx).")
    text = content.decode("utf-8-sig", "replace")
    broken = text.count("\ufffd")
    # A few bad bytes in UTF-8 must not turn all its Greek letters and minus signs into something else.
    if broken and broken >= len(text) - len(text.encode("ascii", "ignore")) - broken:
        return content.decode("cp1252", "replace")
    return text


def _text_format(source: str, suffix: str) -> str:
    start = source[:4096].lstrip()
    if start.startswith("{smcl}"):
        return "smcl"
    if re.match(r'\{\s*"(cells|metadata|nbformat)"', start):
        return "notebook"
    if re.match(r"(?i)(<\?xml[^>]*>\s*)?<(!doctype html|html)", start):
        return "html"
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


def _line_finder(file: str, source: str) -> Callable[[int], Place]:
    starts = [0, *(found.end() for found in re.finditer(r"\r\n?|\n", source))]

    def locate(offset: int) -> Place:
        line = bisect_right(starts, offset)
        return Place(file, line, offset - starts[line - 1] + 1)

    return locate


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
