"""A printed test statistic with its degrees of freedom, and the p-values that it can have."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..._document.reported import ReportedNumber, ReportedResult
from ..._document.statistics import Distribution
from ...stats._tails import chi2_tail, f_tail, two_sided_t_tail
from .context import Context
from .ranges import Range, exactly, over, range_of, size_of
from .ruling import symbol_of, value_of

_ERROR_ROW = re.compile(r"\b(?:error|residuals?|within groups)\b", re.IGNORECASE)
_MOST_DF = 1e9


@dataclass(frozen=True)
class PrintedTest:
    """``degrees`` are the printed numbers from which its ``df`` come."""

    statistic: ReportedNumber
    distribution: Distribution
    df: Sequence[Range]
    degrees: Sequence[ReportedNumber]

    def __str__(self) -> str:
        df = ", ".join(f"{each.middle:g}" for each in self.df)
        return f"{symbol_of(self.statistic)}{f'({df})' if df else ''} {value_of(self.statistic)}"

    @property
    def numbers(self) -> list[ReportedNumber]:
        return [self.statistic, *self.degrees]

    @property
    def size(self) -> Range:
        return size_of(self.statistic)

    @property
    def has_direction(self) -> bool:
        """Whether it can be made one-tailed. An F or a χ² can if it has one degree of freedom."""
        return self.distribution not in ("f", "chi2") or self.df[0] == (1, 1)

    def p_value(self, value: float, *df: float) -> float:
        if self.distribution == "f":
            return f_tail(value, *df).p
        if self.distribution == "chi2":
            return chi2_tail(value, *df).p
        if self.distribution == "correlation":
            value = value * math.sqrt(df[0] / (1 - value**2)) if value < 1 else math.inf
        return two_sided_t_tail(value, df[0] if df else math.inf).p if value < math.inf else 0.0

    @property
    def p_range(self) -> Range:
        return over(self.p_value, self.size, *self.df)

    @property
    def p_as_printed(self) -> float:
        return self.p_value(abs(self.statistic.value), *(each.middle for each in self.df))

    def as_f(self) -> tuple[Range, Range, Range] | None:
        """F with its two degrees of freedom, if this is an F or a t."""
        if self.distribution == "t":
            return over(lambda t: t * t, self.size), exactly(1), self.df[0]
        return (self.size, self.df[0], self.df[1]) if self.distribution == "f" else None


def printed_test(result: ReportedResult, context: Context) -> PrintedTest | None:
    """The result's test, if it has all that its p-value depends on, and a value that it can take."""
    number = result.test
    statistic = number and number.statistic
    if not number or not statistic or not statistic.distribution or number.unit:
        return None
    if result.position and _is_unclear(number, result):
        return None
    distribution, degrees = statistic.distribution, list(result.df)
    if distribution == "normal":
        degrees = []
    elif distribution == "t" and len(degrees) == 2 and degrees[0].value == 1:
        # Some write t(1, 28), as for an F.
        degrees = degrees[1:]
    elif distribution == "f" and len(degrees) == 1 and (error := _error_df(result, number, context)):
        degrees.append(error)
    # A corrected df of a t, or of an F's denominator, may have been rounded.
    df = [_df(each, distribution == "t" or k == 1) for k, each in enumerate(degrees)]
    if distribution == "correlation" and not degrees and (n := _sample_size(result, context)):
        degrees, df = [n], [exactly(n.value - 2)]
    complete = len(df) == statistic.dfs and all(0 < each.low < _MOST_DF for each in df)
    exact = all(each.relation == "=" for each in degrees)
    possible = statistic.low <= number.value <= statistic.high and math.isfinite(number.value)
    return PrintedTest(number, distribution, df, degrees) if complete and exact and possible else None


def _is_unclear(number: ReportedNumber, row: ReportedResult) -> bool:
    """Whether a row has another test that its p-value may be of, or a z that is a place in a brain."""
    tests = [
        each for each in row.numbers if each.role == "test" and each.statistic and each.statistic.distribution
    ]
    return len(tests) > 1 or (number.kind == "z" and number.number.is_whole)


def _df(number: ReportedNumber, rounded: bool) -> Range:
    whole = number.value.is_integer() and not (rounded and number.value >= 5 and number.number.is_whole)
    return exactly(number.value) if whole else range_of(number)


def _sample_size(result: ReportedResult, context: Context) -> ReportedNumber | None:
    """The n of a correlation: its own, or the only one in its table's caption and notes."""
    if n := result.first("n"):
        return n
    sizes = context.sizes_of(result.position.table) if result.position else ()
    return sizes[0] if len(sizes) == 1 else None


def _mean_square(result: ReportedResult) -> Range | None:
    mean_square, total, df = result.first("ms"), result.first("ss"), result.first("df")
    if mean_square:
        return size_of(mean_square)
    return size_of(total).times(1 / df.value) if total and df and df.value > 0 else None


def _error_df(row: ReportedResult, f: ReportedNumber, context: Context) -> ReportedNumber | None:
    """The df of the error row below, if its mean square is the one that gives this row's F."""
    top, own = _mean_square(row), row.first("df")
    if top is None or own is None:
        return None
    for below in context.rows_below(row):
        df = (
            below.first("df")
            if below.position and _ERROR_ROW.search(" ".join(below.position.row_labels))
            else None
        )
        bottom = _mean_square(below) if df else None
        if df and bottom and over(lambda a, b: a * b, size_of(f), bottom).meets(top):
            return df if own.number.is_whole == df.number.is_whole else None
    return None
