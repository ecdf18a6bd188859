"""A claim: one printed cell, typed in a spec or found in a document."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from .._core.errors import Place
from .._declare.quantity import Quantity
from .._spec.numbers import Mark, Printed
from .conventions import Convention
from .reference import Reference

Stated: TypeAlias = Printed | bool | frozenset[int] | str


@dataclass(frozen=True)
class Group:
    """Numbers printed in one place. ``number`` tells apart groups that read alike.

    ``software`` is the program that printed them, in place of the analysis's own ``software``.
    ``convention`` is one that they are known to follow. Their cells are then those of its result.
    Numbers ``in_prose`` were each copied by themselves, and need not all have been shortened alike.
    """

    number: int
    where: str | None = None
    known: str | None = None
    decimal: Mark | None = None
    software: str | None = None
    convention: Convention | None = None
    in_prose: bool = False


@dataclass(frozen=True, eq=False)
class Claim:
    """One printed cell. ``label`` is its name as findings spell it, and ``text`` is as printed.

    ``context`` quotes the document round the number. ``named`` has the label of each dimension whose
    position was given by name, and ``row_labels`` that of each row, for a list of rows given by label.
    """

    cell: Reference
    quantity: Quantity
    label: str
    text: str
    stated: Stated
    place: Place
    group: Group
    context: str | None = None
    named: Mapping[int, str] = field(default_factory=dict)
    row_labels: Mapping[int, str] = field(default_factory=dict)

    @property
    def printed(self) -> Printed:
        assert isinstance(self.stated, Printed)
        return self.stated

    def row_name(self, row: int) -> str:
        return self.row_labels.get(row, str(row))
