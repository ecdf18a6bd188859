"""Blocks as the HTML templates take them: formatted, numbered and cut to the width of a page."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from markupsafe import Markup

from .._declare.blocks import Block, Figure, Heading, Matrix, Paragraph, Table
from . import grid
from .figures import inline_svg, to_svg
from .grid import TextColumn, cells_wide
from .markup import LONGEST_WORD

# Widths are in digits of the tables' type. A line of A4 holds 108.
_LINE = 104
_GUTTER = 2.6
# The widths of the other characters that numbers hold, in the shipped font.
_GLYPHS = {
    ".": 0.495, ",": 0.495, " ": 0.475, "×": 1.323, "-": 0.636, "−": 1.455, "+": 1.455, "e": 0.937,
    "E": 1.265, "%": 1.398, "⁻": 1.083, "⁰": 0.832, "¹": 0.693, "²": 0.754, "³": 0.756, "⁴": 0.814,
    "⁵": 0.723, "⁶": 0.788, "⁷": 0.735, "⁸": 0.78, "⁹": 0.788,
}  # fmt: skip


@dataclass(frozen=True)
class Part:
    """Columns that fit side by side. Each row has (text, padding), with no padding for plain text."""

    groups: list[tuple[str, int]]
    headers: list[tuple[str, bool]]
    rows: list[list[tuple[str, float | None]]]


def inline_plot(figure: Figure, number: int, draw: Callable[[Figure], str] = to_svg) -> Markup:
    return Markup(inline_svg(draw(figure), f"f{number}", figure.alt))


@dataclass
class Layout:
    """Numbers tables and figures through one document, after ``prefix``. ``plot`` gives a figure's markup."""

    plot: Callable[[Figure, int], Markup] = inline_plot
    prefix: str = ""
    counts: Counter[str] = field(default_factory=Counter)

    def arrange(self, blocks: Iterable[Block]) -> list[dict[str, Any]]:
        """Runs of matrices, and of half-width figures, become one item so that they can share lines."""
        items: list[dict[str, Any]] = []
        for key, run in groupby(blocks, key=lambda block: (type(block), getattr(block, "wide", False))):
            members: list[Any] = list(run)
            if key[0] is Matrix:
                items.append({"kind": "matrices", "matrices": [_matrix(matrix) for matrix in members]})
            elif key[0] is Figure:
                step = 1 if key[1] else 2
                for start in range(0, len(members), step):
                    figures = [self._figure(block) for block in members[start : start + step]]
                    items.append({"kind": "figures", "figures": figures})
            elif key[0] is Table:
                items += [self.table(block) for block in members]
            else:
                kind = {Heading: "heading", Paragraph: "paragraph"}[key[0]]
                items += [{"kind": kind, "text": block.text} for block in members]
        return items

    def table(self, table: Table) -> dict[str, Any]:
        return {
            "kind": "table",
            "number": f"{self.prefix}{self.next('table')}",
            "caption": table.caption,
            "parts": _parts(grid.table_columns(table), _LINE),
            "note": table.note,
            "long": len(table.rows) > 16,
            "mixed": table.mixed,
        }

    def next(self, kind: str) -> int:
        self.counts[kind] += 1
        return self.counts[kind]

    def _figure(self, figure: Figure) -> dict[str, Any]:
        number = self.next("figure")
        return {
            "number": f"{self.prefix}{number}",
            "caption": figure.caption,
            "alt": figure.alt,
            "wide": figure.wide,
            "svg": self.plot(figure, number),
        }


def _matrix(matrix: Matrix) -> dict[str, Any]:
    matrix, key = _numbered(matrix)
    parts = _parts(grid.matrix_columns(matrix), _LINE - 8 - cells_wide(matrix.symbol))
    return {
        "symbol": matrix.symbol,
        "caption": matrix.caption,
        "parts": parts,
        "long": len(parts) > 1 or bool(key),
        "key": key,
        "note": matrix.note,
    }


def _numbered(matrix: Matrix) -> tuple[Matrix, str]:
    """Long names would dwarf a matrix. They become numbers, with a key below."""
    names = dict.fromkeys(name for side in (matrix.rows, matrix.columns) if _has_long(side) for name in side)
    if matrix.values.ndim == 1 or not names:
        return matrix, ""
    marks = {name: f"({i})" for i, name in enumerate(names, 1)}
    rows, columns = (
        [marks[name] for name in side] if _has_long(side) else side for side in (matrix.rows, matrix.columns)
    )
    return replace(matrix, rows=rows, columns=columns), ", ".join(
        f"{mark}\xa0{name}" for name, mark in marks.items()
    )


def _has_long(names: Sequence[str]) -> bool:
    return any(cells_wide(name) > 2 * LONGEST_WORD for name in names)


def _parts(columns: Sequence[TextColumn], line: float) -> list[Part]:
    return [
        Part(
            grid.spans(part),
            [(column.header, column.numeric) for column in part],
            [list(row) for row in zip(*map(_padded, part), strict=True)],
        )
        for part in grid.split(columns, _width, line)
    ]


def _width(column: TextColumn) -> float:
    """The least width at which a column reads well. Text wraps, and numbers do not."""
    numbers = [(_measure(cell.text), _measure(cell.tail)) for cell in column.cells if cell.tail is not None]
    aligned = max((whole - tail for whole, tail in numbers), default=0) + max(
        (t for _, t in numbers), default=0
    )
    words = [*column.header.split(), *(cell.text for cell in column.cells if cell.tail is None)]
    return _GUTTER + max(aligned, 1.1 * min(max(map(cells_wide, words), default=0), LONGEST_WORD))


def _padded(column: TextColumn) -> list[tuple[str, float | None]]:
    tails = [None if cell.tail is None else _measure(cell.tail) for cell in column.cells]
    longest = max((tail or 0 for tail in tails), default=0)
    return [
        (cell.text, None if tail is None else round(longest - tail, 2))
        for cell, tail in zip(column.cells, tails, strict=True)
    ]


def _measure(text: str) -> float:
    return sum(_GLYPHS.get(character, 1) for character in text)
