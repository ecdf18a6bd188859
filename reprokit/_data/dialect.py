"""How a file is written, as detected or as the spec says."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

from .._spec.datasets import CellRange

if TYPE_CHECKING:
    from .detect.blocks import Block

Format: TypeAlias = Literal[
    "text", "xlsx", "xls", "ods", "parquet", "stata", "spss", "por", "sas", "xport", "rds", "rda"
]


@dataclass(frozen=True)
class Dialect:
    """``delimiter`` is one character, and a space stands for any run of blanks.

    ``skip`` counts the lines above the header, or above the first row if there is no header. ``na``
    lists the marks of a missing cell that occur. ``plain`` says that R's ``read.table`` reads the same
    table given these settings alone: no thousands separators, percent signs, footer or the like.
    ``has_code`` says that an R file holds, or may hold, something that R could run on opening it.
    ``cells`` is the spec's range. Without one, ``blocks`` are what the sheet was divided into, and
    ``has_aside`` says that there are cells beside the table. ``header_lines`` are those of a joined header.
    ``positions`` has each column's place among the cells, and the ``untidy`` columns have dates, or cells
    that had to be cleaned.
    """

    format: Format = "text"
    gzip: bool = False
    encoding: str = "utf-8"
    delimiter: str = ","
    decimal: str = "."
    skip: int = 0
    header: bool = True
    row_names: bool = False
    na: tuple[str, ...] = ()
    sheet: str | None = None
    cells: CellRange | None = None
    object: str | None = None
    plain: bool = True
    has_code: bool = False
    blocks: tuple[Block, ...] = field(default=(), compare=False)
    has_aside: bool = False
    header_lines: tuple[int, ...] = ()
    positions: Mapping[str, int] = field(default_factory=dict, compare=False)
    untidy: frozenset[str] = field(default=frozenset(), compare=False)
