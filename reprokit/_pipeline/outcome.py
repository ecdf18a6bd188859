"""Everything that running a spec produces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._audit.finding import Finding, Unchecked
from .._core.text import counted
from .._data.dataset import Dataset
from .._declare.job import Job
from .._declare.method import Method
from .._declare.view import View
from .._document.text import Document
from .._spec.model import Spec
from ..stats._result import Result


@dataclass(frozen=True)
class Computed:
    """One analysis. ``title`` and ``text`` have their values placed, and ``notes`` are the data's."""

    name: str
    method: Method[Any]
    job: Job[Any]
    result: Result
    notes: Sequence[str]
    title: str = ""
    text: str = ""

    @property
    def view(self) -> View:
        return self.method.view(self.result)


@dataclass(frozen=True)
class Tally:
    """Counts of verdicts. ``known`` are the errata among those that differ."""

    checked: int
    agree: int
    rounding: int
    differ: int
    known: int
    failing: int

    @classmethod
    def of(cls, findings: Sequence[Finding], strict: bool = False) -> Tally:
        verdicts = [finding.verdict for finding in findings]
        return cls(
            len(findings),
            verdicts.count("agrees"),
            verdicts.count("rounding"),
            verdicts.count("differs"),
            sum(finding.known and finding.verdict == "differs" for finding in findings),
            sum(finding.fails(strict) for finding in findings),
        )

    def __str__(self) -> str:
        if not self.checked:
            return "no printed numbers to check"
        parts = [counted(self.agree, "agrees", "agree")]
        if self.rounding:
            parts.append(f"{self.rounding:,} off by rounding")
        parts.append(
            counted(self.differ, "differs", "differ") + (f" ({self.known:,} known)" if self.known else "")
        )
        return f"{counted(self.checked, 'printed number')} checked: {', '.join(parts)}"


@dataclass(frozen=True)
class Outcome:
    spec: Spec
    title: str
    text: str
    datasets: Mapping[str, Dataset]
    analyses: Mapping[str, Computed]
    findings: Sequence[Finding]
    documents: Sequence[Document] = ()
    unchecked: Sequence[Unchecked] = ()

    @property
    def warnings(self) -> list[str]:
        """What was left out or guessed in reading the data and the documents."""
        of_data = [text for dataset in self.datasets.values() for text in dataset.warnings]
        return list(dict.fromkeys([*of_data, *(text for each in self.documents for text in each.warnings)]))

    @property
    def inputs(self) -> list[Path]:
        """The spec, and the data files and documents that were read."""
        data = (path for dataset in self.datasets.values() for path in dataset.inputs)
        return list(dict.fromkeys([Path(self.spec.file), *data, *(each.path for each in self.documents)]))

    def for_r(self) -> dict[str, tuple[Method[Any], Job[Any], Result]]:
        return {name: (each.method, each.job, each.result) for name, each in self.analyses.items()}
