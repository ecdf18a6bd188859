"""What a method proposes for a table of which only the columns are known."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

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
        left = [_r_name(name) for name in responses or self.measures]
        right = [f"factor({_r_name(name)})" if name in self.coded else _r_name(name) for name in terms]
        return f"{left[0] if len(left) == 1 else 'cbind(' + ', '.join(left) + ')'} ~ {' + '.join(right)}"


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


def _r_name(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z][A-Za-z0-9._]*", name) else f"`{name}`"
