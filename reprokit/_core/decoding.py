"""Bytes as text, in one way for specs, documents, scripts and data."""

from __future__ import annotations

import codecs
import json


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# An error handler for decoding: a byte that is not UTF-8 is Windows-1252.
WESTERN = "reprokit-western"
codecs.register_error(WESTERN, _as_western)

# UTF-8, UTF-16 or UTF-32, by the byte-order mark or by the zeros beside the first letter.
unicode_form = json.detect_encoding


def decode(content: bytes) -> str:
    """The text, without a byte-order mark. It never fails."""
    return content.decode(unicode_form(content), WESTERN)
