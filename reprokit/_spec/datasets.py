"""The keys of a data set."""

from __future__ import annotations

import codecs
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from .fields import DecimalMark, Names, Options, Published

MAX_DERIVED = 1_000

Missing = Literal["error", "drop"]

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}
_NOT_CHARSETS = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined", "utf-7")
_FILE_KEYS = ("sheet", "object", "delimiter", "decimal", "encoding", "skip", "footer", "header")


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


def _marks(value: Any) -> Any:
    """YAML reads an unquoted NULL as nothing, and that mark is known anyway."""
    return (
        [mark or "" for mark in value] if isinstance(value, list) else [value] if value is not None else None
    )


class Summary(Options):
    """Published statistics, which count as rounded to the digits typed."""

    n: Annotated[int, Field(ge=2, le=10**15, description="The number of observations.")]
    names: Annotated[Names | None, Field(description="The variables; V1, V2, ... by default.")] = None
    mean: Annotated[list[Published], Field(min_length=1, description="The mean vector.")]
    cov: Annotated[list[list[Published]], Field(description="The covariance matrix, with divisor n − 1.")]


class DataSpec(Options):
    """A data set: a file, or a published summary."""

    file: Annotated[
        str | None, Field(description="The data file, relative to the spec; or a folder or glob of parts.")
    ] = None
    summary: Annotated[Summary | None, Field(description="Published statistics, in place of a file.")] = None
    source: Annotated[str | None, Field(description="Where the data come from, for the report.")] = None
    names: Annotated[
        Names | None, Field(description="Column names, where there is no header or in its place.")
    ] = None
    derive: Annotated[
        dict[str, str], Field(max_length=MAX_DERIVED, description="New columns, each from an expression.")
    ] = {}  # noqa: RUF012 (pydantic copies a default)
    filter: Annotated[str | None, Field(description="A condition that the rows to keep meet.")] = None
    variables: Annotated[Names | None, Field(description="The default columns of its analyses.")] = None
    missing: Annotated[Missing, Field(description="What to do with incomplete rows.")] = "error"
    sheet: Annotated[str | None, Field(description="A workbook's sheet, by name or by number.")] = None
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
    row_names: Annotated[
        bool | None, Field(description="Whether the first column names the rows; detected by default.")
    ] = None
    na: Annotated[
        list[str] | None,
        BeforeValidator(_marks),
        Field(description="More marks of a missing number, and the only marks of a missing text."),
    ] = None

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.file is not None and self.summary is not None:
            raise ValueError("a data set has a file or a summary, not both. Remove one.")
        for key in (*_FILE_KEYS, "row_names", "na", "derive", "filter") if self.summary else ():
            if getattr(self, key) not in (None, {}):
                raise ValueError(f"'{key}' applies to rows, and a summary has none. Remove it.")
        return self
