"""Tables that hold the same cases: saved twice, in two formats, or with some left out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from ..table import Column
from .offers import Offer

# Stata keeps about seven digits, and a text file only the decimals that were on display, often two.
_DIGITS = 1e-6
_ROUNDING = 0.00501
# Two participants may give the same answers, but hardly in more cells than this.
_FEW_CELLS = 50


def find_copies(offers: Sequence[Offer]) -> list[tuple[Offer, Offer]]:
    """Each copy, with the original that is kept."""
    kept: dict[int, list[Offer]] = {}
    copies = []
    for offer in sorted(offers, key=_worth, reverse=True):
        alike = kept.setdefault(offer.table.size, [])
        large = offer.cells > _FEW_CELLS
        rivals = (each for each in alike if large or _format(each) != _format(offer))
        if original := next((each for each in rivals if _is_copy(offer, each)), None):
            copies.append((offer, original))
        else:
            alike.append(offer)
    return copies


def share_rows(offers: Sequence[Offer]) -> bool:
    """Whether nearly all the rows of one table are in another, where rows seldom repeat by chance."""
    for a, b in combinations([offer.table.columns for offer in offers], 2):
        names = [name for name in a if name in b and a[name].kind == b[name].kind == "number"]
        ours, theirs = sorted((_rows(a, names), _rows(b, names)), key=len)
        if (
            len(names) > 1
            and 2 * len(set(ours)) > len(ours)
            and len({*ours} & {*theirs}) > 0.9 * len({*ours})
        ):
            return True
    return False


def _rows(columns: Mapping[str, Column], names: Sequence[str]) -> list[tuple[float, ...]]:
    numbers = [columns[name].numbers for name in names]
    return list(zip(*(np.nan_to_num(each.values).round(6).tolist() for each in numbers if each), strict=True))


def _format(offer: Offer) -> str:
    return offer.loaded.origins[0].dialect.format


def _is_copy(copy: Offer, original: Offer) -> bool:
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
    formats = {_format(copy), _format(original)}
    rounded = _ROUNDING if len(formats) > 1 and "text" in formats else 0
    return all(_are_equal(a, b, rounded) for a, b in zip(ours, theirs, strict=True))


def _are_equal(a: Column, b: Column, rounded: float) -> bool:
    if a.numbers and b.numbers and "date" not in (a.kind, b.kind):
        x, y = a.numbers.values, b.numbers.values
        if x.tobytes() == y.tobytes():
            return True
        slack = min(rounded, float(np.nan_to_num(np.fmax.reduce(x) - np.fmin.reduce(x))) / 20)
        return bool(np.allclose(x, y, rtol=_DIGITS, atol=slack, equal_nan=True))
    # One format may have a code where the other has its label, or may write a date otherwise.
    ours, theirs = a.factor().codes, b.factor().codes
    if np.array_equal(ours, theirs):
        return True
    pairs = np.unique(ours * (theirs.max(initial=0) + 2) + theirs + 1)
    return len(pairs) == len(np.unique(ours)) == len(np.unique(theirs))


def _worth(offer: Offer) -> tuple[int, bool]:
    """Of copies, the one to keep has the most labels, or else keeps all its digits."""
    labels = sum(bool(c.label) + c.grouping for c in offer.table.columns.values())
    return labels, _format(offer) != "text"
