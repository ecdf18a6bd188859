"""Parquet files, read a slice of rows at a time."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from urllib.parse import unquote

import numpy as np
import polars as pl

from ..._core.text import normal_name
from ..._spec.datasets import DataSpec
from ..detect.columns import Cells, plan_columns
from ..dialect import Dialect
from ..files import File
from ..in_memory import assemble, text_column, truth_column, with_missing
from ..parts import Block, Digest, Opened, match_columns
from ..table import MAX_COLUMNS, ROW_NAMES, Column, DataTable, Kind, conform, number_column, recode
from .bulk import distinct_texts
from .packing import Stream, check_ratio
from .parquet_footer import declared_size

BLOCK_CELLS = 2_500_000
HEAD_CELLS = 100_000

_PANDAS_INDEX = "__index_level_0__"


def open_parquet(file: File, spec: DataSpec, *, alone: bool) -> Opened:
    with _reading(file):
        scan, rows = _scan(file)
        width = len(scan.collect_schema())
        frame = scan.head(max(HEAD_CELLS // width, 100)).collect()
        index = _index_name(file)
    pairs = [(_name(series.name), _column(series, index)) for series in frame]
    keys = {} if alone else _folder_keys(file)
    pairs += [(name, _constant(text, frame.height)) for name, text in keys.items() if name not in frame]
    head = replace(with_missing(assemble(pairs), spec.na), files=(file.shown,), notes=("Parquet.",))
    dialect = Dialect("parquet", row_names="row names" in head.kinds.values())
    return Opened(head, dialect, ParquetReader(head.kinds, spec.na), rows * width)


@dataclass(frozen=True)
class ParquetReader:
    kinds: Mapping[str, Kind]
    na: Sequence[str] | None

    def blocks(self, file: File, names: Sequence[str], *, hashed: bool) -> Iterator[Block]:
        with _reading(file):
            scan, rows = _scan(file)
            stored = {_name(name): name for name in scan.collect_schema()}
        if hashed:
            yield Block(partial(_digest, file), 0.0)
        have = [*stored, *(key for key in _folder_keys(file) if key not in stored)]
        found = match_columns(names, have, file)
        chosen = {name: stored[match] for name, match in found.items() if match in stored}
        step = max(BLOCK_CELLS // max(len(names), 4), 1)
        for start in range(0, rows, step):
            size = min(step, rows - start)
            rows_read = scan.select(pl.nth([list(stored.values()).index(n) for n in chosen.values()]))
            read = partial(self._table, file, rows_read.slice(start, size), size, list(chosen), names)
            yield Block(read, (start + size) / rows)

    def _table(
        self, file: File, query: pl.LazyFrame, size: int, stored: Sequence[str], names: Sequence[str]
    ) -> DataTable:
        with _reading(file):
            series = dict(zip(stored, query.collect(), strict=True)) if stored else {}
        keys, columns = _folder_keys(file), {}
        for name in names:
            column = _column(series[name], None) if name in series else _constant(keys.get(name, ""), size)
            columns[name] = conform(column, self.kinds[name])
        return with_missing(DataTable(columns, size, (file.shown,)), self.na)


@contextmanager
def _reading(file: File) -> Iterator[None]:
    file.open().close()
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError) as error:
        cause = str(error).partition("\n")[0][:200]
        raise file.error(f"this Parquet file is damaged or cut short ({cause}). Get it again.") from None


def _scan(file: File) -> tuple[pl.LazyFrame, int]:
    with file.open() as stream:
        check_ratio(file, declared_size(stream), file.size)
    scan = pl.scan_parquet(file.path, glob=False, hive_partitioning=False, cache=False)
    rows, width = scan.select(pl.len()).collect().item(), len(scan.collect_schema())
    if not 0 < width <= MAX_COLUMNS:
        raise file.error(f"a table must have 1 to {MAX_COLUMNS:,} columns.")
    check_ratio(file, rows * width, file.size)
    return scan, rows


def _digest(file: File) -> Digest:
    with Stream(file) as stream:
        return Digest(file, stream.sha256())


def _name(stored: str) -> str:
    return ROW_NAMES if stored == _PANDAS_INDEX else normal_name(stored)


def _index_name(file: File) -> str | None:
    """The column that was a DataFrame's index, if pandas wrote the file."""
    try:
        with file.open() as stream:
            names = json.loads(pl.read_parquet_metadata(stream)["pandas"])["index_columns"]
        return names[0] if len(names) == 1 and isinstance(names[0], str) else None
    except (KeyError, ValueError, TypeError, RecursionError):
        return None


def _folder_keys(file: File) -> dict[str, str]:
    """Spark and Hive leave a column out of the parts and name their folders by it, as in site=north."""
    pairs = [folder.partition("=") for folder in file.name.split("/")[:-1]]
    keys = {unquote(name): unquote(value) for name, sign, value in pairs if sign and name}
    return {name: "" if value == "__HIVE_DEFAULT_PARTITION__" else value for name, value in keys.items()}


def _constant(text: str, size: int) -> Column:
    cells = Cells([text], None, np.zeros(size, dtype=np.int64))
    return conform(cells.read(plan_columns([""], [cells], ".")[0], ",", exact=False), "text")


def _column(series: pl.Series, index: str | None) -> Column:
    kind = series.dtype
    if series.name == index:
        return conform(_column(series, None), "row names")
    if kind.is_numeric() or kind == pl.Null:
        return number_column(series.cast(pl.Float64).to_numpy())
    if kind == pl.Boolean:
        return truth_column(series.cast(pl.Float64).to_numpy())
    if isinstance(kind, pl.Enum):
        codes = series.to_physical().cast(pl.Int64).fill_null(-1).to_numpy()
        order = tuple(map(normal_name, kind.categories))
        return Column("text", levels=recode(codes, order, ordered=True), order=order)
    if kind not in (pl.String, pl.Categorical, pl.Date, pl.Datetime, pl.Time):
        return Column("text", levels=recode(np.zeros(len(series), dtype=np.int64), [f"({kind.base_type()})"]))
    texts = series.cast(pl.String)
    if kind.is_temporal():
        names, codes = distinct_texts(texts.str.replace(r"( 00:00:00)?(\.0+)?$", ""))
        return Column("date", levels=recode(codes, names))
    names, codes = distinct_texts(texts)
    if kind == pl.Categorical:
        return Column("text", levels=recode(codes, [normal_name(name) or None for name in names]))
    return text_column(names, codes)
