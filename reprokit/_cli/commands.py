"""The commands and their flags."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .._core.version import __version__
from .console import BAD_INPUT, Commands, complain, explain, progress, say

if TYPE_CHECKING:
    from .._pipeline.outcome import Outcome

FORMATS = ("html", "pdf", "json", "svg", "csv")

_PATH = click.Path(path_type=Path, readable=False)
_spec = click.argument("spec", type=_PATH)
_specs = click.argument("specs", metavar="SPEC...", nargs=-1, required=True, type=_PATH)
_strict = click.option("--strict", is_flag=True, help="Fail on rounding too, and on a PARTIAL audit.")
_verbose = click.option("-v", "--verbose", is_flag=True, help="List everything, also the numbers that agree.")
_timeout = click.option(
    "--timeout",
    type=click.FloatRange(0, 1e6, min_open=True),
    default=120,
    show_default=True,
    metavar="SECONDS",
    help="The time limit on R.",
)


def _data_flags(command: Callable[..., None]) -> Callable[..., None]:
    outside = click.option(
        "--allow-outside", is_flag=True, help="Let a spec read data outside its own project folder."
    )
    cluster = click.option(
        "--scheduler", metavar="ADDRESS", help="Read the parts of large data on a Dask cluster."
    )
    return outside(cluster(command))


def _execute(spec: Path, flags: dict[str, Any]) -> Outcome:
    from .._pipeline.execute import Settings, execute

    with progress() as line:
        return execute(spec, Settings(**flags, progress=line))


def _execute_and_warn(spec: Path, flags: dict[str, Any]) -> Outcome:
    from .verdicts import show_warnings

    outcome = _execute(spec, flags)
    show_warnings(outcome, str(spec), of_analyses=False)
    return outcome


def _formats(ctx: click.Context, param: click.Parameter, value: str) -> frozenset[str]:
    from .._core.text import unknown

    chosen = [part.strip().lower() for part in value.split(",")]
    for name in chosen:
        if name not in FORMATS:
            raise click.BadParameter(unknown("format", name, FORMATS))
    return frozenset(chosen)


def _method_names(ctx: click.Context, param: click.Parameter, start: str) -> list[str]:
    from .._methods._registry import method_names

    return [name for name in method_names() if name.startswith(start)]


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, "--version", prog_name="reprokit", message="%(prog)s %(version)s")
def cli() -> None:
    """Recompute published multivariate statistics, and audit each printed number.

    \b
    Examples:
      reprokit check paper.pdf data.csv  find a paper's analyses, and check its numbers
      reprokit init data.csv             write data.yaml, a spec for your file
      reprokit build data.yaml           write build/data.html, .pdf and .json
      reprokit audit reports/*.yaml      check every printed number

    \b
    Shell completion (or zsh_source, fish_source):
      eval "$(_REPROKIT_COMPLETE=bash_source reprokit)"

    Bad input is exit status 2 for every command.
    """


@cli.command()
@click.argument("document", type=_PATH)
@click.argument("data", nargs=-1, type=_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print the JSON document.")
@click.option("-o", "--output", "folder", type=_PATH, metavar="DIR", help="Write the review and marked copy.")
@click.option("--spec", type=_PATH, metavar="FILE", help="Write the spec that was found, to a new file.")
@_strict
@_verbose
def check(document: Path, data: tuple[Path, ...], **flags: Any) -> None:
    """Check a document's numbers, with no spec.

    DATA are files, folders and zip archives. With them, the analyses that the document reports are
    searched for and recomputed. Without, each test is checked against itself. The exit status is 0 for
    PASS and PARTIAL, 1 for FAIL, 3 for NONE and 4 for QUERY.

    \b
    Examples:
      reprokit check paper.pdf
      reprokit check paper.pdf deposit/ -o checked --spec paper.yaml
    """
    from .checking import check_document

    raise click.exceptions.Exit(check_document(document, data, **flags))


@cli.command()
@click.argument("data", required=False, type=_PATH)
@click.option("--example", metavar="NAME", help="Copy a shipped example and its data, such as perspiration.")
@click.option("--makefile", is_flag=True, help="Add a Makefile that rebuilds what has changed.")
def init(data: Path | None, example: str | None, makefile: bool) -> None:
    """Write a spec for a data file. Nothing is overwritten.

    \b
    Examples:
      reprokit init data.csv --makefile
      reprokit init --example perspiration
    """
    from .starting import start

    if data is None and example is None and not makefile:
        raise click.UsageError("give a data file, --example NAME or --makefile.")
    start(data, example, makefile)


@cli.command()
@_specs
@click.option("-o", "--output", "folder", type=_PATH, default="build", metavar="DIR", help="[default: build]")
@click.option(
    "--to",
    "formats",
    default="html,pdf,json",
    show_default=True,
    callback=_formats,
    metavar="FORMATS",
    help="Add svg and csv to export the figures and tables to DIR/STEM/.",
)
@click.option("--depfile", is_flag=True, help="Write DIR/STEM.d for make.")
@click.option("--verify", is_flag=True, help="Add a cross-check in R.")
@_timeout
@click.option("--watch", is_flag=True, help="Rebuild whenever a spec or its data is saved.")
@click.option(
    "--paper", type=click.Choice(["a4", "letter"], case_sensitive=False), help="Override the spec's."
)
@click.option("--css", type=_PATH, metavar="FILE", help="Add your own style sheet.")
@click.option("--template", type=_PATH, metavar="FILE", help="A Jinja template that extends report.html.")
@click.option(
    "-j", "--jobs", type=click.IntRange(1), metavar="N", help="Specs built at once.  [default: cores]"
)
@_data_flags
def build(specs: tuple[Path, ...], **flags: Any) -> None:
    """Write HTML, PDF and JSON reports. Several specs also get an index page.

    The exit status is 0 even when numbers differ.

    \b
    Examples:
      reprokit build reports/*.yaml
      reprokit build study.yaml --to html --watch
    """
    from .building import Order, build_all, keep_building

    order = Order(tuple(dict.fromkeys(specs)), **flags)
    if order.watch:
        keep_building(order)
    elif any(built.error for built in build_all(order, order.specs).values()):
        raise click.exceptions.Exit(BAD_INPUT)


@cli.command()
@_spec
@click.option("--json", "as_json", is_flag=True, help="Print the JSON document.")
@_data_flags
def run(spec: Path, as_json: bool, **flags: Any) -> None:
    """Print the results.

    \b
    Example:
      reprokit run study.yaml --json
    """
    from .._pipeline.document import document, to_json
    from .._report.display import outcome_text

    outcome = _execute_and_warn(spec, flags)
    click.echo(to_json(document(outcome)).rstrip() if as_json else outcome_text(outcome))


@cli.command()
@_specs
@_strict
@_verbose
@click.option("--junit", type=_PATH, metavar="FILE", help="Write the verdicts as JUnit XML.")
@click.option("--csv", type=_PATH, metavar="FILE", help="Write the verdicts as CSV.")
@_data_flags
def audit(
    specs: tuple[Path, ...], strict: bool, verbose: bool, junit: Path | None, csv: Path | None, **flags: Any
) -> None:
    """Give each printed number a verdict.

    The exit status is 0 for PASS and PARTIAL, and 1 for FAIL, QUERY and NONE.

    \b
    Example:
      reprokit audit reports/*.yaml --junit audit.xml
    """
    from .verdicts import audit_all

    raise click.exceptions.Exit(
        audit_all(specs, lambda spec: _execute(spec, flags), strict, verbose, junit, csv)
    )


@cli.command()
@_specs
@click.option("--json", "as_json", is_flag=True, help="Print the JSON document, or a list for several specs.")
@click.option("-v", "--verbose", is_flag=True, help="List every comparison.")
@_timeout
@_data_flags
def verify(specs: tuple[Path, ...], as_json: bool, verbose: bool, timeout: float, **flags: Any) -> None:
    """Recompute in R, and compare.

    The exit status is 0 if all agrees, 1 if something differs, and 3 if nothing could be checked.

    \b
    Example:
      reprokit verify study.yaml
    """
    from .._pipeline.document import document, to_json
    from .._rbridge.verify import verify as verify_in_r
    from .verification import show_verification

    statuses, documents = set(), []
    for spec in specs:
        try:
            outcome = _execute_and_warn(spec, flags)
            with progress():
                verification = verify_in_r(outcome.for_r(), timeout=timeout)
        except Exception as error:
            complain(explain(error, spec))
            statuses.add(BAD_INPUT)
            continue
        statuses.add(verification.exit_status)
        if as_json:
            documents.append(document(outcome, verification))
        else:
            show_verification(spec, verification, verbose)
    if documents:
        click.echo(to_json(documents if len(specs) > 1 else documents[0]), nl=False)
    raise click.exceptions.Exit(next(status for status in (BAD_INPUT, 1, 0, 3) if status in statuses))


@cli.command("export-r")
@_spec
@_data_flags
def export_r(spec: Path, **flags: Any) -> None:
    """Print an R script that repeats the analyses.

    \b
    Example:
      reprokit export-r study.yaml > study.R
    """
    from .._rbridge.export import export_r as script

    outcome = _execute_and_warn(spec, flags)
    click.echo(script(outcome.spec, outcome.for_r()), nl=False)


@cli.command()
@click.argument("name", required=False, shell_complete=_method_names)
def methods(name: str | None) -> None:
    """List the methods, or one's options and quantities.

    \b
    Example:
      reprokit methods one-sample
    """
    from .._report.reference import method_text, methods_text

    say(methods_text() if name is None else method_text(name))


@cli.command()
def schema() -> None:
    """Print the JSON Schema of a spec, for an editor.

    \b
    Example:
      reprokit schema > reprokit.schema.json
    and as the first line of a spec:
      # yaml-language-server: $schema=reprokit.schema.json
    """
    import json

    from .._pipeline.schema import spec_schema

    click.echo(json.dumps(spec_schema(), indent=1, ensure_ascii=False))
