"""Keeping a sentence in one piece when a table, a figure or a footnote interrupts it."""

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
_SENTENCE_END = re.compile(r"(?<!\bvs)(?<!\bal)(?<!\bFig)[.?!:][)”\"]?[⁰¹²³⁴-⁹]*$")
# How a line ends in the middle of a result, and how the line that goes on from it must start.
_CUTS = [
    (re.compile(r"[=<>]$"), re.compile(r"\s*\[?[-−–]?\d*\.\d+[,;).\]]")),
    (re.compile(r"\d\) = \S?[\d.]+,$"), re.compile(r"\s*p ?[=<>]")),
    (re.compile(r"\bM = \S?[\d.]+,$"), re.compile(r"\s*S[DE] ?=")),
]
_SHORT = 45
_FURTHEST, _FURTHEST_REST, _MOST_PARAGRAPHS = 40, 120, 8


def with_sentences_whole(blocks: Sequence[Traced]) -> list[Traced]:
    """The lines that finish such a sentence move up to it, and everything else keeps its order.

    Unless it is cut within a result, a sentence must fill its last line, and goes on only in the first
    paragraph that starts with a small letter.
    """
    stanzas = [
        (number, part.split("\n")) for number, block in enumerate(blocks) for part in block.split("\n\n")
    ]
    for i, (number, lines) in enumerate(stanzas):
        if len(lines) < 2 or not _is_running(lines[-2:]) or _SENTENCE_END.search(lines[-1].text[-20:]):
            continue
        wanted = next((start for end, start in _CUTS if end.search(lines[-1].text[-30:])), None)
        if wanted and (overtaken := _rest_of_result(wanted, stanzas[i + 1 : i + _FURTHEST_REST])):
            lines += overtaken
            continue
        interrupted, is_first = False, len(lines[-1].text.strip()) > 0.8 * _width(lines[-6:])
        is_first = is_first and not any(_ASIDE.match(line.text) for line in lines[-3:])
        for later, rest in stanzas[i + 1 : i + _FURTHEST]:
            is_wanted = wanted and rest and wanted.match(rest[0].text) and _is_running(rest[:3])
            if is_wanted or (rest and not _ASIDE.match(rest[0].text) and _continues(lines, rest)):
                cuts_result = _STATISTIC.search(f"{lines[-1].text} {rest[0].text}")
                if interrupted and later > number and (cuts_result or (is_first and _runs_on(rest))):
                    tails = (line.text[-20:].removesuffix(":") for line in rest)
                    ends = (k for k, tail in enumerate(tails, 1) if _SENTENCE_END.search(tail))
                    count = next(ends, len(rest))
                    lines += rest[:count]
                    del rest[:count]
                break
            interrupted = interrupted or any(_ASIDE.match(line.text) for line in rest)
            is_first = is_first and not _runs_on(rest)
    kept: list[list[Traced]] = [[] for _ in blocks]
    for number, lines in stanzas:
        if lines:
            kept[number].append(join(lines, "\n"))
    return [join(parts, "\n\n") for parts in kept]


def _rest_of_result(wanted: re.Pattern[str], later: Sequence[tuple[int, list[Traced]]]) -> list[Traced]:
    """Take out the lines that alone can finish a result, if other paragraphs have overtaken them."""
    running = (each for _, each in later if _is_running(each[:3]))
    paragraphs = [each for each in running if not any(_ASIDE.match(line.text) for line in each[:2])]
    rest = next((each for each in paragraphs[:_MOST_PARAGRAPHS] if wanted.match(each[0].text)), [])
    taken = list(rest) if rest and rest is not paragraphs[0] else []
    del rest[: len(taken)]
    return taken


def _runs_on(lines: Sequence[Traced]) -> bool:
    """Whether they start in the middle of a sentence."""
    return bool(lines and re.match(r"\s*[a-z]+\b(?!\))", lines[0].text) and is_prose(lines[0].text))


def _is_running(lines: Sequence[Traced]) -> bool:
    return not any(CELL_GAP.search(line.text) for line in lines) and any(
        is_prose(line.text) for line in lines
    )


def _continues(before: Sequence[Traced], after: Sequence[Traced]) -> bool:
    """Notes and captions are in smaller type or run wider, and so have longer lines than the text."""
    widths = [_width(before[-6:]), _width(after[:6])]
    indents = [len(line.text) - len(line.text.lstrip()) for line in after[:2]]
    similar = abs(widths[1] - widths[0]) < 0.15 * widths[0]
    return similar and indents[0] == min(indents) and _is_running(after[:3])


def _width(lines: Sequence[Traced]) -> int:
    """The usual length of its full lines. One that has had a broken word mended is longer."""
    lengths = [len(line.text.strip()) for line in lines]
    return median_low([length for length in lengths if length > _SHORT] or [max(lengths)])
