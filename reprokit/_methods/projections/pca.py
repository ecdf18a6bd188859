"""The ``pca`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from ..._core.steps import Steps
from ..._declare import words as w
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.words import words
from ..._spec.fields import Options
from ...stats._projections.pca import above_the_mean, ordered_rotation, pca
from ...stats._projections.varimax import rough_varimax, varimax
from ...stats._result import Result
from .._common import COV, MEAN, SD, SQUARE, VECTOR, N, P
from ._search import PCA
from ._sections import pca_section
from ._words import CUMULATIVE, SHARE


class PcaOptions(Options):
    scale: Annotated[
        bool, Field(description="Whether to analyse the correlation matrix, and not the covariance matrix.")
    ] = False
    components: Annotated[
        int | None,
        Field(
            ge=1,
            description="How many to keep: by default all, or to rotate those above the mean eigenvalue.",
        ),
    ] = None
    rotation: Annotated[Literal["none", "varimax"], Field(description="How the loadings are rotated.")] = (
        "none"
    )


def compute(job: Job[PcaOptions]) -> Result:
    return pca(job.source, **dict(job.options))


def alternatives(job: Job[PcaOptions], result: Result) -> Iterator[Alternative]:
    steps, options = result.steps, job.options

    def changing(**keys: Any) -> Result:
        return compute(job.with_options(**keys))

    other = "covariance" if options.scale else "correlation"
    yield Alternative(
        "scale", f"the components of the {other} matrix", lambda: changing(scale=not options.scale)
    )
    if not options.scale:
        shrunk = {"cov": result["cov"] * (1 - 1 / result["n"])}
        yield Alternative(
            "divisor", "divisor n for n − 1, as princomp has it", lambda: steps.replace(shrunk), ("r",)
        )
    if options.rotation == "none":
        unit = {"loadings": result["eigenvectors"], "communalities": result["communalities"]}
        name = "loadings that are the unit eigenvectors"
        yield Alternative("loadings", name, lambda: steps.replace(unit), ("r", "stata"))
        if options.components is None and above_the_mean(result) < len(result["component_sd"]):
            yield Alternative(
                "components",
                "only the components above the mean eigenvalue",
                lambda: changing(components=above_the_mean(result)),
                ("spss",),
            )
        return
    yield Alternative(
        "rotation", "varimax of the unit eigenvectors, not normalised", lambda: _stata(steps), ("stata",)
    )
    name = "varimax stopped at a gain of 10⁻⁵"
    yield Alternative(
        "rotation", name, lambda: _rotated(steps, rough_varimax(result["loadings"])), ("r", "jasp")
    )
    yield Alternative(
        "rotation",
        "varimax without Kaiser's normalisation",
        lambda: _rotated(steps, varimax(result["loadings"], normalise=False)),
    )


def _rotated(steps: Steps, rotation: Any) -> Steps:
    return steps.replace({"rotation": ordered_rotation(steps, rotation)})


def _stata(steps: Steps) -> Steps:
    vectors = steps["eigenvectors"]
    rotation = ordered_rotation(steps, varimax(vectors, normalise=False))
    kept = {"communalities": steps["communalities"], "loadings": vectors}
    return steps.replace({"rotation": rotation, "rotated.loadings": vectors @ rotation, **kept})


def suggest(columns: Columns) -> Iterator[Suggestion]:
    question = "Do a few components hold most of the variance?"
    keys = {"scale": True, **({"missing": "pairwise"} if columns.incomplete else {})}
    if len(columns.measures) > 1:
        yield Suggestion("components", question, keys)
    if len(columns.measures) > 2:
        yield Suggestion("components", question, {**keys, "components": 2, "rotation": "varimax"})


_ROOTS, _KEPT, _WEIGHTS = ("roots",), ("components",), ("variables", "components")
_BARTLETT = words("Bartlett's test of sphericity; Bartlett's test; Bartlett; sphericity")
_KMO = words("KMO; Kaiser-Meyer-Olkin; Kaiser-Meyer-Olkin measure of sampling adequacy; MSA; overall MSA")
_LOADINGS = words(
    "loadings; loading; component matrix; factor pattern; component loadings; component; PC; factor"
)
_ROTATED = words("rotated; rotation; varimax; rotation sums of squared loadings; RC")
_VARIANCE = words("total; SS loadings; variance; initial eigenvalues; extraction sums of squared loadings")

METHOD = Method(
    name="pca",
    title="Principal components",
    summary="The principal components of the covariance or correlation matrix, from rows or from a summary. "
    "`roots` are all the components, and `components` those that are kept. Both are numbered from 1.",
    example="scale: true\ncomponents: 2\nrotation: varimax",
    options=PcaOptions,
    quantities=[
        N,
        P,
        Q("variables.n", "n", "Values of each variable", "count", VECTOR, words=(*w.N, "analysis n")),
        Q(
            "variables.missing",
            "missing",
            "Missing cells",
            "count",
            VECTOR,
            words=words("missing; missing n"),
        ),
        MEAN,
        SD,
        COV,
        Q("cor", "R", "Correlation matrix", axes=SQUARE, symmetric=True, words=w.CORRELATION),
        Q(
            "variances",
            "s²",
            "Variances as analysed, which are 1 with scale",
            axes=VECTOR,
            words=(*w.VARIANCE, "initial"),
        ),
        Q("total", "trace", "Total variance", words=words("total variance; trace")),
        Q("eigenvalues", "λ", "Eigenvalues, falling", axes=_ROOTS, words=(*w.EIGENVALUE, *_VARIANCE)),
        Q(
            "differences",
            "difference",
            "Each eigenvalue less the next",
            axes=("gaps",),
            words=("difference",),
        ),
        Q("shares", "share", "Each component's share of the total variance", axes=_ROOTS, words=SHARE),
        Q("cumulative", "cumulative", "Cumulative shares", axes=_ROOTS, words=CUMULATIVE),
        Q(
            "component_sd",
            "√λ",
            "Standard deviations of the components",
            axes=_KEPT,
            words=(*w.SD, "standard deviations", "sdev"),
        ),
        Q(
            "eigenvectors",
            "e",
            "Unit eigenvectors",
            axes=_WEIGHTS,
            sign_free=True,
            words=(*w.EIGENVECTOR, *words("rotation; principal components; PC; Prin; Comp")),
        ),
        Q("loadings", "L", "Loadings, the eigenvectors × √λ", axes=_WEIGHTS, sign_free=True, words=_LOADINGS),
        Q(
            "communalities",
            "h²",
            "Each variable's variance in the kept components",
            axes=VECTOR,
            words=words("communality; communalities; h2; extraction; final communality estimates"),
        ),
        Q(
            "uniquenesses",
            "u²",
            "Each variable's variance outside them",
            axes=VECTOR,
            words=words("uniqueness; u2; unexplained"),
        ),
        Q(
            "rotation",
            "T",
            "The rotation, by which the loadings are multiplied",
            axes=_KEPT * 2,
            sign_free=True,
            words=words(
                "component transformation matrix; transformation matrix; rotation matrix; rotmat; "
                "orthogonal transformation matrix"
            ),
        ),
        Q(
            "rotated.loadings",
            "LT",
            "Rotated loadings",
            axes=_WEIGHTS,
            sign_free=True,
            words=(
                *_LOADINGS,
                *words("rotated component matrix; rotated factor pattern; rotated components; RC"),
            ),
            under=(_ROTATED,),
        ),
        Q(
            "rotated.variances",
            "variance",
            "Variances of the rotated components",
            axes=_KEPT,
            words=(*_VARIANCE[:3], *w.EIGENVALUE),
            under=(_ROTATED,),
        ),
        Q(
            "rotated.shares",
            "share",
            "Their shares of the total variance",
            axes=_KEPT,
            words=SHARE,
            under=(_ROTATED,),
        ),
        Q(
            "rotated.cumulative",
            "cumulative",
            "Their cumulative shares",
            axes=_KEPT,
            words=CUMULATIVE,
            under=(_ROTATED,),
        ),
        Q("det_cor", "|R|", "Determinant of the correlation matrix", words=words("determinant; det")),
        Q(
            "bartlett.chi2",
            "χ²",
            "Bartlett's statistic of sphericity",
            "statistic",
            distribution="chi2",
            df=("bartlett.df",),
            p_value="bartlett.p_value",
            words=w.CHI2,
            under=(_BARTLETT,),
        ),
        Q(
            "bartlett.df",
            "df",
            "Degrees of freedom of Bartlett's test",
            "count",
            kind="df",
            words=w.DF,
            under=(_BARTLETT,),
        ),
        *p_value("bartlett.", " of Bartlett's test", under=(_BARTLETT,)),
        Q("kmo", "KMO", "Kaiser-Meyer-Olkin measure of sampling adequacy", words=_KMO),
        Q("variables.kmo", "KMO", "The same for each variable", axes=VECTOR, words=_KMO),
        Q(
            "scores",
            "scores",
            "Each row's scores on the unrotated components",
            axes=("rows", "components"),
            sign_free=True,
        ),
    ],
    compute=compute,
    section=pca_section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=PCA,
)
