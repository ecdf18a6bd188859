"""Can a number have its printed value at all?"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from ..._document.reported import ReportedNumber, ReportedResult
from .context import Context
from .groups import size_of_group
from .ranges import Range, range_of, spanning
from .ruling import Ruling, quoted, symbol_of

_WHOLE = re.compile(r"(?i)whole numbers?|\bintegers?\b|\b(?:single|one)[-\s](?:item|question)\b")
_COUNTED = re.compile(r"(?i)\bnumber of\b|\bcounts? of\b")
_AVERAGED = re.compile(
    r"(?i)averag\w+ (?:across|over)|composite|\bitems\b|\bper\b|adjusted|marginal|proportion"
)


def check_ranges(result: ReportedResult, context: Context) -> Iterator[Ruling]:
    """A letter alone may stand for anything, so a number is held to its range only beside others."""
    if len(result.numbers) < 2:
        return
    is_test = result.test is not None and (bool(result.df) or result.first("p") is not None)
    for number in result.numbers:
        statistic = number.statistic
        if (
            not statistic
            or number.unit == "%"
            or not (is_test or number.kind in ("sd", "se") or statistic.ratio)
        ):
            continue
        values, allowed = range_of(number), Range(statistic.low, statistic.high)
        if values.meets(allowed) or not math.isfinite(number.value):
            continue
        limit = allowed.low if values.high < allowed.low else allowed.high
        ruling = Ruling(number, statistic.name, "value, against its possible range", limit)
        why = f"{symbol_of(number)} cannot be {'below' if limit == allowed.low else 'above'} {limit:g}."
        if _has_other_meaning(number, result):
            yield ruling.query(f"{why} Its label may stand for something else.")
        else:
            yield ruling.differs(why, "impossible")
    for kinds in (("minimum", "maximum"), ("q1", "q3")):
        yield from _within(result, *kinds)


def _has_other_meaning(number: ReportedNumber, result: ReportedResult) -> bool:
    """A ratio may be printed as its logarithm, a share as a percentage, and a table's head may be misread."""
    is_sure = (
        number.role in ("p", "df") or number.kind in ("sd", "se") or (number is result.test and result.df)
    )
    return not is_sure or (result.position is not None and number.role != "p")


def _within(result: ReportedResult, *kinds: str) -> Iterator[Ruling]:
    """A median lies within its quartiles, and a mean too within its range."""
    lower, upper = (result.first(kind) for kind in kinds)
    centre = result.first("median") or (result.first("mean") if kinds[0] == "minimum" else None)
    if not centre or not lower or not upper or lower.unit not in ("", centre.unit):
        return
    if not range_of(centre).meets(spanning(range_of(lower), range_of(upper))):
        nearest = min(lower.value, upper.value, key=lambda end: abs(end - centre.value))
        ruling = Ruling(
            centre, centre.kind or "", "value, against its possible range", nearest, [lower, upper]
        )
        if centre.label and lower.label and kinds[0] == "q1":
            yield ruling.differs(f"The median lies outside {quoted(lower, upper)}.", "impossible")
        else:
            yield ruling.query("The value lies outside the range beside it, which may be of something else.")


def check_granularity(result: ReportedResult, context: Context) -> Iterator[Ruling]:
    """The mean of n whole numbers is a multiple of 1/n: the GRIM test of Brown and Heathers (2017)."""
    mean, n = result.first("mean"), size_of_group(result)
    if not mean or not n or mean.relation != "=" or mean.unit == "%" or not n.number.is_whole:
        return
    sentence = context.sentence(result)
    is_sure = bool(_WHOLE.search(sentence))
    is_whole = (
        is_sure
        or _COUNTED.search(context.reading.words(*result.own))
        or _WHOLE.search(context.passage(result))
    )
    if not is_whole or _AVERAGED.search(sentence) or not 0 < n.value * mean.step < 1 or abs(mean.value) > 1e9:
        return
    total = round(mean.value * n.value)
    ruling = Ruling(mean, "mean", "mean, from its n", total / n.value, [n])
    # That a mean is possible says too little to count as a check of it.
    if range_of(mean).meets(Range(ruling.computed, ruling.computed)):
        return
    below = math.floor(mean.value * n.value)
    if is_sure and not result.position:
        nearest = " and ".join(
            f"{each}/{n.number.text} = {each / n.value:.4g}" for each in (below, below + 1)
        )
        yield ruling.differs(
            f"No {n.number.text} whole numbers have this mean. The nearest are {nearest}.", "impossible"
        )
    else:
        yield ruling.query("No n whole numbers have this mean. Some values may be missing, or not be whole.")
