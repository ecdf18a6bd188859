"""The part of an exported script that reads the data, derives columns and keeps rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from .._core.rows import Factor, Numeric
from .._core.text import find_name
from .._data.dataset import Dataset, RowDataset, SummaryDataset
from .._data.evaluate import matching_levels
from .._declare.job import Job
from .._spec.expressions import COMPARISONS, Call, ColumnName, Constant, Tree
from ..stats._linear.formula import Variable
from .literals import Code, call, expression, literal, symbols
from .read_calls import read_statements
from .templates import DataView

# Columns with these names would be taken for arguments of data.frame.
_ARGUMENTS = ("row.names", "check.rows", "check.names", "fix.empty.names", "stringsAsFactors")


class Reading:
    """The data sets that templates ask for. Their code is written last, when the columns are known."""

    def __init__(self) -> None:
        self._sets: dict[str, _Summary | _Rows] = {}

    def view(self, dataset: Dataset, job: Job[Any]) -> DataView:
        if dataset.name not in self._sets:
            # The suffix keeps it from the names that templates assign.
            name = f"{dataset.name}_data"
            symbol = symbols([name], taken=(each.symbol for each in self._sets.values()))[name]
            if isinstance(dataset, SummaryDataset):
                self._sets[dataset.name] = _Summary(dataset, symbol)
            else:
                assert isinstance(dataset, RowDataset)
                self._sets[dataset.name] = _Rows(dataset, symbol)
        data = self._sets[dataset.name]
        return _SummaryView(data, job) if isinstance(data, _Summary) else _RowsView(data, job)

    def has_relative_paths(self) -> bool:
        datasets = (each.dataset for each in self._sets.values() if isinstance(each, _Rows))
        return any(not path.is_absolute() for dataset in datasets for path in dataset.inputs)

    def blocks(self) -> list[str]:
        return ["".join(f"{line}\n" for line in each.statements()) for each in self._sets.values()]


class _Summary:
    def __init__(self, dataset: SummaryDataset, symbol: Code) -> None:
        self.dataset = dataset
        self.symbol = symbol
        self.names = symbols(dataset.moments.names)

    def statements(self) -> Iterator[str]:
        given = self.dataset.spec.summary or self.dataset.moments
        mean = dict(zip(self.names.values(), given.mean, strict=True))
        yield f"{self.symbol} <- {call('list', n=given.n, mean=mean, cov=list(given.cov))}"
        yield f"dimnames({self.symbol}$cov) <- rep(list(names({self.symbol}$mean)), 2)"


class _SummaryView(DataView):
    def __init__(self, data: _Summary, job: Job[Any]) -> None:
        super().__init__(data.dataset, job)
        self._data = data

    def matrix(
        self, names: Sequence[str], *, group: str | None = None, level: str = "", incomplete: bool = False
    ) -> Code:
        """A list of n, mean and cov."""
        data, names = self._data, self.columns(names)
        if names == list(data.names):
            return data.symbol
        chosen = literal([str(data.names[name]) for name in names])
        cov = Code(f"cov[{chosen}, {chosen}, drop = FALSE]")
        return call("with", data.symbol, call("list", n=Code("n"), mean=Code(f"mean[{chosen}]"), cov=cov))


class _Rows:
    """A column of codes with labels, or of numbers among words, is two columns in R."""

    def __init__(self, dataset: RowDataset, symbol: Code) -> None:
        self.dataset = dataset
        self.symbol = symbol
        self.names = symbols(dict.fromkeys([*dataset.raw.columns, *dataset.table.columns]), _ARGUMENTS)
        # The columns that derive has replaced or added, at the point of the script being written.
        self._derived = {step.name for step in dataset.transforms.derived}
        self.twofold = {
            name: f"{self.names[name]}.text"
            for name, column in dataset.raw.columns.items()
            if column.numbers and (column.levels or column.unreadable)
        }
        self._texts = symbols(self.twofold.values(), taken=self.names.values())
        self._used: dict[str, Numeric | Factor] = {}
        self._as_read = True

    def column(self, name: str, *, text: bool = False) -> Code:
        if name in self._derived:
            return self.names[name]
        text &= name in self.twofold
        symbol = self._texts[self.twofold[name]] if text else self.names[name]
        raw = self.dataset.raw.columns[name]
        self._used[symbol] = raw.numbers if raw.numbers and not text else raw.factor()
        self._as_read &= name not in self.twofold and raw.kind != "row names"
        return symbol

    def is_text(self, name: str) -> bool:
        return name not in self._derived and (
            name in self.twofold or not self.dataset.raw.columns[name].numbers
        )

    def cell(self, name: str, level: str) -> str | Decimal:
        """What R has in the rows of a level."""
        return level if self.is_text(name) else Decimal(level)

    def statements(self) -> Iterator[str]:
        data, transforms, steps = self.symbol, self.dataset.transforms, []
        self._derived = set()
        for step in transforms.steps:
            code = expression(self._as_number(self._respelled(step.expression.tree, step.reads)))
            if step is transforms.filter:
                steps.append(f"{data} <- subset({data}, {code})")
            else:
                steps.append(f"{data}${self.names[step.name]} <- with({data}, {code})")
                self._derived.add(step.name)
        header = {name: str(self.names[name]) for name in self.dataset.raw.columns}
        yield from read_statements(data, self.dataset, header if self._as_read else None, self._used)
        yield from steps

    def _respelled(self, tree: Tree, reads: Sequence[str], text: bool = False) -> Tree:
        """The tree with R's names for columns, and with levels as the data spell them."""
        if isinstance(tree, ColumnName):
            return ColumnName(self.column(find_name(tree.name, reads) or "", text=text))
        if not isinstance(tree, Call):
            return tree
        text = any(isinstance(each, Constant) and isinstance(each.value, str) for each in tree.arguments)
        arguments = [self._respelled(each, reads, text) for each in tree.arguments]
        factors = [factor for factor in map(self._factor, arguments) if factor]
        constants = sum(isinstance(each, Constant) for each in arguments)
        if tree.function not in (*COMPARISONS, "%in%", "is.na") or len(factors) + constants < len(arguments):
            arguments = [self._as_number(each) for each in arguments]
        elif factors:
            arguments = [
                _level(each, factors[0]) if isinstance(each, Constant) else each for each in arguments
            ]
        return replace(tree, arguments=tuple(arguments))

    def _factor(self, tree: Tree) -> Factor | None:
        replaced = {self.names[name] for name in self._derived}
        column = (
            self._used.get(tree.name) if isinstance(tree, ColumnName) and tree.name not in replaced else None
        )
        return column if isinstance(column, Factor) else None

    def _as_number(self, tree: Tree) -> Tree:
        """The only text that can stand for numbers is TRUE and FALSE."""
        factor = self._factor(tree)
        return Call("==", (tree, _level(Constant(True), factor))) if factor else tree


def _level(constant: Constant, factor: Factor) -> Constant:
    if constant.value is None:
        return constant
    matches = matching_levels(constant.value, factor.levels)
    return Constant(factor.levels[matches.argmax()]) if matches.any() else constant


class _RowsView(DataView):
    def __init__(self, data: _Rows, job: Job[Any]) -> None:
        super().__init__(data.dataset, job)
        self._data = data
        self._columns = data.dataset.table.columns

    def symbol(self, name: str, *, text: bool = False) -> Code:
        return self._data.column(self.columns([name])[0], text=text)

    def matrix(
        self, names: Sequence[str], *, group: str | None = None, level: str = "", incomplete: bool = False
    ) -> Code:
        rows = self._defined([*names, group] if group else names)
        if group:
            cell = literal(self._data.cell(self.columns([group])[0], level))
            rows = f"subset({rows}, {self.symbol(group, text=True)} == {cell})"
        rows += f"[{literal([str(self.symbol(name)) for name in names])}]"
        return Code(f"as.matrix({f'na.omit({rows})' if self.has_gaps(names) and not incomplete else rows})")

    def frame(
        self, names: Sequence[str], *, factors: Sequence[str] = (), incomplete: Sequence[str] = ()
    ) -> Code:
        """``factors`` may repeat ``names``. One that is a column of numbers stays so."""
        wanted = [*map(self.symbol, names), *(self.symbol(name, text=True) for name in factors)]
        chosen = list(dict.fromkeys(map(str, wanted)))
        rows = f"{self._defined([*names, *factors])}[{literal(chosen)}]"
        if not self.has_gaps([name for name in (*names, *factors) if name not in incomplete]):
            return Code(rows)
        if not incomplete:
            return Code(f"na.omit({rows})")
        required = [Code(each) for each in chosen if each not in set(map(self.symbol, incomplete))]
        return call("subset", Code(rows), call("complete.cases", *required))

    def variable(self, variable: Variable, levels: Sequence[str] | None) -> Code:
        symbol = self.symbol(variable.column, text=bool(levels))
        if not levels or self.is_text(variable.column):
            return call("factor", symbol) if variable.as_factor else symbol
        cells = [Decimal(level) for level in levels]
        return call("factor", symbol) if cells == sorted(cells) else call("factor", symbol, levels=cells)

    def is_text(self, name: str) -> bool:
        return self._data.is_text(name)

    def sorts_alike(self, levels: Sequence[str]) -> bool:
        """Whether R puts these levels in this order whatever the locale."""
        simple = all(level.isalnum() and level.isascii() for level in levels)
        return simple and list(levels) == sorted(levels) == sorted(levels, key=str.lower)

    def has_gaps(self, names: Sequence[str]) -> bool:
        leading = self._leading(names)
        gaps = (self._columns[name].missing()[leading:].any() for name in self.columns(names))
        return self.dataset.streamed or any(gaps)

    def _leading(self, names: Sequence[str]) -> int:
        return max((self._columns[name].undefined for name in self.columns(names)), default=0)

    def _defined(self, names: Sequence[str]) -> str:
        """The data frame, less the first rows in which diff or lag leave these columns undefined."""
        leading = self._leading(names)
        return f"tail({self._data.symbol}, -{leading})" if leading else self._data.symbol
