"""The most that a document may ask of the reader."""

from __future__ import annotations

from ..._core.errors import DocumentError

MEGABYTE = 1_000_000
FILE_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 50 * MEGABYTE
ALL_STREAMS_BYTES = 500 * MEGABYTE
CHARACTERS = 5_000_000
PAGES = 1000
PAGE_CHARACTERS = 100_000
TAGS = 2_000_000
NESTING = 100
TABLE_POSITIONS = 2_000_000
INCLUDED_FILES = 1000
EXPANDED_TOKENS = 500_000


def check_characters(count: int) -> None:
    if count > CHARACTERS:
        raise DocumentError(f"the text has more than {CHARACTERS:,} characters. Split the document.")


def check_tags(count: int) -> None:
    if count > TAGS:
        raise DocumentError(f"the markup has more than {TAGS:,} tags. Split the document.")


def check_unpacked(size: int) -> None:
    if size > UNPACKED_BYTES:
        raise DocumentError(f"its content unpacks to more than {UNPACKED_BYTES // MEGABYTE} MB.")


def check_nesting(depth: int) -> None:
    if depth > NESTING:
        raise DocumentError(f"the markup is nested more than {NESTING} levels deep.")
