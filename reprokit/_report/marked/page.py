"""One HTML page with the document's text, its marks, and a list to step through.

The page is built from the text alone, so none of the document's own markup reaches it.
"""

from __future__ import annotations

import base64
import hashlib
from bisect import bisect_left
from collections.abc import Sequence
from pathlib import Path

import jinja2
from markupsafe import Markup

from ..._document.text import Document, Span
from .marks import AGREES, CONSISTENT, DIFFERS, KINDS, KNOWN, QUERY, ROUNDING, UNCHECKED, Mark, counts

_HERE = Path(__file__).parent


def marked_html(document: Document, marks: Sequence[Mark], verdict: str) -> str:
    starts = [mark.span[0] for mark in marks]

    def pieces(span: Span) -> list[tuple[str, int | None]]:
        """The span's text, cut at its marks, with each mark's number. An overlapped mark has no text."""
        found: list[tuple[str, int | None]] = []
        position, end = span
        for i in range(bisect_left(starts, position), bisect_left(starts, end)):
            start = max(position, starts[i])
            stop = max(start, min(marks[i].span[1], end))
            found += [(document.text[position:start], None), (document.text[start:stop], i)]
            position = stop
        return [*found, (document.text[position:end], None)]

    def where(mark: Mark) -> str:
        place = document.place(mark.span)
        file = "" if place.file == document.file else f"{Path(place.file).name}, "
        return f"{file}{'paragraph' if document.format == 'word' else 'line'} {place.line}"

    present = {mark.kind for mark in marks}
    groups = ({DIFFERS, QUERY}, {KNOWN, ROUNDING}, {UNCHECKED}, {CONSISTENT, AGREES})
    script = (_HERE / "page.js").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string((_HERE / "page.html").read_text(encoding="utf-8")).render(
        document=document,
        verdict=verdict,
        marks=marks,
        kinds=KINDS,
        counts=counts(marks),
        listed=next((group for group in groups if group & present), set()),
        pieces=pieces,
        where=where,
        style=Markup((_HERE / "page.css").read_text(encoding="utf-8")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
