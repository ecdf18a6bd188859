"""PDF: each page's columns as lines, and a box for each character."""

from __future__ import annotations

import re
import zlib
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pypdfium2
from numpy.typing import NDArray

from ..._core.errors import DocumentError
from ..._core.pdfium import PDFIUM_LOCK
from ..text import Box
from . import limits
from .columns import reading_order
from .flow import Flow
from .furniture import without_furniture
from .glyphs import Fragment, read_glyphs
from .plain import unmarked
from .repairs import repaired
from .typeset import typeset

# Smaller images are logos, icons and rules.
_LEAST_PICTURE = (100, 30)
_STREAM = re.compile(rb"stream\r?\n?")
_MOST_PACKINGS = 4


@dataclass
class Glyphs:
    """An origin is a character's number. The pages that were read have the numbers from their ``firsts``."""

    pages: list[int] = field(default_factory=list)
    firsts: list[int] = field(default_factory=list)
    cells: list[NDArray[np.float32]] = field(default_factory=list)

    def page(self, origin: int) -> int:
        return self.pages[bisect_right(self.firsts, origin) - 1]

    def boxes(self, origins: Iterable[int]) -> list[Box]:
        """One box for each stretch of the characters along a line."""
        boxes: list[Box] = []
        for origin in origins:
            if origin < 0:
                continue
            i = bisect_right(self.firsts, origin) - 1
            box = Box(self.pages[i], *self.cells[i][origin - self.firsts[i]].tolist())
            if boxes and _touch(boxes[-1], box):
                last = boxes.pop()
                corners = *map(min, last[1:3], box[1:3]), *map(max, last[3:], box[3:])
                box = Box(box.page, *corners)
            boxes.append(box)
        return boxes


def _touch(a: Box, b: Box) -> bool:
    across = max(a.left, b.left) - min(a.right, b.right)
    down = max(a.bottom, b.bottom) - min(a.top, b.top)
    size = max(b.top - b.bottom, b.right - b.left)
    return a.page == b.page and max(across, down) < size and min(across, down) < -0.3 * size


def read_pdf(content: bytes, pages: Sequence[int] | None, flow: Flow) -> Glyphs:
    _check_streams(content)
    if b"%%EOF" not in content[-4096:]:
        flow.warnings.append("The PDF seems to be cut short, so some of its text may be missing.")
    try:
        with PDFIUM_LOCK, closing(pypdfium2.PdfDocument(content)) as pdf:
            return _read(pdf, _chosen(pages, len(pdf)), flow)
    except pypdfium2.PdfiumError as error:
        if error.err_code in (pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY):
            raise DocumentError("the PDF is encrypted. Save a copy without the password.") from None
        raise DocumentError("the PDF is damaged, and cannot be opened. Get a fresh copy.") from None


def _check_streams(content: bytes) -> None:
    """PDFium unpacks a page without a limit. Pictures and attachments are not unpacked for their text."""
    position = total = 0
    while found := _STREAM.search(content, position):
        header = content[max(position, found.start() - 1000) : found.start()].rpartition(b" obj")[2]
        end = content.find(b"endstream", found.end())
        position = len(content) if end < 0 else end + len(b"endstream")
        data = (
            b"" if re.search(rb"/(Subtype ?/Image|EmbeddedFile)", header) else content[found.end() : position]
        )
        with suppress(zlib.error):
            for _ in range(_MOST_PACKINGS):
                data = zlib.decompressobj().decompress(data, limits.UNPACKED_BYTES + 1)
                limits.check_unpacked(len(data))
                total += len(data)
        if total > limits.ALL_STREAMS_BYTES:
            raise DocumentError(
                f"it unpacks to more than {limits.ALL_STREAMS_BYTES // limits.MEGABYTE} MB in all."
            )


def _chosen(pages: Sequence[int] | None, count: int) -> Sequence[int]:
    chosen = range(1, count + 1) if pages is None else pages
    if len(chosen) > limits.PAGES:
        raise DocumentError(
            f"{len(chosen):,} pages are more than the {limits.PAGES:,} that can be read. "
            "Choose some with `pages`."
        )
    for number in chosen:
        if not 1 <= number <= count:
            raise DocumentError(f"there is no page {number}: the last is page {count}.", option="pages")
    return sorted(set(chosen))


def _read(pdf: Any, numbers: Sequence[int], flow: Flow) -> Glyphs:
    glyphs, count = Glyphs(), 0
    pages: list[list[list[Fragment]]] = []
    scanned, garbled = [], []
    for number in numbers:
        with closing(pdf[number - 1]) as page:
            directions, cells = read_glyphs(page, count)
            pictures = _count_pictures(page.raw)
        letters = "".join(fragment.text for fragments in directions for fragment in fragments)
        if pictures and len(letters) < 20:
            scanned.append(number)
        else:
            flow.pictures += pictures
        if _is_garbled(letters):
            garbled.append(number)
            directions = []
        pages.append(directions or [[]])
        glyphs.pages.append(number)
        glyphs.firsts.append(count)
        glyphs.cells.append(cells)
        count += len(cells)
        limits.check_characters(count)
    _report_unread(scanned, garbled, any(page[0] for page in pages) and len(scanned) < len(pages), flow)

    main = reading_order(without_furniture([page[0] for page in pages]))
    # Text that runs another way is mostly a stamp in the margin or the label of an axis, unless it is long.
    regions = [
        region
        for columns, page in zip(main, pages, strict=True)
        for region in [*columns, *(turned for turned in page[1:] if len(turned) > 5)]
    ]
    for block in repaired([typeset(region) for region in regions]):
        flow.lines(unmarked(block))
    return glyphs


def _count_pictures(container: Any, scale: float = 1.0, depth: int = 0) -> int:
    """The images on a page, or within a form that is drawn on it at this scale."""
    raw, matrix, count = pypdfium2.raw, pypdfium2.raw.FS_MATRIX(), 0
    get = raw.FPDFFormObj_GetObject if depth else raw.FPDFPage_GetObject
    for i in range((raw.FPDFFormObj_CountObjects if depth else raw.FPDFPage_CountObjects)(container)):
        handle = get(container, i)
        kind = raw.FPDFPageObj_GetType(handle)
        if kind in (raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_FORM):
            raw.FPDFPageObj_GetMatrix(handle, matrix)
            width, height = (
                scale * (abs(x) + abs(y)) for x, y in ((matrix.a, matrix.b), (matrix.c, matrix.d))
            )
            if kind == raw.FPDF_PAGEOBJ_IMAGE:
                count += width > _LEAST_PICTURE[0] and height > _LEAST_PICTURE[1]
            elif depth < 3:
                count += _count_pictures(handle, width, depth + 1)
    return count


def _is_garbled(letters: str) -> bool:
    """A font that does not say which characters its glyphs are gives control codes and punctuation."""
    sample = letters[:: len(letters) // 300 + 1]
    return len(letters) > 50 and sum(not c.isprintable() or c == "\ufffd" for c in sample) > 0.3 * len(sample)


def _report_unread(scanned: Sequence[int], garbled: Sequence[int], has_text: bool, flow: Flow) -> None:
    remedy = "Recognise its text first, with an OCR program."
    if not has_text and garbled:
        raise DocumentError(f"the PDF's fonts do not say which characters they show. {remedy}")
    if not has_text:
        raise DocumentError(f"the PDF has no text: it is a scan, or its pages are pictures. {remedy}")
    for numbers, why in ((scanned, "a picture and no text"), (garbled, "fonts that hide their characters")):
        if numbers:
            listed = ", ".join(map(str, numbers[:10])) + (", ..." if len(numbers) > 10 else "")
            subject = f"Page {listed} has" if len(numbers) == 1 else f"Pages {listed} have"
            flow.warnings.append(f"{subject} {why}, and could not be read.")
