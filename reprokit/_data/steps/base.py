"""What all steps share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..._core.errors import ReprokitError
from ..._spec.nodes import Node
from ..table import DataTable
from ..wide import Widening


@dataclass(frozen=True, eq=False)
class Setting:
    """The circumstances in which a step is applied.

    ``others`` are the tables that a join may name. Messages count the rows from ``first_row``. ``needed``
    marks the rows that a later filter will keep, outside which a derived value may be undefined.
    """

    others: Mapping[str, DataTable] = field(default_factory=dict)
    first_row: int = 1
    needed: np.ndarray | None = None


class Applied(NamedTuple):
    """A step's table, and what a reader should know beyond the step's description."""

    table: DataTable
    notes: tuple[str, ...] = ()
    widening: Widening | None = None


@dataclass(frozen=True)
class Step(ABC):
    """``node`` is the mapping of the spec that has the step's verb as a key, and ``number`` its place under
    ``steps``. They serve errors, and do not count when steps are compared."""

    verb: ClassVar[str]

    node: Node | None = field(default=None, compare=False, repr=False, kw_only=True)
    number: int | None = field(default=None, compare=False, repr=False, kw_only=True)

    def apply(self, table: DataTable, others: Mapping[str, DataTable] | None = None) -> DataTable:
        """The table after this step. ``others`` are the data sets that a join may name."""
        return self.run(table, Setting(others or {})).table

    @abstractmethod
    def run(self, table: DataTable, setting: Setting) -> Applied: ...

    @abstractmethod
    def mapping(self) -> dict[str, Any]:
        """The step as a spec writes it."""

    @property
    @abstractmethod
    def description(self) -> str:
        """One plain sentence."""

    @property
    def row_wise(self) -> bool:
        """Whether chunks of the rows can be treated apart."""
        return False

    @property
    def pools_rows(self) -> bool:
        """Whether it computes a statistic of several rows."""
        return False

    def made(self, names: Sequence[str]) -> Sequence[str]:
        """The columns whose cells it computes, in a table with the columns ``names``."""
        return ()

    def reads(self, names: Sequence[str]) -> Sequence[str]:
        """Which of the columns ``names`` it depends on."""
        return names

    @contextmanager
    def blamed(self, *path: str) -> Iterator[None]:
        """Have an error name this step, and give it the step's line unless it has one in a data file."""
        try:
            yield
        except ReprokitError as error:
            raise self.blame(error, *path) from None

    def blame(self, error: ReprokitError, *path: str) -> ReprokitError:
        prefix = f"step {self.number} ({self.verb}): " if self.number else ""
        place = error.place or (self.node.locate(self.verb, *path) if self.node else None)
        return type(error)(prefix + error.message, place, option=error.option or self.verb)

    def _freeze(self, **fields: Any) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)


def as_names(names: str | Iterable[str] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names or ())


def short(names: Sequence[str]) -> str | list[str]:
    """A list of one without its brackets."""
    return names[0] if len(names) == 1 else list(names)
