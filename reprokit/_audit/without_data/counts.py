"""Does a percentage follow from its count, and do subgroups add up to their total?"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ..._document.reported import ReportedNumber, ReportedResult
from .context import Context
from .groups import is_total
from .ranges import Range, exactly, size_of
from .ruling import Ruling

_WEIGHTED = re.compile(r"(?i)weight|adjusted|standardi[sz]ed|imput|Kaplan|cumulative|person-|per 1")
_MISSING = re.compile(r"(?i)missing|unknown|available|not reported|denominator|evaluable|non-?response")
_OPENING = re.compile(r"(?:(?:Out of|Of|Among|From) ?)(?:the|these|all|a total of)?")
_COMPLEMENTS = (
    {"cases", "controls"},
    {"women", "men"},
    {"female", "male"},
    {"females", "males"},
    {"girls", "boys"},
)
_NOT_THE_SUM = "The groups do not add up to this total."
# A total that misses the sum of its parts by more than this share is taken for something else.
_NEARLY = 0.1


def check_percentages(result: ReportedResult, context: Context) -> Iterator[Ruling]:
    count, percent = result.first("count") or result.first("n"), result.first("percent")
    alone = sum(each.kind == "percent" for each in result.numbers) == 1
    if not count or not percent or not alone or not _is_count(count) or percent.relation != "=":
        return
    total = result.first("total") or (
        result.position.n if result.position else _opening_total(result, context)
    )
    others = _other_totals(result, count, context)
    whole = total.value if total and _is_count(total) else 0
    totals = [each for each in (whole, *others) if each >= max(count.value, 1)]
    values = [exactly(100 * count.value / each) for each in totals]
    if not values:
        return
    sources = [count, *filter(None, [total])]
    ruling = Ruling(percent, "percent", "percentage, from its count", values[0].low, sources)
    stated = result.first("total")
    if fit := ruling.fitting(*values[: 1 if stated else None]):
        yield fit
    elif totals[0] != whole or _WEIGHTED.search(context.sentence(result)):
        return
    elif near := ruling.rounded(values[0]):
        yield near
    elif stated and ruling.fitting(*values):
        yield ruling.query("The percentage is not of the total beside it, but of another in its sentence.")
    elif not stated and not result.position:
        yield ruling.query("The percentage is not of the total that its sentence opens with.")
    elif not stated and _may_lack_cases(count, percent, whole, result, context):
        doubt = "The percentage is not of its column's n. Some values may be missing."
        yield (ruling.unchecked if _MISSING.search(context.passage(result)) else ruling.query)(doubt)
    else:
        yield ruling.differs(
            f"{count.number.text} of {whole:g} is {ruling.shown}. One of these numbers is wrong."
        )


def _is_count(number: ReportedNumber) -> bool:
    return number.number.is_whole and 0 <= number.value < 1e12


def _counts(results: Sequence[ReportedResult]) -> list[float]:
    return [count.value for each in results if (count := each.first("count")) and _is_count(count)]


def _opening_total(result: ReportedResult, context: Context) -> ReportedNumber | None:
    """The total of "Of the 214 patients, 87 (41%) died", if the sentence has no other."""
    alone = [each for each in context.beside(result) if len(each.numbers) == 1 and each.first("count", "n")]
    total = alone[0].numbers[0] if len(alone) == 1 and alone[0].span < result.span else None
    before = context.reading.words((result.sentence[0], total.number.span[0])) if total else ""
    return total if _OPENING.fullmatch(before) else None


def _other_totals(result: ReportedResult, count: ReportedNumber, context: Context) -> list[float]:
    """What else a percentage is often of: its variable's known values, its row, or a number beside it."""
    beside = context.beside(result)
    if not result.position:
        sizes = (
            each for other in beside for each in other.numbers if each.role == "count" and each is not count
        )
        shares = _counts([each for each in beside if each.first("percent")])
        return [
            *(each.value for each in sizes if _is_count(each)),
            *([sum(shares)] if len(shares) > 1 else []),
        ]
    levels = context.levels(result)
    shares = _counts([each for each in levels if each.first("percent")])
    missing = _counts(
        [each for each in levels if each.position and any(map(_MISSING.search, each.position.row_labels[:1]))]
    )
    n, row = result.position.n, _counts(beside)
    totals = [sum(shares), sum(shares) - sum(missing)] if len(shares) > 1 else []
    totals += [n.value - sum(missing)] if n and missing else []
    return [*totals, *([sum(row), max(row)] if len(row) > 1 else [])]


def _may_lack_cases(
    count: ReportedNumber, percent: ReportedNumber, n: float, result: ReportedResult, context: Context
) -> bool:
    """Whether a total below n gives the percentage. None can if the variable's levels add up to n."""
    levels = _counts(context.levels(result))
    if len(levels) > 1 and sum(levels) == n:
        return False
    share = size_of(percent).positive
    totals = Range(100 * count.value / share.high, min(100 * count.value / share.low, n))
    return totals.low <= totals.high // 1


def check_subgroups(result: ReportedResult, context: Context) -> Iterator[Ruling]:
    total = result.first("count", "n")
    if total and _is_count(total):
        yield from _overall_column(total, result, context)
        yield from _two_parts(total, result, context)
        yield from _group_sizes(total, result, context)


def _summed(total: ReportedNumber, parts: Sequence[ReportedNumber]) -> tuple[Ruling, str]:
    """Agreement, and the words for a disagreement."""
    ruling = Ruling(total, "n", "total, from its parts", sum(each.value for each in parts), parts)
    return (
        ruling,
        f"Its parts, {' + '.join(each.number.text for each in parts)}, add up to {ruling.computed:g}.",
    )


def _two_parts(total: ReportedNumber, result: ReportedResult, context: Context) -> Iterator[Ruling]:
    """As in "21 participants (13 women, 8 men)"."""
    beside = [] if result.position else list(context.beside(result))
    following = beside[beside.index(result) + 1 :][:2] if result in beside else []
    parts = [count for each in following if (count := each.first("count")) and _is_count(count)]
    if {each.label for each in parts} not in _COMPLEMENTS or len(parts) != 2:
        return
    prose = context.reading.prose
    opening = prose[total.number.span[1] : parts[0].number.span[0]]
    if not re.fullmatch(r"[^(),;.]*\(\s*", opening) or re.search(
        r"(?i)couple|pair|famil|\bof\b|each", opening
    ):
        return
    ruling, wrong = _summed(total, parts)
    closed = re.compile(r"\s*[a-z]+\s*\)").match(prose, following[1].span[1])
    if ruling.computed == total.value:
        yield ruling
    elif ruling.computed > total.value and closed:
        yield ruling.differs(wrong)
    elif closed or ruling.computed > total.value:
        yield ruling.query("The two parts after it do not add up to this number.")


def _group_sizes(total: ReportedNumber, result: ReportedResult, context: Context) -> Iterator[Ruling]:
    """An N, against the n of each group in its sentence."""
    sizes = [
        n for each in context.beside(result) if not each.test and (n := each.first("n")) and _is_count(n)
    ]
    parts = [n for n in sizes if n.label.startswith("n")]
    if result.position or total.label != "N" or len(parts) < 2 or len(sizes) != len(parts) + 1:
        return
    ruling, _ = _summed(total, parts)
    if ruling.computed == total.value:
        yield ruling
    elif abs(ruling.computed - total.value) <= _NEARLY * total.value:
        yield ruling.query(_NOT_THE_SUM)


def _overall_column(total: ReportedNumber, result: ReportedResult, context: Context) -> Iterator[Ruling]:
    """A count under "Overall", against those of the groups in its row."""
    position, kind = result.position, total.kind or ""
    if not position or not any(map(is_total, position.column_heads)):
        return
    others = [each for each in context.beside(result) if each is not result and each.first(kind)]
    parts = [count for each in others if (count := each.first(kind)) and _is_count(count)]
    sizes = [each.position.n for each in others if each.position and each.position.n]
    if len(parts) != len(others) or len(parts) < 2:
        return
    ruling, wrong = _summed(total, parts)
    # The groups are all there, and do not overlap, if their sizes add up.
    complete = position.n and len(sizes) == len(parts) and sum(n.value for n in sizes) == position.n.value
    if ruling.computed == total.value:
        yield ruling
    elif complete and not any(each.verdict == "agrees" for each in check_percentages(result, context)):
        yield ruling.differs(wrong)
    elif complete or (kind == "n" and abs(ruling.computed - total.value) <= _NEARLY * total.value):
        yield ruling.query(_NOT_THE_SUM)
