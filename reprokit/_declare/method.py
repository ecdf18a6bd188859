"""The declaration of a method, and the job that it is handed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from .._core.errors import SpecError
from .._core.steps import Steps
from .._core.text import unknown
from .._spec.fields import Options
from ..stats._result import Result
from .blocks import Block
from .quantity import Quantity
from .view import View, list_everything

if TYPE_CHECKING:
    from .._data.dataset import Dataset
    from .._data.source import Source
    from .._spec.model import Common

OptionsT = TypeVar("OptionsT", bound=Options)


@dataclass(frozen=True)
class Job(Generic[OptionsT]):
    """One analysis of a spec: its options, and the names of the data sets that it is given."""

    options: OptionsT
    data: tuple[str, ...]
    common: Common
    datasets: Mapping[str, Dataset]
    opened: dict[str, Source] = field(default_factory=dict, init=False)

    @property
    def source(self) -> Source:
        """The first data set, which is usually the only one."""
        return self.open(self.data[0])

    def open(self, name: str, option: str = "data") -> Source:
        """Any data set of the spec. ``option`` is the key to blame if there is none of this name."""
        if name not in self.datasets:
            raise SpecError(unknown("data set", name, self.datasets), option=option)
        if name not in self.opened:
            self.opened[name] = self.datasets[name].source(self.common.variables, self.common.missing)
        return self.opened[name]

    def with_options(self, **changes: Any) -> Self:
        return replace(self, options=self.options.model_copy(update=changes))


@dataclass(frozen=True)
class Alternative:
    """Something else that an author may have computed, for the audit to try on a number that differs.

    ``cause`` is a short fixed name, such as ``divisor``. ``description`` completes "The printed
    value is what you get with ...". ``compute`` is called only when a number needs explaining.
    """

    cause: str
    description: str
    compute: Callable[[], Result | Steps]


@dataclass(frozen=True)
class Method(Generic[OptionsT]):
    """Everything about a method. The schema, the help, the docs and error messages derive from it.

    ``summary`` is a sentence or two, and ``example`` the YAML of an analysis's own keys.
    ``data_sets`` lists how many data sets it can take. ``section`` writes its part of the report,
    which the Jinja file ``template`` may lay out in its own way. ``r_template`` is its R equivalent.
    """

    name: str
    title: str
    summary: str
    options: type[OptionsT]
    quantities: Sequence[Quantity]
    compute: Callable[[Job[OptionsT]], Result]
    section: Callable[[View], Iterable[Block]] = list_everything
    example: str = ""
    data_sets: tuple[int, ...] = (1,)
    alternatives: Callable[[Job[OptionsT], Result], Iterable[Alternative]] | None = None
    template: Path | None = None
    r_template: Path | None = None

    def view(self, result: Result) -> View:
        return View(result, self.quantities)
