"""``reprokit check``: an audit with no spec."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

import click

from .._core.errors import DataError, Place, ReportError
from .._core.text import listed, printable
from .._data.access import Access
from .._pipeline.check import check
from .._pipeline.outcome import Outcome
from .console import progress, say
from .verdicts import show_audit, show_warnings


def check_document(
    document: Path,
    data: Sequence[Path],
    *,
    as_json: bool,
    folder: Path | None,
    spec: Path | None,
    strict: bool,
    verbose: bool,
) -> int:
    """Returns the exit status."""
    if spec and os.path.lexists(spec):
        raise ReportError("this file exists, and check overwrites no spec. Move it first.", Place(str(spec)))
    if spec:
        # The spec's paths start from its folder, and are followed before the spec is written.
        try:
            spec.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ReportError(f"its folder cannot be made: {error.strerror}.", Place(str(spec))) from None
    if folder:
        from .._report.files import refuse_foreign

        # The search may be long, so a refusal that can be foreseen comes before it.
        refuse_foreign({folder / f"{(spec or document).stem}.{kind}": b"" for kind in ("html", "json")})
    with progress() as line:
        outcome = check(document, data, spec, line)
    if as_json:
        from .._pipeline.document import document as as_document
        from .._pipeline.document import to_json

        click.echo(to_json(as_document(outcome)).rstrip())
        show_warnings(outcome, str(document), of_analyses=verbose)
    else:
        show_audit(outcome, str(document), strict, verbose)
    if written := _write(outcome, spec, folder, [document, *data]):
        say(printable(f"Wrote {listed(written)}."), err=as_json)
    if spec and not _may_read(spec, [document, *data]):
        say(
            printable(f"{spec} reads files outside its project, so run it with --allow-outside."), err=as_json
        )
    return outcome.status(strict).exit_code(strict)


def _may_read(spec: Path, files: Sequence[Path]) -> bool:
    try:
        for file in files:
            Access(spec.parent).check(file, str(file))
    except DataError:
        return False
    return True


def _write(outcome: Outcome, spec: Path | None, folder: Path | None, inputs: Sequence[Path]) -> list[Path]:
    written = []
    if spec:
        from .._report.files import write_all

        write_all({spec: outcome.spec.content})
        written.append(spec)
    if folder:
        from .._report.outputs import write_review

        warnings: list[str] = []
        with progress("Writing the review"):
            written += write_review(outcome, folder, inputs, warnings.append)
        for warning in warnings:
            say(printable(f"warning: {warning}"), err=True)
    return written
