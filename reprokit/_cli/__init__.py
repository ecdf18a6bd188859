"""The command line. Each command imports what it needs when it runs, so that start-up stays short."""

from __future__ import annotations

import gc
import os
import sys

from .._core.cores import collect_seldom

_M_TRIM_THRESHOLD, _M_MMAP_MAX = -1, -4


def main() -> None:
    # The matrices are small. BLAS threads would cost start-up time, and make results depend on the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # pydantic would search every installed package for plugins, which our models have no use for.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    collect_seldom()
    _keep_freed_memory()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    from .commands import cli

    try:
        cli(prog_name="reprokit")
    finally:
        gc.freeze()


def _keep_freed_memory() -> None:
    """glibc hands each large array back to the kernel when it is freed, and the next must be faulted in.

    That is a tenth of the time of streaming a file, and a fifth of that of a large model.
    """
    if sys.platform == "linux":
        import ctypes

        mallopt = getattr(ctypes.CDLL(None), "mallopt", None)
        if mallopt:
            mallopt(_M_MMAP_MAX, 0)
            mallopt(_M_TRIM_THRESHOLD, 256 << 20)
