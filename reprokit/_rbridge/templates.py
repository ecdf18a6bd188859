"""A method's R equivalent: a Jinja template with an ``export`` block and a ``verify`` block.

Whatever a template substitutes becomes an R literal, so a user's text can never become code.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeAlias

import jinja2

from .._core.errors import ReprokitError
from .._core.text import find_name
from .._data.dataset import Dataset, SummaryDataset
from .._declare.job import Job
from .._declare.method import Method
from .._methods._registry import family_folders
from ..stats._inputs import as_vector
from ..stats._linear.design import Design
from ..stats._linear.formula import Variable
from ..stats._linear.hypotheses import adjusted_for
from ..stats._result import Result
from .literals import Code, call, comment, literal

Analyses: TypeAlias = Mapping[str, tuple[Method[Any], Job[Any], Result]]


class DataView(ABC):
    """A data set as a template sees it. Each block has its own way to bring the rows into R."""

    def __init__(self, dataset: Dataset, job: Job[Any]) -> None:
        self.dataset = dataset
        self.summary = isinstance(dataset, SummaryDataset)
        # A source of its own, so that these requests add nothing to the notes of the report.
        self.source = job.new_source(dataset.name)

    def columns(self, names: Sequence[str]) -> list[str]:
        """The names as the data set spells them."""
        return [self.source.column(name, "variables") for name in names]

    def has(self, name: str) -> bool:
        try:
            return bool(self.columns([name]))
        except ReprokitError:
            return False

    def symbol(self, name: str, *, text: bool = False) -> Code:
        """A column's name in ``frame``, which needs no quoting. ``text`` asks for its levels."""
        raise self._no_rows()

    def variable(self, variable: Variable, levels: Sequence[str] | None) -> Code:
        """A variable of a model formula, which is a factor if it has ``levels``."""
        raise self._no_rows()

    @abstractmethod
    def matrix(
        self, names: Sequence[str], *, group: str | None = None, level: str = "", incomplete: bool = False
    ) -> Code:
        """Columns of numbers: the complete rows unless ``incomplete``, and of one level of ``group``."""

    def frame(
        self, names: Sequence[str], *, factors: Sequence[str] = (), incomplete: Sequence[str] = ()
    ) -> Code:
        """``names``, then ``factors``, in the rows that are complete outside the columns ``incomplete``."""
        raise self._no_rows()

    def _no_rows(self) -> ReprokitError:
        return ReprokitError(f"The R equivalent needs rows, and '{self.dataset.name}' is a summary.")


def render(
    block: Literal["export", "verify"],
    method: Method[Any],
    job: Job[Any],
    result: Result,
    view: Callable[[Dataset, Job[Any]], DataView],
) -> str:
    path = method.r_template
    if path is None or not path.is_file():
        raise ReprokitError(f"The method {method.name} has no R equivalent.")
    template = _environment(path.parent).get_template(path.name)
    if block not in template.blocks:
        raise ReprokitError(f"The R equivalent of {method.name} has no {block} block.")

    @cache
    def data_set(name: str) -> DataView:
        return view(job.datasets[name], job)

    names = {"options": job.options, "result": result, "data_sets": job.data, "data_set": data_set}
    context = template.new_context(names | ({"data": data_set(job.data[0])} if job.data else {}))
    return "".join(template.blocks[block](context)).strip() + "\n"


@cache
def _environment(folder: Path) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, *family_folders()]),
        finalize=literal,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"comment": comment, "in_order": _in_order, "exact": _exact}
    environment.filters |= {"formula": _formula, "term_numbers": _term_numbers}
    environment.tests["ill_scaled"] = _is_ill_scaled
    return environment


def _is_ill_scaled(result: Result) -> bool:
    """Whether R's ``solve`` may take the covariance matrix for singular."""
    return bool(result["sd"].max() >= 1e5 * result["sd"].min() or result.digits < 9)


def _formula(design: Design, data: DataView) -> Code:
    """The right side of a model formula, from its expanded terms."""

    def name(variable: Variable) -> str:
        return data.variable(variable, design.levels.get(variable.label))

    terms = [":".join(map(name, term.variables)) for term in design.terms if term.variables]
    text = " + ".join([*["0"] * (not design.intercept), *terms]) or "1"
    # R orders the variables of an interaction by their first mention, even in a term that is taken out.
    mentioned = dict.fromkeys(variable for term in design.terms for variable in term.variables)
    if tuple(mentioned) != design.variables:
        text = f"-({' + '.join(map(name, design.variables))}) + {text}"
    return Code(text)


def _term_numbers(labels: Sequence[str], design: Design, sum_type: int | None = None) -> list[int]:
    """R's numbers for these terms or, with a type of sums of squares, for those they are adjusted for."""
    terms = [term for term in design.terms if term.label in labels]
    chosen = adjusted_for(design, terms, sum_type) if sum_type else terms
    return [design.terms.index(term) + (not design.intercept) for term in chosen]


def _in_order(values: Any, names: Sequence[str]) -> list[Any]:
    """An option that is given in order or by name, as a list. What is left out is zero."""
    if values is not None and not isinstance(values, Mapping):
        return list(values) * (len(names) if len(values) == 1 else 1)
    named = {find_name(key, names): value for key, value in (values or {}).items()}
    return [named.get(name, 0) for name in names]


def _exact(values: Sequence[Any]) -> Code:
    """Two columns whose sum is the numbers, in hexadecimal as R may misread a decimal's last bit."""
    parts = as_vector(values, [""] * len(values), "values")
    return call("cbind", *([Code(float(value).hex()) for value in part] for part in parts))
