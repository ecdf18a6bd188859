"""What follows from the rows being known to few digits, found by moving them and computing again.

The moves are seeded, so that a verdict is the same on every run.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import islice

import numpy as np
from scipy import special

from ..._core.arrays import Floats
from ..._core.text import number
from ..._data.dataset import TableDataset
from ..check import Check, Ruling
from ..computation import Computation
from .search import Search
from .target import Target

# More rows than this are not printed in a publication.
MAX_ROWS = 1_000

_TINY = 1e-8
_NOISE = 1e-12
_MAX_DECIMALS = 6
_DRAWS = 32
_FIRST_DRAWS = 2
_MAX_JOINT = 8
_SPREADS = 3.5
_LEVEL = 0.001
_ODDS = 5
_OUTNUMBERING = 4
_REASON = "Rows that are rounded to their printed digits allow"


def zeros(checks: Sequence[Check], computation: Computation) -> list[Check]:
    """Those in which both numbers are smaller than what the last bits of the data make of the value."""
    tiny = [
        check
        for check in checks
        if check.ruling is None
        and check.value.is_finite()
        and check.claim.quantity.role != "p_value"
        and check.claim.printed.relation == "="
        and max(check.value.copy_abs(), check.claim.printed.value.copy_abs()) < _TINY
    ]
    if not tiny:
        return []
    rng, targets = np.random.default_rng(0), [Target(check, computation.result) for check in tiny]

    def jittered(values: Floats) -> Floats:
        return values + _NOISE * np.nanstd(values) * rng.normal(size=values.shape)

    noise = np.max([np.abs(_changes(targets, computation.with_numbers(jittered))) for _ in range(3)], axis=0)
    return [
        t.check for t, size in zip(targets, noise, strict=True) if abs(t.printed) + abs(t.computed) <= size
    ]


def rounded_rows(search: Search, wrong: Collection[Target]) -> dict[Target, Ruling]:
    """The wrong numbers that an author would get from rows with more digits than are listed.

    Nearly any small error is within reach of such rows, so they excuse nothing. They are named as the cause
    only for several numbers whose gaps are of the size and pattern that they give, and that far outnumber
    those which speak against them. With less evidence a ruling has no cause, and mentions the possibility.
    """
    tables = [each for each in search.computation.datasets.values() if isinstance(each, TableDataset)]
    suspects = list({t.identity: t for t in wrong if t.is_point and not t.exact}.values())
    if (
        not suspects
        or search.result.standard_errors
        or search.result.digits < 5
        or any(each.table.size > MAX_ROWS for each in tables)
    ):
        return {}
    witnesses = list({t.identity: t for t in search.targets if t.agrees and t.is_point}.values())
    targets = [*suspects, *witnesses]
    gaps = np.array([t.printed - t.computed for t in targets])
    units = np.array([t.unit for t in targets])
    is_suspect = np.arange(len(targets)) < len(suspects)
    draws, changes = _draws(search.computation, targets), np.empty((0, len(targets)))
    # Two draws are enough to rule out most errors, with room for the spread that so few leave unseen.
    for count, room in ((_FIRST_DRAWS, 4), (_DRAWS - _FIRST_DRAWS, 1)):
        changes = np.vstack([changes, *islice(draws, count)])
        spread = np.sqrt(np.mean(changes**2, axis=0))
        allowed = is_suspect & (spread > 0) & (np.abs(gaps) <= room * _SPREADS * spread + units / 2)
        denying = ~is_suspect & (spread > room * units) | is_suspect & ~allowed & (spread > 0)
        if allowed.sum() <= denying.sum():
            return {}
    some = np.flatnonzero(allowed)[:_MAX_JOINT]
    fit, odds = _weighed(changes[:, some], gaps[some], units[some])
    if fit < _LEVEL:
        return {}
    spreads = {targets[i].identity: spread[i] for i in np.flatnonzero(allowed)}
    is_named = len(spreads) > 1 and odds >= _ODDS and allowed.sum() > _OUTNUMBERING * denying.sum()
    return {t: _ruling(t, spreads[t.identity], is_named) for t in wrong if t.identity in spreads}


def _draws(computation: Computation, targets: Sequence[Target]) -> Iterator[Floats]:
    rng = np.random.default_rng(0)

    def unrounded(values: Floats) -> Floats:
        """Whole numbers may be counts or codes, and are taken as exact."""
        fitting = (
            d for d in range(_MAX_DECIMALS + 1) if np.array_equal(values.round(d), values, equal_nan=True)
        )
        decimals = next(fitting, 0)
        return values + rng.uniform(-0.5, 0.5, values.shape) * 10.0**-decimals if decimals else values

    while True:
        yield _changes(targets, computation.with_numbers(unrounded))


def _changes(targets: Sequence[Target], other: Computation | None) -> Floats:
    values = [t.of(other.result.values.get(t.cell.name)) if other else None for t in targets]
    changes = [0.0 if value is None else value - t.computed for t, value in zip(targets, values, strict=True)]
    return np.nan_to_num(changes, posinf=0, neginf=0)


def _weighed(changes: Floats, gaps: Floats, units: Floats) -> tuple[float, float]:
    """How well the gaps pass for one more draw, as the p-value of Hotelling's test, and the odds on that.

    The test rejects a T² and an F that err in opposite ways. The odds are against unrelated errors, whose
    sizes are spread evenly over three powers of ten, and so are low for gaps far smaller than the draws.
    """
    draws, size = changes.shape
    scale = np.abs(changes).max(axis=0)
    changes, gaps, units = changes / scale, gaps / scale, units / scale
    cov = changes.T @ changes / draws + np.diag(units**2 / 12 + 1e-12)
    distance2 = gaps @ np.linalg.solve(cov, gaps)
    fit = special.fdtrc(size, draws - size + 1, distance2 * (draws - size + 1) / (draws * size))
    log_density = -(distance2 + np.linalg.slogdet(2 * np.pi * cov)[1]) / 2
    return float(fit), float(np.exp(log_density + np.log(2 * np.log(1000) * np.abs(gaps)).sum()))


def _ruling(target: Target, spread: float, is_named: bool) -> Ruling:
    size = f"more digits in the data would move it by about {number(spread, 2)}"
    if not is_named:
        return Ruling(
            "differs", None, f"{_REASON} this value, as {size}; but there is too little evidence of it."
        )
    explanation = f"{_REASON} this value: it is {number(target.gap, 2)} from the computed one, and {size}."
    reason = f"{_REASON} these values, so the author's data may have had more digits."
    return Ruling("differs", "rounded_rows", explanation, reason=reason)
