"""Which of a table's words may head which of its columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, groupby, takewhile
from typing import NamedTuple

from ...tables.grid import Label
from ...tables.values import read_value
from ...tables.wording import is_statistic, label_kind, templates
from .blocks import Words
from .lines import COLUMN_NUMBER, Stack, heads_of, text_of

_SIZE = re.compile(r"\(?[nN] ?= ?[0-9,]+\)?")
_NUMBER = re.compile(r"[0-9]{1,2}\.?")
# What is printed over the labels of rows.
CORNER = re.compile(
    r"(?i)\W*(?:[a-z]+ and |(?:in)?dependent |explanatory |response |baseline |patient )?"
    r"(?:predictor|variable|characteristic|measure|parameter|term|factor|covariate|condition|outcome"
    r"|comparison|contrast|source|item|trait|experiment|study|model|task|effect|group|[a-z]+ type)s?"
    r"(?: and [a-z ]{3,30})?\W*"
)
_SPARE = 1.5


@dataclass(frozen=True, eq=False)
class Head:
    """Its lines come after ``at`` blocks of cells."""

    lines: Stack
    at: int = 0

    @cached_property
    def text(self) -> str:
        return text_of(self.lines)

    @cached_property
    def name(self) -> str:
        """Without the n that it states."""
        return Label(self.text).name

    @cached_property
    def kind(self) -> str | None:
        return label_kind(self.name)

    @cached_property
    def item(self) -> int:
        """The number of a variable in a matrix, or else 0."""
        return int(self.text.rstrip(".")) if _NUMBER.fullmatch(self.text) else 0

    @cached_property
    def number(self) -> int:
        """That of a model's column, such as "(2)", or else 0."""
        found = (COLUMN_NUMBER.fullmatch(line.text.strip()) for line in (self.lines[0], self.lines[-1]))
        return next((int(each[1]) for each in found if each), 0)

    @cached_property
    def is_lowest(self) -> bool:
        """Whether its words show that it heads one column: they name statistics or number it."""
        return bool(is_statistic(self.name) or self.number or self.item)

    @cached_property
    def has_size(self) -> bool:
        return bool(Label(self.text, (0, 0)).size)

    @property
    def is_evident(self) -> bool:
        return self.is_lowest or self.has_size


class Heads(NamedTuple):
    """Each column's head and the one that spans it, where known. ``cost`` is that of words left over."""

    lowest: Sequence[Head | None]
    upper: Sequence[Head | None] = ()
    cost: float = 0.0


def find_heads(words: Sequence[Words]) -> Iterator[Heads]:
    """The ways in which the words can head columns. The cells must then decide among them."""
    whole = [Head(each.lines, each.at) for each in words]
    parted = list(_parted(words))
    statistics = Counter(each.name for each in parted if each.is_lowest)
    # Lines that recur may yet be those of one head, unless they name statistics.
    may_be_whole = len(parted) != len(whole) and max(statistics.values(), default=0) < 2
    for heads in (parted, whole) if may_be_whole else (parted,):
        heads = _with_sizes_joined(heads)
        # A word such as "Outcome" that recurs or comes last heads a column.
        counts = Counter(each.text for each in heads)
        corner = next((h for h in heads[:-1] if counts[h.text] == 1 and CORNER.fullmatch(h.text)), None)
        heads = [each for each in heads if each is not corner]
        if numbered := {each.number: each for each in heads if each.number}:
            lowest = [numbered.get(j + 1) for j in range(max(numbered))]
            spanners = [each for each in heads if not each.number]
            yield Heads(lowest, spanners if len(spanners) == len(lowest) else ())
        elif max(Counter(each.name for each in heads).values(), default=0) > 1:
            yield from _with_spanners(heads, corner is not None)
        else:
            yield from _flat(heads, corner is not None)


def _parted(words: Sequence[Words]) -> Iterator[Head]:
    """A spanning head shares its stack with what stands under it, which recurs or names a statistic."""
    counts = Counter(text_of(label) for each in words for label in each.labels)
    for each in words:
        if label_kind(text_of(each.lines)) or Head(each.lines).number:
            yield Head(each.lines, each.at)
            continue
        heads = [Head(part, each.at) for label in each.labels for part in _side_by_side(label)]
        for is_apart, group in groupby(
            heads, lambda head: head.is_lowest or counts[head.text] > 1 or bool(CORNER.fullmatch(head.text))
        ):
            own = list(group)
            yield from own if is_apart else [Head([line for head in own for line in head.lines], each.at)]


def _side_by_side(label: Stack) -> list[Stack]:
    """The names of statistics in narrow columns may share a line."""
    parts = heads_of(label[0]) if len(label) == 1 and not is_statistic(label[0].text) else []
    return [[each] for each in parts] if parts and all(label_kind(each.text) for each in parts) else [label]


def _with_sizes_joined(heads: list[Head]) -> list[Head]:
    """A line of "(n = 20)" belongs to as many names of groups before it, which a test's head may follow."""
    count = len(list(takewhile(lambda each: _SIZE.fullmatch(each.text), reversed(heads))))
    names, sizes = heads[: len(heads) - count], heads[len(heads) - count :]
    end = len(names) - len(list(takewhile(lambda each: each.is_evident, reversed(names))))
    if not 0 < count <= end:
        return heads
    groups = zip(names[end - count : end], sizes, strict=True)
    return [*names[: end - count], *(Head([*a.lines, *b.lines], a.at) for a, b in groups), *names[end:]]


def _flat(heads: Sequence[Head], has_corner: bool) -> Iterator[Heads]:
    """The first may stand over the labels. More are left over only before a line of statistics."""
    for start, head in enumerate(heads):
        own = heads[start:]
        if start <= (not has_corner) or 2 * sum(each.is_lowest for each in own) > len(own):
            # Many lines that start with capitals are more likely to be labels.
            tall = sum(len(Words(each.lines, 0).labels) > 2 for each in own)
            yield Heads(own, (), _SPARE * (max(start - (not has_corner), 0) / 2 + 2 * tall))
        if head.is_evident or templates(head.name):
            return


def _with_spanners(heads: Sequence[Head], has_corner: bool) -> Iterator[Heads]:
    """Each run of recurring heads has a spanning head, if there are as many of these as runs."""
    counts = Counter(each.name for each in heads)
    end = max(k for k, each in enumerate(heads) if counts[each.name] > 1)
    lowest = [each for k, each in enumerate(heads) if counts[each.name] > 1 or each.is_lowest or k > end]
    spanners = [each for each in heads if each not in lowest]
    recurring = [k for k, each in enumerate(lowest) if counts[each.name] > 1]
    names = [lowest[k].name for k in recurring]
    order, runs = list(dict.fromkeys(reversed(names)))[::-1], max(counts.values())
    if len(names) == len(order) * runs:
        # A head that shares a stack with its spanning head may have overtaken others.
        start = next((k for k, name in enumerate(order) if not _qualifies(name)), 0)
        order = order[start:] + order[:start]
        alike = ([each for each in lowest if each.name == name] for name in order)
        for k, head in zip(recurring, chain(*zip(*alike, strict=True)), strict=True):
            lowest[k] = head
    elif not all(each.is_lowest for each in lowest):
        return
    numbers, seen = [], Counter[str]()
    for k in range(recurring[0], recurring[-1] + 1):
        seen[lowest[k].name] += 1
        numbers.append(max(seen.values()) - 1)
    if len(spanners) == runs + 1:
        # What stands over the labels is level with the lowest heads, and so follows spanning heads that
        # come in a line of their own.
        in_one_line = heads.index(spanners[-1]) < min(map(heads.index, lowest))
        del spanners[-1 if in_one_line and not has_corner else 0]
    upper = [*[None] * recurring[0], *(spanners[k] for k in numbers)] if len(spanners) == runs else []
    yield Heads(
        lowest, upper and [*upper, *[None] * (len(lowest) - len(upper))], 0.0 if upper else 2 * _SPARE
    )


def _qualifies(head: str) -> bool:
    """Whether it names a statistic that follows its estimate."""
    return any(each.slots[0].role in ("spread", "pair", "p") for each in templates(head))


def can_head(head: Head, cell: str) -> bool:
    """Whether the cell has a form that the statistic of this head can have."""
    return _fits(head.name, cell)


@lru_cache(maxsize=20_000)
def _fits(head: str, cell: str) -> bool:
    kind, value = label_kind(head), read_value(cell, (0, len(cell)))
    if not value or not value.parts:
        return True
    first = cell[slice(*value.numbers[0])]
    if kind in ("p", "adjusted_p"):
        return len(value.numbers) == 1 and bool(re.match(r"[<>≤≥]|0?[.·]|[01](?:\.0+)?$|.*[eE×]", first))
    if re.match(r"< ?0?\.0+[15]$", first):
        return any(each.slots[0].role in ("p", "effect") for each in templates(head)) or not kind
    if kind in ("se", "sd", "df", "n", "f", "chi2") and first[0] in "-−–":
        return False
    return not (kind in ("se", "sd", "t", "z", "mean", "b", "or") and len(value.parts[0].numbers) > 1)
