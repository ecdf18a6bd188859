"""What one check says of one number."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

from ..._document.reported import ReportedNumber
from ..compare import show
from ..finding import Verdict
from .ranges import Range, size_of


@dataclass(frozen=True)
class Ruling:
    """``computed`` is what the numbers in ``sources`` give for ``number``, in its unit.

    ``quantity`` and ``in_words`` name the check. A ``query`` or an ``unchecked`` number has its reason as
    the ``explanation``.
    """

    number: ReportedNumber
    quantity: str
    in_words: str
    computed: float
    sources: Sequence[ReportedNumber] = ()
    verdict: Verdict | Literal["query", "unchecked"] = "agrees"
    cause: str | None = None
    explanation: str | None = None
    changes_decision: bool = False

    @property
    def shown(self) -> str:
        """The computed value, to two more digits than were printed."""
        printed = self.number.number.printed
        if printed.text.endswith("%"):
            return f"{show(Decimal(self.computed), replace(printed, value=printed.value.scaleb(2)))}%"
        return show(Decimal(self.computed), printed)

    def differs(self, explanation: str, cause: str = "inconsistent") -> Ruling:
        return replace(self, verdict="differs", cause=cause, explanation=explanation)

    def query(self, reason: str) -> Ruling:
        return replace(self, verdict="query", explanation=reason)

    def unchecked(self, reason: str) -> Ruling:
        return replace(self, verdict="unchecked", explanation=reason)

    def by_convention(self, explanation: str) -> Ruling:
        return replace(self, cause="convention", explanation=explanation)

    def fitting(self, *values: Range) -> Ruling | None:
        """Agreement with the first of these readings that gives the printed digits, whatever their sign."""
        fit = next((each for each in values if each.meets(size_of(self.number))), None)
        if fit is None or fit is values[0]:
            return fit and self
        return replace(self, computed=-fit.middle if self.number.value < 0 else fit.middle)

    def rounded(self, values: Range) -> Ruling | None:
        """The verdict on a number that misses by less than one unit of its last digit."""
        size, step = abs(self.number.value), self.number.step
        if self.number.relation != "=" or not (size - step < values.high and values.low < size + step):
            return None
        gives = f"The numbers beside it give {self.shown}"
        if size < values.low:
            why = f"{gives}. That cut off, and not rounded, is {self.number.number.text}."
            return replace(self, verdict="rounding", cause="truncation", explanation=why)
        why = f"{gives}, which is less than one unit of the last digit away."
        return replace(self, verdict="rounding", cause="last_digit", explanation=why)


def symbol_of(number: ReportedNumber) -> str:
    return number.statistic.words[0] if number.statistic and number.statistic.words else number.label


def value_of(number: ReportedNumber) -> str:
    """With its equals sign, unless it is a bound."""
    return f"= {number.number.text}" if number.relation == "=" else number.number.text


def quoted(*numbers: ReportedNumber) -> str:
    """Numbers as a message names them: "b = 0.52 and SE = 0.11"."""
    texts = [f"{symbol_of(each)} {value_of(each)}" for each in numbers]
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))
