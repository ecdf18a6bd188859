"""The ``discriminant`` method."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..._core.steps import Steps
from ..._declare import words as w
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.words import Words, words
from ..._spec.fields import Alpha, Number, Options
from ...stats._projections.discriminant import discriminant
from ...stats._result import Result
from .._common import ALPHA, COV, N, P
from ._search import DISCRIMINANT
from ._sections import discriminant_section
from ._words import CUMULATIVE, SHARE


class DiscriminantOptions(Options):
    group: Annotated[str, Field(description="The column that tells the groups apart.")]
    prior: Annotated[
        Literal["proportional", "equal"] | list[Number] | dict[str, Number],
        Field(description="The groups' prior probabilities: a list in order, a mapping by name, or a rule."),
    ] = "proportional"
    alpha: Alpha = 0.05


def compute(job: Job[DiscriminantOptions]) -> Result:
    return discriminant(job.source, **dict(job.options))


def alternatives(job: Job[DiscriminantOptions], result: Result) -> Iterator[Alternative]:
    steps, sizes = result.steps, result["groups.n"]
    proportional, balanced = job.options.prior == "proportional", sizes.min() == sizes.max()

    @cache
    def with_prior(prior: str) -> Result:
        return compute(job.with_options(prior=prior))

    def elsewhere(constants_with_prior: bool) -> Steps:
        """These programs take equal priors unless told otherwise, and weigh the functions by size."""
        own, by_size = with_prior("equal") if proportional else result, with_prior("proportional")
        values = {"_weights": by_size["prior"]} | ({"scores": by_size["scores"]} if "scores" in own else {})
        if not constants_with_prior and np.ptp(own["prior"]) == 0:
            values["classifier.constants"] = own["classifier.constants"] - np.log(own["prior"])
        return own.steps.replace(values)

    if not (proportional and balanced):
        other = "equal" if proportional else "proportional"
        yield Alternative("prior", f"{other} priors", lambda: with_prior(other))
        name = "equal priors" if proportional else "functions that weigh the groups by size"
        yield Alternative("prior", name, lambda: elsewhere(True), ("spss", "stata"))
    name = "equal priors, left out of the constants" if proportional else "SAS's functions and constants"
    yield Alternative("prior", name, lambda: elsewhere(False), ("sas",))
    if "leave_one_out.error" in result:
        apparent = {"leave_one_out.classification": result["classification"]}
        yield Alternative(
            "validation", "each row left in the fit that classifies it", lambda: steps.replace(apparent)
        )


def suggest(columns: Columns) -> Iterator[Suggestion]:
    for group in columns.groups if columns.measures else ():
        yield Suggestion(
            "separation", "Which measures tell the groups apart, and how well?", {"group": group}
        )


def _errors(prefix: str, how: str, under: tuple[Words, ...]) -> list[Q]:
    table = ("groups", "predicted groups")
    counts = (
        *w.N,
        *words("predicted group membership; classification results; confusion matrix; predicted; classified"),
    )
    right = words("correctly classified; accuracy; hit rate; correct")
    wrong = words("error rate; error; misclassified; misclassification rate; APER")
    return [
        Q(
            f"{prefix}classification",
            "counts",
            f"Rows by true and predicted group{how}",
            "count",
            table,
            words=counts,
            under=under,
        ),
        Q(
            f"{prefix}rates",
            "shares",
            f"Shares of each true group, by predicted group{how}",
            axes=table,
            words=words("percent; %; row %"),
            under=under,
        ),
        Q(
            f"{prefix}accuracy",
            "accuracy",
            f"Share of the rows that are classified correctly{how}",
            words=right,
            under=under,
        ),
        Q(
            f"{prefix}error",
            "error",
            f"Share of the rows that are misclassified{how}",
            words=wrong,
            under=under,
        ),
    ]


_GROUPS, _FUNCTIONS, _ROOTS = ("groups",), ("functions",), ("roots",)
_WEIGHTS = ("variables", "functions")
_RAW = words(
    "coefficients of linear discriminants; canonical discriminant function coefficients; "
    "raw canonical coefficients; scaling; coefficients; LD"
)
_STANDARDISED = words(
    "standardised coefficients; standardized coefficients; standardized canonical discriminant function "
    "coefficients; pooled within-class standardized canonical coefficients"
)
_CLASSIFIER = words(
    "classification function coefficients; classification functions; linear discriminant function"
)
_CONSTANT = words("constant; intercept; cons")

METHOD = Method(
    name="discriminant",
    title="Discriminant analysis",
    summary="Fisher's linear discriminant functions, the tests of how many are needed, and how well the "
    "linear rule classifies the rows. The functions are numbered from 1.",
    example="group: Species",
    options=DiscriminantOptions,
    quantities=[
        N,
        P,
        ALPHA,
        Q(
            "prior",
            "prior",
            "Prior probabilities",
            axes=_GROUPS,
            words=words("prior; priors; prior probabilities of groups; prior probability"),
        ),
        Q("groups.n", "n", "Observations in each group", "count", _GROUPS, words=(*w.N, "total")),
        Q(
            "groups.mean",
            "x̄",
            "The groups' means",
            axes=("groups", "variables"),
            words=(*w.MEAN, "group means"),
        ),
        replace(COV, description="Pooled covariance matrix"),
        Q(
            "coefficients",
            "a",
            "Coefficients, for scores of pooled variance 1",
            axes=_WEIGHTS,
            sign_free=True,
            words=_RAW,
        ),
        Q(
            "constants",
            "constant",
            "The constants that centre the scores",
            axes=_FUNCTIONS,
            directed=True,
            words=_CONSTANT,
        ),
        Q(
            "standardised",
            "a s",
            "Coefficients × pooled SD",
            axes=_WEIGHTS,
            sign_free=True,
            words=_STANDARDISED,
        ),
        Q(
            "structure",
            "r",
            "Correlations of variables and functions within groups",
            axes=_WEIGHTS,
            sign_free=True,
            words=words(
                "structure; structure matrix; canonical structure; "
                "pooled within canonical structure; canonical loadings"
            ),
        ),
        Q(
            "centroids",
            "centroids",
            "The groups' mean scores",
            axes=("groups", "functions"),
            sign_free=True,
            words=words(
                "centroids; functions at group centroids; group centroids; "
                "class means on canonical variables; group means on canonical variables"
            ),
        ),
        Q(
            "singular_values",
            "√F",
            "Ratio of the SDs between and within groups",
            axes=_FUNCTIONS,
            words=words("singular values; svd"),
        ),
        Q("shares", "share", "Each function's share of the separation", axes=_FUNCTIONS, words=SHARE),
        Q("cumulative", "cumulative", "Cumulative shares", axes=_FUNCTIONS, words=CUMULATIVE),
        Q(
            "classifier.coefficients",
            "S⁻¹x̄",
            "Coefficients of each group's classification score",
            axes=("variables", "groups"),
            words=_CLASSIFIER,
            under=(_CLASSIFIER,),
        ),
        Q(
            "classifier.constants",
            "constant",
            "Its constant, with the logarithm of the prior",
            axes=_GROUPS,
            words=_CONSTANT,
            under=(_CLASSIFIER,),
        ),
        Q("canonical.eigenvalues", "λ", "Eigenvalues of E⁻¹H", axes=_ROOTS, words=w.EIGENVALUE),
        Q(
            "canonical.correlations",
            "r",
            "Canonical correlations",
            axes=_ROOTS,
            words=words("canonical correlation; canon cor; canon corr; CanR"),
        ),
        Q(
            "wilks",
            "Λ",
            "Wilks' Λ of the roots from each one on",
            "statistic",
            _ROOTS,
            words=(*w.WILKS, "likelihood ratio"),
        ),
        Q(
            "chi2",
            "χ²",
            "Bartlett's approximation",
            "statistic",
            _ROOTS,
            distribution="chi2",
            df=("df",),
            p_value="p_value",
            decision="reject",
            words=w.CHI2,
        ),
        Q("df", "df", "Degrees of freedom", "count", _ROOTS, kind="df", words=w.DF),
        *p_value(axes=_ROOTS),
        Q("reject", "reject", "Whether the roots from each one on are shown not to be 0", "decision", _ROOTS),
        Q(
            "scores",
            "scores",
            "Each row's scores",
            axes=("rows", "functions"),
            sign_free=True,
            words=words("score; scores; Can; LD; discriminant scores"),
        ),
        Q(
            "posterior",
            "posterior",
            "Each row's probability of each group",
            axes=("rows", "groups"),
            words=words("posterior; posterior probability; posterior probability of membership"),
        ),
        *_errors("", "", ()),
        *_errors(
            "leave_one_out.",
            ", with each row left out",
            (words("leave-one-out; cross-validated; cross-validation; LOO; jackknifed; holdout"),),
        ),
    ],
    compute=compute,
    section=discriminant_section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=DISCRIMINANT,
)
