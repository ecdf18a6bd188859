"""The parts of a document: its studies, sections, paragraphs and sentences."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

from .layout import Layout, TextLine
from .statement import BREAK
from .statistics import words
from .studies import Studies
from .text import Span

Part: TypeAlias = Literal["", "procedure", "sample", "results", "references"]

# The usual headings, which are known in a format that marks none. A study's heading starts afresh.
_PARTS: dict[Part, str] = {
    "results": r"(?:(?!the)[a-z]+ )?(?:results|findings)(?: (?:and|&) [a-z]+)?|result",
    "sample": r"(?:study )?(?:participants|subjects|patients|sample|population)(?: and [a-z]+)?",
    "procedure": r"(?:general |materials? and |patients and )?methods?|methodology"
    r"|(?:data|statistical) analys[ie]s"
    r"|(?:experimental |study )?(?:(?:procedures?|stimuli|apparatus|materials|design|tasks?|measures)"
    r"(?:,? and |, )?){1,3}",
    "references": r"references(?: cited)?|bibliography|literature cited|works cited",
    "": r"abstract|introduction|background|(?:general )?discussion|conclusions?|notes|acknowledge?ments?"
    r"|(?:online )?appendi(?:x|ces)(?: \w{1,3})?|supplement\w* \w+|(?:study|experiment)s? [0-9]+[a-z]?",
}
_NAMES = list(_PARTS)
# A heading may be numbered, and may run in with its paragraph.
_HEADING = re.compile(
    rf"\s*(?:[0-9.]+\s+(?:\|\s+)?)?(?=(?-i:[A-Z]))(?:{'|'.join(f'({each})' for each in _PARTS.values())})"
    r"(?:\s*$|[.:]\s+(?-i:[A-Z0-9]))",
    re.IGNORECASE,
)
_SECTION = re.compile(r"method|result|finding|discussion|abstract|introduction|appendi", re.IGNORECASE)
_CHAPTER = re.compile(r"\s*[1-9]\.\s+[A-Z][a-z]+(?: [A-Za-z]+){0,4}\s*")
_CAPTION = re.compile(r"\s*(?:Table|Figure|Fig\.) [A-Z]?[0-9]+[.:]")

_ABBREVIATIONS = words(r"vs; al; Fig; Figs; Exp; Eq; e\.g; i\.e; cf; p; pp; No; ver; St; Dr; Mr; Ms; U\.S")
_UNABBREVIATED = "".join(rf"(?<!\b{each}\.)" for each in _ABBREVIATIONS)
_SENTENCE_END = re.compile(rf"[.!?]{_UNABBREVIATED}[”\"’)]?[0-9⁰¹²³⁴-⁹]{{0,2}}\s+(?=[A-Z“\"])|{BREAK}\s*")
# In typeset text, a paragraph's first line is indented.
_INDENT = re.compile(r"\n {2,5}$")


class _Heading(NamedTuple):
    start: int
    end: int
    text: str
    part: Part
    section: str


class Outline:
    """Says in which part of the document a position lies. ``text`` is the whole of it."""

    def __init__(self, text: str, layout: Layout) -> None:
        self.study = Studies(text, layout.lines).at
        self._headings = list(_headings(text, layout.lines))
        prose = layout.prose
        ends = [match for match in _SENTENCE_END.finditer(prose) if not _is_column_break(prose, match)]
        breaks = {0, *(at for each in self._headings for at in (each.start, each.end))}
        breaks |= {match.end() for match in ends if BREAK in match[0] or _INDENT.search(match[0])}
        self._paragraph_starts = sorted(breaks)
        self._starts = sorted(breaks | {match.end() for match in ends})
        self._end = len(prose)
        self.sentences = [
            span for span in pairwise([*self._starts, self._end]) if prose[slice(*span)].strip()
        ]

    def sentence(self, span: Span) -> Span:
        return self._round(span, self._starts)

    def paragraph(self, span: Span) -> Span:
        return self._round(span, self._paragraph_starts)

    def part(self, at: int) -> Part:
        heading = self._heading(at)
        return heading.part if heading else ""

    def headings(self, at: int) -> tuple[str, ...]:
        """The nearest heading above, and then that of its main section, such as Results."""
        heading = self._heading(at)
        return tuple(dict.fromkeys(filter(None, (heading.text, heading.section)))) if heading else ()

    def _heading(self, at: int) -> _Heading | None:
        index = bisect_right(self._headings, at, key=lambda heading: heading.start)
        return self._headings[index - 1] if index else None

    def _round(self, span: Span, starts: Sequence[int]) -> Span:
        after = bisect_right(starts, max(span[1] - 1, span[0]))
        return starts[bisect_right(starts, span[0]) - 1], starts[after] if after < len(starts) else self._end


def _is_column_break(prose: str, match: re.Match[str]) -> bool:
    """Whether a typeset sentence goes on after this break, at the top of the next column."""
    before = prose[max(match.start() - 3, 0) : match.start()]
    runs_on = re.search(r"[a-z,]\n$", before) and prose[match.end() : match.end() + 1].islower()
    return match[0][0] == BREAK and bool(runs_on)


def _headings(text: str, lines: Sequence[TextLine]) -> Iterator[_Heading]:
    part: Part = ""
    section = ""
    for (start, end), marked in lines:
        usual = _HEADING.match(text, start, end)
        if usual and usual.lastindex:
            part = _NAMES[usual.lastindex - 1]
        elif marked := marked or bool(_CHAPTER.fullmatch(text, start, end)):
            part = "results" if part == "results" else ""
        elif part == "references" and _CAPTION.match(text, start, end):
            # A manuscript has its tables and figures after its references.
            part = section = ""
            yield _Heading(start, start, "", part, section)
        if usual or marked:
            span = usual.span(usual.lastindex or 0) if usual and not marked else (start, end)
            title = " ".join(text[span[0] : span[1]].split())
            if usual and (_SECTION.search(title) or not part):
                section = title if _SECTION.search(title) else ""
            # A heading that runs in with its paragraph ends at its own full stop.
            yield _Heading(start, start if text[span[1] : end].strip() else end, title, part, section)
