"""Output that is pasted into a spec, and a vector or matrix in it that is known to be one.

Pasting often loses R's alignment, so only the order of the words on a line counts. Unlike a document,
such a text must be understood whole, and anything else is an error.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from .._core.errors import Place, SpecError
from .._core.text import counted
from .._spec.nodes import Node

MAX_LINE = 10_000

_KNITTED = re.compile(r"^\s*(##|#>) ?")
_PROMPT = re.compile(r"R?>(\s|$|[A-Za-z])")
_PRINTED_TEXT = re.compile(r'\[1\]\s+(".*")')
# A digit that is not part of a name such as V1, T.2 or T^2.
_FIGURE = re.compile(r"(?<![\w.^])\.?[0-9]")
_NUMBER = re.compile(r"[-+−<>]?[.,]?[0-9][0-9.,]*([eE][-+−]?[0-9]+)?")
_NOT_PRINTED = ("NA", "<NA>", "NaN", "~")
_COUNTER = re.compile(r"\[([0-9]{1,9})\]")
_WHOLE = re.compile(r"[0-9]+")


@dataclass(frozen=True)
class PastedLine:
    """``text`` has its indent, but not knitr's mark."""

    text: str
    place: Place

    @property
    def words(self) -> list[str]:
        """R puts a space in ``< 2.2e-16``, which is one cell."""
        return re.sub(r"(?<!\S)([<>])\s+(?=[0-9.])", r"\1", self.text).split()

    @property
    def has_numbers(self) -> bool:
        return bool(_FIGURE.search(self.text))

    @property
    def figures(self) -> list[int]:
        """Where a number starts that is not part of a name."""
        return [match.start() for match in _FIGURE.finditer(self.text)]

    def not_understood(self, remedy: str) -> SpecError:
        shown = " ".join(self.text.split())[:80]
        return SpecError(f"this line of the transcript was not understood: '{shown}'. {remedy}", self.place)


@dataclass
class PrintedArray:
    """A printed table. A name is empty where R printed none."""

    place: Place
    rows: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    cells: list[list[tuple[str, Place]]] = field(default_factory=list)

    def transposed(self) -> PrintedArray:
        return PrintedArray(
            self.place, self.columns, self.rows, [list(row) for row in zip(*self.cells, strict=True)]
        )


def output_lines(node: Node) -> list[PastedLine]:
    """The lines that R printed: no prompts, no blank lines, and none of knitr's comment marks."""
    if not isinstance(node.value, str):
        raise SpecError("a transcript is text. Paste it on the lines after '|'.", node.place)
    lines, typing = [], False
    for offset, raw in enumerate(node.value.split("\n"), 1):
        place = node.place
        if node.block and place.line is not None:
            place = Place(place.file, place.line + offset)
        if len(raw) > MAX_LINE:
            raise SpecError(f"a line of a transcript may have at most {MAX_LINE:,} characters.", place)
        indented = _KNITTED.sub("", raw).rstrip()
        text = indented.lstrip()
        typing = bool(_PROMPT.match(text)) or (typing and text.startswith("+"))
        quoted = _PRINTED_TEXT.fullmatch(text)
        if text and not typing and not (quoted and not _FIGURE.search(quoted[1])):
            lines.append(PastedLine(indented, place))
    return lines


def is_cell(word: str) -> bool:
    return word in _NOT_PRINTED or bool(_NUMBER.fullmatch(word))


def is_printed(word: str) -> bool:
    return word not in _NOT_PRINTED


def trailing_cells(words: list[str]) -> int:
    """How many words at the end of a line are numbers."""
    return next((count for count, word in enumerate(reversed(words)) if not is_cell(word)), len(words))


def read_pasted_array(
    lines: Sequence[PastedLine], place: Place, names: Sequence[str] = (), *, flat: bool = False
) -> PrintedArray:
    """One table from its blocks of columns. ``names`` helps to tell apart headings that hold spaces."""
    if any(_COUNTER.fullmatch(line.words[0]) for line in lines):
        return _counted_vector(lines)
    blocks = [_block(header, body, names) for header, body in _split(lines, names, flat)]
    if not blocks:
        raise SpecError("this transcript holds no numbers. Paste R's output on the lines after '|'.", place)
    grid = blocks[0]
    for block in blocks[1:]:
        repeated = set(block.columns) & set(grid.columns) - {""}
        if block.rows != grid.rows or repeated:
            raise SpecError(
                "this does not continue the vector or matrix above it. Bind each to a quantity of its own.",
                block.place,
            )
        grid.columns += block.columns
        for row, more in zip(grid.cells, block.cells, strict=True):
            row += more
    return grid


def _counted_vector(lines: Sequence[PastedLine]) -> PrintedArray:
    """A vector without names, each of whose lines starts with the position of its first value."""
    cells: list[tuple[str, Place]] = []
    for line in lines:
        first, *rest = line.words
        if first == f"[{len(cells) + 1}]" and rest and all(map(is_cell, rest)):
            cells += [(word, line.place) for word in rest]
        elif line.has_numbers:
            raise line.not_understood(f"The vector should go on with [{len(cells) + 1}] and numbers.")
    return PrintedArray(cells[0][1], [""], [""] * len(cells), [cells])


def _split(
    lines: Sequence[PastedLine], names: Sequence[str], flat: bool
) -> list[tuple[PastedLine | None, list[PastedLine]]]:
    """Each heading with the rows below it. Words with neither rows nor numbers are a caption."""
    blocks: list[tuple[PastedLine | None, list[PastedLine]]] = []
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        awaited = bool(blocks) and not blocks[-1][1] and blocks[-1][0] is not None
        if not trailing_cells(line.words) or (not awaited and _numbered_heading(line, following, flat)):
            blocks.append((line, []))
        elif blocks:
            blocks[-1][1].append(line)
        else:
            blocks.append((None, [line]))
    for header, body in blocks:
        if header is None:
            continue
        stray = [word for word in header.words if is_cell(word) and not _WHOLE.fullmatch(word)]
        if (header.has_numbers and not body) or any(word not in names for word in stray):
            raise header.not_understood("It is neither a heading nor a row of numbers. Correct or delete it.")
    return [block for block in blocks if block[1]]


def _numbered_heading(line: PastedLine, following: PastedLine | None, flat: bool) -> bool:
    """Whether rising whole numbers are the names of columns, as the row numbers of a data frame are."""
    words = line.words
    if following is None or not all(_WHOLE.fullmatch(word) and len(word) < 10 for word in words):
        return False
    numbers = [int(word) for word in words]
    below = following.words
    fits = len(below) > len(words) or (flat and len(below) == len(words) and not all(map(str.isdigit, below)))
    return fits and numbers == sorted(set(numbers))


def _block(header: PastedLine | None, body: Sequence[PastedLine], names: Sequence[str]) -> PrintedArray:
    rows = [line.words for line in body]
    columns = _headings(header.words, names) if header else []
    available = max(map(trailing_cells, rows))
    if not 0 < len(columns) <= available or (len(columns) < available - 1 and all(map(is_cell, rows[0]))):
        if header and header.has_numbers:
            raise body[0].not_understood(f"The heading above it has {counted(len(columns), 'column')}.")
        columns = [""] * available
    grid = PrintedArray((header or body[0]).place, columns=columns)
    for line, words in zip(body, rows, strict=True):
        label = words[: len(words) - len(columns)]
        stray = [word for word in label if is_cell(word) and not _WHOLE.fullmatch(word)]
        swallowed = " ".join(label) not in names and (stray or (len(label) > 1 and is_cell(label[-1])))
        if trailing_cells(words) < len(columns) or swallowed:
            raise line.not_understood(f"It should end in {counted(len(columns), 'number')}.")
        grid.rows.append(" ".join(label))
        grid.cells.append([(word, line.place) for word in words[len(label) :]])
    return grid


def _headings(words: list[str], names: Sequence[str]) -> list[str]:
    spaced = sorted({tuple(name.split()) for name in names if len(name.split()) > 1}, key=len, reverse=True)
    headings, start = [], 0
    while start < len(words):
        length = next((len(name) for name in spaced if tuple(words[start : start + len(name)]) == name), 1)
        headings.append(" ".join(words[start : start + length]))
        start += length
    return headings
