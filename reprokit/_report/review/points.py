"""The findings as points to put to the authors: by weight, with each cause and each sentence given once."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeGuard

from ..._audit.finding import Entry, Finding, Query
from ..._core.errors import Place
from ..._core.text import counted, listed
from ..._pipeline.outcome import Outcome
from ..wording import comparison, computed_name, opening, remarks
from .quoting import Locator, Piece, quoted_text

_MOST_ROUNDED = 4


class Line(NamedTuple):
    """One number: both values, what was computed, and whatever is particular to it."""

    comparison: str
    name: str
    remarks: str


class Passage(NamedTuple):
    """One sentence, or one row of a table."""

    place: Place
    where: str
    quote: Sequence[Piece]
    lines: Sequence[Line]


@dataclass(frozen=True)
class Point:
    """Numbers that have one ``cause``, or else that stand in one sentence."""

    passages: Sequence[Passage]
    cause: str
    in_brief: str

    @property
    def size(self) -> int:
        return sum(len(each.lines) for each in self.passages)


class Weight(NamedTuple):
    name: str
    heading: str
    points: Sequence[Point]


def by_weight(outcome: Outcome, locator: Locator) -> list[Weight]:
    """The weights that occur, the gravest first."""
    errors = _groups([each for each in outcome.findings if each.fails()])
    decisive = [group for group in errors if any(_is_decisive(each) for each in group)]
    others = [group for group in errors if not any(_is_decisive(each) for each in group)]
    known: list[Entry] = [each for each in outcome.findings if each.known and each.verdict == "differs"]
    known += [each for each in outcome.queries if each.known]
    weights = {
        ("decisive", "Errors that change a conclusion"): decisive,
        ("errors", "Other errors" if decisive else "Errors"): others,
        ("queries", "Queries"): _groups([each for each in outcome.queries if not each.known]),
        ("known", "Already known"): _groups(known),
    }
    return [
        Weight(name, heading, [_point(group, locator) for group in groups])
        for (name, heading), groups in weights.items()
        if groups
    ]


def rounding_line(findings: Sequence[Finding], locator: Locator) -> str:
    if not findings:
        return ""
    examples = (f"{each.printed} for {each.shown} ({locator.position(each)})" for each in findings)
    count = counted(len(findings), "number is", "numbers are")
    return f"{count} off only by rounding: {listed(examples, _MOST_ROUNDED)}."


def _is_decisive(entry: Entry) -> bool:
    return isinstance(entry, Finding) and entry.changes_decision


def _cause(entry: Entry) -> Hashable:
    """What the numbers of one cause have in common. It is None if the cause is this number's own."""
    if isinstance(entry, Finding):
        return (entry.reason, entry.erratum) if entry.reason and not entry.root else None
    return entry.reason, entry.erratum if isinstance(entry, Query) else None


def _passage_of(entry: Entry) -> Hashable:
    return entry.place.file, entry.place.page, quoted_text(entry) or id(entry)


def _groups(entries: Sequence[Entry]) -> list[list[Entry]]:
    """A number that was computed from a wrong one goes with it."""
    shared = Counter(map(_cause, entries))
    sources = {(each.analysis, each.quantity): each for each in entries if isinstance(each, Finding)}
    groups: dict[Hashable, list[Entry]] = defaultdict(list)
    for entry in entries:
        lead = sources.get((entry.analysis, entry.root or ""), entry) if _follows(entry) else entry
        cause = _cause(lead)
        groups[cause if cause and shared[cause] > 1 else _passage_of(lead)].append(entry)
    return list(groups.values())


def _follows(entry: Entry) -> TypeGuard[Finding]:
    return isinstance(entry, Finding) and entry.root is not None


def _point(group: Sequence[Entry], locator: Locator) -> Point:
    leads = [each for each in group if not _follows(each)]
    is_shared = len(leads) > 1 and len(set(map(_cause, leads))) == 1 and _cause(leads[0]) is not None
    passages: dict[Hashable, list[Entry]] = defaultdict(list)
    for entry in group:
        passages[_passage_of(entry)].append(entry)

    def line(entry: Entry) -> Line:
        with_cause = not is_shared or _follows(entry)
        values = opening(entry) if with_cause else comparison(entry)
        return Line(values, computed_name(entry), remarks(entry, with_cause=with_cause))

    cause = ""
    if is_shared:
        lead = leads[0]
        count = f"One cause explains these {len(leads):,} numbers. " if isinstance(lead, Finding) else ""
        cause = f"{count}{lead.reason}"
    return Point(
        [
            Passage(each[0].place, locator.where(each[0]), locator.quote(each), [line(one) for one in each])
            for each in passages.values()
        ],
        cause,
        comparison(group[0]) + (f", and {len(group) - 1:,} more." if len(group) > 1 else "."),
    )
