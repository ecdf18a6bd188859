"""A table's lines in one order, whichever program wrote them: the heads first, and each cell alone."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, takewhile

from ...tables.values import is_value
from ...tables.wording import is_statistic, label_kind
from ..traced import Traced, join, superscript
from .heads import is_head, kind_of_head, text_of
from .labels import unwrapped
from .stacks import COLUMN_NUMBER, Stack, Words, is_cell, whole_cells

_SOFT_HYPHEN = re.compile("\xad")
_BARE_SIZE = re.compile(r"\bN = [0-9][0-9,]*[0-9]$")
_MARKED = re.compile(r".{1,20}[^\W\d][1-3]")
_WORD = re.compile(r"(?:\([^()]*\)|\S)+")
_COUNTED = re.compile(r"(?i)\b(?:experiment|study|step|model|time|wave|block|group|stage|grade|day|week)$")
_MOST_WORDS = 6


def stacks_of(lines: Sequence[Traced]) -> list[Stack]:
    """Without empty lines a table goes row by row, with a line for each cell or for each row."""
    lines = _with_marks_raised([line.sub(_SOFT_HYPHEN, "") for line in lines])
    groups = groupby(lines, key=lambda line: bool(line.text.strip()))
    stacks = [list(group) for is_filled, group in groups if is_filled]
    filled = [line for stack in stacks for line in stack]
    rows = [row_of(line) for line in filled]
    if sum(len(row) > 2 for row in rows) > sum(is_cell(line.text) for line in filled) / 2:
        depth = next((k for k, row in enumerate(rows) if len(row) > 1 and not _names_columns(row)), 0)
        rows[:depth] = map(_heads, filled[:depth])
        if any(re.match(r"[0-9]{2} ?% CI", each.text) for row in rows[:depth] for each in row):
            rows[depth:] = [[part for each in row for part in _interval_apart(each)] for row in rows[depth:]]
        # The title of the first rows is no head.
        rows += [rows.pop(depth - 1)] if depth > 1 and len(rows[depth - 1]) == 1 else []
        stacks = [[each] for row in rows for each in row]
    elif len(stacks) == 1:
        stacks = [[line] for line in filled]
    return _with_heads_first(stacks)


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
        if k is None or (
            _COUNTED.search(line.text[: starts[k]].strip()) and line.text[starts[k] :].isdigit()
        ):
            break
        cells.append(line[starts[k] :].strip())
        line, starts = line[: starts[k]].strip(), starts[:k]
    return [*([line] if starts else []), *reversed(cells)]


def _is_one_cell(text: str) -> bool:
    """A sign after a space is that of the next cell, and so are three digits, or brackets after brackets."""
    is_two = re.search(r"[0-9*] [-−–]?[0-9.]|[−–—] |\) \(", text)
    return not is_two and "=" not in text and (is_value(text) or text in ("—", "–", "-"))


def _interval_apart(cell: Traced) -> list[Traced]:
    at = max(cell.text.rfind(" ["), cell.text.rfind(" ("))
    return [cell[:at], cell[at + 1 :]] if at > 0 and is_value(cell.text) else [cell]


def _names_columns(row: Sequence[Traced]) -> bool:
    cells = [each for each in row if is_value(each.text)]
    return _count_up(cells) or all(COLUMN_NUMBER.fullmatch(each.text) for each in cells)


def _heads(line: Traced) -> list[Traced]:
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
        goes_on = goes_on or (word.isdigit() and bool(_COUNTED.search(line.text[:start].strip())))
        at = end or at + 1
        heads.append((heads.pop()[0] if heads and goes_on else start, spans[at - 1][1]))
    return [line[start:end] for start, end in heads]


def _is_one_statistic(text: str) -> bool:
    """Looking a name up ignores its spaces, so "b SE" must not count as one."""
    words = text.split()
    return bool(label_kind(text)) and not (len(words) > 1 and all(len(each) < 3 for each in words))


def _count_up(cells: Sequence[Traced]) -> bool:
    """Whether they are small whole numbers that rise from the start of a count, as names do."""
    numbers = [int(each.text) for each in cells if each.text.isdecimal() and len(each.text) < 3]
    rises = all(0 < b - a < 3 for a, b in pairwise(numbers))
    return len(numbers) == len(cells) > 1 and numbers[0] < 3 and rises


def _topped(stacks: Sequence[Stack]) -> Iterator[tuple[Stack, Stack]]:
    """Each stack as the words at its top and the rest. Numbers that name rows or columns count as words."""
    is_opening, named_up_to, has_labels = True, 0, False
    for k, stack in enumerate(stacks):
        top = len(list(takewhile(lambda line: not is_cell(line.text), stack)))
        if is_opening and not top and k >= named_up_to:
            firsts = [each[0] for each in stacks[k : k + 30]]
            named_up_to = k + next((n for n in range(len(firsts), 1, -1) if _count_up(firsts[:n])), 0)
        if k < named_up_to:
            top = 1
        elif is_opening and not has_labels and _count_up(stack[top:]) and not (top and is_head(stack[:top])):
            top = len(stack)
        has_labels = has_labels or top > 2 or top < len(stack)
        is_opening = is_opening and top > 0
        yield stack[:top], stack[top:]


def _with_heads_first(stacks: Sequence[Stack]) -> list[Stack]:
    """Columns that each have words straight on top have their heads there, and start in the same row."""
    done: list[Stack] = []
    opening = None
    for is_topped, group in groupby(_topped(stacks), lambda each: _is_column(*each)):
        run = list(group)
        is_late_test = opening is not None and len(run[0][1]) > 1 and kind_of_head(run[0][0]) == "p"
        are_heads = all(top and is_head(top) for top, _ in run) and any(len(cells) > 1 for _, cells in run)
        if is_topped and len(run) == 1 and is_late_test:
            done.insert(opening or 0, Words(run[0][0]))
            done.append(run[0][1])
        elif is_topped and ((len(run) > 1 and opening is None) or are_heads):
            titles, heads, columns = _parted(run)
            done += map(Words, [*titles, *heads])
            opening = opening or len(done)
            done += columns
        else:
            for top, rest in run:
                opening = opening or (len(done) if rest else None)
                if not rest and opening and top[0].text.isdecimal() and len(top) == 1:
                    done.insert(opening, Words(top))
                    opening += 1
                else:
                    done.append([*top, *rest] if rest else Words(top))
    return done


def _is_column(top: Stack, rest: Stack) -> bool:
    return bool(top and rest) and all(is_cell(line.text) or line.text in ("Yes", "No") for line in rest)


def _parted(run: Sequence[tuple[Stack, Stack]]) -> tuple[list[Stack], list[Stack], list[Stack]]:
    """The titles, heads and columns. Under several statistics, the cells of their columns take turns."""
    titles: list[Stack] = []
    heads: list[Stack] = []
    columns: list[Stack] = []
    for top, rest in run:
        labels, cells = unwrapped(top), whole_cells(rest)
        count = len(list(takewhile(lambda each: is_statistic(text_of(each)), reversed(labels))))
        if not count or label_kind(text_of(top)) or len(cells) % count:
            labels, count = [top], 1
        titles += [[line for each in labels[:-count] for line in each]] if labels[:-count] else []
        heads += labels[-count:]
        columns += [cells[k::count] for k in range(count)]
    height = max(map(len, columns))
    return titles, heads, [[*each, *[Traced()] * (height - len(each))] for each in columns]
