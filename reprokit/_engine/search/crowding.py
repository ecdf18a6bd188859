"""How densely screened results lie round a printed number, which says how often chance has its digits."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._core.arrays import Floats, Ints

# The natural logarithm of the ratio between the largest and the smallest of a kind's usual values.
_LOG_RANGE = 5


class Crowding:
    """The ``values`` are in order. Each is of one of the ``designs``, and has a share of its weight.

    A density is the weight within a quarter of a printed number's size, for each such size.
    """

    def __init__(self, values: Floats, designs: Ints, shares: Floats, digits: Floats) -> None:
        self.designs, self.shares = designs, shares
        value, _, size, _ = digits
        low, high = np.maximum(value - size / 4, 0), value + size / 4
        self._ends, self._scale = np.searchsorted(values, [low, high]), size / (high - low)

    def overall(self, priors: Floats) -> Floats:
        """The density round each number, of all the designs with these probabilities."""
        below = np.concatenate([[0], np.cumsum(self.shares * priors[self.designs])])
        low, high = below[self._ends]
        return np.asarray((high - low) * self._scale)

    def within(self, designs: Ints, numbers: Ints) -> Floats:
        """The density of one design round one number, for each pair of them."""
        places, below = self._by_design
        low, high = below[np.searchsorted(places, designs * len(places) + self._ends[:, numbers])]
        return np.asarray((high - low) * self._scale[numbers])

    @cached_property
    def _by_design(self) -> tuple[Ints, Floats]:
        order = np.argsort(self.designs.astype(np.min_scalar_type(self.designs.max())), kind="stable")
        return self.designs[order] * len(order) + order, np.concatenate([[0], np.cumsum(self.shares[order])])


def rarity(density: Floats) -> Floats:
    """How much rarer than usual a number of that size is.

    A result that we did not compute is as likely to be spread as ours are as over all orders of size.
    """
    return 2 / (density + 1 / _LOG_RANGE)
