"""Panels: columns of labelled numbers that stand side by side, or beside a table.

    Total | 2443.45946    73  33.4720474   Root MSE      =  4.0168
    No. Observations:     57               AIC:             378.8

Their pairs are taken out of the lines, so that what is left can be read as a table or as prose.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .lines import Line, phrases
from .spelling import Vocabulary
from .statement import NUMBER, Array, Read, Row

_LABEL = r"(?P<label>[^\s:=|](?:[^\s:=]| (?! )|(?<=[(,]) {2,5}){0,40}?)"
_MARKED = re.compile(rf"(?:^ ?|(?<=  )){_LABEL} {{0,30}}[:=] {{0,40}}(?P<number>{NUMBER})(?=  | ?$)")
_SECOND = re.compile(rf"(?<=[0-9]) {{2,40}}{_LABEL} {{2,40}}(?P<number>{NUMBER}) *$")
_F_WITH_DF = re.compile(r"F ?\( *([0-9.]+), *([0-9.]+)\)")

_LONGEST_LINE = 250
_MOST_LINES_BETWEEN = 3


class _Pair(NamedTuple):
    """``at`` counts the lines."""

    at: int
    match: re.Match[str]

    @property
    def right(self) -> int:
        return self.match.end("number")


def take_panels(lines: Sequence[Line], vocabulary: Vocabulary, read: Read) -> tuple[list[Line], list[Array]]:
    """The lines without their panels, and those."""
    left, panels = list(lines), []
    for pairs in _runs(_set_in_columns(lines, vocabulary)):
        if any(pair.match["label"] in vocabulary for pair in pairs):
            panels.append(_panel(pairs, lines, read))
            for pair in pairs:
                left[pair.at] = left[pair.at].without(pair.match.start("label"), pair.right)
    return left, panels


def _set_in_columns(lines: Sequence[Line], vocabulary: Vocabulary) -> Iterator[_Pair]:
    """The pairs that end where one on the next line or the last does, or have others beside them."""
    found = [_pairs(at, line, vocabulary) for at, line in enumerate(lines)]
    for at, pairs in enumerate(found):
        ends = {pair.right for near in found[max(at - 1, 0) : at + 2] if near is not pairs for pair in near}
        yield from (pair for pair in pairs if pair.right in ends or len(pairs) > 2)


def _pairs(at: int, line: Line, vocabulary: Vocabulary) -> list[_Pair]:
    text = line.text.rstrip()
    if len(text) > _LONGEST_LINE or "  " not in text.lstrip() or line.is_aside:
        return []
    if ":" in text or "=" in text:
        return [_Pair(at, match) for match in _MARKED.finditer(text) if not match["label"][-1].isdigit()]
    # Without a colon or an equals sign, only a known label tells a second pair from a row's cells.
    second = _SECOND.search(text)
    return (
        [_Pair(at, second)] if second and len(second["label"]) > 2 and second["label"] in vocabulary else []
    )


def _runs(pairs: Iterator[_Pair]) -> list[list[_Pair]]:
    runs: list[list[_Pair]] = []
    for pair in pairs:
        if not runs or pair.at - runs[-1][-1].at > _MOST_LINES_BETWEEN + 1:
            runs.append([])
        runs[-1].append(pair)
    return runs


def _panel(pairs: Sequence[_Pair], lines: Sequence[Line], read: Read) -> Array:
    """A table of one column. Where labels recur across the panel, each of its columns has a name above."""
    first, last = pairs[0].at, pairs[-1].at
    top = [pair.match["label"] for pair in pairs if pair.at == first]
    names = phrases(lines[first - 1].words) if first and len(set(top)) < len(top) else []
    panel = Array([("",)], [], (lines[first].start, lines[last].span[1]))
    for at, match in sorted(pairs, key=lambda pair: (pair.right if names else 0, pair.at)):
        over = [name.text for name in names if name.left < match.end() and name.right > match.start()]
        for label, (start, end) in _labelled(match):
            if number := read((lines[at].start + start, lines[at].start + end)):
                panel.rows.append(Row((label, *over[:1]), [number], [(0,)]))
    return panel


def _labelled(match: re.Match[str]) -> list[tuple[str, tuple[int, int]]]:
    """The label F(2, 71) holds two more numbers."""
    if df := _F_WITH_DF.fullmatch(match.string, *match.span("label")):
        return [("num df", df.span(1)), ("den df", df.span(2)), ("F", match.span("number"))]
    return [(match["label"], match.span("number"))]
