"""Zeros that a program adds after rounding, so that a column's numbers have one width.

R prints 0.128 above 0.000167 as 0.128000, although the last three digits were never computed.
"""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace

from .._spec.numbers import parse_printed
from .statement import Array, Number

_SHARE = re.compile(r"0\.[0-9]{4,}")
_KEPT_DIGITS = 3


def unpad(table: Array) -> None:
    """Give each padded number the precision that it was rounded to."""
    columns: defaultdict[int, list[Number]] = defaultdict(list)
    for row in table.rows:
        for number, j in zip(row.numbers, row.places[0], strict=True):
            columns[j].append(number)
    padded = {number for column in columns.values() if _is_padded(column) for number in column}
    for row in table.rows if padded else ():
        row.numbers = [_unpadded(number) if number in padded else number for number in row.numbers]


def _is_padded(column: list[Number]) -> bool:
    """Whether none has more than three digits of its own, and the smallest sets the width."""
    if not all(_SHARE.fullmatch(number.text) for number in column):
        return False
    short = all(len(number.text.strip("0.")) <= _KEPT_DIGITS for number in column)
    return short and len({n.text.endswith("00") for n in column}) == 2


def _unpadded(number: Number) -> Number:
    decimals = number.text.removeprefix("0.").rstrip("0").ljust(_KEPT_DIGITS, "0")
    return replace(number, printed=parse_printed(f"0.{decimals}", "point"))
