"""A document's statements and arrays in reading order, each with the words round it."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from .._spec.numbers import Mark
from .cell_tables import read_cells
from .clauses import BREAK, Clause, find_clauses
from .line_tables import find_tables
from .lines import Line, lines_of
from .spelling import Vocabulary
from .statement import Array, Passage, Statement, read_number
from .studies import Studies
from .text import Block, Span

_TITLE_LINES = 10
_LONGEST_PASSAGE = 600

_SENTENCE_END = re.compile(
    rf"(?<!\bvs)(?<!\bal)(?<!\bFig)(?<!\be\.g)(?<!\bi\.e)(?<!\bcf)[.!?][”\"’)]?[0-9⁰¹²³⁴-⁹]{{0,2}}\s+(?=[A-Z“\"])|{BREAK}"
)
_TRAILING = re.compile(r"\s+(?:for|in|among)\s[^,;:().]{1,60}?(?=\s+(?:and|vs|versus|than)\b|[,;().]|$)")
_DECIMAL_COMMA = re.compile(r"(?:(?<=[0-9])|(?<=[\s<=|-])),(?=[0-9])")
_SURELY_COMMA = re.compile(r"[=\s<](?:-?0?,[0-9]{2,}|-?[0-9]+,(?:[0-9]{2}|[0-9]{4,}))(?![0-9,)\]])")
_SURELY_POINT = re.compile(r"[=\s<]-?[0-9]*\.[0-9]{2,}(?![0-9.])")
_BRACKETED_DF = re.compile(r"F\s?\([0-9]+,[0-9]+\)")


@dataclass(frozen=True)
class _Text:
    """A line or a paragraph that is no part of a table's body."""

    span: Span
    heading: bool = False


def scan(
    text: str, blocks: Sequence[Block], vocabulary: Vocabulary, mark: Mark | None = None
) -> list[Statement | Array]:
    """``mark`` is the decimal mark. Without it, the one that most of the numbers have is taken."""
    pointed = _with_points(text, mark)
    read = partial(read_number, pointed, original=text)
    prose = _Prose(pointed)
    parts: list[_Text | Array] = []
    for block in _joined(blocks, text):
        if block.kind == "lines":
            for part in find_tables(list(lines_of(pointed, block.span)), vocabulary, read):
                prose.add_line(part) if isinstance(part, Line) else prose.end_paragraph(part.span[0])
                parts += [part] if isinstance(part, Array) else [] if part.is_rule else [_Text(part.span)]
        elif block.kind == "code":
            parts += [_Text(line.span) for line in lines_of(text, block.span) if not line.is_rule]
        elif block.cells:
            array, spans = read_cells(block, pointed, read)
            parts += [array] if array else []
            # A table without a cell of plain numbers has no body, but any of its cells may hold a clause.
            for span in spans if array else [cell.span for row in block.cells for cell in row]:
                prose.add(span)
                prose.end_paragraph(span[1])
        else:
            prose.add(block.span)
            prose.end_paragraph(block.span[1])
            parts.append(_Text(block.span, block.kind == "heading"))
    context = _Context(text, str(prose), parts)
    found = [
        *context.titled_arrays(),
        *context.in_sentences(list(find_clauses(context.prose, vocabulary, read))),
    ]
    return sorted((each for each in found if each.numbers), key=lambda each: each.numbers[0].span)


def _with_points(text: str, mark: Mark | None) -> str:
    """The text with a decimal point for each decimal comma."""
    if mark == "point" or len(_SURELY_COMMA.findall(text)) <= (
        0 if mark else len(_SURELY_POINT.findall(text))
    ):
        return text
    kept = {match.start() + match[0].index(",") for match in _BRACKETED_DF.finditer(text)}
    return _DECIMAL_COMMA.sub(lambda match: "," if match.start() in kept else ".", text)


def _joined(blocks: Sequence[Block], text: str) -> Iterator[Block]:
    """Output that was pasted into a document's paragraphs, a line to each, is read as lines."""
    run: list[Block] = []
    for block in [*blocks, None]:
        short = block is not None and block.kind == "paragraph" and block.span[1] - block.span[0] < 130
        if block and short and not (run and text[run[-1].span[1] : block.span[0]].strip()):
            run.append(block)
            continue
        span = (run[0].span[0], run[-1].span[1]) if run else (0, 0)
        if any(line.row_strength == 2 for line in lines_of(text, span)):
            yield Block("lines", span)
        else:
            yield from run
        run = [block] if block and short else []
        yield from [block] if block and not short else []


class _Prose:
    """The document's text at its own offsets, with spaces in place of all that is not prose."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._characters = [" "] * (len(text) + 1)

    def add(self, span: Span) -> None:
        self._characters[span[0] : span[1]] = self._text[span[0] : span[1]]

    def add_line(self, line: Line) -> None:
        start, end = line.span
        if line.is_rule or line.is_aside:
            self.end_paragraph(end)
        else:
            self._characters[start : end + 1] = f"{line.text}\n"

    def end_paragraph(self, at: int) -> None:
        self._characters[at] = BREAK

    def __str__(self) -> str:
        return "".join(self._characters)


class _Context:
    def __init__(self, text: str, prose: str, parts: Sequence[_Text | Array]) -> None:
        self.text, self.prose, self.parts = text, prose, parts
        texts = [part for part in parts if isinstance(part, _Text)]
        self._headings = [part.span for part in texts if part.heading]
        self._study = Studies(text, ((part.span, part.heading) for part in texts)).at

    def _words(self, span: Span, source: str | None = None) -> str:
        return " ".join((source or self.text)[span[0] : span[1]].split())[-_LONGEST_PASSAGE:]

    def _heading(self, at: int) -> list[Passage]:
        index = bisect_right(self._headings, (at, at))
        return [Passage(self._words(self._headings[index - 1]), 0.35)] if index else []

    def titled_arrays(self) -> Iterator[Array]:
        """The lines above an array, nearest first. Those above an earlier array may still apply to it."""
        above: list[Span] = []
        own = 0
        for part in self.parts:
            if isinstance(part, _Text):
                above, own = [part.span, *above[: _TITLE_LINES - 1]], own + 1
                continue
            part.passages = [Passage(part.corner, 0.9, True)] if part.corner else []
            for k, span in enumerate(above):
                part.passages.append(Passage(self._words(span), 0.85 * 0.88**k, k < own))
            part.passages += self._heading(part.span[0])
            part.study, own = self._study(part.span[0]), 0
            yield part

    def in_sentences(self, clauses: Sequence[Clause | Array]) -> Iterator[Statement | Array]:
        ends = [0, *(match.end() for match in _SENTENCE_END.finditer(self.prose)), len(self.prose)]
        taken = 0
        for k, clause in enumerate(clauses):
            start, end = clause.span
            sentence = bisect_right(ends, start) - 1
            opening, closing = ends[sentence], ends[min(bisect_right(ends, end - 1), len(ends) - 1)]
            lead = min(max(opening, taken), start)
            limit = min(closing, clauses[k + 1].span[0] if k + 1 < len(clauses) else closing)
            trailing = _TRAILING.match(self.prose, end, max(limit, end))
            taken = trailing.end() if trailing else end
            spans = [
                ((lead, start), 1.0),
                ((end, taken), 1.0),
                ((opening, lead), 0.75),
                ((taken, closing), 0.6),
            ]
            earlier = (
                span
                for j in range(sentence, max(sentence - 12, 0), -1)
                if self._words(span := (ends[j - 1], ends[j]), self.prose)
            )
            spans += zip(earlier, (0.45, 0.33, 0.25), strict=False)
            passages = [Passage(self._words(span, self.prose), weight, weight == 1) for span, weight in spans]
            passages = [each for each in passages if each.text] + self._heading(start)
            if isinstance(clause, Array):
                clause.passages, clause.study = (
                    [Passage(clause.corner, 1.0, True), *passages],
                    self._study(start),
                )
                yield clause
            else:
                yield Statement([clause.entries], passages, ("sentence", sentence), self._study(start))
