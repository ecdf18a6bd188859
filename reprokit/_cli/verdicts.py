"""The audit as a table on the terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import click

from .._audit.finding import Finding
from .._core.text import printable
from .._pipeline.outcome import Outcome, Tally
from .._report import tables
from .._report.grid import cells_wide
from .console import BAD_INPUT, complain, explain, say


def audit_all(
    specs: Sequence[Path],
    execute: Callable[[Path], Outcome],
    strict: bool,
    verbose: bool,
    junit: Path | None,
    csv: Path | None,
) -> int:
    """Audit each spec, whatever became of the others, and return the exit status."""
    audits: dict[str, Sequence[Finding] | str] = {}
    inputs, status = list(specs), 0
    for spec in specs:
        try:
            outcome = execute(spec)
        except Exception as error:
            audits[str(spec)] = message = explain(error, spec)
            complain(message)
            status = BAD_INPUT
            continue
        audits[str(spec)] = outcome.findings
        inputs += outcome.inputs
        tally = Tally.of(outcome.findings, strict)
        status = max(status, int(tally.failing > 0))
        word = (
            click.style("FAIL", fg="red", bold=True)
            if tally.failing
            else click.style("PASS", fg="green", bold=True)
        )
        say(f"{word if tally.checked else 'NONE'}  {printable(str(spec))}: {tally}")
        for line in _finding_lines(
            outcome.findings if verbose else tables.disagreements(outcome.findings), strict
        ):
            say(line)
        for name, each in outcome.analyses.items():
            for warning in each.result.warnings:
                say(printable(f"warning: {spec}: {name}: {warning}"), err=True)
    if junit or csv:
        from .._report.exchange import audit_csv, junit_xml
        from .._report.files import write_all

        formats = ((junit, junit_xml), (csv, audit_csv))
        write_all({path: render(audits, strict).encode() for path, render in formats if path}, inputs)
    return status


def _finding_lines(findings: Sequence[Finding], strict: bool) -> Iterator[str]:
    rows = [("place", "analysis", "quantity", "printed", "computed", "verdict")]
    rows += [
        (str(each.place), each.analysis, each.quantity, each.printed, each.shown, tables.verdict_label(each))
        for each in findings
    ]
    widths = [max(cells_wide(row[j]) for row in rows) for j in range(5)]

    def line(row: Sequence[str]) -> str:
        cells = [cell + " " * (width - cells_wide(cell)) for cell, width in zip(row, widths, strict=False)]
        return printable(f"  {'  '.join(cells)}  ")

    if findings:
        yield click.style(line(rows[0]) + rows[0][-1], dim=True)
    for finding, row in zip(findings, rows[1:], strict=True):
        colour = "red" if finding.fails(strict) else "green" if finding.verdict == "agrees" else "yellow"
        label = row[-1] + (", changes the decision" if finding.changes_decision else "")
        yield line(row) + click.style(label, fg=colour)
        if finding.explanation:
            yield textwrap.fill(
                printable(finding.explanation), 110, initial_indent=" " * 6, subsequent_indent=" " * 6
            )
