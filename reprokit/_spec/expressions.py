"""The expressions of ``derive`` and ``filter``: a small part of R's syntax, parsed and never run."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from .._core.errors import SpecError
from .._core.text import listed, unknown

MAX_LENGTH = 10_000
MAX_NESTING = 40
MAX_DEPTH = 200
MAX_CHOICES = 10_000
MAX_LAG = 1_000_000

# The arguments of each function. One that ends in ? is optional, and one with ... repeats.
FUNCTIONS: dict[str, tuple[str, ...]] = {
    "log": ("x", "base?"),
    **dict.fromkeys(("log10", "log2", "log1p", "exp", "expm1", "sqrt", "abs", "sign"), ("x",)),
    **dict.fromkeys(("sin", "cos", "tan", "asin", "acos", "atan", "tanh", "atanh"), ("x",)),
    **dict.fromkeys(("floor", "ceiling", "is.na"), ("x",)),
    "round": ("x", "digits?"),
    **dict.fromkeys(("pmin", "pmax"), ("x", "y", "...")),
    **dict.fromkeys(("rowMeans", "rowSums"), ("x", "...")),
    "ifelse": ("test", "yes", "no"),
    "diff": ("x", "lag?"),
    "lag": ("x", "n?"),
    **dict.fromkeys(("mean", "median", "sd", "min", "max", "sum"), ("x",)),
}
SHIFTS = frozenset({"diff", "lag"})
SUMMARIES = frozenset({"mean", "median", "sd", "min", "max", "sum"})
ROW_SUMMARIES = frozenset({"rowMeans", "rowSums"})
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")

# How tightly each operator binds, as in R's ?Syntax.
BINARY = {"|": 1, "&": 2, **dict.fromkeys(COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6}
BINARY |= {"%%": 7, "%/%": 7, "%in%": 7, "^": 9}
UNARY = {"!": 3, "-": 8, "+": 8}

_SPELLINGS = {"**": "^", "&&": "&", "||": "|", "and": "&", "or": "|", "not": "!"}
_SPELLINGS |= {"−": "-", "×": "*", "≤": "<=", "≥": ">=", "≠": "!="}
_BY_ROW = {"min": "pmin", "max": "pmax", "mean": "rowMeans", "sum": "rowSums"}
_CONSTANTS = {"TRUE": True, "FALSE": False, "NA": None}
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?)
    |(?P<word>[\w.\u0300-\u036f\u0900-\u0dff\u0e31-\u0e4e]+)
    |(?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
    |(?P<name>`(?:[^`\\]|\\.)+`)
    |(?P<symbol>%in%|%/%|%%|\*\*|&&|\|\||<-|[<>=!]=|\S)""",
    re.VERBOSE | re.DOTALL,
)
_HINTS = {
    "=": "Write == to compare.",
    "<-": "To compare with a negative number, put a space after <.",
    ",": "Write decimals with a point.",
    **dict.fromkeys("\"'`", "Close the quotation."),
    **dict.fromkeys("“”‘’", "Use straight quotation marks."),
}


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
    name: str


@dataclass(frozen=True)
class Call(_Part):
    """An operator or function, with its arguments in order. ``%in%`` has a subject, then constants.

    ``na_rm`` is the ``na.rm`` of rowMeans and rowSums.
    """

    function: str
    arguments: tuple[Tree, ...]
    na_rm: bool = False

    @property
    def shift(self) -> int:
        """How many rows back ``diff`` or ``lag`` looks."""
        if self.function not in SHIFTS:
            return 0
        return 1 if len(self.arguments) == 1 else _whole(self.arguments[1]) or 0


Tree: TypeAlias = Constant | ColumnName | Call


@dataclass(frozen=True)
class Expression:
    text: str
    tree: Tree

    @property
    def columns(self) -> tuple[str, ...]:
        """The names that it reads, as typed and in order of appearance."""
        return tuple(dict.fromkeys(part.name for part, _ in _walk(self.tree) if isinstance(part, ColumnName)))

    @property
    def calls(self) -> list[Call]:
        return [part for part, _ in _walk(self.tree) if isinstance(part, Call)]

    @property
    def row_wise(self) -> bool:
        """Whether each row's value depends on that row alone, so that chunks can be evaluated apart."""
        return (SHIFTS | SUMMARIES).isdisjoint(call.function for call in self.calls)

    @property
    def leading(self) -> int:
        """How many of the first rows ``diff`` and ``lag`` leave undefined."""
        return _leading(self.tree)

    def excerpt(self, part: Tree) -> str:
        return self.text[slice(*part.span)]


def parse_expression(text: str) -> Expression:
    if len(text) > MAX_LENGTH:
        raise SpecError(f"an expression may have at most {MAX_LENGTH:,} characters. Derive it in parts.")
    parser = _Parser(text)
    tree = parser.expression(0, 0)
    parser.expect("")
    if any(depth > MAX_DEPTH for _, depth in _walk(tree)):
        raise SpecError(f"an expression may chain at most {MAX_DEPTH} operations. Derive it in parts.")
    return Expression(text, tree)


def _walk(tree: Tree) -> Iterator[tuple[Tree, int]]:
    pending = [(tree, 0)]
    while pending:
        part, depth = pending.pop()
        yield part, depth
        if isinstance(part, Call):
            pending += [(argument, depth + 1) for argument in reversed(part.arguments)]


def _leading(tree: Tree) -> int:
    if not isinstance(tree, Call) or tree.function in SUMMARIES:
        return 0
    return tree.shift + max(map(_leading, tree.arguments))


def _whole(tree: Tree) -> int | None:
    value = tree.value if isinstance(tree, Constant) else None
    return int(value) if isinstance(value, Decimal) and value == int(value) else None


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        kind, word = str(match.lastgroup), match[0]
        if word in _SPELLINGS:
            kind, word = "symbol", _SPELLINGS[word]
        elif kind in ("text", "name"):
            word = re.sub(r"\\([ntr\\'\"`])", lambda escape: _ESCAPES.get(escape[1], escape[1]), word[1:-1])
        yield _Token(kind, word, *match.span())
    yield _Token("symbol", "", len(text), len(text))


class _Parser:
    """Precedence climbing."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(_tokens(text))
        self.position = 0

    def expression(self, power: int, nesting: int) -> Tree:
        """The longest expression whose operators bind more tightly than ``power``."""
        start = self.next.start
        if nesting > MAX_NESTING:
            raise self.error(f"it is nested more than {MAX_NESTING} deep. Derive it in parts.", start)
        left = self.operand(nesting + 1)
        while BINARY.get(operator := self.symbol(), 0) > power:
            self.position += 1
            if operator == "%in%":
                right = self.choices(nesting + 1)
            else:
                right = [self.expression(BINARY[operator] - (operator == "^"), nesting + 1)]
            left = Call(operator, (left, *right), span=self.span(start))
            if operator in COMPARISONS and self.symbol() in COMPARISONS:
                raise self.error("comparisons cannot be chained. Join two with &.", self.next.start)
            if operator in COMPARISONS and Constant(None) in left.arguments:
                raise self.error("a comparison with NA is always missing. Use is.na().", start)
        return left

    def operand(self, nesting: int) -> Tree:
        token, symbol = self.next, self.symbol()
        if token.kind == "symbol" and symbol not in (*UNARY, "("):
            raise self.unexpected("a number, a column or a function")
        self.position += 1
        span = (token.start, token.end)
        if symbol == "(":
            inner = self.expression(0, nesting)
            self.expect(")")
            return inner
        if symbol:
            return self.signed(symbol, self.expression(UNARY[symbol], nesting), token.start)
        if token.kind == "number":
            if math.isinf(float(token.text)):
                raise self.error("this number is too large.", token.start)
            return Constant(Decimal(token.text), span=span)
        if token.kind == "text":
            return Constant(token.text, span=span)
        if token.kind == "word" and self.accept("("):
            return self.call(token, nesting)
        if token.kind == "word" and token.text in _CONSTANTS:
            return Constant(_CONSTANTS[token.text], span=span)
        return ColumnName(token.text, span=span)

    def signed(self, symbol: str, operand: Tree, start: int) -> Tree:
        if symbol == "-" and isinstance(operand, Constant) and isinstance(operand.value, Decimal):
            return Constant(operand.value.copy_negate(), span=self.span(start))
        return Call(symbol, (operand,), span=self.span(start))

    def call(self, name: _Token, nesting: int) -> Call:
        function = name.text
        if function not in FUNCTIONS:
            raise self.error(unknown("function", function, FUNCTIONS), name.start)
        given = self.arguments(nesting, spread=function in ROW_SUMMARIES)
        na_rm = function in ROW_SUMMARIES and ("na.rm", Constant(True)) in given
        call = Call(function, self.bind(name, given), na_rm, span=self.span(name.start))
        if function in SHIFTS and not 1 <= call.shift <= MAX_LAG:
            raise self.error(f"the lag must be a whole number from 1 to {MAX_LAG:,}.", name.start)
        if function == "round" and any(_whole(d) not in range(-15, 16) for d in call.arguments[1:]):
            raise self.error("digits must be a whole number from −15 to 15.", name.start)
        return call

    def arguments(self, nesting: int, *, spread: bool) -> list[tuple[str | None, Tree]]:
        """Up to the closing bracket. With ``spread``, R's own cbind(a, b) stands for a, b."""
        given: list[tuple[str | None, Tree]] = []
        while not given or self.accept(","):
            if spread and self.next[:2] == ("word", "cbind") and self.symbol(1) == "(":
                self.position += 2
                given += self.arguments(nesting, spread=False)
                continue
            label = self.next.text if self.next.kind == "word" and self.symbol(1) == "=" else None
            self.position += 2 * bool(label)
            given.append((label, self.expression(0, nesting)))
        self.expect(")")
        return given

    def bind(self, name: _Token, given: list[tuple[str | None, Tree]]) -> tuple[Tree, ...]:
        """The arguments in the function's order: named ones first, and the others in the places left."""
        if name.text in SUMMARIES:
            given = [pair for pair in given if pair != ("na.rm", Constant(True))]
        if name.text in ROW_SUMMARIES:
            settings = [("na.rm", Constant(True)), ("na.rm", Constant(False))]
            given = [pair for pair in given if pair not in settings]
            if any(label == "na.rm" for label, _ in given):
                raise self.error("na.rm must be TRUE or FALSE.", name.start)
        signature = FUNCTIONS[name.text]
        labels = [label.rstrip("?") for label in signature if label != "..."]
        labels += [str(i) for i in range(len(labels), len(given))] if "..." in signature else []
        bound = {label: tree for label, tree in given if label}
        free = [label for label in labels if label not in bound]
        bound |= zip(free, (tree for label, tree in given if not label), strict=False)
        required = {label for label in signature if label.isalpha()}
        if len(bound) < len(given) or not required <= set(bound) <= set(labels):
            words = [f"optionally {a[:-1]}" if a[-1] == "?" else a.replace("...", "more") for a in signature]
            hint = f" For each row's own, use {_BY_ROW[name.text]}." if name.text in _BY_ROW else ""
            raise self.error(f"{name.text} takes {listed(words)}.{hint}", name.start)
        return tuple(bound[label] for label in labels if label in bound)

    def choices(self, nesting: int) -> list[Tree]:
        """What follows %in%: c(...) of constants and ranges, or one of these alone."""
        if self.next[:2] != ("word", "c") or self.symbol(1) != "(":
            return self.choice(nesting, MAX_CHOICES)
        self.position += 2
        found: list[Tree] = []
        while not found or self.accept(","):
            found += self.choice(nesting, MAX_CHOICES - len(found))
        self.expect(")")
        return found

    def choice(self, nesting: int, room: int) -> list[Tree]:
        start = self.next.start
        first = self.expression(UNARY["-"], nesting)
        if not isinstance(first, Constant):
            raise self.error('%in% takes numbers or quoted levels, as in c("a", "b").', start)
        if not self.accept(":"):
            return [first]
        low, high = _whole(first), _whole(self.expression(UNARY["-"], nesting))
        if low is None or high is None or not 0 <= high - low < room:
            raise self.error(f"a range rises between whole numbers, with at most {MAX_CHOICES:,}.", start)
        return [Constant(Decimal(value), span=self.span(start)) for value in range(low, high + 1)]

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def symbol(self, ahead: int = 0) -> str:
        token = self.tokens[self.position + ahead]
        return token.text if token.kind == "symbol" else ""

    def span(self, start: int) -> tuple[int, int]:
        return start, self.tokens[self.position - 1].end

    def accept(self, symbol: str) -> bool:
        found = self.next[:2] == ("symbol", symbol)
        self.position += found
        return found

    def expect(self, symbol: str) -> None:
        if not self.accept(symbol):
            raise self.unexpected(f"an operator or '{symbol}'" if symbol else "an operator")

    def unexpected(self, wanted: str) -> SpecError:
        token = self.next
        if token.start == len(self.text):
            return self.error(f"it ends where {wanted} should be.", token.start)
        found = self.text[token.start : token.end][:40]
        hint = _HINTS.get(
            found, "" if found in (*BINARY, ")") else "Put an unusual column name in `backticks`."
        )
        return self.error(f"'{found}' stands where {wanted} should be. {hint}".rstrip(), token.start)

    def error(self, message: str, at: int) -> SpecError:
        start = max(0, at - 40)
        shown = "".join(c if c.isprintable() else " " for c in self.text[start : at + 40])
        return SpecError(f"cannot read the expression: {message}\n    {shown}\n    {' ' * (at - start)}^")
