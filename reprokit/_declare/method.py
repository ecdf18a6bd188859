"""The declaration of a method."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, Literal

from .._core.steps import Steps
from ..stats._result import Result
from .blocks import Block
from .job import Job, OptionsT
from .quantity import Quantities, Quantity
from .search import Search
from .suggestion import Columns, Suggestion
from .view import View, list_everything


@dataclass(frozen=True)
class Alternative:
    """Something else that an author may have computed, for the audit to try on a number that differs.

    ``cause`` is a short fixed name, such as ``divisor``. ``description`` completes "The printed
    value is what you get with ...". ``compute`` is called only when a number needs explaining.

    ``convention_of`` makes it a definition and not a mistake. It lists the programs that define their
    numbers so, as the spec's ``software`` names them, with ``papers`` for a custom of authors.
    """

    cause: str
    description: str
    compute: Callable[[], Result | Steps]
    convention_of: tuple[str, ...] = ()


@dataclass(frozen=True)
class Method(Generic[OptionsT]):
    """Everything about a method. The schema, the help, the docs and error messages derive from it.

    ``summary`` is a sentence or two, and ``example`` the YAML of an analysis's own keys.
    ``data_sets`` lists how many data sets it can take. ``section`` writes its part of the report,
    which the Jinja file ``template`` may lay out in its own way. ``r_template`` is its R equivalent.
    ``suggest`` proposes analyses for a table, which ``init`` and the tests of all methods go over.
    ``basis`` is ``imported`` if the numbers are another program's and were not computed from data.
    ``search`` says how ``check`` finds its analyses.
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
    suggest: Callable[[Columns], Iterable[Suggestion]] | None = None
    basis: Literal["data", "imported"] = "data"
    search: Search | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "quantities", Quantities(self.quantities))

    def view(self, result: Result) -> View:
        return View(result, self.quantities)
