"""Where a number stands in its document, as findings, queries and unchecked numbers all say it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypedDict

from .._core.errors import Place
from .._document.reported import Reading, ReportedResult
from .._document.statement import Number
from .._document.text import Document

_AROUND = 70
_WIDEST_ROW = 300
_LONGEST_SENTENCE = 1_000


class Where(TypedDict):
    place: Place
    context: str
    study: str
    table: str
    section: str
    sentence: str


@dataclass(frozen=True)
class Locator:
    document: Document
    reading: Reading

    def locate(self, number: Number, result: ReportedResult) -> Where:
        """The keywords of a ``Finding``, a ``Query`` or an ``Unchecked`` for a number of this result."""
        start, end = result.sentence
        sentence = (
            max(start, number.span[0] - _LONGEST_SENTENCE),
            min(end, number.span[1] + _LONGEST_SENTENCE),
        )
        place, context = self.quote(number, in_table=result.position is not None)
        return Where(
            place=place,
            context=context,
            study=result.study,
            table=result.position.table.label if result.position else "",
            section=result.headings[0] if result.headings else "",
            sentence="" if result.position else self.reading.words(sentence),
        )

    def quote(self, number: Number, in_table: bool) -> tuple[Place, str]:
        """The number's place, and its row or the words round it."""
        quote = _row_of if in_table else _words_round
        return self.document.place(number.span), " ".join(quote(self.document.text, *number.span).split())


def _row_of(text: str, start: int, end: int) -> str:
    left = text.rfind("\n", max(start - _WIDEST_ROW, 0), start) + 1
    right = text.find("\n", end, end + _WIDEST_ROW) + 1
    return text[left or max(start - _AROUND, 0) : right or end + _AROUND]


def _words_round(text: str, start: int, end: int) -> str:
    """Whole words of the same paragraph."""
    before = text[max(start - _AROUND, 0) : start].rpartition("\n\n")[2]
    after = text[end : end + _AROUND].partition("\n\n")[0]
    before = f"…{before.partition(' ')[2]}" if len(before) == _AROUND else before
    after = f"{after.rpartition(' ')[0]}…" if len(after) == _AROUND else after
    return f"{before}{text[start:end]}{after}"
