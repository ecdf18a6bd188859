"""The within-subject designs that a table's columns form, by their headers, their names or their order."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations, islice, product

import numpy as np

from ..._declare.search import Grid
from .roles import Parts

_PIECE = re.compile(r"[^\W\d_]+|\d+(?:\.\d+(?![.\d]))?")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_MOST_FACTORS, _MOST_CELLS, _MOST_GRIDS, _MOST_PARTS, _FEW_LEVELS = 4, 48, 30, 200, 5
# Columns whose names show no design are taken for one only if their sizes are within this ratio.
_UNNAMED_RATIO = 3
# The designs that a run of so many columns could be.
_SHAPES: dict[int, list[tuple[int, ...]]] = {
    3: [(3,)],
    4: [(4,), (2, 2)],
    5: [(5,)],
    6: [(6,), (2, 3), (3, 2)],
    8: [(2, 2, 2), (2, 4), (4, 2)],
    9: [(3, 3)],
    12: [(2, 2, 3), (2, 3, 2), (3, 2, 2)],
    16: [(2, 2, 2, 2)],
}

_Cells = Mapping[tuple[str, ...], str]


def grids_of(parts: Parts) -> list[Grid]:
    """The largest first. No grid lies within another of the same origin."""
    if widening := parts.roles.widening:
        by_value: defaultdict[str, dict[tuple[str, ...], str]] = defaultdict(dict)
        for name, (value, levels) in widening.spread.items():
            by_value[value] |= {levels: name} if name in parts.numbers else {}
        if widening.by:
            found = (_grid(_complete(cells), value, widening.by) for value, cells in by_value.items())
            return [each for each in found if each]
    measures, columns = set(parts.measures), parts.table.columns
    kept = _by_names(tuple((name, columns[name].header) for name in parts.numbers if name in measures))
    kept = sorted(kept, key=lambda grid: -max(map(parts.prominence, grid.columns)))[:_MOST_GRIDS]
    return [*kept, *_side_by_side(parts, kept)]


@lru_cache(maxsize=50)
def _by_names(headers: tuple[tuple[str, tuple[str, ...]], ...]) -> list[Grid]:
    """A name is split at every change of letters, at its header's rows, and at its dots and underscores."""
    splits = (
        {name: tuple(_PIECE.findall(_CAMEL.sub(" ", name))) for name, _ in headers},
        dict(headers),
        _by_position(dict(headers)),
        {name: tuple(re.split(r"[._]", name)) for name, _ in headers},
    )
    named = [grid for pieces in splits for grid in _named_alike(pieces)]
    kept: list[Grid] = []
    for grid in sorted(named, key=lambda each: (-len(each.columns), -len(each.within))):
        kept += [] if any(set(grid.columns) <= set(other.columns) for other in kept) else [grid]
    return kept


def _by_position(headers: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """Blocks of as many columns under joined headers have the first block's levels, however spelled."""
    blocks: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
    for name, header in headers.items():
        blocks[header[:-1]] += [name] if len(header) > 1 else []
    firsts = {len(names): names for names in reversed(blocks.values())}
    return {
        name: (*_PIECE.findall(" ".join(above)), headers[first][-1])
        for above, names in blocks.items()
        for name, first in zip(names, firsts[len(names)], strict=True)
    }


def _named_alike(pieces: Mapping[str, tuple[str, ...]]) -> Iterator[Grid]:
    """Columns whose names differ only in some of their parts, each of which is then a factor."""
    buckets: defaultdict[tuple[str | None, ...], dict[tuple[str, ...], str]] = defaultdict(dict)
    for name, own in pieces.items():
        for count in range(1, min(len(own), _MOST_FACTORS) + 1) if 1 < len(own) < 8 else ():
            for places in combinations(range(len(own)), count):
                rest = tuple(None if k in places else piece for k, piece in enumerate(own))
                buckets[rest][tuple(own[k] for k in places)] = name
    for rest, cells in buckets.items():
        # Single words that merely differ, such as age and weight, are no design.
        if len(cells) >= 2 ** rest.count(None) and (
            grid := _grid(_complete(cells), " ".join(filter(None, rest)))
        ):
            yield grid


def _complete(cells: _Cells) -> _Cells:
    """Without the rarest levels, until each combination of the others has a column."""
    while cells:
        counts = [Counter(levels) for levels in zip(*cells, strict=True)]
        if math.prod(map(len, counts)) == len(cells):
            break
        _, k, rarest = min(
            (n * len(each), k, level) for k, each in enumerate(counts) for level, n in each.items()
        )
        cells = {levels: name for levels, name in cells.items() if levels[k] != rarest}
    return cells


def _grid(cells: _Cells, family: str, factors: Sequence[str] = ()) -> Grid | None:
    levels = [tuple(dict.fromkeys(each)) for each in zip(*cells, strict=True)]
    if not cells or min(map(len, levels)) < 2 or not all(map(all, levels)):
        return None
    names = factors or [_factor_name(each, k) for k, each in enumerate(levels)]
    columns = tuple(cells[each] for each in product(*levels))
    return Grid(columns, dict(zip(names, levels, strict=True)), family or columns[0])


def _factor_name(levels: Sequence[str], position: int) -> str:
    """After its levels, so that words which name those name it."""
    words = "_".join(re.sub(r"\W+", "_", level) for level in levels[:3])
    return f"{words if words[0].isalpha() else 'level'}_{position + 1}"


def _side_by_side(parts: Parts, named: Sequence[Grid]) -> Iterator[Grid]:
    """Runs of neighbouring columns on one scale, whose names show no design."""
    taken = {name for grid in named if len(grid.columns) > 2 for name in grid.columns}
    runs: list[list[str]] = [[]]
    for name in parts.table.columns:
        usable = name in parts.roles.measures and name in parts.numbers and name not in taken
        if not usable or not parts.on_one_scale([*runs[-1], name], _UNNAMED_RATIO):
            runs.append([])
        runs[-1] += [name] if usable else []
    for run in runs:
        for shape in _SHAPES.get(len(run), ()):
            levels = [tuple(run) if len(shape) == 1 else tuple(map(str, range(1, k + 1))) for k in shape]
            names = ["measure"] if len(shape) == 1 else [f"factor_{k + 1}" for k in range(len(shape))]
            yield Grid(tuple(run), dict(zip(names, levels, strict=True)), f"{run[0]} {shape}", len(shape))


def parts_of(grid: Grid, parts: Parts) -> list[Grid]:
    """The grid, and those that keep some levels of its factors, each at the price of choosing them."""
    found = _parts_of(grid.columns, tuple(grid.within.items()), grid.family, grid.cost)
    return list(islice((each for each in found if parts.on_one_scale(each.columns)), _MOST_PARTS))


@lru_cache(maxsize=200)
def _parts_of(
    columns: tuple[str, ...], factors: tuple[tuple[str, tuple[str, ...]], ...], family: str, price: float
) -> list[Grid]:
    positions = np.arange(len(columns)).reshape([len(levels) for _, levels in factors])
    choices = islice(product(*(_choices(size) for size in positions.shape)), 5 * _MOST_PARTS)
    found = []
    for chosen in sorted(choices, key=lambda each: sum(cost for _, cost in each)):
        kept = positions[np.ix_(*(levels for levels, _ in chosen))].ravel()
        if 1 < len(kept) <= _MOST_CELLS:
            within = {
                name: tuple(levels[k] for k in own)
                for (name, levels), (own, _) in zip(factors, chosen, strict=True)
                if len(own) > 1
            }
            found.append(
                Grid(tuple(columns[k] for k in kept), within, family, price + sum(c for _, c in chosen))
            )
    return found


def _choices(size: int) -> list[tuple[tuple[int, ...], float]]:
    """All of a factor's levels, one of them, two of a few, or all but one."""
    counts = {size: 0, 1: 1} | ({2: 2} if 2 < size <= _FEW_LEVELS else {})
    counts |= {size - 1: 2} if 3 < size <= 2 * _FEW_LEVELS else {}
    return [
        (levels, price + math.log2(math.comb(size, count)))
        for count, price in counts.items()
        for levels in combinations(range(size), count)
    ]
