"""Check a document with no spec: write one, and run it like any other."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from .._core.errors import DataError, Place
from .._core.version import FORMAT_VERSION
from .._data.deposit import open_deposit
from .._methods._registry import find_method
from .._pipeline.execute import Settings, execute
from .._pipeline.outcome import Outcome
from .._spec.load import load_bytes
from .._spec.writing import to_yaml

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
    deposit = open_deposit(data, files, folder=spec.parent, progress=progress)
    if not deposit.tables:
        title = to_yaml(f"Audit of {document.name}")
        text = f"reprokit: {FORMAT_VERSION}\ntitle: {title}\ndocument: {to_yaml(file)}\n"
        return replace(
            execute(load_bytes(text.encode(), spec, find_method), settings), deposit=deposit.entries
        )
    from .account import Account

    account = Account(document, deposit, settings.stage)
    found = load_bytes(account.spec(file).encode(), spec, find_method)
    outcome = execute(found, replace(settings, in_memory=account.loaded))
    return replace(account.with_reasons(outcome), account=account.lines(outcome), deposit=deposit.entries)


def _from(folder: Path, file: Path) -> str:
    """The path for a spec in this folder. The way up from a linked folder starts where the link leads."""
    path = Path(os.path.relpath(Path(os.path.realpath(file.parent), file.name), os.path.realpath(folder)))
    return (file if file.is_absolute() and ".." in path.parts else path).as_posix()
