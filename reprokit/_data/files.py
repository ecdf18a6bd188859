"""The files that a data set's ``file`` names: one, a folder of parts, or a glob."""

from __future__ import annotations

import difflib
import fnmatch
import os
import re
import stat
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from .._core.errors import DataError, Place
from .._core.text import find_name, listed
from .access import Access

MAX_PARTS = 100_000

_WILD = re.compile(r"[*?[]")
_DATA_SUFFIXES = (
    ".csv", ".tsv", ".txt", ".dat", ".parquet", ".pq", ".xlsx", ".dta", ".sav", ".zsav", ".sas7bdat", ".xpt",
    ".rds", ".rda", ".rdata", ".xls", ".ods", ".por",
)  # fmt: skip


@dataclass(frozen=True)
class File:
    """``name`` is for reports and never absolute. ``shown`` leads from the working folder, for errors."""

    path: Path
    name: str
    shown: str
    size: int
    modified: int = field(compare=False)

    def open(self) -> BinaryIO:
        try:
            now = self.path.stat()
            if (now.st_size, now.st_mtime_ns) != (self.size, self.modified):
                raise self.error("the file changed while it was being read. Run again once it is written.")
            return self.path.open("rb")
        except OSError as error:
            raise self.error(f"cannot read the file: {error.strerror}.") from None

    def error(self, message: str, line: int | None = None) -> DataError:
        return DataError(message, Place(self.shown, line))

    def choice(self, message: str, key: str, tables: Sequence[str]) -> DataError:
        error = SeveralTables(message, Place(self.shown))
        error.key, error.tables = key, tables
        return error


class SeveralTables(DataError):
    """A file holds these ``tables``, among which a spec chooses with ``key``."""

    key: str
    tables: Sequence[str]


def find_entries(names: Sequence[str], access: Access) -> tuple[list[list[File]], list[Path]]:
    """The files that each name stands for, and the folders that were listed to find them."""
    found = [find_files(name, access) for name in names or [""]]
    seen: dict[Path, int] = {}
    for i, (files, _) in enumerate(found if len(found) > 1 else ()):
        for file in (file for file in files if seen.setdefault(file.path.resolve(), i) != i):
            raise DataError(f"'{file.name}' is listed twice, so its rows would count twice.", option="file")
    return [files for files, _ in found], [folder for _, folders in found for folder in folders]


def find_files(name: str, access: Access) -> tuple[list[File], list[Path]]:
    """The files in order, and the folders that were listed to find them."""
    if re.match(r"[A-Za-z][\w+.-]+://", name):
        raise DataError("a spec never downloads. Save the data beside it and name that file.", option="file")
    if not name.strip() or "\0" in name:
        raise DataError("file must be the path of a data file.", option="file")
    if not os.path.lexists(access.folder / name):
        name = name.replace("\\", "/")
    written = Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    path = access.folder / written
    try:
        if os.path.lexists(path) or not _WILD.search(name):
            access.check(path, name)
            if not path.is_dir():
                return [_file(path, written.name if written.is_absolute() else name, access)], []
            return _parts(written, ("**", "*"), name, access)
        fixed = next(i for i, part in enumerate(written.parts) if _WILD.search(part))
        return _parts(Path(*written.parts[:fixed]), written.parts[fixed:], name, access)
    except OSError as error:
        raise DataError(f"cannot read '{name}': {error.strerror}.", option="file") from None


def _file(path: Path, name: str, access: Access) -> File:
    if not path.exists():
        folder = path.parent
        access.check(folder, name)
        others = sorted(each.name for each in folder.iterdir()) if folder.is_dir() else []
        others = [other for other in others if not other.startswith(".") and other != path.name]
        near = find_name(path.name, others) or "".join(difflib.get_close_matches(path.name, others, 1, 0.7))
        hint = f"Did you mean '{near}'?" if near else "A path starts from the spec's folder."
        raise DataError(f"the data file '{name}' does not exist. {hint}", option="file")
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise DataError(f"'{name}' is a device or a pipe. Save the data in a regular file.", option="file")
    return File(path.absolute(), name, os.path.normpath(path), status.st_size, status.st_mtime_ns)


def _parts(base: Path, pattern: Sequence[str], name: str, access: Access) -> tuple[list[File], list[Path]]:
    top = access.folder / base
    access.check(top, name)
    folders: dict[Path, None] = {}

    def shown(path: Path) -> str:
        return (Path(base.name if base.is_absolute() else base) / path.relative_to(top)).as_posix()

    def check(path: Path) -> None:
        access.check(path, shown(path))

    found = set(_matches(top, tuple(pattern), folders, set(), check)) if top.is_dir() else set()
    if pattern[-1] in ("*", "**"):
        found = {path for path in found if _suffix(path) in _DATA_SUFFIXES and not _is_readme(path)}
        if len(suffixes := sorted(set(map(_suffix, found)))) > 1:
            raise DataError(
                f"'{name}' holds {listed(suffixes)} files. Choose the parts with a glob, as in "
                f"'{(base / ('*' + suffixes[0])).as_posix()}'.",
                option="file",
            )
    if not found:
        raise DataError(f"'{name}' has no data files. A path starts from the spec's folder.", option="file")
    files = []
    for path in sorted(found, key=_natural):
        check(path)
        files.append(_file(path, shown(path), access))
    return files, list(folders)


def _matches(
    folder: Path,
    pattern: tuple[str, ...],
    folders: dict[Path, None],
    seen: set[tuple[Path, int]],
    check: Callable[[Path], None],
) -> Iterator[Path]:
    """Hidden and _ files, which writers leave beside parts, are passed over. A folder is listed once,
    however many links lead to it."""
    visit = (folder.resolve(), len(pattern))
    if visit in seen:
        return
    seen.add(visit)
    folders[folder] = None
    first, rest = pattern[0], pattern[1:]
    if first == "**":
        yield from _matches(folder, rest or ("*",), folders, seen, check)
    for count, path in enumerate(sorted(folder.iterdir()), len(folders)):
        if count > MAX_PARTS:
            raise DataError(f"a data set may have at most {MAX_PARTS:,} parts. Join some.", option="file")
        if path.name.startswith((".", "_", "~$")) and path.name[0] != first[0]:
            continue
        if not fnmatch.fnmatchcase(path.name, first):
            continue
        if not path.is_dir():
            if not rest and first != "**":
                yield path
        elif rest or first == "**":
            check(path)
            yield from _matches(path, pattern if first == "**" else rest, folders, seen, check)


def _suffix(path: Path) -> str:
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", path.name.lower())).suffix


def _is_readme(path: Path) -> bool:
    return path.name.lower().startswith(("readme", "license", "licence"))


def _natural(path: Path) -> tuple[list[str | int], str]:
    """part-2 comes before part-10."""
    pieces = re.split(r"([0-9]+)", path.as_posix())
    return [int(piece) if i % 2 else piece for i, piece in enumerate(pieces)], str(path)
