"""What the numbers of a statistical package's column stand for: labelled levels, a rating, or a date."""

from __future__ import annotations

import datetime
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..._core.text import normal_name
from ..names import names_groups
from ..table import Column, number_text, recode

ValueLabels = Mapping[float, str]

_GRADED = re.compile(
    r"\b((dis)?agree|never|rarely|seldom|sometimes|often|always|not at all|very|strongly|slightly|"
    r"somewhat|moderately|extremely|completely|neutral|(un|dis)?(likely|satisfied|important)|poor|fair|good|"
    r"excellent|bad|mild|moderate|severe|a little|a lot|much|neither)\b",
    re.IGNORECASE,
)


def with_labels(columns: Sequence[tuple[str, Column, ValueLabels]]) -> list[tuple[str, Column]]:
    """A column whose every value has a label gets the labels as levels, in the order of its codes.

    It keeps the codes too. They are its default meaning only in a rating scale, which has words of degree
    for labels, or labels that another column shares. It has three or more.
    """
    # Stata and SAS may label a missing value, such as .d, whose code is a letter.
    columns = [
        (
            name,
            column,
            {
                code: text
                for code, text in labels.items()
                if column.kind == "number" and not isinstance(code, str)
            },
        )
        for name, column, labels in columns
    ]
    sets = Counter(frozenset(labels.items()) for _, _, labels in columns)

    def is_scale(name: str, labels: ValueLabels) -> bool:
        words = [label for code, label in labels.items() if label != number_text(float(code))]
        graded = bool(words) and 2 * sum(bool(_GRADED.search(word)) for word in words) >= len(words)
        return len(labels) > 2 and (graded or sets[frozenset(labels.items())] > 1) and not names_groups(name)

    return [(name, _labelled(column, labels, is_scale(name, labels))) for name, column, labels in columns]


def _labelled(column: Column, labels: ValueLabels, scale: bool) -> Column:
    if not labels or column.numbers is None:
        return column
    distinct, codes = np.unique(column.numbers.values, return_inverse=True)
    values = distinct[~np.isnan(distinct)].tolist()
    if any(value not in labels for value in values):
        return column
    texts = [normal_name(labels[value]) or number_text(value) for value in values]
    uses = Counter(texts)
    # Codes that share a label stay apart.
    names = [t if uses[t] == 1 else f"{t} ({number_text(v)})" for t, v in zip(texts, values, strict=True)]
    levels = recode(np.where(codes < len(values), codes, -1), names, ordered=True)
    return replace(column, kind="number" if scale else "text", levels=levels, grouping=True)


def as_dates(column: Column, text: Callable[[float], str]) -> Column:
    """The column as the dates that ``text`` writes, unless one is out of range. It keeps its numbers."""
    assert column.numbers is not None
    distinct, codes = np.unique(column.numbers.values, return_inverse=True)
    try:
        names = [None if value != value else text(value) for value in distinct.tolist()]
    except (OverflowError, ValueError):
        names = [None if value != value else number_text(value) for value in distinct.tolist()]
    return replace(column, kind="date", levels=recode(codes, names))


def since(origin: datetime.datetime, seconds: float) -> Callable[[float], str]:
    """For counts of so many ``seconds`` from ``origin``."""
    return lambda count: str(origin + datetime.timedelta(seconds=count * seconds)).removesuffix(" 00:00:00")
