"""The algebra of model terms (Wilkinson and Rogers, 1973), with R's precedence and order."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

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
    algebra = _Algebra(tokens[0])
    stack: list[Terms] = []
    for token in _operands_first(tokens):
        if token.kind == "operator":
            right = stack.pop()
            left = Terms() if token.text.startswith(SIGN) else stack.pop()
            stack.append(algebra.apply(token.text.removeprefix(SIGN), left, right))
        else:
            stack.append(operands[token])
    result = algebra.apply("+", Terms(), stack.pop())
    return Terms(tuple(sorted(result.terms, key=int.bit_count)), result.intercept)


def _operands_first(tokens: Sequence[Token]) -> Iterator[Token]:
    """Postfix order, by Dijkstra's shunting yard. A long sum would be too deep for recursion."""
    waiting: list[Token] = []
    for token in tokens:
        if token.kind == "(" or (token.kind == "operator" and token.text.startswith(SIGN)):
            waiting.append(token)
        elif token.kind in (")", "operator"):
            rank = _PRECEDENCE.get(token.text, 0)
            while waiting and waiting[-1].kind != "(" and _PRECEDENCE[waiting[-1].text] >= rank:
                yield waiting.pop()
            if token.kind == ")":
                waiting.pop()
            else:
                waiting.append(token)
        else:
            yield token
    yield from reversed(waiting)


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
