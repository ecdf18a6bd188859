"""Whether two tables are one, saved twice or in two formats."""

from __future__ import annotations

import numpy as np

from ..table import Column
from .offers import Offer

# A text file keeps fewer digits than the file that it was saved from, and Stata keeps about seven.
_DIGITS = 1e-6


def is_copy(copy: Offer, original: Offer) -> bool:
    """Whether both have the same rows, and as many columns with the same cells in the same order."""
    ours, theirs = (
        [c for c in each.table.columns.values() if c.kind != "row names"] for each in (copy, original)
    )
    if (
        copy.streamed
        or original.streamed
        or (copy.table.size, len(ours)) != (original.table.size, len(theirs))
    ):
        return False
    return all(_are_equal(a, b) for a, b in zip(ours, theirs, strict=True))


def _are_equal(a: Column, b: Column) -> bool:
    if a.numbers and b.numbers and "date" not in (a.kind, b.kind):
        return bool(np.allclose(a.numbers.values, b.numbers.values, rtol=_DIGITS, atol=0, equal_nan=True))
    # One format may have a code where the other has its label, or may write a date otherwise.
    ours, theirs = a.factor().codes, b.factor().codes
    pairs = np.unique(ours * (theirs.max(initial=0) + 2) + theirs + 1)
    return len(pairs) == len(np.unique(ours)) == len(np.unique(theirs))


def worth(offer: Offer) -> tuple[int, bool]:
    """Of copies, the one to keep has the most labels, or else keeps all its digits."""
    labels = sum(bool(c.label) + c.grouping for c in offer.table.columns.values())
    return labels, offer.loaded.origins[0].dialect.format != "text"
