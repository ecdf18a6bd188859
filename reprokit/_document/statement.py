"""A printed number, the words near it, and numbers as a table lays them out."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

from .._core.errors import SpecError
from .._spec.numbers import Printed, parse_printed
from .text import Span

# What the prose has in place of a paragraph's end.
BREAK = "\x1e"

DIGITS = r"(?:[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+)(?:\.[0-9]+)?|\.[0-9]+"
# A tibble pads its exponents, as in 1.2e- 5, and JASP as in 1.2e -5.
POWER = (
    r"[eE](?:[-+−] ?|\s[-+−])?[0-9]{1,3}"
    r"| ?[×x*·] ?10(?:\^\(?[-+−–]?[0-9]{1,3}\)?|[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3})"
)
NUMBER = rf"[-+−–]?(?:[0-9]{{1,9}}/[0-9]{{1,9}}(?![0-9.])|(?:{DIGITS})(?:{POWER})?)%?"
BOUND = r"[<>]=?|[≤≥⩽⩾]"


@dataclass(frozen=True, eq=False)
class Number:
    """``text`` is as the document has it, with the sign of a bound."""

    text: str
    span: Span
    printed: Printed

    @cached_property
    def value(self) -> float:
        return float(self.printed.value)

    @cached_property
    def unit(self) -> float:
        """One unit of the last digit.

        A fraction is exact, but its digits are worth no more than they look.
        """
        bottom = self.text.partition("/")[2]
        return 1 / max(float(bottom), 1) ** 2 if bottom.isdigit() else float(self.printed.unit)

    @cached_property
    def is_point(self) -> bool:
        """Whether it is a value, and not a bound."""
        return self.printed.relation == "="

    @cached_property
    def bits(self) -> float:
        """How much its digits say: a number of its size matches it by chance once in 2 to this power."""
        if not self.is_point or not self.unit or self.is_unity:
            return 1.0
        # Round values are common, so a run of zeros at the end says little.
        decimals = self.printed.text.partition(".")[2].rstrip("%")
        zeros = 0 if "e" in decimals else len(decimals) - len(decimals.rstrip("0"))
        unit = self.unit * 10 ** min(max(zeros - 1, 0), 30)
        # Shares and probabilities crowd just below 1 in many data.
        size = 10 * (1 - self.value) if 0.99 <= self.value < 1 else abs(self.value)
        return min(math.log2(max(size / unit, 2)), 40)

    @property
    def is_unity(self) -> bool:
        """Whether it is 1 or 100, as a diagonal and a last cumulative share are in any data."""
        return self.value in (1, 100) and not self.is_whole

    @cached_property
    def is_whole(self) -> bool:
        return self.printed.text.lstrip("-−–").replace(",", "").isdigit()


Read: TypeAlias = Callable[[Span], Number | None]


def read_number(text: str, span: Span, original: str) -> Number | None:
    """The number, unless it follows a sign that the font does not let us read: a minus, or a bound."""
    return None if "\ufffd" in text[max(span[0] - 2, 0) : span[0]] else number_at(text, span, original)


def number_at(text: str, span: Span, original: str) -> Number | None:
    """``text`` has a decimal point, whatever mark the ``original`` has in the same place."""
    try:
        printed = parse_printed(re.sub(r"[\s$€£]", "", text[span[0] : span[1]]), "point")
    except SpecError:
        return None
    return Number(" ".join(original[span[0] : span[1]].split()), span, printed)


class Passage(NamedTuple):
    """Words near a statement.

    ``weight`` falls from 1 with their distance, and ``own`` words are no other's.
    """

    text: str
    weight: float
    own: bool = False


@dataclass(eq=False)
class Row:
    """``labels`` run from the innermost outward. ``places`` has each way to put the numbers in columns."""

    labels: tuple[str, ...]
    numbers: list[Number]
    places: list[tuple[int, ...]]


@dataclass(eq=False)
class Array:
    """A table, a matrix or a vector. Each of ``headings`` has a column's lines, the nearest first.

    The headings of a table that its format ``marks`` as one are sure to stand over the right columns.
    ``corner`` is what stands over its labels.
    """

    headings: list[tuple[str, ...]]
    rows: list[Row]
    span: Span
    passages: list[Passage] = field(default_factory=list)
    study: str = ""
    marked: bool = False
    corner: str = ""

    @property
    def is_headed(self) -> bool:
        """Whether it has several headings. Over one column, a heading cannot be told from a title."""
        return sum(bool(heading[0]) for heading in self.headings) > 1

    @property
    def numbers(self) -> list[Number]:
        return [number for row in self.rows for number in row.numbers]

    @property
    def beside_blanks(self) -> set[Number]:
        """The numbers whose columns are known only from where they stand on the line."""
        short = (row for row in self.rows if len(row.numbers) < len(self.headings) and not self.marked)
        return {number for row in short for number in row.numbers}
