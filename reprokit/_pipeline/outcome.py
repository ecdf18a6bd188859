"""Everything that running a spec produces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._audit.finding import Finding, Unchecked
from .._core.text import counted
from .._data.dataset import Dataset
from .._declare.job import Job
from .._declare.method import Method
from .._declare.view import View
from .._spec.model import Spec
from ..stats._result import Result

if TYPE_CHECKING:
    from .._document.text import Document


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
    """Counts of verdicts. ``known`` are the errata among those that differ.

    ``imported`` and ``self_checked`` count those of the ``checked`` numbers that were not recomputed
    from data. ``unchecked`` is None without a document.
    """

    checked: int
    agree: int
    rounding: int
    differ: int
    known: int
    failing: int
    imported: int = 0
    self_checked: int = 0
    unchecked: int | None = None

    @classmethod
    def of(cls, findings: Sequence[Finding], strict: bool = False) -> Tally:
        verdicts = [finding.verdict for finding in findings]
        bases = [finding.basis for finding in findings]
        return cls(
            len(findings),
            verdicts.count("agrees"),
            verdicts.count("rounding"),
            verdicts.count("differs"),
            sum(finding.known and finding.verdict == "differs" for finding in findings),
            sum(finding.fails(strict) for finding in findings),
            bases.count("imported"),
            bases.count("statistic"),
        )

    def __str__(self) -> str:
        unchecked = "" if self.unchecked is None else f"; {self.unchecked:,} not checked"
        if not self.checked:
            return f"no printed numbers checked{unchecked}" if unchecked else "no printed numbers to check"
        parts = [counted(self.agree, "agrees", "agree")]
        if self.rounding:
            parts.append(f"{self.rounding:,} off by rounding")
        parts.append(
            counted(self.differ, "differs", "differ") + (f" ({self.known:,} known)" if self.known else "")
        )
        kinds = {"imported, not recomputed": self.imported, "without data": self.self_checked}
        bases = "; ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
        checked = f"{counted(self.checked, 'printed number')} checked{f' ({bases})' if bases else ''}"
        return f"{checked}: {', '.join(parts)}{unchecked}"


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
    def untied_documents(self) -> list[str]:
        """The documents in which no number could be tied to an analysis, though there are data."""
        tied = {finding.place.file for finding in self.findings if finding.basis != "statistic"}
        return [
            each.file
            for each in self.documents
            if (self.analyses or self.spec.data) and each.file not in tied
        ]

    def tally(self, strict: bool = False) -> Tally:
        """``failing`` counts also what fails without a verdict: stale results, and untied documents."""
        tally = Tally.of(self.findings, strict)
        if not self.documents:
            return tally
        silent = sum(each.stale or (strict and each.is_test) for each in self.unchecked)
        failing = tally.failing + silent + len(self.untied_documents)
        return replace(tally, failing=failing, unchecked=len(self.unchecked))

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
