"""One root exception, with a branch for each stage."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self


@dataclass(frozen=True)
class Place:
    """A file as the user named it, and a 1-based line and column in it, or a page.

    In a document, ``span`` is the start and end of the characters in its text as it was read.
    """

    file: str
    line: int | None = None
    column: int | None = None
    page: int | None = None
    span: tuple[int, int] | None = None

    def __str__(self) -> str:
        if self.page is not None:
            return f"{self.file}:p{self.page}"
        return self.file if self.line is None else f"{self.file}:{self.line}"


class ReprokitError(Exception):
    """Bad input. The message gives the cause and, where there is one, the remedy.

    ``option`` names the argument or spec key at fault. It lets code that knows nothing of files
    raise an error that the caller can tie to a line of the spec.
    """

    def __init__(self, message: str, place: Place | None = None, *, option: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.place = place
        self.option = option
        self.gathered = False

    def __str__(self) -> str:
        return self.message if self.place is None else f"{self.place}: {self.message}"

    def at(self, place: Place) -> Self:
        """This error, tied to ``place`` unless it has a place already."""
        if self.place is None and not self.gathered:
            self.place = place
        return self


class SpecError(ReprokitError):
    """The spec cannot be understood."""


class DataError(ReprokitError):
    """A data file cannot be read, or lacks what an analysis needs."""


class DocumentError(ReprokitError):
    """A publication cannot be read."""


class StatsError(ReprokitError, ValueError):
    """The method does not apply to these numbers."""


class Unavailable(StatsError):
    """A method needs a program that is not installed."""


class ReportError(ReprokitError):
    """An output cannot be written."""


def beyond_range(side: Literal["large", "small"]) -> StatsError:
    return StatsError(f"the squares of these values are too {side} to compute with. Rescale them.")


def raise_together(errors: Sequence[ReprokitError]) -> None:
    """Raise one error that lists every distinct fault, if there is any."""
    distinct = list({str(error): error for error in errors}.values())
    if len(distinct) == 1:
        raise distinct[0]
    if distinct:
        kinds = {type(error) for error in distinct}
        kind = kinds.pop() if len(kinds) == 1 else ReprokitError
        together = kind("\n".join(map(str, distinct)))
        # Each line has its own place already.
        together.gathered = all(error.place or error.gathered for error in distinct)
        raise together
