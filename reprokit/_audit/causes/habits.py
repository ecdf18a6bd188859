"""An author has one way of working.

Cutting digits off, or going on with a rounded value that is not printed, is a guess at a habit. Among
wrong numbers some will fit such a guess by accident. So a habit excuses a number only if, in the same
group, it accounts for more numbers than speak against it. A number speaks against it if the habit would
have given other digits, and it either agrees as it is or has no cause of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field

from .search import Search
from .target import Target


@dataclass(frozen=True)
class Habit:
    """``gives`` says whether it gives a number's printed digits, or None if it has no bearing on them."""

    key: Hashable
    gives: Callable[[Target], bool | None] = field(compare=False)


@dataclass(frozen=True)
class _Evidence:
    explained: set[Hashable]
    missed: Sequence[Target]


class Habits:
    """``doubts`` words, for a number, the first excuse that gave its digits and was not believed."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.doubts: dict[Target, str] = {}
        self._unexplained: set[Target] = set()
        self._evidence: dict[tuple[Habit, int], _Evidence] = {}
        self._relied_on: list[tuple[Habit, Target]] = []

    def excuses(self, habit: Habit, target: Target, doing: str) -> bool:
        """``doing`` is the subject of "... gives these digits"."""
        if self._holds(habit, target):
            self._relied_on.append((habit, target))
            return True
        self.doubt(target, doing)
        return False

    def doubt(self, target: Target, doing: str) -> None:
        self.doubts.setdefault(
            target, f"{doing} gives these digits, but other numbers printed beside this one were not made so."
        )

    def are_overturned_by(self, unexplained: Iterable[Target]) -> bool:
        """Take in the numbers for which no cause was found. Must an excuse be withdrawn for them?"""
        self._unexplained.update(unexplained)
        relied_on, self._relied_on = self._relied_on, []
        return not all(self._holds(habit, target) for habit, target in relied_on)

    def _holds(self, habit: Habit, target: Target) -> bool:
        key = habit, target.claim.group.number
        if key not in self._evidence:
            outcomes = {other: habit.gives(other) for other in self.search.beside(target)}
            self._evidence[key] = _Evidence(
                {other.identity for other, gives in outcomes.items() if gives and not other.agrees},
                [other for other, gives in outcomes.items() if gives is False],
            )
        evidence = self._evidence[key]
        against = {other.identity for other in evidence.missed if other.agrees or other in self._unexplained}
        # The mirror cell of a symmetric matrix is the same number, and settles the matter.
        return target.identity not in against and len(against) < len(evidence.explained | {target.identity})
