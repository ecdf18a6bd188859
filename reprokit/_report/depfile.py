"""Dependency files for make."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

# make has no way to quote these in a rule, but a wildcard in their place finds the file.
_UNQUOTABLE = re.compile(r"[\x00-\x1f;=|()\\&]|^~")


def depfile(targets: Sequence[Path], inputs: Sequence[Path]) -> str:
    """The targets depend on the inputs. Each input has an empty rule, so that make survives its removal."""
    names = [_relative(path) for path in inputs]
    lines = [
        f"{' '.join(_quoted(_relative(path), True) for path in targets)}: {' '.join(map(_quoted, names))}"
    ]
    # A bare name that starts with a dot could be one of make's special targets.
    lines += [f"{_quoted(name, True)}:" for name in names if "/" in name or not name.startswith(".")]
    return "\n".join(lines) + "\n"


def _relative(path: Path) -> str:
    """make tells files apart by spelling, so an absolute path stays so and ``a/../b`` becomes ``b``."""
    short = Path(os.path.normpath(path))
    return (short if short.resolve() == path.resolve() else path).as_posix()


def _quoted(name: str, target: bool = False) -> str:
    special = " #:*?[%" if target else " #:*?["
    characters = (f"\\{c}" if c in special else c for c in _UNQUOTABLE.sub("\0", name))
    return "".join(characters).replace("\0", "?").replace("$", "$$")
