"""The options, quantities and likely mistakes that the T² methods share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from ..._declare.job import Job
from ..._declare.method import Alternative
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import Role, p_value
from ..._spec.fields import Alpha, Number, Options
from ...stats._result import Result
from .. import _common as common
from .._common import INTERVALS, SQUARE, VECTOR, Mu0

KIND_NAMES = {"t2": "T²", "bonferroni": "Bonferroni", "t": "t", "chi2": "χ²"}
# Only the t points are looked up as they stand. The other two multipliers are roots of critical values.
_ROLES: dict[str, Role] = {"t2": "critical", "bonferroni": "quantile", "t": "quantile", "chi2": "critical"}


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


QUANTITIES = [
    common.N,
    common.P,
    common.ALPHA,
    common.MU0,
    common.MEAN,
    common.COV,
    Q("cov_inverse", "S⁻¹", "Inverse of the covariance matrix", axes=SQUARE, symmetric=True),
    common.SD,
    Q("se", "SE", "Standard errors of the means", axes=VECTOR),
    common.DF_ERROR,
    Q("distance2", "D²", "Squared Mahalanobis distance from μ₀, an effect size"),
    Q("discriminant", "a", "Weights S⁻¹(x̄ − μ₀) of the combination that departs most from H₀", axes=VECTOR),
    Q("t2", "T²", "Hotelling's statistic", "statistic"),
    Q("f", "F", "Equivalent F statistic", "statistic"),
    common.F_SCALE,
    Q("df1", "df₁", "Numerator degrees of freedom", "count"),
    Q("df2", "df₂", "Denominator degrees of freedom", "count"),
    *p_value(),
    Q("critical", "c²", "Critical value of T²", "critical"),
    Q("f_critical", "F(α)", "Critical value of F", "quantile"),
    common.REJECT,
    Q("chi2.critical", "χ²(α)", "Large-sample critical value of T²", "quantile"),
    *p_value("chi2.", " of the large-sample test"),
    Q("chi2.reject", "reject", "Whether the large-sample test rejects H₀", "decision"),
    Q("wilks", "|Σ̂|/|Σ̂₀|", "Wilks' lambda", "statistic"),
    Q("likelihood_ratio", "Λ", "Likelihood ratio", "statistic"),
    common.DET_COV,
    Q("det_sigma", "|Σ̂|", "Determinant of the estimate of Σ, with divisor n"),
    Q("det_sigma0", "|Σ̂₀|", "Determinant of the estimate of Σ under H₀, with divisor n"),
    Q("det_sscp", "|nΣ̂|", "Determinant of the sums of squares and products"),
    Q("det_sscp0", "|nΣ̂₀|", "Determinant of the sums of squares and products about μ₀"),
    common.EIGENVALUES,
    common.EIGENVECTORS,
    Q("radius", "c/√n", "Radius of the confidence ellipsoid, in standard deviations"),
    common.HALF_LENGTHS,
    Q("axis_ratio", "L₁/Lₚ", "Ratio of the longest axis to the shortest"),
    *(
        Q(
            f"multiplier.{kind}",
            name,
            f"Multiplier of the standard error in {name} intervals",
            _ROLES[kind],
            VECTOR if kind == "bonferroni" else (),
        )
        for kind, name in KIND_NAMES.items()
    ),
    *(
        Q(f"intervals.{kind}", f"{name} intervals", f"{name} intervals", "interval", INTERVALS)
        for kind, name in KIND_NAMES.items()
    ),
    Q("NAME.estimate", "NAME", "Estimate of the combination NAME"),
    Q("NAME.se", "SE", "Standard error of the combination NAME"),
    Q(
        "NAME.multiplier.bonferroni",
        "Bonferroni",
        "Bonferroni multiplier of the combination NAME",
        "quantile",
    ),
    *(
        Q(f"NAME.intervals.{kind}", f"{name} interval", f"{name} interval of NAME", "interval", ("bounds",))
        for kind, name in KIND_NAMES.items()
    ),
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
