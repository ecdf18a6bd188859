"""A table's lines as stacks, with each label, head and cell by itself."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import TypeAlias

from ...tables.values import is_blank, is_value
from ...tables.wording import label_kind
from ..aligned.rows import is_result
from ..traced import Traced, join, superscript

# A program that takes the text out of a PDF writes lines that stand under each other together, and then
# an empty line. So a stack is mostly a column or a part of one, and may be a single cell.
Stack: TypeAlias = list[Traced]

COLUMN_NUMBER = re.compile(r"\(([0-9]{1,2})\)")
COUNTED = re.compile(r"(?i)\b(?:experiment|study|step|model|time|wave|block|group|stage|grade|day|week)$")
_LONGEST_TEST = 50
# A class of a scale, such as "[0, 5)", is a label.
_CLASS = re.compile(r"\[[^()\]]*\)|\([^\[\])]*\]")
_SOFT_HYPHEN = re.compile("\xad")
_BARE_SIZE = re.compile(r"\bN = [0-9][0-9,]*[0-9]$")
_MARKED = re.compile(r".{1,20}[^\W\d][1-3]")
_WORD = re.compile(r"(?:\([^()]*\)|\S)+")
_MOST_WORDS = 6


def text_of(stack: Stack) -> str:
    return " ".join(line.text.strip() for line in stack)


def one_line(stack: Stack) -> Traced:
    return join([line.strip() for line in stack], " ")


def is_cell(text: str) -> bool:
    text = text.strip()
    if COLUMN_NUMBER.fullmatch(text) or _CLASS.fullmatch(text):
        return False
    return is_blank(text) or (is_result(text) and (is_value(text) or len(text) < _LONGEST_TEST))


def stacks_of(lines: Sequence[Traced]) -> list[Stack]:
    """Without empty lines a table goes row by row, with a line for each cell or for each row."""
    lines = _with_marks_raised([line.sub(_SOFT_HYPHEN, "") for line in lines])
    groups = groupby(lines, key=lambda line: bool(line.text.strip()))
    stacks = [list(group) for is_filled, group in groups if is_filled]
    filled = [line for stack in stacks for line in stack]
    rows = [row_of(line) for line in filled]
    whole_rows = sum(len(row) > 2 and not is_cell(row[0].text) for row in rows)
    if whole_rows > sum(is_cell(line.text) for line in filled):
        depth = next((k for k, row in enumerate(rows) if len(row) > 1 and not _names_columns(row)), 0)
        rows[:depth] = map(heads_of, filled[:depth])
        # A lone line under the heads is the title or the label of the first rows.
        top = depth
        while top > 1 and len(rows[top - 1]) == 1:
            top -= 1
        first, *others = ([each] for row in rows[depth:] for each in row)
        return [*([each] for row in rows[:top] for each in row), [*filled[top:depth], *first], *others]
    return [[line] for line in filled] if len(stacks) == 1 else stacks


def _with_marks_raised(lines: Sequence[Traced]) -> list[Traced]:
    """A footnote's number that has sunk to the line, as in "95% CI1", or after each head's "N = 52"."""
    sizes = {k: line.text[-1] for k, line in enumerate(lines) if _BARE_SIZE.search(line.text)}
    marked = set(sizes) if len(sizes) > 1 and set(sizes.values()) == {"1"} else set()
    for k, line in enumerate(lines):
        if _MARKED.fullmatch(line.text) and label_kind(line.text[:-1]) and not label_kind(line.text):
            marked.add(k)
    return [
        join([line[:-1], superscript(line[-1:])]) if k in marked else line for k, line in enumerate(lines)
    ]


def row_of(line: Traced) -> list[Traced]:
    """Its label, and the cells at its end."""
    line = line.strip()
    starts = [found.start() for found in re.finditer(r"\S+", line.text)]
    cells: list[Traced] = []
    while starts:
        ways = (k for k in range(max(len(starts) - _MOST_WORDS, 0), len(starts)))
        k = next((k for k in ways if _is_one_cell(line.text[starts[k] :].strip())), None)
        if k is None or (COUNTED.search(line.text[: starts[k]].strip()) and line.text[starts[k] :].isdigit()):
            break
        cells.append(line[starts[k] :].strip())
        line, starts = line[: starts[k]].strip(), starts[:k]
    return [*([line] if starts else []), *reversed(cells)]


def _is_one_cell(text: str) -> bool:
    """A sign after a space is that of the next cell, and so are three digits, or brackets after brackets."""
    is_two = re.search(r"[0-9*] [-−–]?[0-9.]|[−–—] |\) \(", text)
    return not is_two and "=" not in text and (is_value(text) or text in ("—", "–", "-"))


def _names_columns(row: Sequence[Traced]) -> bool:
    cells = [each for each in row if is_value(each.text)]
    return count_up(cells) or all(COLUMN_NUMBER.fullmatch(each.text) for each in cells)


def heads_of(line: Traced) -> list[Traced]:
    """A head is the name of a statistic, or else runs up to the next capital or number."""
    spans = [found.span() for found in _WORD.finditer(line.text)]
    heads: list[tuple[int, int]] = []
    at = 0
    while at < len(spans):
        start = spans[at][0]
        ends = range(min(at + 3, len(spans)), at, -1)
        end = next((k for k in ends if _is_one_statistic(line.text[start : spans[k - 1][1]])), None)
        word = line.text[slice(*spans[at])]
        goes_on = (word[0] == "(" and not COLUMN_NUMBER.fullmatch(word)) or (word[0].islower() and not end)
        goes_on = goes_on or (word.isdigit() and bool(COUNTED.search(line.text[:start].strip())))
        at = end or at + 1
        heads.append((heads.pop()[0] if heads and goes_on else start, spans[at - 1][1]))
    return [line[start:end] for start, end in heads]


def _is_one_statistic(text: str) -> bool:
    """Looking a name up ignores its spaces, so "b SE" must not count as one."""
    words = text.split()
    return bool(label_kind(text)) and not (len(words) > 1 and all(len(each) < 3 for each in words))


def count_up(cells: Sequence[Traced]) -> bool:
    """Whether they are small whole numbers that rise from the start of a count, as names do."""
    numbers = [int(each.text) for each in cells if each.text.isdecimal() and len(each.text) < 3]
    rises = all(0 < b - a < 3 for a, b in pairwise(numbers))
    return len(numbers) == len(cells) > 1 and numbers[0] < 3 and rises
