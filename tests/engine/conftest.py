import pandas as pd
import pytest

from tests.support import FIXTURES


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def iris():
    return pd.read_csv(FIXTURES / "iris.csv")
