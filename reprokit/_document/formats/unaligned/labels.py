"""Which lines of words are the labels of which rows."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from math import inf
from typing import NamedTuple, TypeAlias

from ...tables.wording import FIT, label_kind
from .blocks import Words
from .heads import CORNER
from .lines import COUNTED, Stack, text_of
from .tiling import DOUBT, Layout

CONSTANT = re.compile(r"\(?(?:Intercept|Constant)\)?")
_CLAUSE = re.compile(r"= ?[-−–]?[0-9]*\.[0-9]")
_TITLE = re.compile(r"(?i:panel) [A-Z0-9]\b.*|.*:|(?:Fixed|Random) effects")
_UNLIKELY = 5.0
_MOST_TITLES = 40

# How many labels and how many rows have been dealt with, and whether the last label was a title.
_State: TypeAlias = tuple[int, int, bool]


class RowLabel(NamedTuple):
    """A row's own ``lines``, and the lines of each title that stands straight above it."""

    lines: Stack
    titles: Sequence[Stack] = ()


def indent_of(label: Stack) -> int:
    return len(label[0]) - len(label[0].text.lstrip())


def find_labels(stub: Sequence[Words], layout: Layout) -> tuple[float, dict[int, RowLabel]]:
    """The labels that are sure, by their rows, after the cost of the words that are left over."""
    stub = [each for each in stub if not _CLAUSE.search(text_of(each.labels[-1]))]
    starts = {places[0].row: at for at, places in reversed(list(enumerate(layout.places)))}
    leading = {each.at: each for each in stub if each.lead}
    beside = {i: leading[at] for i, at in starts.items() if at in leading and i < layout.height}
    within = {each.row for places in layout.places for each in places if each.row > places[0].row}
    is_by_rows = within.isdisjoint(range(layout.height)) and any(each.at for each in beside.values())
    has_strays = any(each.column is None for places in layout.places for each in places)
    aligned = None if is_by_rows or has_strays else _Alignment(stub, layout, within).labels()
    return aligned or _adjacent(stub, layout, beside, within)


def _adjacent(
    stub: Sequence[Words], layout: Layout, beside: dict[int, Words], within: set[int]
) -> tuple[float, dict[int, RowLabel]]:
    """Labels that come straight before their rows. The others must come to as many as the other rows."""
    found: dict[int, RowLabel] = {}
    cells = Counter(each.row for places in layout.places for each in places)
    rest = list(stub)
    lengths = Counter(cells[i] for i in beside)
    placed = {each.row for places in layout.places for each in places if each.column is not None}
    for i, words in beside.items():
        height = next(n for n in count(1) if i + n not in within)
        labels = [each for each in words.labels if not _CLAUSE.search(text_of(each))]
        titles, own = labels[:-height], labels[-height:]
        # A stray number, or a run of several rows' numbers, need not be that of the words before it.
        is_row = i in placed or (cells[i] > 1 and (height > 1 or lengths[cells[i]] > 1))
        # Spare lines may as well label the next rows, unless those have their own.
        is_last = height == 1 and (i + 1 in beside or i + 1 == layout.height) and not _is_counted(own[-1])
        are_titles = all(map(_is_title, titles)) or is_last
        if is_row and are_titles and len(own) == height and not any(map(_is_title, own)):
            found |= {i + n: RowLabel(each) for n, each in enumerate(own)}
            found[i] = RowLabel(own[0], [each for each in titles if not CORNER.fullmatch(text_of(each))])
            rest.remove(words)
    later = [label for each in rest if each.at == len(layout.places) for label in each.labels]
    rows = [i for i in range(layout.height) if i not in found]
    if placed.issuperset(rows) and len(later) == len(rows) and not any(map(_is_title, later)):
        found |= {i: RowLabel(label) for i, label in zip(rows, later, strict=True)}
    # Beside a title that has come apart from its rows, the reach of the others is not known.
    if any(_is_title(label) or _is_counted(label) for each in rest if each.at for label in each.labels):
        found = {i: RowLabel(label.lines) for i, label in found.items()}
    return 1.5 * sum(not each.at for each in rest), found


def _is_title(label: Stack) -> bool:
    return bool(_TITLE.fullmatch(text_of(label)) or _CLAUSE.search(text_of(label)))


def _is_counted(label: Stack) -> bool:
    """As "Step 2" is."""
    return bool(COUNTED.search(text_of(label).rstrip("0123456789ab ")))


def _has_titles(labels: dict[int, int]) -> bool:
    """Whether any row but the first has a title, given the number of each row's label."""
    return len({k - row for row, k in labels.items()}) > 1


class _Alignment:
    """Labels come in the order of their rows, among titles that have no cells.

    The two sequences are aligned at the least cost, and a row keeps its label only if no alignment that is
    nearly as cheap gives it another. ``within`` are the rows in which a block goes on from the row above.
    """

    def __init__(self, stub: Sequence[Words], layout: Layout, within: set[int]) -> None:
        self._labels = [label for words in stub for label in words.labels]
        self._texts = [text_of(label) for label in self._labels]
        self._apart = DOUBT * len([each for each in stub if not each.at][1:])
        self._height, self._within = layout.height, within
        # What follows the table may be the next heading.
        after = [each for each in stub if each.at == len(layout.places)]
        self._ends = {
            len(self._labels) - sum(len(w.labels) for w in after[k:]) for k in range(len(after) + 1)
        }
        self._corner = next((k for k, text in enumerate(self._texts[:3]) if CORNER.fullmatch(text)), None)
        counts = Counter(self._texts)
        self._as_title = [self._title_cost(k, counts) for k in range(len(self._labels))]

    def _title_cost(self, k: int, counts: Counter[str]) -> float:
        """Its words or its indent may say that it has no cells, or that it has."""
        text, (label, *below) = self._texts[k], self._labels[k : k + 2]
        if k == self._corner or _is_title(label):
            return 0.0
        if any(indent_of(each) > indent_of(label) for each in below):
            return 0.2
        if CONSTANT.fullmatch(text) or label_kind(text) in FIT or re.match(r"[0-9]+(?:\. |$)", text):
            return _UNLIKELY
        # The same labels often recur under each title.
        if counts[text] == 1 and any(counts[text_of(each)] > 1 for each in below):
            return 0.1
        return 0.3 if _is_counted(label) else DOUBT * min(counts[text], 2)

    def _steps(self, k: int, i: int, after_title: bool) -> Iterator[tuple[float, _State]]:
        """The next label is that of the next row, or a title. The columns break off beside a title."""
        if k == len(self._labels) or i == self._height:
            return
        is_break = i > 0 and i not in self._within and not self._within.isdisjoint((i - 1, i + 1))
        cost = self._as_title[k]
        lacks_title = is_break and not after_title and cost < _UNLIKELY
        yield 1.5 * ((cost < 0.2) + 2 * (not cost) + lacks_title), (k + 1, i + 1, False)
        cost -= 0.7 * (cost == DOUBT and (is_break or not i))
        cost += (1.8 if i else 0.5) * (after_title and cost > 0) + _UNLIKELY * (i in self._within)
        yield cost, (k + 1, i, k != self._corner)

    def labels(self) -> tuple[float, dict[int, RowLabel]] | None:
        """None if there are too few labels, or if even the best alignment is unlikely."""
        size, height = len(self._labels), self._height
        spare = range(min(size - height, _MOST_TITLES) + 1)
        states = [(i + n, i, after) for i in range(height + 1) for n in spare for after in (False, True)]
        steps = {state: list(self._steps(*state)) for state in states}
        before: dict[_State, float] = defaultdict(lambda: inf, {(0, 0, False): 0.0})
        after: dict[_State, float] = defaultdict(lambda: inf)
        for state in states:
            for cost, following in steps[state]:
                before[following] = min(before[following], before[state] + cost)
        for state in reversed(states):
            ending = 0.3 * (size - state[0]) if state[1] == height and state[0] in self._ends else inf
            after[state] = min((cost + after[each] for cost, each in steps[state]), default=ending)
        if (least := after[0, 0, False]) >= _UNLIKELY:
            return None
        choices: dict[int, set[int]] = defaultdict(set)
        for state in states:
            for cost, (k, i, _) in steps[state]:
                if i > state[1] and before[state] + cost + after[k, i, False] < least + 0.99 * DOUBT:
                    choices[state[1]].add(state[0])
        sure = {i: min(each) for i, each in choices.items() if len(each) == 1}
        # Only the titles of later rows show that several first lines are no rows.
        if sum(map(bool, self._as_title[: sure.get(0, 0)])) > 1 and not _has_titles(sure):
            return None
        return least + self._apart, {
            i: RowLabel(self._labels[k], self._titles(i, sure)) for i, k in sure.items()
        }

    def _titles(self, i: int, sure: dict[int, int]) -> list[Stack]:
        start = sure.get(i - 1, sure[i] - 1) + 1 if i else 0
        own = [k for k in range(start, sure[i]) if k != self._corner and not _CLAUSE.search(self._texts[k])]
        if not i:
            # A first line that is to spare may as well be a head, unless later rows have titles too.
            own = [k for k in own if not self._as_title[k] or (_has_titles(sure) and k == sure[0] - 1)]
        return [self._labels[k] for k in own]
