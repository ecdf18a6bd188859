"""The audit as a report shows it: in words, grouped, and cut to a length that can be read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from .._audit.finding import Finding
from .._audit.grouping import by_cause
from .._pipeline.outcome import Outcome
from .layout import Part
from .review.quoting import Locator
from .tables import disagreements

_BASIS = {"data": "", "imported": "imported, not recomputed", "statistic": "checked only against itself"}
_LEAD_IN = 24


class Room(NamedTuple):
    """The most rows of each list, and of the findings or results that share one cause or reason.

    Beyond ``parts`` studies and tables, those in which nothing was checked are only named.
    """

    disagreements: int
    agreements: int
    unchecked: int
    alike: int
    parts: int = 12


_ON_PAPER = Room(60, 150, 40, 12)
_ON_SCREEN = Room(1_000, 2_000, 1_000, 200)


@dataclass(frozen=True)
class Row:
    """A number that does not agree. ``name`` is the spec's, and empty if ``words`` are the same."""

    finding: Finding
    words: str
    name: str
    where: str
    basis: str
    quote: str


@dataclass(frozen=True)
class Cause:
    """Rows with one explanation. ``more`` counts those for which there was no room."""

    rows: Sequence[Row]
    more: int
    explanation: str
    fails: bool


def audit_context(outcome: Outcome, titles: Mapping[str, str], for_pdf: bool) -> dict[str, Any]:
    """What the templates know of the audit. ``titles`` take the place of the analyses' names."""
    room = _ON_PAPER if for_pdf else _ON_SCREEN
    locator = Locator(outcome.documents)
    differing = disagreements(outcome.findings)
    agreeing = [each for each in outcome.findings if each.verdict == "agrees" and not each.known]
    causes = list(_causes(differing, room, locator))
    part, headings, note = _agreements(agreeing[: room.agreements], locator, titles, for_pdf)
    tally = outcome.tally
    audit = {
        "status": outcome.status(),
        "tally": tally,
        "bases": {each.basis for each in outcome.findings},
        "differing": len(differing),
        "gravest": [_row(each, locator) for each in differing[: 6 if len(differing) == 6 else 5]],
        "causes": causes,
        "differing_left_out": len(differing) - sum(len(each.rows) + each.more for each in causes),
        "agreeing": len(agreeing),
        "agreeing_left_out": len(agreeing) - len(part.rows),
        "agreements": part,
        "headings": headings,
        "note": note,
    }
    return {
        "audit": audit,
        "room": room,
        "audited": bool(outcome.findings or outcome.documents),
        "tally": tally,
    }


def _causes(findings: Sequence[Finding], room: Room, locator: Locator) -> Iterator[Cause]:
    left = room.disagreements
    for group in by_cause(findings):
        if left <= 0:
            return
        shown = group.findings[: min(left, room.alike)]
        left -= len(shown)
        yield Cause(
            [_row(each, locator) for each in shown],
            len(group.findings) - len(shown),
            group.explanation or "",
            any(each.fails() for each in group.findings),
        )


def _row(finding: Finding, locator: Locator) -> Row:
    place = locator.position(finding) if finding.context else ""
    return Row(
        finding,
        finding.in_words or finding.quantity,
        _spec_name(finding),
        ", ".join(part for part in (_source(finding), place) if part),
        _BASIS[finding.basis],
        "".join(piece.text for piece in locator.quote([finding])),
    )


def _spec_name(finding: Finding) -> str:
    """A number that was checked against itself belongs to no analysis, so no spec has a name for it."""
    named = finding.in_words not in ("", finding.quantity) and finding.basis != "statistic"
    return finding.quantity if named else ""


def _lead_in(finding: Finding, locator: Locator) -> str:
    """The words that end in the number, which tell one p-value from another where neither has a name."""
    for before, piece in pairwise(locator.quote([finding])):
        if piece.is_number:
            return f"“…{before.text[-_LEAD_IN:].lstrip('…')}{piece.text}”"
    return ""


def _source(finding: Finding) -> str:
    return ": ".join(part for part in (finding.analysis, finding.where) if part)


def _agreements(
    findings: Sequence[Finding], locator: Locator, titles: Mapping[str, str], for_pdf: bool
) -> tuple[Part, dict[int, str], str]:
    """One table, the heading above each row that starts a group, and the notes that its rows point to.

    This table has most of a PDF's cells, each of which takes time, so there the two names share one.
    """
    explained = by_cause([each for each in findings if each.explanation])
    marks = {id(each): f" [{i}]" for i, group in enumerate(explained, 1) for each in group.findings}
    quoted = any(each.context for each in findings)

    def cells(words: str, name: str, place: str, *numbers: str) -> list[str]:
        names = [" · ".join(filter(None, (words, name)))] if for_pdf else [words, name]
        return [*names, *([place] if quoted else []), *numbers]

    rows: list[list[str]] = []
    headings = {}
    groups: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    for each in findings:
        groups[titles.get(each.analysis) or _source(each), _BASIS[each.basis]].append(each)
    for (source, basis), group in groups.items():
        headings[len(rows)] = f"{source} ({basis})" if source and basis else source or basis.capitalize()
        for each in group:
            words = (each.in_words or each.quantity) + marks.get(id(each), "")
            place = locator.position(each) if each.context else ""
            rows.append(
                cells(
                    words,
                    _spec_name(each) or _lead_in(each, locator),
                    place,
                    _minus(each.printed),
                    _minus(each.shown),
                )
            )
    header = cells("Quantity", "Its name in a spec", "Where", "Printed", "Computed")
    note = " ".join(f"[{i}] {group.explanation}" for i, group in enumerate(explained, 1))
    # The quantities are unlike, so the numbers are set flush right and not on their decimal marks.
    headers = [(text, j >= len(header) - 2) for j, text in enumerate(header)]
    return Part([], headers, [[(text, None) for text in row] for row in rows]), headings, note


def _minus(text: str) -> str:
    return text if "e" in text.lower() else text.replace("-", "−")
