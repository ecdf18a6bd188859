"""What the methods for missing cells say about the cells themselves."""

from __future__ import annotations

from ..._core.text import listed
from ..._declare import words as w
from ..._declare.blocks import Table
from ..._declare.quantity import Quantity as Q
from ..._declare.view import View
from ..._declare.words import words
from .. import _common as common

MISSING_QUANTITIES = [
    Q("n", "n", "Rows", "count", kind="sample_size", words=w.N),
    common.P,
    Q(
        "complete_rows",
        "complete",
        "Rows with no missing cell",
        "count",
        words=words("complete cases; complete rows; valid n (listwise); listwise"),
    ),
    Q(
        "missing_cells",
        "missing",
        "Missing cells",
        "count",
        words=words("missing; missing values; missing cells; NA's"),
    ),
    Q(
        "patterns",
        "patterns",
        "Patterns of missing cells, the complete one included",
        "count",
        words=words("patterns; missing patterns; number of missing patterns; number of patterns"),
    ),
]
CELLS = Q("cells", "cells", "Row and variable number of each missing cell", "count", ("cells", "place"))


def pattern_table(view: View) -> Table:
    names, patterns = view.result.axes["variables"], view.result.details["patterns"]
    rows = [
        (listed((name for name, absent in zip(names, pattern, strict=True) if absent), 8) or "(none)", count)
        for count, pattern in patterns
    ]
    note = (
        f"The {len(rows)} commonest of {view['patterns']:,} patterns." if view["patterns"] > len(rows) else ""
    )
    return Table("patterns", "Patterns of missing cells", ("Missing variables", "Rows"), rows, note=note)
