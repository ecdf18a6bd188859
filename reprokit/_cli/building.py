"""Build many specs: on all cores, each whatever becomes of the others, and again on every save."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from .._core.cores import Workers, core_count
from .._core.errors import Place, ReportError, ReprokitError
from .._core.text import listed, printable
from .console import Progress, complain, explain, progress, say

if TYPE_CHECKING:
    from .._pipeline.status import Status, Tally

# A worker's start-up costs about as much as two reports.
_WORTH_WORKERS = 4
_POLL_SECONDS = 0.25


@dataclass(frozen=True)
class Order:
    """What the command line asks for."""

    specs: tuple[Path, ...]
    jobs: int | None
    watch: bool
    folder: Path
    formats: frozenset[str]
    depfile: bool
    verify: bool
    timeout: float
    paper: str | None
    css: Path | None
    template: Path | None
    allow_outside: bool
    scheduler: str | None


@dataclass(frozen=True)
class Built:
    """What became of one spec."""

    title: str
    inputs: Sequence[Path]
    status: Status | None = None
    tally: Tally | None = None
    reports: Sequence[Path] = ()
    remarks: Sequence[str] = ()
    error: str | None = None


def build_all(
    order: Order, specs: Sequence[Path], earlier: Mapping[Path, Built] | None = None
) -> dict[Path, Built]:
    """Build ``specs``, and then the index of these and the ``earlier`` ones."""
    _require_distinct_stems(order.specs)
    done = dict(earlier or {})
    for spec, built in zip(specs, _build_each(order, specs), strict=True):
        done[spec] = built
        for remark in built.remarks:
            say(printable(f"warning: {spec}: {remark}"), err=True)
        if built.error:
            complain(built.error)
        else:
            written = listed(built.reports or [order.folder / spec.stem])
            say(printable(f"{written}: {built.tally}"))
    if len(order.specs) > 1 and order.formats & {"html", "pdf"}:
        _write_index(order, done)
    return done


def keep_building(order: Order) -> None:
    """Poll, which works on every file system and with editors that save by renaming."""
    done: dict[Path, Built] = {}
    seen: dict[Path, dict[Path, object]] = {spec: {} for spec in order.specs}
    changed = list(order.specs)
    while True:
        if changed:
            before = {path: _state(path) for spec in changed for path in (spec, *seen[spec])}
            done = build_all(order, changed, done)
            for spec in changed:
                # A save during the build must count as a change, so states from before it are kept.
                seen[spec] = {path: before.get(path) or _state(path) for path in done[spec].inputs}
            say("Watching for changes. Ctrl-C stops.", err=True)
        time.sleep(_POLL_SECONDS)
        changed = [
            spec for spec in order.specs if any(_state(path) != was for path, was in seen[spec].items())
        ]


def _state(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return "absent"
    return status.st_mtime_ns, status.st_size, status.st_ino


def _build_each(order: Order, specs: Sequence[Path]) -> Iterator[Built]:
    count = min(order.jobs or (core_count() if len(specs) >= _WORTH_WORKERS else 1), len(specs))
    if count > 1:
        with Workers(count) as workers:
            for spec, wait in [(spec, workers.start(_build_one, order, spec)) for spec in specs]:
                with progress(f"Building {spec}"):
                    built = wait()
                yield built
        return
    with _helper(order) as helper:
        for spec in specs:
            with progress() as line:
                built = _build_one(order, spec, line, helper)
            yield built


def _helper(order: Order) -> Workers:
    """Half of a small build is imports. A second process makes the heaviest while this one computes.

    A process that has made its own already, or will use them again and again, gains nothing from that.
    """
    fresh = "numpy" not in sys.modules and not order.watch
    if not fresh or (order.jobs or core_count()) == 1 or not order.formats & {"html", "pdf"}:
        return Workers()
    helper = Workers(1)
    if "pdf" in order.formats:
        from .._report import pdf

        helper.start(pdf.warm_up)
    else:
        # The worker begins at once, while this process imports numpy for the next line.
        helper.start(import_module, "matplotlib.figure")
        from .._report import figures

        helper.start(figures.warm_up)
    return helper


def _build_one(
    order: Order, spec: Path, line: Progress | None = None, helper: Workers | None = None
) -> Built:
    from .._pipeline.execute import Settings, execute, named_files
    from .._report.html import Look
    from .._report.outputs import write_outputs
    from .._report.verification import verification_summary

    look = Look(order.css, order.template, order.paper)
    try:
        outcome = execute(spec, Settings(order.allow_outside, order.scheduler, line))
        remarks = [*outcome.warnings]
        remarks += [
            f"{name}: {text}" for name, each in outcome.analyses.items() for text in each.result.warnings
        ]
        verification = None
        if order.verify:
            from .._rbridge.verify import verify

            if line:
                line("Recomputing in R")
            verification = verify(outcome.for_r(), timeout=order.timeout)
            remarks += [verification_summary(verification)] if verification.exit_status else []
        formats = order.formats | {"d"} if order.depfile else order.formats
        if line:
            line("Writing the report")
        written = write_outputs(
            outcome,
            order.folder,
            formats,
            look,
            verification,
            order.specs,
            helper=helper,
            warn=remarks.append,
        )
    except Exception as error:
        if isinstance(error, ReprokitError):
            error.at(Place(str(spec)))
        return Built(spec.name, [spec, *named_files(spec), *look.files], error=explain(error, spec))
    kinds = ("html", "pdf", "json", "docx", "tex", "yml")
    reports = [path for kind in kinds for path in written if path.suffix == f".{kind}"]
    reports.sort(key=lambda path: path.stem != spec.stem)
    return Built(
        outcome.title, [*outcome.inputs, *look.files], outcome.status(), outcome.tally, reports, remarks
    )


def _require_distinct_stems(specs: Sequence[Path]) -> None:
    first: dict[str, Path] = {}
    for spec in specs:
        if first.setdefault(spec.stem.casefold(), spec) != spec:
            raise ReportError(
                f"its reports would overwrite those of {first[spec.stem.casefold()]}. "
                "Rename one, or build them into different folders.",
                Place(str(spec)),
            )


def _write_index(order: Order, done: Mapping[Path, Built]) -> None:
    from .._report.files import write_all
    from .._report.html import index_html

    name = "index"
    while any(spec.stem.casefold() == name for spec in order.specs):
        name = f"_{name}"
    # A message may hold the paths of this machine, which the page must not.
    entries = [
        replace(built, error="The build's output gives the cause.") if built.error else built
        for built in done.values()
    ]
    inputs = [path for built in done.values() for path in built.inputs]
    write_all({order.folder / f"{name}.html": index_html(entries).encode()}, inputs)
