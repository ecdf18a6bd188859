import pytest

from tests.rbridge.support import run_every_method


@pytest.fixture(scope="session")
def every_method(tmp_path_factory):
    return run_every_method(tmp_path_factory.mktemp("every"))
