"""The audit as a report shows it: in words, grouped, and cut to a length that can be read."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .._audit.finding import Finding, Unchecked
from .._audit.grouping import by_cause
from .._core.errors import Place
from .._core.text import listed, shortened
from .._pipeline.outcome import Outcome
from .layout import Part
from .tables import disagreements

_BASIS = {"data": "", "imported": "imported, not recomputed", "statistic": "checked only against itself"}
_LONGEST_QUOTE = 300
_LEAD_IN = 24
# Numbers within this many characters of each other are in one context.
_NEAR = 30


class Room(NamedTuple):
    """The most rows of each list, and of the findings or results that share one cause or reason."""

    disagreements: int
    agreements: int
    unchecked: int
    alike: int


_ON_PAPER = Room(60, 150, 40, 12)
_ON_SCREEN = Room(1_000, 2_000, 1_000, 200)


class Quote(NamedTuple):
    """A document's words, split at the number if that can be told from the others in them."""

    before: str
    number: str = ""
    after: str = ""


@dataclass(frozen=True)
class Row:
    """A number that does not agree. ``name`` is the spec's, and empty if ``words`` are the same."""

    finding: Finding
    words: str
    name: str
    where: str
    basis: str
    quote: Quote | None


@dataclass(frozen=True)
class Cause:
    """Rows with one explanation. ``more`` counts those for which there was no room."""

    rows: Sequence[Row]
    more: int
    explanation: str
    fails: bool


class Passage(NamedTuple):
    """Results that were not checked and stand together."""

    place: str
    printed: str
    size: int
    quote: Quote


@dataclass(frozen=True)
class Reason:
    """Results that were not checked for one reason."""

    text: str
    count: int
    shown: Sequence[Passage]
    more: int


def audit_context(outcome: Outcome, for_pdf: bool) -> dict[str, Any]:
    """What the templates know of the audit."""
    room = _ON_PAPER if for_pdf else _ON_SCREEN
    several = len(outcome.documents) > 1
    differing = disagreements(outcome.findings)
    agreeing = [each for each in outcome.findings if each.verdict == "agrees" and not each.known]
    causes = list(_causes(differing, room, several))
    reasons = list(_reasons(outcome.unchecked, room, several))
    part, headings, note = _agreements(agreeing[: room.agreements], several, for_pdf)
    tally = outcome.tally
    audit = {
        "status": outcome.status(),
        "gaps": outcome.gaps,
        "queries": outcome.queries,
        "deposit": outcome.deposit,
        "tally": tally,
        "bases": {each.basis for each in outcome.findings},
        "differing": len(differing),
        "gravest": [_row(each, several) for each in differing[: 6 if len(differing) == 6 else 5]],
        "causes": causes,
        "differing_left_out": len(differing) - sum(len(each.rows) + each.more for each in causes),
        "agreeing": len(agreeing),
        "agreeing_left_out": len(agreeing) - len(part.rows),
        "agreements": part,
        "headings": headings,
        "note": note,
        "untied": [Path(file).name for file in outcome.unmatched_documents],
        "stale": _quotes([each for each in outcome.unchecked if each.stale], several),
        "unchecked": len(outcome.unchecked),
        "reasons": reasons,
        "unchecked_left_out": len(outcome.unchecked) - sum(each.count for each in reasons),
    }
    return {
        "audit": audit,
        "audited": bool(outcome.findings or outcome.documents),
        "tally": tally,
        "disagreements": differing,
        "agreements": part,
        "agreement_headings": headings,
        "agreement_note": note,
    }


def _causes(findings: Sequence[Finding], room: Room, several: bool) -> Iterator[Cause]:
    left = room.disagreements
    for group in by_cause(findings):
        if left <= 0:
            return
        shown = group.findings[: min(left, room.alike)]
        left -= len(shown)
        yield Cause(
            [_row(each, several) for each in shown],
            len(group.findings) - len(shown),
            group.explanation or "",
            any(each.fails() for each in group.findings),
        )


def _row(finding: Finding, several: bool) -> Row:
    place = _place(finding.place, several) if finding.context else ""
    return Row(
        finding,
        finding.in_words or finding.quantity,
        _spec_name(finding),
        ", ".join(part for part in (_source(finding), place) if part),
        _BASIS[finding.basis],
        _quote(finding.context, finding.printed) if finding.context else None,
    )


def _spec_name(finding: Finding) -> str:
    """A number that was checked against itself belongs to no analysis, so no spec has a name for it."""
    named = finding.in_words not in ("", finding.quantity) and finding.basis != "statistic"
    return finding.quantity if named else ""


def _lead_in(finding: Finding) -> str:
    """The words that end in the number, which tell one p-value from another where neither has a name."""
    quote = _quote(finding.context or "", finding.printed)
    return f"“…{quote.before[-_LEAD_IN:].lstrip('…')}{quote.number}”" if quote.number else ""


def _source(finding: Finding) -> str:
    return ": ".join(part for part in (finding.analysis, finding.where) if part)


def _place(place: Place, with_file: bool) -> str:
    within = f"page {place.page}" if place.page else f"line {place.line}" if place.line else ""
    return ", ".join(part for part in (Path(place.file).name if with_file else "", within) if part)


def _quote(context: str, printed: str | None) -> Quote:
    text = shortened(" ".join(context.split()), _LONGEST_QUOTE)
    found = list(re.finditer(rf"(?<![\d.]){re.escape(printed)}(?!\.?\d)", text)) if printed else []
    if len(found) != 1:
        return Quote(text)
    return Quote(text[: found[0].start()], found[0][0], text[found[0].end() :])


def _agreements(
    findings: Sequence[Finding], several: bool, for_pdf: bool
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
        groups[_source(each), _BASIS[each.basis]].append(each)
    for (source, basis), group in groups.items():
        headings[len(rows)] = f"{source} ({basis})" if source and basis else source or basis.capitalize()
        for each in group:
            words = (each.in_words or each.quantity) + marks.get(id(each), "")
            place = _place(each.place, several) if each.context else ""
            rows.append(
                cells(
                    words, _spec_name(each) or _lead_in(each), place, _minus(each.printed), _minus(each.shown)
                )
            )
    header = cells("Quantity", "Its name in a spec", "Where", "Printed", "Computed")
    note = " ".join(f"[{i}] {group.explanation}" for i, group in enumerate(explained, 1))
    # The quantities are unlike, so the numbers are set flush right and not on their decimal marks.
    headers = [(text, j >= len(header) - 2) for j, text in enumerate(header)]
    return Part([], headers, [[(text, None) for text in row] for row in rows]), headings, note


def _minus(text: str) -> str:
    return text if "e" in text.lower() else text.replace("-", "−")


def _reasons(unchecked: Sequence[Unchecked], room: Room, several: bool) -> Iterator[Reason]:
    """Reasons that fail the audit come first, then those that hold back a test, and then the commonest."""
    by_reason: dict[str, list[Unchecked]] = defaultdict(list)
    for each in sorted(unchecked, key=lambda each: (not each.stale, not each.is_test)):
        by_reason[each.reason].append(each)
    ranked = sorted(
        by_reason.values(), key=lambda group: (not group[0].stale, not group[0].is_test, -len(group))
    )
    ranked = ranked[: room.unchecked // 2]
    for group in ranked:
        shown = _quotes(group, several)[: min(room.alike, room.unchecked // len(ranked))]
        yield Reason(group[0].reason, len(group), shown, len(group) - sum(each.size for each in shown))


def _quotes(unchecked: Sequence[Unchecked], several: bool) -> list[Passage]:
    """The numbers of one clause or row are quoted together."""
    runs: list[list[Unchecked]] = []
    for each in unchecked:
        if runs and _together(runs[-1][0], each):
            runs[-1].append(each)
        else:
            runs.append([each])
    return [
        Passage(
            _place(run[0].place, several),
            listed((each.printed for each in run), 8),
            len(run),
            _quote(run[0].context, run[0].printed if len(run) == 1 else None),
        )
        for run in runs
    ]


def _together(first: Unchecked, other: Unchecked) -> bool:
    one, two = first.place, other.place
    near = bool(one.span and two.span and 0 < two.span[1] - one.span[0] <= _NEAR)
    return _place(one, True) == _place(two, True) and (near or first.context == other.context)
