"""What the analyses of a data set take from the data sets that it joins."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._core.rows import Factor
from .._data.dataset import RowDataset
from .literals import Code
from .preparation import Preparation
from .transfer import Use


def joined_uses(dataset: RowDataset, uses: Sequence[Use]) -> Iterator[tuple[RowDataset, Use]]:
    """Each column of another data set on which these uses depend, through any number of joins."""
    data = Preparation(dataset, Code("the_data"))
    for use in uses:
        data.column(use.column, text=use.text)
        data.rows(use.condition)
    pending = data.joined
    for other in pending:
        pending += other.joined
        for name, cells in other.outputs.values():
            yield other.dataset, Use(uses[0].analysis, None, name, isinstance(cells, Factor))
