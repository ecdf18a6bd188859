import numpy as np
import pytest
from numpy.testing import assert_allclose

from reprokit.stats._missing_cells.diagnostics import diagnose


def chains(phi, shift=0.0, scale=1.0):
    """Four AR(1) chains, the first of them moved or stretched. RandomState's stream never changes."""
    draws = np.random.RandomState(5).standard_normal((4, 1000))
    for t in range(1, 1000):
        draws[:, t] += phi * draws[:, t - 1]
    draws[0] = draws[0] * scale + shift
    return draws


# From arviz-stats 0.8.0: rhat, ess (bulk, and tail at 5% and 95%) and mcse. It ends the sum of
# autocorrelations a little differently, which shows only in chains that have not mixed.
@pytest.mark.parametrize(
    ("model", "expected", "tolerance"),
    [
        ((0.0,), [1.00087904128, 3834.13063829, 3900.73445280, 0.0163435473689], 1e-9),
        ((0.8,), [1.01475009483, 325.211279123, 963.649990081, 0.0955113354109], 1e-9),
        ((0.5, 0.5), [1.02764922366, 229.629924943, 2029.87542943, 0.0805792230139], 0.003),
        ((0.5, 0, 3), [1.14076064241, 1290.44406704, 43.7585119960, 0.0561468734896], 0.007),
    ],
)
def test_agrees_with_arviz(model, expected, tolerance):
    assert_allclose(np.ravel(diagnose(chains(*model)[None])), expected, rtol=tolerance)


def test_a_drift_that_all_chains_share_is_seen():
    assert diagnose((chains(0.0) + np.linspace(0, 2, 1000))[None]).rhat[0] > 1.05
