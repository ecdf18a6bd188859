"""Read the documents that a spec names, and audit them against its analyses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from .._core.errors import DataError, DocumentError, ReprokitError
from .._data.access import Access
from .._document.read import read_document, shown
from .._document.reading import read_results
from .._document.reported import Reading
from .._document.spelling import Vocabulary
from .._document.text import Document
from .._engine.document import audit_document, vocabulary_of
from .._methods._registry import all_methods
from .._spec.documents import DocumentSpec, page_numbers
from .outcome import Outcome
from .phrases import in_each_format

if TYPE_CHECKING:
    from .._engine.matching.catalogue import Analysed


class Publication(NamedTuple):
    document: Document
    reading: Reading


def with_documents(
    outcome: Outcome, access: Access, read: Mapping[str, Publication], fitted: Sequence[Analysed]
) -> Outcome:
    """Those that are ``read`` already are under the file that the spec names. ``fitted`` are a search's."""
    spec = outcome.spec
    analyses = _analysed(outcome, fitted) if outcome.analyses else []
    vocabulary = vocabulary_of(all_methods()) if analyses else None
    listed = spec.node.child("document") or spec.node
    documents, findings, queries, unchecked = [], list(outcome.findings), [], []
    for position, keys in enumerate(spec.front.document):
        node = listed.child(position) or listed
        try:
            document, reading = read.get(keys.file) or _read(keys, outcome, access, vocabulary)
        except ReprokitError as error:
            raise error.at(node.locate(error.option)) from None
        audited = audit_document(document, reading, analyses, keys, node, has_data=bool(spec.data))
        documents.append(document)
        findings += audited.findings
        queries += audited.queries
        unchecked += audited.unchecked
    return replace(outcome, documents=documents, findings=findings, queries=queries, unchecked=unchecked)


def read_publication(document: Document, vocabulary: Vocabulary | None) -> Publication:
    """A document that no spec names."""
    return Publication(document, read_results(document, None, vocabulary))


def _analysed(outcome: Outcome, fitted: Sequence[Analysed]) -> list[Analysed]:
    from .reuse import analysed

    return [analysed(each, fitted) for each in outcome.analyses.values()]


def _read(keys: DocumentSpec, outcome: Outcome, access: Access, vocabulary: Vocabulary | None) -> Publication:
    spec = outcome.spec
    path = spec.folder / keys.file
    try:
        access.check(path, keys.file)
    except DataError as error:
        raise DocumentError(error.message.replace("the data", "the document"), option="file") from None
    pages = page_numbers(keys.pages) if keys.pages else None
    document = read_document(path, shown(path), pages, in_each_format(outcome.values))
    return Publication(document, read_results(document, spec.front.decimal, vocabulary))
