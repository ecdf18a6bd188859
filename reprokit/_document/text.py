"""A document as one text, cut into blocks, whose every character can be traced to its place."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from .._core.errors import Place

Span: TypeAlias = tuple[int, int]
Role: TypeAlias = Literal["", "caption", "note"]


class Box(NamedTuple):
    """A rectangle on a 1-based page of a PDF, in points from the page's bottom left corner."""

    page: int
    left: float
    bottom: float
    right: float
    top: float


@dataclass(frozen=True)
class TableCell:
    """A cell that a format marks as one. It may reach over several ``columns`` and ``rows``.

    ``indent`` is how far its text is set in, in about the width of a space.
    """

    span: Span
    columns: int = 1
    rows: int = 1
    header: bool = False
    indent: int = 0


@dataclass(frozen=True)
class Block:
    """A stretch of the text.

    ``lines`` keep their line breaks and their horizontal alignment, and may be prose or tables: they
    are a program's output, a plain text, or one column of a PDF's page. ``code`` is a program's
    input. A ``table`` or a ``matrix`` of mathematics has ``cells``, row by row, as HTML has them:
    a position that another cell reaches over has no cell of its own. A paragraph has a ``role``
    where its format says that it is the caption or a note of the table beside it.
    """

    kind: Literal["heading", "paragraph", "lines", "code", "table", "matrix"]
    span: Span
    cells: Sequence[Sequence[TableCell]] = ()
    role: Role = ""


@dataclass(frozen=True, eq=False)
class Document:
    """``file`` is the name that messages use, and ``blocks`` are in reading order.

    In ``text`` mathematics is plain Unicode: raised digits and signs are superscript characters, any
    other superscript follows ^, and a subscript follows _, in round brackets if it holds a comma or a
    space, as in η_p² and F_(2, 33). ``warnings`` say what could not be read, such as pictures.
    ``included`` has the files that it includes, by the names that places in them have.
    """

    file: str
    path: Path
    format: str
    content: bytes
    text: str
    blocks: Sequence[Block]
    place: Callable[[Span], Place]
    boxes: Callable[[Span], Sequence[Box]] = lambda span: ()
    warnings: Sequence[str] = ()
    included: Mapping[str, Path] = field(default_factory=dict)

    @property
    def files(self) -> tuple[str, ...]:
        """The names that a place in it may have."""
        return self.file, *self.included

    def __getitem__(self, span: Span) -> str:
        return self.text[span[0] : span[1]]
