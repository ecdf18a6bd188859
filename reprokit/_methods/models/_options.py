"""The options that the models share."""

from __future__ import annotations

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field

from ..._core.errors import SpecError
from ..._declare.job import Job
from ..._spec.fields import Names
from ..linear._options import as_type

Weights: TypeAlias = Annotated[str | None, Field(description="The column of the rows' weights.")]
Cluster: TypeAlias = Annotated[
    str | None, Field(description="The column by whose levels the standard errors are clustered.")
]
TestType: TypeAlias = Annotated[
    Literal[1, 2, 3], BeforeValidator(as_type), Field(description="The type of the terms' tests.")
]
Levels: TypeAlias = Annotated[
    dict[str, Names], Field(description="The order of a factor's levels, the baseline first.")
]


def arguments_of(job: Job[Any]) -> dict[str, Any]:
    """The arguments of the library's function. ``variables`` only limits what a dot stands for."""
    if job.common.variables and "." not in job.options.formula.replace("~", " ").replace("+", " ").split():
        raise SpecError("the formula names this analysis's columns. Remove 'variables'.", option="variables")
    return dict(job.options) | {"data": job.source}
