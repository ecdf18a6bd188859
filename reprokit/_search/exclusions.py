"""Rows that the authors left out, where the printed means show which.

The candidates are one level of a column, the outliers of one measure, and any one row. Each must explain
means and spreads that the whole table does not, beyond chance and better than any other.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._core.arrays import Floats
from .._document.statement import Number
from ..stats._linear.tokens import quoted
from .clues import Clue
from .data import Data
from .priors import Priors
from .sieve import ENOUGH, is_beyond_chance
from .simple import Measures, Subgroup

_LEAST_KEPT = 0.7
_MOST_ROWS = 300
_MOST_VALUES = 2_000_000
_MOST_WORK = 1e9
_MOST_CLUES = 200


def without_excluded(data: Data, priors: Priors) -> Data | None:
    """The table under the filter that the document's means call for, if there is one."""
    clues = [clue for clue in priors.reading.clues if clue.kind == "mean"][:_MOST_CLUES]
    if data.dataset.streamed or not clues or not data.numbers:
        return None
    sheet = Measures(data, priors.ranked(data, clues))
    whole, *subsets = sheet.subsets
    cells = len(sheet.levels) * len(sheet.measures)
    rules = [rows for rows in (*subsets, *_outliers(sheet)) if _LEAST_KEPT <= rows.mask.mean() < 1]
    candidates = [*rules, *_single_rows(sheet)][
        : int(min(_MOST_VALUES, _MOST_WORK / data.table.size) / cells)
    ]
    if not candidates:
        return None
    kept, moments = np.array(sheet.moments(whole)), np.array([sheet.moments(rows) for rows in candidates])
    clues = list({clue.number.text: clue for clue in clues}.values())
    fits = np.array([_fits(clue, moments) for clue in clues]).T
    bits = np.tile([_bits(clue) - math.log2(cells) for clue in clues], (len(candidates), 1))
    bits[len(rules) :] = np.minimum(bits[0], [_bits_of_one_row(clue, data.table.size) for clue in clues])
    gains = np.maximum(bits, 0) * fits * [not _fits(clue, kept[None])[0] for clue in clues]
    best = int(gains.sum(axis=1).argmax())
    # A row may be all that one group lacks, while the group beside it lacks others.
    places = {clue.group for clue, gain in zip(clues, gains[best], strict=True) if gain}
    beside = [fit for clue, fit in zip(clues, fits[best], strict=True) if clue.group in places]
    if not beside or np.mean(beside) < _LEAST_KEPT or not _is_clear(best, candidates, gains):
        return None
    return data.filtered(str(candidates[best].filter))


def _is_clear(best: int, candidates: Sequence[Subgroup], gains: Floats) -> bool:
    totals, mask = gains.sum(axis=1), candidates[best].mask
    rivals = [total for rows, total in zip(candidates, totals, strict=True) if (rows.mask != mask).any()]
    first, *others = sorted(gains[best], reverse=True)
    margins = [first - math.log2(len(candidates)), *(each for each in others if each)]
    return totals[best] - max(rivals, default=0) >= ENOUGH and is_beyond_chance(margins, gains.shape[1])


def _bits(clue: Clue) -> float:
    return clue.number.bits + sum(clue.beside[name].bits - 1 for name in ("sd", "se") if name in clue.beside)


def _bits_of_one_row(clue: Clue, rows: int) -> float:
    """One row more or less moves a mean and its SD by about SD/n, so only the digits below that tell."""
    spread = clue.beside.get("sd") or clue.beside.get("se")
    if not clue.number.unit:
        return 0
    if spread is None or not spread.unit:
        # A measure's SD is seldom less than a tenth of its mean.
        return math.log2(max(0.2 * abs(clue.number.value) / rows / clue.number.unit, 1))
    sd = abs(spread.value) * (1 if "sd" in clue.beside else math.sqrt(rows) / 2)
    reaches = (2 * sd / rows / clue.number.unit, abs(spread.value) / rows / spread.unit)
    return sum(math.log2(max(reach, 1)) for reach in reaches)


def _fits(clue: Clue, moments: Floats) -> np.ndarray:
    """Which sets of rows have the clue's mean and spread, in any group and column."""

    def has(printed: Number, values: Floats) -> np.ndarray:
        return np.abs(values - printed.value) <= 0.501 * printed.unit

    sets, *cell = np.nonzero(has(clue.number, moments[:, 1]))
    n, variance = moments[sets, 0, *cell], moments[sets, 2, *cell]
    right = np.ones(len(sets), bool)
    for name, values in (("sd", np.sqrt(variance)), ("se", np.sqrt(variance / n))):
        right &= has(clue.beside[name], values) if name in clue.beside else True
    return np.isin(np.arange(len(moments)), sets[right])


def _outliers(sheet: Measures) -> Iterator[Subgroup]:
    """A filter comes before ``wide``, so it cannot name a column that is made by it."""
    data = sheet.data
    for name in (name for name in sheet.measures if name in data.measures and "wide" not in data.keys):
        values, column = data.numbers[name], quoted(name)
        z = np.abs(values - np.nanmean(values)) / np.nanstd(values, ddof=1)
        for limit in (limit for limit in (3, 2.5, 2) if (z > limit).any()):
            yield Subgroup(z <= limit, f"abs({column} - mean({column})) <= {limit} * sd({column})")


def _single_rows(sheet: Measures) -> Iterator[Subgroup]:
    """Each by its identifier, or else by a value that no other row has."""
    data, widening = sheet.data, sheet.data.dataset.roles.widening
    columns = data.table.columns
    ordered = [
        *data.dataset.roles.identifiers,
        *(name for name in columns if columns[name].kind == "text"),
        *data.measures,
    ]
    names = [name for name in (widening.id if widening else ordered) if not data.is_incomplete([name])]
    factors = [(name, columns[name].factor()) for name in names[:12]] if data.table.size <= _MOST_ROWS else []
    for row in range(data.table.size if factors else 0):
        for name, factor in factors:
            mask = factor.codes != factor.codes[row]
            if (~mask).sum() == 1 and (
                condition := data.condition(name, factor.levels[factor.codes[row]], False)
            ):
                yield Subgroup(mask, condition)
                break
