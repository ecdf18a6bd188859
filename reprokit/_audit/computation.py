"""An analysis under one set of definitions, which can be repeated on slightly different data."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._core.arrays import Floats
from .._data.dataset import Dataset, TableDataset
from .._declare.job import Job
from .._declare.method import Method
from .._declare.view import View
from ..stats._result import Result
from .conventions import conventions, quietly

SINGLE_PRECISION = "data held in single precision"


@dataclass(frozen=True, eq=False)
class Computation:
    """``convention`` names the definitions that ``result`` follows, if they are not the spec's own."""

    method: Method[Any]
    job: Job[Any]
    result: Result
    convention: str | None = None
    is_single: bool = False

    @cached_property
    def view(self) -> View:
        return self.method.view(self.result)

    @property
    def name(self) -> str:
        """The definitions in words. The spec's own have none."""
        return ", and ".join(filter(None, [self.convention, SINGLE_PRECISION if self.is_single else None]))

    @property
    def datasets(self) -> dict[str, Dataset]:
        """Those that the analysis reads."""
        return {name: self.job.datasets[name] for name in (*self.job.data, *self.job.opened)}

    def with_data(self, datasets: Mapping[str, Dataset]) -> Computation | None:
        """The same on other data, or None if they cannot be analysed."""
        job = replace(self.job, datasets={**self.job.datasets, **datasets})
        result = quietly(lambda: self.method.compute(job))
        if result is not None and self.convention is not None:
            same = (each for each in conventions(self.method, job, result) if each.name == self.convention)
            result = next((each.result for each in same), None)
        return None if result is None else replace(self, job=job, result=result)

    def with_numbers(self, change: Callable[[Floats], Floats]) -> Computation | None:
        """The same with each column of numbers changed. ``change`` returns a column that it leaves alone.

        It is None if nothing changes, if the rows are not held in memory, or if a filter keeps others.
        """
        moved: list[bool] = []

        def noting(values: Floats) -> Floats:
            changed = change(values)
            moved.append(changed is not values)
            return changed

        held = {n: d.with_numbers(noting) for n, d in self.datasets.items() if isinstance(d, TableDataset)}
        other = self.with_data(held) if any(moved) else None
        sizes = [q.name for q in self.method.quantities if q.kind == "sample_size" and q.name in self.result]
        if other and all(np.array_equal(other.result.values.get(n, ()), self.result[n]) for n in sizes):
            return other
        return None

    @cached_property
    def in_single_precision(self) -> Computation | None:
        """The same on the data as Stata holds them by default, which moves about the seventh digit."""
        other = None if self.is_single else self.with_numbers(_single)
        return other and replace(other, is_single=True)


def _single(values: Floats) -> Floats:
    with np.errstate(over="ignore"):
        held = values.astype(np.float32).astype(float)
    return values if np.array_equal(held, values, equal_nan=True) else held
