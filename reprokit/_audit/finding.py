"""What became of one printed number: a verdict, a query, or the reason for having neither."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from .._core.errors import Place

Verdict = Literal["agrees", "rounding", "differs"]
Basis = Literal["data", "imported", "statistic"]


@dataclass(frozen=True, kw_only=True)
class InDocument:
    """Where a number stands, as a reader would say it. Each is empty where it is not known.

    ``study`` is the study's own label, such as "2", and ``table`` that of the table's caption, such as
    "Table 1". ``section`` is the heading above the number, and ``sentence`` the whole sentence round it.
    """

    study: str = ""
    table: str = ""
    section: str = ""
    sentence: str = ""


@dataclass(frozen=True)
class Finding(InDocument):
    """``quantity`` names the cell, as in ``cov[1, 2]``, and ``printed`` is the publication's text.

    ``shown`` is the computed value to two more digits than were printed. ``cause`` is a short fixed
    name, ``explanation`` a sentence with the arithmetic, and ``root`` the earlier wrong number from
    which this one follows. ``erratum`` is the spec's text under ``known``.

    ``basis`` says what the number was compared with: a value computed from the ``data``, one
    ``imported`` from another program, or a ``statistic`` or count printed beside it. ``in_words``
    names the cell for a reader, and ``context`` quotes the document round the number. ``reason`` is
    the cause without this number's figures, which all findings of that cause share.
    """

    analysis: str
    quantity: str
    printed: str
    computed: Any
    shown: str
    verdict: Verdict
    place: Place
    where: str | None = None
    cause: str | None = None
    explanation: str | None = None
    root: str | None = None
    changes_decision: bool = False
    known: bool = False
    erratum: str | None = None
    basis: Basis = "data"
    in_words: str = ""
    context: str | None = None
    reason: str | None = None

    def fails(self, strict: bool = False) -> bool:
        """An erratum passes only while the number is in fact not right."""
        if self.known:
            return self.verdict == "agrees"
        if self.verdict == "rounding":
            return strict or self.changes_decision
        return self.verdict == "differs"


@dataclass(frozen=True)
class Query(InDocument):
    """A question for the author: the words name a result that was computed, but the digits are others.

    The number may be a slip, or come from a slightly different analysis. ``reason`` gives the likeliest
    explanation in whole sentences, and queries with the same one are shown together. A query that is
    ``known`` is settled. The other fields mean what they do in a ``Finding``.
    """

    analysis: str
    quantity: str
    printed: str
    computed: Any
    shown: str
    place: Place
    reason: str
    in_words: str = ""
    context: str | None = None
    known: bool = False
    erratum: str | None = None
    basis: Basis = "data"


@dataclass(frozen=True)
class Unchecked(InDocument):
    """A number in a document that looks like a result and got no verdict.

    ``is_test`` marks a test's, and ``in_table`` a cell of a table. None is ``stale``, since a result
    that is out of date is a finding or a query.
    """

    printed: str
    place: Place
    reason: str
    context: str
    is_test: bool = False
    in_table: bool = False
    stale: ClassVar[bool] = False

    @property
    def is_gap(self) -> bool:
        """Whether it keeps the audit from a full pass."""
        return self.is_test or self.in_table


# Whatever an audit lists for one printed number.
Entry = Finding | Query | Unchecked
