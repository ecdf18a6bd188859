"""What is known of a participant counts once, although a table of trials repeats it in every row."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import islice

from ..._data.groups import joint_codes
from ..._data.steps import Wide
from ..._data.wide import is_steady
from . import trials
from .preparation import Choice, Preparation


class People:
    """The participants of a preparation, if a column's name tells them apart and each has several rows."""

    def __init__(self, preparation: Preparation) -> None:
        self.preparation = preparation
        named = [] if preparation.dataset.streamed else trials.units(preparation, {})
        summaries = (
            each for unit, price in named if not price for each in trials.summaries(preparation, unit, 0)
        )
        steps = (each.step for each in islice(summaries, 1))
        self._step = next((each for each in steps if isinstance(each, Wide) and not each.by), None)

    @cached_property
    def once(self) -> Preparation | None:
        """The same with a row for each."""
        return self.preparation.then(Choice(self._step, 0)) if self._step else None

    def are_subject_of(self, names: Sequence[str]) -> bool:
        """Whether an analysis with these names, its outcome first, has no measure that varies within them."""
        derived, parts = self.preparation.scores.derived, self.preparation.parts
        if not (self._steady and names):
            return False
        measures = [*names[:1], *(name for name in names[1:] if name not in parts.factors)]
        columns = {
            each for name in measures for each in (derived[name].sources if name in derived else [name])
        }
        return columns & parts.table.columns.keys() <= self._steady

    @cached_property
    def _steady(self) -> set[str]:
        if not (step := self._step):
            return set()
        columns = self.preparation.table.columns
        codes, firsts = joint_codes([columns[name].factor().codes for name in step.id])
        return {name for name, column in columns.items() if is_steady(column, codes, firsts)}
