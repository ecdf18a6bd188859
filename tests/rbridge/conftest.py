import pytest

from tests.rbridge.support import EVERY_METHOD, run_spec


@pytest.fixture(scope="session")
def every_method(tmp_path_factory):
    return run_spec(tmp_path_factory.mktemp("every"), EVERY_METHOD)
