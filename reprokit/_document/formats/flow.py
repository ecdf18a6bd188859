"""What every reader writes into: paragraphs, lines and tables in reading order."""

from __future__ import annotations

import re
import unicodedata
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from ..._core.errors import DocumentError
from ..text import Block, Role, Span, TableCell
from . import limits
from .traced import ADDED, Traced, join, subscript, superscript

# A thin space between thousands is part of its number.
_NOT_THIN = r"(?!(?<=[0-9])[\u2009\u202f][0-9]{3})"
_WHITE = re.compile(rf"\s{{2,}}|{_NOT_THIN}[^\S ]")
_INDENTS = {"\xa0": 2, "\u2002": 2, "\u2003": 4}
_UNSEEN = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff\ufffe\uffff]+"
)
_ODD_SPACE = re.compile(rf"{_NOT_THIN}[^\S \n]")
# Ligatures, mathematical alphabets, and the signs that double as Greek letters.
_VARIANT = re.compile("[\ufb00-\ufb06\U0001d400-\U0001d7ff\u210e\u00b5\u2126\uff01-\uff5e]")
_LABELLED = re.compile(r"(?<!\S)([^\W\d][^\s=<>(]{0,8}) ?(?:\([^()]{1,20}\))? ?[=<>] ?[-−–]?\.?[0-9]")
_HALF_PAIR = re.compile("[\ud800-\udfff]")


@dataclass
class Cell:
    content: Traced
    columns: int = 1
    rows: int = 1
    header: bool = False
    indent: int = 0


@dataclass(frozen=True)
class Passage:
    kind: Literal["heading", "paragraph", "lines", "code"]
    content: Traced
    role: Role = ""


@dataclass(frozen=True)
class CellGrid:
    kind: Literal["table", "matrix"]
    rows: Sequence[Sequence[Cell]]


Part: TypeAlias = Passage | CellGrid


@dataclass
class Flow:
    """Text gathers in an open paragraph until ``close`` or a block of another kind ends it.

    ``indent`` is how far its first paragraph is set in, in spaces.
    """

    parts: list[Part] = field(default_factory=list)
    pictures: int = 0
    warnings: list[str] = field(default_factory=list)
    indent: int = 0
    _open: list[Traced | str] = field(default_factory=list)
    _last: Literal["text", "script", "term"] = "text"

    def write(self, text: Traced | str) -> None:
        if not text:
            return
        first = (text if isinstance(text, str) else text.text)[0]
        # Without a space, the digit after a script would read as part of it.
        self._open += [" ", text] if self._last != "text" and first.isalnum() else [text]
        self._last = "text"

    def term(self, text: Traced) -> None:
        """A fraction, which a space parts from digits beside it but not from its sign."""
        self._open += [" ", text] if self.ending(1).isalnum() else [text]
        self._last = "term"

    def ending(self, count: int) -> str:
        """The last characters of the open paragraph, from its last few pieces."""
        return "".join((p if isinstance(p, str) else p.text)[-count:] for p in self._open[-count:])[-count:]

    def script(self, content: Traced, raised: bool) -> None:
        """A subscript goes before a superscript on the same symbol, in whichever order they come."""
        written = superscript(content) if raised else subscript(content)
        if written:
            self._open.insert(len(self._open) - (self._last == "script" and not raised), written)
            self._last = "script"

    def close(self, kind: Literal["heading", "paragraph"] = "paragraph") -> None:
        if self._open:
            whole = join(self._open).sub(_UNSEEN, "")
            if content := whole.sub(_WHITE, " ").strip():
                leading = whole.text[: -len(whole.text.lstrip())]
                self.indent += 0 if self.parts else sum(_INDENTS.get(space, 0) for space in leading)
                self.parts.append(Passage(kind, content))
            self._open, self._last = [], "text"

    def lines(self, content: Traced, kind: Literal["lines", "code"] = "lines") -> None:
        self.close()
        text = content.text.rstrip()
        if text:
            start = text.rfind("\n", 0, len(text) - len(text.lstrip())) + 1
            self.parts.append(Passage(kind, content[start : len(text)]))

    def table(self, rows: Sequence[Sequence[Cell]], kind: Literal["table", "matrix"] = "table") -> None:
        self.close()
        if not any(cell.content for row in rows for cell in row):
            return
        for above, row in enumerate(rows):
            for cell in row:
                cell.rows = max(1, min(cell.rows, len(rows) - above))
                cell.columns = max(1, cell.columns)
        if sum(cell.rows * cell.columns for row in rows for cell in row) > limits.TABLE_POSITIONS:
            raise DocumentError(f"a table has more than {limits.TABLE_POSITIONS:,} cells.")
        self.parts.append(CellGrid(kind, rows))

    def cells(
        self, rows: Sequence[Sequence[tuple[Cell, Flow]]], kind: Literal["table", "matrix"] = "table"
    ) -> None:
        """A table, or the content of its cells in turn if it is only a frame round other blocks."""
        inners = [inner for row in rows for _, inner in row]
        if len(inners) == 1 or any(inner.is_layout() for inner in inners):
            for inner in inners:
                self.extend(inner)
        else:
            self.table([[cell for cell, _ in row] for row in rows], kind)

    def extend(self, other: Flow) -> None:
        self.close()
        other.close()
        self.parts += other.parts
        self.pictures += other.pictures

    def flat(self) -> Traced:
        """Everything on one line, as in a cell or a script."""
        self.close()
        pieces: list[Traced] = []
        for part in self.parts:
            if isinstance(part, Passage):
                pieces.append(part.content.sub(_WHITE, " ").strip())
            else:
                rows = [join([cell.content for cell in row], ", ") for row in part.rows]
                pieces.append(rows[0] if len(rows) == 1 else join(rows, "; " if _wide(part) else " "))
        return pieces[0] if len(pieces) == 1 else join(pieces, " ")

    def as_cell(self, columns: int = 1, rows: int = 1, header: bool = False) -> Cell:
        return Cell(self.flat(), columns, rows, header, self.indent)

    def give_role(self, role: Role, start: int = 0) -> None:
        """Mark the paragraphs from ``start`` on as a table's caption or notes, unless they have a role."""
        self.close()
        self.parts[start:] = [
            Passage("paragraph", part.content, part.role or role)
            if isinstance(part, Passage) and part.kind in ("paragraph", "heading")
            else part
            for part in self.parts[start:]
        ]

    def is_layout(self) -> bool:
        """Whether a cell with this content only arranges other blocks on the page."""
        return any(
            _wide(part)
            if isinstance(part, CellGrid)
            else part.kind in ("lines", "code") and "\n" in part.content.text
            for part in self.parts
        )


def _wide(grid: CellGrid) -> bool:
    return any(len(row) > 1 for row in grid.rows)


def _without_frames(parts: Sequence[Part]) -> list[Part]:
    """The brackets on both sides of a matrix are its own, and are no part of the text round it."""
    parts = list(parts)
    for i in range(1, len(parts) - 1):
        before, after = parts[i - 1], parts[i + 1]
        if parts[i].kind != "matrix" or isinstance(before, CellGrid) or isinstance(after, CellGrid):
            continue
        if before.content.text[-1:] + after.content.text[:1] in ("()", "[]"):
            parts[i - 1] = Passage(before.kind, before.content[:-1].strip())
            parts[i + 1] = Passage(after.kind, after.content[1:].strip())
    return [part for part in parts if isinstance(part, CellGrid) or part.content]


def _with_tests_whole(rows: Sequence[Sequence[Cell]]) -> list[Sequence[Cell]]:
    """A test that runs down a column, as χ² = 1.2 above df = 1 above p = .27, moves into its first cell."""
    kept: list[Sequence[Cell]] = []
    for row in rows:
        above = kept[-1] if kept else ()
        if (
            len(row) == len(above) > 1
            and not row[0].content
            and all(cell.rows == 1 for cell in [*above, *row])
        ):
            moved = False
            for upper, lower in zip(above, row, strict=True):
                if _goes_on(upper.content.text, lower.content.text):
                    gap = " " if upper.content.text.endswith((",", ";")) else ", "
                    upper.content, lower.content, moved = (
                        join([upper.content, gap, lower.content]),
                        Traced(),
                        True,
                    )
            if moved and not any(cell.content for cell in row):
                continue
        kept.append(row)
    return kept


def _goes_on(upper: str, lower: str) -> bool:
    """Whether both cells have labelled numbers, and no label of the lower is in the upper."""
    above, below = (set(_LABELLED.findall(text)) for text in (upper, lower))
    return bool(above and _LABELLED.match(lower) and not above & below)


def assemble(parts: Sequence[Part]) -> tuple[str, Sequence[int], list[Block]]:
    """The document's text, the origin of each character, and its blocks."""
    texts: list[str] = []
    origins = array("q")

    def append(content: Traced, ending: str) -> Span:
        if not (content.text.isascii() and content.text.isprintable()):
            content = content.sub(_UNSEEN, "").sub(_ODD_SPACE, " ").sub(_HALF_PAIR, "\ufffd")
            content = content.sub(_VARIANT, lambda found: unicodedata.normalize("NFKC", found[0]))
        start = len(origins)
        limits.check_characters(start + len(content))
        texts.extend([content.text, ending])
        origins.extend(content.origins)
        origins.extend([ADDED] * len(ending))
        return start, start + len(content)

    blocks = []
    for part in _without_frames(parts):
        if isinstance(part, Passage):
            blocks.append(Block(part.kind, append(part.content, "\n\n"), role=part.role))
            continue
        start, cells = len(origins), []
        for row in _with_tests_whole(part.rows):
            spans = [append(cell.content, "\n" if cell is row[-1] else "\t") for cell in row]
            placed = zip(spans, row, strict=True)
            cells.append([TableCell(span, c.columns, c.rows, c.header, c.indent) for span, c in placed])
        blocks.append(Block(part.kind, (start, append(Traced(), "\n")[0] - 1), cells))
    return "".join(texts), origins, blocks
