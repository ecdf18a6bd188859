"""The arithmetic by which a scenario arrives at a printed number, written from the steps' formulas."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from ..._core.text import number
from ..reference import Reference
from .search import Scenario, Search
from .target import Target

_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
_MAX_EQUATIONS = 5
_MAX_VECTOR = 4


def arithmetic(search: Search, scenario: Scenario, replaced: Collection[str], target: Target) -> str:
    """Equations from the replaced steps to the target, as in ``critical = 2.05 × 3.23 = 6.6215``."""
    value = scenario.value(target)
    if not target.numeric:
        return f"{target.claim.label} comes out as printed"
    digits = min(max(len(target.claim.printed.value.as_tuple().digits) + 2, 5), 15)
    writer = _Writer(search, scenario, replaced, digits)
    right = writer.right_side(target.claim.cell, 0)
    last = " = ".join(filter(None, [target.claim.label, right, target.show(value)]))
    return "; ".join([*list(writer.equations.values())[1 - _MAX_EQUATIONS :], last])


class _Writer:
    def __init__(self, search: Search, scenario: Scenario, replaced: Collection[str], digits: int) -> None:
        self.search = search
        self.scenario = scenario
        self.replaced = replaced
        self.digits = digits
        self.equations: dict[Reference, str] = {}

    def right_side(self, cell: Reference, depth: int) -> str:
        """The formula with numbers in it. The equations of its changed operands are noted on the way."""
        formula = self.search.steps.formula(cell.name)
        names = _PLACEHOLDER.findall(formula)
        if not formula or any(name not in self.search.result for name in names):
            return ""
        shape = np.shape(self.search.result[cell.name])
        shapes = [np.shape(self.search.result[name]) for name in names]
        quantity = self.search.quantity(cell.name)
        # A formula on square matrices may multiply them. Any other on like shapes works cell by cell.
        square = len(shape) in map(len, shapes) and len(set(quantity.axes)) < len(shape) > 1
        by_cell = not square and all(other == shape[: len(other)] for other in shapes)
        if quantity.role == "interval" and cell.index:
            formula = formula.replace("±", "−+"[cell.index[-1] > 0])
        operands = {
            name: self.operand(Reference(name, cell.index[: len(other)] if by_cell else ()), depth)
            for name, other in zip(names, shapes, strict=True)
        }
        if _PLACEHOLDER.fullmatch(formula):
            return ""
        return _PLACEHOLDER.sub(lambda match: operands[match[1]], formula)

    def operand(self, cell: Reference, depth: int) -> str:
        whole = self.scenario[cell.name]
        if whole is None:
            return cell.name
        value = cell.value({cell.name: whole})
        text = self.written(value, 15 if cell.name in self.replaced else self.digits) or cell.name
        changed = cell.name not in self.replaced and not set(self.replaced).isdisjoint(
            self.search.upstream(cell.name)
        )
        if changed and not np.ndim(value) and depth < _MAX_EQUATIONS and cell not in self.equations:
            right = self.right_side(cell, depth + 1)
            self.equations[cell] = " = ".join(dict.fromkeys(filter(None, [str(cell), right, text])))
        return f"({text})" if text.startswith("−") else text

    def written(self, value: Any, digits: int) -> str:
        if not np.ndim(value):
            short = number(float(value), digits)
            return short if len(short) < 12 else number(float(value), self.digits)
        if np.ndim(value) > 1 or len(value) > _MAX_VECTOR:
            return ""
        return f"({', '.join(self.written(each, digits) for each in value)})"
