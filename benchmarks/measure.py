"""The time and peak memory of whole processes."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

CACHE = Path(tempfile.gettempdir()) / "reprokit-benchmarks"

# A child's peak memory starts at its parent's, so a small process stands between them.
_WAITER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
figures = time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss
open(sys.argv[1], "w").write(" ".join(map(str, figures)))
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Measurement:
    """``megabytes`` is the peak resident memory of the process, or of its largest child."""

    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def measure(
    command: Sequence[str | Path],
    *,
    runs: int = 1,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> Measurement:
    """The run with the median time. A command that fails is an error, never a fast run."""
    done = sorted((_once(command, cwd, env or {}) for _ in range(runs)), key=lambda run: run.seconds)
    return done[len(done) // 2]


def _once(command: Sequence[str | Path], cwd: Path | None, env: Mapping[str, str]) -> Measurement:
    with tempfile.NamedTemporaryFile("r") as figures:
        waiter = [sys.executable, "-S", "-c", _WAITER, figures.name, *command]
        done = subprocess.run(waiter, cwd=cwd, env={**os.environ, **env}, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"{command[0]} exited with status {done.returncode}:\n{done.stderr[-2000:]}")
        seconds, cpu_seconds, peak = map(float, figures.read().split())
    # macOS counts bytes, and Linux kibibytes.
    return Measurement(
        seconds, cpu_seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, done.stdout
    )
