"""Find Rscript, and run it so that nothing it starts outlives it."""

from __future__ import annotations

import importlib
import os
import re
import shutil
import signal
import subprocess
import sys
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
