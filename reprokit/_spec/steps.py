"""The keys of the steps that prepare a data set."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .._core.text import listed
from .fields import Names, Options

MAX_DERIVED = 1_000
MAX_STEPS = 200

VERBS = ("filter", "derive", "summarise", "recode", "join", "wide", "long")

Average = Literal["mean", "median", "sum"]
Derived = Annotated[
    dict[str, str], Field(max_length=MAX_DERIVED, description="New columns, each from an expression.")
]


class WideKeys(Options):
    """How rows of single measurements become one row for each unit."""

    id: Annotated[Names, Field(description="The column, or columns, that tell the units apart.")]
    by: Annotated[Names | None, Field(description="The column whose levels each get a column.")] = None
    values: Annotated[
        Names | None, Field(description="The measurements; by default the numbers that vary within a unit.")
    ] = None
    summarise: Annotated[Average | None, Field(description="What to make of repeated measurements.")] = None
    derive: Derived = {}  # noqa: RUF012 (pydantic copies a default)


class LongKeys(Options):
    """How columns of measurements become one row for each measurement."""

    columns: Annotated[Names, Field(description="The columns to stack.")]
    by: Annotated[
        Names, Field(description="The new column for their names, or one for each part between dots.")
    ] = ["name"]  # noqa: RUF012
    values: Annotated[
        Names, Field(description="The new column for their cells, or the stems that their names start with.")
    ] = ["value"]  # noqa: RUF012


class StepKeys(Options):
    """One step: a verb, and for some verbs ``by``."""

    filter: Annotated[str | None, Field(description="A condition that the rows to keep meet.")] = None
    derive: Derived = {}  # noqa: RUF012
    summarise: Annotated[
        dict[str, str],
        Field(max_length=MAX_DERIVED, description="The columns of a table with one row for each group."),
    ] = {}  # noqa: RUF012
    recode: Annotated[
        dict[str, dict[str, str | None]],
        Field(max_length=MAX_DERIVED, description="For each column, old values and their new ones."),
    ] = {}  # noqa: RUF012
    join: Annotated[str | None, Field(description="Another data set, whose columns are added.")] = None
    wide: Annotated[WideKeys | None, Field(description="Makes one row for each unit.")] = None
    long: Annotated[LongKeys | None, Field(description="Makes one row for each measurement.")] = None
    by: Annotated[
        Names | dict[str, str] | None,
        Field(description="The groups of filter, derive or summarise, or the keys of a join."),
    ] = None

    @model_validator(mode="after")
    def _one_verb(self) -> Self:
        verbs = [verb for verb in VERBS if getattr(self, verb)]
        if not verbs:
            raise ValueError(f"a step needs one of {listed(VERBS, last='or')}.")
        if len(verbs) > 1:
            raise ValueError(f"a step does one thing, and this has {listed(verbs)}. Make a step of each.")
        if self.join and not self.by:
            raise ValueError("a join needs 'by', the column that both data sets have.")
        if self.by is not None and verbs[0] in ("recode", "wide", "long"):
            raise ValueError(f"'by' does not group {verbs[0]}. Remove it, or move it inside wide or long.")
        if isinstance(self.by, dict) and not self.join:
            raise ValueError(f"'by' groups {verbs[0]}, so it must be a column or a list of columns.")
        return self
