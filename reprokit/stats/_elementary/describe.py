"""Descriptive statistics of all rows, and of each group."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from ..._core.arrays import Floats, Ints
from ..._core.errors import ReprokitError, StatsError
from ..._core.rows import Sample
from ..._core.steps import Steps
from ..._core.text import counted, listed, number
from .._inputs import check_alpha
from .._pairwise import Pairwise, defined_block, defined_square, pairwise_moments
from .._result import Result
from .._shared_steps import BOUNDS, around
from .._sources import (
    LevelOrder,
    Missing,
    Names,
    Source,
    as_source,
    find_columns,
    notes_of,
    read_rows,
    split_rows,
)
from .level_counts import LevelCounts
from .student import t_points

MAX_GROUPS = 10_000
# The groups' matrices of cross-products, and the rows of a streamed file that are kept for the quartiles.
MAX_MATRIX_CELLS = 20_000_000
MAX_HELD_CELLS = 5_000_000
# Beyond this, the groups' covariance and correlation matrices would swell the results and go unread.
MAX_LISTED_CELLS = 100_000

QUARTILES = {"q1": 0.25, "median": 0.5, "q3": 0.75}
# The numbers that Hyndman and Fan (1996) give to R's, SPSS's and SAS's definitions, and Tukey's hinges.
_DEFINITIONS = (7, 6, 2, "hinges")

Term: TypeAlias = tuple[str, ...]


@dataclass
class _Group:
    """``chunks`` holds the values for as long as there is room. A summary has no ``extremes``."""

    moments: Pairwise
    extremes: Floats | None = None
    chunks: list[Floats] = field(default_factory=list)

    @classmethod
    def of(cls, sample: Sample) -> _Group:
        extremes = np.array([np.fmin.reduce(sample.values), np.fmax.reduce(sample.values)])
        return cls(Pairwise.of(sample), extremes, [sample.values])

    def add(self, other: _Group) -> None:
        assert self.extremes is not None
        assert other.extremes is not None
        (low, high), (other_low, other_high) = self.extremes, other.extremes
        self.moments += other.moments
        self.extremes = np.array([np.fmin(low, other_low), np.fmax(high, other_high)])
        self.chunks += other.chunks


def describe(
    data: Any,
    by: Names | None = None,
    *,
    categories: Names | None = None,
    alpha: float = 0.05,
    variables: Names | None = None,
    missing: Missing = "error",
) -> Result:
    """Describe each variable, in all rows and in each group.

    Parameters
    ----------
    data : DataFrame, mapping of columns, array or Moments
    by : str or list of str, optional
        Grouping columns. Several give each column's groups, and the cells in which they cross.
    categories : str or list of str, optional
        Columns whose levels are counted, in all rows and in each group.
    alpha : float
        The intervals of the means have confidence 1 − ``alpha``.
    variables : list of str, optional
        The columns to describe; by default every numeric one, or with ``categories`` none.
    missing : {"error", "drop", "pairwise"}
        With "pairwise", each statistic has every row that holds its own columns.

    Returns
    -------
    Result
        ``n``, ``mean``, ``sd``, ``se``, ``interval``, the quartiles and extremes, ``cov``, ``cor`` and
        ``cronbach_alpha``. The groups of a column ``g`` have ``by.g.mean`` and so on, a row for each.
        A category ``c`` has ``levels.c.count`` and ``levels.c.share``, and the same under ``by.g``.

    Examples
    --------
    >>> from reprokit import stats
    >>> result = stats.describe({"y": [1, 2, 3, 5, 9], "g": ["a", "a", "a", "b", "b"]}, by="g")
    >>> result.mean.tolist(), result.by.g.mean.tolist()
    ([4.0], [[2.0], [7.0]])
    """
    steps = Steps({"alpha": check_alpha(alpha)})
    source = as_source(data, variables, missing)
    factors = find_columns(source, by, "by")
    tallies = LevelCounts(find_columns(source, categories, "categories"), _terms(factors))
    names = () if tallies.columns and not variables else _variables(source, [*factors, *tallies.columns])
    if source.summary and not (factors or tallies.columns):
        terms: dict[Term, dict[Term, _Group]] = {(): {(): _Group(pairwise_moments(source, names))}}
    else:
        terms = _scan(source, names, factors, tallies)
    whole = terms[()][()]
    steps.give("count", whole.moments.rows)
    axes: dict[str, Sequence[str]] = {"variables": names, "bounds": BOUNDS}
    notes = notes_of(source)
    if names and whole.extremes is not None and not whole.chunks:
        notes.append(
            "The quartiles are not given, because they would need all rows of a large file in memory."
        )
    tables = [_Table(steps, ":".join(term), groups, names) for term, groups in terms.items()]
    for table in tables:
        table.define()
        axes |= table.axes
        notes += table.notes
    prefixes = tallies.define(steps, axes, {term: list(groups) for term, groups in terms.items()}, notes)
    if len(names) > 1:
        notes += _define_reliability(steps, len(names))
    return Result(
        "describe",
        steps,
        conclusion=_conclusion(steps, axes, factors),
        axes=axes,
        notes=tuple(notes),
        digits=11,
        details={
            "by": factors,
            "categories": prefixes,
            "factors": list(dict.fromkeys([*factors, *tallies.columns])),
            "terms": {":".join(term): term for term, groups in terms.items() if term and groups},
            "cells": {":".join(term): list(groups) for term, groups in terms.items()},
            "quartiles": {k: dict(ChainMap(*(each.quartiles[k] for each in tables))) for k in _DEFINITIONS},
        },
    )


def _variables(source: Source, factors: Sequence[str]) -> tuple[str, ...]:
    try:
        return tuple(name for name in source.variables(without=factors) if name not in factors)
    except ReprokitError as error:
        # With no column of numbers, the groups can still be counted.
        if factors and error.option == "data":
            return ()
        raise


def _terms(factors: Sequence[str]) -> list[Term]:
    """No column, each column, each pair of up to four columns, and all of them."""
    sizes = {0, 1, len(factors), *([2] if len(factors) <= 4 else [])}
    return [term for size in sorted(sizes) for term in combinations(factors, size)]


def _scan(
    source: Source, names: tuple[str, ...], factors: Sequence[str], tallies: LevelCounts
) -> dict[Term, dict[Term, _Group]]:
    """The groups of each term, in the order of their levels. The same pass fills ``tallies``."""
    terms: dict[Term, dict[Term, _Group]] = {term: {} for term in _terms(factors)}
    read = list(dict.fromkeys([*factors, *tallies.columns]))
    orders = {name: LevelOrder() for name in factors}
    most, cells = min(MAX_GROUPS, MAX_MATRIX_CELLS // max(len(names), 1) ** 2), 0
    for sample, columns in read_rows(source, names, read):
        by_name = dict(zip(read, columns, strict=True))
        tallies.add(by_name)
        for name in factors:
            orders[name].add(by_name[name])
        for term, groups in terms.items():
            parts: Any = split_rows([by_name[name] for name in term]) if term else [((), slice(None))]
            for levels, rows in parts:
                group = _Group.of(sample.take(rows))
                if groups.setdefault(levels, group) is not group:
                    groups[levels].add(group)
                if len(groups) > most:
                    raise StatsError(
                        f"{listed(term)} would make more than {most:,} groups, which is the limit with "
                        f"{counted(len(names), 'variable')}. Group by columns with fewer levels.",
                        option="by",
                    )
        cells += sample.values.size * len(terms)
        if source.streamed and cells > MAX_HELD_CELLS:
            for group in (group for groups in terms.values() for group in groups.values()):
                group.chunks.clear()
    positions = {name: order.positions() for name, order in orders.items()}

    def in_order(term: Term) -> dict[Term, _Group]:
        def key(levels: Term) -> list[int]:
            return [positions[name][level] for name, level in zip(term, levels, strict=True)]

        return {levels: terms[term][levels] for levels in sorted(terms[term], key=key)}

    return {term: in_order(term) for term in terms}


class _Table:
    """The statistics of one term's groups, or with no term those of all rows.

    No quantity has an undefined cell. Where one would, its group or its variable is left off that
    quantity's axes, and a note says so.
    """

    def __init__(self, steps: Steps, term: str, groups: dict[Term, _Group], names: Sequence[str]) -> None:
        self.steps = steps
        self.term = term
        self.prefix = f"by.{term}." if term else ""
        self.groups = list(groups.values())
        self.labels = [", ".join(levels) for levels in groups]
        self.names = names
        self.axes: dict[str, Sequence[str]] = {}
        self.notes: list[str] = []
        self.quartiles: dict[object, dict[str, Floats]] = {definition: {} for definition in _DEFINITIONS}

    def define(self) -> None:
        steps, prefix = self.steps, self.prefix
        if not self.groups:
            self.notes.append(f"No row has a level of {self.term}.")
            return
        rows = np.array([group.moments.rows for group in self.groups])
        if self.term:
            self.axes[f"{self.term} groups"] = tuple(self.labels)
            steps.give(f"{prefix}count", rows)
            steps.define(f"{prefix}share", lambda s: s[f"{prefix}count"] / s[f"{prefix}count"].sum())
        if not self.names:
            return
        n = np.array([group.moments.sizes for group in self.groups])
        self._give("n", n)
        self._give("missing", rows[:, None] - n)
        if located := self._block("mean", n < 1, "Means and quartiles need a value"):
            self._define_location(*located)
        if spread := self._block("sd", n < 2, "SDs and intervals need 2 values"):
            self._define_spread(*spread)
            if len(self.names) > 1:
                self._define_matrices()

    def _give(self, name: str, table: Any) -> None:
        self.steps.give(self.prefix + name, self.shaped(table))

    def shaped(self, table: Any) -> Any:
        return table if self.term else table[0]

    def _block(self, of: str, undefined: np.ndarray, need: str) -> tuple[Ints, Ints] | None:
        return self._keep(of, *defined_block(undefined), need)

    def _keep(self, of: str, rows: Ints, columns: Ints, need: str) -> tuple[Ints, Ints] | None:
        """Name the axes of what has these rows and columns, and say what they lack."""
        where = f" by {self.term}" if self.term else ""
        if not (len(rows) and len(columns)):
            self.notes.append(f"{need}, so none{where} is given.")
            return None
        groups, names = [self.labels[i] for i in rows], [self.names[j] for j in columns]
        self.axes[f"{self.term} variables with {of}".strip()] = tuple(names)
        if self.term:
            self.axes[f"{self.term} groups with {of}"] = tuple(groups)
        lacking = [f"group '{label}'" for label in np.delete(np.array(self.labels, object), rows)]
        lacking += [f"'{name}'" for name in np.delete(np.array(self.names, object), columns)]
        if lacking:
            self.notes.append(f"{need}, so those{where} leave out {listed(lacking, 8)}.")
        return rows, columns

    def _define_location(self, rows: Ints, columns: Ints) -> None:
        cells = np.ix_(rows, columns)
        self._give("mean", np.array([group.moments.mean for group in self.groups])[cells])
        if self.groups[0].extremes is not None:
            extremes = np.array([group.extremes for group in self.groups])
            self._give("minimum", extremes[:, 0][cells])
            self._give("maximum", extremes[:, 1][cells])
        if self.groups[0].chunks:
            found = np.array([_quartiles(np.concatenate(self.groups[i].chunks)[:, columns]) for i in rows])
            for d, values in enumerate(self.quartiles.values()):
                values |= {
                    self.prefix + name: self.shaped(found[:, d, k]) for k, name in enumerate(QUARTILES)
                }
            for name, value in self.quartiles[7].items():
                self.steps.give(name, value)
            q1, q3 = f"{self.prefix}q1", f"{self.prefix}q3"
            self.steps.define(f"{self.prefix}iqr", lambda s: s[q3] - s[q1])

    def _define_spread(self, rows: Ints, columns: Ints) -> None:
        steps, cells = self.steps, np.ix_(rows, columns)
        n, mean, sd, se = (self.prefix + name for name in ("n", "mean", "sd", "se"))
        means = self.shaped(np.array([group.moments.mean for group in self.groups])[cells])
        whole = means.size == steps[n].size
        sizes, multiplier = f"_{self.prefix}sizes", f"_{self.prefix}multiplier"
        steps.define(sizes, lambda s: self.shaped(np.atleast_2d(s[n])[cells]))
        self._give("sd", np.array([group.moments.sd for group in self.groups])[cells])
        steps.define(f"{self.prefix}variance", lambda s: s[sd] ** 2)
        steps.define(
            se, lambda s: s[sd] / np.sqrt(s[sizes]), "{sd} / √{n}" if whole and not self.term else ""
        )
        steps.define(multiplier, lambda s: t_points(s["alpha"] / 2, s[sizes] - 1))
        steps.define(
            f"{self.prefix}interval",
            lambda s: around(s[mean] if whole else means, s[multiplier] * s[se]),
        )

    def _define_matrices(self) -> None:
        if self.term and len(self.groups) * len(self.names) ** 2 > MAX_LISTED_CELLS:
            self.notes.append(f"The covariances and correlations by {self.term} are too many to give.")
            return
        needs = {"cov": "Covariances need 2 rows", "cor": "Correlations need variables that vary"}
        for name, need in needs.items():
            matrices = np.array([getattr(group.moments, name) for group in self.groups])
            undefined = np.isnan(matrices)
            rows, columns = defined_block(np.diagonal(undefined, axis1=1, axis2=2))
            columns = columns[defined_square(undefined[np.ix_(rows, columns, columns)].any(axis=0))]
            if self._keep(name, rows, columns if len(columns) > 1 else columns[:0], need):
                cells = np.ix_(rows, columns, columns)
                self._give(name, matrices[cells])
                if name == "cov":
                    pairs = np.array([group.moments.n for group in self.groups])[cells]
                    self.steps.give(f"_{self.prefix}pairs", self.shaped(pairs))


def _quartiles(values: Floats) -> Floats:
    """By each of ``_DEFINITIONS``, the quartiles of each column's values that are not missing."""
    ordered = np.sort(values, axis=0)
    n, shares = (~np.isnan(ordered)).sum(axis=0), np.array(list(QUARTILES.values()))[:, None]
    positions = [(n - 1) * shares, (n + 1) * shares - 1, (np.ceil(n * shares) + np.floor(n * shares) - 1) / 2]
    depth = ((n + 1) // 2 - 1) / 2
    positions.append(np.array([depth, (n - 1) / 2, n - 1 - depth]))
    position, columns = np.clip(positions, 0, n - 1), np.arange(len(n))
    below, above = (ordered[whole(position).astype(np.int64), columns] for whole in (np.floor, np.ceil))
    return below + (position % 1) * (above - below)


def _define_reliability(steps: Steps, p: int) -> list[str]:
    """Cronbach (1951), from the covariance matrix and from the correlation matrix."""

    def cronbach(matrix: Floats) -> float:
        return p / (p - 1) * (1 - np.trace(matrix) / matrix.sum())

    if "cov" not in steps or len(steps["cov"]) < p or steps["cov"].sum() <= 1e-12 * np.trace(steps["cov"]):
        return ["Cronbach's α is not given, because the variance of the variables' sum is 0 or undefined."]
    steps.define("cronbach_alpha", lambda s: cronbach(s["cov"]))
    if "cor" in steps and len(steps["cor"]) == p and steps["cor"].sum() > 1e-12 * p:
        steps.define("_item_correlations", lambda s: s["cor"])
        steps.define("cronbach_alpha.standardised", lambda s: cronbach(s["_item_correlations"]))
    return []


def _conclusion(steps: Steps, axes: dict[str, Sequence[str]], factors: Sequence[str]) -> str:
    names = axes["variables"]
    text = f"The data have {counted(steps['count'], 'row')}"
    text += f" of {counted(len(names), 'variable')}" if names else ""
    groups = axes.get(f"{':'.join(factors)} groups")
    text += f", in {counted(len(groups), 'group')} by {listed(factors)}." if groups else "."
    if names and (gaps := int(steps["missing"].sum())):
        text += f" {counted(gaps, 'cell is', 'cells are')} missing."
    if len(names) == 1 and "sd" in steps:
        text += f" The mean of {names[0]} is {number(steps['mean'][0])}, with SD {number(steps['sd'][0])}."
    return text
