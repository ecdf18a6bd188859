"""Write outputs so that nothing is lost or half-written."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from .._core.errors import Place, ReportError


def write_all(outputs: Mapping[Path, bytes], inputs: Iterable[Path] = ()) -> None:
    """Write every file beside its place, and only then move each into it.

    A kill or a full disk therefore leaves the old files whole, and make never sees a partial one.
    """
    protected = {identity for path in inputs if (identity := _identity(path))}
    for path in outputs:
        if _identity(path) in protected:
            raise ReportError("this output would overwrite an input. Write it elsewhere.", Place(str(path)))
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in outputs.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.is_dir():
                raise IsADirectoryError(0, "a folder has this name")
            drafts[path] = path.with_name(f".{secrets.token_hex(8)}.part")
            with drafts[path].open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise ReportError(f"cannot write this file: {error.strerror}.", Place(str(path))) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink(missing_ok=True)


def _identity(path: Path) -> tuple[int, int] | None:
    """What a file is under any of its names: through links, or in another letter case."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
