"""The original PDF with a highlight and a note on each number.

Several viewers draw a highlight in their own way, so the lines that tell the kinds apart without
colour are a second, ink annotation. Each annotation also carries its appearance.
"""

from __future__ import annotations

import ctypes
import hashlib
import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

from ..._core.errors import Place, ReportError
from ..._document.text import Box, Document
from .marks import Kind, Mark, counts

_Stroke = list[tuple[float, float]]
_OPACITY = 95
_FILE_ID = re.compile(rb"/ID ?\[ ?<([0-9A-Fa-f]*)> ?<([0-9A-Fa-f]*)>")


def marked_pdf(document: Document, marks: Sequence[Mark]) -> bytes:
    pages: dict[int, list[tuple[Mark, list[Box]]]] = defaultdict(list, {1: []})
    for mark in marks:
        boxes = document.boxes(mark.span)
        for number in sorted({box.page for box in boxes}):
            pages[number].append((mark, [box for box in boxes if box.page == number]))
    saved = io.BytesIO()
    try:
        with closing(pypdfium2.PdfDocument(document.content)) as pdf:
            for number, placed in pages.items():
                with closing(pdf[number - 1]) as page:
                    if number == 1:
                        _add_summary(page, document, marks)
                    for mark, boxes in placed:
                        _add_highlight(page, mark, boxes)
                        _add_lines(page, mark.kind, boxes)
            encrypted = pdfium.FPDF_GetSecurityHandlerRevision(pdf.raw) >= 0
            pdf.save(saved)
    except pypdfium2.PdfiumError:
        raise ReportError("the PDF is too damaged to be marked.", Place(document.file)) from None
    return _with_fixed_id(saved.getvalue(), encrypted)


def _with_fixed_id(content: bytes, encrypted: bool) -> bytes:
    """PDFium draws the file's identifiers at random. The first is part of an encrypted file's key."""
    found = _FILE_ID.search(content, max(0, content.rfind(b"/ID")))
    if found is None:
        return content
    fixed = bytearray(content)
    digest = hashlib.sha256(content[: found.start()]).hexdigest().encode()
    for group in (2,) if encrypted else (1, 2):
        length = len(found[group])
        fixed[found.start(group) : found.end(group)] = (digest * (length // 64 + 1))[:length]
    return bytes(fixed)


@contextmanager
def _annotation(
    page: Any, subtype: int, area: Sequence[float], colour: Sequence[int], drawing: str, note: str = ""
) -> Iterator[Any]:
    handle = pdfium.FPDFPage_CreateAnnot(page.raw, subtype)
    try:
        left, bottom, right, top = area
        pdfium.FPDFAnnot_SetColor(handle, pdfium.FPDFANNOT_COLORTYPE_Color, *colour)
        pdfium.FPDFAnnot_SetFlags(handle, pdfium.FPDF_ANNOT_FLAG_PRINT)
        yield handle
        pdfium.FPDFAnnot_SetRect(handle, pdfium.FS_RECTF(left, top, right, bottom))
        if note:
            pdfium.FPDFAnnot_SetStringValue(handle, b"T", _wide("reprokit"))
            pdfium.FPDFAnnot_SetStringValue(handle, b"Contents", _wide(note))
        pdfium.FPDFAnnot_SetAP(handle, pdfium.FPDF_ANNOT_APPEARANCEMODE_NORMAL, _wide(drawing))
    finally:
        pdfium.FPDFPage_CloseAnnot(handle)


def _wide(text: str) -> Any:
    encoded = text.replace("\0", "").encode("utf-16-le", "replace") + b"\0\0"
    return (ctypes.c_ushort * (len(encoded) // 2)).from_buffer_copy(encoded)


def _numbers(*values: float) -> str:
    return " ".join(f"{value:.2f}" for value in values)


def _around(boxes: Sequence[Box], margin: float) -> tuple[float, float, float, float]:
    _, lefts, bottoms, rights, tops = zip(*boxes, strict=True)
    return min(lefts) - margin, min(bottoms) - margin, max(rights) + margin, max(tops) + margin


def _add_highlight(page: Any, mark: Mark, boxes: Sequence[Box]) -> None:
    shapes = " ".join(f"{_numbers(b.left, b.bottom, b.right - b.left, b.top - b.bottom)} re" for b in boxes)
    # PDFium gives the appearance of a translucent annotation a graphics state named GS.
    drawing = f"/GS gs {_numbers(*(part / 255 for part in mark.kind.colour))} rg {shapes} f"
    colour, note = (*mark.kind.colour, _OPACITY), f"{mark.kind.label}. {mark.note}"
    with _annotation(page, pdfium.FPDF_ANNOT_HIGHLIGHT, _around(boxes, 0), colour, drawing, note) as handle:
        for _, left, bottom, right, top in boxes:
            corners = pdfium.FS_QUADPOINTSF(left, top, right, top, left, bottom, right, bottom)
            pdfium.FPDFAnnot_AppendAttachmentPoints(handle, corners)


def _add_lines(page: Any, kind: Kind, boxes: Sequence[Box]) -> None:
    if page.get_rotation() in (90, 270):
        turned = [Box(b.page, b.bottom, b.left, b.top, b.right) for b in boxes]
        strokes = [[(y, x) for x, y in stroke] for box in turned for stroke in _strokes(kind, box)]
    else:
        strokes = [stroke for box in boxes for stroke in _strokes(kind, box)]
    if not strokes:
        return
    width = {"heavy frame": 1.4, "corners": 0.45}.get(kind.shape, 0.6)
    dark = [part * part // 400 for part in kind.colour]
    paths = " ".join(f"{_numbers(*point)} {'l' if i else 'm'}" for s in strokes for i, point in enumerate(s))
    drawing = f"{_numbers(*(part / 255 for part in dark))} RG {width} w 2 J {paths} S"
    with _annotation(page, pdfium.FPDF_ANNOT_INK, _around(boxes, 2), (*dark, 255), drawing) as handle:
        pdfium.FPDFAnnot_SetBorder(handle, 0, 0, width)
        for stroke in strokes:
            points = (pdfium.FS_POINTF * len(stroke))(*stroke)
            pdfium.FPDFAnnot_AddInkStroke(handle, points, len(stroke))


def _strokes(kind: Kind, box: Box) -> list[_Stroke]:
    # The frame stands off at the sides, where it would hide a decimal point.
    left, bottom, right, top = box.left - 1.2, box.bottom, box.right + 1.2, box.top
    if kind.shape in ("heavy frame", "thin frame"):
        return [[(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]]
    if kind.shape == "corners":
        sides, ends = ((left, 2), (right, -2)), ((bottom, 2), (top, -2))
        return [[(x + across, y), (x, y), (x, y + up)] for x, across in sides for y, up in ends]
    heights = {"two lines": (bottom, top), "one line": (bottom,), "no line": ()}[kind.shape]
    return [[(left, y), (right, y)] for y in heights]


def _add_summary(page: Any, document: Document, marks: Sequence[Mark]) -> None:
    """A note in the first page's corner, with the counts and the legend."""
    lines = [f"{kind.label} ({kind.shape}): {count}" for kind, count in counts(marks).items()]
    note = "\n".join(
        ["Numbers marked by reprokit. Open a highlight to read its note.", *lines, *document.warnings]
    )
    left, _, _, top = page.get_bbox()
    x, y = left + 8, top - 26
    rules = " ".join(f"{_numbers(x + 4, y + rise)} m {_numbers(x + 14, y + rise)} l" for rise in (5, 9, 13))
    drawing = f"1 0.87 0.4 rg 0.3 G 0.7 w {_numbers(x + 1, y + 1)} 16 16 re B {rules} S"
    with _annotation(
        page, pdfium.FPDF_ANNOT_TEXT, (x, y, x + 18, y + 18), (255, 222, 102, 255), drawing, note
    ):
        pass
