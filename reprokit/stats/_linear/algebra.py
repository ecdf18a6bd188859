"""The algebra of model terms (Wilkinson and Rogers, 1973), with R's precedence and order.

formulaic builds the syntax tree, from placeholders and the table of operators below. Its own table
is not R's: there a %in% b adds the term b, and a − 1 inside brackets keeps the intercept.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

from .tokens import Token

MAX_TERMS = 500
MAX_EXPANSION = 2_000_000

# A + or − with nothing on its left comes with this mark, as it binds more tightly.
SIGN = "sign"

_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "%in%": 3, ":": 4, f"{SIGN}+": 5, f"{SIGN}-": 5, "^": 6}


@dataclass(frozen=True)
class Terms:
    """Each term is a set of variables, one to a bit. ``intercept`` is None until something settles it.

    ``power`` is the value of a number that follows ^.
    """

    terms: tuple[int, ...] = ()
    intercept: bool | None = None
    power: int = 1


def expand(tokens: Sequence[Token], operands: dict[Token, Terms]) -> Terms:
    """The terms of a well-formed right-hand side, in R's order: by degree, then as they arose."""
    from formulaic.parser.algos import tokens_to_ast
    from formulaic.parser.types import Token as Placeholder

    kinds = {"operator": "operator", "(": "context", ")": "context"}
    placeholders = [
        Placeholder(token.text if token.kind in kinds else f"v{i}", kind=kinds.get(token.kind, "name"))
        for i, token in enumerate(tokens)
    ]
    algebra = _Algebra(tokens[0])
    stack: list[Terms] = []
    for node in _operands_first(tokens_to_ast(placeholders, _operators())):
        if isinstance(node, Placeholder):
            stack.append(operands[tokens[int(node.token[1:])]])
        else:
            right = stack.pop()
            left = stack.pop() if node.operator.arity == 2 else Terms()
            stack.append(algebra.apply(node.operator.symbol.removeprefix(SIGN), left, right))
    result = algebra.apply("+", Terms(), stack.pop())
    return Terms(tuple(sorted(result.terms, key=int.bit_count)), result.intercept)


@cache
def _operators() -> Any:
    from formulaic.parser.types import Operator, OperatorResolver

    table = [
        Operator(symbol, arity=1, precedence=rank, fixity="prefix")
        if symbol.startswith(SIGN)
        else Operator(symbol, arity=2, precedence=rank, associativity="left")
        for symbol, rank in _PRECEDENCE.items()
    ]

    class Resolver(OperatorResolver):  # type: ignore[misc]
        operators = table

    return Resolver()


def _operands_first(root: Any) -> list[Any]:
    """The tree's nodes in postfix order. A long sum is too deep for recursion."""
    nodes, pending = [], [root]
    while pending:
        nodes.append(pending.pop())
        pending += getattr(nodes[-1], "args", ())
    return nodes[::-1]


class _Algebra:
    def __init__(self, start: Token) -> None:
        self.start = start
        self.work = 0

    def apply(self, symbol: str, left: Terms, right: Terms) -> Terms:
        a, b = left.terms, right.terms
        if symbol not in ("+", "-") and not (a and (b or symbol == "^")):
            raise self.start.fault(f"'{symbol}' has no term on one side. Check the signs and brackets.")
        intercept = left.intercept if right.intercept is None else right.intercept != (symbol == "-")
        terms: Iterable[int]
        match symbol:
            case "+":
                terms = a + b
            case "-":
                removed = set(b)
                terms = [term for term in a if term not in removed]
            case ":":
                terms = self.cross(a, b)
            case "*":
                terms = a + b + self.cross(a, b)
            case "/":
                terms = a + self.cross((reduce(operator.or_, a),), b)
            case "%in%":
                terms = self.cross(a, (reduce(operator.or_, b),))
            case _:
                terms = self.power(a, right.power)
        return Terms(self.distinct(terms), intercept)

    def cross(self, left: tuple[int, ...], right: tuple[int, ...]) -> tuple[int, ...]:
        self.work += len(left) * len(right)
        if self.work > MAX_EXPANSION:
            raise self.start.fault(
                f"expanding this takes more than {MAX_EXPANSION:,} products of terms. Simplify it."
            )
        return self.distinct(a | b for a in left for b in right)

    def power(self, base: tuple[int, ...], exponent: int) -> tuple[int, ...]:
        terms = base
        for _ in range(min(exponent, MAX_TERMS) - 1):
            terms, before = self.cross(base, terms), terms
            if terms == before:
                break
        return terms

    def distinct(self, terms: Iterable[int]) -> tuple[int, ...]:
        kept = tuple(dict.fromkeys(terms))
        if len(kept) > MAX_TERMS:
            raise self.start.fault(
                f"this expands to more than {MAX_TERMS} terms. Limit the order of the interactions, as in "
                "(a + b + c)^2."
            )
        return kept
