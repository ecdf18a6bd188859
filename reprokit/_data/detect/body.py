"""What a table's rows look like, so that any other line can be held against them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence

from .cells import Shape, clean, is_mark, shape
from .records import Record


class Body:
    """The ``rows`` are the lines of the usual ``length`` that hold a number.

    ``filled`` is their usual length without trailing blanks, and ``numeric`` lists the positions that hold
    mostly numbers. The spec's marks ``na`` are missing cells.
    """

    def __init__(self, lines: Sequence[Record], delimiter: str, na: Collection[str] = ()) -> None:
        self.delimiter, self._na = delimiter, {clean(mark) for mark in na} - {""}
        found = [list(map(self.shape if self._na else shape, line.cells)) for line in lines]
        counts = [each.count("number") for each in found]
        votes: Counter[int] = Counter()
        for line, count in zip(lines, counts, strict=True):
            votes[len(line.cells)] += 1 + 100 * count // len(line.cells)
        self.length = votes.most_common(1)[0][0]
        chosen = [i for i, line in enumerate(lines) if counts[i] and len(line.cells) == self.length]
        self.rows = [lines[i] for i in chosen]
        shapes = [Counter(column) for column in zip(*(found[i] for i in chosen), strict=True)]
        self.numeric = tuple(j for j, s in enumerate(shapes) if s["number"] >= max(s["text"] + s["date"], 1))
        filled = sorted(line.filled for line in self.rows or lines)
        self.filled = filled[len(filled) // 2]

    def shape(self, cell: str) -> Shape:
        return "missing" if self._na and clean(cell) in self._na else shape(cell)

    def over_numbers(self, cells: Sequence[str]) -> list[str]:
        """The cells that stand in the columns of numbers."""
        return [clean(cells[j]) for j in self.numeric if j < len(cells)]

    def is_solid(self, line: Record) -> bool:
        """Whether a line is plainly a row: it has the rows' length, and most of their numbers."""
        numbers = [*map(self.shape, self.over_numbers(line.cells))].count("number")
        fits = len(line.cells) >= self.filled and line.filled <= self.length
        return fits and 2 * numbers > len(self.numeric) and not self.is_detail(line)

    def has_only_marks(self, line: Record) -> bool:
        """Whether a line has only such cells as NA, ND, <0.1 and - in place of the numbers."""
        cells = [cell for cell in self.over_numbers(line.cells) if cell]
        return bool(cells) and all(self.shape(cell) == "missing" or is_mark(cell) for cell in cells)

    def has_level(self, line: Record) -> bool:
        """Whether a line starts with a text that starts rows too."""
        start = clean(line.cells[0])
        others = (clean(row.cells[0]) for row in self.rows if row is not line)
        return 0 not in self.numeric and bool(start) and start in others

    def is_split(self, line: Record) -> bool:
        """Whether a line has several cells, and is no sentence."""
        titled = self.delimiter == " " or self.is_prose(line) or self.is_detail(line)
        return sum(bool(cell.strip()) for cell in line.cells) > 1 and not titled

    def is_detail(self, line: Record) -> bool:
        """Whether a line is like 'Exported: 2021', unless the last rows have such labels too."""
        keyed = [each.cells[0].rstrip().endswith(":") for each in (line, *self.rows[-3:])]
        return keyed[0] and not all(keyed[1:])

    def is_prose(self, line: Record) -> bool:
        """Whether a line's commas are a sentence's: spaces follow them, as they do not in the rows."""
        spaced = [each.is_spaced for each in (line, *self.rows[-3:])]
        return self.delimiter in (",", ";") and spaced[0] and not all(spaced[1:])

    def names(self, line: Record) -> list[str]:
        """A header's cells. Between blanks, a name may hold single spaces if wider gaps set it apart."""
        spaced = re.split(r"\s{2,}|\t", line.text.strip()) if self.delimiter == " " else []
        return [
            clean(cell) for cell in (spaced if len(line.cells) != self.length == len(spaced) else line.cells)
        ]

    def is_short(self, line: Record) -> bool:
        """Whether a line has one name fewer than the rows have cells."""
        count = len(self.names(line))
        return count == self.filled - 1 or (line.quoted and count == self.length - 1)

    def is_names(self, line: Record) -> bool:
        """Whether a line spans the table, with words and no number above the columns of numbers."""
        names = self.names(line)
        if self.is_short(line):
            if self.is_prose(line) or (len(names) == 1 and not line.quoted):
                return False
            names = ["", *names]
        above = [shape(cell) for cell in self.over_numbers(names) if cell]
        worded = "number" not in above and ("text" in above or "date" in above)
        spans = len(names) >= self.filled and (sum(map(bool, names)) > 1 or bool(names[self.filled - 1]))
        within = not any(names[self.length :])
        return worded and spans and within and 2 * len(above) >= len(self.numeric)
