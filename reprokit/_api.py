"""Run a spec, or check a document, from Python."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from ._audit.finding import Finding, Query, Unchecked
from ._core.text import unknown
from ._data.deposit_entry import DepositEntry
from ._pipeline.document import document, plain_values, provenance, to_json
from ._pipeline.execute import Settings, execute
from ._pipeline.outcome import Outcome
from ._report import display
from ._spec.nodes import decode
from .stats._result import Result

if TYPE_CHECKING:
    import pandas as pd


class Run:
    """The results of a spec's analyses, and the verdicts on its printed numbers.

    ``run`` or ``check`` makes one.
    """

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @property
    def analyses(self) -> Mapping[str, Result]:
        """Each result under its analysis's name. ``run[name]`` is the same."""
        return MappingProxyType({name: each.result for name, each in self._outcome.analyses.items()})

    @property
    def audit(self) -> tuple[Finding, ...]:
        """A finding for each printed cell."""
        return tuple(self._outcome.findings)

    @property
    def verdict(self) -> str:
        """The first word of the audit: FAIL, QUERY, NONE, PARTIAL or PASS."""
        return self._outcome.status().value

    @property
    def queries(self) -> tuple[Query, ...]:
        """The questions for the author, each with both values and the likeliest reason."""
        return tuple(self._outcome.queries)

    @property
    def deposit(self) -> tuple[DepositEntry, ...]:
        """After ``check``, each file that was given, with its role and any reason for leaving it out."""
        return tuple(self._outcome.deposit)

    @property
    def unchecked(self) -> tuple[Unchecked, ...]:
        """The results in a document that got no verdict, each with the reason."""
        return tuple(self._outcome.unchecked)

    @property
    def values(self) -> dict[str, str]:
        """The spec's values for a manuscript, as plain text."""
        return plain_values(self._outcome)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was left out or guessed in reading the data and the documents. A result has its own."""
        return tuple(self._outcome.warnings)

    @property
    def spec(self) -> str:
        """The text of the spec that was run. After ``check``, its paths start from the working folder."""
        return decode(self._outcome.spec.content, self._outcome.spec.file)

    @property
    def provenance(self) -> dict[str, Any]:
        return provenance(self._outcome)

    def passes(self, *, strict: bool = False) -> bool:
        """Whether ``reprokit audit`` would exit with status 0."""
        return self._outcome.passes(strict)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document, as dictionaries and lists."""
        return document(self._outcome)

    def to_json(self) -> str:
        return to_json(self.to_dict())

    def to_frame(self) -> pd.DataFrame:
        """The audit, with a row for each printed cell."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["audit"])

    def __getitem__(self, name: str) -> Result:
        if name not in self._outcome.analyses:
            raise KeyError(unknown("analysis", str(name), self._outcome.analyses))
        return self._outcome.analyses[name].result

    def __repr__(self) -> str:
        return display.outcome_text(self._outcome)

    def _repr_html_(self) -> str:
        return display.outcome_html(self._outcome)


def run(
    spec: str | os.PathLike[str] | Mapping[str, Any],
    data: Any = None,
    *,
    allow_outside: bool = False,
    scheduler: str | None = None,
) -> Run:
    """Run a spec: compute its analyses, and audit its printed numbers and documents.

    Parameters
    ----------
    spec
        The path of a YAML file, or a dictionary of the same keys. Give printed numbers as text, since the
        float 0.050 is 0.05.
    data
        DataFrames, arrays or ``Moments`` by the names of data sets, which take the place of their files. A
        lone DataFrame or array stands for the spec's only data set. A dictionary spec may also hold them
        directly under ``data``.
    allow_outside
        Whether the spec may read files outside its project.
    scheduler
        The address of a Dask scheduler, whose workers then read data that come in parts.

    Returns
    -------
    Run
        The results by name, and the findings under ``audit``.

    Examples
    --------
    >>> test = {"method": "t-test", "mu0": 1, "printed": {"t": "2.83"}}
    >>> done = run({"analyses": {"test": test}}, [[1], [2], [3], [4], [5]])
    >>> done.passes(), done.audit[0].verdict
    (True, 'agrees')
    """
    in_memory = dict(data) if isinstance(data, Mapping) else {} if data is None else {None: data}
    source: Path | Mapping[str, Any]
    if isinstance(spec, Mapping):
        source = {"reprokit": 1, **spec}
        if isinstance(listed := spec.get("data"), Mapping):
            held = {
                name: value for name, value in listed.items() if not isinstance(value, Mapping | str | None)
            }
            in_memory = held | in_memory
            source = {**source, "data": {**listed, **{name: {} for name in held}}}
    else:
        source = Path(spec)
    return Run(execute(source, Settings(allow_outside, scheduler, in_memory=in_memory)))


def check(document: str | os.PathLike[str], *data: str | os.PathLike[str]) -> Run:
    """Audit a document with no spec, as ``reprokit check`` does.

    Parameters
    ----------
    document
        The path of a PDF, or of a Word, HTML, Markdown, LaTeX, notebook or text file.
    data
        The paths of data files, in which the analyses that the document reports are searched for. With
        none, each of its tests is checked against itself.

    Returns
    -------
    Run
        With the findings under ``audit``, the rest under ``unchecked``, and what was found as ``spec``.

    Examples
    --------
    >>> done = check("reports/manuscript.pdf", "fixtures/iris.csv")
    >>> [finding.printed for finding in done.audit if finding.verdict == "differs"]
    ['.98', '0.74', '49.61', '.076']
    """
    from ._pipeline.check import check as check_document

    return Run(check_document(Path(document), [Path(file) for file in data]))
