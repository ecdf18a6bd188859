"""Whether each claim agrees with the result. Why one does not is left to ``causes``."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from .._core.text import number
from .._spec.numbers import Printed
from ..stats._result import Result
from .claims import Claim
from .compare import EXACT, agrees, decimal_of, show
from .finding import Verdict
from .reference import Reference

# A spec may print dozens of simulated numbers. At four standard errors a false alarm stays rare.
STANDARD_ERRORS = 4
# The error of a few operations in doubles, which is all that separates a computed value from a tie.
TIE = Decimal("1e-14")
# Doubt about earlier digits than these is a limit of the check, which a strict audit must not pass over.
_IMMATERIAL = Decimal("1e-9")
# What a program leaves of a zero, relative to the largest number that it computes along with it.
_NOISE = 1e-12
_LARGEST_NOISE = 1e-6


@dataclass(frozen=True)
class Ruling:
    """``reason`` words the cause without this number's figures, so that it can be said once for many."""

    verdict: Verdict
    cause: str | None = None
    explanation: str | None = None
    follows_from: str | None = None
    changes_decision: bool = False
    reason: str | None = None


AGREES = Ruling("agrees")
_IS_ZERO = "The value is zero to working precision, and the printed digits are rounding error."
ZERO = Ruling("agrees", "precision", _IS_ZERO, reason=_IS_ZERO)


@dataclass(frozen=True, eq=False)
class Check:
    """A claim beside its computed value. ``ruling`` is None until the cause of a gap has been sought.

    ``sign`` is −1 in an eigenvector that is printed the other way round; the value carries it already.
    """

    claim: Claim
    computed: Any
    shown: str
    ruling: Ruling | None
    value: Decimal = Decimal("NaN")
    sign: int = 1


def check_claims(claims: Sequence[Claim], result: Result) -> list[Check]:
    signs = _signs(claims, result)
    return [
        _check_number(claim, result, signs.get(claim, 1))
        if isinstance(claim.stated, Printed)
        else _check_statement(claim, result)
        for claim in claims
    ]


def is_exact(claim: Claim, computed: Any) -> bool:
    """A count has no rounding to allow for, unless it is fractional, as approximate df are."""
    return claim.quantity.role == "count" and float(computed).is_integer()


def logarithm_of(claim: Claim, result: Result) -> Reference | None:
    name = claim.quantity.logarithm
    return Reference(name, claim.cell.index) if name and name in result else None


def as_stated(claim: Claim, value: Any) -> bool | frozenset[int] | str:
    """A computed decision, list of rows or text, in the form in which a claim states one."""
    if claim.quantity.role == "rows":
        return frozenset(np.asarray(value, dtype=int).ravel().tolist())
    return bool(value) if claim.quantity.role == "decision" else str(value)


def _check_statement(claim: Claim, result: Result) -> Check:
    computed = as_stated(claim, claim.cell.value(result))
    if isinstance(computed, frozenset):
        rows = sorted(computed)
        shown = ", ".join(map(claim.row_name, rows[:20])) + (", …" if len(rows) > 20 else "")
        return Check(claim, rows, shown or "none", AGREES if computed == claim.stated else None)
    same = str(computed).casefold() == str(claim.stated).casefold()
    shown = str(computed).lower() if isinstance(computed, bool) else computed
    return Check(claim, computed, shown, AGREES if same else None)


def _check_number(claim: Claim, result: Result, sign: int) -> Check:
    computed, printed = claim.cell.value(result), claim.printed
    computed = float("nan") if computed is None else sign * computed
    logarithm = logarithm_of(claim, result)
    value = decimal_of(computed, logarithm.value(result) if logarithm else None)
    if is_exact(claim, computed):
        same = value == printed.value if printed.relation == "=" else agrees(printed, value)
        return Check(claim, computed, f"{computed:.0f}", AGREES if same else None, value)
    slack = EXACT.multiply(value.copy_abs(), TIE) if value.is_finite() and printed.relation == "=" else 0
    ruling = AGREES if agrees(printed, value, Decimal(slack)) else None
    if ruling is None and value.is_finite() and claim.quantity.role != "setting":
        ruling = (
            _zero_beside_others(claim, result, value)
            or _beyond_precision(claim, result, value)
            or _within_simulation(claim, result, value)
        )
    return Check(claim, computed, show(value, printed), ruling, value, sign)


def _zero_beside_others(claim: Claim, result: Result, value: Decimal) -> Ruling | None:
    """A zero among eigenvalues, say, comes out of other programs as rounding error in the largest.

    Small values of mixed units are no zeros, so the computed one must be exactly 0.
    """
    if value or claim.printed.relation != "=" or claim.quantity.role == "p_value":
        return None
    sizes = np.abs(np.asarray(result[claim.cell.name], dtype=float))
    largest = sizes[np.isfinite(sizes)].max(initial=0.0)
    return ZERO if claim.printed.value.copy_abs() <= Decimal(min(_NOISE * largest, _LARGEST_NOISE)) else None


def _beyond_precision(claim: Claim, result: Result, value: Decimal) -> Ruling | None:
    scale = _scale(claim, result, value)
    digits = result.better_digits.get(claim.cell.name, result.digits)
    doubt = EXACT.multiply(scale, Decimal(10.0**-digits))
    if not agrees(claim.printed, value, doubt):
        return None
    immaterial = agrees(claim.printed, value, EXACT.multiply(scale, _IMMATERIAL))
    reason = (
        f"The computation is good to about {digits:.0f} significant digits, and the printed value "
        "departs from it only beyond them. Its last digits were not checked."
    )
    return Ruling("agrees" if immaterial else "rounding", "precision", reason, reason=reason)


def _scale(claim: Claim, result: Result, value: Decimal) -> Decimal:
    """What the rounding error of a cell is relative to, which is not the cell itself if terms cancel."""
    quantity, index, size = claim.quantity, claim.cell.index, value.copy_abs()
    whole = np.asarray(result[quantity.name])
    if quantity.role == "p_value":
        return EXACT.multiply(size, max(1, -2 * value.adjusted()))
    if quantity.symmetric and len(index) == 2:
        others = np.sqrt(np.abs(np.diag(whole)[list(index)])).prod()
    elif quantity.role == "interval" and index:
        others = np.abs(whole[index[:-1]]).max()
    else:
        others = 1.0 if quantity.sign_free else 0.0
    return max(size, Decimal(float(others))) if np.isfinite(others) else size


def _within_simulation(claim: Claim, result: Result, value: Decimal) -> Ruling | None:
    name = claim.cell.name
    if name not in result.standard_errors:
        return None
    error = float(np.broadcast_to(result.standard_errors[name], np.shape(result[name]))[claim.cell.index])
    if not (0 < error < np.inf and agrees(claim.printed, value, Decimal(STANDARD_ERRORS * error))):
        return None
    return Ruling(
        "agrees",
        "simulation",
        f"The computed value is simulated, with standard error {number(error, 2)}. The printed one is "
        f"within {STANDARD_ERRORS} standard errors of it, and cannot be checked more closely.",
    )


def _signs(claims: Sequence[Claim], result: Result) -> dict[Claim, int]:
    """One sign for each sign-free column of each group: the one under which more of its cells agree."""
    columns: defaultdict[object, list[Claim]] = defaultdict(list)
    for claim in claims:
        if claim.quantity.sign_free:
            columns[claim.group, claim.cell.name, claim.cell.index[1:]].append(claim)
    signs: dict[Claim, int] = {}
    for column in columns.values():
        flipped = _misfit(column, result, -1) < _misfit(column, result, 1)
        signs |= dict.fromkeys(column, -1 if flipped else 1)
    return signs


def _misfit(column: Sequence[Claim], result: Result, sign: int) -> tuple[int, float]:
    pairs = [(claim.printed, sign * claim.cell.value(result)) for claim in column]
    return (
        sum(not agrees(printed, decimal_of(value)) for printed, value in pairs),
        sum(abs(float(printed.value) - value) for printed, value in pairs),
    )
