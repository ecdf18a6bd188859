"""One tokeniser and expression parser for all the languages. Its trees have R's operators."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from .flow import Flow

MAX_SIZE = 3_000
MAX_DEPTH = 120
MAX_NESTING = 40
MAX_TEXT = 5_000

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
# How tightly each operator binds, as in R's ?Syntax. Any other %name% binds as %in% does.
BINARY = {"=": 1, "<-": 2, ":=": 2, "->": 3, "~": 4, "|": 5, "||": 5, "&": 6}
BINARY |= dict.fromkeys(COMPARISONS, 8)
BINARY |= {"+": 9, "-": 9, "*": 10, "/": 10, "%%": 11, "%/%": 11, "%in%": 11, "%>%": 11, ":": 12, "^": 14}
UNARY = {"~": 4, "!": 7, "-": 13, "+": 13}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_ELSE = re.compile(r"\s*+else\b")
_FROM_THE_RIGHT = ("=", "<-", ":=", "^")


def plain_marks(source: str) -> str:
    """Undoes what typesetting and other systems make of the marks of code. Each character keeps its place."""
    return source.replace("\r\n", " \n").translate(str.maketrans("“”∼˜−\r\f\ufeff", '""~~-\n\n '))


class Unreadable(Exception):
    """A piece of code is left out, since it cannot be parsed or has no translation."""


def leniently() -> suppress:
    """A context that leaves out the code that it reads, if that cannot be read."""
    return suppress(Unreadable, RecursionError)


class Node(NamedTuple):
    """Code, or the value of code. An operator is a call, and ``labels`` are the names of its arguments.

    A ``literal`` is a number, TRUE, FALSE or NA. A ``frame`` stands for the data frame in ``flow``, and a
    ``name`` that has a ``flow`` for a column of it. A ``fit`` is the call that fitted a model.
    """

    kind: Literal["literal", "text", "name", "call", "empty", "frame", "fit"]
    text: str = ""
    args: tuple[Node, ...] = ()
    labels: tuple[str, ...] = ()
    at: int = 0
    flow: Flow | None = None
    size: int = 1
    depth: int = 0

    def calls(self, *functions: str) -> bool:
        return self.kind == "call" and self.text in functions

    @property
    def items(self) -> tuple[Node, ...]:
        """The elements of a vector. Anything else is a vector of one."""
        return self.args if self.calls("c") else (self,)

    @property
    def whole(self) -> int:
        if not re.fullmatch(r"-?[0-9]{1,9}", self.text):
            raise Unreadable
        return int(self.text)

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += reversed(node.args)

    def replaced(self, names: Mapping[str, Node]) -> Node:
        if self.kind == "name":
            return names.get(self.text, self)
        return self.over([arg.replaced(names) for arg in self.args]) if self.kind == "call" else self

    def over(self, args: Sequence[Node]) -> Node:
        """The same call of other arguments."""
        return call(self.text, *args, labels=self.labels, at=self.at)

    def bound(self, signature: str) -> dict[str, Node]:
        """The arguments by name. Those with none take the free names of ``signature`` in order."""
        pairs = list(zip(self.labels, self.args, strict=True))
        named = {label: arg for label, arg in pairs if label}
        free = (each for each in signature.split() if each not in named)
        return named | dict(zip(free, (arg for label, arg in pairs if not label), strict=False))

    @property
    def unnamed(self) -> list[Node]:
        return [arg for label, arg in zip(self.labels, self.args, strict=True) if not label]


NA, TRUE, EMPTY = Node("literal", "NA"), Node("literal", "TRUE"), Node("empty")


def name(spelling: str, flow: Flow | None = None) -> Node:
    return Node("name", spelling, flow=flow)


def text(value: str) -> Node:
    if len(value) > MAX_TEXT:
        raise Unreadable
    return Node("text", value)


def number(value: float | str) -> Node:
    return Node("literal", str(value))


def call(function: str, *args: Node, labels: Sequence[str] = (), at: int = 0) -> Node:
    size, depth = 1, 0
    for arg in args:
        size, depth = size + arg.size, max(depth, arg.depth + 1)
    if (size > MAX_SIZE and function not in ("{", "for", "if")) or depth > MAX_DEPTH:
        raise Unreadable
    return Node("call", function, args, (*labels, *[""] * len(args))[: len(args)], at, None, size, depth)


def chain(operator: str, operands: Sequence[Node]) -> Node:
    if not operands:
        raise Unreadable
    joined = operands[0]
    for operand in operands[1:]:
        joined = call(operator, joined, operand)
    return joined


class Dialect(NamedTuple):
    """``spellings`` has R's spelling of each word, in lower case, and each symbol that differs from it."""

    tokens: re.Pattern[str]
    spellings: Mapping[str, str]
    python: bool = False


def dialect(word: str, spellings: Mapping[str, str], skipped: str = "", escapes: bool = False) -> Dialect:
    """``word`` is the pattern of a name, and ``skipped`` that of what counts as a space."""
    inside = r"(?:[^{0}\\]|\\[\s\S])" if escapes else "[^{0}]"
    quoted = "|".join(f"{mark}{inside.format(mark)}{{0,{MAX_TEXT}}}+{mark}" for mark in "\"'")
    pattern = (
        rf"(?:[^\S\n]{'|' if skipped else ''}{skipped})*+(?:(?P<text>{quoted})|`(?P<name>[^`\n]{{1,200}})`"
        r"|(?P<literal>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)L?"
        rf"|(?P<word>{word})|(?P<symbol><<-|<-|->|:=|\|>|<>|%[^%\s]{{0,9}}%|\*\*|&&|\|\||[<>=!~^]=|\n|\S|\Z))"
    )
    return Dialect(re.compile(pattern), {"**": "^", "&&": "&", **spellings})


R = dialect(
    r"[\w.]++",
    {"<<-": "<-", "|>": "%>%", "@": "$", "\\": "function"},
    skipped=r"#[^\n]*+|[\w.]++:::?",
    escapes=True,
)


PYTHON = dialect(
    r"\w++",
    {".": "$", "~": "!", "and": "&", "or": "|", "not": "!", "true": "TRUE", "false": "FALSE", "nan": "NA"},
    skipped=r"#[^\n]*+|\\\n|(?m:^)\w++(?:, ?\w++)++ =|(?:np|pd|sm|smf|scipy|stats|families|formula|math)\.",
    escapes=True,
)._replace(python=True)


class Parser:
    """Precedence climbing. Tokens are read on demand, so the code may stand anywhere in a longer text."""

    def __init__(self, source: str, syntax: Dialect, start: int = 0, end: int | None = None) -> None:
        self.source, self.syntax, self.limit = source, syntax, len(source) if end is None else end
        self.kind, self.token, self.symbol, self.start, self.end = "", "", "", start, start
        self.nesting, self.bracketed = 0, False
        self.advance()

    def advance(self) -> None:
        match = self.syntax.tokens.match(self.source, self.end, self.limit)
        while match and self.bracketed and match["symbol"] == "\n":
            match = self.syntax.tokens.match(self.source, match.end(), self.limit)
        if not match or not match.lastgroup:
            raise Unreadable
        kind = match.lastgroup
        token, self.start, self.end = match[kind], match.start(kind), match.end()
        if kind in ("word", "symbol") and token.lower() in self.syntax.spellings:
            token = self.syntax.spellings[token.lower()]
            kind = "word" if token.isalpha() else "symbol"
        self.kind, self.token, self.symbol = kind, token, token if kind == "symbol" else "?"

    def accept(self, symbol: str) -> bool:
        if found := self.symbol == symbol:
            self.advance()
        return found

    def statement(self) -> Node:
        node = self.expression()
        if self.symbol not in ("", "\n", ";", "}"):
            raise Unreadable
        return node

    def expression(self, power: int = 0) -> Node:
        """The longest expression whose operators bind more tightly than ``power``."""
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise Unreadable
        while self.accept("\n"):
            pass
        left = self.suffixed(self.operand())
        while (binds := BINARY.get(operator := self.symbol, 11 if operator[1:].endswith("%") else 0)) > power:
            self.advance()
            right = self.expression(binds - 1 if operator in _FROM_THE_RIGHT else binds)
            left = call("<-", right, left) if operator == "->" else call(operator, left, right, at=left.at)
        self.nesting -= 1
        return left

    def operand(self) -> Node:
        kind, token, at = self.kind, self.token, self.start
        if self.symbol == "(" or (self.symbol in ("[", "{") and self.syntax.python):
            inner = self.arguments("c", at, labelled=False)
            return inner.args[0] if len(inner.args) == 1 and token == "(" else inner
        if self.symbol == "{":
            return self.block()
        if kind == "symbol" and token not in UNARY:
            raise Unreadable
        self.advance()
        if kind == "symbol":
            signed = self.expression(UNARY[token])
            if token == "-" and signed.kind == "literal" and signed.text[0] in "0123456789.":
                return number(f"-{signed.text}")
            return call(token, signed, at=at)
        if kind == "text":
            return Node("text", re.sub(r"\\([\\'\"])", r"\1", token[1:-1]), at=at)
        if kind == "word" and token in ("function", "if", "for", "while") and self.syntax is R:
            return self.control(token, at)
        literal = kind == "literal" or (kind == "word" and token in ("TRUE", "FALSE", "NA"))
        return Node("literal" if literal else "name", token, at=at)

    def suffixed(self, node: Node) -> Node:
        """With its calls and indices. A method's owner becomes its first argument."""
        while self.symbol in ("(", "[", "$"):
            if self.symbol == "(" and node.kind == "name":
                node = self.arguments(node.text, node.at)
            elif self.symbol == "(" and node.calls("$"):
                node = self.arguments(node.args[1].text, node.at, node.args[0])
            elif self.symbol == "[" and self.source.startswith("[", self.end) and not self.syntax.python:
                node = call("$", node, call("(", *self.arguments("", node.at, doubled=True).args), at=node.at)
            elif self.accept("$"):
                node = call("$", node, text(self.token.strip("\"'")), at=node.at)
                self.advance()
            else:
                node = self.arguments(self.symbol, node.at, node)
        return node

    def arguments(
        self, function: str, at: int, *first: Node, labelled: bool = True, doubled: bool = False
    ) -> Node:
        """From an opening bracket to its closing one, or with ``doubled`` from [[ to ]]."""
        closing, outer, self.bracketed = _CLOSING[self.symbol], self.bracketed, True
        args, labels = list(first), [""] * len(first)
        self.end += 1 if doubled else 0
        self.advance()
        more = self.symbol != closing
        while more and len(args) < MAX_SIZE:
            arg = EMPTY if self.symbol in (",", closing) else self.expression()
            named = labelled and arg.calls("=")
            if arg is not EMPTY or function == "[":
                labels.append(arg.args[0].text if named else "")
                args.append(arg.args[1] if named else arg)
            more = self.accept(",")
        if doubled:
            self.accept("]")
        self.bracketed = outer
        if not self.accept(closing):
            raise Unreadable
        return call(function, *args, labels=labels, at=at)

    def block(self) -> Node:
        outer, self.bracketed, statements = self.bracketed, False, []
        self.advance()
        while self.symbol != "}":
            if not (self.accept("\n") or self.accept(";")):
                statements.append(self.statement())
        self.bracketed = outer
        self.advance()
        return call("{", *statements)

    def control(self, keyword: str, at: int) -> Node:
        """R's ``function``, ``if``, ``while`` or ``for``, as a call of its head and its bodies."""
        if self.symbol != "(":
            raise Unreadable
        first = []
        if keyword == "for":
            self.advance()
            first.append(text(self.token))
            self.advance()
            self.symbol = "("  # The word "in" opens the head.
        parts = [self.arguments("c", at, *first), self.expression()]
        if otherwise := keyword == "if" and _ELSE.match(self.source, self.start, self.limit):
            self.end = otherwise.end()
            self.advance()
            parts.append(self.expression())
        return call(keyword, *parts, at=at)


def parse(source: str, syntax: Dialect = R) -> Node:
    """The one expression that is all of ``source``."""
    parser = Parser(" ".join(source.strip().splitlines()), syntax)
    node = parser.expression()
    if parser.symbol:
        raise Unreadable
    return node
