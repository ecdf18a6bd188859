"""A check of a simulated paper, held against what is known of each number."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import reprokit

from .paper import Paper, Printed

FLAGS = ("differs", "queried")


@dataclass(frozen=True)
class Score:
    """Each number's verdict is agrees, differs, queried or unchecked. Only the data can make it agree."""

    verdicts: Mapping[Printed, str]

    @classmethod
    def of(
        cls, paper: Paper, findings: Iterable[reprokit.Finding], queries: Iterable[reprokit.Query]
    ) -> Score:
        given = {(each.place.line, each.place.column): "queried" for each in queries}
        for each in findings:
            if each.fails() or each.basis == "data":
                given[each.place.line, each.place.column] = "differs" if each.fails() else "agrees"
        verdicts = {}
        for number in paper.typeset()[1]:
            own = (given[at] for column in number.columns if (at := (number.line, column)) in given)
            verdicts[number] = next(own, "unchecked")
        return cls(verdicts)

    def counts(self, *, deposited: bool = True) -> Counter[str]:
        """The verdicts in the passages that have no error, and whose data are deposited or are not."""
        return Counter(
            verdict
            for number, verdict in self.verdicts.items()
            if not number.passage.error and bool(number.passage.habits) == deposited
        )

    @property
    def error(self) -> str:
        """The kind of error that was planted, if one was."""
        return next((number.passage.error for number in self.verdicts if number.passage.error), "")

    @property
    def fate_of_error(self) -> str:
        """The gravest flag in the error's passage. With none, it has passed if a wrong number agrees."""
        own = {number: verdict for number, verdict in self.verdicts.items() if number.passage.error}
        passed = any(verdict == "agrees" and number.is_wrong for number, verdict in own.items())
        return next((each for each in FLAGS if each in own.values()), "passed" if passed else "unchecked")


def checked(paper: Paper, folder: Path) -> Score:
    document, data = paper.write(folder)
    run = reprokit.check(document, *data)
    return Score.of(paper, run.audit, run.queries)
