"""Which of the thousands of results that a preparation could give have the digits of a statement."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._declare.method import Method
from ..._declare.search import Keys, Screened, Stated, Variables
from ..model import ANCHOR_BITS, PARAMETERS, Digits
from ..statements import Entry, Statement
from .crowding import Crowding, rarity
from .implied import implied_by_p
from .preparation import Preparation, in_rows
from .stated import printed_df

_MOST_SUBGROUPS, _FACTORS_IN_SUBGROUP = 12, 4
# The screens know a statistic under one name for each kind that is printed for it.
_SCREENED_AS = {"eta2": "partial_eta2", "dz": "d", "total": "n"}
# A design's result is noted for a statement if it is this many times likelier than chance.
_NOTED = 3
# About so many pairs of a probe and a result are weighed at a time, of what may be millions.
_BLOCK = 30_000

Analysis: TypeAlias = tuple[Method[Any], Keys, str | None]


class Batch(NamedTuple):
    """One screen's results on the rows that meet ``filter``, which costs so many bits."""

    method: Method[Any]
    screened: Screened
    filter: str | None
    names: tuple[str, ...]
    cost: float


class Result:
    """The result at one flat position of a batch."""

    def __init__(self, batch: Batch, position: int) -> None:
        self._batch, self._position = batch, position

    @cached_property
    def analysis(self) -> Analysis:
        """The method, the options and the filter that give it."""
        return self._batch.method, self._batch.screened.keys(self._place), self._batch.filter

    @cached_property
    def names(self) -> Sequence[str]:
        return [*self._batch.screened.names(self._place), *self._batch.names]

    @cached_property
    def _place(self) -> tuple[int, ...]:
        shape = np.shape(next(iter(self._batch.screened.values.values())))
        return tuple(map(int, np.unravel_index(self._position, shape)))

    def detach(self) -> None:
        """Keeps what describes it and lets the batch go, which holds the rows and thousands of results."""
        self.analysis, self.names = self.analysis, self.names
        del self._batch


class Hit(NamedTuple):
    """A screened result that fits a statement.

    ``bits`` is the evidence, once the result is singled out within its ``design``, and ``design_cost`` the
    price of that design. ``near_bits`` is the evidence if the whole design is a neighbour of ours. It is
    ``exact`` if each number is within one unit of its last digit.
    """

    statement: Statement
    design: Hashable
    design_cost: float
    bits: float
    near_bits: float
    exact: bool
    result: Result

    def less(self, bits: float, **changes: Any) -> Hit:
        return self._replace(bits=self.bits - bits, near_bits=self.near_bits - bits, **changes)

    @property
    def analysis(self) -> Analysis:
        return self.result.analysis

    @property
    def names(self) -> Sequence[str]:
        return self.result.names


class Probes:
    """The statements that lead with one ``kind`` and have the same ``df``, as arrays for a screen.

    A statement in percent or milliseconds has a further probe on the scale of shares or seconds. So
    has a test that does not fit its p-value, with the statistic that would.
    """

    def __init__(self, kind: str, df: tuple[float, ...], statements: Sequence[Statement]) -> None:
        self.kind, self.df = kind, df
        probes = [(each, *way) for each in statements for way in _scales(each, kind)]
        numbers = [_numbers(statement, kind, scale) for statement, scale, _ in probes]
        for statement in statements:
            if implied := implied_by_p(statement):
                probes.append((statement, 1, 1))
                numbers.append(_numbers(statement, kind, 1) | {kind: implied})
        self.statements = [statement for statement, *_ in probes]
        self.prices = np.array([price for *_, price in probes], dtype=float)
        blank = Digits(np.nan, np.nan, np.nan, np.nan)
        self.digits = {
            name: np.array([own.get(name, blank) for own in numbers]).T
            for name in dict.fromkeys(name for own in numbers for name in own)
        }
        # A number by itself says nothing unless its digits are right.
        reach = [0.1 if df else 0.02 if len(own) > 1 else 0 for own in numbers]
        self.is_lone = np.array(reach) == 0
        _, unit, size, _ = self.digits[kind]
        self.reach = np.maximum(unit, size * reach) * 1.0001


def _scales(statement: Statement, kind: str) -> list[tuple[float, float]]:
    lead = statement.lead
    if kind == "percent":
        return [(100 if lead.unit == "%" or lead.value > 1 else 1, 0)]
    if not lead.has_unit:
        return [(1, 0)]
    units = {each.unit for each in statement.entries}
    if lead.kind == "quantity" and lead.unit not in ("%", "ms", "s"):
        return [(1, PARAMETERS.name_bits)]
    unmarked = [(100.0, PARAMETERS.convention_bits)] if 1 < abs(lead.value) <= 100 else []
    return [(1, 0), *([(100, 0)] if "%" in units else [(1000, 1)] if "ms" in units else unmarked)]


def _numbers(statement: Statement, kind: str, scale: float) -> dict[str, Digits]:
    """The sizes of its values by kind. Signs are left to the verdicts."""

    def digits(entry: Entry) -> Digits:
        if entry.role == "count":
            return Digits.of_count(entry.value)._replace(unit=0.5)
        value, unit, size, odds = entry.digits
        by = scale if entry.has_unit else 1
        if entry.role == "limit" and entry is not statement.lead and statement.lead.has_unit and unit:
            # Once its estimate is known, all that is new in a limit is its distance from that.
            odds = min(odds, max(2 * abs(value - statement.lead.value) / unit, 2))
        return Digits(abs(value) / by, unit / by, size / by, odds)

    others = (e for e in reversed(statement.entries) if e.kind and e.number.is_point and e.role != "df")
    found = {
        _SCREENED_AS.get(e.kind or "", e.kind or ""): digits(e) for e in others if e is not statement.lead
    }
    return found | {kind: digits(statement.lead)}


def probes_of(statements: Collection[Statement]) -> list[Probes]:
    classes: defaultdict[tuple[str, tuple[float, ...]], list[Statement]] = defaultdict(list)
    for statement in (
        s for s in statements if s.lead.number.is_point and s.lead.value and s.lead.role != "df"
    ):
        df = printed_df(statement)
        # Degrees of freedom that are corrected for sphericity keep only their ratio.
        if len(df) == 2 and df[0] % 1:
            df = (math.nan, df[1] / df[0])
        for kind in statement.lead.kinds:
            classes[_SCREENED_AS.get(kind, kind), df].append(statement)
    return [Probes(kind, df, own) for (kind, df), own in classes.items()]


def batches(
    preparation: Preparation,
    methods: Sequence[Method[Any]],
    stated: Stated,
    sizes: Collection[int],
    predictors: Sequence[tuple[str, ...]],
) -> list[Batch]:
    """Every screen on all the rows, and on those subgroups that are as large as one of the ``sizes``."""
    whole = replace(preparation.variables, predictors=predictors)
    subgroups = list(islice(_subgroups(preparation, whole.present, sizes), _MOST_SUBGROUPS))
    price = 1 + math.log2(len(subgroups) or 1)
    parts: list[tuple[Variables, str | None, tuple[str, ...], float]] = [(whole, None, (), 0)]
    parts += [
        (in_rows(whole, rows, _FACTORS_IN_SUBGROUP), text, names, price) for rows, text, names in subgroups
    ]
    return [
        Batch(method, screened, condition, names, cost)
        for variables, condition, names, cost in parts
        for method in methods
        if method.search and method.search.screen
        for screened in method.search.screen(variables, stated)
    ]


def _subgroups(
    preparation: Preparation, present: np.ndarray, sizes: Collection[int]
) -> Iterator[tuple[np.ndarray, str, tuple[str, ...]]]:
    """One level of a factor, all but one, or a cell of the two likeliest factors."""
    parts = preparation.parts
    factors = [(name, each) for name, each in parts.factors.items() if len(each.levels) <= 8]
    factors = [each for k, each in enumerate(factors) if k < 3 or each[0] in parts.roles.groups]
    levels = [
        [(f.codes == k, parts.condition(n, lv), (n, lv)) for k, lv in enumerate(f.levels)] for n, f in factors
    ]
    found: list[tuple[np.ndarray, str, tuple[str, ...]]] = [each for own in levels for each in own]
    found += [(a & b, f"{x} & {y}", m + n) for own in levels[1:2] for a, x, m in levels[0] for b, y, n in own]
    found += [
        ((f.codes != k) & (f.codes >= 0), parts.condition(name, level, False), (name,))
        for name, f in factors
        for k, level in enumerate(f.levels if len(f.levels) > 2 else ())
    ]
    for rows, condition, names in found:
        if any(count in sizes for count in {int(rows.sum()), *(rows @ present).astype(int).tolist()}):
            yield rows, condition, names


class _Results:
    """All the screened results that have one kind of statistic, numbered in the order of its size, ``lead``.

    ``designs`` has the price of each design, and ``design`` the position in it of each result's.
    """

    def __init__(self, kind: str, found: Sequence[Batch]) -> None:
        self._batches = [
            b for b in found if kind in b.screened.values and np.isfinite(b.screened.values[kind]).any()
        ]
        self._shapes = [np.shape(next(iter(each.screened.values.values()))) for each in self._batches]
        self._starts = np.cumsum([0, *map(math.prod, self._shapes)])
        self._fields: dict[str, np.ndarray] = {}
        lead = np.abs(self._flat([each.screened.values[kind] for each in self._batches]))
        finite = np.flatnonzero(np.isfinite(lead))
        self._order = finite[np.argsort(lead[finite])]
        self.lead = lead[self._order]
        self.weight = self._flat([2.0 ** -(b.screened.costs + b.cost) for b in self._batches])[self._order]
        self.design, self.designs = self._designs()

    def _designs(self) -> tuple[np.ndarray, dict[Hashable, float]]:
        keys = [(each.method.name, each.screened.design) for each in self._batches]
        numbers = {key: k for k, key in enumerate(dict.fromkeys(keys))}
        variants = [each.screened.variants for each in self._batches]
        width = 1 + max((int(np.max(each)) for each in variants if np.any(each)), default=0)
        codes = self._flat([numbers[key] * width + own for key, own in zip(keys, variants, strict=True)], int)
        codes, none = codes[self._order], len(self._order)
        firsts = np.full(len(numbers) * width, none)
        np.minimum.at(firsts, codes, np.arange(none))
        used = np.flatnonzero(firsts < none)
        batches = self._batch_of(firsts[used]).tolist()
        return (np.cumsum(firsts < none) - 1)[codes], {
            (keys[batch], variant): self._batches[batch].screened.cost
            for batch, variant in zip(batches, (used % width).tolist(), strict=True)
        }

    def _flat(self, arrays: Sequence[Any], dtype: type = float) -> np.ndarray:
        """A value for each position of each batch, from an array or a single value for each batch."""
        flat: np.ndarray = np.empty(self._starts[-1], dtype)
        for values, shape, (start, end) in zip(arrays, self._shapes, pairwise(self._starts), strict=True):
            flat[start:end].reshape(shape)[...] = values
        return flat

    def _batch_of(self, results: Any) -> Any:
        return np.searchsorted(self._starts, self._order[results], "right") - 1

    def at(self, result: int) -> Result:
        batch = self._batch_of(result)
        return Result(self._batches[batch], self._order[result] - self._starts[batch])

    def _field(self, kind: str) -> np.ndarray:
        if kind not in self._fields:
            self._fields[kind] = self._flat(
                [each.screened.values.get(kind, np.nan) for each in self._batches]
            )
        return self._fields[kind]

    def sizes(self, kind: str, results: np.ndarray) -> np.ndarray:
        """The absolute values of one kind of number, in these results."""
        return np.abs(self._field(kind)[self._order[results]])

    def with_df(self, df: tuple[float, ...]) -> np.ndarray:
        """The numbers of those that have these degrees of freedom."""
        fits = np.ones(self._starts[-1], dtype=bool)
        if len(df) == 2 and math.isnan(df[0]):
            first, second = self._field("df1"), self._field("df")
            fits = (first > 1) & (np.abs(second / first / df[1] - 1) < 0.01)
        else:
            for name, value in zip(("df", "df1"), df[::-1], strict=False):
                fits &= np.abs(self._field(name) - value) < (0.51 if value % 1 else 1)
        return np.flatnonzero(fits[self._order])


def hits(found: Sequence[Batch], probes: Sequence[Probes]) -> Iterator[Hit]:
    """The results of one kind may be millions, so those of only one are held at a time."""
    own: dict[Probes, list[Hit]] = {}
    for kind in dict.fromkeys(each.kind for each in probes):
        results = _Results(kind, found)
        for each in probes:
            if each.kind == kind and (chosen := results.with_df(each.df)).size:
                own[each] = list(_hits(results, chosen, each))
        del results
    return (hit for each in probes for hit in own.get(each, ()))


def _hits(results: _Results, chosen: np.ndarray, probes: Probes) -> Iterator[Hit]:
    value, lead = probes.digits[probes.kind][0], results.lead[chosen]
    low, high = np.searchsorted(lead, value - probes.reach), np.searchsorted(lead, value + probes.reach)
    if not (pairs := np.cumsum(high - low))[-1]:
        return
    designs, in_design, weights = list(results.designs), results.design[chosen], results.weight[chosen]
    totals = np.bincount(in_design, weights, len(designs))
    priors = np.where(totals > 0, 2.0 ** -np.array(list(results.designs.values())), 0)
    prior_sum = priors.sum()
    crowding = Crowding(lead, in_design, weights / totals[in_design], probes.digits[probes.kind])
    usual = crowding.overall(priors / prior_sum)
    for some in np.split(np.arange(len(value)), np.flatnonzero(np.diff(pairs // _BLOCK)) + 1):
        counts = high[some] - low[some]
        probe = np.repeat(some, counts)
        result = chosen[np.arange(len(probe)) - np.repeat(np.cumsum(counts) - high[some], counts)]
        odds, near, exact = _odds(results, result, probes, probe)
        design = results.design[result]
        density = usual[probe]
        # A design whose many results lie round a lone number has its digits by chance the more often.
        if (lone := np.flatnonzero(probes.is_lone[probe])).size:
            density[lone] = np.maximum(density[lone], crowding.within(design[lone], probe[lone]))
        shares = results.weight[result] / totals[design] * 2 ** -probes.prices[probe] * rarity(density)
        odds, near, pair = odds * shares, near * shares, probe * len(designs) + design
        noted = np.flatnonzero(np.maximum(odds, near) > _NOTED)
        noted = noted[np.lexsort((-odds[noted], pair[noted]))]
        for k in noted[np.diff(pair[noted], prepend=-1) > 0].tolist():
            yield Hit(
                probes.statements[probe[k]],
                designs[design[k]],
                -math.log2(priors[design[k]] / prior_sum),
                math.log2(odds[k] or 1e-300),
                math.log2(near[k] or 1e-300),
                bool(exact[k]),
                results.at(result[k]),
            )


def _odds(results: _Results, result: np.ndarray, probes: Probes, probe: np.ndarray) -> tuple[Any, Any, Any]:
    """For each probe and its result: the likelihood ratio, a close neighbour's, and if all digits agree."""
    same, near = np.ones(len(probe)), np.ones((len(PARAMETERS.distances), len(probe)))
    exact = np.ones(len(probe), dtype=bool)
    # The ratios of the leading number, and the best of those that follow from it.
    leading, following = np.ones(len(probe)), np.zeros(len(probe))
    for kind, own in probes.digits.items():
        printed = np.flatnonzero(np.isfinite(own[0])[probe])
        computed = results.sizes(kind, result[printed])
        known, computed = printed[np.isfinite(computed)], computed[np.isfinite(computed)]
        if not known.size:
            continue
        digits = Digits(*own.take(probe[known], axis=1))
        if kind == "percent":
            # Shares of a few cases are simple fractions, and so are many that we did not compute.
            digits = digits._replace(odds=np.fmin(digits.odds, results.sizes("n", result[known]) ** 2 / 3))
        # Beside a test only an estimate and its spread are news, and beside an estimate its test is not.
        is_news = kind == probes.kind or kind in ("sd", "se", "b", "mean", "lower", "q1", "q3", "n")
        ratio = digits.if_right(computed) + digits.if_slip(computed)
        same[known] *= ratio if is_news else ratio**PARAMETERS.redundancy
        if kind == probes.kind:
            leading[known] = ratio
        elif not is_news:
            following[known] = np.maximum(following[known], ratio)
        if is_news:
            for row, distance in zip(near, PARAMETERS.distances, strict=True):
                row[known] *= digits.if_near(computed, distance)
            exact[known] &= digits.is_within_a_unit(computed)
    # As in `together`, the best of them counts in full, which beside a misprinted test is its effect size.
    same *= np.where(following > 2**ANCHOR_BITS, np.maximum(following / leading, 1), 1) ** (
        1 - PARAMETERS.redundancy
    )
    return (
        (1 - PARAMETERS.neighbour) * same + PARAMETERS.neighbour * near.mean(axis=0),
        near[:2].mean(axis=0),
        exact,
    )
