"""The range that a quantity can take while a published summary moves within its printed digits.

Slopes point to the corner of the inputs at which a quantity is highest or lowest, and the analysis is
run there. So the range holds only values that some unrounded summary does give.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from ..._core.arrays import Floats
from ..._data.dataset import SummaryDataset
from ..._declare.job import Job
from ..._declare.method import Method
from ..._spec.numbers import Printed
from ..check import Ruling
from ..conventions import attempt
from .search import Search
from .target import Target

MAX_INPUTS = 1_000
MAX_CORNERS = 600

# Just inside half a unit, or else a summary's 4.6 would excuse a printed 4.7.
_REACH = 0.4999
_WHOLE_RANGES = 60


@dataclass(frozen=True)
class _Input:
    """A cell of a summary's mean (one index) or covariance matrix (two), and how far it can move."""

    dataset: str
    index: tuple[int, ...]
    reach: float


class RoundedInputs:
    def __init__(self, search: Search, method: Method[Any], job: Job[Any]) -> None:
        self.search = search
        self.method = method
        self.job = job
        datasets = {name: job.datasets[name] for name in (*job.data, *job.opened)}
        self.summaries = {
            n: d for n, d in datasets.items() if isinstance(d, SummaryDataset) and d.spec.summary
        }
        self.inputs = [each for name, dataset in self.summaries.items() for each in _inputs(name, dataset)]
        names = dict.fromkeys(target.cell.name for target in search.suspects if target.numeric)
        self.exact = {name: np.asarray(search.result[name], dtype=float) for name in names}
        self.lowest, self.highest = dict(self.exact), dict(self.exact)
        self.visited: set[bytes] = set()

    def __call__(self, target: Target) -> Ruling | None:
        if not 0 < len(self.inputs) <= MAX_INPUTS:
            return None
        slopes = target.check.sign * self.slopes[target.cell.name][target.cell.index]
        toward = np.sign(slopes) * np.sign(target.printed - target.computed)
        linear = np.abs(slopes).sum()
        # Curvature can widen a range well beyond the sum of the slopes, but only if that is large.
        if not linear or target.gap - target.unit > linear * (
            2 + 20 * linear / (abs(target.computed) or linear)
        ):
            return None
        if not self._covers(target):
            self._visit(toward)
        if not self._covers(target):
            return None
        if len(self.visited) < _WHOLE_RANGES:
            self._visit(toward)
            self._visit(-toward)
        low, high = map(target.show, self._range(target))
        explanation = (
            f"While the summary moves within its printed digits, {target.claim.label} takes every value "
            f"from {low} to {high}."
        )
        return Ruling("rounding", "rounded_input", explanation)

    @cached_property
    def slopes(self) -> dict[str, Floats]:
        """For each quantity, its change as each input in turn, along the last axis, moves to its limit."""
        changes = []
        for moves in np.eye(len(self.inputs)):
            steps = ((step, self._run(step * moves)) for step in (1.0, -1.0, 0.01))
            step, values = next((pair for pair in steps if pair[1]), (1.0, self.exact))
            changes.append({name: (values[name] - self.exact[name]) / step for name in self.exact})
        return {
            name: np.nan_to_num(np.stack([change[name] for change in changes], axis=-1))
            for name in self.exact
        }

    def _range(self, target: Target) -> list[float]:
        return sorted(target.of(ends[target.cell.name]) for ends in (self.lowest, self.highest))

    def _covers(self, target: Target) -> bool:
        low, high = self._range(target)
        return low <= target.high and target.low <= high

    def _visit(self, corner: Floats) -> None:
        """Where the covariance matrix of a corner is not positive definite, stop short of it."""
        key = (corner + 0.0).tobytes()
        if key not in self.visited and len(self.visited) < MAX_CORNERS:
            self.visited.add(key)
            any(self._run(share * corner) for share in (1.0, 0.75, 0.5, 0.25, 0.1))

    def _run(self, moves: Floats) -> dict[str, Floats]:
        """The suspect quantities with each input moved by this share of its reach; empty if that fails."""
        values = attempt(lambda: self._compute(moves)) or {}
        for name, value in values.items():
            self.lowest[name] = np.fmin(self.lowest[name], value)
            self.highest[name] = np.fmax(self.highest[name], value)
        return values

    def _compute(self, moves: Floats) -> dict[str, Floats]:
        datasets = dict(self.job.datasets)
        for name, dataset in self.summaries.items():
            assert dataset.spec.summary is not None
            mean, cov = list(dataset.spec.summary.mean), dataset.moments.cov.copy()
            for position in np.flatnonzero(moves):
                each, move = self.inputs[position], float(moves[position])
                if each.dataset == name and len(each.index) == 1:
                    mean[each.index[0]] += Decimal(move * each.reach)
                elif each.dataset == name:
                    cov[each.index] = cov[each.index[::-1]] = cov[each.index] + move * each.reach
            datasets[name] = dataset.with_values(mean, cov)
        result = self.method.compute(replace(self.job, datasets=datasets))
        return {name: self._aligned(name, result[name]) for name in self.exact}

    def _aligned(self, name: str, value: Any) -> Floats:
        """A change of sign in an eigenvector is not a move through the values between."""
        array = np.asarray(value, dtype=float).reshape(self.exact[name].shape)
        if self.search.quantity(name).sign_free:
            return array * np.where((array * self.exact[name]).sum(axis=0) < 0, -1.0, 1.0)
        return array


def _inputs(name: str, dataset: SummaryDataset) -> Iterator[_Input]:
    summary = dataset.spec.summary
    assert summary is not None
    for i, value in enumerate(summary.mean):
        yield _Input(name, (i,), _reach(value))
    reaches: dict[tuple[int, ...], float] = {}
    for i, row in enumerate(summary.cov):
        for j, value in enumerate(row):
            index = (max(i, j), min(i, j))
            reaches[index] = min(reaches.get(index, np.inf), _reach(value))
    yield from (_Input(name, index, reach) for index, reach in reaches.items())


def _reach(value: Decimal) -> float:
    return _REACH * float(Printed("", value).unit)
