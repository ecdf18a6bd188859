"""Checks under the definitions of the program that printed the numbers.

A number is right if it follows the spec's own definitions, or any convention of its program. One that
follows none is judged against the definitions that fit its group best.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from .._declare.view import View
from .check import Check, Ruling, check_claims
from .claims import Claim, Group
from .computation import Computation
from .conventions import Convention, conventions
from .reference import Reference


class Definitions:
    """The ways in which an analysis may be defined. None is computed before it is needed."""

    def __init__(self, plain: Computation) -> None:
        self.plain = plain
        self.following: Callable[[Convention], Computation | None] = cache(self._following)

    @cached_property
    def _offered(self) -> list[Convention]:
        return conventions(self.plain.method, self.plain.job, self.plain.result)

    def _following(self, convention: Convention) -> Computation | None:
        result = convention.result
        return None if result is None else replace(self.plain, result=result, convention=convention.name)

    def of(self, group: Group) -> Iterator[Computation]:
        """Those that the numbers of this group may follow, the spec's own first."""
        software = group.software or self.plain.job.common.software
        found = [self.plain]
        yield self.plain
        offered = [each for each in self._offered if software in each.programs] if software else []
        if tied := group.convention:
            offered = [tied, *(each for each in offered if each.name != tied.name)]
        for convention in offered:
            if computation := self.following(convention):
                found.append(computation)
                yield computation
        if software == "stata":
            yield from filter(None, (each.in_single_precision for each in found))


class Checked:
    """``checks`` has each claim's check, and ``judges`` the computation that it was made against."""

    def __init__(self, claims: Sequence[Claim], definitions: Definitions) -> None:
        self._definitions = definitions
        self._groups: defaultdict[Group, list[Claim]] = defaultdict(list)
        for claim in claims:
            self._groups[claim.group].append(claim)
        self._trial: Callable[[Group, Computation], dict[Claim, Check]] = cache(self._try)
        self.checks: dict[Claim, Check] = {}
        self.judges: dict[Claim, Computation] = {}
        for group in self._groups:
            self._settle(group)

    def doubtful(self) -> Iterator[tuple[Computation, list[Check]]]:
        """Each computation that some numbers do not agree with: their checks, and those that do agree."""
        judges = (self.judges[claim] for claim, check in self.checks.items() if not _agrees(check))
        for judge in dict.fromkeys(judges):
            tried = (pair for group in self._groups for pair in self._trial(group, judge).items())
            yield judge, [check for claim, check in tried if _agrees(check) or check is self.checks[claim]]

    def _try(self, group: Group, computation: Computation) -> dict[Claim, Check]:
        source = self._definitions.following(group.convention) if group.convention else None
        found = {
            claim: moved
            for claim in self._groups[group]
            if (moved := _located(claim, computation.view, source.view if source else None))
        }
        return dict(zip(found, check_claims(list(found.values()), computation.result), strict=True))

    def _settle(self, group: Group) -> None:
        trials: dict[Computation, dict[Claim, Check]] = {}
        pending = set(self._groups[group])
        for computation in self._definitions.of(group):
            trials[computation] = checks = self._trial(group, computation)
            pending -= {claim for claim, check in checks.items() if _agrees(check)}
            if not pending:
                break
        ranked = sorted(trials, key=lambda each: _misfit(trials[each])) if len(trials) > 1 else list(trials)
        plain = self._definitions.plain
        for claim in self._groups[group]:
            having = [each for each in ranked if claim in trials[each]]
            fitting = [each for each in having if _agrees(trials[each][claim])]
            judge = plain if plain in fitting else (fitting or having)[0]
            check = trials[judge][claim]
            self.judges[claim] = judge
            self.checks[claim] = (
                replace(check, ruling=_convention(judge)) if fitting and judge.name else check
            )


def _agrees(check: Check) -> bool:
    return check.ruling is not None and check.ruling.verdict == "agrees"


def _misfit(checks: dict[Claim, Check]) -> tuple[int, float]:
    """Fewer agreeing numbers, and then larger relative gaps in the others."""
    pairs = [
        (float(check.value), float(check.claim.printed.value))
        for check in checks.values()
        if not _agrees(check) and check.value.is_finite()
    ]
    gaps = np.nansum([abs(a - b) / (abs(a) + abs(b) or 1) for a, b in pairs])
    return -sum(map(_agrees, checks.values())), round(float(gaps), 5)


def _convention(computation: Computation) -> Ruling:
    reason = f"A convention, and no mistake: {computation.name}."
    return Ruling("agrees", "convention", reason, reason=reason)


def _located(claim: Claim, view: View, source: View | None) -> Claim | None:
    """The claim on the same cell of another result, where another baseline may have moved or dropped it.

    A position that was named keeps its name, as do all in a claim that was tied to the view ``source``.
    """
    name, index = claim.cell.name, list(claim.cell.index)
    if name not in view.result:
        return None
    if not index:
        return claim if claim.quantity.role == "rows" or not np.ndim(view[name]) else None
    shape = np.shape(view[name])
    if len(shape) != len(index):
        return None
    for dimension, axis in enumerate(claim.quantity.axes[: len(index)]):
        labels = view.result.axes.get(axis, ())
        tied = source.result.axes.get(axis, ()) if source else ()
        label = tied[index[dimension]] if index[dimension] < len(tied) else claim.named.get(dimension)
        if label is None or len(labels) != shape[dimension]:
            continue
        if index[dimension] >= len(labels) or labels[index[dimension]] != label:
            if label not in labels:
                return None
            index[dimension] = labels.index(label)
    if any(position >= size for position, size in zip(index, shape, strict=True)):
        return None
    return claim if tuple(index) == claim.cell.index else replace(claim, cell=Reference(name, tuple(index)))
