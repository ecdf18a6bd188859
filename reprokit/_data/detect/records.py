"""From lines of text to records of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from .cells import shape

# Code fences, and the rules of Markdown and of printed tables.
_RULE = re.compile(r"(?:```|~~~).*|(?=[-=_─┼+|: \t]++\Z).*(?:---|===|___|───|\|:-|-:\|).*|(?:\|-+)+\|")
_SHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/?A|#{3,}")
_EMPHASIS = re.compile(r"(\*\*|__|`)(.+)\1")


class Record(NamedTuple):
    """A line that is not blank. ``gap`` says that a blank one precedes it."""

    line: int
    cells: list[str]
    text: str = ""
    gap: bool = False

    @property
    def filled(self) -> int:
        """The number of cells up to the last that is not blank."""
        count = len(self.cells)
        while count and shape(self.cells[count - 1]) == "blank":
            count -= 1
        return count

    @property
    def quoted(self) -> bool:
        return self.text.lstrip().startswith('"')

    @property
    def is_spaced(self) -> bool:
        """Whether a space follows each delimiter, as it does a sentence's commas."""
        return self.filled > 1 and all(cell[:1] == " " for cell in self.cells[1 : self.filled])

    def numbers(self, positions: Sequence[int] | None = None) -> int:
        """How many of the cells, or of those at ``positions``, are numbers."""
        cells = self.cells if positions is None else [self.cells[j] for j in positions if j < len(self.cells)]
        return sum(shape(cell) == "number" for cell in cells)

    def fits(self, width: int) -> bool:
        return len(self.cells) == width or (len(self.cells) > width and self.filled <= width)

    def is_comment(self, width: int | None = None) -> bool:
        """#7 may name a row and # a column, so a line like that is a comment only if it does not fit."""
        start = self.text.lstrip(" ")
        if not start.startswith("#") or _SHEET_ERROR.fullmatch(self.cells[0].strip()):
            return start.startswith("###") and len(self.cells) == 1
        return start[:2] in ("#", "# ", "##") or (width is not None and not self.fits(width))


@dataclass(frozen=True)
class Splitter:
    """A space as ``delimiter`` is any run of blanks. ``starts`` cuts lines at fixed positions instead."""

    delimiter: str
    starts: tuple[int, ...] = ()

    def records(self, text: str, first_line: int = 1) -> Iterator[Record]:
        """Quotes are as in RFC 4180, or escaped by a backslash as R writes them. A stray one is text."""
        delimiter = None if self.delimiter == " " else self.delimiter
        nothing = f" \t\xa0\0\x0c\x1a\ufeff{self.delimiter}"
        line, position, gap = first_line, 0, False
        while position < len(text):
            end = text.find("\n", position)
            end = len(text) if end < 0 else end
            row = text[position:end]
            if self.starts:
                cells = _cut(row, self.starts)
            elif '"' in row and not row.startswith("# "):
                cells, end = _quoted(text, position, end, self.delimiter)
                row = text[position:end]
            else:
                cells = row.split(delimiter)
            if not row.replace('""', "").strip(nothing):
                gap = True
            elif row[0].isdigit() or not _RULE.fullmatch(row.strip()):
                if delimiter == "|":
                    cells = [
                        match[2] if (match := _EMPHASIS.fullmatch(cell.strip())) else cell for cell in cells
                    ]
                yield Record(line, cells or [row], row, gap)
                gap = False
            line += 1 + row.count("\n")
            position = end + 1


def _cut(row: str, starts: Sequence[int]) -> list[str]:
    ends = [*starts[1:], None]
    return [row[start:end] for start, end in zip(starts, ends, strict=True) if start < len(row)]


@cache
def _field(delimiter: str) -> re.Pattern[str]:
    if delimiter == " ":
        return re.compile(
            r'[^\S\n]*+(?:"((?:[^"\\\n]|\\.)*+)"(?!\S)|"((?:[^"\n]|"")*+)"(?!\S)|(\S*+))[^\S\n]*+(\n|\Z|)'
        )
    mark = re.escape(delimiter)
    close = rf'" *+(?={mark}|\n|\Z)'
    return re.compile(
        rf'(?: *+"((?:[^"\\\n]|\\.)*+){close}| *+"((?:[^"]|"")*+){close}|([^{mark}\n]*+))(?:(\n|\Z)|{mark})'
    )


@cache
def _regular_line(delimiter: str) -> re.Pattern[str]:
    """A whole record that keeps to RFC 4180, and that any reader therefore splits alike."""
    mark = re.escape(delimiter)
    cell = rf'(?:(?:"[^"\\]*+")++|[^"{mark}\r\0]*+)'
    return re.compile(rf"{cell}(?:{mark}{cell})*+")


def _quoted(text: str, position: int, line_end: int, delimiter: str) -> tuple[list[str], int]:
    """The cells of the record that starts here, and where it ends."""
    line = text[position:line_end]
    if (
        delimiter in (",", ";", "\t")
        and len(line) < csv.field_size_limit()
        and _regular_line(delimiter).fullmatch(line)
    ):
        return next(csv.reader([line], delimiter=delimiter)), line_end
    field, cells = _field(delimiter), []
    while True:
        match = field.match(text, position)
        assert match is not None
        escaped, doubled, bare, ending = match.groups()
        if bare is None:
            cells.append(escaped.replace('\\"', '"') if doubled is None else doubled.replace('""', '"'))
        else:
            cells.append(bare)
        position = match.end()
        if ending == "\n" or (ending == "" and position == len(text)):
            return cells, position - len(ending)
