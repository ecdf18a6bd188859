"""The quantities of the rank tests."""

from __future__ import annotations

from dataclasses import replace

from ..._declare import words as w
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.words import Words, words
from ..._document.statistics import STATISTICS
from .._common import ALPHA, MU0, VECTOR

_GROUPS, _PAIRS = ("groups", "variables"), ("pairs", "variables")
_DUNN = words("Dunn; Dunn's test; post hoc; pairwise; comparison")
_BISERIAL = words("rank-biserial correlation; rank-biserial r; rrb; r_rb; Cliff's delta; Cliff's δ")


def _statistic(name: str, label: str, description: str, printed: Words, df: tuple[str, ...] = ()) -> Q:
    return Q(
        name,
        label,
        description,
        "statistic",
        VECTOR,
        distribution="chi2" if df else "other",
        df=df,
        p_value="p_value",
        decision="reject",
        words=printed,
    )


def _quartiles(prefix: str, whose: str, axes: tuple[str, ...]) -> list[Q]:
    return [
        Q(f"{prefix}.{name}", label, f"{title} of each {whose}", axes=axes, words=STATISTICS[name].words)
        for name, label, title in (
            ("q1", "Q₁", "First quartile"),
            ("median", "median", "Median"),
            ("q3", "Q₃", "Third quartile"),
        )
    ]


_ADJUSTED_P, _ADJUSTED_LOG = p_value("pairs.", " of Dunn's tests, adjusted", axes=_PAIRS, under=(_DUNN,))

QUANTITIES = [
    ALPHA,
    MU0,
    Q("n", "n", "Observations of all groups, or rows", "count", VECTOR, kind="sample_size", words=w.N),
    Q("zeros", "zeros", "Differences of zero, which are not ranked", "count", VECTOR, words=("ties",)),
    _statistic(
        "w",
        "W",
        "R's W of two groups, or else the smaller sum of signed ranks",
        (*STATISTICS["w"].words, "T", "statistic"),
    ),
    _statistic("u", "U", "Mann and Whitney's U, the smaller of the groups' counts", STATISTICS["u"].words),
    _statistic("v", "V", "Sum of the ranks of the positive differences", ("V", "T+", "statistic")),
    Q(
        "z",
        "z",
        "Normal score of W or V",
        "statistic",
        VECTOR,
        directed=True,
        distribution="normal",
        p_value="p_value",
        decision="reject",
        words=w.Z,
    ),
    _statistic(
        "h",
        "H",
        "Kruskal and Wallis's statistic",
        (*STATISTICS["h"].words, *w.CHI2, "Kruskal-Wallis chi-squared", "KW"),
        ("df",),
    ),
    _statistic("chi2", "χ²", "Friedman's statistic", (*w.CHI2, "Friedman chi-squared", "Q", "Fr"), ("df",)),
    Q("df", "df", "Degrees of freedom", "count", VECTOR, kind="df", words=w.DF),
    *p_value(axes=VECTOR),
    Q("reject", "reject", "Whether H₀ is rejected", "decision", VECTOR),
    Q(
        "r",
        "r",
        "Effect size z/√n, with no continuity correction",
        axes=VECTOR,
        directed=True,
        words=("r", "effect size", "effsize"),
    ),
    Q("rank_biserial", "r(rb)", "Rank-biserial correlation", axes=VECTOR, directed=True, words=_BISERIAL),
    Q("epsilon_squared", "ε²", "Share of the ranks' variation between groups", axes=VECTOR, words=("ε²",)),
    Q("eta_squared", "η²", "That share, less its bias", axes=VECTOR, words=(*w.ETA_SQUARED, "η²H")),
    Q("kendall_w", "W", "Kendall's coefficient of concordance", axes=VECTOR, words=("Kendall's W", "W")),
    Q("groups.n", "n", "Observations of each group", "count", _GROUPS, words=w.N),
    Q("groups.mean_rank", "R̄", "Mean rank of each group or occasion", axes=_GROUPS, words=("mean rank",)),
    Q(
        "groups.rank_sum",
        "R",
        "Sum of the ranks of each group or occasion",
        axes=_GROUPS,
        words=words("sum of ranks; rank sum; sum of scores"),
    ),
    *_quartiles("groups", "group or occasion", _GROUPS),
    *_quartiles("columns", "single or paired column", ("columns",)),
    Q(
        "pairs.z",
        "z",
        "Dunn's statistic of each pair of groups",
        "statistic",
        _PAIRS,
        directed=True,
        distribution="normal",
        p_value="pairs.p_value",
        words=(*w.Z, "statistic"),
        under=(_DUNN,),
    ),
    replace(_ADJUSTED_P, words=(*w.P_VALUE, *STATISTICS["adjusted_p"].words)),
    _ADJUSTED_LOG,
    *p_value(
        "pairs.unadjusted.", " of Dunn's tests, unadjusted", axes=_PAIRS, under=(_DUNN, ("unadjusted",))
    ),
]
