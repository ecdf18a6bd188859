"""The R code that reads a data set from its workbooks, sheets and ranges, with readxl."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from .._core.rows import Numeric
from .._data.dataset import RowDataset
from .._data.detect.blocks import address
from .._data.detect.cells import MISSING, rough_value
from .._data.loading import Origin
from .._spec.datasets import CellRange
from .literals import Code, call, literal
from .paths import file_literal
from .preparation import Input

READ_CELLS = """\
# The rows of a range that are not blank, as text. `columns` has each column's position in the range.
read_cells <- function(file, sheet, range, columns, ...) {
  cells <- readxl::read_excel(file, sheet, range, FALSE, col_types = "text", .name_repair = "minimal")
  cells <- as.matrix(cells)
  cells <- cells[rowSums(!is.na(cells)) > 0, columns, drop = FALSE]
  data.frame(`colnames<-`(cells, names(columns)), ..., check.names = FALSE)
}"""


def sheet_statements(symbol: str, dataset: RowDataset, inputs: Mapping[Code, Input]) -> list[str] | None:
    """None if readxl and as.numeric would not give these columns as reprokit has them."""
    stored = {name: own for own, name in dataset.transforms.renames.items()}
    wanted = {column: stored[each.name] for column, each in inputs.items()}
    reads = [_read(origin, wanted) for origin in dataset.origins]
    if dataset.streamed or not reads or None in reads:
        return None
    lines = [READ_CELLS, f"{symbol} <- {reads[0] if len(reads) == 1 else call('rbind', *reads)}"]
    lines.append(f"stopifnot(nrow({symbol}) == {dataset.raw.size})")
    return [
        *lines,
        *(line for c, each in inputs.items() for line in _conversion(f"{symbol}${c}", dataset, each)),
    ]


def _read(origin: Origin, wanted: Mapping[Code, str]) -> Code | None:
    dialect, path = origin.dialect, file_literal(origin.file)
    if dialect.format not in ("xlsx", "xls") or origin.lines is None or not len(origin.lines) or path is None:
        return None
    labels = [
        Code(f"{column} = {literal(origin.labels[name])}")
        for column, name in wanted.items()
        if name in origin.labels
    ]
    own = {str(column): name for column, name in wanted.items() if name not in origin.labels}
    if not own or any(name not in dialect.positions or name in dialect.untidy for name in own.values()):
        return None
    left = dialect.cells.left if dialect.cells else 1
    cells = CellRange(
        int(origin.lines[0]), left, int(origin.lines[-1]), left + max(dialect.positions.values())
    )
    columns = {column: dialect.positions[name] + 1 for column, name in own.items()}
    return call("read_cells", path, dialect.sheet, address(cells), columns, *labels)


def _conversion(cells: str, dataset: RowDataset, column: Input) -> Iterator[str]:
    """From text to what the column holds."""
    numeric, given = isinstance(column.cells, Numeric), dataset.spec.na
    used = {mark for origin in dataset.origins for mark in origin.dialect.na if given is None or numeric}
    marks = {*(used & MISSING), *(given or ()), *dataset.spec.missing_in(column.name)} - {""}
    if marks:
        yield f"{cells}[{cells} %in% {literal(sorted(marks))}] <- NA"
    read = dataset.raw.columns[column.name]
    if numeric and read.levels and {*map(str.upper, read.levels.levels)} <= {"TRUE", "FALSE"}:
        yield f"{cells} <- as.numeric(as.logical({cells}))"
    elif numeric:
        # Any word that is left is in a row that no analysis uses.
        yield (
            f"{cells} <- suppressWarnings(as.numeric({cells}))"
            if read.unreadable
            else f"{cells} <- as.numeric({cells})"
        )
        if codes := sorted(
            {code for mark in marks if not mark.isdecimal() and (code := rough_value(mark)) is not None}
        ):
            yield f"{cells}[{cells} %in% {literal(codes)}] <- NA"
    elif read.spellings:
        words = call("setNames", list(read.spellings.values()), list(read.spellings))
        yield f"words <- {words}"
        yield f"{cells} <- unname(ifelse({cells} %in% names(words), words[{cells}], {cells}))"
