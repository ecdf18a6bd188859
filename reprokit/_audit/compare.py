"""A printed number against a computed one, in exact decimals."""

from __future__ import annotations

import math
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal

from .._spec.numbers import Printed

# Wide enough for any printed number, and for p-values far below the range of doubles.
EXACT = Context(prec=250, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[])

_DOUBLE_DIGITS = 17


def decimal_of(value: float, log10: float | None = None) -> Decimal:
    """The shortest decimal that gives this double. One that has underflowed comes from its logarithm."""
    if log10 is not None and math.isfinite(log10) and value < 1e-300:
        exponent = max(math.floor(log10), -(10**15))
        return Decimal(repr(10 ** (log10 % 1))).scaleb(exponent, EXACT)
    return Decimal(value) if isinstance(value, int) else Decimal(repr(float(value)))


def agrees(printed: Printed, value: Decimal, slack: Decimal = Decimal(0)) -> bool:
    """Whether a value within ``slack`` of this one rounds to the printed digits, or meets the bound."""
    if value.is_nan():
        return False
    gap = EXACT.subtract(value, printed.value)
    if printed.relation == "=":
        return gap.copy_abs() <= EXACT.add(EXACT.divide(printed.unit, 2), slack)
    excess = gap if printed.relation.startswith("<") else gap.copy_negate()
    return excess < slack or (excess == slack and printed.relation.endswith("="))


def show(value: Decimal, printed: Printed, more: int = 2) -> str:
    """The value in the printed number's notation, with ``more`` further digits."""
    if not value.is_finite():
        return "undefined" if value.is_nan() else str(value).replace("Infinity", "Inf")
    exponent = printed.unit.adjusted() - more
    if value:
        if printed.relation != "=" or value.adjusted() <= exponent:
            exponent = min(exponent if printed.relation == "=" else 0, value.adjusted() - more)
        if more and printed.value and value.adjusted() < printed.value.adjusted():
            exponent = min(exponent, value.adjusted() - 4)
        exponent = max(exponent, value.adjusted() - _DOUBLE_DIGITS + 1)
    rounded = value.quantize(Decimal((0, (1,), exponent)), ROUND_HALF_EVEN, EXACT)
    if not rounded:
        return f"{rounded.copy_abs():f}" if -20 < exponent <= 0 else "0"
    scientific = exponent > 0 or rounded.adjusted() < (-4 if "e" in printed.text.lower() else -7)
    return f"{rounded:e}" if scientific else f"{rounded:f}"
