"""A table's stacks, cut into blocks of cells and the words between them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from ...tables.values import is_value
from ...tables.wording import is_statistic
from ..aligned.rows import UNFINISHED
from ..traced import Traced, join
from .lines import COLUMN_NUMBER, Stack, is_cell, row_of, text_of

_ANSWER = re.compile(r"(?i)yes|no|[✓✔]")
_INTERVAL = re.compile(r"(?:[0-9]{2} ?% )?CIs?\b")


@dataclass(eq=False)
class Block:
    """Cells that follow each other with no empty line, by their ``lines``.

    They are a piece of one column, unless they are ``crowded``: columns that are set close together
    make one block, which goes row by row.
    """

    lines: list[list[Traced]]
    crowded: bool = False

    @cached_property
    def cells(self) -> list[Traced]:
        return [cell for line in self.lines for cell in line]

    @property
    def height(self) -> int:
        """Where its lines have unequal numbers of cells, it is taken for one row."""
        return len(self.lines) if len(set(map(len, self.lines))) == 1 else 1


@dataclass(eq=False)
class Words:
    """Lines that come after ``at`` blocks.

    They ``lead`` the next block if no other words come between, and are ``on_top`` if no empty line does.
    """

    lines: Stack
    at: int
    lead: bool = False
    on_top: bool = False

    @cached_property
    def labels(self) -> list[Stack]:
        """The lines of each. Among capitalised labels, a small letter or a bracket goes on from above."""
        labels: list[Stack] = []
        for line in self.lines:
            above, text = text_of(labels[-1]) if labels else "", line.text.strip()
            is_symbol = re.match(r"[^\W\d](?:\b|[A-Z0-9²])|df\b", text) and not text.endswith("-value")
            goes_on = text[0].islower() and above[:1].isupper() and not is_symbol
            is_bracket = text[0] == "(" and not re.match(r"\((?:[a-z]\)|Intercept|Constant)", text)
            if above and (goes_on or is_bracket or UNFINISHED.search(above)):
                labels[-1].append(line)
            else:
                labels.append([line])
        return labels


class Body(NamedTuple):
    blocks: list[Block]
    words: list[Words]

    def part(self, start: int, end: int) -> Body:
        """These blocks with the words before each. The last block has the words after it too."""
        own = (each for each in self.words if start <= each.at < end + (end == len(self.blocks)))
        return Body(self.blocks[start:end], [replace(w, at=w.at - start) for w in own])


def bodies_of(stacks: Sequence[Stack]) -> Iterator[Body]:
    """With all numbers as cells, and then with those that count up as the names of rows or columns."""
    yield _body(stacks, set())
    names: set[int] = set()
    chain: list[Traced] = []
    for line in (each for stack in stacks for each in stack if re.fullmatch("[0-9]{1,2}", each.text)):
        if chain and 0 < int(line.text) - int(chain[-1].text) < 3:
            chain.append(line)
            names.update(map(id, chain))
        elif int(line.text) < 3:
            chain = [line]
    if names:
        yield _body(stacks, names)


def _body(stacks: Sequence[Stack], names: set[int]) -> Body:
    blocks: list[Block] = []
    words: list[Words] = []
    has_intervals = any(_INTERVAL.match(line.text) for stack in stacks for line in stack)
    for marked in _marked(stacks, names):
        runs = [
            (are_cells, [each for _, each in run]) for are_cells, run in groupby(marked, lambda each: each[0])
        ]
        has_rows = sum(are_cells for are_cells, _ in runs) > 1
        for k, (are_cells, lines) in enumerate(runs):
            if are_cells:
                over = words[-1].labels[-2:] if k else []
                crowded = has_rows or sum(is_statistic(text_of(each)) for each in over) > 1
                lines = _whole_cells(lines, has_intervals)
                blocks.append(Block(lines, crowded or any(len(each) > 1 for each in lines)))
                continue
            own = [line for (line,) in lines]
            # The first column's head may stand straight above the labels.
            cut = next((j + 1 for j, line in enumerate(own) if j and COLUMN_NUMBER.fullmatch(line.text)), 0)
            words += [Words(each, len(blocks)) for each in (own[:cut], own[cut:]) if each]
            words[-1].on_top = k + 1 < len(runs)
    for each in {each.at: each for each in words}.values():
        each.lead = True
    return _with_rows_of_brackets(Body(blocks, words))


def _marked(stacks: Sequence[Stack], names: set[int]) -> Iterator[list[tuple[bool, list[Traced]]]]:
    """Each stack's lines, with whether they are of cells. A label that shares their line is parted off."""
    are_answers = [all(_ANSWER.fullmatch(line.text) for line in stack) for stack in stacks]
    counted = 0
    for k, stack in enumerate(stacks):
        # A lone "Yes" is a level's label. It is a cell below other cells, or beside other answers.
        in_row = are_answers[k] and any([*are_answers[max(k - 1, 0) : k], *are_answers[k + 1 : k + 2]])
        marked: list[tuple[bool, list[Traced]]] = []
        for line in stack:
            below_cell = bool(marked) and marked[-1][0]
            row = [line] if is_value(line.text.strip()) else row_of(line)
            if number := COLUMN_NUMBER.fullmatch(line.text):
                # Under an estimate, (12) is its SD.
                is_own = below_cell or not 0 < int(number[1]) <= counted + 3
                counted = counted if is_own else max(counted, int(number[1]))
            elif _ANSWER.fullmatch(line.text):
                is_own = in_row or below_cell
            elif len(row) > 1 and is_value(row[0].text):
                marked.append((True, row))
                continue
            elif len(row) > 1 and not is_cell(line.text) and re.search(r"[.(\[][0-9]", row[-1].text):
                marked += [(False, row[:1]), (True, row[1:])]
                continue
            else:
                is_own = is_cell(line.text) and id(line) not in names
            marked.append((is_own, [line.strip() if is_own else line]))
        yield marked


def is_bracketed(cell: Traced) -> bool:
    return cell.text.startswith(("(", "[")) and is_value(cell.text)


def _whole_cells(lines: Sequence[list[Traced]], has_intervals: bool) -> list[list[Traced]]:
    """An SE in brackets joins the estimate above it, and the rest of a test joins its first line.

    Where a table ``has_intervals`` in columns of their own, they are parted from their estimates.
    """
    done: list[list[Traced]] = []
    for line in lines:
        above = done[-1][-1].text if done else ""
        is_estimate = is_value(above) and not re.search(r"[(\[]", above) and not has_intervals
        if above.endswith(",") or (is_estimate and is_bracketed(line[0])):
            done[-1] = [*done[-1][:-1], join([done[-1][-1], line[0]], " "), *line[1:]]
        else:
            done.append([part for cell in line for part in _interval_apart(cell)] if has_intervals else line)
    return done


def _interval_apart(cell: Traced) -> list[Traced]:
    found = re.search(r" [(\[][^()\[\]]*[0-9](?:[,;–]| to )[^()\[\]]*[)\]]$", cell.text)
    return [cell[: found.start()], cell[found.start() + 1 :]] if found and is_value(cell.text) else [cell]


def _with_rows_of_brackets(body: Body) -> Body:
    """Several lone estimates and then as many lone brackets are two lines of one row."""
    worded = {each.at for each in body.words}
    joined: list[int] = []
    above: list[int] = []
    stretch = 0
    keys = []
    for k, block in enumerate(body.blocks):
        stretch += k in worded
        keys.append((stretch, is_bracketed(block.cells[0]) if len(block.cells) == 1 else None))
    for (stretch, are_brackets), group in groupby(range(len(keys)), keys.__getitem__):
        line = list(group)
        if are_brackets and len(line) == len(above) > 1 and keys[above[0]] == (stretch, False):
            for upper, lower in zip(above, line, strict=True):
                body.blocks[upper] = Block([[join([body.blocks[k].cells[0] for k in (upper, lower)], " ")]])
            joined += line
        above = line
    for each in body.words:
        each.at -= sum(k < each.at for k in joined)
    return Body([block for k, block in enumerate(body.blocks) if k not in joined], body.words)
