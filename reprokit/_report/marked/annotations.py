"""The original PDF with a highlight and a note on each number.

Several viewers draw a highlight in their own way, so the lines that tell the kinds apart without
colour are a second, ink annotation. Each annotation also carries its appearance.
"""

from __future__ import annotations

import ctypes
import io
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

from ..._core.errors import Place, ReportError
from ..._core.pdfium import PDFIUM_LOCK
from ..._document.text import Box, Document
from ..authorship import FILE_ID, pdf_fingerprint
from .marks import Kind, Mark, counts

_Stroke = list[tuple[float, float]]
_NOTE_SIDE = 18
_SIGNED = "The signed original is kept whole in this file. The marks were added after it, and are not signed."


def marked_pdf(document: Document, marks: Sequence[Mark], verdict: str) -> bytes:
    pages: dict[int, list[tuple[Mark, list[Box]]]] = defaultdict(list, {1: []})
    for mark in marks:
        boxes = document.boxes(mark.span)
        for number in sorted({box.page for box in boxes}):
            pages[number].append((mark, [box for box in boxes if box.page == number]))
    saved = io.BytesIO()
    try:
        with PDFIUM_LOCK, closing(pypdfium2.PdfDocument(document.content)) as pdf:
            signed = pdfium.FPDF_GetSignatureCount(pdf.raw) > 0
            remarks = [*document.warnings, *([_SIGNED] if signed else [])]
            for number, placed in pages.items():
                with closing(pdf[number - 1]) as page, closing(page.get_textpage()) as text:
                    if number == 1:
                        _add_summary(page, verdict, marks, remarks)
                    for mark, boxes in placed:
                        _add_highlight(page, mark, boxes)
                        _add_lines(page, text, mark.kind, boxes)
            encrypted = pdfium.FPDF_GetSecurityHandlerRevision(pdf.raw) >= 0
            # A signature covers the file's bytes, so it survives only if the changes are appended.
            pdf.save(saved, flags=pdfium.FPDF_INCREMENTAL if signed else 0)
    except pypdfium2.PdfiumError:
        raise ReportError("the PDF is too damaged to be marked.", Place(document.file)) from None
    return _with_fixed_id(saved.getvalue(), encrypted)


def _with_fixed_id(content: bytes, encrypted: bool) -> bytes:
    """PDFium draws the file's identifiers at random. The first is part of an encrypted file's key."""
    found = FILE_ID.search(content, max(0, content.rfind(b"/ID")))
    if found is None:
        return content
    fixed = bytearray(content)
    for group in (2,) if encrypted else (1, 2):
        fixed[found.start(group) : found.end(group)] = pdf_fingerprint(
            content[: found.start()], len(found[group])
        )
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
    colour, note = (*mark.kind.colour, round(255 * mark.kind.opacity)), f"{mark.kind.label}. {mark.note}"
    with _annotation(page, pdfium.FPDF_ANNOT_HIGHLIGHT, _around(boxes, 0), colour, drawing, note) as handle:
        for _, left, bottom, right, top in boxes:
            corners = pdfium.FS_QUADPOINTSF(left, top, right, top, left, bottom, right, bottom)
            pdfium.FPDFAnnot_AppendAttachmentPoints(handle, corners)


def _add_lines(page: Any, text: Any, kind: Kind, boxes: Sequence[Box]) -> None:
    if kind.shape == "no line":
        return
    strokes = [stroke for box in boxes for stroke in _strokes(kind, box, _quarter_turns(text, box))]
    width = {"heavy frame": 1.4, "thin frame": 0.8}.get(kind.shape, 0.35)
    dark = [part * part // (400 if kind.stands_out else 290) for part in kind.colour]
    paths = " ".join(f"{_numbers(*point)} {'l' if i else 'm'}" for s in strokes for i, point in enumerate(s))
    drawing = f"{_numbers(*(part / 255 for part in dark))} RG {width} w 2 J {paths} S"
    with _annotation(page, pdfium.FPDF_ANNOT_INK, _around(boxes, 2), (*dark, 255), drawing) as handle:
        pdfium.FPDFAnnot_SetBorder(handle, 0, 0, width)
        for stroke in strokes:
            points = (pdfium.FS_POINTF * len(stroke))(*stroke)
            pdfium.FPDFAnnot_AddInkStroke(handle, points, len(stroke))


def _quarter_turns(text: Any, box: Box) -> int:
    """How far the text in a box is turned anticlockwise, as that of a sideways table is."""
    x, y = (box.left + box.right) / 2, (box.bottom + box.top) / 2
    index = text.get_index(x, y, box.right - x, box.top - y)
    matrix = pdfium.FS_MATRIX()
    if index is None or not pdfium.FPDFText_GetMatrix(text.raw, index, matrix):
        return 0
    return round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4


def _corners(left: float, bottom: float, right: float, top: float, turns: int) -> _Stroke:
    """Anticlockwise, from the corner that is at the bottom left for a reader of the turned text."""
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return corners[turns:] + corners[:turns]


def _strokes(kind: Kind, box: Box, turns: int) -> list[_Stroke]:
    # The frame stands off at the ends of the number, where it would hide a decimal point.
    x, y = (0, 1.2) if turns % 2 else (1.2, 0)
    corners = _corners(box.left - x, box.bottom - y, box.right + x, box.top + y, turns)
    if kind.shape in ("heavy frame", "thin frame"):
        return [[*corners, corners[0]]]
    return [corners[:2], corners[2:]] if kind.shape == "two lines" else [corners[:2]]


def _add_summary(page: Any, verdict: str, marks: Sequence[Mark], remarks: Sequence[str]) -> None:
    """A note in the first page's top left corner, with the verdict, the counts and the legend."""
    lines = [f"{kind.label} ({kind.shape}): {count}" for kind, count in counts(marks).items()]
    note = "\n".join(
        [verdict, "Numbers marked by reprokit. Open a highlight to read its note.", *lines, *remarks]
    )
    # On a rotated page a viewer turns the note about its own top left corner, so that needs room all round.
    left, bottom, right, top = page.get_bbox()
    inset = _NOTE_SIDE + 2 if page.get_rotation() else 8
    x, y = _corners(left + inset, bottom + inset, right - inset, top - inset, page.get_rotation() // 90)[3]
    y -= _NOTE_SIDE
    rules = " ".join(f"{_numbers(x + 4, y + rise)} m {_numbers(x + 14, y + rise)} l" for rise in (5, 9, 13))
    drawing = f"1 0.87 0.4 rg 0.3 G 0.7 w {_numbers(x + 1, y + 1)} 16 16 re B {rules} S"
    with _annotation(
        page,
        pdfium.FPDF_ANNOT_TEXT,
        (x, y, x + _NOTE_SIDE, y + _NOTE_SIDE),
        (255, 222, 102, 255),
        drawing,
        note,
    ):
        pass
