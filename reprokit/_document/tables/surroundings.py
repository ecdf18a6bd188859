"""The caption and the notes of each table, among the blocks round it."""

from __future__ import annotations

from collections.abc import Sequence

from ..text import Block, Span
from .captions import CONTINUED, NOTE, split_caption
from .grid import Grid
from .marked import grid_of_cells

_LONGEST_UNMARKED = 1500


def grids_of(blocks: Sequence[Block], text: str) -> dict[Span, Grid]:
    """The grid of each table and matrix, by the span of its block."""
    grids: dict[Span, Grid] = {}
    by_label: dict[str, Grid] = {}
    around = _Surroundings(blocks, text)
    for at, block in enumerate(blocks):
        if not block.cells:
            continue
        grid = grids[block.span] = grid_of_cells(block, text)
        if block.kind == "table":
            around.describe(grid, at)
        # A table that goes on from an earlier page has its caption there, and its notes here.
        earlier = by_label.get(grid.label)
        if earlier and (CONTINUED.search(grid.caption) or grid.caption == earlier.caption):
            grid.caption, earlier.notes = earlier.caption, earlier.notes or grid.notes
        elif grid.label:
            by_label[grid.label] = grid
    return grids


class _Surroundings:
    """Gives each block to one table at most."""

    def __init__(self, blocks: Sequence[Block], text: str) -> None:
        self._blocks, self._text = blocks, text
        self._taken: set[int] = set()
        last = max((k for k, block in enumerate(blocks) if block.kind == "table"), default=len(blocks))
        # Only the last table can show that captions stand below, since one between two may be the next's.
        self._are_below = self._is_caption(last + 1)

    def _words(self, at: int) -> str:
        block = self._blocks[at] if 0 <= at < len(self._blocks) and at not in self._taken else None
        if block is None or block.cells or block.kind == "code":
            return ""
        whole = self._text[slice(*block.span)]
        whole = whole.rpartition("\n\n")[2] if block.kind == "lines" else whole
        return " ".join(whole.split()) if len(whole) < _LONGEST_UNMARKED or block.role else ""

    def _is_caption(self, at: int) -> bool:
        return bool(
            self._words(at) and (self._blocks[at].role == "caption" or split_caption(self._words(at)))
        )

    def _is_note(self, at: int) -> bool:
        if not self._words(at):
            return False
        block = self._blocks[at]
        return block.role == "note" or (block.kind == "paragraph" and bool(NOTE.match(self._words(at))))

    def _above(self, at: int) -> list[int]:
        """APA style and JATS have the label in one paragraph and the title in the next."""
        start = at - 1
        while (
            self._is_caption(start) and not split_caption(self._words(start)) and self._is_caption(start - 1)
        ):
            start -= 1
        if self._is_caption(start):
            return list(range(start, at))
        label = split_caption(self._words(at - 2))
        return [at - 2, at - 1] if label and not label[1] and self._words(at - 1) else []

    def describe(self, grid: Grid, at: int) -> None:
        """A caption stands above its table or else below it, and notes stand below."""
        captions, notes = self._above(at), []
        for k in range(at + 1, len(self._blocks)):
            heads_next = any(block.cells for block in self._blocks[k + 1 : k + 2]) and not self._are_below
            if not captions and not grid.caption and self._is_caption(k) and not heads_next:
                captions = [k]
            elif self._is_note(k):
                notes.append(k)
            else:
                break
        caption = " ".join(filter(None, [*map(self._words, captions), grid.caption]))
        grid.label, grid.caption = split_caption(caption) or ("", caption.removeprefix("Table").lstrip(": "))
        grid.notes = " ".join(filter(None, [grid.notes, *map(self._words, notes)]))
        self._taken.update(captions, notes)
