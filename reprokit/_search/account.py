"""A search, and what it has to tell: what was found and tried, and what would settle the rest."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from .._core.text import counted, listed
from .._data.deposit import Deposit
from .._document.read import read_document
from .._document.text import Span
from .._pipeline.outcome import Outcome
from .clues import TESTS, Scanned
from .data import open_all
from .find import find
from .shortfall import Shortfalls
from .writing import entries, spec_text

_MOST_FAULTS = 3
_NOT_FOUND = "The search found no analysis that gives it. Add that analysis to the spec, which --spec writes."


class Account:
    def __init__(self, document: Path, deposit: Deposit, stage: Callable[[str], None]) -> None:
        stage("Reading the document")
        self.reading = Scanned(read_document(document, os.path.normpath(document), None))
        tables = open_all(deposit)
        self.loaded = {each.name: each.loaded for each in tables}
        self.files = [each for each in tables if not each.cost]
        self.search = find(self.reading, tables, stage)
        self.entries = entries(self.search.adopted)
        self.loaded |= {each.plan.data.name: each.plan.data.loaded for each in self.entries}

    @property
    def effort(self) -> str:
        search = self.search
        tried = f"The search ran {counted(search.run, 'analysis', 'analyses')}"
        tried += f" and compared {counted(search.looked_up, 'further value')}" if search.looked_up else ""
        found = f"{len(self.entries):,}" if self.entries else "none"
        return f"{tried}, and found {found} whose fit is beyond chance."

    def spec(self, document: str) -> str:
        remarks = [
            f"Written by 'reprokit check'. {self.effort}",
            "Correct it where it is wrong, and run 'reprokit audit' or 'reprokit build'.",
        ]
        return spec_text(document, self.entries, self.files, remarks)

    def lines(self, outcome: Outcome) -> list[str]:
        counts = Counter(finding.analysis for finding in outcome.findings)
        lines = [self.effort]
        for each in self.entries:
            where = f", in {each.plan.data.shown}" if len(self.files) > 1 else ""
            lines.append(f"{each.name}: {each.in_words}{where} ({counted(counts[each.name], 'number')}).")
        for data in dict.fromkeys(each.plan.data for each in self.entries if "filter" in each.plan.data.keys):
            lines.append(
                f"The document leaves out {counted(data.excluded, 'row')} of {data.shown}. "
                f"It keeps those where {data.keys['filter']}."
            )
        used = {source for each in self.entries for source in each.plan.data.sources}
        idle = [data.shown for data in self.files if used and not data.sources & used]
        lines += [f"Nothing could be tied to {listed(idle)}."] if idle else []
        large = [data.shown for data in self.files if data.dataset.streamed]
        lines += (
            [f"Only the document's calls and names were tried on {listed(large)}, for its size."]
            if large
            else []
        )
        return [*lines, *(fault for data in self.files for fault in data.faults[:_MOST_FAULTS])]

    def with_reasons(self, outcome: Outcome) -> Outcome:
        """The search knows better than the spec why a test was not tied."""
        spans = {each.place.span for each in outcome.unchecked}
        shortfalls = Shortfalls(self.search.priors, self.search.adopted)
        owners = {number: statement for statement in self.reading.statements for number in statement.numbers}
        tests = [clue for clue in self.reading.clues if clue.kind in TESTS and clue.number.span in spans]
        reasons: dict[Span | None, str] = {}
        for clue in tests:
            shortfall = shortfalls.of(clue)
            for number in owners[clue.number].numbers:
                reasons[number.span] = shortfall.reason if shortfall else reasons.get(number.span, _NOT_FOUND)
        unchecked = [
            replace(each, reason=reasons.get(each.place.span, each.reason if self.entries else _NOT_FOUND))
            for each in outcome.unchecked
        ]
        return replace(outcome, unchecked=unchecked)
