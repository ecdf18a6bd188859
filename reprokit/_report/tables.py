"""The tables that every report has, whatever its methods."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from .._audit.finding import Finding
from .._core.text import counted, number
from .._declare.blocks import Cell, Table
from .cells import Typed

if TYPE_CHECKING:
    from .._rbridge.verify import Verification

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


def verification_summary(verification: Verification) -> str:
    if verification.r_version is None:
        reasons = dict.fromkeys(check.note for check in verification.checks if check.note)
        return " ".join(["Nothing was checked in R.", *reasons])
    statuses = [check.status for check in verification.checks]
    agree, differ = counted(statuses.count("agrees"), "agrees", "agree"), statuses.count("differs")
    return (
        f"Cross-check in R {verification.r_version}: {agree}, {counted(differ, 'differs', 'differ')}, "
        f"{statuses.count('not checked')} not checked."
    )


def verification_tables(verification: Verification) -> list[Table]:
    """A table for each analysis, with what differs on top."""
    tables: list[Table] = []
    if verification.r_version is None:
        return tables
    for analysis, group in groupby(verification.checks, key=lambda check: check.analysis):
        checks = sorted(group, key=lambda check: check.status != "differs")
        notes = list(dict.fromkeys(check.note for check in checks if check.note))
        rows: list[list[Cell]] = [
            [
                f"{check.quantity}{check.cell or ''}",
                _value(check.ours),
                _value(check.theirs),
                None if check.digits is None else int(check.digits),
                check.status + (f" [{notes.index(check.note) + 1}]" if check.note else ""),
                _origin(check.function, check.package, check.version, check.independent),
            ]
            for check in checks
        ]
        header = ["Quantity", "reprokit", "R", "Digits", "Status", "Computed in R by"]
        note = " ".join(f"[{i}] {text}" for i, text in enumerate(notes, 1))
        tables.append(Table("verification", analysis, header, rows, note=note, mixed=True))
    return tables


def _origin(function: str | None, package: str | None, version: str | None, independent: bool) -> str:
    if not function:
        return ""
    release = " ".join(part for part in (package, version) if part)
    return f"{function} ({release})" if independent else f"our own formula in R: {function}"


def _value(value: object) -> Cell:
    if isinstance(value, float | int) and not isinstance(value, bool):
        return Typed(number(value, 9))
    return value if isinstance(value, bool | None) else str(value)


def _typed(text: str) -> Cell:
    return Typed(text.replace("-", "−") if "e" not in text.lower() else text) if len(text) <= 28 else text
