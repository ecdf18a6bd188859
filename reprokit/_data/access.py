"""Which files a spec may read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Access:
    """``folder`` is the spec's. ``progress`` is called with a label and the fraction done."""

    folder: Path
    allow_outside: bool = False
    scheduler: str | None = None
    progress: Callable[[str, float], None] | None = None
