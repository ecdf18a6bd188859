"""The use of more than one core."""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import IO, Any, Self, TypeVar

T = TypeVar("T")

# Ctrl-C is the parent's to handle. The arguments are a temporary folder and the parent's import path.
_WORKER = (
    "import sys; sys.path[:] = sys.argv[2:]; import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    f"from {__name__} import _serve; _serve(sys.argv[1])"
)
_GRACE_SECONDS = 1.0


def collect_seldom() -> None:
    """Start-up makes many objects and no garbage, which the default threshold would scan again and again."""
    gc.set_threshold(1_000_000)


def core_count() -> int:
    """The cores that this process may use, which in a container can be fewer than the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Fresh Python processes that take calls in the order in which they were started.

    Nothing is forked, so they work alike on every system. A call that cannot be sent, or that fails in
    a worker, is made in this process by whoever waits for it, as every call is when there are no
    workers. So the result, and any error, is the same either way.

    ``multiprocessing`` would import the user's main script again, cannot send closures, and leaves its
    workers waiting for ever when their parent is killed.
    """

    def __init__(self, count: int = 0) -> None:
        self._processes: list[Any] = []
        self._folders: list[Any] = []
        if not count:
            return
        import queue
        import subprocess
        import tempfile
        from concurrent.futures import ThreadPoolExecutor

        self._threads = ThreadPoolExecutor(count)
        self._idle: queue.SimpleQueue[Any] = queue.SimpleQueue()
        with suppress(OSError):
            for _ in range(count):
                # A worker is stopped without ceremony, so its temporary files are ours to remove.
                folder = tempfile.TemporaryDirectory(prefix="reprokit-", ignore_cleanup_errors=True)
                self._folders.append(folder)
                process = subprocess.Popen(
                    [sys.executable, "-c", _WORKER, folder.name, *sys.path],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | {"TMPDIR": folder.name},
                )
                self._processes.append(process)
                self._idle.put(process)

    def __bool__(self) -> bool:
        return bool(self._processes)

    def start(self, work: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        """Begin a call, and return the function that waits for its result."""
        here = partial(work, *arguments)
        if not self:
            return here
        import cloudpickle  # type: ignore[import-untyped]

        try:
            asked = self._threads.submit(self._ask, cloudpickle.dumps(here))
        except Exception:  # A plugin's closure may hold anything.
            return here
        return lambda: pickle.loads(answer) if (answer := asked.result()) else here()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        if not self:
            return
        import subprocess

        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            process.terminate()
        for process in self._processes:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE_SECONDS)
            process.kill()
            process.wait()
        self._threads.shutdown()
        for pipe in (end for process in self._processes for end in (process.stdin, process.stdout)):
            with suppress(OSError):
                pipe.close()
        for folder in self._folders:
            folder.cleanup()

    def _ask(self, call: bytes) -> bytes:
        process = self._idle.get()
        try:
            _send(process.stdin, call)
            return _receive(process.stdout)
        except OSError:
            return b""
        finally:
            self._idle.put(process)


def _serve(folder: str) -> None:
    """Answer calls until the parent stops us or dies. An empty answer means that the call failed."""
    import cloudpickle

    # As an exception, the signal lets a call remove what it has half written.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    collect_seldom()
    calls, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    try:
        while call := _receive(calls):
            answer = b""
            with suppress(Exception):
                answer = cloudpickle.dumps(pickle.loads(call)())
            _send(answers, answer)
    finally:
        import shutil

        # A parent that was killed cannot.
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8) + message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    size = int.from_bytes(pipe.read(8))
    message = pipe.read(size)
    return message if len(message) == size else b""
