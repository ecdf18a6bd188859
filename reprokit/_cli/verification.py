"""The cross-check in R on the terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from .._core.text import listed, printable
from .._declare.blocks import Table
from .._rbridge.checks import Check, Verification
from .._report import plain
from .._report.verification import by_analysis, checks_table, counts_in_words, packages, verification_summary
from .console import say

_VERDICTS = {0: ("AGREES", "green"), 1: ("DIFFERS", "red"), 3: ("NOT CHECKED", "yellow")}


def show_verification(spec: Path, verification: Verification, verbose: bool) -> None:
    """A few lines for each data set and analysis, with every disagreement. ``verbose`` lists all checks."""
    if verification.r_version is not None:
        for check in (check for check in verification.checks if check.data_set):
            reader = f" ({check.function})" if check.function and check.status != "not checked" else ""
            say(_filled(f"data set {check.data_set}: {check.quantity} {check.status}{reader}. {check.note}"))
        for name, checks in by_analysis(verification).items():
            say("\n".join(["", _text(checks_table(name, checks))] if verbose else _in_brief(name, checks)))
        say("")
    word, colour = _VERDICTS[verification.exit_status]
    summary = printable(f"{spec}: {verification_summary(verification)}")
    say(f"{click.style(word, fg=colour, bold=True)}  {summary}")


def _in_brief(name: str, checks: Sequence[Check]) -> Iterator[str]:
    yield printable(f"{name}: {counts_in_words(checks)}")
    if used := packages(checks):
        yield _filled(f"Packages: {used}.", "  ")
    reasons: dict[str, list[str]] = {}
    for check in (check for check in checks if check.status == "not checked"):
        by = f" by {check.package}" if check.independent else ""
        reasons.setdefault(f"{by}: {{}}. {check.note}", []).append(check.quantity)
    for reason, names in reasons.items():
        yield _filled(f"Not checked{reason.replace('{}', listed(names, 4), 1)}", "  ")
    if apart := [check for check in checks if check.status in ("differs", "known difference")]:
        yield _text(checks_table("", apart))


def _text(table: Table) -> str:
    return printable(plain.table_text(table, len(table.rows), width=400))


def _filled(text: str, indent: str = "") -> str:
    return textwrap.fill(printable(text), 110, initial_indent=indent, subsequent_indent="    ")
