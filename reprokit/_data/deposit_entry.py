"""What became of one file of a deposit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

FileRole = Literal["data", "script", "codebook", "copy", "skipped"]


@dataclass(frozen=True)
class DepositEntry:
    """``file`` is its path within the deposit, and never an absolute one.

    ``reason`` is a sentence that says why the file, or a part of it, was left out.
    """

    file: str
    role: FileRole
    reason: str | None = None
