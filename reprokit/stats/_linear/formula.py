"""A model formula in R's syntax, parsed to responses and terms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from ..._core.errors import StatsError
from .algebra import SIGN, Terms, expand
from .tokens import Token, quoted, tokenise

INTERCEPT = "(Intercept)"

_FACTOR_CALLS = ("factor", "as.factor")


class Names(Protocol):
    def column(self, name: str, option: str) -> str:
        """The column that ``name`` means."""

    def columns(self) -> Sequence[str]:
        """The columns that a dot stands for."""

    def members(self, name: str) -> Sequence[str]:
        """The columns of a matrix column, as an R data frame may have, or else none."""


@dataclass(frozen=True)
class Variable:
    """``label`` is R's, as in factor(b). ``as_factor`` says that the formula asks for a factor."""

    column: str
    label: str
    as_factor: bool = False


@dataclass(frozen=True)
class Term:
    """A product of variables. That of none is the intercept."""

    variables: tuple[Variable, ...]

    @property
    def label(self) -> str:
        return ":".join(variable.label for variable in self.variables) or INTERCEPT

    def contains(self, other: Term) -> bool:
        return set(other.variables) <= set(self.variables)


@dataclass(frozen=True)
class Formula:
    """``terms`` and ``variables`` are in R's order. ``dotted`` says that the text has a dot."""

    text: str
    responses: tuple[str, ...]
    variables: tuple[Variable, ...]
    terms: tuple[Term, ...]
    dotted: bool

    @property
    def intercept(self) -> bool:
        return not self.terms[0].variables


def parse_formula(text: str, names: Names) -> Formula:
    tokens = tokenise(text)
    tilde = next((i for i, token in enumerate(tokens) if token.kind == "~"), None)
    if tilde is None:
        raise StatsError(
            "the formula has no ~. Write the responses, then ~, then the terms: cbind(y1, y2) ~ a + b.",
            option="formula",
        )
    left, right = _responses(tokens[: tilde + 1]), _right_side(tokens[tilde + 1 :])
    responses: list[str] = []
    for token in left:
        for column in names.members(token.text) or [names.column(token.text, "formula")]:
            if column in responses:
                raise token.fault(f"the response '{token.text}' is listed twice. Remove one.")
            responses.append(column)
    bits: dict[Variable, int] = {}
    operands = {
        token: _operand(token, names, responses, bits)
        for token in right
        if token.kind in ("name", "number", "dot")
    }
    expanded = expand(right, operands)
    terms = [Term(tuple(v for v, bit in bits.items() if bit & term)) for term in expanded.terms]
    if expanded.intercept is not False:
        terms.insert(0, Term(()))
    if not terms:
        raise right[0].fault("the model has no terms and no intercept.")
    used = {variable for term in terms for variable in term.variables}
    return Formula(
        " ".join(text.split()),
        tuple(responses),
        tuple(variable for variable in bits if variable in used),
        tuple(terms),
        any(token.kind == "dot" for token in right),
    )


def _operand(token: Token, names: Names, responses: Sequence[str], bits: dict[Variable, int]) -> Terms:
    if token.kind == "number":
        return Terms(power=int(token.text)) if token.call == "^" else Terms(intercept=int(token.text) == 1)
    if token.kind == "dot":
        columns = [column for column in names.columns() if column not in responses]
    else:
        columns = [names.column(token.text, "formula")]
        if columns[0] in responses:
            raise token.fault(f"'{token.text}' is a response, so it cannot be a term too.")
    labels = [f"{token.call}({quoted(column)})" if token.call else quoted(column) for column in columns]
    variables = [Variable(c, label, bool(token.call)) for c, label in zip(columns, labels, strict=True)]
    return Terms(tuple(bits.setdefault(variable, 1 << len(bits)) for variable in variables))


def _responses(tokens: Sequence[Token]) -> list[Token]:
    """The names in ``y ~`` or ``cbind(y1, y2) ~``."""
    bound = tokens[0].text == "cbind" and tokens[1].kind == "("
    found, i = [], 2 if bound else 0
    while True:
        if tokens[i].kind != "name":
            raise tokens[i].unexpected("the name of a response")
        found.append(tokens[i])
        after = tokens[i + 1]
        if after.kind == "(":
            raise _no_function(tokens[i])
        if after.kind == "operator":
            raise after.fault(
                "a response must be a column. List several as cbind(y1, y2), and compute a new one under "
                "the data set's 'derive'."
            )
        if not bound or after.kind != ",":
            break
        i += 2
    if bound and after.kind != ")":
        raise after.unexpected("a comma or ')'")
    last = tokens[i + 2] if bound else after
    if last.kind != "~":
        raise last.unexpected("'~'")
    return found


def _right_side(tokens: Sequence[Token]) -> list[Token]:
    """Check that terms and operators alternate. factor(b) becomes one token, and signs are marked."""
    checked: list[Token] = []
    opened: list[Token] = []
    i, wants_term = 0, True
    while wants_term or tokens[i].kind != "end":
        token = tokens[i]
        previous = checked[-1].text if checked and checked[-1].kind == "operator" else ""
        if not wants_term:
            if token.kind == ")" and opened:
                opened.pop()
            elif token.kind == "operator":
                wants_term = True
            else:
                raise token.unexpected("an operator such as +")
        elif previous == "^" or token.kind == "number":
            token, wants_term = _number(token, previous, tokens[min(i + 1, len(tokens) - 1)]), False
        elif token.kind == "name" and tokens[i + 1].kind == "(":
            token, i, wants_term = _factor_call(tokens[i : i + 4]), i + 3, False
        elif token.kind in ("name", "dot"):
            wants_term = False
        elif token.kind == "(":
            opened.append(token)
        elif token.kind == "operator" and token.text in ("+", "-") and previous in ("", "+", "-"):
            token = replace(token, text=SIGN + token.text)
        else:
            raise token.unexpected("a term")
        checked.append(token)
        i += 1
    if opened:
        raise opened[-1].fault("this bracket is not closed.")
    return checked


def _number(token: Token, previous: str, following: Token) -> Token:
    if previous == "^":
        if token.kind != "number" or int(token.text) == 0:
            raise token.unexpected("a power of 1 or more")
        if following.kind == "operator" and following.text == "^":
            raise following.fault("a power must be one whole number, as in (a + b)^2.")
        return replace(token, call="^")
    in_sum = previous.removeprefix(SIGN) in ("", "+", "-") and (
        following.kind != "operator" or following.text in ("+", "-")
    )
    if int(token.text) > 1 or not in_sum:
        raise token.fault(
            "a number can only be a power, or a 0 or 1 that is added or subtracted to settle the intercept. "
            "Put a column's name in backticks, and do arithmetic under the data set's 'derive'."
        )
    return token


def _factor_call(tokens: Sequence[Token]) -> Token:
    call, _, name = tokens[:3]
    if call.text not in _FACTOR_CALLS:
        raise _no_function(call)
    if name.kind != "name":
        raise name.unexpected("the name of a column")
    if tokens[3].kind != ")":
        raise tokens[3].fault(f"{call.text}() takes one column and nothing else, so ')' is needed.")
    return replace(name, call=call.text)


def _no_function(token: Token) -> StatsError:
    if token.text == "Error":
        return token.fault("error strata are not supported. For repeated measures, contrast the responses.")
    return token.fault(
        f"the function '{token.text[:60]}' is not allowed here: there is only cbind() for the responses and "
        "factor() for a term. Compute a transformed column under the data set's 'derive'."
    )
