"""Means, t tests, correlations and cross-tables for all the columns at once, within subgroups too."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations

import numpy as np

from .._core.arrays import Floats
from .bank import NONE, Batch
from .data import Data
from .plan import Plan, of_model, of_variables

MOST_MEASURES = 400
_MOST_GROUPS = 30
_MOST_SPLITS = 12
_MOST_PAIRED_LEVELS = 6


@dataclass(frozen=True, eq=False)
class Subgroup:
    """All the rows, or those that have or lack one level of a column."""

    mask: np.ndarray
    filter: str | None = None
    column: str | None = None
    weight: float = 1.0
    is_level: bool = False


class Measures:
    """A table's numbers as one matrix. ``ranked`` has its columns, the likeliest to be analysed first."""

    def __init__(self, data: Data, ranked: Sequence[str]) -> None:
        self.data = data
        chosen = set([name for name in ranked if name in data.numbers][:MOST_MEASURES])
        self.measures = [name for name in data.numbers if name in chosen]
        by_look = sorted(ranked, key=lambda name: name not in data.groups)
        self.groups = [name for name in by_look if name in data.factors][:_MOST_GROUPS]
        self.positions = np.array([data.positions[name] for name in self.measures], int)
        values = np.array([data.numbers[name] for name in self.measures]).reshape(-1, data.table.size).T
        # A column that looks like a group is seldom what is explained.
        self.as_response = np.array([0.1 if name in data.groups else 1.0 for name in self.measures])
        self.present = ~np.isnan(values)
        self.centres = np.nanmean(values, axis=0) if values.size else np.zeros(0)
        self.centred = np.where(self.present, values - self.centres, 0)

    def place(self, name: str | None) -> int:
        return self.data.positions[name] if name else NONE

    @cached_property
    def subsets(self) -> list[Subgroup]:
        found = [Subgroup(np.ones(self.data.table.size, bool))]
        for equal in (True, False):
            for name in (name for name in self.groups[:_MOST_SPLITS] if name in self.data.groups):
                codes, levels = self.data.factors[name].codes, self.data.factors[name].levels
                for code, level in enumerate(levels if equal or len(levels) > 2 else ()):
                    mask = (codes >= 0) & ((codes == code) == equal)
                    if mask.sum() > 3 and (condition := self.data.condition(name, level, equal)):
                        found.append(Subgroup(mask, condition, name, 1 / len(levels), equal))
        return found

    @cached_property
    def levels(self) -> list[tuple[str | None, int]]:
        """The whole, and then each level of each factor."""
        each = ((name, code) for name in self.groups for code in range(len(self.data.factors[name].levels)))
        return [(None, 0), *each]

    @cached_property
    def _members(self) -> np.ndarray:
        whole = self.subsets[0].mask
        return np.array(
            [self.data.factors[name].codes == code if name else whole for name, code in self.levels]
        )

    def moments(self, rows: Subgroup) -> tuple[Floats, Floats, Floats]:
        """The count, mean and variance of each measure in each of ``levels``."""
        members, values = self._members[:, rows.mask].astype(float), self.centred[rows.mask]
        n = members @ self.present[rows.mask]
        mean = members @ values / n
        variance = np.maximum(members @ values**2 - n * mean**2, 0) / (n - 1)
        repeats = [name is not None and name == rows.column for name, _ in self.levels]
        mean[(n < 2) | np.array(repeats)[:, None]] = np.nan
        return n, mean + self.centres, variance


def means_and_tests(sheet: Measures, rows: Subgroup, nulls: Sequence[float]) -> Iterator[Batch]:
    data, (n, mean, variance) = sheet.data, sheet.moments(rows)
    names = [name for name, _ in sheet.levels]
    places = np.array([sheet.place(name) for name in names])
    share = rows.weight / np.array([len(data.factors[name].levels) if name else 1 for name in names])
    own, chooser = [sheet.positions], sheet.place(rows.column)

    def described(i: int, j: int) -> Plan:
        """The cells of two factors are one table, and not a filter for each level."""
        by = sorted(filter(None, [names[i], rows.column if rows.is_level else None]), key=sheet.place)
        condition = None if rows.is_level else rows.filter
        return of_variables(data, "describe", [sheet.measures[j]], condition, **({"by": by} if by else {}))

    beside = {"sd": np.sqrt(variance), "se": np.sqrt(variance / n), "n": n}
    yield Batch(
        "mean", mean, own, [chooser, places[:, None]], described, weight=share[:, None], beside=beside
    )

    def against(k: int, j: int) -> Plan:
        return of_variables(data, "t-test", [sheet.measures[j]], rows.filter, mu0=nulls[k])

    t = (mean[0] - np.array(nulls)[:, None]) / np.sqrt(variance[0] / n[0])
    yield Batch("t", t, own, [chooser], against, [n[0] - 1], 0.05 * rows.weight / len(nulls))

    pairs = [
        pair
        for name in sheet.groups
        if name in data.groups and len(data.factors[name].levels) <= _MOST_PAIRED_LEVELS
        for pair in combinations([i for i, own_name in enumerate(names) if own_name == name], 2)
    ]
    a, b = np.array(pairs, int).reshape(-1, 2).T

    def compared(variance: str, i: int, j: int) -> Plan:
        group = str(names[a[i]])
        levels = [data.factors[group].levels[sheet.levels[k][1]] for k in (a[i], b[i])]
        chosen = {"levels": levels} if len(data.factors[group].levels) > 2 else {}
        return of_variables(
            data, "t-test", [sheet.measures[j]], rows.filter, group=group, **chosen, variance=variance
        )

    def paired_off(i: int, j: int) -> Plan:
        group = str(names[a[i]])
        if len(data.factors[group].levels) == 2:
            return compared("pooled", i, j)
        return of_model(data, [sheet.measures[j]], data.as_factor(group), [group], filter=rows.filter)

    design = [chooser, places[a, None]]
    yield Batch("difference", mean[a] - mean[b], own, design, paired_off, weight=share[a, None])
    df, error = n[a] + n[b] - 2, variance / n
    pooled = ((n[a] - 1) * variance[a] + (n[b] - 1) * variance[b]) / df * (1 / n[a] + 1 / n[b])
    welch = error[a] + error[b]
    welch_df = welch**2 / (error[a] ** 2 / (n[a] - 1) + error[b] ** 2 / (n[b] - 1))
    for kind, squared, own_df, weight in (("pooled", pooled, df, 1.2), ("unequal", welch, welch_df, 0.8)):
        t = (mean[a] - mean[b]) / np.sqrt(squared)
        yield Batch(
            "t",
            t,
            own,
            design,
            partial(compared, kind),
            [own_df],
            weight * share[a, None],
        )


def pairs_of_columns(sheet: Measures, rows: Subgroup, ranks: bool) -> Iterator[Batch]:
    """Pearson's r and the paired t on the rows that have both columns. With ``ranks``, Spearman's r too."""
    present, values = sheet.present[rows.mask].astype(float), sheet.centred[rows.mask]
    a, b = np.triu_indices(len(sheet.measures), 1)
    n = (present.T @ present)[a, b]
    columns = [sheet.positions[a], sheet.positions[b]], [sheet.place(rows.column)]

    def products(x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        sums, squares = x.T @ present, (x**2).T @ present
        first, second = sums[a, b], sums[b, a]
        both = (x.T @ x)[a, b] - first * second / n
        return squares[a, b] - first**2 / n, squares[b, a] - second**2 / n, both, (first - second) / n

    def correlated(options: dict[str, str], k: int) -> Plan:
        names = [sheet.measures[a[k]], sheet.measures[b[k]]]
        return of_variables(sheet.data, "correlation", names, rows.filter, **options)

    def paired(k: int) -> Plan:
        first, second = sheet.measures[a[k]], sheet.measures[b[k]]
        return of_variables(
            sheet.data, "t-test", [first, second], rows.filter, first=[first], second=[second]
        )

    xx, yy, xy, gap = products(values)
    r = xy / np.sqrt(xx * yy)
    yield Batch("r", r, *columns, partial(correlated, {}), [n - 2], rows.weight)
    yield Batch(
        "t", r * np.sqrt((n - 2) / (1 - r**2)), *columns, partial(correlated, {}), [n - 2], 0.05 * rows.weight
    )
    t = (gap + sheet.centres[a] - sheet.centres[b]) / np.sqrt((xx + yy - 2 * xy) / (n - 1) / n)
    yield Batch("t", t, *columns, paired, [n - 1], rows.weight)
    if ranks:
        xx, yy, xy, _ = products(_ranks(values, present > 0))
        spearman = partial(correlated, {"kind": "spearman"})
        yield Batch("r", xy / np.sqrt(xx * yy), *columns, spearman, [n - 2], 0.5 * rows.weight)


def _ranks(values: Floats, present: np.ndarray) -> Floats:
    ranks = np.zeros_like(values)
    for j, kept in enumerate(present.T):
        _, codes, counts = np.unique(values[kept, j], return_inverse=True, return_counts=True)
        ranks[kept, j] = (np.cumsum(counts) - (counts - 1) / 2)[codes]
    return ranks


def cross_tables(sheet: Measures, rows: Subgroup) -> Iterator[Batch]:
    pairs = list(combinations([name for name in sheet.groups if name != rows.column], 2))
    chi2, df = np.full((len(pairs), 2), np.nan), np.zeros((len(pairs), 1))
    for k, pair in enumerate(pairs):
        a, b = (sheet.data.factors[name].codes[rows.mask] for name in pair)
        counts = np.zeros((a.max() + 2, b.max() + 2))
        np.add.at(counts, (a, b), 1)
        counts = counts[:-1, :-1]
        counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
        if min(counts.shape) > 1:
            expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
            gaps, df[k] = np.abs(counts - expected), (counts.shape[0] - 1) * (counts.shape[1] - 1)
            chi2[k, 0] = (gaps**2 / expected).sum()
            chi2[k, 1] = (np.maximum(gaps - 0.5, 0) ** 2 / expected).sum() if df[k] == 1 else np.nan

    def crossed(k: int, corrected: int) -> Plan:
        options = {} if corrected or df[k] > 1 else {"correct": False}
        return of_variables(
            sheet.data, "cross-table", [], rows.filter, rows=pairs[k][0], columns=pairs[k][1], **options
        )

    places = np.array([[sheet.place(name) for name in pair] for pair in pairs], int).reshape(-1, 2)
    yield Batch(
        "χ²", chi2, [places[:, :1], places[:, 1:]], [sheet.place(rows.column)], crossed, [df], rows.weight
    )
