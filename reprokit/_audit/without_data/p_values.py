"""Does a p-value, or the "ns" or stars that stand for one, follow from its statistic?"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ..._document.reported import USUAL_ALPHA, ReportedNumber, ReportedResult
from . import wording
from .context import Context
from .printed_test import PrintedTest, printed_test
from .ranges import Range, exactly, over, size_of, spanning
from .ruling import Ruling

# How many comparisons a family usually has, and the most that it is taken to have.
_USUAL_FAMILIES = (2, 3, 4, 5, 6, 10, 15)
_LARGEST_FAMILY = 45

ONE_TAIL_SAID = "It is the one-tailed p-value, and the document speaks of such tests."
_ONE_TAIL_UNSAID = "The p-value is that of one tail. The words give a direction, but name no one-tailed test."
_STRICTER = "The test is significant at .05. The authors may have used a stricter level."


def check_p_values(result: ReportedResult, context: Context) -> Iterator[Ruling]:
    test = printed_test(result, context)
    values = [each for each in result.numbers if each.role == "p" and 0 <= each.value <= 1 and not each.unit]
    digits = [each for each in values if not each.is_mark]
    plain = [each for each in digits if each.kind == "p"]
    # Beside a plain p-value, an adjusted one and its stars do not follow from the statistic.
    judged = values if len(digits) < 2 else plain if len(plain) == 1 else []
    # In a table, a p-value to the left of a statistic may be that of the column before it.
    if test and result.position and len(context.beside(result)) > 1:
        judged = [p for p in judged if p.number.span > test.statistic.number.span or p.is_mark]
    if test:
        yield from (_PValue(test, p, result, context).ruling() for p in judged)


def stated_range(p: ReportedNumber) -> Range:
    """The p-values for which a printed one stands. rstatix pads a rounded one with zeros, as in 2.50e-02."""
    if "0e-" in p.number.text and p.value > 0 and p.relation == "=":
        half = float(replace(p.number.printed, value=p.number.printed.value.normalize()).unit) / 2
        return Range(p.value - half, p.value + half)
    return size_of(p)


def changes_decision(stated: Range, computed: Range) -> bool:
    alpha = float(USUAL_ALPHA)
    return stated.high <= alpha < computed.low or computed.high < alpha <= stated.low


class _PValue:
    """A printed p-value, which stands for the range ``stated``. Its test gives the range ``computed``."""

    def __init__(
        self, test: PrintedTest, p: ReportedNumber, result: ReportedResult, context: Context
    ) -> None:
        self.test, self.p, self.result, self.context = test, p, result, context
        self.stated, self.computed = stated_range(p), test.p_range
        self.agrees = Ruling(p, "p_value", "p-value, from its statistic", test.p_as_printed, test.numbers)

    def ruling(self) -> Ruling:
        """The first explanation that fits: from those that make it right to those that make it wrong."""
        if self._fits(self.computed):
            return self.agrees
        explanations = (self._convention, self._stated_adjustment, self._slip, self._possible_adjustment)
        ruling = next(filter(None, (explain() for explain in explanations)), None) or self._mistake()
        decisive = ruling.verdict in ("differs", "rounding") and changes_decision(self.stated, self.computed)
        return replace(ruling, changes_decision=decisive)

    def _convention(self) -> Ruling | None:
        """Another way to define the p-value, which the document names and which gives these digits."""
        test = self.test
        tails: list[Callable[[float], float]] = [lambda p: p / 2, lambda p: 1 - p / 2] * test.has_direction
        readings: list[tuple[Sequence[Callable[[float], float]], str]] = []
        if self._near(wording.EQUIVALENCE):
            readings.append((tails, "It is the one-tailed p-value, as in a test of equivalence."))
        if self.context.anywhere(wording.ONE_TAILED) and not self._is_said_two_tailed:
            readings.append((tails if self._near(wording.ONE_TAILED) else tails[:1], ONE_TAIL_SAID))
        if test.distribution == "f" and self._near(wording.VARIANCES):
            sides = [lambda p: 2 * min(p, 1 - p), lambda p: 1 - p]
            readings.append((sides, "It is the p-value of a comparison of two variances."))
        for formulas, why in readings:
            for formula in formulas:
                if self._fits(over(formula, self.computed)):
                    return replace(self.agrees.by_convention(why), computed=formula(self.agrees.computed))
        if test.distribution == "f" and (epsilon := self.result.first("epsilon")) and 0 < epsilon.value <= 1:
            corrected = replace(
                test, df=[over(operator.mul, each, size_of(epsilon).positive) for each in test.df]
            )
            ruling = self.agrees.by_convention("Its degrees of freedom are multiplied by the ε beside it.")
            return replace(ruling, computed=corrected.p_as_printed) if self._fits(corrected.p_range) else None
        return None

    def _stated_adjustment(self) -> Ruling | None:
        """Words nearby excuse any larger p-value. Words far away excuse only one that their method gives."""
        anywhere = self.context.anywhere
        heads = " ".join(self.result.position.column_heads) if self.result.position else ""
        # A term with a sum of squares is none of the comparisons that follow its table.
        may_be_adjusted = self._is_larger and not self.result.first("ss")
        if self.p.kind == "adjusted_p" or (self._is_larger and re.search("(?i)adjusted|corrected", heads)):
            why = "its label says so"
        elif word := self._near(wording.ADJUSTED if may_be_adjusted else wording.RESAMPLED):
            why = f"the text says '{word[0]}'"
        elif self._fits_sphericity and anywhere(wording.SPHERICITY):
            why = "the document speaks of a correction for sphericity"
        elif self._is_larger and anywhere(wording.DISCOVERY_RATE):
            why = "the document speaks of the false discovery rate"
        elif any(map(self._is_multiple, _USUAL_FAMILIES)) and anywhere(wording.MULTIPLIED):
            why = "the document speaks of Bonferroni's method, or Holm's"
        elif self._has_n_for_df and self._in_sentence(wording.PARTIAL):
            return self.agrees.unchecked("A partial correlation has fewer degrees of freedom than n − 2.")
        elif self.test.distribution == "f" and self._in_sentence(wording.SMOOTH):
            return self.agrees.unchecked("A smooth term's p-value does not follow from its estimated df.")
        else:
            return None
        return self.agrees.unchecked(f"It does not follow from {self.test}, but may be adjusted: {why}.")

    def _slip(self) -> Ruling | None:
        p = self.p
        if p.relation == "=" and self.computed.high < p.value == p.step:
            return self.agrees.differs(f"{self._gives}, so p < {p.number.text} was probably meant.", "bound")
        return self.agrees.rounded(self.computed) if p.value else None

    def _possible_adjustment(self) -> Ruling | None:
        """An ordinary way to get these digits, which the document does not name beside them."""
        anywhere = self.context.anywhere
        if self._is_halved and self._in_sentence(wording.DIRECTION) and not self._is_said_two_tailed:
            return self.agrees.query(_ONE_TAIL_UNSAID)
        if self.p.is_mark and self.p.relation == ">" and anywhere(wording.STRICTER_LEVEL):
            return self.agrees.query(_STRICTER)
        is_between = self._in_sentence(wording.BETWEEN) and not anywhere(wording.REPEATED)
        if self._fits_sphericity and not is_between:
            why = "A correction for sphericity would give it, but none is named."
        elif self._may_be_exact:
            why = "It may be the exact one of a rank test, or be corrected for ties or continuity."
        elif self._fits_as_n:
            why = "It does if the number in brackets is the size of the sample, and not the df."
        elif self._has_n_for_df and self._is_larger and self.result.position:
            why = "Some pairs of values may be missing."
        elif self._may_be_simultaneous:
            why = "It may be adjusted for multiple comparisons."
        else:
            return None
        return self.agrees.query(f"The p-value does not follow from its statistic. {why}")

    def _mistake(self) -> Ruling:
        p, differs = self.p, self.agrees.differs
        if p.is_mark:
            return differs(f"{self._gives}, but '{p.number.text}' says that p {p.relation} {p.value:g}.")
        if p.relation == "=" and self._is_halved:
            return differs(f"{self._gives}. The printed value is half that, as for one tail.", "one_tail")
        return differs(f"{self._gives}. One of these numbers is wrong.")

    def _fits(self, values: Range) -> bool:
        return values.meets(self.stated)

    def _in_sentence(self, words: re.Pattern[str]) -> re.Match[str] | None:
        return words.search(self.context.sentence(self.result))

    def _near(self, words: re.Pattern[str]) -> re.Match[str] | None:
        return words.search(self.context.passage(self.result))

    def _is_multiple(self, times: int) -> bool:
        multiple = over(lambda p: min(times * p, 1), self.computed)
        return self._is_larger and self.test.has_direction and self._fits(multiple)

    @property
    def _gives(self) -> str:
        relation = "=" if self.test.statistic.relation == "=" else "about"
        return f"{self.test} gives p {relation} {self.agrees.shown}"

    @property
    def _is_larger(self) -> bool:
        return self.stated.low > self.computed.high

    @property
    def _is_halved(self) -> bool:
        return self.test.has_direction and self._fits(self.computed.times(0.5))

    @property
    def _is_said_two_tailed(self) -> bool:
        return bool(self._in_sentence(wording.TWO_TAILED)) and not self._in_sentence(wording.ONE_TAILED)

    @property
    def _has_n_for_df(self) -> bool:
        return any(each.kind == "n" for each in self.test.degrees)

    @property
    def _fits_as_n(self) -> bool:
        """Whether a correlation has these digits with two degrees of freedom fewer."""
        test = self.test
        if test.distribution != "correlation" or self._has_n_for_df or test.df[0].low <= 2:
            return False
        return self._fits(replace(test, df=[exactly(test.df[0].low - 2)]).p_range)

    @property
    def _fits_sphericity(self) -> bool:
        """Whether some ε gives it. Geisser and Greenhouse (1958): ε is at least 1 over the factor's df."""
        test, df = self.test, [each.middle for each in self.test.df]
        if test.distribution != "f" or not all(each.is_integer() for each in df):
            return False
        # The df of a repeated factor divide both of its F's.
        factor = math.gcd(*map(int, df))
        least = over(test.p_value, test.size, *(exactly(each / factor) for each in df))
        return factor > 1 and self._fits(spanning(self.computed, least))

    @property
    def _may_be_exact(self) -> bool:
        """A rank test's z or ρ only approximates its p-value."""
        if self.test.statistic.kind == "rho":
            return self._fits(Range(self.computed.low / 2, self.computed.high * 2))
        of_ranks = self.result.first("u", "w", "v", "tau") or self._in_sentence(wording.RANKS)
        return self.test.distribution == "normal" and bool(of_ranks)

    @property
    def _may_be_simultaneous(self) -> bool:
        anywhere = self.context.anywhere
        if anywhere(wording.MULTIPLIED) and any(map(self._is_multiple, range(2, _LARGEST_FAMILY + 1))):
            return True
        of_a_pair = self._is_larger and self.test.distribution in ("t", "normal")
        return of_a_pair and (anywhere(wording.SIMULTANEOUS) or bool(self._near(wording.PAIRWISE)))
