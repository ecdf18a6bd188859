"""A table's rows and columns, from the reading of its words that best explains its cells.

A label or a head that stays in doubt is left out, since a wrong one would have a right number accused.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import groupby, pairwise
from math import inf

from ...tables.grid import UNKNOWN
from ..flow import Cell
from ..traced import Traced, at
from .bands import bands_of, by_bands
from .blocks import Body, bodies_of
from .heads import Head, Heads, can_head
from .labels import RowLabel, find_labels, indent_of
from .lines import Stack, one_line, text_of
from .readings import readings
from .tiling import DOUBT, Layout, rectangles, triangles


@dataclass(eq=False)
class Section:
    """Rows under one set of heads. ``spare`` is the cost of the words that are neither heads nor labels."""

    body: Body
    heads: Heads
    layout: Layout
    labels: dict[int, RowLabel]
    spare: float = 0.0

    @cached_property
    def known(self) -> list[tuple[RowLabel | None, Head | None]]:
        """The label and the head of each cell."""
        places = (each for own in self.layout.places for each in own)
        return [(self.labels.get(i), None if j is None else self.heads.lowest[j]) for i, j in places]

    @cached_property
    def cost(self) -> float:
        """What is irregular in it, and 1 for each label or head that a cell lacks."""
        unknown = sum(each is None for pair in self.known for each in pair)
        used = set(map(id, self.lines))
        # A number that was taken out of the cells must have become a label or a head.
        numbers = (line for each in self.body.words for line in each.lines if line.text.isdecimal())
        unused = inf if any(id(line) not in used for line in numbers) else 0
        return self.layout.cost + self.heads.cost + self.spare + unknown + unused

    @property
    def lines(self) -> Iterator[Traced]:
        """The lines of words that have their place in it."""
        labels = (each for label in self.labels.values() for each in (label.lines, *label.titles))
        heads = (each.lines for each in (*self.heads.upper, *self.heads.lowest) if each)
        return (line for stack in (*labels, *heads) for line in stack)

    @property
    def astray(self) -> list[Head]:
        """Heads of unknown columns, which still say what the table holds."""
        used = set(map(id, self.lines))
        opening = (each.lines for each in self.body.words if not each.at and not any(self.heads.lowest))
        return [Head(each) for each in opening if used.isdisjoint(map(id, each)) and Head(each).is_lowest]

    def cells(self) -> Iterator[list[Cell]]:
        """Cells whose column is not known get columns of their own."""
        width = len(self.heads.lowest)
        rows: dict[int, dict[int, Traced]] = {i: {} for i in self.labels}
        for block, places in zip(self.body.blocks, self.layout.places, strict=True):
            for cell, (i, j) in zip(block.cells, places, strict=True):
                row = rows.setdefault(i, {})
                row[max([width - 1, *row]) + 1 if j is None else j] = cell
        spare = [None] * (max(j for row in rows.values() for j in row) + 1 - width)
        for line in [*filter(None, [self.heads.upper]), self.heads.lowest]:
            cells = [Cell(Traced(), header=True)]
            for _, same in groupby(enumerate([*line, *spare, *self.astray]), lambda each: each[1] or each):
                (_, head), *others = same
                blank = at(UNKNOWN) if line is self.heads.lowest else Traced()
                cells.append(Cell(one_line(head.lines) if head else blank, 1 + len(others), header=True))
            yield cells
        for i, row in sorted(rows.items()):
            label = self.labels.get(i)
            yield from ([_label(title)] for title in (label.titles if label else ()))
            filled = {j: cell for j, cell in row.items() if any(map(str.isalnum, cell.text))}
            values = (Cell(filled.get(j, Traced())) for j in range(width + len(spare)))
            yield [_label(label.lines) if label else Cell(at(UNKNOWN)), *values]


def _label(lines: Stack) -> Cell:
    text = one_line(lines)
    # A level that is a number must not be taken for a result.
    return Cell(text, header=text.text.isdigit(), indent=2 * indent_of(lines))


def rebuild(stacks: Sequence[Stack]) -> list[Section]:
    """Heads that come among the cells are those of further columns, or else start a new section."""
    ways: list[list[Section]] = []
    for body in (each for each in bodies_of(stacks) if each.blocks):
        whole = _section(body)
        later = (each for each in body.words if 0 < each.at < len(body.blocks))
        heads = [w for w in later if Head(w.lines).is_evident and not Head(w.lines).item]
        starts = [at for at, count in Counter(each.at for each in heads).items() if count > 1]
        used = set(map(id, whole.lines))
        if not any(whole.heads.lowest) or all(id(w.lines[-1]) in used for w in heads if w.at in starts):
            ways.append([whole])
        if starts:
            parts = pairwise([0, *starts, len(body.blocks)])
            ways.append([_section(body.part(start, end), is_later=start > 0) for start, end in parts])
    return min(ways, key=lambda way: sum(each.cost + 2 for each in way), default=[])


def _section(body: Body, is_later: bool = False) -> Section:
    """The cheapest reading, less the labels or the heads on which one that is nearly as cheap differs.

    Where a section ``is_later`` and goes row by row, only labels show that it holds no stray cells of the
    rows above.
    """
    sections: list[Section] = []
    size, least = sum(len(block.cells) for block in body.blocks), inf
    tiled = cache(lambda width, labelled: list(rectangles(body.blocks, width, labelled)))
    for heads, stub in readings(body):
        if heads.cost + size * (not any(heads.lowest)) >= least + DOUBT:
            continue
        width, labelled = len(heads.lowest), frozenset(each.at for each in stub if each.at and each.lead)
        names = {each.text for each in heads.lowest if each}
        # A label is seldom a head too, and a table seldom has one column.
        repeats = any(text_of(label) in names for each in stub for label in each.labels)
        whole = [*tiled(width, labelled), *triangles(body.blocks, heads.lowest)] if width else []
        for layout in [*whole, *by_bands(body.blocks, heads.lowest, labelled)]:
            if layout.cost + heads.cost < least + DOUBT and _fits(body, heads.lowest, layout):
                spare, labels = find_labels(stub, layout)
                section = Section(body, heads, layout, labels, spare + 2 * (width == 1) + 3 * repeats)
                if _is_borne_out(section, layout in whole, is_later and body.blocks[0].height == 1):
                    sections.append(section)
                    least = min(least, section.cost)
    best = min(sections, key=lambda each: each.cost)
    for rival in [each for each in sections if each.cost < best.cost + DOUBT]:
        if _differ(best, rival, 0):
            best = replace(best, labels={})
        if _differ(best, rival, 1):
            best = replace(best, heads=Heads([None] * len(best.heads.lowest)))
    return best


def _fits(body: Body, heads: Sequence[Head | None], layout: Layout) -> bool:
    """Most cells must have a column. One in five may be at odds with its head, since it may be a misprint."""
    columns: list[list[bool]] = [[] for _ in heads]
    for k, (block, places) in enumerate(zip(body.blocks, layout.places, strict=True)):
        for cell, (_, j) in zip(block.cells, places, strict=True):
            if j is not None:
                head = heads[j]
                columns[j].append(
                    not head or (can_head(head, cell.text) and (head.at <= k or head.kind == "p"))
                )
    is_most = sum(map(len, columns)) >= sum(map(len, layout.places)) * (0.5 if len(heads) > 1 else 0.9)
    return not heads or (is_most and all(each and 5 * each.count(False) <= len(each) for each in columns))


def _is_borne_out(section: Section, is_whole: bool, needs_labels: bool) -> bool:
    """Whether more than their number speaks for its heads: their words, the labels, or a whole layout."""
    heads = section.heads.lowest
    labelled = sum(bool(label) for label, _ in section.known) / len(section.known)
    if len(heads) == 1:
        starts = {each.at for each in section.body.words}
        is_narrow = len(bands_of(section.body.blocks, starts)) == len(section.body.blocks)
        return is_narrow and labelled == 1 and not section.heads.cost
    are_evident = 4 * sum(each is None or each.is_evident for each in heads) >= 3 * len(heads)
    return not heads or labelled >= 0.5 or (not needs_labels and (are_evident or is_whole))


def _differ(one: Section, other: Section, axis: int) -> bool:
    """Whether they give any cell different labels (``axis`` 0) or different heads (1)."""
    pairs = ((a[axis], b[axis]) for a, b in zip(one.known, other.known, strict=True))
    return any(a and b and a.lines[-1] is not b.lines[-1] for a, b in pairs)
