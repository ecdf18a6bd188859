"""Lines of text as words with their horizontal places, and which of them are rows of numbers."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from .statement import BOUND, NUMBER
from .text import Span

_COMMENT = re.compile(r"[ \t]*(?:#['>#]?(?= |$) ?)+")
_BARS = "|│┃║"
_CELL = (
    rf"[(\[$€£]?(?P<number>(?:(?:{BOUND}) ?)?{NUMBER})\.?[)\]]?[,;]?"
    r"(?:[*†‡]{1,4}|\(\*{1,3}\)|\^?\(?[a-d](?:,[a-d])*\)?|[ᵃᵇᶜᵈ,]+)?"
)
# A bar inside a word, as in P>|t|, is no border.
_WORD = re.compile(rf"{_CELL}(?=[\s{_BARS}]|$)|[^\s{_BARS}]+(?:(?<=[>(])\|\w\|\S*)?|\|[tz]\|")
# A tibble has the types of its columns where other tables have a rule.
_RULE = re.compile(r"(?:[-=+_:~.*\s|\u2500-\u257f]|<[a-z]{3,4}>)*")
_FOOTNOTE_MARKS = re.compile(r" {12,}(?:[a-d](?:,[a-d])*(?: {2,}|\s*$))+")
_BLANKS = frozenset(["NA", "<NA>", "NaN", "nan", "~", ".", "-", "–", "—", "Inf", "inf", "-Inf", "None"])
_MARKS = re.compile(r"[*†‡]+|±")
_EQUATION = re.compile(rf"(?<!\[)[=≈]\s*\(?{NUMBER}(?![\w=\]]|\.[0-9])|=\s*$|^\s*=")
# A sentence may go on with a bound at the start of a line, as in "> .05), and".
_PROMPT = re.compile(r"\s*(R?>|>>>)(?! [-−]?[0-9.]*[0-9]%?(?:[,;)]|\.\s|\.$| [a-z]))(\s|$|[A-Za-z])")
# R's str() and glimpse() list each column's first values.
_LISTING = re.compile(r"\s*\$ \S+ *(?::|<)")
_LEGEND = re.compile(r"Signif\. codes|[‘'][*. ]+[’'] [0-9]|[0-9] [‘'][*. ]+[’']")
# The levels of quantiles and of an interval's ends, as in "25%" and "[0.025  0.975]".
_LEVEL = re.compile(r"(?:0?\.5|1|2\.5|5|10|25|50|75|90|95|97\.5|99|99\.5)%|\[0\.0[0-9]+|0\.9[0-9]+\]")
INDEX = re.compile(r"\[[0-9]{1,9},?\]")

_BORDER = 100_000
_LONGEST_LABEL = 14
_MOST_TEXT_CELLS = 3


class Word(NamedTuple):
    """``gap`` is the space before it. A table's border there counts as a wide one."""

    text: str
    left: int
    right: int
    gap: int
    kind: Literal["text", "number", "blank"]
    span: Span

    @property
    def after_border(self) -> bool:
        return self.gap >= _BORDER


@dataclass(frozen=True, eq=False)
class Line:
    """``text`` starts at ``start`` in the document, and has spaces for its comment marks.

    The first word of a ``numbered`` line is the row's number, and so its label.
    """

    text: str
    start: int
    numbered: bool = False

    def without(self, left: int, right: int) -> Line:
        return Line(f"{self.text[:left]}{' ' * (right - left)}{self.text[right:]}", self.start)

    @property
    def span(self) -> Span:
        return self.start, self.start + len(self.text)

    @cached_property
    def is_rule(self) -> bool:
        """A blank line counts, and so does one that has only the raised letters of footnotes."""
        return bool(_RULE.fullmatch(self.text) or _FOOTNOTE_MARKS.fullmatch(self.text))

    @property
    def has_equation(self) -> bool:
        return bool(_EQUATION.search(self.text))

    @property
    def is_spaced(self) -> bool:
        """Whether it has kept the runs of spaces that align a table."""
        return "  " in self.text.rstrip()

    @property
    def is_aside(self) -> bool:
        """A command, a listing of data or a legend, whose numbers are no results."""
        return bool(_PROMPT.match(self.text) or _LISTING.match(self.text) or _LEGEND.search(self.text))

    @cached_property
    def words(self) -> list[Word]:
        words: list[Word] = []
        end = 0
        for match in _WORD.finditer(self.text):
            if _MARKS.fullmatch(match[0]) and not (words and words[-1].kind == "text"):
                continue
            left, right = match.span("number") if match["number"] else match.span()
            between = self.text[end : match.start()]
            gap = _BORDER if between.strip(" *†‡±") else max(map(len, _MARKS.split(between)))
            kind: Literal["text", "number", "blank"]
            kind = "number" if match["number"] else "blank" if match[0] in _BLANKS else "text"
            words.append(Word(match[0], left, right, gap, kind, (self.start + left, self.start + right)))
            end = match.end()
        for index in self._naming_numbers(words):
            words[index] = words[index]._replace(kind="text")
        return words

    def _naming_numbers(self, words: Sequence[Word]) -> list[int]:
        """The numbers that name a row or head columns, and are no values."""
        numbers = [k for k, word in enumerate(words) if word.kind == "number"]
        following = [*(word.text for word in words[1:]), ""]
        spelled = {k: words[k].text + ("%" if following[k] == "%" else "") for k in numbers}
        levels = [k for k in numbers if _LEVEL.fullmatch(spelled[k])]
        if levels == numbers and len({words[k].text for k in levels}) == len(levels):
            # One level at the end of a line is a percentage with its label.
            return levels if len(levels) > 1 or (levels and following[levels[0]]) else []
        leads = numbers[0] == 0 and (self.numbered or levels == [0] or INDEX.fullmatch(words[0].text))
        return [0] if leads else []

    @cached_property
    def first_cell(self) -> int:
        """Where the label ends. A whole number is part of it while words follow, as in "Month 1 vs 2"."""
        words = self.words
        for index, word in enumerate(words[: _LONGEST_LABEL + 1]):
            rest = words[index + 1 :]
            if word.kind == "text" or (word.kind == "blank" and rest and rest[0].kind == "text"):
                continue
            if word.kind == "blank" or not word.text.rstrip(".,)").isdigit():
                return index
            before_border = index and word.gap < 2 and rest and rest[0].after_border
            if not before_border and not self._words_follow(rest):
                return index
        return len(words)

    @staticmethod
    def _words_follow(rest: Sequence[Word]) -> bool:
        """Whether text comes before the first fraction, and numbers after that text."""
        for position, word in enumerate(rest):
            if word.kind == "text":
                return any(later.kind == "number" for later in rest[position:])
            if not (word.text.isdigit() or word.kind == "blank"):
                return False
        return False

    @cached_property
    def cells(self) -> list[Word]:
        """Without what trails the last number and heads no column, such as a footnote's letter."""
        cells = self.words[self.first_cell :]
        numbers = [k for k, cell in enumerate(cells) if cell.kind == "number"]
        if len(numbers) > 2 and any(cell.gap > 1 for cell in cells[1 : numbers[-1] + 1]):
            rest = cells[numbers[-1] + 1 :]
            if all(cell.kind == "text" for cell in rest):
                cells = [*cells[: numbers[-1] + 1], *phrases(rest)]
        while cells and (cells[-1].text == "." or (cells[-1].kind == "text" and len(cells[-1].text) < 3)):
            cells = cells[:-1]
        return cells

    @cached_property
    def row_strength(self) -> int:
        """2 for a row of a table, 1 for what is a row only beside one, and 0 for other lines."""
        if not any(map(str.isdigit, self.text)) or self.is_aside or self.has_equation:
            return 0
        label, cells = self.words[: self.first_cell], self.cells
        numbers = sum(cell.kind == "number" for cell in cells)
        texts = [cell for cell in cells if cell.kind == "text"]
        if not numbers or len(label) > _LONGEST_LABEL or len(texts) > min(_MOST_TEXT_CELLS, numbers - 1):
            return 0
        spaced = any(cell.gap > 1 for cell in cells[0 if label else 1 :])
        if label and label[-1].text.endswith((":", "(")):
            return 1 if spaced and numbers > 1 and label[-1].text.endswith(":") else 0
        if not spaced and (texts or any(cell.text.endswith((",", ";")) for cell in cells)):
            return 0
        if spaced or (label and INDEX.fullmatch(label[0].text)):
            return 2
        if numbers > 1 and (len(label) < 5 or numbers > 2):
            return 2
        of_prose = cells[0].text[0] in "<>" and (not label or len(label[-1].text) < 3)
        return 1 if len(label) < (4 if cells[0].text.isdigit() else 9) and not of_prose else 0


def lines_of(text: str, span: Span) -> Iterator[Line]:
    start = span[0]
    for raw in text[span[0] : span[1]].split("\n"):
        comment = _COMMENT.match(raw)
        yield Line(" " * comment.end() + raw[comment.end() :] if comment else raw, start)
        start += len(raw) + 1


def phrases(words: Sequence[Word], starts: Container[int] = ()) -> list[Word]:
    """The words joined wherever one space parts them, but not at the ``starts`` of columns."""
    joined: list[Word] = []
    for word in words:
        if joined and word.gap < 2 and word.left not in starts:
            last = joined[-1]
            joined[-1] = last._replace(text=f"{last.text} {word.text}", right=word.right)
        else:
            joined.append(word)
    return joined
