"""Headers of several rows, in which the upper ones name groups of columns.

Such a header goes on downwards until it tells its columns apart. A merged cell has its text in its first
column only, in a workbook as in the text that is saved from it, so a group's name is spread to the right.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ..names import names_labels
from .body import Body
from .cells import clean, is_mark, shape
from .records import Record

_MOST_ROWS = 6

Levels = tuple[str, ...]


def joined_rows(lines: Sequence[Record], body: Body) -> range | None:
    """The positions of the header's rows, if it starts with a row of groups."""
    solid = next((i for i, line in enumerate(lines) if body.is_solid(line)), 0)
    for first in range(max(solid - _MOST_ROWS, 0), solid):
        end = first + 1
        if names_groups(lines[first], body):
            while end < len(lines) - 1 and _goes_on(lines[first:end], lines[end], body):
                end += 1
            if end > first + 1 and end >= solid - 1:
                return range(first, end)
        if body.is_names(lines[first]) and not (first + 1 < solid and lines[first + 1].gap):
            return None
    return None


def names_groups(line: Record, body: Body) -> bool:
    """Whether a line has a name over several columns of numbers, by blanks after it or by repeating it."""
    cells = _cells(line, body)
    if line.filled > body.length or body.is_prose(line) or body.is_detail(line) or not body.numeric:
        return False
    labels = [j for j, cell in enumerate(cells) if cell and j >= max(body.numeric[0], 1)]
    return any(j + 1 in body.numeric and cells[j + 1] in ("", cells[j]) for j in labels)


def _goes_on(above: Sequence[Record], line: Record, body: Body) -> bool:
    """Whether a line tells apart the columns of numbers that the rows above it do not."""
    cells = _cells(line, body)
    levels = header_levels(above, body, unfinished=True)
    uses = Counter(levels[j] for j in body.numeric)
    untold = [cells[j] for j in body.numeric if any(levels[j]) and uses[levels[j]] > 1]
    if line.gap or not any(untold) or any(map(is_mark, untold)) or body.has_level(line):
        return False
    if not line.numbers(body.numeric):
        return any(shape(cell) in ("text", "date") for cell in untold)
    if not all(untold) or any(a == b for a, b in pairwise(untold)):
        return False
    # Numbers here are doses or times only if the line is no case.
    first = next(j for j in range(body.length) if any(_cells(row, body)[j] for row in body.rows[-3:]))
    corner, period = cells[first], len(set(untold))
    if not corner:
        return all(_cells(row, body)[first] for row in body.rows if row.line > line.line)
    if shape(corner) == "number" and len(untold) == len(body.numeric):
        return untold[period:] == untold[:-period] != []
    if shape(corner) != "text" or any(map(str.isdigit, corner)):
        return False
    return first in body.numeric or names_labels(corner) or untold[period:] == untold[:-period] != []


def header_levels(lines: Sequence[Record], body: Body, *, unfinished: bool = False) -> list[Levels]:
    """For each column, its text in each row. ``unfinished`` says that more rows may follow."""
    rows = [_cells(line, body) for line in lines]
    empty = {j for j in range(body.length) if not any(_cells(row, body)[j] for row in body.rows)}
    edges = {j for j in empty if not rows[-1][j]}
    for k, row in enumerate(rows):
        below = [any(lower[j] for lower in rows[k + 1 :]) or unfinished for j in range(body.length)]
        _align(row, rows[k + 1] if k + 1 < len(rows) else [])
        starts = [j for j, cell in enumerate(row) if cell and (j == 0 or row[j - 1] != cell)]
        lowest = rows[-1] if k + 1 < len(rows) else []
        for start, stop in pairwise([*starts, body.length]):
            for j in range(start + 1, stop):
                if j in edges or not (below[start] and below[j]) or _is_past(j, start, starts, lowest):
                    break
                row[j] = row[start]
        edges |= set(starts)
    return list(zip(*rows, strict=True))


def _align(row: list[str], lower: Sequence[str]) -> None:
    """Move names that were typed over the middle of their columns to the first of them."""
    uses = Counter(lower)
    opening = next((cell for cell in lower if cell and uses[cell] > 1), None)
    starts = [j for j, cell in enumerate(lower) if cell == opening]
    named = [[j for j in range(a, b) if row[j]] for a, b in pairwise([*starts, len(row)])]
    if all(len(each) == 1 for each in named):
        for start, (j,) in zip(starts, named, strict=True):
            row[j], row[start] = "", row[j]


def _is_past(j: int, start: int, starts: Sequence[int], lowest: Sequence[str]) -> bool:
    """Whether a column follows a group that has repeated all the names of the group before it."""
    before = [each for each in starts if each < start][-1:]
    if not (before and lowest) or lowest.count(lowest[j]) > 1:
        return False
    return [name for name in lowest[before[0] : start] if name] == list(lowest[start:j])


def joined_names(levels: Sequence[Levels]) -> tuple[str, ...]:
    """A column is called by its lowest name. Where a name repeats, all in its group are joined with dots."""
    lowest = [next((text for text in reversed(each) if text), "") for each in levels]
    uses = Counter(lowest)
    unclear = {
        each[:-1]
        for each, name in zip(levels, lowest, strict=True)
        if each[-1] and (uses[name] > 1 or shape(name) == "number")
    }
    return tuple(
        ".".join(filter(None, each)) if each[:-1] in unclear or uses[name] > 1 else name
        for each, name in zip(levels, lowest, strict=True)
    )


def with_sections(levels: Sequence[Levels]) -> Sequence[Levels]:
    """Where whole groups repeat, as when raw scores are followed by normalised ones, a text of the top row
    that does not repeat is one more level above the groups to its right."""
    named = Counter(each for each in levels if each[0] and each[-1])
    if max(named.values(), default=1) == 1:
        return levels
    uses, section, found = Counter(each[0] for each in levels), "", []
    for each in levels:
        opens = bool(each[0]) and uses[each[0]] == 1
        section = each[0] if opens else section
        found.append((section, "", *each[1:]) if opens else (section if any(each) else "", *each))
    return found if len(set(found)) > len(set(levels)) else levels


def _cells(line: Record, body: Body) -> list[str]:
    return [*map(clean, line.cells[: body.length]), *[""] * (body.length - len(line.cells))]
