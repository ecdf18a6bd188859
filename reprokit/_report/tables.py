"""The order and the labels of findings, wherever they are listed."""

from __future__ import annotations

from collections.abc import Sequence

from .._audit.finding import Finding

_SEVERITY = {"differs": 0, "rounding": 1, "agrees": 2}


def verdict_label(finding: Finding) -> str:
    if finding.known:
        return "agrees, but is marked known" if finding.verdict == "agrees" else f"{finding.verdict} (known)"
    return finding.verdict


def disagreements(findings: Sequence[Finding]) -> list[Finding]:
    """All but the plain agreements, the gravest first."""
    return sorted(
        (finding for finding in findings if finding.verdict != "agrees" or finding.known),
        key=lambda finding: (not finding.fails(), not finding.changes_decision, _SEVERITY[finding.verdict]),
    )
