import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import f

from reprokit import stats
from reprokit._core.errors import StatsError
from reprokit.stats._charts.future import Settings
from reprokit.stats._charts.future_chart import chart_after
from reprokit.stats._tails import f_points
from tests.stats.rows import assert_same, chunks, correlated


@pytest.mark.parametrize("window", ["fixed", "expanding"])
def test_agrees_with_result_5_6_in_r(r, window):
    x = correlated(260, 3) ** 2
    result = stats.future_chart(x, window=window)
    expected = r(
        """
        new <- 41:260; size <- if (window == "fixed") rep(40, 220) else new - 1
        t2 <- function(v) mapply(function(t, n) {
          n / (n + 1) * mahalanobis(x[t, v], colMeans(x[1:n, v]), cov(x[1:n, v]))
        }, new, size)
        all <- t2(1:3); ucl <- (size - 1) * 3 / (size - 3) * qf(0.99, 3, size - 3)
        bound <- 3 * (40^2 - 1) / (40 * 37) * qf(0.99, 3, 37)
        list(t2 = all, ucl = ucl, signals = new[all > ucl], prediction_limit = bound,
             contributions = (all - sapply(-(1:3), t2))[all > ucl, ],
             half_lengths = sqrt(bound * eigen(cov(x[1:40, ]))$values))
        """,
        x=x,
        window=[window],
    )
    assert len(expected["signals"]) > 3
    for name, value in expected.items():
        assert_allclose(result[name], value, rtol=1e-9, atol=1e-11, err_msg=name)


def test_an_expanding_window_keeps_its_level():
    # Under normality its statistics are independent, so the count of signals is binomial.
    result = stats.future_chart(correlated(20_005, 3), 5, window="expanding", alpha=0.05)
    assert abs(len(result.signals) - 1000) < 3 * np.sqrt(950)


def test_a_huge_shift_costs_the_rows_after_it_few_digits():
    x = correlated(30, 2)
    x[20:] += 1e6
    expected = []
    with mpmath.workdps(50):
        for n in range(10, 30):
            rows = mpmath.matrix(x[: n + 1].tolist())
            rows -= mpmath.ones(n + 1, n) * rows[:n, :] / n
            form = rows[n, :] * mpmath.lu_solve(rows[:n, :].T * rows[:n, :] / (n - 1), rows[n, :].T)
            expected.append(float(form[0] * n / (n + 1)))
    assert_allclose(stats.future_chart(x, 10, window="expanding").t2, expected, rtol=1e-8)


@pytest.mark.parametrize(("alpha", "p"), [(0.01, 1), (1e-6, 20)])
def test_interpolated_limits_agree_with_scipy(alpha, p):
    df = np.arange(1.0, 100_000)
    some = np.r_[0:3000:37, 3000:99_999:997]
    assert_allclose(f.sf(f_points(alpha, p, df)[some], p, df[some]), alpha, rtol=1e-9)


@given(st.integers(1, 50), st.sampled_from(["fixed", "expanding"]))
def test_chunks_give_the_same_numbers(size, window):
    x = correlated(45, 2) ** 2
    assert_same(
        stats.future_chart(x, 12, window=window, alpha=0.1),
        chart_after(chunks(x, size), 12, Settings(window, 0.1, "exact")),
    )


def test_a_reference_is_matched_by_name_and_may_be_a_summary():
    frame = pd.DataFrame(correlated(50, 2), columns=["a", "b"])
    old, new = frame[:30][["b", "a"]], frame[30:]
    summary = stats.Moments.from_summary(30, old.mean(), old.cov(), ["b", "a"])
    for reference in (old, summary):
        result = stats.future_chart(new, reference)
        assert_allclose(result.t2, stats.future_chart(frame, 30).t2)
        assert result.rows.tolist() == list(range(1, 21))


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        (20, "leaves none to chart"),
        (10**30, "leaves none to chart"),
        (2, "At least 3 rows"),
        (-1, "at least 2 rows"),
        (10.5, "whole number"),
        (correlated(9, 3), "3 columns and the data 2"),
        (pd.DataFrame(correlated(9, 2), columns=["a", "c"]), "no column 'b'"),
    ],
)
def test_unusable_references(reference, message):
    with pytest.raises(StatsError, match=message) as error:
        stats.future_chart(pd.DataFrame(correlated(20, 2), columns=["a", "b"]), reference)
    assert error.value.option == "reference"


def test_new_subgroups_have_alts_statistic_and_limit():
    x, m, k, p = correlated(100, 2), 20, 4, 2
    groups = x.reshape(-1, k, p)
    pooled = np.mean([np.cov(group.T) for group in groups[:m]], axis=0)
    gaps = groups[m:].mean(axis=1) - x[: m * k].mean(axis=0)
    result = stats.future_chart(x, m * k, subgroup=k)
    assert_allclose(result.t2, k * np.sum(gaps @ np.linalg.inv(pooled) * gaps, axis=1))
    # The prediction limit of qcc 2.7's mqcc for 20 subgroups of 4 and two variables, at confidence 0.99.
    assert result.ucl == pytest.approx(10.6439644, abs=1e-7)
    assert result.rows.tolist() == [21, 22, 23, 24, 25]
    assert_allclose(stats.future_chart(x[80:], x[:80], subgroup=k).t2, result.t2)


@pytest.mark.parametrize("window", ["fixed", "expanding"])
def test_the_chi2_limit_is_on_the_plain_distance(window):
    x = correlated(30, 2)
    result = stats.future_chart(x, 10, limits="chi2", window=window)
    before = x[: 10 if window == "fixed" else 29]
    gap = x[29] - before.mean(axis=0)
    assert result.t2[-1] == pytest.approx(gap @ np.linalg.solve(np.cov(before.T), gap))
    assert result.ucl == pytest.approx(-2 * np.log(0.01))
    # F(2, 8) exceeds 9.21 / (1.1 × 2.25) with probability (1 + 3.72/4)⁻⁴ = 0.072.
    assert "7.2% of points would signal falsely" in result.warnings[0]
