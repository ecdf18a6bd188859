"""The document handed back with a mark on each number."""

from __future__ import annotations

from collections.abc import Iterable

from ..._audit.finding import Entry
from ..._document.text import Document
from .marks import marks_of


def marked_copies(document: Document, numbers: Iterable[Entry], verdict: str) -> dict[str, bytes]:
    """Each copy under the ending of its name. Numbers in other files are left out."""
    marks = marks_of(document, numbers)
    if document.format == "pdf":
        from .annotations import marked_pdf

        return {".marked.pdf": marked_pdf(document, marks, verdict)}
    from .page import marked_html

    copies = {".marked.html": marked_html(document, marks, verdict).encode()}
    if document.format == "word":
        from .comments import marked_docx

        copies[".marked.docx"] = marked_docx(document, marks)
    return copies
