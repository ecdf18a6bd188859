"""Fixtures that every folder of tests may use."""

import os
import shutil

# Small matrices gain nothing from threads, and parallel test workers would fight over them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from tests.r_answers import StoredR
from tests.support import FIXTURES, REPORTS

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--record-r", action="store_true", help="ask a live R, and store its answers")


def pytest_collection_modifyitems(config, items):
    if config.option.record_r:
        if hasattr(config, "workerinput"):
            raise pytest.UsageError("--record-r writes whole files, so run it without -n.")
        items[:] = [item for item in items if "r" in item.fixturenames]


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
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A working folder with a copy of the shipped specs and their data."""
    shutil.copytree(FIXTURES, tmp_path / "fixtures")
    shutil.copytree(REPORTS, tmp_path / "reports")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def r(request):
    """R's answers: stored ones, or with REPROKIT_REQUIRE_TOOLS set a live R's. See tests.r_answers."""
    options, failed = request.config.option, request.session.testsfailed
    live = "compare" if os.environ.get("REPROKIT_REQUIRE_TOOLS") else "replay"
    answers = StoredR(request.path, "record" if options.record_r else live)
    yield answers
    answers.detach()
    if options.record_r:
        chosen = options.keyword or options.deselect or options.lf or "::" in "".join(request.config.args)
        answers.save(prune=not chosen and request.session.testsfailed == failed)


@pytest.fixture(scope="session")
def sweat():
    import pandas as pd

    return pd.read_csv(FIXTURES / "sweat.dat", sep=r"\s+", names=["rate", "sodium", "potassium"])


@pytest.fixture
def iris():
    import pandas as pd

    return pd.read_csv(FIXTURES / "iris.csv")
