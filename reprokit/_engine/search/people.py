"""What is known of a participant counts once, although a table of trials repeats it in every row."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from ..._data.steps import Wide
from . import trials
from .preparation import Choice, Preparation


class People:
    """The participants of a preparation, if a column's name tells them apart and each has several rows.

    It is all one whether the authors or a join have copied their ages and groups into those rows.
    """

    def __init__(self, preparation: Preparation) -> None:
        self.preparation = preparation
        named = [] if preparation.dataset.streamed else trials.units(preparation, {})
        found = [trials.summaries_by(preparation, unit) for unit, price in named if not price]
        self._summaries = next((each for each in found if each.choices), found[0] if found else None)

    @cached_property
    def once(self) -> Preparation | None:
        """The same with a row for each."""
        step = self._summaries.choices[0].step if self._summaries and self._summaries.choices else None
        return self.preparation.then(Choice(step, 0)) if isinstance(step, Wide) and not step.by else None

    def are_subject_of(self, names: Sequence[str]) -> bool:
        """Whether an analysis with these names, its outcome first, has no measure that varies within them."""
        if not (self._summaries and names):
            return False
        parts = self.preparation.parts
        measures = [*names[:1], *(name for name in names[1:] if name not in parts.factors)]
        derived = {} if parts.table.columns.keys() >= {*measures} else self.preparation.scores.derived
        return self._summaries.varying.isdisjoint(
            each for name in measures for each in (derived[name].sources if name in derived else [name])
        )
