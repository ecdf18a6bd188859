"""The layout of a table that has empty or stray cells, from its bands: blocks of one height in a row."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby, pairwise

from ...statistics import STATISTICS
from .blocks import Block, is_bracketed
from .heads import Head, can_head
from .tiling import Layout, Place

WIDEST = 30
_P = re.compile(r"[<>]? ?0?\.[0-9]+\W*")


def bands_of(blocks: Sequence[Block], labelled: Collection[int]) -> list[list[int]]:
    """The numbers of each band's blocks. A label starts a new band."""
    bands: list[list[int]] = []
    for k, block in enumerate(blocks):
        if not k or k in labelled or block.height != blocks[k - 1].height:
            bands.append([])
        bands[-1].append(k)
    return bands


def by_bands(
    blocks: Sequence[Block], heads: Sequence[Head | None], labelled: Collection[int]
) -> Iterator[Layout]:
    """With each band as rows, and then with the blocks of p-values as pieces of their column."""
    bands = bands_of(blocks, labelled)
    width = len(heads)
    if any(heads[1:]) and not any(k % width for k in labelled) and any(len(each) % width for each in bands):
        yield from _as_columns(blocks, width)
    yield _layout(blocks, bands, heads, {0, *labelled}, {})
    kinds = [each and each.kind for each in heads]
    if kinds[-1:] == ["p"] and kinds.count("p") == 1:
        # Where only some rows have a test, these pieces come by themselves, and add no rows.
        pieces = {
            k: width - 1
            for k, block in enumerate(blocks)
            if all(_P.fullmatch(cell.text) for cell in block.cells)
        }
        others = ([k for k in band if k not in pieces] for band in bands)
        layout = _layout(blocks, [band for band in others if band], heads[:-1], {0, *labelled}, pieces)
        yield from [layout] if 0 < sum(len(blocks[k].cells) for k in pieces) != layout.height else []


def _as_columns(blocks: Sequence[Block], width: int) -> Iterator[Layout]:
    """With a block for each column, as where each model has more terms than the one before.

    Nothing tells in which rows the shorter blocks have their cells.
    """
    sets = [[each.height for each in blocks[k : k + width]] for k in range(0, len(blocks), width)]
    are_rising = all(each == sorted(each) for each in sets)
    if len(blocks) % width or not are_rising or any(each.crowded for each in blocks):
        return
    places, top = [], 0
    height = foot = sum(each[-1] for each in sets)
    for heights in sets:
        for own, same in groupby(range(width), heights.__getitem__):
            start = top if own == heights[-1] else foot
            places += [[Place(start + i, j) for i in range(own)] for j in same]
            foot += own
        top += heights[-1]
    yield Layout(1.0, height, places)


def _layout(
    blocks: Sequence[Block],
    bands: Sequence[Sequence[int]],
    heads: Sequence[Head | None],
    starts: Collection[int],
    pieces: dict[int, int],
) -> Layout:
    """Only the bands that begin at ``starts`` are known to begin in the first column."""
    places: dict[int, list[Place]] = {}
    top, cost = 0, 0.0
    lengths = [sum(len(blocks[k].cells) for k in band) // blocks[band[0]].height for band in bands]
    odd = [n for n, length in enumerate(lengths) if not heads or length % len(heads)]
    for n, (band, length) in enumerate(zip(bands, lengths, strict=True)):
        own, height = [blocks[k] for k in band], blocks[band[0]].height
        first_row = [cell.text for block in own for cell in block.cells[: len(block.cells) // height]]
        width = len(heads) if heads and length % len(heads) == 0 else min(length, WIDEST)
        known = width if width == len(heads) else _known(first_row, heads) * (band[0] in starts)
        # Between broken columns, pieces of several may have one height by chance.
        known *= height == 1 or not (odd and odd[0] < n < odd[-1])
        # Of brackets that follow each other, nothing tells to which estimates they belong.
        if not known and any(is_bracketed(a.cells[0]) and is_bracketed(b.cells[0]) for a, b in pairwise(own)):
            width = 1
        j = 0
        for k, block in zip(band, own, strict=True):
            span = len(block.cells) // height
            cells = ((*divmod(j + n % span, width), n // span) for n in range(len(block.cells)))
            places[k] = [Place(top + s * height + i, c if c < known else None) for s, c, i in cells]
            j += span
        top += height * -(-length // width)
        cost += width != len(heads)
    height = top
    for k, column in pieces.items():
        places[k] = [Place(top + i, column) for i in range(len(blocks[k].cells))]
        top += len(places[k])
    return Layout(cost, height, [places[k] for k in range(len(blocks))])


def _known(row: Sequence[str], heads: Sequence[Head | None]) -> int:
    """How many of a row's first cells are under the first heads, though it has too few or too many."""
    kinds = [each and each.kind for each in heads]
    tests = [bool(kind and STATISTICS[kind].role in ("p", "test", "df")) for kind in kinds]
    if len(row) < len(heads) and all(tests[len(row) :]) and not any(tests[: len(row)]):
        return len(row)
    # A p-value shows that the cells up to it are in place.
    sure = max((j + 1 for j, kind in enumerate(kinds[: len(row)]) if kind == "p"), default=0)
    fits = all(can_head(head, cell) for head, cell in zip(heads[:sure], row, strict=False) if head)
    return sure if 1 < sure <= len(row) < 2 * sure and fits else 0
