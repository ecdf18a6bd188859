import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from reprokit import stats
from reprokit._core.errors import StatsError
from tests.stats.rows import correlated, with_holes

HOLED = with_holes(correlated(60, 3), 0.2)


@pytest.fixture(scope="module")
def result():
    return stats.mcmc(HOLED, [0, 1, 2], draws=500)


def assert_within_error(result, name, expected):
    assert (np.abs(result[name] - expected) < 4 * result.standard_errors[name]).all(), name


def test_complete_rows_have_the_known_posterior():
    # Σ is inverse Wishart with n − 1 degrees of freedom, and each mean is Student's t with n − p.
    from scipy.stats import t

    n, p, x = 20, 3, correlated(20, 3)
    result, products = stats.mcmc(x, [0, 1, 2]), (n - 1) * np.cov(x.T)
    half = t.isf(0.025, n - p) * np.sqrt(np.diag(products) / (n * (n - p)))
    assert_within_error(result, "mean", x.mean(axis=0))
    assert_within_error(result, "cov", products / (n - p - 2))
    assert_within_error(result, "intervals.credible", x.mean(axis=0)[:, None] + np.outer(half, [-1, 1]))
    assert result.f == pytest.approx(stats.one_sample(x, [0, 1, 2]).f)


def test_monotone_rows_have_the_known_posterior():
    # The posterior factors into that of x from all rows, and that of y given x from the first k.
    n, k, (x, y) = 40, 20, correlated(40, 2).T
    y = y + x
    result = stats.mcmc(np.column_stack([x, np.where(np.arange(n) < k, y, np.nan)]))
    slope, intercept = np.polyfit(x[:k], y[:k], 1)
    var_x, residual = n * x.var() / (n - 4), k * np.var(y[:k] - slope * x[:k]) / (k - 3)
    var_y = residual + (slope**2 + residual / (k * x[:k].var())) * var_x
    assert_within_error(result, "mean", [x.mean(), intercept + slope * x.mean()])
    assert_within_error(result, "cov", [[var_x, slope * var_x], [slope * var_x, var_y]])
    assert not result.warnings


def test_the_seed_fixes_every_number():
    first, again, other = (stats.mcmc(HOLED, draws=20, seed=seed) for seed in (5, 5, 6))
    assert_array_equal(first.imputed, again.imputed)
    assert_array_equal(first.mean, again.mean)
    assert (first.imputed != other.imputed).all()
    assert "may not have converged" in first.warnings[0]


def test_estimates_do_not_depend_on_mu0():
    near, far = (stats.mcmc(HOLED, [value] * 3, draws=20) for value in (0, 1e15))
    assert_array_equal(near.intervals.pooled, far.intervals.pooled)


def test_completed_data_keep_what_was_observed(result):
    completed = pickle.loads(pickle.dumps(result)).completed()
    assert completed.shape == (20, 60, 3)
    assert (completed[:, ~np.isnan(HOLED)] == HOLED[~np.isnan(HOLED)]).all()
    rows, columns = result.cells.T - 1
    assert_array_equal(completed[:, rows, columns].T, result.imputed)
    assert len(np.unique(result.imputed)) == 20 * np.isnan(HOLED).sum()


def test_pooling_agrees_with_amelia_and_the_formula_in_r(r, result):
    expected = r(
        """
        sets <- lapply(split(as.data.frame(x), rep(1:20, each = 60)), as.matrix)
        q <- t(sapply(sets, colMeans)); u <- Reduce(`+`, lapply(sets, cov)) / (20 * 60)
        meld <- Amelia::mi.meld(q, t(sapply(sets, function(s) apply(s, 2, sd))) / sqrt(60))
        r <- 1.05 * sum(diag(cov(q) %*% solve(u))) / 3
        list(pooled.mean = c(meld$q.mi), pooled.se = c(meld$se.mi), variance_increase = r,
             d1 = mahalanobis(colMeans(q), 0:2, (1 + r) * u) / 3)
        """,
        x=result.completed().reshape(-1, 3),
    )
    for name, value in expected.items():
        assert_allclose(result[name], value, rtol=1e-9, err_msg=name)


def test_the_error_of_the_pooled_mean_is_that_of_an_average(result):
    assert_allclose(result.standard_errors["pooled.mean"], np.sqrt(np.diag(result.pooled.between) / 20))


@pytest.mark.parametrize(
    "options",
    [
        {"draws": 5},
        {"chains": 0},
        {"imputations": 2},
        {"seed": -1},
        {"mu0": [1, 2]},
        {"mu0": [1e200] * 3},
        {"alpha": 2},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(StatsError) as error:
        stats.mcmc(HOLED, **options)
    assert error.value.option in options


def test_too_much_work_is_refused_before_it_starts():
    with pytest.raises(StatsError, match="Lower draws"):
        stats.mcmc(correlated(60, 40), draws=200_000)


def test_data_without_a_proper_posterior_are_refused():
    x = correlated(40, 3)
    with pytest.raises(StatsError, match="at least 6"):
        stats.mcmc(x[:5])
    x[:20, 0] = x[20:, 2] = np.nan
    with pytest.raises(StatsError, match="no row has both of 'V1' and 'V3'"):
        stats.mcmc(x)
