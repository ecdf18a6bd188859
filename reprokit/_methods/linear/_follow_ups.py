"""The quantities that follow up a linear model's tests: variates, means, checks and repeated measures."""

from __future__ import annotations

from ..._declare import words as w
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.words import Words, words
from ._declaring import ERROR, MS_ERROR, VALUE, degrees, eta_interval, f_row, f_test, t_tests
from ._quantities import RESPONSES

_GROUPS = ("TERM.groups", "TERM.measures")
_CELLS = ("TERM.cells", "TERM.measures")
_REPLICATED = ("TERM.replicated", "TERM.measures")
_PAIRS = ("TERM.pairs", "TERM.measures")
_DIMENSIONS = ("TERM.dimensions",)
_ADJUSTED_MEANS = (
    words(
        "adjusted; estimated; marginal; estimated marginal means; least squares means; emmean; lsmean; "
        "margin; margins"
    ),
)

MEANS = [
    Q(
        "TERM.means",
        "means",
        "Least-squares means of TERM",
        axes=_GROUPS,
        words=(*w.MEAN, *words("emmean; lsmean; margin; marginal mean; adjusted mean; estimate")),
        under=_ADJUSTED_MEANS,
    ),
    Q(
        "TERM.means_se",
        "SE",
        "Standard errors of the means of TERM",
        axes=_GROUPS,
        words=w.SE,
        under=_ADJUSTED_MEANS,
    ),
    *t_tests("TERM.means.", " of the means of TERM", _GROUPS, _ADJUSTED_MEANS),
    Q("TERM.observed.n", "n", "Rows in each group of TERM", "count", _CELLS[:1], words=w.N),
    Q("TERM.observed.mean", "ȳ", "Observed means of the groups of TERM", axes=_CELLS, words=w.MEAN),
    Q(
        "TERM.observed.sd",
        "SD",
        "Standard deviations within the groups of TERM",
        axes=_REPLICATED,
        words=w.SD,
    ),
    Q(
        "TERM.observed.se",
        "SE",
        "Standard errors of the observed means of TERM, from each group's own SD",
        axes=_REPLICATED,
        words=w.SE,
    ),
    Q(
        "TERM.pairs.difference",
        "difference",
        "Differences of pairs of means of TERM",
        axes=_PAIRS,
        directed=True,
        words=(*w.DIFFERENCE, "mean difference (I-J)"),
    ),
    Q("TERM.pairs.se", "SE", "Standard errors of the pairs of TERM", axes=_PAIRS, words=w.SE),
    Q(
        "TERM.pairs.multiplier",
        "multiplier",
        "Adjusted critical value of t for the pairs of TERM",
        "quantile",
        distribution="other",
        df=("df_error",),
        words=words("critical value of t; critical t"),
    ),
    Q(
        "TERM.pairs.t",
        "t",
        "t statistics of the pairs of TERM",
        "statistic",
        _PAIRS,
        directed=True,
        distribution="other",
        df=("df_error",),
        p_value="TERM.pairs.p_value",
        words=w.T,
    ),
    Q(
        "TERM.pairs.p_value",
        "p",
        "Adjusted p-values of the pairs of TERM",
        "p_value",
        _PAIRS,
        logarithm="TERM.pairs.log10_p",
        words=(*w.P_VALUE, *words("p adj; adj p; adjusted p; p-corr; p tukey; p bonf; p holm; p scheffe")),
    ),
    Q(
        "TERM.pairs.log10_p",
        "log₁₀ p",
        "Base-10 logarithms of the p-values of the pairs of TERM",
        axes=_PAIRS,
    ),
    Q(
        "TERM.pairs.interval",
        "CI",
        "Adjusted confidence intervals of the pairs of TERM",
        "interval",
        (*_PAIRS, "bounds"),
        directed=True,
        words=w.INTERVAL,
    ),
    Q(
        "TERM.pairs.d",
        "d",
        "Differences of the pairs of TERM in residual standard deviations",
        axes=_PAIRS,
        directed=True,
        words=w.COHEN_D,
    ),
    Q(
        "TERM.pairs.f",
        "F",
        "The tests of the pairs of TERM as F, which is t²",
        "statistic",
        _PAIRS,
        distribution="other",
        df=("TERM.pairs.df1", "df_error"),
        p_value="TERM.pairs.p_value",
        words=w.F,
    ),
    degrees("TERM.pairs.df1", "df₁", "Numerator degrees of freedom of those tests of TERM", w.DF1),
    Q(
        "TERM.pairs.eta_squared",
        "η²",
        "Partial η² of the pairs of TERM",
        axes=_PAIRS,
        words=w.PARTIAL_ETA_SQUARED,
    ),
]


def _as_t(prefix: str, of: str, axes: tuple[str, ...]) -> Q:
    meaning = f"√F of TERM{of}, where it has one degree of freedom"
    return Q(
        f"{prefix}t",
        "|t|",
        meaning,
        "statistic",
        axes,
        directed=True,
        distribution="t",
        df=("df_error",),
        p_value=f"{prefix}p_value",
        tails=2,
        words=w.T,
    )


OTHER_FORMS = [
    _as_t("TERM.", "", ()),
    _as_t("TERM.univariate.", " for each response", ("TERM.responses",)),
    eta_interval("TERM.eta_squared", "the partial η² of TERM", w.PARTIAL_ETA_SQUARED),
    eta_interval("TERM.total_eta_squared", "η² of TERM", w.ETA_SQUARED),
    eta_interval(
        "TERM.averaged.eta_squared", "the partial η² of TERM in repeated measures", w.PARTIAL_ETA_SQUARED
    ),
]


def _variates(key: str, label: str, what: str, printed: str) -> Q:
    axes = ("TERM.responses", *_DIMENSIONS)
    return Q(f"TERM.canonical.{key}", label, what, axes=axes, sign_free=True, words=words(printed))


_REDUCTION = (
    words("dimension reduction analysis; canonical correlations; test of functions; roots; likelihood ratio"),
)

CANONICAL = [
    Q(
        "TERM.canonical.correlation",
        "r",
        "Canonical correlations of TERM",
        axes=_DIMENSIONS,
        words=words("canonical correlation; canon cor; canon corr; CanR"),
    ),
    Q(
        "TERM.canonical.r_squared",
        "r²",
        "Squared canonical correlations of TERM",
        axes=_DIMENSIONS,
        words=words("squared canonical correlation; sq cor; CanRsq"),
    ),
    Q(
        "TERM.canonical.share",
        "share",
        "Each eigenvalue of TERM as a share of their sum",
        axes=_DIMENSIONS,
        words=(*w.PERCENT, "% of variance", "proportion of trace"),
    ),
    Q(
        "TERM.canonical.cumulative",
        "cumulative",
        "Cumulative shares of the eigenvalues of TERM",
        axes=_DIMENSIONS,
        words=words("cumulative; cum pct; cumulative %; cumulative percent"),
    ),
    Q(
        "TERM.canonical.wilks",
        "Λ",
        "Wilks' lambda of each root of TERM and all that follow",
        "statistic",
        _DIMENSIONS,
        distribution="other",
        p_value="TERM.canonical.p_value",
        words=(*w.WILKS, *words("Wilks L; likelihood ratio; LR test stat")),
        under=_REDUCTION,
    ),
    degrees(
        "TERM.canonical.df1",
        "df₁",
        "Numerator degrees of freedom of those tests of TERM",
        w.DF1,
        _REDUCTION,
        _DIMENSIONS,
    ),
    degrees(
        "TERM.canonical.df2",
        "df₂",
        "Denominator degrees of freedom of those tests of TERM",
        w.DF2,
        _REDUCTION,
        _DIMENSIONS,
    ),
    *f_test(
        "TERM.canonical.",
        " of each root of TERM and all that follow",
        ("TERM.canonical.df1", "TERM.canonical.df2"),
        _DIMENSIONS,
        _REDUCTION,
    ),
    _variates(
        "vectors", "V", "Eigenvectors of E⁻¹H for TERM, with V′EV = I", "characteristic vector; eigenvectors"
    ),
    _variates(
        "raw",
        "raw",
        "Coefficients of the canonical variates of TERM, with a residual variance of 1",
        "raw canonical coefficients; raw discriminant function coefficients; raw coefficients",
    ),
    _variates(
        "standardised",
        "standardised",
        "Coefficients of the canonical variates of TERM, times the residual SDs",
        "standardized canonical coefficients; standardized discriminant function coefficients; standardized "
        "coefficients; standardised coefficients",
    ),
    _variates(
        "structure",
        "structure",
        "Residual correlations of the responses with the canonical variates of TERM",
        "structure coefficients; structure matrix; within canonical structure; correlations between "
        "dependent and canonical variables",
    ),
    _variates(
        "total_structure",
        "structure",
        "Total correlations of the responses with the canonical variates of TERM",
        "total canonical structure; structure coefficients",
    ),
]

_LEVENE = (w.LEVENE,)
_BARTLETT = (words("Bartlett; Bartlett's test; Bartlett test of homogeneity of variances; equal variances"),)
_WELCH = (words("Welch; Welch's test; not assuming equal variances; robust tests of equality of means"),)


def _levene(key: str, about: str, printed: str, df2: str = "levene.df2") -> list[Q]:
    under = (w.LEVENE, words(printed)) if printed else _LEVENE
    of = f" of Levene's test {about}"
    return f_test(f"levene.{key}.", of, ("levene.df1", df2), RESPONSES, under, (*w.F, *w.LEVENE, *VALUE))


_ADJUSTED = "based on median and with adjusted df; adjusted df"

VARIANCES = [
    degrees("levene.df1", "df₁", "Numerator degrees of freedom of Levene's tests", w.DF1, _LEVENE),
    degrees("levene.df2", "df₂", "Denominator degrees of freedom of Levene's tests", w.DF2, _LEVENE),
    *_levene("median", "about the medians", "based on median; median; center = median; Brown-Forsythe"),
    *_levene("mean", "about the means", "based on mean; mean; center = mean"),
    *_levene("trimmed", "about the 5% trimmed means", "based on trimmed mean; trimmed mean"),
    *_levene("residuals", "on the model's residuals", ""),
    *_levene("adjusted", "about the medians, on adjusted df", _ADJUSTED, "levene.adjusted.df2"),
    Q(
        "levene.adjusted.df2",
        "df₂",
        "Satterthwaite's degrees of freedom for Levene's test",
        axes=RESPONSES,
        kind="df",
        words=w.DF2,
        under=(w.LEVENE, words(_ADJUSTED)),
    ),
    Q(
        "bartlett.chi2",
        "χ²",
        "Bartlett's statistic for equal variances",
        "statistic",
        RESPONSES,
        distribution="chi2",
        df=("bartlett.df",),
        p_value="bartlett.p_value",
        words=(*w.CHI2, "Bartlett's K-squared"),
        under=_BARTLETT,
    ),
    degrees("bartlett.df", "df", "Degrees of freedom of Bartlett's test", w.DF, _BARTLETT),
    *p_value("bartlett.", " of Bartlett's test", axes=RESPONSES, under=_BARTLETT),
    *f_test(
        "welch.",
        " of Welch's test, which allows unequal variances",
        ("welch.df1", "welch.df2"),
        RESPONSES,
        _WELCH,
        (*w.F, *VALUE),
    ),
    degrees("welch.df1", "df₁", "Numerator degrees of freedom of Welch's test", w.DF1, _WELCH),
    Q(
        "welch.df2",
        "df₂",
        "Denominator degrees of freedom of Welch's test",
        axes=RESPONSES,
        kind="df",
        words=(*w.DF2, *w.DF),
        under=_WELCH,
    ),
]

_MAUCHLY = (
    words(
        "Mauchly; Mauchly's test; Mauchly's test of sphericity; Mauchly tests for sphericity; sphericity "
        "tests"
    ),
)
_CORRECTIONS = {
    "greenhouse_geisser": ("Greenhouse and Geisser's", words("Greenhouse-Geisser; GG; G-G; Greenhouse")),
    "huynh_feldt": ("Huynh and Feldt's", words("Huynh-Feldt; HF; H-F; H-F-L; Huynh-Feldt-Lecoutre")),
    "lower_bound": ("the lower bound's", words("lower bound; Box; Box's conservative")),
}


def _correction(name: str, of: str, whose: str, printed: Words) -> list[Q]:
    under, short = (printed,), printed[1]
    epsilon = (*words(f"ε; eps; {short} eps; {short}e"), *printed)
    p_values = (*w.P_VALUE, *words(f"Pr(>F[{short}]); p[{short}]; p-{short}-corr; adj Pr > F"))
    corrected = f"{of} with {whose} correction"
    return [
        Q(name, "ε", f"Factor ε{corrected}", words=epsilon, under=under),
        Q(
            f"{name}.df1",
            "df₁",
            f"Numerator degrees of freedom{corrected}",
            kind="df",
            words=(*w.DF1, *w.DF),
            under=under,
        ),
        Q(
            f"{name}.df2",
            "df₂",
            f"Denominator degrees of freedom{corrected}",
            kind="df",
            words=(*w.DF2, *w.DF),
            under=under,
        ),
        Q(f"{name}.ms", "MS", f"Mean square{corrected}", words=w.MS, under=under),
        Q(f"{name}.ms_error", "MS", f"Error mean square{corrected}", words=MS_ERROR, under=under + ERROR),
        f_test(f"{name}.", corrected, (f"{name}.df1", f"{name}.df2"), under=under)[0],
        Q(
            f"{name}.p_value",
            "p",
            f"p-value{corrected}",
            "p_value",
            logarithm=f"{name}.log10_p",
            words=p_values,
            under=under,
        ),
        p_value(f"{name}.", corrected)[1],
    ]


def sphericity_quantities(prefix: str = "TERM.", of: str = " of TERM") -> list[Q]:
    """What the functions of ``stats._linear.sphericity`` add under ``prefix``."""
    averaged, assumed, mauchly = f"{prefix}averaged.", f"{of}, assuming sphericity", f"{prefix}mauchly"
    return [
        *f_row(averaged, assumed, (f"{averaged}df1", f"{averaged}df2")),
        degrees(f"{averaged}df1", "df₁", f"Numerator degrees of freedom{assumed}", w.DF1),
        degrees(f"{averaged}df2", "df₂", f"Denominator degrees of freedom{assumed}", w.DF2, ERROR),
        Q(
            mauchly,
            "W",
            f"Mauchly's criterion{of}",
            "statistic",
            distribution="other",
            p_value=f"{mauchly}.p_value",
            words=(*words("Mauchly's W; W; Mauchly's criterion; W-spher"), *VALUE),
            under=_MAUCHLY,
        ),
        Q(
            f"{mauchly}.chi2",
            "χ²",
            f"χ² of Mauchly's test{of}",
            "statistic",
            distribution="other",
            df=(f"{mauchly}.df",),
            p_value=f"{mauchly}.p_value",
            words=w.CHI2,
            under=_MAUCHLY,
        ),
        degrees(f"{mauchly}.df", "df", f"Degrees of freedom of Mauchly's test{of}", w.DF, _MAUCHLY),
        *p_value(f"{mauchly}.", f" of Mauchly's test{of}", under=_MAUCHLY),
        *(
            q
            for key, (whose, printed) in _CORRECTIONS.items()
            for q in _correction(prefix + key, of, whose, printed)
        ),
    ]
