"""The F tests of one linear model, for many responses or sets of responses at once.

They come from the normal equations, which are quick and good enough to tell a candidate from its rivals.
What is found is computed again by the method itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial, reduce
from itertools import combinations
from math import prod
from typing import Any

import numpy as np

from .._core.arrays import Floats, Ints
from ..stats._linear.criteria import rao_exponent
from ..stats._linear.tokens import quoted
from .bank import Batch
from .data import Data
from .plan import Plan, of_model
from .simple import Measures, Subgroup


@dataclass(frozen=True)
class RightSide:
    """The ``covariates``, and the ``groups`` with all their interactions if they are ``crossed``.

    With no groups, it is the covariates that are crossed.
    """

    groups: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    crossed: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.covariates, *self.groups)

    @property
    def terms(self) -> list[tuple[str, ...]]:
        crossed = (self.groups or self.covariates) if self.crossed else ()
        products = (term for order in range(2, len(crossed) + 1) for term in combinations(crossed, order))
        return [*((name,) for name in self.columns), *products]

    def right(self, data: Data) -> str:
        sign, covariates = " * " if self.crossed else " + ", list(map(quoted, self.covariates))
        if not self.groups:
            return sign.join(covariates) or "1"
        return " + ".join([*covariates, sign.join(map(data.as_factor, self.groups))])

    def plan(self, data: Data, responses: Sequence[str], filter: str | None, **options: Any) -> Plan:
        return of_model(data, responses, self.right(data), self.groups, self.covariates, filter, **options)


class RoughFit:
    """A model on some rows. ``df`` are its terms', and ``error_df`` are each measure's."""

    def __init__(self, sheet: Measures, rows: Subgroup, model: RightSide) -> None:
        self.sheet, self.rows, self.model = sheet, rows, model
        data, self.mask = sheet.data, rows.mask.copy()
        for name in model.groups:
            self.mask &= data.factors[name].codes >= 0
        for name in model.covariates:
            self.mask &= ~np.isnan(data.numbers[name])
        self._levels = {name: np.unique(data.factors[name].codes[self.mask]) for name in model.groups}
        widths = dict.fromkeys(model.covariates, 1) | {n: len(each) - 1 for n, each in self._levels.items()}
        self.df = [prod(widths[name] for name in term) for term in model.terms]
        self.error_df = sheet.present[self.mask].sum(axis=0) - sum(self.df) - 1

    @property
    def is_usable(self) -> bool:
        return min(self.df) > 0 and sum(self.df) < min(60, self.mask.sum() - 1)

    def _matrix(self) -> Floats:
        """The intercept and the terms' columns, with contrasts that sum to zero."""
        data, blocks = self.sheet.data, {}
        for name in self.model.covariates:
            values = data.numbers[name][self.mask]
            blocks[name] = ((values - values.mean()) / (values.std() or 1))[:, None]
        for name, levels in self._levels.items():
            indicators = (data.factors[name].codes[self.mask, None] == levels).astype(float)
            blocks[name] = indicators[:, :-1] - indicators[:, -1:]

        def crossed(a: Floats, b: Floats) -> Floats:
            return (a[:, :, None] * b[:, None, :]).reshape(len(a), -1)

        terms = (reduce(crossed, (blocks[name] for name in term)) for term in self.model.terms)
        return np.column_stack([np.ones(self.mask.sum()), *terms])

    def tests(self, responses: Ints) -> Iterator[Batch]:
        """``responses`` has a row of measures' numbers for each candidate."""
        sheet, x, p = self.sheet, self._matrix(), responses.shape[1]
        complete = sheet.present[self.mask][:, responses].all(axis=2).T
        y = sheet.centred[self.mask][:, responses].transpose(1, 0, 2) * complete[:, :, None]
        xx = np.stack([complete @ (x * column[:, None]) for column in x.T], axis=1) + 1e-9 * np.eye(
            x.shape[1]
        )
        xy, yy = x.T @ y, y.transpose(0, 2, 1) @ y
        starts, error_df = np.cumsum([1, *self.df]), complete.sum(axis=1) - x.shape[1]
        terms, everything = self.model.terms, frozenset(range(len(self.df)))

        @cache
        def residual(kept: frozenset[int]) -> Floats:
            at = [0, *(k for term in sorted(kept) for k in range(starts[term], starts[term + 1]))]
            return yy - xy[:, at].transpose(0, 2, 1) @ np.linalg.solve(xx[:, at][:, :, at], xy[:, at])

        def plan(type: int, k: int) -> Plan:
            names = [sheet.measures[j] for j in responses[k]]
            return self.model.plan(
                sheet.data, names, self.rows.filter, **({} if type == 2 else {"type": type})
            )

        tested: dict[tuple[frozenset[int], frozenset[int]], int] = {(frozenset(), everything): 2}
        for k, term in enumerate(terms):
            apart = frozenset(j for j in everything if not set(term) <= set(terms[j]))
            for type, others in ((2, apart), (3, everything - {k}), (1, frozenset(range(k)))):
                # The covariates are centred here, which changes type III if they are crossed.
                if type != 3 or self.model.groups or not self.model.crossed:
                    tested.setdefault((others, frozenset([k])), type)
        columns = (
            list(sheet.positions[responses].T),
            [*map(sheet.place, (self.rows.column, *self.model.columns))],
        )
        usual = self.rows.weight * sheet.as_response[responses].prod(axis=1) / len(terms)
        for (others, own), type in tested.items():
            h, df = residual(others) - residual(others | own), sum(self.df[k] for k in own)
            weight = usual * {2: 1.0, 3: 0.9, 1: 0.3}[type]
            for f, df1, df2, criterion in _criteria(h, residual(everything), df, error_df):
                beside = {"criterion": criterion}
                yield Batch("F", f, *columns, partial(plan, type), [df1, df2], weight, beside)
                if p == df == 1 and len(terms) > 1 and others | own == everything:
                    slope = np.sqrt(h[:, 0, 0] * np.linalg.inv(xx)[:, starts[min(own)], starts[min(own)]])
                    spread = np.sqrt(residual(frozenset())[:, 0, 0] / complete.sum(axis=1))
                    estimate = slope / self._scale(terms[min(own)])
                    beside = {
                        "estimate": estimate,
                        "se": estimate / np.sqrt(f),
                        "standardised": slope / spread,
                    }
                    yield Batch("t", np.sqrt(f), *columns, partial(plan, type), [df2], weight, beside)

    def _scale(self, term: Sequence[str]) -> float:
        """What the term's column was divided by. A factor's coefficient depends on its coding."""
        numbers = self.sheet.data.numbers
        return prod(
            numbers[name][self.mask].std() if name in self.model.covariates else np.nan for name in term
        )


def multivariate_df(p: int, q: int, v: Any) -> tuple[Any, Any]:
    """The second degrees of freedom of Rao's F for Wilks' Λ, and of the F for Pillai's trace."""
    s = min(p, q)
    return (v - (p - q + 1) / 2) * rao_exponent(p, q) - (p * q - 2) / 2, s * (v - p + s)


def _criteria(h: Floats, e: Floats, q: int, v: Ints) -> Iterator[tuple[Floats, int, Floats, Floats]]:
    """Each F with its degrees of freedom and its criterion."""
    p = h.shape[1]
    wilks_df, pillai_df = multivariate_df(p, q, np.where(v >= p, v, np.nan))
    wilks = np.exp(np.linalg.slogdet(e)[1] - np.linalg.slogdet(e + h)[1])
    yield (wilks ** (-1 / rao_exponent(p, q)) - 1) * wilks_df / (p * q), p * q, wilks_df, wilks
    if p > 1:
        pillai = np.trace(h @ np.linalg.pinv(np.nan_to_num(e + h), hermitian=True), axis1=1, axis2=2)
        yield pillai / (min(p, q) - pillai) * pillai_df / (p * q), p * q, pillai_df, pillai
