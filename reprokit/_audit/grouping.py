"""Findings that have one cause, so that those who show them can say it once."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from .finding import Finding


@dataclass(frozen=True)
class Explained:
    """One finding, or several of one analysis with the same verdict for the same reason."""

    findings: Sequence[Finding]

    @property
    def explanation(self) -> str | None:
        first, count = self.findings[0], len(self.findings)
        if count == 1:
            return first.explanation
        return f"One cause explains these {count:,} numbers. {first.reason}"


def by_cause(findings: Iterable[Finding]) -> list[Explained]:
    """The findings in their order, but with each that shares a cause moved up to the first of its kind."""
    groups: dict[Hashable, list[Finding]] = {}
    for position, each in enumerate(findings):
        key = (each.analysis, each.verdict, each.erratum, each.reason) if each.reason else position
        groups.setdefault(key, []).append(each)
    return [Explained(group) for group in groups.values()]
