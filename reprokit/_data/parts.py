"""What the readers of all formats give: a file's first rows, and then its blocks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from .._core.text import find_name, listed
from .dialect import Dialect
from .files import File
from .table import DataTable


@dataclass(frozen=True)
class Digest:
    file: File
    sha256: str


class Block(NamedTuple):
    """Work that any thread can do, and the fraction of the file that is read once it is done."""

    read: Callable[[], DataTable | Digest]
    fraction: float


class Reader(Protocol):
    """Reads the first file of a data set, and later parts in the same way. It can be pickled."""

    def blocks(self, file: File, names: Sequence[str], *, hashed: bool) -> Iterator[Block]:
        """These columns of each block of rows in turn and, if ``hashed``, the file's digest."""


@dataclass(frozen=True)
class Opened:
    """``sha256`` is set if ``head`` is the whole file. ``cells`` estimates the size of the whole."""

    head: DataTable
    dialect: Dialect
    reader: Reader
    cells: int
    sha256: str | None = None


def match_columns(names: Sequence[str], stored: Sequence[str], part: File) -> dict[str, str]:
    """What a later part calls each of the first part's columns."""
    found = {name: match for name in names if (match := find_name(name, stored))}
    if absent := [f"'{name}'" for name in names if name not in found]:
        raise part.error(f"this part has no column {listed(absent, last='or')}, as the first part has.")
    return found
