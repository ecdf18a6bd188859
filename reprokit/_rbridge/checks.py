"""Our values beside R's, and the rule by which they agree."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from .._core.arrays import EPSILON, Floats
from .._core.text import counted
from .._declare.quantity import Quantity

Status: TypeAlias = Literal["agrees", "differs", "known difference", "not checked"]

# A cell that R can give to fewer digits than this is left out, as agreement would show nothing.
LEAST_DIGITS = 3
TOO_ROUGH = "R cannot give it precisely enough here."
_UNDERFLOW = 1e-300


@dataclass(frozen=True)
class Check:
    """One quantity against one R function.

    Of a vector or matrix, ``ours`` and ``theirs`` are the worst cell, and ``cell`` is its place, such as
    "[1, 2]". ``independent`` is false where R only works through a formula of ours. ``digits`` counts
    the significant digits that agree, up to 15.

    A check with a ``data_set`` is of its ``reading`` or ``steps``, and ``analysis`` is the first to use it.
    """

    analysis: str
    quantity: str
    status: Status = "not checked"
    ours: float | None = None
    theirs: float | None = None
    cell: str = ""
    function: str = ""
    package: str = ""
    version: str = ""
    independent: bool = False
    digits: int | None = None
    note: str = ""
    data_set: str = ""


@dataclass(frozen=True)
class Counts:
    """Checks of quantities by their status. Those that agree are ``independent`` or by our ``formulas``."""

    independent: int
    formulas: int
    known: int
    differ: int
    unchecked: int

    @classmethod
    def of(cls, checks: Iterable[Check]) -> Counts:
        checks = [check for check in checks if not check.data_set]
        statuses = Counter(check.status for check in checks)
        independent = sum(check.independent for check in checks if check.status == "agrees")
        others = (statuses["known difference"], statuses["differs"], statuses["not checked"])
        return cls(independent, statuses["agrees"] - independent, *others)


@dataclass(frozen=True)
class Verification:
    """``r_version`` is None if R did not start."""

    checks: tuple[Check, ...]
    r_version: str | None

    @property
    def exit_status(self) -> int:
        if any(check.status == "differs" for check in self.checks):
            return 1
        return 0 if any(check.status == "agrees" and not check.data_set for check in self.checks) else 3

    def to_dict(self) -> dict[str, Any]:
        checks = [{key: _finite(value) for key, value in asdict(check).items()} for check in self.checks]
        return {"r_version": self.r_version, "counts": asdict(Counts.of(self.checks)), "checks": checks}


@dataclass(frozen=True)
class Answer:
    """R's values in column-major order. Each must be met within ``scale`` × 10^−``digits``.

    A simulated value has a ``margin`` as well. ``check`` says who gave the answer, and if ``values`` is
    None, why there is none. A ``known`` answer follows another definition than ours, which the note gives.
    """

    check: Check
    values: Floats | None = None
    scale: Floats | float = 0.0
    digits: Floats | float = 0.0
    margin: Floats | float = 0.0
    known: bool = False


def judge(answer: Answer, value: Any, quantity: Quantity) -> Check:
    check = _compared(answer, value, quantity)
    return replace(check, status="known difference", note=answer.check.note) if answer.known else check


def _compared(answer: Answer, value: Any, quantity: Quantity) -> Check:
    check, theirs = answer.check, answer.values
    if theirs is None:
        return check
    array = np.asarray(value, dtype=np.float64)
    ours = array.ravel(order="F")
    if ours.size != theirs.size:
        note = f"We have {counted(ours.size, 'value')} and R has {theirs.size}."
        return replace(check, status="differs", digits=0, note=note)
    if not ours.size:
        return replace(check, status="agrees", note=_joined(check.note, "Both are empty."))
    if quantity.sign_free:
        columns = theirs.reshape(array.shape, order="F")
        theirs = (columns * np.where(np.nansum(columns * array, axis=0) < 0, -1, 1)).ravel(order="F")
    with np.errstate(all="ignore"):
        gap = np.where((ours == theirs) | (np.isnan(ours) & np.isnan(theirs)), 0.0, np.abs(ours - theirs))
        excess = np.nan_to_num(gap / _allowed(answer, theirs, quantity), nan=np.inf)
        excess[gap == 0] = 0.0
    usable = (np.asarray(answer.digits) >= LEAST_DIGITS) & (np.isfinite(theirs) | (gap == 0))
    if not usable.any():
        return replace(check, note=TOO_ROUGH)
    worst = int(np.where(usable, excess, -1).argmax())
    left = counted(int((~usable).sum()), "cell")
    size = max(
        abs(theirs[worst]), 0 if np.any(answer.margin) else np.broadcast_to(answer.scale, ours.shape)[worst]
    )
    return replace(
        check,
        status="agrees" if excess[worst] <= 1 else "differs",
        ours=float(ours[worst]),
        theirs=float(theirs[worst]),
        cell=str([int(i) + 1 for i in np.unravel_index(worst, array.shape, order="F")]) if array.ndim else "",
        digits=_digits(float(gap[worst]), float(size)),
        note=_joined(check.note, "" if usable.all() else f"{left} left out, which R cannot give here."),
    )


def _allowed(answer: Answer, theirs: Floats, quantity: Quantity) -> Floats:
    allowed = answer.scale * 10.0 ** -np.asarray(answer.digits)
    if quantity.role == "p_value":
        # A relative error in the statistic grows about |log p| times on its way to a small p.
        allowed = allowed * np.maximum(1, -np.log(np.maximum(theirs, _UNDERFLOW)))
    return allowed + answer.margin + 8 * EPSILON * np.abs(theirs) + _UNDERFLOW


def _digits(gap: float, size: float) -> int:
    if gap <= _UNDERFLOW:
        return 15
    return min(15, math.floor(math.log10(size) - math.log10(gap))) if gap < size else 0


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
