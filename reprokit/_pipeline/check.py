"""Check a document with no spec: find one, and run it like any other."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from .._core.cores import Workers, core_count
from .._core.errors import DataError, Place
from .._core.version import FORMAT_VERSION
from .._document.read import read_document, shown
from .._methods._registry import find_method
from .._spec.load import load_bytes
from .._spec.writing import to_yaml
from .execute import Settings, execute
from .outcome import Outcome

if TYPE_CHECKING:
    from .._data.deposit import Deposit
    from .._document.text import Document

_DOCUMENTS = (".pdf", ".docx", ".ipynb", ".tex")


def check(
    document: Path,
    data: Sequence[Path] = (),
    spec: Path | None = None,
    progress: Callable[[str, float | None], None] | None = None,
) -> Outcome:
    """The paths in the spec are right for a file at ``spec``, which is not written here."""
    stray = next((each for each in data if each.suffix.lower() in _DOCUMENTS), None)
    if stray and document.suffix.lower() not in (*_DOCUMENTS, ".md", ".html", ".txt"):
        raise DataError("this is a document. Name one document first, and then its data.", Place(str(stray)))
    spec = spec or Path(f"{document.stem}.yaml")
    data = list(dict.fromkeys(data))
    file, *files = (_from(spec.parent, each) for each in (document, *data))
    # The user named the files, so they may lie anywhere.
    settings = Settings(allow_outside=True, progress=progress)
    deposit = None
    if data:
        # A PDF takes about as long to read as the search takes to be imported and to open the deposit.
        with Workers(document.suffix.lower() == ".pdf" and core_count() > 1) as helper:
            reading = helper.start(read_document, document, shown(document))
            from .._data.deposit import open_deposit
            from .publications import read_publication

            deposit = open_deposit(data, files, folder=spec.parent, progress=progress)
            if deposit.tables:
                return _searched(reading, file, deposit, spec, settings)
            settings = replace(settings, publications={file: read_publication(reading(), None)})
    title = to_yaml(f"Audit of {document.name}")
    text = f"reprokit: {FORMAT_VERSION}\ntitle: {title}\ndocument: {to_yaml(file)}\n"
    outcome = execute(load_bytes(text.encode(), spec, find_method), settings)
    return replace(outcome, deposit=deposit.entries if deposit else ())


def _searched(
    reading: Callable[[], Document], file: str, deposit: Deposit, spec: Path, settings: Settings
) -> Outcome:
    """The document and the tables are read once, for the search and for the spec that it writes."""
    from .._audit.locator import Locator
    from .._engine.document import NO_RESULT, vocabulary_of
    from .._engine.search.account import Account
    from .._engine.search.find import find
    from .._engine.search.stale import before_exclusion
    from .._engine.search.writing import Draft
    from .._engine.settled import query_of
    from .._methods._registry import all_methods
    from .publications import read_publication

    methods = all_methods()
    vocabulary = vocabulary_of(methods)
    settings.stage("Reading the document")
    publication = read_publication(reading(), vocabulary)
    for prepare in (each.search.prepare for each in methods if each.search and each.search.prepare):
        prepare(publication.reading.text)
    found = find(publication.reading, vocabulary, deposit, methods, settings.progress or (lambda *_: None))
    draft, account = Draft(found), Account(found)
    tables = {name: each.source.offer for name, each in draft.datasets.items()}
    tables |= {name: sheet for sheet, name in draft.sheets.items()}
    loaded = {name: each.loaded for name, each in tables.items() if each.loaded}
    written = load_bytes(draft.text(file, account.advice).encode(), spec, find_method)
    fitted = [*dict.fromkeys(each.candidate.analysis for own in found.reported.values() for each in own)]
    settings = replace(settings, in_memory=loaded, publications={file: publication}, fitted=fitted)
    outcome = execute(written, settings)

    findings, queries = list(outcome.findings), list(outcome.queries)
    for number, reason in before_exclusion(found, account.studies):
        printed = publication.document.place(number.span), number.text, "data"
        if stale := next(
            (each for each in findings if (each.place, each.printed, each.basis) == printed), None
        ):
            findings.remove(stale)
            queries.append(query_of(stale, reason))
    for preparation, sentence in account.inferred.items():
        names = {name for name, each in draft.analyses.items() if each.preparation is preparation}
        if first := next(
            (each for each in findings if each.analysis in names and each.verdict == "agrees"), None
        ):
            findings.remove(first)
            queries.insert(0, query_of(first, sentence))
    studies = account.studies
    unchecked = [
        replace(each, reason=studies[each.study].shortfall)
        if each.reason == NO_RESULT and each.study in studies
        else each
        for each in outcome.unchecked
    ]
    unchecked = account.with_unavailable(unchecked, Locator(publication.document, publication.reading))
    told = list(dict.fromkeys(account.sentences()))
    return replace(
        outcome,
        findings=findings,
        queries=queries,
        unchecked=unchecked,
        account=told,
        deposit=deposit.entries,
    )


def _from(folder: Path, file: Path) -> str:
    """The path for a spec in this folder. The way up from a linked folder starts where the link leads."""
    path = Path(os.path.relpath(Path(os.path.realpath(file.parent), file.name), os.path.realpath(folder)))
    return (file if file.is_absolute() and ".." in path.parts else path).as_posix()
