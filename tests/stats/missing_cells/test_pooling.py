import numpy as np
import pytest

from reprokit._core.steps import Steps
from reprokit.stats._missing_cells.pooling import barnard_rubin_df, d1_df, define_pooled


@pytest.mark.parametrize(("r", "p", "m"), [(0.3, 3, 5), (1.5, 2, 20), (0.3, 1, 4), (0.7, 2, 3)])
def test_large_samples_have_the_df_of_li_raghunathan_and_rubin(r, p, m):
    t = p * (m - 1)
    expected = 4 + (t - 4) * (1 + (1 - 2 / t) / r) ** 2 if t > 4 else t * (1 + 1 / p) * (1 + 1 / r) ** 2 / 2
    assert d1_df(r, p, m, 1e12) == pytest.approx(expected)


@pytest.mark.parametrize("complete", [3, 8, 30, 500])
@pytest.mark.parametrize("r", [0, 0.2, 3])
def test_df_never_exceed_those_of_complete_data(r, complete):
    assert 0 < d1_df(r, 3, 10, complete) < complete
    assert 0 < barnard_rubin_df(r / (1 + r), 10, complete) < complete


def test_large_samples_have_rubins_df():
    # The example in SAS's manual of PROC MI: m = 5 and r = 10% give 484.
    assert barnard_rubin_df(0.1 / 1.1, 5, 1e12) == pytest.approx(484)


def test_the_pooled_test_and_intervals_keep_their_level():
    # A third of the rows are wholly missing, so the imputations can be drawn exactly, with no chain.
    from scipy.stats import invwishart

    rng, n, k, p, m, runs = np.random.default_rng(8), 45, 30, 2, 8, 1000
    rejected = missed = 0
    for _ in range(runs):
        seen = rng.standard_normal((k, p))
        roots = np.linalg.cholesky(invwishart.rvs(k - 1, (k - 1) * np.cov(seen.T), m, rng)).mT
        noise = rng.standard_normal((m, n - k, p)) + rng.standard_normal((m, 1, p)) / np.sqrt(k)
        sets = np.concatenate([np.tile(seen, (m, 1, 1)), seen.mean(axis=0) + noise @ roots], axis=1)
        centred = sets - sets.mean(axis=1, keepdims=True)
        steps = Steps({"n": n, "p": p, "alpha": 0.1, "imputations": m})
        define_pooled(steps, np.zeros(p), np.zeros(p), sets.mean(axis=1), centred.mT @ centred / (n - 1))
        rejected += steps["reject"]
        missed += steps["intervals.pooled"][0].prod() > 0
    assert rejected / runs == pytest.approx(0.1, abs=0.03)
    assert missed / runs == pytest.approx(0.1, abs=0.03)
