"""How the search finds a regression."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations

import numpy as np

from ..._core.arrays import Floats
from ..._declare.search import Keys, Question, Screened, Search, Stated, Variables
from ..._declare.suggestion import Columns
from .._search_options import units_of, weightings, with_other_errors
from ._screening import Responses, columns_of

_KINDS = ("b", "beta", "r2", "adjusted_r2")
_FIXED = r"fixed[- ]?effects?|(?-i:\bFEs?\b)"
_FEW_MEASURES, _MOST_MODELS = 7, 150

_Terms = tuple[tuple[str, ...], ...]


def _models(variables: Variables) -> dict[_Terms, float]:
    """The columns that are named together, whole and in part, each with its price in bits."""
    found: dict[_Terms, float] = {}
    plain = tuple(name for name in variables.names if name not in variables.prices)
    few = [plain] if len(plain) <= _FEW_MEASURES else []
    for names in (*variables.predictors, *few):
        names = tuple(name for name in names if name in variables.positions)
        for size in dict.fromkeys([len(names), len(names) - 1, 1, 2, 3]):
            for some in combinations(names, size) if size > 0 else ():
                cost = math.log2(math.comb(len(names), size))
                found.setdefault(tuple((name,) for name in some), cost)
                if size == 2:
                    found.setdefault((some[:1], some[1:], some), cost + 1)
    return dict(list(found.items())[:_MOST_MODELS])


def screen(variables: Variables, stated: Stated) -> Iterator[Screened]:
    if not (variables.names and stated.prints(*_KINDS)):
        return
    responses, every = Responses(variables.values), np.arange(len(variables.names))
    spreads = np.sqrt(variables.moments(variables.members()[0])[2][0])
    for terms, cost in _models(variables).items():
        x = np.hstack([columns_of(variables, term, ()) for term in ((), *terms)])
        fits = responses.fit(x, every)
        df = np.where(fits.n > x.shape[1] + 1, fits.n - x.shape[1], np.nan)
        b = fits.coefficients.T[1:]
        se = np.sqrt(np.diagonal(fits.inverse, axis1=1, axis2=2).T[1:] * fits.error / df)
        keys, names = partial(_keys, variables, terms), partial(_names, variables, terms)
        slopes = {"b": np.where(np.isnan(se), np.nan, b), "t": b / se, "se": se, "df": df}
        if np.ptp(fits.n) == 0 and fits.n[0] == len(x):
            slopes["beta"] = slopes["b"] * x[:, 1:].std(axis=0, ddof=1)[:, None] / spreads
        yield Screened(terms, slopes, keys, names, cost)
        share = 1 - fits.error / fits.total
        adjusted = 1 - (1 - share) * (fits.n - 1) / df
        whole: dict[str, Floats | int] = {"r2": share, "adjusted_r2": adjusted, "df1": len(terms), "df": df}
        whole["f"] = share / len(terms) / ((1 - share) / df)
        yield Screened(terms, {kind: np.atleast_2d(each) for kind, each in whole.items()}, keys, names, cost)


def _keys(variables: Variables, terms: _Terms, at: tuple[int, ...]) -> Keys:
    columns = Columns(len(variables.values), ())
    right = [":".join(map(columns.term, term)) for term in terms]
    return _formula(columns, variables.names[at[1]], [" * ".join(right[:2])] if len(terms[-1]) > 1 else right)


def _names(variables: Variables, terms: _Terms, at: tuple[int, ...]) -> list[str]:
    return [variables.names[at[1]], *terms[at[0]]]


def _formula(columns: Columns, response: str, terms: Sequence[str]) -> Keys:
    return {"formula": f"{columns.left_side([response])} ~ {' + '.join(terms)}"}


def propose(question: Question) -> Iterator[Keys]:
    columns = question.columns
    if not question.asks(*_KINDS):
        return
    for effects in _fixed_effects(question) if question.terms else ():
        for weights in weightings(question):
            responses = (name for name in columns.measures if name not in effects.get("absorb", ()))
            yield from (question.model(columns.left_side([y])) | effects | weights for y in responses)
    for response in () if question.terms else columns.measures:
        others = [columns.term(name) for name in (*columns.measures, *columns.groups) if name != response]
        if 0 < len(others) <= 4:
            yield _formula(columns, response, others)


def _fixed_effects(question: Question) -> Iterator[Keys]:
    """None, and those of the one or two factors that the document may mean."""
    yield {}
    units = units_of(question, _FIXED)[:3] if question.stated.says(_FIXED) else []
    yield from ({"absorb": list(some)} for size in (1, 2) for some in combinations(units, size))


SEARCH = Search(propose, screen, vary=with_other_errors)
