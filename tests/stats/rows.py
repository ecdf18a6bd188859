"""Seeded rows, and the same rows as a stream would deliver them."""

import numpy as np

from reprokit.stats._inputs import as_sample


def correlated(n, p, seed=1):
    rng = np.random.default_rng(seed)
    return rng.standard_normal((n, p)) @ (np.eye(p) + 0.4 * rng.standard_normal((p, p))) + np.arange(p)


def with_holes(values, share, seed=2):
    return np.where(np.random.default_rng(seed).random(values.shape) < share, np.nan, values)


def chunks(data, size):
    sample = as_sample(data)
    return [sample.take(slice(start, start + size)) for start in range(0, len(sample.rows), size)]


def assert_same(first, second, rtol=1e-9):
    """Two results have the same quantities, with the same values."""
    assert list(first.values) == list(second.values)
    for name, value in first.values.items():
        if isinstance(value, str):
            assert second[name] == value
        else:
            np.testing.assert_allclose(second[name], value, rtol=rtol, atol=1e-12, err_msg=name)
