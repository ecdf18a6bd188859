"""One column of a PDF's page as lines of text, in which what stands above each other still does."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import median

from .columns import is_prose
from .glyphs import WORD_GAP, Fragment, Run
from .traced import Traced, counted, join, subscript, superscript

_CELL_GAP = 0.6
_WIDEST = 1000
_PAIR = re.compile("[\ud800-\udbff][\udc00-\udfff]")


@dataclass(slots=True)
class _Phrase:
    pieces: list[Traced | str]
    left: float
    right: float

    @property
    def length(self) -> int:
        return sum(map(len, self.pieces))


@dataclass(slots=True)
class _Row:
    """``pitch`` is the width of a character in a monospaced row, and 0 in any other."""

    runs: list[Run]
    line: float
    size: float
    pitch: float = 0.0


def typeset(fragments: Sequence[Fragment]) -> Traced:
    rows = _rows(fragments)
    _find_pitches(rows)
    margin, end = min(f.left for f in fragments), max(f.right for f in fragments)
    phrases = [_phrases(row, end) for row in rows]
    columns = _columns(rows, phrases, margin, end)
    steps = sorted((b.line - a.line) / b.size for a, b in pairwise(rows) if b.line - a.line > 0.9 * b.size)
    usual = min(steps[len(steps) // 2], 2.5) if steps else 1.2
    pieces: list[Traced | str] = []
    for i, row in enumerate(rows):
        if i:
            step = (row.line - rows[i - 1].line) / max(row.size, rows[i - 1].size)
            pieces.append("\n\n" if step > 1.4 * usual else "\n")
        width = 0
        for phrase, column in zip(phrases[i], columns[i], strict=True):
            pad = max(column - width, (1 if row.pitch else 2) if width else 0)
            pieces += [" " * pad, *phrase.pieces]
            width += pad + phrase.length
    return join(pieces).sub(_PAIR, lambda pair: pair[0].encode("utf-16", "surrogatepass").decode("utf-16"))


def _rows(fragments: Sequence[Fragment]) -> list[_Row]:
    rows: list[_Row] = []
    for fragment in sorted(fragments, key=lambda f: f.line):
        if rows:
            row = rows[-1]
            size = max(row.size, fragment.size)
            is_script = min(row.size, fragment.size) < 0.85 * size and (
                len(fragment.text) < 8 if fragment.size < size else len(row.runs) < 4
            )
            if fragment.line - row.line < (0.5 if is_script else 0.3) * size:
                row.runs += fragment.runs
                if fragment.size > row.size:
                    row.line, row.size = fragment.line, fragment.size
                continue
        rows.append(_Row(list(fragment.runs), fragment.line, fragment.size))
    for row in rows:
        row.runs.sort(key=lambda run: run.left)
        # Some programs make bold type by printing a word several times, each a little to the side.
        row.runs[1:] = [b for a, b in pairwise(row.runs) if not _is_overprint(a, b)]
    return rows


def _is_overprint(a: Run, b: Run) -> bool:
    return a.text == b.text and b.left - a.left < 0.1 * a.size and abs(b.line - a.line) < 0.1 * a.size


def _find_pitches(rows: Sequence[_Row]) -> None:
    """Digits are equally wide in most fonts, so a row of them is monospaced only if other rows show it."""
    proven = set()
    for row in rows:
        pitch = median(run.pitch for run in row.runs)
        even = [run.text for run in row.runs if abs(run.pitch - pitch) < 0.04 * pitch]
        if sum(map(len, even)) >= 0.8 * sum(len(run.text) for run in row.runs):
            row.pitch = pitch
            letters = set("".join(even))
            if letters & set(".,:()iltfr") and len(letters) > 4:
                proven.add(round(pitch, 1))
    for row in rows:
        if not row.pitch or round(row.pitch, 1) not in proven or row.pitch < 0.4 * row.size:
            row.pitch = 0.0


def _words(row: _Row) -> list[tuple[_Phrase, float]]:
    """Each word with its scripts, and the size of its type."""
    words: list[tuple[_Phrase, float]] = []
    base: Run | None = None
    scripts: list[Run] = []
    right = 0.0
    for run in row.runs:
        gap = run.left - right
        if base is not None and _is_script(run, base, gap):
            scripts.append(run)
            words[-1][0].right = right = max(right, run.right)
            continue
        if scripts and base is not None:
            words[-1][0].pieces += _scripts(scripts, base)
        content = counted(run.text, run.first)
        apart = gap > WORD_GAP * run.size or (run.spaced and gap > 0.02 * run.size)
        if base is None or apart or (scripts and run.text[0].isalnum()) or _is_script(base, run, gap):
            words.append((_Phrase([content], run.left, run.right), run.size))
        else:
            words[-1][0].pieces.append(content)
            words[-1][0].right = max(right, run.right)
        base, scripts, right = run, [], words[-1][0].right
    if scripts and base is not None:
        words[-1][0].pieces += _scripts(scripts, base)
    return words


def _is_script(run: Run, base: Run, gap: float) -> bool:
    rise = (base.line - run.line) / base.size
    return run.size < 0.9 * base.size and gap < 0.45 * base.size and (rise > 0.15 or rise < -0.06)


def _scripts(runs: Sequence[Run], base: Run) -> list[Traced]:
    written = []
    for raised, group in groupby(
        sorted(runs, key=lambda r: r.line < base.line), lambda r: r.line < base.line
    ):
        pieces: list[Traced | str] = []
        right = float("inf")
        for run in group:
            pieces += [" " if run.left - right > WORD_GAP * base.size else "", counted(run.text, run.first)]
            right = run.right
        written.append((superscript if raised else subscript)(join(pieces)))
    return written


def _phrases(row: _Row, end: float) -> list[_Phrase]:
    words = _words(row)
    gaps = [(b.left - a.right) / size for (a, _), (b, size) in pairwise(words)]
    widest = 1.5 * row.pitch / row.size if row.pitch else _CELL_GAP
    if not row.pitch and len(gaps) > 2 and max(gaps) > widest and end - words[-1][0].right < row.size:
        # A justified line may stretch all its spaces beyond the gap between two cells.
        usual = median(gaps)
        is_even = max(gaps) < 2.2 * usual and sum(gap < usual / 2 for gap in gaps) < len(gaps) / 4
        if usual < 1.5 and is_even and is_prose(" ".join(run.text for run in row.runs)):
            widest = max(gaps)
    phrases = [words[0][0]]
    for (word, _), gap in zip(words[1:], gaps, strict=True):
        if gap > widest:
            phrases.append(word)
        else:
            phrases[-1].pieces += [" ", *word.pieces]
            phrases[-1].right = word.right
    return phrases


def _columns(
    rows: Sequence[_Row], phrases: Sequence[Sequence[_Phrase]], margin: float, end: float
) -> list[list[int]]:
    """Where each phrase starts.

    One rising scale from points to characters serves all rows. It is stretched wherever a row of cells
    would not fit, so that phrases which do not overlap on the page do not overlap in the text.
    """
    pitches = [row.pitch for row in rows if row.pitch]
    unit = max(median(pitches) if pitches else 0.48 * median(r.size for r in rows), (end - margin) / _WIDEST)
    flexible = [p for row, p in zip(rows, phrases, strict=True) if not row.pitch]
    needs: dict[float, list[tuple[float, int]]] = defaultdict(list)
    for cells in flexible:
        if len(cells) > 1:
            for cell in cells:
                needs[cell.right].append((cell.left, cell.length))
            for a, b in pairwise(cells):
                needs[b.left].append((a.right, 2))
    lefts = sorted(cell.left for cells in flexible for cell in cells)
    rights = sorted(cell.right for cells in flexible for cell in cells)
    scale = {margin: 0.0}
    for before, x in pairwise(sorted({margin, *lefts, *rights})):
        least = [scale.get(start, 0.0) + count for start, count in needs.get(x, ())]
        scale[x] = max([scale.get(before, 0.0) + (x - before) / unit, *least])

    def start(cell: _Phrase, alone: bool) -> float:
        first, last = scale.get(cell.left, 0.0), scale.get(cell.right, 0.0) - cell.length
        flush_left, flush_right = _count_near(lefts, cell.left), _count_near(rights, cell.right)
        if last < first or flush_left > flush_right or (alone and cell.left - margin < 4 * unit):
            return first
        return last if flush_right > 1 else (first + last) / 2

    columns = []
    for row, cells in zip(rows, phrases, strict=True):
        if row.pitch:
            # Output that is indented by half a character must not be rounded now up and now down.
            pitch = max(row.pitch, (end - margin) / _WIDEST)
            indent = int((cells[0].left - margin) / pitch + 0.27)
            columns.append([indent + round((cell.left - cells[0].left) / pitch) for cell in cells])
        else:
            columns.append([min(round(start(cell, len(cells) == 1)), 2 * _WIDEST) for cell in cells])
    return columns


def _count_near(edges: Sequence[float], x: float) -> int:
    return bisect_right(edges, x + 0.6) - bisect_left(edges, x - 0.6)
