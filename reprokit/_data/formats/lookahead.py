"""Later cells of the columns whose first rows do not show what they hold."""

from __future__ import annotations

from collections.abc import Sequence

from ..detect.cells import is_stand_in
from ..detect.columns import Cells
from ..files import File
from ..parts import Reader
from ..table import Column, DataTable


def look_ahead(
    reader: Reader, head: DataTable, files: Sequence[File], na: Sequence[str] | None
) -> dict[str, Cells]:
    """For each column of ``head`` that says nothing, the cells of the first block in which it does, or
    else of the last in which it has any."""
    names = [name for name, column in head.columns.items() if _says_nothing(column, na)]
    found: dict[str, Cells] = {}
    pending = set(names)
    for file in files if names else ():
        for block in reader.blocks(file, names, hashed=False):
            table = block.read()
            assert isinstance(table, DataTable)
            for name, column in table.select(sorted(pending)).columns.items():
                if (cells := _cells(column, na)).present:
                    found[name] = cells
                if not _says_nothing(column, na):
                    pending.remove(name)
            if not pending:
                return found
    return found


def _says_nothing(column: Column, na: Sequence[str] | None) -> bool:
    """Whether a column is blank, or holds only one mark such as ? or n.d."""
    if column.kind != "text" or len(column.factor().levels) > 20:
        return False
    cells = Cells(column.factor().levels, na)
    texts = [cells.texts[i] for i in cells.present if not cells.readings[i]]
    return len(texts) == len(cells.present) < 2 and all(map(is_stand_in, texts))


def _cells(column: Column, na: Sequence[str] | None) -> Cells:
    factor = column.factor()
    return Cells(factor.levels, na, factor.codes[factor.codes >= 0])
