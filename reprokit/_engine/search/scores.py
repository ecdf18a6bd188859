"""The scores that authors compute from their columns: scales, means over conditions, differences, ratios."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, reduce
from itertools import combinations, islice, product
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Floats
from ..._declare.search import Grid, Stated
from ...stats._linear.tokens import quoted
from .roles import Parts

_ITEM = re.compile(r"(.*?[^\W\d_])[\W_]*(\d+)[\W_]*(r|rev|reversed?|recoded?|rc)?", re.IGNORECASE)
_DIFFERENCES = r"\bgains?\b|difference scores?|change|\bcosts?\b|improve|minus|subtract|benefit|reduction"
_ANY_TWO = "any two columns"
_MOST_SCORES, _MOST_OF_GRID, _MOST_PAIRED, _FEW_LEVELS = 500, 120, 40, 6
# In a pattern of a grid's cells, a factor is at one level, averaged over, or its two levels' difference.
_AVERAGED, _DIFFERENCE = -1, -2

_Pattern = tuple[int, ...]


class Score(NamedTuple):
    """A column that ``expression`` derives from the ``sources``. Words that speak of it match ``cue``.

    A difference has the name and the expression of its ``reverse``, since either side may come first.
    """

    expression: str
    values: Floats
    sources: tuple[str, ...]
    cue: str = ""
    reverse: tuple[str, str] | None = None


@dataclass
class Scores:
    """``pairs`` has the columns and scores that could be compared, and ``scales`` each scale's items."""

    derived: dict[str, Score] = field(default_factory=dict)
    pairs: defaultdict[str, list[tuple[str, str]]] = field(default_factory=lambda: defaultdict(list))
    scales: dict[str, tuple[str, ...]] = field(default_factory=dict)
    _names: dict[str, str] = field(default_factory=dict)

    def partners(self, names: Collection[str]) -> list[str]:
        """The columns and scores that differ from one of these in one level of a design."""
        pairs = (pair for family, own in self.pairs.items() if family != _ANY_TWO for pair in own)
        return list(
            dict.fromkeys(b for pair in pairs for a, b in (pair, pair[::-1]) if a in names and b not in names)
        )

    def prices(self, columns: int) -> dict[str, float]:
        """A scale is as likely to be reported as one of the columns, and all other scores as half of them."""
        scales = set(self.scales.values())
        others = {name: each for name, each in self.derived.items() if each.sources not in scales}
        price = math.log2(max(2 * len(others) / max(columns, 1), 1))
        return {name: price + bool(each.cue) for name, each in others.items()}

    def reversed(self, name: str) -> str | None:
        """The name of a difference with its sides exchanged, which is a score from now on."""
        if name not in self.derived or not (reverse := (score := self.derived[name]).reverse):
            return None
        return self.add(reverse[0], Score(reverse[1], -score.values, score.sources, score.cue), {})

    def add(self, name: str, score: Score, taken: Mapping[str, object]) -> str:
        """Returns the name that it is given, or that the same score has already."""
        if known := self._names.get(score.expression):
            return known
        name = " ".join(name.replace("`", "").split())
        while name in taken or name in self.derived:
            name += "_"
        self.derived[name], self._names[score.expression] = score, name
        return name


def scores_of(parts: Parts, grids: Sequence[Grid], stated: Stated) -> Scores:
    scores = Scores()
    for stem, items in _scales(parts):
        _add_scale(scores, parts, stem, items, stated)
    for grid in grids:
        is_scale = any(set(grid.columns) <= set(items) for items in scores.scales.values())
        if len(scores.derived) < _MOST_SCORES and not (is_scale and len(grid.columns) > _FEW_LEVELS):
            _add_margins(scores, parts, grid, stated)
    sizes = {name: parts.sizes[name] for name in parts.measures[:_MOST_PAIRED]}
    sizes |= {name: parts.sizes[items[0]] for name, items in list(scores.scales.items())[:_MOST_PAIRED]}
    alike = [(a, b) for a, b in combinations(sizes, 2) if sizes[a] < 4 * sizes[b] < 16 * sizes[a]]
    scores.pairs[_ANY_TWO] = alike
    for name, score in islice(_transformed(parts, stated), _MOST_OF_GRID):
        scores.add(name, score, parts.table.columns)
    return scores


def _scales(parts: Parts) -> Iterator[tuple[str, list[str]]]:
    """Numbered columns of one stem. An item that the file has reversed too counts in that form."""
    stems: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for name in parts.numbers:
        if (match := _ITEM.fullmatch(name)) and (match[3] or match[2] not in stems[match[1]]):
            stems[match[1]][match[2]] = name
    for stem, items in stems.items():
        if len(items) > 1 and parts.on_one_scale(items.values()):
            yield stem, list(items.values())


def _add_scale(scores: Scores, parts: Parts, stem: str, items: Sequence[str], stated: Stated) -> None:
    """Its mean and its sum; and both again with the items reversed that run against the others."""
    values = np.column_stack([parts.numbers[name] for name in items])
    centred = np.nan_to_num(values - np.nanmean(values, axis=0))
    loadings = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    against = loadings * (np.sign(np.sign(loadings).sum()) or np.sign(loadings[0])) < 0
    low, high = np.nanmin(values), np.nanmax(values)
    # Nobody may have chosen one end of a scale whose length the document gives.
    stated_ends = (k + 1 for k in (high, high + 1) if low in (1, 2) and stated.says(rf"\b{k:g}-point"))
    ends = next(stated_ends, low + high)
    for word, turned in {"": np.zeros_like(against), "reversed": against}.items():
        if word and not (turned.any() and len(items) > 2):
            continue
        own = np.where(turned, ends - values, values)
        terms = ", ".join(
            f"{ends:g} - {quoted(n)}" if t else quoted(n) for n, t in zip(items, turned, strict=True)
        )
        skipping = ", na.rm = TRUE" if np.isnan(own).any() else ""
        mean = np.nansum(own, axis=1) / (~np.isnan(own)).sum(axis=1)
        for kind, score in (
            ("mean", Score(f"rowMeans({terms}{skipping})", mean, tuple(items))),
            ("sum", Score(f"rowSums({terms})", own.sum(axis=1), tuple(items))),
        ):
            name = scores.add("_".join(filter(None, (stem, word, kind))), score, parts.table.columns)
            scores.scales |= {name: tuple(items)} if kind == "mean" else {}


def _add_margins(scores: Scores, parts: Parts, grid: Grid, stated: Stated) -> None:
    """Means over some factors and differences along one, and the pairs of them that differ in one level."""
    margins, pairs = _margins(tuple(map(len, grid.within.values())))
    named: dict[_Pattern, str] = {}
    for pattern, positions in margins.items():
        sides = [[grid.columns[k] for k in side] for side in positions]
        sources = tuple(name for side in sides for name in side)
        if len(sources) == 1:
            named[pattern] = sources[0]
        elif parts.on_one_scale(sources):
            title = _title(grid, pattern)
            own = dict(_combined(parts, sides, sources, stated))
            score = own.pop("")
            if score.reverse:
                score = score._replace(reverse=(_title(grid, pattern, (0, 1)), score.reverse[1]))
            named[pattern] = scores.add(title, score, parts.table.columns)
            for word, score in own.items():
                scores.add(f"{title} {word}", score, parts.table.columns)
    for kind, a, b in pairs:
        if a in named and b in named:
            scores.pairs[f"{grid.family} {kind}"].append((named[a], named[b]))


@cache
def _margins(
    shape: tuple[int, ...],
) -> tuple[dict[_Pattern, list[list[int]]], list[tuple[str, _Pattern, _Pattern]]]:
    """The cells on each side of each pattern, the simplest first; and the pairs, each with its kind."""
    cells = np.arange(math.prod(shape)).reshape(shape)
    choices = [[*range(size), _AVERAGED, *([_DIFFERENCE] if size == 2 else [])] for size in shape]
    patterns = [p for p in islice(product(*choices), 50 * _MOST_OF_GRID) if p.count(_DIFFERENCE) < 2]
    margins = {
        pattern: [
            np.ravel(
                cells[tuple({_AVERAGED: slice(None), _DIFFERENCE: side}.get(k, k) for k in pattern)]
            ).tolist()
            for side in ((1, 0) if _DIFFERENCE in pattern else (0,))
        ]
        for pattern in sorted(patterns, key=lambda each: sum(k < 0 for k in each))[
            : cells.size + _MOST_OF_GRID
        ]
    }
    pairs = [
        (f"{k} {[min(each, 0) for each in a]}", a, (*a[:k], other, *a[k + 1 :]))
        for a in margins
        for k, level in enumerate(a)
        for other in (range(level + 1, shape[k]) if level >= 0 and shape[k] <= _FEW_LEVELS else ())
    ]
    return margins, pairs


def _title(grid: Grid, pattern: Sequence[int], order: tuple[int, int] = (1, 0)) -> str:
    chosen = zip(grid.within.values(), pattern, strict=True)
    words = [
        own[k] if k >= 0 else " less ".join(own[at] for at in order) for own, k in chosen if k != _AVERAGED
    ]
    stem = [] if grid.family.startswith(grid.columns[0]) else [grid.family]
    return " ".join([*stem, *words, *(["mean"] if _AVERAGED in pattern else [])])


def _combined(
    parts: Parts, sides: Sequence[Sequence[str]], sources: tuple[str, ...], stated: Stated
) -> Iterator[tuple[str, Score]]:
    """The mean of one side, or the difference of two sides' means and what else the document speaks of."""
    texts = [
        f"rowMeans({', '.join(map(quoted, each))})" if len(each) > 1 else quoted(each[0]) for each in sides
    ]
    means = [reduce(np.add, map(parts.numbers.__getitem__, each)) / len(each) for each in sides]
    if len(sides) == 1:
        yield "", Score(texts[0], means[0], sources)
        return
    (b, a), (y, x) = texts, means
    yield "", Score(f"{b} - {a}", y - x, sources, _DIFFERENCES, ("", f"{a} - {b}"))
    if len(sources) == 2 and stated.says(r"\bratio\b|divid|relative to the (?:sum|total)") and (x > 0).any():
        for word, text, values in (
            ("ratio", f"{b} / {a}", y / x),
            ("inverse ratio", f"{a} / {b}", x / y),
            ("share", f"{b} / ({a} + {b})", y / (x + y)),
            ("index", f"({b} - {a}) / ({a} + {b})", (y - x) / (x + y)),
        ):
            yield from (
                []
                if np.isinf(values).any()
                else [(word, Score(text, values, sources, "ratio|index|proportion|relative"))]
            )


def _transformed(parts: Parts, stated: Stated) -> Iterator[tuple[str, Score]]:
    """Logarithms and roots if the document speaks of them, and whether a value exceeds a stated one."""
    for name in parts.measures[:_MOST_PAIRED]:
        x, own = parts.numbers[name], quoted(name)
        low, high = np.nanmin(x), np.nanmax(x)
        if low >= 0 and high > 7 and stated.says(r"\blog(?:arithm|[- ]?transform|ged|\(|10)|\bln\b"):
            shifted, text = (x, own) if low else (x + 1, f"{own} + 1")
            yield f"log_{name}", Score(f"log({text})", np.log(shifted), (name,), r"\bl[on]")
            yield f"log10_{name}", Score(f"log10({text})", np.log10(shifted), (name,), r"\blog")
        if low >= 0 and stated.says(r"square[- ]root[- ]transform|\bsqrt"):
            yield f"sqrt_{name}", Score(f"sqrt({own})", np.sqrt(x), (name,), "root")
        if low == 0 and high == 1 and stated.says(r"\berror rate|\berrors\b") and np.nanmean(x) > 0.6:
            yield f"{name} errors", Score(f"1 - {own}", 1 - x, (name,), "error")
        for null in (
            stated.nulls[:2] if stated.prints("percent") and stated.says("midpoint|chance|zero") else ()
        ):
            if low < null < high and name not in parts.categories:
                above = np.where(np.isnan(x), np.nan, x > null)
                yield (
                    f"{name} above {null:g}",
                    Score(
                        f"as.numeric({own} > {null:g})",
                        above,
                        (name,),
                        "above|exceed|(?:more|greater|higher) than",
                    ),
                )
