"""Quantiles and tail areas by family, against R and the tests that use them."""

import math
import pickle

import numpy as np
import pytest

from reprokit import stats
from reprokit._core.errors import StatsError
from reprokit.stats import _criteria
from tests.support import A

ALPHA, VALUES = [0.9, 0.05, 1e-8], [0.3, 4, 900]


@pytest.mark.parametrize(
    ("family", "parameters", "in_r"),
    [
        ("t", {"df": 7.5}, "t(x, 7.5"),
        ("t", {"df": math.inf}, "norm(x"),
        ("chi2", {"df": 3}, "chisq(x, 3"),
        ("f", {"df1": 3, "df2": 17}, "f(x, 3, 17"),
        ("f", {"df1": 2.5, "df2": math.inf}, "f(x, 2.5, Inf"),
        ("t2", {"p": 4, "df_error": math.inf}, "chisq(x, 4"),
    ],
)
def test_against_r(r, family, parameters, in_r):
    ours = stats.distribution(family, alpha=ALPHA, statistic=VALUES, **parameters)
    assert ours.critical == pytest.approx(r(f"q{in_r}, lower.tail = FALSE)", x=ALPHA), rel=1e-10)
    logs = r(f"p{in_r}, lower.tail = FALSE, log.p = TRUE) / log(10)", x=VALUES)
    assert ours.log10_p == pytest.approx(logs, rel=1e-11)
    assert ours.p_value == pytest.approx(10**logs, rel=1e-10, abs=0)


def test_both_tails_of_t(r):
    result = stats.distribution("t", df=19, statistic=-2.5)
    assert result.two_sided.p_value == pytest.approx(r("2 * pt(-2.5, 19)")[0], rel=1e-11)
    assert result.p_value == pytest.approx(r("pt(2.5, 19)")[0], rel=1e-11)


def test_t2_of_the_perspiration_data():
    """R gives p = 0.0649283353805294 for T² = 9.738772855435665 with n = 20 and p = 3."""
    result = stats.distribution("t2", p=3, df_error=19, statistic=9.738772855435665)
    assert result.p_value == pytest.approx(0.0649283353805294, rel=1e-11)
    assert isinstance(result.critical, float)
    assert "F(3, 17)" in result.route


def test_wilks_with_one_degree_of_freedom_is_the_t2_test():
    test = stats.one_sample(A)
    result = stats.distribution("wilks", p=2, df_hypothesis=1, df_error=5, statistic=test.wilks)
    assert result.p_value == pytest.approx(0.033172, abs=5e-7)  # R
    assert "lower 5% point" in result.conclusion
    assert pickle.loads(pickle.dumps(result)).values == result.values


def test_a_simulated_result_has_a_seed_and_standard_errors(monkeypatch):
    shape = {"p": 3, "df_hypothesis": 4, "df_error": 11.25, "statistic": [1.0, 1.2]}
    exact = stats.distribution("pillai", **shape)
    monkeypatch.setattr(_criteria, "MAX_EXACT_EIGENVALUES", 2)
    monkeypatch.setattr(_criteria, "_route", _criteria._route.__wrapped__)
    simulated = stats.distribution("pillai", **shape)
    assert f"seed {simulated.seed}" in simulated.route
    assert "seed" not in exact
    for name in ("critical", "p_value"):
        error = simulated.standard_errors[name]
        assert np.all(abs(simulated[name] - exact[name]) < 4 * error)
        assert np.all(error < 0.01)


def test_a_critical_value_beyond_doubles_is_flagged():
    assert "beyond the range" in stats.distribution("f", df1=1, df2=1, alpha=1e-200).warnings[0]
    assert not stats.distribution("t", df=5, alpha=0.5).warnings


CRITERION = {"p": 3, "df_hypothesis": 2, "df_error": 9}


@pytest.mark.parametrize(
    ("family", "arguments", "option", "message"),
    [
        ("chisq", {"df": 2}, "family", "Did you mean 'chi2'"),
        ("f", {"df1": 2}, "family", "needs df2"),
        ("t", {"df": 2, "df1": 3}, "df1", "has no df1. It takes df"),
        ("t", {"df": 0}, "df", "df is 0"),
        ("t", {"df": [1, 2]}, "df", "one number"),
        ("chi2", {"df": math.inf}, "df", "df is ∞"),
        ("t2", {"p": 2.5, "df_error": 9}, "p", "whole number"),
        ("t2", {"p": 4, "df_error": 3}, "df_error", "at least p = 4"),
        ("t", {"df": 2, "alpha": [0.05, 5]}, "alpha", "between 0 and 1"),
        ("chi2", {"df": 2, "statistic": -1}, "statistic", "not negative"),
        ("wilks", {**CRITERION, "statistic": 1.5}, "statistic", "at most 1"),
        ("pillai", {**CRITERION, "statistic": 2.5}, "statistic", "below 2, the number of roots"),
        ("roy", {**CRITERION, "df_error": 2}, "df_error", "needs from 3"),
    ],
)
def test_refusals(family, arguments, option, message):
    with pytest.raises(StatsError, match=message) as caught:
        stats.distribution(family, **arguments)
    assert caught.value.option == option
