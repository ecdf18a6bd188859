"""The numbered studies or experiments of a paper, by their headings."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from .text import Span

_LONGEST_HEADING = 70
# Headings that follow each other more closely than this are the labels of a figure or a table.
_SHORTEST_PART = 40
_NAME = r"(?:stud(?:y|ies)|experiments?)\s+([0-9]+[a-z]?|[IVX]+)\b"
_HEADING = re.compile(
    rf"\W*(?:[0-9.]+\s+)?(?:{_NAME}(?:\s?(?:[-–,]|and|&)\s?[0-9]+[a-z]?)*|general discussion)"
    r"\s*(?:$|[:.—–-]\s*(?-i:[^a-z\s]))"
    # The notes at the end of an article may be about any of its studies.
    r"|(?-i:Acknowledge?ments?|Author [Cc]ontributions|References)$",
    re.IGNORECASE,
)
_MID_SENTENCE = re.compile(r"(?:\b(?:in|of|for|and|from|as|than|to|with|see)|,)\s*$", re.IGNORECASE)


class _Heading(NamedTuple):
    span: Span
    study: str


class Studies:
    """``lines`` are the document's lines or paragraphs, and whether its format marks each as a heading."""

    def __init__(self, text: str, lines: Iterable[tuple[Span, bool]]) -> None:
        found = [heading for span, marked in lines if (heading := _heading(text, span, marked))]
        self._headings: list[_Heading] = []
        current = ""
        for k, heading in enumerate(found):
            near = [each.span for each in found[max(k - 1, 0) : k + 2] if each is not heading]
            crowded = any(max(a - heading.span[1], heading.span[0] - b) < _SHORTEST_PART for a, b in near)
            if not crowded and not (heading.study and _order(heading.study) < _order(current)):
                self._headings.append(heading)
                current = heading.study

    def at(self, position: int) -> str:
        """The study's number, or nothing before the first study, in the general discussion and after it."""
        index = bisect_right(self._headings, position, key=lambda heading: heading.span[0])
        return self._headings[index - 1].study if index else ""


def study_of_clause(clause: str, sentence: str) -> str:
    """The one study that a clause names, as "in Study 2" does, if its sentence goes through several."""
    own, every = (
        {each.lower() for each in re.findall(_NAME, text, re.IGNORECASE)} for text in (clause, sentence)
    )
    return own.pop() if len(own) == 1 < len(every) else ""


def speaks_of_study(words: str) -> bool:
    return bool(re.search(r"\b(?:stud(?:y|ies)|exp(?:eriments?|\.))", words, re.IGNORECASE))


def _heading(text: str, span: Span, marked: bool) -> _Heading | None:
    line = text[span[0] : span[1]].strip()
    match = _HEADING.match(line) if marked or len(line) < _LONGEST_HEADING else None
    before = text[max(span[0] - 40, 0) : span[0]]
    # A name that stands alone after an empty line is a heading, though a column ended in mid-sentence.
    is_apart = match and match.end() == len(line) and before.endswith("\n\n")
    if not match or (not marked and not is_apart and _MID_SENTENCE.search(before)):
        return None
    return _Heading(span, (match[1] or "").lower())


def _order(study: str) -> int:
    """Studies come in order, so an earlier one's name on a line of its own is no heading."""
    return int(re.sub(r"\D", "", study)[:6] or 0)
