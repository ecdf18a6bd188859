"""The range that a quantity can take while a published summary moves within its printed digits.

Slopes point to the corner of the inputs at which a quantity is highest or lowest, and the analysis is
run there. So the range holds only values that some unrounded summary does give.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from ..._core.arrays import Floats
from ..._data.dataset import SummaryDataset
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
_REASON = "Each is what some data give that round to the published summary."


@dataclass(frozen=True)
class _Input:
    """A cell of one ``part`` of a summary (mean, cov, sd or cor), and how far it can move."""

    dataset: str
    part: str
    index: tuple[int, ...]
    reach: float


class RoundedInputs:
    def __init__(self, search: Search) -> None:
        self.search = search
        datasets = search.computation.datasets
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
        return Ruling("rounding", "rounded_input", explanation, reason=_REASON)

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
        moved = [(self.inputs[position], float(moves[position])) for position in np.flatnonzero(moves)]
        datasets = {
            name: _moved(dataset, [pair for pair in moved if pair[0].dataset == name])
            for name, dataset in self.summaries.items()
        }
        other = self.search.computation.with_data(datasets)
        return {name: self._aligned(name, other.result[name]) for name in self.exact} if other else {}

    def _aligned(self, name: str, value: Any) -> Floats:
        """A change of sign in an eigenvector is not a move through the values between."""
        array = np.asarray(value, dtype=float).reshape(self.exact[name].shape)
        if self.search.quantity(name).sign_free:
            return array * np.where((array * self.exact[name]).sum(axis=0) < 0, -1.0, 1.0)
        return array


def _inputs(name: str, dataset: SummaryDataset) -> Iterator[_Input]:
    summary = dataset.spec.summary
    assert summary is not None
    for part, vector in (("mean", summary.mean), ("sd", summary.sd)):
        yield from (_Input(name, part, (i,), _reach(value)) for i, value in enumerate(vector or ()))
    part, matrix = ("cov", summary.cov) if summary.cov else ("cor", summary.cor or [])
    for i, row in enumerate(matrix):
        # The ones on the diagonal of a correlation matrix are exact.
        for j in range(i + 1 if part == "cov" else i):
            yield _Input(name, part, (i, j), min(_reach(row[j]), _reach(matrix[j][i])))


def _moved(dataset: SummaryDataset, moves: Sequence[tuple[_Input, float]]) -> SummaryDataset:
    """The summary with each of these inputs moved by a share of its reach."""
    summary = dataset.spec.summary
    assert summary is not None
    mean = list(summary.mean)
    parts = {"cov": dataset.moments.cov.copy()}
    if summary.sd:
        parts = {
            "sd": np.array(summary.sd, dtype=float),
            "cor": np.array(summary.cor or np.eye(1), dtype=float),
        }
    for each, share in moves:
        if each.part == "mean":
            mean[each.index[0]] += Decimal(share * each.reach)
        else:
            part = parts[each.part]
            part[each.index] = part[each.index[::-1]] = part[each.index] + share * each.reach
    cov = np.outer(parts["sd"], parts["sd"]) * parts["cor"] if summary.sd else parts["cov"]
    return dataset.with_values(mean, cov)


def _reach(value: Decimal) -> float:
    return _REACH * float(Printed("", value).unit)
