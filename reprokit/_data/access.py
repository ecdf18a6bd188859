"""Which files a spec may read.

A spec may come from a stranger, and a report can show cells of the files that it names. So it reads
only from its own project, unless the person who runs it says otherwise.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .._core.errors import DataError

_MARKERS = (".git", "pyproject.toml", "Makefile")


@dataclass(frozen=True)
class Access:
    """``folder`` is the spec's. ``progress`` is called with a label and the fraction done."""

    folder: Path
    allow_outside: bool = False
    scheduler: str | None = None
    progress: Callable[[str, float], None] | None = None

    @cached_property
    def project(self) -> Path | None:
        """The spec's project folder. A spec that lies in the home folder or above it has none."""
        folder = _real(self.folder)
        home = _real(Path(os.path.expanduser("~")))  # noqa: PTH111 (Path.home raises where there is none)
        above = [each for each in (folder, *folder.parents) if each != each.parent]
        above = [each for each in above if not home.is_relative_to(each)]
        marked = [each for each in above if any(os.path.lexists(each / name) for name in _MARKERS)]
        return marked[0] if marked else above[:2][-1] if above else None

    def check(self, path: Path, name: str) -> None:
        """Refuse a path outside the project, whether or not it exists. ``name`` is as the spec has it."""
        if self.allow_outside:
            return
        real, folder = _real(path), _real(self.folder)
        beside = real == folder or (real.parent == folder and not real.is_dir())
        if not (real.is_relative_to(self.project) if self.project else beside):
            verb = "is" if real == Path(os.path.normpath(folder / name)) else "leads"
            cause = f"{verb} outside the spec's project folder, {self.project or folder}"
        elif any(part.startswith(".") for part in Path(os.path.relpath(real, folder)).parts if part != ".."):
            cause = "is a hidden file, or lies in a hidden folder"
        else:
            return
        raise DataError(
            f"'{name}' {cause}. Move the data beside the spec or, if you trust the spec, "
            "pass --allow-outside (in Python, allow_outside=True).",
            option="file",
        )


def _real(path: Path) -> Path:
    # Path.resolve raises on a loop of links, which is better reported when the file is opened.
    return Path(os.path.realpath(path))
