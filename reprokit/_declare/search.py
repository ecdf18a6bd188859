"""How a method takes part in the search for the analyses behind a document."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import ceil, floor
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from .._core.arrays import Floats, Ints
from .._core.rows import Factor
from .suggestion import Columns

Keys: TypeAlias = dict[str, Any]

# What a column of case weights is called.
WEIGHTS = r"weight|wgt|\bwt\b|\bipt?w"

_DF_BASE = 1e9


class Grid(NamedTuple):
    """Columns that hold one measure in each cell of some within-subject factors.

    ``within`` has each factor's levels, of which the last factor's vary fastest along the ``columns``.
    A grid that is a part of another has that one's ``family``, and a ``cost`` in bits for being chosen.
    """

    columns: tuple[str, ...]
    within: Mapping[str, tuple[str, ...]]
    family: str
    cost: float = 0.0


@dataclass(frozen=True)
class Stated:
    """What a document says of its analyses.

    ``df`` has, for each kind of statistic that it prints, the degrees of freedom that stand beside it, or
    an empty tuple for none. ``nulls`` are values that means are tested against, ``vectors`` are lists of
    numbers that it prints, and ``alphas`` its levels other than 0.05.
    """

    text: str
    df: Mapping[str, Collection[tuple[float, ...]]]
    nulls: Sequence[float] = (0,)
    vectors: Sequence[Sequence[float]] = ()
    alphas: Sequence[float] = ()
    _said: dict[str, bool] = field(default_factory=dict, repr=False)

    def prints(self, *kinds: str) -> bool:
        return any(kind in self.df for kind in kinds)

    def says(self, pattern: str) -> bool:
        if pattern not in self._said:
            self._said[pattern] = bool(re.search(pattern, self.text, re.IGNORECASE))
        return self._said[pattern]

    def has_df(self, kind: str, *df: Any) -> Any:
        """Whether a statistic of this kind is printed with these degrees of freedom, or with none.

        Each may be an array. The answer is then an array too.
        """
        key = np.rint(df[-1]) + _DF_BASE * (np.rint(df[0]) if len(df) > 1 else 0)
        printed = self._df_keys.get(kind)
        if printed is None or () in self.df[kind]:
            return np.full(np.shape(key), printed is not None)
        return printed[np.searchsorted(printed[:-1], key)] == key

    @cached_property
    def _df_keys(self) -> dict[str, Floats]:
        """Each kind's degrees of freedom as single numbers in order. A fraction counts as both neighbours."""

        def keys(df: tuple[float, ...]) -> set[float]:
            return {end(df[-1]) + _DF_BASE * (round(df[0]) if len(df) > 1 else 0) for end in (floor, ceil)}

        own = {kind: {key for df in printed if df for key in keys(df)} for kind, printed in self.df.items()}
        return {kind: np.array([*sorted(found), np.inf]) for kind, found in own.items()}


@dataclass(frozen=True, eq=False)
class Variables:
    """Some rows of a prepared table, as a screen sees them.

    ``values`` has a column for each of ``names``, with NaN for a missing cell. ``factors`` are the columns
    that could form groups, the likeliest first, and ``coded`` those of them that hold numbers. ``pairs``
    has a row for each two columns that could be compared: their positions, and a number that like pairs
    share. ``predictors`` are columns that the document names together. ``prices`` say in bits how
    much less likely to be reported a derived score is than a column, and ``costs`` has them in order.
    """

    names: Sequence[str]
    values: Floats
    factors: Mapping[str, Factor] = field(default_factory=dict)
    coded: Collection[str] = ()
    grids: Sequence[Grid] = ()
    pairs: Ints = field(default_factory=lambda: np.empty((0, 3), dtype=int))
    predictors: Sequence[tuple[str, ...]] = ()
    prices: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def costs(self) -> Floats:
        return np.array([self.prices.get(name, 0.0) for name in self.names])

    @cached_property
    def positions(self) -> dict[str, int]:
        return {name: k for k, name in enumerate(self.names)}

    @cached_property
    def present(self) -> Floats:
        """1 for each cell that has a value, and 0 for the others."""
        return (~np.isnan(self.values)).astype(float)

    def moments(self, members: Floats) -> tuple[Floats, Floats, Floats]:
        """The count, mean and variance of each column, for each row of ``members``, which marks a group."""
        origin, *powers = self._powers
        counts, sums, squares = (members @ each for each in (self.present, *powers))
        means = sums / counts
        return counts, means + origin, np.maximum(squares - sums * means, 0) / (counts - 1)

    def quantiles(self, members: Floats, shares: Sequence[float]) -> Floats:
        """For each share, each group's quantile of each column, as R interpolates them."""
        found = []
        for rows, n in zip(members, members @ self.present, strict=True):
            ordered = self.values.T.compress(rows > 0, axis=1)
            ordered.sort()
            places, columns = np.outer(shares, np.maximum(n - 1, 0)), np.arange(len(ordered))
            low, high = (ordered[columns, end(places).astype(int)] for end in (np.floor, np.ceil))
            found.append(low + (places % 1) * (high - low))
        return np.stack(found, axis=1)

    @cached_property
    def _powers(self) -> tuple[Floats, Floats, Floats]:
        """A value of each column, the deviations from it, and their squares. A missing cell has 0."""
        origin = np.fmax.reduce(self.values, axis=0, initial=-np.inf)
        # No deviation from the largest value is positive, so fmin replaces only the missing ones.
        deviations = np.fmin(self.values - origin, 0)
        return origin, deviations, deviations**2

    def members(self, *factors: str) -> tuple[Floats, list[tuple[str, ...]]]:
        """A row of 0 and 1 for each cell of these factors that has cases, and each cell's levels."""
        if factors not in self._cells:
            self._cells[factors] = self._crossed(factors)
        codes, cells, levels = self._cells[factors]
        return (codes == cells[:, None]).astype(float), levels

    @cached_property
    def _cells(self) -> dict[tuple[str, ...], tuple[Ints, Ints, list[tuple[str, ...]]]]:
        return {}

    def _crossed(self, factors: Sequence[str]) -> tuple[Ints, Ints, list[tuple[str, ...]]]:
        """The code of each row's cell, the codes that occur, and their levels."""
        codes = np.zeros(len(self.values), dtype=int)
        sizes = [len(self.factors[name].levels) for name in factors]
        for name, size in zip(factors, sizes, strict=True):
            own = self.factors[name].codes
            codes = np.where((own < 0) | (codes < 0), -1, codes * size + own)
        cells = np.flatnonzero(np.bincount(codes[codes >= 0]))
        places = zip(*np.unravel_index(cells, sizes), strict=True) if factors else [()]
        levels = [tuple(self.factors[f].levels[i] for f, i in zip(factors, at, strict=True)) for at in places]
        return codes, cells, levels


@dataclass(frozen=True)
class Screened:
    """The main numbers of many analyses of one ``design``, computed at once.

    ``values`` has an array for each kind of statistic, all of one shape, with NaN where there is no result.
    For an index into them, ``keys`` gives the options of the analysis whose ``compute`` has those numbers,
    and ``names`` the columns and levels that they are about. ``cost`` is the price in bits of the design
    beside the method's simplest, and ``costs`` that of each result within it. ``variants`` numbers
    the results from 0 if they are of several designs of that price, such as one for each grid of columns.
    """

    design: Hashable
    values: Mapping[str, Any]
    keys: Callable[[tuple[int, ...]], Keys]
    names: Callable[[tuple[int, ...]], Sequence[str]]
    cost: float = 0.0
    costs: Any = 0.0
    variants: Any = 0


class Lookup(Protocol):
    """Finds the columns that a model needs and its table does not show, such as a time or a cluster."""

    def called(self, pattern: str) -> list[str]:
        """The columns whose names or labels match, with their words in lower case and apart."""

    def named_with(self, pattern: str) -> list[str]:
        """The columns that the document names soon after these words, the surest first."""

    def units(self, pattern: str) -> list[str]:
        """The columns whose values mark sets of rows, and first those that are named after these words."""

    def levels_as_filed(self, name: str) -> list[str]:
        """A factor's levels in the order in which its rows have them."""

    def events(self, name: str) -> list[str]:
        """The events that a column of categories could record, as the left side of a formula has them."""


@dataclass(frozen=True)
class Question:
    """Which analyses of these ``columns`` could give a result with numbers of these ``kinds``?

    The columns are those that its words, its table or the results round it name. ``scales`` has the
    items of each measure that is made of some. ``df`` are the result's degrees of freedom, and ``pairs`` the
    measures that could be compared with each other.

    A question about a model has its ``terms``, each as a formula has it, and the ``baselines`` of those
    factors that do not start at their first level. The columns are then the ones that could be its outcome.
    """

    kinds: Collection[str]
    columns: Columns
    stated: Stated
    lookup: Lookup
    df: tuple[float, ...] = ()
    grids: Sequence[Grid] = ()
    pairs: Sequence[tuple[str, str]] = ()
    terms: Sequence[str] = ()
    baselines: Mapping[str, str] = field(default_factory=dict)
    scales: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def asks(self, *kinds: str) -> bool:
        return any(kind in self.kinds for kind in kinds)

    def model(self, left: str, *more: str) -> dict[str, Any]:
        """The options of the model of its terms, and of any ``more``, that has this left side."""
        levels = {name: [level] for name, level in self.baselines.items()}
        return {
            "formula": f"{left} ~ {' + '.join([*self.terms, *more])}",
            **({"levels": levels} if levels else {}),
        }


@dataclass(frozen=True)
class Search:
    """A method's part in the search. Without one, its ``suggest`` says which analyses to try.

    ``propose`` gives the options of the analyses that could answer a question, the likeliest first.
    ``screen`` computes the main numbers of thousands of analyses quickly, so that digits alone can find
    one. ``follow_up`` gives what authors report beside an analysis that was found, such as its pairwise
    comparisons. ``separately`` names the options whose lists are analysed item by item, so that two
    analyses which differ only in these can be written as one.

    ``vary`` gives the other ways to compute an analysis whose estimates a document has, such as with
    other standard errors; the way that has most of its digits is kept. ``recognise`` gives the analyses that
    a table calls for by its headers alone. A method is ``tentative`` if names cannot settle its options, so
    that what it proposes counts only with some of the document's digits. One whose fits are slow says how
    many a search may make at ``most``. ``prepare`` is given the document's text before the search begins, to
    start in the background what such fits would wait for.
    """

    propose: Callable[[Question], Iterable[Keys]] | None = None
    screen: Callable[[Variables, Stated], Iterable[Screened]] | None = None
    follow_up: Callable[[Keys, Question], Iterable[Keys]] | None = None
    separately: tuple[str, ...] = ()
    vary: Callable[[Keys, Question], Iterable[Keys]] | None = None
    recognise: Callable[[Columns], Iterable[Keys]] | None = None
    tentative: bool = False
    most: int | None = None
    prepare: Callable[[str], None] | None = None
