"""Options, quantities and notes that mean the same in several methods."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, TypeAlias

from pydantic import Field

from .._declare import words as w
from .._declare.blocks import Table
from .._declare.method import Alternative
from .._declare.quantity import Quantity as Q
from .._declare.words import words
from .._spec.fields import Vector
from ..stats._result import Result

Mu0: TypeAlias = Annotated[
    Vector | None, Field(description="The value under H₀, in order or by name; zero by default.")
]
Label: TypeAlias = Annotated[
    str | None,
    Field(description="The column that names the rows; by default a date column or the row names, if any."),
]

VECTOR = ("variables",)
SQUARE = ("variables", "variables")
INTERVALS = ("variables", "bounds")

BONFERRONI = words("Bonferroni; Bonferroni simultaneous; Bonf")
ONE_AT_A_TIME = words("one at a time; t; individual; marginal; univariate")
LARGE_SAMPLE = words("large sample; asymptotic; χ²; chi square")
MULTIPLIER = (*words("multiplier; critical multiplier"), *w.CRITICAL)
# A quantile is printed under its distribution's letter as often as under a word.
F_POINT = (*w.CRITICAL, *words("F crit; F critical; critical F; Fα; qf; F table"))
CHI2_POINT = (*w.CRITICAL, *words("χ² crit; χ² critical; critical χ²; χ²α; qchisq"))

N = Q("n", "n", "Observations", "count", kind="sample_size", words=w.N)
P = Q("p", "p", "Variables", "count", words=words("number of variables; variables; dimension"))
ALPHA = Q("alpha", "α", "Significance level", "setting", kind="alpha")
MU0 = Q(
    "mu0",
    "μ₀",
    "Value under H₀",
    "setting",
    VECTOR,
    words=words(
        "μ₀; mu0; null value; test value; hypothesised mean; "
        "hypothesis vector; test vector; not equal to; equal to"
    ),
)
MEAN = Q(
    "mean",
    "x̄",
    "Mean vector",
    axes=VECTOR,
    words=(*w.MEAN, "mean x-vector", "MCD x-vector", "xbar", "sample estimates"),
)
COV = Q("cov", "S", "Covariance matrix", axes=SQUARE, symmetric=True, words=w.COVARIANCE)
SD = Q("sd", "s", "Standard deviations", axes=VECTOR, words=w.SD)
DF_ERROR = Q("df_error", "ν", "Degrees of freedom of S", "count", kind="df", words=w.DF)
DET_COV = Q(
    "det_cov",
    "|S|",
    "Generalised variance",
    words=words("|S|; det S; determinant; generalised variance; generalized variance"),
)
F_SCALE = Q("f_scale", "T²/F", "Factor from F to T²")
REJECT = Q("reject", "reject", "Whether H₀ is rejected", "decision")
DF1 = Q("df1", "df₁", "Numerator degrees of freedom", "count", kind="df", words=w.DF1)
DF2 = Q("df2", "df₂", "Denominator degrees of freedom", "count", kind="df", words=w.DF2)
F_CRITICAL = Q(
    "f_critical",
    "F(α)",
    "Critical value of F",
    "quantile",
    distribution="f",
    df=("df1", "df2"),
    tails=1,
    words=F_POINT,
)
EIGENVALUES = Q(
    "eigenvalues", "λ", "Eigenvalues of S, falling", axes=("axes",), words=(*w.EIGENVALUE, "values")
)
EIGENVECTORS = Q(
    "eigenvectors",
    "e",
    "Eigenvectors of S, as columns",
    axes=("variables", "axes"),
    sign_free=True,
    words=(*w.EIGENVECTOR, "e"),
)
HALF_LENGTHS = Q(
    "half_lengths",
    "L",
    "Half-lengths of the ellipsoid's axes",
    axes=("axes",),
    words=words("half-length; half-lengths; semi-axis; semi-axes; half-lengths of the axes; axes"),
)


def noting_range(table: Table) -> Table:
    """A table of positive values. A determinant that has underflowed must not pass for a singular matrix."""
    if all(row[-1] not in (0, math.inf) for row in table.rows):
        return table
    return replace(table, note="A value shown as 0 or ∞ is beyond the range of floating-point numbers.")


def swapped_spreads(result: Result, prefixes: Sequence[str]) -> Iterator[Alternative]:
    """An SD called a standard error of the mean, and the reverse, for ``PREFIXsd`` and ``PREFIXse``."""
    for cause, description, printed, meant in (
        ("sd_for_se", "the SD in place of the standard error", "sd", "se"),
        ("se_for_sd", "the standard error in place of the SD", "se", "sd"),
    ):
        values = {x + name: result[x + printed] for x in prefixes for name in (printed, meant)}
        if values:
            yield Alternative(cause, description, partial(result.steps.replace, values))
