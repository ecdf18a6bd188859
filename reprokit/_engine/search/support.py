"""A quick measure of how far some statements bear out an analysis, by their digits alone.

It chooses among readings of a script's call, and among guesses at a model, so that few have to be
weighed in full.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..._core.arrays import Floats
from ..._declare.quantity import declaration_of
from ..._document.statistics import kind_among
from ..._methods._registry import find_method
from ..matching.catalogue import Analysed
from ..model import PARAMETERS, Digits
from ..statements import Entry, Statement

# The evidence in bits at which an analysis is worth weighing, and at which no other need be tried.
SOME, AMPLE = 1.0, 6.0

_MOST_VALUES = 2_000
_ALIKE = {"beta": "b", "rho": "r", "hr": "or", "rr": "or", "h": "chi2", "dz": "d"}
# A number beside the leading one may follow a convention that is not tried here.
_OTHERWISE = 2**-PARAMETERS.convention_bits


class Witnesses:
    def __init__(self, statements: Sequence[Statement]) -> None:
        self.statements = statements
        self._by_lead: defaultdict[str, list[int]] = defaultdict(list)
        self._digits: defaultdict[str, Floats] = defaultdict(lambda: np.full((4, len(statements)), np.nan))
        for k, statement in enumerate(statements):
            for entry in reversed(statement.entries):
                if entry.kind and entry.number.is_point and entry.role not in ("df", "count"):
                    self._digits[_kind(entry)][:, k] = entry.digits
                    self._by_lead[_kind(entry)] += [k] if entry is statement.lead else []
        self._rivals = np.ones(len(statements))
        for own in self._by_lead.values():
            self._rivals[own] = len(own)

    def evidence(self, analysed: Analysed) -> Floats:
        """For each statement, the bits for its being a result of the analysis. Chance gives one in all."""
        return np.log2(1 + self._odds(analysed) / self._rivals)

    def shown_by(self, analysed: Analysed) -> list[Statement]:
        """The statements that have its digits, if together they leave no doubt of it."""
        odds = self._odds(analysed)
        is_ample = np.log2(1 + odds / self._rivals).sum() > AMPLE / 2
        return [self.statements[k] for k in np.flatnonzero(odds > 2**AMPLE / 2).tolist()] if is_ample else []

    def _odds(self, analysed: Analysed) -> Floats:
        odds = np.zeros(len(self.statements))
        for kinds in _quantities(analysed, self._digits.keys()).values():
            for lead in (kind for kind in kinds if self._by_lead.get(kind)):
                own = self._by_lead[lead]
                ratios = [self._ratio(kind, values, own, kind == lead) for kind, values in kinds.items()]
                odds[own] = np.maximum(odds[own], math.prod(ratios, start=np.ones(1)).mean(axis=1))
        return odds

    def _ratio(self, kind: str, alternatives: list[Floats], own: list[int], leads: bool) -> Floats:
        """The likelihood ratio of each statement's number of one kind, at each place in the quantities."""
        digits, values = Digits(*self._digits[kind][:, own, None]), np.array(alternatives)[:, None, :]
        if kind not in ("b", "lower", "upper"):
            digits, values = digits._replace(value=abs(digits.value)), abs(values)
        ratio = (digits.if_right(values) + (digits.if_slip(values) if leads else _OTHERWISE)).max(axis=0)
        return np.where(
            np.isnan(ratio), 1, ratio ** (PARAMETERS.redundancy if kind == "p" and not leads else 1)
        )


def _kind(entry: Entry) -> str:
    return _ALIKE.get(entry.kinds[0], entry.kinds[0])


def _quantities(analysed: Analysed, printed: Collection[str]) -> dict[object, dict[str, list[Floats]]]:
    """Its values of the ``printed`` kinds. Those of one shape and the same names belong together."""
    found: defaultdict[object, defaultdict[str, list[Floats]]] = defaultdict(lambda: defaultdict(list))
    result, deferred = analysed.result, set(analysed.result.deferred)
    for name in (name for name in result.values if name not in deferred):
        family, kinds = _declared(analysed.method.name, name)
        for kind, place in (each for each in kinds if each[0] in printed):
            values = np.asarray(result[name])[place]
            if values.dtype.kind == "f" and 0 < values.size <= _MOST_VALUES:
                found[family, values.shape][kind].append(values.ravel())
    return dict(found.items())


@lru_cache(maxsize=20_000)
def _declared(method: str, name: str) -> tuple[object, list[tuple[str, Any]]]:
    """The names filled in, and the kinds of number in a quantity, each with its place in the values."""
    declared, filled = declaration_of(name, find_method(method).quantities)
    kind = kind_among(declared.words or [declared.label])
    kinds: list[tuple[str, Any]] = [(_ALIKE.get(kind, kind), ...)] if kind else []
    ends = [("lower", (..., 0)), ("upper", (..., -1))]
    return tuple(filled.values()), ends if declared.role == "interval" else kinds
