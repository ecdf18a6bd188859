"""What the methods with a model formula share."""

from __future__ import annotations

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field

from ..._core.errors import SpecError
from ..._declare.job import Job
from ..._spec.fields import Alpha, Names, Number, Options
from ...stats._linear.model import TYPES
from ...stats._linear.tokens import tokenise
from ...stats._sandwich import Vcov

SQUARE = ("responses", "responses")
BETA = ("coefficients", "responses")

Formula: TypeAlias = Annotated[
    str, Field(description="The model in R's syntax, as in cbind(y1, y2) ~ a * factor(b).")
]
Row: TypeAlias = list[Number] | dict[str, Number]
# One row of weights, or a list of rows. Text comes last, so that a list of numbers is a row.
Weights: TypeAlias = Annotated[Row | list[Row | str] | str, Field(union_mode="left_to_right")]


def as_type(value: Any) -> Any:
    """A type of sums of squares as a number, however it is written."""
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


class ModelOptions(Options):
    formula: Formula
    type: Annotated[
        Literal[1, 2, 3], BeforeValidator(as_type), Field(description="The type of the sums of squares.")
    ] = 2
    hypotheses: Annotated[
        dict[str, HypothesisOptions],
        Field(description="Named tests, each of terms, contrasts among group means or coefficients."),
    ] = Field(default={})
    post_hoc: Annotated[
        dict[
            str, Annotated[Literal["tukey", "holm", "bonferroni", "scheffe", "none"], BeforeValidator(_lower)]
        ],
        Field(description="The terms whose means are compared in pairs, each with its adjustment."),
    ] = Field(default={})
    levels: Annotated[
        dict[str, Names], Field(description="The order of a factor's levels, the baseline first.")
    ] = Field(default={})
    alpha: Alpha = 0.05


class RegressionOptions(ModelOptions):
    weights: Annotated[str | None, Field(description="The column of weights, as in R's lm.")] = None
    vcov: Annotated[
        Vcov | None,
        BeforeValidator(_lower),
        Field(description="The covariance of the coefficients: classical by default, or with cluster hc1."),
    ] = None
    cluster: Annotated[
        str | None,
        Field(description="The column whose levels are the independent units, for clustered errors."),
    ] = None
    absorb: Annotated[
        Names | None,
        Field(description="Columns whose levels each have a fixed effect, which is not estimated."),
    ] = None


class AnovaOptions(ModelOptions):
    within: Annotated[
        dict[str, Names],
        Field(
            description="Factors that vary across the responses, with their levels; the last varies fastest."
        ),
    ] = Field(default={})
    simple_effects: Annotated[
        dict[str, Names],
        Field(description="Terms, each with the factors at every level of which it is tested."),
    ] = Field(default={})
    trends: Annotated[Names | None, Field(description="The factors whose polynomial trends are tested.")] = (
        None
    )


class ManovaOptions(AnovaOptions):
    approximation: Annotated[
        Literal["r", "sas", "exact"],
        BeforeValidator(_lower),
        Field(description="Whose F approximations give the p-values, or the exact distributions."),
    ] = "r"


def arguments_of(options: ModelOptions) -> dict[str, Any]:
    """The keyword arguments of the library's function."""
    hypotheses = {name: dict(each) for name, each in options.hypotheses.items()}
    return {name: value for name, value in options if name != "formula" and value is not None} | {
        "hypotheses": hypotheses
    }


def formula_of(job: Job[Any]) -> str:
    """The formula. ``variables`` says only what its dot stands for, and is not ignored in silence."""
    formula: str = job.options.formula
    if job.common.variables and all(token.kind != "dot" for token in tokenise(formula)):
        raise SpecError(
            "the formula names this analysis's columns, and 'variables' only limits what a dot in it stands "
            "for. Remove 'variables'.",
            option="variables",
        )
    if getattr(job.options, "within", None) and "cbind" not in formula:
        job.source.require_wide()
    return formula
