"""The keys of a data set."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .fields import Names, Options, Published

Missing = Literal["error", "drop"]


class Summary(Options):
    """Published statistics, which count as rounded to the digits typed."""

    n: Annotated[int, Field(ge=2, le=10**15, description="The number of observations.")]
    names: Annotated[Names | None, Field(description="The variables; V1, V2, ... by default.")] = None
    mean: Annotated[list[Published], Field(min_length=1, description="The mean vector.")]
    cov: Annotated[list[list[Published]], Field(description="The covariance matrix, with divisor n − 1.")]


class DataSpec(Options):
    """A data set: a file, or a published summary."""

    file: Annotated[str | None, Field(description="The data file, relative to the spec.")] = None
    summary: Annotated[Summary | None, Field(description="Published statistics, in place of a file.")] = None
    source: Annotated[str | None, Field(description="Where the data come from, for the report.")] = None
    names: Annotated[Names | None, Field(description="Column names, for a file with no header.")] = None
    derive: Annotated[dict[str, str], Field(description="New columns, each from an expression.")] = {}
    filter: Annotated[str | None, Field(description="A condition that the rows to keep meet.")] = None
    variables: Annotated[Names | None, Field(description="The default columns of its analyses.")] = None
    missing: Annotated[Missing, Field(description="What to do with incomplete rows.")] = "error"

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.file is not None and self.summary is not None:
            raise ValueError("a data set has a file or a summary, not both. Remove one.")
        return self
