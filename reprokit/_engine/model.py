"""The model of evidence: how much likelier printed digits are if they stand for a computed value.

Every function here gives a likelihood ratio against chance, under which a number's last digit could as
well be any other. The arithmetic works alike on one computed value and on an array of them, so the search
and the verdicts weigh digits in the same way.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Parameters:
    """All the parameters of the model. A probability is before any digit is seen, and a bit doubles odds."""

    # What befalls one number of a result that we computed.
    slip: float = 0.02
    """It is miscopied."""
    further_slip: float = 0.15
    """It is miscopied, where another number of the same result is."""
    shortened: float = 0.1
    """It is cut off or rounded twice, and so is less than one unit of its last digit away."""
    convention_bits: float = 3.0
    """The price of its following another program's definition, or being in another unit unmarked."""
    other_quantity: float = 0.3
    """It is another quantity, where ours lacks one of the result's names or needs a further word."""
    unknown_label: float = 0.7
    """It is another quantity, where its label is not known."""
    redundancy: float = 0.35
    """What a number adds to the evidence of one from which it follows, as a p-value does from its t."""

    # What a sentence or a table is, if the search found the analyses, and if a person confirmed them.
    neighbour: float = 0.15
    """It is a neighbouring analysis: other rows, other options, or an earlier run."""
    lone_neighbour: float = 0.01
    """One cell of a table is, although the others are ours."""
    lone_clause: float = 0.04
    """One clause of a sentence is."""
    distances: tuple[float, ...] = (0.004, 0.03, 0.2)
    """How far a neighbour's numbers typically lie from ours, as shares of their size. All are as likely."""
    volatility: float = 3.0
    """How many times further than an estimate a test, an effect size or a spread moves."""
    unconfirmed_bits: float = 6.0
    """The naming that a wrong number needs, if no person has confirmed the analyses."""
    misnamed: float = 0.004
    """It is nothing that we computed, however well its words fit one of our results."""
    misnamed_alone: float = 0.05
    """The same, for a wrong number that stands by itself in a sentence, and for a whole table."""

    # What the words, and the results round it, say of which result it is.
    name_bits: float = 5.0
    """For each of its names that its own words spell. A distant or partial mention gives less."""
    unnamed_bits: float = 1.5
    """Against each of its names that the words leave out, and twice that for a word such as "Levene"."""
    foreign_bits: float = 2.0
    """Against each column or level that its own words name, and that it lacks or has another in place of."""
    company_bits: float = 3.0
    """For the analysis, the data set or the quantity that the results round it are of."""
    line_bits: float = 12.0
    """For the analysis that has all the other results of its column or row, and few others of its table."""
    sibling_bits: float = 2.5
    """For each result of its sentence that has the same label, and differs from it in one name only."""
    taken_bits: float = 5.0
    """Against a value that the document prints rightly elsewhere, or data that another study has."""
    repeated_bits: float = 6.0
    """Against a result that counts what is known of a participant once for each of their trials."""

    # How sure a verdict must be.
    sure: float = 0.9
    """The probability at which a number agrees, or differs."""
    likely: float = 0.7
    """The probability at which a number is queried."""
    discovery_bits: float = 7.0
    """The evidence, after all that was tried is paid for, at which data are taken to be a study's."""


PARAMETERS = Parameters()

# A right number with more evidence than this says which result the numbers beside it are.
ANCHOR_BITS = 2

# The shares of slips: one wrong digit, two digits that change places, a sign, a decimal point, the last two
# digits, a value nearby, and any value.
_DIGIT, _SWAP, _SIGN, _POINT, _ENDING, _NEARBY, _ANYWHERE = 0.2, 0.1, 0.05, 0.05, 0.1, 0.3, 0.2
ENDING_UNITS = 40


class Digits(NamedTuple):
    """A printed value, one ``unit`` of its last digit, and the ``size`` against which a gap is measured.

    A number of its size has these digits by chance once in ``odds`` times.
    """

    value: float
    unit: float
    size: float
    odds: float

    @classmethod
    def of(cls, value: float, unit: float, bits: float, typical: float = 0.0) -> Digits:
        """A small statistic is no likelier to be matched than one of its ``typical`` size."""
        size = max(abs(value), typical, unit, 1e-300)
        return cls(value, unit, size, max(2**bits, typical / unit if unit else 0))

    @classmethod
    def of_count(cls, value: float) -> Digits:
        """Counts crowd among small and round numbers, so an equal one says less than its digits do."""
        return cls(value, 0.0, max(abs(value), 1), min(2 * math.sqrt(abs(value) + 1), 32))

    def agrees(self, computed: Any) -> Any:
        return abs(self.value - computed) <= 0.500001 * self.unit + 1e-12 * self.size

    def is_within_a_unit(self, computed: Any) -> Any:
        return abs(self.value - computed) < self.unit + 1e-9 * self.size

    def if_right(self, computed: Any) -> Any:
        """The number is this value, rounded or shortened."""
        p = PARAMETERS
        rounded = (1 - p.slip - 2 * p.shortened) * self.agrees(computed)
        return self.odds * (rounded + p.shortened * self.is_within_a_unit(computed))

    def if_near(self, computed: Any, distance: float) -> Any:
        """The number lies about this share of its size from the value, and now and then much further."""
        width = distance * self.size + self.size / (2 * self.odds)
        widths = 1 + abs(self.value - computed) / width
        return self.size / (2 * width) / widths / widths

    def if_slip(self, computed: Any, misprint: float = 0.0) -> Any:
        """The number is this value, miscopied. ``misprint`` is what `chance_of_misprint` gives."""
        _, near, far = PARAMETERS.distances
        nearby = (self.if_near(computed, near) + self.if_near(computed, far)) / 2
        return PARAMETERS.slip * (self.odds * misprint + _NEARBY * nearby + _ANYWHERE)

    def chance_of_misprint(self, computed: float) -> float:
        """The probability that a slip of the pen turns the value into just these digits."""
        unit = self.unit or 1.0
        if not abs(computed / unit) < 1e17:
            return 0.0
        if self.agrees(-computed):
            return _SIGN
        if any(self.agrees(computed * power) for power in (0.01, 0.1, 10, 100)):
            return _POINT / 4
        right, wrong = (str(round(abs(each) / unit)) for each in (computed, self.value))
        width = max(len(right), len(wrong))
        right, wrong = right.zfill(width), wrong.zfill(width)
        unlike = [k for k in range(width) if right[k] != wrong[k]]
        ending = (
            _ENDING / (2 * ENDING_UNITS)
            if abs(self.value - computed) < ENDING_UNITS * unit and width > 4
            else 0.0
        )
        if len(unlike) == 1:
            return _DIGIT / (9 * width) + ending
        swapped = len(unlike) == 2 and unlike[1] == unlike[0] + 1 and sorted(right) == sorted(wrong)
        return _SWAP / width if swapped else ending


def bits_of_lost_sign() -> float:
    return math.log2(PARAMETERS.slip * _SIGN)


def probability_of(bits: float) -> float:
    """The probability that has these log odds, to base 2."""
    return 1 / (1 + 2 ** min(-bits, 100))


def together(bits: list[float]) -> float:
    """The evidence of numbers that follow from one another: the best counts in full, and the rest in part.

    Beside a number that is right, a wrong one needs a slip whatever the result is, so it costs little too.
    """
    best = max(bits)
    return best + (PARAMETERS.redundancy if best > ANCHOR_BITS else 1) * (sum(bits) - best)
