"""The cross-check in R on the terminal."""

from __future__ import annotations

from pathlib import Path

import click

from .._core.text import printable
from .._rbridge.verify import Verification
from .._report import plain
from .._report.verification import verification_summary, verification_tables
from .console import say


def show_verification(spec: Path, verification: Verification, verbose: bool) -> None:
    word, colour = {0: ("AGREES", "green"), 1: ("DIFFERS", "red"), 3: ("NOT CHECKED", "yellow")}[
        verification.exit_status
    ]
    for table in verification_tables(verification):
        say(printable(plain.table_text(table, len(table.rows), width=400)) + "\n")
    summary = printable(f"{spec}: {verification_summary(verification)}")
    say(f"{click.style(word, fg=colour, bold=True)}  {summary}")
