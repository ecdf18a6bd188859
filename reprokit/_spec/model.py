"""The keys of a spec, and the spec once it is checked."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from .datasets import DataSpec, Missing
from .documents import Documents
from .fields import DecimalMark, Names, Options
from .nodes import Node

Software = Literal["r", "sas", "spss", "stata", "statsmodels", "jasp"]


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _usable_names(values: dict[str, str]) -> dict[str, str]:
    for name in (name for name in values if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", name)):
        raise ValueError(
            f"'{name}' cannot name a value. Start with a letter, and use letters, digits, - and _"
        )
    return values


class Front(Options):
    """The top-level keys, apart from data and analyses."""

    title: Annotated[str | None, Field(description="The report's title.")] = None
    source: Annotated[str | None, Field(description="The publication that is audited.")] = None
    document: Annotated[
        Documents,
        Field(description="The publication's file, whose numbers are read and audited; or a list of them."),
    ] = []  # noqa: RUF012 (pydantic copies a default)
    author: Annotated[Names | None, Field(description="The report's author, or a list of them.")] = None
    date: Annotated[str | None, Field(description="The date to print; the clock is never read.")] = None
    text: Annotated[str | None, Field(description="Markdown; {ANALYSIS.QUANTITY} places a value.")] = None
    values: Annotated[
        dict[str, str],
        AfterValidator(_usable_names),
        Field(description="Texts by name, with values placed as in text, for a manuscript to include."),
    ] = {}  # noqa: RUF012
    decimal: Annotated[
        DecimalMark,
        Field(description="The decimal mark of printed numbers and summaries, where it is ambiguous."),
    ] = None
    paper: Annotated[
        Literal["a4", "letter"], BeforeValidator(_lower), Field(description="The PDF's page size.")
    ] = "a4"


class Common(Options):
    """The keys of every analysis, apart from its method's options and printed."""

    method: Annotated[str, Field(description="The method; 'reprokit methods' lists them.")]
    data: Annotated[
        Names | None, Field(description="The data set; optional when there is one that no other joins.")
    ] = None
    title: Annotated[str | None, Field(description="The section's heading.")] = None
    text: Annotated[str | None, Field(description="Markdown; {QUANTITY} places a value.")] = None
    variables: Annotated[
        Names | None, Field(description="The columns to analyse; by default every numeric one.")
    ] = None
    missing: Annotated[Missing | None, Field(description="What to do with incomplete rows.")] = None
    filter: Annotated[
        str | None, Field(description="A condition that its rows meet, besides the data set's filter.")
    ] = None
    software: Annotated[
        Software | None,
        BeforeValidator(_lower),
        Field(description="Whose definitions the printed numbers follow."),
    ] = None


@dataclass(frozen=True)
class Analysis:
    name: str
    common: Common
    options: Options
    data: tuple[str, ...]
    node: Node

    @property
    def printed(self) -> Node | None:
        return self.node.child("printed")


@dataclass(frozen=True)
class Spec:
    """``file`` is the spec's path as the user gave it, and ``content`` its bytes."""

    file: str
    folder: Path
    content: bytes
    front: Front
    data: Mapping[str, DataSpec]
    analyses: Mapping[str, Analysis]
    node: Node

    @property
    def stem(self) -> str:
        return Path(self.file).stem

    @property
    def files(self) -> list[str]:
        """The data files and documents, as the spec names them."""
        data = (file for keys in self.data.values() for file in keys.files)
        return [*data, *(keys.file for keys in self.front.document)]
