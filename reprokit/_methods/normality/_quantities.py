"""The quantities of the ``normality`` method."""

from __future__ import annotations

from dataclasses import replace

from ..._declare import words as w
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.words import words
from .. import _common as common
from .._assumptions import shapiro_quantities

_SKEWNESS = words("skewness; skew; Mardia skewness; mSkewness; b1p")
_KURTOSIS = words("kurtosis; Mardia kurtosis; mKurtosis; b2p")
_SMALL_SAMPLE = words("small sample; small sample skew; corrected")
_DISTANCE = words("d²; D²; squared distance; Mahalanobis distance; generalized distance; distance")
_ADJUSTED = words("adjusted; exact moments")

QUANTITIES = [
    common.N,
    common.P,
    common.ALPHA,
    common.DF_ERROR,
    common.MEAN,
    common.COV,
    Q("rows", "row", "Row number of each distance", "rows", ("rows",)),
    Q(
        "distances",
        "d²",
        "Squared Mahalanobis distance of each row from the mean",
        axes=("rows",),
        words=_DISTANCE,
    ),
    Q(
        "ordered",
        "d²₍ⱼ₎",
        "The squared distances, rising",
        axes=("ranks",),
        words=(*_DISTANCE, "ordered distances"),
    ),
    Q(
        "quantiles",
        "q",
        "Quantiles of χ² at (j − ½)/n, rising",
        axes=("ranks",),
        words=words("χ² quantile; quantile; quantiles; q"),
    ),
    Q(
        "outlier_limit",
        "χ²(0.025)",
        "Squared distance beyond which a row is outlying",
        "quantile",
        distribution="chi2",
        df=("p",),
        words=(*common.CHI2_POINT, "cutoff"),
    ),
    Q("outliers", "outliers", "Rows beyond that limit", "rows", words=words("outliers; outlying rows")),
    Q(
        "skewness.b",
        "b₁",
        "Mardia's skewness",
        words=words("b1p; b₁; skewness; Mardia skewness; mSkewness; coefficient; beta-hat"),
        under=(_SKEWNESS,),
    ),
    Q(
        "skewness.statistic",
        "χ²",
        "Statistic of the test of skewness",
        "statistic",
        distribution="chi2",
        df=("skewness.df",),
        p_value="skewness.p_value",
        decision="skewness.reject",
        words=(*w.CHI2, "skew", "statistic", "kappa"),
        under=(_SKEWNESS,),
    ),
    Q(
        "skewness.df",
        "df",
        "Degrees of freedom of the test of skewness",
        "count",
        kind="df",
        words=w.DF,
        under=(_SKEWNESS,),
    ),
    *p_value("skewness.", " of the test of skewness", under=(_SKEWNESS,)),
    Q("skewness.reject", "reject", "Whether the large-sample test of skewness alone rejects H₀", "decision"),
    Q(
        "skewness.corrected.statistic",
        "χ²",
        "Skewness statistic corrected for a small sample",
        "statistic",
        distribution="chi2",
        df=("skewness.df",),
        p_value="skewness.corrected.p_value",
        words=(*w.CHI2, "small sample skew", "statistic"),
        under=(_SKEWNESS, _SMALL_SAMPLE),
    ),
    *p_value("skewness.corrected.", " of the corrected test of skewness", under=(_SKEWNESS, _SMALL_SAMPLE)),
    Q(
        "kurtosis.b",
        "b₂",
        "Mardia's kurtosis",
        words=words("b2p; b₂; kurtosis; Mardia kurtosis; mKurtosis; coefficient; beta-hat"),
        under=(_KURTOSIS,),
    ),
    Q(
        "kurtosis.statistic",
        "z",
        "Statistic of the test of kurtosis",
        "statistic",
        distribution="normal",
        p_value="kurtosis.p_value",
        decision="kurtosis.reject",
        words=(*w.Z, "kurtosis", "statistic", "kappa"),
        under=(_KURTOSIS,),
    ),
    *p_value("kurtosis.", " of the two-sided test of kurtosis", under=(_KURTOSIS,)),
    Q("kurtosis.reject", "reject", "Whether the large-sample test of kurtosis alone rejects H₀", "decision"),
    Q("skewness.expected", "E b₁", "Mean of b₁ in normal samples of this size"),
    *p_value(
        "skewness.adjusted.", " of b₁, adjusted for the size of the sample", under=(_SKEWNESS, _ADJUSTED)
    ),
    Q("kurtosis.expected", "E b₂", "Mean of b₂ in normal samples of this size"),
    Q(
        "kurtosis.adjusted.statistic",
        "z",
        "b₂ less its exact mean, over its standard deviation",
        "statistic",
        distribution="other",
        p_value="kurtosis.adjusted.p_value",
        words=w.Z,
        under=(_KURTOSIS, _ADJUSTED),
    ),
    *p_value(
        "kurtosis.adjusted.", " of b₂, adjusted for the size of the sample", under=(_KURTOSIS, _ADJUSTED)
    ),
    *p_value("", " of the two adjusted tests together, twice the smaller"),
    Q("reject", "reject", "Whether the two adjusted tests together reject H₀", "decision"),
    *shapiro_quantities("variables"),
    *(
        replace(each, axes=("levels", "variables"), description=f"{each.description}, in each group")
        for each in shapiro_quantities("variables", "shapiro.groups.")
    ),
]
