"""A data set's derive, filter and wide as R statements, for an exported script and for ``verify``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from .._core.rows import Factor, Numeric
from .._core.text import find_name
from .._data.dataset import RowDataset
from .._data.evaluate import matching_levels
from .._data.transforms import Transforms
from .._data.wide import Widening
from .._spec.expressions import COMPARISONS, Call, ColumnName, Constant, Tree
from .literals import Code, call, expression, literal, symbols

# Columns with these names would be taken for arguments of data.frame.
_ARGUMENTS = ("row.names", "check.rows", "check.names", "fix.empty.names", "stringsAsFactors")


class Input(NamedTuple):
    """A column of the file that R must have, as numbers or as text."""

    name: str
    cells: Numeric | Factor


class Preparation:
    """The data frame ``symbol`` in R. ``inputs`` grows as columns are asked for, so it is read last.

    A column of codes with labels, or of numbers among words, is two columns in R.
    """

    def __init__(self, dataset: RowDataset, symbol: Code) -> None:
        self.dataset = dataset
        self.symbol = symbol
        self.inputs: dict[Code, Input] = {}
        # The columns whose levels the statements spell out.
        self.compared: set[str] = set()
        self._derived = [step.name for step in dataset.transforms.derived]
        everything = [*dataset.raw.columns, *self._derived, *dataset.table.columns]
        self.names = symbols(dict.fromkeys(everything), _ARGUMENTS)
        self.twofold = {
            name: f"{self.names[name]}.text"
            for name, column in dataset.raw.columns.items()
            if column.numbers and (column.levels or column.unreadable)
        }
        self._texts = symbols(self.twofold.values(), taken=self.names.values())
        # The columns that R has computed, at the point of the script being written. Writing the steps leaves
        # it at their end, from where analyses see the data.
        self._computed: set[str] = set()
        self._steps = list(self._transformed(dataset.transforms))
        self._spread = list(self._spreading(dataset.widening)) if dataset.widening else []
        self._later = list(self._transformed(dataset.wide_transforms)) if dataset.wide_transforms else []

    def column(self, name: str, *, text: bool = False) -> Code:
        if name in self._computed:
            return self.names[name]
        text &= name in self.twofold
        symbol = self._texts[self.twofold[name]] if text else self.names[name]
        if symbol not in self.inputs:
            raw = self.dataset.raw.columns[name]
            self.inputs[symbol] = Input(name, raw.numbers if raw.numbers and not text else raw.factor())
        return symbol

    def is_computed(self, name: str) -> bool:
        return name in self._computed

    def is_text(self, name: str) -> bool:
        if name in self._computed:
            return False
        return name in self.twofold or not self.dataset.raw.columns[name].numbers

    def cell(self, name: str, level: str) -> str | Decimal:
        """What R has in the rows of a level."""
        return level if self.is_text(name) else Decimal(level)

    def rows(self, condition: str | None) -> Code:
        """The data frame, or those of its rows that an analysis's filter keeps."""
        if not condition or not (step := self.dataset.subset(condition).transforms.filter):
            return self.symbol
        return Code(f"subset({self.symbol}, {self._code(step.expression.tree, step.reads)})")

    def statements(self) -> list[str]:
        """What follows the reading of ``inputs``."""
        if not (widening := self.dataset.widening):
            return self._steps
        kept = [symbol for symbol, each in self.inputs.items() if each.name in widening.kept]
        kept += [self.names[name] for name in self._derived if name in widening.kept]
        unit, *columns = self._spread
        return [
            *self._steps,
            f"{self.symbol} <- local({{",
            f"  long <- {self.symbol}",
            f"  {unit}",
            "  unit <- factor(unit, unique(unit))",
            "  spread <- function(value, here = TRUE) {",
            "    here <- here & !is.na(value)",
            f"    as.double(tapply(value[here], unit[here], {widening.summarise or 'identity'}))",
            "  }",
            f"  wide <- long[!duplicated(unit), {literal([*map(str, dict.fromkeys(kept))])}, drop = FALSE]",
            *(f"  {line}" for line in columns),
            "  wide",
            "})",
            *self._later,
        ]

    def _transformed(self, transforms: Transforms) -> Iterator[str]:
        data = self.symbol
        for step in transforms.steps:
            code = self._code(step.expression.tree, step.reads)
            if step is transforms.filter:
                yield f"{data} <- subset({data}, {code})"
            else:
                yield f"{data}${self.names[step.name]} <- with({data}, {code})"
                self._computed.add(step.name)

    def _spreading(self, widening: Widening) -> Iterator[str]:
        """The statement that tells the units apart, then one for each new column."""
        ids = [Code(f"long${self.column(name, text=True)}") for name in widening.id]
        yield f"unit <- {ids[0] if len(ids) == 1 else call('paste', *ids, sep=' | ')}"
        self.compared |= set(widening.by)
        for name, (value, levels) in widening.spread.items():
            tests = [
                f"long${self.column(by, text=True)} == {literal(self.cell(by, level))}"
                for by, level in zip(widening.by, levels, strict=True)
            ]
            arguments = [f"long${self.column(value)}", *([" & ".join(tests)] if tests else [])]
            yield f"wide${self.names[name]} <- spread({', '.join(arguments)})"
        self._computed |= set(widening.spread)

    def _code(self, tree: Tree, reads: Sequence[str]) -> Code:
        self.compared |= set(reads)
        return expression(self._as_number(self._respelled(tree, reads)))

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
        found = self.inputs.get(Code(tree.name)) if isinstance(tree, ColumnName) else None
        if found and found.name not in self._computed and isinstance(found.cells, Factor):
            return found.cells
        return None

    def _as_number(self, tree: Tree) -> Tree:
        """The only text that can stand for numbers is TRUE and FALSE."""
        factor = self._factor(tree)
        return Call("==", (tree, _level(Constant(True), factor))) if factor else tree


def _level(constant: Constant, factor: Factor) -> Constant:
    if constant.value is None:
        return constant
    matches = matching_levels(constant.value, factor.levels)
    return Constant(factor.levels[matches.argmax()]) if matches.any() else constant
