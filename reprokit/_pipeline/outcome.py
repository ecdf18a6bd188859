"""Everything that running a spec produces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._audit.finding import Entry, Finding, Query, Unchecked
from .._core.text import counted
from .._spec.model import Spec
from ..stats._result import Result
from .phrases import Phrase
from .status import Status, Tally

if TYPE_CHECKING:
    from .._data.dataset import Dataset
    from .._data.deposit_entry import DepositEntry
    from .._declare.job import Job
    from .._declare.method import Method
    from .._declare.view import View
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
class Outcome:
    """``account`` says in sentences what a search established, and what would help it most."""

    spec: Spec
    title: str
    text: str
    datasets: Mapping[str, Dataset]
    analyses: Mapping[str, Computed]
    findings: Sequence[Finding]
    documents: Sequence[Document] = ()
    unchecked: Sequence[Unchecked] = ()
    queries: Sequence[Query] = ()
    deposit: Sequence[DepositEntry] = ()
    account: Sequence[str] = ()
    values: Mapping[str, Phrase] = field(default_factory=dict)

    @property
    def entries(self) -> list[Entry]:
        return [*self.findings, *self.queries, *self.unchecked]

    @property
    def has_data(self) -> bool:
        return bool(self.analyses or self.spec.data or self.deposit)

    @property
    def unmatched_documents(self) -> list[str]:
        """The documents in which no number could be matched to an analysis, though there are data."""
        matched = {each.place.file for each in self.findings if each.basis != "statistic"}
        matched |= {each.place.file for each in self.queries if each.basis != "statistic"}
        return [each.file for each in self.documents if self.has_data and matched.isdisjoint(each.files)]

    @property
    def tally(self) -> Tally:
        return Tally.of(self.findings, self.queries, self.unchecked if self.documents else None)

    @property
    def gaps(self) -> list[str]:
        """What keeps an audit with no wrong number from a full pass, in sentences."""
        tests = sum(each.is_test for each in self.unchecked)
        cells = sum(each.is_gap for each in self.unchecked) - tests
        against = " against the data" if self.has_data else ""
        # An effect size that follows from a test beside it is as good as that test.
        recomputed = {each.sentence for each in self.findings if each.basis != "statistic"} - {""}
        alone = sum(e.basis == "statistic" and e.sentence not in recomputed for e in self.findings)
        alone = alone if self.has_data else 0
        sentences = {
            f"{counted(tests, 'number of a test was', 'numbers of tests were')} not checked{against}.": tests,
            f"{counted(cells, 'cell of a table was', 'cells of tables were')} not checked{against}.": cells,
            f"{counted(alone, 'result was', 'results were')} checked only for consistency.": alone,
        }
        unread = [f"A part of {each.path.name} was not read." for each in self.documents if each.warnings]
        return [*(sentence for sentence, count in sentences.items() if count), *unread]

    def status(self, strict: bool = False) -> Status:
        """The first word of the audit. Every output takes it from here."""
        if any(each.fails(strict) for each in self.findings):
            return Status.FAIL
        if any(not each.known for each in self.queries):
            return Status.QUERY
        if self.unmatched_documents or not (self.findings or self.queries):
            return Status.NONE
        return Status.PARTIAL if self.gaps else Status.PASS

    def passes(self, strict: bool = False) -> bool:
        """A spec with no printed number and no document asks for no audit, and so cannot fail one."""
        return not (self.findings or self.documents) or self.status(strict).exit_code(strict) == 0

    @property
    def warnings(self) -> list[str]:
        """What was left out or guessed in reading the data and the documents."""
        of_data = [text for dataset in self.datasets.values() for text in dataset.warnings]
        return list(dict.fromkeys([*of_data, *(text for each in self.documents for text in each.warnings)]))

    @property
    def inputs(self) -> list[Path]:
        """The spec, and the data files and documents that were read."""
        data = (path for dataset in self.datasets.values() for path in dataset.inputs)
        documents = (path for each in self.documents for path in (each.path, *each.included.values()))
        return list(dict.fromkeys([Path(self.spec.file), *data, *documents]))

    def for_r(self) -> dict[str, tuple[Method[Any], Job[Any], Result]]:
        return {name: (each.method, each.job, each.result) for name, each in self.analyses.items()}
