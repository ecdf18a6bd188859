"""An analysis that the document may report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

from .._spec.expressions import parse_expression
from .._spec.writing import to_yaml
from ..stats._linear.tokens import quoted
from .data import Data

Origin: TypeAlias = Literal["call", "names", "numbers"]

# These take each variable, or each pair, by itself.
SEPARATE = ("describe", "t-test", "correlation")


@dataclass(frozen=True, eq=False)
class Plan:
    """``options`` are its keys in a spec, but for the data, the filter and ``missing``.

    It analyses the ``measures``, by the factors in ``groups`` and with the ``covariates``, in the rows that
    meet ``filter``. ``cost`` is the number of bits that it takes to single it out among all that was tried,
    which the digits that it explains must repay. One that is ``proved`` has done so already.
    """

    data: Data
    method: str
    options: Mapping[str, Any] = field(default_factory=dict)
    measures: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    filter: str | None = None
    origin: Origin = "numbers"
    cost: float = 0.0
    proved: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.measures, *self.groups, *self.covariates)

    @cached_property
    def design(self) -> frozenset[str]:
        """The columns that group, explain or choose its rows."""
        chosen = parse_expression(self.filter).columns if self.filter else ()
        return frozenset([*self.groups, *self.covariates, *filter(None, map(self.data.column, chosen))])

    @cached_property
    def keys(self) -> dict[str, Any]:
        keys = {
            "method": self.method,
            "data": self.data.name,
            **({"filter": self.filter} if self.filter else {}),
        }
        keys |= {key: value for key, value in self.options.items() if key != "missing"}
        if self.method != "em" and self.data.is_incomplete(self.columns):
            keys["missing"] = self.options.get("missing", "pairwise" if self.method in SEPARATE else "drop")
        return keys

    @cached_property
    def identity(self) -> str:
        return to_yaml(dict(sorted(self.keys.items())))

    def varied(self, price: float, **options: Any) -> Plan:
        paid = 0 if self.proved else self.cost
        return replace(self, options={**self.options, **options}, cost=paid + price, proved=False)


def of_variables(
    data: Data, method: str, measures: Sequence[str], filter: str | None, **options: Any
) -> Plan:
    groups = [
        *options.get("by", ()),
        *(options[key] for key in ("group", "rows", "columns") if key in options),
    ]
    listed = {} if "first" in options or "rows" in options else {"variables": list(measures)}
    return Plan(data, method, listed | options, tuple(measures), tuple(groups), filter=filter)


def of_model(
    data: Data,
    responses: Sequence[str],
    right: str,
    groups: Sequence[str],
    covariates: Sequence[str] = (),
    filter: str | None = None,
    **options: Any,
) -> Plan:
    """``right`` is the right side of the formula."""
    names = ", ".join(map(quoted, responses))
    method = "manova" if len(responses) > 1 else "anova" if groups else "regression"
    formula = f"{f'cbind({names})' if len(responses) > 1 else names} ~ {right}"
    return Plan(
        data,
        method,
        {"formula": formula, **options},
        tuple(responses),
        tuple(groups),
        tuple(covariates),
        filter,
    )
