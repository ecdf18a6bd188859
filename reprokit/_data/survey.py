"""A pass over a data set's files, and what it learns of them on the way."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

from .access import Access
from .dialect import Dialect
from .files import File
from .parts import Digest
from .scan import Outcome, Work, run_here
from .table import DataTable


@dataclass
class Survey:
    """What a complete pass learns. ``hashes`` are by file name."""

    read: int = 0
    hashes: dict[str, str] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)

    def add(self, outcome: Outcome) -> None:
        self.read += outcome.read
        self.notes |= dict.fromkeys(outcome.notes)


def surveying(
    work: Work, files: Sequence[File], access: Access, name: str, survey: Survey, *, remote: bool = False
) -> Iterator[Any]:
    if remote and access.scheduler:
        from .cluster import run_on_cluster

        outcomes = run_on_cluster(work, files, access.scheduler)
    else:
        outcomes = run_here(work, files)
    with closing(outcomes):
        for outcome, fraction in outcomes:
            if access.progress:
                access.progress(f"Reading {name}", min(fraction, 1.0))
            if isinstance(outcome, Digest):
                survey.hashes[outcome.file.name] = outcome.sha256
                continue
            survey.add(outcome)
            yield outcome.result


def revised_dialect(dialect: Dialect, notes: Iterable[str], head: DataTable) -> Dialect:
    """A file is not plain if lines beyond its first ones were left out, such as a total."""
    return dialect if set(notes) <= set(head.notes) else replace(dialect, plain=False)
