"""The order of the search: harmless causes first, then mistakes, and last the bare size of the gap."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._core.text import listed, number
from ..._declare.job import Job
from ..._declare.method import Method
from ...stats._result import Result
from ..check import Check, Ruling
from . import rounding
from .decision import changes_decision
from .diagnosis import Diagnosis, Match
from .following import Following
from .inputs import RoundedInputs
from .search import Search
from .substitutes import Substitutes
from .target import Target


def explain(
    checks: Sequence[Check], method: Method[Any], job: Job[Any], result: Result
) -> dict[Check, Ruling]:
    """The ruling on each check that does not agree."""
    # Overflow and invalid values are to be expected of wrong numbers, and simply fail to match.
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        search = Search(checks, method.view(result))
        rulings = {
            t: t.check.ruling for t in search.targets if t.check.ruling and t.check.ruling.verdict != "agrees"
        }
        substitutes = Substitutes(search, rulings)
        # Before the search, so that its budget cannot run out on the question that matters most.
        decisive = {t for t in (*search.suspects, *rulings) if changes_decision(search, substitutes, t)}
        _rule(search, substitutes, rulings, method, job)
    return {t.check: replace(ruling, changes_decision=t in decisive) for t, ruling in rulings.items()}


def _rule(
    search: Search,
    substitutes: Substitutes,
    rulings: dict[Target, Ruling],
    method: Method[Any],
    job: Job[Any],
) -> None:
    # A step has more steps upstream than any that it reads, so its inputs are ruled on before it is.
    suspects = sorted(search.suspects, key=lambda target: len(search.upstream(target.claim.cell.name)))
    intermediates = rounding.Intermediates(search, substitutes)
    causes: list[Callable[[Target], Ruling | None]] = [rounding.truncation, intermediates]
    if rounding.shows_rounding_up(search.targets):
        causes.reverse()
    causes += [rounding.double_rounding, rounding.lower_tail, RoundedInputs(search, method, job)]
    for target in filter(_may_be_rounded, suspects):
        if ruling := next(filter(None, (cause(target) for cause in causes)), None):
            rulings[target] = ruling
    wrong = [target for target in suspects if target not in rulings]
    if not wrong:
        return
    diagnosis = Diagnosis(search, method, job, wrong)
    matches = {target: match for target in wrong if (match := diagnosis.best(target))}
    matches |= _overruled(diagnosis, matches, [target for target in suspects if target in rulings])
    following = Following(search, substitutes)
    for target in suspects:
        if target in matches or target not in rulings:
            ruling = _trace(target, matches, following, rulings)
            rulings[target] = ruling or _unexplained(search, target, intermediates.doubts.get(target))


def _may_be_rounded(target: Target) -> bool:
    return target.numeric and not target.exact and math.isfinite(target.gap)


def _overruled(
    diagnosis: Diagnosis, matches: dict[Target, Match], excused: Sequence[Target]
) -> dict[Target, Match]:
    """A mistake that other numbers establish also accounts for those that it moved only a little."""
    found: dict[Target, Match] = {}
    for mistake in {match.mistake.key: match.mistake for match in matches.values()}.values():
        for target in excused if mistake.scenario else ():
            if diagnosis.is_established(mistake, target) and target.fits(value := mistake.value(target)):
                found.setdefault(target, Match(mistake, value, 1))
    return found


def _trace(
    target: Target, matches: dict[Target, Match], following: Following, rulings: dict[Target, Ruling]
) -> Ruling | None:
    """A number that follows from a wrong one keeps a cause of its own only if the two share it."""
    own = matches[target].ruling(target) if target in matches else None
    followed = following(target)
    if followed is None:
        return own
    source, ruling = followed
    follows_from = rulings[source].follows_from or source.claim.label
    shared = own is not None and own.cause == rulings[source].cause
    return replace(own if own and shared else ruling, follows_from=follows_from)


def _unexplained(search: Search, target: Target, doubt: str | None) -> Ruling:
    opening = "The search for a cause reached its limit." if search.exhausted else "No cause was found."
    return Ruling("differs", None, " ".join(filter(None, [opening, _gap(target), doubt])))


def _gap(target: Target) -> str:
    claim, shown = target.claim, target.show(target.check.value) if target.numeric else target.check.shown
    if isinstance(claim.stated, frozenset):
        computed = set(target.check.computed)
        sides = {
            "Printed but not computed": claim.stated - computed,
            "Computed but not printed": computed - claim.stated,
        }
        return " ".join(f"{side}: {listed(sorted(rows))}." for side, rows in sides.items() if rows)
    if target.numeric and not target.is_point:
        return f"The computed value, {shown}, does not meet the bound."
    if not target.numeric or target.logarithmic or not 0 < target.gap < math.inf:
        return f"The computed value is {shown}."
    side = "above" if target.printed > target.computed else "below"
    share = target.gap / abs(target.computed) if target.computed else math.inf
    percent = f" ({number(100 * share, 2)}%)" if share < 10 and not target.exact else ""
    return f"The printed value is {number(target.gap, 3)}{percent} {side} the computed one."
