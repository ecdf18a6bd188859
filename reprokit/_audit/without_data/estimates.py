"""Does an estimate fit its interval, its standard error, its test and its stars?"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..._document.reported import ReportedNumber, ReportedResult
from ...stats._tails import t_quantile, two_sided_t_tail
from . import wording
from .context import Context
from .p_values import ONE_TAIL_SAID, changes_decision, stated_range
from .printed_test import printed_test
from .ranges import HUGE, Range, over, range_of, size_of, spanning
from .ruling import Ruling, quoted

# Where the df are not printed, they lie between this and infinity. Few clusters give few df.
_FEWEST_DF = 5
_MANY_DF = 30
# An interval is lopsided if one arm is more than this many times the other.
_LOPSIDED = 2
_NOT_WALD = re.compile(
    r"(?i)bootstrap|profile|credible|posterior|\bexact\b|percentile|\bH[DP][DI]|indirect|mediat"
)
_FROM_ERROR = "p-value, from the estimate and its SE"
_CONSTANT = re.compile(r"(?i)constant|intercept|_cons|\bcut|threshold|\bmean\b")
# Papers print a standardised estimate beside the interval or the SE of the raw one.
_RAW = ("b", "difference", "or", "hr", "rr")


@dataclass(frozen=True)
class _Estimate:
    """An estimate and what qualifies it. The ranges of a ratio are those of its logarithm."""

    number: ReportedNumber
    errors: list[ReportedNumber]
    lower: ReportedNumber | None
    upper: ReportedNumber | None

    @property
    def is_ratio(self) -> bool:
        return bool(self.number.statistic and self.number.statistic.ratio)

    def scaled(self, number: ReportedNumber) -> Range:
        values = range_of(number)
        return over(lambda x: math.log(max(x, 1 / HUGE)), values) if self.is_ratio else values

    @property
    def half_width(self) -> Range | None:
        if not self.lower or not self.upper:
            return None
        return over(
            lambda low, high: (high - low) / 2, self.scaled(self.lower), self.scaled(self.upper)
        ).positive

    @property
    def alpha(self) -> float:
        return 1 - ((self.lower and self.lower.level) or 0.95)

    @property
    def ratios(self) -> list[Range]:
        """The estimate over each standard error. That of a ratio may be its own, or its logarithm's."""
        errors = [size_of(each).positive for each in self.errors]
        if self.is_ratio:
            errors += [
                over(lambda se, ratio: se / ratio, each, size_of(self.number).positive) for each in errors
            ]
        return [over(lambda b, se: min(b / se, HUGE), self.scaled(self.number).size, each) for each in errors]


def check_estimates(result: ReportedResult, context: Context) -> Iterator[Ruling]:
    estimates = list(_estimates(result))
    for estimate in estimates:
        yield from _against_interval(estimate, result, context)
    # The test and the p-value are those of the first estimate that has a standard error or an interval.
    raw = [each for each in estimates if each.number.kind in (*_RAW, "beta")]
    tested = next((each for each in raw if each.errors), None)
    if tested and (statistic := result.first("t", "z")):
        yield from _test_from_error(tested, statistic)
    if tested and not printed_test(result, context):
        yield from _p_from_error(tested, result, context)
    elif not result.test and raw:
        yield from _p_from_interval(raw[0], result, context)


def _estimates(result: ReportedResult) -> Iterator[_Estimate]:
    exact = [each for each in result.numbers if each.relation == "=" and abs(each.value) < HUGE]
    kinds = [each.kind for each in exact]
    for number in (
        each for each in exact if each.role in ("estimate", "effect") and kinds.count(each.kind) == 1
    ):
        own = [each for each in exact if each.of == number.kind]
        lower, upper = ([each for each in own if each.kind == kind] for kind in ("lower", "upper"))
        errors = [each for each in own if each.kind == "se"]
        if len(lower) == len(upper) == 1:
            # An interval below zero is often written outward from it, as in −2.5 to −6.6.
            outward = upper[0].value < min(lower[0].value, 0)
            yield _Estimate(number, errors, *(upper + lower if outward else lower + upper))
        elif errors:
            yield _Estimate(number, errors, None, None)


def _against_interval(estimate: _Estimate, result: ReportedResult, context: Context) -> Iterator[Ruling]:
    number, lower, upper, half = estimate.number, estimate.lower, estimate.upper, estimate.half_width
    if not lower or not upper or not half or (estimate.is_ratio and min(number.value, lower.value) < 0):
        return
    own, low, high = map(estimate.scaled, (number, lower, upper))
    centre = over(lambda a, b: (a + b) / 2, low, high)
    computed = math.sqrt(abs(lower.value * upper.value)) if estimate.is_ratio else centre.middle
    ruling = Ruling(number, number.kind or "", "estimate, from its interval", computed, [lower, upper])
    is_raw, is_wald = number.kind in _RAW, not _NOT_WALD.search(context.passage(result))
    if low.low > high.high:
        yield ruling.query("The ends of its interval are in the wrong order, or one has lost its sign.")
    elif own.meets(centre):
        yield ruling
        yield from _error_from_interval(estimate, half) if is_wald and not estimate.is_ratio else ()
    elif own.meets(spanning(low, high)):
        arms = sorted([over(lambda a, b: a - b, own, low), over(lambda a, b: b - a, own, high)])
        if is_raw and is_wald and arms[1].low > _LOPSIDED * arms[0].high and lower.value:
            yield ruling.query("The estimate is far from the middle of its interval.")
    elif is_raw and own.times(-1).meets(spanning(low, high)):
        yield ruling.query("The estimate and its interval have opposite directions.")
    elif estimate.is_ratio or number.kind == "b":
        if _is_of_other_scale(estimate, range_of(lower), range_of(upper)):
            return
        ends = f"{lower.number.text} to {upper.number.text}"
        yield ruling.differs(
            f"{quoted(number)} lies outside its interval, {ends}. One of these numbers is wrong."
        )
    elif number.kind in ("difference", "r", "rho") or (number.kind in ("mean", "median") and result.position):
        yield ruling.query(
            "The estimate lies outside the interval beside it, which may be of something else."
        )


def _is_of_other_scale(estimate: _Estimate, low: Range, high: Range) -> bool:
    """Whether the interval beside a ratio is that of its logarithm, or the reverse."""
    own = estimate.scaled(estimate.number)
    if not estimate.is_ratio:
        return over(lambda b: math.exp(min(b, 100)), own).meets(spanning(low, high))
    # A wrong ratio's logarithm often falls within its interval by chance, but seldom in the middle third.
    thirds = (over(lambda a, b, k=k: a + k * (b - a) / 3, low, high) for k in (1, 2))
    return own.meets(spanning(*thirds))


def _error_from_interval(estimate: _Estimate, half: Range) -> Iterator[Ruling]:
    if len(estimate.errors) != 1 or not estimate.lower or not estimate.upper:
        return
    normal, usual, widest = (t_quantile(estimate.alpha / 2, df) for df in (math.inf, _MANY_DF, _FEWEST_DF))
    sources = [estimate.lower, estimate.upper]
    ruling = Ruling(
        estimate.errors[0], "se", "standard error, from the interval", half.middle / normal, sources
    )
    if fit := ruling.fitting(Range(half.low / usual, half.high / normal)):
        yield fit
    elif estimate.lower.level and not ruling.fitting(Range(half.low / widest, half.high / normal)):
        yield ruling.query("The width of the interval does not fit this standard error.")


def _test_from_error(estimate: _Estimate, statistic: ReportedNumber) -> Iterator[Ruling]:
    ratios, sources = estimate.ratios, [estimate.number, estimate.errors[0]]
    if statistic.relation != "=" or ratios[0].high >= HUGE:
        return
    printed = abs(estimate.number.value / sources[1].value) if sources[1].value else ratios[0].low
    computed = math.copysign(ratios[0].middle if estimate.is_ratio else printed, statistic.value)
    ruling = Ruling(statistic, statistic.kind or "", "test, from the estimate and its SE", computed, sources)
    if fit := ruling.fitting(*ratios) or ruling.rounded(ratios[0]):
        yield fit
    elif estimate.number.kind == "b":
        yield ruling.differs(f"{quoted(*sources)} give {ruling.shown}. One of these numbers is wrong.")
    elif estimate.number.kind == "difference":
        yield ruling.query(
            "The test is not the difference over its SE. It may be against another value than 0."
        )


def _p_values(ratio: Range, df: float) -> Range:
    return over(lambda t: two_sided_t_tail(t, df).p, ratio)


def _p_from_error(estimate: _Estimate, result: ReportedResult, context: Context) -> Iterator[Ruling]:
    """Without df, the normal distribution gives the least p-value that the estimate can have."""
    statistic = result.first("t", "z")
    ratio = size_of(statistic) if statistic else spanning(*estimate.ratios)
    sources = [statistic] if statistic else [estimate.number, estimate.errors[0]]
    normal, widest = _p_values(ratio, math.inf), _p_values(ratio, _FEWEST_DF)
    computed = two_sided_t_tail(min(ratio.middle, 2 * ratio.low), math.inf).p
    if not result.first("p", "adjusted_p") and _earns_stars(widest, 1, result):
        ruling = Ruling(estimate.number, "p_value", _FROM_ERROR, computed, sources[1:])
        yield ruling.query("The value computed is the p-value of the estimate and its SE. It has no stars.")
    for p in (each for each in result.numbers if each.kind == "p" and 0 <= each.value <= 1):
        stated, ruling = stated_range(p), Ruling(p, "p_value", _FROM_ERROR, computed, sources)
        if stated.meets(spanning(normal, _p_values(ratio, _MANY_DF))):
            too_few = p.is_mark and _earns_stars(widest, p.value, result)
            yield ruling.query("The estimate and its SE would earn more stars.") if too_few else ruling
        elif (
            stated.meets(spanning(normal, widest)) or estimate.number.kind == "beta" or ruling.rounded(normal)
        ):
            continue
        elif wording.ADJUSTED.search(context.passage(result)):
            yield ruling.unchecked("It does not follow from the estimate and its SE, but may be adjusted.")
        elif stated.meets(normal.times(0.5)) and context.anywhere(wording.ONE_TAILED):
            yield ruling.by_convention(ONE_TAIL_SAID)
        elif stated.high < normal.low / 2 and estimate.number.kind == "b" and (p.is_mark or statistic):
            why = f"With {quoted(*sources)}, p is at least {normal.low:.2g}. One of these numbers is wrong."
            yield replace(ruling.differs(why), changes_decision=changes_decision(stated, normal))
        else:
            yield ruling.query(
                "The p-value does not follow from the estimate and its SE. It may be of another test."
            )


def _earns_stars(p: Range, printed: float, result: ReportedResult) -> bool:
    """Whether the table's legend has a bound that p meets, below the ``printed`` one."""
    position = result.position
    # Constants are often printed without their stars.
    if not position or any(map(_CONSTANT.search, position.row_labels[:1])):
        return False
    return any(p.high < level < printed for level in map(float, position.table.stars.values()))


def _p_from_interval(estimate: _Estimate, result: ReportedResult, context: Context) -> Iterator[Ruling]:
    """The interval gives a standard error, as in Altman and Bland (2011), and so roughly a p-value."""
    p, half, lower, upper = result.first("p"), estimate.half_width, estimate.lower, estimate.upper
    if not p or not half or not lower or not upper or not 0 <= p.value <= 1 or estimate.alpha <= 0:
        return
    low, high = estimate.scaled(lower), estimate.scaled(upper)
    centre = over(lambda a, b: (a + b) / 2, low, high)
    point = t_quantile(estimate.alpha / 2, math.inf)
    ratio = over(lambda b, width: min(point * b / width, HUGE), centre.size, half)
    normal, stated = _p_values(ratio, math.inf), stated_range(p)
    computed = two_sided_t_tail(min(ratio.middle, 2 * ratio.low), math.inf).p
    ruling = Ruling(p, "p_value", "p-value, from the interval", computed, [lower, upper])
    excludes, includes = low.low > 0 or high.high < 0, low.high < 0 < high.low
    if stated.meets(normal) and estimate.scaled(estimate.number).meets(centre):
        yield ruling
    elif wording.ADJUSTED.search(context.passage(result)) or context.anywhere(wording.ONE_TAILED):
        return
    elif (excludes and stated.low > 2 * estimate.alpha) or (includes and stated.high < estimate.alpha / 2):
        yield ruling.query("The p-value and the interval disagree on whether there is an effect.")
