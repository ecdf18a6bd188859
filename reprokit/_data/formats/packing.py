"""A file's bytes, hashed as they are read and unpacked within limits."""

from __future__ import annotations

import bz2
import gzip
import hashlib
import lzma
import re
import zipfile
import zlib
from typing import Any, Self

from ..._core.errors import DataError
from ..files import File

# Real tables shrink by a factor of 2 to 50, and a bomb by 1,000 or more.
MAX_RATIO = 200
# For formats that must be unpacked whole: workbooks and the files of statistical packages.
MAX_UNPACKED = 1_000_000_000

_ALWAYS_ALLOWED = 32_000_000
_STEP = 1 << 23
_PACKINGS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def _damaged(file: File, error: Exception) -> DataError:
    return file.error(f"the file is damaged or cut short ({error}). Get it again.")


def check_ratio(file: File, unpacked: int, packed: int) -> None:
    if unpacked > max(_ALWAYS_ALLOWED, MAX_RATIO * packed):
        raise file.error(
            f"the file unpacks to more than {MAX_RATIO} times its size, which is the limit. "
            "If you trust it, unpack it or save it as CSV yourself."
        )


def check_size(file: File, unpacked: int, most: int = MAX_UNPACKED) -> None:
    if unpacked > most:
        raise file.error(
            f"the file unpacks to more than {most // 10**6:,} MB, the limit for its format. "
            "Save it as CSV or Parquet, which are read in pieces."
        )


class _Hashed:
    def __init__(self, file: File, hashed: bool) -> None:
        self.raw = file.open()
        self.digest = hashlib.sha256() if hashed else None
        self.count = 0

    def read(self, size: int) -> bytes:
        data = self.raw.read(size)
        self.count += len(data)
        if self.digest:
            self.digest.update(data)
        return data


class Stream:
    """The unpacked bytes of a file. The hash is of the very bytes that were read."""

    def __init__(self, file: File, *, hashed: bool = True) -> None:
        self.file = file
        self.count = 0
        self._packed = _Hashed(file, hashed)
        try:
            start = self._packed.raw.read(10)
            self._packed.raw.seek(0)
        except _DAMAGE as error:
            self._packed.raw.close()
            raise _damaged(file, error) from None
        self.packing = next((name for name, (mark, _) in _PACKINGS.items() if re.match(mark, start)), None)
        self._unpacked = _PACKINGS[self.packing][1](self._packed) if self.packing else self._packed

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._packed.raw.close()

    @property
    def fraction(self) -> float:
        return self._packed.count / max(self.file.size, 1)

    def read(self, size: int) -> bytes:
        try:
            data: bytes = self._unpacked.read(size)
        except _DAMAGE as error:
            raise _damaged(self.file, error) from None
        self.count += len(data)
        check_ratio(self.file, self.count, self._packed.count)
        return data

    def whole(self) -> bytes:
        pieces = []
        check_size(self.file, self.file.size)
        while piece := self.read(_STEP):
            check_size(self.file, self.count)
            pieces.append(piece)
        return b"".join(pieces)

    def sha256(self) -> str:
        """The hash of the whole file, or nothing if none was asked for."""
        if self._packed.digest is None:
            return ""
        while self._packed.read(_STEP):
            pass
        return self._packed.digest.hexdigest()
