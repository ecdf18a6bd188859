"""A data set's steps as R statements, for an exported script and for ``verify``."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from .._core.rows import Factor, Numeric
from .._data.dataset import RowDataset
from .._data.steps import Applied, Join, Long, Step
from .._spec.expressions import parse_expression
from .expressions import Writer
from .frames import RFrame, is_twofold
from .literals import Code, symbols
from .verbs import Passage, Written

# Columns with these names would be taken for arguments of data.frame.
_ARGUMENTS = ("row.names", "check.rows", "check.names", "fix.empty.names", "stringsAsFactors")


class Input(NamedTuple):
    """A column that R must have, as numbers or as text."""

    name: str
    cells: Numeric | Factor


class Preparation:
    """The data frame ``symbol`` in R. ``inputs`` grows as columns are asked for, so it is read last.

    Steps that base R does well need no package. Any other makes them all one pipe of dplyr and tidyr.
    """

    def __init__(self, dataset: RowDataset, symbol: Code) -> None:
        self.dataset = dataset
        self.symbol = symbol
        others = symbols(f"{symbol}_{name}" for name in dataset.joined)
        self._others = {n: Preparation(each, others[f"{symbol}_{n}"]) for n, each in dataset.joined.items()}
        applied = list(self._repeated())
        tables = [dataset.raw, *(each.table for each in applied)]
        self.names = symbols(dict.fromkeys(name for table in tables for name in table.columns), _ARGUMENTS)
        texts = symbols((f"{each}.text" for each in self.names.values()), taken=self.names.values())
        self.twofold = frozenset(name for name, column in dataset.raw.columns.items() if is_twofold(column))
        self._first = RFrame(
            dataset.raw, self.names, dict(zip(self.names, texts.values(), strict=True)), self.twofold
        )
        # The frame at the end of the steps, from where analyses see the data.
        self.frame = self._first
        self._passages = [
            self._pass(step, each) for step, each in zip(dataset.transforms.steps, applied, strict=True)
        ]
        self._wanted: dict[Code, None] = {}
        self._tested: set[Code] = set()

    def _repeated(self) -> Iterator[Applied]:
        """The steps again, for the columns and levels between them. Streamed data show their first rows."""
        table, transforms = self.dataset.raw, self.dataset.transforms
        others = {name: dataset.whole() for name, dataset in self.dataset.joined.items()}
        for index, step in enumerate(transforms.steps):
            if self.dataset.streamed:
                made = {name: self.dataset.table.columns[name] for name in step.made(())}
                applied = Applied(replace(table, columns={**table.columns, **made}))
            else:
                applied = transforms.applied(index, table, others)
            table = applied.table
            yield applied

    def _pass(self, step: Step, applied: Applied) -> Passage:
        before, columns = self.frame, applied.table.columns
        made = {
            *step.made(list(before.table.columns)),
            *(applied.widening.spread if applied.widening else ()),
        }
        twofold, computed = before.twofold - made, before.computed | made
        other = self._others[step.data] if isinstance(step, Join) else None
        if isinstance(step, Long):
            twofold = (twofold - {*step.by}) | {name for name in made if is_twofold(columns[name])}
        if isinstance(step, Join) and other:
            sides = list(zip(step.names(before.table, other.frame.table), (before, other.frame), strict=True))
            twofold = frozenset(new for names, f in sides for old, new in names.items() if old in f.twofold)
            computed = frozenset(new for names, f in sides for old, new in names.items() if old in f.computed)
        self.frame = replace(before, table=applied.table, twofold=twofold & {*columns}, computed=computed)
        return Passage(step, before, self.frame, applied.widening, other)

    def column(self, name: str, *, text: bool = False) -> Code:
        symbol = self.frame.symbol(name, text=text)
        self._wanted[symbol] = None
        return symbol

    def is_computed(self, name: str) -> bool:
        return name in self.frame.computed

    def is_text(self, name: str) -> bool:
        return self.frame.is_text(name)

    def cell(self, name: str, level: str) -> str | Decimal:
        """What R has in the rows of a level."""
        return self.frame.cell(name, level)

    def rows(self, condition: str | None) -> Code:
        """The data frame, or those of its rows that an analysis's filter keeps."""
        if not condition:
            return self.symbol
        code, reads = self.frame.code(parse_expression(condition), Writer(self.symbol), test=True)
        self._wanted |= dict.fromkeys(reads)
        self._tested.update(reads)
        return Code(f"subset({self.symbol}, {code})")

    @property
    def inputs(self) -> dict[Code, Input]:
        return _cells(self._first, self._written(self._wanted)[1])

    @property
    def outputs(self) -> dict[Code, Input]:
        """The columns after the steps that have been asked for."""
        return _cells(self.frame, self._wanted)

    @property
    def compared(self) -> set[str]:
        """The columns of the file on which the steps and filters depend."""
        needs = self._written(self._tested)[1]
        return {each.name for symbol, each in self.inputs.items() if symbol in needs}

    @property
    def joined(self) -> list[Preparation]:
        """The data sets that R must have prepared before ``statements``."""
        self._written(self._wanted)
        return list(self._others.values())

    def statements(self) -> list[str]:
        """What follows the reading of ``inputs``."""
        written = self._written(self._wanted)[0]
        if self._in_base_r:
            return [line for each in written for line in each.code]
        pipe = [f"{code} |>".replace("\n", "\n  ") for each in written for code in each.code]
        return [f"{self.symbol} <- {self.symbol} |>", *(f"  {line}" for line in (*pipe, "as.data.frame()"))]

    @property
    def _in_base_r(self) -> bool:
        return all(passage.suits_base_r for passage in self._passages)

    def _written(self, wanted: Iterable[Code]) -> tuple[list[Written], list[Code]]:
        """The steps and the symbols that the first needs, worked out from the last, since a step carries
        along only the columns that are in use after it."""
        written, needs = [], list(wanted)
        for passage in reversed(self._passages):
            written.append(passage.write(needs, self.symbol if self._in_base_r else None))
            needs = list(dict.fromkeys(written[-1].needs))
        return written[::-1], needs


def _cells(frame: RFrame, needs: Iterable[Code]) -> dict[Code, Input]:
    """R needs one column at least, to know how many rows there are."""
    columns = frame.table.columns
    sources = {form: name for name in columns for form in frame.forms(name)}
    found = {}
    for symbol in [each for each in needs if each in sources] or list(sources)[:1]:
        name = sources[symbol]
        numbers = columns[name].numbers if symbol == frame.names[name] else None
        found[symbol] = Input(name, numbers or columns[name].factor())
    return found
