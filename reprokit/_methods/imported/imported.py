"""The ``imported`` method."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from ..._core.errors import SpecError
from ..._core.rows import Factor, Numeric
from ..._data.dataset import RowDataset
from ..._declare import words as w
from ..._declare.blocks import Block, Cell, PValue, Table
from ..._declare.job import Job
from ..._declare.method import Method
from ..._declare.quantity import Quantity as Q
from ..._declare.search import Keys, Search
from ..._declare.suggestion import Columns, Suggestion
from ..._declare.view import View
from ..._declare.words import Words, words
from ..._spec.fields import Options
from ...stats._imported.headers import kind_of
from ...stats._imported.table import MAX_ROWS, imported
from ...stats._result import Result


class ImportedOptions(Options):
    program: Annotated[
        str | None, Field(description="What wrote the table, such as 'lme4 and broom.mixed', for the report.")
    ] = None


def compute(job: Job[ImportedOptions]) -> Result:
    source, dataset = job.source, job.datasets[job.data[0]]
    if not isinstance(dataset, RowDataset) or source.streamed:
        raise SpecError(
            f"imported needs a table of results, with a row for each of at most {MAX_ROWS:,} terms.",
            option="data",
        )
    # Row names and identifiers, which other methods leave out, are what names the terms.
    names = list(source.columns() if job.common.variables else dataset.table.columns)
    (frame,) = source.frames(names, factors=names, incomplete=names)
    return imported(
        {name: _cells(column) for name, column in frame.columns.items()}, program=job.options.program
    )


def _cells(column: Factor | Numeric) -> list[str]:
    assert isinstance(column, Factor)
    return ["" if code < 0 else column.levels[code] for code in column.codes.tolist()]


def section(view: View) -> Iterator[Block]:
    rows = view.result.details["rows"]
    present = dict.fromkeys(kind for kinds in rows.values() for kind in kinds)
    declared = [each.name.removeprefix("TERM.") for each in QUANTITIES]
    kinds = [kind for kind in dict.fromkeys([*declared, *present]) if kind in present]
    if any(kind in present for kind in ("t", "z", "f", "chi2")) and "statistic" in present:
        kinds.remove("statistic")

    def cells(term: str, kind: str) -> list[Cell]:
        value = view.result.values.get(f"{term}.{kind}")
        if kind == "interval":
            return [None, None] if value is None else value.tolist()
        return [PValue(value) if value and kind.endswith("p_value") else value]

    header = [x for kind in kinds for x in (["lower", "upper"] if kind == "interval" else [kind])]
    body = [[term, *(cell for kind in kinds for cell in cells(term, kind))] for term in rows]
    note = "Each number is named by its row and its column, as TERM.estimate. Both limits are TERM.interval."
    yield Table("results", "Imported, not recomputed", ["TERM", *header], body, note=note)


def suggest(columns: Columns) -> Iterator[Suggestion]:
    kinds = {kind_of(name) for name in columns.measures}
    if "p_value" in kinds and kinds & {"se", "ss", "statistic"}:
        yield Suggestion("results", "What did the other program find?", rank=1)


def recognise(columns: Columns) -> Iterator[Keys]:
    """A table of results has an estimate or a statistic, and says how uncertain it is."""
    kinds = {kind_of(name) for name in columns.measures}
    uncertain = kinds & {"se", "p_value", "lower", "upper"}
    if columns.rows <= MAX_ROWS and uncertain and len(kinds - {None, "n", "r", "d", "g"}) > 1:
        yield {}


def _number(name: str, label: str, meaning: str, printed: Words, **more: Any) -> Q:
    return Q(f"TERM.{name}", label, f"{meaning} of TERM", words=printed, **more)


def _statistic(kind: str, label: str, printed: Words, distribution: str, *df: str) -> Q:
    relations = {
        "distribution": distribution,
        "df": tuple(f"TERM.{each}" for each in df),
        "p_value": "TERM.p_value",
    }
    return _number(
        kind,
        label,
        f"The {label} statistic",
        printed,
        role="statistic",
        directed=kind in ("t", "z"),
        **relations,
    )


_ESTIMATE = (*w.ESTIMATE, *words("γ; OR; odds ratio; IRR; HR; mean; emmean; SD; std dev; variance"))
_ADJUSTED = words("adjusted; adj; corrected; Tukey; Holm; Bonferroni; GG")

QUANTITIES = [
    _number("estimate", "estimate", "Estimate", _ESTIMATE),
    _number("difference", "difference", "Difference", w.DIFFERENCE, directed=True),
    _number("odds_ratio", "OR", "Odds ratio", words("odds ratio; OR; exp(B)")),
    _number("se", "SE", "Standard error", w.SE),
    _number("interval", "CI", "Interval", w.INTERVAL, role="interval", axes=("bounds",)),
    _number("lower", "lower", "The only finite limit, a lower one,", (*w.INTERVAL, "lower")),
    _number("upper", "upper", "The only finite limit, an upper one,", (*w.INTERVAL, "upper")),
    _number("ss", "SS", "Sum of squares", w.SS),
    _number("ms", "MS", "Mean square", w.MS),
    _number("r", "r", "Correlation", w.CORRELATION),
    _statistic("statistic", "test", (*words("statistic; Wald"), *w.T, *w.Z, *w.F, *w.CHI2), "other"),
    _statistic("t", "t", w.T, "t", "df"),
    _statistic("z", "z", (*w.Z, "Wald z"), "normal"),
    _statistic("f", "F", w.F, "f", "df1", "df2"),
    _statistic("chi2", "χ²", (*w.CHI2, "LR chisq", "Wald"), "chi2", "df"),
    _number("df", "df", "Degrees of freedom", w.DF, role="count", kind="df"),
    _number("df1", "df₁", "Numerator degrees of freedom", (*w.DF1, *w.DF), role="count", kind="df"),
    _number("df2", "df₂", "Denominator degrees of freedom", w.DF2, role="count", kind="df"),
    _number("p_value", "p", "p-value", w.P_VALUE, role="p_value"),
    _number(
        "adjusted.p_value",
        "adjusted p",
        "Adjusted p-value",
        (*w.P_VALUE, "p adj"),
        role="p_value",
        under=(_ADJUSTED,),
    ),
    _number("r_squared", "R²", "R²", w.R_SQUARED),
    _number("adjusted_r_squared", "adjusted R²", "Adjusted R²", w.ADJUSTED_R_SQUARED),
    _number("eta_squared", "η²", "η²", w.ETA_SQUARED),
    _number("partial_eta_squared", "partial η²", "Partial η²", w.PARTIAL_ETA_SQUARED),
    _number("generalised_eta_squared", "generalised η²", "Generalised η²", w.GENERALISED_ETA_SQUARED),
    _number("d", "d", "Cohen's d", w.COHEN_D, directed=True),
    _number("g", "g", "Hedges' g", words("g; Hedges' g"), directed=True),
    _number("n", "n", "Observations", w.N, role="count"),
    Q("TERM.other.COLUMN", "COLUMN", "Any other column COLUMN of TERM"),
]

METHOD = Method(
    name="imported",
    title="Imported results",
    summary="The cells of a table of results that another program wrote, with a row for each term, so that "
    "printed numbers can be audited against them. Nothing is recomputed.",
    example="program: lme4 and broom.mixed",
    options=ImportedOptions,
    quantities=QUANTITIES,
    compute=compute,
    section=section,
    r_template=Path(__file__).with_suffix(".R"),
    suggest=suggest,
    search=Search(recognise=recognise),
    basis="imported",
)
