"""A parsed expression, and what can be told from it without a table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import TypeAlias

from ..functions import SHIFTS, SUMMARIES, WINDOWS

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")

# How tightly each operator binds, as in R's ?Syntax.
BINARY = {"|": 1, "&": 2, **dict.fromkeys(COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6}
BINARY |= {"%%": 7, "%/%": 7, "%in%": 7, "^": 9}
UNARY = {"!": 3, "-": 8, "+": 8}


@dataclass(frozen=True)
class _Part:
    """``span`` is the part's place in the text, for messages."""

    span: tuple[int, int] = field(default=(0, 0), compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Constant(_Part):
    """A number, a text, TRUE or FALSE, or None for NA."""

    value: Decimal | str | bool | None


@dataclass(frozen=True)
class ColumnName(_Part):
    """``as_text`` is settled once the table is known: labelled codes can be read in either way."""

    name: str
    as_text: bool = False


@dataclass(frozen=True)
class Call(_Part):
    """An operator or function, with its arguments in order. ``%in%`` has a subject, then constants.

    ``x[condition]`` is the function ``[``, a range of columns is ``:``, and the breaks and labels of cut
    are each a ``c``. ``settings`` are the options that were given by name, such as ``na.rm``.
    """

    function: str
    arguments: tuple[Tree, ...]
    settings: tuple[tuple[str, str | bool], ...] = ()

    def setting(self, name: str, default: str | bool = False) -> str | bool:
        return dict(self.settings).get(name, default)

    def constant(self, position: int) -> Decimal | str | bool | None:
        """The value of an argument that must be a constant."""
        argument = self.arguments[position]
        return argument.value if isinstance(argument, Constant) else None

    @property
    def shift(self) -> int:
        """How many rows away ``diff``, ``lag`` or ``lead`` looks."""
        if self.function not in SHIFTS:
            return 0
        return 1 if len(self.arguments) == 1 else whole(self.arguments[1]) or 0


Tree: TypeAlias = Constant | ColumnName | Call


@dataclass(frozen=True)
class Expression:
    text: str
    tree: Tree

    @property
    def columns(self) -> tuple[str, ...]:
        """The names that it reads, as typed and in order of appearance."""
        return tuple(dict.fromkeys(part.name for part, *_ in walk(self.tree) if isinstance(part, ColumnName)))

    @cached_property
    def calls(self) -> list[Call]:
        return [part for part, *_ in walk(self.tree) if isinstance(part, Call)]

    @property
    def row_wise(self) -> bool:
        """Whether each row's value depends on that row alone, so that chunks can be evaluated apart."""
        return not any(map(_spans_rows, self.calls))

    @property
    def leading(self) -> int:
        """How many of the first rows ``diff`` and ``lag`` leave undefined."""
        return _leading(self.tree)

    def excerpt(self, part: Tree) -> str:
        return self.text[slice(*part.span)]


def unsummarised(tree: Tree) -> Iterator[Tree]:
    """The columns, and the functions such as rank, that give a tree a value for each row."""
    if isinstance(tree, ColumnName) or (isinstance(tree, Call) and tree.function in WINDOWS):
        yield tree
    elif isinstance(tree, Call) and tree.function not in SUMMARIES:
        for argument in tree.arguments:
            yield from unsummarised(argument)


def _spans_rows(call: Call) -> bool:
    """A number of intervals, in place of breaks, divides the range of the whole column."""
    by_range = call.function == "cut" and isinstance(call.arguments[1], Constant)
    return by_range or call.function in SUMMARIES or call.function in WINDOWS


def walk(tree: Tree) -> Iterator[tuple[Tree, int, int]]:
    """Each part with its depth, and how often it is computed here or written out in R."""
    pending = [(tree, 0, 1)]
    while pending:
        yield (entry := pending.pop())
        part, depth, copies = entry
        if isinstance(part, Call):
            copies *= 2 if part.function in ("coalesce", "paste", "paste0", "diff") else 1
            pending += [(argument, depth + 1, copies) for argument in reversed(part.arguments)]


def _leading(tree: Tree) -> int:
    if not isinstance(tree, Call) or tree.function in SUMMARIES:
        return 0
    return (0 if tree.function == "lead" else tree.shift) + max(map(_leading, tree.arguments), default=0)


def whole(tree: Tree) -> int | None:
    value = tree.value if isinstance(tree, Constant) else None
    return int(value) if isinstance(value, Decimal) and value.is_finite() and value == int(value) else None
