"""The report's account of how each data set was prepared, laid out as a paper's flow of participants is."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from .._core.text import shortened
from .._data.dataset import Dataset
from .._data.flow import Stage
from .._data.steps import Filter

# The JSON has every step in full.
_MOST_CHARACTERS = 600


class FlowRow(NamedTuple):
    """``left_out`` is empty unless the step excludes rows, since a summary only merges them."""

    description: str
    notes: str
    before: str
    left_out: str
    after: str


def flows(datasets: Mapping[str, Dataset]) -> dict[str, list[FlowRow]]:
    """A row for each step, for each data set that has steps."""
    return {name: [*map(_row, each.stages)] for name, each in datasets.items() if each.stages}


def _row(stage: Stage) -> FlowRow:
    lost = stage.before - stage.after
    share = f"{lost / stage.before:.1%}" if 1000 * lost >= stage.before > 0 else "< 0.1%"
    left_out = f"{lost:,} ({share})" if lost else "0"
    return FlowRow(
        shortened(stage.step.description, _MOST_CHARACTERS),
        " ".join(stage.notes),
        f"{stage.before:,}",
        left_out if isinstance(stage.step, Filter) else "",
        f"{stage.after:,}",
    )
