"""Limits so low that a small file is read as a large one is."""

from contextlib import contextmanager

import pytest

from reprokit._data import loading, opening
from reprokit._data.formats import parquet, text


@contextmanager
def streaming(block=300, *, held=False):
    """With ``held``, the file is read in blocks but then kept in memory, as one of middling size is."""
    with pytest.MonkeyPatch.context() as patch:
        for name, size in {"SMALL": 700, "HEAD": 200, "TAIL": 100, "BLOCK": block}.items():
            patch.setattr(text, f"{name}_BYTES", size)
        patch.setattr(parquet, "BLOCK_CELLS", block)
        for module in (opening, loading):
            patch.setattr(module, "HELD_CELLS", 10**6 if held else 0)
        yield
