import numpy as np
import pytest
from scipy.stats import rankdata

from reprokit._core.ranks import midranks


@pytest.mark.parametrize("shape", [(1,), (40,), (1, 3), (40, 5)])
def test_midranks_are_scipys_with_ties_and_gaps(shape):
    values = np.random.default_rng(1).choice([-np.inf, -1.5, 0, 2, 3, np.inf, np.nan], shape)
    np.testing.assert_array_equal(midranks(values), rankdata(values, axis=0, nan_policy="omit"))


def test_no_values_have_no_ranks():
    assert midranks(np.zeros(0)).shape == (0,)
