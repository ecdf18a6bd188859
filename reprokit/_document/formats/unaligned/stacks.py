"""A table's lines as stacks of words and bands of cells.

A program that takes the text out of a PDF writes lines that stand under each other together, and
then an empty line. So such a stack is a column or a part of one, and may be a single cell.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import TypeAlias

from ...tables.values import is_blank, is_value
from ..aligned.rows import TextLine, is_result
from ..traced import Traced, join

Stack: TypeAlias = list[Traced]

COLUMN_NUMBER = re.compile(r"\(([0-9]{1,2})\)")
_LONGEST_TEST = 50
# A class of a scale, such as "[0, 5)", is a label.
_CLASS = re.compile(r"\[[^()\]]*\)|\([^\[\])]*\]")
_ANSWER = re.compile(r"(?i)yes|no|[✓✔]")


class Words(list[Traced]):
    """A stack whose whole numbers name rows or columns."""


@dataclass(eq=False)
class Band:
    """Columns of one height that follow each other, and the stacks of ``words`` before them."""

    words: list[Stack]
    columns: list[Stack] = field(default_factory=list)

    @property
    def height(self) -> int:
        return len(self.columns[0])

    @property
    def size(self) -> int:
        return self.height * len(self.columns)

    def rows(self, width: int) -> list[list[Traced]]:
        """Its rows, if a new set of them starts after each ``width`` columns."""
        sets = (self.columns[at : at + width] for at in range(0, len(self.columns), width))
        return [list(row) for columns in sets for row in zip(*columns, strict=True)]


def is_cell(text: str) -> bool:
    text = text.strip()
    if COLUMN_NUMBER.fullmatch(text) or _CLASS.fullmatch(text):
        return False
    return is_blank(text) or (is_result(text) and (is_value(text) or len(text) < _LONGEST_TEST))


def is_bracketed(cell: Traced) -> bool:
    return cell.text.startswith(("(", "[")) and is_value(cell.text)


def bands_of(stacks: Sequence[Stack]) -> tuple[list[Band], list[Stack]]:
    """The bands, and the words after the last of them."""
    bands: list[Band] = []
    words: list[Stack] = []
    lines_before = 0
    for are_cells, lines in _parted(stacks):
        if not are_cells:
            # The first column's head may stand straight above the labels.
            cut = next((k + 1 for k, line in enumerate(lines) if k and COLUMN_NUMBER.fullmatch(line.text)), 0)
            words += filter(None, [lines[:cut], lines[cut:]])
            continue
        for column in _side_by_side(lines):
            cells = whole_cells(column)
            if words or not bands or (len(cells), len(lines)) != (bands[-1].height, lines_before):
                bands.append(Band(words))
            bands[-1].columns.append(cells)
            words, lines_before = [], len(lines)
    for band in (each for each in bands if each.height == 1):
        band.columns = [[cell] for cell in _with_rows_of_brackets([each[0] for each in band.columns])]
    return _with_triangles(bands), words


def _with_triangles(bands: Sequence[Band]) -> list[Band]:
    """Columns that each have one cell less than the last are the lower half of a matrix."""
    done: list[Band] = []
    steps = [
        not band.words and len(band.columns) == 1 and band.height == before.height - 1
        for before, band in pairwise(bands)
    ]
    for k, band in enumerate(bands):
        if k and steps[k - 1] and (any(steps[k : k + 1]) or (k > 1 and steps[k - 2])):
            done[-1].columns.append([*[Traced()] * (done[-1].height - band.height), *band.columns[0]])
        else:
            done.append(band)
    return done


def _parted(stacks: Sequence[Stack]) -> Iterator[tuple[bool, Stack]]:
    """The stacks, cut wherever words and cells meet, each with whether it is of cells."""
    are_answers = [all(_ANSWER.fullmatch(line.text) for line in stack) for stack in stacks]
    counted = 0
    for k, stack in enumerate(stacks):
        # A lone "Yes" is a level's label. It is a cell below other cells, or beside other answers.
        in_row = are_answers[k] and any([*are_answers[max(k - 1, 0) : k], *are_answers[k + 1 : k + 2]])
        marks: list[bool] = []
        for line in stack:
            below_cell = marks[-1:] == [True]
            if isinstance(stack, Words) and line.text.isdecimal():
                marks.append(False)
            elif number := COLUMN_NUMBER.fullmatch(line.text):
                # Under an estimate, (12) is its SD.
                marks.append(below_cell or not 0 < int(number[1]) <= counted + 3)
                counted = counted if marks[-1] else max(counted, int(number[1]))
            elif _ANSWER.fullmatch(line.text):
                marks.append(in_row or below_cell)
            else:
                marks.append(is_cell(line.text) or len(_values(line)) > 1)
        for are_cells, group in groupby(zip(marks, stack, strict=True), key=lambda each: each[0]):
            yield are_cells, [line.strip() if are_cells else line for _, line in group]


def _values(line: Traced) -> list[Traced]:
    """Those of a line that holds nothing else."""
    phrases = TextLine(line).phrases
    return [each.content for each in phrases] if all(each.is_value for each in phrases) else []


def _side_by_side(lines: Stack) -> list[Stack]:
    """Columns that are set close together share their lines."""
    rows = [_values(line) or [line] for line in lines]
    if len(set(map(len, rows))) == 1:
        return [list(column) for column in zip(*rows, strict=True)]
    return [[cell for row in rows for cell in row]]


def whole_cells(lines: Stack) -> Stack:
    """An SE in brackets joins the estimate above it, and the rest of a test joins its first line."""
    cells: Stack = []
    for line in lines:
        above = cells[-1] if cells else Traced()
        is_estimate = is_value(above.text) and not re.search(r"[(\[]", above.text)
        if above.text.endswith(",") or (is_estimate and is_bracketed(line)):
            cells[-1] = join([above, line], " ")
        else:
            cells.append(line)
    return cells


def _with_rows_of_brackets(cells: Sequence[Traced]) -> list[Traced]:
    """Several estimates and then as many brackets are two lines of one row."""
    done: list[Traced] = []
    above: list[Traced] = []
    for are_brackets, group in groupby(cells, is_bracketed):
        line = list(group)
        if are_brackets and len(line) == len(above) > 1 and all(is_value(cell.text) for cell in above):
            done[-len(line) :] = [join(pair, " ") for pair in zip(above, line, strict=True)]
        else:
            done += line
        above = line
    return done
