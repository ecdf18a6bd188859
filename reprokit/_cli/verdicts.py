"""The audit as a table on the terminal."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .._audit.finding import Finding, Query, Unchecked
from .._audit.grouping import by_cause
from .._core.errors import Place
from .._core.text import counted, listed, printable, shortened
from .._data.deposit_entry import DepositEntry
from .._pipeline.outcome import Outcome
from .._pipeline.status import Status
from .._report import tables
from .._report.grid import cells_wide
from .console import BAD_INPUT, complain, explain, say

if TYPE_CHECKING:
    from .._report.exchange import Audit

_WIDTH = 110
_MOST_REASONS = 8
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
    """The verdict, the search's account, the disagreements, the queries, and what was not checked."""
    status = outcome.status(strict)
    say(f"{click.style(status, fg=_COLOURS[status], bold=True)}  {printable(name)}: {outcome.tally}")
    for file in outcome.unmatched_documents:
        say(_wrapped(f"No number in {file} could be tied to an analysis. Are these its data?", 2))
    for line in (*(outcome.gaps if status is Status.PARTIAL else ()), *outcome.account):
        say(_wrapped(line, 2, 4))
    findings = outcome.findings if verbose else tables.disagreements(outcome.findings)
    for line in (
        *_finding_lines(findings, strict, not outcome.account),
        *_query_lines(outcome.queries),
        *_deposit_lines(outcome.deposit, verbose),
        *_unchecked_lines(outcome.unchecked, verbose),
    ):
        say(line)
    show_warnings(outcome, name)


def _query_lines(queries: Sequence[Query]) -> Iterator[str]:
    yield from ["Queries:"] if queries else []
    for each in queries:
        values = f"printed {each.printed}, computed {each.shown}{' (known)' if each.known else ''}"
        yield _wrapped(f"{each.place}  {each.in_words or each.quantity}: {values}. {each.reason}", 2, 6)


def _deposit_lines(deposit: Sequence[DepositEntry], verbose: bool) -> Iterator[str]:
    left_out = [each for each in deposit if each.reason]
    yield from ["Left out of the deposit:"] if left_out else []
    for each in left_out[: None if verbose else _MOST_REASONS]:
        yield _wrapped(f"{each.file}: {each.reason}", 2, 4)
    if not verbose and len(left_out) > _MOST_REASONS:
        yield f"  -v gives {counted(len(left_out) - _MOST_REASONS, 'more file')}."


def show_warnings(outcome: Outcome, name: str, *, of_analyses: bool = True) -> None:
    analyses = outcome.analyses.items() if of_analyses else ()
    own = (f"{analysis}: {warning}" for analysis, each in analyses for warning in each.result.warnings)
    for warning in (*outcome.warnings, *own):
        say(printable(f"warning: {name}: {warning}"), err=True)


def _wrapped(text: str, indent: int, hanging: int | None = None) -> str:
    return textwrap.fill(
        printable(text),
        break_on_hyphens=False,
        break_long_words=False,
        width=_WIDTH,
        initial_indent=" " * indent,
        subsequent_indent=" " * (hanging or indent),
    )


def _finding_lines(findings: Sequence[Finding], strict: bool, with_analysis: bool) -> Iterator[str]:
    """A typed number goes by the spec's name for it, and one in a document by its name in words."""

    def cells(each: Finding) -> tuple[str, ...]:
        name = shortened(each.in_words, 76) if each.context and each.in_words else each.quantity
        return str(each.place), each.analysis, name, each.printed, each.shown

    header = ("place", "analysis", "quantity", "printed", "computed")
    widths = [max(map(cells_wide, column)) for column in zip(header, *map(cells, findings), strict=True)]

    def line(row: Sequence[str]) -> str:
        padded = [cell + " " * (width - cells_wide(cell)) for cell, width in zip(row, widths, strict=True)]
        has_analyses = with_analysis and any(each.analysis for each in findings)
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
            yield click.style(_wrapped(f"“{first.context}”", 6), dim=True)
        if explained.explanation:
            yield _wrapped(explained.explanation, 6)


def _unchecked_lines(unchecked: Sequence[Unchecked], verbose: bool) -> Iterator[str]:
    """Each reason once, with its count and first places. What fails the audit comes first."""
    by_reason: defaultdict[tuple[bool, str], list[Unchecked]] = defaultdict(list)
    for each in unchecked:
        by_reason[not each.stale, each.reason].append(each)
    reasons = sorted(by_reason.items(), key=lambda item: (item[0][0], -len(item[1])))
    yield from ["Not checked:"] if reasons else []
    for (_, reason), numbers in reasons[: None if verbose else _MOST_REASONS]:
        places = _places([each.place for each in numbers])
        yield _wrapped(f"{counted(len(numbers), 'number')} at {places}: {reason}", 2, 4)
        for each in numbers if verbose else ():
            yield printable(f"      {each.place}  {each.printed}  “{each.context}”")
    if not verbose and len(reasons) > _MOST_REASONS:
        yield f"  -v gives {counted(len(reasons) - _MOST_REASONS, 'more reason')}, and every place."


def _places(places: Sequence[Place]) -> str:
    """As in "paper.pdf:p2, p3 and p5"."""
    first, *others = dict.fromkeys(map(str, places))
    return listed([first, *(each.removeprefix(f"{places[0].file}:") for each in others)], 5)
