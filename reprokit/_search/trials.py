"""Run candidate analyses, and take a quick look at which of them have the document's numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._audit.conventions import quietly
from .._audit.ties.cells import ANY, Analysed, Catalogue, Cell, Version
from .._audit.ties.ledger import Tie
from .._core.arrays import Floats, Ints
from .._declare.job import Job
from .._document.statement import Number
from .._methods._registry import find_method
from .._spec.load import load_mapping
from .clues import Scanned
from .plan import Plan

# The analyses that are run at one stage, and the cells that they may read in all.
_MOST_RUNS = 250
_MOST_REPEATED = 30
_MOST_CELLS = 2e7
_MOST_TIED = 40


@dataclass(eq=False)
class Trial:
    """A plan, computed. ``backing`` are the printed numbers that look like its own, the most telling first.

    Once it is adopted, ``ties`` and ``cells`` are what it explains and no earlier one does: in all
    the document if it ``saw_all``, and otherwise in a sample.
    """

    plan: Plan
    analysed: Analysed
    backing: Sequence[Number] = ()
    ties: Sequence[Tie] = ()
    cells: Sequence[Cell] = ()
    margin: float = 0.0
    saw_all: bool = False


class Trials:
    def __init__(self, reading: Scanned, step: Callable[[], None]) -> None:
        self.reading, self.step = reading, step
        self._run: dict[str, Trial | None] = {}

    @property
    def tried(self) -> int:
        return sum(map(bool, self._run.values()))

    def run(self, plans: Iterable[Plan]) -> list[Trial]:
        """Those that the data allow, and that are new or have become likelier."""
        done: dict[Trial, None] = {}
        cells = 0.0
        for plan in plans:
            earlier = self._run.get(plan.identity)
            if earlier and not earlier.plan.proved and (plan.proved or plan.cost < earlier.plan.cost):
                earlier.plan, done[earlier] = replace(plan, origin=earlier.plan.origin), None
            elif plan.identity not in self._run and (plan.proved or _has_room(plan, done, cells)):
                trial = self._run[plan.identity] = quietly(
                    partial(_computed, plan, f"trial {len(self._run)}")
                )
                done |= {trial: None} if trial else {}
                cells += (
                    _MOST_CELLS / 12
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


def _has_room(plan: Plan, done: Collection[Trial], cells: float) -> bool:
    """Repeated measures are slow, and any battery of items suggests many."""
    if "within" in plan.options and plan.origin != "call":
        return sum("within" in each.plan.options for each in done) < _MOST_REPEATED and cells < _MOST_CELLS
    return len(done) < _MOST_RUNS and cells < _MOST_CELLS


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


class _Wanted:
    """The document's numbers that are long enough to point to an analysis, by the kind that labels them."""

    def __init__(self, reading: Scanned, explained: Collection[Number]) -> None:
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
