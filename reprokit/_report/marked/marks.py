"""What is marked, how each kind of mark looks, and what its note says."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from ..._audit.finding import Entry, Query, Unchecked
from ..._document.text import Document, Span
from ..wording import note


@dataclass(frozen=True)
class Kind:
    """``shape`` and ``sign`` tell the kinds apart without ``colour``, in a PDF and on a page."""

    name: str
    label: str
    meaning: str
    colour: tuple[int, int, int]
    shape: Literal["heavy frame", "thin frame", "two lines", "one line", "no line"]
    sign: str = ""

    @property
    def stands_out(self) -> bool:
        """Whether the authors are asked to act on it. The other marks recede."""
        return self in (DIFFERS, QUERY)

    @property
    def opacity(self) -> float:
        return 0.5 if self.stands_out else 0.2


DIFFERS = Kind("differs", "Differs", "not the computed value", (255, 110, 100), "heavy frame", "✗")
QUERY = Kind("query", "Query", "a question for the authors", (255, 190, 30), "thin frame", "?")
KNOWN = Kind("known", "Known erratum", "listed as known", (200, 150, 240), "two lines", "!")
ROUNDING = Kind("rounding", "Rounding", "off only by rounding", (225, 215, 60), "one line", "≈")
UNCHECKED = Kind("unchecked", "Not checked", "neither confirmed nor doubted", (175, 175, 175), "no line")
CONSISTENT = Kind("consistent", "Consistent", "with the numbers beside it", (120, 190, 255), "one line")
AGREES = Kind("agrees", "Agrees", "the computed value", (90, 205, 115), "no line")
KINDS = (DIFFERS, QUERY, KNOWN, ROUNDING, UNCHECKED, CONSISTENT, AGREES)


@dataclass(frozen=True)
class Mark:
    span: Span
    kind: Kind
    printed: str
    note: str


def marks_of(document: Document, numbers: Iterable[Entry]) -> list[Mark]:
    """In reading order, and the gravest first where one number has several."""
    marks = [
        Mark(each.place.span, _kind(each), each.printed, note(each))
        for each in numbers
        if each.place.file in document.files and each.place.span is not None
    ]
    return sorted(marks, key=lambda mark: (mark.span[0], KINDS.index(mark.kind)))


def counts(marks: Sequence[Mark]) -> dict[Kind, int]:
    """The kinds that occur, and always those whose absence is news."""
    found = Counter(mark.kind for mark in marks)
    return {kind: found[kind] for kind in KINDS if found[kind] or kind in (DIFFERS, UNCHECKED, AGREES)}


def _kind(each: Entry) -> Kind:
    if isinstance(each, Unchecked):
        return UNCHECKED
    if isinstance(each, Query):
        return KNOWN if each.known else QUERY
    if each.verdict == "agrees":
        return CONSISTENT if each.basis == "statistic" else AGREES
    return KNOWN if each.known else DIFFERS if each.fails() else ROUNDING
