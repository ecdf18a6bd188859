"""The verdict on one printed cell."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from .._core.errors import Place

Verdict = Literal["agrees", "rounding", "differs"]


@dataclass(frozen=True)
class Finding:
    """``quantity`` names the cell, as in ``cov[1, 2]``, and ``printed`` is the publication's text.

    ``shown`` is the computed value to two more digits than were printed. ``cause`` is a short fixed
    name, ``explanation`` a sentence with the arithmetic, and ``root`` the earlier wrong number from
    which this one follows. ``erratum`` is the spec's text under ``known``.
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

    def fails(self, strict: bool = False) -> bool:
        """An erratum passes only while the number is in fact not right."""
        if self.known:
            return self.verdict == "agrees"
        if self.verdict == "rounding":
            return strict or self.changes_decision
        return self.verdict == "differs"
