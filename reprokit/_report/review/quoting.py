"""Where a number stands in its document, and the words round it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..._audit.finding import Entry, Finding
from ..._core.text import common_ending, shortened
from ..._document.text import Document, Span

_LONGEST_QUOTE = 360
_MARGIN = 110
_LONGEST_HEADING = 50


class Piece(NamedTuple):
    """A stretch of a quotation, which ``is_number`` if it is one of the numbers in question."""

    text: str
    is_number: bool = False


def study_name(label: str) -> str:
    return label if not label or " " in label else f"Study {label}"


def quoted_text(entry: Entry) -> str:
    """The number's sentence, or else its row or the words round it."""
    return " ".join((entry.sentence or entry.context or "").split())


class Locator:
    """Says where numbers are. A file is named only if there are several documents."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self._documents = {file: each for each in documents for file in each.files}

    def position(self, entry: Entry) -> str:
        """As in "page 4". A number that was typed into the spec is where the spec says that it is."""
        place, document = entry.place, self._documents.get(entry.place.file)
        if document is None and isinstance(entry, Finding) and entry.where:
            return entry.where
        unit = "paragraph" if document and document.format == "word" else "line"
        within = f"page {place.page}" if place.page else f"{unit} {place.line}" if place.line else ""
        named = len(self._documents) > 1 or (self._documents and document is None)
        return ", ".join(filter(None, (Path(place.file).name if named else "", within)))

    def where(self, entry: Entry) -> str:
        """As in "Study 2, Table 1, page 4". The heading above it helps only where there are no pages."""
        study = study_name(entry.study)
        section = "" if entry.place.page else shortened(entry.section, _LONGEST_HEADING)
        parts = ("" if study in section else study, entry.table or section, self.position(entry))
        return ", ".join(filter(None, parts))

    def quote(self, entries: Sequence[Entry]) -> list[Piece]:
        """The text that these numbers share, cut at each of them. A very long one loses its ends."""
        text = quoted_text(entries[0])
        spans = sorted({span for each in entries if (span := self._find(each, text))})
        start, end = 0, len(text)
        if end > _LONGEST_QUOTE:
            first, last = (spans[0][0], spans[-1][1]) if spans else (0, _LONGEST_QUOTE - _MARGIN)
            start = text.rfind(" ", 0, max(first - _MARGIN, 0)) + 1
            end = space if (space := text.find(" ", last + _MARGIN)) > 0 else end
        pieces = [Piece("…")] if start else []
        for left, right in spans:
            if left >= start:
                pieces += [Piece(text[start:left]), Piece(text[left:right], True)]
                start = right
        pieces += [Piece(text[start:end]), Piece("…" if end < len(text) else "")]
        return [Piece(text.replace("η_p", "ηₚ"), is_number) for text, is_number in pieces if text]

    def _find(self, entry: Entry, text: str) -> Span | None:
        """Of equal numbers in the text, the one that follows the same words as in the document."""
        found = [each.span() for each in re.finditer(rf"(?<![\d.]){re.escape(entry.printed)}(?!\.?\d)", text)]
        document, span = self._documents.get(entry.place.file), entry.place.span
        if len(found) < 2 or document is None or span is None:
            return found[0] if len(found) == 1 else None
        before = "".join(document.text[max(span[0] - _LONGEST_QUOTE, 0) : span[0]].split())
        return max(found, key=lambda at: common_ending(before, text[: at[0]].replace(" ", "")))
