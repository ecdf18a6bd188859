"""Keeping a reported result in one piece when a table, a figure or a footnote interrupts its sentence."""

from __future__ import annotations

import re
from collections.abc import Sequence
from statistics import median_low

from .columns import CELL_GAP, is_prose
from .traced import Traced, join

_ASIDE = re.compile(
    r"(?i)\s*((fig(ure|\.)|table) ?[a-z]?\d+(\s*[.:|]|\s*$|\s+(?-i:[A-Z]))"
    r"|notes?[.:]|[¹²³⁴-⁹*†]|corresponding)"
)
_STATISTIC = re.compile(r"[=<>]\s*(\S?\d|$)|\b[Ft]\s?\(\d")
_SENTENCE_END = re.compile(r"[.?!:][)”\"]?[⁰¹²³⁴-⁹]*$")
# How a line ends in the middle of a result, and how the line that goes on from it must start.
_CUTS = [
    (re.compile(r"[=<>]$"), re.compile(r"\s*\[?[-−–]?\d*\.\d+[,;).\]]")),
    (re.compile(r"\d\) = \S?[\d.]+,$"), re.compile(r"\s*p ?[=<>]")),
    (re.compile(r"\bM = \S?[\d.]+,$"), re.compile(r"\s*S[DE] ?=")),
]
_SHORT = 45
_FURTHEST, _FURTHEST_REST, _MOST_PARAGRAPHS = 40, 120, 8


def with_sentences_whole(blocks: Sequence[Traced]) -> list[Traced]:
    """The lines that finish such a sentence move up to it, and everything else keeps its order."""
    stanzas = [
        (number, part.split("\n")) for number, block in enumerate(blocks) for part in block.split("\n\n")
    ]
    for i, (number, lines) in enumerate(stanzas):
        if len(lines) < 2 or not _is_running(lines[-2:]) or _SENTENCE_END.search(lines[-1].text[-20:]):
            continue
        if overtaken := _rest_of_result(lines, [each for _, each in stanzas[i + 1 : i + _FURTHEST_REST]]):
            lines += overtaken
            continue
        interrupted = False
        for later, rest in stanzas[i + 1 : i + _FURTHEST]:
            if rest and not _ASIDE.match(rest[0].text) and _continues(lines, rest):
                if interrupted and later > number and _STATISTIC.search(f"{lines[-1].text} {rest[0].text}"):
                    ends = (k for k, line in enumerate(rest, 1) if _SENTENCE_END.search(line.text[-20:]))
                    count = next(ends, len(rest))
                    lines += rest[:count]
                    del rest[:count]
                break
            interrupted = interrupted or any(_ASIDE.match(line.text) for line in rest)
    kept: list[list[Traced]] = [[] for _ in blocks]
    for number, lines in stanzas:
        if lines:
            kept[number].append(join(lines, "\n"))
    return [join(parts, "\n\n") for parts in kept]


def _rest_of_result(lines: Sequence[Traced], later: Sequence[list[Traced]]) -> list[Traced]:
    """Take out the lines that alone can finish a result, if other paragraphs have overtaken them."""
    wanted = next((start for end, start in _CUTS if end.search(lines[-1].text[-30:])), None)
    if not wanted:
        return []
    running = (each for each in later if _is_running(each[:3]))
    paragraphs = [each for each in running if not any(_ASIDE.match(line.text) for line in each[:2])]
    rest = next((each for each in paragraphs[:_MOST_PARAGRAPHS] if wanted.match(each[0].text)), [])
    taken = list(rest) if rest and rest is not paragraphs[0] else []
    del rest[: len(taken)]
    return taken


def _is_running(lines: Sequence[Traced]) -> bool:
    return not any(CELL_GAP.search(line.text) for line in lines) and any(
        is_prose(line.text) for line in lines
    )


def _continues(before: Sequence[Traced], after: Sequence[Traced]) -> bool:
    """Notes and captions are in smaller type or run wider, and so have longer lines than the text."""
    widths = [_width(before[-6:]), _width(after[:6])]
    indents = [len(line.text) - len(line.text.lstrip()) for line in after[:2]]
    similar = abs(widths[1] - widths[0]) < 0.12 * widths[0]
    return similar and indents[0] == min(indents) and _is_running(after[:3])


def _width(lines: Sequence[Traced]) -> int:
    """Where pdftotext mends a broken word, it makes one line of two."""
    lengths = [len(line.text.strip()) for line in lines]
    usual = median_low([length for length in lengths if length > _SHORT] or lengths)
    return max(length for length in lengths if length <= 1.5 * usual)
