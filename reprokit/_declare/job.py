"""One analysis of a spec, as its method is handed it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from .._core.errors import SpecError
from .._core.text import unknown
from .._spec.fields import Options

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
            self.opened[name] = self.new_source(name)
        return self.opened[name]

    def new_source(self, name: str) -> Source:
        """The data as ``open`` gives them, but with notes of their own that the report does not get."""
        return self.datasets[name].source(self.common.variables, self.common.missing, self.filter_of(name))

    def filter_of(self, name: str) -> str | None:
        """The filter is for the analysis's ``data``, and not for a data set that an option names."""
        return self.common.filter if name in self.data else None

    def with_options(self, **changes: Any) -> Self:
        return replace(self, options=self.options.model_copy(update=changes))
