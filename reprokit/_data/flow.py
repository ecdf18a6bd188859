"""An account of a data set's steps: the rows before and after each, as in a paper's flow of participants."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from .._core.errors import DataError
from .._core.text import counted, find_name, normal_name, unknown
from .._spec.expressions import Constant
from .evaluation.binding import compares_as_text, source_column
from .evaluation.texts import matching_levels
from .steps import Derive, Filter, Step
from .steps.computing import Computing
from .table import DataTable
from .wide import Widening


@dataclass(frozen=True)
class Stage:
    """A step as it was applied. ``notes`` say what a reader should know beyond its description."""

    step: Step
    before: int
    after: int
    notes: tuple[str, ...] = ()
    widening: Widening | None = None

    def require_rows(self) -> None:
        if self.before and not self.after:
            subject = "the filter keeps" if isinstance(self.step, Filter) else "the frequencies keep"
            raise self.step.blame(
                DataError(f"{subject} none of the {counted(self.before, 'row')}. Check it.")
            )

    @property
    def sentences(self) -> list[str]:
        """The stage in words, for where there is no table."""
        step = self.step
        if isinstance(step, Derive) and not step.by:
            return [f"Derived: {normal_name(name)} = {text}." for name, text in step.formulas]
        if isinstance(step, Filter) and not step.by:
            return [f"The filter {step.condition} keeps {self.after:,} of {counted(self.before, 'row')}."]
        if self.widening:
            return [self.widening.sentence(self.after), *map(str, self.notes)]
        change = f" That leaves {counted(self.after, 'row')}." if self.after != self.before else ""
        return [step.description + change, *map(str, self.notes)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "step": self.step.mapping(),
            "description": self.step.description,
            "rows_before": self.before,
            "rows_after": self.after,
            "notes": [*map(str, self.notes)],
        }


class Flow:
    """The stages of a table, or their sums over chunks.

    It also gathers the levels of the columns that the steps compare with constants. A level that no row
    has had up to that step is most likely a typo.
    """

    def __init__(self, steps: Sequence[Step]) -> None:
        self.stages: list[Stage] = []
        self._steps = steps
        self._compared = [list(_comparisons(step)) for step in steps]
        self._levels: dict[tuple[int, int], dict[str, None]] = {}

    def note_levels(self, index: int, table: DataTable, *, made: bool = False) -> None:
        """Take in the table before a step or, for the columns that it has ``made``, the table after it."""
        names = list(table.columns)
        for later in [index] if made else range(index, len(self._steps)):
            for position, (typed, constants, own) in enumerate(self._compared[later]):
                column = table.columns.get(find_name(typed, names) or "")
                if own != made:
                    continue
                if column and compares_as_text(column, constants):
                    levels = self._levels.setdefault((later, position), {})
                    levels |= dict.fromkeys(column.factor().levels)
                else:
                    self._levels.pop((later, position), None)

    def require_levels(self, index: int) -> None:
        for position, (name, constants, _) in enumerate(self._compared[index]):
            if (index, position) not in self._levels:
                continue
            levels = list(self._levels[index, position])
            for value in (each for each in constants if not matching_levels(each, levels).any()):
                raise self._steps[index].blame(
                    DataError(f"in column '{name}', {unknown('level', str(value), levels)}")
                )

    def add(self, later: Flow) -> None:
        for key, levels in later._levels.items():
            self._levels.setdefault(key, {}).update(levels)
        earlier = self.stages or [Stage(step, 0, 0) for step in self._steps]
        self.stages = [
            replace(a, before=a.before + b.before, after=a.after + b.after, notes=a.notes or b.notes)
            for a, b in zip(earlier, later.stages, strict=True)
        ]

    def check(self) -> None:
        """Refuse what no single chunk could show."""
        for index, stage in enumerate(self.stages):
            self.require_levels(index)
            stage.require_rows()


def _comparisons(step: Step) -> Iterator[tuple[str, list[Decimal | str | bool], bool]]:
    """Each column that a step tests for being equal to constants, with these, and whether it made it."""
    made: list[str] = []
    for name, expression in step.expressions if isinstance(step, Computing) else ():
        for call in (call for call in expression.calls if call.function in ("==", "!=", "%in%")):
            values = [a.value for a in call.arguments if isinstance(a, Constant) and a.value is not None]
            columns = [column.name for column in map(source_column, call.arguments) if column]
            if values and columns:
                yield columns[0], values, bool(find_name(columns[0], made))
        made.append(name)
