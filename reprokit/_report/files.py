"""Write outputs so that nothing is lost or half-written."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from .._core.errors import Place, ReportError, raise_together
from .authorship import is_foreign


def write_all(outputs: Mapping[Path, bytes], inputs: Iterable[Path] = ()) -> None:
    """Write every file beside its place, and only then move each into it.

    A kill or a full disk therefore leaves the old files whole, and make never sees a partial one. If one
    cannot be replaced, those before it are put back, so that the files still belong together.
    """
    protected = {identity for path in inputs if (identity := _identity(path))}
    for path in outputs:
        if _identity(path) in protected:
            raise ReportError("this output would overwrite an input. Write it elsewhere.", Place(str(path)))
    refuse_foreign(outputs)
    drafts = {path: _beside(path) for path in outputs}
    backups = {path: _beside(path) for path in list(outputs)[:-1] if os.path.lexists(path)}
    try:
        for path, content in outputs.items():
            with _blaming(path):
                _write(drafts[path], content, path)
                if path in backups:
                    _keep(path, backups[path])
        _move_in(drafts, backups)
    finally:
        for spare in (*drafts.values(), *backups.values()):
            with suppress(OSError):
                spare.unlink(missing_ok=True)


def refuse_foreign(outputs: Mapping[Path, bytes]) -> None:
    """Stop if an output would replace a file that reprokit did not write."""
    message = (
        "reprokit did not write this file as it now is, and will not replace it. "
        "Move it, or write elsewhere. No output was changed."
    )
    foreign = (path for path, content in outputs.items() if is_foreign(path, content))
    raise_together([ReportError(message, Place(str(path))) for path in foreign])


def _beside(path: Path) -> Path:
    return path.parent / f".{secrets.token_hex(8)}.part"


def _write(draft: Path, content: bytes, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.is_dir():
        raise IsADirectoryError(0, "a folder has this name")
    with draft.open("xb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())


def _keep(path: Path, backup: Path) -> None:
    """The backup has the file's own time, so that make still sees a restored file as out of date."""
    try:
        os.link(path, backup)
    except OSError:
        shutil.copy2(path, backup, follow_symlinks=False)


def _move_in(drafts: Mapping[Path, Path], backups: Mapping[Path, Path]) -> None:
    moved: list[Path] = []
    try:
        for path, draft in drafts.items():
            with _blaming(path, replacing=True):
                draft.replace(path)
            moved.append(path)
    except ReportError:
        for path in moved:
            with suppress(OSError):
                if path in backups:
                    backups[path].replace(path)
                else:
                    path.unlink()
        raise


@contextmanager
def _blaming(path: Path, *, replacing: bool = False) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # Windows refuses to replace a file that a viewer or a spreadsheet has open.
        held = replacing and isinstance(error, PermissionError)
        remedy = " If another program has it open, close it and run again. No output was changed."
        message = f"cannot write this file: {error.strerror}.{remedy if held else ''}"
        raise ReportError(message, Place(str(path))) from None


def _identity(path: Path) -> tuple[int, int] | str | None:
    """What a file is under any of its names: through links, or in another letter case."""
    try:
        status = path.stat()
    except OSError:
        return None
    # Some network drives give every file the number 0.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path).casefold()
