"""R's .rds and .rda files: data frames, matrices and vectors. Nothing in a file is evaluated."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, CharFlags, parse_data
from rdata.parser._xdr import ParserXDR

from ..._core.arrays import Floats
from ..._core.decoding import WESTERN
from ..._core.errors import DataError
from ..._core.rows import default_names
from ..._core.text import find_name, listed, normal_name, unknown
from ..._spec.datasets import DataSpec
from ..dialect import Dialect
from ..files import File
from ..in_memory import assemble, text_column, truth_column
from ..table import MAX_COLUMNS, ROW_NAMES, Column, DataTable, factor_of, number_column, recode
from .coded import ValueLabels, with_labels
from .packing import check_size

# Each text cell is an object of some 200 bytes once parsed. Numbers do not count.
MAX_R_OBJECTS = 2_000_000
# R stores 1:n by its ends, so a few bytes can stand for any number of cells.
MAX_R_SEQUENCE = 20_000_000
MAX_R_ASCII = 8_000_000

_VECTORS = ("LGL", "INT", "REAL", "STR")
_CODE = ("PROM", "CLO", "BCODE", "ENV", "NAMESPACE", "PACKAGE", "PERSIST")
_HAVEN = {"labels", "na_values", "na_range"}
_LATIN1 = CharFlags.LATIN1.value


class _Budget:
    def __init__(self, file: File) -> None:
        self.file = file
        self.objects = self.numbers = 0

    def spend(self, objects: int = 0, numbers: int = 0) -> None:
        self.objects += max(objects, 0)
        self.numbers += max(numbers, 0)
        if self.objects > MAX_R_OBJECTS or self.numbers > MAX_R_SEQUENCE:
            raise self.file.error(
                f"an R file may hold at most {MAX_R_OBJECTS:,} texts or objects, and sequences of "
                f"{MAX_R_SEQUENCE:,} numbers. Save the data frame alone, or as CSV or Parquet."
            )

    def expand(self, name: bytes, state: Any) -> Any:
        if name.startswith(b"compact"):
            self.spend(numbers=int(state.value[0]))
        elif name == b"deferred_string":
            self.spend(objects=len(state.value[0].value))
        return DEFAULT_ALTREP_MAP[name](state)


class _CountingParser(ParserXDR):  # type: ignore[misc]
    """rdata has no limits of its own, so each list is paid for before it is read."""

    budget: _Budget
    has_code = False

    def _parse_vector_value(self, *references: Any) -> list[Any]:
        length = self.parse_int()
        self.budget.spend(objects=length)
        return [self.parse_R_object(*references) for _ in range(length)]

    def parse_R_object(self, *arguments: Any, **options: Any) -> Any:
        found = super().parse_R_object(*arguments, **options)
        self.budget.spend(objects=2 * isinstance(found.value, tuple))
        self.has_code |= _kind(found) in _CODE
        return found


def read_r(content: bytes, file: File, spec: DataSpec) -> tuple[DataTable, Dialect]:
    workspace = content.startswith(b"RD")
    top, has_code = _parse(content, workspace, file)
    objects = dict(_pairs(top)) if workspace else {} if _is_table(top) else _members(top)
    name = None
    if workspace or objects or spec.object is not None:
        name = _choose(objects, spec, file)
        top = objects[name]
    if not _is_table(top):
        raise file.error(
            f"{f'{name!r}' if name else 'the object'} is not a data frame, a matrix or a vector."
        )
    table = assemble([*_row_names(top), *with_labels(_columns(top, None, file))])
    what = "data frame" if _kind(top) == "VEC" else "matrix" if "dim" in _attributes(top) else "vector"
    note = f"The {what} '{name}' in an R file." if name else f"A {what} in an R file."
    row_names = ROW_NAMES in table.columns
    special = any(_is_wide(each) or _HAVEN & set(_attributes(each)) for each in _members(top).values())
    plain = (workspace or name is None) and what != "vector" and not special
    dialect = Dialect(
        "rda" if workspace else "rds", row_names=row_names, object=name, plain=plain, has_code=has_code
    )
    return replace(table, notes=(note,)), dialect


def _parse(content: bytes, workspace: bool, file: File) -> tuple[Any, bool]:
    """The file's object, and whether there may be code anywhere in it."""
    budget = _Budget(file)
    constructors = {name: partial(budget.expand, name) for name in DEFAULT_ALTREP_MAP}
    body = memoryview(content)[5 * workspace :]
    if bytes(body[:2]) != b"X\n":
        check_size(file, len(content), MAX_R_ASCII)
        extension = ".rda" if workspace else ".rds"
        return parse_data(content, altrep_constructor_dict=constructors, extension=extension).object, True
    parser = _CountingParser(body[2:], expand_altrep=True, altrep_constructor_dict=constructors)
    parser.budget = budget
    top = parser.parse_all().object
    parser.check_complete()
    return top, parser.has_code


def _choose(objects: dict[str, Any], spec: DataSpec, file: File) -> str:
    if spec.object is not None:
        if not objects:
            raise DataError(
                "this file holds one object, which has no name. Remove 'object'.", option="object"
            )
        if found := find_name(spec.object, list(objects)):
            return found
        raise DataError(unknown("object", spec.object, objects), option="object")
    usable = [name for name, value in objects.items() if _is_table(value) and not name.startswith(".")]
    tables = [name for name in usable if _is_wide(objects[name])] or usable
    if len(tables) == 1:
        return tables[0]
    if not tables:
        raise file.error(f"the file has no data frame or matrix, only {listed(objects) or 'nothing'}.")
    message = f"the file holds {listed(tables)}. Say which to read, as in 'object: {tables[0]}'."
    raise file.choice(message, "object", tables)


def _kind(value: Any) -> str:
    return str(value.info.type.name)


def _string(value: Any) -> str | None:
    if value.value is None:
        return None
    encoding = "cp1252" if value.info.gp & _LATIN1 else "utf-8"
    return str(value.value.decode(encoding, WESTERN))


def _strings(vector: Any) -> list[str | None]:
    return [_string(each) for each in vector.value] if vector is not None and _kind(vector) == "STR" else []


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    while node is not None and _kind(node) == "LIST":
        yield _string((node.tag.referenced_object or node.tag).value) or "", node.value[0]
        node = node.value[1]


def _attributes(value: Any) -> dict[str, Any]:
    return dict(_pairs(value.attributes))


def _members(value: Any) -> dict[str, Any]:
    names = _strings(_attributes(value).get("names")) if _kind(value) == "VEC" else []
    return (
        {name: member for name, member in zip(names, value.value or (), strict=False) if name}
        if names
        else {}
    )


def _is_frame(value: Any) -> bool:
    return _kind(value) == "VEC" and "data.frame" in _strings(_attributes(value).get("class"))


def _is_wide(value: Any) -> bool:
    return _is_frame(value) or "dim" in _attributes(value)


def _is_table(value: Any) -> bool:
    dim = _attributes(value).get("dim")
    return _is_frame(value) or (_kind(value) in _VECTORS and (dim is None or len(dim.value) <= 2))


def _row_names(value: Any) -> list[tuple[str, Column]]:
    attributes = _attributes(value)
    given = attributes["dimnames"].value[0] if "dimnames" in attributes else attributes.get("row.names")
    names = _strings(given)
    return [(ROW_NAMES, Column("row names", levels=factor_of(names)))] if names else []


def _columns(value: Any, prefix: str | None, file: File) -> list[tuple[str, Column, ValueLabels]]:
    """A matrix or data frame within a data frame gives columns named as R prints them: y.a, y.b."""
    attributes = _attributes(value)
    dim = attributes["dim"].value if "dim" in attributes else ()
    if _is_frame(value):
        names = [name or "" for name in _strings(attributes.get("names"))]
        names = [name if prefix is None else f"{prefix}.{name}" for name in names]
        return [
            pair for name, each in zip(names, value.value, strict=True) for pair in _columns(each, name, file)
        ]
    if _kind(value) not in _VECTORS or len(dim) > 2:
        return []
    if len(dim) < 2:
        label = " ".join((next(iter(_strings(attributes.get("label"))), None) or "").split())
        column = replace(_column(value, value.value), label=label)
        return [("V1" if prefix is None else prefix, column, _value_labels(attributes))]
    rows, width = map(int, dim)
    if width > MAX_COLUMNS or rows * width != len(value.value):
        raise file.error(f"a matrix may have at most {MAX_COLUMNS:,} columns, and must fill them.")
    given = _strings(attributes["dimnames"].value[1]) if "dimnames" in attributes else []
    names = [
        name or default for name, default in zip(given or [""] * width, default_names(width), strict=True)
    ]
    if prefix is not None:
        names = [prefix] if width == 1 else [f"{prefix}.{name if given else name[1:]}" for name in names]
    columns = (_column(value, value.value[j * rows : (j + 1) * rows]) for j in range(width))
    return [
        (name, replace(c, matrix=normal_name(prefix or "")), {})
        for name, c in zip(names, columns, strict=True)
    ]


def _value_labels(attributes: dict[str, Any]) -> ValueLabels:
    """As haven and the packages round it store them."""
    labels = attributes.get("labels")
    if labels is None or _kind(labels) not in ("INT", "REAL"):
        return {}
    pairs = zip(_numbers(labels.value).tolist(), _strings(_attributes(labels).get("names")), strict=False)
    return {code: name or "" for code, name in pairs if code == code}


def _numbers(cells: Any) -> Floats:
    values = np.ma.filled(np.ma.asarray(cells).astype(np.float64), np.nan)
    # R's NA is a signalling NaN, on which numpy's arithmetic warns.
    return np.where(np.isnan(values), np.nan, values)


def _without_declared(values: Floats, attributes: dict[str, Any]) -> Floats:
    """With NaN for the codes that an SPSS file, read by haven, declares missing."""
    if "na_values" in attributes:
        values = np.where(np.isin(values, _numbers(attributes["na_values"].value)), np.nan, values)
    if "na_range" in attributes:
        lowest, highest = _numbers(attributes["na_range"].value)
        values = np.where((lowest <= values) & (values <= highest), np.nan, values)
    return values


def _column(vector: Any, cells: Any) -> Column:
    attributes = _attributes(vector)
    classes = _strings(attributes.get("class"))
    if _kind(vector) == "STR":
        declared = _strings(attributes.get("na_values"))
        seen: dict[str | None, int] = {}
        positions = np.array([seen.setdefault(_string(cell), len(seen)) for cell in cells], dtype=np.int64)
        return text_column([None if text in declared else text for text in seen], positions)
    if "integer64" in classes:
        whole = np.asarray(cells).view(np.int64)
        return number_column(np.where(whole == np.iinfo(np.int64).min, np.nan, whole))
    values = _without_declared(_numbers(cells), attributes)
    if "factor" in classes:
        levels = [level and normal_name(level) for level in _strings(attributes.get("levels"))]
        codes = np.where(np.isnan(values), 0, values).astype(np.int64) - 1
        return Column("text", levels=recode(codes, levels, ordered=True))
    if "Date" in classes or "POSIXct" in classes:
        seconds = values * (86_400 if "Date" in classes else 1)
        return Column("date", levels=factor_of(list(map(lru_cache(None)(_moment), seconds.tolist()))))
    return truth_column(values) if _kind(vector) == "LGL" else number_column(values)


def _moment(seconds: float) -> str | None:
    """In UTC, whatever zone R would print it in."""
    if not -6e10 < seconds < 2.5e11:
        return None
    return re.sub(" 00:00:00$", "", str(datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=seconds)))
