"""How R names a data set's files."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from .._data.files import File
from .literals import Code, call, literal

_MOST_LISTED = 8


def file_literal(file: File) -> Code | None:
    """A file within an archive is unpacked to R's temporary folder. One that lies deeper cannot be named."""
    if file.archive is None:
        return path_literal(file.on_disk)
    if file.archive.archive or not file.member.isascii():
        return None
    return call("unzip", path_literal(file.on_disk), file.member, junkpaths=True, exdir=Code("tempfile()"))


def files_statements(symbol: str, files: Sequence[File]) -> list[str] | None:
    """Statements that leave the files' paths in a vector, by a glob if there are many and one gives them."""
    named = [file_literal(file) for file in files]
    if None in named:
        return None
    paths = [file.on_disk.as_posix() for file in files]
    pattern = files[0].on_disk.with_name(f"*{files[0].on_disk.suffix}")
    matched = (path.as_posix() for path in pattern.parent.glob(pattern.name))
    literally = not re.search(r"[*?[]", str(pattern.parent)) and not any(file.archive for file in files)
    if (
        len(files) > _MOST_LISTED
        and literally
        and sorted(matched, key=lambda path: (len(path), path)) == paths
    ):
        ordered = f'{symbol}[order(nchar({symbol}), {symbol}, method = "radix")]'
        return [f"{symbol} <- Sys.glob({path_literal(pattern)})", f"{symbol} <- {ordered}"]
    return [f"{symbol} <- {literal(named)}"]


def path_literal(path: Path) -> Code:
    """A path in the file system's own bytes, and never one of the names that R takes for something else."""
    text = Path(os.path.normpath(path)).as_posix()
    text = f"./{text}" if re.match("~|stdin$|clipboard|X11_", text) else text
    kept = re.compile(r'[^"\\\x00-\x1f\x7f-\xff]')
    parts = (chr(byte) if kept.match(chr(byte)) else f"\\x{byte:02x}" for byte in os.fsencode(text))
    return Code(f'"{"".join(parts)}"')
