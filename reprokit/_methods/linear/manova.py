"""The ``manova`` method."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ..._core.steps import Steps
from ..._declare.job import Job
from ..._declare.method import Alternative, Method
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.suggestion import Columns, Suggestion
from ..._spec.fields import Alpha, Names, Options
from ...stats._criteria import CRITERION_NAMES, CRITERION_SYMBOLS
from ...stats._linear.cells import read_cells
from ...stats._linear.manova import APPROXIMATIONS, TYPES, analyse, manova
from ...stats._result import Result
from .. import _common as common
from ._manova_section import section
from ._options import BETA, SQUARE, Formula, Weights, formula_of

RESPONSES = ("responses",)
TESTED = ("TERM.responses", "TERM.responses")


def _type(value: Any) -> Any:
    spellings = {text: n for n, roman in TYPES.items() for text in (str(n), roman)}
    return spellings.get(value.upper(), value) if isinstance(value, str) else value


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


class HypothesisOptions(Options):
    terms: Annotated[Names | None, Field(description="A term, or several to test together.")] = None
    contrasts: Annotated[
        Weights | None, Field(description="Rows of weights on the group means of the one term.")
    ] = None
    coefficients: Annotated[
        Weights | None,
        Field(description="In place of terms: names of coefficients, or rows of weights on them."),
    ] = None
    responses: Annotated[
        Weights | None, Field(description="Names of responses, or rows of weights on them; all by default.")
    ] = None


class ManovaOptions(Options):
    formula: Formula
    type: Annotated[
        Literal[1, 2, 3], BeforeValidator(_type), Field(description="The type of the sums of squares.")
    ] = 2
    hypotheses: Annotated[
        dict[str, HypothesisOptions],
        Field(description="Named tests, each of terms, contrasts among group means or coefficients."),
    ] = Field(default={})
    approximation: Annotated[
        Literal["r", "sas", "exact"],
        BeforeValidator(_lower),
        Field(description="Whose F approximations give the p-values, or the exact distributions."),
    ] = "r"
    levels: Annotated[
        dict[str, Names], Field(description="The order of a factor's levels, the baseline first.")
    ] = Field(default={})
    alpha: Alpha = 0.05


QUANTITIES = [
    common.N,
    Q("p", "p", "Responses", "count"),
    common.ALPHA,
    Q("type", "type", "Type of the sums of squares", "setting"),
    Q("approximation", "approximation", "Source of the p-values: r, sas or exact", "text"),
    Q("mean", "ȳ", "Grand means", axes=RESPONSES),
    Q("e", "E", "Error sums of squares and products", axes=SQUARE, symmetric=True),
    Q("total", "T", "Total sums of squares and products", axes=SQUARE, symmetric=True),
    Q("cov", "S", "Residual covariance matrix", axes=SQUARE, symmetric=True),
    Q("df_error", "ν", "Degrees of freedom of the error", "count"),
    Q("df_model", "df", "Degrees of freedom of the model", "count"),
    Q("df_total", "df", "Total degrees of freedom", "count"),
    Q("ss_model", "SS", "Sum of squares of the model", axes=RESPONSES),
    Q("ss_error", "SS", "Sum of squares of the error", axes=RESPONSES),
    Q("ss_total", "SS", "Total sum of squares", axes=RESPONSES),
    Q("ms_error", "MS", "Mean square of the error", axes=RESPONSES),
    Q("residual_sd", "s", "Residual standard deviation", axes=RESPONSES),
    Q("r_squared", "R²", "Share of the variation that the model explains", axes=RESPONSES),
    Q("adjusted_r_squared", "adj. R²", "R² adjusted for the degrees of freedom", axes=RESPONSES),
    Q("ms_model", "MS", "Mean square of the model, with one response"),
    Q("f", "F", "Overall F of the model, with one response", "statistic"),
    *p_value("", " of the overall F"),
    Q("reject", "reject", "Whether the overall F rejects H₀", "decision"),
    Q("coefficients", "β̂", "Coefficients, with each factor's first level as its baseline", axes=BETA),
    Q("coefficients.se", "SE", "Standard errors of the coefficients", axes=BETA),
    Q("coefficients.t", "t", "t statistics of the coefficients", "statistic", BETA),
    Q("coefficients.p_value", "p", "Two-sided p-values of the coefficients", "p_value", BETA),
    Q("coefficients.log10_p", "log₁₀ p", "Base-10 logarithms of those p-values", axes=BETA),
    Q("TERM.df", "df", "Degrees of freedom of TERM", "count"),
    Q("TERM.h", "H", "Sums of squares and products of TERM", axes=TESTED, symmetric=True),
    Q("TERM.e", "E", "Error matrix of the combinations of responses in TERM", axes=TESTED, symmetric=True),
    Q("TERM.eigenvalues", "λ", "Eigenvalues of E⁻¹H for TERM, falling", axes=("roots",)),
    *(
        quantity
        for key, name in CRITERION_NAMES.items()
        for quantity in (
            Q(f"TERM.{key}", CRITERION_SYMBOLS[key], f"{name.removeprefix('the ')} of TERM", "statistic"),
            Q(f"TERM.{key}.f", "F", f"F approximation to {name} of TERM", "statistic"),
            Q(f"TERM.{key}.df1", "df₁", f"Numerator degrees of freedom for {name} of TERM", "count"),
            Q(f"TERM.{key}.df2", "df₂", f"Denominator degrees of freedom for {name} of TERM", "count"),
            *p_value(f"TERM.{key}.", f" of {name} of TERM"),
            Q(f"TERM.{key}.reject", "reject", f"Whether {name} rejects H₀ for TERM", "decision"),
            Q(f"TERM.{key}.eta_squared", "η²", f"Partial η² of TERM from {name}, an effect size"),
        )
    ),
    Q("TERM.ss", "SS", "Sum of squares of TERM, with one response"),
    Q("TERM.ms", "MS", "Mean square of TERM, with one response"),
    Q("TERM.f", "F", "F statistic of TERM, with one response", "statistic"),
    *p_value("TERM.", " of TERM, with one response"),
    Q("TERM.reject", "reject", "Whether F rejects H₀ for TERM, with one response", "decision"),
    Q("TERM.eta_squared", "η²", "Partial η² of TERM, with one response"),
    Q("TERM.means", "means", "Least-squares means of TERM", axes=("TERM.groups", "responses")),
    Q("TERM.means_se", "SE", "Standard errors of the means of TERM", axes=("TERM.groups", "responses")),
    Q(
        "TERM.estimate",
        "estimate",
        "Estimates of the contrasts in TERM",
        axes=("TERM.rows", "TERM.responses"),
    ),
    Q("TERM.se", "SE", "Standard errors of the contrasts in TERM", axes=("TERM.rows", "TERM.responses")),
]


def compute(job: Job[ManovaOptions]) -> Result:
    return manova(formula_of(job), job.source, **_arguments(job.options))


def _arguments(options: ManovaOptions) -> dict[str, Any]:
    arguments = {name: getattr(options, name) for name in ("type", "approximation", "levels", "alpha")}
    return {**arguments, "hypotheses": {name: dict(each) for name, each in options.hypotheses.items()}}


def alternatives(job: Job[ManovaOptions], result: Result) -> Iterator[Alternative]:
    options, design = job.options, result.details["design"]
    # One more pass over the rows serves all the alternatives.
    cells = cache(partial(read_cells, design.formula, job.with_options().source))

    def changed(cause: str, description: str, **changes: Any) -> Alternative:
        arguments = _arguments(options.model_copy(update=changes))
        return Alternative(cause, description, lambda: analyse(cells(), **arguments))

    on_coefficients = {
        name: HypothesisOptions(coefficients=weights.tolist(), responses=options.hypotheses[name].responses)
        for name, hypothesis in result.details["hypotheses"].items()
        if (weights := hypothesis.contrasts) is not None and weights.shape[1] == len(design.coefficients)
    }
    if on_coefficients:
        yield changed(
            "hypothesis",
            "the contrasts applied to the treatment-coded coefficients rather than to the group means",
            hypotheses=options.hypotheses | on_coefficients,
        )
    if len(design.terms) > 2:
        for other in (other for other in TYPES if other != options.type):
            yield changed("sum_of_squares", f"sums of squares of type {TYPES[other]}", type=other)
    if design.levels and (options.type == 3 or any(len(term.variables) > 1 for term in design.terms)):
        yield Alternative(
            "sum_of_squares",
            "sums of squares of type III on treatment coding, not on contrasts that sum to zero",
            lambda: analyse(cells(), **_arguments(options.model_copy(update={"type": 3})), sum_to_zero=False),
        )
    if result["p"] > 1:
        sources = {
            "r": "R's F approximation",
            "sas": "SAS's F approximation",
            "exact": "the exact distribution",
        }
        for name in (name for name in APPROXIMATIONS if name != options.approximation):
            yield changed("approximation", sources[name], approximation=name)
        yield Alternative("wrong_label", "Roy's root on the scale λ/(1 + λ)", partial(_roy_as_share, result))
    for label in list(design.levels)[:4]:
        reordered = {**design.levels, label: design.levels[label][-1:]}
        yield changed("hypothesis", f"the last level of {label} as its baseline", levels=reordered)


def _roy_as_share(result: Result) -> Steps:
    """Rencher's θ. What follows from the root is pinned, so that only the root is explained by it."""
    largest = [name for name in result.values if name.endswith(".roy") and f"{name}.df1" in result]
    pinned = {name: value for name, value in result.values.items() if name.rpartition(".")[0] in largest}
    return result.steps.replace(pinned | {name: result[name] / (1 + result[name]) for name in largest})


def suggest(columns: Columns) -> Iterator[Suggestion]:
    for group in list(columns.groups)[:1]:
        yield Suggestion(
            "groups", "Do the groups have the same means?", {"formula": columns.formula(group)}, rank=23
        )


METHOD = Method(
    name="manova",
    title="Multivariate analysis of variance",
    summary="A linear model for one or more responses, from a formula in R's syntax. Each term and each "
    "named hypothesis is tested by four criteria, or with one response by the ordinary F test.",
    example="formula: cbind(Y1, Y2) ~ Loc + Var",
    options=ManovaOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
)
