"""One printed number beside one computed cell, under each explanation."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..._document.statistics import Role
from ..._spec.numbers import Printed
from ..model import PARAMETERS, Digits
from ..statements import Entry
from .cells import Cell

# A bound that is met, or the df that a whole study has, doubles the odds and no more.
_WEAK_BITS = 1.0
_MOST_CASES = 10_000
# Zeros before an exponent, or after at least three digits of a whole number.
_PADDED = re.compile(r"0e-|^[-−]?[1-9],?[0-9],?[1-9][0-9,]*0$")


class Comparison(NamedTuple):
    """The number stands for the cell times ``scale``, with the other sign if it is ``turned``.

    ``same`` is the evidence in bits that it is this cell, rightly or with a slip. ``near`` is that for its
    being a neighbour's, at each of the model's distances. ``certainty`` is the probability that its label
    means this cell and no other of the result.
    """

    entry: Entry
    cell: Cell
    agrees: bool
    same: float
    near: tuple[float, ...]
    scale: int = 1
    turned: bool = False
    certainty: float = 1.0

    @property
    def is_count(self) -> bool:
        return self.cell.quantity.role == "count"

    @property
    def gap(self) -> float:
        return abs(self.entry.value - self.cell.value * self.scale * (-1 if self.turned else 1))

    @property
    def is_exact(self) -> bool:
        return self.gap <= 0.500001 * self.entry.step

    @property
    def is_a_unit_off(self) -> bool:
        """Whether it is off by just one in its last digit, which no rounding of a round value gives."""
        entry = self.entry
        return entry.role != "p" and entry.step > 0 and math.isclose(self.gap, entry.step, rel_tol=1e-6)

    @property
    def is_close(self) -> bool:
        """Whether it is off by two in its last digit, or by as little as rounded data would make it."""
        reach = max(2.5 * self.entry.step, PARAMETERS.distances[0] / 2 * abs(self.entry.value))
        return self.entry.number.is_point and self.family != "df" and self.gap < reach

    @property
    def family(self) -> str:
        """Numbers of one family follow from each other, and so are not evidence twice."""
        role = self.cell.quantity.role
        if self.cell.quantity.kind == "df" and self.entry.number.is_whole:
            return "df"
        if self.entry.is_of_ranks:
            # Without the ties, it does not give its p-value.
            return "ranks"
        if role in ("statistic", "p_value") or self.entry.role == "effect" or self.entry.has_df:
            return "test"
        if (role == "count" and self.entry.kind) or self.entry.kind == "percent":
            return "count"
        return "interval" if role == "interval" else self.cell.identity

    @property
    def printed(self) -> Printed:
        """The number on the scale of the cell."""
        printed = _as_meant(self.entry, self.cell)
        shift = round(math.log10(self.scale)) - (2 if printed.text.endswith("%") else 0)
        return Printed(printed.text, printed.value.scaleb(-shift), printed.relation) if shift else printed


def _as_meant(entry: Entry, cell: Cell) -> Printed:
    """Zeros may only pad a rounded number: 1390 for 1388.8, or rstatix's p-value of 2.50e-02."""
    printed = entry.number.printed
    if _PADDED.search(printed.text) and cell.quantity.role != "count" and printed.value:
        short, gap = printed.value.normalize(), abs(abs(Decimal(cell.value)) - abs(printed.value))
        shortened = Printed(printed.text, short, printed.relation)
        is_meant = cell.quantity.role == "p_value" or (entry.number.is_whole and gap <= shortened.unit / 2)
        if is_meant and gap > printed.unit / 2:
            return shortened
    return printed


@lru_cache(maxsize=10_000)
def _denominator(share: float) -> float:
    """That of the fraction in its lowest terms, or infinity if it is no fraction of some cases."""
    fraction = Fraction(share).limit_denominator(_MOST_CASES)
    return fraction.denominator if math.isclose(fraction, share, rel_tol=1e-12) else math.inf


def compare(
    entry: Entry, cell: Cell, scale: int = 1, price: float = 0, *, turned: bool = False
) -> Comparison:
    """A number within one unit of its last digit counts as agreeing here. The audit tells rounding apart."""
    value = cell.value * scale * (-1 if turned else 1)
    if not entry.number.is_point:
        agrees = value <= entry.value if entry.number.printed.relation[0] == "<" else value >= entry.value
        bits = _WEAK_BITS if agrees else math.log2(PARAMETERS.slip)
        return Comparison(entry, cell, agrees, bits, (_WEAK_BITS if agrees else -2,) * 3, scale, turned)
    digits = entry.digits
    if cell.quantity.role == "count" and value.is_integer():
        digits = Digits.of_count(entry.value)
        digits = digits._replace(odds=2**_WEAK_BITS) if cell.quantity.kind == "df" else digits
    elif cell.quantity.role == "setting":
        digits = digits._replace(odds=2**_WEAK_BITS)
    elif entry.number.is_whole and not entry.kind and not round(value, 6).is_integer():
        # Programs print a whole number only for a whole value, and 0 or 1 is near to very many.
        price += PARAMETERS.convention_bits
    elif (meant := _as_meant(entry, cell)) is not entry.number.printed:
        digits = digits._replace(unit=float(meant.unit), odds=max(digits.size / float(meant.unit), 2))
    if cell.block.kind == "percent" and digits.is_within_a_unit(value):
        # Any other count of the same cases has a share with the same denominator.
        digits = digits._replace(odds=min(digits.odds, 2 * _denominator(cell.value)))
    agrees, same, near = weigh_digits(digits, value, entry.role)
    near = tuple(each - price for each in near) if price else near
    return Comparison(entry, cell, agrees, same - price, near, scale, turned)


@lru_cache(maxsize=50_000)
def weigh_digits(digits: Digits, value: float, role: Role | None) -> tuple[bool, float, tuple[float, ...]]:
    """Whether the digits agree with the value, and the bits for their being it and for each neighbour."""
    agrees = bool(digits.is_within_a_unit(value))
    same = digits.if_right(value) if agrees else digits.if_slip(value, digits.chance_of_misprint(value))
    spread = PARAMETERS.volatility if role in ("test", "effect", "p", "spread") else 1
    # Another run may also have put another measure of spread under the label, as an SE under SD.
    least = PARAMETERS.other_quantity if role == "spread" else 1e-9
    near = (max(digits.if_near(value, each * spread), least) for each in PARAMETERS.distances)
    return agrees, math.log2(same), tuple(map(math.log2, near))
