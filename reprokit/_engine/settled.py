"""What the data say of a document's numbers."""

from __future__ import annotations

from dataclasses import dataclass, field

from .._audit.finding import Finding, Query
from .._document.statement import Number


@dataclass
class Verdicts:
    """``doubts`` say why a matched number got no verdict."""

    findings: dict[Number, Finding] = field(default_factory=dict)
    queries: dict[Number, Query] = field(default_factory=dict)
    doubts: dict[Number, str] = field(default_factory=dict)
    vouched_for: set[Number] = field(default_factory=set)
    """Those in a table's column whose other numbers are mostly right."""
    near: set[Number] = field(default_factory=set)
    """Those that are nearer to their computed value than another reading of it would be."""

    def query(self, number: Number, reason: str) -> None:
        """Makes a query of a finding."""
        self.queries[number] = query_of(self.findings.pop(number), reason)


def query_of(finding: Finding, reason: str) -> Query:
    same = ("analysis", "quantity", "printed", "computed", "shown", "place", "in_words", "context")
    where = ("study", "table", "section", "sentence")
    return Query(reason=reason, **{name: getattr(finding, name) for name in (*same, *where)})
