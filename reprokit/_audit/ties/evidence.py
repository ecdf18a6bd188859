"""How strongly a printed number suggests that it stands for a computed one, in bits.

The evidence is the logarithm of a likelihood ratio. If the two belong together, the printed number is
most often right, sometimes near (a misprint, a rounded input, slightly other data) and sometimes
anywhere. If they do not, it matches by chance about as often as its last digit is a part of its size.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from ..._document.statement import Number
from ..._spec.numbers import Printed
from .cells import Cell

# A tie on digits alone is this much likelier than chance, after allowing for all its rivals.
BEYOND_CHANCE = 6.0

_RIGHT, _NEAR, _ANYWHERE = 0.86, 0.08, 0.06
# Beyond this relative gap, nearness says nothing.
_FARTHEST = 0.25
_WRONG_COUNT = -4.5
_NEAR_BITS = -0.5
# Only a long number that is misprinted in its last digits comes so near.
NEARLY_CERTAIN = 5.0


class Match(NamedTuple):
    """A printed number beside a cell. It is in percent if ``scale`` is 100, and negated if ``turned``.

    A ``firm`` match rests on the number's label. Any other rests on its value, and must earn its place.
    """

    number: Number
    cell: Cell
    agrees: bool
    bits: float
    firm: bool = True
    scale: int = 1
    turned: bool = False

    @property
    def is_count(self) -> bool:
        return self.cell.quantity.role == "count"

    @property
    def is_near(self) -> bool:
        return self.bits > _NEAR_BITS and not self.is_count

    @property
    def distance(self) -> float:
        """The gap as a share of the larger value. A statistic below 1 is as unsteady as one of 1."""
        stated = abs(self.number.value) * (100 if "%" in self.number.text else 1)
        value = abs(self.cell.value) * self.scale
        floor = 1 if self.cell.quantity.role == "statistic" else 1e-300
        return abs(stated - value) / max(stated, value, floor)

    @property
    def is_within_a_unit(self) -> bool:
        """Whether it agrees, or would if it had been cut off or rounded twice."""
        gap = abs(abs(self.number.value) - abs(self.cell.value))
        return self.agrees or (self.scale == 1 and gap < self.number.unit)

    @property
    def is_cut_off(self) -> bool:
        """Whether it has three digits or more, and they are the first of its value."""
        return (
            self.number.bits > 7 and self.is_within_a_unit and abs(self.number.value) < abs(self.cell.value)
        )

    @property
    def is_tentative(self) -> bool:
        """Whether it rests only on being near. The audit may excuse it as rounding, but never accuses it."""
        return not (self.firm or self.agrees or self.bits > NEARLY_CERTAIN)

    def as_tentative(self) -> Match:
        return self._replace(firm=False, bits=min(self.bits, NEARLY_CERTAIN))

    @property
    def is_last_digit_off(self) -> bool:
        """Whether it is a long number that only truncation or a rounded input would keep from agreeing."""
        return not self.is_count and self.bits > min(max(self.number.bits - 5.5, 6), 14)

    @property
    def printed(self) -> Printed:
        printed = as_meant(self.number, self.cell)
        shift = round(math.log10(self.scale)) - (2 if "%" in printed.text else 0)
        return Printed(printed.text, printed.value.scaleb(-shift), printed.relation) if shift else printed


def as_meant(number: Number, cell: Cell) -> Printed:
    """rstatix rounds a p-value and then pads it with zeros, as in 2.50e-02."""
    printed = number.printed
    padded = cell.quantity.role == "p_value" and "0e-" in printed.text and printed.value
    if padded and abs(Decimal(cell.value) - printed.value) > printed.unit / 2:
        return Printed(printed.text, printed.value.normalize(), printed.relation)
    return printed


def compare(
    number: Number, cell: Cell, *, firm: bool = True, percent: bool = False, turned: bool = False
) -> Match:
    """A number that is marked as a percentage may stand for a share, or for data that are in percent."""
    plain = _compare(number, cell, firm, 1, turned)
    if plain.agrees or not (percent or "%" in number.text):
        return plain
    scaled = _compare(number, cell, firm, 100, turned)
    return scaled if scaled.bits > plain.bits or abs(cell.value) <= 1 else plain


def _compare(number: Number, cell: Cell, firm: bool, scale: int, turned: bool) -> Match:
    shift = 100 if "%" in number.text else 1
    unit = float(as_meant(number, cell).unit) if "0e-" in number.text else number.unit
    stated, value = number.value * shift, cell.value * scale * (-1 if turned else 1)
    gap = abs(stated - value)
    if not number.is_point:
        agrees = value <= stated if number.printed.relation[0] == "<" else value >= stated
        bits = 1.0 if agrees else -3.0
    elif cell.block.quantity.role == "count" and value.is_integer():
        agrees = gap == 0
        bits = min(1 + math.log2(abs(value) + 1) / 2, 5) if agrees else _WRONG_COUNT
    elif agrees := gap <= (0 if "/" in number.text else unit * shift * 0.500001) + 1e-12 * abs(value):
        # A level of .05 is found in any document.
        bits = 1.0 if cell.block.quantity.role == "setting" else number.bits + math.log2(_RIGHT)
    else:
        relative = gap / max(abs(stated), abs(value))
        near = _NEAR / (2 * relative) if relative < _FARTHEST else 0
        bits = min(math.log2(_ANYWHERE + near), number.bits - 2)
    return Match(number, cell, agrees, bits, firm, scale, turned)


def joint_bits(matches: Iterable[Match]) -> float:
    """A value counts once, and what follows from a test's statistic adds little to it.

    One number that is nearly right suggests a misprint. Several suggest other data, and so does one
    beside a wrong count.
    """
    distinct = list({(m.cell.identity, m.is_count, m.agrees): m for m in matches}.values())
    wrong = [m for m in distinct if not (m.agrees or m.is_last_digit_off or m.is_cut_off)]
    bits = [(m, min(m.bits, -2) if len(wrong) > 1 and not m.agrees else m.bits) for m in distinct]
    roles = {m.cell.quantity.role for m in distinct}
    # A long row gains nothing by leaving out its statistic.
    of_test = "statistic" in roles or ("p_value" in roles and len(distinct) > 2)
    gains = sorted((each for m, each in bits if each > 0 and not m.is_count), reverse=True)
    rest = sum(each for m, each in bits if each < 0 or m.is_count)
    return sum(gains[:1]) + (0.5 if of_test else 1) * sum(gains[1:]) + rest
