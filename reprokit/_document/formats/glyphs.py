"""The characters of a PDF's page, gathered into runs and pieces of lines."""

from __future__ import annotations

import ctypes
import math
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
import pypdfium2.raw as pdfium
from numpy.typing import NDArray

from ..._core.errors import DocumentError
from . import limits
from .clipping import is_hidden
from .columns import Piece
from .signs import DOUBTFUL, Signs

_LINE_END_HYPHENS = {0xFFFE: "-", 0xAD: "-"}
_SPACES = [0x20, 0xA0, *range(0x2000, 0x200C), 0x202F, 0x205F, 0x3000]
# Gaps, as shares of the font's size.
WORD_GAP = 0.14
_PIECE_GAP = 0.85


@dataclass(slots=True)
class Run:
    """Adjacent characters of one size on one baseline, in coordinates turned to make them upright.

    ``first`` is the first character's number in the document, and ``spaced`` says that the file puts a
    space before it. ``pitch`` is the width of each character if they are all equally wide, or else 0.
    """

    text: str
    first: int
    left: float
    right: float
    line: float
    size: float
    spaced: bool
    pitch: float


@dataclass(slots=True)
class Fragment(Piece):
    runs: list[Run]


def read_glyphs(page: Any, first: int) -> tuple[list[list[Fragment]], NDArray[np.float32]]:
    """The fragments for each direction of writing, the commonest first, and each character's box."""
    with closing(page.get_textpage()) as text:
        count = text.count_chars()
        if count > limits.PAGE_CHARACTERS:
            raise DocumentError(f"a page has more than {limits.PAGE_CHARACTERS:,} characters.")
        if count <= 0:
            return [], np.zeros((0, 4), np.float32)
        boxes = _boxes(text.raw, count)
        directions = _runs(text.raw, _characters(text.raw, count), boxes, first)
        signs = Signs(page, text)
        for turns, runs in directions.items():
            for run in runs:
                if len(run.text) == 1 and (run.text in DOUBTFUL or run.text < " "):
                    run.text = signs.identify(run.first - first, run.text, run.size, turns)
        left, bottom, right, top = page.get_bbox()
        on_page = np.logical_and(boxes[:, :2] <= (right, top), boxes[:, 2:] >= (left, bottom))

        def is_shown(fragment: Fragment) -> bool:
            ends = {fragment.runs[0].first - first, fragment.runs[-1].first - first}
            return any(on_page[i].all() and not is_hidden(page, text, i) for i in ends)

        shown = [list(filter(is_shown, _fragments(runs))) for runs in directions.values()]
    return sorted(filter(None, shown), key=lambda each: -sum(len(f.text) for f in each)), boxes


def _characters(page: Any, count: int) -> str:
    buffer = (ctypes.c_ushort * (2 * count + 1))()
    if pdfium.FPDFText_GetText(page, 0, count, buffer) == count + 1:
        codes = buffer[:count]
    else:
        # The text leaves out control characters, which have boxes all the same.
        codes = [min(pdfium.FPDFText_GetUnicode(page, i), 0x10FFFF) for i in range(count)]
        codes = [0xFFFE if c == 2 and pdfium.FPDFText_IsHyphen(page, i) else c for i, c in enumerate(codes)]
    return "".join(map(chr, codes)).translate(_LINE_END_HYPHENS)


def _boxes(page: Any, count: int) -> NDArray[np.float32]:
    """Left, bottom, right and top of each character's cell."""
    found = np.zeros((count, 4), np.float32)
    # Plain addresses make this call, the only one for each character, three times as fast.
    call = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)
    get = ctypes.cast(pdfium.FPDFText_GetLooseCharBox, call)
    handle, start = ctypes.cast(page, ctypes.c_void_p).value, found.ctypes.data
    for i in range(count):
        get(handle, i, start + 16 * i)
    return np.nan_to_num(found[:, [0, 3, 2, 1]]).clip(-1e5, 1e5)


def _runs(page: Any, text: str, boxes: NDArray[np.float32], first: int) -> dict[int, list[Run]]:
    """Also trims ``boxes`` to the height of a line, since mathematical fonts claim much more."""
    left, bottom, right, top = boxes.T.astype(float)
    width, gap = right - left, left[1:] - right[:-1]
    codes = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32)
    unnamed = (codes < 32) & (width > 0.01)
    for i in np.flatnonzero(unnamed & (codes >= 9) & (codes <= 13)).tolist():
        unnamed[i] = pdfium.FPDFText_HasUnicodeMapError(page, i) == 1
    blank = (np.isin(codes, _SPACES) | (codes < 32)) & ~unnamed
    alone = blank | unnamed | (codes == ord("¼"))
    level = (abs(np.diff(bottom)) < 0.05) & (abs(np.diff(top)) < 0.05)
    joined = level & ~alone[1:] & ~alone[:-1] & (gap < 0.25 * width[1:]) & (np.diff(left) > -0.05)
    starts = np.flatnonzero(~blank & ~np.r_[False, joined])
    ends = np.flatnonzero(~blank & ~np.r_[joined, False]) + 1
    if not len(starts):
        return {}
    uneven = np.r_[0, np.cumsum(abs(np.diff(width)) > 0.03 * width[1:])]
    pitches = np.where(uneven[ends - 1] == uneven[starts], width[starts], 0)
    spaced = np.r_[False, blank & (width > 0.01) & (top - bottom > 0.01)][starts]
    columns = (starts, ends, left[starts], bottom[starts], right[ends - 1], top[starts], spaced, pitches)

    directions: dict[int, list[Run]] = defaultdict(list)
    upright: dict[tuple[float, float], tuple[int, float, float]] = {}
    for start, end, x0, y0, x1, y1, space, pitch in zip(*(c.tolist() for c in columns), strict=True):
        turns, line, size = style = upright.get((y0, y1)) or _style(page, start, y1 - y0, x1 - x0)
        if not turns:
            upright[y0, y1] = style
        if turns < 0:
            continue
        if turns:
            x0, x1 = ((y0, y1), (-x1, -x0), (-y1, -y0))[turns - 1]
            pitch = (x1 - x0) / (end - start)
        elif y1 - y0 > 1.5 * size:
            boxes[start:end, 1], boxes[start:end, 3] = -line - 0.25 * size, -line + 0.9 * size
        if text[end - 1 : end + 1] == "f " and not pitch:
            # The hook of an f reaches into the space after it.
            x1 -= 0.1 * size
        # An italic letter leans into the space before it.
        space = space or (text[start - 2 : start] in (", ", "; ") and text[start].isalpha())
        directions[turns].append(Run(text[start:end], first + start, x0, x1, line, size, space, pitch))
    return directions


def _style(page: Any, index: int, height: float, width: float) -> tuple[int, float, float]:
    """A character's quarter turns (-1 if it is slanted, as watermarks are), its baseline and its size."""
    matrix, x, y = pdfium.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    pdfium.FPDFText_GetMatrix(page, index, matrix)
    pdfium.FPDFText_GetCharOrigin(page, index, x, y)
    nominal = pdfium.FPDFText_GetFontSize(page, index)
    angle = math.atan2(matrix.b, matrix.a) / (math.pi / 2) + (2 if nominal < 0 else 0)
    if not math.isfinite(angle + x.value + y.value) or abs(angle - round(angle)) > 0.1:
        return -1, 0.0, 0.0
    turns = round(angle) % 4
    size = abs(nominal) * math.hypot(matrix.c, matrix.d)
    extent = width if turns % 2 else height
    # A bitmap font's size is in units of its own.
    if not extent / 8 < size < 1000:
        size = 10.0
    return turns, (-y.value, x.value, y.value, -x.value)[turns], max(size, 0.5)


def _fragments(runs: list[Run]) -> list[Fragment]:
    """Runs that follow each other along a line, with their superscripts and subscripts."""
    fragments: list[Fragment] = []
    last = None
    for run in runs:
        if last is not None:
            size = max(run.size, last.size)
            gap, drop = run.left - last.right, abs(run.line - last.line)
            if drop < 0.2 * size:
                # TeX sets a line's number in small type, close beside the line.
                is_margin = last.text.isdigit() and last.size < 0.7 * run.size
                follows = -0.7 * size < gap < _PIECE_GAP * size * (0.5 if is_margin else 1)
            else:
                scripted = min(run.size, last.size) < 0.9 * size and drop < 0.65 * size
                follows = scripted and run.left > last.runs[-1].left - size and -4 * size < gap < 0.5 * size
                follows = follows and (run.size < last.size or len(last.runs) < 3)
            if follows:
                last.runs.append(run)
                last.right = max(last.right, run.right)
                last.text += " " + run.text if run.spaced or gap > WORD_GAP * size else run.text
                if run.size > 1.1 * last.size and len(last.runs) < 4:
                    last.line, last.size = run.line, run.size
                continue
        last = Fragment(run.text, run.left, run.right, run.line, run.size, [run])
        fragments.append(last)
    return fragments
