"""From a row for each trial to a row for each participant or item, with a column for each condition."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Ints
from ..._core.rows import Factor
from ..._data.groups import joint_codes
from ..._data.names import IDENTIFIER, UNIT, words_of
from ..._data.steps import Wide
from ..._data.wide import is_steady
from .preparation import Choice, Preparation

_PERSON = re.compile(r"\b(?:subj|sub\b|particip|person|child|pp?\b|ppn|ppt|worker|observer|ss?id\b)")
_COUNTER = re.compile(
    r"trial ?(?:n|#|index|$)|\b(?:n[ro]|num|number|index|order|time ?stamp|onset|date|count)\b"
)
_MOST_UNITS, _MOST_FACTORS, _MOST_CELLS, _MOST_COLUMNS = 3, 6, 48, 60


class Summaries(NamedTuple):
    """The columns that are ``varying`` within a unit, and the steps that give each unit one row."""

    varying: set[str]
    choices: list[Choice]


def names_person(name: str) -> bool:
    """Whether a column's name says that it tells the participants apart."""
    words = words_of(name)
    return bool(IDENTIFIER.fullmatch(words) or _PERSON.search(words))


def units(preparation: Preparation, sizes: Mapping[int, int]) -> list[tuple[tuple[str, ...], float]]:
    """The columns that could tell who or what was measured, each with its price in bits.

    A column qualifies by its name, or by having about as many values as the document has cases. Numbers that
    start again in each group need that group beside them.
    """
    table, offer = preparation.table, preparation.source.offer
    found: dict[tuple[str, ...], float] = {}
    for name, column in table.columns.items():
        count = column.distinct() if column.kind in ("number", "text") and not column.has_fractions else 0
        if not 3 < count <= table.size / 2 or column.missing().mean() > 0.1:
            continue
        words = words_of(name)
        is_person = names_person(name) or (name == offer.source_column and not offer.parts)
        fits = any(0 <= count - size <= (0 if column.numbers else count // 3) for size in sizes)
        if is_person or (fits and not _COUNTER.search(words)) or UNIT.fullmatch(words):
            found[name,] = 0 if is_person else 4 - fits - 2 * preparation.parts.prominence(name)
        for group in list(preparation.parts.factors)[:4] if is_person else ():
            cells = joint_codes([table.columns[each].factor().codes for each in (group, name)])[0]
            in_one_run = np.count_nonzero(np.diff(cells)) == cells.max()
            if (
                cells.max() >= count
                and (cells.max() + 1 in sizes or in_one_run)
                and cells.max() < table.size / 2
            ):
                found[group, name] = 1 if cells.max() + 1 in sizes else 3
    return sorted(found.items(), key=lambda each: each[1])[:_MOST_UNITS]


def summaries(preparation: Preparation, unit: tuple[str, ...], price: float) -> Iterator[Choice]:
    """Each unit's means under the conditions of up to three factors, the likeliest first."""
    return (each._replace(cost=price + each.cost) for each in summaries_by(preparation, unit).choices)


def summaries_by(preparation: Preparation, unit: tuple[str, ...]) -> Summaries:
    if unit not in preparation.summaries:
        columns = preparation.table.columns
        codes, firsts = joint_codes([columns[name].factor().codes for name in unit])
        varying = {n for n, each in columns.items() if n not in unit and not is_steady(each, codes, firsts)}
        preparation.summaries[unit] = Summaries(varying, list(_choices(preparation, unit, codes, varying)))
    return preparation.summaries[unit]


def _choices(
    preparation: Preparation, unit: tuple[str, ...], codes: Ints, varying: set[str]
) -> Iterator[Choice]:
    table, parts, count = preparation.table, preparation.parts, codes.max() + 1

    def coverage(by: tuple[str, ...]) -> float:
        """The share of the cells that the units have trials in."""
        cells = joint_codes([parts.categories[name].codes for name in by])[0]
        crossed = math.prod(len(parts.categories[name].levels) for name in by)
        return len(joint_codes([codes, cells])[1]) / (count * crossed) if crossed <= _MOST_CELLS else 0

    factors = [
        n for n in parts.factors if n in varying and not parts.is_incomplete(n) and coverage((n,)) > 0.5
    ]
    factors = [name for name in factors if not _is_outcome(parts.factors[name])]
    factors.sort(key=lambda name: not _is_balanced(parts.factors[name], codes))
    measures = [name for name in parts.measures if name in varying and not _COUNTER.search(words_of(name))]
    measures.sort(key=lambda name: name in factors[:_MOST_FACTORS])
    designs = [by for size in (1, 2, 3) for by in combinations(factors[: _MOST_FACTORS + 1 - size], size)]
    for by in ((), *(by for by in designs if len(by) == 1 or coverage(by) > 0.6)):
        size = math.prod(len(parts.categories[name].levels) for name in by)
        if values := [name for name in measures if name not in by][: max(_MOST_COLUMNS // size, 3)]:
            repeats = (
                len(joint_codes([codes, *(parts.categories[name].codes for name in by)])[1]) < table.size
            )
            cost = sum(math.log2(factors.index(name) + 2) for name in by) if by else 1
            yield Choice(Wide(unit, by, values, "mean" if repeats else None), cost)


def _is_outcome(factor: Factor) -> bool:
    """Whether one level has most of the trials, but not a share of them that a design would give it."""
    counts = np.bincount(factor.codes[factor.codes >= 0])
    ratio = counts.sum() / (counts.sum() - counts.max())
    return bool(ratio > 3.2 and abs(ratio - round(ratio)) > 0.02)


def _is_balanced(factor: Factor, units: np.ndarray) -> bool:
    """Whether the units' shares of its first level are more alike than chance would leave them."""
    trials, first = np.bincount(units), np.bincount(units, factor.codes == 0)
    share = first.sum() / trials.sum()
    return bool(np.median((first - share * trials) ** 2 / (share * (1 - share) * trials)) < 0.3)


def by_medians(choice: Choice) -> Choice | None:
    step = choice.step
    if isinstance(step, Wide) and step.summarise == "mean":
        return Choice(Wide(step.id, step.by, step.values, "median"), choice.cost + 2)
    return None
