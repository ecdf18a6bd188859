"""Blocks of ordinary lines, parsed by Polars.

Polars pads short rows, counts blank lines as rows and knows few spellings of a number. So a block is
taken from it only where it must agree with our own slower reader, which gets every other block.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from ..._core.arrays import Ints
from ..detect.cells import MISSING
from ..detect.columns import Cells, Plan, without_codes
from ..detect.grid import Grid
from ..table import Column, DataTable, number_column

# Polars would unpack a block that happens to start like a gzip, zlib or zstd stream.
_PACKED = (b"\x1f\x8b", b"x\x01", b"x^", b"x\x9c", b"x\xda", b"(\xb5/\xfd")
# Each call of Polars costs as much as Python's work on about so many cells.
_FEW_CELLS = 5_000


def read_bulk(
    data: bytes, line: int, count: int, grid: Grid, names: Sequence[str], *, glance: bool = False
) -> DataTable | None:
    """The table of ``count`` lines, of which the first is ``line``, or None if any is unusual.

    A ``glance`` parses only the columns asked for, and does not check that the lines are whole.
    """
    data = _single_spaces(data) if grid.delimiter == " " else data
    quoted = b'"' in data
    commented = b"#" in data and (data.startswith((b"#", b" ")) or b"\n#" in data or b"\n " in data)
    if count <= 0 or commented or data.startswith(_PACKED) or (quoted and b'\\"' in data):
        return None
    width = grid.layout.width
    trailing = data[: data.find(b"\n")].count(grid.delimiter.encode()) == width and not quoted
    plans = {
        j: plan
        for j, plan in grid.fields.values()
        if plan.kind == "number" and not (plan.symbol or plan.grouping)
    }
    comma = any(plan.mark == "," for plan in plans.values())
    typed = {j for j, plan in plans.items() if _is_typed(plan, data, grid.delimiter, comma)}
    only = sorted(grid.fields[name][0] for name in names) if glance else None
    frame = _parse(data, grid, width + trailing, typed, quoted, comma and bool(typed), only)
    if frame is None and typed:
        frame = _parse(data, grid, width + trailing, set(), quoted, comma=False)
    if (
        frame is None
        or frame.height != count
        or not (glance or _is_full(frame, data, grid.delimiter, quoted))
    ):
        return None
    if trailing and not glance and frame.to_series(width).null_count() < count:
        return None
    wanted = {name: frame[f"column_{grid.fields[name][0] + 1}"] for name in names}
    if quoted and any(map(_has_quote, wanted.values())):
        return None
    columns = {}
    for name, series in wanted.items():
        if series.dtype == pl.String and grid.fields[name][0] in plans:
            series = _as_numbers(series, grid.fields[name][1], grid)
        if series.dtype == pl.Float64:
            columns[name] = number_column(without_codes(series.to_numpy(), grid.spec.na or ()))
        else:
            columns[name] = _from_text(series, name, grid)
    return DataTable(columns, count, (grid.file.shown,), np.arange(line, line + count))


def has_pattern(data: bytes, pattern: str) -> bool:
    """Polars searches many times faster than Python does."""
    return bool(pl.Series([data.decode("latin-1")]).str.contains(pattern).item())


def _is_typed(plan: Plan, data: bytes, delimiter: str, comma: bool) -> bool:
    """Whether Polars can be left to read the numbers: no point in them may mark thousands."""
    if comma:
        return plan.mark == "," and delimiter != "," and b"." not in data
    return not _point_may_group(plan, delimiter) or b"." not in data


def _point_may_group(plan: Plan, delimiter: str) -> bool:
    return plan.mark == "," or (plan.mark is None and delimiter != ",")


def _parse(
    data: bytes,
    grid: Grid,
    width: int,
    typed: set[int],
    quoted: bool,
    comma: bool,
    only: list[int] | None = None,
) -> pl.DataFrame | None:
    # Polars applies a list of marks to every column, and the spec's own marks do not apply to text.
    marks = ["NA"] if typed and grid.spec.na is None and b"N" in data else None
    try:
        return pl.read_csv(
            data,
            has_header=False,
            columns=only,
            separator=grid.delimiter,
            quote_char='"' if quoted else None,
            schema={f"column_{j + 1}": pl.Float64 if j in typed else pl.String for j in range(width)},
            null_values=marks,
            decimal_comma=comma,
        )
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return None


def _is_full(frame: pl.DataFrame, data: bytes, delimiter: str, quoted: bool) -> bool:
    """Whether no line is short or blank. Polars itself refuses a long one."""
    last = frame.to_series(frame.width - 1)
    if not last.null_count() and last.dtype == pl.Float64:
        return True
    numbered = any(series.dtype == pl.Float64 and not series.null_count() for series in frame)
    if not numbered and frame.select(pl.all_horizontal(map(_is_blank, frame)).any()).item():
        return False
    if not last.null_count():
        return True
    codes = np.frombuffer(data, np.uint8)
    separators = codes == ord(delimiter)
    if quoted:
        separators &= ~np.logical_xor.accumulate(codes == ord('"'))
    return bool(np.count_nonzero(separators) == frame.height * (frame.width - 1))


def _is_blank(series: pl.Series) -> pl.Expr:
    cells = pl.col(series.name)
    return (
        cells.is_null()
        if series.dtype == pl.Float64
        else cells.str.contains(r"^[\s\-=_:+]*$").fill_null(True)
    )


def _as_numbers(series: pl.Series, plan: Plan, grid: Grid) -> pl.Series:
    """The numbers, if every cell is a plain one or is missing. Otherwise the texts as they are."""
    texts = series.str.strip_chars(" ")
    texts = texts.set(texts.is_in([*MISSING, *(grid.spec.na or ())]), None)
    if _point_may_group(plan, grid.delimiter) and texts.str.contains(".", literal=True).any():
        return series
    if plan.mark == ",":
        texts = texts.str.replace(",", ".", literal=True)
    numbers = texts.cast(pl.Float64, strict=False)
    return numbers if numbers.null_count() == texts.null_count() else series


def _has_quote(series: pl.Series) -> bool:
    return series.dtype == pl.String and bool(series.str.contains('"', literal=True).any())


def _from_text(series: pl.Series, name: str, grid: Grid) -> Column:
    series = series.fill_null("")
    texts, codes = distinct_texts(series) if len(series) > _FEW_CELLS else (series.to_list(), None)
    return grid.column(name, Cells(texts, grid.spec.na, codes), exact=False)


def distinct_texts(series: pl.Series) -> tuple[list[str], Ints]:
    """The distinct texts, and each row's position among them, which is −1 for a null."""
    texts = series.drop_nulls().unique(maintain_order=True)
    codes = series.cast(pl.Enum(texts)).to_physical().cast(pl.Int64).fill_null(-1)
    return texts.to_list(), codes.to_numpy()


def _single_spaces(data: bytes) -> bytes:
    """With each run of blanks as one space, and none at the ends of a line."""
    codes = np.frombuffer(data.replace(b"\t", b" "), np.uint8)
    blank = codes == ord(" ")
    after_gap = np.ones(len(codes), dtype=bool)
    after_gap[1:] = blank[:-1] | (codes[:-1] == ord("\n"))
    surplus = blank & after_gap
    return (codes[~surplus] if surplus.any() else codes).tobytes().replace(b" \n", b"\n")
