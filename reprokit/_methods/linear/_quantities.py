"""The quantities of the linear model, which ``manova``, ``anova`` and ``regression`` share."""

from __future__ import annotations

from ..._declare import words as w
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.words import Words, words
from ...stats._criteria import CRITERION_NAMES, CRITERION_SYMBOLS
from ._options import BETA, SQUARE

RESPONSES = ("responses",)
TESTED = ("TERM.responses", "TERM.responses")
GROUPS = ("TERM.groups", "responses")
CONTRASTS = ("TERM.rows", "TERM.responses")

CRITERION_WORDS = {
    "pillai": w.PILLAI,
    "wilks": w.WILKS,
    "hotelling_lawley": w.HOTELLING_LAWLEY,
    "roy": w.ROY,
}
SSCP = words("SSCP; SSP; SSCP matrix; sum of squares and products; sums of squares and cross products")
VALUE = words("value; statistic; test stat; test statistic")
ADJUSTED_MEAN = (*w.MEAN, *words("emmean; lsmean; margin; marginal mean; adjusted mean; estimate"))
ROOT_MSE = words("residual standard error; root MSE; RMSE; std error of the estimate; sigma")
EFFECT_SIZE = (*w.PARTIAL_ETA_SQUARED, *w.ETA_SQUARED)

MODEL, ERROR, TOTAL = (w.MODEL,), (w.ERROR,), (w.TOTAL,)


def degrees(name: str, label: str, description: str, printed: Words, under: tuple[Words, ...] = ()) -> Q:
    """Degrees of freedom, which any of them may be printed as plain "df"."""
    known = tuple(dict.fromkeys([*printed, *w.DF]))
    return Q(name, label, description, "count", kind="df", words=known, under=under)


def f_test(
    prefix: str, of: str, df: tuple[str, str], axes: tuple[str, ...] = (), under: tuple[Words, ...] = ()
) -> list[Q]:
    """F and its p-value. ``of`` continues their descriptions."""
    return [
        Q(
            f"{prefix}f",
            "F",
            f"F statistic{of}",
            "statistic",
            axes,
            distribution="f",
            df=df,
            p_value=f"{prefix}p_value",
            words=w.F,
            under=under,
        ),
        *p_value(prefix, of, axes=axes, under=under),
    ]


def _criterion(key: str, title: str) -> list[Q]:
    name, under = f"TERM.{key}", (CRITERION_WORDS[key],)
    return [
        Q(
            name,
            CRITERION_SYMBOLS[key],
            f"{title.removeprefix('the ')} of TERM",
            "statistic",
            distribution="other",
            p_value=f"{name}.p_value",
            decision=f"{name}.reject",
            words=(*CRITERION_WORDS[key], *VALUE),
            under=under,
        ),
        Q(
            f"{name}.f",
            "F",
            f"F approximation to {title} of TERM",
            "statistic",
            distribution="f",
            df=(f"{name}.df1", f"{name}.df2"),
            p_value=f"{name}.p_value",
            decision=f"{name}.reject",
            words=w.F,
            under=under,
        ),
        degrees(f"{name}.df1", "df₁", f"Numerator degrees of freedom for {title} of TERM", w.DF1, under),
        degrees(f"{name}.df2", "df₂", f"Denominator degrees of freedom for {title} of TERM", w.DF2, under),
        *p_value(f"{name}.", f" of {title} of TERM", under=under),
        Q(f"{name}.reject", "reject", f"Whether {title} rejects H₀ for TERM", "decision"),
        Q(
            f"{name}.eta_squared",
            "η²",
            f"Partial η² of TERM from {title}, an effect size",
            words=EFFECT_SIZE,
            under=under,
        ),
    ]


QUANTITIES = [
    Q("n", "n", "Observations", "count", kind="sample_size", words=w.N),
    Q("p", "p", "Responses", "count"),
    Q("alpha", "α", "Significance level", "setting", kind="alpha"),
    Q("type", "type", "Type of the sums of squares", "setting"),
    Q("approximation", "approximation", "Source of the p-values: r, sas or exact", "text"),
    Q("mean", "ȳ", "Grand means", axes=RESPONSES, words=(*w.MEAN, "grand mean", "dependent mean")),
    Q(
        "e",
        "E",
        "Error sums of squares and products",
        axes=SQUARE,
        symmetric=True,
        words=(*SSCP, "E", "W", "SSPE"),
        under=ERROR,
    ),
    Q(
        "total",
        "T",
        "Total sums of squares and products",
        axes=SQUARE,
        symmetric=True,
        words=(*SSCP, "T"),
        under=TOTAL,
    ),
    Q(
        "cov",
        "S",
        "Residual covariance matrix",
        axes=SQUARE,
        symmetric=True,
        words=w.COVARIANCE,
        under=((*w.ERROR, "pooled"),),
    ),
    degrees("df_error", "ν", "Degrees of freedom of the error", w.DF2, ERROR),
    degrees("df_model", "df", "Degrees of freedom of the model", (*w.DF, *w.DF1, "df model"), MODEL),
    degrees("df_total", "df", "Total degrees of freedom", w.DF, TOTAL),
    Q("ss_model", "SS", "Sum of squares of the model", axes=RESPONSES, words=w.SS, under=MODEL),
    Q(
        "ss_error",
        "SS",
        "Sum of squares of the error",
        axes=RESPONSES,
        words=(*w.SS, "SSd", "RSS"),
        under=ERROR,
    ),
    Q("ss_total", "SS", "Total sum of squares", axes=RESPONSES, words=w.SS, under=TOTAL),
    Q("ms_error", "MS", "Mean square of the error", axes=RESPONSES, words=w.MS, under=ERROR),
    Q("residual_sd", "s", "Residual standard deviation", axes=RESPONSES, words=ROOT_MSE),
    Q("r_squared", "R²", "Share of the variation that the model explains", axes=RESPONSES, words=w.R_SQUARED),
    Q(
        "adjusted_r_squared",
        "adj. R²",
        "R² adjusted for the degrees of freedom",
        axes=RESPONSES,
        words=w.ADJUSTED_R_SQUARED,
    ),
    Q("ms_model", "MS", "Mean square of the model, with one response", words=w.MS, under=MODEL),
    *f_test("", " of the model, with one response", ("df_model", "df_error"), under=MODEL),
    Q("reject", "reject", "Whether the overall F rejects H₀", "decision"),
    Q(
        "coefficients",
        "β̂",
        "Coefficients, with each factor's first level as its baseline",
        axes=BETA,
        words=w.ESTIMATE,
    ),
    Q("coefficients.se", "SE", "Standard errors of the coefficients", axes=BETA, words=w.SE),
    Q(
        "coefficients.t",
        "t",
        "t statistics of the coefficients",
        "statistic",
        BETA,
        distribution="t",
        df=("df_error",),
        p_value="coefficients.p_value",
        tails=2,
        words=w.T,
    ),
    *p_value("coefficients.", " of each coefficient, two-sided", axes=BETA),
    degrees("TERM.df", "df", "Degrees of freedom of TERM", (*w.DF, *w.DF1)),
    Q(
        "TERM.h",
        "H",
        "Sums of squares and products of TERM",
        axes=TESTED,
        symmetric=True,
        words=(*SSCP, "H", "B", "SSPH"),
    ),
    Q(
        "TERM.e",
        "E",
        "Error matrix of the combinations of responses in TERM",
        axes=TESTED,
        symmetric=True,
        words=(*SSCP, "E", "SSPE"),
        under=ERROR,
    ),
    Q(
        "TERM.eigenvalues",
        "λ",
        "Eigenvalues of E⁻¹H for TERM, falling",
        axes=("TERM.eigenvalues",),
        words=w.EIGENVALUE,
    ),
    *(quantity for key, title in CRITERION_NAMES.items() for quantity in _criterion(key, title)),
    Q("TERM.ss", "SS", "Sum of squares of TERM, with one response", words=w.SS),
    Q("TERM.ms", "MS", "Mean square of TERM, with one response", words=w.MS),
    *f_test("TERM.", " of TERM, with one response", ("TERM.df", "df_error")),
    Q("TERM.reject", "reject", "Whether F rejects H₀ for TERM, with one response", "decision"),
    Q("TERM.eta_squared", "η²", "Partial η² of TERM, with one response", words=w.PARTIAL_ETA_SQUARED),
    Q("TERM.means", "means", "Least-squares means of TERM", axes=GROUPS, words=ADJUSTED_MEAN),
    Q("TERM.means_se", "SE", "Standard errors of the means of TERM", axes=GROUPS, words=w.SE),
    Q(
        "TERM.estimate",
        "estimate",
        "Estimates of the contrasts in TERM",
        axes=CONTRASTS,
        directed=True,
        words=w.DIFFERENCE,
    ),
    Q("TERM.se", "SE", "Standard errors of the contrasts in TERM", axes=CONTRASTS, words=w.SE),
]
