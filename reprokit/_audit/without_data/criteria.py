"""Does F follow from the multivariate criterion beside it: Wilks' Λ, Pillai's V or Hotelling's T²?"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from ..._document.reported import ReportedResult
from ..._document.statistics import kind_of
from .context import Context
from .printed_test import printed_test
from .ranges import HUGE, Range, over, size_of
from .ruling import Ruling

_SYMBOLS = {"wilks": "Λ", "pillai": "V", "v": "V", "t2": "T²"}


def check_criteria(result: ReportedResult, context: Context) -> Iterator[Ruling]:
    for source in result.numbers:
        # A column headed "Value" leaves the kind to the row's label.
        named = result.position and source.kind == "statistic" and result.position.row_labels
        symbol = _SYMBOLS.get((kind_of(named[0]) if named else source.kind) or "")
        test = printed_test(result, context) if symbol and source.relation == "=" else None
        if not symbol or not test or test.distribution != "f" or test.statistic.relation != "=":
            continue
        if values := _f_from(symbol, size_of(source), test.df[0].middle, test.df[1].middle):
            nearest = min((each.middle for each in values), key=lambda value: abs(value - test.size.low))
            ruling = Ruling(test.statistic, "f", "F, from its criterion", nearest, [source])
            criterion = f"{symbol} = {source.number.text}"
            wrong = f"{test} does not follow from {criterion}, which gives about {nearest:.4g}."
            yield ruling if any(each.meets(test.size) for each in values) else ruling.differs(wrong)


def _f_from(symbol: str, criterion: Range, df1: float, df2: float) -> list[Range]:
    """The F of each design that has these df: p responses, and a hypothesis with q = df₁/p."""
    shapes = [(p, df1 / p) for p in range(1, int(min(df1, 1e4) ** 0.5) + 1) if df1 % p == 0]
    if symbol == "T²":
        # Hotelling (1931)
        return [criterion.times(df2 / (df1 * (df1 + df2 - 1)))] if df1 + df2 > 1 else []
    if symbol == "Λ" and criterion.low > 1:
        return []
    formula = _rao if symbol == "Λ" else _pillai
    # The second df of Rao's F may have been rounded.
    slack = 1 + (0.5 / df2 if len(shapes) > 1 else 0)
    ratios = [over(partial(formula, p=p, q=q), criterion).times(df2 / df1) for p, q in shapes]
    return [Range(low / slack, high * slack) for low, high in ratios]


def _rao(wilks: float, p: float, q: float) -> float:
    """F df₁/df₂, by Rao (1951)."""
    s = math.sqrt(((p * q) ** 2 - 4) / (p * p + q * q - 5)) if p * p + q * q > 5 else 1.0
    return max(wilks, 1 / HUGE) ** (-1 / s) - 1


def _pillai(v: float, p: float, q: float) -> float:
    """F df₁/df₂, by Pillai (1955)."""
    return v / max(min(p, q) - v, 1 / HUGE)
