"""What a method proposes for a table of which only the columns are known."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..stats._linear.tokens import quoted

FURTHER = 50


@dataclass(frozen=True)
class Columns:
    """A table's columns by their part in an analysis.

    ``groups`` has the levels of each grouping column, and ``coded`` names those that hold numbers.
    ``incomplete`` names the measures with missing cells. ``repeated`` says that the measures are one
    quantity on several occasions.
    """

    rows: int
    measures: Sequence[str]
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)
    coded: Collection[str] = ()
    dates: Sequence[str] = ()
    incomplete: Sequence[str] = ()
    repeated: bool = False

    def formula(self, *terms: str, responses: Sequence[str] = ()) -> str:
        """A model of the measures, or of these ``responses``, in R's syntax."""
        return f"{self.left_side(responses or self.measures)} ~ {' + '.join(map(self.term, terms))}"

    def left_side(self, responses: Sequence[str]) -> str:
        names = ", ".join(map(quoted, responses))
        return names if len(responses) == 1 else f"cbind({names})"

    def term(self, name: str, *, as_number: bool = False) -> str:
        """A column as the right side of a formula has it."""
        return f"factor({quoted(name)})" if name in self.coded and not as_number else quoted(name)


@dataclass(frozen=True)
class Suggestion:
    """An analysis that suits a table: its options as a spec has them, and the question that it answers.

    ``init`` writes the suggestions that have a ``rank``, the lowest first, and of those that share a
    ``name`` the first that runs. One that ``needs_input`` from the user, or has a rank from ``FURTHER`` on,
    is not a first step: it is written as a comment, and never run.
    """

    name: str
    question: str
    keys: Mapping[str, Any] = field(default_factory=dict)
    rank: int | None = None
    needs_input: bool = False
