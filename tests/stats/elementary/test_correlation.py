import numpy as np
import pytest

from reprokit import StatsError, stats
from reprokit.stats._elementary.spearman import spearman_p
from tests.stats.survey import MEASURES, assert_agrees, assert_finite, survey


@pytest.mark.parametrize("gaps", [0, 6])
def test_pearson_agrees_with_r(r, gaps):
    rows = survey(gaps=gaps)[MEASURES]
    code = """
    tests <- combn(4, 2, function(j) cor.test(d[[j[1]]], d[[j[2]]], conf.level = 0.99), simplify = FALSE)
    field <- function(name) sapply(tests, `[[`, name)
    list(r = field("estimate"), t = field("statistic"), df = field("parameter"), p_value = field("p.value"),
         interval = t(field("conf.int")), cor = cor(d, use = "pairwise"))
    """
    assert_agrees(stats.correlation(rows, alpha=0.01, missing="pairwise"), r(code, d=rows))


@pytest.mark.parametrize("gaps", [0, 6])
def test_spearman_ranks_each_pairs_own_rows_as_r_does(r, gaps):
    rows = survey(gaps=gaps)[MEASURES].round()
    code = """
    test <- function(j) cor.test(d[[j[1]]], d[[j[2]]], method = "spearman", exact = FALSE)
    tests <- combn(4, 2, test, simplify = FALSE)
    list(r = sapply(tests, `[[`, "estimate"), p_value = sapply(tests, `[[`, "p.value"))
    """
    assert_agrees(stats.correlation(rows, kind="spearman", missing="pairwise"), r(code, d=rows))


@pytest.mark.parametrize("gaps", [0, 4])
def test_a_partial_correlation_has_the_test_of_rs_regression_coefficient(r, gaps):
    rows = survey(gaps=gaps)[MEASURES]
    code = """
    fit <- summary(lm(x ~ y + z + u, d))
    list(r = cor(resid(lm(cbind(x, y) ~ z + u, d)))[1, 2], t = coef(fit)["y", 3], df = fit$df[2],
         p_value = coef(fit)["y", 4])
    """
    assert_agrees(stats.correlation(rows, given=["z", "u"], missing="pairwise"), r(code, d=rows))


@pytest.mark.parametrize("n", [4, 8, 10, 47])
def test_the_p_value_without_ties_is_rs(r, n):
    rows = survey(n=n)[MEASURES]
    expected = r(
        "combn(4, 2, function(j) cor.test(d[[j[1]]], d[[j[2]]], method = 'spearman')$p.value)", d=rows
    )
    ranks = rows.corr("spearman").to_numpy()[np.triu_indices(4, 1)]
    assert [spearman_p(each, n) for each in ranks] == pytest.approx(expected, rel=1e-8)


def test_undefined_and_perfect_pairs_are_left_out_with_warnings():
    x = np.array([1.0, 2, 4, 7])
    result = stats.correlation({"x": x, "line": 0.1 - 0.3 * x, "c": [0.1] * 4, "y": [3, 1, 2, 5]})
    assert result.axes["pairs"] == ("x, y", "line, y")
    assert result.axes["variables"] == ("x", "line", "y")
    assert result.cor[0, 1] == pytest.approx(-1)
    assert "(x, c), (line, c) and (c, y)" in result.warnings[0]
    assert "±1, and has no t test, for (x, line)" in result.warnings[1]
    assert_finite(result)


def test_a_variable_that_is_constant_where_another_is_present_has_no_correlation_with_it():
    rows = {"x": [0.1, 0.1, 0.1, 5, 9], "y": [1, 2, 4, None, None], "z": [2, 1, 5, 3, 8]}
    assert stats.correlation(rows, missing="pairwise").axes["pairs"] == ("x, z", "y, z")


def test_three_rows_leave_the_whole_range_open():
    assert stats.correlation({"x": [1, 2, 4], "y": [2, 1, 5]}).interval.tolist() == [[-1, 1]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": "x"}, "at least 2 variables"),
        ({"variables": ["x", "c"]}, "no correlation of x and c is defined"),
        ({"variables": ["x", "twice"], "given": "y"}, "constant but for the given columns"),
        ({"given": ["y", "twice"]}, "'twice' is a linear function of 'y'"),
    ],
)
def test_no_correlation_is_an_error(options, message):
    with pytest.raises(StatsError, match=message):
        stats.correlation(survey().assign(c=1, twice=lambda rows: 2 * rows["y"]), **options)
