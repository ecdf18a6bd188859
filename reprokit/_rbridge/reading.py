"""The part of an exported script that reads the data, derives columns and keeps rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from .._data.dataset import Dataset, RowDataset, SummaryDataset
from .._declare.job import Job
from ..stats._linear.formula import Variable
from .literals import Code, call, literal, symbols
from .preparation import Preparation
from .read_calls import read_statements
from .sheet_calls import READ_CELLS
from .templates import DataView


class Reading:
    """The data sets that templates ask for. Their code is written last, when the columns are known."""

    def __init__(self) -> None:
        self._sets: dict[str, _Summary | Preparation] = {}

    def view(self, dataset: Dataset, job: Job[Any]) -> DataView:
        if dataset.name not in self._sets:
            # The suffix keeps it from the names that templates assign.
            name = f"{dataset.name}_data"
            symbol = symbols([name], taken=(each.symbol for each in self._sets.values()))[name]
            if isinstance(dataset, SummaryDataset):
                self._sets[dataset.name] = _Summary(dataset, symbol)
            else:
                assert isinstance(dataset, RowDataset)
                self._sets[dataset.name] = Preparation(dataset, symbol)
        data = self._sets[dataset.name]
        return _SummaryView(data, job) if isinstance(data, _Summary) else _RowsView(data, job)

    def has_relative_paths(self) -> bool:
        datasets = (each.dataset for each in self._sets.values() if isinstance(each, Preparation))
        return any(not path.is_absolute() for dataset in datasets for path in dataset.inputs)

    def blocks(self) -> list[str]:
        blocks = [
            list(each.statements() if isinstance(each, _Summary) else _row_statements(each))
            for each in self._sets.values()
        ]
        shared = [[READ_CELLS]] if any(READ_CELLS in lines for lines in blocks) else []
        own = ([line for line in lines if line != READ_CELLS] for lines in blocks)
        return ["".join(f"{line}\n" for line in lines) for lines in (*shared, *own)]


class _Summary:
    def __init__(self, dataset: SummaryDataset, symbol: Code) -> None:
        self.dataset = dataset
        self.symbol = symbol
        self.names = symbols(dataset.moments.names)

    def statements(self) -> Iterator[str]:
        given = self.dataset.spec.summary or self.dataset.moments
        mean = dict(zip(self.names.values(), given.mean, strict=True))
        typed = self.dataset.spec.summary
        if typed and typed.sd:
            cov = Code(f"tcrossprod({literal(typed.sd)}) * {literal(typed.cor or 1)}")
        else:
            cov = literal(list(given.cov if given.cov is not None else ()))
        yield f"{self.symbol} <- {call('list', n=given.n, mean=mean, cov=cov)}"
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


def _row_statements(data: Preparation) -> Iterator[str]:
    for other in data.joined:
        yield from _row_statements(other)
    yield from read_statements(data)
    yield from data.statements()


class _RowsView(DataView):
    def __init__(self, data: Preparation, job: Job[Any]) -> None:
        super().__init__(data.dataset, job)
        self._data = data
        condition = job.filter_of(data.dataset.name)
        self._rows = data.rows(condition)
        self._columns = (data.dataset.subset(condition) if condition else data.dataset).table.columns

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
        return f"tail({self._rows}, -{leading})" if leading else self._rows
