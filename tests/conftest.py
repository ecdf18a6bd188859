"""Fixtures that every folder of tests may use."""

import os
import shutil

# Small matrices gain nothing from threads, and parallel test workers would fight over them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from tests.support import FIXTURES, REPORTS, need

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file in a temporary folder. Text loses its common indentation."""
    from textwrap import dedent

    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else dedent(content).lstrip("\n").encode())
        return path

    return write_file


@pytest.fixture
def cli():
    """Run the command in this process. The result has exit_code, stdout and stderr."""
    from click.testing import CliRunner

    from reprokit._cli.commands import cli as command

    return lambda *args: CliRunner().invoke(command, [str(arg) for arg in args], catch_exceptions=False)


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A working folder with a copy of the shipped specs and their data."""
    shutil.copytree(FIXTURES, tmp_path / "fixtures")
    shutil.copytree(REPORTS, tmp_path / "reports")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def r():
    """A live R through rpy2; see tests.support.LiveR."""
    from tests.support import LiveR

    try:
        return LiveR()
    except Exception as error:  # rpy2 fails in many ways when R is absent or does not match it
        return need(False, f"R cannot be reached through rpy2 ({type(error).__name__}: {error})")


@pytest.fixture(scope="session")
def sweat():
    import pandas as pd

    return pd.read_csv(FIXTURES / "sweat.dat", sep=r"\s+", names=["rate", "sodium", "potassium"])
