"""Read the documents that a spec names, and audit them against its analyses."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from .._audit.of_document import audit_document
from .._audit.ties.cells import Analysed, Catalogue
from .._core.errors import DataError, DocumentError, ReprokitError
from .._data.access import Access
from .._document.read import read_document
from .._document.text import Document
from .._spec.documents import DocumentSpec, page_numbers
from .outcome import Outcome
from .phrases import in_each_format


def with_documents(outcome: Outcome, access: Access) -> Outcome:
    spec = outcome.spec
    catalogue = Catalogue(
        Analysed(name, each.method, each.job, each.result) for name, each in outcome.analyses.items()
    )
    listed = spec.node.child("document") or spec.node
    documents, findings, queries, unchecked = [], list(outcome.findings), [], []
    for position, keys in enumerate(spec.front.document):
        node = listed.child(position) or listed
        try:
            documents.append(_read(keys, outcome, access))
        except ReprokitError as error:
            raise error.at(node.locate(error.option)) from None
        audited = audit_document(
            documents[-1], catalogue, keys, node, spec.front.decimal, has_data=bool(spec.data)
        )
        findings += audited.findings
        queries += audited.queries
        unchecked += audited.unchecked
    return replace(outcome, documents=documents, findings=findings, queries=queries, unchecked=unchecked)


def _read(keys: DocumentSpec, outcome: Outcome, access: Access) -> Document:
    """Its name in messages is its path from the working folder, which an editor can open."""
    path = outcome.spec.folder / keys.file
    try:
        access.check(path, keys.file)
    except DataError as error:
        raise DocumentError(error.message.replace("the data", "the document"), option="file") from None
    shown = Path(os.path.normpath(path))
    shown = shown.relative_to(Path.cwd()) if shown.is_relative_to(Path.cwd()) else shown
    pages = page_numbers(keys.pages) if keys.pages else None
    return read_document(path, str(shown), pages, in_each_format(outcome.values))
