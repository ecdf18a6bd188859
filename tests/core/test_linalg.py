"""Large matrices take another route, which must give numpy's answers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from reprokit._core import linalg


def test_the_route_for_large_matrices(monkeypatch):
    monkeypatch.setattr(linalg, "_LARGE", 2)
    rows = np.random.default_rng(1).normal(size=(45, 40))
    root, vectors = linalg.qr_root(rows), rows[:3].T
    assert_allclose(root.T @ linalg.whiten(root, vectors), vectors)
    assert_allclose(linalg.solve(root, vectors), np.linalg.solve(rows.T @ rows, vectors))
    exact = np.linalg.cond(rows / np.linalg.norm(rows, axis=0))
    assert linalg.condition(root) == pytest.approx(exact, rel=0.05)
