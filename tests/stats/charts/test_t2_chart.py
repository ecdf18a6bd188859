from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from reprokit import stats
from reprokit._core.errors import StatsError
from reprokit.stats._charts import signals
from reprokit.stats._charts.subgroups import in_runs
from reprokit.stats._charts.t2_chart import subgroup_chart, t2_chart_in_chunks
from reprokit.stats._inputs import as_moments
from tests.stats.rows import assert_same, chunks, correlated


def test_the_three_phases_have_their_own_limits():
    # In R: 19^2/20 * qbeta(1 - a, 1, 8.5), 2*21*19/(20*18) * qf(1 - a, 2, 18) and qchisq(1 - a, 2).
    x = correlated(25, 2)
    exact, chi2 = (stats.t2_chart(x[:20], limits=kind, alpha=0.0027) for kind in ("exact", "chi2"))
    future = stats.future_chart(x, 20, alpha=0.0027)
    found = [exact.ucl, exact.prediction_limit, future.prediction_limit, chi2.ucl]
    assert_allclose(found, [9.049, 18.540, 18.540, 11.829], atol=5e-4)
    assert "scaled Beta(1, 8.5), α = 0.0027" in exact.conclusion
    assert "scaled F(2, 18), α = 0.0027" in future.conclusion
    assert "χ²(2), α = 0.0027" in chi2.conclusion


def test_rows_agree_with_r(r):
    x = correlated(200, 3) ** 3
    result = stats.t2_chart(x)
    expected = r(
        """
        t2 <- mahalanobis(x, colMeans(x), cov(x)); hot <- which(t2 > qchisq(0.99, 3))
        without <- sapply(1:3, function(j) mahalanobis(x[hot, -j], colMeans(x)[-j], cov(x)[-j, -j]))
        list(t2 = t2, signals = hot, explained = hot, contributions = t2[hot] - without, z = scale(x)[hot, ],
             ucl_95 = qchisq(0.95, 3), ucl_99 = qchisq(0.99, 3), det_cov = det(cov(x)),
             individual_limits = colMeans(x) + outer(apply(x, 2, sd), c(-3, 3)),
             half_lengths = sqrt(qchisq(0.99, 3) * eigen(cov(x))$values))
        """,
        x=x,
    )
    assert len(expected["signals"]) > 3
    for name, value in expected.items():
        assert_allclose(result[name], value, rtol=1e-9, atol=1e-11, err_msg=name)


def test_subgroups_agree_with_r_in_order_of_appearance(r):
    x, lots = correlated(30, 2), np.array(list("cab" * 6 + "d" * 4 + "ec" * 4))
    result = stats.t2_chart(pd.DataFrame({"lot": lots, "x": x[:, 0], "y": x[:, 1]}), subgroup="lot")
    expected = r(
        """
        g <- factor(g, unique(g)); s <- crossprod(resid(lm(x ~ g))) / 25; size <- tabulate(g)
        list(cov = s, subgroup_size = size, t2 = size * mahalanobis(rowsum(x, g) / size, colMeans(x), s))
        """,
        x=x,
        g=lots,
    )
    for name, value in expected.items():
        assert_allclose(result[name], value, rtol=1e-11, err_msg=name)
    assert result.axes["points"] == tuple("cabde")


def test_equal_subgroups_have_the_textbook_limits():
    # p(m ∓ 1)(n − 1)/(mn − m − p + 1) × F for m = 20, n = 4, p = 2, as qcc prints for Ryan's example.
    result = stats.t2_chart(correlated(80, 2), subgroup=4, limits="exact", alpha=1 - 0.9973**2)
    assert_allclose([result.ucl, result.prediction_limit], [11.03976, 12.20184], atol=5e-6)


@pytest.mark.parametrize("subgroup", [None, [1, 1, 2, 2, 2, 3, 3, 3, 3, 3]])
def test_exact_limits_keep_their_level_in_simulation(subgroup):
    rng = np.random.default_rng(3)
    charts = [
        stats.t2_chart(rng.standard_normal((10, 2)), limits="exact", alpha=0.2, subgroup=subgroup)
        for _ in range(600)
    ]
    assert_allclose(np.mean([chart.t2 > chart.ucl for chart in charts], axis=0), 0.2, atol=0.055)


def test_causes_are_the_variables_that_were_moved():
    rng = np.random.default_rng(4)
    x = rng.standard_normal((2000, 5))
    x[:, 4] = x[:, 3] + 0.1 * x[:, 4]
    x[9], x[19], x[29] = [0, 9, 0, 0, 0], [-8, 0, 11, 0, 0], [0, 0, 0, 0.2, -1]
    result = stats.t2_chart(x, alpha=1e-6)
    assert result.signals.tolist() == [10, 20, 30]
    assert result.causes.tolist() == [[0, 1, 0, 0, 0], [2, 0, 1, 0, 0], [0, 0, 0, 0, 1]]
    assert np.abs(result.z[2]).max() < 1.1


def test_only_the_largest_signals_are_explained_when_there_are_many(monkeypatch):
    monkeypatch.setattr(signals, "MAX_EXPLAINED", 10)
    x = correlated(3000, 2)
    result = t2_chart_in_chunks(as_moments(x), lambda: chunks(x, 400), "chi2", 0.05)
    assert len(result.signals) > 100
    assert result.explained.tolist() == sorted(np.argsort(-result.t2)[:10] + 1)
    assert "10 largest" in result.notes[0]
    assert len(result.details["spread"].positions) <= 1000


@given(st.integers(1, 60))
def test_chunks_give_the_same_numbers(size):
    x = correlated(58, 2) ** 2
    whole = stats.t2_chart(x, alpha=0.1)
    assert_same(whole, t2_chart_in_chunks(as_moments(x), lambda: chunks(x, size), "chi2", 0.1))
    whole = stats.t2_chart(x, subgroup=5, limits="exact", alpha=0.3)
    assert_same(whole, subgroup_chart(in_runs(chunks(x, size), 5), "exact", 0.3))


@pytest.mark.parametrize("subgroup", [None, 4])
def test_an_offset_costs_no_digits(subgroup):
    x = correlated(24, 2).round(2)
    moved = [[Decimal(str(value)) + 10**10 for value in row] for row in x.tolist()]
    assert_allclose(
        stats.t2_chart(moved, subgroup=subgroup).t2, stats.t2_chart(x, subgroup=subgroup).t2, 1e-12
    )


def test_a_chart_that_cannot_signal_says_so():
    assert "cannot signal" in stats.t2_chart(correlated(10, 2)).warnings[0]
    assert not stats.t2_chart(correlated(10, 2), limits="exact").warnings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limits": "beta"}, "unknown limits"),
        ({"alpha": 1}, "between 0 and 1"),
        ({"subgroup": 1}, "at least 2 rows"),
        ({"subgroup": 12}, "one subgroup"),
        ({"subgroup": "lot"}, "unknown column"),
        ({"subgroup": [1, 2]}, "each of the 12 rows"),
        ({"subgroup": range(12)}, "0 degrees of freedom"),
        ({"subgroup": [1] * 6 + [None] + [2] * 5}, "row 7 has no subgroup"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(StatsError, match=message):
        stats.t2_chart(correlated(12, 2), **options)


def test_a_column_that_is_constant_within_subgroups_is_named():
    frame = pd.DataFrame({"x": correlated(12, 1)[:, 0], "dose": np.repeat([0.1, 0.7, 0.3, 1.9], 3)})
    with pytest.raises(StatsError, match="'dose' is constant within the subgroups"):
        stats.t2_chart(frame, subgroup=3)
