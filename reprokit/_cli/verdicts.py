"""The audit as a table on the terminal."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .._audit.finding import Finding
from .._audit.grouping import by_cause
from .._core.text import printable, shortened
from .._pipeline.outcome import Outcome
from .._pipeline.status import Status
from .._report import tables
from .._report.grid import cells_wide
from .console import BAD_INPUT, complain, explain, say, wrapped

if TYPE_CHECKING:
    from .._report.exchange import Audit

_COLOURS = {
    Status.FAIL: "red",
    Status.QUERY: "magenta",
    Status.NONE: None,
    Status.PARTIAL: "yellow",
    Status.PASS: "green",
}


def audit_all(
    specs: Sequence[Path],
    execute: Callable[[Path], Outcome],
    strict: bool,
    verbose: bool,
    junit: Path | None,
    csv: Path | None,
) -> int:
    """Audit each spec, whatever became of the others, and return the exit status."""
    audits: dict[str, Audit | str] = {}
    inputs, status = list(specs), 0
    for spec in specs:
        try:
            outcome = execute(spec)
        except Exception as error:
            audits[str(spec)] = message = explain(error, spec)
            complain(message)
            status = BAD_INPUT
            continue
        if junit or csv:
            from .._report.exchange import audit_of

            audits[str(spec)] = audit_of(outcome, strict)
        inputs += outcome.inputs
        show_audit(outcome, str(spec), strict, verbose)
        status = max(status, int(not outcome.passes(strict)))
    if junit or csv:
        from .._report.exchange import audit_csv, junit_xml
        from .._report.files import write_all

        formats = ((junit, junit_xml), (csv, audit_csv))
        write_all({path: render(audits, strict).encode() for path, render in formats if path}, inputs)
    return status


def show_audit(outcome: Outcome, name: str, strict: bool, verbose: bool) -> None:
    """The verdict, and then a document's review, or else a table of the typed numbers that disagree."""
    status = outcome.status(strict)
    say(f"{click.style(status, fg=_COLOURS[status], bold=True)}  {printable(name)}: {outcome.tally}")
    if outcome.documents:
        from .review import review_lines

        lines = [*review_lines(outcome, strict, verbose)]
        agreeing = [each for each in outcome.findings if verbose and each.verdict == "agrees"]
        lines += ["Numbers that agree:", *_finding_lines(agreeing, strict)] if agreeing else []
    else:
        lines = [
            *_finding_lines(outcome.findings if verbose else tables.disagreements(outcome.findings), strict)
        ]
    for line in lines:
        say(line)
    show_warnings(outcome, name, of_analyses=verbose or not outcome.documents)


def show_warnings(outcome: Outcome, name: str, *, of_analyses: bool = True) -> None:
    analyses = outcome.analyses.items() if of_analyses else ()
    own = (f"{analysis}: {warning}" for analysis, each in analyses for warning in each.result.warnings)
    for warning in (*outcome.warnings, *own):
        say(printable(f"warning: {name}: {warning}"), err=True)


def _finding_lines(findings: Sequence[Finding], strict: bool) -> Iterator[str]:
    """A typed number goes by the spec's name for it, and one in a document by its name in words."""

    def cells(each: Finding) -> tuple[str, ...]:
        name = shortened(each.in_words, 76) if each.context and each.in_words else each.quantity
        return str(each.place), each.analysis, name, each.printed, each.shown

    header = ("place", "analysis", "quantity", "printed", "computed")
    widths = [max(map(cells_wide, column)) for column in zip(header, *map(cells, findings), strict=True)]

    def line(row: Sequence[str]) -> str:
        padded = [cell + " " * (width - cells_wide(cell)) for cell, width in zip(row, widths, strict=True)]
        has_analyses = any(each.analysis for each in findings)
        return printable(f"  {'  '.join(padded if has_analyses else [padded[0], *padded[2:]])}  ")

    if findings:
        yield click.style(f"{line(header)}verdict", dim=True)
    for explained in by_cause(findings):
        for finding in explained.findings:
            colour = "red" if finding.fails(strict) else "green" if finding.verdict == "agrees" else "yellow"
            label = tables.verdict_label(finding) + (
                ", changes the decision" if finding.changes_decision else ""
            )
            yield line(cells(finding)) + click.style(label, fg=colour)
        first = explained.findings[0]
        if first.context and first.verdict != "agrees":
            yield click.style(wrapped(f"“{first.context}”", 6), dim=True)
        if explained.explanation:
            yield wrapped(explained.explanation, 6)
