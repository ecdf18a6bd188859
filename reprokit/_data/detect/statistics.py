"""The words that label a row as a statistic of other rows, and how well a number bears that out."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Floats
from ..table import Column, DataTable

# How many times larger than the rows at hand a sum of thousands of rows is taken to be.
_SUM_RATIO = 10
_MOST_LABELS = 1_000


def _qualified(names: str) -> str:
    """Alone, or beside a group's name, but not within a sentence."""
    return rf"([^\s,;!?]+ ){{0,3}}({names})|({names}):?( [^\s,;!?]+){{1,3}}"


_TOTAL = r"(sub-?)?totals?|totale|summe|gesamt|insgesamt"
_MEAN = r"means?|averages?|avg|mittelwert|moyenne"
# Each statistic's plain names, and the short ones that a case may have too: Max, region N, sex M.
_NAMES = {
    "total": (rf"{_qualified(_TOTAL)}|((grand|column|overall) )?sums?", r"all( \w+)?|overall|Σ"),
    "mean": (_qualified(_MEAN), "m|mw|x̄"),
    "sd": (r"std?\.? ?dev\w*|standard dev\w*|std", r"s\.?d"),
    "se": (r"std?\.? ?err\w*|standard err\w*", r"s\.?e\.?m?"),
    "variance": ("variance", "var"),
    "median": ("median", "mdn"),
    "min": ("minimum", "min"),
    "max": ("maximum", "max"),
    "n": ("count|valid n", "n"),
}
_ANY_NAME = "|".join(f"(?P<{name}>{plain})|(?P<{name}_>{short})" for name, (plain, short) in _NAMES.items())
# Compiled on first use, as a table of numbers alone never needs it.
_LABEL = rf"(?i)(?:{_ANY_NAME})(?: ?\(.*\))?\W*"
# Text without this has no row that is plainly labelled a total or a mean.
PLAIN_NAMES = rf"(?i-u)\b({_TOTAL}|{_MEAN}|sums?|median)\b"


class Label(NamedTuple):
    column: str
    text: str
    statistic: str
    plain: bool


class Agreement(IntEnum):
    NONE = 0
    ROUGH = 1
    CLOSE = 2
    EXACT = 3


def find_labels(table: DataTable) -> dict[int, Label]:
    """By row. A label that fills neighbouring rows, or most rows, is an ordinary level."""
    found: dict[int, Label] = {}
    for name, column in table.columns.items():
        for text, positions in _labelled_rows(column).items():
            if 2 * len(positions) <= table.size and 1 not in np.diff(positions):
                meaning = _meaning(text) or ""
                label = Label(name, text, meaning.rstrip("_"), not meaning.endswith("_"))
                found |= {i: label for i in positions if i not in found or label.plain > found[i].plain}
    return dict(sorted(found.items()))


def names_statistic(text: str, *, plainly: bool = False) -> bool:
    """Whether a label is a statistic's name. It is so ``plainly`` if no case is called that."""
    meaning = _meaning(text) if text and (" " in text or not text[-1].isdigit()) else None
    return meaning is not None and not (plainly and meaning.endswith("_"))


def _labelled_rows(column: Column) -> dict[str, Sequence[int]]:
    levels = column.levels.levels if column.levels else dict.fromkeys(column.unreadable.values())
    named = [text for text in levels if (" " in text or not text[-1:].isdigit()) and _meaning(text)][
        :_MOST_LABELS
    ]
    factor = column.factor() if named else None
    return {
        text: np.flatnonzero(factor.codes == factor.levels.index(text)).tolist() for text in named if factor
    }


@lru_cache(maxsize=1024)
def _meaning(text: str) -> str | None:
    match = re.fullmatch(_LABEL, text) if len(text) < 60 else None
    return match.lastgroup if match else None


def last_place(value: float) -> float:
    """The unit of a number's last digit."""
    return 10.0 ** -next((digits for digits in range(12) if round(value, digits) == value), 12)


def agreement(value: float, statistic: str, values: Floats, *, partial: bool = False) -> Agreement:
    """Exact is to the last digit. Close is within 5% of a total, a tenth of a standard deviation of a mean,
    or 10% of a spread, and rough is within three times that.

    ``partial`` says that the values are only some of very many, which can only bound a statistic.
    """
    n, sd, lowest, highest = len(values), float(values.std(ddof=1)), values.min(), values.max()
    se = sd / n**0.5
    if partial and statistic == "total":
        return Agreement.EXACT if 0 < _SUM_RATIO * abs(values).max() < abs(value) else Agreement.NONE
    bounds = {
        "min": value <= lowest,
        "max": value >= highest,
        "n": value > max(n, highest),
        "se": 0 < value < se,
    }
    if partial and statistic in bounds:
        return Agreement.CLOSE if bounds[statistic] else Agreement.NONE
    wanted, scale = {
        "total": (values.sum(), abs(values.sum()) / 2),
        "mean": (values.mean(), sd),
        "median": (np.median(values) if statistic == "median" else 0, sd),
        "sd": (sd, sd),
        "se": (se, se),
        "variance": (sd**2, 2 * sd**2),
        "min": (lowest, 0),
        "max": (highest, 0),
        "n": (n, n / 4),
    }[statistic]
    gap = abs(value - wanted)
    if not sd and value == lowest:
        # Any row has the mean of a constant column.
        return Agreement.NONE
    if not partial and gap <= 0.5001 * last_place(value) + 1e-12 * abs(wanted):
        return Agreement.EXACT
    slack = 3 * se if partial else 0
    return Agreement.CLOSE if gap <= 0.1 * scale + slack else Agreement(int(gap <= 0.3 * scale + slack))
