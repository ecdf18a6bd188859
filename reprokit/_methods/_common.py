"""Options, quantities and notes that mean the same in several methods."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Annotated, TypeAlias

from pydantic import Field

from .._declare.blocks import Table
from .._declare.quantity import Quantity as Q
from .._spec.fields import Vector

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

N = Q("n", "n", "Observations", "count")
P = Q("p", "p", "Variables", "count")
ALPHA = Q("alpha", "α", "Significance level", "setting")
MU0 = Q("mu0", "μ₀", "Value under H₀", "setting", VECTOR)
MEAN = Q("mean", "x̄", "Mean vector", axes=VECTOR)
COV = Q("cov", "S", "Covariance matrix", axes=SQUARE, symmetric=True)
SD = Q("sd", "s", "Standard deviations", axes=VECTOR)
DF_ERROR = Q("df_error", "ν", "Degrees of freedom of S", "count")
DET_COV = Q("det_cov", "|S|", "Generalised variance")
F_SCALE = Q("f_scale", "T²/F", "Factor from F to T²")
REJECT = Q("reject", "reject", "Whether H₀ is rejected", "decision")
EIGENVALUES = Q("eigenvalues", "λ", "Eigenvalues of S, falling", axes=("axes",))
EIGENVECTORS = Q(
    "eigenvectors", "e", "Eigenvectors of S, as columns", axes=("variables", "axes"), sign_free=True
)
HALF_LENGTHS = Q("half_lengths", "L", "Half-lengths of the ellipsoid's axes", axes=("axes",))


def noting_range(table: Table) -> Table:
    """A table of positive values. A determinant that has underflowed must not pass for a singular matrix."""
    if all(row[-1] not in (0, math.inf) for row in table.rows):
        return table
    return replace(table, note="A value shown as 0 or ∞ is beyond the range of floating-point numbers.")
