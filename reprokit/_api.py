"""Run a spec, or check a document, from Python."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from ._audit.finding import Finding, Unchecked
from ._core.text import unknown
from ._pipeline.document import document, provenance, to_json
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
    def unchecked(self) -> tuple[Unchecked, ...]:
        """The results in a document that got no verdict, each with the reason."""
        return tuple(self._outcome.unchecked)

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
        return not self._outcome.tally(strict).failing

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
    """Run a spec, given as the path of a YAML file or as a dictionary of the same keys.

    ``data`` maps the names of data sets to DataFrames, arrays or ``Moments``, which take the place of
    their files. A lone DataFrame or array stands for the spec's only data set. A dictionary spec may
    also hold them directly under ``data``. Give printed numbers as text: the float 0.050 is 0.05.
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

    With ``data`` files, the analyses that the document reports are searched for, and ``Run.spec`` has
    what was found. Without, each of its tests is checked against itself.
    """
    from ._search.check import check as check_document

    return Run(check_document(Path(document), [Path(file) for file in data]).outcome)
