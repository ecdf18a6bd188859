"""The one model of a table, whatever its format: rows of cells under heads, with a caption and notes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..text import Span
from .values import Value

_SIZE = re.compile(
    r"[,;:]? ?[(\[]?(?<![^\W\d])[nN] ?= ?(?P<n>[0-9]{1,3}(?:[, ][0-9]{3})+|[0-9]+)(?![0-9]|[.,][0-9])[)\]]?"
)
_FOOTNOTE = re.compile(
    r"(?:\^\(?[a-z](?:, ?[a-z])*\)?|[ᵃᵇᶜᵈ*∗†‡§¶]+|(?:(?<=[^\W\d]{2})|(?<=[0-9)\]]))[⁰¹²³⁴-⁹]+)$"
)


class Label(NamedTuple):
    """The words that name a row or head a column, as printed. A listing's have no ``span``."""

    printed: str
    span: Span | None = None

    @property
    def text(self) -> str:
        """Without the mark of a footnote, and without the n that it states."""
        return _SIZE.sub("", _FOOTNOTE.sub("", self.printed)).strip(" ,:")

    @property
    def footnote(self) -> str:
        found = _FOOTNOTE.search(self.printed)
        return found[0].strip("^()") if found else ""

    @property
    def size(self) -> Span | None:
        """Where it states its n, as "Placebo (n = 45)" does."""
        found = _SIZE.search(self.printed)
        if not found or not self.span:
            return None
        return self.span[0] + found.start("n"), self.span[0] + found.end("n")


@dataclass(frozen=True, eq=False)
class GridCell:
    """A cell of the body. It holds a ``value``, or else words."""

    span: Span
    text: str
    value: Value | None


@dataclass(eq=False)
class GridRow:
    """``labels`` run from the row's own outward, and each column's ``heads`` from the nearest upward.

    A row that is not ``labelled`` has the labels of the row above.
    """

    span: Span
    labels: tuple[Label, ...]
    cells: dict[int, GridCell]
    heads: Sequence[tuple[Label, ...]]
    labelled: bool = True


@dataclass(eq=False)
class Grid:
    """``corner`` is what stands over the rows' labels, and ``names`` are those labels, even of empty rows.

    ``asides`` are cells outside the body that are prose, as notes are.
    """

    span: Span
    rows: list[GridRow]
    corner: str = ""
    label: str = ""
    caption: str = ""
    notes: str = ""
    names: list[str] = field(default_factory=list)
    asides: list[Span] = field(default_factory=list)
