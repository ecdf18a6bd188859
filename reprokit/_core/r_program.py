"""Find Rscript, and run it so that nothing it starts outlives it."""

from __future__ import annotations

import atexit
import importlib
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

NO_R = "Rscript was not found. Install R from https://www.r-project.org, or set R_HOME to its folder."

_MAC_FOLDERS = ("/Library/Frameworks/R.framework/Resources", "/opt/homebrew", "/usr/local", "/opt/local")


def find_rscript() -> Path | None:
    """R's installer for Windows does not set the PATH, nor does a Mac for programs started from the Dock."""
    if found := shutil.which("Rscript"):
        return Path(found).absolute()
    names = ("bin/Rscript.exe", "bin/x64/Rscript.exe") if _on("win32") else ("bin/Rscript",)
    return next(
        (path for home in _homes() for name in names if os.access(path := home / name, os.X_OK)), None
    )


def run(
    command: Sequence[str | Path], folder: Path, variables: Mapping[str, str], log: BinaryIO, seconds: float
) -> int:
    """The exit status. Raises TimeoutExpired, after ending the process and all that it started."""
    with subprocess.Popen(
        command,
        cwd=folder,
        env={**os.environ, **variables},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=log,
        start_new_session=not _on("win32"),
    ) as process:
        try:
            return process.wait(seconds)
        except BaseException:
            _end_tree(process)
            raise


class Session:
    """One R for many tasks, since loading its packages takes far longer than most fits do.

    The script reads a task from each line of its input, prints a line when that is done, and ends with
    its input.
    """

    def __init__(self, rscript: Path, script: Path) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="reprokit-", ignore_cleanup_errors=True)
        name, self._lock = self._folder.name, threading.Lock()
        try:
            shutil.copyfile(script, Path(name, script.name))
            self._process = subprocess.Popen(
                [rscript, script.name],
                cwd=name,
                env={**os.environ, "LANGUAGE": "en", "TMPDIR": name},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=not _on("win32"),
            )
        except OSError:
            self._folder.cleanup()
            raise
        atexit.register(self.close)

    @property
    def is_open(self) -> bool:
        return self._process.poll() is None

    def ask(self, files: Mapping[str, bytes], seconds: float) -> str:
        """What R writes to answers.txt, in a folder that has these files. Raises TimeoutExpired."""
        given, said = self._process.stdin, self._process.stdout
        assert given is not None
        assert said is not None
        with (
            self._lock,
            tempfile.TemporaryDirectory(dir=self._folder.name, ignore_cleanup_errors=True) as name,
        ):
            for file, content in {**files, "answers.txt": b""}.items():
                Path(name, file).write_bytes(content)
            timer, is_done = threading.Timer(seconds, _end_tree, [self._process]), False
            deadline = time.monotonic() + seconds
            timer.start()
            try:
                with suppress(BrokenPipeError):
                    os.write(given.fileno(), f"{Path(name).name}\n".encode())
                is_done = any(line.strip() == b"done" for line in said)
            finally:
                timer.cancel()
                if not is_done:
                    _end_tree(self._process)
                    self._process.wait()
            if not is_done and time.monotonic() >= deadline:
                raise subprocess.TimeoutExpired(self._process.args, seconds)
            return Path(name, "answers.txt").read_text(encoding="utf-8", errors="replace")

    def close(self) -> None:
        with self._process:
            if self.is_open:
                _end_tree(self._process)
        self._folder.cleanup()


def _end_tree(process: subprocess.Popen[bytes]) -> None:
    """On Windows Rscript only starts R, which would run on and keep the temporary folder in use."""
    with suppress(OSError):
        if _on("win32"):
            subprocess.run(
                ["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True, check=False
            )
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()


def _on(platform: str) -> bool:
    return sys.platform == platform


def _homes() -> Iterator[Path]:
    if home := os.environ.get("R_HOME"):
        yield Path(home).absolute()
    if _on("darwin"):
        yield from map(Path, _MAC_FOLDERS)
    elif _on("win32"):
        yield from _registered()
        places = {"ProgramW6432": "R", "ProgramFiles": "R", "LOCALAPPDATA": "Programs/R"}
        folders = (Path(os.environ[name], below) for name, below in places.items() if name in os.environ)
        yield from sorted(
            (home for folder in folders for home in folder.glob("R-*")), key=_version, reverse=True
        )


def _registered() -> Iterator[Path]:
    """Where the installer says that it put R, for this user or for all."""
    registry = importlib.import_module("winreg")
    for hive in (registry.HKEY_CURRENT_USER, registry.HKEY_LOCAL_MACHINE):
        with suppress(OSError), registry.OpenKey(hive, r"SOFTWARE\R-core\R") as key:
            yield Path(registry.QueryValueEx(key, "InstallPath")[0])


def _version(home: Path) -> list[int]:
    return [int(part) for part in re.findall(r"[0-9]+", home.name)]
