"""Run candidate analyses, tie the document to them, and keep the few that explain it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import TypeAlias

import numpy as np

from .._audit.conventions import quietly
from .._audit.ties.cells import ANY, Analysed, Catalogue, Cell, Sorted, Version
from .._audit.ties.decide import Tying
from .._audit.ties.evidence import Match, joint_bits
from .._audit.ties.labels import Labels
from .._audit.ties.ledger import Tie
from .._core.arrays import Floats, Ints
from .._declare import words as w
from .._declare.job import Job
from .._document.spelling import key
from .._document.statement import Array, Number, Statement
from .._methods._registry import find_method
from .._spec.load import load_mapping
from .clues import Reading
from .plan import Plan
from .sieve import ENOUGH

# The analyses that are run at one stage, and the cells that they may read in all.
_MOST_RUNS = 250
_MOST_CELLS = 2e7
_MOST_TIED = 80
# Within an analysis, a statement had some cells to choose from.
_CHOICE_BITS = 2.0
# An analysis that gets more than this share of a table wrong is not the table's.
_MOST_WRONG = 0.25
# So many of a document's numbers are enough to choose among the analyses.
_MOST_NUMBERS = 1_000

_EXTREMES = frozenset(map(key, (*w.MINIMUM, *w.MAXIMUM)))
_DESCRIPTIVE = frozenset(
    map(key, (*w.MEAN, *w.SD, *w.SE, *w.VARIANCE, *w.COVARIANCE, *w.CORRELATION, *w.PERCENT, *w.MEDIAN))
) - {
    "s",
    "r",
}

# For each tie, some of its numbers, each with the cell that one analysis has for it.
_Cover: TypeAlias = dict[Tie, dict[Match, Cell]]


@dataclass(eq=False)
class Trial:
    """A plan, computed. ``backing`` are the printed numbers that look like its own, the most telling first.

    Once it is adopted, ``ties`` and ``cells`` are what it explains and no earlier one does.
    """

    plan: Plan
    analysed: Analysed
    backing: Sequence[Number] = ()
    ties: Sequence[Tie] = ()
    cells: Sequence[Cell] = ()
    margin: float = 0.0


class Trials:
    def __init__(self, reading: Reading, step: Callable[[], None]) -> None:
        self.reading, self.step = reading, step
        self._run: dict[str, Trial | None] = {}

    @property
    def tried(self) -> int:
        return sum(map(bool, self._run.values()))

    def run(self, plans: Iterable[Plan]) -> list[Trial]:
        """Those that the data allow, and that have not been tried."""
        done: dict[Trial, None] = {}
        cells = 0.0
        for plan in plans:
            if plan.proved and (earlier := self._run.get(plan.identity)):
                earlier.plan, done[earlier] = plan, None
            elif plan.identity not in self._run and (
                plan.proved or (len(done) < _MOST_RUNS and cells < _MOST_CELLS)
            ):
                trial = self._run[plan.identity] = quietly(
                    partial(_computed, plan, f"trial {len(self._run)}")
                )
                done |= {trial: None} if trial else {}
                cells += (
                    _MOST_CELLS / 8
                    if plan.data.dataset.streamed
                    else plan.data.table.size * len(plan.columns)
                )
                self.step()
        return list(done)

    def promising(self, trials: Sequence[Trial], explained: Collection[Number] = ()) -> list[Trial]:
        """A quick look, by value and kind alone. Each printed number backs the two that have most like it."""
        wanted, catalogue = _Wanted(self.reading, explained), Catalogue(each.analysed for each in trials)
        gains = {each: wanted.gains(catalogue.plain[each.analysed]) for each in trials}
        backed = np.zeros(len(wanted.numbers))
        kept: list[Trial] = []
        for each in sorted(trials, key=lambda each: each.plan.cost - gains[each].sum()):
            new = gains[each] * (backed < 2)
            each.backing = [wanted.numbers[k] for k in np.argsort(-new, kind="stable") if gains[each][k]]
            if (
                each.plan.proved
                or _is_called(each.plan)
                or (new.sum() > each.plan.cost and len(kept) < _MOST_TIED)
            ):
                backed += gains[each] > 0
                kept.append(each)
        return kept

    def _sample(self, trials: Sequence[Trial]) -> list[Statement | Array]:
        """Of a long document, the tables and sentences that speak most for each analysis in turn."""
        found = self.reading.found
        homes = {number: each for each in found for number in each.numbers}
        backing = [dict.fromkeys(homes[number] for number in each.backing) for each in trials]
        turns = (each for turn in zip_longest(*backing) for each in turn if each)
        chosen, size = set(), 0
        for each in dict.fromkeys([*turns, *(each for each in found if isinstance(each, Statement)), *found]):
            if size < _MOST_NUMBERS:
                chosen.add(each)
                size += len(each.numbers)
        return [each for each in found if each in chosen]

    def adopted(self, trials: Sequence[Trial]) -> list[Trial]:
        """The one that explains most, then the one that explains most of the rest, and so on."""
        if not trials:
            return []
        catalogue = Catalogue(each.analysed for each in trials)
        labels = Labels(self.reading.vocabulary, catalogue.names)
        ties = _sound(Tying(catalogue, labels, self._sample(trials)).run(cautious=True).ties)
        self.step()
        covers = {each: _cover(catalogue.plain[each.analysed], ties) for each in trials}
        taken: set[Number] = set()
        kept: list[Trial] = []
        while covers:
            fresh = {each: _without(cover, taken) for each, cover in covers.items()}
            margins = {each: _bits(cover) - each.plan.cost for each, cover in fresh.items()}
            covers = {
                each: cover
                for each, cover in fresh.items()
                if (each.plan.proved or margins[each] >= ENOUGH) and _is_needed(each.plan, cover)
            }
            if covers:
                best = max(covers, key=lambda each: margins[each] + each.plan.cost * each.plan.proved)
                cover = covers.pop(best)
                best.ties, best.margin = list(cover), margins[best]
                best.cells = [cell for cells in cover.values() for cell in cells.values()]
                taken.update(match.number for cells in cover.values() for match in cells)
                kept.append(best)
        return sorted(kept, key=lambda each: min(tie.start for tie in each.ties))


def _computed(plan: Plan, name: str) -> Trial:
    data = plan.data
    spec = {"reprokit": 1, "data": {data.name: {"file": "-"}}, "analyses": {"a": plan.keys}}
    analysis, method = load_mapping(spec, find_method).analyses["a"], find_method(plan.method)
    job = Job(analysis.options, analysis.data, analysis.common, {data.name: data.dataset})
    return Trial(plan, Analysed(name, method, job, method.compute(job)))


def _is_called(plan: Plan) -> bool:
    """A call's model may be printed under a program's conventions, which the quick look does not know."""
    return (
        plan.origin == "call"
        and "formula" in plan.options
        and plan.options.keys() <= {"formula", "type", "within"}
    )


def _is_telling(match: Match) -> bool:
    """Counts are the same for many analyses, and an extreme stands in any listing of the data."""
    plain = match.cell.quantity.role in ("count", "setting") or not match.cell.block.keys.isdisjoint(
        _EXTREMES
    )
    return not plain and not match.is_tentative


def _sound(ties: Sequence[Tie]) -> list[Tie]:
    """Without the tables that an analysis gets wrong: a neighbouring model shares some sums of squares."""
    tables: defaultdict[object, list[Tie]] = defaultdict(list)
    for tie in ties:
        tables[tie.group if tie.in_table else tie, tie.subject.version.analysis].append(tie)
    return [tie for own in tables.values() if _is_right(own) for tie in own]


def _is_right(ties: Sequence[Tie]) -> bool:
    """Intervals do not count, since they may only be at another level."""
    matches = [
        m
        for tie in ties
        if not tie.by_name
        for m in tie.matches
        if _is_telling(m) and m.cell.quantity.role != "interval"
    ]
    tests = [m for m in matches if m.cell.quantity.role in ("statistic", "p_value") and m.number.is_point]

    def wrong(some: Sequence[Match]) -> int:
        return sum(not (match.agrees or match.is_last_digit_off) for match in some)

    return wrong(matches) <= max(_MOST_WRONG * len(matches), 1) and 2 * wrong(tests) <= len(tests)


def _cover(version: Version, ties: Sequence[Tie]) -> _Cover:
    """The tied numbers that an analysis has too, though they may have been tied to another."""
    pools: dict[frozenset[str], Sorted] = {}

    def cell_of(match: Match) -> Cell | None:
        if match.cell.version.analysis is version.analysis:
            return match.cell
        if (keys := match.cell.block.keys) not in pools:
            pools[keys] = Sorted(
                [*dict.fromkeys(block for key in keys for block in version.by_key.get(key, ()))]
            )
        same = pools[keys].near(match.cell.value, 1e-9 * abs(match.cell.value), 4)
        return min(same, key=lambda cell: cell.quantity.name.count("."), default=None)

    cover = {tie: {m: cell for m in tie.matches if _is_telling(m) and (cell := cell_of(m))} for tie in ties}
    return _without(cover, ())


def _without(cover: _Cover, taken: Collection[Number]) -> _Cover:
    left = {
        tie: {m: cell for m, cell in cells.items() if m.number not in taken} for tie, cells in cover.items()
    }
    return {tie: cells for tie, cells in left.items() if cells}


def _is_needed(plan: Plan, cover: _Cover) -> bool:
    """Whether the document prints what the analysis is for. Means and spreads alone need no test."""
    right = [
        (tie, cell) for tie, cells in cover.items() for m, cell in cells.items() if m.bits > 0 or tie.by_name
    ]
    if plan.method in ("describe", "correlation", "em"):
        return bool(right)
    own = [(tie, cell) for tie, cell in right if cell.block.keys.isdisjoint(_DESCRIPTIVE)]
    if "within" in plan.options:
        parts = {part for _, cell in own for name in cell.names for part in name.split(":")}
        return not parts.isdisjoint(plan.options["within"]) or "post_hoc" in plan.options
    # A t in a sentence compares two groups, though a coefficient has it too.
    modelled = "formula" in plan.options and not plan.covariates and "post_hoc" not in plan.options
    return any(
        tie.in_table or not (modelled and cell.quantity.name.startswith("coefficients")) for tie, cell in own
    )


def _bits(cover: _Cover) -> float:
    """A value that is printed again says nothing new."""
    seen: set[str] = set()
    total = 0.0
    for tie, matches in cover.items():
        fresh = [
            m
            for m in matches
            if m.cell.identity not in seen and (m.bits > 0 or m.cell.quantity.role != "interval")
        ]
        seen.update(match.cell.identity for match in fresh)
        # A title overrules the digits only where they are another result's.
        total += (
            sum(m.number.bits for m in fresh[:1]) if tie.by_name else max(joint_bits(fresh) - _CHOICE_BITS, 0)
        )
    return total


class _Wanted:
    """The document's numbers that are long enough to point to an analysis, by the kind that labels them."""

    def __init__(self, reading: Reading, explained: Collection[Number]) -> None:
        kinds = {number: ANY for array in reading.arrays for number in array.numbers}
        for entry in (entry for statement in reading.statements for entry in statement.entries):
            label = reading.labels(entry)
            kinds[entry.number] = label.keys[0] if label.is_sure else ANY
        distinct = {
            (kind, n.text): n
            for n, kind in kinds.items()
            if n not in explained and n.bits > 4 and not n.is_whole
        }
        self.numbers, by_kind = list(distinct.values()), defaultdict(list)
        for k, ((kind, _), number) in enumerate(distinct.items()):
            by_kind[kind].append((k, abs(number.value), number.unit, number.bits))
        self._arrays = {kind: np.array(rows).T for kind, rows in by_kind.items()}

    def gains(self, version: Version) -> Floats:
        """For each number that the analysis has, its bits less those of a choice among values of its size."""
        gains = np.zeros(len(self.numbers))
        for kind, (places, sizes, units, bits) in self._arrays.items():
            blocks = version.by_key.get(kind) or version.by_key[ANY]
            values = np.unique(
                np.abs(np.concatenate([np.zeros(0), *(block.values.ravel() for block in blocks)]))
            )
            found = np.zeros(len(sizes), bool)
            for scale in (1, 0.01):
                found |= _count(values, scale * (sizes - 0.51 * units), scale * (sizes + 0.51 * units)) > 0
            left = bits - np.log2(np.maximum(_count(values, sizes / 2, sizes * 2), 1)) - 1
            gains[places.astype(int)] = np.where(found & (left > 1.5), left, 0)
        return gains


def _count(values: Floats, low: Floats, high: Floats) -> Ints:
    return np.searchsorted(values, high, "right") - np.searchsorted(values, low)
