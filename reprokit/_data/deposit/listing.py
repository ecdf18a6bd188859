"""Every file of a deposit, from the files, folders and zip archives that a user names."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..._core.errors import DataError, Place, ReprokitError
from ..archives import is_archive, members
from ..files import MAX_PARTS, File, natural_order

_LITTER = ("__MACOSX", "Thumbs.db", "desktop.ini")
_HIDDEN = "It is a hidden or temporary file."


class Listed(NamedTuple):
    """``path`` is how a spec names the file. ``file`` is None if it is skipped, for this ``reason``."""

    name: str
    path: str
    file: File | None
    reason: str = ""


def list_files(paths: Sequence[Path], names: Sequence[str]) -> list[Listed]:
    """In the order of their names, whatever that of ``paths``. ``names`` are the paths for a spec."""
    if not paths:
        return []
    roots = {Path(os.path.realpath(path)): (path, name) for path, name in zip(paths, names, strict=True)}
    for path in (path for path in paths if not path.exists()):
        raise DataError("there is no such file or folder.", Place(str(path)))
    absolute = {real: Path(os.path.abspath(path)) for real, (path, _) in roots.items()}  # noqa: PTH100
    top = Path(os.path.commonpath([each.parent for each in absolute.values()]))
    found: list[Listed] = []
    for real, (path, given) in roots.items():
        if not set(real.parents).intersection(roots):
            name = absolute[real].relative_to(top).as_posix()
            alone = [each.name for each in absolute.values()].count(absolute[real].name) == 1
            for each in _walk(path, absolute[real].name if alone else name, given, real):
                found.append(each)
                if len(found) > MAX_PARTS:
                    raise DataError(f"a deposit may have at most {MAX_PARTS:,} files.", Place(str(path)))
    return sorted(found, key=lambda each: natural_order(PurePosixPath(each.name)))


def _walk(path: Path, name: str, given: str, root: Path, *, named: bool = True) -> Iterator[Listed]:
    try:
        status = path.stat()
        if not Path(os.path.realpath(path)).is_relative_to(root):
            yield Listed(name, given, None, "It is a link that leads out of the deposit.")
        elif stat.S_ISREG(status.st_mode):
            file = File(path.absolute(), name, os.path.normpath(path), status.st_size, status.st_mtime_ns)
            yield from _unpacked(file, given)
        elif not stat.S_ISDIR(status.st_mode):
            yield Listed(name, given, None, "It is a device or a pipe.")
        elif path.is_symlink() and not named:
            yield Listed(name, given, None, "It is a link to another folder of the deposit.")
        else:
            for child in sorted(path.iterdir()):
                inner, spelled = (str(PurePosixPath(each, child.name)) for each in (name, given))
                if _is_litter(child.name):
                    yield Listed(inner, spelled, None, _HIDDEN)
                else:
                    yield from _walk(child, inner, spelled, root, named=False)
    except OSError as error:
        yield Listed(name, given, None, f"It cannot be read: {error.strerror}.")


def _unpacked(file: File, given: str) -> Iterator[Listed]:
    """The file itself or, for an archive, the files within it."""
    try:
        within = members(file) if is_archive(file) else None
    except DataError as error:
        yield Listed(file.name, given, None, reason_for(error))
        return
    if not within:
        yield (
            Listed(file.name, given, file)
            if within is None
            else Listed(file.name, given, None, "It is empty.")
        )
    for path, member in (within or {}).items():
        if any(map(_is_litter, path.parts)):
            yield Listed(member.name, f"{given}/{path}", None, _HIDDEN)
        else:
            yield from _unpacked(member, f"{given}/{path}")


def _is_litter(name: str) -> bool:
    return name.startswith((".", "~$")) or name in _LITTER


def reason_for(error: ReprokitError) -> str:
    """An error's cause as a sentence, without the advice that is meant for the author of a spec."""
    cause = re.split(r"(?<=\.) (?=[A-Z][a-z]+ )", error.message)[0]
    line = f"Line {error.place.line}: " if error.place and error.place.line else ""
    return line + cause if line else cause[:1].upper() + cause[1:]
