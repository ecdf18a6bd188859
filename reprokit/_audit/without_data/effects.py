"""Does an effect size follow from the test beside it?"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from ..._document.reported import ReportedNumber, ReportedResult
from .context import Context
from .groups import groups_of
from .printed_test import PrintedTest, printed_test
from .ranges import Range, exactly, over, size_of, spanning
from .ruling import Ruling

_INDEPENDENT = re.compile(r"(?i)\bindependent[-\s](?:samples?|groups?|t\b)|two-sample|unpaired")
_SHARES = ("partial_eta2", "eta2", "generalised_eta2", "omega2", "r2")


def check_effects(result: ReportedResult, context: Context) -> Iterator[Ruling]:
    effects = [each for each in result.numbers if each.role == "effect" or each.kind == "r"]
    test = printed_test(result, context) if effects else None
    if not test or test.statistic.relation != "=":
        return
    for effect in effects:
        if effect is test.statistic or effect.unit or effect.relation != "=":
            continue
        ruling: Ruling | None
        wilks = result.first("wilks") if effect.kind == "eta2" else None
        if wilks and size_of(effect).meets(whole := over(lambda x: 1 - x, size_of(wilks))):
            # The multivariate η² is 1 − Λ.
            ruling = replace(_ruling(effect, test, whole), sources=[wilks])
        elif effect.kind in _SHARES:
            ruling = _share_of_variance(effect, test)
        elif effect.kind in ("d", "dz", "g"):
            ruling = _standardised_difference(effect, test, result, context)
        else:
            ruling = _correlation(effect, test, result)
        yield from [ruling] if ruling else []


def _ruling(effect: ReportedNumber, test: PrintedTest, values: Range) -> Ruling:
    computed = math.copysign(values.middle, effect.value)
    return Ruling(effect, effect.kind or "", "effect size, from its statistic", computed, test.numbers)


def _partial_eta2(f: float, df1: float, df2: float) -> float:
    """Cohen (1973)."""
    return f * df1 / (f * df1 + df2)


def _share_of_variance(effect: ReportedNumber, test: PrintedTest) -> Ruling | None:
    """The partial η² follows from F. The other shares have more in their denominators, so are no larger."""
    if test.distribution == "correlation" and effect.kind == "r2":
        squared = over(lambda r: r * r, test.size)
        ruling = _ruling(effect, test, squared)
        return ruling.fitting(squared) or ruling.rounded(squared)
    if not (f := test.as_f()) or not 0 <= effect.value <= 1:
        return None
    partial = over(_partial_eta2, *f)
    ruling = _ruling(effect, test, partial)
    if effect.kind == "omega2":
        # Hays (1963), for one factor
        omega = over(lambda f, df1, df2: (f - 1) * df1 / (f * df1 + df2 + 1), *f)
        if fit := _ruling(effect, test, omega).fitting(omega):
            return fit
    elif fit := ruling.fitting(partial):
        return fit
    if effect.kind == "r2" or (effect.kind != "partial_eta2" and size_of(effect).low <= partial.high):
        return None
    gives = f"{test} gives a partial η² of {ruling.shown}"
    limit = "" if effect.kind == "partial_eta2" else f", and {effect.label} cannot be larger"
    if near := ruling.rounded(partial):
        return near
    if not test.df[-1].middle.is_integer() or test.distribution == "t":
        return ruling.query("The effect size does not follow from its test. It may come from another model.")
    return ruling.differs(f"{gives}{limit}. One of these numbers is wrong.")


def _standardised_difference(
    effect: ReportedNumber, test: PrintedTest, result: ReportedResult, context: Context
) -> Ruling | None:
    """Cohen's d has several definitions, and that of paired data need not follow from t at all."""
    f = test.as_f()
    if not f or f[1] != (1, 1):
        return None
    t, df = over(math.sqrt, f[0]), f[2]
    # Cohen (1988), and Rosenthal's (1991) forms with the df in place of n
    paired = [over(lambda t, df, k=k: t / math.sqrt(df + k), t, df) for k in (1, 0)]
    independent = [over(lambda t, df, k=k: 2 * t / math.sqrt(df + k), t, df) for k in (2, 0)]
    groups = groups_of(result, context)
    values = paired if effect.kind == "dz" else [*independent, *paired]
    if groups and effect.kind != "dz":
        values.insert(
            0, over(lambda difference, sd: difference / sd, groups.difference, spanning(*groups.sds))
        )
        if groups.sizes:
            values.append(t.times(math.sqrt(sum(1 / n for n in groups.sizes))))
    if effect.kind == "g":
        # Hedges (1981)
        values = [*(each.times(1 - 3 / max(4 * df.middle - 1, 4)) for each in values), *values]
    ruling = _ruling(effect, test, values[0])
    if fit := ruling.fitting(*values):
        return fit
    if effect.kind == "dz":
        return ruling.rounded(values[0]) or ruling.differs(
            f"{test} gives t/√n = {ruling.shown} for {effect.label}."
        )
    if any(ruling.rounded(each) for each in values):
        return None
    if groups:
        return ruling.query(
            "No usual definition gives this effect size from the test, or from the means and SDs."
        )
    # Groups of unequal size make d larger for the same t, never smaller.
    if _INDEPENDENT.search(context.sentence(result)) and size_of(effect).high < 0.9 * independent[0].low:
        return ruling.query("The effect size is smaller than two independent groups with this test can have.")
    return None


def _correlation(effect: ReportedNumber, test: PrintedTest, result: ReportedResult) -> Ruling | None:
    """r from t, and φ or Cramér's V from χ² and n."""
    n, f = result.first("n"), test.as_f()
    if effect.kind == "r" and f and f[1] == (1, 1):
        values = [over(lambda *each: math.sqrt(_partial_eta2(*each)), *f)]
    elif effect.kind in ("phi", "cramer_v") and test.distribution == "chi2" and n and n.value > 0:
        df = test.df[0].middle
        # A table with these df has one of these as the smaller of its rows and columns, less one.
        sides = [k for k in range(1, int(min(df, 1e4) ** 0.5) + 1) if df % k == 0] or [1]
        values = [over(lambda chi2, m: math.sqrt(chi2 / m), test.size, exactly(n.value * k)) for k in sides]
    else:
        return None
    ruling = replace(_ruling(effect, test, values[0]), sources=[*test.numbers, *filter(None, [n])])
    doubt = (
        "The effect size does not follow from its test. One of the two may be corrected, or of another model."
    )
    return ruling.fitting(*values) or ruling.rounded(values[0]) or ruling.query(doubt)
