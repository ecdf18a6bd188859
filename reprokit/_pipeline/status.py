"""An audit in one word, and in counts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from .._audit.finding import Finding, Query, Unchecked
from .._core.text import counted


class Status(StrEnum):
    """The first word of an audit. The first of these that applies is the one."""

    FAIL = "FAIL"
    QUERY = "QUERY"
    NONE = "NONE"
    PARTIAL = "PARTIAL"
    PASS = "PASS"

    @property
    def meaning(self) -> str:
        return {
            Status.FAIL: "The audit fails. Not every printed number is right.",
            Status.QUERY: "No number was shown to be wrong, but there are questions for the authors.",
            Status.NONE: "Nothing could be checked, or nothing against the data.",
            Status.PARTIAL: "What was checked holds, but not everything was checked.",
            Status.PASS: "The audit passes. Every test and table that was found was checked.",
        }[self]

    def exit_code(self, strict: bool = False) -> int:
        """The exit status of ``check``. That of ``audit`` is 1 wherever this is not 0."""
        codes = {Status.FAIL: 1, Status.QUERY: 4, Status.NONE: 3, Status.PARTIAL: int(strict), Status.PASS: 0}
        return codes[self]


@dataclass(frozen=True)
class Tally:
    """Counts of verdicts. ``known`` are the errata among those that differ, and ``settled`` those queried.

    ``imported`` and ``self_checked`` count those of the ``checked`` numbers that were not recomputed
    from data. ``unchecked`` is None without a document.
    """

    checked: int
    agree: int
    rounding: int
    differ: int
    known: int
    imported: int
    self_checked: int
    queried: int
    settled: int
    unchecked: int | None

    @classmethod
    def of(
        cls, findings: Sequence[Finding], queries: Sequence[Query], unchecked: Sequence[Unchecked] | None
    ) -> Tally:
        verdicts = [finding.verdict for finding in findings]
        bases = [finding.basis for finding in findings]
        return cls(
            len(findings),
            verdicts.count("agrees"),
            verdicts.count("rounding"),
            verdicts.count("differs"),
            sum(finding.known and finding.verdict == "differs" for finding in findings),
            bases.count("imported"),
            bases.count("statistic"),
            len(queries),
            sum(query.known for query in queries),
            None if unchecked is None else len(unchecked),
        )

    def __str__(self) -> str:
        rest = f"; {self.queried:,} queried{_known(self.settled)}" if self.queried else ""
        rest += "" if self.unchecked is None else f"; {self.unchecked:,} not checked"
        if not self.checked:
            return f"no printed numbers checked{rest}" if rest else "no printed numbers to check"
        parts = [counted(self.agree, "agrees", "agree")]
        if self.rounding:
            parts.append(f"{self.rounding:,} off by rounding")
        parts.append(counted(self.differ, "differs", "differ") + _known(self.known))
        kinds = {"imported, not recomputed": self.imported, "without data": self.self_checked}
        bases = "; ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
        checked = f"{counted(self.checked, 'printed number')} checked{f' ({bases})' if bases else ''}"
        return f"{checked}: {', '.join(parts)}{rest}"


def _known(count: int) -> str:
    return f" ({count:,} known)" if count else ""
