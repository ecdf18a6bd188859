from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from reprokit import stats
from reprokit._core.errors import StatsError
from reprokit.stats._inputs import as_moments, as_sample
from reprokit.stats._series import var1
from reprokit.stats._series.serial import serial_in_chunks
from reprokit.stats._series.simulation import COMPARED
from tests.stats.rows import assert_same, chunks, correlated
from tests.support import FIXTURES

PHI = np.array([[0.6, 0.3], [-0.2, 0.4]])


def series(n, phi=PHI, seed=1):
    x = np.random.default_rng(seed).standard_normal((n + 50, len(phi)))
    for t in range(1, len(x)):
        x[t] += phi @ x[t - 1]
    return x[50:]


def test_agrees_with_ar_and_the_lectures_omega_in_r(r):
    x = series(150) * [1, 100]
    result = stats.serial(x, [0.1, -3], draws=0)
    expected = r(
        """
        phi <- ar(ts(x), aic = FALSE, order.max = 1, method = "yule-walker")$ar[1, , ]; s <- cov(x)
        omega <- solve(diag(2) - phi) %*% s + s %*% solve(diag(2) - t(phi)) - s
        statistic <- 150 * mahalanobis(colMeans(x), c(0.1, -3), omega)
        list(phi = phi, omega = omega, statistic = statistic,
             p_value = pchisq(statistic, 2, lower.tail = FALSE),
             autocorrelation = diag(acf(x, 1, plot = FALSE)$acf[2, , ]),
             spectral_radius = max(Mod(eigen(phi)$values)),
             intervals.chi2 = colMeans(x) + outer(sqrt(qchisq(0.95, 2) * diag(omega) / 150), c(-1, 1)),
             intervals.bonferroni = colMeans(x) + outer(sqrt(diag(omega) / 150), qnorm(c(0.0125, 0.9875))))
        """,
        x=x,
    )
    for name, value in expected.items():
        assert_allclose(result[name], value, rtol=1e-10, err_msg=name)


def test_the_uncorrected_test_is_hotellings():
    x = series(60)
    naive, plain = stats.serial(x, draws=0).naive, stats.one_sample(x)
    assert_allclose(
        [naive.statistic, naive.p_value, naive.critical], [plain.t2, plain.p_value, plain.critical]
    )
    assert_allclose(naive.intervals.chi2, plain.intervals.chi2)


def test_a_long_series_recovers_the_model():
    result, inverse = stats.serial(series(40_000), draws=0), np.linalg.inv(np.eye(2) - PHI)
    assert_allclose(result.phi, PHI, atol=0.015)
    assert_allclose(result.omega, inverse @ inverse.T, atol=0.2)
    # The sum for Γ₀ starts at Φ⁰ΣΦ⁰′ = Σ.
    powers = [np.linalg.matrix_power(PHI, i) for i in range(60)]
    assert_allclose(result.cov, sum(power @ power.T for power in powers), atol=0.06)


def test_coverage_is_restored():
    results = [stats.serial(series(300, seed=seed), draws=0) for seed in range(300)]
    assert 0.89 < np.mean([not result.reject for result in results]) < 0.98
    assert np.mean([not result.naive.reject for result in results]) < 0.8


def test_the_simulation_uses_the_methods_own_statistics():
    x = series(50)
    result = stats.serial(x, draws=0)
    assert_allclose(var1.statistics(x[None])[0], [result.naive.statistic, result.statistic])


def test_simulated_coverage_has_its_large_sample_value():
    # With Φ = φI and p = 2, the uncorrected region covers with probability 1 − α^((1 − φ)/(1 + φ)).
    result = stats.serial(series(1000, 0.5 * np.eye(2)) @ [[1, 50], [0, 3]], draws=2000, seed=3)
    phi, (naive, corrected) = np.array([0.5, *COMPARED]), result.details["coverage"].T
    assert_allclose(naive, 1 - 0.05 ** ((1 - phi) / (1 + phi)), atol=0.04)
    assert_allclose(corrected, 0.95, atol=0.025)
    assert (result.naive.coverage, result.coverage, result.seed) == (naive[0], corrected[0], 3)
    assert not result.warnings


def test_the_bootstrap_tends_to_the_chi2_test():
    result = stats.serial(series(800), draws=1000)
    for name in ("critical", "p_value"):
        error = result.standard_errors[f"bootstrap.{name}"]
        assert abs(result[f"bootstrap.{name}"] - result[name]) < 3 * error < result[name]
    assert_allclose(result.intervals.bootstrap, result.intervals.chi2, atol=0.03)


def test_the_bootstrap_keeps_its_level_where_chi2_does_not():
    results = [
        stats.serial(series(30, np.zeros((3, 3)), seed), alpha=0.1, draws=59, seed=seed)
        for seed in range(250)
    ]
    assert np.mean([result.reject for result in results]) > 0.18
    assert np.mean([result.bootstrap.reject for result in results]) == pytest.approx(0.1, abs=0.05)
    assert all(result.bootstrap.reject == (result.bootstrap.p_value <= 0.1) for result in results)


def test_there_is_no_bootstrap_with_too_few_draws_for_alpha():
    assert "bootstrap.critical" not in stats.serial(series(50), alpha=0.001, draws=100)


def test_a_short_series_is_warned_of():
    assert "covers the mean in only" in stats.serial(series(20)).warnings[-1]


def test_nist_numacc4_to_twelve_digits():
    # NIST's construction, with its certified mean, standard deviation and autocorrelation.
    result = stats.serial([Decimal(f"10000000.{d}") for d in "2" + "13" * 500], draws=0)
    found = [result.mean[0], result.sd[0], result.autocorrelation[0]]
    assert_allclose(found, [10000000.2, 0.1, -0.999], rtol=1e-13)


@given(st.integers(1, 45))
def test_chunks_give_the_same_numbers(size):
    x = series(40)
    streamed = serial_in_chunks(as_moments(x), lambda: chunks(x, size), None, alpha=0.05, draws=0, seed=0)
    assert_same(stats.serial(x, draws=0), streamed)


def test_rows_across_a_gap_are_not_paired():
    sample = as_sample(series(41)).take(np.arange(41) != 20)
    result, d = stats.serial(sample, draws=0), sample.values - sample.values.mean(axis=0)
    assert_allclose(result.lag_cov, (d[1:20].T @ d[:19] + d[21:].T @ d[20:-1]) / 39)
    assert any("1 gap" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "data",
    [
        pd.read_csv(FIXTURES / "eustockmarkets.csv"),
        correlated(500, 1).cumsum(axis=0),
        series(60, np.diag([1.1, 0.2])),
        series(60, np.diag([-1.1, 0.2])),
        np.column_stack([np.arange(50), correlated(50, 1)]),
    ],
    ids=["prices", "random walk", "explosive", "oscillating", "trend"],
)
def test_a_series_without_a_mean_is_refused(data):
    with pytest.raises(StatsError, match="not stationary"):
        stats.serial(data)


def test_refusals():
    with pytest.raises(StatsError, match="At least 7 rows"):
        stats.serial(series(6))
    with pytest.raises(StatsError, match="draws is 100000000"):
        stats.serial(series(50), draws=10**8)
    with pytest.raises(StatsError, match="'V1' is constant but for the last row"):
        stats.serial([0] * 20 + [1])


def test_near_collinearity_costs_no_more_digits_than_are_declared():
    # The statistic and the eigenvalues of Φ are invariant under any mixing of the columns.
    rows = np.random.default_rng(0).normal(size=(40, 2))
    plain, mixed = (stats.serial(rows @ mixing, draws=0) for mixing in (np.eye(2), [[1, 1], [0, 1e-7]]))
    for name in ("statistic", "spectral_radius"):
        assert mixed[name] == pytest.approx(plain[name], rel=10**-mixed.digits)
