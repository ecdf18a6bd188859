"""What is printed beside T², and the warnings on its level."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats as scipy_stats

from reprokit import stats
from tests.stats.rows import correlated

A, B = correlated(12, 3), 2 * correlated(30, 3, 5) + 1


@pytest.mark.parametrize("covariance", ["pooled", "unequal"])
def test_each_variable_has_scipys_t_test(covariance):
    result = stats.two_sample(A, B, covariance=covariance)
    expected = scipy_stats.ttest_ind(A, B, equal_var=covariance == "pooled")
    assert_allclose(result.univariate.t, expected.statistic)
    assert_allclose(result.univariate.df, expected.df)
    assert_allclose(result.univariate.p_value, expected.pvalue)
    assert_allclose(result.group_ses, [scipy_stats.sem(A), scipy_stats.sem(B)])


def test_the_criteria_and_the_univariate_approach_are_rs(r):
    x = correlated(15, 4) * [1, 2, 1, 3]
    expected = r(
        """
        fit <- lm(x ~ 1); row <- anova(fit, X = ~1, test = "Spherical")[1, ]; m <- mauchly.test(fit, X = ~1)
        list(pillai = anova(fit, X = ~1)[1, 2], roy = anova(fit, X = ~1, test = "Roy")[1, 2],
             averaged.f = row$F,
             greenhouse_geisser.p_value = row[["G-G Pr"]], huynh_feldt.p_value = row[["H-F Pr"]],
             mauchly = m$statistic, mauchly.p_value = m$p.value)
        """,
        x=x,
    )
    result = stats.repeated_measures(x)
    for name, value in expected.items():
        assert_allclose(result[name], value, rtol=1e-9, err_msg=name)
    assert "averaged.f" not in stats.repeated_measures(x, [[1, 0, 0, 0]])


def test_the_real_level_of_the_chi2_test_is_given_where_it_fails():
    level = scipy_stats.f.sf(scipy_stats.chi2.isf(0.05, 3) * 9 / (11 * 3), 3, 9)
    assert f"in {100 * level:.0f}% of normal samples" in stats.one_sample(A).notes[0]
    assert not stats.one_sample(correlated(200, 3)).notes


def test_boxs_chi2_is_not_trusted_in_small_groups():
    # By benchmarks.levels, it rejects 25% of such samples.
    result = stats.two_sample(correlated(12, 10), correlated(40, 10, 5))
    assert any("too small for Box's" in note for note in result.notes)


def test_a_rejection_that_rests_on_pooling_is_warned_of():
    a, b = (stats.Moments.from_summary(n, [mean], [[var]]) for n, mean, var in ((10, 1, 3), (40, 0, 1)))
    assert scipy_stats.ttest_ind_from_stats(1, np.sqrt(3), 10, 0, 1, 40, equal_var=False).pvalue > 0.05
    result = stats.two_sample(a, b)
    assert result.reject
    assert "only by taking the covariance matrices as equal" in result.warnings[0]
    assert "too small for the approximate F" in stats.two_sample(A[:8], B, covariance="unequal").warnings[0]
