"""The use of more than one core."""

from __future__ import annotations

import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def core_count() -> int:
    """The cores that this process may use, which in a container can be fewer than the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start(work: Callable[[], T]) -> Callable[[], T]:
    """Begin ``work`` in a forked process, and return the function that waits for its result.

    Where a fork is not safe, or the work fails there, waiting does the work in this process. So the
    result, and any error, is the same either way.
    """
    if not _can_fork():
        return work
    reading, writing = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            os.close(reading)
            with os.fdopen(writing, "wb") as pipe:
                pickle.dump(work(), pipe)
            os._exit(0)
        finally:
            os._exit(1)
    os.close(writing)

    def wait() -> T:
        with os.fdopen(reading, "rb") as pipe:
            answer = pipe.read()
        return pickle.loads(answer) if os.waitpid(child, 0)[1] == 0 else work()

    return wait


def _can_fork() -> bool:
    """A fork copies one thread, and with it any lock that another thread holds."""
    threads = Path("/proc/self/task")
    return (
        sys.platform == "linux"
        and core_count() > 1
        and threads.is_dir()
        and len(list(threads.iterdir())) == 1
    )
