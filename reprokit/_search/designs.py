"""Which linear models the sieve fits: the likeliest first, and only those that can have a printed df."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import numpy as np

from .._core.arrays import Ints
from .._document.statement import Array
from .bank import Batch, has_df
from .clues import Clue
from .code import listings
from .models import RightSide, RoughFit, multivariate_df
from .priors import Priors
from .simple import Measures, Subgroup

# For all the tables together, in each round: the models looked at and fitted, and the cells multiplied.
_MOST_DESIGNS = 3_000
_MOST_FITS = 300
_MOST_WORK = 2e9
# The cells of the responses that are held for one model.
_MOST_CELLS = 5_000_000
_MOST_SETS = 300
_MOST_RESPONSES = 12


class Designs:
    def __init__(self, sheet: Measures, priors: Priors, share: float) -> None:
        self.sheet, self.data, self.priors, self.share = sheet, sheet.data, priors, share
        self._seen: set[tuple[Subgroup, RightSide]] = set()
        self._multivariate: list[RoughFit] = []
        self._tried: set[tuple[RoughFit, tuple[int, ...]]] = set()
        self._order = {name: k for k, name in enumerate(sheet.measures)}
        named = [each.columns for each in listings(priors.reading, self.data)]
        sets = [*named, *(family.columns for family in self.data.families), self.data.measures]
        self._sets = [[name for name in each if name not in self.data.groups] for each in sets]

    def tests(self, clues: Sequence[Clue]) -> Iterator[Batch]:
        clues = [clue for clue in clues if clue.of_model]
        if not clues:
            return
        ranked, fits, work = self.priors.ranked(self.data, clues), 0, 0.0
        distinct = list({(c.kind, *(n and n.text for n in c.df)): c for c in clues}.values())
        for design, responses in self._fits(clues, distinct, ranked):
            responses = responses[: 1 + _MOST_CELLS // (design.mask.sum() * responses.shape[1])]
            yield from design.tests(responses)
            fits, work = fits + 1, work + design.mask.sum() * responses.size * (sum(design.df) + 4) ** 2
            if fits > self.share * _MOST_FITS or work > self.share * _MOST_WORK:
                return

    def _fits(
        self, clues: Sequence[Clue], distinct: Sequence[Clue], ranked: Sequence[str]
    ) -> Iterator[tuple[RoughFit, Ints]]:
        for design in self._multivariate:
            yield from self._together(design, distinct, ranked)
        fresh = (each for each in self._models(clues, ranked) if each not in self._seen)
        for rows, model in islice(fresh, int(self.share * _MOST_DESIGNS)):
            self._seen.add((rows, model))
            if rows.column in model.columns or not (design := RoughFit(self.sheet, rows, model)).is_usable:
                continue
            fitting = np.any([_has_df(design, clue) for clue in distinct], axis=0)
            fitting[[self._order[name] for name in model.columns if name in self._order]] = False
            if fitting.any():
                yield design, np.flatnonzero(fitting)[:, None]
            if model.groups and _sizes(design, distinct):
                self._multivariate += [design] if len(self._multivariate) < 12 else []
                yield from self._together(design, distinct, ranked)

    def _together(
        self, design: RoughFit, clues: Sequence[Clue], ranked: Sequence[str]
    ) -> Iterator[tuple[RoughFit, Ints]]:
        """Sets of responses: those that are listed together, and then any of the likeliest measures."""
        usable = [
            name
            for name in ranked
            if name in self._order and name not in (*design.model.columns, *self.data.groups)
        ]
        for size in _sizes(design, clues):
            listed = [[name for name in each if name in usable] for each in self._sets]
            width = max(k for k in range(size, 30) if math.comb(k, size) <= _MOST_SETS)
            sets = [*(each for each in listed if len(each) == size), *combinations(usable[:width], size)]
            places = dict.fromkeys(tuple(sorted(self._order[name] for name in each)) for each in sets)
            if new := [each for each in places if (design, each) not in self._tried]:
                self._tried.update((design, each) for each in new)
                yield design, np.array(new)

    def _models(self, clues: Sequence[Clue], ranked: Sequence[str]) -> Iterator[tuple[Subgroup, RightSide]]:
        whole, *subsets = self.sheet.subsets
        found = self.priors.found(self.data)
        by_place: defaultdict[object, list[Clue]] = defaultdict(list)
        for clue in clues:
            by_place[clue.group].append(clue)
        for table in (each for each in by_place if isinstance(each, Array)):
            yield from ((whole, model) for model in self._of_table(table))
        yield from ((whole, RightSide((name,))) for name in self.sheet.groups)
        for own in list(by_place.values())[:60]:
            yield from ((whole, model) for model in self._among(self.priors.ranked(self.data, own), 3, 4))
        known = sorted(subsets, key=lambda rows: rows.column not in found)
        yield from ((rows, model) for rows in known for model in self._among(ranked, 3, 0))
        yield from ((whole, model) for model in self._among(ranked, 7, 9))
        yield from ((rows, RightSide((name,))) for rows in known for name in self.sheet.groups[:12])

    def _among(self, ranked: Sequence[str], factors: int, numbers: int) -> Iterator[RightSide]:
        """The models of the likeliest columns, the simplest first."""
        groups = self._in_order([name for name in ranked if name in self.data.groups][:factors])
        covariates = self._in_order([name for name in ranked if name in self.data.numbers][:numbers])
        for size in (1, 2, 3):
            for some in combinations(groups, size):
                yield RightSide(some, crossed=size > 1)
                yield from [RightSide(some)] if size > 1 else []
                others = (name for name in covariates if name not in some)
                yield from (RightSide(some, (name,), size > 1) for name in others if size < 3)
        yield from (RightSide((), some) for size in (1, 2, 3, 4) for some in combinations(covariates, size))
        yield from (RightSide((), pair, crossed=True) for pair in combinations(covariates, 2))

    def _of_table(self, table: Array) -> Iterator[RightSide]:
        """The model of the columns that a table's rows name, with codes as factors and as numbers."""
        mentions, data = self.priors.reading.mentions(self.data), self.data
        rows = [mentions.surely_in(row.labels[0]) for row in table.rows if row.labels]
        names = list(dict.fromkeys(name for row in rows for name in row))[:20]
        for groups in ([n for n in names if n in data.factors], [n for n in names if n in data.groups], []):
            groups = [n for n in names if n in groups or (n in data.factors and n not in data.numbers)]
            covariates = tuple(name for name in names if name not in groups and name in data.numbers)
            if groups or covariates:
                yield RightSide(
                    tuple(groups),
                    covariates,
                    1 < len(groups or covariates) < 5 and any(len(row) > 1 for row in rows),
                )

    def _in_order(self, names: Sequence[str]) -> tuple[str, ...]:
        return tuple(sorted(names, key=self.sheet.place))


def _has_df(design: RoughFit, clue: Clue) -> np.ndarray:
    """Which measures could give the clue, each by itself."""
    first, last = clue.df[0] if clue.kind == "F" else None, clue.last_df
    possible = first is None or first.value in (*design.df, sum(design.df))
    if clue.kind == "t":
        possible = len(design.df) > 1 and 1 in design.df
    return possible & (has_df(design.error_df, last) if last else design.error_df > 0)


def _sizes(design: RoughFit, clues: Sequence[Clue]) -> list[int]:
    """The numbers of responses with which a term would have a clue's df, if a few rows may be incomplete."""
    low, high = design.error_df.min(initial=design.mask.sum()), design.error_df.max(initial=0)
    errors = np.arange(max(2 * low - high, high // 2), high + 1)
    found = set()
    for first, last in (clue.df for clue in clues if clue.kind == "F"):
        if first is None or last is None:
            continue
        for q in design.df:
            p, rest = divmod(int(first.value), q)
            if not rest and 1 < p <= _MOST_RESPONSES and has_df(multivariate_df(p, q, errors), last).any():
                found.add(p)
    return sorted(found)
