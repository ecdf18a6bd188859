"""The files that a data set's ``file`` names: one, a folder or a glob, on the disk or in an archive."""

from __future__ import annotations

import difflib
import fnmatch
import io
import os
import re
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePath, PurePosixPath
from typing import IO, TYPE_CHECKING, Any, TypeVar

from .._core.errors import DataError, Place
from .._core.text import find_name, listed
from .access import Access

if TYPE_CHECKING:
    from .detect.blocks import Block

MAX_PARTS = 100_000

_P = TypeVar("_P", bound=PurePath)
_WILD = re.compile(r"[*?[]")
_CODEBOOK = re.compile(r"^(read[ _]?me|licen[cs]e)|code[ _-]?book|dictionary(\.\w+)?$", re.IGNORECASE)
_DATA_SUFFIXES = (
    ".csv", ".tsv", ".txt", ".dat", ".parquet", ".pq", ".xlsx", ".dta", ".sav", ".zsav", ".sas7bdat", ".xpt",
    ".rds", ".rda", ".rdata", ".xls", ".ods", ".por",
)  # fmt: skip


@dataclass(frozen=True)
class File:
    """``name`` is for reports and never absolute. ``shown`` leads from the working folder, for errors.

    The ``member`` of an ``archive`` has the ``path`` of the outermost archive.
    """

    path: Path
    name: str
    shown: str
    size: int
    modified: int = field(compare=False)
    archive: File | None = field(default=None, compare=False)
    member: str = ""

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "zip"}

    @property
    def on_disk(self) -> Path:
        """The file, or the archive that holds it, from the working folder."""
        return self.archive.on_disk if self.archive else Path(self.shown)

    @cached_property
    def zip(self) -> zipfile.ZipFile:
        """This file as an archive, whose listing is read once for all its members."""
        try:
            if not self.archive:
                return zipfile.ZipFile(_Reopened(self))
            with self.open() as stream:
                return zipfile.ZipFile(io.BytesIO(stream.read()))
        except (zipfile.BadZipFile, zlib.error, NotImplementedError, ValueError, OSError, EOFError):
            raise self.error("the archive is damaged or cut short. Get it again.") from None

    def open(self) -> IO[bytes]:
        try:
            if self.archive:
                return self.archive.zip.open(self.member)
            now = self.path.stat()
            if (now.st_size, now.st_mtime_ns) != (self.size, self.modified):
                raise self.error("the file changed while it was being read. Run again once it is written.")
            return self.path.open("rb")
        except (zipfile.BadZipFile, RuntimeError, NotImplementedError):
            raise self.error(
                "the file is encrypted, damaged, or packed in an unknown way. Unpack it."
            ) from None
        except OSError as error:
            raise self.error(f"cannot read the file: {error.strerror}.") from None

    def error(self, message: str, line: int | None = None) -> DataError:
        return DataError(message, Place(self.shown, line))

    def choice(self, message: str, key: str, tables: Sequence[str]) -> DataError:
        error = SeveralTables(message, Place(self.shown))
        error.key, error.tables = key, tables
        return error


class _Reopened(io.RawIOBase):
    """A file that is opened for each read, so that nothing is left to close."""

    def __init__(self, file: File) -> None:
        self._path, self._size, self._position = file.path, file.size, 0

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        self._position = max(offset + (0, self._position, self._size)[whence], 0)
        return self._position

    def read(self, size: int = -1, /) -> bytes:
        with self._path.open("rb") as stream:
            stream.seek(self._position)
            data = stream.read(size)
        self._position += len(data)
        return data


class SeveralTables(DataError):
    """A file holds these ``tables``, among which a spec chooses with ``key``. A sheet has ``blocks``."""

    key: str
    tables: Sequence[str]
    blocks: Sequence[Block] = ()


def find_entries(names: Sequence[str], access: Access) -> tuple[list[list[File]], list[Path]]:
    """The files that each name stands for, and the folders that were listed to find them."""
    found = [find_files(name, access) for name in names or [""]]
    seen: dict[tuple[Path, str], int] = {}
    for i, (files, _) in enumerate(found if len(found) > 1 else ()):
        for file in (file for file in files if seen.setdefault((file.path.resolve(), file.member), i) != i):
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
        if not os.path.lexists(path) and (
            zipped := next((p for p in written.parents if (access.folder / p).is_file()), None)
        ):
            access.check(access.folder / zipped, name)
            archive = _file(
                access.folder / zipped, zipped.name if zipped.is_absolute() else zipped.as_posix(), access
            )
            return _members(archive, written.relative_to(zipped).parts, name), []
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
    found = _data_among(found, pattern, base, name)
    files = []
    for path in sorted(found, key=natural_order):
        # Its folder has been checked, so only a link or a hidden name can put a part out of bounds.
        if path.name.startswith(".") or path.is_symlink():
            check(path)
        files.append(_file(path, shown(path), access))
    return files, list(folders)


def _members(archive: File, pattern: Sequence[str], name: str) -> list[File]:
    """The files that the rest of a path names within an archive, as it would within a folder."""
    from .archives import is_archive, members

    if not is_archive(archive):
        raise DataError(
            f"'{name}' does not exist, as {archive.name} is no folder or zip archive.", option="file"
        )
    within, wanted = members(archive), PurePosixPath(*pattern)
    if wanted in within:
        return [within[wanted]]
    if inner := next((each for each in wanted.parents if each in within), None):
        return _members(within[inner], wanted.relative_to(inner).parts, name)
    pattern = pattern if _WILD.search(str(wanted)) else (*pattern, "**", "*")
    found = _data_among({path for path in within if _fits(path.parts, pattern)}, pattern, PurePath(), name)
    return [within[path] for path in sorted(found, key=natural_order)]


def _fits(steps: Sequence[str], pattern: Sequence[str]) -> bool:
    """Whether a glob matches a path."""
    if not (steps and pattern):
        return not (steps or pattern)
    if _is_passed_over(steps[0], pattern[0]):
        return pattern[0] == "**" and _fits(steps, pattern[1:])
    if pattern[0] == "**":
        return _fits(steps, pattern[1:] or ("*",)) or _fits(steps[1:], pattern)
    return fnmatch.fnmatchcase(steps[0], pattern[0]) and _fits(steps[1:], pattern[1:])


def _is_passed_over(name: str, pattern: str) -> bool:
    """Writers leave hidden files, and ones such as _SUCCESS, beside the parts."""
    return name.startswith((".", "_", "~$")) and name[0] != pattern[0]


def _data_among(found: set[_P], pattern: Sequence[str], base: PurePath, name: str) -> set[_P]:
    """The parts among the files that a glob matches."""
    found = {path for path in found if not names_codebook(path.name)} or found
    if pattern[-1] in ("*", "**"):
        found = {path for path in found if _suffix(path) in _DATA_SUFFIXES and not names_codebook(path.name)}
        if len(suffixes := sorted(set(map(_suffix, found)))) > 1:
            raise DataError(
                f"'{name}' holds {listed(suffixes)} files. Choose the parts with a glob, as in "
                f"'{(base / ('*' + suffixes[0])).as_posix()}'.",
                option="file",
            )
    if not found:
        raise DataError(f"'{name}' has no data files. A path starts from the spec's folder.", option="file")
    return found


def glob_for(wanted: Sequence[str], every: Sequence[str]) -> str | None:
    """A glob that gives just these files of ``every`` one, if there is a simple one."""
    paths = [PurePosixPath(each) for each in wanted]
    if len({len(path.parts) for path in paths}) > 1:
        return None
    pattern = []
    for steps in zip(*(path.parts for path in paths), strict=True):
        suffixes = sorted({PurePosixPath(step).suffix for step in steps})
        ending = suffixes[0] + "*" * (len(suffixes) > 1)
        pattern.append(steps[0] if len(set(steps)) == 1 else f"*{ending}")
    matched = {each for each in map(PurePosixPath, every) if _fits(each.parts, pattern)}
    exact = {each for each in matched if not names_codebook(each.name)} == set(paths) and pattern[-1] != "*"
    return str(PurePosixPath(*pattern)) if exact and not _WILD.search(wanted[0]) else None


def _matches(
    folder: Path,
    pattern: tuple[str, ...],
    folders: dict[Path, None],
    seen: set[tuple[Path, int]],
    check: Callable[[Path], None],
) -> Iterator[Path]:
    """A folder is listed once, however many links lead to it."""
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
        if _is_passed_over(path.name, first) or not fnmatch.fnmatchcase(path.name, first):
            continue
        if not path.is_dir():
            if not rest and first != "**":
                yield path
        elif rest or first == "**":
            check(path)
            yield from _matches(path, pattern if first == "**" else rest, folders, seen, check)


def _suffix(path: PurePath) -> str:
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", path.name.lower())).suffix


def names_codebook(name: str) -> bool:
    """Whether a file's name says that it is about the data, and holds none."""
    return _CODEBOOK.search(PurePosixPath(name).name) is not None


def natural_order(path: PurePath) -> tuple[list[str | int], str]:
    """part-2 comes before part-10."""
    pieces = re.split(r"([0-9]+)", path.as_posix())
    return [int(piece) if i % 2 else piece for i, piece in enumerate(pieces)], str(path)
