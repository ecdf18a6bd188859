"""A line of text as phrases with their places, and the columns in which a table's phrases stand."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ...tables.values import is_blank, is_value
from ..traced import Traced, join

# What starts further in than this is no label, however it is indented.
MARGIN = 8

# Padding inside brackets, before them or round ± parts no cells: "44 ( 5.0)", "1.2 ±  0.3".
_PHRASE = re.compile(r"[^\s|](?:[^\s|]|(?<=[>(])\|\w\|| (?=[^\s|])|(?<=[(\[±]) {2,4}(?=\S)| {2,3}(?=±))*")
# The end of a line that cannot be the end of a label or a cell.
UNFINISHED = re.compile(r"(?:[,;&×#/±=<>]|(?<=\w)[-–]|\b(?:and|or|of|to|in|on|with|for|by|the|vs\.?))$")
_RULE = re.compile(r"[-=_+|\s\u2500-\u257f]*")
_TEST = re.compile(r"[^\W\d]\S{0,4} ?(?:\([0-9., ]{1,16}\))? ?[=<>] ?[-−–]?\.?[0-9]")
_SIZE = re.compile(r"\b[nN] ?= ?[0-9]")
_VALUE_BREAK = re.compile(r"(?<=[0-9)\]%*∗]) (?=[-−<(\[]?\.?[0-9])")


def is_result(text: str) -> bool:
    """Whether it is a value or a test, such as t(16) = 2.06. The n in a head is neither."""
    return (is_value(text) or bool(_TEST.match(text))) and not _SIZE.search(text)


class Extent(NamedTuple):
    """From one character's column up to another's."""

    left: int
    right: int

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    def distance(self, other: Extent) -> int:
        """Below zero if they overlap."""
        return max(self.left, other.left) - min(self.right, other.right)

    def union(self, other: Extent) -> Extent:
        return Extent(min(self.left, other.left), max(self.right, other.right))


@dataclass(frozen=True, eq=False)
class Phrase:
    """Words with no wide gap between them."""

    content: Traced
    extent: Extent

    @property
    def text(self) -> str:
        return self.content.text

    @cached_property
    def is_value(self) -> bool:
        return is_value(self.text)

    @cached_property
    def is_result(self) -> bool:
        return is_result(self.text)

    def cut(self, start: int, end: int) -> Phrase:
        return Phrase(self.content[start:end], Extent(self.extent.left + start, self.extent.left + end))


@dataclass(frozen=True, eq=False)
class TextLine:
    content: Traced

    @property
    def text(self) -> str:
        return self.content.text

    @cached_property
    def is_empty(self) -> bool:
        """A drawn rule counts."""
        return bool(_RULE.fullmatch(self.text)) and not re.fullmatch(r"(?:\s+-)+\s*", self.text)

    @cached_property
    def phrases(self) -> list[Phrase]:
        found = [] if self.is_empty else _PHRASE.finditer(self.text)
        whole = (Phrase(self.content[slice(*each.span())], Extent(*each.span())) for each in found)
        return [part for phrase in whole for part in _values_apart(phrase)]

    @cached_property
    def results(self) -> list[Phrase]:
        """Those after its first phrase, which is a label even if it is a number, unless it is far in."""
        phrases = self.phrases
        has_label = bool(phrases) and (phrases[0].extent.left < MARGIN or not phrases[0].is_value)
        return [each for each in phrases[has_label:] if each.is_result]

    @property
    def extent(self) -> Extent:
        return self.phrases[0].extent.union(self.phrases[-1].extent)


def _values_apart(phrase: Phrase) -> Iterator[Phrase]:
    """Values that only one space parts, as in "2015.6 (1094.1) 1996.9 (1155.9)", each by itself."""
    breaks = [found.start() for found in _VALUE_BREAK.finditer(phrase.text)]
    if not breaks or len(breaks) > 60 or phrase.is_value:
        yield phrase
        return
    parts, start = [], 0
    while start < len(phrase.text):
        ends = (end for end in [len(phrase.text), *reversed(breaks)] if end > start)
        end = next((end for end in ends if is_value(phrase.text[start:end])), None)
        if end is None:
            yield phrase
            return
        parts.append(phrase.cut(start, end))
        start = end + 1
    yield from parts


def joined(phrases: Sequence[Phrase]) -> Phrase:
    """Phrases that make one cell, from one line or from several."""
    extent = phrases[0].extent
    for phrase in phrases:
        extent = extent.union(phrase.extent)
    return Phrase(join([phrase.content for phrase in phrases], " "), extent)


def find_columns(body: Sequence[TextLine], head: TextLine | None) -> list[Extent]:
    """Phrases that overlap share a column. The fullest rows come first, so that a wide cell joins no two."""
    columns: list[Extent] = []
    rows = [line for line in body if line.results]
    for line in sorted(rows, key=lambda line: -len(line.phrases)):
        for phrase in line.phrases:
            under = overlapped(phrase.extent, columns)
            if not under:
                columns = sorted([*columns, phrase.extent])
            elif len(under) == 1:
                columns[under[0]] = columns[under[0]].union(phrase.extent)
    # Indented labels, and numbers that are set a little apart, never fill both of their columns.
    together = set()
    for line in [*rows, *filter(None, [head])]:
        filled = {nearest(phrase.extent, columns) for phrase in line.phrases}
        together |= {j for j in filled if j + 1 in filled}
    has_values = {nearest(each.extent, columns) for line in rows for each in line.results}
    merged = columns[:1]
    for j, (before, column) in enumerate(pairwise(columns)):
        is_near = before.distance(column) < 2 or not has_values & {j, j + 1}
        if j not in together and is_near:
            merged[-1] = merged[-1].union(column)
        else:
            merged.append(column)
    # A column may have a heading and no value, as the last of a triangle of correlations has none.
    headings = [each.extent for each in head.phrases] if head else []
    last = next((k for k, each in enumerate(headings) if each.distance(merged[-1]) < 0), len(headings))
    return merged + [each for each in headings[last + 1 :] if each.left > merged[-1].right + 1]


def overlapped(extent: Extent, columns: Sequence[Extent]) -> list[int]:
    return [j for j, column in enumerate(columns) if extent.distance(column) < 0]


def nearest(extent: Extent, columns: Sequence[Extent]) -> int:
    return min(range(len(columns)), key=lambda j: extent.distance(columns[j]))


def in_columns(line: TextLine, columns: Sequence[Extent]) -> dict[int, Phrase]:
    """The line's phrases by the first column that each touches."""
    placed: dict[int, list[Phrase]] = {}
    for phrase in line.phrases:
        for part in cut_at_gutters(phrase, columns) if len(line.phrases) > 1 else [phrase]:
            under = overlapped(part.extent, columns)
            is_words = under and not part.is_value and not is_blank(part.text)
            placed.setdefault(under[0] if is_words else nearest(part.extent, columns), []).append(part)
    return {j: joined(parts) if len(parts) > 1 else parts[0] for j, parts in placed.items()}


def cut_at_gutters(phrase: Phrase, columns: Sequence[Extent]) -> list[Phrase]:
    """A label that runs up to its first value, apart from that value."""
    for j in overlapped(phrase.extent, columns)[1:]:
        at = phrase.text.rfind(" ", 0, columns[j].right - phrase.extent.left)
        while at > 0 and phrase.extent.left + at >= columns[j - 1].right - 1:
            if is_value(phrase.text[at + 1 :]) and not phrase.is_value and phrase.text[at + 1] not in "([":
                return [phrase.cut(0, at), phrase.cut(at + 1, len(phrase.text))]
            at = phrase.text.rfind(" ", 0, at)
    return [phrase]
