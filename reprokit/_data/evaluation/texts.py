"""Functions of text. Each works on a column's levels, which are few, and not on its rows."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from ..._core.arrays import Floats
from ..._core.rows import Factor, Numeric
from ..._core.text import find_name
from ..._spec.expressions import Call, ColumnName
from ..groups import joint_codes
from ..table import Column, recode
from .binding import TRUTH, is_text
from .values import Mask, Value, levels_of

if TYPE_CHECKING:
    from .evaluator import Evaluator


_NUMBER = re.compile(r"\s*[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?\s*")


def as_number(text: str) -> float | None:
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def matching_levels(value: Decimal | str | bool, levels: Sequence[str]) -> np.ndarray:
    """Which levels a constant means."""
    if isinstance(value, str):
        found = find_name(value, levels)
        return np.array([level == found for level in levels], dtype=bool)
    numbers = [TRUTH.get(level.casefold(), as_number(level)) for level in levels]
    return np.array([each == float(value) for each in numbers], dtype=bool)


def by_level(x: Factor, function: Callable[[str], float | None], missing: float = np.nan) -> Floats:
    """A number for each row, from its level."""
    return np.array([*map(function, x.levels), missing], dtype=np.float64)[x.codes]


def of_text(scope: Evaluator, tree: Call, needed: Mask) -> Value:
    function = tree.function
    subject = tree.arguments[function == "grepl"]
    if function == "as.numeric" and not is_text(subject):
        # As in R, a cell that is no number becomes missing.
        x = scope.numbers(subject, ~scope.everywhere if isinstance(subject, ColumnName) else needed)
        return replace(x, logical=False)
    text = scope.text(subject, needed)
    if function in ("as.numeric", "nchar"):
        return Value(by_level(text, len if function == "nchar" else as_number))
    wanted = str(tree.constant(function != "grepl"))
    test = {"grepl": str.__contains__, "startsWith": str.startswith, "endsWith": str.endswith}[function]
    found = by_level(text, lambda level: test(level, wanted), 0.0 if function == "grepl" else np.nan)
    return Value(found, logical=True)


def of_numbers(scope: Evaluator, call: Call, needed: Mask) -> Factor:
    x = scope.numbers(call.arguments[0], needed)
    if x.logical:
        return levels_of(x.values, ["FALSE", "TRUE"], ordered=False)
    return Column("number", Numeric(x.values)).factor()


def rewritten(scope: Evaluator, call: Call, needed: Mask) -> Factor:
    """The result of a function from one text to another."""
    x = scope.text(call.arguments[-1 if call.function in ("sub", "gsub") else 0], needed)
    first, second, third = (call.constant(i) if i < len(call.arguments) else None for i in range(3))
    functions: dict[str, Callable[[str], str]] = {
        "tolower": str.lower,
        "toupper": str.upper,
        "substr": lambda text: text[int(second or 0) - 1 : int(third or 0)],
        "sub": lambda text: text.replace(str(first), str(second), 1),
        "gsub": lambda text: text.replace(str(first), str(second)),
    }
    return recode(x.codes, [*map(functions[call.function], x.levels)])


def pasted(scope: Evaluator, call: Call, needed: Mask) -> Factor:
    """The texts of each row joined. The result is missing where a part is."""
    parts = [scope.text(each, needed) for each in call.arguments]
    separator = str(call.setting("sep", " " if call.function == "paste" else ""))
    codes, firsts = joint_codes([part.codes for part in parts])
    rows = zip(*(part.codes[firsts].tolist() for part in parts), strict=True)
    names = [
        None if min(row) < 0 else separator.join(p.levels[code] for p, code in zip(parts, row, strict=True))
        for row in rows
    ]
    return recode(codes, names)


def chosen(conditions: Sequence[np.ndarray], choices: Sequence[Factor]) -> Factor:
    """Each row's text from the choice whose condition is the first to hold."""
    offsets = np.cumsum([0, *(len(choice.levels) for choice in choices)])
    codes = [np.where(c.codes < 0, -1, c.codes + at) for c, at in zip(choices, offsets, strict=False)]
    return recode(np.select(list(conditions), codes, -1), [level for c in choices for level in c.levels])
