"""Tie the document to the candidates, and adopt the few that explain it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile, zip_longest
from typing import TypeAlias

from .._audit.ties.cells import ANY, Catalogue, Cell, Sorted, Version
from .._audit.ties.decide import Tying
from .._audit.ties.evidence import Match, joint_bits
from .._audit.ties.labels import Labels
from .._audit.ties.ledger import Tie
from .._audit.ties.names import Names
from .._audit.ties.pairing import degrees_of_freedom
from .._declare import words as w
from .._document.spelling import key
from .._document.statement import Array, Statement
from .clues import Scanned
from .plan import Plan
from .sieve import ENOUGH
from .trials import Trial

# An analysis that gets more than this share of a table wrong is not the table's.
_MOST_WRONG = 0.25
# A row with so many bits in agreement is no chance, however little else of its table agrees.
_LONG_ROW = 36
# So many of a document's numbers are enough to choose among the analyses.
_MOST_NUMBERS = 700

_EXTREMES = frozenset(map(key, (*w.MINIMUM, *w.MAXIMUM, *w.MEDIAN, "Q1", "Q3")))
_PERCENT = key(w.PERCENT[0])
_SUMMARIES = (*w.MEAN, *w.MEDIAN, *w.SD, *w.SE, *w.VARIANCE, *w.COVARIANCE, *w.CORRELATION, *w.PERCENT)
# A single letter is the word for other things too.
_DESCRIPTIVE = frozenset(key(word) for word in _SUMMARIES if len(word) > 1)

# For each tie, some of its numbers, each with the cell that one analysis has for it.
_Cover: TypeAlias = dict[Tie, dict[Match, Cell]]


def adopted(reading: Scanned, trials: Sequence[Trial]) -> list[Trial]:
    """The one that explains most, then the one that explains most of the rest, and so on."""
    if not trials:
        return []
    catalogue = Catalogue(each.analysed for each in trials)
    labels = Labels(reading.vocabulary, catalogue.names)
    sample = _sample(reading, trials)
    ties = _sound(Tying(catalogue, labels, sample).run(cautious=True).ties)
    ties = [tie for tie in ties if not _is_unnamed_share(tie, catalogue.names)]
    pools = {each: _Pools(catalogue.plain[each.analysed]) for each in trials}
    covers = {each: _cover(pools[each], ties) for each in trials}
    taken: set[Tie] = set()
    kept: list[Trial] = []
    while covers:
        fresh = {
            each: {tie: cover[tie] for tie in cover if tie not in taken} for each, cover in covers.items()
        }
        margins = {each: _bits(cover, pools[each]) - each.plan.cost for each, cover in fresh.items()}
        covers = {
            each: cover
            for each, cover in fresh.items()
            if (each.plan.proved or margins[each] >= ENOUGH) and _is_needed(each.plan, cover)
        }
        if covers:
            best = max(covers, key=lambda each: margins[each] + _preference(each, covers[each]))
            cover = covers.pop(best)
            best.ties, best.margin = list(cover), margins[best]
            best.saw_all = len(sample) == len(reading.found)
            best.cells = [cell for cells in cover.values() for cell in cells.values()]
            taken.update(cover)
            kept.append(best)
    return sorted(kept, key=lambda each: min(tie.start for tie in each.ties))


def _preference(trial: Trial, cover: _Cover) -> float:
    """Of two with the same numbers, the one whose names fit has the ties. One that is proved has paid."""
    own = sum(tie.subject.version.analysis is trial.analysed for tie in cover)
    return 0.3 * own + (trial.plan.cost if trial.plan.proved else 0)


def _sample(reading: Scanned, trials: Sequence[Trial]) -> list[Statement | Array]:
    """Of a long document, the tables and sentences that speak most for each analysis in turn."""
    found = reading.found
    homes = {number: each for each in found for number in each.numbers}
    backing = [dict.fromkeys(homes[number] for number in each.backing) for each in trials]
    turns = (each for turn in zip_longest(*backing) for each in turn if each)
    chosen, size = set(), 0
    for each in dict.fromkeys([*turns, *(each for each in found if isinstance(each, Statement)), *found]):
        if size < _MOST_NUMBERS:
            chosen.add(each)
            size += len(each.numbers)
    return [each for each in found if each in chosen]


def _is_telling(match: Match) -> bool:
    """Many analyses share their counts, and extremes and quartiles stand in any listing of the data."""
    plain = match.cell.quantity.role in ("count", "setting") or not match.cell.block.keys.isdisjoint(
        _EXTREMES
    )
    return not plain and not match.is_tentative


def _is_unnamed_share(tie: Tie, names: Names) -> bool:
    """A percentage of the rows is only a count, which any group of that size has."""
    shares = all(_PERCENT in match.cell.block.keys for match in tie.matches if _is_telling(match))
    return shares and tie.subject.names.isdisjoint(names.mentioned(tie.passages))


def _sound(ties: Sequence[Tie]) -> list[Tie]:
    """Without the tables that an analysis gets wrong, or of which it has only a stray number or two.

    A neighbouring model shares some sums of squares, and any large table has some number by chance.
    """
    tables: defaultdict[object, list[Tie]] = defaultdict(list)
    for tie in ties:
        tables[tie.group if tie.in_table else tie, tie.subject.version.analysis].append(tie)
    return [tie for own in tables.values() if _is_right(own) and not _is_stray(own) for tie in own]


def _is_stray(ties: Sequence[Tie]) -> bool:
    table = ties[0].group
    right = {m.cell.identity: m.bits for tie in ties for m in tie.matches if _is_telling(m) and m.agrees}
    size = len({n.text for n in table.numbers if not n.is_whole}) if isinstance(table, Array) else 0
    return len(right) < size / 4 and sum(right.values()) < _LONG_ROW and not any(tie.by_name for tie in ties)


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

    return wrong(matches) <= max(_MOST_WRONG * len(matches), 1) and wrong(tests) <= max(len(tests) / 2, 1)


class _Pools(dict[frozenset[str], Sorted]):
    """An analysis's cells under any of some words."""

    def __init__(self, version: Version) -> None:
        self.version = version

    def __missing__(self, keys: frozenset[str]) -> Sorted:
        self[keys] = Sorted(
            [*dict.fromkeys(b for key in sorted(keys) for b in self.version.by_key.get(key, ()))]
        )
        return self[keys]


def _cover(pools: _Pools, ties: Sequence[Tie]) -> _Cover:
    """The statements whose numbers an analysis has, though they may have been tied to another."""

    def cell_of(match: Match) -> Cell | None:
        if match.cell.version.analysis is pools.version.analysis:
            return match.cell
        same = pools[match.cell.block.keys].near(match.cell.value, 1e-9 * abs(match.cell.value), 4)
        return min(same, key=lambda cell: cell.quantity.name.count("."), default=None)

    cover: _Cover = {}
    for tie in ties:
        telling = [match for match in tie.matches if _is_telling(match)]
        # A statement is of one analysis, so a part of it is no use.
        if telling and len(cells := list(takewhile(bool, map(cell_of, telling)))) == len(telling):
            cover[tie] = {match: cell for match, cell in zip(telling, cells, strict=True) if cell}
    return cover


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
    if plan.method == "t-test" or plan.covariates or "post_hoc" in plan.options:
        return bool(own)
    # A t in a sentence is a t test's, though a larger analysis may have it too.
    compared = {tie for tie, cell in own if cell.quantity.distribution == "t" and not tie.in_table}
    return any(tie not in compared for tie, _ in own)


def _bits(cover: _Cover, pools: _Pools) -> float:
    """Each statement pays for its choice among the analysis's values. A repeated one adds nothing."""
    seen: set[str] = set()
    total = 0.0
    for tie, cells in cover.items():
        fresh = [
            m
            for m in cells
            if m.cell.identity not in seen and (m.bits > 0 or m.cell.quantity.role != "interval")
        ]
        seen.update(match.cell.identity for match in fresh)
        if fresh:
            first = max(fresh, key=lambda match: match.bits)
            # A title overrules the digits only where they are another result's.
            bits = first.number.bits if tie.by_name else joint_bits(fresh)
            total += max(bits - math.log2(_rivals(first, tie, pools) + 2), 0)
    return total


def _rivals(match: Match, tie: Tie, pools: _Pools) -> int:
    """The analysis's values of the same kind and order of size, and with the same df if those are printed."""
    pool, size = pools[match.cell.block.keys if match.firm else frozenset([ANY])], abs(match.cell.value)
    count = pool.count(size / 2, size * 2)
    printed = [each for each in tie.matches if each.cell.quantity.kind == "df"]
    if match.cell.quantity.df and printed and all(each.agrees for each in printed) and count > 2:
        alike = (cell for cell in pool.near(1.25 * size, 0.75 * size, 100) if _df(cell) == _df(match.cell))
        return len({cell.identity for cell in alike})
    return count


def _df(cell: Cell) -> list[float]:
    return [df.value for k in range(len(cell.quantity.df)) if (df := degrees_of_freedom(cell, k))]
