"""The part of an exported script that reads the data, derives columns and keeps rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._core.rows import Factor
from .._core.text import find_name
from .._data.dataset import Dataset, SummaryDataset, TableDataset
from .._data.evaluate import matching_levels
from .._data.table import Table
from .._declare.method import Job
from .._spec.expressions import Call, Column, Constant, Tree, parse_expression
from ..stats._linear.formula import Variable
from .literals import Code, call, expression, literal, symbols
from .read_calls import read_statements
from .templates import DataView


class Reading:
    """The data sets that templates have asked for. Their code is written last, when the columns are known."""

    def __init__(self) -> None:
        self._sets: dict[str, _DataSet] = {}

    def view(self, dataset: Dataset, job: Job[Any]) -> DataView:
        if dataset.name not in self._sets:
            name = f"{dataset.name}_data"
            symbol = symbols([name], taken=(each.symbol for each in self._sets.values()))[name]
            self._sets[dataset.name] = _DataSet(dataset, symbol)
        return _Variable(self._sets[dataset.name], job)

    def blocks(self) -> list[str]:
        return ["".join(f"{line}\n" for line in each.statements()) for each in self._sets.values()]


class _DataSet:
    def __init__(self, dataset: Dataset, symbol: Code) -> None:
        self.dataset = dataset
        self.symbol = symbol
        self.used: set[str] = set()
        if isinstance(dataset, SummaryDataset):
            self.columns = symbols(dataset.moments.names)
        else:
            self.columns = symbols(dict.fromkeys([*self.raw.columns, *self.table.columns]))

    @property
    def raw(self) -> Table:
        assert isinstance(self.dataset, TableDataset)
        return self.dataset.raw

    @property
    def table(self) -> Table:
        assert isinstance(self.dataset, TableDataset)
        return self.dataset.table

    def statements(self) -> Iterator[str]:
        name, spec = self.symbol, self.dataset.spec
        if isinstance(self.dataset, SummaryDataset):
            yield from self.summary(self.dataset)
            return
        steps = [
            f"{name}${self.column(column)} <- with({name}, {self.expression(text)})"
            for column, text in spec.derive.items()
        ]
        if spec.filter:
            steps.append(f"{name} <- subset({name}, {self.expression(spec.filter)})")
        yield from read_statements(name, self.dataset, self.raw, self.columns, self.used)
        yield from steps

    def summary(self, dataset: SummaryDataset) -> Iterator[str]:
        given = dataset.spec.summary or dataset.moments
        mean, cov = dict(zip(self.columns.values(), given.mean, strict=True)), list(given.cov)
        yield f"{self.symbol} <- {call('list', n=given.n, mean=mean, cov=cov)}"
        yield f"dimnames({self.symbol}$cov) <- rep(list(names({self.symbol}$mean)), 2)"

    def column(self, name: str) -> Code:
        found = find_name(name, list(self.columns))
        assert found is not None
        self.used.add(found)
        return self.columns[found]

    def expression(self, text: str) -> Code:
        return expression(self.respelled(parse_expression(text).tree), self.column)

    def respelled(self, tree: Tree) -> Tree:
        """The tree with each level as the data spell it, since R matches exactly."""
        if not isinstance(tree, Call):
            return tree
        arguments = [self.respelled(each) for each in tree.arguments]
        names = [find_name(a.name, list(self.raw.columns)) for a in arguments if isinstance(a, Column)]
        column = self.raw.columns[names[0]] if names and names[0] else None
        if tree.function in ("==", "!=", "%in%") and column and column.levels:
            for i, each in enumerate(arguments):
                if isinstance(each, Constant) and each.value is not None:
                    for level in matching_levels(each.value, column.levels.levels).nonzero()[0][:1]:
                        arguments[i] = Constant(_cell(self.raw, str(names[0]), column.levels.levels[level]))
        return replace(tree, arguments=tuple(arguments))


def _cell(table: Table, name: str, level: str) -> Any:
    """What R has in the rows of a level: its text, or its number in a column of numbers."""
    column = table.columns[name]
    if isinstance(column.data, Factor):
        return level
    factor = column.factor()
    return float(column.data.values[np.argmax(factor.codes == factor.levels.index(level))])


class _Variable(DataView):
    def __init__(self, data: _DataSet, job: Job[Any]) -> None:
        super().__init__(data.dataset, job)
        self._data = data

    def symbol(self, name: str) -> Code:
        return self._data.column(name)

    def matrix(
        self, names: Sequence[str], *, group: str | None = None, level: str = "", incomplete: bool = False
    ) -> Code:
        """Of a summary, this is a list of n, mean and cov."""
        data, chosen = self._data.symbol, self._chosen(names)
        if self.summary:
            if self.columns(names) == list(self._data.columns):
                return data
            return Code(
                f"with({data}, list(n = n, mean = mean[{chosen}], cov = cov[{chosen}, {chosen}, drop = FALSE]))"
            )
        rows = f"{data}[{chosen}]"
        if group:
            value = literal(_cell(self._data.table, self.columns([group])[0], level))
            rows = f"subset({data}, {self.symbol(group)} == {value})[{chosen}]"
        return Code(
            f"as.matrix(na.omit({rows}))" if self.has_gaps(names) and not incomplete else f"as.matrix({rows})"
        )

    def frame(
        self, names: Sequence[str], *, factors: Sequence[str] = (), incomplete: Sequence[str] = ()
    ) -> Code:
        names, data = list(dict.fromkeys(self.columns(names))), self._data.symbol
        required = [name for name in names if name not in self.columns(incomplete)]
        rows = f"{data}[{self._chosen(names)}]"
        if self.has_gaps(required):
            complete = f"{data}[complete.cases({data}[{self._chosen(required)}]), {self._chosen(names)}]"
            rows = complete if incomplete else f"na.omit({rows})"
        return Code(rows)

    def variable(self, variable: Variable, levels: Sequence[str] | None) -> Code:
        symbol = self.symbol(variable.column)
        if not levels or self.is_text(variable.column):
            return call("factor", symbol) if variable.as_factor else symbol
        cells = [_cell(self._data.table, variable.column, level) for level in levels]
        return call("factor", symbol) if cells == sorted(cells) else call("factor", symbol, levels=cells)

    def is_text(self, name: str) -> bool:
        return isinstance(self._data.table.columns[name].data, Factor)

    def sorts_alike(self, levels: Sequence[str]) -> bool:
        """Whether R puts these levels in this order whatever the locale."""
        return list(levels) == sorted(levels) == sorted(levels, key=str.lower) and all(
            level.isalnum() and level.isascii() for level in levels
        )

    def _chosen(self, names: Sequence[str]) -> Code:
        return literal([str(self.symbol(name)) for name in names])

    def has_gaps(self, names: Sequence[str]) -> bool:
        columns = self._data.table.columns
        return self.dataset.streamed or any(columns[name].missing().any() for name in self.columns(names))
