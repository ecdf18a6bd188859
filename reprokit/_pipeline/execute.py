"""spec → data → stats → audit."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._audit.finding import Finding
from .._core.errors import ReprokitError, SpecError, StatsError, raise_together
from .._data.access import Access
from .._declare.job import Job
from .._declare.view import View
from .._methods._registry import find_method
from .._spec.datasets import opening_order
from .._spec.load import load_file, load_mapping
from .._spec.model import Analysis, Spec
from .._spec.nodes import Node
from .outcome import Computed, Outcome
from .prose import named_values, place_values

if TYPE_CHECKING:
    from .._audit.computation import Computation
    from .._audit.transcript import OutputReader
    from .._data.dataset import Dataset


@dataclass(frozen=True)
class Settings:
    """What the user decides, and a spec cannot.

    ``in_memory`` holds data sets given from Python, and ``publications`` documents that are read already.
    ``fitted`` are the analyses that a search has weighed.
    """

    allow_outside: bool = False
    scheduler: str | None = None
    progress: Callable[[str, float | None], None] | None = None
    in_memory: Mapping[Any, Any] = field(default_factory=dict)
    publications: Mapping[str, Any] = field(default_factory=dict)
    fitted: Sequence[Any] = ()

    def stage(self, words: str) -> None:
        if self.progress:
            self.progress(words, None)


def execute(source: Path | Mapping[str, Any] | Spec, settings: Settings) -> Outcome:
    """Run a spec. Each stage goes on past a fault, so that all are reported together."""
    if isinstance(source, Path):
        spec = load_file(source, find_method, settings.in_memory)
    elif isinstance(source, Spec):
        spec = source
    else:
        spec = load_mapping(source, find_method, settings.in_memory)
    faults: list[ReprokitError] = []
    datasets = _open(spec, settings, faults) if spec.data else {}
    analyses: dict[str, Computed] = {}
    findings: list[Finding] = []
    for name, analysis in spec.analyses.items():
        with _gathering(faults, analysis.node):
            if _can_run(analysis, spec, datasets):
                settings.stage(f"Computing {name} ({analysis.common.method})")
                done = analyses[name] = _compute(analysis, datasets)
                settings.stage(f"Auditing {name}")
                findings += _audited(analysis, done, spec)
    if len(analyses) < len(spec.analyses):
        raise_together(faults)
    views = {name: each.view for name, each in analyses.items()}
    for name, each in analyses.items():
        title, text = _prose(spec.analyses[name].node, views, name, faults)
        analyses[name] = replace(each, title=title or each.method.title, text=text)
    title, text = _prose(spec.node, views, None, faults)
    values = named_values(spec, views, faults)
    raise_together(faults)
    # Nothing is known of a large file until an analysis has read it.
    read = {name for each in analyses.values() for name in each.job.opened}
    read |= {name for each in datasets.values() for name in each.joined}
    datasets = {name: each for name, each in datasets.items() if name in read or not each.streamed}
    outcome = Outcome(spec, title or spec.stem, text, datasets, analyses, findings, values=values)
    if not spec.front.document:
        return outcome
    from .publications import with_documents

    settings.stage("Reading the document")
    return with_documents(outcome, _access(spec, settings), settings.publications, settings.fitted)


def _audited(analysis: Analysis, done: Computed, spec: Spec) -> list[Finding]:
    from .._audit.auditor import audit

    return audit(analysis, done.method, done.job, done.result, spec.front.decimal, _output_reader)


def _output_reader(computation: Computation) -> OutputReader:
    from .._engine.transcript import TranscriptReader

    return TranscriptReader(computation)


def named_files(path: Path) -> list[Path]:
    """The data files and documents that a spec names, so that one which fails to run can still be watched."""
    try:
        spec = load_file(path, find_method)
    except ReprokitError:
        return []
    return [spec.folder / file for file in spec.files]


def _prose(
    node: Node, views: Mapping[str, View], own: str | None, faults: list[ReprokitError]
) -> tuple[str, str]:
    title = place_values(node.child("title"), views, own, faults)
    return title, place_values(node.child("text"), views, own, faults, is_markdown=True)


def _access(spec: Spec, settings: Settings) -> Access:
    return Access(spec.folder, settings.allow_outside, settings.scheduler, settings.progress)


def _open(spec: Spec, settings: Settings, faults: list[ReprokitError]) -> dict[str, Dataset]:
    from .._data.opening import open_dataset

    access = _access(spec, settings)
    listed = spec.node.child("data") or spec.node
    datasets: dict[str, Dataset] = {}
    for name in opening_order(spec.data):
        node = listed.child(name) or Node(None, listed.place)
        given = settings.in_memory.get(name, settings.in_memory.get(None))
        with _gathering(faults, node):
            datasets[name] = open_dataset(name, spec.data[name], node, access, given, datasets)
    return {name: datasets[name] for name in spec.data if name in datasets}


def _can_run(analysis: Analysis, spec: Spec, datasets: Mapping[str, Dataset]) -> bool:
    """An analysis that names a data set which failed to open would only repeat that fault."""
    named = {*analysis.data, *(value for _, value in analysis.options if isinstance(value, str))}
    return not any(name in spec.data and name not in datasets for name in named)


def _compute(analysis: Analysis, datasets: Mapping[str, Dataset]) -> Computed:
    method = find_method(analysis.common.method)
    job = Job(analysis.options, analysis.data, analysis.common, datasets)
    try:
        result = method.compute(job)
    except (np.linalg.LinAlgError, OverflowError, ZeroDivisionError) as error:
        raise StatsError(
            f"these numbers are beyond floating-point arithmetic ({error}). Rescale them."
        ) from error
    if analysis.common.variables and not job.opened:
        raise SpecError(f"{method.name} takes no variables. Remove the key.", option="variables")
    notes = [
        f"{source.name}: {note}" if len(job.opened) > 1 else note
        for source in job.opened.values()
        for note in source.notes
    ]
    return Computed(analysis.name, method, job, result, notes)


@contextmanager
def _gathering(faults: list[ReprokitError], node: Node) -> Iterator[None]:
    try:
        yield
    except ReprokitError as error:
        faults.append(error.at(node.locate(error.option)))
