"""The keys of a data set."""

from __future__ import annotations

import codecs
import re
from collections.abc import Mapping
from decimal import Decimal
from graphlib import TopologicalSorter
from itertools import product
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from .._core.text import find_name
from .fields import DecimalMark, Names, Options, Published
from .steps import MAX_STEPS, Derived, StepKeys, WideKeys

Missing = Literal["error", "drop", "pairwise"]
ColumnType = Literal["text", "number", "date"]

ROW_KEYS = ("types", "derive", "filter", "wide", "steps", "frequencies")

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}
_NOT_CHARSETS = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined", "utf-7")
_FILE_KEYS = (
    "sheet",
    "range",
    "file_column",
    "sheet_column",
    "range_column",
    "codebook",
    "object",
    "delimiter",
    "decimal",
    "encoding",
    "skip",
    "footer",
    "header",
    "header_rows",
)


def _delimiter(value: str) -> str:
    value = _DELIMITERS.get(value.lower(), value)
    if len(value) != 1 or not value.isascii() or value.isalnum() or value in '"\r\n.+-':
        raise ValueError("write comma, semicolon, tab, pipe or space, or one other symbol in quotes.")
    return value


def _encoding(value: str) -> str:
    try:
        "a".encode(value)
        name = codecs.lookup(value).name
    except (LookupError, ValueError):
        name = "undefined"
    if name in _NOT_CHARSETS:
        raise ValueError(f"'{value}' is not an encoding. Some that are: utf-8, cp1250, cp1251, cp932, gbk.")
    return name


class CellRange(NamedTuple):
    """A rectangle of cells. Rows and columns count from 1, and both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


def cell_range(text: str) -> CellRange:
    """A range such as B3:H40, as numbers."""
    corners = re.fullmatch(r"([A-Z]{1,3})([1-9][0-9]{0,8}):([A-Z]{1,3})([1-9][0-9]{0,8})", text)
    if not corners:
        raise ValueError(f"'{text[:60]}' is not a range of cells. Give two corners, as in B3:H40.")
    left, right = (
        sum(26**i * (ord(letter) - ord("A") + 1) for i, letter in enumerate(reversed(corners[group])))
        for group in (1, 3)
    )
    cells = CellRange(int(corners[2]), left, int(corners[4]), right)
    if cells.top > cells.bottom or cells.left > cells.right:
        raise ValueError(f"{text} runs backwards. Give the top left corner first, as in B3:H40.")
    return cells


def _range(value: str) -> str:
    text = re.sub(r"[$\s]", "", value).upper()
    cell_range(text)
    return text


Range = Annotated[str, AfterValidator(_range)]


def _column_or_false(value: Any) -> Any:
    if str(value).lower() == "true":
        raise ValueError("name the column of counts, or write false to leave an SPSS file's weight unused.")
    return False if str(value).lower() == "false" else value


def _marks(value: Any) -> Any:
    """YAML reads an unquoted NULL as nothing, and that mark is known anyway."""
    return (
        [mark or "" for mark in value] if isinstance(value, list) else [value] if value is not None else None
    )


def _square(cor: list[list[Decimal]] | None) -> list[list[Decimal]] | None:
    """A correlation matrix in full. Papers mostly print one triangle."""
    if cor is None:
        return None
    p = len(cor)
    if [len(row) for row in cor] == list(range(1, p + 1)):
        cor = [[cor[max(i, j)][min(i, j)] for j in range(p)] for i in range(p)]
    if any(len(row) != p for row in cor):
        raise ValueError(
            f"cor must have {p} rows of {p}, or be the lower triangle with its diagonal of ones."
        )
    for i, j in product(range(p), repeat=2):
        cell = f"cor[{i + 1}, {j + 1}] is {cor[i][j]}"
        if abs(cor[i][j]) > 1 or (i == j and cor[i][j] != 1):
            raise ValueError(f"{cell}, but correlations lie from −1 to 1, and are 1 on the diagonal.")
        if cor[i][j] != cor[j][i]:
            raise ValueError(f"{cell} but cor[{j + 1}, {i + 1}] is {cor[j][i]}. Correct one of them.")
    return cor


class Summary(Options):
    """Published statistics, which count as rounded to the digits typed."""

    n: Annotated[int, Field(ge=2, le=10**15, description="The number of observations.")]
    names: Annotated[Names | None, Field(description="The variables; V1, V2, ... by default.")] = None
    mean: Annotated[list[Published], Field(min_length=1, description="The mean vector.")]
    cov: Annotated[
        list[list[Published]], Field(description="The covariance matrix, with divisor n − 1.")
    ] = []  # noqa: RUF012
    sd: Annotated[
        list[Published] | None, Field(description="The standard deviations, with cor in place of cov.")
    ] = None
    cor: Annotated[
        list[list[Published]] | None,
        AfterValidator(_square),
        Field(description="The correlation matrix, or its lower triangle with the diagonal."),
    ] = None

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        p = len(self.mean)
        if self.cov:
            if self.sd is not None or self.cor is not None:
                raise ValueError("a summary has cov, or sd and cor, not both. Remove one.")
        elif self.sd is None or (self.cor is None and p > 1):
            raise ValueError("a summary needs cov, or else both sd and cor.")
        elif len(self.sd) != p or len(self.cor or [1]) != p:
            raise ValueError(f"mean has {p} values, so sd must have {p}, and cor {p} rows.")
        elif min(self.sd) <= 0:
            raise ValueError(f"sd holds {min(self.sd)}, but a standard deviation must be positive.")
        return self

    @property
    def covariance(self) -> list[list[Decimal]]:
        """``cov``, or what ``sd`` and ``cor`` give."""
        if self.sd is None:
            return self.cov
        rows = zip(self.sd, self.cor or [[Decimal(1)]], strict=True)
        return [[a * b * r for b, r in zip(self.sd, row, strict=True)] for a, row in rows]


class DataSpec(Options):
    """A data set: a file, or a published summary."""

    file: Annotated[
        str | Annotated[list[str], Field(min_length=1)] | None,
        Field(
            description="The data file, relative to the spec; a list to stack; or a folder or glob of parts."
        ),
    ] = None
    summary: Annotated[Summary | None, Field(description="Published statistics, in place of a file.")] = None
    source: Annotated[str | None, Field(description="Where the data come from, for the report.")] = None
    names: Annotated[
        Names | None, Field(description="Column names, where there is no header or in its place.")
    ] = None
    types: Annotated[
        dict[str, ColumnType], Field(description="What columns hold, in place of what is detected.")
    ] = {}  # noqa: RUF012 (pydantic copies a default)
    derive: Derived = {}  # noqa: RUF012
    filter: Annotated[str | None, Field(description="A condition that the rows to keep meet.")] = None
    wide: Annotated[WideKeys | None, Field(description="Makes one row for each unit, after filter.")] = None
    steps: Annotated[
        list[StepKeys],
        Field(max_length=MAX_STEPS, description="What to do to the rows, in order, after the keys above."),
    ] = []  # noqa: RUF012
    frequencies: Annotated[
        str | bool | None,
        BeforeValidator(_column_or_false),
        Field(description="The column of how often each row counts; an SPSS file's weight by default."),
    ] = None
    variables: Annotated[Names | None, Field(description="The default columns of its analyses.")] = None
    missing: Annotated[Missing, Field(description="What to do with incomplete rows.")] = "error"
    sheet: Annotated[
        str | Annotated[list[str], Field(min_length=1)] | None,
        Field(description="A workbook's sheet, by name or by number, or a list to stack."),
    ] = None
    range: Annotated[
        Range | Annotated[list[Range] | dict[str, Range], Field(min_length=1)] | None,
        Field(description="The table's cells, such as B3:H40; a list to stack; or a mapping from labels."),
    ] = None
    file_column: Annotated[
        str | None, Field(description="A new column with each row's file name, without folder and suffix.")
    ] = None
    sheet_column: Annotated[str | None, Field(description="A new column with each row's sheet name.")] = None
    range_column: Annotated[
        str | None, Field(description="A new column with the label of each row's range.")
    ] = None
    codebook: Annotated[
        str | Annotated[list[str], Field(min_length=1)] | None,
        Field(description="A file whose words label the columns and their codes."),
    ] = None
    object: Annotated[str | None, Field(description="The data frame or matrix in an R file.")] = None
    delimiter: Annotated[
        Annotated[str, AfterValidator(_delimiter)] | None,
        Field(description="comma, semicolon, tab, pipe, space or one symbol; detected by default."),
    ] = None
    decimal: Annotated[
        DecimalMark,
        Field(description="The file's decimal mark; detected by default."),
    ] = None
    encoding: Annotated[
        Annotated[str, AfterValidator(_encoding)] | None,
        Field(description="The file's encoding, such as cp1250; detected by default."),
    ] = None
    skip: Annotated[
        Annotated[int, Field(ge=0, le=10_000)] | None,
        Field(description="How many lines lie above the table; detected by default."),
    ] = None
    footer: Annotated[
        Annotated[int, Field(ge=0, le=1_000)] | None,
        Field(description="How many lines below the table are not blank; detected by default."),
    ] = None
    header: Annotated[
        bool | None,
        Field(description="Whether the table's first line names its columns; detected by default."),
    ] = None
    header_rows: Annotated[
        Annotated[int, Field(ge=1, le=100)] | None,
        Field(description="How many rows the header has, of which the first gives the names."),
    ] = None
    row_names: Annotated[
        bool | None, Field(description="Whether the first column names the rows; detected by default.")
    ] = None
    na: Annotated[
        list[str] | None,
        BeforeValidator(_marks),
        Field(description="More marks of a missing number, and the only marks of a missing text."),
    ] = None
    na_in: Annotated[
        dict[str, Names], Field(description="Marks of a missing cell that hold in one column only.")
    ] = {}  # noqa: RUF012

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.file is not None and self.summary is not None:
            raise ValueError("a data set has a file or a summary, not both. Remove one.")
        for key in (*_FILE_KEYS, "row_names", "na", "na_in", *ROW_KEYS) if self.summary else ():
            if getattr(self, key) not in (None, {}, []):
                raise ValueError(f"'{key}' applies to rows, and a summary has none. Remove it.")
        if self.header is False and self.header_rows:
            raise ValueError("'header_rows' needs a header, and 'header' is false. Remove one.")
        return self

    @property
    def files(self) -> list[str]:
        """``file`` as a list."""
        return [self.file] if isinstance(self.file, str) else self.file or []

    @property
    def sheets(self) -> list[str]:
        """``sheet`` as a list."""
        return [self.sheet] if isinstance(self.sheet, str) else self.sheet or []

    @property
    def cells(self) -> CellRange | None:
        """``range`` as numbers, if it is a single one."""
        return cell_range(self.range) if isinstance(self.range, str) else None

    @property
    def ranges(self) -> dict[str, str]:
        """``range`` by label. A range that was given no label is its own."""
        given = [self.range] if isinstance(self.range, str) else self.range or []
        return given if isinstance(given, dict) else {text: text for text in given}

    def missing_in(self, column: str) -> list[str]:
        """What ``na_in`` gives for a column."""
        return [mark for name, marks in self.na_in.items() if find_name(name, [column]) for mark in marks]

    @property
    def codebooks(self) -> list[str]:
        """``codebook`` as a list."""
        return [self.codebook] if isinstance(self.codebook, str) else self.codebook or []


def opening_order(data: Mapping[str, DataSpec]) -> list[str]:
    """The names of the data sets, each after those that it joins. Raises CycleError if none can be first."""
    joins = {
        name: [step.join for step in keys.steps if step.join and step.join in data]
        for name, keys in data.items()
    }
    return list(TopologicalSorter(joins).static_order())
