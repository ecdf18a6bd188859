"""A linear model of a spec, fitted again in other ways."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from typing import Any

from ..._declare.job import Job
from ...stats._linear.analysis import analyse
from ...stats._linear.cells import Cells, read_cells
from ...stats._linear.design import Design
from ...stats._linear.model import Settings
from ...stats._result import Result
from ._options import arguments_of

# The settings of a model that is tested only for its terms.
UNASKED: dict[str, Any] = {"hypotheses": {}, "simple_effects": {}, "trends": ()}


@dataclass(frozen=True)
class Analysis:
    job: Job[Any]
    result: Result

    @property
    def design(self) -> Design:
        return self.result.details["design"]

    @cached_property
    def settings(self) -> Settings:
        known = {field.name for field in fields(Settings)}
        arguments = {name: value for name, value in arguments_of(self.job.options).items() if name in known}
        return Settings(self.result.method, **arguments)

    @cached_property
    def cells(self) -> Cells:
        """One more pass over the rows serves all the alternatives that keep the formula."""
        return read_cells(self.design.formula, self.job.with_options().source)

    def changed(self, **changes: Any) -> Callable[[], Result]:
        return cache(lambda: analyse(self.cells, replace(self.settings, **changes)))

    def retested(self, **changes: Any) -> Callable[[], Result]:
        """For changes that leave the means and the checks of the variances as they are."""
        return cache(lambda: analyse(self.cells, replace(self.settings, **changes), self.result))

    def ending(self, suffix: str) -> list[str]:
        """What comes before ``suffix`` in each name that ends with it."""
        return [name.removesuffix(suffix) for name in self.result.values if name.endswith(suffix)]
