"""How the search finds an analysis of variance: between subjects, within them, or mixed."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import combinations, pairwise, product
from typing import Any, NamedTuple

import numpy as np
from scipy.special import fdtrc

from ..._core.arrays import Floats
from ..._declare.search import Grid, Keys, Question, Screened, Search, Stated, Variables
from ..._declare.suggestion import Columns
from ._follow_up_search import follow_up
from ._screening import Responses, columns_of, hotelling

# How many of the likeliest factors are tried in designs of one to four factors.
_FACTORS = (12, 6, 5, 5)
_MOST_COVARIATES, _MOST_CELLS, _MOST_MULTIVARIATE = 6, 36, 12


class _Model(NamedTuple):
    """Factors between the subjects, which are ``crossed`` or only added, and any covariates."""

    groups: tuple[str, ...] = ()
    crossed: bool = True
    covariates: tuple[str, ...] = ()

    @property
    def terms(self) -> list[tuple[str, ...]]:
        orders = range(1, len(self.groups) + 1 if self.crossed else 2)
        terms = [term for order in orders for term in combinations(self.groups, order)]
        return [(), *((name,) for name in self.covariates), *terms]

    def keys(self, columns: Columns, responses: Sequence[str], grid: Grid | None = None) -> Keys:
        terms = [columns.term(name, as_number=True) for name in self.covariates]
        terms += [(" * " if self.crossed else " + ").join(map(columns.term, self.groups))]
        formula = f"{columns.left_side(responses)} ~ {' + '.join(filter(None, terms)) or '1'}"
        keys = {"formula": formula, **({"type": 3} if len(self.terms) > (1 if grid else 2) else {})}
        return keys | ({"within": {name: list(each) for name, each in grid.within.items()}} if grid else {})


class _Test(NamedTuple):
    """A term within the subjects of a grid, or a measure by itself. It has ``size`` contrasts."""

    responses: tuple[str, ...]
    size: int = 1
    grid: Grid | None = None
    factors: tuple[str, ...] = ()
    trend: bool = False


@cache
def _contrasts(shape: tuple[int, ...]) -> tuple[Floats, list[tuple[tuple[int, ...], int, bool]]]:
    """Orthonormal contrasts of a grid's cells, and for each test its factors, size and if it is a trend."""
    bases = [np.linalg.qr(np.vander(np.arange(k) - (k - 1) / 2, increasing=True))[0] for k in shape]
    blocks, tests = [], []
    for chosen in product((False, True), repeat=len(shape)):
        parts = [
            basis[:, 1:] if inside else basis[:, :1] for basis, inside in zip(bases, chosen, strict=True)
        ]
        blocks.append(reduce(np.kron, parts))
        factors = tuple(np.flatnonzero(chosen).tolist())
        tests.append((factors, blocks[-1].shape[1], False))
        if len(factors) == 1 and shape[factors[0]] > 2:
            blocks.append(blocks[-1][:, :1])
            tests.append((factors, 1, True))
    return np.hstack(blocks), tests


def _tests(variables: Variables) -> tuple[list[_Test], Floats]:
    """Every test, and their contrasts' scores side by side."""
    tests, scores = [_Test((name,)) for name in variables.names], [variables.values]
    for grid in variables.grids:
        contrasts, own = _contrasts(tuple(map(len, grid.within.values())))
        scores.append(variables.values[:, [variables.positions[name] for name in grid.columns]] @ contrasts)
        names = list(grid.within)
        tests += [
            _Test(grid.columns, size, grid, tuple(names[k] for k in at), is_trend)
            for at, size, is_trend in own
        ]
    return tests, np.vstack([each.T for each in scores]).T


def _models(groups: Sequence[str], covariates: Sequence[tuple[str, ...]]) -> Iterator[tuple[_Model, float]]:
    """Each with its price in bits, which shares one bit more among each larger class of designs."""
    yield _Model(), 0
    classes = [
        [_Model(some) for some in combinations(groups[:most], k + 1)] for k, most in enumerate(_FACTORS)
    ]
    plain = [*classes[0][: _FACTORS[1]], *classes[1][:3]]
    classes.append([each._replace(crossed=False) for each in classes[1]])
    adjusted = (
        m._replace(covariates=tuple(n for n in own if n not in m.groups)) for own in covariates for m in plain
    )
    classes.append([each for each in dict.fromkeys(adjusted) if each.covariates])
    for price, models in zip((0, 0, 1, 3, 3, 2), classes, strict=True):
        yield from ((model, price + math.log2(len(models))) for model in models)


def _covariates(variables: Variables) -> Iterator[tuple[str, ...]]:
    """Each likely column; and all but the response of those named together, or of a narrow table."""
    lists = [[name for name in names if name in variables.positions] for names in variables.predictors]
    likely = dict.fromkeys([*(name for names in lists for name in names), *variables.names])
    yield from ((name,) for name in list(likely)[:_MOST_COVARIATES])
    columns = [name for name in variables.names if name not in variables.prices]
    for names in (each for each in (columns, *lists[:2]) if 2 < len(each) <= _MOST_COVARIATES + 1):
        yield from combinations(names, len(names) - 1)


def screen(variables: Variables, stated: Stated) -> Iterator[Screened]:
    if not (variables.names and stated.prints("f", "partial_eta2")):
        return
    designs = _Designs(variables, stated)
    covariates = list(_covariates(variables))
    for model, cost in _models(
        list(variables.factors), covariates if stated.says("covar|control|adjust") else ()
    ):
        if math.prod(len(variables.factors[name].levels) for name in model.groups) <= _MOST_CELLS:
            yield from designs.screened(model, cost)


class _Designs:
    """Fits the tests of some variables under one model after another."""

    def __init__(self, variables: Variables, stated: Stated) -> None:
        self.variables, self.stated = variables, stated
        self.tests, scores = _tests(variables)
        self._scores = scores
        self.responses, self.sizes = Responses(scores), np.array([test.size for test in self.tests])
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.is_within = np.array([bool(test.factors) for test in self.tests])
        self.costs = np.array(
            [(test.grid.cost if test.grid else 0) + 2.0 * test.trend for test in self.tests]
        )
        self.costs[: len(variables.names)] = variables.costs
        self.families = np.unique([t.grid.family if t.grid else "" for t in self.tests], return_inverse=True)[
            1
        ]
        # Corrected degrees of freedom cannot be looked up.
        corrected = any(df and df[0] % 1 for df in stated.df.get("f", ()))
        self._users: defaultdict[str, list[int]] = defaultdict(list)
        for k, test in enumerate(self.tests):
            for name in test.responses:
                self._users[name].append(k)
        # Tests of one size on the same rows have the same degrees of freedom, and so form one kind.
        patterns, base = self.responses.pattern[self.starts], self.sizes.max() + 1
        kinds, self._kinds = np.unique(patterns * base + self.sizes, return_inverse=True)
        self._patterns, self._sizes = np.divmod(kinds, base)
        self._always = ((self._sizes > 1) & corrected) | ("f" not in stated.df)

    def _wanted(self, model: _Model) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each term and test, whether the document prints its degrees of freedom; and those by kind."""
        variables, factors = self.variables, self.variables.factors
        sizes = {name: len(factors[name].levels) - 1 for name in model.groups}
        widths = np.array([math.prod(sizes.get(name, 1) for name in term) for term in model.terms])
        gaps = [factors[name].codes < 0 for name in model.groups]
        gaps += [np.isnan(variables.values[:, variables.positions[name]]) for name in model.covariates]
        lacking = reduce(np.logical_or, gaps, np.zeros(len(variables.values), dtype=bool))
        df1 = widths[:, None] * self._sizes
        df2 = (self.responses.counts(~lacking)[self._patterns] - widths.sum()) * self._sizes
        wanted = ((self.stated.has_df("f", df1, df2) | self._always) & (df2 > 1)).take(self._kinds, axis=1)
        wanted[0] &= self.is_within
        for name in (*model.groups, *model.covariates) if wanted.any() else ():
            wanted[:, self._users[name]] = False
        return wanted, df1, df2

    def screened(self, model: _Model, cost: float) -> Iterator[Screened]:
        wanted, df1, df2 = self._wanted(model)
        yield from self._multivariate(model, cost, df2)
        if not (chosen := np.flatnonzero(wanted.any(axis=0))).size:
            return
        members = None if model.covariates else self.variables.members(*model.groups)[0]
        rows = slice(None) if members is None else members.argmax(axis=1)
        blocks = [columns_of(self.variables, term, model.groups, rows) for term in model.terms]
        x = np.hstack(blocks)
        fits = self.responses.fit(x, np.flatnonzero(np.repeat(wanted.any(axis=0), self.sizes)), members)
        firsts, ends = (
            np.cumsum(self.sizes[chosen]) - self.sizes[chosen],
            np.cumsum([b.shape[1] for b in blocks]),
        )
        effect = np.array([fits.sum_of_squares(slice(*each)) for each in pairwise([0, *ends])])
        effect, error = np.add.reduceat(effect, firsts, axis=1), np.add.reduceat(fits.error, firsts)
        df1, df2 = df1[:, self._kinds[chosen]], df2[self._kinds[chosen]]
        f = np.where(wanted[:, chosen], effect / df1 / (error / df2), np.nan)
        values = {"f": f, "df1": df1, "df": df2, "partial_eta2": f * df1 / (f * df1 + df2)}
        values |= {"p": fdtrc(df1, df2, f)} if () in self.stated.df.get("partial_eta2", ()) else {}
        yield self._described(model, cost, chosen, values)

    def _multivariate(self, model: _Model, cost: float, df2: np.ndarray) -> Iterator[Screened]:
        """The exact F of a term within subjects, alone or with one df between them, if its df are printed."""
        printed, sizes = self.stated.df.get("f", ()), self._sizes
        df2 = df2 // sizes - sizes + 1
        kinds = [k for k in np.flatnonzero(sizes > 1).tolist() if (sizes[k], df2[k]) in printed]
        if not kinds:
            return
        is_used = np.zeros(len(self.tests), dtype=bool)
        is_used[[k for name in (*model.groups, *model.covariates) for k in self._users[name]]] = True
        if not (chosen := np.flatnonzero(np.isin(self._kinds, kinds) & ~is_used)[:_MOST_MULTIVARIATE]).size:
            return
        blocks = [columns_of(self.variables, term, model.groups) for term in model.terms]
        x, widths = np.hstack(blocks), np.array([each.shape[1] for each in blocks])
        traces = [
            hotelling(x, self._scores[:, self.starts[k] : self.starts[k] + self.sizes[k]]) for k in chosen
        ]
        trace = np.where(widths[:, None] == 1, np.transpose(traces)[np.cumsum(widths) - 1], np.nan)
        size, df = self.sizes[chosen], df2[self._kinds[chosen]]
        values = {"f": trace * df / size, "df1": size, "df": df, "partial_eta2": trace / (1 + trace)}
        yield self._described(model, cost, chosen, values)

    def _described(self, model: _Model, cost: float, chosen: np.ndarray, values: dict[str, Any]) -> Screened:
        """The ``values`` have a row for each term, and a column for each of the ``chosen`` tests."""
        columns = Columns(0, (), coded=self.variables.coded)

        def keys(at: tuple[int, ...]) -> Keys:
            test = self.tests[chosen[at[1]]]
            trends = {"trends": list(test.factors)} if test.trend else {}
            return {**model.keys(columns, test.responses, test.grid), **trends}

        def names(at: tuple[int, ...]) -> list[str]:
            test = self.tests[chosen[at[1]]]
            return [*test.responses[:1], *test.factors, *model.terms[at[0]]]

        return Screened(model, values, keys, names, cost, self.costs[chosen], self.families[chosen])


def propose(question: Question) -> Iterator[Keys]:
    columns, groups = question.columns, tuple(question.columns.groups)[:3]
    if not question.asks("f", "partial_eta2", "eta2", "ss", "adjusted_p", "difference", "p"):
        return
    for response in columns.measures if question.terms else ():
        yield {"formula": f"{columns.left_side([response])} ~ {' + '.join(question.terms)}"}
    models = [_Model(some) for size in (len(groups), 1) if size for some in combinations(groups, size)]
    for grid in question.grids if question.asks("f") else ():
        yield from (model.keys(columns, grid.columns, grid) for model in [_Model(), *models[:2]])
    several = [m for m in dict.fromkeys(models) if question.asks("f") or len(columns.groups[m.groups[0]]) > 2]
    for response, model in product(columns.measures, several):
        yield (keys := model.keys(columns, [response]))
        yield from (e for e in follow_up(keys, question) if "post_hoc" in e and question.asks("adjusted_p"))
        others = [name for name in columns.measures if name != response]
        # Of many measures, the best named are tried where the error's df leave room for just one.
        left = columns.rows - math.prod(len(columns.groups[name]) for name in model.groups) - 1
        others = others[:2] if len(others) <= 2 or question.df[1:] == (left,) else []
        if question.stated.says("covar|control|adjust") and question.asks("f"):
            yield from (model._replace(covariates=(name,)).keys(columns, [response]) for name in others)


SEARCH = Search(propose, screen, follow_up)
