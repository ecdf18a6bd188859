"""The command line. Each command imports what it needs when it runs, so that start-up stays short."""

from __future__ import annotations

import gc
import os
import sys


def main() -> None:
    # The matrices are small. BLAS threads would cost start-up time, and make results depend on the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Start-up makes many objects and no garbage, which the default threshold would scan again and again.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    from .commands import cli

    try:
        cli(prog_name="reprokit")
    finally:
        gc.freeze()
