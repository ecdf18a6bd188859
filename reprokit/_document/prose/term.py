"""A numeral in its place in the prose, and the term that a form makes of it."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..outline import Outline
from ..reported import ReportedNumber
from ..spelling import Vocabulary
from ..statement import Array, Number, number_at
from ..statistics import STATISTICS
from ..text import Span
from .customs import Customs
from .labels import Label, label_before
from .numerals import unit_of


@dataclass(frozen=True)
class Term:
    """A value with its label, such as F(2, 33) = 4.10 or 87 of 214.

    ``span`` begins at the label, if that stands before it. A ``plural`` label may go on over a list, and
    ``qualifier`` is the part of a label that says of what. Numbers in brackets are also a ``vector``.
    """

    span: Span
    numbers: tuple[ReportedNumber, ...]
    plural: bool = False
    qualifier: Span | None = None
    vector: Array | None = None

    @property
    def head(self) -> ReportedNumber:
        """The number that its label names, and not that number's degrees of freedom."""
        values = (each for each in self.numbers if each.of is None or each.role not in ("df", "count"))
        return next(values, self.numbers[0])


@dataclass(frozen=True)
class Source:
    """``text`` is the document's own, and ``prose`` its running text with plain signs at the same offsets."""

    text: str
    prose: str
    outline: Outline
    vocabulary: Vocabulary
    customs: Customs

    def number(self, span: Span) -> Number | None:
        return number_at(self.prose, span, self.text)

    def reported(self, number: Number, kind: str | None, label: str = "") -> tuple[ReportedNumber, int]:
        """The number with its unit, and where the two end. A test or a count has no unit."""
        is_pure = kind and STATISTICS[kind].role in ("test", "p", "df", "count")
        unit, end = ("", number.span[1]) if is_pure else unit_of(self.prose, number.span)
        return ReportedNumber(number, kind, label, unit), end


@dataclass(frozen=True)
class Numeral:
    """A ``number`` whose ``digits`` follow any sign. ``last`` is the term before it."""

    source: Source
    number: Number
    digits: Span
    last: Term | None

    @property
    def start(self) -> int:
        return self.number.span[0]

    @property
    def end(self) -> int:
        return self.number.span[1]

    @property
    def floor(self) -> int:
        """Where the last term ended. No label reaches back past it."""
        return self.last.span[1] if self.last else 0

    def before(self, pattern: re.Pattern[str], reach: int = 60) -> re.Match[str] | None:
        """The match of a pattern that ends with \\Z in the text just before the number."""
        return pattern.search(self.source.prose, max(self.start - reach, self.floor), self.start)

    def since_last(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """The match of the pattern with all that stands between the last term and the number."""
        return pattern.fullmatch(self.source.prose, self.floor, self.start) if self.last else None

    def after(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.source.prose, self.end)

    def label(self, end: int, has_df: bool = False) -> Label:
        """The label that ends at a position before the number."""
        return label_before(self.source.prose, self.floor, end, self.source.vocabulary, has_df)
