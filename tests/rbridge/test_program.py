"""Finding and ending R. Windows and macOS are simulated, by their folders and a stand-in registry."""

import subprocess
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from reprokit._core import r_program as program


@pytest.fixture
def machine(monkeypatch, tmp_path, write):
    """A machine of this platform with these programs, and this InstallPath in its registry."""

    def set_up(platform, *programs, registered=None):
        def open_key(hive, name):
            if not registered or (hive, name) != ("machine", r"SOFTWARE\R-core\R"):
                raise FileNotFoundError
            return nullcontext({"InstallPath": (str(tmp_path / registered), 1)})

        registry = SimpleNamespace(
            HKEY_CURRENT_USER="user", HKEY_LOCAL_MACHINE="machine", OpenKey=open_key, QueryValueEx=dict.get
        )
        monkeypatch.setitem(sys.modules, "winreg", registry)
        monkeypatch.setattr(program, "_on", platform.__eq__)
        monkeypatch.setattr(program, "_MAC_FOLDERS", [tmp_path / each[1:] for each in program._MAC_FOLDERS])
        for name in ("PATH", "R_HOME", "ProgramFiles", "LOCALAPPDATA"):
            monkeypatch.setenv(name, str(tmp_path / name))
        for name in programs:
            write(name, "").chmod(0o755)
        found = program.find_rscript()
        return found and found.relative_to(tmp_path).as_posix()

    return set_up


@pytest.mark.parametrize(
    ("platform", "preferred", "other"),
    [
        ("linux", "PATH/Rscript", "R_HOME/bin/Rscript"),
        ("darwin", "R_HOME/bin/Rscript", "opt/homebrew/bin/Rscript"),
        ("darwin", "Library/Frameworks/R.framework/Resources/bin/Rscript", "opt/homebrew/bin/Rscript"),
        ("win32", "R_HOME/bin/x64/Rscript.exe", "D/R/bin/Rscript.exe"),
        ("win32", "D/R/bin/Rscript.exe", "ProgramFiles/R/R-4.4.1/bin/Rscript.exe"),
        ("win32", "ProgramFiles/R/R-4.10.0/bin/Rscript.exe", "ProgramFiles/R/R-4.9.3/bin/Rscript.exe"),
        (
            "win32",
            "LOCALAPPDATA/Programs/R/R-4.4.1/bin/Rscript.exe",
            "ProgramFiles/R/R-3.6.3/bin/Rscript.exe",
        ),
    ],
)
def test_where_r_is_found(machine, platform, preferred, other):
    assert machine(platform, preferred, other, registered="D/R") == preferred


@pytest.mark.parametrize("platform", ["linux", "darwin", "win32"])
def test_no_r(machine, platform):
    assert machine(platform) is None


@pytest.mark.skipif(sys.platform == "win32", reason="not run: the stand-in for R is a shell script")
def test_a_timeout_ends_the_children_too(tmp_path):
    """The child holds the pipe open, so the pipe ends only if the child does."""
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as listener:
        with pytest.raises(subprocess.TimeoutExpired):
            program.run(["sh", "-c", "sleep 30 & echo started >&2; wait"], tmp_path, {}, listener.stdin, 0.5)
        assert listener.communicate(timeout=10)[0] == b"started\n"


def test_on_windows_a_timeout_asks_taskkill_for_the_whole_tree(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(program, "_on", "win32".__eq__)
    monkeypatch.setattr(subprocess, "run", lambda command, **_: asked.append(command))
    with pytest.raises(subprocess.TimeoutExpired):
        program.run([sys.executable, "-c", "import time; time.sleep(30)"], tmp_path, {}, None, 0)
    assert [command[:4] for command in asked] == [["taskkill", "/F", "/T", "/PID"]]
