"""The keys of a document."""

from __future__ import annotations

import re
from typing import Annotated, Any, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field

from .fields import Options, one_or_more

MAX_DOCUMENTS = 50

_MOST_PAGES = 100_000
_PAGES = re.compile(r"\s*([0-9]{1,6})(?:\s*[-–]\s*([0-9]{1,6}))?\s*")

Quote: TypeAlias = Annotated[
    str, Field(min_length=1, max_length=1_000, description="Words of the document that mark the place.")
]


def page_numbers(text: str) -> list[int]:
    """From the likes of 3-7, 12."""
    pages: set[int] = set()
    for part in text.split(","):
        match = _PAGES.fullmatch(part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 0 < first <= last <= _MOST_PAGES:
            raise ValueError(
                f"'{text[:60]}' names no pages. Write them as in 3-7 or '3, 5-6', counting from 1."
            )
        pages.update(range(first, last + 1))
    return sorted(pages)


def _joined(value: Any) -> Any:
    return ", ".join(map(str, value)) if isinstance(value, list) else value


def _valid_pages(text: str) -> str:
    page_numbers(text)
    return text


def _quoted(value: Any) -> Any:
    return (
        [{"quote": item} if isinstance(item, str) else item for item in value]
        if isinstance(value, list)
        else value
    )


class Known(Options):
    quote: Quote
    reason: Annotated[str, Field(description="What is wrong there.")] = "A known error."


class HandTie(Options):
    quote: Quote
    analysis: Annotated[str, Field(description="The analysis that the statement reports.")]
    quantity: Annotated[str | None, Field(description="The cell of any one of its numbers.")] = None


class DocumentSpec(Options):
    """A publication whose numbers are audited."""

    file: Annotated[str, Field(description="The document, relative to the spec.")]
    pages: Annotated[
        Annotated[str, AfterValidator(_valid_pages)] | None,
        BeforeValidator(_joined),
        Field(description="The pages of a PDF to read, such as 3-7; all by default."),
    ] = None
    known: Annotated[
        list[Known],
        BeforeValidator(_quoted),
        BeforeValidator(one_or_more),
        Field(description="Errors that are known, each a `quote` with a `reason`."),
    ] = []  # noqa: RUF012 (pydantic copies a default)
    ignore: Annotated[
        list[Quote], BeforeValidator(one_or_more), Field(description="Quotations of places to leave out.")
    ] = []  # noqa: RUF012
    ties: Annotated[
        list[HandTie],
        Field(description="Ties made by hand, each a `quote` with an `analysis` and perhaps a `quantity`."),
    ] = []  # noqa: RUF012
    cautious: Annotated[
        bool,
        Field(description="Whether the analyses are unconfirmed, so that names alone give only a query."),
    ] = False


def _listed(value: Any) -> Any:
    items = value if isinstance(value, list) else [value]
    return [{"file": item} if isinstance(item, str) else item for item in items]


Documents: TypeAlias = Annotated[
    list[DocumentSpec], BeforeValidator(_listed), Field(max_length=MAX_DOCUMENTS)
]
