"""The one model of a table, whatever its format: rows of cells under heads, with a caption and notes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ..text import Span
from .values import Value
from .wording import label_kind

# In place of a label or a head that could not be told. A row without any has the label of the row above.
UNKNOWN = "…"

_SIZE = re.compile(
    r"[,;:]? ?[(\[]?(?<![^\W\d])[nN] ?= ?(?P<n>[0-9]{1,3}(?:[, ][0-9]{3})+|[0-9]+)(?![0-9]|[.,][0-9])[)\]]?"
)
_DF = re.compile(
    r"(?:(?<=\b[Ft])|(?<=χ²))_? ?\(([0-9]{1,6}(?:\.[0-9]+)?)(?:, ?([0-9]{1,6}(?:\.[0-9]+)?))?\)$"
)
# Markdown that a report's table has failed to render.
_BOLD = re.compile(r"^\*\*([^*]+)\*\*")
_FOOTNOTE = re.compile(
    r"(?:\^\(?[a-z](?:, ?[a-z])*\)?|[ᵃᵇᶜᵈ*∗†‡§¶]+"
    r"|(?:(?<=[^\W\d]{2})(?<!ΔR)|(?<=\b[pPnN])|(?<=[0-9)\]]))[⁰¹²³⁴-⁹]+)$"
)


@dataclass(frozen=True)
class Label:
    """The words that name a row or head a column, as printed. A listing's have no ``span``."""

    printed: str
    span: Span | None = None

    @cached_property
    def text(self) -> str:
        """Without the mark of a footnote, and without the n or the degrees of freedom that it states."""
        printed = "" if self.printed == UNKNOWN else _BOLD.sub(r"\1", self.printed)
        return _DF.sub("", _SIZE.sub("", _FOOTNOTE.sub("", printed))).strip(" ,:")

    @cached_property
    def name(self) -> str:
        """The form in which statistics are looked up. The square of "Wald χ²" is no mark of a footnote."""
        return self.printed if label_kind(self.printed) and not label_kind(self.text) else self.text

    @property
    def kind(self) -> str | None:
        return label_kind(self.name)

    @property
    def footnote(self) -> str:
        found = _FOOTNOTE.search(self.printed)
        return found[0].strip("^()") if found else ""

    @property
    def size(self) -> Span | None:
        """Where it states its n, as "Placebo (n = 45)" does."""
        return next(iter(self._spans(_SIZE)), None)

    @property
    def df(self) -> list[Span]:
        """Where it states degrees of freedom, as "F(1, 40)" does."""
        return self._spans(_DF)

    def _spans(self, pattern: re.Pattern[str]) -> list[Span]:
        found = pattern.search(self.printed)
        if not found or not self.span:
            return []
        groups = (k for k, group in enumerate(found.groups(), 1) if group)
        return [(self.span[0] + found.start(k), self.span[0] + found.end(k)) for k in groups]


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
