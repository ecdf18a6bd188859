"""The most that a document may ask of the reader."""

from __future__ import annotations

from ..._core.errors import DocumentError

MEGABYTE = 1_000_000
FILE_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 50 * MEGABYTE
CHARACTERS = 5_000_000
PAGES = 1000
PAGE_CHARACTERS = 100_000
NESTING = 100
TABLE_POSITIONS = 2_000_000
EXPANDED_TOKENS = 1_000_000


def check_characters(count: int) -> None:
    if count > CHARACTERS:
        raise DocumentError(f"the text has more than {CHARACTERS:,} characters. Split the document.")


def check_nesting(depth: int) -> None:
    if depth > NESTING:
        raise DocumentError(f"the markup is nested more than {NESTING} levels deep.")
