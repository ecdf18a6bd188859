"""A model's formula as a spec writes it, from a tree in R's syntax."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .expressions import quoted, value_of, written
from .flow import Flow
from .syntax import Node, Unreadable, call, chain, name, number, parse

_OPERATORS = ("+", "-", "*", ":", "/", "^", "%in%", "|", "||", "strata")


def terms(node: Node, operator: str = "+") -> list[Node]:
    """The operands of a chain of one operator."""
    return [term for arg in node.args for term in terms(arg, operator)] if node.calls(operator) else [node]


def factorial(factors: Iterable[str], covariates: Iterable[str] = ()) -> list[Node]:
    """The terms of a model with all the interactions of its factors."""
    crossed = [call("factor", name(factor)) for factor in factors]
    return [*map(name, covariates), *([chain("*", crossed)] if crossed else [])]


def weights(formula: str, restriction: Node, flow: Flow) -> list[float]:
    """A restriction such as a = 2 * b, as a weight on the intercept and on each term of a formula."""
    row = dict.fromkeys(["", *(term.text for term in terms(parse(formula).args[-1]))], 0.0)
    pending = [(restriction, 1.0)]
    while pending:
        node, weight = pending.pop()
        if node.calls("+", "-", "=", "==") and node.args:
            pending += [(arg, weight) for arg in node.args[:-1]]
            pending.append((node.args[-1], weight if node.text == "+" else -weight))
        elif node.calls("*") and node.args and (times := value_of(node.args[0].text)):
            pending.append((node.args[-1], weight * times))
        elif node.kind == "name" and flow.resolve(node.text) in row:
            row[flow.resolve(node.text)] += weight
        elif value_of(node.text) != 0:
            raise Unreadable
    return list(row.values())


class Model:
    """Names the columns of a model. What it computes, as in log(x), becomes a derived column of ``flow``."""

    def __init__(self, flow: Flow) -> None:
        self.flow = flow.grouped(())
        self.levels: dict[str, list[str]] = {}

    def column(self, node: Node) -> str:
        inner = node
        while inner.calls("factor", "I") and inner.args:
            inner = inner.args[0]
        if inner.kind in ("name", "text"):
            return self.flow.resolve(inner.text)
        if not (read := [part.text for part in inner.walk() if part.kind == "name"]):
            raise Unreadable
        label = written(node, self.flow).replace("`", "").replace('"', "'")
        label = f"{read[0]} recoded" if len(label) > 80 or inner.calls("recode") else label
        before, self.flow = self.flow, self.flow.derive(label, inner)
        if len(self.flow.history) <= len(before.history):
            raise Unreadable
        return self.flow.resolve(label)

    def columns(self, nodes: Iterable[Node]) -> list[str]:
        return [self.column(node) for node in nodes]

    def formula(self, left: Sequence[Node], right: Sequence[Node]) -> str:
        """``left`` has the responses, or one call of Surv. ``right`` has the terms to add up."""
        survival = len(left) == 1 and left[0].calls("Surv")
        model = chain("+", [self._term(term) for term in right] or [number(1)])
        columns = self.columns(left[0].args if survival else left)
        if survival and columns and any(part.text == columns[0] for part in model.walk()):
            # R lets the time be a term too, and a spec only lets a copy of it.
            self.flow, columns[0] = self.flow.derive("follow-up", name(columns[0])), "follow-up"
        responses = ", ".join(map(quoted, columns))
        if not responses:
            raise Unreadable
        responses = f"Surv({responses})" if survival else f"cbind({responses})" if left[1:] else responses
        return f"{responses} ~ {written(model, self.flow, 6)}"

    def _term(self, node: Node, grouping: bool = False) -> Node:
        if node.kind == "literal":
            return node
        if node.calls("|", "||", "strata"):
            last = len(node.args) - 1 if node.text != "strata" else 0
            return node.over([self._term(arg, place >= last) for place, arg in enumerate(node.args)])
        if node.calls(*_OPERATORS):
            return node.over([self._term(arg, grouping) for arg in node.args])
        column = self.column(node)
        if grouping or not (node.calls("factor") or column in self.flow.factors):
            return name(column)
        given = [level.text for level in node.args[1:]] if node.calls("factor") else []
        if first := given or list(self.flow.factors.get(column, ())):
            known = self.flow.levels(column)
            self.levels[column] = [level for level in first if not known or level in known] or first
        # Words are a factor anyway, and their coefficients then have the names that R gave them.
        return name(column) if self.flow.is_text(column) else call("factor", name(column))
