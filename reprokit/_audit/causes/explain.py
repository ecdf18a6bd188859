"""The order of the search: harmless causes first, then mistakes, and last the bare size of the gap."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..._core.text import listed, number
from ..check import ZERO, Check, Ruling
from ..computation import Computation
from . import rounding, rows
from .decision import changes_decision
from .diagnosis import Diagnosis, Match
from .following import Following
from .habits import Habits
from .inputs import RoundedInputs
from .search import Search
from .substitutes import Substitutes
from .target import Target

_NO_CAUSE = Ruling("differs")


def explain(checks: Sequence[Check], computation: Computation) -> dict[Check, Ruling]:
    """The ruling on each check that does not agree."""
    # Overflow and invalid values are to be expected of wrong numbers, and simply fail to match.
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        zeros = dict.fromkeys(rows.zeros(checks, computation), ZERO)
        search = Search([check for check in checks if check not in zeros], computation)
        limits = {t: r for t in search.targets if (r := t.check.ruling) and r.verdict != "agrees"}
        # Before the search, so that its budget cannot run out on the question that matters most.
        decisive = {t for t in (*search.suspects, *limits) if changes_decision(search, t)}
        rulings = _Explainer(search, limits).rulings()
    return zeros | {t.check: replace(each, changes_decision=t in decisive) for t, each in rulings.items()}


class _Explainer:
    def __init__(self, search: Search, limits: dict[Target, Ruling]) -> None:
        self.search = search
        self.limits = limits
        # A step has more steps upstream than any that it reads, so its inputs are ruled on before it is.
        self.suspects = sorted(search.suspects, key=lambda t: len(search.upstream(t.claim.cell.name)))
        self.habits = Habits(search)
        self.inputs = RoundedInputs(search)
        self.diagnosis = Diagnosis(search)
        self.matches: dict[Target, Match] = {}

    def rulings(self) -> dict[Target, Ruling]:
        """Numbers without a cause speak against a habit, but are known last. So it may start over."""
        while True:
            rulings = self._round()
            if not self.habits.are_overturned_by(t for t in self.suspects if rulings[t] is _NO_CAUSE):
                break
        firm = {target for target, match in self.matches.items() if match.is_firm}
        if any(ruling is _NO_CAUSE for ruling in rulings.values()):
            wrong = [t for t in self.suspects if rulings[t].verdict == "differs" and t not in firm]
            for target, ruling in rows.rounded_rows(self.search, wrong).items():
                if ruling.cause or rulings[target] is _NO_CAUSE:
                    rulings[target] = ruling
        return {t: each if each.cause else self._unexplained(t, each) for t, each in rulings.items()}

    def _round(self) -> dict[Target, Ruling]:
        rulings = dict(self.limits)
        substitutes = Substitutes(self.search, rulings)
        copying = rounding.Copying(self.search, self.habits)
        causes: list[Callable[[Target], Ruling | None]] = [
            copying.truncation,
            rounding.Intermediates(self.search, substitutes, self.habits),
        ]
        if rounding.shows_rounding_up(self.search.targets):
            causes.reverse()
        causes += [copying.double_rounding, rounding.lower_tail, self.inputs]
        for target in filter(_may_be_rounded, self.suspects):
            if ruling := next(filter(None, (cause(target) for cause in causes)), None):
                rulings[target] = ruling
        wrong = [target for target in self.suspects if target not in rulings]
        self.matches = self.diagnosis.matches(wrong, [t for t in self.suspects if t in rulings])
        following = Following(self.search, substitutes)
        for target in self.suspects:
            if target in self.matches or target not in rulings:
                rulings[target] = self._trace(target, following, rulings)
        return rulings

    def _trace(self, target: Target, following: Following, rulings: dict[Target, Ruling]) -> Ruling:
        """A number that follows from a wrong one keeps a cause of its own only if the two share it."""
        own = self.diagnosis.ruling(target, self.matches[target]) if target in self.matches else _NO_CAUSE
        followed = following(target)
        if followed is None:
            return own
        source, ruling = followed
        follows_from = rulings[source].follows_from or source.claim.label
        shared = own.cause is not None and own.cause == rulings[source].cause
        return replace(own if shared else ruling, follows_from=follows_from)

    def _unexplained(self, target: Target, ruling: Ruling) -> Ruling:
        exhausted = self.search.exhausted
        opening = "The search for a cause reached its limit." if exhausted else "No cause was found."
        sentences = [opening, _gap(target), self.habits.doubts.get(target) or ruling.explanation]
        return Ruling("differs", None, " ".join(filter(None, sentences)))


def _may_be_rounded(target: Target) -> bool:
    return target.numeric and not target.exact and math.isfinite(target.gap)


def _gap(target: Target) -> str:
    claim, shown = target.claim, target.show(target.check.value) if target.numeric else target.check.shown
    if isinstance(claim.stated, frozenset):
        computed = set(target.check.computed)
        sides = {
            "Printed but not computed": claim.stated - computed,
            "Computed but not printed": computed - claim.stated,
        }
        return " ".join(
            f"{side}: {listed(map(claim.row_name, sorted(found)))}." for side, found in sides.items() if found
        )
    if target.numeric and not target.is_point:
        return f"The computed value, {shown}, does not meet the bound."
    if not target.numeric or target.logarithmic or not 0 < target.gap < math.inf:
        return f"The computed value is {shown}."
    side = "above" if target.printed > target.computed else "below"
    share = target.gap / abs(target.computed) if target.computed else math.inf
    percent = f" ({number(100 * share, 2)}%)" if share < 10 and not target.exact else ""
    return f"The printed value is {number(target.gap, 3)}{percent} {side} the computed one."
