"""The rows that authors may have kept: by a column of flags, by a rule that they state, or to fit their N."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from ..._data.names import words_of
from ..._data.steps import Filter
from ...stats._linear.tokens import quoted
from .preparation import Choice, Preparation
from .roles import Parts
from .stated import Rule

_FLAG = re.compile(
    r"\b(?:in|ex)cl|\b(?:valid|keep|kept|use|usable|filter|outlier|check|fail|pass|finish|complet|drop|remov|omit"
    r"|eligib|flag|reason|suspici|error|correct|corr\b|acc\b|accura|status|notes?\b|comment|weight\b)"
)
_OF_OUTLIERS = (3, 2.5, 2)
_MOST_MEASURES, _MOST_ROWS_TRIED = 12, 150
# An exclusion seldom takes more of the rows than this.
_MOST_LEFT_OUT = 0.35


def flag_conditions(parts: Parts) -> dict[str, str]:
    """For each column whose name or values say that it marks rows, the condition that keeps a row.

    The commonest value keeps one, even if it is blank.
    """
    conditions = {}
    for name, column in parts.table.columns.items():
        levels = column.levels.levels if column.levels and len(column.levels.levels) < 4 else ()
        if not _FLAG.search(words_of(" ".join([name, column.label[:60], *levels]))) or column.kind == "date":
            continue
        factor = column.factor()
        counts = np.bincount(factor.codes + 1, minlength=len(factor.levels) + 1)
        usual = int(counts.argmax())
        if parts.table.size / 2 < counts[usual] < parts.table.size:
            conditions[name] = (
                parts.condition(name, factor.levels[usual - 1]) if usual else f"is.na({quoted(name)})"
            )
        elif column.numbers and (column.numbers.values == 0).mean() > 0 and "weight" in words_of(name):
            conditions[name] = f"{quoted(name)} > 0"
    return conditions


def flags(parts: Parts) -> Iterator[Choice]:
    """The rows that each column of flags keeps, and those that all of them keep."""
    conditions = list(flag_conditions(parts).values())
    for condition in conditions[:8]:
        yield Choice(Filter(condition), 1 + math.log2(len(conditions)))
    if 1 < len(conditions) <= 8:
        yield Choice(Filter(" & ".join(conditions)), 2)


def by_rules(
    parts: Parts, rules: Sequence[Rule], groups: Sequence[Sequence[str]] = ((),)
) -> Iterator[Choice]:
    """Each stated limit on each measure whose tail it cuts. Deviations are taken within one of ``groups``."""
    found: dict[Filter, float] = {}
    for name in [name for name in parts.measures if name not in parts.categories][:_MOST_MEASURES]:
        x, own = parts.numbers[name], quoted(name)
        for rule in rules:
            lower = [f"{own} >= {c:g}" for c in rule.limits if 0 < (x < c).mean() < _MOST_LEFT_OUT]
            upper = [f"{own} <= {c:g}" for c in rule.limits if 0 < (x > c).mean() < _MOST_LEFT_OUT]
            both = [f"{a} & {b}" for a in lower for b in upper]
            found |= {
                Filter(condition): 0 if condition in both else 1 for condition in (*both, *lower, *upper)
            }
            for size in rule.deviations:
                found |= {Filter(_within(own, size), by): 0 for by in groups}
    yield from (Choice(step, 1 + cost + math.log2(len(found))) for step, cost in found.items())


def _within(column: str, deviations: float) -> str:
    centre, spread = (f"{function}({column}, na.rm = TRUE)" for function in ("mean", "sd"))
    return f"abs({column} - {centre}) <= {deviations:g} * {spread}"


def by_levels(parts: Parts, sizes: Mapping[int, int] | None) -> Iterator[Choice]:
    """The rows that have one level of a factor, or lack one. With ``sizes``, only those that are so many."""
    found = []
    for name, factor in parts.factors.items():
        counts = np.bincount(factor.codes[factor.codes >= 0], minlength=len(factor.levels)).tolist()
        for level, count in zip(factor.levels, counts, strict=True):
            ways = {True: count, False: sum(counts) - count} if len(counts) > 2 else {True: count}
            found += [
                parts.condition(name, level, k) for k, size in ways.items() if sizes is None or size in sizes
            ]
    yield from (Choice(Filter(condition), 2 + math.log2(len(found))) for condition in found)


def complete(parts: Parts, sizes: Mapping[int, int]) -> Iterator[Choice]:
    """The rows that have every value, or that have one column's, if the document has so many."""
    gaps = {name: each.missing() for name, each in parts.table.columns.items() if each.missing().any()}
    patterns = {mask.tobytes(): name for name, mask in reversed(gaps.items())}
    found = [f"!is.na({quoted(name)})" for name in patterns.values() if (~gaps[name]).sum() in sizes]
    partly = [name for name in patterns.values() if gaps[name].mean() < 0.5]
    if len(partly) > 1 and (~np.any([gaps[name] for name in partly], axis=0)).sum() in sizes:
        yield Choice(Filter(f"complete.cases({', '.join(map(quoted, reversed(partly)))})"), 2)
    yield from (Choice(Filter(condition), 3 + math.log2(len(found))) for condition in found[:6])


def to_fit(preparation: Preparation, surplus: int, is_stated: bool) -> Iterator[Choice]:
    """Ways to leave out so many rows: outliers of one measure, its lowest or highest, or any one row."""
    parts, size = preparation.parts, preparation.table.size
    measures = [name for name in parts.measures if name not in parts.categories][:_MOST_MEASURES]
    price = math.log2(len(measures) or 1) + (0 if is_stated else 3)
    for name in measures:
        x, own = parts.numbers[name], quoted(name)
        distances, ordered = np.abs(x - np.nanmean(x)) / np.nanstd(x, ddof=1), np.sort(x[~np.isnan(x)])
        for deviations in [each for each in _OF_OUTLIERS if (distances > each).sum() == surplus][:1]:
            yield Choice(Filter(_within(own, deviations)), price + 1, not is_stated)
        if len(ordered) > 2 * surplus and ordered[surplus - 1] < ordered[surplus]:
            yield Choice(
                Filter(f"{own} > {_between(*ordered[surplus - 1 : surplus + 1])}"), price + 3, not is_stated
            )
        if len(ordered) > 2 * surplus and ordered[-surplus - 1] < ordered[-surplus]:
            limit = _between(ordered[-surplus - 1], ordered[-surplus])
            yield Choice(Filter(f"{own} < {limit}"), price + 3, not is_stated)
    if math.comb(size, min(surplus, 3)) <= _MOST_ROWS_TRIED:
        for rows in combinations(range(1, size + 1), surplus):
            condition = " & ".join(f"row_number() != {row}" for row in rows)
            yield Choice(
                Filter(condition), math.log2(math.comb(size, surplus)) + 5 - 3 * is_stated, not is_stated
            )


def _between(low: float, high: float) -> str:
    """The roundest number between two values."""
    candidates = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(1, 17))
    return f"{next((each for each in candidates if low < each < high), (low + high) / 2):.15g}"


def surpluses(preparation: Preparation, sizes: Mapping[int, int], is_stated: bool) -> list[int]:
    """How many rows the table may have beyond those that the document analysed, the likeliest first.

    Unless an exclusion is stated, rows are guessed only to fit a size that is nearly the best supported.
    """
    present = (~np.isnan(preparation.variables.values)).sum(axis=0)
    rows = int(np.median(present)) if present.size else preparation.table.size
    near = [size for size in sizes if 0 < rows - size <= max(2, _MOST_LEFT_OUT * rows)]
    near = [size for size in near if is_stated or 2 * sizes[size] > max(sizes[each] for each in near)]
    return [rows - size for size in sorted(near, key=lambda size: (-sizes[size], -size))[:3]]
