"""What the methods with a model formula share."""

from __future__ import annotations

from typing import Annotated, Any, TypeAlias

from pydantic import Field

from ..._core.errors import SpecError
from ..._declare.job import Job
from ..._spec.fields import Number
from ...stats._linear.tokens import tokenise

SQUARE = ("responses", "responses")
BETA = ("coefficients", "responses")

Formula: TypeAlias = Annotated[
    str, Field(description="The model in R's syntax, as in cbind(y1, y2) ~ a * factor(b).")
]
Row: TypeAlias = list[Number] | dict[str, Number]
# One row of weights, or a list of rows. Text comes last, so that a list of numbers is a row.
Weights: TypeAlias = Annotated[Row | list[Row | str] | str, Field(union_mode="left_to_right")]


def formula_of(job: Job[Any]) -> str:
    """The formula. ``variables`` says only what its dot stands for, and is not ignored in silence."""
    formula: str = job.options.formula
    if job.common.variables and all(token.kind != "dot" for token in tokenise(formula)):
        raise SpecError(
            "the formula names this analysis's columns, and 'variables' only limits what a dot in it stands "
            "for. Remove 'variables'.",
            option="variables",
        )
    return formula
