"""The declaration of a named number."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

Role = Literal[
    "estimate",
    "statistic",
    "p_value",
    "critical",
    "quantile",
    "interval",
    "count",
    "setting",
    "decision",
    "rows",
    "text",
]

_PLACEHOLDER = re.compile(r"[A-Z]{2,}")


@dataclass(frozen=True)
class Quantity:
    """One named number, vector or matrix.

    A part of ``name`` in capitals stands for any name of the user's, as in ``TERM.wilks``. ``label``
    is the symbol, in Unicode. ``axes`` has a key of the result's ``axes`` for each dimension.

    ``role`` tells the audit and the report what kind of value this is. A ``quantile`` is one that
    authors look up in a printed table, a ``count`` is exact (n, degrees of freedom), a ``setting``
    comes from the spec, a ``decision`` is true or false, and ``rows`` is a list of row numbers.
    ``sign_free`` lets each column's sign be flipped.
    """

    name: str
    label: str
    description: str
    role: Role = "estimate"
    axes: tuple[str, ...] = ()
    symmetric: bool = False
    sign_free: bool = False


def p_value(prefix: str = "", of: str = "") -> list[Quantity]:
    """A p-value and its logarithm. ``of`` continues the description, as in " of the χ² test"."""
    return [
        Quantity(f"{prefix}p_value", "p", f"p-value{of}", "p_value"),
        Quantity(f"{prefix}log10_p", "log₁₀ p", f"Base-10 logarithm of the p-value{of}"),
    ]


def describe(name: str, quantities: Sequence[Quantity]) -> Quantity:
    """The declaration of a computed quantity, with the user's names in its placeholders."""
    for quantity in quantities:
        if quantity.name == name:
            return quantity
    patterns = [quantity for quantity in quantities if _PLACEHOLDER.search(quantity.name)]
    for quantity in sorted(patterns, key=lambda quantity: -len(_PLACEHOLDER.sub("", quantity.name))):
        match = re.fullmatch(_PLACEHOLDER.sub("(.+)", re.escape(quantity.name)), name, re.DOTALL)
        if match:
            filled = dict(zip(_PLACEHOLDER.findall(quantity.name), match.groups(), strict=True))
            axes = tuple(_fill(axis, filled) for axis in quantity.axes)
            label, description = _fill(quantity.label, filled), _fill(quantity.description, filled)
            return replace(quantity, name=name, label=label, description=description, axes=axes)
    raise LookupError(f"the quantity '{name}' is computed but not declared")


def _fill(text: str, names: dict[str, str]) -> str:
    return _PLACEHOLDER.sub(lambda match: names.get(match[0], match[0]), text)
