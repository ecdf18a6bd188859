"""The unpacked size that a Parquet file declares, which Polars does not tell.

The footer is a FileMetaData structure of parquet.thrift, in Thrift's compact protocol.
"""

from __future__ import annotations

import io
from typing import IO, Any

_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _MAP, _STRUCT = range(1, 13)
# Field numbers: FileMetaData.row_groups, RowGroup.columns, ColumnChunk.meta_data, and in that last one
# num_values and total_uncompressed_size.
_ROW_GROUPS, _COLUMNS, _META_DATA, _VALUES, _BYTES = 4, 1, 3, 5, 6


def declared_size(stream: IO[bytes]) -> int:
    """The sum over column chunks of their bytes, or of their values where those are more.

    A damaged footer raises ValueError.
    """
    try:
        stream.seek(-8, io.SEEK_END)
        stream.seek(-8 - int.from_bytes(stream.read(4), "little"), io.SEEK_END)
        groups = _struct(stream)[_ROW_GROUPS]
        chunks = [chunk[_META_DATA] for group in groups for chunk in group[_COLUMNS]]
        return sum(max(chunk[_VALUES], chunk[_BYTES], 0) for chunk in chunks)
    except (LookupError, TypeError, OverflowError, RecursionError):
        raise ValueError("its footer cannot be read") from None


def _struct(stream: IO[bytes]) -> dict[int, Any]:
    fields, number = {}, 0
    while header := stream.read(1)[0]:
        step, kind = divmod(header, 16)
        number = number + step if step else _signed(stream)
        # A truth value is all in its header.
        fields[number] = None if kind in (_TRUE, _FALSE) else _value(stream, kind)
    return fields


def _value(stream: IO[bytes], kind: int) -> Any:
    """Whole numbers, lists and structures. Other values are passed over."""
    if kind in (_I16, _I32, _I64):
        return _signed(stream)
    if kind == _STRUCT:
        return _struct(stream)
    if kind in (_LIST, _SET):
        size, inner = divmod(stream.read(1)[0], 16)
        return [_value(stream, inner) for _ in range(_unsigned(stream) if size == 15 else size)]
    if kind == _BINARY:
        stream.seek(_unsigned(stream), io.SEEK_CUR)
        return None
    return stream.read({_TRUE: 1, _FALSE: 1, _BYTE: 1, _DOUBLE: 8}[kind])[0]


def _unsigned(stream: IO[bytes]) -> int:
    value = 0
    for shift in range(0, 70, 7):
        byte = stream.read(1)[0]
        value |= (byte & 127) << shift
        if byte < 128:
            return value
    raise OverflowError


def _signed(stream: IO[bytes]) -> int:
    value = _unsigned(stream)
    return (value >> 1) ^ -(value & 1)
