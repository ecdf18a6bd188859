"""The quantities of the linear model, which ``manova``, ``anova`` and ``regression`` share."""

from __future__ import annotations

from ..._declare import words as w
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.words import words
from ...stats._criteria import CRITERION_NAMES, CRITERION_SYMBOLS
from ._declaring import (
    ERROR,
    MODEL,
    MS_ERROR,
    SS_ERROR,
    SSCP,
    TOTAL,
    VALUE,
    Axes,
    degrees,
    f_row,
    f_test,
    t_tests,
)
from ._options import BETA, SQUARE

RESPONSES = ("responses",)
TESTED = ("TERM.responses", "TERM.responses")
CONTRASTS = ("TERM.rows", "TERM.responses")

_CRITERIA = {"pillai": w.PILLAI, "wilks": w.WILKS, "hotelling_lawley": w.HOTELLING_LAWLEY, "roy": w.ROY}
_ROOT_MSE = words("residual standard error; root MSE; RMSE; std error of the estimate; sigma; residual SD")
_UNCORRECTED = (words("uncorrected total; total"),)
_MULTIVARIATE = (
    words(
        "multivariate tests; multivariate tests of significance; multivariate statistics; MANOVA test "
        "criteria"
    ),
)

WHOLE = [
    Q("n", "n", "Observations", "count", kind="sample_size", words=w.N),
    Q("p", "p", "Responses", "count"),
    Q("alpha", "α", "Significance level", "setting", kind="alpha"),
    Q("type", "type", "Type of the sums of squares", "setting"),
    Q("approximation", "approximation", "Source of the p-values: r, sas or exact", "text"),
    Q("mean", "ȳ", "Grand means", axes=RESPONSES, words=(*w.MEAN, "grand mean", "dependent mean")),
    Q("sd", "SD", "Standard deviations of the responses", axes=RESPONSES, words=w.SD),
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
    degrees("df_uncorrected", "df", "Degrees of freedom of the total about zero", w.DF, _UNCORRECTED),
    Q("ss_model", "SS", "Sum of squares of the model", axes=RESPONSES, words=w.SS, under=MODEL),
    Q("ss_error", "SS", "Sum of squares of the error", axes=RESPONSES, words=SS_ERROR, under=ERROR),
    Q("ss_total", "SS", "Total sum of squares", axes=RESPONSES, words=w.SS, under=TOTAL),
    Q(
        "ss_uncorrected",
        "Σy²",
        "Total sum of squares about zero",
        axes=RESPONSES,
        words=w.SS,
        under=_UNCORRECTED,
    ),
    Q("ms_model", "MS", "Mean square of the model", axes=RESPONSES, words=w.MS, under=MODEL),
    Q("ms_error", "MS", "Mean square of the error", axes=RESPONSES, words=MS_ERROR, under=ERROR),
    Q("ms_total", "MS", "Total mean square", axes=RESPONSES, words=w.MS, under=TOTAL),
    Q("residual_sd", "s", "Residual standard deviation", axes=RESPONSES, words=_ROOT_MSE),
    Q(
        "coefficient_of_variation",
        "CV",
        "Residual standard deviation as a percentage of the mean",
        axes=RESPONSES,
        words=words("coeff var; CV; coefficient of variation"),
    ),
    # SPSS prints it again as the partial η² of the model's row.
    Q(
        "r_squared",
        "R²",
        "Share of the variation that the model explains",
        axes=RESPONSES,
        words=(*w.R_SQUARED, *w.PARTIAL_ETA_SQUARED),
    ),
    Q(
        "adjusted_r_squared",
        "adj. R²",
        "R² adjusted for the degrees of freedom",
        axes=RESPONSES,
        words=w.ADJUSTED_R_SQUARED,
    ),
    Q(
        "multiple_r",
        "R",
        "Multiple correlation",
        axes=RESPONSES,
        words=words("multiple R; multiple correlation; R"),
    ),
    *f_test("", " of the model, with one response", ("df_model", "df_error"), under=MODEL),
    Q("reject", "reject", "Whether the overall F rejects H₀", "decision"),
    Q("loglik", "log L", "Log-likelihood, with one response", words=words("log-likelihood; logLik; ll")),
    Q("aic", "AIC", "Akaike's information criterion, with σ² among the parameters", words=words("AIC")),
    Q("bic", "BIC", "Schwarz's information criterion, with σ² among the parameters", words=words("BIC")),
    Q(
        "t_critical",
        "t",
        "Two-sided critical value of t",
        "quantile",
        distribution="t",
        df=("df_error",),
        tails=2,
        words=words("critical value of t; critical t"),
    ),
    Q(
        "coefficients",
        "β̂",
        "Coefficients, with each factor's first level as its baseline",
        axes=BETA,
        words=w.ESTIMATE,
    ),
    Q("coefficients.se", "SE", "Standard errors of the coefficients", axes=BETA, words=w.SE),
    *t_tests("coefficients.", " of the coefficients", BETA),
    Q(
        "coefficients.partial_r",
        "r",
        "Partial correlations of the coefficients' columns with the response",
        axes=BETA,
        words=words("partial r; partial correlation; partial; pr"),
    ),
    Q(
        "coefficients.eta_squared",
        "η²",
        "Partial η² of the coefficients",
        axes=BETA,
        words=w.PARTIAL_ETA_SQUARED,
    ),
    Q(
        "coefficients.standardised",
        "β*",
        "Coefficients in units of standard deviations",
        axes=("predictors", "responses"),
        words=words(
            "β; standardized coefficients; standardised coefficients; standardized estimate; standardized; "
            "std beta"
        ),
    ),
    Q(
        "coefficients.vif",
        "VIF",
        "Variance inflation factors",
        axes=("predictors",),
        words=words("VIF; variance inflation"),
    ),
    Q(
        "coefficients.tolerance",
        "tolerance",
        "Reciprocals of the variance inflation factors",
        axes=("predictors",),
        words=words("tolerance; 1/VIF"),
    ),
]

SEVERAL_RESPONSES = [
    *f_test("model_", " of the model for each response", ("df_model", "df_error"), RESPONSES, MODEL),
    Q("correlation", "r", "Correlations of the responses", axes=SQUARE, symmetric=True, words=w.CORRELATION),
    Q(
        "residual_correlation",
        "r",
        "Correlations of the residuals",
        axes=SQUARE,
        symmetric=True,
        words=(*w.CORRELATION, "partial correlation coefficients"),
        under=((*w.ERROR, "partial", "pooled"),),
    ),
    *p_value(
        "residual_correlation.",
        " of each residual correlation",
        axes=("pairs_of_responses",),
        under=((*w.ERROR, "partial"),),
    ),
]


def _criterion(key: str, title: str) -> list[Q]:
    name, under = f"TERM.{key}", (_CRITERIA[key],)
    return [
        Q(
            name,
            CRITERION_SYMBOLS[key],
            f"{title.removeprefix('the ')} of TERM",
            "statistic",
            distribution="other",
            p_value=f"{name}.p_value",
            decision=f"{name}.reject",
            words=(*_CRITERIA[key], *VALUE),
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
            words=(*w.PARTIAL_ETA_SQUARED, *w.ETA_SQUARED),
            under=under,
        ),
    ]


def _univariate(prefix: str, of: str, axes: Axes = ()) -> list[Q]:
    return [
        *f_row(prefix, of, ("TERM.df", "df_error"), axes),
        Q(f"{prefix}omega_squared", "ω²", f"ω²{of}", axes=axes, words=w.OMEGA_SQUARED),
        Q(
            f"{prefix}partial_omega_squared",
            "ω²",
            f"Partial ω²{of}",
            axes=axes,
            words=words("partial ω²; ωp²; ω²p; ω² partial"),
        ),
        Q(f"{prefix}epsilon_squared", "ε²", f"ε²{of}", axes=axes, words=words("ε²")),
        Q(f"{prefix}cohen_f", "f", f"Cohen's f{of}", axes=axes, words=words("Cohen's f; Cohen's f partial")),
        Q(
            f"{prefix}noncentrality",
            "λ",
            f"Estimated noncentrality{of}",
            axes=axes,
            words=words("noncent parameter; noncentrality"),
        ),
        Q(f"{prefix}power", "power", f"Observed power{of}", axes=axes, words=words("observed power; power")),
    ]


TESTS = [
    degrees("TERM.df", "df", "Degrees of freedom of TERM", (*w.DF, *w.DF1)),
    *_univariate("TERM.", " of TERM, with one response"),
    Q("TERM.reject", "reject", "Whether F rejects H₀ for TERM, with one response", "decision"),
    Q(
        "TERM.estimate",
        "estimate",
        "Estimates of the contrasts in TERM",
        axes=CONTRASTS,
        directed=True,
        words=w.DIFFERENCE,
    ),
    Q("TERM.se", "SE", "Standard errors of the contrasts in TERM", axes=CONTRASTS, words=w.SE),
    *t_tests("TERM.estimate.", " of the contrasts in TERM", CONTRASTS, directed=True),
    Q(
        "TERM.h",
        "H",
        "Sums of squares and products of TERM",
        axes=TESTED,
        symmetric=True,
        words=(*SSCP, "H", "B", "SSPH"),
        under=(words("hypothesis; between; treatment; term; H; B"),),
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
    *p_value(
        "TERM.roy.exact.",
        " of Roy's largest root of TERM from its own distribution, where that of F is only a lower bound",
        under=(w.ROY, words("exact")),
    ),
]

EACH_RESPONSE = [
    Q(
        "TERM.s",
        "S",
        "Number of eigenvalues of TERM that are not zero",
        "count",
        words=("S",),
        under=_MULTIVARIATE,
    ),
    Q(
        "TERM.m",
        "M",
        "Parameter (|p − df| − 1)/2 of the criteria of TERM",
        "count",
        words=("M",),
        under=_MULTIVARIATE,
    ),
    Q(
        "TERM.n",
        "N",
        "Parameter (ν − p − 1)/2 of the criteria of TERM",
        "count",
        words=("N",),
        under=_MULTIVARIATE,
    ),
    *_univariate("TERM.univariate.", " of TERM for each response", ("TERM.responses",)),
]
