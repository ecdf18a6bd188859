"""Mathematical signs that a PDF's font files under the wrong character, told by their shape.

Many journals set = < > and the minus in fonts that call them a control code, or 5, p, b or ¼. Dropping
such a minus would change a number, so each doubtful glyph is drawn once and compared with the signs.
"""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from typing import Any

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium
from numpy.typing import NDArray

UNKNOWN = "\ufffd"
# The ordinary characters that publishers' fonts are known to use for signs.
DOUBTFUL = frozenset("¼þðÞ123456789bNop#!\\[,.:;")
# TeX's bitmap fonts have no names, and keep their ligatures at these codes.
_TEX_LIGATURES = dict(zip("\x1b\x1c\x1d\x1e\x1f", "\ufb00\ufb01\ufb02\ufb03\ufb04", strict=True))
_MOST_DRAWN = 30
_SIDE = 24
# The strokes of each sign in a unit square, as x0, y0, x1, y1 from the top left.
_LESS = [(1, 0, 0, 0.5), (0, 0.5, 1, 1)]
_AT_MOST = [(1, 0, 0, 0.37), (0, 0.37, 1, 0.74), (0, 1, 1, 1)]
_STROKES: dict[str, Sequence[tuple[float, float, float, float]]] = {
    "=": [(0, 0.11, 1, 0.11), (0, 0.89, 1, 0.89)],
    "+": [(0, 0.5, 1, 0.5), (0.5, 0, 0.5, 1)],
    "±": [(0, 0.4, 1, 0.4), (0.5, 0, 0.5, 0.8), (0, 1, 1, 1)],
    "×": [(0, 0, 1, 1), (0, 1, 1, 0)],
    "<": _LESS,
    ">": [(1 - a, b, 1 - c, d) for a, b, c, d in _LESS],
    "≤": _AT_MOST,
    "≥": [(1 - a, b, 1 - c, d) for a, b, c, d in _AT_MOST],
}
_POINTS = {
    sign: np.vstack([np.linspace(stroke[:2], stroke[2:], _SIDE) for stroke in strokes])
    for sign, strokes in _STROKES.items()
}


class Signs:
    """Remembers what the characters of one page's fonts turned out to be. Another page's may differ."""

    def __init__(self, page: Any, text: Any) -> None:
        self._page, self._text = page, text
        self._known: dict[tuple[bytes, str, float], str] = {}
        self._drawn = 0

    def identify(self, index: int, code: str, size: float, turns: int) -> str:
        """The character that stands at ``index`` of the text, where the file says ``code``."""
        name, box = ctypes.create_string_buffer(128), self._text.get_charbox(index)
        pdfium.FPDFText_GetFontInfo(self._text.raw, index, name, len(name), None)
        key = (name.value, code, round((box[2] - box[0]) / size, 2))
        if key not in self._known:
            ligature = _TEX_LIGATURES.get(code) if not name.value else None
            sign = ligature or self._by_shape(box, code, size, turns)
            self._known[key] = sign or (code if code in DOUBTFUL else UNKNOWN)
        return self._known[key]

    def _by_shape(self, box: Sequence[float], code: str, size: float, turns: int) -> str:
        width, height = (box[2] - box[0]) / size, (box[3] - box[1]) / size
        if turns % 2:
            width, height = height, width
        if code == ":" and 0 < height < 1.3 * width < 0.25:
            return "."
        if code == ";" and 0 < height < 0.32 and height < 2.8 * width:
            return ","
        if code < " " and height > 1.15 and height > 2.5 * width:
            return " "  # A tall bracket.
        if code in "ðÞ":
            return "()"["ðÞ".index(code)] if height > 3 * width else ""
        if not (0.42 < width < 0.9 and 0 < height < min(0.85, 1.35 * width)):
            return ""
        if height < 0.1:
            return "−"
        if self._drawn >= _MOST_DRAWN:
            return ""
        self._drawn += 1
        ink = _ink(self._page, box, turns)
        scores = {sign: _misfit(ink, points) for sign, points in _POINTS.items()}
        best = min(scores, key=lambda sign: scores[sign])
        return best if scores[best] < 0.15 and (best == "=") == (height < 0.65 * width) else ""


def drawn(page: Any, box: Sequence[float]) -> NDArray[np.float64]:
    """The shades of grey in a box of the page, stretched to a small square."""
    left, bottom, right, top = box
    origin, _, _, ceiling = page.get_bbox()
    across, down = _SIDE / (right - left), _SIDE / (top - bottom)
    matrix = pdfium.FS_MATRIX(across, 0, 0, down, (origin - left) * across, (top - ceiling) * down)
    bitmap = pypdfium2.PdfBitmap.new_native(_SIDE, _SIDE, pdfium.FPDFBitmap_Gray)
    bitmap.fill_rect((255, 255, 255, 255), 0, 0, _SIDE, _SIDE)
    # Boxes are measured on the unturned page. Only this copy in memory is changed.
    page.set_rotation(0)
    pdfium.FPDF_RenderPageBitmapWithMatrix(
        bitmap.raw, page.raw, matrix, pdfium.FS_RECTF(0, 0, _SIDE, _SIDE), 0
    )
    shades = bitmap.to_numpy().reshape(_SIDE, _SIDE).astype(float)
    bitmap.close()
    return shades


def _ink(page: Any, box: Sequence[float], turns: int) -> NDArray[np.float64]:
    """The upright glyph's inked points in the unit square."""
    shades = np.rot90(drawn(page, box), -turns)
    return np.argwhere(shades < (shades.min() + shades.max()) / 2)[:, ::-1] / (_SIDE - 1)


def _misfit(ink: NDArray[np.float64], points: NDArray[np.float64]) -> float:
    """How far the ink strays from the strokes, or the strokes from the ink, but for a few points."""
    if not len(ink):
        return 1.0
    distances = np.hypot(ink[:, :1] - points[:, 0], ink[:, 1:] - points[:, 1])
    return max(float(np.sort(d)[len(d) * 19 // 20]) for d in (distances.min(axis=0), distances.min(axis=1)))
