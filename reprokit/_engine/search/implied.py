"""The statistic that a p-value implies. Where the two do not fit, either may be the misprint."""

from __future__ import annotations

from ..._document.statistics import STATISTICS
from ..model import Digits
from ..statements import Statement


def implied_by_p(statement: Statement) -> Digits | None:
    """The range of sizes that give its p-value, if the printed statistic is outside that range."""
    from scipy.special import chdtri, fdtri, stdtrit

    lead, df = statement.lead, statement.df
    p = next((each for each in statement.entries if each.kind == "p" and each.number.is_point), None)
    kind = STATISTICS.get(lead.kind or "")
    if not (p and kind and df and len(df) == kind.dfs and p.step <= p.value <= 1 - p.step):
        return None
    tails = [p.value + p.step / 2, p.value - p.step / 2]
    if kind.distribution == "f":
        low, high = (fdtri(*df, 1 - tail) for tail in tails)
    elif kind.distribution == "chi2":
        low, high = chdtri(df[0], tails)
    else:
        low, high = (-stdtrit(df[0], tail / 2) for tail in tails)
    if kind.distribution == "correlation":
        low, high = (t / (t**2 + df[0]) ** 0.5 for t in (low, high))
    if not (low > abs(lead.value) + lead.step or high < abs(lead.value) - lead.step):
        return None
    size = max(high, lead.digits.size)
    return Digits((low + high) / 2, high - low, size, size / (high - low))
