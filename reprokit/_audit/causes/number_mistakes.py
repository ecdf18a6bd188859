"""Mistakes made on one number: in its last operation, or in copying it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from decimal import ROUND_HALF_UP

import numpy as np

from ..compare import EXACT
from ..reference import Reference
from .method_mistakes import Mistake
from .search import Search
from .target import Target

_MAX_CELLS = 10_000


def _changed(cause: str, name: str, change: Callable[[float], float], words: str) -> Mistake:
    def explain(target: Target, value: float) -> str:
        return f"The printed value is {words}: {target.show(value)}."

    return Mistake(
        cause, (cause, name, words), lambda target: change(target.computed), explain, f"Each is {words}."
    )


def tails_and_signs(search: Search, name: str) -> Iterator[Mistake]:
    role = search.quantity(name).role
    if role == "p_value":
        yield _changed("one_tail", "", lambda p: p / 2, "half the p-value, as for one tail of two")
        yield _changed(
            "one_tail", "", lambda p: 2 * p, "twice the p-value, as for two tails where the test has one"
        )
        yield _changed("one_tail", "", lambda p: 1 - p, "the area of the lower tail, 1 − p")
    elif role != "count":
        yield _changed("sign", name, lambda x: -x, "the computed one with the opposite sign")


def scales(search: Search, name: str) -> Iterator[Mistake]:
    role = search.quantity(name).role
    if role == "count":
        return
    for places in (1, -1, 2, -2, 3, -3):
        words = f"the computed one {'times' if places > 0 else 'divided by'} {10 ** abs(places)}"
        yield _changed(
            "decimal_point", name, (10.0**places).__mul__, f"{words}, as if its decimal point had slipped"
        )
    if role not in ("p_value", "interval"):
        yield _changed("square", name, lambda x: math.sqrt(abs(x)), "the square root of the computed one")
        yield _changed("square", name, lambda x: x * x, "the square of the computed one")


def miscopied(search: Search, target: Target) -> Iterator[tuple[Mistake, list[float]]]:
    """Each error of copying that gives the printed number, with all the values that its kind could give."""
    printed = target.claim.printed
    rounded = target.check.value.quantize(printed.unit, ROUND_HALF_UP, EXACT)
    if rounded.is_finite() and not target.logarithmic:
        right = int(rounded.scaleb(-printed.unit.adjusted(), EXACT))
        wrong = int(printed.value.scaleb(-printed.unit.adjusted(), EXACT))
        if right * wrong > 0:
            yield from _digits(target, str(abs(right)), str(abs(wrong)))
    yield from _exponent(target)
    yield from _cells(search, target)


def _digits(target: Target, right: str, wrong: str) -> Iterator[tuple[Mistake, list[float]]]:
    # The zeros of 0.0123 can change places with its other digits.
    width = max(len(right), len(wrong))
    right, wrong = right.zfill(width), wrong.zfill(width)
    scale = math.copysign(float(target.claim.printed.unit), target.computed)
    swaps = [right[:i] + right[i + 1] + right[i] + right[i + 2 :] for i in range(width - 1)]
    unlike = [i for i in range(width) if right[i] != wrong[i]]
    correct = target.show(target.computed, 0)
    if wrong in swaps:
        words = f"Two neighbouring digits of {correct} have changed places."
        yield _fixed("swapped_digits", target, words), [scale * int(each) for each in swaps]
    elif len(unlike) == 1:
        others = [right[:i] + digit + right[i + 1 :] for i in range(width) for digit in "0123456789"]
        words = f"One digit of {correct} is misprinted: {wrong[unlike[0]]} for {right[unlike[0]]}."
        yield _fixed("wrong_digit", target, words), [scale * int(each) for each in others]


def _exponent(target: Target) -> Iterator[tuple[Mistake, list[float]]]:
    ratio = target.printed / target.computed if target.computed and not target.logarithmic else 0.0
    if 1e-300 < ratio < 1e300 and target.claim.quantity.role != "count":
        power = round(math.log10(ratio))
        if abs(power) > 3 and target.fits(target.computed * 10.0**power):
            words = f"The digits are right, and the power of ten is off by {abs(power)}."
            yield _fixed("decimal_point", target, words), [target.printed]


def _cells(search: Search, target: Target) -> Iterator[tuple[Mistake, list[float]]]:
    """The value of another cell of the same quantity. Two cells that hold each other's are one mistake."""
    whole = np.asarray(search.result[target.cell.name], dtype=float) * target.check.sign
    if not 1 < whole.size <= _MAX_CELLS:
        return
    hits = np.argwhere((target.low <= whole) & (whole <= target.high))
    near = whole[np.abs(whole - target.printed) <= target.span / 2].tolist() if len(hits) else []
    for index in map(tuple, hits[:5].tolist()):
        other = Reference(target.cell.name, index)
        mirrored = tuple(sorted(index)) if target.claim.quantity.symmetric else index
        key = frozenset([target.identity, (other.name, mirrored)])
        words = f"The printed value belongs in the cell {other}, which is {target.show(whole[index])}."
        yield _fixed("swapped_cells", target, words, key), near


def _fixed(cause: str, target: Target, words: str, key: object = None) -> Mistake:
    return Mistake(cause, (cause, key or target.identity), lambda _: target.printed, lambda *_: words)
