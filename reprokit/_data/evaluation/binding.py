"""An expression tied to a table: each column as the table spells it, and read as numbers or as text.

Our evaluator and the R that we write both start from the bound tree, so they read each column alike.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from ..._core.errors import DataError, raise_together
from ..._core.text import find_name, unknown
from ..._spec.expressions import COMPARISONS, Call, ColumnName, Constant, Expression, Tree
from ..detect.cells import rough_value
from ..table import Column, number_text

TRUTH = {"true": 1.0, "false": 0.0}

_GIVE_TEXT = {"as.character", "tolower", "toupper", "substr", "sub", "gsub", "paste", "paste0"}
# The arguments that a function reads as text.
_TAKE_TEXT = {
    **dict.fromkeys(("nchar", "tolower", "toupper", "substr", "startsWith", "endsWith"), slice(1)),
    **dict.fromkeys(("grepl", "sub", "gsub", "paste", "paste0"), slice(None)),
}
# The arguments whose cells become a function's result, be they numbers or text.
PASSED_ON = {
    **dict.fromkeys(("lag", "lead", "first", "last", "["), slice(1)),
    "ifelse": slice(1, None),
    "coalesce": slice(None),
}


def find_column(name: str, names: Sequence[str]) -> str:
    if (found := find_name(name, names)) is None:
        raise DataError(unknown("column", name, names))
    return found


def select_columns(wanted: Sequence[str], names: Sequence[str]) -> list[str]:
    """The columns of a list, in which ``a:b`` stands for a, b and the columns between them."""
    found: list[str] = []
    for each in wanted:
        first, colon, last = each.partition(":")
        is_range = colon and not find_name(each, names)
        found += _between(first, last, names) if is_range else [find_column(each, names)]
    return found


def _between(first: str, last: str, names: Sequence[str]) -> Sequence[str]:
    start, stop = (names.index(find_column(end, names)) for end in (first, last))
    if start > stop:
        raise DataError(f"column '{first}' comes after '{last}'. Write {last}:{first}.")
    return names[start : stop + 1]


def columns_read(expression: Expression, names: Sequence[str]) -> list[str]:
    """The columns that an expression reads, as they are spelled in ``names``."""
    found = {typed: find_name(typed, names) for typed in expression.columns}
    raise_together([DataError(unknown("column", typed, names)) for typed, name in found.items() if not name])
    ranges = (call for call in expression.calls if call.function == ":")
    return [*filter(None, found.values()), *(name for call in ranges for name in _range(call, names))]


def _range(call: Call, names: Sequence[str]) -> Sequence[str]:
    first, last = (end.name for end in call.arguments if isinstance(end, ColumnName))
    return _between(first, last, names)


def bind(expression: Expression, columns: Mapping[str, Column]) -> Expression:
    return Expression(expression.text, _bind(expression.tree, columns, list(columns)))


def is_text(tree: Tree) -> bool:
    """Whether a bound tree gives text."""
    if isinstance(tree, Constant):
        return isinstance(tree.value, str)
    if isinstance(tree, ColumnName):
        return tree.as_text
    if tree.function in PASSED_ON:
        return any(map(is_text, tree.arguments[PASSED_ON[tree.function]]))
    if tree.function == "cut":
        return len(tree.arguments) == 2 or isinstance(tree.arguments[2], Call)
    return tree.function in _GIVE_TEXT


def source_column(tree: Tree) -> ColumnName | None:
    """The column whose cells a tree gives as they are, be it in other rows, as lag does."""
    while isinstance(tree, Call) and PASSED_ON.get(tree.function) == slice(1):
        tree = tree.arguments[0]
    return tree if isinstance(tree, ColumnName) else None


def _bind(tree: Tree, columns: Mapping[str, Column], names: Sequence[str]) -> Tree:
    if isinstance(tree, Constant):
        return tree
    if isinstance(tree, ColumnName):
        name = tree.name if tree.name in columns else find_column(tree.name, names)
        return ColumnName(name, columns[name].numbers is None, span=tree.span)
    arguments: list[Tree] = []
    for each in tree.arguments:
        spread = isinstance(each, Call) and each.function == ":" and _range(each, names)
        parts = [ColumnName(name, span=each.span) for name in spread] if spread else [each]
        arguments += [_bind(part, columns, names) for part in parts]
    if tree.function == "as.character":
        return _as_text(arguments[0])
    if tree.function in (*COMPARISONS, "%in%"):
        arguments = [_compared(each, arguments, columns) for each in arguments]
        if not any(is_text(each) for each in arguments if not isinstance(each, Constant)):
            arguments = [*map(_truth_value, arguments)]
    bound = replace(tree, arguments=tuple(arguments))
    if tree.function in _TAKE_TEXT:
        return _with_text(bound, _TAKE_TEXT[tree.function])
    return (
        _with_text(bound, PASSED_ON[tree.function])
        if tree.function in PASSED_ON and is_text(bound)
        else bound
    )


def _compared(tree: Tree, sides: Sequence[Tree], columns: Mapping[str, Column]) -> Tree:
    """Codes with labels, and numbers among words, are text when they are compared with text."""
    if not (source := source_column(tree)) or source.as_text:
        return tree
    column = columns[source.name]
    constants = [side.value for side in sides if isinstance(side, Constant)]
    beside_text = any(is_text(side) for side in sides) and bool(column.levels or column.unreadable)
    return _as_text(tree) if beside_text or compares_as_text(column, constants) else tree


def compares_as_text(column: Column, constants: Sequence[object]) -> bool:
    texts = [value for value in constants if isinstance(value, str)]
    # A chunk may hold only the numbers of a column such as 1, 2, 3a.
    words = any(rough_value(text) is None and text.casefold() not in TRUTH for text in texts)
    return column.numbers is None or words or bool(texts and (column.levels or column.unreadable))


def _truth_value(tree: Tree) -> Tree:
    """Beside numbers, the text "TRUE" stands for TRUE, since a condition is kept as ones and zeros."""
    if isinstance(tree, Constant) and isinstance(tree.value, str) and tree.value.casefold() in TRUTH:
        return replace(tree, value=bool(TRUTH[tree.value.casefold()]))
    return tree


def _with_text(call: Call, which: slice) -> Call:
    arguments = list(call.arguments)
    arguments[which] = map(_as_text, arguments[which])
    return replace(call, arguments=tuple(arguments))


def _as_text(tree: Tree) -> Tree:
    if isinstance(tree, ColumnName):
        return replace(tree, as_text=True)
    if isinstance(tree, Constant):
        return tree if tree.value is None else replace(tree, value=constant_text(tree.value))
    if is_text(tree):
        return tree
    if tree.function in PASSED_ON:
        passing = _with_text(tree, PASSED_ON[tree.function])
        if is_text(passing):
            return passing
    return Call("as.character", (tree,), span=tree.span)


def constant_text(value: Decimal | str | bool) -> str:
    if isinstance(value, Decimal):
        return number_text(float(value))
    return value if isinstance(value, str) else str(value).upper()


def reads_text(call: Call, position: int) -> bool:
    """Whether a function has a use for text in this argument, other than to compare it or pass it on."""
    if call.function in _TAKE_TEXT:
        return position in range(len(call.arguments))[_TAKE_TEXT[call.function]]
    return call.function in ("is.na", "complete.cases", "n_distinct", "as.numeric")
