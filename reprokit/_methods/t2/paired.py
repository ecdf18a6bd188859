"""The ``paired`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator, Field

from ..._core.errors import SpecError
from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.suggestion import Columns, Suggestion
from ..._spec.fields import one_or_more
from ...stats._result import Result
from ...stats._t2.one_sample import paired
from ._quantities import DIFFERENCE_QUANTITIES, MEASURE_QUANTITIES, T2Options, alternatives
from ._search import PAIRED
from ._section import section

ColumnNames = Annotated[list[str], BeforeValidator(one_or_more), Field(min_length=1)]


class PairedOptions(T2Options):
    first: Annotated[ColumnNames, Field(description="The columns of the first measurement.")]
    second: Annotated[
        ColumnNames, Field(description="The columns that are subtracted from them, in the same order.")
    ]


def compute(job: Job[PairedOptions]) -> Result:
    source, options = job.source, job.options
    if job.common.variables:
        raise SpecError(
            "paired takes its columns from first and second. Remove variables.", option="variables"
        )
    first = [source.column(name, "first") for name in options.first]
    second = [source.column(name, "second") for name in options.second]
    return paired(first, second, data=source.moments(list(dict.fromkeys(first + second))), **options.shared())


def suggest(columns: Columns) -> Iterator[Suggestion]:
    if half := len(columns.measures) // 2:
        keys = {"first": list(columns.measures[:half]), "second": list(columns.measures[-half:])}
        yield Suggestion("pairs", "Do two measurements of the same cases differ?", keys)


METHOD = Method(
    name="paired",
    title="Paired comparison",
    summary="The one-sample test of the differences first − second, for two measurements of each unit.",
    example="first: [bod_a, ss_a]\nsecond: [bod_b, ss_b]",
    options=PairedOptions,
    quantities=[*DIFFERENCE_QUANTITIES, *MEASURE_QUANTITIES],
    compute=compute,
    section=section,
    alternatives=alternatives,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=PAIRED,
)
