"""What a method may ask of a data set."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Protocol

from .._core.moments import Moments
from .._core.rows import Frame, Sample


class Source(Protocol):
    """A data set as one analysis sees it, under that analysis's ``variables`` and ``missing``.

    Column names are matched despite stray spaces, Unicode form and letter case, and come back as the
    data set spells them. Only the columns asked for count as missing. A summary gives moments and
    refuses the rest.
    """

    @property
    def name(self) -> str: ...

    @property
    def streamed(self) -> bool:
        """Whether the rows are too many to hold, so that a method should read them in chunks."""

    @property
    def summary(self) -> bool:
        """Whether there are only moments, and no rows."""

    @property
    def pairwise(self) -> bool:
        """Whether the spec says ``missing: pairwise``. A method then lets missing cells through, or asks for
        one variable at a time. Any other request is refused if a cell is missing."""

    @property
    def notes(self) -> Sequence[str]:
        """What the report must say of the requests so far: the default variables, the dropped rows."""

    def column(self, name: str, option: str) -> str:
        """The column that ``name`` means. ``option`` is the spec key to blame if there is none."""

    def members(self, name: str) -> tuple[str, ...]:
        """The columns of the R matrix that ``name`` means, or nothing if it means no matrix."""

    def columns(self) -> tuple[str, ...]:
        """The spec's ``variables``, or else every column but row names and identifiers."""

    def variables(self, without: Sequence[str] = ()) -> tuple[str, ...]:
        """The spec's ``variables``, or else every numeric column but identifiers and ``without``."""

    def require_wide(self) -> None:
        """Refuse data with a row for each unit and occasion, and show the ``wide`` line that they need."""

    def moments(self, variables: Sequence[str]) -> Moments: ...

    def moments_by(
        self, variables: Sequence[str], group: str, levels: Sequence[str] | None = None
    ) -> dict[str, Moments]:
        """The moments of each of ``levels`` in that order, or else of every level of the column."""

    def sample(
        self, variables: Sequence[str], *, label: str | None = None, incomplete: bool = False
    ) -> Sample:
        """All rows, labelled by the column ``label``, or else by a date column, row names or a
        text column with no repeats. ``incomplete`` lets missing cells through as NaN."""

    def samples(self, variables: Sequence[str], *, label: str | None = None) -> Iterator[Sample]:
        """The same complete rows in chunks, none empty. Each call is a new pass over the data."""

    def frames(
        self,
        columns: Sequence[str],
        *,
        factors: Sequence[str] = (),
        incomplete: Sequence[str] = (),
        numbers: Sequence[str] | None = None,
    ) -> Iterator[Frame]:
        """Columns in chunks, of which there is one unless the data are streamed.

        Text columns and those in ``factors`` come as factors, whose levels may differ between chunks.
        Missing cells pass in the columns of ``incomplete``. A model gives its responses as ``numbers``:
        they come as numbers or are refused, and any other column with labels or levels is then a factor.
        """
