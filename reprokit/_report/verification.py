"""The cross-check in R, as a report and the terminal show it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple

from .._core.text import counted, listed, number
from .._declare.blocks import Cell, Table
from .._rbridge.checks import Check, Counts, Verification
from .cells import Typed

_GRAVITY = {"differs": 0, "known difference": 1}


def verification_summary(verification: Verification) -> str:
    if verification.r_version is None:
        reasons = dict.fromkeys(check.note for check in verification.checks if check.note)
        return " ".join(["Nothing was checked in R.", *reasons])
    sentences = [f"Cross-check in R {verification.r_version}: {counts_in_words(verification.checks)}."]
    readings = [check for check in verification.checks if check.data_set]
    for status, sentence in (
        ("differs", "R gets other data for {}."),
        ("not checked", "The reading of {} was not checked in full."),
        ("agrees", "R reads the same data for {}."),
    ):
        names = [f"'{check.data_set}'" for check in readings if check.status == status]
        readings = [check for check in readings if f"'{check.data_set}'" not in names]
        sentences += [sentence.format(listed(dict.fromkeys(names), 3))] if names else []
    return " ".join(sentences)


def counts_in_words(checks: Sequence[Check]) -> str:
    counts = Counts.of(checks)
    parts = [
        f"{counted(counts.independent, 'agrees', 'agree')} with independent implementations",
        f"{counts.formulas:,} with our own formulas",
        *([counted(counts.known, "known difference")] if counts.known else []),
        counted(counts.differ, "differs", "differ"),
        f"{counts.unchecked:,} not checked",
    ]
    return ", ".join(parts)


def by_analysis(verification: Verification) -> dict[str, list[Check]]:
    """The checks of quantities, with what differs on top."""
    groups: dict[str, list[Check]] = {}
    for check in (check for check in verification.checks if not check.data_set):
        groups.setdefault(check.analysis, []).append(check)
    return {
        name: sorted(own, key=lambda check: _GRAVITY.get(check.status, 2)) for name, own in groups.items()
    }


def packages(checks: Sequence[Check]) -> str:
    """The independent implementations that gave an answer."""
    answered = (check for check in checks if check.independent and check.status != "not checked")
    return ", ".join(dict.fromkeys(f"{check.package} {check.version}".strip() for check in answered))


def verification_tables(verification: Verification) -> list[Table]:
    """The counts, the reading of the data, then a table for each analysis."""
    if verification.r_version is None:
        return []
    groups = by_analysis(verification)
    overview = Table(
        "verification",
        "Checks by analysis",
        ["Analysis", "Independent", "Own formula", "Known difference", "Differs", "Not checked", "Packages"],
        [[name, *astuple(Counts.of(checks)), packages(checks)] for name, checks in groups.items()],
        groups=[("", 1), ("Agrees", 2), ("", 4)],
        note="An independent check is someone else's implementation. Our own formula, worked through in R, "
        "catches a fault in the arithmetic, but not a formula that is wrong in both languages.",
    )
    rows: list[list[Cell]] = [
        [check.data_set, check.quantity, check.status, check.function, check.note]
        for check in verification.checks
        if check.data_set
    ]
    readings = Table("verification", "The data", ["Data set", "Check", "Status", "In R by", "Note"], rows)
    return [overview, *([readings] if rows else []), *(checks_table(*group) for group in groups.items())]


def checks_table(caption: str, checks: Sequence[Check]) -> Table:
    notes = {note: i for i, note in enumerate(dict.fromkeys(each.note for each in checks if each.note), 1)}
    rows: list[list[Cell]] = [
        [
            f"{check.quantity}{check.cell}",
            _value(check.ours),
            _value(check.theirs),
            check.digits,
            check.status + (f" [{notes[check.note]}]" if check.note else ""),
            _origin(check.function, check.package, check.version, check.independent),
        ]
        for check in checks
    ]
    header = ["Quantity", "reprokit", "R", "Digits", "Status", "Computed in R by"]
    note = " ".join(f"[{i}] {text}" for text, i in notes.items())
    # A report that shortens the table keeps every disagreement, and then the independent checks.
    telling = [check.independent - 2 * _GRAVITY.get(check.status, 2) for check in checks]
    return Table(
        "verification",
        caption,
        header,
        rows,
        note=note,
        mixed=True,
        telling=telling,
        telling_words="that differ or come from independent implementations",
    )


def _origin(function: str | None, package: str | None, version: str | None, independent: bool) -> str:
    if not function:
        return ""
    release = " ".join(part for part in (package, version) if part)
    return f"{function} ({release})" if independent else f"our own formula in R: {function}"


def _value(value: object) -> Cell:
    if isinstance(value, float | int) and not isinstance(value, bool):
        return Typed(number(value, 9))
    return value if isinstance(value, bool | None) else str(value)
