"""What an opened deposit holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ..dataset import RowDataset
from ..deposit_entry import DepositEntry
from ..loading import Loaded
from ..table import DataTable

Language = Literal["R", "R Markdown", "SPSS", "Stata", "SAS"]


@dataclass(frozen=True)
class Script:
    file: str
    language: Language
    text: str


@dataclass(frozen=True, eq=False)
class DepositTable:
    """A table that a spec opens with these ``keys``. ``name`` is short, and no other table has it.

    ``titles`` say which study it is: its folders, file and sheet, and the titles above it. ``files`` are
    named as in the deposit's entries. A table that is stacked from others has a ``source_column`` that says
    where each row is from, and names as its ``parts`` those that are also on offer alone. Give ``loaded`` to
    ``open_dataset`` to spare it the reading. It is None if the data are streamed.
    """

    name: str
    keys: Mapping[str, Any]
    dataset: RowDataset
    titles: tuple[str, ...]
    files: tuple[str, ...]
    loaded: Loaded | None
    source_column: str | None = None
    parts: tuple[str, ...] = ()

    @property
    def table(self) -> DataTable:
        """Of streamed data, the first rows."""
        return self.dataset.table


@dataclass(frozen=True)
class Deposit:
    entries: Sequence[DepositEntry]
    tables: Sequence[DepositTable]
    scripts: Sequence[Script]
