from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal

from reprokit import stats
from reprokit._core.errors import StatsError
from reprokit.stats._missing_cells import incomplete, iteration
from tests.stats.rows import assert_same, correlated, with_holes
from tests.support import FIXTURES

NAN = np.nan
TEXTBOOK = [[NAN, 0, 3], [7, 2, 6], [5, 1, 2], [NAN, NAN, 5]]


def test_one_step_is_johnson_and_wicherns_example_5_13():
    result = stats.em(TEXTBOOK, steps=1)
    # The book's start and first step, to the digits that its rounded working allows.
    assert_allclose(result.start_cov, [[1 / 2, 1 / 4, 1], [1 / 4, 1 / 2, 3 / 4], [1, 3 / 4, 5 / 2]])
    assert_allclose(result.sums, [24.13, 4.30, 16.00], atol=0.005)
    assert_allclose(result.mean, [6.03, 1.08, 4.00], atol=0.0051)
    assert_allclose(result.cov, [[0.61, 0.33, 1.17], [0.33, 0.59, 0.83], [1.17, 0.83, 2.50]], atol=0.0051)
    assert not result.warnings


def test_running_out_of_iterations_is_a_warning():
    result = stats.em(TEXTBOOK, max_iterations=1)
    assert_same(result, stats.em(TEXTBOOK, steps=1))
    assert not result.converged
    assert "did not converge in 1 iteration" in result.warnings[0]


def test_a_likelihood_without_a_maximum_is_refused():
    with pytest.raises(StatsError, match="no maximum"):
        stats.em(TEXTBOOK)


def test_monotone_data_have_andersons_closed_form():
    x, y = correlated(40, 2).T
    result = stats.em(np.column_stack([x, np.where(np.arange(40) < 15, y, NAN)]))
    slope, intercept = np.polyfit(x[:15], y[:15], 1)
    residual = np.var(y[:15] - slope * x[:15])
    # The digits that the result claims must be true.
    tolerance = 10**-result.digits
    assert result.digits >= 8
    assert_allclose(result.mean, [x.mean(), intercept + slope * x.mean()], rtol=tolerance)
    assert_allclose(
        result.cov, x.var() * np.outer([1, slope], [1, slope]) + np.diag([0, residual]), rtol=tolerance
    )


def test_agrees_with_lavaan(r):
    r.library("lavaan")
    air = pd.read_csv(FIXTURES / "airquality.csv").iloc[:, :4] / 10
    expected = r(
        """
        d[is.na(d)] <- NA
        fit <- lavCor(d, missing = "ml", estimator = "ML", meanstructure = TRUE, output = "fit")
        c(lavInspect(fit, "implied"), loglik = as.numeric(logLik(fit)))
        """,
        d=air,
    )
    result = stats.em(air)
    for name, value in expected.items():
        assert_allclose(result[name], value, rtol=1e-9 if name == "loglik" else 1e-4, err_msg=name)


def test_agrees_with_amelia_on_many_patterns(r):
    x = with_holes(correlated(300, 6), 0.25)
    expected = r(
        """
        x[is.na(x)] <- NA; s <- apply(x, 2, sd, na.rm = TRUE); back <- order(order(colSums(is.na(x))))
        fit <- Amelia::amelia(x, m = 1, boot.type = "none", tolerance = 1e-12,
                              p2s = 0, autopri = 0, empri = 0)
        list(mean = colMeans(x, na.rm = TRUE) + s * fit$mu[back, 1],
             cov = fit$covMatrices[back, back, 1] * outer(s, s))
        """,
        x=x,
    )
    result = stats.em(x)
    assert result.patterns > 40
    for name, value in expected.items():
        assert_allclose(result[name], value, rtol=1e-7, atol=1e-8, err_msg=name)


@given(st.integers(0, 1000), st.integers(1, 5), st.sampled_from(["filled", "diagonal"]))
def test_the_loglik_is_that_of_the_observed_cells_and_never_falls(seed, p, start):
    x = with_holes(correlated(25, p, seed), 0.25, seed)
    result = stats.em(x, steps=8, start=start)
    densities = [
        multivariate_normal.logpdf(row[seen], result.mean[seen], result.cov[np.ix_(seen, seen)])
        for row, seen in zip(x, ~np.isnan(x), strict=True)
        if seen.any()
    ]
    assert result.loglik == pytest.approx(sum(densities), rel=1e-10)
    assert result.deviance == pytest.approx(-2 * sum(densities) - np.isfinite(x).sum() * np.log(2 * np.pi))
    assert np.diff(result.loglik_path).min() > -1e-9
    assert result.iterations == 8


def test_complete_rows_give_the_usual_estimates():
    x = correlated(30, 3)
    result = stats.em(x)
    assert_allclose(result.cov, np.cov(x.T, ddof=0))
    assert_allclose(result.observed.sd, x.std(axis=0, ddof=1))
    assert (result.iterations, result.converged) == (1, True)


def test_batches_do_not_change_the_numbers(monkeypatch):
    x = with_holes(correlated(200, 10), 0.2)
    whole = stats.em(x, steps=3)
    monkeypatch.setattr(incomplete, "_BATCH_CELLS", 20)
    assert_same(whole, stats.em(x, steps=3))


def test_units_and_offsets_cost_no_digits():
    x = with_holes(correlated(40, 2).round(2), 0.2)
    moved = [[Decimal(str(a)) + 10**10, Decimal(str(b)) / 10**9] for a, b in x.tolist()]
    assert_allclose(stats.em(moved).cov / np.outer([1, 1e-9], [1, 1e-9]), stats.em(x).cov, rtol=1e-12)


def test_a_covariance_that_no_row_informs_is_a_warning():
    x = correlated(40, 3)
    x[:20, 0] = x[20:, 2] = NAN
    assert "'V1' and 'V3'" in stats.em(x).warnings[-1]


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (lambda x: np.full(30, NAN), "fewer than 2 values are observed in 'V3'"),
        (lambda x: np.r_[NAN, np.full(29, 0.1)], "'V3' is constant"),
        (lambda x: x.sum(axis=1), "'V3' is a linear function"),
        (
            lambda x: np.r_[NAN, x.sum(axis=1)[1:]],
            "'V1', 'V2' and 'V3' are linearly related.* in the 29 rows",
        ),
        (lambda x: np.r_[np.inf, np.arange(29)], "infinite"),
        (lambda x: np.arange(30) * 1e200, "too large"),
        (lambda x: np.arange(30) * 1e-200, "too small"),
    ],
)
def test_unusable_columns_are_named(column, message):
    x = correlated(30, 2)
    with pytest.raises(StatsError, match=message):
        stats.em(np.column_stack([x, column(x)]))


@pytest.mark.parametrize(
    "options", [{"steps": 0}, {"max_iterations": 10**9}, {"tolerance": 0}, {"start": "x"}]
)
def test_bad_options_are_named(options):
    with pytest.raises(StatsError) as error:
        stats.em(TEXTBOOK, **options)
    assert error.value.option in options


def test_a_loose_tolerance_does_not_claim_digits():
    rows = with_holes(correlated(60, 3), 0.2)
    rough = stats.em(rows, tolerance=0.9)
    assert rough.iterations == 1
    np.testing.assert_allclose(rough.sd, stats.em(rows).sd, rtol=10**-rough.digits)


def test_littles_test_is_naniars():
    # naniar::mcar_test(airquality) prints 35.1, 14 and 0.00142. More digits follow from lavaan's fit.
    result = stats.em(pd.read_csv(FIXTURES / "airquality.csv"))
    assert_allclose(
        [result.mcar.chi2, result.mcar.df, result.mcar.p_value], [35.106175, 14, 0.00141776], 2e-6
    )
    assert "not missing completely at random" in result.conclusion


def test_the_filled_cells_are_the_textbooks():
    result = stats.em(TEXTBOOK, steps=1)
    assert result.cells.tolist() == [[1, 1], [4, 1], [4, 2]]
    assert_allclose(result.filled, [5.73, 6.4, 1.3], atol=0.005)
    assert "mcar.chi2" not in result


def test_sparse_rows_give_the_same_from_either_side(monkeypatch):
    x = with_holes(correlated(200, 12), 0.6)
    x[7] = NAN
    by_observed = stats.em(x, steps=4)
    monkeypatch.setattr(incomplete, "_SMALL_BLOCK", 12)
    assert_same(by_observed, stats.em(x, steps=4))


def test_acceleration_reaches_the_same_maximum_sooner(monkeypatch):
    x = correlated(400, 4)
    x[12:, 2:] = NAN
    x[100:200, 1] = NAN
    plain = stats.em(x)
    monkeypatch.setattr(iteration, "_PLAIN_WORK", 0)
    fast = stats.em(x)
    assert fast.converged
    assert fast.iterations < plain.iterations / 5
    assert np.diff(fast.loglik_path).min() > -1e-9
    assert_allclose(fast.cov, plain.cov, atol=10**-fast.digits * plain.cov.max())
    assert "quasi-Newton" in fast.notes[-1]
    with pytest.raises(StatsError, match="no maximum"):
        stats.em(TEXTBOOK)
