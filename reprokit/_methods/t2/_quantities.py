"""The options, quantities and likely mistakes that the T² methods share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from ..._declare import words as w
from ..._declare.job import Job
from ..._declare.method import Alternative
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.words import Words, words
from ..._spec.fields import Alpha, Number, Options
from ...stats._result import Result
from .. import _common as common
from .._common import INTERVALS, SQUARE, VECTOR, Mu0

KIND_NAMES = {"t2": "T²", "bonferroni": "Bonferroni", "t": "t", "chi2": "χ²"}
_KIND_WORDS = {
    "t2": words("T²; simultaneous; Hotelling; Scheffé; T² simultaneous"),
    "bonferroni": common.BONFERRONI,
    "t": common.ONE_AT_A_TIME,
    "chi2": common.LARGE_SAMPLE,
}
_T_POINT = (*common.MULTIPLIER, *words("t; t crit; critical t; qt"))


class T2Options(Options):
    mu0: Mu0 = None
    alpha: Alpha = 0.05
    combinations: Annotated[
        dict[str, list[Number] | dict[str, Number]],
        Field(default_factory=dict, description="Named linear combinations, each of which gets intervals."),
    ]
    bonferroni_weights: Annotated[
        list[Number] | dict[str, Number] | None,
        Field(
            description="Unequal shares of α: a weight for each variable, "
            "or weights by name for any variables "
            "and combinations, which then form one family."
        ),
    ] = None

    def shared(self) -> dict[str, Any]:
        """These options as keyword arguments of the functions in ``stats``."""
        return {name: getattr(self, name) for name in T2Options.model_fields}


def _multiplier(kind: str) -> Q:
    name = KIND_NAMES[kind]
    description = f"Multiplier of the standard error in {name} intervals"
    root = Q(
        f"multiplier.{kind}",
        name,
        description,
        "critical",
        words=common.MULTIPLIER,
        under=(_KIND_WORDS[kind],),
    )
    # Only the t points are looked up as they stand. The other two multipliers are roots of critical values.
    if kind in ("t2", "chi2"):
        return root
    axes = VECTOR if kind == "bonferroni" else ()
    return replace(
        root, role="quantile", axes=axes, distribution="t", df=("df_error",), tails=2, words=_T_POINT
    )


def _on_df(tail: list[Q], *df: str) -> list[Q]:
    """T² has two tests, which the number of printed degrees of freedom tells apart."""
    return [replace(tail[0], df=df), *tail[1:]]


def _criterion(name: str, label: str, description: str, called: Words) -> Q:
    return Q(name, label, description, "statistic", distribution="other", p_value="p_value", words=called)


QUANTITIES = [
    common.N,
    common.P,
    common.ALPHA,
    common.MU0,
    common.MEAN,
    common.COV,
    Q(
        "cov_inverse",
        "S⁻¹",
        "Inverse of the covariance matrix",
        axes=SQUARE,
        symmetric=True,
        words=words("S⁻¹; inverse; S inverse; inverse covariance matrix; Sinv"),
    ),
    common.SD,
    Q("se", "SE", "Standard errors of the means", axes=VECTOR, words=w.SE),
    common.DF_ERROR,
    Q(
        "distance2",
        "D²",
        "Squared Mahalanobis distance from μ₀, an effect size",
        words=words(
            "D²; Mahalanobis distance; Mahalanobis D²; squared Mahalanobis distance; squared distance"
        ),
    ),
    Q(
        "discriminant",
        "a",
        "Weights S⁻¹(x̄ − μ₀) of the combination that departs most from H₀",
        axes=VECTOR,
        words=words("discriminant function; discriminant coefficients; coefficient vector; â"),
    ),
    Q(
        "t2",
        "T²",
        "Hotelling's statistic",
        "statistic",
        distribution="other",
        df=("df1", "df_error"),
        p_value="p_value",
        critical="critical",
        decision="reject",
        words=(*w.T2, "test statistic", "test stat"),
    ),
    Q(
        "f",
        "F",
        "Equivalent F statistic",
        "statistic",
        distribution="f",
        df=("df1", "df2"),
        p_value="p_value",
        critical="f_critical",
        decision="reject",
        words=(*w.F, *w.T2, "Hotelling F", "test stat"),
    ),
    common.F_SCALE,
    common.DF1,
    common.DF2,
    *_on_df(p_value(), "df1", "df2"),
    Q(
        "critical",
        "c²",
        "Critical value of T²",
        "critical",
        words=(*w.CRITICAL, "c²", "T² critical", "critical T²"),
    ),
    common.F_CRITICAL,
    common.REJECT,
    Q(
        "chi2.critical",
        "χ²(α)",
        "Large-sample critical value of T²",
        "quantile",
        distribution="chi2",
        df=("df1",),
        tails=1,
        words=common.CHI2_POINT,
        under=(common.LARGE_SAMPLE,),
    ),
    *_on_df(p_value("chi2.", " of the large-sample test", under=(common.LARGE_SAMPLE,)), "df1"),
    Q("chi2.reject", "reject", "Whether the large-sample test rejects H₀", "decision"),
    _criterion("wilks", "|Σ̂|/|Σ̂₀|", "Wilks' lambda", w.WILKS),
    _criterion("pillai", "V", "Pillai's trace", w.PILLAI),
    _criterion("hotelling_lawley", "U", "Lawley-Hotelling trace", w.HOTELLING_LAWLEY),
    _criterion("roy", "λ₁", "Roy's largest root, which here equals that trace", w.ROY),
    Q(
        "partial_eta_squared",
        "ηₚ²",
        "Partial η², an effect size",
        words=(*w.PARTIAL_ETA_SQUARED, *w.ETA_SQUARED),
    ),
    Q(
        "univariate.t",
        "t",
        "Each variable's own t statistic",
        "statistic",
        VECTOR,
        directed=True,
        distribution="t",
        df=("univariate.df",),
        p_value="univariate.p_value",
        words=w.T,
    ),
    Q("univariate.df", "df", "Degrees of freedom of those t tests", "count", VECTOR, kind="df", words=w.DF),
    *p_value("univariate.", " of each two-sided t test", axes=VECTOR),
    Q("univariate.d", "d", "Cohen's d of each variable", axes=VECTOR, directed=True, words=w.COHEN_D),
    Q("likelihood_ratio", "Λ", "Likelihood ratio", "statistic", words=words("likelihood ratio; Λ; LR")),
    common.DET_COV,
    Q(
        "det_sigma",
        "|Σ̂|",
        "Determinant of the estimate of Σ, with divisor n",
        words=words("|Σ̂|; det Σ; determinant"),
    ),
    Q(
        "det_sigma0",
        "|Σ̂₀|",
        "Determinant of the estimate of Σ under H₀, with divisor n",
        words=words("|Σ̂₀|; det Σ₀; determinant"),
    ),
    Q("det_sscp", "|nΣ̂|", "Determinant of the sums of squares and products"),
    Q("det_sscp0", "|nΣ̂₀|", "Determinant of the sums of squares and products about μ₀"),
    common.EIGENVALUES,
    common.EIGENVECTORS,
    Q("radius", "c/√n", "Radius of the confidence ellipsoid, in standard deviations"),
    common.HALF_LENGTHS,
    Q(
        "axis_ratio",
        "L₁/Lₚ",
        "Ratio of the longest axis to the shortest",
        words=words("ratio of the axes; axis ratio; ratio of lengths; elongation"),
    ),
    *map(_multiplier, KIND_NAMES),
    *(
        Q(
            f"intervals.{kind}",
            f"{name} intervals",
            f"{name} intervals",
            "interval",
            INTERVALS,
            words=w.INTERVAL,
            under=(_KIND_WORDS[kind],),
        )
        for kind, name in KIND_NAMES.items()
    ),
    Q("NAME.estimate", "NAME", "Estimate of the combination NAME", words=(*w.DIFFERENCE, *w.MEAN)),
    Q("NAME.se", "SE", "Standard error of the combination NAME", words=w.SE),
    Q(
        "NAME.multiplier.bonferroni",
        "Bonferroni",
        "Bonferroni multiplier of the combination NAME",
        "quantile",
        distribution="t",
        df=("df_error",),
        tails=2,
        words=_T_POINT,
        under=(common.BONFERRONI,),
    ),
    *(
        Q(
            f"NAME.intervals.{kind}",
            f"{name} interval",
            f"{name} interval of NAME",
            "interval",
            ("bounds",),
            words=w.INTERVAL,
            under=(_KIND_WORDS[kind],),
        )
        for kind, name in KIND_NAMES.items()
    ),
]


def _of_differences(quantity: Q) -> Q:
    if quantity.name == "mean":
        return replace(
            quantity, directed=True, words=(*w.DIFFERENCE, "d̄", "mean of the differences", *quantity.words)
        )
    signed = quantity.role == "interval" or quantity.name in ("discriminant", "NAME.estimate")
    return replace(quantity, directed=signed or quantity.directed)


# The same, where the variables are differences, which an author may have taken the other way round.
DIFFERENCE_QUANTITIES = [_of_differences(quantity) for quantity in QUANTITIES]


MEASURE_QUANTITIES = [
    Q("measure_means", "m", "Means of the measures", axes=("measures",), words=w.MEAN),
    Q("measure_sds", "s", "Standard deviations of the measures", axes=("measures",), words=w.SD),
    Q("measure_ses", "SE", "Standard errors of the measures' means", axes=("measures",), words=w.SE),
]


def kinds_of(result: Result) -> list[str]:
    """The kinds of interval that this result has."""
    return [kind for kind in KIND_NAMES if f"intervals.{kind}" in result]


def alternatives(job: Job[Any], result: Result) -> Iterator[Alternative]:
    steps = result.steps
    if "n1" in result:
        shrunk = {f"cov{i}": result[f"cov{i}"] * (1 - 1 / result[f"n{i}"]) for i in (1, 2)}
    else:
        shrunk = {"cov": result["cov"] * (1 - 1 / result["n"])}
    if "outliers" not in result:
        yield Alternative(
            "divisor", "divisor n for n − 1 in the covariance matrix", lambda: steps.replace(shrunk)
        )
    if result["mu0"].any():
        yield Alternative("hypothesis", "μ₀ = 0", lambda: steps.replace({"mu0": 0 * result["mu0"]}))
