"""A table between two steps, as the data frame that R has at that point."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from .._core.rows import Factor
from .._data.evaluation.binding import PASSED_ON, bind, is_text, reads_text, source_column
from .._data.evaluation.texts import matching_levels
from .._data.table import Column, DataTable
from .._spec.expressions import COMPARISONS, Call, ColumnName, Constant, Expression, Tree
from .expressions import Writer, may_be_logical
from .literals import Code, call


def is_twofold(column: Column) -> bool:
    """Codes with labels, and numbers among words, are two columns in R: numbers and text."""
    return bool(column.numbers and (column.levels or column.unreadable))


@dataclass(frozen=True)
class RFrame:
    """``names`` and ``texts`` have R's symbol for each column and, if it is ``twofold``, for its text.
    ``computed`` are the columns whose cells a step has made."""

    table: DataTable
    names: Mapping[str, Code]
    texts: Mapping[str, Code]
    twofold: frozenset[str]
    computed: frozenset[str] = frozenset()

    def symbol(self, name: str, *, text: bool = False) -> Code:
        return self.texts[name] if text and name in self.twofold else self.names[name]

    def forms(self, name: str) -> list[Code]:
        return [self.names[name], *([self.texts[name]] if name in self.twofold else [])]

    def is_text(self, name: str) -> bool:
        return name in self.twofold or not self.table.columns[name].numbers

    def cell(self, name: str, level: str) -> str | Decimal:
        """What R has in the rows of a level."""
        return level if self.is_text(name) else Decimal(level)

    def text(self, name: str) -> Tree:
        """A column as text, even if R has it as numbers."""
        column = ColumnName(self.symbol(name, text=True))
        return column if self.is_text(name) else Call("as.character", (column,))

    def making(self, name: str, column: Column) -> RFrame:
        """The frame with one column computed."""
        table = replace(self.table, columns={**self.table.columns, name: column})
        return replace(self, table=table, twofold=self.twofold - {name}, computed=self.computed | {name})

    def code(self, expression: Expression, writer: Writer, *, test: bool = False) -> tuple[Code, list[Code]]:
        """An expression in R, and the symbols that it reads. Only a ``test`` gives truth values."""
        bound = bind(expression, self.table.columns).tree
        tree = self._as_number(bound) if test else self._respelled(bound)
        if test and isinstance(tree, ColumnName):
            tree = Call("==", (tree, Constant(Decimal(1))))
        code = writer.code(tree)
        return call("as.integer", code) if may_be_logical(tree) and not test else code, [
            Code(name) for name in Expression("", tree).columns
        ]

    def _respelled(self, tree: Tree) -> Tree:
        """The tree with R's names for columns, and with levels as the data spell them."""
        if isinstance(tree, ColumnName):
            return self.text(tree.name) if tree.as_text else ColumnName(self.symbol(tree.name))
        if isinstance(tree, Constant):
            return tree
        variables = [each for each in tree.arguments if not isinstance(each, Constant)]
        if tree.function in (*COMPARISONS, "%in%") and all(map(is_text, variables)):
            factor = next(filter(None, map(self._factor, variables)), None)
            parts = [
                _level(e, factor) if isinstance(e, Constant) else self._respelled(e) for e in tree.arguments
            ]
            return replace(tree, arguments=tuple(parts))
        positions = range(len(tree.arguments))
        passed = positions[PASSED_ON[tree.function]] if tree.function in PASSED_ON else ()
        parts = [
            self._respelled(each) if i in passed or reads_text(tree, i) else self._as_number(each)
            for i, each in enumerate(tree.arguments)
        ]
        return replace(tree, arguments=tuple(parts))

    def _factor(self, tree: Tree) -> Factor | None:
        source = source_column(tree)
        return self.table.columns[source.name].factor() if source else None

    def _as_number(self, tree: Tree) -> Tree:
        """The only text that can stand for numbers is TRUE and FALSE."""
        if isinstance(tree, Constant) or not is_text(tree):
            return self._respelled(tree)
        return Call("==", (self._respelled(tree), _level(Constant(True), self._factor(tree))))


def _level(constant: Constant, factor: Factor | None) -> Constant:
    if constant.value is None or factor is None:
        return constant
    matches = matching_levels(constant.value, factor.levels)
    return Constant(factor.levels[matches.argmax()]) if matches.any() else constant
