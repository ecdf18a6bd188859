"""Tell the files that reprokit wrote, which it may replace, from everyone else's.

A file is known by its content, so the answer holds when a folder is copied, and no list of outputs is kept.
"""

from __future__ import annotations

import codecs
import hashlib
import io
import os
import re
import zipfile
from contextlib import closing
from pathlib import Path
from typing import Any

from .._core.pdfium import PDFIUM_LOCK

GENERATOR = '<meta name="generator" content="reprokit">'
NOTICE = "Written by reprokit, which will replace this file."
ZIP_COMMENT = b"Marked by reprokit"
# The identifiers in a PDF's trailer.
FILE_ID = re.compile(rb"/ID ?\[ ?<([0-9A-Fa-f]*)> ?<([0-9A-Fa-f]*)>")

# Each pattern matches from the file's first byte.
_TEXTS = [
    re.compile(pattern.encode(), re.DOTALL)
    for pattern in (
        f".*{GENERATOR}",  # a report or an index
        r'<!doctype html>.*, marked</title>.*<aside aria-label="Findings">',  # a marked copy
        r'\{\s*"reprokit": \d+,\s*"title": .*"provenance": \{',  # results
        r'<\?xml[^>]*>\s*<testsuites name="reprokit audit"',  # verdicts as JUnit XML
        r"file,line,analysis,where,quantity,printed,",  # verdicts as CSV
        rf"[%#] {NOTICE}",  # values for a manuscript
        r"<svg .*'STIX Two Text', 'STIX Two Math'",  # a plot
        r"[^\n]*\.(html|pdf|json|svg|csv|docx|yml): [^\n]*\n([^\n]*:\n)+\Z",  # dependencies for make
    )
]


def is_foreign(path: Path, replacement: bytes = b"") -> bool:
    """Whether something that reprokit did not write would be lost by replacing this file."""
    if not os.path.lexists(path) or path.is_dir():
        return False
    try:
        return not (path.is_file() and _is_ours(path.read_bytes(), replacement))
    except OSError:
        return True


def pdf_fingerprint(before: bytes, length: int) -> bytes:
    """The identifier of a marked PDF, from the bytes before it. Whoever saves comments in it changes them."""
    return (hashlib.sha256(before).hexdigest().encode() * (length // 64 + 1))[:length]


def _is_ours(content: bytes, replacement: bytes) -> bool:
    if replacement.startswith(codecs.BOM_UTF8):
        # An exported table has no room for a signature. It has a name of our making, in our own folder.
        return content.startswith(codecs.BOM_UTF8) and content.endswith(b"\r\n")
    if b"%PDF-" in content[:1024]:
        return _is_marked_pdf(content) or _is_report_pdf(content)
    if zipfile.is_zipfile(io.BytesIO(content)):
        # A word processor drops the archive's comment when it saves the file.
        return content.endswith(ZIP_COMMENT)
    return content in (b"", replacement) or any(pattern.match(content) for pattern in _TEXTS)


def _is_marked_pdf(content: bytes) -> bool:
    found = FILE_ID.search(content, max(0, content.rfind(b"/ID")))
    return bool(found and found[2] and found[2] == pdf_fingerprint(content[: found.start()], len(found[2])))


def _is_report_pdf(content: bytes) -> bool:
    import pypdfium2

    try:
        with PDFIUM_LOCK, closing(pypdfium2.PdfDocument(content)) as pdf:
            return pdf.get_metadata_value("Creator") == "reprokit" and not any(map(_has_comments, pdf))
    except pypdfium2.PdfiumError:
        return False


def _has_comments(page: Any) -> bool:
    """A report's only annotations are its links."""
    import pypdfium2.raw as pdfium

    kinds = set()
    with closing(page):
        for index in range(pdfium.FPDFPage_GetAnnotCount(page.raw)):
            annotation = pdfium.FPDFPage_GetAnnot(page.raw, index)
            kinds.add(pdfium.FPDFAnnot_GetSubtype(annotation))
            pdfium.FPDFPage_CloseAnnot(annotation)
    return bool(kinds - {pdfium.FPDF_ANNOT_LINK})
