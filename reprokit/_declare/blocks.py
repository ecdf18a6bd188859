"""The parts of a report section. All their text is plain Unicode, and is escaped where it is shown."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, TypeAlias

from .._core.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class PValue:
    """A cell that is never shown as 0."""

    p: float
    log10: float | None = None


Cell: TypeAlias = str | int | float | bool | PValue | None


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Table:
    """Numbers are aligned on the decimal mark.

    ``name`` is unique in its section, and names the exported file. ``groups`` is a row above the
    header, as (text, number of columns). The numbers of a column share their decimals unless the
    table is ``mixed``, with unlike quantities down a column.

    A report shows a long table by its most telling rows, in their own order. ``telling`` has a score
    for each row, and the highest are kept; ``telling_words`` then completes "the 20 rows ...", as in
    "that depart most from H₀". Without scores, the rows with the smallest p-values are kept, or else
    the first. ``shown`` asks for fewer rows than a report would allow.
    A wide table keeps its first columns.
    """

    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    groups: Sequence[tuple[str, int]] = ()
    note: str = ""
    mixed: bool = False
    _: KW_ONLY
    telling: Sequence[float] | Floats = ()
    telling_words: str = ""
    shown: int | None = None


@dataclass(frozen=True, eq=False)
class Matrix:
    """A matrix or a column vector in brackets. Neighbours share a line where they fit.

    A report shows a matrix of many columns as a heat map, and a long, narrow one by the rows that hold
    its largest values.
    """

    name: str
    symbol: str
    caption: str
    values: Floats
    rows: Sequence[str] = ()
    columns: Sequence[str] = ()
    _: KW_ONLY
    note: str = ""


@dataclass(frozen=True, eq=False)
class Figure:
    """A plot, which ``draw`` puts on one pair of matplotlib axes.

    ``alt`` says what it shows to a reader who cannot see it. A figure takes half the page's width
    unless it is ``wide``, and ``height`` is in inches.
    """

    name: str
    caption: str
    alt: str
    draw: Callable[[Axes], None]
    wide: bool = False
    height: float = 2.7


Block: TypeAlias = Heading | Paragraph | Table | Matrix | Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart. Lines and markers must differ
# too, for greyscale.
BLUE = "#0072b2"
RED = "#d23600"
GREEN = "#009e73"
ORANGE = "#e69f00"
PURPLE = "#cc79a7"
INK = "#222222"
GREY = "#888888"
