"""How much of each study and table was checked."""

from __future__ import annotations

from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from ..._audit.finding import Entry, Finding, Query
from ..._pipeline.outcome import Outcome
from .quoting import study_name

_OTHER = "Other text"


class Coverage(NamedTuple):
    """The numbers of one table, or of one study's text. Each is counted once."""

    part: str
    agree: int = 0
    consistent: int = 0
    rounding: int = 0
    differ: int = 0
    queried: int = 0
    unchecked: int = 0

    @property
    def total(self) -> int:
        return sum(self[1:])

    @property
    def checked(self) -> int:
        return self.total - self.unchecked


def coverage(outcome: Outcome) -> list[Coverage]:
    """In the order of the documents, but with typed numbers and the text outside any study last."""
    order = {file: position for position, each in enumerate(outcome.documents) for file in each.files}

    def position(entry: Entry) -> tuple[int, tuple[int, ...]]:
        return order.get(entry.place.file, len(order)), entry.place.span or ()

    def part(entry: Entry) -> str:
        if entry.place.file not in order:
            return "Numbers typed into the spec"
        file = Path(entry.place.file).name if len(outcome.documents) > 1 else ""
        study = study_name(entry.study)
        if entry.table:
            return ", ".join(filter(None, (file, entry.table)))
        return ", ".join(filter(None, (file, study))) or (_OTHER if has_studies else "Text")

    entries = sorted(outcome.entries, key=position)
    has_studies = any(each.study for each in entries)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for entry in entries:
        counts[part(entry)][_column(entry)] += 1
    return [Coverage(name, **counts[name]) for name in sorted(counts, key=lambda name: name == _OTHER)]


def _column(entry: Entry) -> str:
    if not isinstance(entry, Finding):
        return "queried" if isinstance(entry, Query) else "unchecked"
    if entry.verdict == "agrees":
        return "consistent" if entry.basis == "statistic" else "agree"
    return "differ" if entry.verdict == "differs" else "rounding"
