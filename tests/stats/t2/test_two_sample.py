import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats as scipy_stats

from reprokit import StatsError
from reprokit.stats import Moments, two_sample
from tests.support import FIXTURES, A, B

IRIS = pd.read_csv(FIXTURES / "iris.csv")
SETOSA, VERSICOLOR = IRIS.iloc[:50, :4], IRIS.iloc[50:100, :4]


def test_a_against_b():
    result = two_sample(A, B)
    assert (result.t2, result.f, result.p_value) == pytest.approx((7.71884, 3.47348, 0.076215), abs=5e-6)  # R
    assert_allclose(result.difference, [-3, -7 / 3])


def test_mu0_is_not_ignored():
    assert two_sample(A, B, [-3, -2]).p_value == pytest.approx(0.9503, abs=5e-5)  # ICSNP


@pytest.mark.parametrize("names", [["u", "v"], ["V1", "V2"]])
@pytest.mark.parametrize("form", [pd.DataFrame, Moments.of])
def test_columns_are_matched_by_name(names, form):
    a, swapped = pd.DataFrame(A, columns=names), pd.DataFrame(B[:, ::-1], columns=names[::-1])
    assert two_sample(form(a), form(swapped)).t2 == pytest.approx(7.71884, abs=5e-6)


def test_an_array_is_matched_by_position():
    assert two_sample(A, pd.DataFrame(B, columns=["V2", "V1"])).t2 == pytest.approx(7.71884, abs=5e-6)


def test_the_words_name_the_groups_and_the_rule():
    result = two_sample(A, B, levels=[1, 0], covariance="unequal", df_rule="johnson-wichern")
    assert "group 1 − group 0" in result.hypothesis
    assert "freedom of Johnson and Wichern" in " ".join(repr(result).split())


def test_a_tiny_p_value_is_not_zero():
    assert two_sample(SETOSA, VERSICOLOR).p_value == pytest.approx(
        2.66e-67, rel=5e-3, abs=0
    )  # R's upper tail


@given(st.integers(0, 2**32), st.booleans())
def test_one_variable_is_students_or_welchs_test(seed, pooled):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(size=7), rng.normal(1, 3, size=12)
    ours, theirs = (
        two_sample(a, b, covariance="pooled" if pooled else "unequal"),
        scipy_stats.ttest_ind(a, b, equal_var=pooled),
    )
    assert (ours.t2, ours.df2, ours.p_value) == pytest.approx(
        (theirs.statistic**2, theirs.df, theirs.pvalue), rel=1e-9
    )
    assert_allclose(ours.intervals.t[0], theirs.confidence_interval(), rtol=1e-8, atol=1e-10)


def test_the_unequal_test_holds_its_level_where_the_pooled_one_does_not():
    # Simulation under H₀, with a standard error of 0.7 percentage points.
    rng = np.random.default_rng(3)
    pairs = [(rng.normal(size=(10, 3)) * [4, 3, 2], rng.normal(size=(30, 3))) for _ in range(1000)]
    assert 0.03 < np.mean([two_sample(a, b, covariance="unequal").reject for a, b in pairs]) < 0.075
    assert np.mean([two_sample(a, b).reject for a, b in pairs[:200]]) > 0.15


def test_johnson_and_wicherns_degrees_of_freedom():
    # Closed form: with Sᵢ = I and nᵢ = n each share is I/2, so ν = 2n by their rule and 2(n − 1)
    # by the paper's.
    a, b = Moments.from_summary(10, [0, 0], np.eye(2)), Moments.from_summary(10, [1, 1], np.eye(2))
    assert two_sample(a, b, covariance="unequal", df_rule="johnson-wichern").df_error == pytest.approx(20)
    assert two_sample(a, b, covariance="unequal").df_error == pytest.approx(18)


def test_box_m_against_its_definition_in_r(r):
    theirs = r(
        "m <- 98 * log(det((cov(a) + cov(b)) / 2)) - 49 * log(det(cov(a)) * det(cov(b)))\n"
        "chi <- m * (1 - (2 / 49 - 1 / 98) * 43 / 30); c(m, chi, pchisq(chi, 10, lower.tail = FALSE))",
        a=SETOSA.to_numpy(),
        b=VERSICOLOR.to_numpy(),
    )
    result = two_sample(SETOSA, VERSICOLOR)
    assert_allclose([result["box_m"], result["box_m.chi2"], result["box_m.p_value"]], theirs, rtol=1e-10)
    assert "covariance: unequal" in result.warnings[0]


def test_box_m_holds_its_level():
    rng = np.random.default_rng(4)  # simulation under H₀
    p_values = [
        two_sample(rng.normal(size=(15, 3)), rng.normal(size=(20, 3)))["box_m.p_value"] for _ in range(500)
    ]
    assert scipy_stats.kstest(p_values, "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    ("a", "b", "options", "message"),
    [
        (A, B[:1], {}, "group 'b' has only one row"),
        (A, B[:2], {"covariance": "unequal"}, "too few rows in group 'b'"),
        (A, B[:, :1], {}, "2 variables and the other 1"),
        ({"u": A[:, 0]}, {"w": B[:, 0]}, {}, "different variables: u against w"),
        ({"u": A[:, 0], "g": [0] * 6}, {"u": B[:, 0], "g": [1] * 6}, {}, "'g' is constant within the groups"),
        (A, B, {"covariance": "equal"}, "unknown covariance 'equal'"),
    ],
)
def test_refusals(a, b, options, message):
    with pytest.raises(StatsError, match=message):
        two_sample(a, b, **options)


def test_unequal_degrees_of_freedom_survive_near_collinearity():
    # They are invariant under any mixing of the columns.
    a, b, mixing = SETOSA.to_numpy(), VERSICOLOR.to_numpy(), np.eye(4)
    mixing[0, 1], mixing[1, 1] = 1, 1e-7
    plain, mixed = (two_sample(a @ m, b @ m, covariance="unequal") for m in (np.eye(4), mixing))
    assert mixed.df_error == pytest.approx(plain.df_error, rel=1e-6)
