"""The tables that every report has, whatever its methods."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby

from .._audit.finding import Finding
from .._declare.blocks import Cell, Table
from .cells import Typed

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


def agreements(findings: Sequence[Finding]) -> tuple[Table, dict[int, str]]:
    """One table, folded in two where that fits, and the heading above each row that starts a group."""
    agreeing = [finding for finding in findings if finding.verdict == "agrees" and not finding.known]
    widths = [(len(each.quantity), len(each.printed), len(each.shown)) for each in agreeing]
    folds = 2 if len(agreeing) > 8 and sum(map(max, zip(*widths, strict=True))) <= 54 else 1
    rows: list[list[Cell]] = []
    headings = {}
    for (analysis, where), group in groupby(agreeing, key=lambda finding: (finding.analysis, finding.where)):
        headings[len(rows)] = f"{analysis}: {where}" if where else analysis
        cells: list[list[Cell]] = [
            [each.quantity + "*" * bool(each.explanation), _typed(each.printed), _typed(each.shown)]
            for each in group
        ]
        depth = math.ceil(len(cells) / folds)
        cells += [[None] * 3] * (depth * folds - len(cells))
        rows += [[cell for part in cells[i::depth] for cell in part] for i in range(depth)]
    note = " ".join(f"* {each.quantity}: {each.explanation}" for each in agreeing if each.explanation)
    return Table("agrees", "", ["Quantity", "Printed", "Computed"] * folds, rows, note=note), headings


def _typed(text: str) -> Cell:
    return Typed(text.replace("-", "−") if "e" not in text.lower() else text) if len(text) <= 28 else text
