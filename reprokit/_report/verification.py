"""The cross-check in R, as a report and the terminal show it."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

from .._core.text import counted, number
from .._declare.blocks import Cell, Table
from .cells import Typed

if TYPE_CHECKING:
    from .._rbridge.verify import Verification


def verification_summary(verification: Verification) -> str:
    if verification.r_version is None:
        reasons = dict.fromkeys(check.note for check in verification.checks if check.note)
        return " ".join(["Nothing was checked in R.", *reasons])
    statuses = [check.status for check in verification.checks]
    agree, differ = counted(statuses.count("agrees"), "agrees", "agree"), statuses.count("differs")
    known = statuses.count("known difference")
    return (
        f"Cross-check in R {verification.r_version}: {agree}, {counted(differ, 'differs', 'differ')}, "
        f"{counted(known, 'known difference') + ', ' if known else ''}"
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
