"""The preparations worth a screen: a table as it is, and those one step beyond one that was tried."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice

import numpy as np

from ..._audit.conventions import quietly
from ..._data.groups import joint_codes
from ..._data.steps import Filter, Wide
from ..names import SURELY_NAMED
from . import rows, trials
from .answers import as_numbers
from .compounds import as_factors
from .preparation import Choice, Preparation, Source
from .stated import Rule

Choices = tuple[Choice, ...]

_MOST_STEPS = 4


def first_choices(source: Source) -> Choices:
    """Answers in words are numbered, and compound levels parted, before all else: that loses nothing."""
    steps = (
        ()
        if source.offer.dataset.streamed
        else (each(source.offer.table) for each in (as_numbers, as_factors))
    )
    return tuple(Choice(step, 0) for step in steps if step and Preparation.of(source, [Choice(step, 0)]))


def stated_exclusions(
    source: Source, first: Choices, sizes: Mapping[int, int], rules: Sequence[Rule]
) -> Iterator[Choices]:
    """Where the document tells of an exclusion, the flags that leave as many participants as it has."""
    preparation = Preparation.of(source, first) if rules and not source.offer.dataset.streamed else None
    if preparation is None:
        return
    table = preparation.table
    units = [unit for unit, price in trials.units(preparation, sizes) if price <= 1]
    people = np.arange(table.size)
    if units:
        people = joint_codes([table.columns[name].factor().codes for name in units[0]])[0]
    for flag in rows.flags(preparation.parts):
        assert isinstance(flag.step, Filter)
        kept = quietly(partial(flag.step.kept, table))
        if (
            kept is not None
            and len(left := np.unique(people[kept])) in sizes
            and not np.isin(people[~kept], left).any()
        ):
            yield (*first, Choice(flag.step, 0, stated=True))


def further(preparation: Preparation, sizes: Mapping[int, int], rules: Sequence[Rule]) -> Iterator[Choices]:
    """``sizes`` are the numbers of cases behind the results that nothing explains yet."""
    done, parts = preparation.choices, preparation.parts
    if sum(each.cost > 0 for each in done) >= _MOST_STEPS or preparation.source.offer.dataset.streamed:
        return
    at = next((k for k, each in enumerate(done) if isinstance(each.step, Wide)), None)
    if at is not None:
        yield from _other_trials(preparation, at, sizes, rules)
    elif units := trials.units(preparation, sizes):
        usable = [(), *((each,) for each in islice(rows.flags(parts), 2) if not any(c.cost for c in done))]
        for unit, price in units:
            yield from (
                (*done, *kept, each) for each in trials.summaries(preparation, unit, price) for kept in usable
            )
    chosen = [*rows.flags(parts), *rows.complete(parts, sizes)]
    chosen += rows.by_levels(parts, None if at is None and units else sizes)
    if at is not None or not units:
        chosen += rows.by_rules(parts, rules)
    if (at is not None or not units) and not any(
        isinstance(each.step, Filter) and each.cost > 4 for each in done[at or 0 :]
    ):
        for k, surplus in enumerate(rows.surpluses(preparation, sizes, bool(rules))):
            chosen += (
                each._replace(cost=each.cost + k) for each in rows.to_fit(preparation, surplus, bool(rules))
            )
    yield from ((*done, each) for each in chosen)


def _other_trials(
    preparation: Preparation, at: int, sizes: Mapping[int, int], rules: Sequence[Rule]
) -> Iterator[Choices]:
    """The same summary of fewer trials, by medians, or for items in place of participants."""
    before, summary, after = preparation.choices[:at], preparation.choices[at], preparation.choices[at + 1 :]
    long, step = preparation.source.trials(before), summary.step
    assert isinstance(step, Wide)
    if long is None or step.summarise is None:
        return
    if (medians := trials.by_medians(summary)) and preparation.source.stated.says("median"):
        yield (*before, medians, *after)
    for unit, price in trials.units(long, sizes):
        if unit != step.id:
            others = trials.summaries(long, unit, price / 2)
            yield from ((*before, each) for each in others if getattr(each.step, "by", None) == step.by)
    groups = list(dict.fromkeys([step.id, (*step.id, *step.by), ()]))
    for each in (
        *rows.flags(long.parts),
        *rows.by_rules(long.parts, rules, groups),
        *rows.by_levels(long.parts, None),
    ):
        yield (*before, each, summary, *after)


def by_conditions(preparation: Preparation, mentioned: Mapping[str, float]) -> Choices | None:
    """The same trials summarised under the conditions that some words name, if those are others."""
    done = preparation.choices
    at = next((k for k, each in enumerate(done) if isinstance(each.step, Wide)), None)
    long = None if at is None else preparation.source.trials(done[:at])
    if at is None or long is None or not isinstance(step := done[at].step, Wide):
        return None
    summaries = {
        frozenset(each.step.by): each
        for each in trials.summaries(long, step.id, 0)
        if isinstance(each.step, Wide)
    }
    named = frozenset(name for by in summaries for name in by if mentioned.get(name, 0) > SURELY_NAMED - 0.1)
    if named <= set(step.by) or named not in summaries:
        return None
    return (*done[:at], summaries[named], *done[at + 1 :])
