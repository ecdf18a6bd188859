"""The ways in which blocks of cells fill a whole table: a rectangle, or one half of a matrix."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise, product
from typing import NamedTuple

from ...tables.values import is_blank
from .blocks import Block
from .heads import Head

# Costs are on one scale. Of two readings that differ by less than this, neither is sure.
DOUBT = 1.0
_TURN, _CROWDED = 1.5, 1.5
_BEAM = 12


class Place(NamedTuple):
    """A cell's ``column`` is None if it is not known."""

    row: int
    column: int | None


class Layout(NamedTuple):
    """``places`` are those of each block's cells. Only the first ``height`` rows are in their true order."""

    cost: float
    height: int
    places: Sequence[Sequence[Place]]


class _Way(NamedTuple):
    """How far down each column is filled and with what form of cell, and where the last block ends."""

    cost: float
    heights: tuple[int, ...]
    forms: tuple[str, ...]
    right: int = 0
    spots: tuple[tuple[int, int, int], ...] = ()
    turns: int = 0


def rectangles(blocks: Sequence[Block], width: int, labelled: Collection[int]) -> Iterator[Layout]:
    """The best layouts that leave no cell empty. ``labelled`` are the blocks that follow a label.

    The blocks of a column come from the top down, and those of a row from left to right. Mostly each is
    followed by the block on its right. Any other step has a cost, as has a cell that is unlike the one
    above it, and a beam search finds the cheapest ways.
    """
    if sum(len(block.cells) for block in blocks) % width:
        return
    ways = [_Way(0.0, (0,) * width, ("",) * width)]
    for k, block in enumerate(blocks):
        ways = sorted(_steps(ways, block, k in labelled))[:_BEAM]
        # With many turns, blocks may fill a rectangle by chance.
        ways = [way for way in ways if way.cost < ways[0].cost + 3 * _TURN and 8 * way.turns <= len(blocks)]
    for way in [each for each in ways if len(set(each.heights)) == 1][:2]:
        places = [
            [Place(top + n // span, left + n % span) for n in range(len(block.cells))]
            for block, (top, left, span) in zip(blocks, way.spots, strict=True)
        ]
        yield Layout(way.cost, way.heights[0], places)


def _steps(ways: Sequence[_Way], block: Block, is_labelled: bool) -> Iterator[_Way]:
    """Each way with one more block, wherever that has filled cells all along its left side."""
    forms = [_form(cell.text) for cell in block.cells]
    for span, own in _spans(block):
        own += sum(map(_unlike, forms, forms[span:]))
        for way in ways:
            heights = way.heights
            usual = way.right if way.right < len(heights) else heights.index(min(heights))
            for left in range(1 if is_labelled else len(heights) - span + 1):
                top, right = heights[left], left + span
                bottom = top + len(forms) // span
                if (left and heights[left - 1] < bottom) or heights[left:right] != (top,) * span:
                    continue
                unlike = sum(map(_unlike, way.forms[left:right], forms))
                is_usual = left == usual or (is_labelled and block.crowded)
                yield _Way(
                    way.cost + own + unlike + (0 if is_usual else _TURN),
                    (*heights[:left], *[bottom] * span, *heights[right:]),
                    (*way.forms[:left], *forms[-span:], *way.forms[right:]),
                    right,
                    (*way.spots, (top, left, span)),
                    way.turns + (0 if is_usual else 2 if is_labelled else 1),
                )


def _spans(block: Block) -> Iterator[tuple[int, float]]:
    """The numbers of columns that a block may have, with their costs. No line runs over a row's end."""
    size, ends = len(block.cells), set(accumulate(map(len, block.lines)))
    for span in range(1, size + 1 if block.crowded else max(size // 2 + 1, 2)):
        if size % span == 0 and ends.issuperset(range(span, size, span)):
            yield span, 0.0 if block.crowded or span == 1 else _CROWDED


@lru_cache(maxsize=20_000)
def _form(text: str) -> str:
    """How a cell is punctuated, and then its number of decimals. A blank has no form."""
    decimals = re.search(r"\.([0-9]{1,9})", text)
    shape = re.sub(r"[0-9][0-9,]*(?:\.[0-9]+)?|\.[0-9]+", "0", re.sub(r"[-−–<>*∗†+ ]", "", text))
    return "" if is_blank(text) else f"{shape}{len(decimals[1]) if decimals else 0}"


def _unlike(above: str, below: str) -> float:
    return 0.0 if above == below or not above or not below else 0.2 if above[:-1] == below[:-1] else 0.6


def triangles(blocks: Sequence[Block], heads: Sequence[Head | None]) -> Iterator[Layout]:
    """The layouts as one half of a matrix with numbered columns, perhaps with further rows below it."""
    numbers = [each.item if each else 0 for each in heads]
    if sum(map(bool, numbers)) < 2:
        return
    cells = [cell.text for block in blocks for cell in block.cells]
    ends = list(accumulate((len(block.cells) for block in blocks), initial=0))
    sizes = max(numbers), max(numbers) + 1
    for size, further, side, least in product(sizes, range(4), (1, -1), (0, 1)):
        by_rows = [
            (i, j)
            for i in range(size + further)
            for j, number in enumerate(numbers)
            if (number if i >= size else not number or side * (i + 1 - number) >= least)
        ]
        by_columns = sorted(by_rows, key=lambda each: each[1])
        for order in (by_rows, by_columns) if len(by_rows) == len(cells) else ():
            places = [[Place(*each) for each in order[start:end]] for start, end in pairwise(ends)]
            spans = (len({each.column for each in own}) for own in places)
            # The diagonal has a dash or a 1, and no other cell has a dash.
            are_diagonal = (
                is_blank(text) == (numbers[j] == i + 1) or text in ("1", "1.0", "1.00")
                for text, (i, j) in zip(cells, order, strict=True)
            )
            if all(are_diagonal) and all(b.crowded or n == 1 for b, n in zip(blocks, spans, strict=True)):
                breaks = len(blocks) - len(numbers) if order is by_columns else 0
                yield Layout(_TURN * breaks, size + further, places)
