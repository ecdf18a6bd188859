import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from reprokit import stats
from reprokit._core.errors import StatsError
from reprokit.stats._inputs import as_moments
from reprokit.stats._normality.normality import normality_in_chunks
from tests.stats.rows import assert_same, chunks, correlated
from tests.support import FIXTURES

MARDIA = """
n <- nrow(x); p <- ncol(x); d <- scale(x, scale = FALSE)
g <- d %*% solve(crossprod(d) / n, t(d))
b1 <- mean(g^3); b2 <- mean(diag(g)^2); z <- (b2 - p * (p + 2)) / sqrt(8 * p * (p + 2) / n)
list(distances = mahalanobis(x, colMeans(x), cov(x)), quantiles = qchisq((1:n - 0.5) / n, p),
     skewness.b = b1, kurtosis.b = b2, kurtosis.statistic = z, kurtosis.p_value = 2 * pnorm(-abs(z)),
     skewness.p_value = pchisq(n * b1 / 6, choose(p + 2, 3), lower.tail = FALSE))
"""


@pytest.mark.parametrize(("n", "p"), [(30, 1), (60, 3), (20, 6)])
def test_agrees_with_the_definitions_in_r(r, n, p):
    x = np.exp(correlated(n, p) / 4)
    result = stats.normality(x)
    for name, expected in r(MARDIA, x=x).items():
        assert_allclose(result[name], expected, rtol=1e-10, err_msg=name)
    assert_allclose(result.ordered, np.sort(result.distances))


def test_setosa_as_published():
    # Korkmaz, Goksuluk and Zararsiz (2014), MVN: an R package for assessing multivariate normality.
    result = stats.normality(pd.read_csv(FIXTURES / "iris.csv").iloc[:50, :4])
    found = [result.skewness.b, result.skewness.statistic, result.skewness.p_value]
    assert_allclose(found, [3.079721, 25.66434, 0.1771859], rtol=3e-7)
    assert_allclose(result.skewness.corrected.statistic, 27.85973, rtol=3e-7)
    found = [result.kurtosis.b, result.kurtosis.statistic, result.kurtosis.p_value]
    assert_allclose(found, [26.53766, 1.294992, 0.1953229], rtol=5e-7)
    assert not result.reject


def test_an_outlier_is_found_and_named():
    frame = pd.DataFrame(correlated(80, 3), index=[f"day {i}" for i in range(1, 81)])
    frame.iloc[16] += 30
    result = stats.normality(frame)
    assert 17 in result.outliers
    assert result.details["farthest"][0] == (16, "day 17")
    assert "are skewed and have heavier tails" in result.conclusion


def test_units_and_offsets_change_nothing():
    x = correlated(40, 2).round(3)
    moved = stats.normality(x * [1e-6, 1e6] + [0, 1e10])
    assert_allclose(moved.distances, stats.normality(x).distances, rtol=1e-8)


@pytest.mark.parametrize(("n", "p"), [(100, 3), (30, 7)])
def test_chunks_give_the_same_numbers(n, p):
    x = correlated(n, p)
    assert_same(stats.normality(x), normality_in_chunks(as_moments(x), lambda: chunks(x, 7), 0.05))


@pytest.mark.parametrize("n", [1, 4])
def test_too_few_rows_are_refused(n):
    with pytest.raises(StatsError, match="At least 5 rows"):
        stats.normality(correlated(n, 3))
