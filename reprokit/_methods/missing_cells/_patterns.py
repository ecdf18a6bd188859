"""What the methods for missing cells say about the cells themselves."""

from __future__ import annotations

from ..._core.text import listed
from ..._declare.blocks import Table
from ..._declare.quantity import Quantity as Q
from ..._declare.view import View
from .. import _common as common

MISSING_QUANTITIES = [
    Q("n", "n", "Rows", "count"),
    common.P,
    Q("complete_rows", "complete", "Rows with no missing cell", "count"),
    Q("missing_cells", "missing", "Missing cells", "count"),
    Q("patterns", "patterns", "Patterns of missing cells, the complete one included", "count"),
]


def pattern_table(view: View) -> Table:
    names, patterns = view.result.axes["variables"], view.result.details["patterns"]
    rows = [
        (listed((name for name, absent in zip(names, pattern, strict=True) if absent), 8) or "(none)", count)
        for count, pattern in patterns
    ]
    note = f"The {len(rows)} commonest of {view['patterns']:,} patterns." * (view["patterns"] > len(rows))
    return Table("patterns", "Patterns of missing cells", ("Missing variables", "Rows"), rows, note=note)
