"""Text that a PDF holds and does not show.

SPSS draws a wide table whole for each part of it, and clips away the columns that belong to other parts.
"""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
import pypdfium2.raw as pdfium

from .signs import drawn

_MOST_CORNERS = 8
_MOST_PATHS = 8


def is_hidden(page: Any, text: Any, index: int) -> bool:
    """PDFium keeps only the first of two copies of a string, so a clipped one may be shown all the same."""
    if not _is_clipped(text.raw, index):
        return False
    left, bottom, right, top = box = text.get_charbox(index)
    return right <= left or top <= bottom or float(np.ptp(drawn(page, box))) < 30


def _is_clipped(text: Any, index: int) -> bool:
    """Whether a frame hides nearly all of the string that holds this character of a page's text."""
    owner = pdfium.FPDFText_GetTextObject(text, index)
    clip = pdfium.FPDFPageObj_GetClipPath(owner)
    paths = pdfium.FPDFClipPath_CountPaths(clip)
    if paths <= 0:
        return False
    edges = [ctypes.c_float() for _ in range(4)]
    pdfium.FPDFPageObj_GetBounds(owner, *edges)
    left, bottom, right, top = (edge.value for edge in edges)
    for path in range(min(paths, _MOST_PATHS)):
        count = pdfium.FPDFClipPath_CountPathSegments(clip, path)
        if 0 < count <= _MOST_CORNERS:
            xs, ys = zip(*(_corner(clip, path, i) for i in range(count)), strict=True)
            across, down = min(right, max(xs)) - max(left, min(xs)), min(top, max(ys)) - max(bottom, min(ys))
            if across < 0.1 * (right - left) or down < 0.3 * (top - bottom):
                return True
    return False


def _corner(clip: Any, path: int, index: int) -> tuple[float, float]:
    x, y = ctypes.c_float(), ctypes.c_float()
    pdfium.FPDFPathSegment_GetPoint(pdfium.FPDFClipPath_GetPathSegment(clip, path, index), x, y)
    return x.value, y.value
