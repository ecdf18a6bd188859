"""From the text of an expression to its tree."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ..._core.errors import SpecError
from ..._core.text import listed, unknown
from ..functions import FUNCTIONS, OF_COLUMNS, SETTINGS, SUMMARIES
from .arguments import argument_fault
from .tree import BINARY, COMPARISONS, UNARY, Call, ColumnName, Constant, Expression, Tree, walk, whole

MAX_LENGTH = 10_000
MAX_NESTING = 40
MAX_DEPTH = 200
MAX_CHOICES = 10_000
MAX_CALLS = 100_000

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
_SUBSET_HINT = "[ ] chooses the rows of a summary, as in mean(x[y > 0]). Elsewhere, use ifelse."
_HINTS = {
    "=": "Write == to compare.",
    "<-": "To compare with a negative number, put a space after <.",
    ",": "Write decimals with a point.",
    **dict.fromkeys("\"'`", "Close the quotation."),
    **dict.fromkeys("“”‘’", "Use straight quotation marks."),
}


@lru_cache(maxsize=4096)
def parse_expression(text: str) -> Expression:
    if len(text) > MAX_LENGTH:
        raise SpecError(f"an expression may have at most {MAX_LENGTH:,} characters. Derive it in parts.")
    parser = _Parser(text)
    tree = parser.expression(0, 0)
    parser.expect("")
    calls = 0
    for depth, copies in ((depth, copies) for part, depth, copies in walk(tree) if isinstance(part, Call)):
        if (calls := calls + copies) > MAX_CALLS:
            raise SpecError("this expression repeats too much of its own work. Derive it in parts.")
        if depth >= MAX_DEPTH:
            raise SpecError(f"an expression may chain at most {MAX_DEPTH} operations. Derive it in parts.")
    expression = Expression(text, tree)
    for call in expression.calls:
        for position, inner in enumerate(call.arguments):
            if _is_subset(inner) and (position or call.function not in SUMMARIES):
                raise parser.error(_SUBSET_HINT, inner.span[0])
    if _is_subset(tree):
        raise parser.error(_SUBSET_HINT, 0)
    return expression


def _is_subset(tree: Tree) -> bool:
    return isinstance(tree, Call) and tree.function == "["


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
        if self.accept("["):
            condition = self.expression(0, nesting + 1)
            self.expect("]")
            left = Call("[", (left, condition), span=self.span(start))
            if argument_fault(left):
                raise self.error(_SUBSET_HINT, start)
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
        given = self.arguments(function, nesting)
        allowed = SETTINGS.get(function, {})
        settings = [(label, self.setting(name, label, tree)) for label, tree in given if label in allowed]
        arguments = self.bind(name, [(label, tree) for label, tree in given if label not in allowed])
        call = Call(
            function, arguments, tuple(() if function in SUMMARIES else settings), span=self.span(name.start)
        )
        if fault := argument_fault(call):
            raise self.error(fault, name.start)
        return call

    def arguments(self, function: str, nesting: int) -> list[tuple[str, Tree]]:
        """Up to the closing bracket, each with its name if it has one."""
        given: list[tuple[str, Tree]] = []
        if not FUNCTIONS.get(function, True) and self.accept(")"):
            return given
        while not given or self.accept(","):
            # R's own cbind(a, b) stands for a, b.
            if function in OF_COLUMNS and self.opens("cbind"):
                given += self.arguments("cbind", nesting)
                continue
            label = self.next.text if self.next.kind == "word" and self.symbol(1) == "=" else ""
            self.position += 2 * bool(label)
            start = self.next.start
            listing = function == "cut" and bool(given or label) and label != "x"
            tree = self.vector(nesting) if listing else self.expression(0, nesting)
            if function in OF_COLUMNS and isinstance(tree, ColumnName) and self.accept(":"):
                if not isinstance(last := self.operand(nesting), ColumnName):
                    raise self.error("a range of columns runs from one name to another, as in q1:q9.", start)
                tree = Call(":", (tree, last), span=self.span(start))
            given.append((label, tree))
        self.expect(")")
        return given

    def vector(self, nesting: int) -> Tree:
        """The breaks or labels of cut: c(...), quantile(x, c(...)), or one constant."""
        start = self.next.start
        if self.opens("c"):
            items = self.items(nesting + 1)
        elif self.opens("quantile"):
            items = self.quantiles(nesting + 1, start)
        else:
            return self.expression(0, nesting)
        return Call("c", tuple(items), span=self.span(start))

    def items(self, nesting: int) -> list[Tree]:
        items: list[Tree] = []
        while not items or self.accept(","):
            item = self.expression(0, nesting)
            if item in (ColumnName("Inf"), Call("-", (ColumnName("Inf"),))):
                item = Constant(Decimal("Inf" if isinstance(item, ColumnName) else "-Inf"), span=item.span)
            items.append(item)
        self.expect(")")
        return items

    def quantiles(self, nesting: int, start: int) -> list[Tree]:
        """quantile(x, c(a, b)) as quantile(x, a), quantile(x, b)."""
        x = self.expression(0, nesting)
        self.expect(",")
        self.position += 2 * (self.next.text == "probs" and self.symbol(1) == "=")
        if not self.opens("c"):
            raise self.error("give the probabilities as a list, as in quantile(x, c(0, 0.5, 1)).", start)
        calls = [Call("quantile", (x, each), span=self.span(start)) for each in self.items(nesting)]
        if [token.text for token in self.tokens[self.position :][:4]] == [",", "na.rm", "=", "TRUE"]:
            self.position += 4
        self.expect(")")
        for fault in filter(None, map(argument_fault, calls)):
            raise self.error(fault, start)
        return [replace(call, span=self.span(start)) for call in calls]

    def setting(self, function: _Token, label: str, tree: Tree) -> str | bool:
        value = tree.value if isinstance(tree, Constant) else None
        choices = SETTINGS[function.text][label]
        if isinstance(value, str | bool) and (value in choices if choices else isinstance(value, str)):
            return value
        written = [f'"{each}"' if isinstance(each, str) else str(each).upper() for each in choices or ()]
        raise self.error(f"{label} must be {listed(written, last='or') or 'quoted text'}.", function.start)

    def bind(self, name: _Token, given: list[tuple[str, Tree]]) -> tuple[Tree, ...]:
        """The arguments in the function's order: named ones first, and the others in the places left."""
        signature = FUNCTIONS[name.text]
        if any(isinstance(tree, Call) and tree.function == ":" for _, tree in given):
            signature = ("x", "...")
        labels = [label.rstrip("?") for label in signature if label != "..."]
        labels += [str(i) for i in range(len(labels), len(given))] if "..." in signature else []
        bound = {label: tree for label, tree in given if label}
        free = [label for label in labels if label not in bound]
        bound |= zip(free, (tree for label, tree in given if not label), strict=False)
        required = {label for label in signature if label.isalpha()}
        if len(bound) < len(given) or not required <= set(bound) <= set(labels):
            words = [f"optionally {a[:-1]}" if a[-1] == "?" else a.replace("...", "more") for a in signature]
            hint = f" For each row's own, use {_BY_ROW[name.text]}." if name.text in _BY_ROW else ""
            raise self.error(f"{name.text} takes {listed(words) or 'no argument'}.{hint}", name.start)
        return tuple(bound[label] for label in labels if label in bound)

    def choices(self, nesting: int) -> list[Tree]:
        """What follows %in%: c(...) of constants and ranges, or one of these alone."""
        if not self.opens("c"):
            return self.choice(nesting, MAX_CHOICES)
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
        low, high = whole(first), whole(self.expression(UNARY["-"], nesting))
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

    def opens(self, function: str) -> bool:
        """Whether a call of this function comes next. If so, move on to its first argument."""
        found = self.next[:2] == ("word", function) and self.symbol(1) == "("
        self.position += 2 * found
        return found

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
