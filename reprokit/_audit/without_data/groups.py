"""The two groups that a test compares, from the means, SDs and n in its sentence or its row."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ..._document.reported import ReportedNumber, ReportedResult
from .context import Context
from .printed_test import printed_test
from .ranges import Range, exactly, over, range_of, size_of
from .ruling import Ruling

_OTHER_SCALE = re.compile(r"(?i)transform|\blog|adjust|controll|covar|change|gain|paired|within|rank|weight")


@dataclass(frozen=True)
class TwoGroups:
    """``sizes`` is empty unless both are printed."""

    numbers: list[ReportedNumber]
    difference: Range
    sds: tuple[Range, Range]
    sizes: tuple[float, ...]


def groups_of(result: ReportedResult, context: Context) -> TwoGroups | None:
    """The two means with their SDs that stand since the last test, or in a sentence with no other test."""
    beside = context.beside(result)
    tests = [each for each in beside if each.test or each.first("p")]
    start = beside.index(tests[tests.index(result) - 1]) + 1 if result in tests[1:] else 0
    stretch = (
        beside if len(tests) == 1 else beside[start : beside.index(result) + 1] if result in beside else ()
    )
    groups = [each for each in stretch if each.first("mean") and not _is_overall(each)]
    pairs = [(mean, sd) for each in groups if (mean := each.first("mean")) and (sd := each.first("sd"))]
    if len(groups) != 2 or len(pairs) != 2 or any(n.relation != "=" for pair in pairs for n in pair):
        return None
    sizes = [n for each in groups if (n := size_of_group(each)) and 1 < n.value < 1e9]
    (first, first_sd), (second, second_sd) = pairs
    return TwoGroups(
        [first, first_sd, second, second_sd, *sizes],
        over(lambda a, b: a - b, range_of(first), range_of(second)).size,
        (size_of(first_sd).positive, size_of(second_sd).positive),
        tuple(n.value for n in sizes) if len(sizes) == 2 else (),
    )


def size_of_group(result: ReportedResult) -> ReportedNumber | None:
    """The n that stands with a mean, or at the head of its column."""
    return result.first("n") or (result.position.n if result.position else None)


def is_total(head: str) -> bool:
    return bool(re.match(r"(?i)\W*(?:overall|total|all|whole|entire|full|combined)\b", head))


def _is_overall(result: ReportedResult) -> bool:
    return bool(result.position) and any(
        map(is_total, result.position.column_heads if result.position else ())
    )


def check_t_from_means(result: ReportedResult, context: Context) -> Iterator[Ruling]:
    """Student's or Welch's t, and the F that is its square."""
    test = printed_test(result, context)
    f = test and test.statistic.relation == "=" and test.as_f()
    groups = groups_of(result, context) if f and f[1] == (1, 1) else None
    if not test or not f or not groups:
        return
    sizes = groups.sizes or (f[2].middle / 2 + 1,) * 2
    n = [exactly(each) for each in sizes]
    values = [over(formula, groups.difference, *groups.sds, *n) for formula in (_pooled_t, _welch_t)]
    if test.distribution == "f":
        values = [over(lambda t: min(t, 1e100) ** 2, each) for each in values]
    computed = math.copysign(values[0].middle, test.statistic.value)
    ruling = Ruling(
        test.statistic, test.distribution, "test, from the means and SDs", computed, groups.numbers
    )
    if fit := ruling.fitting(*values):
        yield fit
    elif groups.sizes and f[2].meets(exactly(sum(sizes) - 2)):
        if near := ruling.rounded(values[0]):
            yield near
        elif _OTHER_SCALE.search(context.passage(result)):
            yield ruling.query(
                "The means, SDs and n beside the test do not give it. It may be of other values."
            )
        else:
            yield ruling.differs(
                f"The means, SDs and n beside {test} give {ruling.shown}. One of these numbers is wrong."
            )


def _pooled_t(difference: float, sd1: float, sd2: float, n1: float, n2: float) -> float:
    variance = ((n1 - 1) * sd1**2 + (n2 - 1) * sd2**2) / (n1 + n2 - 2)
    return difference / math.sqrt(variance * (1 / n1 + 1 / n2))


def _welch_t(difference: float, sd1: float, sd2: float, n1: float, n2: float) -> float:
    return difference / math.sqrt(sd1**2 / n1 + sd2**2 / n2)
